"""Laying out the documents that grow with a book or a day. A reply carries only a `Layout`, which names the work."""

from collections.abc import Callable
from typing import Final

from handlers.documents import day_sheets, register_sheets, workbook
from handlers.replies.document import Block, Document
from knowledge.books.book import Book
from knowledge.books.lookups.extra_trains import with_extra_calls
from knowledge.books.models.timetable import Call
from knowledge.operations.database import Database

_FROM_BOOK: Final[dict[str, Callable[..., list[Block]]]] = {
    "plan": day_sheets.plan_blocks,
    "station": day_sheets.station_blocks,
    "train": day_sheets.train_blocks,
    "duty": day_sheets.duty_blocks,
    "book": lambda book: workbook.book_workbook(book).blocks,
}


async def laid_out(document: Document, book: Book, db: Database) -> Document:
    """Return the document with its blocks in place of its layout."""
    if (layout := document.layout) is None:
        return document
    if layout.kind == "register":
        both = await register_sheets.read_documents(db, book, *layout.arguments)
        return next(each for each in both if each.format == document.format)
    today = with_extra_calls(book, [Call.model_validate(call) for call in layout.extra_calls])
    return document.model_copy(update={"layout": None, "blocks": _FROM_BOOK[layout.kind](today, *layout.arguments)})
