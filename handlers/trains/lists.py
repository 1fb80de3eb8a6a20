"""Wagon lists: pasted lines, CSV or a spreadsheet. A faulty list is refused whole, with every row's cause."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.trains.describing import EXAMPLE, LACKS, MOST_VEHICLES
from handlers.trains.remarks import Remarked, is_about_brake_or_speed, with_remarks
from knowledge.books.book import Book
from knowledge.books.files.sheets import MEGABYTE, Cells, is_workbook, read_workbook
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
_MOST_FAULTS: Final = 60
_REMARKS_SHOWN: Final = 10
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
    "märkt {}": "sth, märkt, märkning, hastighet, max hastighet, högsta hastighet, maxfart",
    "bärighet {}": "bärighet, lastförmåga",
    "omställningsvikt {}": "omställningsvikt",
    "remark": "anmärkning, anmärkningar, anm, kommentar, kommentarer, not, notering, noteringar, övrigt, obs, info",
}
_HEADINGS: Final = {
    heading_key(heading): phrase for phrase, listed in _COLUMNS.items() for heading in listed.split(",")
}
# A dictated list has no line breaks.
_NEXT_VEHICLE: Final = pattern(
    r";|,? (?:och sedan|och sen|och så|och|sedan|sen|samt|plus) (?=(?:en|[0-9]+) (?:\w+ ){0,2}?\w*vagn)"
)
_YES: Final = ("ja", "j", "x", "1", "sant", "true", "yes", "avstängd")
_DITTO: Final = ('"', "”", "»", "〃", '-"-', "d:o", "dito", "samma", "se ovan", "som ovan")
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


def _free_text(heading: str, column: str | None, cell: str) -> str:
    """What a cell says beside the description. Under a heading such as "Broms ur funktion", a mark says that."""
    if column in ("label", "name"):
        return cell if is_about_brake_or_speed(cell) and "bromsvagn" not in cell.lower() else ""
    if column is None and is_about_brake_or_speed(heading) and not re.search("(?i)tal|procent|%|revision", heading):
        is_fault = re.search("(?i)fel|avst|ur funk|defekt|trasig", heading)
        return heading if cell.lower() in _YES else "" if is_fault and cell.lower() in _NO else f"{heading} {cell}"
    return cell if column in (None, "remark") else ""


def _row(sheet: Sheet, cells: list[str], comments: list[str]) -> Remarked:
    if any(cells[len(sheet.columns) :]):
        raise Refused("raden har fler celler än rubrikraden")
    filled = [each for each in zip(sheet.headings, sheet.columns, cells, strict=False) if each[2].strip("-–—")]
    values = {column: cell for _, column, cell in filled if column and column != "remark"}
    label, name = values.pop("label", ""), values.pop("name", "")
    # A "vagn" column holds either what kind of wagon it is, or just its name.
    if re.search(r"vagn|lok", name, re.IGNORECASE) and not re.fullmatch(r"vagn ?\S+", name, re.IGNORECASE):
        values["{}"] = f"{name} {values.get('{}', '')}"
    else:
        label = f"{name} {label}".strip()
    phrases = [_phrase(column, values[column]) for column in _COLUMNS if column in values]
    remarks = [text for each in filled if (text := _free_text(*each))]
    found = with_remarks(", ".join(filter(None, phrases)), remarks + comments)
    labelled = [replace(vehicle, label=label[:20]) for vehicle in found.vehicles]
    return replace(found, vehicles=labelled, lacks_kind="{}" not in values)


def _table(records: Records) -> Sheet | None:
    sheet = as_sheet(records, _HEADINGS)
    named = [column for column in sheet.columns if column] if sheet else []
    if sheet is None or len(named) < 2 or any(re.search(r"[0-9]", heading) for heading in sheet.headings):
        return None
    if any(times > 1 for column, times in Counter(named).items() if column not in ("label", "remark")):
        raise Refused("Vagnlistan har två kolumner för samma sak. Ta bort den ena.")
    for heading, column in zip(sheet.headings, sheet.columns, strict=True):
        if column and foreign_unit(heading, "ton"):
            raise Refused(f"Kolumnen {wording.quoted(heading)} har en enhet som jag inte räknar om. Ange vikter i ton.")
    return sheet


def _rows(
    sheet: Sheet | None, records: Records, comments: Sequence[tuple[int, int, str]]
) -> Iterator[tuple[int, Remarked | str]]:
    above: dict[int, str] = {}
    by_row: dict[int, list[str]] = {}
    for row, _, text in comments:
        by_row.setdefault(row, []).append(text)
    for number, written in sheet.rows if sheet else records:
        if not "".join(written).strip():
            continue
        cells = [above.get(index, cell) if cell.lower() in _DITTO else cell for index, cell in enumerate(written)]
        above, noted = dict(enumerate(cells)), by_row.get(number, [])
        try:
            yield number, _row(sheet, cells, noted) if sheet else with_remarks(" , ".join(cells).strip(" ,"), noted)
        except Refused as fault:
            yield number, fault.reply.text


def _told(sheet: Sheet | None, rows: list[tuple[int, Remarked]]) -> list[str]:
    """What became of the remarks. Each row comes with its first vehicle's position in the train."""
    lines = []
    for first, row in rows:
        which = str(first) if len(row.vehicles) == 1 else f"{first}–{first + len(row.vehicles) - 1}"
        if row.applied:
            lines.append(f"Fordon {which}: jag har räknat med {wording.all_of(map(wording.quoted, row.applied))}.")
        if row.doubted:
            lines.append(
                f"Fordon {which}: {wording.all_of(map(wording.quoted, row.doubted))}. Fungerar bromsen som angivet? "
                f"Jag räknar den som avstängd tills du skriver ”koppla in broms {which}”."
            )
    if harmless := list(dict.fromkeys(wording.quoted(text) for _, row in rows for text in row.harmless)):
        more = [f"{len(harmless) - _REMARKS_SHOWN} till"] if len(harmless) > _REMARKS_SHOWN else []
        lines.append(f"Påverkar inte räkningen: {wording.all_of([*harmless[:_REMARKS_SHOWN], *more])}.")
    if unsaid := [str(first) for first, row in rows if row.lacks_kind]:
        which = "Alla fordon" if len(unsaid) == len(rows) else f"Fordon {wording.all_of(unsaid)}"
        lines.append(f"{which} räknas som godsvagn, eftersom listan inte anger Typ. En littera säger mig inte det.")
    pairs = zip(sheet.headings, sheet.columns, strict=True) if sheet else ()
    if unknown := [wording.quoted(heading) for heading, column in pairs if heading and column is None]:
        lines.append(f"Kolumnerna {wording.all_of(unknown[:10])} är okända, och lästes bara som anmärkningar.")
    return lines


def _around(sheet: Sheet | None, comments: Sequence[tuple[int, int, str]]) -> Iterator[str]:
    """Faults for what is said of a brake or a speed outside the vehicles' rows."""
    if sheet is None:
        return
    listed = {number for number, _ in sheet.rows}
    texts = [(number, cell) for number, cells in sheet.skipped for cell in cells]
    for number, text in texts + [(row, text) for row, _, text in comments if row not in listed]:
        if re.search(r"(?i)avst(?!ånd)|urkoppl|obromsad|ur funk|utan broms|bromsfel|[0-9] ?km/|\bsth\W*[0-9]", text):
            yield f"Rad {number}: vilket fordon gäller {wording.quoted(text)}? Skriv det på fordonets rad."


def _vehicles(
    book: Book, sheet: Sheet | None, records: Records, comments: Sequence[tuple[int, int, str]] = (), before: int = 0
) -> tuple[list[Vehicle], list[str]]:
    vehicles: list[Vehicle] = []
    rows, faults = [], list(_around(sheet, comments))
    for number, found in _rows(sheet, records, comments):
        try:
            if isinstance(found, str):
                faults.append(f"Rad {number}: {found}.")
            else:
                count(book, found.vehicles[0])
                rows.append((before + len(vehicles) + 1, found))
                vehicles += found.vehicles
        except UncountableError as error:
            faults.append(f"Rad {number}: {LACKS[error.lack]}.")
        if len(faults) > MOST_VEHICLES:
            break
        if len(vehicles) > MOST_VEHICLES:
            raise Refused(f"Listan har fler än {MOST_VEHICLES} fordon. Tåget är oförändrat.")
    if faults or not vehicles:
        least = "minst " if len(faults) > MOST_VEHICLES else ""
        more = [f"Och {least}{len(faults) - _MOST_FAULTS} rader till."] if len(faults) > _MOST_FAULTS else []
        lead = "Jag kan inte läsa vagnlistan." if faults else "Vagnlistan är tom."
        hint = ["Är det en bok? En sådan skickas av en administratör, med texten ”importera”."] if more else []
        ending = f"Tåget är oförändrat. Skriv ett fordon per rad, till exempel: {EXAMPLE}"
        raise Refused([lead, *faults[:_MOST_FAULTS], *more, ending, *hint])
    return vehicles, _told(sheet, rows)


def from_text(book: Book, text: str, before: int = 0) -> tuple[list[Vehicle], list[str]]:
    """The vehicles, to stand behind `before` others, and remarks. On a single line, semicolons part them."""
    try:
        sheet = _table(csv_records(text, _HEADINGS))
    except UnreadableFileError:
        sheet = None
    lines = text.split("\n") if "\n" in text.strip() else _NEXT_VEHICLE.split(text)
    records = [(number, [line.replace(";", " , ")]) for number, line in enumerate(lines, start=1)]
    return _vehicles(book, sheet, records, before=before)


def has_headings(data: bytes) -> bool:
    """Whether a file has columns that only a wagon list has."""
    if len(data) > MOST_BYTES:
        return False
    try:
        parts = (
            read_workbook(data, 20 * MOST_BYTES).values()
            if is_workbook(data)
            else [csv_records(decode(data), _HEADINGS)]
        )
    except UnreadableFileError:
        return False
    found = {column for records in parts if (sheet := as_sheet(records, _HEADINGS)) for column in sheet.columns}
    return bool(found - {None, "label", "name", "remark", "{}", "märkt {}"})


def from_file(book: Book, name: str, data: bytes) -> tuple[list[Vehicle], list[str]]:
    if len(data) > MOST_BYTES:
        raise Refused(f"{name} är större än 1 MB, som är gränsen för en vagnlista. Tåget är oförändrat.")
    try:
        if not is_workbook(data):
            return from_text(book, decode(data))
        sheets = {title: cells for title, cells in read_workbook(data, 20 * MOST_BYTES).items() if cells}
    except UnreadableFileError as error:
        raise Refused(f"{name} {error}. Tåget är oförändrat.") from None
    tables = {title: sheet for title, cells in sheets.items() if (sheet := _table(cells.unmerged()))}
    if len(tables) > 1:
        raise Refused(f"{name} har vagnlistor på flera blad. Skicka en i taget. Tåget är oförändrat.")
    title = next(iter(tables or sheets), "")
    cells = sheets.pop(title, Cells())
    vehicles, remarks = _vehicles(book, tables.get(title), cells, cells.comments)
    return vehicles, remarks + [f"Jag läste inte bladet {wording.quoted(other)}." for other in sheets]
