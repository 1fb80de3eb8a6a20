"""A large book's tables and indexes take seconds to make, so a server makes them before any message needs them."""

import asyncio
from contextlib import suppress
from typing import Final

from handlers.language.lexicon import lexicon
from knowledge.books.book import Book
from knowledge.books.finding.indexing import printed_words
from knowledge.books.lookups.conflicts import conflicts, running_days
from knowledge.books.lookups.meets import long_legs
from knowledge.books.lookups.spans import touching
from knowledge.books.lookups.stations import line_ends, meeting_stations
from knowledge.books.lookups.timetable import Calls, by_minute, first_calls
from knowledge.books.lookups.train_names import has_trains
from knowledge.books.models import TABLES
from knowledge.books.models.timetable import Call
from knowledge.workers import BOOKS, WorkerError, in_thread

# Over all its tables. No question about a smaller book takes long.
_LARGE_ROWS: Final = 2000
_LARGE_PLACES: Final = 100


def is_large(book: Book) -> bool:
    return book.is_own and (len(book.places) > _LARGE_PLACES or book.derived(_rows) > _LARGE_ROWS)


def _rows(book: Book) -> int:
    return sum(len(book.rows(model)) for model in TABLES.values())


def _index(book: Book) -> None:
    for build in (lexicon, printed_words, Calls, by_minute, first_calls, running_days, long_legs):
        book.derived(build)
    for model in set(TABLES.values()) - {Call}:
        touching(book, model, ())
    has_trains(book)
    line_ends(book)
    meeting_stations(book, tuple(book.places))


def _searched(book: Book) -> Book:
    conflicts(book)
    return book


async def _search_in_child(book: Book) -> None:
    """It takes much memory for a while. If it fails, it is left to whoever asks for the conflicts."""
    with suppress(WorkerError):
        book.adopt(await BOOKS.run(_searched, book))


async def prepare(book: Book) -> None:
    """For an imported book, before it goes on the shelf."""
    if await in_thread(is_large, book):
        await asyncio.gather(_search_in_child(book), in_thread(_index, book))
