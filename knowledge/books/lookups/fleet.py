"""A railway's own vehicles: what they are called, what they are, and how each counts in a train."""

import re
from typing import Final

from knowledge.books.book import Book
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.search import fold, heading_key
from knowledge.core.vehicles import BrakeSystem, Vehicle, VehicleKind

# Tried in order, on the folded text of `kind`. Any other is a goods wagon.
_KINDS: Final = (
    (r"resgods|finka|bagage", VehicleKind.LUGGAGE),
    (r"malm", VehicleKind.ORE),
    (r"gods", VehicleKind.GOODS),
    (r"person|sitt|sommar|[ck]afe|restaurang|salong|post|sov|slap|motorv|buss|coach", VehicleKind.COACH),
    (r"^ang|anglok|steam", VehicleKind.DEAD_STEAM),
    (r"^el\b|ellok|elektri", VehicleKind.DEAD_ELECTRIC),
)
_ENGINE: Final = re.compile(r"lok(?:omotiv|omotor)?\b|^(?:ang|anga|diesel|el|steam|electric|shunter)$")
_OTHER_KINDS: Final = re.compile(r"vagn|tralla|dressin|tender|plog|goods")
_OUT_OF_SERVICE: Final = re.compile(
    r"\b(?:ur|(?:ej|inte) i) (?:trafik|drift|bruk|tjanst)|avstall[dt]|slopa[dt]|skrota[dt]|(?:trafik|kor|gang)forbud"
    r"|\bunder (?:renovering|revision|reparation)|(?:ej|inte) (?:trafik|drift|kor)(?:duglig|klar|bar)"
)
_IN_SERVICE: Final = re.compile(
    r"|i?(?:trafik|drift|bruk|tjanst)|(?:trafik|drift|kor)s?(?:duglig|klar|bar)t?|ok|ja|x|aktiv|godkand|ua"
)
_TOP_SPEED: Final = re.compile(r"\bsth\W*([1-9][0-9]{0,2})\b|\b([1-9][0-9]{0,2}) ?km/")
_MOST_WORDS: Final = 5


def _spellings(book: Book) -> dict[str, list[FleetVehicle]]:
    """Map each way to write a vehicle to those that it may mean. A whole name goes before a part of one."""
    whole: dict[str, list[FleetVehicle]] = {}
    parts: dict[str, list[FleetVehicle]] = {}
    for row in book.rows(FleetVehicle):
        whole.setdefault(heading_key(row.name), []).append(row)
        for key in {heading_key(part) for part in (*row.aliases, *row.name.rsplit(" ", 1))} - {""}:
            parts.setdefault(key, []).append(row)
    return parts | whole


def vehicles_called(book: Book, text: str) -> list[FleetVehicle]:
    """Return those that the text may mean: by name, alias, littera or number."""
    found = book.derived(_spellings).get(heading_key(text), [])
    return [row for row in found if fold(row.name) == fold(text)] or found


def vehicles_in(book: Book, text: str) -> list[FleetVehicle]:
    """Return those whose whole names or aliases stand in a sentence."""
    words = re.findall(r"[^\W_]+", fold(text)) if book.rows(FleetVehicle) else []
    runs = ("".join(words[at : at + size]) for at in range(len(words)) for size in range(1, _MOST_WORDS + 1))
    found = ((run, row) for run in runs if not run.isdigit() for row in book.derived(_spellings).get(run, ()))
    return list(dict.fromkeys(row for run, row in found if run in map(heading_key, (row.name, *row.aliases))))


def engine_class(book: Book, row: FleetVehicle) -> str | None:
    """Return its name in the book's table of engines, if it has one there."""
    known = {heading_key(name): name for name in book.engines}
    names = (row.name, *row.aliases, *((row.name.rpartition(" ")[0], row.kind) if row.kind else ()))
    return next((known[key] for key in map(heading_key, names) if key in known), None)


def is_engine(book: Book, row: FleetVehicle) -> bool:
    """Return whether it only hauls. A railcar is a part of the train's weight."""
    return bool(_ENGINE.search(fold(row.kind)) if row.kind else engine_class(book, row))


def has_known_kind(row: FleetVehicle) -> bool:
    kind = fold(row.kind)
    return bool(_ENGINE.search(kind) or _OTHER_KINDS.search(kind) or any(re.search(words, kind) for words, _ in _KINDS))


def out_of_service(row: FleetVehicle) -> str:
    """Return the list's own words, if they say that it is out of service or its status is not plainly the opposite."""
    if not _IN_SERVICE.fullmatch(heading_key(row.status)):
        return row.status
    return row.remark if _OUT_OF_SERVICE.search(fold(row.remark)) else ""


def as_vehicle(row: FleetVehicle) -> Vehicle:
    """Return it as a train counts it. A speed in its remark counts like its top speed."""
    remarked = [int(labelled or measured) for labelled, measured in _TOP_SPEED.findall(fold(row.remark))]
    return Vehicle(
        kind=next((kind for words, kind in _KINDS if re.search(words, fold(row.kind))), VehicleKind.GOODS),
        label=row.name,
        axles=row.axles,
        tare_t=row.weight_t,
        brake=BrakeSystem.NONE if row.brake_weight_t == 0 else None,
        plate_t=row.brake_weight_t or None,
        marked_kmh=min(filter(None, [row.max_kmh, *remarked]), default=None),
        is_listed=True,
    )
