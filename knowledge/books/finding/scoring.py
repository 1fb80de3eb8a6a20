"""Passages by how much of a question each explains: BM25, and the share of the question in one sentence."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Final

from knowledge.books.book import Book
from knowledge.books.finding.indexing import ASKED_BY_PLACE, EVERY_SENTENCE, FIRST_ROW, POSTING, passage_at, printed
from knowledge.books.finding.query import Sort, Sought, forms_of
from knowledge.books.finding.words import root, stem, telling, word_lists
from knowledge.books.models.prose import Rule, Term
from knowledge.books.models.row import Quality, Row

# For each stem, its postings in each book.
Postings = Mapping[str, Sequence[tuple[str, bytes]]]
_Key = tuple[str, int]

# About as many rules and terms as a shelf holds.
_PASSAGES: Final = 700
# A word that one rule happens to use says no more than one that a handful use.
_RAREST: Final = 4.8
# Some passage fits a known word this well. Half a compound does not.
_KNOWN: Final = 0.45
# A compound in this many passages is not taken apart, and a half less rare than this says nothing alone.
_WELL_KNOWN, _TELLING_HALF = 25, 2.8
_LOOKED_AT: Final = 20
_SORT_WEIGHTS: Final = {Sort.TELLING: 1.0, Sort.PLACE: 0.8, Sort.NUMBER: 0.4, Sort.LIGHT: 0.25}
# What a word that no book has weighs: an unknown thing is most likely what is asked about.
_UNKNOWN_WEIGHTS: Final = {Sort.TELLING: 4.8, Sort.PLACE: 3.0, Sort.NUMBER: 0.0, Sort.LIGHT: 0.3}
_OTHER_BOOK, _RULEBOOK = 0.7, 0.85


# How well a word fits a passage, how much it weighs there, and a bit for each sentence that has it.
_Match = tuple[float, float, int]
_NO_MATCH: Final[_Match] = (0, 0, 0)


@dataclass(frozen=True)
class Weighed:
    """A word of the question, and what the books make of it."""

    sought: Sought
    weight: float
    # The stems that it was looked for by.
    forms: Mapping[str, float]
    is_known: bool


@dataclass(frozen=True)
class ScoredRow:
    book: Book
    row: Row
    score: float
    # How well it answers to each word of the question, from 0 to 1.
    fits: tuple[float, ...]
    # The share of the question that it explains, and that its best sentence does with the heading.
    share: float
    sentence_share: float


@dataclass(frozen=True)
class Ranking:
    words: Sequence[Weighed]
    # The best first.
    candidates: Sequence[ScoredRow]


def _matches(forms: Mapping[str, float], postings: Postings) -> dict[_Key, _Match]:
    found: dict[_Key, _Match] = {}
    for form, likeness in forms.items():
        scale = likeness / 100
        for book_id, packed in postings.get(form, ()):
            more = {
                (book_id, at): (fit * scale, weight * scale, bits)
                for at, fit, weight, bits in POSTING.iter_unpack(packed)
            }
            for key in more.keys() & found.keys():
                old, new = found[key], more[key]
                more[key] = max(old[0], new[0]), max(old[1], new[1]), old[2] | new[2]
            found |= more
    return found


def _rarity(matches: Mapping[_Key, _Match], passages: int = _PASSAGES) -> float:
    """The rows of a table repeat each other, so they count for little."""
    count = sum([match[0] ** 3 * (1 if key[1] < FIRST_ROW else 0.1) for key, match in matches.items()])
    return min(math.log(1 + passages / (count + 2)), _RAREST)


def _best_halves(word: Sought, postings: Postings) -> list[tuple[str, str]]:
    """The best cut, and one more if it gives two long, known words: stycke-godsvagn and styckegods-vagn."""

    def known(halves: tuple[str, str]) -> list[str]:
        return [half for half in halves if half in postings or root(half) in postings or half in word_lists().same]

    def is_usable(halves: tuple[str, str]) -> bool:
        found = known(halves)
        return len(found) == 2 or (min(map(len, halves)) >= 4 and bool(found))

    def merit(halves: tuple[str, str]) -> tuple[int, int, int]:
        # An s between two words more often joins them than begins the second: hastighetsökning.
        letters = sum(map(len, known(halves))) - (2 if halves[1].startswith("s") else 0)
        return len(known(halves)), letters, min(map(len, halves))

    best = sorted(filter(is_usable, word.halves), key=merit, reverse=True)
    others = [each for each in best[1:] if len(known(each)) == 2 and min(map(len, each)) >= 4 and each[1] != best[0][1]]
    return best[:1] + others[:1]


def _by_halves(halves: Sequence[str], postings: Postings, likeness: float) -> dict[_Key, _Match]:
    """A passage with only one half of a compound is about something else, more often than not."""
    first, second = (_matches(forms_of(half), postings) for half in halves)
    rarities = _rarity(first), _rarity(second)
    found: dict[_Key, _Match] = {}
    for matches, rarity in zip((first, second), rarities, strict=True):
        if rarity >= _TELLING_HALF:
            part = 0.8 * likeness * rarity / sum(rarities)
            found |= {key: (part * fit, part * weight, bits) for key, (fit, weight, bits) in matches.items()}
    for key in first.keys() & second.keys():
        a, b = first[key], second[key]
        # Halves in different sentences are most likely two other things.
        scale = likeness * (0.5 if a[2] & b[2] else 0.35)
        found[key] = scale * (a[0] + b[0]), scale * (a[1] + b[1]), a[2] & b[2] or a[2] | b[2]
    return found


def _weigh(word: Sought, postings: Postings, passages: int) -> tuple[Weighed, dict[_Key, _Match]]:
    forms = word.forms()
    matches = _matches(forms, postings)
    unknown = _UNKNOWN_WEIGHTS[word.sort] * _rarity({}, passages) / _RAREST
    weight = _rarity(matches, passages) * _SORT_WEIGHTS[word.sort] if matches else unknown
    if len(word.words) > 1:
        weight *= 0.7
    if word.is_verb:
        weight *= 0.85 if matches else 0.4
    elif word.is_aside and not matches:
        weight *= 0.3
    for halves in _best_halves(word, postings) if len(matches) < _WELL_KNOWN else ():
        by_halves = _by_halves(halves, postings, 0.65 if word.stem in postings else 0.9)
        matches = by_halves | {key: max(match, by_halves.get(key, match)) for key, match in matches.items()}
        forms = {form: fit / 2 for half in halves for form, fit in forms_of(half).items()} | forms
    return Weighed(word, weight, forms, any(match[0] >= _KNOWN for match in matches.values())), matches


def _standing(book: Book, row: Row, words: Sequence[Weighed], fits: Sequence[float]) -> float:
    """Below 1 for a passage that holds only somewhere, or only once held, unless the question goes there."""
    asked = {word.sought.stem: fit for word, fit in zip(words, fits, strict=True)}
    places = [fit for word, fit in zip(words, fits, strict=True) if word.sought.sort is Sort.PLACE]
    if isinstance(row, Term):
        is_form = row.meaning.startswith("Blankett") and not asked.keys().isdisjoint(forms_of(stem("blankett")))
        return 1 if is_form or (len(row.term) == 1 and row.term.lower() in asked) else 0.75
    if not isinstance(row, Rule):
        names = set(map(stem, telling(printed(row))))
        if any(word.sought.sort in (Sort.TELLING, Sort.PLACE) and names & set(word.forms) for word in words):
            return 0.65 if places and not any(places) else 0.9
        return 0.85 if any(places) and row.table in ASKED_BY_PLACE else 0.4
    standing = 0.75 if row.title in book.derived(_replaced) else 1.0
    if row.quality is Quality.UNREADABLE:
        standing *= 0.9
    if row.places and places and not any(places):
        standing *= 0.75
    for scope in book.manifest.scopes:
        if scope.name == row.scope and not any(stem(word) in asked for word in scope.words):
            standing *= 0.94 if scope.overrides else 0.88
    return standing


def _replaced(book: Book) -> set[str]:
    return {rule.replaces for rule in book.rows(Rule)}


def _best_sentence(held: Sequence[tuple[float, int]]) -> float:
    """The most weight that one sentence holds, of weights that each come with their sentences' bits."""
    sums: dict[int, float] = defaultdict(float)
    for weight, bits in held:
        while bits and bits != EVERY_SENTENCE:
            sums[bits & -bits] += weight
            bits &= bits - 1
    return sum(weight for weight, bits in held if bits == EVERY_SENTENCE) + max(sums.values(), default=0)


def _candidate(book: Book, row: Row, words: Sequence[Weighed], matches: Sequence[_Match], bm25: float) -> ScoredRow:
    fits = tuple(match[0] for match in matches)
    # A rule for everywhere need not name the place that is asked about.
    is_general = isinstance(row, Rule) and not row.places and not row.lines
    weights = [
        word.weight * (0.5 if is_general and word.sought.sort is Sort.PLACE and not fit else 1)
        for word, fit in zip(words, fits, strict=True)
    ]
    total = sum(weights) or 1
    held = [(weight * fit, bits) for weight, (fit, _, bits) in zip(weights, matches, strict=True)]
    share, in_one = sum(weight for weight, _ in held) / total, _best_sentence(held) / total
    score = (bm25 / total + 0.25 * share + 0.35 * in_one) * _standing(book, row, words, fits)
    return ScoredRow(book, row, score, fits, share, in_one)


def rank(
    question: Sequence[Sought], postings: Postings, books: Mapping[str, Book], home: Sequence[Book], passages: int = 0
) -> Ranking:
    """The `home` books come first, then the rulebook, then the others. `passages` is their number, unless a shelf's."""
    weighed = [_weigh(word, postings, passages or _PASSAGES) for word in question]
    words = [word for word, _ in weighed]
    rulebooks = {book.rulebook_id for book in home}
    nearness = {
        key: 1 if book in home else _RULEBOOK if book.id in rulebooks else _OTHER_BOOK for key, book in books.items()
    }
    bm25: dict[_Key, float] = defaultdict(float)
    for word, matches in weighed:
        for key, match in matches.items():
            bm25[key] += word.weight * match[1]
    candidates = []
    for _, key in heapq.nlargest(_LOOKED_AT, [(score * nearness[key[0]], key) for key, score in bm25.items()]):
        if row := passage_at(books[key[0]], key[1]):
            found = [matches.get(key, _NO_MATCH) for _, matches in weighed]
            each = _candidate(books[key[0]], row, words, found, bm25[key])
            candidates.append(replace(each, score=each.score * nearness[key[0]]))
    return Ranking(words, sorted(candidates, key=lambda each: -each.score))
