"""The words for a practice."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.practice import EndPractice, RunAhead, StartPractice
from handlers.practice.playing.casting import begin
from handlers.practice.playing.stage import run_ahead
from handlers.practice.playing.summary import finish
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply


def _require_practice(desk: Desk) -> None:
    if not desk.practice:
        raise Refused("Du har ingen övning igång.", [StartPractice().button()])


async def _start(action: StartPractice, desk: Desk) -> Reply:
    if desk.practice and replace(action, signed="", practice=0) == StartPractice():
        raise Refused("Du övar redan. Avsluta först, eller skriv ”övning” och en post för att börja om.")
    return await begin(action, desk)


async def _end(_: EndPractice, desk: Desk) -> Reply:
    _require_practice(desk)
    return await finish(desk)


async def _run_ahead(_: RunAhead, desk: Desk) -> Reply:
    _require_practice(desk)
    return await run_ahead(desk)


ENTRIES = (
    Verb(
        name="övning",
        summary="öva på en post medan boten spelar de andra; verklig trafik berörs inte",
        examples=("övning", "övning tkl {place} frö 7", "spola fram", "övning slut"),
        does={StartPractice: _start, EndPractice: _end, RunAhead: _run_ahead},
    ),
)
