"""What one user's heaviest messages cost the others, in the real process against the fake Bot API."""

import asyncio
import io
import re
import socket
import sqlite3
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Final

from openpyxl import Workbook

from tools.benchmark.answers import REFERENCE, Rows
from tools.benchmark.large_books import PLACES, write_book
from tools.benchmark.serving import fake, megabytes, serving
from tools.fake_api import FakeApi, Json
from tools.fake_browser import FakeBrowser

_ADMIN, _SF, _NKA, _DRIVER, _BYSTANDER, _STRANGER = range(1, 7)
_PATIENCE_SECONDS: Final = 600
_APART_SECONDS: Final = 0.02
_HINDERS: Final = 15
_ENTRIES: Final = 10_000
_REMARKED: Final = f'Typ;Axlar;Vikt;Anmärkning\ngodsvagn;2;10;"{"sth 30, " * 500}"'


@dataclass
class _Server:
    api: FakeApi
    pid: int

    async def answer(self, user: int, act: Callable[[], object], wanted: str = "") -> Json:
        """Waits for the user's next message with those words. Its time of arrival is under "at"."""
        calls, start = self.api.calls, len(self.api.calls)
        act()

        def found() -> list[Json]:
            own = (
                call for call in calls[start:] if call.method == "sendMessage" and call.parameters["chat_id"] == user
            )
            return [{**call.parameters, "at": call.at} for call in own if wanted in call.parameters.get("text", "")]

        await self.api.until(found, _PATIENCE_SECONDS)
        return found()[0]

    async def ask(self, user: int, text: str, wanted: str = "") -> Json:
        return await self.answer(user, partial(self.api.write, user, text), wanted)

    async def fetch(self, user: int, text: str, ending: str = ".pdf") -> None:
        """Waits for a file whose name has that ending."""
        start = len(self.api.calls)
        self.api.write(user, text)

        def has_come() -> bool:
            files = (call.parameters for call in self.api.calls[start:] if call.method == "sendDocument")
            return any(each["chat_id"] == user and each["document"][0].endswith(ending) for each in files)

        await self.api.until(has_come, _PATIENCE_SECONDS)

    async def upload(self, user: int, name: str, content: bytes, caption: str = "", wanted: str = "") -> Json:
        self.api.files["file"] = content
        document = {"file_id": "file", "file_unique_id": "file", "file_name": name, "file_size": len(content)}
        return await self.answer(user, partial(self.api.write, user, None, document=document, caption=caption), wanted)

    async def read_in(self, book_id: str, name: str, content: bytes) -> None:
        await self.upload(_ADMIN, name, content, f"importera {book_id}", "Läsa in den?")
        await self.ask(_ADMIN, "ja", "är inläst")

    async def longest_wait(self, work: Awaitable[object]) -> float:
        """The longest that a bystander waits for an answer while the work goes on, in seconds."""
        task, longest = asyncio.ensure_future(work), 0.0
        while not task.done():
            began = time.monotonic()
            longest = max(longest, (await self.ask(_BYSTANDER, REFERENCE[0]))["at"] - began)
            await asyncio.sleep(_APART_SECONDS)
        await task
        return longest

    async def send_out(self) -> None:
        """Train 1652 and its driver are then out between two stations with a dispatcher each."""
        for user, text, wanted in (
            (_SF, "jag är tkl Sf", "Du är"),
            (_NKA, "jag är tkl Nka", "Du är"),
            (_DRIVER, "jag är förare 1652", "Du är"),
            (_SF, "begär 1652 till Nka", "1652"),
            (_NKA, "klart 1652 till Nka", "Klart"),
            (_SF, "1652 ut", "1652 ut"),
        ):
            await self.ask(user, text, wanted)


def _free_port() -> int:
    with closing(socket.create_server(("127.0.0.1", 0))) as server:
        return int(server.getsockname()[1])


@asynccontextmanager
async def _server(folder: Path) -> AsyncIterator[_Server]:
    settings = {"ADMINS": f"{_ADMIN},{_SF},{_NKA},{_DRIVER}", "WEB_LISTEN": f"127.0.0.1:{_free_port()}"}
    async with fake() as api, serving(folder / "data", api, settings) as process:
        server = _Server(api, process.pid)
        # Not counted: each kind of answer loads its code and tables once.
        for text in (*REFERENCE, "sök backning", "vagnlista godsvagn 2 axlar 10 ton"):
            await server.ask(_BYSTANDER, text)
        yield server


def _workbook(sheets: dict[str, str]) -> bytes:
    book, file = Workbook(write_only=True), io.BytesIO()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(file)
    return file.getvalue()


def _book_as_workbook(folder: Path) -> bytes:
    return _workbook({file.stem: file.read_text(encoding="utf-8") for file in folder.glob("*.csv")})


async def _strangers_texts(server: _Server) -> None:
    for opening, part, length in (
        ("vagnlista ", "Sf—", 3000),
        ("vagnlista ", "12,5 + ", 3000),
        ("lägg till ", "1 ton ", 1000),
        ("sök ", "tåg ", 1000),
        ("hastighet ", "Storfrs ", 1000),
        ("", "1 ", 1000),
    ):
        await server.ask(_STRANGER, (opening + part * length)[:length])


async def _strangers_lists(server: _Server, workbook: bytes) -> None:
    await server.upload(_STRANGER, "lista.csv", _REMARKED.encode())
    rows = "".join(f"godsvagn;2;10;{'fin vagn ' * 360}{number}\n" for number in range(300))
    await server.upload(_STRANGER, "lista.csv", f"Typ;Axlar;Vikt;Anmärkning\n{rows}".encode())
    await server.upload(_STRANGER, "lista.xlsx", workbook)


async def _at_work(server: _Server) -> None:
    for text, wanted in (
        ("jag är tkl för hela banan", "Du är"),
        (f"klart 1 från {PLACES[0]} till {PLACES[1]}", "Klart"),
        ("1 ut", "1 ut"),
        ("nästa", "Nästa"),
        ("tåg 3", "Tåg 3"),
        ("hur fäller man bommarna", "omm"),
        ("1 in", "1 in"),
    ):
        await server.ask(_ADMIN, text, wanted)


async def _boards(server: _Server) -> None:
    link = re.findall(r"http\S+", (await server.ask(_ADMIN, "tavla", "nyckel="))["text"])[0]
    browser = FakeBrowser(link.partition("/tavla")[0])
    try:
        await browser.request(link)
        line, _ = await browser.open(tavla=""), await browser.open(tavla=PLACES[1])
        await line.until(lambda: "graph" in line.parts and len(line.frames) > 3, _PATIENCE_SECONDS)
    finally:
        await browser.close()


def _lengthen_the_day(database: Path) -> None:
    """Copies the last report of an arrival."""
    same = "day_id, at, meet_time, person_id, post, kind, start, end, text, deviation"
    with closing(sqlite3.connect(database, timeout=60)) as db, db:
        db.execute(
            f"""WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
                INSERT INTO register (number, train, {same})
                SELECT (SELECT max(number) FROM register) + i, i % 500, {same}
                FROM n, (SELECT * FROM register WHERE kind = 'in' ORDER BY id DESC LIMIT 1)""",
            (_ENTRIES,),
        )


def _busy_book(folder: Path) -> bytes:
    return (write_book(folder / "busy", places=8, trains=1500, calls=8) / "calls.csv").read_bytes()


async def longest_stalls(folder: Path) -> Rows:
    busy = _busy_book(folder)
    large = (write_book(folder / "large", places=120, trains=5000, calls=120) / "calls.csv").read_bytes()
    long = _book_as_workbook(write_book(folder / "long", places=1000, trains=1000, calls=10, rows=7))
    wagons = _workbook({"Lista": "Typ,Axlar,Vikt\n" + "godsvagn,2,10\n" * 40_000})
    whole_line = f"{PLACES[0]}—{PLACES[999]}"
    async with _server(folder) as server:

        async def row(what: str, *steps: Callable[[], Awaitable[object]]) -> tuple[str, str, str]:
            waits = [await server.longest_wait(step()) for step in steps]
            return what, f"{1000 * max(waits):.0f} ms", "< 200 ms"

        fetch, ask = partial(partial, server.fetch, _ADMIN), partial(partial, server.ask, _ADMIN)
        yield await row("nothing else going on", partial(asyncio.sleep, 3))
        yield await row("a stranger's longest texts", partial(_strangers_texts, server))
        yield await row("a stranger's wagon lists, up to 1 MB", partial(_strangers_lists, server, wagons))
        await server.read_in("busy", "tidtabell.csv", busy)
        before = megabytes(server.pid, "VmRSS")
        yield await row("`tidtabell` on 1,500 trains", fetch("tidtabell"))
        yield "memory that stays taken after it", f"{megabytes(server.pid, 'VmRSS') - before:.0f} MB", ""
        await _at_work(server)
        await server.ask(_ADMIN, "lämna posten", "lämna")
        await asyncio.to_thread(_lengthen_the_day, folder / "data" / "operations.db")
        yield await row("`tågföljdsbok` of 10,000 entries", fetch("tågföljdsbok", ".xlsx"))
        for book, read_in, heavy in (
            (
                "600,000 calls",
                partial(server.read_in, "large", "tidtabell.csv", large),
                (fetch(f"stationslista {PLACES[1]}"), fetch("tidtabell 3"), fetch("exportera bok", ".xlsx")),
            ),
            (
                "1,000 places",
                partial(server.read_in, "long", "bok.xlsx", long),
                (
                    fetch(f"linjekort {PLACES[0]}—{PLACES[199]}"),
                    ask(f"hastighet {whole_line}", "Linjehastighet"),
                    ask(f"tågkontroll {whole_line} 200 ton bromskraft 90", "km/h"),
                ),
            ),
        ):
            yield await row(f"a book of {book}: its import", read_in)
            yield await row("– its longest answers and documents", *heavy)
            yield await row("– traffic on it", partial(_at_work, server))
            yield await row("– its boards", partial(_boards, server))
            yield await row("– leaving the post", ask("lämna posten", "lämna"))


async def _times_to_danger(server: _Server, before: Callable[[], Awaitable[object]]) -> list[float]:
    times = []
    for _ in range(_HINDERS):
        await before()
        began = time.monotonic()
        told = await server.answer(_DRIVER, partial(server.api.write, _SF, "hinder Sf—Nka ras"), "FARA")
        times.append(told["at"] - began)
        await server.ask(_SF, "hinder undanröjt Sf—Nka", "undanröjt")
        await asyncio.sleep(0.2)
    return times


async def danger_first(folder: Path) -> Rows:
    async with _server(folder) as server:
        await server.read_in("busy", "tidtabell.csv", _busy_book(folder))
        await server.send_out()
        await server.ask(_SF, "S10 tåg 1652 Sf—Nka sth 30 spårarbete", "spårarbete")
        await server.ask(_SF, "ja", "S10")

        async def ask_for_documents() -> None:
            """A large PDF is always being drawn, and the driver's own is on its way."""
            if len(server.api.sent(_ADMIN, "sendDocument")) + 2 > len(asked):
                asked.append(server.api.write(_ADMIN, "tidtabell"))
            server.api.write(_DRIVER, "order 1")
            await asyncio.sleep(0.1)

        asked: list[Json] = []
        idle = await _times_to_danger(server, partial(asyncio.sleep, 0.1))
        busy = await _times_to_danger(server, ask_for_documents)
    yield "from a hinder to the driver's FARA, idle", f"{1000 * median(idle):.0f} ms", ""
    ratio = f"{median(busy) / median(idle):.2f}× ({1000 * median(busy):.0f} ms)"
    yield "the same while large PDFs are drawn", ratio, "≤ 2×"
    yield "the slowest of those", f"{1000 * max(busy):.0f} ms", "< 300 ms"
