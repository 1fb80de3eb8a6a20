"""Documents are drawn in child processes: the typesetter never gives back the memory that it takes."""

from typing import Final

from handlers.documents.render import render
from handlers.replies.document import Document
from knowledge.workers import Worker

# In characters of JSON. An order and a route card lie well below it.
_SMALL: Final = 200_000
# Apart, so that a small document never waits behind a large one.
_FOR_SMALL: Final = Worker(seconds=60)
_FOR_LARGE: Final = Worker(seconds=300)


async def draw(document: Document) -> bytes:
    worker = _FOR_SMALL if len(document.model_dump_json()) < _SMALL else _FOR_LARGE
    return await worker.run(render, document)
