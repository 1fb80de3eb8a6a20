"""A user's file or folder as a book, within the limits; and what it would change."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final

from knowledge.books.book import Book
from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.columns import table_named
from knowledge.books.files.instructions.listing import carried_over
from knowledge.books.files.pdfs import is_pdf, read_pdf
from knowledge.books.files.reader import (
    Source,
    book_folders,
    folder_files,
    from_files,
    is_book_file,
    read_files,
    read_source,
)
from knowledge.books.files.sheets import MEGABYTE, Cells, is_workbook, read_workbook
from knowledge.books.files.textfiles import UnreadableFileError
from knowledge.books.files.writer import to_files
from knowledge.books.importing import adding, limits, poster, xpln
from knowledge.books.importing.recognising import Part, add_parts
from knowledge.books.lookups.day_books import as_stored
from knowledge.books.models import TABLES
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.models.long_tables import columns_of
from knowledge.books.models.prose import Instruction
from knowledge.books.models.row import Row
from knowledge.books.search import fold, heading_key
from knowledge.books.swedish import TABLE_NAMES

MOST_BYTES: Final = 20 * MEGABYTE
MOST_UNPACKED: Final = 200 * MEGABYTE
TOO_LARGE: Final = "är större än 20 MB, som är gränsen; ta bort det som inte behövs"


@dataclass(frozen=True)
class Imported:
    book: Book
    warnings: list[Problem]
    files: Mapping[str, str]
    # Titles and sums around the tables.
    skipped: Sequence[Problem] = ()
    # The file's timetable was added to the book in use.
    is_addition: bool = False


def id_from(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", fold(name)).strip("-")[:32]


def require_free_id(book_id: str) -> None:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,31}", book_id):
        raise BookError([Problem(f"”{book_id[:40]}”", "duger inte som id; använd högst 32 av a–z, 0–9, - och _")])
    if book_id in book_folders():
        raise BookError([Problem(book_id, "är en av de medföljande böckerna; välj ett annat id")])


def is_readable(name: str, data: bytes) -> bool:
    return is_workbook(data) or is_pdf(data) or name.lower().endswith((".csv", ".tsv", ".txt"))


def _is_ours(name: str) -> bool:
    return bool(table_named(name)) or heading_key(name) in ("bok", *xpln.SHEETS)


def _from_text_files(files: Mapping[str, bytes]) -> Source:
    limits.judge_text(files)
    source = Source()
    found = read_files(files, source)
    parts = [Part(name.rpartition(".")[0] or name, name, Cells(records)) for name, records in found.items()]
    return add_parts(source, parts)


def source_from_data(name: str, data: bytes, title: str) -> Source:
    try:
        if len(data) > MOST_BYTES:
            raise UnreadableFileError(TOO_LARGE)
        if not data.strip():
            raise UnreadableFileError("är tom; spara om den och försök igen")
        if is_pdf(data):
            return poster.from_poster(name, read_pdf(data, poster.MOST_PAGES))
        if not is_readable(name, data):
            raise UnreadableFileError("är inget kalkylark; använd xlsx, ods, PDF, CSV eller en mapp med CSV-filer")
        if not is_workbook(data):
            return _from_text_files({name: data})
        sheets = read_workbook(
            data, MOST_UNPACKED, _is_ours, beside=lambda sheet: xpln.is_xpln({sheet: []}), judge=limits.judge_workbook
        )
    except UnreadableFileError as error:
        raise BookError([Problem(name, str(error))]) from None
    if xpln.is_xpln(sheets):
        return xpln.from_xpln(sheets, title)
    parts = [Part(sheet, f"blad {sheet}", cells) for sheet, cells in sheets.items()]
    return add_parts(Source(settings_label="blad Bok"), parts)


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
        if path.is_dir():
            return _from_text_files(folder_files(path))
        return source_from_data(path.name, path.read_bytes(), title)
    except OSError as error:
        cause = "finns inte" if isinstance(error, FileNotFoundError) else "går inte att öppna"
        raise BookError([Problem(str(path), f"{cause}; se över sökvägen")]) from None


def has_only_vehicles(source: Source) -> bool:
    return source.tables.keys() == {FleetVehicle}


def _within(book_id: str, vehicles: Source, books: Mapping[str, Book]) -> Source:
    """Return the book as it is, with these vehicles in place of its own."""
    if book_id not in books:
        label = vehicles.tables[FleetVehicle][0]
        raise BookError([Problem(label, f"har bara fordon, och boken ”{book_id}” finns inte; läs in banan först")])
    kept = from_files({name: text.encode() for name, text in to_files(as_stored(books[book_id])).items()})
    return replace(vehicles, settings=kept.settings, tables=kept.tables | vehicles.tables)


def imported(book_id: str, source: Source, lenders: Mapping[str, Book]) -> Imported:
    source = _within(book_id, source, lenders) if has_only_vehicles(source) else source
    limits.judge_tables(source)
    book, warnings = read_source(book_id, source, lenders)
    if book_id in lenders and (documents := carried_over(lenders[book_id], book)):
        tables = {model: book.rows(model) for model in TABLES.values()}
        tables[Instruction] = [*documents, *book.rows(Instruction)]
        book = Book(book_id, book.manifest, lambda model: tables[model])
    if book.manifest.rulebook and not book.places:
        how = f"är en regelbok, och gäller på de banor vars bok har Följer regelbok satt till {book_id}"
        warnings.append(Problem(source.settings_label, how, warning=True))
    return Imported(book, warnings, to_files(book), source.skipped)


def imported_or_added(book_id: str, source: Source, books: Mapping[str, Book], adds: bool | None = None) -> Imported:
    """With `adds`, return the book in use with the file's timetable as one more. For a poster that is the default."""
    found, old = imported(book_id, source, books), books.get(book_id)
    if adds and old is None:
        own = ", ".join(book.id for book in books.values() if book.is_own)
        way_on = f"välj bland {own}" if own else "importera den som en ny bok"
        raise BookError([Problem(book_id, f"är ingen importerad bok att lägga tidtabellen till; {way_on}")])
    if old is None or not (source.is_poster if adds is None else adds):
        return found
    both = imported(book_id, adding.with_timetable(as_stored(old), found.book), books)
    return replace(both, warnings=[*found.warnings, *both.warnings], skipped=found.skipped, is_addition=True)


def _contents(book: Book, model: type[Row]) -> list[tuple[object, ...]]:
    return list(zip(*columns_of(model, book.rows(model), every=True).values(), strict=True))


def _changed(old: Book, new: Book, model: type[Row]) -> str:
    before, after = _contents(old, model), _contents(new, model)
    if before == after:
        return ""
    had, has = Counter(before), Counter(after)
    gained = has - had
    added = gained.total()
    removed = added + len(before) - len(after)
    counts = {"ändrade": min(added, removed), "nya": added - removed, "borttagna": removed - added}
    parts = [f"{count} {word}" for word, count in counts.items() if count > 0]
    if len(parts) != 1:
        return ", ".join(parts)
    book, rows, odd = (new, after, gained) if added else (old, before, had - has)
    first = book.rows(model)[rows.index(next(iter(odd)))]
    names = "—".join(first.place_names()[:2]) or getattr(first, "name", "")
    return parts[0] + (f" (först {names})" if names else "")


def changes(old: Book | None, new: Book) -> list[str]:
    """Table by table, in Swedish."""
    lines = []
    for table, model in TABLES.items():
        rows = new.rows(model)
        if told := _changed(old, new, model) if old else rows and f"{len(rows)} {'rader' if len(rows) > 1 else 'rad'}":
            lines.append(f"{TABLE_NAMES[table]}: {told}")
    if old and old.manifest.model_dump() != new.manifest.model_dump():
        lines.append("Bok: inställningarna ändras")
    return lines
