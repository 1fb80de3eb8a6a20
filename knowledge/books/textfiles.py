"""Text and CSV files as people and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass


class UnreadableFileError(Exception):
    pass


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    # Each row with its line number in the file.
    rows: list[tuple[int, list[str]]]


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
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a"))
    raise UnreadableFileError("går inte att läsa som text; spara filen som UTF-8")


def _records(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    records = []
    first_line = 1
    try:
        for record in reader:
            cells = [re.sub(r"[^\S\n]+", " ", cell.replace("\u200b", "")).strip() for cell in record]
            if any(cells):
                records.append((first_line, cells))
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFileError(f"rad {first_line} går inte att läsa som CSV; se över citattecknen") from error
    return records


def _heading(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.lower())


def read_sheet(data: bytes, columns: Collection[str]) -> Sheet:
    """The header is the early row, and the delimiter the one, that gives the most known columns."""
    text = decode(data)
    head = "\n".join(text.lstrip().split("\n", 20)[:20])

    def known(cells: list[str]) -> int:
        return sum(_heading(cell) in columns for cell in cells)

    delimiter = max(",;\t|", key=lambda mark: max((known(cells) for _, cells in _records(head, mark)), default=0))
    records = _records(text, delimiter)
    if not records:
        return Sheet([], [])
    top = max(range(min(len(records), 20)), key=lambda index: known(records[index][1]))
    if not known(records[top][1]):
        raise UnreadableFileError(f"saknar rubrikrad; kolumnerna heter {', '.join(columns)}")
    header = [_heading(cell) for cell in records[top][1]]
    return Sheet(header, [row for row in records[top + 1 :] if row[1] != records[top][1]])
