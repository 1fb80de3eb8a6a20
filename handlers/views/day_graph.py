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
from handlers.views.bands import Bands, bands_of
from handlers.views.watching import Watched
from knowledge.books.lookups.timetable import DAY_MINUTES, difference
from knowledge.core.traffic import State

# Further than this from all traffic, the present is left outside the graph.
_NEAR_MINUTES: Final = 180
# Several times a large meet's. More could not be read, and would hold up every other page.
_MOST_MOVES: Final = 3000
# What a wall shows: an hour or so that has been, and the rest to come. It moves on by half hours.
_SHOWN_MINUTES: Final = 180
_PAST_MINUTES: Final = 45
_STEP_MINUTES: Final = 30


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
    # The indexes of the points where it turned, somewhere on the way to their places.
    turns: tuple[int, ...] = ()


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


def _runs(parts: Sequence[tuple[int, Move]], under_way: Sequence[Move]) -> Iterator[tuple[int, Trace]]:
    """Yield each line with its band. One that leaves a band and comes back is broken meanwhile."""
    out = set(map(id, under_way))
    ordered = sorted(parts, key=lambda part: (not part[1].planned, part[1].train, part[1].left))
    for (band, planned, train), its in groupby(ordered, lambda part: (part[0], part[1].planned, part[1].train)):
        points: list[tuple[float, str]] = []
        turns: tuple[int, ...] = ()
        for _, move in its:
            if points and points[-1][1] != move.start:
                yield band, Trace(train, planned, points, turns=turns)
                points, turns = [], ()
            points.append((move.left, move.start))
            if move.returns:
                turns += (len(points),)
                points += [((move.left + move.arrived) / 2, move.end), (move.arrived, move.start)]
            elif id(move) not in out:
                points.append((move.arrived, move.end))
        yield band, Trace(train, planned, points, id(move) in out, turns=turns)


def _first_part(lines: Bands, move: Move) -> list[tuple[int, Move]]:
    """Return a run out and back, on the band where it began."""
    return [(band, replace(move, end=part.end)) for band, part in lines.cut(move)[:1]]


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
    parts += [part for leg, move in moved if leg.returns for part in _first_part(lines, move)]
    moves, under_way, bands = [move for _, move in parts], [move for _, move in leaving], []
    expected = [part for move in _forecast(picture, now) for part in lines.cut(move)]
    runs = [*_runs(parts, under_way)]
    forecasts = [(band, replace(trace, is_forecast=True)) for band, trace in _runs(expected, ())]
    for band, its in groupby(sorted((*parts, *expected), key=itemgetter(0)), itemgetter(0)):
        used = {place for _, move in its for place in (move.start, move.end)}
        places = {at: km for at, km in lines.km(band).items() if at in used}
        bands.append(Band(places, *([trace for at, trace in each if at == band] for each in (runs, forecasts))))
    if not bands:
        return None
    times = [time for move in (*moves, *(move for _, move in expected)) for time in (move.left, move.arrived)]
    is_near = min(times) - _NEAR_MINUTES <= now <= max(times) + _NEAR_MINUTES
    times += [now] if is_near else []
    # At least an hour, with some room after the last of it.
    first, last = min(times), max(max(times) + 1, min(times) // 10 * 10 + 60)
    return DayGraph(first, last, axis.label, now if is_near else None, bands, is_whole, len(legs) - len(moved))


def around_now(graph: DayGraph) -> DayGraph:
    """Return the hours around the present or, far from all traffic, the day's first."""
    if graph.last - graph.first <= _SHOWN_MINUTES:
        return graph
    wanted = graph.first if graph.now is None else graph.now - _PAST_MINUTES
    first = max(min(wanted, graph.last - _SHOWN_MINUTES + _STEP_MINUTES), graph.first) // _STEP_MINUTES * _STEP_MINUTES
    return replace(graph, first=first, last=first + _SHOWN_MINUTES)
