"""A question's words, each with the stems that may stand for it in a book."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Final

from knowledge.books.finding.words import cuts, root, stem, word_lists, words_of

_MOST_WORDS: Final = 24
_LONG: Final = 10
_LONGEST_PHRASE: Final = 3
_ROOT, _SAME, _CLOSE = 0.85, 0.9, 0.6
_ADVERB: Final = re.compile(r"...(?:ligen|ifrån|erut|rrut|vis|igt|stans)$|^(?:in|ut|upp|ned|ner|hem)åt$")
_ASKING: Final = re.compile(r"\b(?:hur|vad|vem|vilke[nt]|vilka|(?:var |när )?(?:får|kan|ska|måste) (?:jag|vi|man))\b")
_PRONOUNS: Final = frozenset(("jag", "vi", "man", "du", "han", "hon", "de", "någon"))
_AUXILIARIES: Final = frozenset(("att", "inte", "har", "blivit", "som", "är", "vara"))
_VERB_ENDING: Final = re.compile(r"(?:[^n]a|[ae]r|as|de|te|[ait]t|ad)$")


class Sort(Enum):
    TELLING = auto()
    LIGHT = auto()
    # Or a lone letter.
    NUMBER = auto()
    PLACE = auto()


@dataclass(frozen=True)
class Sought:
    """A word, or a listed phrase such as "ur bruk"."""

    words: tuple[str, ...]
    sort: Sort
    # The stem that it is taken to be a slip for.
    read_as: str = ""
    # People choose their verbs more freely than their nouns.
    is_verb: bool = False
    # Everyday talk that stands before the asking begins, or in a long question.
    is_aside: bool = False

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
    if word in places and len(word) > 1:
        return Sort.PLACE
    if word.isdigit() or len(word) == 1:
        return Sort.NUMBER
    is_manner = word in lists.manner and stem(word) not in lists.same
    return Sort.LIGHT if is_manner or stem(word) in lists.light or _ADVERB.search(word) else Sort.TELLING


def _phrase(words: Sequence[str], listed: Mapping[str, object]) -> tuple[str, ...]:
    runs = (words[:length] for length in range(len(words), 1, -1))
    return next((tuple(run) for run in runs if " ".join(map(stem, run)) in listed), ())


def _stands_as_verb(words: Sequence[str], index: int) -> bool:
    before, after = words[index - 1] if index else "", words[index + 1] if index + 1 < len(words) else ""
    is_led = before in _PRONOUNS or before in _AUXILIARIES or after in _PRONOUNS
    return is_led and bool(_VERB_ENDING.search(words[index]))


def sought(question: str, places: Collection[str] = ()) -> list[Sought]:
    """`places` are the names that the question is known to hold."""
    words, named, lists = words_of(question), set(words_of(" ".join(places))), word_lists()
    found: dict[str, Sought] = {}
    phrase_end = 0
    asking = _ASKING.search(" ".join(words))
    asking_from = asking.string.count(" ", 0, asking.start()) if asking else 0
    for index, word in enumerate(words):
        if phrase := _phrase(words[index : index + _LONGEST_PHRASE], lists.same):
            found.setdefault(" ".join(map(stem, phrase)), Sought(phrase, Sort.TELLING))
            phrase_end = max(phrase_end, index + len(phrase))
        # The words of a phrase count by themselves too, as "lok" does in "byta lok".
        if sort := _sort(word, named):
            is_particle = sort is Sort.TELLING and index < phrase_end and not lists.knows(stem(word))
            each = Sought((word,), Sort.LIGHT if is_particle else sort, is_verb=_stands_as_verb(words, index))
            is_aside = word in lists.passing and (index < asking_from or len(words) >= _LONG)
            found.setdefault(stem(word), replace(each, is_aside=is_aside))
    return list(found.values())[:_MOST_WORDS]
