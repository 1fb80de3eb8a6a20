"""A user's file or folder as a book, within the limits; and what it would change."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Final

from knowledge.books.book import Book
from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.columns import headings, table_named
from knowledge.books.files.reader import Source, book_folders, folder_files, from_files, is_book_file, read_source
from knowledge.books.files.sheets import MEGABYTE, is_workbook, read_workbook
from knowledge.books.files.textfiles import UnreadableFileError, as_sheet
from knowledge.books.files.writer import to_files
from knowledge.books.importing import xpln
from knowledge.books.models import TABLES
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row
from knowledge.books.search import heading_key
from knowledge.books.swedish import TABLE_NAMES
from knowledge.core.records import record

MOST_BYTES: Final = 20 * MEGABYTE
MOST_UNPACKED: Final = 200 * MEGABYTE
TOO_LARGE: Final = "är större än 20 MB, som är gränsen; ta bort det som inte behövs"


@record
class Imported:
    book: Book
    warnings: list[Problem]
    files: dict[str, str]


def require_free_id(book_id: str) -> None:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,31}", book_id):
        raise BookError([Problem(f"”{book_id[:40]}”", "duger inte som id; använd högst 32 av a–z, 0–9, - och _")])
    if book_id in book_folders():
        raise BookError([Problem(book_id, "är en av de medföljande böckerna; välj ett annat id")])


def _is_ours(name: str) -> bool:
    return bool(table_named(name)) or heading_key(name) in ("bok", *xpln.SHEETS)


def source_from_data(name: str, data: bytes, title: str) -> Source:
    try:
        if len(data) > MOST_BYTES:
            raise UnreadableFileError(TOO_LARGE)
        if not is_workbook(data):
            raise UnreadableFileError("är inget kalkylark; använd xlsx, ods eller en mapp med CSV-filer")
        sheets = read_workbook(data, MOST_UNPACKED, _is_ours)
        if len(sheets) == 1 and not any(map(_is_ours, sheets)):
            # A new spreadsheet's only sheet, with the places in it.
            [records] = read_workbook(data, MOST_UNPACKED).values()
            if (found := as_sheet(records, headings(Place))) and "name" in found.columns:
                return Source(tables={Place: (f"blad {next(iter(sheets))}", records)})
    except UnreadableFileError as error:
        raise BookError([Problem(name, str(error))]) from None
    if xpln.is_xpln(sheets):
        return xpln.from_xpln(sheets, title)
    source = Source(settings_label="blad Bok")
    for sheet, records in sheets.items():
        if heading_key(sheet) != "lasmig":
            source.add(sheet, f"blad {sheet}", records)
    return source


def source_from_path(path: Path, title: str) -> Source:
    try:
        sizes = {
            each.name: each.stat().st_size
            for each in (filter(is_book_file, path.iterdir()) if path.is_dir() else [path])
        }
        if large := [Problem(name, TOO_LARGE) for name, size in sizes.items() if size > MOST_BYTES]:
            raise BookError(large)
        if sum(sizes.values()) > MOST_UNPACKED:
            raise BookError([Problem(path.name, "är över 200 MB tillsammans; ta bort det som inte behövs")])
        return (
            from_files(folder_files(path)) if path.is_dir() else source_from_data(path.name, path.read_bytes(), title)
        )
    except OSError as error:
        cause = "finns inte" if isinstance(error, FileNotFoundError) else "går inte att öppna"
        raise BookError([Problem(str(path), f"{cause}; se över sökvägen")]) from None


def imported(book_id: str, source: Source, lenders: Mapping[str, Book]) -> Imported:
    book, warnings = read_source(book_id, source, lenders)
    return Imported(book, warnings, to_files(book))


def _contents(book: Book | None, model: type[Row]) -> Counter[str]:
    return Counter(row.model_dump_json() for row in book.rows(model)) if book else Counter()


def changes(old: Book | None, new: Book) -> list[str]:
    """Table by table, in Swedish."""
    lines = []
    for table, model in TABLES.items():
        if old is None:
            if rows := new.rows(model):
                lines.append(f"{TABLE_NAMES[table]}: {len(rows)} rader")
            continue
        before, after = _contents(old, model), _contents(new, model)
        added, removed = (after - before).total(), (before - after).total()
        counts = {"ändrade": min(added, removed), "nya": added - removed, "borttagna": removed - added}
        if parts := [f"{count} {word}" for word, count in counts.items() if count > 0]:
            first = next((model.model_validate_json(row) for row in (after - before) or (before - after)), None)
            names = first and ("—".join(first.place_names()[:2]) or getattr(first, "name", ""))
            lines.append(
                f"{TABLE_NAMES[table]}: {', '.join(parts)}" + (f" (först {names})" if names and len(parts) == 1 else "")
            )
    if old and old.manifest.model_dump() != new.manifest.model_dump():
        lines.append("Bok: inställningarna ändras")
    return lines
