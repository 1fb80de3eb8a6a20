"""The day's graph as points: each train's planned and actual way over time, one band for each line."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Final

from handlers.documents.graph import Move, move_of
from handlers.documents.legs import CLOCK_JUMP, Leg, legs_of
from handlers.documents.time_axis import Axis, MeetAxis, RealAxis
from handlers.shift.picture import Picture
from handlers.shift.shift import Shift
from handlers.views.bands import bands_of
from handlers.views.watching import Watched
from knowledge.books.lookups.timetable import DAY_MINUTES, difference
from knowledge.core.traffic import State

# Further than this from all traffic, the present is left outside the graph.
_NEAR_MINUTES: Final = 180
# Several times a large meet's. More could not be read, and would hold up every other page.
_MOST_MOVES: Final = 3000


@dataclass(frozen=True)
class Trace:
    """One unbroken line of a train in a band."""

    train: str
    planned: bool
    # Minutes and a place.
    points: list[tuple[float, str]]
    # It has left its last point, and is not yet in.
    is_out: bool = False
    is_forecast: bool = False


@dataclass(frozen=True)
class Band:
    # Km from the first.
    places: dict[str, float]
    runs: list[Trace]
    # Where the late trains are expected.
    forecasts: list[Trace] = field(default_factory=list)


@dataclass(frozen=True)
class DayGraph:
    first: float
    last: float
    # Names a minute.
    clock: Callable[[float], str]
    now: float | None
    bands: list[Band]
    # Otherwise it has the timetable's trains that start nearest to the present.
    is_whole: bool
    # Runs that another clock has timed, or whose places the book no longer joins.
    left_out: int = 0


def _timetabled(shift: Shift) -> tuple[list[Move], bool]:
    """With whether that is all of them."""
    plan, now, moves = shift.plan, shift.minute, list[Move]()
    firsts = sorted(plan.first_calls(), key=lambda first: abs(difference(first.departure, now)))
    for run in filter(None, map(plan.run, dict.fromkeys(str(first.call.train) for first in firsts))):
        if len(moves) >= _MOST_MOVES:
            return moves, False
        if any(map(plan.is_expected, run.calls.values())):
            moves += [
                Move(run.train, a.call.place, b.call.place, a.departure, b.arrival, planned=True)
                for a, b in pairwise(run.calls.values())
                if not plan.cancellations(run.train, (a.call.place, b.call.place))
            ]
    return moves, True


def _turned(moves: list[Move], start: float, axis: Axis) -> list[Move]:
    """To the turn of the clock that lies nearest to where the day began."""
    middle = (min(m.left for m in moves) + max(m.arrived for m in moves)) / 2 if moves else 0
    turn = round((start - middle) / DAY_MINUTES) * DAY_MINUTES if abs(start - middle) > DAY_MINUTES * 0.75 else 0
    place = cache(axis.planned)
    return [Move(m.train, m.start, m.end, place(m.left + turn), place(m.arrived + turn), m.planned) for m in moves]


def _on_axis(shift: Watched, legs: Sequence[Leg]) -> tuple[Axis, float, list[Leg]]:
    """Return the present clock's axis, the present on it, and the legs that it has timed."""
    if shift.clock:
        timed = [leg for leg in legs if leg.by_meet]
        meet = MeetAxis((entry for leg in timed for entry in leg.reports), shift.day.date)
        return meet, meet.after_all(shift.minute), timed
    now = shift.desk.now
    timed = [leg for leg in legs if not leg.by_meet and not leg.spans_jump]
    timed = [leg for leg in timed if abs(leg.reports[0].at - now) < 2 * CLOCK_JUMP]
    real = RealAxis(min((leg.reports[0].at for leg in timed), default=now))
    return real, real.at(now) // 1, timed


def _legs(shift: Watched) -> list[Leg]:
    """Those that have run, and those that are out now."""
    out = {(claim.train, claim.start) for claim in shift.line.claims if claim.state is State.RUNNING}
    legs = (leg for leg in legs_of(shift.reports.journal.standing) if leg.departure)
    return [leg for leg in legs if leg.arrival or (leg.train, leg.start) in out]


def _runs(moves: Sequence[Move], under_way: Sequence[Move]) -> Iterator[Trace]:
    out = set(map(id, under_way))
    ordered = sorted(moves, key=lambda move: (not move.planned, move.train, move.left))
    for (planned, train), its in groupby(ordered, lambda move: (move.planned, move.train)):
        points: list[tuple[float, str]] = []
        for move in its:
            if points and points[-1][1] != move.start:
                yield Trace(train, planned, points)
                points = []
            points.append((move.left, move.start))
            if not (is_out := id(move) in out):
                points.append((move.arrived, move.end))
        yield Trace(train, planned, points, is_out)


def _forecast(picture: Picture, now: float) -> Iterator[Move]:
    """Yield the late trains' moves that are to come, on an axis that has the present at `now`."""
    ahead = now - picture.shift.minute
    for train in picture.late:
        way, times = picture.courses[train].way, picture.forecasts[train].times
        for a, b in pairwise(sorted(times)):
            yield Move(train, way[a], way[b], times[a][1] + ahead, times[b][0] + ahead, planned=True)


def day_graph(shift: Watched, picture: Picture) -> DayGraph | None:
    """None with neither a timetable nor a train that has run."""
    legs, lines = _legs(shift), shift.book.derived(bands_of)
    axis, now, timed = _on_axis(shift, legs)
    moved = [(leg, move_of(leg, axis)) for leg in timed if shift.book.network.route(leg.start, leg.end)]
    actual = [move for leg, move in moved if leg.arrival and not leg.returns]
    leaving = [part for leg, move in moved if not leg.arrival for part in lines.cut(move)[:1]]
    planned, is_whole = _timetabled(shift)
    whole = (*actual, *_turned(planned, actual[0].left if actual else now, axis))
    parts = [*(part for move in whole for part in lines.cut(move)), *leaving]
    moves, under_way, bands = [move for _, move in parts], [move for _, move in leaving], []
    expected = [part for move in _forecast(picture, now) for part in lines.cut(move)]
    for band, its in groupby(sorted(parts, key=itemgetter(0)), itemgetter(0)):
        taken = [move for _, move in its]
        ahead = [move for at, move in expected if at == band]
        used = {place for move in (*taken, *ahead) for place in (move.start, move.end)}
        places = {at: km for at, km in lines.km(band).items() if at in used}
        forecasts = [replace(trace, is_forecast=True) for trace in _runs(ahead, ())]
        bands.append(Band(places, list(_runs(taken, under_way)), forecasts))
    if not bands:
        return None
    times = [time for move in (*moves, *(move for _, move in expected)) for time in (move.left, move.arrived)]
    is_near = min(times) - _NEAR_MINUTES <= now <= max(times) + _NEAR_MINUTES
    times += [now] if is_near else []
    # At least an hour, with some room after the last of it.
    first, last = min(times), max(max(times) + 1, min(times) // 10 * 10 + 60)
    return DayGraph(first, last, axis.label, now if is_near else None, bands, is_whole, len(legs) - len(moved))
