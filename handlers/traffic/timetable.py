"""A station's coming trains, and its next steps."""

from handlers.catalogue import about, entry_named
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.runs import (
    planned_neighbour,
    stop_details,
    stop_times,
)
from handlers.language.actions.day import ShowComing
from handlers.language.actions.reports import AskClear, ShowSteps
from handlers.replies import wording
from handlers.replies.reply import Reply, Status
from handlers.shift.line_state import next_steps
from handlers.shift.punctuality import coming
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import Stop
from knowledge.books.models.timetable import Call
from knowledge.core.roles import Role
from knowledge.core.traffic import State


def _likely_steps(shift: Shift, place: str, due: list[tuple[Stop, str]]) -> tuple[str, ...]:
    steps, under_way = next_steps(shift, place), [state for state in State if state is not State.STANDING]
    for train in (str(stop.call.train) for stop, _ in due[:3]):
        to = planned_neighbour(shift.book, train, place, shift.sections(place))
        if to and not shift.line.find(train, under_way, start=place):
            steps.append(AskClear(train, to[0]).button())
    return tuple(dict.fromkeys(steps))


async def _next(asked: ShowComing, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not shift.book.rows(Call):
        return Reply(Status.UNKNOWN, f"{shift.book.manifest.short_title} har ingen tidtabell.", choices=("läget",))
    place = asked.place or shift.station
    found = await coming(shift, place)
    lines = [f"Nästa tåg i {place}, {shift.time}" if found else f"Inga fler tåg i {place} enligt tidtabellen."]
    for stop, late in found:
        way = " ".join(
            filter(None, (stop.origin and f"från {stop.origin}", stop.destination and f"mot {stop.destination}"))
        )
        lines.append(
            f"• {stop_times(stop)} tåg {stop.call.train} {way}{stop_details(shift.book, stop)}{wording.bracketed(late)}"
        )
    choices = _likely_steps(shift, place, found) if shift.post and shift.post.key == place else ()
    data = {"place": place, "trains": [stop.call.train for stop, _ in found]}
    return Reply(Status.ANSWER, "\n".join(lines), data, choices=choices)


async def _steps(asked: ShowSteps, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    at_station = shift.post is not None and shift.post.role is Role.DISPATCHER
    if at_station and (steps := _likely_steps(shift, shift.station, await coming(shift, shift.station))):
        return Reply.of("Vilket tåg? Välj här, eller skriv anmälan med tågnumret.", status=Status.ASK, choices=steps)
    return about(entry_named(asked.word) or ENTRIES[0], desk.book, Status.ASK)


ENTRIES: tuple[Verb, ...] = (
    Verb(
        name="tåganmälan",
        summary="tkl: dina nästa steg i tåganmälan, som knappar",
        examples=("tåganmälan",),
        does={ShowSteps: _steps},
    ),
    Verb(
        name="nästa",
        summary="de kommande tågen på din station",
        examples=("nästa",),
        tables=(Call,),
        does={ShowComing: _next},
    ),
)
