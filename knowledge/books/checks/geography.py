"""Distances, gradients and km posts agree with each other."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.spans import KM_MARGIN, span, touching
from knowledge.books.models.geography import Ascent, Distance, Gradient, LineStop
from knowledge.books.models.row import OnStretch, Quality
from knowledge.books.models.speeds import LineSpeed, Restriction


def check(book: Book) -> Iterator[Problem]:
    yield from _km_posts(book)
    yield from _distances(book)
    yield from _ascents(book)
    for row in book.rows(Restriction):
        yield from _restriction(book, row)
    yield from _overlaps(book, book.rows(Gradient), directed=True)
    for _, rows in groupby(sorted(book.rows(LineSpeed), key=lambda row: row.engine), key=lambda row: row.engine):
        yield from _overlaps(book, list(rows), directed=False)


def _km_posts(book: Book) -> Iterator[Problem]:
    for line, stops in groupby(sorted(book.rows(LineStop), key=lambda row: row.line), key=lambda row: row.line):
        known = [(row.km, row) for row in stops if row.km is not None]
        for (before, _), (km, row) in pairwise(known):
            if km != before and (km > before) != (known[-1][0] > known[0][0]):
                yield Problem.at(row, f"km {km} bryter ordningen på {line}; dela linjen där räkningen börjar om")


def _distances(book: Book) -> Iterator[Problem]:
    known: dict[frozenset[str], Distance] = {}
    for row in book.rows(Distance):
        if row.distance_km is None:
            continue
        back = known.setdefault(frozenset((row.start, row.end)), row)
        if back.distance_km != row.distance_km:
            yield Problem.at(
                row,
                f"{row.start}—{row.end} är {row.distance_km} km men {back.distance_km} km åt andra hållet",
            )
    yield from _overlaps(book, list(known.values()), directed=False)


def _ascents(book: Book) -> Iterator[Problem]:
    for row in book.rows(Ascent):
        back = span(book, row.end, row.start)
        descents = [
            other.descent_permille
            for other in touching(book, Gradient, back.places)
            if back.shared(span(book, other.start, other.end), directed=True)
        ]
        known = [descent for descent in descents if descent is not None]
        if known and len(known) == len(descents) and row.ascent_permille not in (None, max(known)):
            yield Problem.at(
                row,
                f"stigningen {row.ascent_permille} ‰ är inte lika med lutningen {max(known)} ‰ åt andra hållet",
            )


def _restriction(book: Book, row: Restriction) -> Iterator[Problem]:
    if row.start_km is None or (end_km := row.last_km) is None:
        return
    if row.end_km is not None and row.length_m not in (None, length := int((end_km - row.start_km) * 1000)):
        yield Problem.at(row, f"längden {row.length_m} m stämmer inte med kilometertalen, som ger {length} m")
    steps = span(book, row.start, row.end).steps if row.end else book.network.steps_from(row.start)
    bounds = [book.network.km_bounds(step) for step in steps]
    kms = [km for pair in bounds if pair for km in pair]
    if kms and all(bounds) and (row.start_km < min(kms) - KM_MARGIN or end_km > max(kms) + KM_MARGIN):
        where = "—".join(row.place_names())
        yield Problem.at(row, f"km {row.start_km}–{end_km} ligger inte på {where} (km {min(kms)}–{max(kms)})")


def _overlaps(book: Book, rows: Sequence[OnStretch], *, directed: bool) -> Iterator[Problem]:
    taken: dict[tuple[str, ...], OnStretch] = {}
    for row in rows:
        if row.quality is Quality.UNREADABLE:
            continue
        for step in span(book, row.start, row.end).steps:
            pair = (step.start, step.end) if directed else tuple(sorted((step.start, step.end)))
            if taken.setdefault(pair, row) is not row:
                yield Problem.at(row, f"{step.start}—{step.end} täcks redan av rad {taken[pair].row_number}")
                break
