"""Which of the coming trains a board or a panel has room for. Overdue ones must not crowd out those that run."""

from operator import itemgetter
from typing import Final

from handlers.shift.coming import LATE_MINUTES, Coming, coming
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, difference
from knowledge.core.traffic import State

_UNREPORTED: Final = "ej anmält"


def _shown_time(stop: Stop) -> int:
    return stop.departure if stop.destination else stop.arrival


def _is_followed(shift: Shift, call: Coming) -> bool:
    return call.is_on_line and (call.is_reported or str(call.stop.call.train) in shift.delays)


async def listed(shift: Shift, places: tuple[str, ...], most: int) -> list[tuple[Stop, str]]:
    """Return calls and their delays, in the order of the times shown. Overdue ones get a third of the room."""
    now, live, overdue = shift.minute, {}, {}
    standing = [claim.train for claim in shift.line.claims if claim.state is State.STANDING]
    # They come in order of arrival, so some more are needed to find the first to leave.
    ahead = await coming(shift, places, 4 * most, range(now, DAY_MINUTES), standing)
    on_line = (each for each in ahead if _is_followed(shift, each))
    today = (each for each in ahead if _shown_time(each.stop) % DAY_MINUTES >= now)
    for each in (*on_line, *await coming(shift, places), *today):
        stop, wait = each.stop, difference(_shown_time(each.stop), now)
        if (key := (stop.call.train, stop.arrival if len(places) == 1 else 0)) in live or key in overdue:
            continue
        if _is_followed(shift, each):
            live[key] = wait, stop, each.delay
        elif wait < 0 and difference(stop.departure, now) >= -LATE_MINUTES:
            # Where nobody reports trains, there is no report to miss.
            is_missed = stop.call.place in shift.bounds and not each.is_reported
            overdue[key] = wait, stop, _UNREPORTED if is_missed else each.delay
        else:
            live[key] = wait % DAY_MINUTES, stop, each.delay
    kept = [*overdue.values()][: max(most - len(live), most // 3)]
    kept += sorted(live.values(), key=itemgetter(0))[: most - len(kept)]
    return [(stop, delay) for _, stop, delay in sorted(kept, key=itemgetter(0))]
