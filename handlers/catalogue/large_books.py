"""A large book's tables and indexes take seconds to make, so a server makes them before any message needs them."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from typing import Final

from handlers.language.features import feature_names
from handlers.language.lexicon import lexicon
from knowledge.books.book import Book
from knowledge.books.finding.indexing import printed_words
from knowledge.books.lookups.conflicts import conflicts, running_days
from knowledge.books.lookups.meets import long_legs
from knowledge.books.lookups.spans import touching
from knowledge.books.lookups.stations import meeting_stations
from knowledge.books.lookups.timetable import Calls, by_minute, first_calls
from knowledge.books.lookups.train_names import has_trains
from knowledge.books.models import TABLES
from knowledge.books.models.timetable import Call
from knowledge.books.store import Shelf
from knowledge.workers import BOOKS, WorkerError, in_thread

# Over all its tables. No question about a smaller book takes long.
_LARGE_ROWS: Final = 2000
_LARGE_PLACES: Final = 100


def is_large(book: Book) -> bool:
    return book.is_own and (len(book.places) > _LARGE_PLACES or book.derived(_rows) > _LARGE_ROWS)


def _rows(book: Book) -> int:
    return sum(len(book.rows(model)) for model in TABLES.values())


def _index(book: Book) -> None:
    for build in (lexicon, feature_names, printed_words, Calls, by_minute, first_calls, running_days, long_legs):
        book.derived(build)
    for model in set(TABLES.values()) - {Call}:
        touching(book, model, ())
    has_trains(book)
    meeting_stations(book, tuple(book.places))


def _searched(book: Book) -> Book:
    conflicts(book)
    return book


async def _search_in_child(book: Book, read: Book | None) -> None:
    """Find the conflicts, unless the book was just read and has them. A failed search is left to whoever asks."""
    with suppress(WorkerError):
        book.adopt(read or await BOOKS.run(_searched, book))


async def index_traffic(book: Book) -> None:
    """Make what it takes to carry traffic over to a book that is not yet on the shelf."""
    if await in_thread(is_large, book):
        await in_thread(book.derived, Calls)
        await in_thread(meeting_stations, book, tuple(book.places))


async def with_prepared(
    shelf: Shelf, book_id: str, version: int, files: Mapping[str, str], read: Book | None = None
) -> Shelf:
    """`Shelf.with_own` for a server: the book is compiled in a child, and indexed if it is large."""
    shelf = await shelf.with_own(book_id, version, files, read, worker=BOOKS)
    if await in_thread(is_large, book := shelf.books[book_id]):
        await asyncio.gather(_search_in_child(book, read), in_thread(_index, book))
    return shelf
