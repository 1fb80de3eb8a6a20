"""The remembered train, and its sums by a book's rules."""

from dataclasses import dataclass
from decimal import Decimal

from pydantic import BaseModel, ConfigDict

from handlers.catalogue.desk import Desk
from handlers.language.slots import Slot
from handlers.replies.interrupts import Refused
from handlers.trains.describing import LACKS
from knowledge.books.book import Book
from knowledge.books.lookups.consist import Counted, UncountableError, count, weight_counted
from knowledge.books.models.train_names import number_in
from knowledge.core.vehicles import Vehicle, VehicleKind


class Train(BaseModel):
    """Stored as JSON, so a field may be added with a default but never renamed."""

    model_config = ConfigDict(frozen=True)

    book_id: str
    # The user's chosen book when the train was last changed. The train's may be another, found by its places.
    home_id: str = ""
    places: tuple[str, ...] = ()
    engines: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    # What was given as figures. Listed vehicles come on top of the totals among them.
    numbers: dict[Slot, Decimal] = {}
    vehicles: tuple[Vehicle, ...] = ()
    # The names of the circumstances stated, and how many wagons they concern.
    conditions: tuple[str, ...] = ()
    wagons: int = 0
    # Of a train that is not called by its number alone.
    train_name: str = ""
    # The engines that haul it, from the railway's list. They are no part of its wagon weight.
    traction: tuple[Vehicle, ...] = ()
    # It is its train's make-up, and not one user's own.
    is_shared: bool = False

    @property
    def name(self) -> str:
        return self.train_name or str(self.numbers[Slot.TRAIN]) if Slot.TRAIN in self.numbers else ""

    def but(self, **changes: object) -> "Train":
        return self.model_copy(update=changes)

    def called(self, name: str) -> "Train":
        numbers = self.numbers | {Slot.TRAIN: Decimal(number_in(name) or 0)}
        return self.but(numbers=numbers, train_name="" if name.isdigit() else name)

    @property
    def listed(self) -> list[str]:
        """The names of those of its vehicles that are from the railway's list, in order."""
        return [vehicle.label for vehicle in (*self.traction, *self.vehicles) if vehicle.is_listed]

    @property
    def content(self) -> tuple[object, ...]:
        """What a brake test rests on."""
        return self.traction, self.vehicles

    @property
    def has_totals(self) -> bool:
        return Slot.WEIGHT in self.numbers or Slot.LOAD_AXLES in self.numbers

    def on(self, book: Book) -> "Train":
        """On another book's lines it keeps its wagons, and whatever else that book knows."""
        places = self.places if all(place in book.places for place in self.places) else ()
        same = book.id == self.book_id
        engines = self.engines if same and all(engine in book.engines for engine in self.engines) else ()
        return self.but(book_id=book.id, places=places if same else (), engines=engines)


def book_of(train: Train, desk: Desk) -> Book:
    return desk.shelf.books.get(train.book_id, desk.book)


@dataclass(frozen=True)
class Sums:
    """`load` and `brakes` are tonnes or axles, as the book counts. None is "not known"."""

    counted: list[Counted]
    load: Decimal | None
    brakes: Decimal | None
    weight_t: Decimal | None
    axles: int | None
    axle_load_t: Decimal | None


def _total(given: Decimal | None, parts: list[Decimal | None], *, is_needed: bool) -> Decimal | None:
    """With totals, a figure that they leave out is unknown for the whole train."""
    if None in parts or (given is None and (is_needed or not parts)):
        return None
    return sum(filter(None, parts), given or Decimal(0))


def sums(train: Train, book: Book) -> Sums:
    counted = []
    for position, vehicle in enumerate(train.vehicles, start=1):
        try:
            counted.append(count(book, vehicle))
        except UncountableError as error:
            raise Refused(
                f"Fordon {position}, enligt {book.manifest.short_title}: {LACKS[error.lack]}.", ["vagnlista"]
            ) from None
    by_axles = book.manifest.brakes.method == "axles"

    def total(slot: Slot, parts: list[Decimal | None]) -> Decimal | None:
        return _total(train.numbers.get(slot), parts, is_needed=train.has_totals)

    axles = total(Slot.AXLES, [None if each.vehicle.axles is None else Decimal(each.vehicle.axles) for each in counted])
    goods = [each for each in counted if each.vehicle.kind in (VehicleKind.GOODS, VehicleKind.ORE)]
    pressures = [each.exact_t / each.vehicle.axles if each.exact_t and each.vehicle.axles else None for each in goods]
    given = train.numbers.get(Slot.AXLE_LOAD)
    known = given is not None or (not train.has_totals and None not in pressures)
    return Sums(
        counted,
        total(Slot.LOAD_AXLES if by_axles else Slot.WEIGHT, [each.load for each in counted]),
        total(Slot.BRAKE_AXLES if by_axles else Slot.FORCE, [each.brakes for each in counted]),
        total(
            Slot.WEIGHT,
            [None if each.exact_t is None else weight_counted(book, each.vehicle, each.exact_t) for each in counted],
        ),
        None if axles is None else int(axles),
        max(filter(None, [given, *pressures]), default=Decimal(0)) if known else None,
    )
