"""Bridges, viaducts and other things on the line, by the names that a book's restrictions give them."""

import re
from collections.abc import Iterable
from typing import Final

from handlers.language.tokens import keys
from knowledge.books.book import Book
from knowledge.books.finding.words import cuts, stem, word_lists, words_of
from knowledge.books.models.speeds import Restriction

_ENDING: Final = re.compile(r"(?:orna|arna|erna|en|et|an|or|ar|er|(?<=o)n|a|e)$")
# Small words, and those that every station has a thing for.
_COMMON: Final = frozenset(keys("över vid och från till växel växeln spår spåret tågväg tågvägen tågvägarna väg vägen"))


def _stem(key: str) -> str:
    return shorter if len(shorter := _ENDING.sub("", key)) >= 3 else key


def _names(book: Book) -> dict[Restriction, set[str]]:
    places = {key for name in book.places for key in keys(name)}
    return {
        row: {_stem(key) for key in keys(row.reason) if len(key) > 3 and key not in _COMMON and key not in places}
        for row in book.rows(Restriction)
    }


def feature_names(book: Book) -> set[str]:
    return set().union(*book.derived(_names).values())


def _fits(word: str, name: str) -> bool:
    """A svängbro is a bro, and "Armasjokibron" holds "Armasjoki". But any "…bron" is not the book's one bridge."""
    return name.endswith(word) or (len(name) > 5 and (word.startswith(name) or word.endswith(name)))


def _fit(word: str, names: Iterable[str]) -> int:
    return sum(min(len(name), len(word)) for name in names if _fits(word, name))


def _stems(words: str) -> list[str]:
    return [_stem(key) for key in keys(words) if len(key) >= 3 and key.isalpha() and key not in _COMMON]


def _as_in_book(words: str, book: Book) -> list[str]:
    """Return the stems that fit a name or, failing that, those of other words for the thing: a "myr" is a "mosse"."""

    def fitting(typed: str) -> list[str]:
        return [each for each in _stems(typed) if any(_fits(each, name) for name in book.derived(feature_names))]

    same = [other for word in words_of(words) for other in word_lists().same.get(stem(word), ()) if len(other) > 2]
    alike = [name for name in book.derived(feature_names) if stem(name) in same] if same else []
    # A "kanalbron" is a "bro" over a "kanal".
    parts = (list(map(_stem, cut)) for key in keys(words) if key.endswith("bron") for cut in cuts(key))
    both = next((pair for pair in parts if len(fitting(" ".join(pair))) == 2), [])
    return fitting(words) or fitting(" ".join(same)) or alike or both


def names_feature(word: str, book: Book) -> bool:
    return bool(_as_in_book(word, book))


def by_proper_name(words: str, book: Book) -> list[Restriction]:
    """Return the restrictions that the words name outright, as "Armasjoki" does, wherever they lie."""
    stems = _stems(words)

    def is_named(row: Restriction) -> bool:
        proper = {_stem(key) for word in row.reason.split()[1:] if word.istitle() for key in keys(word)}
        return any(each.startswith(name) for name in proper & book.derived(_names)[row] for each in stems)

    return list(filter(is_named, book.rows(Restriction)))


def best_named(words: str, book: Book, among: Iterable[Restriction]) -> list[Restriction]:
    stems = _as_in_book(words, book)
    fits = {row: sum(_fit(each, book.derived(_names)[row]) for each in stems) for row in among}
    best = max(fits.values(), default=0)
    return [row for row, fit in fits.items() if fit and fit == best]
