"""What the forecast is made from: each train's reports and claims as a course, and the track that is closed."""

from collections.abc import Collection
from dataclasses import replace
from typing import Final

from handlers.shift.journal import Current
from handlers.shift.progress import TrainProgress
from handlers.shift.shift import Shift, booked_from
from knowledge.books.lookups.timetable import DAY_MINUTES, difference, minutes
from knowledge.core.effects import Block
from knowledge.core.forecast import Closure, Course
from knowledge.core.traffic import Claim, State

# A train that has not been reported is counted on for this long after its time.
LATE_MINUTES: Final = 60


def _minute(shift: Shift, entry: Current) -> int:
    return shift.minute + min(difference(minutes(entry.time), shift.minute), 0)


def _lost(shift: Shift, since_out: list[Current]) -> int:
    """Return the minutes that a train has stood on the line."""
    lost, stopped = 0, None
    for entry in since_out:
        if entry.kind == "stopped" and stopped is None:
            stopped = _minute(shift, entry)
        elif entry.kind == "moving" and stopped is not None:
            lost, stopped = lost + max(_minute(shift, entry) - stopped, 0), None
    return lost if stopped is None else lost + shift.minute - stopped


def _by_timetable(train: TrainProgress, position: int) -> Course | None:
    """Return the course from a position, as far as it is not cancelled."""
    shift, run = train.shift, train.run
    assert run
    steps = range(position, len(run.way) - 1)
    off = [at for at in steps if shift.plan.cancellations(train.train, run.way[at : at + 2])] if train.is_cut else []
    if not train.reports and not train.claims:
        position = next((at for at in steps if at not in off), steps.stop)
    last = next((at for at in off if at >= position + train.has_left), steps.stop)
    if position >= last:
        return None
    due = run.all_times[position][1]
    days = (shift.minute + difference(due, shift.minute) - due) // DAY_MINUTES * DAY_MINUTES
    planned = [(arrival + days, departure + days) for arrival, departure in run.all_times] if days else run.all_times
    bounds = shift.bounds
    halts = {at for at in range(position, last + 1) if run.way[at] in bounds}
    return Course(train.train, run.way, planned, position, last, halts)


def _unheard(course: Course, now: int) -> Course | None:
    """A train with no report keeps its times, up to the first station that should have reported it."""
    seen = min(course.halts, default=course.last + 1)
    due = course.planned[min(seen, course.last)][seen == course.position]
    if now - due > (LATE_MINUTES if course.halts else 0):
        return None
    return replace(course, unseen_to=seen, takes_track=due >= now)


async def _on_the_line(train: TrainProgress, course: Course, chain: list[Claim]) -> Course:
    shift, at = train.shift, course.position
    ends = [at + sum(len(claim.places) - 1 for claim in chain[: index + 1]) for index in range(len(chain))]
    unseen = [end for end, claim in zip(ends, chain, strict=True) if claim.may_be_out]
    granted = [end for end, claim in zip(ends, chain, strict=True) if claim.may_be_out or not claim.void]
    course = replace(course, granted=max(granted, default=0), unseen_to=max(unseen, default=0))
    if not chain[0].may_be_out:
        return course
    history = await shift.history(train.train)
    since = [entry for entry in history if not train.moves or entry.number > train.moves[-1].number]
    cleared = [_minute(shift, entry) for entry in since if entry.kind == "clear" and entry.start == chain[0].start]
    if course.left is None:
        # It may have left unreported, as soon as it could.
        course = replace(course, left=max([course.planned[at][1], *cleared, course.arrived or -DAY_MINUTES]))
    return replace(course, lost=_lost(shift, since), is_open_ended=course.is_open_ended or chain[0].stopped)


async def course_of(train: TrainProgress) -> Course | None:
    """Return None for a train with no timetable, one that has left it or is done, and one that another clock timed."""
    shift, run, chain = train.shift, train.run, train.shift.line.chain(train.train)
    if run is None or (train.reports and (train.late is None or not train.claims)):
        return None
    position = chain[0].position if chain else train.position
    if position is None or any(claim.trip or claim.helps or claim.back_to for claim in chain):
        return None
    if (train.station and train.station != run.way[position]) or not (course := _by_timetable(train, position)):
        return None
    if announced := shift.delays.get(train.train):
        course = replace(course, announced=announced.minutes or 0, is_open_ended=announced.minutes is None)
        # One that never came is not waited for all day.
        if not train.claims and shift.minute > course.planned[-1][0] + course.announced + LATE_MINUTES:
            return None
    if shift.line.stops(train.train) and train.is_followed:
        course = replace(course, is_open_ended=True)
    if not train.is_followed:
        return _unheard(course, shift.minute) if shift.plan.is_running(train.train) else None
    if train.late is not None and position == train.position:
        time = min(course.planned[position][train.has_left] + train.late, shift.minute)
        course = replace(course, left=time) if train.has_left else replace(course, arrived=time)
    return await _on_the_line(train, course, chain) if chain else course


def _closure(shift: Shift, claim: Claim) -> list[Closure]:
    if claim.state is State.DISPOSED:
        found = [(order.label, block) for order, block in shift.in_effect(Block) if order.number == claim.order]
        ends = [shift.minute + difference(minutes(b.hours[1]), shift.minute) for _, b in found if b.hours]
        return [Closure(claim.places, found[0][0] if found else "bandisposition", max(ends, default=None))]
    cause = f"tåg {claim.train}" if claim.train else "larm" if claim.alarm else "hinder"
    if len(claim.places) == 1:
        return [Closure((claim.end, step.end), cause) for step in shift.book.network.steps_from(claim.end)]
    # Single-line working leads past a hinder on one track.
    is_passed = claim.line_track and not shift.line.conflict(claim, Claim(State.CLEARED, claim.places))
    return [] if is_passed else [Closure(claim.places, cause, is_one_way=bool(claim.train) and claim.is_ordinary)]


def closures(shift: Shift, forecast_trains: Collection[str]) -> list[Closure]:
    """Return what holds track or is booked to, but for the trains that have a course."""
    held = (claim for claim in shift.line.claims if claim.holds and claim.train not in forecast_trains)
    found = [closure for claim in held for closure in _closure(shift, claim)]
    for order in (order for order in shift.booked if order.content.for_date in shift.dates):
        if (block := order.effect(Block)) and block.hours:
            first, last = booked_from(block), minutes(block.hours[1])
            found.append(Closure(order.content.places, order.label, first + (last - first) % DAY_MINUTES, first))
    return found
