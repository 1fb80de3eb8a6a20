"""What is turned away before it is read."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.language.actions.emergencies import calls_alarm
from handlers.language.tokens import pattern, tidy
from handlers.replies import wording
from handlers.replies.reply import Reply
from handlers.shift.emergencies import NO_ALARM

LONGEST_MESSAGE: Final = 1000
# A pasted wagon list may be as long as its 300 vehicles need.
_LONGEST_LIST: Final = 30_000
_LIST: Final = pattern(r"\s*/?vagns?lista\b")
_INVITATION: Final = pattern(r"/?start [0-9a-f]{24}")
_CLOSED_112: Final = "Ring 112 om någon är i fara."
_CLOSED: Final = "Den här boten är bara för medlemmar. Be en administratör om en inbjudan; ditt id är {}."


def too_long(text: str) -> Reply | None:
    most = _LONGEST_LIST if _LIST.match(text) else LONGEST_MESSAGE
    # Decomposed letters count once, but there is no need to compose a novel.
    if len(text) <= most or (len(text) <= 2 * most and len(tidy(text)) <= most):
        return None
    length = wording.number(len(text))
    return Reply.refusal(
        f"Meddelandet är för långt: {length} tecken. Jag läser högst {wording.number(most)}; korta ned det."
    )


def cut_short(text: str) -> str:
    """Return as much of an emergency's text as is read."""
    return text if len(text) <= LONGEST_MESSAGE else f"{text[: LONGEST_MESSAGE - 1]}…"


def long_list(text: str) -> str | None:
    """Return the rows of a wagon list that is longer than any other message may be."""
    opening = _LIST.match(text) if len(text) > LONGEST_MESSAGE else None
    return text[opening.end() :].lstrip(" ,.:;\n") if opening else None


def barred(desk: Desk, text: str, book_id: str | None = None) -> Reply | None:
    """`book_id` is the book that the door asked for, if any."""
    if book_id is not None and book_id != desk.book.id:
        books = wording.one_of(desk.shelf.books)
        return Reply.refusal(f"Jag har ingen bok som heter {wording.quoted(book_id)}. Välj {books}.")
    if desk.options.public or desk.is_member or _INVITATION.fullmatch(text):
        return None
    return NO_ALARM if calls_alarm(text) else Reply.refusal(_CLOSED.format(desk.speaker.user_id), [_CLOSED_112])
