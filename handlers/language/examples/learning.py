"""The learner: logistic regression over words, pairs of words and runs of letters, trained when first asked.

A task is a text file in this folder. A line `[label]` is followed by that label's examples, one to a line. X and Y
stand for places, and any figure for a train, a time or a km. `#` opens a comment. A sign before an example
gives its `Use`.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from importlib.resources import files
from itertools import pairwise
from threading import Lock
from typing import Final
from zlib import crc32

from handlers.language.examples.terms import NUMBER, PLACE, Terms, example_terms

_TASKS: Final = ("trains", "dangers", "reports", "orders")
_TRAINING: Final = Lock()
_RUN: Final = 4
# One for each pass over the examples.
_RATES: Final = (10, 7, 5)
# Smaller corrections are skipped, which keeps the weights few and the training quick.
_LEAST_ERROR: Final = 0.1
# No more of a message is looked at.
_MOST_TERMS: Final = 60
# Below these, nothing fits: the best label's score, and the share of the words that the examples know.
_LEAST_SCORE, _LEAST_KNOWN = 0.3, 0.4

# One feature's weight for each label that it bears on, by the label's index.
_Weights = dict[int, float]


class Use(Enum):
    # It is learnt, and a reader may take it word for word.
    WORDING = ""
    # It is only learnt.
    LOOSE = "~"
    # It is not learnt, since it says nothing alone.
    ASIDE = "+"


@dataclass(frozen=True)
class Example:
    label: str
    terms: Terms
    use: Use = Use.WORDING


def read_examples(text: str) -> list[Example]:
    label, found = "", []
    for line in map(str.strip, text.splitlines()):
        if line.startswith("["):
            label = line.strip("[]")
        elif line and not line.startswith("#"):
            found.append(Example(label, example_terms(line), Use(line[0] if line[0] in "~+" else "")))
    return found


def _runs(term: str) -> list[str]:
    """Return the word and its runs of letters, most of which survive a slip or another ending."""
    padded = f"<{term}>"
    return [padded, *(padded[start : start + _RUN] for start in range(len(padded) - _RUN + 1))]


def _features(terms: Terms) -> list[str]:
    pairs = (f"{first} {second}" for first, second in pairwise(("^", *terms, "$")))
    return list(dict.fromkeys([*(run for term in terms for run in _runs(term)), *pairs]))


def _shares(sums: Sequence[float]) -> list[float]:
    most = max(sums)
    odds = [math.exp(each - most) for each in sums]
    total = sum(odds)
    return [each / total for each in odds]


class Model:
    """The same examples always give the same scores."""

    def __init__(self, examples: Sequence[Example]) -> None:
        self.examples = examples
        lessons = [example for example in examples if example.use is not Use.ASIDE]
        self.labels = tuple(dict.fromkeys(example.label for example in lessons))
        # By label: the words of its wordings, and their pairs with a space between.
        self.words: dict[str, set[str]] = {label: set() for label in self.labels}
        for example in lessons:
            if example.use is Use.WORDING:
                self.words[example.label].update(example.terms, map(" ".join, pairwise(example.terms)))
        self._weights: dict[str, _Weights] = {}
        self._train(lessons)

    def _train(self, examples: Sequence[Example]) -> None:
        mixed = sorted(examples, key=lambda example: crc32(" ".join(example.terms).encode()))
        lessons = [
            (
                self.labels.index(example.label),
                [self._weights.setdefault(each, {}) for each in _features(example.terms)],
            )
            for example in mixed
        ]
        for rate in _RATES:
            for right, rows in lessons:
                for label, share in enumerate(_shares(self._sums(rows))):
                    if abs(error := (label == right) - share) > _LEAST_ERROR:
                        step = rate * error / len(rows)
                        for row in rows:
                            row[label] = row.get(label, 0) + step

    def _sums(self, rows: Iterable[_Weights]) -> list[float]:
        sums = [0.0] * len(self.labels)
        for row in rows:
            for label, weight in row.items():
                sums[label] += weight
        return sums

    def scores(self, terms: Terms, among: Collection[str] | None = None) -> dict[str, float]:
        """Return how likely each label is, best first. The scores add up to 1, over `among` if that is given."""
        sums = self._sums(self._weights.get(each, {}) for each in _features(terms[:_MOST_TERMS]))
        kept = {label: each for label, each in zip(self.labels, sums, strict=True) if among is None or label in among}
        shares = zip(kept, _shares(list(kept.values())), strict=True) if kept else ()
        return dict(sorted(shares, key=lambda pair: -pair[1]))

    def has_seen(self, term: str) -> bool:
        return f"<{term}>" in self._weights

    def known(self, terms: Terms) -> float:
        """Return the share of the words that the examples have, or have most of."""
        words = [_runs(term) for term in terms[:_MOST_TERMS] if term not in (NUMBER, PLACE, "?")]
        shares = [sum(run in self._weights for run in runs) / len(runs) for runs in words]
        return sum(shares) / len(shares) if shares else 0

    def fits(self, terms: Terms) -> bool:
        """Return whether enough of the words are known for the scores to mean anything."""
        return self.known(terms) >= _LEAST_KNOWN

    def best(self, terms: Terms, among: Collection[str] | None = None) -> tuple[str, float] | None:
        """Return the likeliest label and its score, or None when nothing fits."""
        found = next(iter(self.scores(terms, among).items()), None)
        return found if found and found[1] >= _LEAST_SCORE and self.fits(terms) else None


@cache
def _examples(task: str) -> list[Example]:
    return read_examples((files(__package__) / f"{task}.txt").read_text(encoding="utf-8"))


@cache
def example_words(task: str) -> frozenset[str]:
    """Return the examples' words, and their pairs with a space between. Nothing is trained for it."""
    return frozenset(word for each in _examples(task) for word in (*each.terms, *map(" ".join, pairwise(each.terms))))


@cache
def _trained(task: str) -> Model:
    return Model(_examples(task))


@cache
def learnt(task: str) -> Model:
    """Return the model of the file `task`.txt. If a thread is training it, wait for that."""
    with _TRAINING:
        return _trained(task)


def train_all() -> None:
    """Train every task now, so that no message has to wait for it."""
    for task in _TASKS:
        learnt(task)
