"""May this train run, and how fast?"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Subject
from handlers.facts.brakes import METHODS
from handlers.facts.limits import require_understood
from handlers.facts.lost_brakes import Left, brakes_left, says_lost
from handlers.facts.routes import route_of
from handlers.facts.runs import planned_ends
from handlers.language.doubts import HARMLESS
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.shift import Shift
from handlers.shift.speeds import speed_orders
from handlers.trains.assessment import Assessment, assess, counts_brakes, require_groups
from handlers.trains.fleet import objections
from handlers.trains.keeping import own_train, remember, shared_at_hand
from handlers.trains.report import report
from handlers.trains.train import Train, sums
from knowledge.books.book import Book
from knowledge.books.lookups.running import hauls
from knowledge.books.models.geography import LineStop

_LOADS: Final = {Slot.WEIGHT, Slot.LOAD_AXLES}
_BRAKES: Final = {Slot.FORCE, Slot.BRAKE_AXLES}


def _updated(stored: Train | None, question: Question, book: Book) -> Train:
    """A stretch together with a weight is a new train. Anything less changes the remembered one."""
    given = question.given
    train = Train(book_id=book.id)
    if stored and not (Part.PLACES in given and given & {*_LOADS, Slot.UNBRAKED}):
        train = stored.on(book)
    if Slot.UNBRAKED in given and not given & _LOADS:
        # "420 ton obromsat" may be the whole train, whatever it weighed before.
        train = train.but(numbers={slot: value for slot, value in train.numbers.items() if slot not in _LOADS})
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
        train_name=question.train_name if question.train else train.train_name,
        conditions=tuple(dict.fromkeys([*train.conditions, *question.conditions])),
        wagons=question.wagons or train.wagons,
    )


def _coupled_on(train: Train, added: dict[Slot, Decimal], book: Book) -> tuple[Train, list[str]]:
    """What comes without a word of its brakes counts as unbraked."""
    method = METHODS.get(book.manifest.brakes.method, METHODS["weight"])
    if not train.has_totals and not train.vehicles:
        raise Refused("Jag minns inget tåg att koppla det till. Ange hela tåget.", ["hjälp tågkontroll", "nytt tåg"])
    if method.load not in added:
        raise Refused(f"Ange också hur många {method.load_unit} som kopplas på, eller hela tågets nya värden.")
    numbers = dict(train.numbers)
    if not train.has_totals:
        numbers |= {method.load: Decimal(0), method.brakes: Decimal(0)}
    # A figure that does not grow with the train is no longer known.
    for slot in (Slot.WEIGHT, Slot.AXLES):
        if slot not in added:
            numbers.pop(slot, None)
    numbers |= {slot: numbers[slot] + value for slot, value in added.items() if slot in numbers}
    brakes = f"med {method.of_brakes(added[method.brakes])}" if method.brakes in added else "räknat som obromsat"
    return train.but(numbers=numbers), [f"Tillkopplat: {method.of_load(added[method.load])}, {brakes}."]


def _without_lost_brakes(train: Train, question: Question, book: Book) -> tuple[Train, Left]:
    left = brakes_left(question, book, train.numbers)
    if not train.vehicles:
        return train.but(numbers=left.numbers), left
    if not question.no_brakes or question.numbers:
        raise Refused("Tåget räknas ur sin vagnlista. Ange vilka vagnar, som ”stäng av broms 2”.", ["vagnlista"])
    vehicles = tuple(replace(vehicle, cut_out=True) for vehicle in train.vehicles)
    return train.but(vehicles=vehicles, numbers=left.numbers if train.has_totals else train.numbers), left


async def assessed(train: Train, book: Book, desk: Desk) -> Assessment:
    """Asks for what the brakes cannot be checked without."""
    question = Question(book_id=book.id, subject="", places=train.places, numbers=train.numbers)
    route = route_of(question, book)
    require_groups(train.groups, book, desk.shelf.rulebook_of(book))
    totals = sums(train, book)
    # An engine that is overloaded settles it, whatever the brakes.
    lacking = not totals.load or totals.brakes is None
    loads = hauls(book, route, train.engines, train.conditions) if lacking and train.engines else []
    settled = any(haul.is_maximum and haul.low is not None and (totals.weight_t or 0) > haul.low for haul in loads)
    if counts_brakes(book) and not settled and not (train.traction and not train.vehicles):
        method = METHODS.get(book.manifest.brakes.method, METHODS["weight"])
        if not totals.load:
            raise Missing(method.load, f"{method.ask_load} Du kan också skicka en vagnlista.", ["nytt tåg"])
        if totals.brakes is None:
            raise Missing(method.brakes, method.ask_brakes)
        if totals.brakes > 3 * totals.load:
            raise Refused(
                f"{method.of_brakes(totals.brakes)} är inte rimligt för {method.of_load(totals.load)}. Är talen "
                f"omkastade?"
            )
    orders = await speed_orders(desk, book, train.name, route)
    return await desk.worked_out(book, assess, train, totals, book, desk.shelf.rulebook_of(book), route, orders)


async def reported(found: Assessment, desk: Desk, remarks: Sequence[str]) -> Reply:
    found = replace(found, remarks=[*found.remarks, *remarks])
    return await desk.worked_out(found.book, report, found, desk.shelf.rulebook_of(found.book))


async def _meant(question: Question, book: Book, desk: Desk) -> Train | None:
    """Return the train to build on. Totals, or another train or railway, are a calculation beside any make-up."""
    name = str(question.train or "")
    shared = None if question.given & (_LOADS | _BRAKES) else await shared_at_hand(desk, name)
    if shared and (shared.book_id == book.id or not (question.places or question.engine)):
        return shared
    return await own_train(desk)


async def _act(question: Question, book: Book, desk: Desk) -> tuple[Reply, Question]:
    require_understood(question)
    stored = await _meant(question, book, desk)
    if stored and not question.places and not question.engine:
        book = desk.shelf.books[stored.book_id]
    if question.added and len(question.places) == 1:
        # Where the wagons are coupled on. The heavier train is checked all the way.
        question = question.but(places=())
    train, missing = _updated(stored, question, book), None
    train = train.but(places=train.places or planned_ends(book, train.name or None))
    remarks: list[str] = []
    if question.added and train.is_shared:
        raise Refused(f"Tåg {train.name} räknas ur sina fordon. Koppla till med ”lägg till” och fordonet.", ["fordon"])
    if question.added:
        train, remarks = _coupled_on(train, question.added, book)
    if says_lost(question):
        train, left = _without_lost_brakes(train, question, book)
        remarks, missing = [*remarks, *left.remarks], left.missing
    if train.is_shared:
        remarks += await objections(await Shift.open(desk, book), train)
    found = await assessed(train, book, desk)
    if missing and not found.is_stopped:
        raise missing
    reply = await reported(found, desk, remarks)
    reply = reply.adding(warnings=await remember(desk, train))
    # The train holds the figures, so a follow-up needs only the stretch.
    return reply, Question(book_id=book.id, subject=question.subject, places=train.places)


def _loose(question: Question) -> tuple[Slot, ...]:
    if not question.given:
        return (Slot.TRAIN,)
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
            *(Slot.UNBRAKED, Slot.CUT_OUT, Part.NO_BRAKES, Part.ADDED, Part.WAGON_NUMBERS, Part.CONDITIONS),
        ),
        loose=_loose,
        implied_by=((Part.PLACES, Part.ENGINE, Slot.WEIGHT, Slot.FORCE), (Part.ADDED,)),
        harmless=f"last, tungt, tung, {HARMLESS}",
        covers=("bromstal", "hastighet", "vagnvikt", "axlar", "axeltryck"),
    ),
)
