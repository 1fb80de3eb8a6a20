"""Every subject and command, gathered from the `ENTRIES` of the modules that declare them."""

import importlib
import pkgutil
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, Final

from handlers.catalogue.entries import Command, Entry, Lookup, Subject
from handlers.language.vocabulary import Vocabulary, phrases
from knowledge.books.book import Book
from knowledge.books.models.prose import Rule

_FOLDERS: Final = tuple(f"handlers.{name}" for name in ("questions", "trains", "traffic", "orders", "admin", "forms"))


@dataclass(frozen=True)
class Catalogue:
    entries: tuple[Entry, ...]
    subjects: dict[str, Subject]
    commands: tuple[Command, ...]
    vocabulary: Vocabulary
    lookups: tuple[Lookup[Any], ...] = ()


@cache
def catalogue() -> Catalogue:
    entries: list[Entry] = []
    for package in map(importlib.import_module, _FOLDERS):
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            entries += getattr(importlib.import_module(module.name), "ENTRIES", ())
    entries.sort(key=lambda entry: (entry.featured is None, entry.featured))
    subjects = {entry.name: entry for entry in entries if isinstance(entry, Subject)}
    vocabulary = Vocabulary(
        {name: [name, *phrases(subject.words)] for name, subject in subjects.items()},
        {name: phrases(subject.hints) for name, subject in subjects.items()},
        {name: phrases(subject.harmless) for name, subject in subjects.items()},
    )
    # Those that act go first: their patterns are fixed phrases, and a question's may match anywhere in a message.
    commands = tuple(sorted((e for e in entries if isinstance(e, Command)), key=lambda command: not command.private))
    return Catalogue(tuple(entries), subjects, commands, vocabulary, tuple(e for e in entries if isinstance(e, Lookup)))


def has_answers(entry: Entry, book: Book) -> bool:
    if not entry.tables and not entry.topic:
        return True
    return any(book.rows(model) for model in entry.tables) or any(entry.topic in r.topics for r in book.rows(Rule))


def examples(entry: Entry, book: Book) -> list[str]:
    """Those that the book has the names for."""
    names = {key: value for key, value in book.manifest.examples.model_dump().items() if value}
    filled = []
    for example in entry.examples:
        try:
            filled.append(example.format(**names))
        except KeyError:
            continue
    return filled


def in_book(question: str, book: Book) -> str:
    """The question, put to one book whichever the user has chosen."""
    return f"{question} i bok {book.id}"


def first_examples(entries: Iterable[Entry], book: Book) -> list[str]:
    return [example for entry in entries if has_answers(entry, book) for example in examples(entry, book)[:1]]
