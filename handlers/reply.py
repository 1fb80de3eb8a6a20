"""What goes into the conversation and what comes out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from handlers.documents.model import Document


class Status(StrEnum):
    ANSWER = "answer"
    ASK = "ask"
    UNKNOWN = "unknown"
    REFUSED = "refused"


@dataclass(frozen=True)
class Speaker:
    user_id: str
    chat_id: str
    name: str
    is_admin: bool
    # Traffic in one realm never meets that in another, so a rehearsal in the terminal disturbs nobody.
    realm: str = "terminal"


@dataclass(frozen=True)
class Notice:
    """A message to someone other than the speaker."""

    user_id: str
    name: str
    text: str
    choices: tuple[str, ...] = ()
    # Set when it carries an order.
    delivery_id: int | None = None
    # Who must hear of it if it cannot be delivered.
    sender_id: str | None = None


@dataclass(frozen=True)
class Opening:
    """A form to go on to, with the answers known so far."""

    form: str
    book_id: str
    answers: Mapping[str, Any]


@dataclass(frozen=True)
class Reply:
    status: Status
    text: str
    data: Mapping[str, Any] = field(default_factory=dict)
    sources: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    documents: tuple[Document, ...] = ()
    notices: tuple[Notice, ...] = ()
    opens: Opening | None = None
    # The step of a draft that the choices belong to. A button hands it back.
    step: str | None = None
    # The user's book from now on, when the reply changes it.
    chosen_book: str | None = None

    def adding(self, lines: Iterable[str], choices: Iterable[str] = ()) -> "Reply":
        """With further lines, placed above the source line so that it stays last."""
        source = "\n" + "\n".join(self.sources)
        body = self.text.removesuffix(source) if self.sources else self.text
        text = "\n".join([body, *lines]) + self.text[len(body) :]
        return replace(self, text=text, choices=tuple(dict.fromkeys([*self.choices, *choices])))


class Interrupt(Exception):
    """Ends the work on a message with this reply."""

    # Set when a command, and not a question, was recognised before it.
    of_command = False
    # And when that command named a train or an order, so that it cannot have been a form's free text.
    is_pointed = False

    def __init__(self, status: Status, text: str, choices: Iterable[str] = ()) -> None:
        self.reply = Reply(status, text, choices=tuple(choices))

    @staticmethod
    def of(reply: Reply) -> "Interrupt":
        interrupt = Interrupt(reply.status, reply.text)
        interrupt.reply = reply
        return interrupt


class Refused(Interrupt):
    def __init__(self, text: str, choices: Iterable[str] = ()) -> None:
        super().__init__(Status.REFUSED, text, choices)


class Choose(Interrupt):
    """Asks which reading was meant. `meanings` maps a choice to the whole message that it stands for."""

    def __init__(self, text: str, meanings: Mapping[str, str], also: Mapping[str, str] | None = None) -> None:
        """`also` holds answers that can be typed but get no button, since a late tap on "ja" could mean anything."""
        super().__init__(Status.ASK, text, meanings)
        self.meanings = {**meanings, **(also or {})}
