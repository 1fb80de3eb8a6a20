"""The open pages. After each commit, and at each beat, every page is sent what it does not yet have.

All of it is read from the database, so a page that reconnects is served just as one that was there all along.
"""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Awaitable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Final

from bot.errors import log_fault
from bot.realm import REALM
from bot.web.door import Door, Refusal
from bot.web.screens import Parts, Screens, history, messages
from knowledge.operations import browsers, chats
from knowledge.operations.browsers import Visitor

log = logging.getLogger(__name__)

BEAT_SECONDS: Final = 2
# Commits that come closer than this share one round.
_GATHER_SECONDS: Final = 0.02
_SIGNED_OUT: Final = "Inloggningen gäller inte längre. Har du tagits bort som medlem behöver du en ny inbjudan."


@dataclass(eq=False)
class Page:
    cookie: str
    link: str
    # None for the chat, nothing for the whole line's board, and else a station.
    board: str | None
    # The last message that it has.
    after: int
    # The book that a member's board is fixed to, if any.
    book_id: str = ""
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
    # The server's milliseconds.
    at: int
    is_beat: bool
    has_changed: bool


async def _serve(page: Page, work: Awaitable[None]) -> None:
    try:
        await work
    except Refusal as refusal:
        page.frame = {"ended": refusal.text}
    except Exception as error:
        # It hears no beat, and so says that it is out of date.
        log_fault("A page could not be refreshed", error)
        page.is_new = True
    if page.frame:
        page.ready.set()
        # Lets it be sent while the others are made.
        await asyncio.sleep(0)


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
        beat_at, undrawn = 0.0, 0
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._db.changed.wait(), max(beat_at - time.monotonic(), 0))
            self._db.changed.clear()
            if is_beat := time.monotonic() >= beat_at:
                beat_at, undrawn = time.monotonic() + BEAT_SECONDS, undrawn + 1
            try:
                if self.pages:
                    await self._refresh(is_beat=is_beat)
                await asyncio.sleep(_GATHER_SECONDS)
                # The graph is the most work and the least urgent, so news may hold it up for a beat.
                if is_due := undrawn > (1 if self._db.changed.is_set() else 0):
                    undrawn = 0
                walls = (page for page in self.pages if page.board == "" and not page.is_new)
                if boards := [page for page in walls if is_due or "graph" not in page.shown]:
                    await self._draw(boards)
                self.healthy_at = time.time()
            except sqlite3.OperationalError as error:
                log.error("The pages could not be refreshed (%s)", error)
            except Exception as error:
                log_fault("The pages could not be refreshed", error)

    async def _refresh(self, *, is_beat: bool) -> None:
        async with self._door.conversation.viewing(REALM) as lookout:
            pages, at = list(self.pages), round(time.monotonic() * 1000)
            visitors = await browsers.visitors(self._db, (page.cookie for page in pages))
            news, version = await chats.with_news(self._db, self._last_message), await lookout.version()
            this = _Round(Screens(self._db, lookout), news, at, is_beat, is_beat or version != self._version)
            self._last_message, self._version = await chats.last_id(self._db), version
            users = {page: who.user_id if (who := visitors.get(page.cookie)) else "" for page in pages}
            # First those with news and the line's board, then posts and stations at work, and last idle crews.
            first = [page for page in pages if page.board == "" or (page.board is None and users[page] in news)]
            for page in sorted(first, key=lambda page: page.board is not None):
                await _serve(page, self._update(page, visitors.get(page.cookie), this))
            at_work = lookout.at_work() | lookout.busy_stations()
            rest = sorted({*pages} - {*first}, key=lambda page: page.board is None)
            for page in sorted(rest, key=lambda page: (page.board or users[page]) not in at_work):
                await _serve(page, self._update(page, visitors.get(page.cookie), this))

    async def _draw(self, pages: list[Page]) -> None:
        begun: dict[Page, Awaitable[Parts]] = {}

        async def begin(page: Page) -> None:
            book = await screens.book_for(visitors.get(page.cookie), page.link, page.book_id)
            begun[page] = await screens.begin_graph(book)

        async def show(page: Page) -> None:
            page.show(await begun[page])

        async with self._door.conversation.viewing(REALM) as lookout:
            screens, visitors = Screens(self._db, lookout), await browsers.visitors(self._db, (p.cookie for p in pages))
            for page in pages:
                await _serve(page, begin(page))
        for page in begun:
            await _serve(page, show(page))

    async def _update(self, page: Page, who: Visitor | None, this: _Round) -> None:
        screens, has_news = this.screens, page.is_new or (who is not None and who.user_id in this.news)
        if page.board is not None:
            book = await screens.book_for(who, page.link, page.book_id)
            if has_news or this.has_changed:
                page.show(await (screens.station(book, page.board) if page.board else screens.line(book)))
        elif who is None:
            raise Refusal(401, _SIGNED_OUT)
        else:
            if has_news:
                await self._catch_up(page, who)
            if has_news or this.has_changed:
                page.show(await screens.panel(who))
        if page.frame or page.is_new or this.is_beat:
            # The moment that the page is then true of.
            page.frame["at"] = this.at
        page.is_new = False

    async def _catch_up(self, page: Page, who: Visitor) -> None:
        if page.is_new and not await chats.one(self._db, who.user_id, page.after):
            # It has just opened, or what it has is from before a restore.
            page.frame |= await history(self._db, who) | {"afresh": True}
            page.after = 0
        elif missed := await chats.after(self._db, who.user_id, page.after):
            page.frame.setdefault("messages", []).extend(messages(missed))
        if page.frame.get("messages"):
            page.after = page.frame["messages"][-1][0]
