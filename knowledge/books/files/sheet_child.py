"""The process that reads a spreadsheet. It caps its own memory and time before it touches the file.

It takes the file's size on a line and then the file, gives the sheets' names, takes those wanted, and gives their rows.
Each but the file is a line of JSON, and a string in place of an answer is the cause of a refusal. It imports nothing of
the project's, so that it starts at once.
"""

import io
import json
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Final
from xml.etree.ElementTree import fromstring

MEGABYTE: Final = 1_000_000
_MOST_CELLS: Final = 10_000_000
_BROKEN: Final = re.compile(
    rb'<c r="(?P<column>[A-Z]{1,3})(?P<row>[0-9]+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?'
    rb"<v>(?P<error>#[^<]*)"
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


class _Refusal(Exception):
    pass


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


def _refuse_bomb(data: bytes, most_unpacked: int) -> None:
    if not data.startswith(b"PK"):
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            sheets = [
                name for name in archive.namelist() if re.fullmatch(r"content\.xml|xl/worksheets/[^/]+\.xml", name)
            ]
            cells = 0 if unpacked > most_unpacked else max((_extent(archive.read(name)) for name in sheets), default=0)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError):
        raise _Refusal("är skadad; spara om den som xlsx eller ods") from None
    if unpacked > most_unpacked:
        raise _Refusal(f"är över {most_unpacked // MEGABYTE} MB uppackad; ta bort det som inte behövs")
    if cells > _MOST_CELLS:
        raise _Refusal("har innehåll mycket långt ned eller till höger på ett blad; ta bort de cellerna")


def _broken_cells(data: bytes, wanted: Callable[[str], bool]) -> Iterator[tuple[str, int, int, str]]:
    """In xlsx, errors and formulas that were never worked out, both of which the reader gives as empty."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = set(archive.namelist())
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= parts:
            return
        files = {
            each.get("Id"): each.get("Target", "") for each in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        }
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = next((files.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
            name, part = sheet.get("name", ""), "xl/" + target.removeprefix("/").removeprefix("xl/")
            for found in _BROKEN.finditer(archive.read(part)) if wanted(name) and part in parts else ():
                yield name, int(found["row"]), _column_number(found["column"]), (found["error"] or b"#FORMEL!").decode()


def _cap(memory: int, seconds: int) -> None:
    """Where the platform has such limits. That on time also ends a child whose parent was killed."""
    with suppress(ImportError):
        import resource

        for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))


def _read(data: bytes, most_unpacked: int) -> dict[str, list[tuple[int, list[str]]]]:
    from python_calamine import CalamineWorkbook

    _refuse_bomb(data, most_unpacked)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    print(json.dumps(workbook.sheet_names), flush=True)
    wanted = json.loads(sys.stdin.buffer.readline())
    sheets: dict[str, dict[int, list[str]]] = {}
    for name in workbook.sheet_names:
        rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) if name in wanted else []
        filled = ((number, row) for number, row in enumerate(rows, start=1) if row.count("") < len(row))
        sheets[name] = {number: [_text(cell) for cell in row] for number, row in filled}
    for name, number, column, text in _broken_cells(data, wanted.__contains__):
        cells = sheets.setdefault(name, {}).setdefault(number, [])
        cells += [""] * (column - len(cells))
        cells[column - 1] = text
    return {name: sorted(rows.items()) for name, rows in sheets.items()}


def _main(memory: int, seconds: int, most_unpacked: int) -> None:
    _cap(memory, seconds)
    answer: object
    try:
        answer = _read(sys.stdin.buffer.read(int(sys.stdin.buffer.readline())), most_unpacked)
    except _Refusal as refusal:
        answer = str(refusal)
    except (MemoryError, ImportError):
        raise
    except BaseException:
        # The reader has many errors of its own, and panics on some files.
        answer = "går inte att läsa som kalkylark; spara den som xlsx eller ods, utan lösenord"
    print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
