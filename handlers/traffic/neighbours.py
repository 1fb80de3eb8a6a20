"""Which section a train report is about."""

from collections.abc import Callable

from handlers.facts.runs import planned_neighbour
from handlers.language.action import Action
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.shift.shift import Shift
from knowledge.core.traffic import State


def section_to(shift: Shift, neighbour: str) -> tuple[str, ...]:
    """From the speaker's station to a neighbour."""
    sections = shift.sections(shift.station)
    if neighbour not in sections:
        held = f"Dina grannstationer är {wording.all_of(sections)}." if sections else "Ingen grannstation är bevakad."
        raise Refused(f"{neighbour} är ingen bevakad grannstation till {shift.station}. {held}", ["läget"])
    return sections[neighbour]


def _ways(shift: Shift, train: str, *, arriving: bool) -> set[str]:
    """The places next to the station that the train may go by: by its number, and never back the way it came."""
    book, station = shift.book, shift.station
    steps = list(book.network.steps_from(station))
    if len(steps) > 1 and "listed_direction" in book.manifest.model_fields_set and train.isdigit():
        as_listed = (int(train) % 2 == 1) == (book.manifest.listed_direction == "odd")
        steps = [step for step in steps if step.as_listed == (as_listed != arriving)]
    came = None if arriving else shift.line.find(train, [State.STANDING, State.RUNNING], end=station)
    if came and len(came.places) > 1 and len(book.network.steps_from(station)) > 1:
        steps = [step for step in steps if step.end != came.places[-2]]
    return {step.end for step in steps}


def likely_neighbour(shift: Shift, train: str, with_neighbour: Callable[[str], Action], *, arriving: bool) -> str:
    """The station that a train comes from or goes to: by the line's state, the timetable or its number.

    That only one neighbour is manned does not say which way the train goes.
    """
    station, sections = shift.station, shift.sections(shift.station)
    if not sections:
        raise Refused(f"Ingen grannstation till {station} är bevakad. Någon måste först ta en sådan post.", ["läget"])
    own = [claim for claim in shift.line.claims if claim.train == train]
    direct = [
        c.start if arriving else c.end
        for c in own
        if c.state is not State.STANDING and (c.end if arriving else c.start) == station
    ]
    approaching = [claim.end for claim in own if arriving and claim.end != station]
    if planned_neighbour(shift.book, train, station, shift.book.places, arriving=arriving):
        expected = planned_neighbour(shift.book, train, station, sections, arriving=arriving)
    else:
        ways = _ways(shift, train, arriving=arriving)
        expected = [name for name, places in sections.items() if places[1] in ways]
    for candidates in (direct, approaching, expected):
        if len(fitting := {name for name in candidates if name in sections}) == 1:
            return fitting.pop()
    question = f"Från vilken station kommer tåg {train}?" if arriving else f"Till vilken station går tåg {train}?"
    if not expected:
        question += "\nTåget tycks höra till ett håll där ingen station är bevakad. Välj bara om det är fel."
    raise Choose(question, {name: with_neighbour(name).button() for name in sections})
