"""Each thing stands once, and every name leads to it."""

from collections.abc import Collection, Iterable, Iterator

from rapidfuzz import process

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.spans import span
from knowledge.books.models import TABLES
from knowledge.books.models.brakes import AxleCell, GradientRatio, WeightCell
from knowledge.books.models.geography import Place
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Lineside, OnStretch, Row
from knowledge.books.models.timetable import Call
from knowledge.books.swedish import COLUMN_NAMES


def check(book: Book, unread: Iterable[Row] = ()) -> Iterator[Problem]:
    for model in TABLES.values():
        rows = book.rows(model)
        yield from _duplicates(rows if model.key else ())
        # A call names nothing but its place, and there may be half a million.
        for row in (call for call in book.rows(Call) if call.place not in book.places) if model is Call else rows:
            yield from _names(book, row)
    spellings = {name.casefold() for place in book.rows(Place) for name in (place.name, place.signature)}
    for row in unread:
        strange = (name for name in row.place_names() if name.casefold() not in spellings)
        yield from _unknown(row, strange, book.places, "places.csv")
    yield from _signatures(book)
    for model, method in ((WeightCell, "weight"), (AxleCell, "axles")):
        if book.rows(model) and book.manifest.brakes.method != method:
            yield Problem("book.toml", f'{model.table}.csv kräver brakes.method = "{method}"')


def _duplicates(rows: Iterable[Row]) -> Iterator[Problem]:
    seen: dict[tuple[str, ...], Row] = {}
    for row in rows:
        key = tuple(str(getattr(row, column)).casefold() for column in row.key)
        if seen.setdefault(key, row) is not row:
            yield Problem.at(
                row, f"har samma {', '.join(COLUMN_NAMES[column] for column in row.key)} som rad {seen[key].row_number}"
            )


def _unknown(row: Row, names: Iterable[str], known: Collection[str], where: str) -> Iterator[Problem]:
    for name in names:
        if name and name not in known:
            hint = "".join(
                f"; menas ”{close[0]}”?" for close in process.extract(name, list(known), limit=1, score_cutoff=75)
            )
            column = next(
                (key for key, value in row if name == value or (isinstance(value, tuple) and name in value)), None
            )
            yield Problem.at(row, f"”{name}” finns inte i {where}{hint}", column)


def _titles(book: Book) -> set[str]:
    return {rule.title for rule in book.rows(Rule)}


def _names(book: Book, row: Row) -> Iterator[Problem]:
    unknown_places = list(_unknown(row, row.place_names(), book.places, "places.csv"))
    yield from unknown_places
    cells = vars(row)
    yield from _unknown(row, [cells.get("engine", "")], book.engines, "engines.csv")
    yield from _unknown(row, [cells.get("line", ""), *cells.get("lines", ())], book.network.lines, "lines.csv")
    if isinstance(row, GradientRatio):
        yield from _unknown(row, [row.chart], [chart.name for chart in book.manifest.brakes.charts], "brakes.charts")
    if isinstance(row, Rule):
        yield from _unknown(row, [row.scope], [scope.name for scope in book.manifest.scopes], "scopes")
        yield from _unknown(row, [row.replaces], book.derived(_titles), "rules.csv")
    end = row.end if isinstance(row, OnStretch | Lineside) and not unknown_places else None
    if isinstance(row, OnStretch | Lineside) and end and not span(book, row.start, end).steps:
        yield Problem.at(row, f"ingen linje i lines.csv går mellan {row.start} och {row.end}")


def _signatures(book: Book) -> Iterator[Problem]:
    """A book may print one signature for two places, but never on one line, and never unremarked."""
    seen: dict[str, Place] = {}
    for place in book.rows(Place):
        first = seen.setdefault(place.signature.casefold(), place)
        if not place.signature or first is place:
            continue
        same_line = set(book.network.lines_at(first.name)) & set(book.network.lines_at(place.name))
        if same_line or not (place.note and first.note):
            yield Problem.at(
                place,
                f"signaturen {place.signature} hör redan till {first.name}; "
                "bara platser på olika linjer får dela signatur, och då med förklaring i note på båda",
            )
