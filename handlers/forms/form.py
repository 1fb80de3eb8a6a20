"""How a form declares itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, ClassVar, Final, TypeAlias

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Entry
from handlers.replies.interrupts import Interrupt
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.models.forms import ALL_FORMS, OwnForm, form_key
from knowledge.core.effects import Effect
from knowledge.operations.order_content import as_lines

# By field name, as JSON values. A skipped field is None. A key that begins with "_" is no field, but rides along.
Answers: TypeAlias = Mapping[str, Any]
# Among the answers: the `definition` of the form that they were given on.
DEFINITION: Final = "_form"


@dataclass(frozen=True)
class Setting:
    """What a field is filled in against."""

    book: Book
    books: Sequence[Book]
    answers: Answers
    now: datetime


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
    # Asked only when this holds for the answers before it.
    when: Callable[[Answers], bool] = lambda _: True
    # The answer that "ja" stands for.
    yes: str = ""
    # It has no step of its own, but may be given with any other answer.
    is_unasked: bool = False
    free_text: ClassVar[bool] = False
    # Numbers that are said in words stay words.
    is_verbatim: ClassVar[bool] = False

    @abstractmethod
    def parse(self, text: str, setting: Setting) -> Any:
        """The value to store. Raises `Refused` with the cause, or `Choose`."""

    def show(self, value: Any, book: Book) -> str:
        return str(value)

    def find(self, line: str, setting: Setting) -> Found | None:
        """This field's part, if the line begins with it."""
        return None

    def is_meant(self, text: str, setting: Setting) -> bool:
        """Whether a message is an attempt at this field, valid or not."""
        with suppress(Interrupt):
            self.parse(text, setting)
            return True
        found = self.find(text, replace(setting, answers={}))
        return bool(found and not found.rest.strip())

    def check(self, value: Any, setting: Setting) -> None:
        """Raises `Refused` when the other answers rule the value out."""
        return

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return []

    def book_of(self, text: str, setting: Setting) -> Book:
        """The book that the answer belongs to."""
        return setting.book


def _unused(book: Book) -> set[str]:
    return set(map(form_key, (*book.manifest.hidden_forms, *(row.name for row in book.rows(OwnForm)))))


@dataclass(frozen=True, kw_only=True)
class Form(Entry, ABC):
    title: str
    fields: tuple[Field, ...]
    # Optional fields of which at least one must be filled in.
    one_of: tuple[str, ...] = ()
    # Other ways to open it, as a pattern.
    also: str = ""
    # Its name opens it only when nothing follows.
    bare_only: bool = False
    # Its answers tell of what is over, so a danger in them raises no alarm by itself.
    tells_of_past: bool = False
    # What a draft keeps, to find a form that is not the catalogue's of that name.
    definition: str = ""
    # What stands in for it on a railway that does not follow säo.
    general: "Form | None" = None
    # For a procedure: the order forms that it opens.
    leads_to: tuple[str, ...] = ()
    confirmed: ClassVar[bool] = False

    @property
    def writes(self) -> bool:
        """Whether it ends in an order."""
        return self.confirmed or bool(self.leads_to)

    @property
    def free_field(self) -> Field | None:
        """The one that takes the words that no other does."""
        free = [field for field in self.fields if field.free_text]
        return next((field for field in free if field.name == "note"), free[-1] if free else None)

    def is_used_in(self, book: Book) -> bool:
        """Return false for a bundled form that is hidden or replaced, and for a procedure that opens one."""
        if not self.writes or (self.definition and self.confirmed):
            return True
        return book.derived(_unused).isdisjoint((*ALL_FORMS, *map(form_key, (self.name, *self.leads_to))))

    def asked(self, answers: Answers) -> list[Field]:
        return [
            field for field in self.fields if field.when(answers) and (not field.is_unasked or field.name in answers)
        ]

    def rows(self, book: Book, answers: Answers) -> list[tuple[str, str]]:
        """Return the label and the value of each field that is filled in."""
        filled = (field for field in self.asked(answers) if answers.get(field.name) is not None)
        return [(f.label, shown) for f in filled if (shown := f.show(answers[f.name], book))]

    def body(self, book: Book, answers: Answers) -> str:
        return "\n".join(as_lines(self.rows(book, answers)))

    def remarks(self, answers: Answers) -> list[str]:
        """What to look at twice before confirming."""
        return []

    async def cautions(self, desk: Desk, book: Book, answers: Answers) -> list[str]:
        """The remarks, with those that depend on the traffic."""
        return self.remarks(answers)

    def achieves(self, effect: type[Effect]) -> Answers | None:
        """Return the answers with which it has the effect, or None if it cannot have it."""
        return None

    def prepared(self, line: str) -> tuple[str, Answers]:
        """A form on one line, without the words that the form itself reads; and the answers that those give."""
        return line, {}

    async def permit(self, desk: Desk) -> Book:
        """The book to fill it in against. Raises `Refused` if the speaker may not."""
        return desk.book

    @abstractmethod
    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        """Raising `Refused` keeps the draft."""
