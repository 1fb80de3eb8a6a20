"""The brake tables follow the definition of bromstal, and never get easier as the case gets harder."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import TypeVar

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.models.brakes import AxleCell, GradientRatio, SectionRatio, WeightCell

Ratio = TypeVar("Ratio", GradientRatio, SectionRatio)


def check(book: Book) -> Iterator[Problem]:
    cells = book.rows(GradientRatio)
    yield from _never_falls(cells, lambda c: (c.chart, c.gradient_permille), lambda c: c.speed_kmh, "hastigheten")
    yield from _never_falls(cells, lambda c: (c.chart, c.speed_kmh), lambda c: c.gradient_permille, "lutningen")
    yield from _never_falls(book.rows(SectionRatio), lambda c: (c.start, c.end), lambda c: c.speed_kmh, "hastigheten")
    yield from _weights(book)
    yield from _axles(book)


def _never_falls(
    cells: Iterable[Ratio],
    series: Callable[[Ratio], Hashable],
    along: Callable[[Ratio], Decimal | int],
    what: str,
) -> Iterator[Problem]:
    runs: dict[Hashable, list[tuple[int, Ratio]]] = {}
    for cell in sorted(cells, key=along):
        if cell.brake_ratio is not None:
            runs.setdefault(series(cell), []).append((cell.brake_ratio, cell))
    for run in runs.values():
        for (before, _), (ratio, cell) in pairwise(run):
            if ratio < before:
                yield Problem.at(cell, f"bromstalet sjunker från {before} till {ratio} när {what} ökar")


def _weights(book: Book) -> Iterator[Problem]:
    for cell in book.rows(WeightCell):
        exact = Decimal(100 * cell.brake_force_t) / cell.brake_ratio
        if cell.weight_t is not None and abs(cell.weight_t - exact) > exact * Decimal("0.03"):
            yield Problem.at(cell, f"{cell.weight_t} ton avviker mer än 3 % från {exact:.0f} ton")


def _axles(book: Book) -> Iterator[Problem]:
    last = {cell.brake_ratio: cell for cell in sorted(book.rows(AxleCell), key=lambda cell: cell.brake_axles)}
    for cell in book.rows(AxleCell):
        exact = 100 * cell.brake_axles // cell.brake_ratio
        if cell.load_axles in (None, exact):
            continue
        before = 100 * (cell.brake_axles - 1) // cell.brake_ratio
        if not (cell is last[cell.brake_ratio] and before <= (cell.load_axles or 0) < exact):
            yield Problem.at(cell, f"{cell.load_axles} lastaxlar ska vara {exact}, eller radens tak i sista cellen")
