"""Which rows of a table lie on a route, in running order."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby, pairwise
from typing import Final, Generic, TypeVar

from knowledge.books.book import Book
from knowledge.books.models.row import Lineside, OnStretch, Row
from knowledge.books.models.timetable import DoubleTrack
from knowledge.core.network import Route, Step

R = TypeVar("R", bound=Row)
S = TypeVar("S", bound=OnStretch)
L = TypeVar("L", bound=Lineside)

# A place is a point in the tables but a yard on the ground, and its km is summed from rounded distances.
KM_MARGIN: Final = Decimal("0.6")


def span(book: Book, start: str, end: str) -> Route:
    """The route of a table row. The book's check has made sure that there is one."""
    return book.network.route(start, end) or Route(start, ())


def _by_place(book: Book, model: type[Row]) -> dict[str, list[int]]:
    index: dict[str, list[int]] = {}
    for number, row in enumerate(book.rows(model)):
        along = span(book, row.start, row.end).places if isinstance(row, OnStretch | Lineside) and row.end else ()
        for place in {*row.place_names(), *along}:
            index.setdefault(place, []).append(number)
    return index


def touching(book: Book, model: type[R], places: Iterable[str]) -> list[R]:
    """Return the rows that name any of the places or run past them, in the table's order."""
    index, rows = book.derived(_by_place, model), book.rows(model)
    return [rows[number] for number in sorted({n for place in places for n in index.get(place, ())})]


@dataclass(frozen=True)
class Leg(Generic[S]):
    """A part of a route over which the same rows apply. No rows means that the table is silent there."""

    route: Route
    rows: tuple[S, ...]


def legs(book: Book, route: Route, rows: Iterable[S], *, directed: bool) -> list[Leg[S]]:
    covering: list[list[S]] = [[] for _ in route.steps]
    by_stretch: dict[tuple[str, str], list[S]] = {}
    for row in rows:
        by_stretch.setdefault((row.start, row.end), []).append(row)
    for stretch, on_stretch in by_stretch.items():
        for index in route.shared(span(book, *stretch), directed=directed):
            covering[index] += on_stretch
    found = []
    for applying, group in groupby(zip(route.steps, covering, strict=True), key=lambda pair: pair[1]):
        steps = tuple(step for step, _ in group)
        found.append(Leg(Route(steps[0].start, steps), tuple(applying)))
    return found


@dataclass(frozen=True)
class Passed(Generic[L]):
    row: L
    step: Step
    # False when the row may lie just outside the route, at an end whose position is not exact.
    certain: bool = True


def _km_range(row: Lineside) -> tuple[Decimal, Decimal] | None:
    posts = [getattr(row, column, None) for column in ("start_km", "end_km", "km")]
    known = [post for post in posts if post is not None]
    return (min(known), max(known)) if known else None


def _on_part(book: Book, row: L, steps: list[Step]) -> Passed[L] | None:
    """Place a row whose section the route runs only a part of, by its km posts. In doubt it is included."""
    posts = _km_range(row)
    doubtful = None
    for step in steps:
        bounds = book.network.km_bounds(step)
        if posts is None or bounds is None:
            doubtful = doubtful or Passed(row, step, certain=False)
        elif posts[0] < bounds[1] + KM_MARGIN and posts[1] > bounds[0] - KM_MARGIN:
            placed = all(book.network.km(step.line, place) is not None for place in (steps[0].start, steps[-1].end))
            if placed and posts[0] <= bounds[1] and posts[1] >= bounds[0]:
                return Passed(row, step)
            doubtful = doubtful or Passed(row, step, certain=False)
    return doubtful


def passed(book: Book, route: Route, rows: Iterable[L]) -> list[Passed[L]]:
    """The lineside rows that a train meets on a route, in running order."""
    order = {place: index for index, place in enumerate(route.places)}
    found: list[Passed[L]] = []
    for row in rows:
        if not row.end:
            if row.start in order:
                found.append(Passed(row, _step_at(book, route, order[row.start], row)))
            continue
        section = span(book, row.start, row.end)
        steps = [route.steps[index] for index in route.shared(section, directed=False)]
        if len(steps) == len(section.steps):
            found.append(Passed(row, steps[0]))
        elif steps and (hit := _on_part(book, row, steps)):
            found.append(hit)
    return _running_order(book, route, found)


def _step_at(book: Book, route: Route, index: int, row: Lineside) -> Step:
    """Return the step into or out of a place whose km series a row there is counted in."""
    posts = _km_range(row)

    def off(step: Step) -> Decimal:
        km = book.network.km(step.line, row.start)
        return abs(km - posts[0]) if posts and km is not None else Decimal(0)

    return min(route.steps[max(index - 1, 0) : index + 1], key=off)


def _running_order(book: Book, route: Route, found: list[Passed[L]]) -> list[Passed[L]]:
    """Line by line; on each by km where the row has one, and else where its section begins."""
    position = {step: index for index, step in enumerate(route.steps)}
    ordered: list[Passed[L]] = []
    for line, group in groupby(route.steps, key=lambda step: step.line):
        steps = list(group)
        sign = 1 if book.network.km_rises(steps[0]) else -1
        here = [hit for hit in found if position[steps[0]] <= position[hit.step] <= position[steps[-1]]]
        here = here if steps[0].as_listed else here[::-1]
        kms = [_sort_km(book, line, hit, sign) for hit in here]
        if all(km is not None for km in kms):
            here = [hit for _, hit in sorted(zip(kms, here, strict=True), key=lambda pair: sign * (pair[0] or 0))]
        else:
            # A row without a position comes first in its section.
            keyed = [(position[hit.step], km is not None, sign * (km or 0)) for km, hit in zip(kms, here, strict=True)]
            here = [hit for _, hit in sorted(zip(keyed, here, strict=True), key=lambda pair: pair[0])]
        ordered += here
    return ordered


def _sort_km(book: Book, line: str, hit: Passed[L], sign: int) -> Decimal | None:
    if posts := _km_range(hit.row):
        return posts[0] if sign > 0 else posts[1]
    if (board_km := getattr(hit.row, "board_km", None)) is not None:
        return Decimal(board_km)
    return book.network.km(line, hit.step.start if hit.row.end else hit.row.start)


def double_track(book: Book) -> frozenset[tuple[str, str]]:
    """Return the steps from place to place that have double track, both ways round."""
    pairs = [pair for row in book.rows(DoubleTrack) for pair in pairwise(span(book, row.start, row.end).places)]
    return frozenset([*pairs, *((b, a) for a, b in pairs)])
