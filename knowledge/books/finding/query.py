"""A question's words, each with the stems that may stand for it in a book."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Final

from knowledge.books.finding.words import cuts, root, stem, word_lists, words_of

_MOST_WORDS: Final = 24
_LONGEST_PHRASE: Final = 3
_ROOT, _SAME, _CLOSE = 0.85, 0.9, 0.6


class Sort(Enum):
    TELLING = auto()
    LIGHT = auto()
    NUMBER = auto()
    PLACE = auto()


@dataclass(frozen=True)
class Sought:
    """A word, or a listed phrase such as "ur bruk"."""

    words: tuple[str, ...]
    sort: Sort
    # The stem that it is taken to be a slip for.
    read_as: str = ""

    @property
    def stem(self) -> str:
        return self.read_as or " ".join(map(stem, self.words))

    @property
    def halves(self) -> list[tuple[str, str]]:
        """The stems of each pair of words that it may be made of."""
        if self.sort is not Sort.TELLING or len(self.words) > 1:
            return []
        empty = word_lists().empty
        return [(stem(head), stem(tail)) for head, tail in cuts(self.words[0]) if not {head, tail} & empty]

    def forms(self) -> dict[str, float]:
        if self.sort in (Sort.PLACE, Sort.NUMBER):
            return {self.stem: 1}
        if len(self.words) == 1:
            return forms_of(self.stem)
        # The book may well use the phrase itself.
        own = {stem(word): _CLOSE for word in self.words if _sort(word, ()) is Sort.TELLING}
        return own | forms_of(self.stem)

    def all_forms(self) -> Iterator[str]:
        yield from self.forms()
        for half in (half for halves in self.halves for half in halves):
            yield from forms_of(half)


def forms_of(word_stem: str) -> dict[str, float]:
    """What to look for, and how well each would stand for the word."""
    lists = word_lists()
    listed = word_stem if word_stem in lists.same else root(word_stem)
    return {
        **dict.fromkeys(lists.close.get(listed, ()), _CLOSE),
        root(word_stem): _ROOT,
        **dict.fromkeys(lists.same.get(listed, ()), _SAME),
        word_stem: 1,
    }


def _sort(word: str, places: Collection[str]) -> Sort | None:
    lists = word_lists()
    if word in lists.empty:
        return None
    if word.isdigit():
        return Sort.NUMBER
    if len(word) == 1 or (stem(word) in lists.light and word not in places):
        return Sort.LIGHT
    return Sort.PLACE if word in places else Sort.TELLING


def _phrase(words: list[str], listed: Mapping[str, object]) -> tuple[str, ...]:
    runs = (words[:length] for length in range(len(words), 1, -1))
    return next((tuple(run) for run in runs if " ".join(map(stem, run)) in listed), ())


def sought(question: str, places: Collection[str] = ()) -> list[Sought]:
    """`places` are the names that the question is known to hold."""
    words, named = words_of(question), set(words_of(" ".join(places)))
    found: dict[str, Sought] = {}
    while words and len(found) < _MOST_WORDS:
        phrase = _phrase(words[:_LONGEST_PHRASE], word_lists().same)
        if phrase:
            each = Sought(phrase, Sort.TELLING)
            found.setdefault(each.stem, each)
        # The words of a phrase count by themselves too: "lok" in "byta lok".
        if sort := _sort(words[0], named):
            found.setdefault(stem(words[0]), Sought((words[0],), sort))
        words = words[1:]
    return list(found.values())
