"""Files that users send: a wagon list, or an admin's book."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Final

from handlers.admin.own_books import offer, problem_lines
from handlers.catalogue.desk import Desk
from handlers.language.tokens import lazy_pattern, tidy
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Speaker, Status
from handlers.trains import lists
from handlers.trains.wagons import replace_vehicles
from knowledge.books.checks.problems import BookError
from knowledge.books.files.reader import Source
from knowledge.books.files.sheets import ReadWorkbook, is_workbook
from knowledge.books.files.textfiles import UnreadableFileError
from knowledge.books.models.geography import Place
from knowledge.books.models.timetable import Call
from knowledge.books.search import fold
from knowledge.books.store import Shelf
from knowledge.core.records import record

# The importers are loaded by the first file that is sent.
if TYPE_CHECKING:
    from knowledge.books.importing import Imported

_IMPORT: Final = lazy_pattern(r"/?(?:importera|import)(?: bok(?:en)?)?(?: som)?(?: (?P<id>\S+))?")


@record
class WagonList:
    name: str
    data: bytes


@record
class BookFile:
    imported: "Imported"
    changes: list[str]


Upload = WagonList | BookFile | Reply


def refusal_by_size(speaker: Speaker, caption: str, size: int) -> Reply | None:
    """Before the file is fetched."""
    from knowledge.books import importing

    if _IMPORT.fullmatch(caption.strip()) and not speaker.is_admin:
        return Reply(Status.REFUSED, "Bara administratörer får importera en bok.")
    if size > (importing.MOST_BYTES if speaker.is_admin else lists.MOST_BYTES):
        return Reply(Status.REFUSED, "Filen är för stor. En vagnlista får vara högst 1 MB, och en bok högst 20 MB.")
    return None


def _wagon_list(name: str, data: bytes) -> WagonList | Reply:
    """A spreadsheet's cells are read now, since the list itself is read while everyone else waits."""
    if not is_workbook(data) or len(data) > lists.MOST_BYTES:
        return WagonList(name, data)
    try:
        return WagonList(name, ReadWorkbook(data, 20 * lists.MOST_BYTES))
    except UnreadableFileError as error:
        return Reply(Status.REFUSED, f"{name} {error}. Tåget är oförändrat.")


def _is_book(source: Source, data: bytes) -> bool:
    """For an admin's file with no caption. A wagon list's weights may look like a timetable's times."""
    label, _ = source.tables.get(Place, ("", []))
    if label and label not in source.origins and is_workbook(data):
        return True
    may_be_one = label or Call in source.tables or not all(problem.warning for problem in source.problems)
    return bool(may_be_one) and not lists.has_headings(data)


def _id_from(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", fold(name)).strip("-")[:32]


def _book_file(book_id: str, source: Source, shelf: Shelf) -> BookFile:
    from knowledge.books import importing
    from knowledge.books.lookups.conflicts import conflicts

    importing.require_free_id(book_id)
    found = importing.imported(book_id, source, shelf.books)
    # Worked out here, off the event loop, and kept with the book.
    conflicts(found.book)
    return BookFile(found, importing.changes(shelf.books.get(book_id), found.book))


def _refusal(error: BookError) -> Reply:
    lines = ["Filen går inte att läsa in, och inget har ändrats.", *problem_lines(error.problems)]
    return Reply(Status.REFUSED, "\n".join(lines))


def read_upload(speaker: Speaker, caption: str, name: str, data: bytes, shelf: Shelf) -> Upload:
    """Slow for a book, and touches no stored data, so it can run in a thread."""
    from knowledge.books import importing

    name, asked = tidy(name)[:80], _IMPORT.fullmatch(caption.strip())
    if refusal := refusal_by_size(speaker, caption, len(data)):
        return refusal
    if not asked and (not speaker.is_admin or "vagn" in caption.lower() or not importing.is_readable(name, data)):
        return _wagon_list(name, data)
    book_id = (asked and asked["id"]) or _id_from(name.rpartition(".")[0])
    try:
        source = importing.source_from_data(name, data, book_id)
        return _book_file(book_id, source, shelf) if asked or _is_book(source, data) else _wagon_list(name, data)
    except BookError as error:
        return _refusal(error)


def read_folder(folder: Path, book_id: str, shelf: Shelf) -> Upload:
    """Only for the terminal, whose user may read the disk."""
    from knowledge.books import importing

    book_id = book_id or _id_from(folder.resolve().name)
    try:
        return _book_file(book_id, importing.source_from_path(folder, book_id), shelf)
    except BookError as error:
        return _refusal(error)


async def accept(upload: Upload, desk: Desk) -> Reply:
    if isinstance(upload, Reply):
        return upload
    try:
        if isinstance(upload, WagonList):
            return await replace_vehicles((upload.name, upload.data), desk)
        return await offer(upload.imported, upload.changes, desk)
    except Refused as refusal:
        return refusal.reply
