"""A page's socket. Frames go out on it, and the page answers which orders it has received."""

import asyncio
import json
import sqlite3
from collections import Counter
from contextlib import suppress
from typing import Final

from aiohttp import WSMsgType, web

from bot.realm import REALM
from bot.web.door import BOARD_COOKIE, DOOR, SESSION_COOKIE, Door, Refusal, now, speaker
from bot.web.live import Hub, Page
from knowledge.operations import browsers
from knowledge.operations.browsers import Visitor

# Within the usual limit of 1,024 open files.
_MOST_PAGES: Final = {"members": 400, "links": 200, "guests": 150}
_MOST_EACH: Final = 120
_PING_SECONDS: Final = 20


async def _write(socket: web.WebSocketResponse, page: Page) -> None:
    with suppress(ConnectionError):
        while True:
            await page.ready.wait()
            page.ready.clear()
            frame, page.frame = page.frame, {}
            await socket.send_str(json.dumps(frame, ensure_ascii=False))
            if "ended" in frame:
                await socket.close()
                return


async def _received(door: Door, who: Visitor, delivery_id: int) -> None:
    """If it cannot be stored the page says it again, since the order still stands as on its way."""
    with suppress(sqlite3.OperationalError):
        async with door.db.transaction():
            async with door.conversation.viewing(REALM) as lookout:
                panel = await lookout.panel(speaker(who))
            if panel and any(order.delivery_id == delivery_id for order in panel.orders):
                await door.conversation.order_arrived(delivery_id, arrived=True)


def _number(text: str) -> int:
    return int(text) if text.isascii() and text.isdecimal() and len(text) <= 16 else 0


class Sockets:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._open: set[web.WebSocketResponse] = set()
        self._counts: Counter[str] = Counter()

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        door, cookies = request.app[DOOR], request.cookies
        board, after = request.query.get("tavla"), _number(request.query.get("efter", ""))
        book_id = request.query.get("bok", "")
        page = Page(cookies.get(SESSION_COOKIE, ""), cookies.get(BOARD_COOKIE, ""), board, after, book_id)
        who = await door.visitor(request)
        group = "members" if who and who.is_member else "guests" if board is None else "links"
        if group != "members":
            door.limit(request)
        counted = Counter([group, who.user_id if who else page.link])
        if any(self._counts[key] >= _MOST_PAGES.get(key, _MOST_EACH) for key in counted):
            raise Refusal(429, "För många sidor är öppna. Stäng några.")
        # Compression would cost memory and time for each page, where the frames are now made once.
        socket = web.WebSocketResponse(heartbeat=_PING_SECONDS, compress=False, max_msg_size=64, timeout=1)
        self._counts += counted
        try:
            await socket.prepare(request)
            await self._keep(door, socket, page, who)
        finally:
            self._counts -= counted
        return socket

    async def _keep(self, door: Door, socket: web.WebSocketResponse, page: Page, who: Visitor | None) -> None:
        writing = asyncio.create_task(_write(socket, page))
        self._open.add(socket)
        self._hub.add(page)
        try:
            if who:
                with suppress(sqlite3.OperationalError):
                    async with door.db.transaction(synced=False):
                        await browsers.seen(door.db, who, now())
            async for message in socket:
                if message.type is WSMsgType.TEXT and who and who.is_member:
                    await _received(door, who, _number(message.data))
                await asyncio.sleep(0.05)
        finally:
            self._hub.pages.discard(page)
            self._open.discard(socket)
            writing.cancel()

    async def close(self, _: web.Application) -> None:
        await asyncio.gather(*(socket.close(drain=False) for socket in self._open), return_exceptions=True)
