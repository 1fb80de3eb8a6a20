"""The ways to ask for a bundled book's rules, from the file beside its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Final

from knowledge.books.book import Book
from knowledge.books.finding.words import is_small, root, stem, telling
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Row

# A line holds a rule's title and ways to ask for it, with " | " between.
ASKED_AS: Final = "asked_as.txt"
# So many telling words of a phrasing are full evidence, and a small word counts as this much of one.
_ENOUGH, _SMALL = 3, 0.3
_BUNDLED: Final = Path(__file__).parent.parent / "data"


@dataclass(frozen=True)
class Phrasing:
    text: str
    # Words of the sentence that answers it, where the rule is too long to show whole.
    answered_by: str = ""


def phrasings(listing: str) -> dict[str, list[Phrasing]]:
    """Return the file's phrasings by the titles of their rules."""
    lines = (line.split(" | ") for line in listing.splitlines() if line and not line.startswith("#"))
    return {title: [Phrasing(*each.split(" > ")) for each in asked] for title, *asked in lines}


@cache
def _bundled(book_id: str) -> dict[str, list[Phrasing]]:
    path = _BUNDLED / book_id / ASKED_AS
    return phrasings(path.read_text("utf-8")) if path.exists() else {}


def asked_as(book: Book, row: Row) -> Sequence[Phrasing]:
    """Return the ways to ask for a row. Only a bundled book's rules have any."""
    return _bundled(book.id).get(row.title, ()) if isinstance(row, Rule) and not book.is_own else ()


@lru_cache(maxsize=2048)
def _weights(text: str) -> dict[str, float]:
    return {stem(word): _SMALL if is_small(word) or word.isdigit() else 1 for word in telling(text)}


def echo(forms: Mapping[str, float], text: str) -> float:
    """Return how much of a phrasing a question holds, from 0 to 1. `forms` are the stems that its words stand for.

    Talk around a question lowers the share of it that a rule explains, but not this.
    """
    weights = _weights(text)
    held = sum(weight * max(forms.get(each, 0), forms.get(root(each), 0)) for each, weight in weights.items())
    return held / max(sum(weights.values()), _ENOUGH)


@lru_cache(maxsize=1024)
def _trigrams(text: str) -> set[str]:
    spaced = f" {text.lower()} "
    return {spaced[at : at + 3] for at in range(len(spaced) - 2)}


def likeness(question: str, book: Book, rule: Rule) -> float:
    """Return how many letter sequences the question shares with the rule's title or a phrasing, from 0 to 1.

    Unlike the index, this counts the small words too, which say what is asked: "vem", "hur långt från".
    """
    asked = _trigrams(question)
    wordings = map(_trigrams, (rule.title, *(each.text for each in asked_as(book, rule))))
    return max(2 * len(asked & each) / (len(asked) + len(each)) for each in wordings)
