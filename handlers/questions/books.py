"""The list of books."""

from typing import Final

from handlers.catalogue.entries import Lookup
from handlers.language.actions.admin import ChooseBook
from handlers.language.library import Library, find_book
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.button import BOOKS
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply

_BOOKS: Final = pattern(
    r"(?:(?:byt|byta|välj|visa|lista|vilken|vilka) )?(?:till )?(?:bok|böcker|böckerna)"
    r"(?: finns(?: det)?| har du| använder jag|(?: till)?[ :]+(?P<name>.+))?"
)


def _read(text: str, library: Library) -> str | None:
    """The name of a book that there is none of, if any. To name one that exists is to change book."""
    match = _BOOKS.fullmatch(text)
    name = (match["name"] or "") if match else None
    return None if name and find_book(name, library.shelf) else name


def _answer(unknown: str, library: Library) -> Reply:
    books = library.shelf.books
    choices = [ChooseBook(book_id).button() for book_id in books]
    if unknown:
        raise Refused(f"Jag har ingen bok som heter {wording.quoted(unknown)}. Välj {wording.one_of(books)}.", choices)
    return Reply.of(
        f"Du använder {library.book.manifest.short_title}. Byt med ”bok” och namnet:",
        [f"• {book.id}: {book.manifest.short_title}." for book in books.values()],
        details=[f"{book.manifest.short_title}: {book.manifest.description}" for book in books.values()],
        data={"book": library.book.id},
        choices=choices,
    )


ENTRIES = (
    Lookup(
        name="bok", summary="visa böckerna, eller byt bok", examples=(BOOKS,), featured=9, read=_read, answer=_answer
    ),
)
