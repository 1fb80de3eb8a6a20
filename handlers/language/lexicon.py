"""One book's names, as people type them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Final

from rapidfuzz import process
from rapidfuzz.distance import OSA

from handlers.language.tokens import Token, keys, tokenize
from knowledge.books.book import Book
from knowledge.books.finding.indexing import printed_words
from knowledge.books.finding.words import stem, word_lists


class Doubt(IntEnum):
    """How far a match is from what was typed. A reading's doubts add up, and the least doubtful book wins."""

    NONE = 0
    DOTS = 1
    SLIP = 3
    # Close, but too short or too far off to accept unasked.
    GUESS = 7
    UNKNOWN = 10


@dataclass(frozen=True)
class Match:
    names: tuple[str, ...]
    length: int
    doubt: Doubt


def slips_allowed(word: str) -> int:
    return 2 if len(word) >= 9 else 1 if len(word) >= 4 else 0


def near(word: str, among: Sequence[str], slips: int) -> list[tuple[str, int]]:
    """Nearest first."""
    found = process.extract(word, among, scorer=OSA.distance, score_cutoff=slips, limit=6)
    return [(spelling, int(distance)) for spelling, distance, _ in found]


class Names:
    def __init__(self, *tiers: Iterable[tuple[str, str]]) -> None:
        """Each tier pairs spellings with names. A spelling in an earlier tier hides it in later ones."""
        self._exact: dict[tuple[str, ...], list[str]] = {}
        self._dotless: dict[tuple[str, ...], list[str]] = {}
        self.written: set[str] = set()
        for tier in tiers:
            taken = set(self._exact)
            for spelling, name in tier:
                tokens = tokenize(spelling)
                exact = tuple(token.text.lower() for token in tokens)
                if tokens and exact not in taken:
                    self.written.add(spelling)
                    self._exact.setdefault(exact, []).append(name)
                    self._dotless.setdefault(tuple(token.key for token in tokens), []).append(name)
        self._longest = max(map(len, self._exact), default=0)
        self._openings = {key[0] for key in self._dotless if key}
        self._joined: dict[str, list[str]] = {}
        for key, names in self._dotless.items():
            self._joined.setdefault("".join(key), []).extend(names)
        self._spellings = [spelling for spelling in self._joined if len(spelling) >= 4]

    def at(self, tokens: Sequence[Token], index: int) -> Match | None:
        """The longest name that starts at a token."""
        if index >= len(tokens) or tokens[index].key not in self._openings:
            return None
        for length in range(min(self._longest, len(tokens) - index), 0, -1):
            run = tokens[index : index + length]
            if names := self._exact.get(tuple(token.text.lower() for token in run)):
                return Match(tuple(dict.fromkeys(names)), length, Doubt.NONE)
            if names := self._dotless.get(tuple(token.key for token in run)):
                return Match(tuple(dict.fromkeys(names)), length, Doubt.DOTS)
        return None

    def _named(self, spellings: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for spelling in spellings for name in self._joined[spelling]))

    def slipped(self, run: Sequence[Token]) -> tuple[Match, int] | None:
        """The names that these words may be a slip for, and the number of slips."""
        word = "".join(token.key for token in run)
        found = near(word, self._spellings, slips_allowed(word))
        if not found:
            return None
        slips = found[0][1]
        names = self._named(spelling for spelling, distance in found if distance == slips)
        # One letter turns a short name into another town: Mora, Nora. Swapped letters do not.
        risky = len(word) <= 4 and slips and sorted(word) != sorted(found[0][0])
        return Match(names, len(run), Doubt.GUESS if risky else Doubt.SLIP), slips

    def suggestions(self, written: str) -> tuple[str, ...]:
        word = "".join(keys(written))
        begun = [spelling for spelling in self._spellings if len(word) >= 3 and spelling.startswith(word)]
        close = near(word, list(self._joined), 1 if len(word) < 6 else len(word) // 3) if len(word) > 2 else []
        return self._named([*begun, *(spelling for spelling, _ in close)])[:4]


_LINE_WORDS: Final = ("linjen", "banan", "slinjen", "sbanan")


@dataclass(frozen=True)
class Lexicon:
    places: Names
    engines: Names
    lines: Names
    # Whether the book's prose, or everyday speech, has this word.
    is_word: Callable[[str], bool]


def _is_word(book: Book, word: str) -> bool:
    """A capital says that an everyday word is meant as a name."""
    return word in word_lists().empty or word_lists().knows(stem(word)) or word.lower() in book.derived(printed_words)


def lexicon(book: Book) -> Lexicon:
    places, engines = book.places.values(), book.engines.values()
    return Lexicon(
        Names(
            [(spelling, place.name) for place in places for spelling in (place.name, place.signature)],
            [(alias, place.name) for place in places for alias in place.aliases],
            [(re.sub(r"\s*\(.*\)$", "", place.name), place.name) for place in places],
        ),
        Names(
            [(engine.name, engine.name) for engine in engines],
            [(alias, engine.name) for engine in engines for alias in engine.aliases],
        ),
        Names(
            [
                (stops[end].place + word, line)
                for line, stops in book.network.lines.items()
                for end in (0, -1)
                for word in _LINE_WORDS
            ]
        ),
        partial(_is_word, book),
    )
