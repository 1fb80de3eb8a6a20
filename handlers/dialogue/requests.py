"""What a message can turn out to be, and the candidate that a reader yields."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from handlers.catalogue.entries import Command, Entry, Lookup
from handlers.dialogue.understanding import Understood
from handlers.forms.form import Form
from handlers.language.actions.emergencies import AnswerStop, CallStop, RaiseAlarm
from handlers.language.answers import Short
from handlers.language.clauses import Clause
from handlers.language.danger import Danger
from handlers.language.dictation import Dictation
from handlers.language.question import Question
from handlers.questions.closest import Closest
from handlers.questions.terms import Meaning
from handlers.replies.interrupts import Interrupt
from knowledge.books.book import Book
from knowledge.books.finding.scoring import ScoredRow
from knowledge.core.effects import Effect


@dataclass(frozen=True)
class ShortAnswer:
    word: Short
    # What the bot's last question said that this word would mean.
    meant: "Candidate | None" = None
    is_tapped: bool = False
    may_be_initials: bool = False


@dataclass(frozen=True)
class FieldAnswer:
    answer: Short | str
    # On a form's button: the step that it belongs to.
    step: str | None = None


@dataclass(frozen=True)
class OpeningForm:
    form: Form
    # What follows the form's name, for its fields to share out.
    line: str
    dictation: Dictation = field(default_factory=Dictation)
    # Set when the line is a whole sentence that asks for this effect.
    effect: type[Effect] | None = None


@dataclass(frozen=True)
class Acting:
    clauses: tuple[Clause, ...]
    # A command that went into one's free text.
    swallowed: Clause | None = None


@dataclass(frozen=True)
class Commanding:
    command: Command
    match: re.Match[str]
    is_asked: bool
    # What it is if the command declines it.
    otherwise: "Inquiry | None" = None


@dataclass(frozen=True)
class LookingUp:
    lookup: Lookup[Any]
    asked: object


@dataclass(frozen=True)
class TableQuestion:
    found: Understood
    # The rules on the words that the table leaves out, and the one of them that may lower its speed.
    bearing: tuple[ScoredRow, ...] = ()
    lowering: ScoredRow | None = None
    # The rule to show if those words stop the table.
    nearest: Closest | None = None


@dataclass(frozen=True)
class Faulty:
    """A question that cannot be answered as it stands."""

    interrupt: Interrupt
    # What else it may ask, each of which gets a button.
    speed: Question | None = None
    near: tuple[ScoredRow, ...] = ()


@dataclass(frozen=True)
class Quoted:
    """A question that the railway's own documents answer."""

    found: Closest
    is_sure: bool
    # Those along the stretch that it names.
    places: tuple[str, ...] = ()
    # What would have answered it otherwise, which gets a button.
    loser: Understood | None = None
    # And so does the rule that it goes before.
    rule: ScoredRow | None = None


@dataclass(frozen=True)
class Searched:
    """A question that goes to the search of the rules."""

    found: Closest
    is_answered: bool = True
    # The table question or look-up that lost, which gets a button.
    loser: Understood | Lookup[Any] | None = None
    # It stands in for a speed, of which it gives only one limit.
    is_one_limit: bool = False


@dataclass(frozen=True)
class Naming:
    """The bare name of an entry or a term."""

    named: Entry | Meaning


@dataclass(frozen=True)
class Greeting:
    is_thanks: bool
    has_words: bool
    # "ok" or "uppfattat", with nothing that it plainly answers.
    is_assent: bool = False


@dataclass(frozen=True)
class NoReport:
    """Tells what will happen on the line, or has not. No rule answers that."""

    # The message that would open the form for it, if it speaks of an order.
    form_line: str = ""
    form: str = ""


@dataclass(frozen=True)
class Unknown:
    words: str
    # What the search came up with, if the books know any of the words.
    found: Closest | None = None


Inquiry = Commanding | LookingUp | TableQuestion | Faulty | Searched | Quoted | Naming | Greeting | NoReport | Unknown
Request = ShortAnswer | FieldAnswer | OpeningForm | Acting | Inquiry


def is_emergency(request: Request) -> bool:
    """Return whether it raises an alarm or makes or answers a stop call, and so waits for nothing."""
    clauses = request.clauses if isinstance(request, Acting) else ()
    return any(c.goes_ahead and isinstance(c.actions[0], RaiseAlarm | CallStop | AnswerStop) for c in clauses)


class Fit(Enum):
    """How well a request accounts for the message."""

    EXACT = auto()
    # No word is left over, but some are free text, or the request leaves open what it is about.
    VAGUE = auto()
    # Words are left over, but the examples leave little doubt.
    LIKELY = auto()
    # Words are left over, but the message opens with the request's own.
    OPENING = auto()
    LOOSE = auto()
    # A value is mistyped or unknown.
    FAULTY = auto()


@dataclass(frozen=True)
class Candidate:
    request: Request
    # The one named, or else the user's.
    book: Book
    fit: Fit = Fit.EXACT
    # It is one of the bot's own choices, or the value that it asked for.
    is_chosen: bool = False
    # The message reads as a question about the action or the form.
    is_asked_about: bool = False
    # It reads as a question about something else.
    only_shares_words: bool = False
    # How much it sounds like a danger, unless it is surely something else.
    danger: Danger | None = None
    # Buttons for the nearest sections of the railway's documents, where something else answers.
    sections: tuple[str, ...] = ()
