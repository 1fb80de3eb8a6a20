"""A question's words, widened for a railway's own documents: nobody has listed the ways to ask for those."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Final

from knowledge.books.book import Book
from knowledge.books.finding.query import Sort, Sought, forms_of, sought
from knowledge.books.finding.words import root, stem, telling, words_of
from knowledge.books.models.prose import Instruction

_LIST: Final = Path(__file__).with_name("instruction_words.txt")
_SAME, _CLOSE = 0.9, 0.65
# How well a word stands for one that has it inside, and for one that only begins alike.
_INSIDE, _BEGINS_ALIKE = 0.7, 0.55
# What is left of a synonym where the documents have the word itself.
_BESIDE_ITSELF: Final = 0.85
_SHORTEST_RUN, _SHORTEST_BEGINNING = 4, 5
_LONGEST_PHRASE: Final = 3
# A run of letters that more words than this have tells none of them apart.
_MOST_WITH_A_RUN: Final = 12
_STRENGTHENING: Final = re.compile(r"^(?:jätte|skit|super|svin|tok)(?=.{3})")


@dataclass(frozen=True)
class _Widened(Sought):
    alike: Mapping[str, float] = field(default_factory=dict)

    def forms(self) -> dict[str, float]:
        return dict(self.alike)


def _key(phrase: str) -> str:
    """Return what a word is listed by. A phrase is listed as written, since its small words matter."""
    words = words_of(phrase)
    return stem(words[0]) if len(words) == 1 else " ".join(words)


@cache
def _lines() -> list[tuple[list[str], list[str]]]:
    """Return the list's lines: the words that mean the same, and those that are close."""

    def keys(listing: str) -> list[str]:
        return [_key(each) for each in listing.split(",") if each.strip()]

    sides = (line.partition(">") for line in _LIST.read_text("utf-8").splitlines() if not line.startswith("#"))
    return [(keys(same), keys(close)) for same, _, close in sides]


@cache
def _subjects() -> frozenset[str]:
    return frozenset(same[0] for same, _ in _lines())


@cache
def _listed() -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    for same, close in _lines():
        for each in same:
            others = dict.fromkeys((other for other in same if other != each and " " not in other), _SAME)
            found[each] = dict.fromkeys(close, _CLOSE) | found.get(each, {}) | others
    return found


def _stems_in(book: Book) -> str:
    """Return the stems of the documents' words, each between line breaks."""
    texts = (f"{row.chapter} {row.title} {row.headings} {row.text}" for row in book.rows(Instruction))
    return "\n".join(["", *sorted({stem(word) for word in set(telling(" ".join(texts)))}), ""])


def _with_run(run: str, stems: str) -> list[str]:
    """Return the stems that have the letters, unless very many do."""
    if stems.count(run) > _MOST_WITH_A_RUN:
        return []
    starts = (match.start() + 1 for match in re.finditer(re.escape(run), stems))
    return [stems[stems.rfind("\n", 0, start) + 1 : stems.find("\n", start)] for start in starts]


def _alike(form: str, stems: str) -> Iterator[tuple[str, float]]:
    """Yield the stems that begin or end with this one, as läckage does with läck, or that begin as it does."""
    if len(form) >= _SHORTEST_BEGINNING:
        beginning = form[: max(_SHORTEST_BEGINNING, len(form) - 3)]
        yield from ((each, _BEGINS_ALIKE) for each in _with_run(f"\n{beginning}", stems))
    for run in {form, root(form)}:
        if len(run) >= _SHORTEST_RUN:
            inside = _with_run(run, stems)
            yield from ((each, _INSIDE) for each in inside if len(run) > _SHORTEST_RUN or run in (each[:4], each[-4:]))


def _widened(word: Sought, stems: str) -> Sought:
    if word.sort in (Sort.PLACE, Sort.NUMBER):
        return word
    key = _key(" ".join(word.words))
    more = dict(_listed().get(key) or _listed().get(root(key), {}))
    if key in _subjects():
        word = replace(word, sort=Sort.TELLING)
    if word.sort is Sort.TELLING:
        for form, fit in (*forms_of(word.stem).items(), *more.items()):
            is_near = form == word.stem or (fit >= _CLOSE and len(form) > _SHORTEST_RUN)
            for other, likeness in _alike(form, stems) if is_near else ():
                more[other] = max(more.get(other, 0), fit * likeness)
    own = word.forms()
    forms = own | {form: max(fit, own.get(form, 0)) for form, fit in more.items()}
    if f"\n{word.stem}\n" in stems:
        forms |= {form: _BESIDE_ITSELF * forms[form] for form in forms.keys() - {word.stem, root(word.stem)}}
    return _Widened(**vars(word), alike=forms)


def widened(question: str, places: Collection[str], book: Book) -> list[Sought]:
    """Return the question's words and listed phrases, each with all that may stand for it in the book's documents."""
    words = [_STRENGTHENING.sub("", word) for word in words_of(question)]
    found = {word.stem: word for word in sought(" ".join(words), places)}
    stems, parts = book.derived(_stems_in), set[str]()
    for length in range(2, _LONGEST_PHRASE + 1):
        for run in zip(*(words[start:] for start in range(length)), strict=False):
            if " ".join(run) in _listed():
                phrase = Sought(run, Sort.TELLING)
                found.setdefault(phrase.stem, phrase)
                parts.update(run)

    def is_explained(word: Sought) -> bool:
        """Return whether it only belongs to a phrase, as "mans" does in "död mans grepp"."""
        return len(word.words) == 1 and word.words[0] in parts and f"\n{word.stem}\n" not in stems

    every = (_widened(word, stems) for word in found.values())
    return [replace(word, sort=Sort.LIGHT) if is_explained(word) else word for word in every]
