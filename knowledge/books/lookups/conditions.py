"""The circumstances that a question states, and the rows that they bring in."""

from collections.abc import Collection, Iterable, Sequence
from typing import Final

from knowledge.books.book import Book
from knowledge.books.models.speeds import Condition

# These choose among the rows of the station tables, so every book has them.
UNATTENDED: Final = "obevakad"
ATTENDED: Final = "bevakad"
ENTRY: Final = "infartsväxlarna"
BUILT_IN: Final = (UNATTENDED, ATTENDED, ENTRY)
# What a track among a place's `side_tracks` states.
SIDE_ROUTE: Final = "sidotågväg"


def _by_name(book: Book) -> dict[str, list[Condition]]:
    found: dict[str, list[Condition]] = {}
    for row in book.rows(Condition):
        found.setdefault(row.name, []).append(row)
    return found


def named(name: str, book: Book, rulebook: Book | None) -> list[Condition]:
    own = book.derived(_by_name).get(name, [])
    return own if own or rulebook is None else rulebook.derived(_by_name).get(name, [])


def is_premise(name: str, book: Book, rulebook: Book | None = None) -> bool:
    """Whether it sets no limit by itself. One that the books do not have may set any."""
    rows = named(name, book, rulebook)
    return name in BUILT_IN or (bool(rows) and not any(row.kmh or row.max_axles for row in rows))


def _kinds(book: Book, engines: Iterable[str]) -> set[str | None]:
    return {book.engines[engine].kind for engine in engines}


def applying(rows: Iterable[Condition], book: Book, places: Sequence[str], engines: Sequence[str]) -> list[Condition]:
    """With no place or engine given, it may be any of the book's."""
    kinds = _kinds(book, engines or book.engines)
    fitting = [row for row in rows if not (row.kinds and kinds) or kinds & set(row.kinds)]
    local = [row for row in fitting if row.places and (not places or set(places) & set(row.places))]
    return local if local and len(places) == 1 else [*(row for row in fitting if not row.places), *local]


def for_engines(book: Book, rulebook: Book | None, engines: Sequence[str]) -> list[Condition]:
    """The rows that are made for these engines' kind, stated or not."""
    names = dict.fromkeys(name for each in (book, rulebook) if each for name in each.derived(_by_name))
    kinds = _kinds(book, engines)
    return [row for name in names for row in named(name, book, rulebook) if kinds & set(row.kinds)]


def is_met(condition: str, stated: Collection[str]) -> bool:
    """For the `condition` of another table, which may name several premises."""
    return all(part in stated for part in condition.split(" och "))
