"""Which section a train report is about."""

from collections.abc import Callable

from handlers.facts.runs import planned_neighbour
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


def likely_neighbour(shift: Shift, train: str, wording_for: Callable[[str], str], *, arriving: bool) -> str:
    """The station that a train comes from or goes to: by the line's state, the timetable or its number."""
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
    planned = planned_neighbour(shift.book, train, station, sections, arriving=arriving)
    by_number = []
    if "listed_direction" in shift.book.manifest.model_fields_set and train.isdigit():
        as_listed = (int(train) % 2 == 1) == (shift.book.manifest.listed_direction == "odd")
        steps = {step.end: step for step in shift.book.network.steps_from(station)}
        by_number = [name for name, places in sections.items() if steps[places[1]].as_listed == (as_listed != arriving)]
    for candidates in (direct, approaching, planned, list(sections), by_number):
        if len(fitting := {name for name in candidates if name in sections}) == 1:
            return fitting.pop()
    question = f"{'Från' if arriving else 'Till'} vilken station går tåg {train}?"
    raise Choose(question, {name: wording_for(name) for name in sections})
