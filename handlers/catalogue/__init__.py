"""Every subject and command, gathered from the `ENTRIES` of the modules that declare them."""

import importlib
import pkgutil
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command, Entry, Lookup, Subject, Verb
from handlers.language.action import Action
from handlers.language.clauses import Grammar
from handlers.language.tokens import keys
from handlers.language.verbatim import Verbatim
from handlers.language.vocabulary import Vocabulary, phrases
from handlers.replies.button import Settled
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.models.prose import Rule

_FOLDERS: Final = tuple(
    f"handlers.{name}" for name in ("questions", "trains", "traffic", "orders", "admin", "forms", "practice")
)


@dataclass(frozen=True)
class Catalogue:
    entries: tuple[Entry, ...]
    subjects: dict[str, Subject]
    commands: tuple[Command, ...]
    vocabulary: Vocabulary
    lookups: tuple[Lookup[Any], ...]
    does: Mapping[type[Action], Callable[[Any, Desk], Awaitable[Reply]]]
    grammar: Grammar
    # The folder of handlers that each entry, by name, comes from.
    folders: Mapping[str, str]

    @cached_property
    def verbatim(self) -> list[type[Verbatim]]:
        return [kind for kind in self.does if issubclass(kind, Verbatim)]

    @cached_property
    def claiming(self) -> list[Subject]:
        return [subject for subject in self.subjects.values() if subject.claims]


@cache
def catalogue() -> Catalogue:
    entries: list[Entry] = []
    folders: dict[str, str] = {}
    for package in map(importlib.import_module, _FOLDERS):
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            declared = getattr(importlib.import_module(module.name), "ENTRIES", ())
            entries += declared
            folders |= {entry.name: package.__name__.removeprefix("handlers.") for entry in declared}
    entries.sort(key=lambda entry: (entry.featured is None, entry.featured))
    subjects = {entry.name: entry for entry in entries if isinstance(entry, Subject)}
    vocabulary = Vocabulary(
        {name: [name, *phrases(subject.words)] for name, subject in subjects.items()},
        {name: phrases(subject.hints) for name, subject in subjects.items()},
        {name: phrases(subject.harmless) for name, subject in subjects.items()},
    )
    commands = tuple(entry for entry in entries if isinstance(entry, Command))
    lookups = tuple(entry for entry in entries if isinstance(entry, Lookup))
    does = {kind: do for entry in entries if isinstance(entry, Verb) for kind, do in entry.does.items()}
    return Catalogue(tuple(entries), subjects, commands, vocabulary, lookups, does, Grammar(does), folders)


def has_answers(entry: Entry, book: Book) -> bool:
    if not entry.is_used_in(book):
        return False
    if not entry.tables and not entry.topic:
        return True
    return any(book.rows(model) for model in entry.tables) or entry.topic in book.derived(_topics)


def _topics(book: Book) -> set[str]:
    return {topic for rule in book.rows(Rule) for topic in rule.topics}


def examples(entry: Entry, book: Book, **more: str) -> list[str]:
    """Return the entry's examples that can be filled in with the book's names, and with `more`."""
    names = {key: value for key, value in book.manifest.examples.model_dump().items() if value} | more
    filled = []
    for example in entry.examples or [entry.name]:
        try:
            filled.append(example if isinstance(example, Settled) else example.format(**names))
        except KeyError:
            continue
    return filled


def in_book(question: str, book: Book) -> Settled:
    """Return the question, put to one book whichever the user has chosen."""
    return Settled(f"{question} i bok {book.id}")


def first_examples(entries: Iterable[Entry], book: Book) -> list[str]:
    return [example for entry in entries if has_answers(entry, book) for example in examples(entry, book)[:1]]


def entry_named(name: str, entries: Iterable[Entry] = ()) -> Entry | None:
    return next((entry for entry in entries or catalogue().entries if keys(entry.name) == keys(name)), None)


def is_used(name: str, book: Book) -> bool:
    """Return whether the railway uses the bundled entry of that name."""
    return any(entry.name == name and entry.is_used_in(book) for entry in catalogue().entries)


def about(entry: Entry, book: Book, status: Status = Status.ANSWER) -> Reply:
    """Return an entry's help. An example that would change something gets no button: one tap must not clear a train."""
    listed = examples(entry, book)
    bullets = (f"• {example}" for example in listed)
    return Reply.of(f"{entry.name}: {entry.summary}.", bullets, status=status, choices=() if entry.private else listed)
