"""A book with the day's extra trains in its timetable."""

from collections.abc import Sequence
from itertools import compress

from knowledge.books.book import Book
from knowledge.books.models.long_tables import LazyRows, column
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call


def extra_calls(book: Book) -> list[Call]:
    """Return the calls that `with_extra_calls` has added to the book."""
    return book.derived(_added)


def _added(_: Book) -> list[Call]:
    return []


def _latest(_: Book) -> list[Book]:
    return []


def _joined(calls: Sequence[Call], extra: Sequence[Call]) -> Sequence[Call]:
    """A column at a time, so that no row of a long timetable is made."""
    replaced = {call.train for call in extra}
    kept = [train not in replaced for train in column(calls, "train")]
    return LazyRows(
        Call, {name: [*compress(column(calls, name), kept), *column(extra, name)] for name in Call.columns()}
    )


def with_extra_calls(book: Book, extra: Sequence[Call]) -> Book:
    """An extra train replaces the book's own of the same name. The result is kept, with its indexes, until the next."""
    if not extra:
        return book
    latest = book.derived(_latest)
    if latest and extra_calls(latest[0]) == list(extra):
        return latest[0]

    def load(model: type[Row]) -> Sequence[Row]:
        return _joined(book.rows(Call), extra) if model is Call else book.rows(model)

    today = Book(book.id, book.manifest, load)
    today.is_own, today.stored, today.view = book.is_own, book.stored, book.view
    extra_calls(today).extend(extra)
    latest[:] = [today]
    return today
