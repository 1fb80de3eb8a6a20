"""What an action has at hand: the speaker, the books, the clock and the database."""

from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, TypeVar, TypeVarTuple

from handlers.catalogue.errands import Errands
from handlers.catalogue.large_books import is_large
from handlers.language.library import Library
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Notice, Speaker
from handlers.replies.risks import Cover
from knowledge.books.book import Book
from knowledge.books.store import Shelf
from knowledge.core.roles import Role
from knowledge.operations.database import Database
from knowledge.workers import in_thread

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

# After this long the line may look different from what the sender saw.
FRESH_FOR = timedelta(minutes=5)


@dataclass(frozen=True)
class Options:
    # Whether strangers may ask reference questions.
    public: bool = True
    remind_after: timedelta = timedelta(minutes=3)
    # For invitation links.
    bot_name: str = ""
    web_url: str = ""
    # The meet clock is the hall's.
    follows_hall: bool = False
    # Others wait while a message is handled. Large books are prepared, and large documents are left to the door.
    serves_many: bool = False


@dataclass(frozen=True)
class Desk:
    """What is at hand while one message is answered."""

    speaker: Speaker
    shelf: Shelf
    db: Database
    book: Book
    now: datetime
    options: Options
    # The message as it came, for a `Command`. Nothing else may read it.
    text: str
    # None for someone who is no member.
    roles: frozenset[Role] | None
    notices: list[Notice] = field(default_factory=list)
    # The initials or name that the action was signed with.
    signed: str = ""
    # How long the message was on its way.
    delay: timedelta = timedelta(0)
    # When the answer may be shown to anyone this desk is a stranger's, and the speaker's own is kept here.
    own: "Desk | None" = None
    # The book and the train of each entry made in a register.
    worked: list[tuple[Book, str]] = field(default_factory=list)
    # The versions of own books that the message has put to use, each with its id.
    shelved: list[tuple[Book, int]] = field(default_factory=list)
    # The id of the practice that the speaker is in.
    practice: int = 0
    # From a door where others wait for their turn.
    errands: Errands | None = None
    # The warnings that the speaker has confirmed for the action at hand.
    cover: Cover = field(default_factory=Cover)

    @property
    def sent_at(self) -> datetime:
        return self.now - self.delay

    @property
    def is_late(self) -> bool:
        return self.delay > FRESH_FOR

    @property
    def library(self) -> Library:
        return Library(self.shelf, self.book)

    @property
    def is_member(self) -> bool:
        return self.speaker.is_admin or self.roles is not None

    async def outside(self, work: Callable[[*Arguments], Coroutine[Any, Any, T]], *arguments: *Arguments) -> T:
        """Awaits slow work outside the transaction. It must not use the database.

        The message may be rolled back meanwhile and handled again, so the result may be of an earlier try's arguments.
        """
        if self.errands is None:
            return await work(*arguments)
        return self.errands.result(work.__qualname__, lambda: work(*arguments))

    def is_heavy(self, book: Book) -> bool:
        """Whether work that grows with the book would hold others up."""
        return self.errands is not None and is_large(self.shelf.books.get(book.id, book))

    async def worked_out(self, book: Book, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """Calls a pure function whose work grows with the book: for a large one, in a thread."""
        if self.errands is None or not self.is_heavy(book):
            return function(*arguments)
        return self.errands.result(function, lambda: in_thread(function, *arguments))

    @asynccontextmanager
    async def attempt(self) -> AsyncIterator[None]:
        """If it ends in an exception, nothing of it is kept and nobody is told."""
        told, worked = len(self.notices), len(self.worked)
        try:
            async with self.db.transaction():
                yield
        except BaseException:
            del self.notices[told:], self.worked[worked:]
            raise


def require_admin(desk: Desk) -> None:
    if desk.practice:
        raise Refused("Det går inte under en övning. Avsluta den först.", ["övning slut"])
    if not desk.speaker.is_admin:
        raise Refused("Det får bara administratörer göra. Be den som sköter boten.")
