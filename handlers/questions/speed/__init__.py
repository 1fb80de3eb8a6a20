"""Speed: over a stretch, at a place or at a km post."""

from typing import Final

from handlers.catalogue.entries import Subject
from handlers.facts.limits import require_understood
from handlers.facts.routes import line_choices, route_between, route_of
from handlers.language.doubts import HARMLESS
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.questions import engines
from handlers.questions.speed import conditions, point, stretch
from handlers.questions.speed.headline import under_orders
from handlers.replies.button import BOOKS
from handlers.replies.fitting import fitted
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.limits import Profile, decide
from knowledge.books.models.speeds import Condition, LineSpeed, Restriction, StationSpeed

_TABLES: Final = (LineSpeed, Restriction, StationSpeed)


def _without_tables(question: Question, book: Book) -> Reply:
    none = f"Hastigheter för sträckor och platser finns inte i den här boken ({book.manifest.short_title})."
    lines, _ = under_orders(question, decide(book, [], Profile(orders=question.orders)), [none], {})
    return fitted(lines, sources=(), status=Status.UNKNOWN, data={"book": book.id}, choices=["förutsättningar", BOOKS])


def _engine_is_barred(question: Question, book: Book) -> bool:
    """No word can lower that limit, so it stands whatever else is said."""
    if not question.engine or len(question.places) < 2:
        return False
    return decide(book, [route_between(question.places, book)], Profile(engines=question.engines)).stopped


def answer(question: Question, book: Book) -> Reply:
    if question.unread and _engine_is_barred(question, book):
        question = question.but(unread=(), conditions=(), feature="")
    require_understood(question)
    rulebook = question.rulebook
    if not any(book.rows(model) for model in _TABLES):
        return point.anywhere(question, book, rulebook) or _without_tables(question, book)
    if Slot.KM in question.numbers:
        return point.at_km(question, book, rulebook)
    if question.feature and (reply := point.at_feature(question, book, rulebook)):
        return reply
    if len(question.places) > 1 or question.is_bound_for:
        return stretch.answer(question, book, rulebook, route_of(question, book))
    if question.places:
        return point.at_place(question, book, rulebook)
    if reply := point.anywhere(question, book, rulebook) or conditions.remarked(question, book):
        return reply
    is_proposed = Slot.SPEED in question.numbers
    if question.engine and (is_proposed or book.engines[question.engine].max_kmh) and not question.second_engine:
        return engines.card(question, book)
    raise Missing(Part.PLACES, "Vilken sträcka eller plats? Ett kilometertal går också bra.", line_choices(book))


ENTRIES = (
    Subject(
        name="hastighet",
        summary="linjehastighet, nedsättningar och stationshastigheter",
        words="""sth, fart, fort, snabbt, maxfart, topphastighet, maxhastighet, linjehastighet, nedsättning,
            nedsättningar, nedsatt, hastighetsnedsättning, begränsning, begränsningar, hastighetsbegränsning,
            fartgräns, kurvor, kurva, restriktioner, hast, toppfart, marschfart, högstafart, fartbegränsning,
            hastighetsgräns, linjefart, vad får vi hålla, vad får jag hålla, vad får man hålla, vad kan vi hålla,
            vad kan jag hålla, sakta ner, sakta ned, sakta in, slå av på farten, ta det lugnt""",
        examples=("hastighet {stretch}", "hastighet {stretch} lok {engine}", "hastighet {place}"),
        featured=2,
        tables=(*_TABLES, Condition),
        answer=answer,
        takes=(
            *(Part.PLACES, Part.ENGINE, Part.SECOND_ENGINE, Part.GROUP, Part.CONDITIONS, Part.FEATURE),
            *(Slot.KM, Slot.SPEED, Slot.AXLE_LOAD),
        ),
        implied_by=(
            (Part.PLACES, Part.ENGINE),
            (Slot.KM,),
            (Slot.SPEED, Part.PLACES, Part.ENGINE),
            (Slot.SPEED, Part.ENGINE),
            (Slot.SPEED, Part.CONDITIONS),
            (Slot.SPEED, Part.FEATURE),
            (Slot.SPEED, Part.PLACES, Part.FEATURE),
            (Slot.AXLE_LOAD, Part.PLACES),
            (Slot.AXLE_LOAD, Slot.SPEED, Part.PLACES),
            (Slot.SPEED, Part.PLACES, Part.CONDITIONS),
        ),
        covers=("lok",),
        harmless=f"""infart, infarten, växel, växeln, växlar, växlarna, huvudtågväg, huvudtågvägen, huvudspår,
            huvudspåret, bro, bron, bangården, inlagd, inlagda, stationsområdet, räcka, rad, lång,
            långa, {HARMLESS}""",
    ),
    Subject(
        name="förutsättningar",
        summary="backning, sidotågväg och annat som sänker hastigheten",
        examples=("förutsättningar",),
        tables=(Condition,),
        answer=conditions.listing,
        takes=(),
        weak=True,
    ),
)
