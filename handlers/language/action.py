"""A typed request to change or show what is stored."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from handlers.language.marks import Mark, Marked
from handlers.language.words import Words
from handlers.replies.button import Button
from handlers.replies.interrupts import Confirm, Interrupt
from handlers.replies.reply import Lines, Status


def joined(*parts: object) -> str:
    """The parts that are there, with spaces between."""
    return " ".join(str(part) for part in parts if part)


@dataclass(frozen=True)
class Action(ABC):
    """Buttons store it as JSON. One that no longer loads is read from its label."""

    # The phrases that suggest it, separated by commas. `read` is tried only on a message with one of them.
    cues: ClassVar[str]
    # What carrying it out would do, to follow "Ska jag". Its fields are filled in.
    would: ClassVar[str] = ""
    # Its words might as well be an order's free text, unless they name a train, an order or a stretch.
    may_be_text: ClassVar[bool] = False
    # It only makes the line safer.
    protects: ClassVar[bool] = False
    # It holds however late it arrives, since it grants nothing and lifts nothing.
    lasts: ClassVar[bool] = False

    signed: str = field(default="", kw_only=True)
    # On a button: the practice that it was offered in.
    practice: int = field(default=0, kw_only=True)
    # On a button: the token of the question that it answers.
    confirms: str = field(default="", kw_only=True)

    @classmethod
    @abstractmethod
    def read(cls, words: Words) -> "Action | Sequence[Action] | None":
        """Takes its fields from the words, and leaves the rest. None when the message is not this at all."""

    @abstractmethod
    def spelled(self) -> str:
        """A message that asks for this."""

    @property
    def is_vague(self) -> bool:
        """Whether it leaves open which train or order it is about."""
        return False

    def intent(self) -> str:
        return self.would.format(**vars(self))

    def button(self, label: str = "") -> Button:
        return Button(label or self.spelled(), (self,))

    def offer(self) -> Confirm:
        """For a wording that suggests it, but is too loose to carry it out."""
        return Confirm([f"Ska jag {self.intent()}?", "Inget har ändrats än."], self.button())

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        """Whether it is carried out without asking."""
        return not marks and not leftover

    def counts_late(self) -> bool:
        """For an action whose fields decide whether it lasts."""
        return self.lasts

    def completed(self, words: Words) -> "Action | None":
        """With the value that it lacked, from a later message."""
        return None


@dataclass(frozen=True)
class Report(Action):
    """Something that has happened, now or at a stated time."""

    # HH:MM
    at: str = field(default="", kw_only=True)

    @property
    def when(self) -> str:
        return self.at and f"kl. {self.at}"


@dataclass(frozen=True)
class Bare(Action):
    """An action that its cue alone asks for."""

    @classmethod
    def read(cls, words: Words) -> "Action | None":
        return cls()

    def spelled(self) -> str:
        return self.cues.partition(",")[0]


@dataclass(frozen=True)
class View(Bare):
    """Only shows something, so it may be put as a question. With any other word it is no reading at all."""

    # Words that may stand with the cue.
    also: ClassVar[str] = "visa"
    lasts = True

    @classmethod
    def read(cls, words: Words) -> "Action | None":
        words.take_all(cls.also)
        return cls()

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        return is_only_asked(marks, leftover)


def actions_of(choice: str) -> tuple[Action, ...]:
    return choice.request if isinstance(choice, Button) and isinstance(choice.request, tuple) else ()


def is_only_asked(marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
    return not leftover and all(each.mark is Mark.ASKED for each in marks)


class Incomplete(Interrupt):
    """Asks for a value that the action lacks. The next message may give it."""

    def __init__(self, action: Action, text: str, choices: Lines = ()) -> None:
        super().__init__(Status.ASK, text, filter(None, choices))
        self.action = action
