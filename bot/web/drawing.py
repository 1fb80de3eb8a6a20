"""The documents that were drawn last, since a chat's pictures are fetched again whenever its page loads."""

import asyncio
from typing import Final

from bot.easel import draw
from handlers.conversation import Conversation
from handlers.replies.document import Document

_KEPT_BYTES: Final = 5_000_000


class Easel:
    def __init__(self) -> None:
        self._drawn: dict[str, bytes] = {}
        # Someone who tires of waiting and asks again shares the first drawing.
        self._drawing: dict[str, asyncio.Task[bytes]] = {}

    async def draw(self, document: str, conversation: Conversation) -> bytes:
        """From its JSON. Raises `NotDrawnError`."""
        if document in self._drawn:
            return self._drawn[document]
        if document not in self._drawing:
            self._drawing[document] = asyncio.create_task(self._draw(document, conversation))
        return await asyncio.shield(self._drawing[document])

    async def _draw(self, stored: str, conversation: Conversation) -> bytes:
        try:
            content = await draw(document := Document.model_validate_json(stored), conversation)
        finally:
            del self._drawing[stored]
        # A layout is read from data that may change.
        if document.layout is None:
            self._drawn[stored] = content
        while sum(len(key) + len(value) for key, value in self._drawn.items()) > _KEPT_BYTES:
            del self._drawn[next(iter(self._drawn))]
        return content
