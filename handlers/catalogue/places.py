"""Places that a message names but no book has."""

from collections.abc import Sequence

from handlers.catalogue import catalogue
from handlers.language.items import Item, Kind
from handlers.language.lexicon import lexicon
from handlers.language.reading import Reading, read
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.book import Book


class UnknownPlace(Refused):
    pass


def refuse_unknown_place(reading: Reading, item: Item, books: Sequence[Book]) -> None:
    written = wording.quoted(item.text)
    homes = [book for book in books if read(item.text, catalogue().vocabulary, book)[0].of(Kind.PLACE)]
    if homes and reading.book not in homes and (others := reading.of(Kind.PLACE)):
        raise Refused(
            f"Ingen linje går mellan {others[0].names[0]} ({reading.book.manifest.short_title}) och {written} "
            f"({homes[0].manifest.short_title}). Välj två platser i samma bok.",
            ["platser"],
        )
    close = reading.book.derived(lexicon).places.suggestions(item.text)
    hint = f"Menar du {wording.one_of(close)}?" if close else "Skriv namn eller signatur; ”platser” visar alla."
    choices = [reading.rewritten(item, name) for name in close if len(reading.text) <= 60]
    raise UnknownPlace(f"Jag känner inte igen {written} som plats. {hint}", choices or ["platser", "hjälp"])
