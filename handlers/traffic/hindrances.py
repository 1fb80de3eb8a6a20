"""What blocks the line besides trains: a hinder, and the end of a bandisposition."""

import re

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.facts.routes import route_between
from handlers.language.stretches import split_stretch
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply, Status
from handlers.shift import line_state
from handlers.shift.names import places_in
from handlers.shift.shift import Shift
from knowledge.core.traffic import Claim, State
from knowledge.operations.people import Role


def _stretch(shift: Shift, text: str) -> tuple[tuple[str, ...], str]:
    """The stretch that the text begins with, and the rest."""
    found = split_stretch(text, catalogue().vocabulary, [shift.book])
    places = places_in(found[0], shift.desk, shift.book)[1] if found else ()
    if found is None or len(places) < 2:
        raise Refused("Var? Skriv ”hinder”, två platser och orsaken.", ["hjälp hinder"])
    return route_between(places, shift.book).places, found[1].strip(" ,.:")


async def _announce(shift: Shift, kind: str, text: str, claim: Claim, effects: list[str]) -> Reply:
    number = await shift.log(kind, text, places=claim.places)
    stations = [post.key for post in shift.guarding(claim.places)]
    line_state.tell_stations(shift, stations, f"{shift.title}: {text}, {shift.time}", controller=True)
    return Reply(Status.ANSWER, "\n".join([f"{text}, {shift.time}", *effects]), {"entry": number})


async def _hinder(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(*Role, admin=True)
    places, reason = _stretch(shift, match["rest"] or "")
    claim = Claim(State.HINDERED, places, text=reason[:200])
    if claim in shift.line.claims:
        raise Refused(wording.sentence(f"{line_state.phrase(claim)} är redan anmält"))
    effects = await line_state.apply(shift, shift.line.hinder(places, claim.text), "")
    text = wording.sentence(line_state.phrase(claim))[:-1]
    for running in (other for other in shift.line.obstacles(claim) if other.state is State.RUNNING):
        effects.append(f"FARA: {line_state.phrase(running)}.")
        for post in shift.crew(running.train):
            shift.tell(post.holder, f"FARA: {text}, på din sträcka.")
    return await _announce(shift, "hinder", text, claim, effects)


async def _end(shift: Shift, claim: Claim, text: str) -> Reply:
    post = shift.require(Role.DISPATCHER, Role.CONTROLLER, admin=True)
    if post and post.role is Role.DISPATCHER and post not in shift.guarding(claim.places):
        raise Refused(f"{line_state.stretch(claim)} är inte din sträcka. Det får dess stationer eller tågledaren göra.")
    effects = await line_state.apply(shift, shift.line.drop(claim), "")
    return await _announce(shift, "unblock", text, claim, effects)


async def _cleared_away(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = [claim for claim in shift.line.claims if claim.state is State.HINDERED]
    if rest := match["where"] or match["where_first"]:
        places, reason = _stretch(shift, rest)
        found = [claim for claim in found if set(claim.places) == set(places) and reason in ("", claim.text)]
        found = (
            found[:1] if len({claim.text for claim in found}) == 1 else [c for c in found if c.text == reason] or found
        )
    if not found:
        raise Refused("Inget hinder är anmält på just den sträckan.", ["läget"])
    if len(found) > 1:
        commands = [f"hinder undanröjt {line_state.stretch(claim)} {claim.text}".strip() for claim in found]
        raise Choose("Vilket hinder är undanröjt?", {command: command for command in commands})
    return await _end(shift, found[0], f"Hindret {line_state.stretch(found[0])} är undanröjt")


async def _disposition_over(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    number = match["number"] or match["number_last"]
    found = [c for c in shift.line.claims if c.state is State.DISPOSED and (not number or c.order == int(number))]
    if not found:
        raise Refused("Ingen sådan bandisposition pågår.", ["läget"])
    if len(found) > 1:
        commands = [f"bandisposition {claim.order} slut" for claim in found]
        raise Choose("Vilken bandisposition är slut?", {command: command for command in commands})
    return await _end(
        shift, found[0], f"Bandispositionen {line_state.stretch(found[0])} (order {found[0].order}) är slut"
    )


ENTRIES = (
    Command(
        name="hinder undanröjt",
        summary="linjen är fri igen",
        examples=("hinder undanröjt {stretch}",),
        pattern=pattern(r"hind(?:er|ret)(?: (?P<where_first>.+?))??(?: är)? (?:undanröjt|borta)(?: (?P<where>.+))?"),
        answer=_cleared_away,
        private=True,
    ),
    Command(
        name="hinder",
        summary="anmäl ett hinder, som stoppar klart på sträckan",
        examples=("hinder {stretch} träd över spåret",),
        pattern=pattern(r"hinder(?:anmälan)?:?(?: (?P<rest>.+))?"),
        answer=_hinder,
        private=True,
    ),
    Command(
        name="bandisposition slut",
        summary="avsluta en bandisposition",
        examples=("bandisposition 1 slut",),
        pattern=pattern(
            r"(?:bandisposition(?:en)?|bdisp)(?: (?:nr )?(?P<number>[0-9]{1,9}))?(?: är)? (?:slut|avslutad|klar)"
            r"|avsluta (?:bandisposition(?:en)?|bdisp)(?: (?P<number_last>[0-9]{1,9}))?"
        ),
        answer=_disposition_over,
        private=True,
    ),
)
