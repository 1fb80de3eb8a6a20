"""Which train, and which of its vehicles, a message is about."""

import re

from handlers.catalogue.desk import Desk
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift.placing import book_at_work
from handlers.shift.shift import Shift
from handlers.trains.keeping import made_up, remembered
from handlers.trains.make_up import not_made_up
from handlers.trains.train import Train, book_of
from knowledge.books.book import Book
from knowledge.books.lookups.fleet import vehicles_in


async def trains_holding(desk: Desk, text: str) -> list[Train]:
    """Return the made-up trains that have one of the vehicles that the text names."""
    if not desk.is_member or not (rows := vehicles_in(await book_at_work(desk), text)):
        return []
    trains = (await made_up(await Shift.open(desk))).values()
    return [train for train in trains if any(row.name in train.listed for row in rows)]


async def train_meant(desk: Desk, name: str = "", about: str = "") -> tuple[Train, Book]:
    """Return the train that is named, or has the vehicles that the message is `about`, or else is at hand."""
    train, holding = await remembered(desk, name), [] if name else await trains_holding(desk, about)
    if holding and train not in holding:
        train = holding[0]
    if train and train.is_shared:
        named = vehicles_in(book_of(train, desk), about)
        if strangers := [row.name for row in named if row.name not in train.listed]:
            raise Refused(f"{wording.all_of(strangers)} går inte i tåg {train.name}. Inget har ändrats.", ["tågsätt"])
    if name and (train is None or train.name != name):
        raise not_made_up(await book_at_work(desk), name)
    if train is None:
        raise Refused(
            "Jag minns inget tåg åt dig än. Bygg ett, eller skicka en vagnlista.", ["nytt tåg", "hjälp vagnlista"]
        )
    return train, book_of(train, desk)


def _positions(train: Train, which: str) -> list[int]:
    """By position in the train or, failing that, by the vehicle's own number."""
    count = len(train.vehicles)
    names = [vehicle.label * vehicle.is_listed for vehicle in train.vehicles]
    if which and all(name in names for name in which.split(", ")):
        return sorted({names.index(name) for name in which.split(", ")})
    if not count:
        raise Refused("Tåget har ingen vagnlista. Ange nya totaler, som ”tågkontroll 380 ton bromskraft 80”.")
    some = re.fullmatch(r"(?:de )?([0-9]{1,3}) (?:(sista|första)|st|vagnar|fordon)(?: vagnar)?", which.lower())
    if some and some[2] and 0 < int(some[1]) <= count:
        return list(range(count)[-int(some[1]) :] if some[2] == "sista" else range(int(some[1])))
    if some:
        raise Refused("Vilka fordon? Skriv deras platser i tåget, som ”2, 5 och 7”, eller ”de 3 sista”.", ["vagnlista"])
    labels = [vehicle.label.lower() for vehicle in train.vehicles]
    found: list[int] = []
    for part in re.split(r"\s*(?:,|\boch\b)\s*|(?<=[0-9])\s+(?=[0-9])", which.lower().strip()):
        span = re.fullmatch(
            r"([0-9]{1,9})(?:\s*[-–]\s*([0-9]{1,9}))?", {"sista": str(count), "första": "1"}.get(part, part)
        )
        if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= count:
            found += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif labels.count(part) == 1:
            found.append(labels.index(part))
        else:
            raise Refused(
                f"Tåget har inget fordon {wording.quoted(part)}. Skriv dess plats i tåget, 1–{count}.", ["vagnlista"]
            )
    return sorted(set(found))


def vehicles_meant(train: Train, which: str) -> tuple[list[str], list[int]]:
    """Return the names of the working engines that are meant, and the positions of the other vehicles."""
    names = which.split(", ")
    engines = [each.label for each in train.traction if each.label in names]
    others = ", ".join(name for name in names if name not in engines)
    return engines, _positions(train, others) if others else []
