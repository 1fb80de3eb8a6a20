"""The list of books, and changing book."""

import re

from handlers.catalogue import catalogue, first_examples
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.language.library import find_book
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status


async def _answer(match: re.Match[str], desk: Desk) -> Reply | None:
    books = desk.shelf.books.values()
    choices = tuple(f"bok {book.id}" for book in books)
    name = match["name"] or match["changed"]
    if not name:
        lines = [f"Du använder {desk.book.manifest.short_title}. Byt med ”bok” och namnet:"]
        lines += [f"• {book.id}: {book.manifest.short_title}. {book.manifest.description}" for book in books]
        return Reply(Status.ANSWER, "\n".join(lines), {"book": desk.book.id}, choices=choices)
    book = find_book(name, desk.shelf)
    if book is None:
        if match["changed"]:
            return None
        raise Refused(
            f"Jag har ingen bok som heter {wording.quoted(name)}. Välj {wording.one_of(desk.shelf.books)}.",
            choices,
        )
    text = f"Nu använder du {book.manifest.title}.\n{wording.sentence(book.manifest.description)}"
    featured = tuple(first_examples((entry for entry in catalogue().entries if entry.featured), book)[1:5])
    return Reply(Status.ANSWER, text, {"book": book.id}, choices=featured, chosen_book=book.id)


ENTRIES = (
    Command(
        name="bok",
        summary="visa böckerna, eller byt bok",
        examples=("bok",),
        featured=9,
        pattern=pattern(
            r"(?:(?:byt|byta|välj|visa|lista|vilken|vilka) )?(?:till )?(?:bok|böcker|böckerna)"
            r"(?: finns(?: det)?| har du| använder jag|(?: till)?[ :]+(?P<name>.+))?"
            r"|(?:byt till|använd) (?:boken )?(?P<changed>.+?)(?:s?[ -]?bok(?:en)?)?"
        ),
        answer=_answer,
    ),
)
