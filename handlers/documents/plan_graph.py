"""The timetable as time–distance graphs, line by line and a few hours a page, with its conflicts marked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from handlers.documents.graph import Move, heights
from handlers.documents.graph_layout import Point
from handlers.documents.plotting import FULL_HEIGHT, Plot
from handlers.facts.routes import route_between, title
from handlers.replies import wording
from handlers.replies.document import Drawing, Path
from knowledge.books.book import Book
from knowledge.books.lookups.conflicts import Conflict, conflicts
from knowledge.books.lookups.meets import skipped_places, with_passes
from knowledge.books.lookups.spans import legs, span, touching
from knowledge.books.lookups.timetable import DAY_MINUTES, Calls, clock, day_start
from knowledge.books.models.timetable import DoubleTrack
from knowledge.core.network import Route

# Red is kept for the conflicts.
_COLOURS: Final = ("#1a4f9c", "#1b7a3d", "#111111", "#7b2f9e", "#9a5b00", "#007a87")
_RED: Final = "#d01010"
_PAGE_HOURS: Final = (24, 12, 8, 6, 4, 3, 2, 1)
_FEW_TRAINS, _MANY_TRAINS = 20, 42
# More hours than this make the lines too steep to tell many trains apart.
_BUSY_HOURS: Final = 6


def planned_moves(book: Book, within: Route | None = None) -> list[Move]:
    """From each place to the next, on a time axis that begins with the day's first train. A wait is a move too."""
    calls, places = book.derived(Calls), set(within.places if within else book.places)
    first = day_start([calls.arrivals[run[0]] for run in calls.runs.values()])
    passing = {leg for leg, between in book.derived(skipped_places).items() if not places.isdisjoint(between)}
    moves: list[Move] = []
    for train, run in calls.runs.items():
        names = [calls.places[index] for index in run]
        near = [at for at, leg in enumerate(pairwise([*names, ""])) if leg[0] in places or leg in passing]
        if not near:
            continue
        stops = with_passes(book, list(map(calls.stop, run[near[0] : near[-1] + 2])))
        spells = [(a, b, a.departure, b.arrival) for a, b in pairwise(stops) if a.call.place in places]
        stops = [stop for stop in stops if stop.call.place in places]
        spells += [(stop, stop, stop.arrival, stop.departure) for stop in stops if stop.arrival != stop.departure]
        shift = DAY_MINUTES * (calls.arrivals[run[0]] < first)
        moves += (Move(str(train), a.call.place, b.call.place, t + shift, u + shift, True) for a, b, t, u in spells)
    return moves


def _longest_from(start: str, neighbours: dict[str, dict[str, None]]) -> list[str]:
    came: dict[str, str] = {start: start}
    order = [start]
    for place in order:
        for other in neighbours[place]:
            if other not in came:
                came[other] = place
                order.append(other)
    places = [order[-1]]
    while places[-1] != start:
        places.append(came[places[-1]])
    return places


def routes_of(book: Book, moves: Sequence[Move]) -> Iterator[Route]:
    """The longest first, and then what is left, until every stretch that a train runs is in one of them."""
    neighbours: dict[str, dict[str, None]] = {}
    for start, end in dict.fromkeys((move.start, move.end) for move in moves):
        if span(book, start, end).steps:
            neighbours.setdefault(start, {})[end] = neighbours.setdefault(end, {})[start] = None
    for start in neighbours:
        while neighbours[start]:
            places = _longest_from(_longest_from(start, neighbours)[0], neighbours)
            for a, b in pairwise(places):
                del neighbours[a][b], neighbours[b][a]
            places = places if span(book, *places[:2]).steps[0].as_listed else places[::-1]
            yield Route(places[0], tuple(step for pair in pairwise(places) for step in span(book, *pair).steps))


def moves_on(route: Route, moves: Sequence[Move]) -> list[Move]:
    """With the waits of the trains that run there."""
    order = {place: index for index, place in enumerate(route.places)}
    near = [m for m in moves if m.start in order and m.end in order and abs(order[m.start] - order[m.end]) <= 1]
    running = {move.train for move in near if move.start != move.end}
    return [move for move in near if move.train in running]


@dataclass(frozen=True)
class Selection:
    """What a graph of the timetable shows."""

    moves: list[Move]
    routes: list[Route]
    conflicts: list[Conflict]
    trains: list[str]


def select(book: Book, places: tuple[str, ...]) -> Selection:
    """With no places, the whole timetable."""
    found = conflicts(book)
    if not places:
        moves = planned_moves(book)
        return Selection(moves, list(routes_of(book, moves)), found, list(map(str, book.derived(Calls).runs)))
    route = route_between(places, book)
    moves, on_route = moves_on(route, planned_moves(book, route)), set(route.places)
    ways = ((each, span(book, each.places[0], each.places[-1])) for each in found)
    found = [each for each, way in ways if route.shared(way, directed=False) or on_route.issuperset(each.places)]
    return Selection(moves, [route] if moves else [], found, list(dict.fromkeys(move.train for move in moves)))


def _pages(moves: Sequence[Move], most: int) -> list[tuple[int, int]]:
    """The hours of each page: as many as leave room for the trains' names."""
    first, last = int(min(m.left for m in moves) // 60), int(-(-max(m.arrived for m in moves) // 60))
    last = max(last, first + 1)
    for hours in _PAGE_HOURS:
        busy = {(move.train, (move.left // 60 - first) // hours) for move in moves}
        count = -(-(last - first) // hours)
        if max(sum(page == n for _, page in busy) for n in range(count + 1)) <= (
            most if hours <= _BUSY_HOURS else _FEW_TRAINS
        ):
            break
    hours = -(-(last - first) // count)
    return [(hour * 60, (hour + hours) * 60) for hour in range(first, last, hours)]


def _mark(plot: Plot, conflict: Conflict, places: Sequence[str]) -> None:
    for shift in (0, DAY_MINUTES):
        start, end = max(conflict.start + shift, plot.first), min(conflict.end + shift, plot.last)
        if start <= end and places:
            (left, top), (right, bottom) = plot.point(start, places[0]), plot.point(end, places[-1])
            edge = 3.5 if top == bottom else 0
            left, right, top, bottom = left - 2, right + 2, top - edge, bottom + edge
            corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
            plot.paths.append(Path(points=corners, colour=_RED, width=0.9, fill=f"{_RED}40"))


def _page(plot: Plot, route: Route, moves: Sequence[Move], colours: dict[str, str], legend: str) -> Drawing | None:
    lines: dict[str, list[list[Point]]] = {}
    for move in moves:
        if points := plot.visible(move.left, move.start, move.arrived, move.end):
            lines.setdefault(move.train, []).append(points)
            plot.line(Path(points=points, colour=colours[move.train], width=1.1))
    # Those with least choice of place go first.
    unnamed = [
        train
        for train in sorted(lines, key=lambda train: len(lines[train]))
        if not any(plot.name(train, lines[train], size, colours[train], bold=True) for size in (7, 5.5))
    ]
    lacking = wording.bracketed(legend, f"{len(unnamed)} tågnamn får inte plats" if unnamed else "")
    return plot.drawing(f"{title(route)}, {clock(plot.first)}–{clock(plot.last)}{lacking}") if lines else None


def plan_graphs(book: Book, route: Route, moves: Sequence[Move], found: Sequence[Conflict]) -> Iterator[Drawing]:
    """`moves` are those on the route."""
    km = heights(book, route)
    doubled = [
        (leg.route.start, leg.route.end)
        for leg in legs(book, route, touching(book, DoubleTrack, route.places), directed=False)
        if leg.rows
    ]
    trains = dict.fromkeys(move.train for move in sorted(moves, key=lambda move: move.left))
    colours = {train: _COLOURS[index % len(_COLOURS)] for index, train in enumerate(trains)}
    height, most = (FULL_HEIGHT, _MANY_TRAINS) if len(route.places) > 3 else (FULL_HEIGHT / 2 - 10, _FEW_TRAINS)
    found = [conflict for conflict in found if not trains.keys().isdisjoint(conflict.trains)]
    for first, last in _pages(moves, most):
        plot = Plot(km, first, last, clock, height)
        plot.grid(route.places)
        for step in doubled:
            plot.double_track(*step)
        for conflict in found:
            places = [place for place in span(book, conflict.places[0], conflict.places[-1]).places if place in km]
            _mark(plot, conflict, places if len(places) >= len(conflict.places) else ())
        if drawing := _page(plot, route, moves, colours, "dubbel kant: dubbelspår" if doubled else ""):
            yield drawing
