"""The timetable against the day as it goes: the coming trains, and delays."""

from handlers.facts.runs import run_of
from handlers.replies import wording
from handlers.shift.shift import Shift
from handlers.shift.times import happened
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, clock, difference, minutes, timetable
from knowledge.operations import register

_COMING = 6


# A train that has not been reported stays among the coming ones for this long.
_LATE_MINUTES = 60


def _lateness(late: int) -> str:
    return "i tid" if not late else f"{abs(late)} min {'sent' if late > 0 else 'tidigt'}"


def delay(shift: Shift, train: str, station: str, at: str, *, arriving: bool) -> list[str]:
    planned = [s.arrival if arriving else s.departure for s in run_of(shift.book, train) if s.call.place == station]
    if not planned:
        return []
    actual = minutes(at) if at else shift.minute
    nearest = min(planned, key=lambda minute: abs(difference(actual, minute)))
    return [f"{wording.sentence(_lateness(difference(actual, nearest)))[:-1]}; tidtabellen säger {clock(nearest)}."]


async def coming(shift: Shift, place: str) -> list[tuple[Stop, str]]:
    """The next trains that have not yet been reported past the place, each with its last known delay."""
    stops = shift.book.derived(timetable).at.get(place, [])
    found = []
    for stop in sorted(
        stops, key=lambda s: (s.departure - shift.minute + _LATE_MINUTES) % DAY_MINUTES - s.departure + s.arrival
    ):
        entries = await register.entries_of(shift.desk.db, shift.day.id, str(stop.call.train))
        moves = [(e, e.start if e.kind == "out" else e.end) for e in entries if e.kind in ("out", "in")]
        last = "out" if stop.destination else "in"
        calls = [each for each in stops if each.call.train == stop.call.train]
        if sum((e.kind, at) == (last, place) for e, at in moves) > calls.index(stop):
            continue
        late = ""
        if moves and (planned := [s for s in run_of(shift.book, stop.call.train) if s.call.place == moves[-1][1]]):
            entry = moves[-1][0]
            actual = minutes(happened(entry))
            off = min((difference(actual, s.departure if entry.kind == "out" else s.arrival) for s in planned), key=abs)
            late = f"{_lateness(off)} i {moves[-1][1]}"
        found.append((stop, late))
        if len(found) == _COMING:
            break
    return found
