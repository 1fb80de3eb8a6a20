"""`tklbot web` with a hall's worth of open pages, on a made-up line with a full timetable."""

import asyncio
import os
import random
import re
import sys
import time
from asyncio.subprocess import DEVNULL, PIPE
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import pairwise
from pathlib import Path
from statistics import quantiles
from typing import Final

from bot.app import open_conversation
from bot.realm import REALM
from handlers.replies.reply import Speaker
from knowledge.books.lookups.timetable import clock
from tools.benchmark.answers import Rows
from tools.benchmark.serving import peak_megabytes
from tools.fake_browser import FakeBrowser, FakePage

_STATIONS: Final = [f"{first}{last}" for first in ("Norr", "Söder", "Öster") for last in ("by", "vik", "ås", "berg")]
_TRAINS: Final = range(101, 221)
_DRIVERS: Final = 68
_BOARDS: Final = 8
# So many trains have run when the pages open, and so many more are timed.
_BEFORE: Final = 100
_TIMED: Final = 8

Seat = tuple[FakeBrowser, FakePage]


def _write_book(folder: Path) -> None:
    calls = [
        f"{train},{place},{clock(360 + 7 * index + 6 * step)},{clock(361 + 7 * index + 6 * step)}"
        for index, train in enumerate(_TRAINS)
        for step, place in enumerate(_way(train))
    ]
    files = {
        "book.toml": ["format = 1", 'title = "Hallen"'],
        "places.csv": ["name,km", *(f"{place},{5 * index}" for index, place in enumerate(_STATIONS))],
        "calls.csv": ["train,place,arrival,departure", *calls],
    }
    folder.mkdir()
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines), encoding="utf-8")


def _way(train: int) -> list[str]:
    return _STATIONS[:: 1 if train % 2 else -1]


def _reports(train: int) -> Iterator[tuple[str, str, str, str]]:
    """Who makes each and who else has the section, its text, and how a page then words the train's state."""
    for start, end in pairwise(_way(train)):
        yield end, start, f"klart {train} från {start}", f"Tåg {train} har klart {start}"
        yield start, end, f"{train} ut", f"Tåg {train} är ute {start}"
        yield end, end, f"{train} in", f"Tåg {train} står i {end}"


async def _work_most_of_a_day(data: Path) -> None:
    async with open_conversation(data) as conversation, conversation.db.transaction():

        async def say(place: str, text: str) -> None:
            await conversation.handle(Speaker(place, "", place, is_admin=True, realm=REALM), text, book_id="hallen")

        for place in _STATIONS:
            await say(place, f"jag är tkl {place}")
        for index, train in enumerate(_TRAINS[:_BEFORE]):
            await say(_STATIONS[0], f"klocka {clock(361 + 7 * index)} faktor 5")
            for by, _, report, _ in _reports(train):
                await say(by, report)
            await say(_way(train)[-1], f"{train} undan")


@asynccontextmanager
async def _server(folder: Path) -> AsyncIterator[tuple[int, str]]:
    """Its process id and its admin link."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("TKLBOT_")}
    env["TKLBOT_DATA"], command = str(folder / "data"), (sys.executable, "-m", "bot")
    _write_book(folder / "book")
    importing = ("book", "import", str(folder / "book"), "--id", "hallen")
    await (await asyncio.create_subprocess_exec(*command, *importing, env=env, stdout=DEVNULL)).wait()
    await _work_most_of_a_day(folder / "data")
    process = await asyncio.create_subprocess_exec(*command, "web", "--listen", "127.0.0.1:0", env=env, stdout=PIPE)
    try:
        assert process.stdout
        yield process.pid, re.findall(r"http\S+/in/\w+", (await process.stdout.readuntil(b"\n\n")).decode())[0]
    finally:
        process.terminate()
        await process.wait()


async def _first_page(browser: FakeBrowser) -> int:
    """The bytes of the chat with all that it loads, and of the first frame. Nothing is compressed or cached."""
    paths, size = ["/"], 0
    for path in paths:
        _, text = await browser.request(path)
        size += len(text.encode())
        paths += {f"/static/{name}" for name in re.findall(r'"(?:/static|\.)/([\w.]+)"', text)} - {*paths}
    async with browser.http.ws_connect("/live") as socket:
        return size + len((await socket.receive_str()).encode())


async def open_pages(folder: Path) -> Rows:
    async with _server(folder) as (pid, admin_link), AsyncExitStack() as stack:

        async def seat(link: str, *lines: str) -> Seat:
            browser = FakeBrowser(link.partition("/in/")[0])
            stack.push_async_callback(browser.close)
            await browser.join(link, "Namn Namnsson")
            page = await browser.open()
            for line in lines:
                await browser.ask(page, line)
            return browser, page

        admin, chat = await seat(admin_link)
        for line in ("linjekort Khn—Mra", "bok hallen", "bjud in 100"):
            reply = await admin.ask(chat, line)
            for file in re.findall(r'href="(/fil/[^"]+)', reply):
                await admin.request(file)
        link = re.findall(r"http[^\"]+/in/\w+", reply)[0]
        stations = {place: await seat(link, f"jag är tkl {place}") for place in _STATIONS}
        drivers = {train: await seat(link, f"jag är förare {train}") for train in _TRAINS[-_DRIVERS:]}
        boards = [await admin.open(tavla="") for _ in range(_BOARDS)]
        departures = {place: await admin.open(tavla=place) for place in _STATIONS}
        await chat.socket.close()
        chance, times = random.Random(1), []
        for train in _TRAINS[_BEFORE:][:_TIMED]:
            for by, other, report, note in _reports(train):
                # At random moments, so that some meet the server's own beat.
                await asyncio.sleep(chance.uniform(0, 0.3))
                began = time.perf_counter()
                await asyncio.gather(
                    stations[by][0].send(report),
                    *(page.shows(note, "sections") for _, page in (drivers[train], stations[other])),
                    departures[other].shows(note, "departures"),
                    *(page.shows(note, "line") for page in boards),
                )
                times.append(time.perf_counter() - began)
            await stations[_way(train)[-1]][0].send(f"{train} undan")
        yield "a report shows on the others, p95", f"{1000 * quantiles(times, n=20)[-1]:.0f} ms", "< 200 ms"
        yield "the server's peak memory", f"{peak_megabytes(pid):.0f} MB", "< 150 MB"
        yield "a dispatcher's first page", f"{await _first_page(stations[_STATIONS[5]][0]) / 1000:.0f} kB", "< 100 kB"
