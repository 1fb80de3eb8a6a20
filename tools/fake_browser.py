"""A browser without the drawing, for the tests and the benchmark: cookies, a socket, and what its page would show."""

import asyncio
import html
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import aiohttp


def text_of(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


class FakePage:
    """It confirms no order by itself."""

    def __init__(self, socket: aiohttp.ClientWebSocketResponse[bool]) -> None:
        self.socket = socket
        self.parts: dict[str, str] = {}
        self.messages: list[tuple[int, str]] = []
        self.frames: list[dict[str, Any]] = []
        self._changed = asyncio.Event()
        self.reading = asyncio.create_task(self._read())

    async def _read(self) -> None:
        async for message in self.socket:
            self.frames.append(frame := message.json())
            self.parts |= frame.get("parts", {})
            self.messages += map(tuple, frame.get("messages", ()))
            self._changed.set()

    async def until(self, condition: Callable[[], object], seconds: float = 20) -> None:
        async with asyncio.timeout(seconds):
            while not condition():
                self._changed.clear()
                await self._changed.wait()

    def text(self, part: str | None = None) -> str:
        """Of a part, or else of the chat."""
        return text_of(self.parts.get(part, "") if part else " ".join(markup for _, markup in self.messages))

    async def shows(self, text: str, part: str | None = None) -> None:
        await self.until(lambda: text in self.text(part))


class FakeBrowser:
    def __init__(self, url: str) -> None:
        self.url = url
        self.http = aiohttp.ClientSession(url, cookie_jar=aiohttp.CookieJar(unsafe=True), headers={"Origin": url})
        self._pages: list[FakePage] = []

    async def close(self) -> None:
        for page in self._pages:
            page.reading.cancel()
            with suppress(asyncio.CancelledError):
                await page.reading
        await self.http.close()

    async def request(self, path: str, method: str = "GET", **options: Any) -> tuple[int, str]:
        async with self.http.request(method, path.removeprefix(self.url), **options) as response:
            return response.status, (await response.read()).decode(errors="replace")

    async def join(self, link: str, name: str) -> int:
        return (await self.request(link, "POST", data={"namn": name}))[0]

    async def open(self, **query: str | int) -> FakePage:
        """The chat or, with `tavla`, a board."""
        self._pages.append(page := FakePage(await self.http.ws_connect("/live", params=query)))
        await page.until(lambda: page.frames)
        return page

    async def send(self, text: str, **more: object) -> int:
        return (await self.request("/skicka", "POST", json={"id": secrets.token_hex(8), "text": text, **more}))[0]

    async def ask(self, page: FakePage, text: str, **more: object) -> str:
        """The reply's markup."""
        count = len(page.messages)

        def replies() -> list[str]:
            others = ('<article class="own"', '<article class="notice"', '<article class="order"')
            return [markup for _, markup in page.messages[count:] if not markup.startswith(others)]

        if (status := await self.send(text, **more)) != 204:
            raise ConnectionError(status)
        await page.until(replies)
        return replies()[0]
