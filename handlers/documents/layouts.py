"""Laying out the documents that grow with a book or a day. A reply carries only a `Layout`, which names the work."""

from collections.abc import Callable
from typing import Final

from handlers.documents import day_sheets, register_sheets, workbook
from handlers.documents.incident_sheet import incident_blocks
from handlers.replies.document import Block, Document, Table
from knowledge.books.book import Book
from knowledge.books.lookups.day_books import viewed
from knowledge.books.lookups.extra_trains import with_extra_calls
from knowledge.books.models.timetable import Call
from knowledge.operations.database import Database

_FROM_BOOK: Final[dict[str, Callable[..., list[Block]]]] = {
    "plan": day_sheets.plan_blocks,
    "trains": day_sheets.chosen_blocks,
    "station": day_sheets.station_blocks,
    "train": day_sheets.train_blocks,
    "duty": day_sheets.duty_blocks,
    "duties": day_sheets.all_duty_blocks,
    "stations": day_sheets.all_station_blocks,
    "book": lambda book: workbook.book_workbook(book).blocks,
}


def _volume(document: Document, number: int, count: int) -> Document:
    """Return an equal share of the document, where a row or a block with no rows counts as one."""
    if count == 1:
        return document
    sizes = [max(len(block.rows), 1) if isinstance(block, Table) else 1 for block in document.blocks]
    start, end = (sum(sizes) * at // count for at in (number - 1, number))
    blocks: list[Block] = []
    for block, size in zip(document.blocks, sizes, strict=True):
        if start < size and end > 0:
            blocks.append(_rows(block, max(start, 0), end) if isinstance(block, Table) else block)
        start, end = start - size, end - size
    return document.model_copy(update={"blocks": blocks, "title": f"{document.title}, del {number} av {count}"})


def _rows(table: Table, start: int, end: int) -> Table:
    bold = [index - start for index in table.bold if start <= index < end]
    heading = f"{table.heading} (forts.)" if start else table.heading
    return table.model_copy(update={"rows": table.rows[start:end], "bold": bold, "heading": heading})


async def laid_out(document: Document, book: Book, db: Database) -> Document:
    """Return the document with its blocks in place of its layout."""
    if (layout := document.layout) is None:
        return document
    if layout.kind == "register":
        both = await register_sheets.read_documents(db, book, register_sheets.Extract(*layout.arguments))
        return _volume(next(each for each in both if each.format == document.format), *layout.volume)
    if layout.kind == "incident":
        return document.model_copy(update={"layout": None, "blocks": await incident_blocks(db, *layout.arguments)})
    today = with_extra_calls(viewed(book, layout.view), [Call.model_validate(call) for call in layout.extra_calls])
    return document.model_copy(update={"layout": None, "blocks": _FROM_BOOK[layout.kind](today, *layout.arguments)})
