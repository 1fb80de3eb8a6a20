"""What a user was last asked in a chat, and what their next message may build on."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from enum import StrEnum, auto

from pydantic import BaseModel, Field, ValidationError

from handlers.dialogue.confirmations import Confirmation
from handlers.dialogue.packing import pack
from handlers.language.action import Incomplete
from handlers.language.answers import Short
from handlers.language.question import Given, Question
from handlers.replies.interrupts import Choose, Interrupt


class Asker(StrEnum):
    """Who asked the user something last."""

    # Or nobody, when there is no draft.
    FORM = auto()
    BOT = auto()
    # Someone else, in a notice.
    OTHER = auto()


class Thread(BaseModel):
    question: Question | None = None
    missing: Given | None = None
    # The title of the rule that the search last answered with.
    rule: str = ""
    # Choices that stand for a longer message, and the packed requests of those that have one.
    meanings: dict[str, str] = Field(default_factory=dict)
    requests: dict[str, str] = Field(default_factory=dict)
    # Buttons that can be typed as the next message but ask nothing: their packed requests, by label in lower case.
    spares: dict[str, str] = Field(default_factory=dict)
    # An action that lacks a value, packed.
    incomplete: str | None = None
    asked_by: Asker = Asker.FORM
    asked_at: datetime | None = None
    # These outlast the next message, as their buttons do.
    confirmations: tuple[Confirmation, ...] = ()

    @classmethod
    def stored(cls, state: str | None) -> "Thread":
        try:
            return cls.model_validate_json(state or "{}")
        except ValidationError:
            # One from another release is let go, but it may have held a question.
            return cls(asked_by=Asker.BOT)

    @property
    def state(self) -> str:
        return self.model_dump_json(exclude_defaults=True)

    @property
    def is_waiting(self) -> bool:
        return bool(self.missing or self.meanings or self.incomplete)

    def but(self, **changes: object) -> "Thread":
        return self.model_copy(update=changes)

    def without_follow_ups(self) -> "Thread":
        """Only what "ja" and "nej" answer is kept."""
        kept = {label: meant for label, meant in self.meanings.items() if label in (Short.YES, Short.NO)}
        requests = {label: packed for label, packed in self.requests.items() if label in kept}
        return Thread(
            meanings=kept,
            requests=requests,
            asked_by=self.asked_by,
            asked_at=self.asked_at if kept else None,
            confirmations=self.confirmations,
        )

    def offering(self, meanings: Mapping[str, str], now: datetime) -> "Thread":
        requests = {label: packed for label, meant in meanings.items() if (packed := pack(meant))}
        texts = {label: str(meant) for label, meant in meanings.items()}
        return Thread(question=self.question, missing=self.missing, meanings=texts, requests=requests, asked_at=now)

    def with_spares(self, buttons: Iterable[str]) -> "Thread":
        more = {button.lower(): packed for button in buttons if (packed := pack(button))}
        return self.but(spares=self.spares | more)

    def after(self, interrupt: Interrupt, now: datetime) -> "Thread":
        """The question stands, so that a mistyped number can be given again. Earlier choices do not."""
        if isinstance(interrupt, Incomplete):
            offered = Thread().offering({choice: choice for choice in interrupt.reply.choices}, now)
            return offered.but(incomplete=pack(interrupt.action.button()))
        if isinstance(interrupt, Choose):
            return self.offering(interrupt.meanings, now)
        return Thread(question=self.question, missing=self.missing)
