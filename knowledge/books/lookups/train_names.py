"""The timetable's trains, by every name and number that they go by."""

import re
from collections.abc import Iterator

from knowledge.books.book import Book
from knowledge.books.models.long_tables import column
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.models.train_names import number_in, train_spelling
from knowledge.books.search import fold


def _shortened(name: str) -> Iterator[str]:
    """Each of two names joined by a slash; and each up to its number, from its number, and as the number alone."""
    for part in name.split("/"):
        yield part
        if number := number_in(part):
            *_, found = re.finditer(rf"(?<![0-9])0*{number}(?![0-9])", part)
            yield from (part[: found.end()], part[found.start() :], found[0])


def _index(book: Book) -> dict[str, tuple[str, ...]]:
    rows = book.rows(PlannedTrain)
    names = [str(key) for key in dict.fromkeys(column(rows, "train") + column(book.rows(Call), "train"))]
    tiers = (
        [(name, name) for name in names],
        [(fold(name), name) for name in names],
        [(fold(row.name), str(row.train)) for row in rows],
        [(fold(short), name) for name in names if not name.isdigit() for short in _shortened(name)],
    )
    index: dict[str, tuple[str, ...]] = {}
    # A spelling in an earlier tier hides it in later ones.
    for tier in tiers:
        found: dict[str, dict[str, None]] = {}
        for written, name in tier:
            found.setdefault(train_spelling(written), {})[name] = None
        index = {key: tuple(meant) for key, meant in found.items() if key} | index
    return index


def train_letters(book: Book) -> dict[str, str]:
    """The "Rb" of "Rb 7", by its lower case. A single letter may be anything."""
    names = (name for names in book.derived(_index).values() for name in names)
    return {found[1].casefold(): found[1] for name in names if (found := re.fullmatch(r"([^\W\d]{2,4}) [0-9]+", name))}


def has_trains(book: Book) -> bool:
    return bool(book.derived(_index))


def trains_called(book: Book, text: str) -> tuple[str, ...]:
    """The names of the trains that the text may mean. A train's own name means that train alone."""
    index = book.derived(_index)
    return index.get(train_spelling(text)) or index.get(train_spelling(fold(text)), ())
