"""The circumstances that a question states, and the rows that they bring in."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Final

from knowledge.books.book import Book
from knowledge.books.models.prose import Rule
from knowledge.books.models.speeds import Condition

# These choose among the rows of the station tables, so every book has them.
UNATTENDED: Final = "obevakad"
ATTENDED: Final = "bevakad"
ENTRY: Final = "infartsväxlarna"
BUILT_IN: Final = (UNATTENDED, ATTENDED, ENTRY)
# What a track among a place's `side_tracks` states.
SIDE_ROUTE: Final = "sidotågväg"
# Traffic goes by these two, whatever a railway calls them.
ASSISTANCE: Final = "hjälptåg"
BACKING: Final = "backning"
_WORDED: Final = {
    ASSISTANCE: r"hjälp(?:tåg|lok|fordon)\w*",
    BACKING: r"back(?:as|ande|ning\w*)|(?-i:backa)|(?<=som )backar",
}
_SPEED: Final = re.compile(r"(?<![\w,.+])([1-9][0-9]{0,2}) ?(?:km ?/ ?[ht]|kmh|(?:km|kilometer) (?:i|per) tim)")
_CLAUSE_END: Final = re.compile(r", | och ")
_SENTENCE_END: Final = re.compile(r"(?<=[.!;])\s+(?=[^\W\d])|\n")


def _by_name(book: Book) -> dict[str, list[Condition]]:
    found: dict[str, list[Condition]] = {}
    for row in book.rows(Condition):
        found.setdefault(row.name.casefold(), []).append(row)
    return found


def _mention(name: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{_WORDED.get(name) or re.escape(name)})\b", re.IGNORECASE)


def _in_tables(book: Book, name: str) -> list[Condition]:
    by_name = book.derived(_by_name)
    if name in by_name or name not in _WORDED or not book.is_own:
        return by_name.get(name, [])
    return [row for row in book.rows(Condition) if _mention(name).search(row.name)]


def _in_rules(book: Book, name: str) -> Iterator[Condition]:
    """Yield the lowest speed of each sentence on it: one that names it, or else any under a title that does."""
    mention, other = _mention(name), re.compile("|".join(_WORDED.values()), re.IGNORECASE)
    for rule in book.rows(Rule):
        with_speed = [each for each in _SENTENCE_END.split(rule.text) if _SPEED.search(each.lower())]
        about = list(filter(mention.search, with_speed)) or (with_speed if mention.search(rule.title) else [])
        for sentence in about:
            # In "backning 5 km/h, hjälptåg 20 km/h" each has its own.
            clauses = [each for each in _CLAUSE_END.split(sentence) if mention.search(each) or not other.search(each)]
            speeds = _SPEED.findall(" ".join(clauses).lower()) or _SPEED.findall(sentence.lower())
            kmh = min(400, *map(int, speeds))
            yield Condition(name=name, places=rule.places, kmh=kmh, remark=sentence, source=rule.source or rule.title)


def _own(book: Book, name: str) -> tuple[list[Condition], list[Condition]]:
    """Return its rows in the table, and those read out of an imported book's rules."""
    return _in_tables(book, name), list(_in_rules(book, name)) if book.is_own and name not in BUILT_IN else []


def _lowest(rows: Iterable[Condition]) -> int:
    return min((row.kmh for row in rows if isinstance(row.kmh, int) and not row.places), default=1000)


def named(name: str, book: Book, rulebook: Book | None) -> list[Condition]:
    """Return the rows that hold: the book's own, and the rulebook's where it has none.

    A figure that is read out of a sentence may be misread, so it only lowers what a table gives.
    """
    rows, in_words = book.derived(_own, name.casefold())
    is_local = book.is_own and all(row.places for row in rows)
    if rulebook and rulebook.id != book.id and (not rows or is_local):
        rows = [*rows, *named(name, rulebook, None)]
    lower = [row for row in in_words if isinstance(row.kmh, int) and row.kmh <= _lowest(rows)]
    if any(not row.places for row in lower):
        rows = [row for row in rows if row.places or row.max_axles or row.max_wagons or isinstance(row.kmh, str)]
    return [*lower, *rows]


def overruling(book: Book, rulebook: Book | None, text: str) -> list[Condition]:
    """Return the speeds that hold in the book for the conditions that another book's text is about."""
    names = [name for name in dict.fromkeys((*_WORDED, *book.derived(_by_name))) if _mention(name).search(text)]
    return list(dict.fromkeys(row for name in names for row in named(name, book, rulebook) if isinstance(row.kmh, int)))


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
