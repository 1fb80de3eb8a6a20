"""The trains that a board or a panel lists. Those that nobody has reported must not crowd out those that run."""

from itertools import islice
from operator import itemgetter
from typing import Final

from handlers.shift.punctuality import LATE_MINUTES, last_delay
from handlers.views.watching import Watched
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, difference
from knowledge.core.traffic import State

Row = tuple[Stop, str]

UNREPORTED: Final = "ej anmält"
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


def _due(shift: Watched, places: tuple[str, ...], most: int) -> list[Stop]:
    """The first from now until midnight."""
    now, plan = shift.minute, shift.plan

    def is_due(stop: Stop) -> bool:
        return stop.call.place in places and shown_time(stop) % DAY_MINUTES >= now and plan.is_expected(stop)

    # They come in order of arrival, so some more are needed to find the first to leave.
    own = islice(filter(is_due, plan.leaving(range(now, DAY_MINUTES), places)), 3 * most)
    return sorted([*own, *filter(is_due, plan.calls_of(()))], key=lambda stop: shown_time(stop) % DAY_MINUTES)[:most]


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
    usual, overdue = await shift.coming(*places), {}
    for stop, late in usual:
        if key(stop) in live:
            continue
        if wait(stop) < 0 and difference(stop.departure, now) >= -LATE_MINUTES:
            # Where nobody reports trains, there is no report to miss.
            is_missed = stop.call.place in shift.bounds and await _is_unreported(shift, stop)
            overdue[key(stop)] = wait(stop), (stop, UNREPORTED if is_missed else late)
        else:
            live[key(stop)] = wait(stop) % DAY_MINUTES, (stop, late)
    for stop in _due(shift, places, 2 * most) if len(usual) < most or overdue else ():
        if key(stop) not in live and key(stop) not in overdue and await _is_unreported(shift, stop):
            live[key(stop)] = wait(stop) % DAY_MINUTES, (stop, "")
    kept = [*overdue.values()][: max(most - len(live), most // 3)]
    kept += sorted(live.values(), key=itemgetter(0))[: most - len(kept)]
    return [row for _, row in sorted(kept, key=itemgetter(0))]
