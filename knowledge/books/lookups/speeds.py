"""Line speeds, restrictions and station speeds along a route."""

from dataclasses import dataclass

from knowledge.books.book import Book
from knowledge.books.lookups.spans import Leg, legs, touching
from knowledge.books.models.cells import DASH
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import LineSpeed, StationSpeed
from knowledge.core.network import Route


@dataclass(frozen=True)
class EngineSpeed:
    """`kmh` is None both where the engine is barred and where the book does not tell."""

    route: Route
    kmh: int | None
    barred: bool = False
    remark: str = ""
    rows: tuple[Row, ...] = ()


def _for_engine(book: Book, leg: Leg[LineSpeed], name: str) -> EngineSpeed:
    engine = book.engines.get(name)
    top = engine.max_kmh if engine else None
    row = max(leg.rows, key=lambda row: bool(row.engine), default=None)
    if row is None:
        return EngineSpeed(leg.route, top, rows=(engine,) if engine and top else ())
    kmh = min(row.kmh, top or row.kmh) if isinstance(row.kmh, int) else None
    return EngineSpeed(leg.route, kmh, row.kmh == DASH, row.remark, (row,))


def engine_speeds(book: Book, route: Route, engine: str) -> list[EngineSpeed]:
    rows = [row for row in touching(book, LineSpeed, route.places) if row.engine in (engine, "")]
    return [_for_engine(book, leg, engine) for leg in legs(book, route, rows, directed=False)]


def highest_line_speed(book: Book, route: Route) -> int | None:
    """The fastest that anything may run anywhere on the route; None where the book does not tell."""
    found = legs(book, route, touching(book, LineSpeed, route.places), directed=False)
    if not all(any(isinstance(row.kmh, int) for row in leg.rows) for leg in found):
        return None
    listed = [row.kmh for leg in found for row in leg.rows if isinstance(row.kmh, int)]
    return max([*listed, *(engine.max_kmh for engine in book.engines.values() if engine.max_kmh)], default=None)


def station_speeds(book: Book, route: Route) -> list[StationSpeed]:
    """In running order. At a junction, the rows for the lines that the route arrives and leaves on."""
    found = []
    for index, place in enumerate(route.places):
        lines = [step.line for step in route.steps[max(index - 1, 0) : index + 1]]
        here = [row for row in touching(book, StationSpeed, [place]) if row.line in ("", *lines)]
        found += sorted(here, key=lambda row: lines.index(row.line) if row.line else -1)
    return found
