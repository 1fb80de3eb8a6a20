"""A station's coming trains, and its next steps."""

from handlers.catalogue import about, entry_named
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.runs import stop_details, stop_times
from handlers.language.action import joined
from handlers.language.actions.day import ShowComing
from handlers.language.actions.reports import ShowSteps
from handlers.replies import wording
from handlers.replies.reply import Reply, Status
from handlers.shift.coming import coming
from handlers.shift.shift import Shift
from handlers.shift.steps import steps_for
from knowledge.books.lookups.timetable import Stop
from knowledge.books.models.timetable import Call


def _line(shift: Shift, stop: Stop, late: str, *, with_place: bool) -> str:
    way = joined(stop.origin and f"från {stop.origin}", stop.destination and f"mot {stop.destination}")
    where = f"{stop.call.place}: " if with_place else ""
    details = f"{stop_details(shift.book, stop)}{wording.bracketed(late)}"
    return f"• {stop_times(stop)} {where}tåg {stop.call.train} {way}{details}"


async def _next(asked: ShowComing, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.plan.is_empty:
        return Reply.of(
            f"{shift.book.manifest.short_title} har ingen tidtabell.", status=Status.UNKNOWN, choices=("läget",)
        )
    places = (asked.place,) if asked.place else shift.stations or tuple(shift.book.places)
    place = places[0] if len(places) == 1 else None
    found = await coming(shift, places)
    where = f"i {place}" if len(places) == 1 else "på dina stationer" if shift.stations else "på linjen"
    lines = [f"Nästa tåg {where}, {shift.time}" if found else f"Inga fler tåg {where} enligt tidtabellen."]
    lines += [_line(shift, each.stop, each.delay, with_place=len(places) > 1) for each in found]
    choices = await steps_for(shift, shift.post) if shift.post and {*places} <= {*shift.stations} else []
    data = {"trains": [each.stop.call.train for each in found]} | ({"place": place} if place else {})
    return Reply.of(lines[0], lines[1:], data=data, choices=choices)


async def _steps(asked: ShowSteps, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.post and (steps := await steps_for(shift, shift.post)):
        return Reply.of("Vilket tåg? Välj här, eller skriv anmälan med tågnumret.", status=Status.ASK, choices=steps)
    return about(entry_named(asked.word) or ENTRIES[0], desk.book, Status.ASK)


ENTRIES: tuple[Verb, ...] = (
    Verb(
        name="tåganmälan",
        summary="dina nästa steg i tåganmälan, som knappar",
        does={ShowSteps: _steps},
    ),
    Verb(
        name="nästa",
        summary="de kommande tågen på din station",
        tables=(Call,),
        does={ShowComing: _next},
    ),
)
