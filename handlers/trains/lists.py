"""Wagon lists: pasted lines, CSV or a spreadsheet. A faulty list is refused whole, with every row's cause."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.trains.describing import EXAMPLE, LACKS, MOST_VEHICLES, read_vehicles
from knowledge.books.book import Book
from knowledge.books.files.sheets import MEGABYTE, is_workbook, read_workbook
from knowledge.books.files.textfiles import (
    Records,
    Sheet,
    UnreadableFileError,
    as_sheet,
    csv_records,
    decode,
    foreign_unit,
)
from knowledge.books.lookups.consist import UncountableError, count
from knowledge.books.search import heading_key
from knowledge.core.vehicles import Vehicle

MOST_BYTES: Final = MEGABYTE
_FAULTS_SHOWN: Final = 10
# Each column's phrase in a description, and the headings that it goes by.
_COLUMNS: Final = {
    "{} st": "antal",
    "label": "nr, nummer, vagnnr, vagnsnr, vagnnummer, vagnsnummer, littera, litt, id",
    "name": "vagn, fordon",
    "{}": "typ, slag, vagntyp, vagnstyp, vagnslag, fordonstyp",
    "{} axlar": "axlar, antal axlar, axelantal",
    "tara {}": "tara, taravikt, egenvikt, tomvikt",
    "last {}": "last, lastvikt",
    "vikt {}": "vikt, vagnvikt, vikt ton, vikt i ton, ton",
    "brutto {}": "brutto, bruttovikt, totalvikt",
    "broms {}": "broms, bromstyp, bromsslag",
    "läge {}": "läge, lastläge, lastväxel, tom/last",
    "bromsvikt {}": "bromsvikt, bromskraft, bromsvikt ton, bromskraft ton",
    "{} bromsade axlar": "bromsade axlar, bromsaxlar",
    "avstängd": "avstängd, avstängd broms, broms avstängd",
    "märkt {}": "sth, märkt, märkning, hastighet",
    "bärighet {}": "bärighet, lastförmåga",
    "omställningsvikt {}": "omställningsvikt",
}
_HEADINGS: Final = {
    heading_key(heading): phrase for phrase, listed in _COLUMNS.items() for heading in listed.split(",")
}
_YES: Final = ("ja", "j", "x", "1", "sant", "true", "yes", "avstängd")
_NO: Final = ("nej", "n", "0", "falskt", "false", "no")


def _phrase(column: str, cell: str) -> str:
    if column == "avstängd":
        if cell.lower() not in _YES + _NO:
            raise Refused(f"avstängd ska vara ja eller nej, inte {wording.quoted(cell)}")
        return column if cell.lower() in _YES else ""
    if column == "broms {}":
        return "bromsad" if cell.lower() in _YES else "obromsad" if cell.lower() in (*_NO, "ingen") else cell
    if column == "last {}" and not cell[0].isdigit() and cell[0] != "-":
        return cell
    if (
        column != "{}"
        and column not in ("läge {}", "märkt {}")
        and not re.fullmatch(r"-?[0-9]+([.,][0-9]+)?( ?t| ?ton)?", cell)
    ):
        raise Refused(f"{wording.quoted(cell)} i kolumnen {column.replace('{}', '').strip()} är inget tal")
    return column.format(re.sub(r"[.,]0+$", "", cell))


def _row(sheet: Sheet, cells: list[str]) -> list[Vehicle]:
    if any(cells[len(sheet.columns) :]):
        raise Refused("raden har fler celler än rubrikraden")
    values = {column: cell for column, cell in zip(sheet.columns, cells, strict=False) if column and cell.strip("-–—")}
    label, name = values.pop("label", ""), values.pop("name", "")
    # A "vagn" column holds either what kind of wagon it is, or just its name.
    if re.search(r"vagn|lok", name, re.IGNORECASE) and not re.fullmatch(r"vagn ?\S+", name, re.IGNORECASE):
        values["{}"] = f"{name} {values.get('{}', '')}"
    else:
        label = f"{name} {label}".strip()
    phrases = [_phrase(column, values[column]) for column in _COLUMNS if column in values]
    return [replace(vehicle, label=label[:20]) for vehicle in read_vehicles(", ".join(filter(None, phrases)))]


def _table(records: Records) -> Sheet | None:
    sheet = as_sheet(records, _HEADINGS)
    named = [column for column in sheet.columns if column] if sheet else []
    if sheet is None or len(named) < 2 or any(re.search(r"[0-9]", heading) for heading in sheet.headings):
        return None
    if len(named) > len(set(named)) and any(named.count(column) > 1 for column in named if column != "label"):
        raise Refused("Vagnlistan har två kolumner för samma sak. Ta bort den ena.")
    for heading, column in zip(sheet.headings, sheet.columns, strict=True):
        if column and foreign_unit(heading, "ton"):
            raise Refused(f"Kolumnen {wording.quoted(heading)} har en enhet som jag inte räknar om. Ange vikter i ton.")
    return sheet


def _rows(sheet: Sheet | None, records: Records) -> Iterator[tuple[int, list[Vehicle] | str]]:
    for number, cells in sheet.rows if sheet else records:
        if not "".join(cells).strip():
            continue
        try:
            yield number, _row(sheet, cells) if sheet else read_vehicles(" , ".join(cells).strip(" ,"))
        except Refused as fault:
            yield number, fault.reply.text


def _vehicles(book: Book, sheet: Sheet | None, records: Records) -> tuple[list[Vehicle], list[str]]:
    vehicles: list[Vehicle] = []
    faults = []
    for number, found in _rows(sheet, records):
        try:
            if isinstance(found, str):
                faults.append(f"Rad {number}: {found}.")
            else:
                count(book, found[0])
                vehicles += found
        except UncountableError as error:
            faults.append(f"Rad {number}: {LACKS[error.lack]}.")
        if len(vehicles) + len(faults) > MOST_VEHICLES:
            raise Refused(f"Listan har fler än {MOST_VEHICLES} fordon. Tåget är oförändrat.")
    if faults or not vehicles:
        more = [f"Och {len(faults) - _FAULTS_SHOWN} rader till."] if len(faults) > _FAULTS_SHOWN else []
        lead = "Jag kan inte läsa vagnlistan." if faults else "Vagnlistan är tom."
        ending = f"Tåget är oförändrat. Skriv ett fordon per rad, till exempel: {EXAMPLE}"
        raise Refused("\n".join([lead, *faults[:_FAULTS_SHOWN], *more, ending]))
    pairs = zip(sheet.headings, sheet.columns, strict=True) if sheet else ()
    skipped = [wording.quoted(heading) for heading, column in pairs if heading and column is None]
    return vehicles, [f"Jag läste inte kolumnerna {wording.all_of(skipped[:10])}."] if skipped else []


def from_text(book: Book, text: str) -> tuple[list[Vehicle], list[str]]:
    """The vehicles, and remarks. On a single line, semicolons part them."""
    try:
        sheet = _table(csv_records(text, _HEADINGS))
    except UnreadableFileError:
        sheet = None
    lines = text.split("\n") if "\n" in text.strip() else text.split(";")
    return _vehicles(book, sheet, [(number, [line.replace(";", " , ")]) for number, line in enumerate(lines, start=1)])


def from_file(book: Book, name: str, data: bytes) -> tuple[list[Vehicle], list[str]]:
    if len(data) > MOST_BYTES:
        raise Refused(f"{name} är större än 1 MB, som är gränsen för en vagnlista. Tåget är oförändrat.")
    try:
        if not is_workbook(data):
            return from_text(book, decode(data))
        sheets = [records for records in read_workbook(data, 20 * MOST_BYTES).values() if records]
    except UnreadableFileError as error:
        raise Refused(f"{name} {error}. Tåget är oförändrat.") from None
    tables = [sheet for records in sheets if (sheet := _table(records))]
    if len(tables) > 1:
        raise Refused(f"{name} har vagnlistor på flera blad. Skicka en i taget. Tåget är oförändrat.")
    return _vehicles(book, tables[0] if tables else None, sheets[0] if sheets else [])
