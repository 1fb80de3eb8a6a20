"""Changing book."""

from handlers.catalogue import catalogue, first_examples
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.admin import ChooseBook
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply


async def _choose(action: ChooseBook, desk: Desk) -> Reply:
    book = desk.shelf.books.get(action.book_id)
    if book is None:
        raise Refused(f"Jag har ingen bok som heter {wording.quoted(action.book_id)}.", ["bok"])
    # A rulebook has no line to work on.
    entries = (entry for entry in catalogue().entries if entry.featured and (book.places or not entry.private))
    featured = first_examples(entries, book)[1:5]
    about = [wording.sentence(book.manifest.description)]
    reply = Reply.of(f"Nu använder du {book.manifest.title}.", about, data={"book": book.id}, choices=featured)
    return reply.but(chosen_book=book.id)


ENTRIES = (
    Verb(name="byt bok", summary="byt bok med ”bok” och dess namn", examples=("byt bok",), does={ChooseBook: _choose}),
)
