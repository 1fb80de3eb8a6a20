"""Files that users send: a wagon list, or an admin's book or document."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final

from handlers.admin.documents import attach
from handlers.admin.own_books import offer, problem_lines
from handlers.catalogue.desk import Desk
from handlers.forms.checking import check_forms
from handlers.language.tokens import pattern, tidy
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Speaker
from handlers.trains import lists
from handlers.trains.wagons import replace_vehicles
from knowledge.books import importing
from knowledge.books.book import Book
from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files import instructions
from knowledge.books.files.columns import headings
from knowledge.books.files.instructions import Attachment
from knowledge.books.files.reader import Source
from knowledge.books.files.sheets import is_workbook
from knowledge.books.files.textfiles import as_sheet
from knowledge.books.importing import Imported, report
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.models.geography import Place
from knowledge.books.models.timetable import Call
from knowledge.books.store import Shelf
from knowledge.operations.own_books import packed_if_large
from knowledge.workers import BOOKS, WorkerError

_LONGEST_CAPTION: Final = 1000
_IMPORT: Final = pattern(r"/?(?:importera|import)(?: bok(?:en)?)?(?: som)?(?: (?P<id>\S+))?")
_ADD: Final = pattern(
    r"(?:lägg till|importera till|utöka)(?: tidtabell(?:en)?)?(?: i| till)?(?: bok(?:en)?)?(?: (?P<id>\S+))?"
)
_FLEET: Final = pattern("fordon|vagnpark|materiel")
_REPLACE: Final = pattern(r"ersätt(?: bok(?:en)?)? (?P<id>\S+)")
_ATTACH: Final = pattern(
    r"(?:/?bifoga(?: (?:den(?: här)?|filen|dokument(?:et)?|instruktion(?:en)?))?(?: till| i)?(?: bok(?:en)?)?"
    r"(?: (?!ersätt)(?P<id>[\w-]+))?|(?=ersätt dokument))"
    r",? ?(?:(?:och )?(?:ersätt(?:er)?|i ?stället för)(?: dokument(?:et)?)? (?P<old>.+?))?[.!]?"
)


@dataclass(frozen=True)
class WagonList:
    name: str
    data: bytes
    caption: str = ""


@dataclass(frozen=True)
class BookFile:
    imported: Imported


@dataclass(frozen=True)
class DocumentFile:
    document: Attachment
    # Empty for the admin's chosen book.
    book_id: str = ""
    replaces: str = ""


Upload = WagonList | BookFile | DocumentFile | Reply

_TOO_HEAVY: Final = Reply.refusal(
    "Filen tog för lång tid eller för mycket minne att läsa, och inget har ändrats. Dela upp den."
)
ONLY_CAPTION: Final = "Bara texten är läst. Bilden eller filen har inte gått vidare."


def _is_to_attach(caption: str) -> bool:
    return caption.strip().lower().startswith(("bifoga", "/bifoga", "ersätt dokument")) and "vagnlist" not in caption


def _document_file(caption: str, name: str, data: bytes) -> Upload:
    if not (asked := _ATTACH.fullmatch(caption.strip())):
        return Reply.refusal("Inget har bifogats. Skriv bara ”bifoga” till filen, eller ”bifoga” och bokens id.")
    try:
        return DocumentFile(instructions.read_document(name, data), (asked["id"] or "").lower(), asked["old"] or "")
    except BookError as error:
        return _refusal(error)


def refusal_by_size(speaker: Speaker, caption: str, size: int) -> Reply | None:
    """Before the file is fetched."""
    if _IMPORT.fullmatch(caption.strip()) and not speaker.is_admin:
        return Reply.refusal("Bara administratörer får importera en bok.")
    if _is_to_attach(caption) and not speaker.is_admin:
        return Reply.refusal("Bara administratörer får bifoga ett dokument.")
    if _is_to_attach(caption) and size > instructions.MOST_BYTES:
        return Reply.refusal(f"Filen {instructions.TOO_LARGE}.")
    if size > (importing.MOST_BYTES if speaker.is_admin else lists.MOST_BYTES):
        return Reply.refusal("Filen är för stor. En vagnlista får vara högst 1 MB, och en bok högst 20 MB.")
    return None


def _is_book(source: Source, data: bytes) -> bool:
    """For an admin's file with no caption. A wagon list's weights may look like a timetable's times."""
    label, _ = source.tables.get(Place, ("", []))
    if label and label not in source.origins and is_workbook(data):
        return True
    may_be_one = label or Call in source.tables or not all(problem.warning for problem in source.problems)
    return bool(may_be_one) and not lists.has_headings(data)


def _is_fleet(caption: str, name: str, source: Source) -> bool:
    """Return whether a list of vehicles is the railway's, and not one train's: by its name, or by its columns."""
    label, records = source.tables[FleetVehicle]
    sheet = as_sheet(records, headings(FleetVehicle))
    is_inventory = sheet and {"status", "seats", "length_m"} & {*sheet.columns}
    return bool(is_inventory or _FLEET.search(f"{caption} {name} {label}"))


def _only_own(own: list[str]) -> str:
    if len(own) != 1:
        cause = f"skicka den med texten ”importera” och bokens id: {', '.join(own)}" if own else "läs in banan först"
        raise BookError([Problem("Fordonslistan", f"hör till en egen bok; {cause}")])
    return own[0]


def _book_file(book_id: str, source: Source, books: Mapping[str, Book], adds: bool | None = None) -> BookFile:
    importing.require_free_id(book_id)
    found = importing.imported_or_added(book_id, replace(source, check=check_forms), books, adds)
    # Worked out here, off the event loop, and kept with the book.
    report.summary(found.book)
    return BookFile(replace(found, files=packed_if_large(found.files)))


def _refusal(error: BookError) -> Reply:
    headline = "Filen går inte att läsa in, och inget har ändrats."
    return Reply.refusal(headline, problem_lines(error.problems))


def _wagons(caption: str, name: str, data: bytes) -> WagonList:
    return WagonList(name, data, tidy(caption)[:_LONGEST_CAPTION])


def _without_reading(speaker: Speaker, caption: str, name: str, data: bytes) -> Upload | None:
    """None for a file that may be a book."""
    if refusal := refusal_by_size(speaker, caption, len(data)):
        return refusal
    if _is_to_attach(caption):
        return None
    if speaker.is_admin and name.lower().endswith((".docx", ".doc", ".md")):
        return Reply.refusal("Inget har ändrats. Är det banans instruktion, så skicka den igen med texten ”bifoga”.")
    may_be_book = speaker.is_admin and "vagn" not in caption.lower() and importing.is_readable(name, data)
    return None if may_be_book or _IMPORT.fullmatch(caption.strip()) else _wagons(caption, name, data)


def _read(caption: str, name: str, data: bytes, books: Mapping[str, Book]) -> Upload:
    if _is_to_attach(caption):
        return _document_file(caption, name, data)
    adding, replacing, asked = (wording.fullmatch(caption.strip()) for wording in (_ADD, _REPLACE, _IMPORT))
    own = [book.id for book in books.values() if book.is_own]
    named = next((each["id"] for each in (adding, replacing, asked) if each), None)
    book_id = named or (own[0] if adding and len(own) == 1 else importing.id_from(name.rpartition(".")[0]))
    try:
        source = importing.source_from_data(name, data, book_id)
        if importing.has_only_vehicles(source) and (asked or adding or replacing or _is_fleet(caption, name, source)):
            return _book_file(named or _only_own(own), source, books, False)
        is_book = asked or source.is_poster or _is_book(source, data)
        adds = True if adding else False if replacing else None
        return _book_file(book_id, source, books, adds) if is_book else _wagons(caption, name, data)
    except BookError as error:
        return _refusal(error)


def read_upload(speaker: Speaker, caption: str, name: str, data: bytes, shelf: Shelf) -> Upload:
    """Slow for a book. It touches no stored data."""
    name = tidy(name)[:80]
    return _without_reading(speaker, caption, name, data) or _read(caption, name, data, shelf.books)


async def read_upload_in_child(speaker: Speaker, caption: str, name: str, data: bytes, shelf: Shelf) -> Upload:
    """The same, for a door where others are waiting."""
    name = tidy(name)[:80]
    try:
        return _without_reading(speaker, caption, name, data) or await BOOKS.run(
            _read, caption, name, data, shelf.books
        )
    except WorkerError:
        return _TOO_HEAVY


def read_folder(folder: Path, book_id: str, shelf: Shelf) -> Upload:
    """Only for the terminal, whose user may read the disk."""
    book_id = book_id or importing.id_from(folder.resolve().name)
    try:
        return _book_file(book_id, importing.source_from_path(folder, book_id), shelf.books)
    except BookError as error:
        return _refusal(error)


async def accept(upload: Upload, desk: Desk) -> Reply:
    if isinstance(upload, Reply):
        return upload
    try:
        if isinstance(upload, WagonList):
            return await replace_vehicles((upload.name, upload.data), desk, upload.caption)
        if isinstance(upload, DocumentFile):
            return await attach(desk, upload.book_id or desk.book.id, upload.document, upload.replaces)
        return await offer(upload.imported, desk)
    except Refused as refusal:
        return refusal.reply
