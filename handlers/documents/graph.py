"""The day's runs as a time–distance graph, with the timetable's beside them."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Final

from handlers.documents.plotting import Plot, Point
from handlers.replies import wording
from handlers.replies.document import Drawing, Label, Path
from knowledge.books.book import Book
from knowledge.books.lookups.positions import positions
from knowledge.books.lookups.timetable import DAY_MINUTES, clock, difference, minutes, runs_on, timetable
from knowledge.core.network import Route
from knowledge.core.records import record
from knowledge.operations.register import Entry

_MOST_GRAPHS: Final = 6
_COLOURS: Final = {True: "#777777", False: "#b3261e"}


@record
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


class Axis:
    """Meet time where the day has it. Otherwise elapsed time, which stays straight across a change to summer time."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.by_meet = any(entry.meet_time for entry in entries)
        self._first = entries[0].at.replace(second=0, microsecond=0)
        local = wording.local(self._first)
        self._origin = local.hour * 60 + local.minute
        self._last: int | None = None

    def read(self, entry: Entry) -> float | None:
        """When it happened: as stated, or else when it was entered."""
        entered = self._entered(entry)
        if entered is None or entry.stated is None:
            return entered
        return (
            entered // 1
            - (minutes(entry.meet_time or wording.time_of_day(entry.at)) - minutes(entry.stated)) % DAY_MINUTES
        )

    def _entered(self, entry: Entry) -> float | None:
        if not self.by_meet:
            return self._origin + (entry.at - self._first).total_seconds() / 60
        if entry.meet_time:
            minute = minutes(entry.meet_time)
            self._last = minute if self._last is None else self._last + difference(minute, self._last)
            return self._last
        return None

    def day(self, minute: int) -> date:
        return wording.local(self._first).date() + timedelta(days=minute // DAY_MINUTES)

    def label(self, minute: float) -> str:
        at: datetime = self._first + timedelta(minutes=minute - self._origin)
        return clock(minute) if self.by_meet else wording.time_of_day(at)


def actual_moves(entries: Sequence[Entry], axis: Axis) -> list[Move]:
    """Each ut with its in. A recalled report is left out, and with no ut a run begins at its klart."""
    left: dict[tuple[str, str], float] = {}
    gone: set[tuple[str, str]] = set()
    moves: list[Move] = []
    for entry in entries:
        key, minute = (entry.train, entry.start), axis.read(entry)
        if entry.kind in ("clear", "trip", "out") and minute is not None:
            left[key] = minute
            gone = gone | {key} if entry.kind == "out" else gone - {key}
        elif entry.kind in ("undo_out", "recall", "void"):
            left.pop(key, None)
        elif entry.kind == "in" and key in left and minute is not None and entry.end != entry.start:
            moves.append(Move(*key, entry.end, left.pop(key), minute))
            gone.discard(key)
            # It cannot have gone on before it came, whenever its next klart was given.
            if left.get((entry.train, entry.end), 0) < minute and (entry.train, entry.end) not in gone:
                left[entry.train, entry.end] = minute
        elif entry.kind == "undo_in" and (undone := [m for m in moves if (m.train, m.start) == key]):
            moves.remove(undone[-1])
            left[key] = undone[-1].left
    return moves


def returns(entries: Sequence[Entry], axis: Axis) -> list[Move]:
    """The runs that came in where they had left."""
    out: dict[str, tuple[Entry, float]] = {}
    found: dict[tuple[str, float], Move] = {}
    for entry in entries:
        minute, (sent, left) = axis.read(entry), out.get(entry.train, (None, 0))
        if entry.kind in ("trip", "out") and minute is not None:
            out[entry.train] = entry, minute
        elif entry.kind == "in" and sent and sent.start == entry.end and minute is not None:
            found.setdefault((entry.train, left), Move(entry.train, sent.start, sent.end, left, minute, returns=True))
        elif entry.kind == "undo_in":
            found.pop((entry.train, left), None)
        elif entry.kind in ("in", "clear", "undo_out"):
            out.pop(entry.train, None)
    return list(found.values())


def _planned_moves(book: Book, axis: Axis, first: float, last: float) -> list[Move]:
    """The timetable's moves within the hours worked, or close to them."""
    moves = []
    for train, run in book.derived(timetable).runs.items():
        for a, b in pairwise(run):
            for shift in range((int(first) // DAY_MINUTES - 1) * DAY_MINUTES, int(last) + DAY_MINUTES, DAY_MINUTES):
                if (
                    first - 30 <= b.arrival + shift
                    and a.departure + shift <= last + 30
                    and runs_on(book, train, axis.day(shift))
                ):
                    moves.append(
                        Move(str(train), a.call.place, b.call.place, a.departure + shift, b.arrival + shift, True)
                    )
    return moves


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
        taken = [move for move in moves if {move.start, move.end} <= set(route.places)]
        left = [move for move in left if not {move.start, move.end} <= set(route.places)]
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
    first, last = _span(moves)
    plot = Plot(heights(book, route), first, last)
    called = {place for move in moves for place in (move.start, move.end)}
    plot.grid([place for place in route.places if place in called], axis.label)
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
        plot.name(
            Label(x=0, y=0, text=train, size=7 if planned else 8, colour=_COLOURS[planned], bold=not planned), its
        )
    return plot.drawing()


def graphs(book: Book, actual: list[Move], axis: Axis) -> list[tuple[Route, Drawing]]:
    if not actual:
        return []
    planned = _planned_moves(book, axis, *_span(actual))
    return [(route, _draw(book, route, moves, axis)) for route, moves in by_route(book, actual + planned)]
