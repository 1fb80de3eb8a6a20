"""Where a train is, and which way it may go next."""

from dataclasses import replace

from handlers.shift.shift import Shift
from knowledge.books.lookups.stations import can_meet, meeting_stations
from knowledge.core.traffic import Claim, State


def foremost(shift: Shift, train: str) -> Claim | None:
    """Its last section, or else where it stands. Its way goes on from the end of this."""
    return next(reversed(shift.line.chain(train)), None) or shift.line.find(train, [State.STANDING])


def reached(shift: Shift, train: str, place: str) -> int | None:
    """The position in its timetable of a place that it has come to or has klart to."""
    own = [c for c in shift.line.claims if c.train == train and c.end == place and c.position is not None]
    return max(((c.position or 0) + len(c.places) - 1 for c in own), default=None)


def timed(shift: Shift, claim: Claim) -> Claim:
    """With its place in the train's timetable, and the track given there unless one is stated."""
    run = shift.plan.run(claim.train)
    at = run.position(claim.places, reached(shift, claim.train, claim.start), shift.minute) if run else None
    if run is None or at is None:
        return claim
    stop = run.calls.get(at + len(claim.places) - 1)
    return replace(claim, position=at, track=claim.track or (stop.call.track.upper() if stop else ""))


def sections_for(shift: Shift, train: str, place: str) -> dict[str, tuple[str, ...]]:
    """From a place to the staffed stations next to it, and to the unstaffed ones where the train may end or start."""
    run = shift.plan.run(train)
    own = {end for claim in shift.line.claims if claim.train == train for end in (claim.start, claim.end)}
    return shift.sections(place) | shift.staffing.open_ends(place, own | (run.termini if run else set()))


def near_sections(shift: Shift, place: str) -> dict[str, tuple[str, ...]]:
    """Those worth offering with no timetable to go by: a terminus only if no station lies before it."""
    ends = shift.staffing.open_ends(place)
    return shift.sections(place) | {
        end: way for end, way in ends.items() if not meeting_stations(shift.book, way[1:-1])
    }


def planned_section(shift: Shift, train: str, place: str) -> tuple[str, ...]:
    """The next one from the place by its timetable."""
    run = shift.plan.run(train)
    at = run.position((place,), reached(shift, train, place), shift.minute) if run else None
    return run.section(at, shift.bounds) if run and at is not None else ()


def past_halts(shift: Shift, train: str, places: tuple[str, ...]) -> tuple[str, ...]:
    """Under one dispatcher, on to the next place where the book shows that trains can meet, if its run has one."""
    run = shift.plan.run(train)
    at = run.position(places, reached(shift, train, places[0]), shift.minute) if run else None
    if run is None or at is None or not any(can_meet(shift.book, place) for place in run.way):
        return places
    while can_meet(shift.book, places[-1]) is None and (onward := run.section(at + len(places) - 1, shift.bounds)):
        if onward[1] in places or not shift.staffing.is_sole(Claim(State.ASKED, onward)):
            break
        places += onward[1:]
    return places


def has_ended(shift: Shift, standing: Claim) -> bool:
    run = shift.plan.run(standing.train)
    return run is not None and reached(shift, standing.train, standing.end) == len(run.way) - 1


def by_number(shift: Shift, train: str, station: str, *, arriving: bool) -> set[str]:
    """The places next to the station that the train may go by: by its number, and never back the way it came."""
    book = shift.book
    steps = list(book.network.steps_from(station))
    if len(steps) == 1:
        return {steps[0].end}
    if "listed_direction" in book.manifest.model_fields_set and train.isdigit():
        as_listed = (int(train) % 2 == 1) == (book.manifest.listed_direction == "odd")
        steps = [step for step in steps if step.as_listed == (as_listed != arriving)]
    came = None if arriving else shift.line.find(train, [State.STANDING, State.RUNNING], end=station)
    if came and len(came.places) > 1 and not _may_turn(came):
        steps = [step for step in steps if step.end != came.places[-2]]
    return {step.end for step in steps}


def _may_turn(came: Claim) -> bool:
    return came.trip or bool(came.was)


def onward(shift: Shift, came: Claim) -> list[tuple[str, ...]]:
    """By the timetable, or else every way but back. With no other way, a lone dispatcher may send it back."""
    if planned := planned_section(shift, came.train, came.end):
        return [planned]
    if has_ended(shift, came):
        return []
    ways = list(near_sections(shift, came.end).values())
    if _may_turn(came):
        beside = by_number(shift, came.train, came.end, arriving=False)
        return sorted(ways, key=lambda way: way[1] not in beside)
    is_last = len(shift.book.network.steps_from(came.end)) == 1 or shift.staffing.crew_reports(came.end)
    return [way for way in ways if way[1] not in came.places] or (ways if is_last else [])
