"""What a message can turn out to be."""

import re
from dataclasses import dataclass
from typing import Any

from handlers.catalogue.entries import Command, Lookup
from handlers.dialogue.understanding import Understood
from handlers.forms.form import Form
from handlers.language.answers import Short
from handlers.language.clauses import Clause
from handlers.replies.interrupts import Interrupt
from knowledge.books.book import Book


@dataclass(frozen=True)
class Message:
    # A tapped `Button` brings its request.
    text: str
    tapped: bool = False
    # The form step that a tapped button belongs to.
    step: str | None = None


@dataclass(frozen=True)
class Answering:
    """A one-word answer."""

    word: Short
    # What the bot's last question said that this word would mean.
    meant: "Heard | None" = None


@dataclass(frozen=True)
class OpeningForm:
    form: Form


@dataclass(frozen=True)
class Acting:
    clauses: tuple[Clause, ...]
    # A command that went into one's free text.
    swallowed: Clause | None = None


@dataclass(frozen=True)
class LookingUp:
    lookup: Lookup[Any]
    asked: object


@dataclass(frozen=True)
class Commanding:
    command: Command
    match: re.Match[str]
    # What it is if the command declines it.
    otherwise: "Request"


@dataclass(frozen=True)
class Faulty:
    """A question that cannot be answered as it stands."""

    interrupt: Interrupt


@dataclass(frozen=True)
class Unknown:
    pass


Request = Answering | OpeningForm | Acting | Understood | LookingUp | Commanding | Faulty | Unknown


@dataclass(frozen=True)
class Heard:
    request: Request
    # Without the words that name a book.
    text: str
    # The one named, or else the user's.
    book: Book
    # It is one of the bot's own choices, or the value that it asked for.
    is_chosen: bool = False
