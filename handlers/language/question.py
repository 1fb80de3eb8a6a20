"""A typed request: what is asked, of which book, and with what."""

from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum
from typing import Literal, TypeAlias

from pydantic import BaseModel, ConfigDict

from handlers.language.slots import Slot, spell
from handlers.replies.button import Button
from handlers.replies.interrupts import Interrupt
from handlers.replies.reply import Status


class Part(StrEnum):
    """What a question can hold besides numbers."""

    PLACES = "places"
    ENGINE = "engine"
    SECOND_ENGINE = "second_engine"
    GROUP = "group"
    SECOND_GROUP = "second_group"
    PARITY = "parity"


Given: TypeAlias = Slot | Part


class Missing(Interrupt):
    """Asks for something that the next message can supply."""

    def __init__(self, what: Given, text: str, choices: Iterable[str] = ()) -> None:
        super().__init__(Status.ASK, text, choices)
        self.what = what


class Question(BaseModel):
    model_config = ConfigDict(frozen=True)

    book_id: str
    subject: str
    # Named without a number, as "hastighet" in "hastighet bromstal 54".
    asked: frozenset[Slot] = frozenset()
    numbers: dict[Slot, Decimal] = {}
    places: tuple[str, ...] = ()
    engine: str | None = None
    second_engine: str | None = None
    group: str | None = None
    second_group: str | None = None
    parity: Literal["odd", "even"] | None = None

    @property
    def given(self) -> set[Given]:
        return {*self.numbers, *(part for part in Part if getattr(self, part))}

    @property
    def train(self) -> int | None:
        return int(self.numbers[Slot.TRAIN]) if Slot.TRAIN in self.numbers else None

    @property
    def engines(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.engine, self.second_engine)))

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.group, self.second_group)))

    def but(self, **changes: object) -> "Question":
        return self.model_copy(update=changes)

    def spell(self, given: Given) -> str:
        if isinstance(given, Slot):
            return spell(given, self.numbers[given])
        return {
            Part.PLACES: "—".join(self.places),
            Part.ENGINE: f"lok {self.engine}",
            Part.SECOND_ENGINE: f"lok {self.second_engine}",
            Part.GROUP: f"bromsgrupp {self.group}",
            Part.SECOND_GROUP: f"bromsgrupp {self.second_group}",
            Part.PARITY: "udda" if self.parity == "odd" else "jämna",
        }[given]

    def spelled(self) -> Button:
        """A message that asks this. As a button, it carries the question itself."""
        given: list[Given] = [*(part for part in Part if part in self.given), *self.numbers]
        parts = [self.spell(each) for each in given]
        leading = [part for part in parts if part.split()[0] == self.subject] or [self.subject]
        return Button(" ".join([*leading, *(part for part in parts if part not in leading)]), self)
