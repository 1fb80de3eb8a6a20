"""Where a train is kept: with its user or, once it is made up, with the railway, for all who work it."""

from dataclasses import replace
from itertools import groupby

from handlers.catalogue.desk import Desk
from handlers.facts.runs import planned_ends
from handlers.language.actions.wagons import ShowWagons
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift.brake_tests import dispatchers_of, tell_train, void_test
from handlers.shift.placing import book_at_work
from handlers.shift.shift import CREW, Shift
from handlers.trains.describing import KINDS, MOST_VEHICLES
from handlers.trains.train import Train, book_of
from knowledge.books.book import Book
from knowledge.books.lookups.fleet import as_vehicle, vehicles_called
from knowledge.core.roles import Role
from knowledge.core.vehicles import Vehicle
from knowledge.operations import make_ups, railways
from knowledge.operations.trains import load_train, save_train


def _as_listed_now(book: Book, vehicle: Vehicle) -> Vehicle:
    """Return it with the figures of the book's present version. One that has left the list keeps its last."""
    rows = [row for row in vehicles_called(book, vehicle.label) if row.name == vehicle.label and row.weight_t]
    if not (vehicle.is_listed and rows):
        return vehicle
    return replace(as_vehicle(rows[0]), cut_out=vehicle.cut_out, load_t=vehicle.load_t)


def _loaded(shift: Shift, name: str, stored: str) -> Train:
    book, train = shift.book, Train.model_validate_json(stored).on(shift.book).called(name)
    return train.but(
        is_shared=True,
        places=planned_ends(shift.book, name) or train.places,
        vehicles=tuple(_as_listed_now(book, vehicle) for vehicle in train.vehicles),
        traction=tuple(_as_listed_now(book, vehicle) for vehicle in train.traction),
    )


async def made_up(shift: Shift) -> dict[str, Train]:
    """Return the day's make-ups, by train."""
    stored = await make_ups.every(shift.desk.db, shift.railway)
    return {name: _loaded(shift, name, each) for name, each in stored.items()}


async def shared_at_hand(desk: Desk, name: str = "") -> Train | None:
    """Return the make-up of the train named, or else of the speaker's own or the one that they last made up."""
    if not desk.is_member:
        return None
    db, user_id, book = desk.db, desk.speaker.user_id, await book_at_work(desk)
    own = next((post.train for post in await railways.posts(db, user_id=user_id)), "")
    found = await make_ups.at_hand(db, railways.named(desk.speaker.realm, book.id), user_id, name or own)
    # Opening the shift ends a day that is over, and its make-ups with it.
    return (await made_up(await Shift.open(desk, book))).get(found) if found else None


async def own_train(desk: Desk) -> Train | None:
    stored = await load_train(desk.db, desk.speaker.user_id)
    train = Train.model_validate_json(stored) if stored else None
    return train.on(book_of(train, desk)) if train else None


async def remembered(desk: Desk, name: str = "") -> Train | None:
    return await shared_at_hand(desk, name) or await own_train(desk)


def require_authority(shift: Shift, train: str) -> None:
    post = shift.require(*CREW, Role.DISPATCHER, Role.CONTROLLER, admin=True)
    if post and post.role in CREW and post.key != train:
        raise Refused(f"Du är {shift.title}. Tåg {train} sköts av dess egen personal eller av tkl.")


def consists_of(train: Train) -> str:
    """Name its vehicles in order. Those that are not from the railway's list go by their kind."""
    names = [
        (each.label if each.is_listed else KINDS[each.kind]) + wording.bracketed("broms avstängd" * each.cut_out)
        for each in (*train.traction, *train.vehicles)
    ]
    runs = ((name, len(list(run))) for name, run in groupby(names))
    return ", ".join(name if count == 1 else f"{count} st {name}" for name, count in runs) or "inga fordon"


async def share(shift: Shift, train: Train) -> list[str]:
    """Keep it as its train's make-up. A change is entered and told, and voids the brake test, as the result says."""
    db, name = shift.desk.db, train.name
    before = (await made_up(shift)).get(name)
    if before and before.content == train.content:
        return []
    # What a check was asked with is no part of the train.
    numbers = {slot: value for slot, value in train.numbers.items() if slot is not Slot.SPEED}
    kept = train.but(numbers=numbers, conditions=(), wagons=0)
    await make_ups.save(db, shift.railway, name, kept.model_dump_json(exclude_defaults=True))
    text = f"Tåg {name} består av {consists_of(train)}"
    await shift.log("make_up", text, name, is_traffic=False)
    if voided := await void_test(shift, name, f"tåget är ändrat, och består av {consists_of(train)}"):
        return voided
    has_lost_brake = sum(each.cut_out for each in train.vehicles) > sum(v.cut_out for v in (before or train).vehicles)
    told = [*shift.crew(name), *(dispatchers_of(shift, name) if has_lost_brake else ())]
    tell_train(shift, told, [f"{text}."], [ShowWagons(train=name).button()])
    return []


async def remember(desk: Desk, train: Train) -> list[str]:
    """Keep the train, and return what else that brought about."""
    if len(train.vehicles) > MOST_VEHICLES:
        raise Refused(f"Ett tåg får ha högst {MOST_VEHICLES} fordon. Tåget är oförändrat.")
    if not train.is_shared:
        await make_ups.turn_to(desk.db, desk.speaker.user_id)
        stored = train.but(home_id=desk.book.id).model_dump_json(exclude_defaults=True)
        await save_train(desk.db, desk.speaker.user_id, stored)
        return []
    shift = await Shift.open(desk, book_of(train, desk))
    if (before := (await made_up(shift)).get(train.name)) is None or before.content != train.content:
        require_authority(shift, train.name)
    lines = await share(shift, train)
    await make_ups.turn_to(desk.db, desk.speaker.user_id, shift.railway, train.name)
    return lines
