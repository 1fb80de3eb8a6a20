"""Text and CSV files as people and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain
from typing import Final, TypeAlias

from knowledge.books.search import heading_key

_UTF8_LETTER: Final = re.compile("|".join("åäöéÅÄÖ").encode())
_EXPONENT: Final = re.compile(r"-?[0-9](?:[.,][0-9]+)?[eE][+-]0[0-9]")
# 9.3 as a program may print it: 9.300000000000001.
_FLOAT_NOISE: Final = re.compile(r"-?[0-9]{1,9}[.,][0-9]{0,4}(?:0{9,}|9{9,})[0-9]{1,2}")
# A sum beneath a table, or the fence around one that was copied from a chat.
_NO_DATA: Final = re.compile(r"(?:summa|s:a|totalt?)\W*(?:[0-9 .,+]|ton|km|st|vagnar|axlar)*|```\w*", re.IGNORECASE)
_UNIT: Final = re.compile(r"[(\[]?([-–—%‰]|km|m|meter|kg|t|ton|st|km/h|promille|kl\.?|(?:hh|tt)[:.]mm)[)\]]?")
# What Swedish text has outside ASCII, where it would have it.
_LIKELY: Final = re.compile(r"[åäöéüæø–—‰]|(?<![a-zåäö])[ÅÄÖÆØ]|…(?!\w)")
_UNSEEN: Final = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\u00ad\u200b\u200e\u200f\ufeff]")
_FULL_WIDTH: Final = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class UnreadableFileError(Exception):
    pass


# A row's line number in the file, and its cells.
Record: TypeAlias = tuple[int, list[str]]
Records: TypeAlias = list[Record]


@dataclass(frozen=True)
class Sheet:
    # As written, and the column that each heading stands for, if any.
    headings: list[str]
    columns: list[str | None]
    rows: Records
    # Titles above the header, units under it, and a sum below the rows.
    skipped: Records = field(default_factory=list)


def _code_page(data: bytes) -> str:
    """The one that gives the likeliest Swedish: Windows', the Mac's, or that of Excel's "CSV (MS-DOS)"."""
    sample = b"\n".join(re.findall(rb".?[\x80-\xff]+[a-zA-Z]?", data[:500_000]))
    # The ö of the last is a quotation mark in the first, so it takes another letter to tell.
    pages = ("cp1252", "mac_roman", *(["cp850"] if re.search(rb"[\x84\x86\x8f\x99]|[a-z]\x94[a-z]", sample) else []))
    return max(pages, key=lambda page: len(_LIKELY.findall(sample.decode(page, "replace"))))


def _marked_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def decode(data: bytes) -> str:
    """By BOM, then UTF-8, then the code page that fits Swedish: general detectors misread short files."""
    try:
        text = data.decode(_marked_encoding(data))
    except UnicodeDecodeError as error:
        # Read by a code page, the letters that are UTF-8 would be garbled without a word.
        if error.encoding.startswith("utf-8") and _UTF8_LETTER.search(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise UnreadableFileError(f"blandar teckenkodningar, först på rad {line}; spara om den som UTF-8") from None
        text = data.decode(_code_page(data), "replace")
        text = "\0" if "\ufffd" in text else text
    if "\0" in text:
        raise UnreadableFileError("går inte att läsa som text; spara filen som UTF-8")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.rstrip("\x1a"))


def _split(text: str, delimiter: str) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    first_line = 1
    try:
        for cells in reader:
            yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFileError(f"rad {first_line} går inte att läsa som CSV; se över citattecknen") from error


def split_unit(heading: str) -> tuple[str, str]:
    """A heading without what it has in brackets, and that."""
    name, unit, *_ = (*re.split(r"[(\[]", heading), "")
    return name, unit.strip(" )]").lower()


def _column(heading: str, columns: Mapping[str, str]) -> str | None:
    name = re.sub(r"(?i)^km fr(?:ån|\.)? .*", "km", split_unit(heading[:80])[0])
    return columns.get(heading_key(heading[:80])) or columns.get(heading_key(name))


def _known(cells: list[str], columns: Mapping[str, str]) -> int:
    return len({_column(cell, columns) for cell in cells} - {None})


def csv_stream(text: str, columns: Mapping[str, str]) -> Iterator[Record]:
    """Yield the rows, by the delimiter that gives an early row the most known headings, or else parts the most rows."""
    head = "\n".join(text[:200_000].lstrip().split("\n", 20)[:20])

    def fit(mark: str) -> tuple[int, int]:
        rows = [cells for _, cells in _split(head, mark)]
        return max((_known(cells, columns) for cells in rows), default=0), sum(len(cells) > 1 for cells in rows)

    return _split(text, max(",;\t|", key=fit))


def csv_records(text: str, columns: Mapping[str, str]) -> Records:
    # Equal cells become one string, which a long table needs far less memory and time for.
    shared = dict[str, str]().setdefault
    records = [(number, list(map(shared, cells, cells))) for number, cells in csv_stream(text, columns)]
    if text.count('"') % 2 and any("\n" in cell.strip() for cell in records[-1][1]):
        raise UnreadableFileError(f"rad {records[-1][0]} har ett citattecken som aldrig avslutas; ta bort det")
    # Excel's own first line, which names the delimiter.
    return records[1:] if re.match(r"(?i)sep=.\n", text) else records


def clean(cell: str) -> str:
    if not cell or (cell.isascii() and cell.isalnum()):
        return cell
    if _EXPONENT.fullmatch(cell):
        return f"{Decimal(cell.replace(',', '.')):f}"
    if _FLOAT_NOISE.fullmatch(cell):
        return f"{Decimal(cell.replace(',', '.')):.6f}"
    return re.sub(r"[^\S\n]+", " ", unicodedata.normalize("NFC", _UNSEEN.sub("", cell).translate(_FULL_WIDTH))).strip()


def foreign_unit(heading: str, own: str) -> str | None:
    """A unit in the heading that would put every value out by some factor."""
    unit = split_unit(heading)[1] or ("%" if "%" in heading else "")
    return (
        unit
        if unit.replace("meter", "m") != own and unit in ("%", "procent", "m", "meter", "kg", "m/s", "mph")
        else None
    )


def cleaned(records: Records) -> Records:
    """Without empty rows. Cells repeat in a large table, so each is looked at once."""
    cells = set(chain.from_iterable(row for _, row in records))
    if untidy := {cell: tidy for cell in cells if (tidy := clean(cell)) != cell}:
        records = [(number, list(map(untidy.get, row, row))) for number, row in records]
    return [record for record in records if any(record[1])]


def _with_units(headings: list[str], cells: list[str]) -> list[str] | None:
    """The headings with their units, if that is what the row below them holds."""
    units = [_UNIT.fullmatch(cell) for cell in cells]
    if any(cell and not unit for cell, unit in zip(cells, units, strict=True)):
        return None
    named = {index: unit[1] for index, unit in enumerate(units) if unit and unit[1] not in "-–—"}
    return [f"{heading} ({named[i]})" if i in named else heading for i, heading in enumerate(headings)]


def as_sheet(records: Records, columns: Mapping[str, str]) -> Sheet | None:
    """`columns` maps heading keys to column names. The header is the early row with the most of them.

    None when there are rows but no header.
    """
    rows = cleaned(records)
    if not rows:
        return Sheet([], [], [])
    top = max(range(min(len(rows), 20)), key=lambda index: _known(rows[index][1], columns))
    headings = rows[top][1]
    if not _known(headings, columns):
        return None
    skipped, below = rows[:top], [row for row in rows[top + 1 :] if row[1] != headings]
    if below and len(headings) > 1 and (with_units := _with_units(headings, below[0][1])):
        headings = with_units
        skipped.append(below.pop(0))
    if below and _NO_DATA.fullmatch(" ".join(below[-1][1]).strip()):
        skipped.append(below.pop())
    found = [_column(heading, columns) for heading in headings]
    # Beside Avg, a column Tid is something else.
    times = Counter(found)
    named = [None if heading_key(h) == "tid" and times[c] > 1 else c for h, c in zip(headings, found, strict=True)]
    return Sheet(headings, named, below, skipped)
