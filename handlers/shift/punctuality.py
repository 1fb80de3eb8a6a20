"""The timetable against the day as it goes: the coming trains, and delays."""

import heapq
from collections.abc import Awaitable, Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Final

from handlers.replies import wording
from handlers.shift import wall_clock
from handlers.shift.journal import Current
from handlers.shift.plan import Run
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, clock, difference, minutes
from knowledge.books.models.train_names import train_key
from knowledge.core.traffic import Claim, State
from knowledge.operations.railways import Post

_COMING: Final = 6
# A train that has not been reported stays among the coming ones for this long.
LATE_MINUTES: Final = 60
_SOON_MINUTES: Final = 30


def lateness(late: int) -> str:
    return "i tid" if not late else f"{abs(late)} min {'sent' if late > 0 else 'tidigt'}"


def _late(actual: str, moment: datetime | None, planned: int) -> int:
    """With the real moment, a change to or from summer time is no delay."""
    if moment is None or wall_clock.is_skipped(clock(planned), moment):
        return difference(minutes(actual), planned)
    return wall_clock.whole_minutes(moment, wall_clock.nearest(clock(planned), moment))


def delay(shift: Shift, claim: Claim, at: str, *, arriving: bool) -> list[str]:
    """At the claim's end or start, against the call that the train has come to."""
    run = shift.plan.run(claim.train)
    if run is None or claim.position is None:
        return []
    if (stop := run.calls.get(claim.position + (len(claim.places) - 1 if arriving else 0))) is None:
        return []
    planned, actual, now = stop.arrival if arriving else stop.departure, at or clock(shift.minute), shift.desk.sent_at
    late = _late(actual, None if shift.clock else wall_clock.nearest(actual, now, now), planned)
    return [f"{wording.sentence(lateness(late))[:-1]}; tidtabellen säger {clock(planned)}."]


def progress(shift: Shift, run: Run, moves: list[Current]) -> list[tuple[Current, int]]:
    """The reports that follow the timetable's way, each with the position where it was made."""
    found: list[tuple[Current, int]] = []
    start: int | None = None
    for before, entry in zip([None, *moves], moves, strict=False):
        route = shift.book.network.route(entry.start, entry.end)
        # An ut and its in are about one section.
        is_same = before is not None and (before.kind, entry.kind) == ("out", "in") and before.start == entry.start
        reached = start if is_same or not found else found[-1][1]
        if route and (at := run.position(route.places, reached, minutes(entry.time))) is not None:
            start = at
            found.append((entry, at + (len(route.steps) if entry.kind == "in" else 0)))
    return found


def late_by(run: Run, entry: Current, position: int) -> int:
    return _late(entry.time, None if entry.meet_time else entry.moment, run.times(position)[entry.kind == "out"])


def last_delay(shift: Shift, run: Run, entry: Current, position: int) -> str:
    """Nothing for a report that another clock timed than the one that the timetable now goes by."""
    if bool(entry.meet_time) != bool(shift.clock):
        return ""
    return f"{lateness(late_by(run, entry, position))} i {run.way[position]}" if position in run.calls else ""


def _wait(now: int, stop: Stop) -> int:
    return (stop.departure - now + LATE_MINUTES) % DAY_MINUTES - LATE_MINUTES


def _is_coming(shift: Shift, stop: Stop) -> bool:
    """One whose time is past comes tomorrow, if it runs then too."""
    is_tomorrow = shift.clock is None and shift.minute + _wait(shift.minute, stop) >= DAY_MINUTES
    tomorrow = max(shift.dates) + timedelta(days=1 - stop.departure // DAY_MINUTES)
    return shift.plan.is_expected(stop) and (not is_tomorrow or shift.plan.is_expected(stop, tomorrow))


async def followed(shift: Shift, run: Run) -> list[tuple[Current, int]]:
    return progress(shift, run, await shift.moves(run.train))


Follow = Callable[[Shift, Run], Awaitable[list[tuple[Current, int]]]]


async def coming(shift: Shift, *places: str, follow: Follow = followed) -> list[tuple[Stop, str]]:
    """The next trains that have not yet been reported past a place, each with its last known delay.

    Over several places, a train counts only where it comes first.
    """
    found: list[tuple[Stop, str]] = []
    under_way = {train_key(claim.train) for claim in shift.line.claims if claim.may_be_out}

    def wait(stop: Stop) -> int:
        """A train that is out is still coming, however late it is."""
        until = difference(stop.departure, shift.minute) if stop.call.train in under_way else _wait(shift.minute, stop)
        return until - stop.departure + stop.arrival

    among = set(places)
    others = sorted((stop for stop in shift.plan.calls_of(under_way) if stop.call.place in among), key=wait)
    day = range(shift.minute - LATE_MINUTES, shift.minute - LATE_MINUTES + DAY_MINUTES)
    for stop in heapq.merge(others, shift.plan.leaving(day, places, under_way), key=wait):
        run = shift.plan.run(str(stop.call.train))
        is_listed = len(places) > 1 and any(other.call.train == stop.call.train for other, _ in found)
        if run is None or is_listed or not (stop.call.train in under_way or _is_coming(shift, stop)):
            continue
        late = ""
        if reports := await follow(shift, run):
            entry, position = reports[-1]
            called = next((at for at, call in run.calls.items() if call.call == stop.call), len(run.way))
            if position > called or (position == called and (entry.kind == "out" or not stop.destination)):
                continue
            late = last_delay(shift, run, entry, position)
        found.append((stop, late))
        if len(found) == _COMING:
            break
    return found


async def starting(shift: Shift, post: Post, most: int, *, is_idle: bool) -> list[tuple[str, tuple[str, ...]]]:
    """The trains that the post is soon first to send, each with its first section. An idle post gets its next."""
    on_line, stations = {claim.train for claim in shift.line.claims}, set(shift.stations_of(post))
    found: list[tuple[str, tuple[str, ...]]] = []
    bounds = shift.bounds
    firsts = [s for s in shift.plan.first_calls() if s.call.place in stations or s.call.place not in bounds]
    for stop in sorted(firsts if stations else (), key=partial(_wait, shift.minute)):
        if _wait(shift.minute, stop) > _SOON_MINUTES and (found or not is_idle):
            break
        train = str(stop.call.train)
        run = shift.plan.run(train) if train not in on_line and _is_coming(shift, stop) else None
        places = run.section(0, shift.bounds) if run else ()
        if places and post == shift.staffing.sender(Claim(State.ASKED, places)) and not await shift.moves(train):
            found.append((train, places))
            if len(found) == most:
                break
    return found
