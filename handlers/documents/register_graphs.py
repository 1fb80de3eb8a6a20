"""The register's graphs, one for each route and clock, and the list of the runs that they cannot show."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

from handlers.documents.graph import Move, axis_for, by_route, graphs, heights, move_of
from handlers.documents.legs import Leg, by_clock, legs_of
from handlers.documents.time_axis import Axis
from handlers.facts.routes import title
from handlers.replies import wording
from handlers.replies.document import Drawing, Table
from handlers.shift.journal import Current, Journal
from handlers.shift.plan import Plan
from knowledge.books.book import Book
from knowledge.books.models.timetable import Call
from knowledge.core.network import Route

_MOST_SERIES: Final = 200
# Each needs its own pass over the timetable.
_MOST_CLOCKS: Final = 4
_TOO_MANY: Final = "Dagen har fler grafer än som ritas."


@dataclass(frozen=True)
class Graphs:
    drawings: list[Drawing] = field(default_factory=list)
    # The same for a spreadsheet.
    charts: list[Table] = field(default_factory=list)
    # One table, or none when every run is drawn.
    left_out: list[Table] = field(default_factory=list)


def _obstacle(book: Book, leg: Leg) -> str:
    """Return why the leg cannot be drawn, if it cannot."""
    if leg.arrival is None:
        return "Inte anmält in den här dagen."
    if leg.departure is None:
        return "Inget klart eller ut den här dagen."
    if gone := [place for place in (leg.start, leg.end) if place not in book.places]:
        return f"{wording.all_of(gone)} finns inte längre i boken."
    if book.network.route(leg.start, leg.end) is None:
        return "Boken har inte längre någon linje mellan platserna."
    return "Datorns klocka ställdes om under färden." if leg.spans_jump else ""


def _time(entry: Current | None) -> str:
    return f"{entry.time}{' träffklockan' if entry.meet_time else ''} (nr {entry.number})" if entry else ""


def _left_out(legs: Sequence[tuple[Leg, str]]) -> Table:
    rows: list[list[str | int | float]] = [
        [leg.train, leg.start if leg.start != leg.end else "", leg.end, _time(leg.departure), _time(leg.arrival), why]
        for leg, why in legs
    ]
    return Table(heading="Inte med i grafen", columns=["Tåg", "Från", "Till", "Ut", "In", "Varför"], rows=rows)


def _chart(book: Book, heading: str, route: Route, moves: Sequence[Move], axis: Axis) -> Table:
    km = heights(book, route)
    runs: dict[str, list[tuple[float, str]]] = {}
    for move in sorted(moves, key=lambda move: move.left):
        points = [(move.left, move.start), (move.arrived, move.start if move.returns else move.end)]
        runs.setdefault(move.train, []).extend(points)
    rows: list[list[str | int | float]] = [
        [train, place, axis.label(minute), round(minute / 60, 3), km[place]]
        for train, run in runs.items()
        for minute, place in run
    ]
    series = [(train, [(minute / 60, km[place]) for minute, place in run]) for train, run in runs.items()]
    columns = ["Tåg", "Plats", "Tid", "Timme", "Km"]
    return Table(heading=heading, columns=columns, rows=rows, series=series[:_MOST_SERIES])


def _clock_name(legs: Sequence[Leg]) -> str:
    return "träffklockans tid" if legs[0].by_meet else f"verklig tid {wording.local(legs[0].reports[0].at).date()}"


def _draw(book: Book, legs: Sequence[Leg], clock: str, into: Graphs, plan: Plan) -> list[Leg]:
    """Add the graphs of legs that one clock has timed. Return the legs that got no room."""
    axis = axis_for(legs)
    moves = [move_of(leg, axis) for leg in legs]
    legend = " (heldraget: verklig gång; streckat: tidtabell)" if book.rows(Call) else ""
    if any(leg.returns for leg in legs):
        legend += ". En spets är en färd ut och tillbaka; var den vände är inte känt."
    drawn = []
    for route, drawing in graphs(book, moves, axis, plan):
        into.drawings.append(drawing.model_copy(update={"heading": f"{title(route)}{clock}{legend}"}))
        drawn.append(set(route.places))
    for route, on_route in by_route(book, moves):
        into.charts.append(_chart(book, f"Graf {len(into.charts) + 1} {title(route)}{clock}", route, on_route, axis))
    return [leg for leg in legs if not any({leg.start, leg.end} <= places for places in drawn)]


def register_graphs(book: Book, journal: Journal, plan: Plan) -> Graphs:
    """Draw the runs beside the day's timetable."""
    found, legs = Graphs(), [(leg, _obstacle(book, leg)) for leg in legs_of(journal.standing)]
    missing = [(leg, why) for leg, why in legs if why]
    groups = sorted(by_clock(leg for leg, why in legs if not why), key=len, reverse=True)
    for index, group in enumerate(groups):
        clock = f", {_clock_name(group)}" if len(groups) > 1 else ""
        undrawn = _draw(book, group, clock, found, plan) if index < _MOST_CLOCKS else group
        missing += [(leg, _TOO_MANY) for leg in undrawn]
    if missing:
        found.left_out.append(_left_out(missing))
    return found
