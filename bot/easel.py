"""Documents are laid out and drawn in child processes: the typesetter never gives back the memory that it takes."""

import asyncio
from pathlib import Path
from typing import Final

from bot.errors import log_fault
from handlers.conversation import Conversation
from handlers.documents.layouts import laid_out
from handlers.documents.render import render
from handlers.replies.document import Document
from knowledge.books.book import Book
from knowledge.operations.database import read_only
from knowledge.workers import Worker

# In characters of JSON. An order and a route card lie well below it.
_SMALL: Final = 200_000
# Apart, so that a small document never waits behind a large one.
_FOR_SMALL: Final = Worker(seconds=60)
_FOR_LARGE: Final = Worker(seconds=300)


class NotDrawnError(Exception):
    """Its text is for the user."""


def _lay_out_and_render(document: Document, book: Book, database: Path) -> bytes:
    with read_only(database) as db:
        return render(asyncio.run(laid_out(document, book, db)))


async def draw(document: Document, conversation: Conversation) -> bytes:
    layout, shelf = document.layout, conversation.shelf
    if layout and (layout.book_id not in shelf.books or layout.version not in (None, shelf.own.get(layout.book_id))):
        raise NotDrawnError("Boken har ändrats sedan du bad om filen. Be om den igen.")
    try:
        if layout is None:
            worker = _FOR_SMALL if len(document.model_dump_json()) < _SMALL else _FOR_LARGE
            return await worker.run(render, document)
        worker = _FOR_SMALL if layout.is_small else _FOR_LARGE
        return await worker.run(_lay_out_and_render, document, shelf.books[layout.book_id], conversation.db.path)
    except Exception as error:
        log_fault("A document could not be drawn", error)
        raise NotDrawnError("Filen gick inte att ta fram. Försök igen, eller fråga om en kortare sträcka.") from None
