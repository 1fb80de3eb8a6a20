"""May this train run, and how fast?"""

from decimal import Decimal
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Subject
from handlers.facts.brakes import method_of
from handlers.facts.routes import route_of
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.trains.assessment import Assessment, assess, require_groups
from handlers.trains.report import report
from handlers.trains.speed_orders import speed_orders
from handlers.trains.train import Train, remember, remembered, sums
from knowledge.books.book import Book
from knowledge.books.lookups.braking import load_table
from knowledge.books.models.geography import LineStop

_LOADS: Final = {Slot.WEIGHT, Slot.LOAD_AXLES}
_BRAKES: Final = {Slot.FORCE, Slot.BRAKE_AXLES}


def _updated(stored: Train | None, question: Question, book: Book) -> Train:
    """A stretch together with a weight is a new train. Anything less changes the remembered one."""
    given = question.given
    train = Train(book_id=book.id)
    if stored and not (Part.PLACES in given and given & _LOADS):
        train = stored.on(book)
    if train.vehicles and given & (_LOADS | _BRAKES):
        if not (given & _LOADS and given & _BRAKES):
            raise Refused(
                "Tåget räknas ur sin vagnlista. Ändra vagnarna, eller ange både vikt och broms för ett nytt tåg.",
                ["vagnlista"],
            )
        train = train.but(vehicles=())
    return train.but(
        places=question.places or train.places,
        engines=question.engines or train.engines,
        groups=question.groups or train.groups,
        numbers=train.numbers | question.numbers,
    )


async def assessed(train: Train, book: Book, desk: Desk) -> Assessment:
    """Asks for what the brakes cannot be checked without."""
    question = Question(book_id=book.id, subject="", places=train.places, numbers=train.numbers)
    route = route_of(question, book)
    require_groups(train.groups, book, desk.shelf.rulebook)
    totals = sums(train, book)
    if book.derived(load_table).rows:
        method = method_of(question.but(numbers={}), book)
        if not totals.load:
            raise Missing(method.load, f"{method.ask_load} Du kan också skicka en vagnlista.", ["nytt tåg"])
        if totals.brakes is None:
            raise Missing(method.brakes, method.ask_brakes)
        if totals.brakes > 3 * totals.load:
            raise Refused(
                f"{method.of_brakes(totals.brakes)} är inte rimligt för {method.of_load(totals.load)}. Är talen "
                f"omkastade?"
            )
    number = train.numbers.get(Slot.TRAIN, Decimal(0))
    return assess(train, totals, book, desk.shelf.rulebook, route, await speed_orders(desk, book, int(number), route))


async def checked(train: Train, book: Book, desk: Desk) -> Reply:
    return report(await assessed(train, book, desk), desk.shelf.rulebook)


async def _act(question: Question, book: Book, desk: Desk) -> tuple[Reply, Question]:
    stored = await remembered(desk)
    if stored and not question.places and not question.engine:
        book = desk.shelf.books[stored.book_id]
    train = _updated(stored, question, book)
    reply = await checked(train, book, desk)
    await remember(desk, train)
    # The train holds the figures, so a follow-up needs only the stretch.
    return reply, Question(book_id=book.id, subject=question.subject, places=train.places)


def _loose(question: Question) -> tuple[Slot, ...]:
    return () if question.given & _LOADS else (Slot.WEIGHT,) if question.given & {Slot.FORCE} else ()


ENTRIES = (
    Subject(
        name="tågkontroll",
        summary="får tåget gå, och hur fort på varje sträcka",
        words="tågkoll, kontroll, kontrollera, kolla tåget, får tåget gå, får tåget köra, bromsprocentkontroll",
        examples=("tågkontroll {stretch} lok {engine} 420 ton bromskraft 90",),
        featured=4,
        tables=(LineStop,),
        act=_act,
        takes=(
            *(Part.PLACES, Part.ENGINE, Part.SECOND_ENGINE, Part.GROUP, Part.SECOND_GROUP, Slot.TRAIN, Slot.SPEED),
            *(Slot.WEIGHT, Slot.FORCE, Slot.LOAD_AXLES, Slot.BRAKE_AXLES, Slot.AXLES, Slot.AXLE_LOAD),
        ),
        loose=_loose,
        implied_by=((Part.PLACES, Part.ENGINE, Slot.WEIGHT, Slot.FORCE),),
        covers=("bromstal", "hastighet", "vagnvikt", "axlar", "axeltryck"),
    ),
)
