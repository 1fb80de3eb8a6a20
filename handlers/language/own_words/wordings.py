"""Which of a message's words a step's examples account for.

A wording is an example without its small words, trains and places. A word is accounted for only if the message has
all of a wording that it belongs to: "hindret är borta" and "banan är fri" do not account for "banan är borta".
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise, takewhile
from typing import Final

from handlers.language.examples.learning import Example, Use, learnt
from handlers.language.examples.terms import NUMBER, PLACE, Terms
from handlers.language.lexicon import near
from handlers.language.tokens import keys

# Before a train, a place, a time or a track, these belong to it.
_LEADS: Final = keys("i till från ifrån mot för med på åt vid mellan kl klockan spår km order nr")
_SUBJECTS: Final = (NUMBER, *keys("tåget hindret"))
_SHORTEST_SLIP: Final = 4
_FINITE: Final = re.compile(r"e|kan|ska|vill|\w+(?:r|de|te|ck|om|og|od|ev|av|ann|es|as)")
_DOUBLED: Final = re.compile(r"(.)\1")


class Phrases:
    def __init__(self, phrases: Iterable[Terms]) -> None:
        self._phrases = set(phrases)
        self._longest = max(map(len, self._phrases), default=0)

    def length_at(self, terms: Sequence[str], start: int) -> int:
        """Return the length of the longest phrase that starts there, or 0."""
        lengths = range(min(self._longest, len(terms) - start), 0, -1)
        return next((length for length in lengths if tuple(terms[start : start + length]) in self._phrases), 0)

    def positions(self, terms: Sequence[str]) -> set[int]:
        return {at for start in range(len(terms)) for at in range(start, start + self.length_at(terms, start))}

    def __iter__(self) -> Iterator[Terms]:
        return iter(self._phrases)


def _examples(label: str, use: Use) -> list[Example]:
    return [each for each in learnt("reports").examples if each.label == label and each.use is use]


@cache
def asides(*labels: str) -> Phrases:
    """Return the phrases that may stand beside a report of these labels, and say nothing alone."""
    return Phrases(each.terms for label in labels for each in _examples(label, Use.ASIDE))


def courtesies() -> Phrases:
    """Return the phrases that may stand beside any report."""
    return asides("any", "small")


def _telling(terms: Terms) -> frozenset[str]:
    """Return the words that make an example what it is. "bra" is one in "det går bra", but not in "bra, skicka"."""
    opening = takewhile(courtesies().positions(terms).__contains__, range(len(terms)))
    idle = asides("small").positions(terms) | {at for at in opening if terms[at] != "nu"}
    fields = {at for at, term in enumerate(terms) if term in (NUMBER, PLACE, "?")}
    for at in reversed(range(len(terms))):
        if terms[at] in _LEADS and at + 1 in fields and terms[at + 1] != "?":
            fields.add(at)
    words = frozenset(term for at, term in enumerate(terms) if at not in idle | fields)
    # "11 går" may be about later, and "11 går nu" is not.
    return words if any(word.endswith("r") for word in words) else words - {"nu"}


class Wordings:
    def __init__(self, label: str) -> None:
        examples = [each.terms for each in _examples(label, Use.WORDING)]
        self._asides = asides("any", "small", label)
        idle = {*keys("nu där då inte ej"), *_LEADS}
        self._wordings = {words for words in map(_telling, examples) if words - idle}
        # Those with no telling word count only word for word.
        self._verbatim = Phrases(terms for terms in examples if not _telling(terms) - idle)
        self._openings = {terms[:2] for terms in examples}
        # What a train or a hinder is said to do or be.
        after = {word for terms in examples for subject, word in pairwise(terms) if subject in _SUBJECTS}
        self.verbs = {word for word in after if _FINITE.fullmatch(word) and word not in _LEADS}
        self._words = sorted({word for terms in (*examples, *self._asides) for word in terms})

    def accounted(self, terms: Sequence[str]) -> tuple[set[int], set[int]]:
        """Return the positions of the words that tell the step, and of those that may stand beside them."""
        # The "klart" of "klart slut" grants nothing.
        idioms = Phrases(phrase for phrase in asides("any") if len(phrase) > 1).positions(terms)
        said = {term for at, term in enumerate(terms) if at not in idioms}
        telling = {word for words in self._wordings if words <= said for word in words}
        found = {at for at, term in enumerate(terms) if term in telling} | self._verbatim.positions(terms)
        return found, self._asides.positions(terms)

    def opens_with(self, terms: Sequence[str]) -> bool:
        """Return whether an example starts the same way, as "har skickat" does and "har tåget" does not."""
        return tuple(terms[:2]) in self._openings

    def meant_by(self, slip: str) -> str:
        """Return the word that an unknown one is a slip for, or else the word itself."""
        for word, _ in near(slip, self._words, 1):
            # The first letter may negate and the last gives the tense: "oklart", "åtgärdas".
            keeps_ends = (word[0], word[-1]) == (slip[0], slip[-1]) and len(word) > _SHORTEST_SLIP
            is_swapped = sorted(word) == sorted(slip) and len(word) >= _SHORTEST_SLIP
            is_inflected = word.endswith("at") and slip == f"{word[:-1]}d"
            if keeps_ends or is_swapped or is_inflected or _DOUBLED.sub(r"\1", slip) == word:
                return word
        return slip


@cache
def wordings(label: str) -> Wordings:
    return Wordings(label)
