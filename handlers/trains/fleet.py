"""The railway's own vehicles: listing them, reading their names, and what speaks against using one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Final

from rapidfuzz import process

from handlers.catalogue.entries import Lookup
from handlers.language.brake_faults import says_brake_is_out
from handlers.language.library import Library
from handlers.language.tokens import pattern
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.document import clipped
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.shift import Shift
from handlers.trains.keeping import made_up
from handlers.trains.train import Train
from knowledge.books.book import Book
from knowledge.books.lookups.fleet import (
    as_vehicle,
    engine_class,
    is_engine,
    out_of_service,
    vehicles_called,
    vehicles_in,
)
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.search import fold, heading_key
from knowledge.core.vehicles import Vehicle, VehicleKind
from knowledge.operations import faults, make_ups

BETWEEN: Final = pattern(r"\s*(?:,(?![0-9]+ ?t)|[;+&\n]|\s(?:och|o|samt|plus|med)\s)\s*")
_LOAD: Final = pattern(r"\s(?:last|lastad med) ([0-9]{1,2}(?:[.,][0-9])?)(?: ?t| ?ton)?$")
_LABEL: Final = pattern(r"(?:lok|vagn|fordon|tågsätt)(?:et|en|ar|arna)?:?|nr\.?")
_ASKED: Final = pattern(
    r"(?:(?:visa|lista|alla|våra|vilka) )*(?:fordon(?:en|slistan?|sregister|sparken)?|vagnparken)"
    r"(?: (?:har vi|finns|finns det))?(?: (?P<name>.+))?"
)
_OUT: Final = pattern(r"(?:som )?(?:är )?(?:ur trafik|avställda)")
_ASKED_OF_ONE: Final = pattern(
    r"(?:vad väger|vad är|hur (?:tung|lång) är|hur fort (?:får|går)|visa|vagn|sth|bromsvikt|vikt)(?: för| på)? "
    r"(?P<name>.+?)(?: gå| köra| köras)?"
)
_MOST_WORDS: Final = 6
_IN_SHORT: Final = 100


def _unknown(book: Book, text: str) -> Refused:
    names = {fold(row.name): row.name for row in book.rows(FleetVehicle)}
    close = [names[each[0]] for each in process.extract(fold(text), list(names), limit=3, score_cutoff=70)]
    hint = f" Menar du {wording.one_of(close)}?" if close else ""
    return Refused(f"{wording.quoted(text)} finns inte bland banans fordon.{hint} Inget har ändrats.", ["fordon"])


def _runs(book: Book, text: str, sets: dict[str, list[str]]) -> Iterator[FleetVehicle]:
    """Yield the vehicles of names that stand one after another, each as long as it can be."""
    words = text.split()
    while words:
        runs = (" ".join(words[:size]) for size in range(min(len(words), _MOST_WORDS), 0, -1))
        run = next((run for run in runs if heading_key(run) in sets or vehicles_called(book, run)), "")
        # "Co 13" is not the only Co, followed by vehicle 13.
        is_part = run and words[1:] and run == words[0] and words[1].isdigit() and not vehicles_in(book, run)
        if is_part or (not run and not _LABEL.fullmatch(words[0])):
            raise _unknown(book, " ".join(words))
        words = words[len(run.split()) or 1 :]
        for name in sets.get(heading_key(run), [run]) if run else ():
            if len(found := vehicles_called(book, name)) > 1:
                raise Refused(f"Vilket fordon är {wording.quoted(name)}: {wording.one_of(row.name for row in found)}?")
            if not found:
                raise _unknown(book, name)
            yield found[0]


async def named_vehicles(shift: Shift, text: str) -> list[tuple[FleetVehicle, Decimal | None]]:
    """Return the vehicles that a text names, each with any load. A usual set or another train stands for its own."""
    book, trains = shift.book, await made_up(shift)
    if not book.rows(FleetVehicle):
        raise Refused(
            f"{book.manifest.short_title} har ingen fordonslista. En administratör skickar den som bladet Fordon. "
            "Till dess går det att beskriva vagnarna med ”vagnlista”.",
            ["hjälp vagnlista"],
        )
    sets = {f"{lead}tåg {name}": train.listed for name, train in trains.items() for lead in ("", "samma som ")}
    sets = {
        heading_key(name): its for name, its in (sets | await make_ups.usual_sets(shift.desk.db, shift.railway)).items()
    }
    found: list[tuple[FleetVehicle, Decimal | None]] = []
    for part in filter(None, BETWEEN.split(text.replace("lastad med", "last").replace("med last", "last"))):
        load = _LOAD.search(part)
        found += [(row, None) for row in _runs(book, part[: load.start()] if load else part, sets)]
        if load and found:
            found[-1] = found[-1][0], Decimal(load[1].replace(",", "."))
    return found


async def with_vehicles(shift: Shift, train: Train, text: str) -> Train:
    """Return the train with the named vehicles last in it. A brake that is known to be out stays so."""
    book, named = shift.book, await named_vehicles(shift, text)
    texts = [fault.text for fault in await faults.still_open(shift.desk.db, shift.railway)]
    out = {row.name for text in texts if says_brake_is_out(text) for row in vehicles_in(book, text)}
    out |= await make_ups.brakes_out(shift.desk.db, shift.railway)
    for row, load_t in named:
        if row.name in train.listed:
            raise Refused(f"{row.name} kan bara stå en gång i tåg {train.name}. Inget har ändrats.")
        if row.weight_t is None:
            raise Refused(f"{row.name} saknar vikt i fordonslistan, så tåget går inte att räkna. Inget har ändrats.")
        is_out = row.name in out or says_brake_is_out(f"{row.status} {row.remark}")
        vehicle = replace(as_vehicle(row), load_t=load_t, cut_out=is_out)
        if is_engine(book, row):
            train = train.but(traction=(*train.traction, vehicle))
        else:
            train = train.but(vehicles=(*train.vehicles, vehicle))
    return with_engines(train, book)


def _rows(book: Book, vehicles: Sequence[Vehicle]) -> list[FleetVehicle]:
    return [row for each in vehicles if each.is_listed for row in vehicles_called(book, each.label)[:1]]


def with_engines(train: Train, book: Book) -> Train:
    """Return it with the classes of its engines and railcars, as far as the book's other tables know them."""
    classes = (engine_class(book, row) for row in _rows(book, (*train.traction, *train.vehicles)))
    return train.but(engines=tuple(filter(None, classes))) if train.listed else train


def barred(book: Book, train: Train) -> list[str]:
    """Say which of its vehicles are out of service or no longer in the list, or haul it with no brake."""
    rows = _rows(book, (*train.traction, *train.vehicles))
    lines = [f"{row.name} är ur trafik: {quoted_whole(why)}." for row in rows if (why := out_of_service(row))]
    gone = [name for name in train.listed if name not in (row.name for row in rows)]
    lines += [f"Bromsen på {each.label}, som drar tåget, är ur funktion." for each in train.traction if each.cut_out]
    return [*lines, *(f"{name} finns inte längre i fordonslistan." for name in gone)]


async def open_faults(shift: Shift, train: Train) -> list[str]:
    return [
        f"{row.name} har ett öppet fel, nr {fault.number}: {quoted_whole(clipped(fault.text, _IN_SHORT))}."
        for fault in await faults.still_open(shift.desk.db, shift.railway)
        for row in vehicles_in(shift.book, fault.text)
        if row.name in train.listed
    ]


async def _has_ended(shift: Shift, name: str) -> bool:
    run, moves = shift.plan.run(name), await shift.moves(name)
    is_in = bool(moves) and moves[-1].kind == "in" and not shift.line.chain(name)
    return is_in and (run is None or moves[-1].end == run.way[-1])


async def objections(shift: Shift, train: Train) -> list[str]:
    """Return what speaks against its vehicles: out of service, an open fault, or a place in another train."""
    lines = [*barred(shift.book, train), *await open_faults(shift, train)]
    for name, other in (await made_up(shift)).items():
        both = [each for each in train.listed if each in other.listed]
        if both and name != train.name and not await _has_ended(shift, name):
            lines.append(f"{wording.all_of(both)} går också i tåg {name}.")
    wagons = _rows(shift.book, train.vehicles)
    if unsaid := [row.name for row in wagons if not row.kind]:
        lines.append(f"Listan anger inget slag för {wording.all_of(unsaid)}, som räknas som vagn och inte som lok.")
    goods = (VehicleKind.GOODS, VehicleKind.ORE)
    empty = [v.label for v in train.vehicles if v.is_listed and v.kind in goods and v.load_t is None]
    if empty := [name for name in empty if name not in unsaid]:
        lines.append(f"{wording.all_of(empty)} räknas som tom. En last skrivs ”{empty[0]} last 5 ton”.")
    remarked = (row for row in _rows(shift.book, (*train.traction, *train.vehicles)) if row.remark)
    return [
        *lines,
        *(f"{row.name}: {quoted_whole(row.remark)}" for row in remarked if out_of_service(row) != row.remark),
    ]


def _line(row: FleetVehicle) -> str:
    parts = [
        row.kind.lower(),
        row.axles and f"{row.axles} axlar",
        row.weight_t and wording.tonnes(row.weight_t),
        row.brake_weight_t and f"bromsvikt {wording.tonnes(row.brake_weight_t)}",
        row.max_kmh and f"sth {wording.kmh(row.max_kmh)}",
        row.length_m and f"{wording.number(row.length_m)} m",
        row.seats and f"{row.seats} platser",
    ]
    said = [quoted_whole(text) for text in (row.status, row.remark) if text]
    return f"{row.name}{wording.bracketed(*row.aliases)}: {', '.join([*map(str, filter(None, parts)), *said])}"


def _read(text: str, library: Library) -> Sequence[FleetVehicle] | None:
    book, asked = library.book, _ASKED.fullmatch(text)
    if asked and asked["name"] and _OUT.fullmatch(asked["name"]):
        return [row for row in book.rows(FleetVehicle) if out_of_service(row)] or book.rows(FleetVehicle) or None
    if asked:
        return (vehicles_called(book, asked["name"]) if asked["name"] else book.rows(FleetVehicle)) or None
    name = found["name"] if (found := _ASKED_OF_ONE.fullmatch(text)) else text
    return [row for row in vehicles_in(book, name) if row in vehicles_called(book, name)] or None


def _answer(rows: Sequence[FleetVehicle], library: Library) -> Reply:
    lines = [f"{len(rows)} fordon", *(f"• {_line(row)}" for row in rows)] if len(rows) > 1 else [_line(rows[0])]
    return cited(library.book, lines, rows, data={"vehicles": [row.name for row in rows]})


ENTRIES = (
    Lookup(
        name="fordon",
        summary="banans egna fordon, eller ett av dem",
        tables=(FleetVehicle,),
        read=_read,
        answer=_answer,
    ),
)
