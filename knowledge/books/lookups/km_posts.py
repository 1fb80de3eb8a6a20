"""Where on the lines a km post lies."""

from decimal import Decimal
from itertools import pairwise

from knowledge.books.book import Book
from knowledge.books.lookups.spans import KM_MARGIN
from knowledge.core.network import Step


def _is_at(book: Book, step: Step, km: Decimal) -> bool | None:
    """A station is a yard, so a km post close to one lies on both sides of it. A model railway's are too close."""
    if (bounds := book.network.km_bounds(step)) is None:
        return None
    margin = min(KM_MARGIN, (bounds[1] - bounds[0]) / 4)
    return bounds[0] - margin <= km <= bounds[1] + margin


def holds_km(book: Book, places: tuple[str, ...], km: Decimal) -> bool | None:
    """None when the book cannot tell."""
    route = book.network.along(places)
    found = {_is_at(book, step, km) for step in (route.steps if route else ())}
    return True if True in found else None if None in found else False


def stretches_at(book: Book, km: Decimal) -> list[tuple[str, ...]]:
    """One for each line that has the km post."""
    found = []
    for line, stops in book.network.lines.items():
        steps = [Step(a.place, b.place, line, as_listed=True) for a, b in pairwise(stops)]
        if at := [index for index, step in enumerate(steps) if _is_at(book, step, km)]:
            found.append(tuple(stop.place for stop in stops[at[0] : at[-1] + 2]))
    return found
