"""Passages by how much of a question each explains: BM25, and the share of the question in one sentence."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Final, NamedTuple

from knowledge.books.book import Book
from knowledge.books.finding.indexing import ASKED_BY_PLACE, FIRST_ROW, POSTING, SENTENCES, passage_at, printed
from knowledge.books.finding.query import Sort, Sought, forms_of
from knowledge.books.finding.words import stem, telling, word_lists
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
_LOOKED_AT: Final = 16
_SORT_WEIGHTS: Final = {Sort.TELLING: 1.0, Sort.PLACE: 0.8, Sort.NUMBER: 0.4, Sort.LIGHT: 0.25}
# What a word that no book has weighs: an unknown thing is most likely what is asked about.
_UNKNOWN_WEIGHTS: Final = {Sort.TELLING: 4.8, Sort.PLACE: 3.0, Sort.NUMBER: 0.0, Sort.LIGHT: 0.3}
_OTHER_BOOK, _RULEBOOK = 0.7, 0.9


class _Match(NamedTuple):
    fit: float
    strength: float
    sentences: int


@dataclass(frozen=True)
class Weighed:
    """A word of the question, and what the books make of it."""

    sought: Sought
    weight: float
    # The stems that it was looked for by.
    forms: Mapping[str, float]
    is_known: bool


@dataclass(frozen=True)
class Candidate:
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
    candidates: Sequence[Candidate]


def _matches(forms: Mapping[str, float], postings: Postings) -> dict[_Key, _Match]:
    found: dict[_Key, _Match] = {}
    for form, likeness in forms.items():
        scale = likeness / 100
        for book_id, packed in postings.get(form, ()):
            for number, fit, strength, sentences in POSTING.iter_unpack(packed):
                if old := found.get((book_id, number)):
                    match = _Match(max(old[0], fit * scale), max(old[1], strength * scale), old[2] | sentences)
                else:
                    match = _Match(fit * scale, strength * scale, sentences)
                found[book_id, number] = match
    return found


def _rarity(matches: Mapping[_Key, _Match]) -> float:
    """The rows of a table repeat each other, so they count for little."""
    count = sum(match.fit**3 * (1 if number < FIRST_ROW else 0.1) for (_, number), match in matches.items())
    return min(math.log(1 + _PASSAGES / (count + 2)), _RAREST)


def _best_halves(word: Sought, postings: Postings) -> tuple[str, ...]:
    def known(halves: tuple[str, str]) -> list[str]:
        return [half for half in halves if half in postings or half in word_lists().same]

    def rank(halves: tuple[str, str]) -> tuple[int, int]:
        return sum(map(len, known(halves))), min(map(len, halves))

    usable = (each for each in word.halves if len(known(each)) == 2 or rank(each)[0] >= 4 <= rank(each)[1])
    return max(usable, key=rank, default=())


def _by_halves(halves: Sequence[str], postings: Postings, likeness: float) -> dict[_Key, _Match]:
    """A passage with only one half of a compound is about something else, more often than not."""
    first, second = (_matches(forms_of(half), postings) for half in halves)
    total = _rarity(first) + _rarity(second)
    found = {}
    for own, other in ((first, second), (second, first)):
        part = likeness * _rarity(own) / total
        for key, match in own.items():
            if twin := other.get(key):
                fit, strength = (likeness * (a + b) / 2 for a, b in zip(match[:2], twin[:2], strict=True))
                found[key] = _Match(fit, strength, match.sentences & twin.sentences or match.sentences)
            else:
                found[key] = _Match(0.8 * part * match.fit, 0.8 * part * match.strength, match.sentences)
    return found


def _weigh(word: Sought, postings: Postings) -> tuple[Weighed, dict[_Key, _Match]]:
    forms = word.forms()
    matches = _matches(forms, postings)
    weight = _rarity(matches) * _SORT_WEIGHTS[word.sort] if matches else _UNKNOWN_WEIGHTS[word.sort]
    if len(word.words) > 1:
        weight *= 0.7
    if halves := _best_halves(word, postings):
        for key, match in _by_halves(halves, postings, 0.65 if word.stem in postings else 0.9).items():
            matches[key] = max(match, matches.get(key, match))
        forms = {form: fit / 2 for half in halves for form, fit in forms_of(half).items()} | forms
    return Weighed(word, weight, forms, any(match.fit >= _KNOWN for match in matches.values())), matches


def _standing(book: Book, row: Row, words: Sequence[Weighed], fits: Sequence[float]) -> float:
    """Below 1 for a passage that holds only somewhere, or only once held, unless the question goes there."""
    asked = {word.sought.stem: fit for word, fit in zip(words, fits, strict=True)}
    places = [fit for word, fit in zip(words, fits, strict=True) if word.sought.sort is Sort.PLACE]
    if isinstance(row, Term):
        return 0.75
    if not isinstance(row, Rule):
        names = set(map(stem, telling(printed(row))))
        if any(word.sought.sort is Sort.TELLING and names & set(word.forms) for word in words):
            return 0.65 if places and not any(places) else 0.9
        return 0.85 if any(places) and row.table in ASKED_BY_PLACE else 0.4
    standing = 0.75 if row.title in book.derived(_replaced) else 1.0
    if row.quality is Quality.UNREADABLE:
        standing *= 0.9
    if row.places and places and not any(places):
        standing *= 0.75
    scope = (word for scope in book.manifest.scopes if scope.name == row.scope for word in scope.words)
    if row.scope and not any(stem(word) in asked for word in scope):
        standing *= 0.92
    return standing


def _replaced(book: Book) -> set[str]:
    return {rule.replaces for rule in book.rows(Rule)}


def _candidate(book: Book, row: Row, words: Sequence[Weighed], matches: Sequence[_Match], bm25: float) -> Candidate:
    # A rule for everywhere need not name the place that is asked about.
    is_general = isinstance(row, Rule) and not row.places and not row.lines
    weights = [
        word.weight * (0.5 if is_general and word.sought.sort is Sort.PLACE and not match.fit else 1)
        for word, match in zip(words, matches, strict=True)
    ]
    total = sum(weights) or 1
    held = [(weight * match.fit, match.sentences) for weight, match in zip(weights, matches, strict=True) if match.fit]
    share = sum(weight for weight, _ in held) / total
    in_one = max(sum(weight for weight, bits in held if bits >> index & 1) for index in range(SENTENCES)) / total
    fits = tuple(match.fit for match in matches)
    score = (bm25 / total + 0.25 * share + 0.35 * in_one) * _standing(book, row, words, fits)
    return Candidate(book, row, score, fits, share, in_one)


def rank(question: Sequence[Sought], postings: Postings, books: Mapping[str, Book], home: Sequence[Book]) -> Ranking:
    """The `home` books come first, then the rulebook, then the others."""
    weighed = [_weigh(word, postings) for word in question]
    words = [word for word, _ in weighed]
    nearness = {
        book.id: 1 if book in home else _RULEBOOK if book.manifest.rulebook else _OTHER_BOOK for book in books.values()
    }
    bm25: dict[_Key, float] = defaultdict(float)
    for word, matches in weighed:
        for key, match in matches.items():
            bm25[key] += word.weight * match.strength
    candidates = []
    for key in heapq.nlargest(_LOOKED_AT, bm25, key=lambda key: bm25[key] * nearness[key[0]]):
        if row := passage_at(books[key[0]], key[1]):
            found = [matches.get(key, _Match(0, 0, 0)) for _, matches in weighed]
            candidates.append(_candidate(books[key[0]], row, words, found, bm25[key]))
    scaled = [replace(each, score=each.score * nearness[each.book.id]) for each in candidates]
    return Ranking(words, sorted(scaled, key=lambda each: -each.score))
