"""The process that reads a spreadsheet or a document. It caps its own memory and time before it touches the file.

It takes the file's size on a line and then the file, and gives a glance at a large file's sheets. It counts a column's
values for each question until a null, gives the sheets' names, takes those wanted, and gives those. Each but the file
is a line of JSON, and a string in place of an answer is the cause of a refusal. It imports nothing of the project's for
a small file, so that it starts at once. For a PDF, the one answer is its words, and for another
document its blocks.
"""

import io
import json
import posixpath
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any, Final
from xml.etree.ElementTree import Element, fromstring

MEGABYTE: Final = 1_000_000
_MOST_CELLS: Final = 10_000_000
# Merged cells matter in what is laid out for print, which is never this long.
_MOST_LAID_OUT: Final = 20 * MEGABYTE
# Anything shorter is read in the time that it would take to glance at it.
_LEAST_GLANCED: Final = 3 * MEGABYTE
_ODS_TABLE: Final = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_BROKEN: Final = re.compile(
    rb'<c r="(?P<column>[A-Z]{1,3})(?P<row>[0-9]+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?'
    rb"<v>(?P<error>#[^<]*)"
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


class _Refusal(Exception):
    pass


@lru_cache(maxsize=50_000, typed=True)
def _text(value: object) -> str:
    if isinstance(value, bool):
        return "ja" if value else "nej"
    if isinstance(value, float):
        text = f"{value:.9f}".rstrip("0").rstrip(".")
        # A typed "1.250" is ambiguous but a cell's number is not, so it must not look the same.
        return f"{text}0" if len(text.partition(".")[2]) == 3 else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _column_number(letters: bytes) -> int:
    return int(sum(26**place * (letter - 64) for place, letter in enumerate(letters[::-1])))


def _extent(xml: bytes) -> int:
    """The cells in the largest rectangle that holds a sheet's values. The reader sets memory aside for all of them."""
    if b"<table:table-row" not in xml:
        filled = set(re.findall(rb'<c [^>]*?r="([A-Z]+)([0-9]+)"[^>]*[^/]>', xml))
        return max(map(_column_number, {column for column, _ in filled}), default=0) * max(
            (int(row) for _, row in filled), default=0
        )
    largest = 0
    for sheet in xml.split(b"<table:table ")[1:]:
        row_number = height = width = 0
        for row in sheet.split(b"<table:table-row")[1:]:
            repeated = re.match(rb'[^>]*rows-repeated="([0-9]+)"', row)
            row_number += int(repeated[1]) if repeated else 1
            if (last := row.rfind(b"office:value-type")) >= 0:
                used = row[: row.find(b">", last)]
                repeats = sum(map(int, re.findall(rb'columns-repeated="([0-9]+)"', used)))
                height, width = row_number, max(width, repeats + used.count(b"<table:table-cell"))
        largest = max(largest, height * width)
    return largest


def _glanced(archive: zipfile.ZipFile) -> dict[str, Any]:
    from knowledge.books.files import glancing

    if "content.xml" in (parts := archive.namelist()):
        return dict(glancing.ods_sheets(archive.read("content.xml")))
    strings = glancing.shared_strings(archive.read(name) if (name := "xl/sharedStrings.xml") in parts else b"")
    return {sheet: glancing.XlsxSheet(archive.read(part), strings) for sheet, part in _sheet_parts(archive)}


def _be_judged(sheets: dict[str, Any]) -> None:
    print(json.dumps({name: [sheet.top(), sheet.cells] for name, sheet in sheets.items()}), flush=True)
    while question := json.loads(sys.stdin.buffer.readline()):
        print(len(sheets[question[0]].values(question[1]) - {""}), flush=True)


def _refuse_too_large(data: bytes, most_unpacked: int) -> None:
    if not data.startswith(b"PK"):
        _be_judged({})
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > most_unpacked:
                raise _Refusal(f"är över {most_unpacked // MEGABYTE} MB uppackad; ta bort det som inte behövs")
            _be_judged(_glanced(archive) if unpacked > _LEAST_GLANCED else {})
            sheets = [
                member
                for member in archive.infolist()
                if member.filename == "content.xml"
                # A longer one would take more time to go through than to read, and the cap on memory still holds.
                or (re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename) and member.file_size < _MOST_LAID_OUT)
            ]
            cells = max((_extent(archive.read(each)) for each in sheets), default=0)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError):
        raise _Refusal("är skadad; spara om den som xlsx eller ods") from None
    if cells > _MOST_CELLS:
        raise _Refusal("har innehåll mycket långt ned eller till höger på ett blad; ta bort de cellerna")


def _cell(reference: str) -> tuple[int, int]:
    """Row and column, from 1."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_number(letters.encode())


def _related(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[Element, str]]:
    folder, name = posixpath.split(part)
    with suppress(KeyError):
        for each in fromstring(archive.read(f"{folder}/_rels/{name}.rels")):
            yield each, posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip("/")


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its file in an xlsx."""
    files = {each.get("Id"): part for each, part in _related(archive, "xl/workbook.xml")}
    for listed in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet") if files else ():
        part = next((files.get(value, "") for key, value in listed.items() if key.endswith("}id")), "")
        if part in archive.namelist():
            yield listed.get("name", ""), part


def _add_from_xlsx(archive: zipfile.ZipFile, sheets: dict[str, Any]) -> None:
    """What the reader leaves out: merges, comments, and errors and formulas that were never worked out."""
    for name, part in _sheet_parts(archive):
        if not (sheet := sheets.get(name)):
            continue
        xml = archive.read(part)
        for found in _BROKEN.finditer(xml) if b"</f>" in xml or b't="e"' in xml else ():
            cells, column = sheet["rows"].setdefault(int(found["row"]), []), _column_number(found["column"])
            cells += [""] * (column - len(cells))
            cells[column - 1] = (found["error"] or b"#FORMEL!").decode()
        for corners in re.findall(rb'mergeCell ref="([A-Z]+[0-9]+):([A-Z]+[0-9]+)"', xml[xml.rfind(b"sheetData") :]):
            sheet["merged"].append([number for corner in corners for number in _cell(corner.decode())])
        for each, notes in _related(archive, part):
            if each.get("Type", "").endswith("/comments") and notes in archive.namelist():
                for note in fromstring(archive.read(notes)).iterfind(".//{*}comment"):
                    sheet["comments"].append([*_cell(note.get("ref", "A1")), "".join(note.itertext())])


def _add_from_ods(xml: bytes, sheets: dict[str, Any]) -> None:
    def count(element: Element, name: str) -> int:
        return int(element.get(f"{_ODS_TABLE}number-{name}", 1))

    for table in fromstring(xml).iter(f"{_ODS_TABLE}table"):
        sheet, number = sheets[table.get(f"{_ODS_TABLE}name", "")], 1
        for row in table.iter(f"{_ODS_TABLE}table-row"):
            column = 1
            for cell in row:
                down, across = count(cell, "rows-spanned") - 1, count(cell, "columns-spanned") - 1
                if down or across:
                    sheet["merged"].append([number, column, number + down, column + across])
                if note := cell.findall("{*}annotation/{*}p"):
                    sheet["comments"].append([number, column, " ".join("".join(p.itertext()) for p in note)])
                column += count(cell, "columns-repeated")
            number += count(row, "rows-repeated")


def _add_layout(data: bytes, sheets: dict[str, Any], *, is_whole: bool) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
        if "xl/workbook.xml" in sizes:
            _add_from_xlsx(archive, sheets)
        elif is_whole and sizes.get("content.xml", _MOST_LAID_OUT) < _MOST_LAID_OUT:
            _add_from_ods(archive.read("content.xml"), sheets)


def _cap(memory: int, seconds: int) -> None:
    """Where the platform has such limits. That on time also ends a child whose parent was killed."""
    with suppress(ImportError):
        import resource

        for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))


def _read(data: bytes, most_unpacked: int) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    _refuse_too_large(data, most_unpacked)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    print(json.dumps(workbook.sheet_names), flush=True)
    wanted = json.loads(sys.stdin.buffer.readline())
    hidden = {each.name for each in workbook.sheets_metadata if each.visible != SheetVisibleEnum.Visible}
    sheets: dict[str, Any] = {}
    for name in wanted:
        found = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = {n: list(map(_text, row)) for n, row in enumerate(found, start=1) if row.count("") < len(row)}
        del found
        sheets[name] = {"rows": rows, "merged": [], "comments": [], "hidden": name in hidden}
    if data.startswith(b"PK"):
        _add_layout(data, sheets, is_whole=wanted == workbook.sheet_names)
    return {name: sheet | {"rows": sorted(sheet["rows"].items())} for name, sheet in sheets.items()}


def _read_pdf(data: bytes, most_pages: int) -> object:
    from knowledge.books.files import pdfs

    return pdfs.words_in(data, most_pages)


def _read_document(data: bytes) -> object:
    from knowledge.books.files import instructions

    return instructions.blocks_in(data)


def _main(memory: int, seconds: int, most: int, is_document: int = 0) -> None:
    """`most` is a workbook's bytes when unpacked, or a PDF's pages."""
    sys.path.insert(0, str(Path(__file__).parents[3]))
    _cap(memory, seconds)
    answer: object
    try:
        data = sys.stdin.buffer.read(int(sys.stdin.buffer.readline()))
        is_pdf = data[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"%PDF-")
        answer = _read_pdf(data, most) if is_pdf else _read_document(data) if is_document else _read(data, most)
    except _Refusal as refusal:
        answer = str(refusal)
    except (MemoryError, ImportError):
        raise
    except BaseException:
        # The reader has many errors of its own, and panics on some files.
        answer = "går inte att läsa som kalkylark; spara den som xlsx eller ods, utan lösenord"
    print(json.dumps(answer, separators=(",", ":")), flush=True)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
