"""The trains that are to come by the timetable, for the chat, the buttons and the pages."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Final

from handlers.shift.punctuality import last_delay
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, difference
from knowledge.books.models.train_names import train_key
from knowledge.core.traffic import Claim, State
from knowledge.operations.railways import Post

# A train that has not been reported stays among the coming ones for this long.
LATE_MINUTES: Final = 60
_SOON_MINUTES: Final = 30


@dataclass(frozen=True)
class Coming:
    stop: Stop
    # Its last known delay, in words.
    delay: str
    is_reported: bool
    is_on_line: bool


def _wait(now: int, stop: Stop, grace: int = LATE_MINUTES) -> int:
    return (stop.departure - now + grace) % DAY_MINUTES - grace


def _is_coming(shift: Shift, stop: Stop) -> bool:
    """Tell whether the call is expected. One whose time is past comes tomorrow, if it runs then too."""
    if shift.clock is not None:
        return shift.plan.is_expected(stop)
    days_on = (shift.minute + _wait(shift.minute, stop)) // DAY_MINUTES - stop.departure // DAY_MINUTES
    is_due = shift.plan.is_expected(stop, max(shift.dates) + timedelta(days_on))
    return is_due and (days_on < 1 or shift.plan.is_expected(stop))


def _awaited(shift: Shift) -> list[str]:
    """Return the trains that are announced late, until they are long past even that."""
    runs = ((shift.plan.run(each.train), each.minutes or 0) for each in shift.delays.values())
    ends = ((run.train, run.times(len(run.way) - 1)[0] + late) for run, late in runs if run)
    return [train for train, end in ends if difference(shift.minute, end) <= LATE_MINUTES]


async def coming(
    shift: Shift, places: Sequence[str], most: int = 6, within: range | None = None, standing: Sequence[str] = ()
) -> list[Coming]:
    """Return the next calls that no report has passed, in order of arrival. Over several places a train counts once.

    They leave `within` the minutes: by default a day, from an hour ago. Trains that are out, announced late or
    among `standing` count however late they are.
    """
    found: list[Coming] = []
    out = {train_key(claim.train) for claim in shift.line.claims if claim.may_be_out}
    on_line, now, among = out | set(map(train_key, (*standing, *_awaited(shift)))), shift.minute, set(places)
    minutes = within or range(now - LATE_MINUTES, now - LATE_MINUTES + DAY_MINUTES)

    def wait(stop: Stop) -> int:
        until = difference(stop.departure, now) if stop.call.train in on_line else _wait(now, stop, now - minutes.start)
        return until - stop.departure + stop.arrival

    others = sorted((stop for stop in shift.plan.calls_of(on_line) if stop.call.place in among), key=wait)
    for stop in heapq.merge(others, shift.plan.leaving(minutes, places, on_line), key=wait):
        train = stop.call.train
        is_due = train in out or (shift.plan.is_expected(stop) if train in on_line else _is_coming(shift, stop))
        is_listed = len(places) > 1 and any(each.stop.call.train == train for each in found)
        if not is_due or is_listed or (run := shift.plan.run(str(train))) is None:
            continue
        if reports := await shift.followed(run):
            entry, position = reports[-1]
            called = next((at for at, call in run.calls.items() if call.call == stop.call), len(run.way))
            if position > called or (position == called and (entry.kind == "out" or not stop.destination)):
                continue
        found.append(Coming(stop, last_delay(shift, run, reports), bool(reports), train in on_line))
        if len(found) == most:
            break
    return found


async def starting(shift: Shift, post: Post, most: int, *, is_idle: bool) -> list[tuple[str, tuple[str, ...]]]:
    """Return the trains that the post is soon first to send, with their first sections. An idle post gets its next."""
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
