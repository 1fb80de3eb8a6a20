"""Line speeds, restrictions and station speeds along a route."""

from collections.abc import Collection
from dataclasses import dataclass

from knowledge.books.book import Book
from knowledge.books.lookups.conditions import ATTENDED, UNATTENDED
from knowledge.books.lookups.spans import Leg, legs, touching
from knowledge.books.models.cells import DASH
from knowledge.books.models.row import Quality, Row
from knowledge.books.models.speeds import LineSpeed, StationSpeed
from knowledge.books.models.stations import Unattended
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


def station_values(row: StationSpeed) -> list[int]:
    return [value for value in (row.entry_kmh, row.through_kmh) if isinstance(value, int)]


def is_partly_lost(row: StationSpeed) -> bool:
    """In a row that is not read plainly, an empty cell beside a figure is a value lost. A dash is not."""
    return row.quality is not Quality.PRINTED and None in (row.entry_kmh, row.through_kmh) and bool(station_values(row))


def _as_unattended(book: Book) -> dict[str, StationSpeed]:
    """The list of unattended places, as the station speeds that it amounts to."""
    states = {"always": "ständigt obevakad", "some": "när platsen är obevakad"}
    return {
        row.place: StationSpeed(
            **row.model_dump(include={"place", "source", "quality", "note"}),
            entry_kmh=row.speed_kmh,
            through_kmh=row.speed_kmh,
            condition="; ".join(filter(None, (states[row.unattended], row.condition.partition(";")[0]))),
            when="unattended",
        )
        for row in book.rows(Unattended)
        if row.speed_kmh and row.unattended in states
    }


def speeds_at(book: Book, place: str, stated: Collection[str] = ()) -> list[StationSpeed]:
    """A place that may be unattended counts as both attended and not, unless one of them is stated."""
    rows = touching(book, StationSpeed, [place])
    listed = book.derived(_as_unattended).get(place)
    if ATTENDED in stated and not any(row.unattended == "always" for row in touching(book, Unattended, [place])):
        return [row for row in rows if not row.when]
    if UNATTENDED in stated and (own := [row for row in rows if row.when]):
        return own
    if listed is None or any(row.when for row in rows):
        return rows
    highest = max((value for row in rows for value in station_values(row)), default=None)
    lowers = highest is None or station_values(listed)[0] < highest
    return [*rows, listed] if lowers or UNATTENDED in stated else rows


def station_speeds(book: Book, route: Route, stated: Collection[str] = ()) -> list[StationSpeed]:
    """In running order. At a junction, the rows for the lines that the route arrives and leaves on."""
    found = []
    for index, place in enumerate(route.places):
        lines = [step.line for step in route.steps[max(index - 1, 0) : index + 1]]
        here = [row for row in speeds_at(book, place, stated) if row.line in ("", *lines)]
        found += sorted(here, key=lambda row: lines.index(row.line) if row.line else -1)
    return found
