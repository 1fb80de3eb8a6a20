"""A typed request: what is asked, of which book, and with what."""

from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum
from typing import Final, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, InstanceOf

from handlers.language.slots import Slot, spell
from handlers.replies.button import Button
from handlers.replies.interrupts import Interrupt
from handlers.replies.reply import Status
from knowledge.books.book import Book
from knowledge.books.lookups.excerpt import Excerpt
from knowledge.books.lookups.limits import SpeedOrder
from knowledge.books.models.train_names import TrainKey, number_in


class Part(StrEnum):
    """What a question can hold besides numbers."""

    PLACES = "places"
    ENGINE = "engine"
    SECOND_ENGINE = "second_engine"
    GROUP = "group"
    SECOND_GROUP = "second_group"
    PARITY = "parity"
    CONDITIONS = "conditions"
    FEATURE = "feature"
    NO_BRAKES = "no_brakes"
    ADDED = "added"
    WAGON_NUMBERS = "wagon_numbers"


Given: TypeAlias = Slot | Part
_PARTS: Final = tuple(Part)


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
    numbers: dict[Slot, Decimal] = Field(default_factory=dict)
    # Of a train that is not called by its number alone. It counts only while `numbers` has a train.
    train_name: str = ""
    places: tuple[str, ...] = ()
    # Its one place is where the train is going, and the start is not known.
    is_bound_for: bool = False
    engine: str | None = None
    second_engine: str | None = None
    group: str | None = None
    second_group: str | None = None
    parity: Literal["odd", "even"] | None = None
    # The names of the circumstances stated, and how many wagons they concern.
    conditions: tuple[str, ...] = ()
    wagons: int = 0
    # Words for a bridge or the like on the line.
    feature: str = ""
    no_brakes: bool = False
    # What is coupled on to the remembered train.
    added: dict[Slot, Decimal] = Field(default_factory=dict)
    wagon_numbers: tuple[int, ...] = ()
    # What the rulebook has on the conditions and the brake group.
    excerpt: Excerpt | None = None
    # Those in force on what is asked about. They are found anew for each answer, so no button stores them.
    orders: tuple[InstanceOf[SpeedOrder], ...] = Field(default=(), exclude=True)
    # What was said and not understood. It may lower a limit, so no limit is given while there is any.
    unread: tuple[str, ...] = ()
    # Words and figures that were taken to lower no limit. The answer is given, but never as a yes.
    passed_over: tuple[str, ...] = ()

    @property
    def given(self) -> set[Given]:
        return {*self.numbers, *self._parts}

    @property
    def _parts(self) -> list[Part]:
        values = vars(self)
        return [part for part in _PARTS if values[part]]

    @property
    def train(self) -> TrainKey | None:
        return self.train_name or int(self.numbers[Slot.TRAIN]) if Slot.TRAIN in self.numbers else None

    @property
    def train_number(self) -> int | None:
        """What a book's series and lists of trains go by."""
        return int(self.numbers.get(Slot.TRAIN, 0)) or None

    def about_train(self, name: str) -> "Question":
        numbers = self.numbers | {Slot.TRAIN: Decimal(number_in(name) or 0)}
        return self.but(numbers=numbers, train_name="" if name.isdigit() else name)

    @property
    def engines(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.engine, self.second_engine)))

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.group, self.second_group)))

    @property
    def rulebook(self) -> Book | None:
        return self.excerpt.as_book() if self.excerpt else None

    def but(self, **changes: object) -> "Question":
        return self.model_copy(update=changes)

    def spell(self, given: Given) -> str:
        if given is Slot.TRAIN:
            return f"tåg {self.train}"
        if isinstance(given, Slot):
            return spell(given, self.numbers[given])
        return {
            Part.PLACES: ("till " if self.is_bound_for else "") + "—".join(self.places),
            Part.ENGINE: f"lok {self.engine}",
            Part.SECOND_ENGINE: f"lok {self.second_engine}",
            Part.GROUP: f"bromsgrupp {self.group}",
            Part.SECOND_GROUP: f"bromsgrupp {self.second_group}",
            Part.PARITY: "udda" if self.parity == "odd" else "jämna",
            Part.CONDITIONS: ", ".join([*self.conditions, *([f"{self.wagons} vagnar"] if self.wagons else [])]),
            Part.FEATURE: self.feature,
            Part.NO_BRAKES: "bromsen ur funktion",
            Part.ADDED: " ".join(f"ytterligare {spell(slot, value)}" for slot, value in self.added.items()),
            Part.WAGON_NUMBERS: f"vagnar nr {', '.join(map(str, self.wagon_numbers))}",
        }[given]

    def spelled(self) -> Button:
        """A message that asks this. As a button, it carries the question itself."""
        given: list[Given] = [*self._parts, *self.numbers]
        parts = [self.spell(each) for each in given]
        leading = [part for part in parts if part.split()[0] == self.subject] or [self.subject]
        return Button(" ".join([*leading, *(part for part in parts if part not in leading)]), self)
