"""Finding the rules that bear on a question, and setting them out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Final

from handlers.replies import wording
from handlers.replies.passages import Passage
from knowledge.books.book import Book
from knowledge.books.models.prose import Rule, Topic

MOST_BUTTONS: Final = 8


def on_topic(book: Book, topic: Topic | None) -> list[Rule]:
    return [rule for rule in book.rows(Rule) if topic in rule.topics]


def general(rules: Iterable[Rule]) -> list[Rule]:
    return [rule for rule in rules if not rule.places and not rule.lines]


def at_places(rules: Iterable[Rule], places: Iterable[str]) -> list[Rule]:
    here = set(places)
    return [rule for rule in rules if here & set(rule.places)]


def on_lines(book: Book, rules: Iterable[Rule], places: Sequence[str]) -> list[Rule]:
    """Rules for a whole line that the places are on. To touch a line at a junction is not to run on it."""
    lines = [line for place in places for line in book.network.lines_at(place)]
    used = {line for line in lines if len(places) == 1 or lines.count(line) > 1}
    return [rule for rule in rules if used & set(rule.lines) and not set(places) & set(rule.places)]


def local(book: Book, rules: Sequence[Rule], places: Sequence[str]) -> list[Rule]:
    return [*at_places(rules, places), *on_lines(book, rules, places)]


def validity(book: Book, rule: Rule) -> str:
    """When and where a rule applies, if the book limits it."""
    parts = [f"från {wording.day(rule.valid_from)}"] if rule.valid_from else []
    parts += [scope.applies for scope in book.manifest.scopes if scope.name == rule.scope]
    if not parts:
        return ""
    later = [other for other in book.rows(Rule) if other.replaces == rule.title and other.valid_from]
    replaced = "".join(f" Ersatt {wording.day(other.valid_from)}." for other in later if other.valid_from)
    return f"Gäller {' '.join(parts)}.{replaced}"


def reach(book: Book, rule: Rule) -> str:
    """The lines that a rule is kept to, unless its title or opening names them."""
    unnamed = [line for line in rule.lines if line not in rule.title + rule.text[:60]]
    return f"Gäller på {wording.all_of(unnamed)}." if unnamed and len(rule.lines) < len(book.network.lines) else ""


def passage(book: Book, rule: Rule) -> Passage:
    return Passage(rule.title, rule.text, validity(book, rule))


def button(rule: Rule) -> str:
    return f"regel {rule.title}"


@dataclass(frozen=True)
class Selection:
    """The rules that a reply gives in full, and the lines and buttons that lead to the rest."""

    rules: list[Rule]
    passages: list[Passage]
    see_also: list[str]
    buttons: list[str]


def select(book: Book, rules: Sequence[Rule], room: int) -> Selection:
    """As many in full as there is room for in the whole text, and the rest by title."""
    told: list[Rule] = []
    for rule in rules:
        room -= len(rule.text)
        if room < 0 and told:
            break
        told.append(rule)
    rest = rules[len(told) :]
    see_also = ["\nSe också, med ”regel” och rubriken:", *(f"• {rule.title}" for rule in rest)] if rest else []
    buttons = [button(rule) for rule in rest[:MOST_BUTTONS]]
    return Selection(told, [passage(book, rule) for rule in told], see_also, buttons)
