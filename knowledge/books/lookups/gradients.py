"""Descents and ascents along a route."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from knowledge.books.book import Book
from knowledge.books.lookups.spans import legs, span, touching
from knowledge.books.models.geography import Ascent, Gradient
from knowledge.books.models.row import Row
from knowledge.core.network import Route


def _steepest(values: Iterable[Decimal | None]) -> Decimal | None:
    """Unknown as soon as one part is."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return max(known) if known and len(known) == len(listed) else None


@dataclass(frozen=True)
class Slope:
    """One gradient section in the running direction. `route` is None for a gradient given by itself."""

    route: Route | None
    descent_permille: Decimal | None
    ascent_permille: Decimal | None
    rows: tuple[Row, ...] = ()

    @classmethod
    def steepest(cls, route: Route, parts: Sequence["Slope"]) -> "Slope":
        return cls(
            route,
            _steepest(part.descent_permille for part in parts),
            _steepest(part.ascent_permille for part in parts),
            tuple(row for part in parts for row in part.rows),
        )


def _by_step(book: Book) -> dict[tuple[str, str], list[Gradient | Ascent]]:
    """For each step, the rows that tell how steeply it climbs: the other direction's descent comes first."""
    found: dict[tuple[str, str], list[Gradient | Ascent]] = {}
    for descent in book.rows(Gradient):
        for step in span(book, descent.start, descent.end).steps:
            found.setdefault((step.end, step.start), []).append(descent)
    for ascent in book.rows(Ascent):
        for step in span(book, ascent.start, ascent.end).steps:
            found.setdefault((step.start, step.end), []).append(ascent)
    return found


def _climb(row: Gradient | Ascent) -> Decimal | None:
    return row.descent_permille if isinstance(row, Gradient) else row.ascent_permille


def slopes(book: Book, route: Route) -> list[Slope]:
    climbs = book.derived(_by_step)
    found = []
    for leg in legs(book, route, touching(book, Gradient, route.places), directed=True):
        up, listed = [], []
        for step in leg.route.steps:
            rows = climbs.get((step.start, step.end), [])
            up.append(next((row for row in rows if _climb(row) is not None), rows[0] if rows else None))
            listed += [row for row in rows if isinstance(row, Ascent) and row.ascent_permille is not None]
        descent = _steepest(row.descent_permille for row in leg.rows)
        ascent = _steepest(_climb(row) if row else None for row in up)
        found.append(Slope(leg.route, descent, ascent, (*leg.rows, *filter(None, up), *listed)))
    return found
