"""Places named in a traffic message."""

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.places import refuse_unknown_place
from handlers.language.items import Kind
from handlers.language.reading import read
from handlers.language.stretches import joins_places
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from knowledge.books.book import Book


def places_in(text: str, desk: Desk, book: Book, *, anywhere: bool = False) -> tuple[Book, tuple[str, ...]]:
    """With `anywhere`, in whichever book has them. A choice stands for the speaker's whole message."""
    books = list(desk.shelf.books.values()) if anywhere else [book]
    reading = read(text, catalogue().vocabulary, book, books)[0]
    for item in reading.items:
        if item.kind is Kind.UNKNOWN:
            try:
                refuse_unknown_place(reading, item, books)
            except Refused as refusal:
                raise Refused(refusal.reply.text) from None
        if item.kind is not Kind.PLACE and not joins_places(item):
            raise Refused(f"Jag förstår inte {wording.quoted(item.text)} här. Skriv platsens namn eller signatur.")
    try:
        return reading.book, reading.places()
    except Choose as choose:
        before, _, after = desk.text.rpartition(text)
        raise Choose(
            choose.reply.text, {name: before + meant + after for name, meant in choose.meanings.items()}
        ) from None


def place_in(text: str, desk: Desk, book: Book, *, anywhere: bool = False) -> tuple[Book, str]:
    book, places = places_in(text, desk, book, anywhere=anywhere)
    if len(places) != 1:
        raise Refused(f"Skriv en plats, med namn eller signatur, i stället för {wording.quoted(text)}.")
    return book, places[0]
