"""Speed: over a stretch, at a place or at a km post."""

from handlers.catalogue.entries import Subject
from handlers.facts.routes import line_choices, route_between
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.questions import engines
from handlers.questions.speed import point, stretch
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.models.speeds import LineSpeed, Restriction, StationSpeed


def _answer(question: Question, book: Book) -> Reply:
    if Slot.KM in question.numbers:
        return point.at_km(question, book)
    if len(question.places) > 1:
        return stretch.answer(question, book, route_between(question.places, book))
    if question.places:
        return point.at_place(question, book)
    if question.engine and book.engines[question.engine].max_kmh:
        return engines.card(question, book)
    raise Missing(Part.PLACES, "Vilken sträcka eller plats? Ett kilometertal går också bra.", line_choices(book))


ENTRIES = (
    Subject(
        name="hastighet",
        summary="linjehastighet, nedsättningar och stationshastigheter",
        words="""sth, fart, fort, snabbt, maxfart, topphastighet, maxhastighet, linjehastighet, nedsättning,
            nedsättningar, nedsatt, hastighetsnedsättning, begränsning, begränsningar, hastighetsbegränsning,
            fartgräns, kurvor, kurva, restriktioner, hast""",
        examples=("hastighet {stretch}", "hastighet {stretch} lok {engine}", "hastighet {place}"),
        featured=2,
        tables=(LineSpeed, Restriction, StationSpeed),
        answer=_answer,
        takes=(Part.PLACES, Part.ENGINE, Slot.KM),
        implied_by=((Part.PLACES, Part.ENGINE), (Slot.KM,), (Slot.SPEED, Part.PLACES, Part.ENGINE)),
        covers=("lok",),
        harmless="infart, infarten, infartsväxlar, växel, växlar, växlarna, huvudtågväg, bro, bron, gasa, bangården",
    ),
)
