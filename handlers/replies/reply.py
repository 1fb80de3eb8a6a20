"""The speaker of a message, the reply to it, and the notices to others."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, StrEnum
from typing import Any, Final

from handlers.replies.document import Document

# What shows at once on a phone, in characters.
SCREEN: Final = 600

# A part's lines. None is a line that does not apply, and is left out.
Lines = Iterable[str | None]


class Status(StrEnum):
    ANSWER = "answer"
    ASK = "ask"
    UNKNOWN = "unknown"
    REFUSED = "refused"


class Urgency(StrEnum):
    ORDINARY = "ordinary"
    # Someone must stop or hold a train. It sounds, and overtakes whatever waits in the same chat.
    DANGER = "danger"

    @classmethod
    def highest(cls, *urgencies: "Urgency") -> "Urgency":
        return cls.DANGER if cls.DANGER in urgencies else cls.ORDINARY


class Closeness(IntEnum):
    NOTHING = 0
    # Worth a button, but no answer.
    FAR = 1
    NEAREST = 2
    SURE = 3


@dataclass(frozen=True)
class Speaker:
    user_id: str
    chat_id: str
    name: str
    is_admin: bool
    # Traffic in one realm never meets that in another, so a rehearsal in the terminal disturbs nobody.
    realm: str = "terminal"
    # The door tells when an order has reached the speaker, so a reply alone does not hand one over.
    confirms_orders: bool = False


@dataclass(frozen=True)
class Notice:
    """A message to someone other than the speaker. Make one with `Notice.of`."""

    user_id: str
    name: str
    text: str
    choices: tuple[str, ...] = ()
    # Set when it carries an order.
    delivery_id: int | None = None
    # Who must hear of it if it cannot be delivered.
    sender_id: str | None = None
    # It waits for an answer, so a "ja" after it may be meant for it.
    asks: bool = False
    urgency: Urgency = Urgency.ORDINARY
    # What `text` is joined from, when the notice was made with `Notice.of`.
    parts: "Reply | None" = None

    @classmethod
    def of(cls, user_id: str, name: str, told: "Told", choices: Iterable[str] = (), **fields: Any) -> "Notice":
        parts = parts_of(told)
        return cls(user_id, name, parts.text, tuple(choices) or parts.choices, parts=parts, **fields)

    @property
    def shown(self) -> "Reply":
        """Return it as the reply that a door lays out. A text that was set by itself wins over the parts."""
        parts = self.parts if self.parts and self.parts.text == self.text else parts_of(self.text)
        return parts.but(choices=self.choices, urgency=self.urgency)

    def marked(self, mark: str) -> "Notice":
        """Return it with the mark before its headline."""
        parts = self.shown.but(headline=mark + self.shown.headline)
        return replace(self, text=parts.text, parts=parts)


@dataclass(frozen=True)
class Opening:
    """A form to go on to, with the answers known so far."""

    form: str
    book_id: str
    answers: Mapping[str, Any]


def _kept(lines: Lines) -> tuple[str, ...]:
    return tuple(line for line in lines if line is not None)


@dataclass(frozen=True)
class Reply:
    """Built from its parts with `Reply.of`, or from a plain text, whose first line is then the headline."""

    status: Status
    # Every part, in order.
    text: str = ""
    # For programs that read the chat as JSON. Nothing here depends on it.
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
    headline: str = ""
    working: tuple[str, ...] = ()
    # Whatever lowers a limit or was not checked. Never folded.
    warnings: tuple[str, ...] = ()
    # Folded away until asked for.
    details: tuple[str, ...] = ()
    # For the speaker's eyes only, so it is never shown in a group.
    private: bool = False
    # The button of an action that is done, but to which the next message may add a value.
    awaits: str | None = None
    # "ja" and "nej" stand for its first two choices.
    is_yes_or_no: bool = False
    urgency: Urgency = Urgency.ORDINARY
    # It confirms the speaker's own alarm or stop call, so it is urgent but need not sound.
    is_own_call: bool = False
    # How close a search came, where no table or action took the message.
    closeness: Closeness | None = None
    # It gives an order that was just issued, or follows on an entry in the register.
    is_order: bool = False
    is_traffic: bool = False
    begins_practice: bool = False
    # An address among its lines, which a page may make a link.
    link: str | None = None
    # The book that it answers from.
    book_id: str | None = None

    def __post_init__(self) -> None:
        whole = "\n".join(self.lines)
        if not self.text:
            object.__setattr__(self, "text", whole)
        elif self.text != whole:
            # Only a text that was given whole is split, as the released constructor promises.
            headline, *working = self.text.removesuffix("\n".join(["", *self.sources])).split("\n")
            for name, value in {"headline": headline, "working": tuple(working), "warnings": (), "details": ()}.items():
                object.__setattr__(self, name, value)

    @classmethod
    def of(
        cls,
        headline: str,
        working: Lines = (),
        *,
        warnings: Lines = (),
        details: Lines = (),
        status: Status = Status.ANSWER,
        data: Mapping[str, Any] | None = None,
        sources: Iterable[str] = (),
        choices: Lines = (),
    ) -> "Reply":
        return cls(
            status,
            data=data or {},
            sources=tuple(sources),
            choices=tuple(dict.fromkeys(_kept(choices))),
            headline=headline,
            working=_kept(working),
            warnings=_kept(warnings),
            details=_kept(details),
        )

    @classmethod
    def refusal(cls, headline: str, working: Lines = (), *, choices: Lines = ()) -> "Reply":
        return cls.of(headline, working, status=Status.REFUSED, choices=choices)

    def but(self, **changes: Any) -> "Reply":
        """Return it with other parts or fields, and the text to match."""
        return replace(self, text="", **changes)

    def adding(self, lines: Lines = (), choices: Lines = (), *, warnings: Lines = (), details: Lines = ()) -> "Reply":
        """Return it with further lines of working, choices, warnings or details."""
        return self.but(
            working=self.working + _kept(lines),
            warnings=self.warnings + _kept(warnings),
            details=self.details + _kept(details),
            choices=tuple(dict.fromkeys(self.choices + _kept(choices))),
        )

    @property
    def lines(self) -> tuple[str, ...]:
        return (self.headline, *self.working, *self.warnings, *self.details, *self.sources)

    @property
    def lead(self) -> str:
        """What stands above the fold."""
        return "\n".join([self.headline, *self.working, *self.warnings]).strip()

    @property
    def _sources_fit(self) -> bool:
        return len("\n".join([self.lead, *self.sources])) <= SCREEN

    @property
    def folded(self) -> str:
        return "\n".join(self.details if self._sources_fit else (*self.details, *self.sources)).strip()

    @property
    def foot(self) -> str:
        """The sources or, where they do not fit the screen, their books."""
        books = dict.fromkeys(source.partition(",")[0] for source in self.sources)
        return "\n".join(self.sources) if self._sources_fit else ", ".join(books)

    @property
    def brief(self) -> str:
        """What shows at once."""
        return f"{self.lead}\n{self.foot}".strip()


# What someone is told: a reply's parts, a headline and the lines under it, or a plain text.
Told = Reply | Sequence[str] | str


def parts_of(told: Told) -> Reply:
    if isinstance(told, Reply):
        return told
    return Reply(Status.ANSWER, told) if isinstance(told, str) else Reply.of(told[0], told[1:])
