"""How a form declares itself."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

from handlers.subject import Entry
from knowledge.books.book import Book

# By field name, as JSON values. A skipped field is None.
Answers: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Setting:
    """What a field is filled in against."""

    book: Book
    books: Sequence[Book]
    answers: Answers


@dataclass(frozen=True)
class Found:
    """A field's part of a one-line form, and the line without it."""

    text: str
    rest: str


@dataclass(frozen=True)
class Field(ABC):
    name: str
    label: str
    prompt: str
    optional: bool = False
    free_text: ClassVar[bool] = False

    @abstractmethod
    def parse(self, text: str, setting: Setting) -> Any:
        """The value to store. Raises `Refused` with the cause, or `Choose`."""

    @abstractmethod
    def show(self, value: Any, book: Book) -> str: ...

    @abstractmethod
    def find(self, line: str, setting: Setting) -> Found | None:
        """This field's part, if the line begins with it."""

    def check(self, value: Any, setting: Setting) -> None:
        """Raises `Refused` when the other answers rule the value out."""
        return

    def choices(self, setting: Setting) -> list[str]:
        return []

    def book_of(self, text: str, setting: Setting) -> Book:
        """The book that the answer belongs to."""
        return setting.book


@dataclass(frozen=True, kw_only=True)
class Form(Entry):
    title: str
    fields: tuple[Field, ...]
    # Optional fields of which at least one must be filled in.
    one_of: tuple[str, ...] = ()
