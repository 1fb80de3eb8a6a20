"""How a subject declares itself. Help, completion, the command menu and the docs test all read this."""

import re
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from handlers.catalogue.desk import Desk
from handlers.language.action import Action
from handlers.language.library import Library
from handlers.language.question import Given, Question
from handlers.language.slots import Slot
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.models.prose import Topic
from knowledge.books.models.row import Row

R = TypeVar("R")


@dataclass(frozen=True)
class Fact:
    text: str
    row: Row


@dataclass(frozen=True, kw_only=True)
class Entry:
    # The word that asks for it.
    name: str
    summary: str
    # {place}, {stretch}, {engine} and {train} are filled in from the user's book. With none, the name is the example.
    examples: tuple[str, ...] = ()
    # Those with a number stand in the short help, in this order.
    featured: int | None = None
    # It has answers in a book with any of these tables, or with rules on the topic. None means in any book.
    tables: tuple[type[Row], ...] = ()
    topic: Topic | None = None
    # Shows or changes users' data, so it is never run inline or for an edited message.
    private: bool = False

    def is_used_in(self, book: Book) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class Subject(Entry):
    """Asked about in free word order, with places, engines and numbers."""

    # Other words for it, separated by commas.
    words: str = ""
    # One of the two. `act` may use the desk, and returns the question for a follow-up to build on.
    answer: Callable[[Question, Book], Reply] | None = None
    act: Callable[[Question, Book, Desk], Awaitable[tuple[Reply, Question]]] | None = None
    takes: tuple[Given, ...]
    # The slots that a number without label or unit may fill.
    loose: Callable[[Question], Sequence[Slot]] = lambda _: ()
    # Giving one of these asks for this subject as plainly as naming it.
    claims: tuple[Slot, ...] = ()
    # When no subject is named, the one with the fullest of these combinations answers.
    implied_by: tuple[tuple[Given, ...], ...] = ()
    # Subjects whose words, beside this one's, are part of the same question.
    covers: tuple[str, ...] = ()
    # Its words are everyday ones, and give way to any other subject.
    weak: bool = False
    # Further words that are weak in that way, and count only beside an engine.
    hints: str = ""
    # Words that may be left out of its questions unremarked, separated by commas.
    harmless: str = ""
    # Its facts for a place or train, for the cards.
    facts: Callable[[Question, Book], list[Fact]] | None = None
    # Narrows `tables` by the question.
    needs: Callable[[Question], tuple[type[Row], ...]] | None = None


@dataclass(frozen=True, kw_only=True)
class Lookup(Entry, Generic[R]):
    """A reference question with a wording of its own, such as "§ 77" or "sök backning"."""

    # The typed request, or None when the message asks something else.
    read: Callable[[str, Library], R | None]
    answer: Callable[[R, Library], Reply | Awaitable[Reply]]


@dataclass(frozen=True, kw_only=True)
class Verb(Entry):
    """One or more typed actions, each with the function that carries it out."""

    does: Mapping[type[Action], Callable[[Any, Desk], Awaitable[Reply]]]
    private: bool = True


@dataclass(frozen=True, kw_only=True)
class Command(Entry):
    """A fixed phrase, recognised by a pattern over the whole message. One that changes the railway is a `Verb`."""

    pattern: re.Pattern[str]
    # None declines the message, which is then read as an ordinary question.
    answer: Callable[[re.Match[str], Desk], Awaitable[Reply | None]]
