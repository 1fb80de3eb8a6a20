"""The moves that every graph is made of, and the register's graph of them, with the timetable's beside."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from handlers.documents.graph_layout import Point
from handlers.documents.legs import Leg
from handlers.documents.plotting import FULL_HEIGHT, Plot
from handlers.documents.time_axis import Axis, MeetAxis, RealAxis
from handlers.replies import wording
from handlers.replies.document import Drawing, Path
from handlers.shift.plan import Plan
from knowledge.books.book import Book
from knowledge.books.lookups.positions import positions
from knowledge.books.lookups.timetable import DAY_MINUTES, timetable
from knowledge.core.network import Route

_MOST_GRAPHS: Final = 6
_COLOURS: Final = {True: "#777777", False: "#b3261e"}


@dataclass(frozen=True)
class Move:
    train: str
    start: str
    end: str
    # Minutes on the graph's own time axis.
    left: float
    arrived: float
    planned: bool = False
    # It turned on the way to its end, and arrived at its start.
    returns: bool = False


def axis_for(legs: Sequence[Leg]) -> Axis:
    """Return the axis of legs that one clock has timed."""
    first = legs[0].reports[0].at
    if legs[0].by_meet:
        return MeetAxis((entry for leg in legs for entry in leg.reports), wording.local(first).date())
    return RealAxis(first)


def move_of(leg: Leg, axis: Axis) -> Move:
    """A leg with only one report has no length."""
    return Move(
        leg.train, leg.start, leg.end, axis.read(leg.reports[0]), axis.read(leg.reports[-1]), False, leg.returns
    )


def _planned_moves(plan: Plan, axis: Axis, first: float, last: float) -> list[Move]:
    """The day's timetabled moves within the hours worked, or close to them. What is cancelled is left out."""
    moves = []
    for train, run in plan.as_book().derived(timetable).runs.items():
        for a, b in pairwise(run):
            for shift in range((int(first) // DAY_MINUTES - 1) * DAY_MINUTES, int(last) + DAY_MINUTES, DAY_MINUTES):
                if (
                    first - 90 <= b.arrival + shift
                    and a.departure + shift <= last + 90
                    and plan.is_running(str(train), axis.day(shift), shift // DAY_MINUTES)
                    and not plan.cancellations(str(train), (a.call.place, b.call.place))
                ):
                    left, arrived = axis.planned(a.departure + shift), axis.planned(b.arrival + shift)
                    moves.append(Move(str(train), a.call.place, b.call.place, left, arrived, True))
    # The wider margin above is for a change to or from summer time.
    return [move for move in moves if first - 30 <= move.arrived and move.left <= last + 30]


def _farthest(book: Book, start: str, among: Sequence[str]) -> Route:
    return max(filter(None, (book.network.route(start, end) for end in among)), key=lambda route: len(route.steps))


def by_route(book: Book, moves: Sequence[Move]) -> Iterator[tuple[Route, list[Move]]]:
    """Long routes that together cover the moves, each with every move on it. Actual moves choose first."""
    moves = sorted(
        (m for m in moves if m.start != m.end and book.network.route(m.start, m.end)), key=lambda m: m.planned
    )
    left = moves
    for _ in range(_MOST_GRAPHS):
        if not left:
            return
        alike = (move for move in left if move.planned == left[0].planned)
        ends = list(dict.fromkeys(place for move in alike for place in (move.start, move.end)))[:60]
        route = _farthest(book, _farthest(book, left[0].start, ends).end, ends)
        if not any({move.start, move.end} <= set(route.places) for move in left):
            route = _farthest(book, left[0].start, [left[0].end])
        places = set(route.places)
        taken = [move for move in moves if {move.start, move.end} <= places]
        left = [move for move in left if not {move.start, move.end} <= places]
        yield (route if route.steps[0].as_listed else book.network.route(route.end, route.start) or route), taken


def heights(book: Book, route: Route) -> dict[str, float]:
    """Km along the route. Places with no known position are spread evenly between those that have one."""
    at = {place: float(km) for place, km in positions(book, route).at.items()}
    known = [index for index, place in enumerate(route.places) if place in at]
    for first, last in pairwise(known):
        low, high = at[route.places[first]], at[route.places[last]]
        for index in range(first + 1, last):
            at[route.places[index]] = low + (high - low) * (index - first) / (last - first)
    return at


def _span(moves: Sequence[Move]) -> tuple[float, float]:
    """A stated arrival may lie before its departure was reported."""
    times = [time for move in moves for time in (move.left, move.arrived)]
    return min(times), max(times)


def _draw(book: Book, route: Route, moves: list[Move], axis: Axis) -> Drawing:
    plot = Plot(heights(book, route), *_span(moves), axis.label, FULL_HEIGHT)
    called = {place for move in moves for place in (move.start, move.end)}
    plot.grid([place for place in route.places if place in called])
    lines: dict[tuple[bool, str], list[list[Point]]] = {}
    last_in: dict[str, Point] = {}
    for move in sorted(moves, key=lambda move: (move.planned, move.left)):
        ends = [plot.point(move.left, move.start), plot.point(move.arrived, move.end)]
        if move.returns:
            (x, y), (back, far) = ends
            ends = [(x, y), ((x + back) / 2, (y + far) / 2), (back, y)]
        lines.setdefault((move.planned, move.train), []).append(ends[:2])
        if not move.planned:
            # A wait at a station joins the runs on either side of it.
            before, last_in[move.train] = last_in.get(move.train), ends[-1]
            ends = [before, *ends] if before and before[1] == ends[0][1] else ends
        plot.line(
            Path(points=ends, colour=_COLOURS[move.planned], width=0.7 if move.planned else 1.5, dashed=move.planned)
        )
    for (planned, train), its in lines.items():
        plot.name(train, its, 7 if planned else 8, _COLOURS[planned], bold=not planned)
    return plot.drawing()


def graphs(book: Book, actual: list[Move], axis: Axis, plan: Plan) -> list[tuple[Route, Drawing]]:
    if not actual:
        return []
    planned = _planned_moves(plan, axis, *_span(actual))
    return [(route, _draw(book, route, moves, axis)) for route, moves in by_route(book, actual + planned)]
