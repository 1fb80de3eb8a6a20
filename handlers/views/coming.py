"""The trains that a board or a panel lists. Those that nobody has reported must not crowd out those that run."""

from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from typing import Final

from handlers.shift.punctuality import LATE_MINUTES, last_delay
from handlers.views.watching import Watched
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, difference
from knowledge.core.traffic import State

Row = tuple[Stop, str]

UNREPORTED: Final = "ej anmält"
# More than this cannot be gone through at every refresh.
_MOST_CALLS: Final = 20_000
_OUT: Final = (State.RUNNING, State.STANDING)


def shown_time(stop: Stop) -> int:
    """Its departure or, where it ends, its arrival."""
    return stop.departure if stop.destination else stop.arrival


async def _under_way(shift: Watched, places: tuple[str, ...]) -> list[Row]:
    """The next call at one of the places of each train that is on the line, however late it is."""
    found = []
    for train in dict.fromkeys(claim.train for claim in shift.line.claims if claim.train and claim.state in _OUT):
        if (run := shift.plan.run(train)) and (reports := await shift.followed(run)):
            entry, position = reports[-1]
            first = position + (entry.kind == "out" or position == len(run.way) - 1)
            ahead = (stop for at, stop in run.calls.items() if at >= first and stop.call.place in places)
            if stop := next(filter(shift.plan.is_expected, ahead), None):
                found.append((stop, last_delay(shift, run, entry, position)))
    return found


def _due(shift: Watched, places: tuple[str, ...]) -> Iterator[Stop]:
    """From now until midnight."""
    now = shift.minute
    later = (stop for place in places for stop in shift.plan.at(place) if shown_time(stop) % DAY_MINUTES >= now)
    return filter(shift.plan.is_expected, sorted(later, key=lambda stop: shown_time(stop) % DAY_MINUTES))


def _searched(shift: Watched, places: tuple[str, ...]) -> tuple[str, ...]:
    """In a huge timetable, only where trains start and at the ends."""
    if sum(len(shift.plan.at(place)) for place in places) <= _MOST_CALLS:
        return places
    starts = {places[0], places[-1], *(first.call.place for first in shift.plan.first_calls())}
    return tuple(place for place in places if place in starts)


async def _is_unreported(shift: Watched, stop: Stop) -> bool:
    run = shift.plan.run(str(stop.call.train))
    return run is not None and not await shift.followed(run)


async def listed(shift: Watched, places: tuple[str, ...], most: int) -> list[Row]:
    """In the order of their times, with their last known delays. Overdue ones off the line get a third of the room."""
    now = shift.minute

    def wait(stop: Stop) -> int:
        return difference(shown_time(stop), now)

    def key(stop: Stop) -> tuple[str, int]:
        """Over several places, a train counts once."""
        return str(stop.call.train), stop.arrival if len(places) == 1 else 0

    live = {key(row[0]): (wait(row[0]), row) for row in await _under_way(shift, places)}
    searched = _searched(shift, places)
    usual, overdue = await shift.coming(*searched), {}
    for stop, late in usual:
        if key(stop) in live:
            continue
        if wait(stop) < 0 and difference(stop.departure, now) >= -LATE_MINUTES:
            # Where nobody reports trains, there is no report to miss.
            is_missed = stop.call.place in shift.bounds and await _is_unreported(shift, stop)
            overdue[key(stop)] = wait(stop), (stop, UNREPORTED if is_missed else late)
        else:
            live[key(stop)] = wait(stop) % DAY_MINUTES, (stop, late)
    for stop in islice(_due(shift, searched), 2 * most) if len(usual) < most or overdue else ():
        if key(stop) not in live and key(stop) not in overdue and await _is_unreported(shift, stop):
            live[key(stop)] = wait(stop) % DAY_MINUTES, (stop, "")
    kept = [*overdue.values()][: max(most - len(live), most // 3)]
    kept += sorted(live.values(), key=itemgetter(0))[: most - len(kept)]
    return [row for _, row in sorted(kept, key=itemgetter(0))]
