"""The documents that were drawn last, since a chat's pictures are fetched again whenever its page loads."""

import asyncio
from typing import Final

from bot.easel import draw
from bot.errors import log_fault
from handlers.replies.document import Document

_KEPT_BYTES: Final = 5_000_000


class Easel:
    def __init__(self) -> None:
        self._drawn: dict[str, bytes] = {}
        # Someone who tires of waiting and asks again shares the first drawing.
        self._drawing: dict[str, asyncio.Task[bytes | None]] = {}

    async def draw(self, document: str) -> bytes | None:
        """From its JSON. None if that fails."""
        if document in self._drawn:
            return self._drawn[document]
        if document not in self._drawing:
            self._drawing[document] = asyncio.create_task(self._draw(document))
        return await asyncio.shield(self._drawing[document])

    async def _draw(self, document: str) -> bytes | None:
        try:
            content = self._drawn[document] = await draw(Document.model_validate_json(document))
        except Exception as error:
            log_fault("A document could not be drawn", error)
            return None
        finally:
            del self._drawing[document]
        while sum(len(key) + len(value) for key, value in self._drawn.items()) > _KEPT_BYTES:
            del self._drawn[next(iter(self._drawn))]
        return content
