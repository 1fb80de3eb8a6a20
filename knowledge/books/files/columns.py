"""A table's columns under every name that they go by, and its values to and from cell text."""

import re
from datetime import date
from decimal import Decimal
from enum import Enum
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import TypeAdapter

from knowledge.books.files.textfiles import split_unit
from knowledge.books.models import TABLES
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import PlannedTrain
from knowledge.books.search import heading_key
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES

# What people write for the commonest columns, where the table has them.
_PLACE = "plats, station, stationer, driftplats, trafikplats, hållplats, stationsnamn, platsnamn, ort, stn, dp, tpl"
_PLACE += ", station_code, station_name, stop_id, stop_name, stop_code"
_ALSO = {
    "name": f"{_PLACE}, benämning",
    "place": _PLACE,
    "signature": "sign, sig, förkortning, förk, fk, stationssignatur, platssignatur, kod, stationskod, beteckning",
    "kind": "typ, tågslag",
    "km": "kilometer, km-tal, kilometertal, kmp, km-läge, bankm, läge km, km-punkt, kilometerpunkt",
    "kmh": "sth",
    "train": "tågnummer, tågnr, nr, nummer, tur, turnr, turnummer, trip_id, trip_short_name, service_code",
    "arrival": "ank, ankomsttid, ankomstid, anktid, ankommer, in, arr, arrival_time",
    "departure": "avg, avgångstid, avgtid, avgår, ut, dep, tid, klockslag, departure_time",
    "track": "sp, spårnr, spårnummer",
    "days": "trafikdagar, gångdagar, kördagar, dag, veckodag, veckodagar, går, datum",
    "issuers": "utfärdare, får utfärdas av, får utfärda, utfärdas, vem, vem får utfärda, roll, roller, behörig",
    "effect": "effekt",
    "remark": "anmärkning, anm, anmärkningar, kommentar, kommentarer, övrigt, notering",
}
# The same for one table, where a heading means something else than in the others.
_ALSO_IN: dict[type[Row], dict[str, str]] = {
    PlannedTrain: {
        "speed_kmh": "sth, största hastighet, största tillåtna hastighet, maxhastighet",
        "group": "bromsgr, grupp",
        "brake_ratio": "bromsprocent, erforderligt bromstal, minsta bromstal",
    },
    FleetVehicle: {
        "name": "fordon, vagn, beteckning, fordonsnamn, littera och nr, littera/nr, litt/nr, littera och nummer",
        "littera": "litt, lit",
        "number": "nr, no, vagnnr, vagnsnr, vagnnummer, vagnsnummer, fordonsnr, fordonsnummer, individnr",
        "kind": "fordonstyp, fordonsslag, vagntyp, vagnstyp, vagnslag, kategori, benämning",
        "axles": "antal axlar, axelantal, ax, axl",
        "weight_t": "tjänstevikt, tjvikt, egenvikt, tara, taravikt, tomvikt, vagnvikt, vikt i ton, tjänstevikt ton",
        "brake_weight_t": "bromskraft, bromsv, brvikt, bromsvikt i ton, bromsad vikt",
        "max_kmh": "hastighet, maxhastighet, maxfart, största hastighet, högsta hastighet, största tillåtna hastighet",
        "length_m": "löb, längd över buffertar, längd öb",
        "seats": "platser, sittpl, antal platser, antal sittplatser, passagerare, resande",
        "status": "skick, trafikstatus, driftstatus, i trafik, tillstånd",
    },
}
_FORMULA = re.compile(r"'*[=+\-@\t]")


def _fixed_values(annotation: object) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return [member.value for member in annotation]
    if get_origin(annotation) is Literal:
        return [value for value in get_args(annotation) if value.isascii()]
    return [value for argument in get_args(annotation) for value in _fixed_values(argument)]


@cache
def cell_type(model: type[Row], column: str) -> TypeAdapter[Any]:
    """Return what checks one cell of a column by itself."""
    field = model.model_fields[column]
    parts: Any = (field.annotation, *field.metadata)
    return TypeAdapter(Annotated[parts] if field.metadata else parts[0])


@cache
def fixed_values(model: type[Row], column: str) -> list[str]:
    return _fixed_values(model.model_fields[column].annotation)


@cache
def headings(model: type[Row]) -> dict[str, str]:
    """Heading keys to column names."""
    listed = ((column, _ALSO[column]) for column in reversed(model.columns()) if column in _ALSO)
    found = {heading_key(name): column for column, names in listed for name in names.split(",")}
    for column, names in _ALSO_IN.get(model, {}).items():
        found |= dict.fromkeys(map(heading_key, names.split(",")), column)
    if model is FleetVehicle:
        # Where a vehicle is kept is not its name.
        found = {key: column for key, column in found.items() if key not in map(heading_key, _PLACE.split(","))}
    if model is Place:
        found |= dict.fromkeys(map(heading_key, _ALSO["remark"].split(",")), "note")
    for column in model.columns():
        swedish = COLUMN_NAMES[column]
        found |= {heading_key(name): column for name in (split_unit(swedish)[0], swedish, column)}
    return found


def is_own_name(heading: str, column: str) -> bool:
    """Whether it is the format's name for the column, and not just one that people also write."""
    own = (column, split_unit(COLUMN_NAMES[column])[0])
    return heading_key(split_unit(heading)[0]) in map(heading_key, own)


@cache
def _tables_by_name() -> dict[str, type[Row]]:
    return {heading_key(name): model for table, model in TABLES.items() for name in (table, TABLE_NAMES[table])}


def table_named(name: str) -> type[Row] | None:
    """A sheet that is downloaded as CSV is named "Minbana - Platser"."""
    return _tables_by_name().get(heading_key(name.rpartition(" - ")[2]))


@cache
def _english(model: type[Row], column: str) -> dict[str, str]:
    return {heading_key(VALUE_NAMES.get(value, value)): value for value in fixed_values(model, column)}


def from_cell(model: type[Row], column: str, cell: str) -> str:
    if known := _english(model, column):
        return "|".join(known.get(heading_key(part), part) for part in cell.split("|"))
    return cell[1:] if cell[0] == "'" and _FORMULA.match(cell) else cell


def to_cell(row: Row, column: str, *, swedish: bool) -> str | int | float:
    value = getattr(row, column)
    if type(value) is str and not (swedish and fixed_values(type(row), column)):
        return value
    if isinstance(value, bool):
        return "ja" if value else "nej"
    if isinstance(value, Decimal):
        is_post = column.endswith("km") and column != "distance_km" and value * 10 % 1
        if is_post:
            return f"{'−' if value < 0 else ''}{int(abs(value))}+{int(abs(value) % 1 * 1000):03}"
        return int(value) if value % 1 == 0 else float(value)
    if value is None or isinstance(value, int | date):
        return "" if value is None else value if isinstance(value, int) else value.isoformat()
    parts = [str(part) for part in (value if isinstance(value, tuple) else (value,))]
    translated = swedish and fixed_values(type(row), column)
    return " | ".join(VALUE_NAMES.get(part, part) if translated else part for part in parts)


def defused(cell: str | int | float) -> str | int | float:
    """For CSV, which cannot say that a cell is text. The reader takes the apostrophe off again."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
