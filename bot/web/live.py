"""The open pages. After each commit, and at each beat, every page is sent what it does not yet have.

All of it is read from the database, so a page that reconnects is served just as one that was there all along.
"""

import asyncio
import logging
import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Final

from bot.errors import log_fault
from bot.telegram_io.updates import REALM
from bot.web.door import Door, Refusal
from bot.web.screens import Parts, Screens, history, messages
from knowledge.operations import browsers, chats
from knowledge.operations.browsers import Visitor

log = logging.getLogger(__name__)

BEAT_SECONDS: Final = 2
# Commits that come closer than this share one round.
_GATHER_SECONDS: Final = 0.02
_SIGNED_OUT: Final = "Du är inte längre inloggad. Be en administratör om en ny inbjudan."


@dataclass(eq=False)
class Page:
    cookie: str
    link: str
    # None for the chat, nothing for the whole line's board, and else a station.
    board: str | None
    # The last message that it has.
    after: int
    is_new: bool = True
    shown: Parts = field(default_factory=dict)
    # What waits to be sent. It is added to, so a slow page gets the latest and holds nobody up.
    frame: dict[str, Any] = field(default_factory=dict)
    ready: asyncio.Event = field(default_factory=asyncio.Event)

    def show(self, parts: Parts) -> None:
        if changed := {name: html for name, html in parts.items() if self.shown.get(name) != html}:
            self.shown |= changed
            self.frame.setdefault("parts", {}).update(changed)


@dataclass
class _Round:
    screens: Screens
    # The users with new messages.
    news: set[str]
    is_beat: bool
    has_changed: bool


class Hub:
    def __init__(self, door: Door) -> None:
        self._door = door
        self._db = door.db
        self.pages: set[Page] = set()
        self.healthy_at = time.time()
        self._last_message = 0
        self._version: object = None

    def add(self, page: Page) -> None:
        self.pages.add(page)
        self._db.changed.set()

    async def run(self) -> None:
        beat_at = 0.0
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._db.changed.wait(), max(beat_at - time.monotonic(), 0))
            self._db.changed.clear()
            if is_beat := time.monotonic() >= beat_at:
                beat_at = time.monotonic() + BEAT_SECONDS
            try:
                if self.pages:
                    await self._refresh(is_beat=is_beat)
                self.healthy_at = time.time()
            except sqlite3.OperationalError as error:
                log.error("The pages could not be refreshed (%s)", error)
            await asyncio.sleep(_GATHER_SECONDS)

    async def _refresh(self, *, is_beat: bool) -> None:
        async with self._door.conversation.viewing(REALM) as lookout:
            pages, at = list(self.pages), round(time.monotonic() * 1000)
            visitors = await browsers.visitors(self._db, (page.cookie for page in pages))
            news, version = await chats.with_news(self._db, self._last_message), await lookout.version()
            this = _Round(Screens(self._db, lookout), news, is_beat, is_beat or version != self._version)
            self._last_message, self._version = await chats.last_id(self._db), version
            for page in pages:
                try:
                    await self._update(page, visitors.get(page.cookie), this)
                except Refusal as refusal:
                    page.frame = {"ended": refusal.text}
                except Exception as error:
                    # It hears no beat, and so says that it is out of date.
                    log_fault("A page could not be refreshed", error)
                    page.is_new = True
                    continue
                if page.frame or is_beat or page.is_new:
                    # The moment that the page is then true of.
                    page.frame["at"] = at
                    page.is_new = False
                    page.ready.set()

    async def _update(self, page: Page, who: Visitor | None, this: _Round) -> None:
        screens, has_news = this.screens, who is not None and who.user_id in this.news
        if page.board is None:
            if who is None:
                raise Refusal(401, _SIGNED_OUT)
            if page.is_new or has_news:
                await self._catch_up(page, who)
            if page.is_new or has_news or this.has_changed:
                page.show(await screens.panel(who))
            return
        book = await screens.book_for(who, page.link)
        if page.is_new or has_news or this.has_changed:
            page.show(await (screens.station(book, page.board) if page.board else screens.line(book)))
        # The graph is the most work and the least urgent.
        if not page.board and (page.is_new or this.is_beat):
            page.show(await screens.graph(book))

    async def _catch_up(self, page: Page, who: Visitor) -> None:
        if page.is_new and not await chats.one(self._db, who.user_id, page.after):
            # It has just opened, or what it has is from before a restore.
            page.frame |= await history(self._db, who) | {"afresh": True}
            page.after = 0
        elif missed := await chats.after(self._db, who.user_id, page.after):
            page.frame.setdefault("messages", []).extend(messages(missed))
        if page.frame.get("messages"):
            page.after = page.frame["messages"][-1][0]
