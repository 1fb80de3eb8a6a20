"""Text and CSV files as people and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Final, TypeAlias

from knowledge.books.search import heading_key

_UTF8_LETTER: Final = re.compile("|".join("åäöéÅÄÖ").encode())
_EXPONENT: Final = re.compile(r"-?[0-9](?:[.,][0-9]+)?[eE][+-]0[0-9]")
# A sum beneath a table, or the fence around one that was copied from a chat.
_NO_DATA: Final = re.compile(r"(?:summa|totalt?)\W*[0-9 .,+]*|```\w*", re.IGNORECASE)


class UnreadableFileError(Exception):
    pass


# Rows of cells, each with its line number in the file.
Records: TypeAlias = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Sheet:
    # As written, and the column that each heading stands for, if any.
    headings: list[str]
    columns: list[str | None]
    rows: Records


def decode(data: bytes) -> str:
    """By BOM, then UTF-8, then cp1252: detectors misread short Swedish files."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            # Read as cp1252, the letters that are UTF-8 would be garbled without a word.
            if encoding == "utf-8-sig" and _UTF8_LETTER.search(data):
                line = data.count(b"\n", 0, error.start) + 1
                raise UnreadableFileError(
                    f"blandar teckenkodningar, först på rad {line}; spara om den som UTF-8"
                ) from None
            continue
        if "\0" not in text:
            return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a"))
    raise UnreadableFileError("går inte att läsa som text; spara filen som UTF-8")


def _split(text: str, delimiter: str) -> Records:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    records = []
    first_line = 1
    try:
        for record in reader:
            records.append((first_line, record))
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFileError(f"rad {first_line} går inte att läsa som CSV; se över citattecknen") from error
    return records


def split_unit(heading: str) -> tuple[str, str]:
    """A heading without what it has in brackets, and that."""
    name, unit, *_ = (*re.split(r"[(\[]", heading), "")
    return name, unit.strip(" )]").lower()


def _column(heading: str, columns: Mapping[str, str]) -> str | None:
    return columns.get(heading_key(heading[:80])) or columns.get(heading_key(split_unit(heading[:80])[0]))


def _known(cells: list[str], columns: Mapping[str, str]) -> int:
    return len({_column(cell, columns) for cell in cells} - {None})


def csv_records(text: str, columns: Mapping[str, str]) -> Records:
    """The delimiter is the one that gives an early row the most known headings."""
    head = "\n".join(text.lstrip().split("\n", 20)[:20])
    scores = {
        mark: max(((_known(cells, columns), len(cells)) for _, cells in _split(head, mark)), default=(0, 0))
        for mark in ",;\t|"
    }
    delimiter = max(scores, key=lambda mark: (scores[mark][0], scores[mark][1] > 1))
    records = _split(text, delimiter)
    if text.count('"') % 2 and any("\n" in cell.strip() for cell in records[-1][1]):
        raise UnreadableFileError(f"rad {records[-1][0]} har ett citattecken som aldrig avslutas; ta bort det")
    return records


def _clean(cell: str) -> str:
    if not cell or (cell.isascii() and cell.isalnum()):
        return cell
    if _EXPONENT.fullmatch(cell):
        return f"{Decimal(cell.replace(',', '.')):f}"
    return re.sub(r"[^\S\n]+", " ", unicodedata.normalize("NFC", cell.replace("\u200b", ""))).strip()


def foreign_unit(heading: str, own: str) -> str | None:
    """A unit in the heading that would put every value out by some factor."""
    unit = split_unit(heading)[1] or ("%" if "%" in heading else "")
    return (
        unit
        if unit.replace("meter", "m") != own and unit in ("%", "procent", "m", "meter", "kg", "m/s", "mph")
        else None
    )


def as_sheet(records: Records, columns: Mapping[str, str]) -> Sheet | None:
    """`columns` maps heading keys to column names. The header is the early row with the most of them.

    None when there are rows but no header.
    """
    rows = [(number, cells) for number, raw in records if any(cells := [_clean(cell) for cell in raw])]
    if not rows:
        return Sheet([], [], [])
    top = max(range(min(len(rows), 20)), key=lambda index: _known(rows[index][1], columns))
    headings = rows[top][1]
    if not _known(headings, columns):
        return None
    below = [row for row in rows[top + 1 :] if row[1] != headings]
    if below and _NO_DATA.fullmatch(" ".join(below[-1][1]).strip()):
        below.pop()
    return Sheet(headings, [_column(heading, columns) for heading in headings], below)
