"""What a page shows, as pieces of HTML by the id of their element."""

import asyncio
from collections.abc import Awaitable, Sequence
from typing import Any, Final

from bot.web.door import Refusal, now, speaker
from bot.web.rendering import part
from bot.web.screen_graph import on_screen
from handlers.views.day_graph import DayGraph, around_now
from handlers.views.lookout import Lookout
from knowledge.books.book import Book
from knowledge.operations import chats, links
from knowledge.operations.browsers import Visitor
from knowledge.operations.chats import Stored
from knowledge.operations.database import Database
from knowledge.workers import in_thread

Parts = dict[str, str]

_AT_A_TIME: Final = 30
_PANEL: Final = ("post", "orders", "sections", "coming", "steps")


def messages(stored: Sequence[Stored]) -> list[tuple[int, str]]:
    return [(each.id, part("messages", "message", each)) for each in stored]


async def history(db: Database, who: Visitor, before: int = 2**53) -> dict[str, Any]:
    stored = await chats.before(db, who.user_id, before, _AT_A_TIME + 1)
    return {"messages": messages(stored[-_AT_A_TIME:]), "older": len(stored) > _AT_A_TIME}


def _graph(graph: DayGraph | None) -> Parts:
    return {"graph": part("boards", "graph", graph and on_screen(around_now(graph)))}


class Screens:
    """For one moment. Each is made once, however many pages show it."""

    def __init__(self, db: Database, lookout: Lookout) -> None:
        self._db = db
        self._lookout = lookout
        self._made: dict[tuple[str, ...], Parts] = {}
        self._graphs: dict[str, Awaitable[Parts]] = {}
        self._books: dict[str, Book] = {}

    async def book_for(self, who: Visitor | None, link: str, wanted: str) -> Book:
        """The book whose boards a browser may see. A member may want any; others get that of their link."""
        if who and who.is_member:
            if who.user_id not in self._books:
                self._books[who.user_id] = await self._lookout.book_of(speaker(who))
            return self._lookout.books.get(wanted) or self._books[who.user_id]
        if book := self._lookout.books.get(await links.board_of(self._db, link, now()) or ""):
            return book
        raise Refusal(
            403, "Tavlorna är för medlemmar. Be en administratör om en inbjudan, eller om en länk till tavlan."
        )

    async def panel(self, who: Visitor) -> Parts:
        if (key := ("panel", who.user_id)) not in self._made:
            panel = await self._lookout.panel(speaker(who)) if who.is_member else None
            self._made[key] = {name: part("panel", name, panel) if panel else "" for name in _PANEL}
        return self._made[key]

    async def line(self, book: Book) -> Parts:
        if (key := ("line", book.id)) not in self._made:
            board = await self._lookout.line(book)
            self._made[key] = {name: part("boards", name, board) for name in ("heading", "line", "stations")}
        return self._made[key]

    async def begin_graph(self, book: Book) -> Awaitable[Parts]:
        """Read the day's graph, and begin to draw it in a thread. Await the result when the database is free again."""
        if book.id not in self._graphs:
            self._graphs[book.id] = asyncio.create_task(in_thread(_graph, await self._lookout.graph(book)))
        return self._graphs[book.id]

    async def station(self, book: Book, name: str) -> Parts:
        if (key := ("station", book.id, name)) not in self._made:
            board = await self._lookout.departures(book, name)
            if board is None:
                about = f"{book.manifest.short_title} har ingen plats, eller flera, som kallas så. Välj en på tavlan."
                raise Refusal(404, about)
            self._made[key] = {name: part("boards", name, board) for name in ("heading", "departures")}
        return self._made[key]
