"""The real process and a stock echo bot, taking turns against the same fake Bot API."""

import asyncio
import os
import random
import re
import sys
import time
from asyncio.subprocess import DEVNULL, Process
from bisect import bisect_left
from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Final

from tools.benchmark.answers import REFERENCE, Rows
from tools.fake_api import TOKEN, FakeApi

_PRODUCT: Final = ("bot", "serve")
_ECHO: Final = ("tools.benchmark.echo_bot",)
_USERS: Final = 100
_KILLS: Final = 10


@dataclass
class _Running:
    api: FakeApi
    process: Process
    # From the start of the process to its answer to a message that was waiting.
    start_seconds: float

    def times(self) -> list[float]:
        return [call.at for call in self.api.calls if call.method == "sendMessage"]

    async def replies_a_second(self, count: int) -> float:
        before, began = self.api.replies, time.monotonic()
        for index in range(count):
            self.api.write(1 + index % _USERS, REFERENCE[(index + index // _USERS) % len(REFERENCE)])
        await self.api.until(lambda: self.api.replies >= before + count, 120)
        return count / (self.times()[-1] - began)


def peak_megabytes(pid: int) -> float:
    return megabytes(pid, "VmHWM")


def megabytes(pid: int, measure: str) -> float:
    found = re.search(rf"{measure}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text(encoding="utf-8"))
    return int(found[1]) / 1024 if found else float("nan")


@asynccontextmanager
async def _process(
    command: tuple[str, ...], folder: Path, api: FakeApi, rate: int = 0, **more: str
) -> AsyncIterator[Process]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("TKLBOT_")}
    settings = {"DATA": folder, "TOKEN": TOKEN, "API_URL": api.url, "SEND_RATE": rate, **more}
    env = inherited | {f"TKLBOT_{name}": str(value) for name, value in settings.items()}
    env |= {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
    # Both get compiled bytecode, as an installed program has.
    env |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", *command, env=env, stdout=DEVNULL, stderr=DEVNULL
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.terminate()
        await process.wait()


def serving(folder: Path, api: FakeApi, settings: dict[str, str]) -> AbstractAsyncContextManager[Process]:
    """`tklbot serve`, with no limits on sending. The settings are named without TKLBOT_."""
    return _process(_PRODUCT, folder, api, 0, **settings)


def fake(delay: float = 0) -> FakeApi:
    api = FakeApi(delay)
    # Ids that the data folder has not seen.
    api.next_id = time.time_ns() // 1000
    return api


@asynccontextmanager
async def _running(command: tuple[str, ...], folder: Path, delay: float = 0, rate: int = 0) -> AsyncIterator[_Running]:
    """Warm: it has answered each kind of question once."""
    async with fake(delay) as api:
        api.write(1, REFERENCE[0])
        began = time.monotonic()
        async with _process(command, folder, api, rate) as process:
            await api.until(lambda: api.replies)
            running = _Running(api, process, next(c.at for c in api.calls if c.method == "sendMessage") - began)
            await running.replies_a_second(len(REFERENCE))
            yield running


async def _on_loopback(command: tuple[str, ...], folder: Path) -> tuple[float, float]:
    async with _running(command, folder) as bot:
        return await bot.replies_a_second(2000), peak_megabytes(bot.process.pid)


async def _start(command: tuple[str, ...], folder: Path) -> float:
    async with _running(command, folder) as bot:
        return bot.start_seconds


async def _far_away(command: tuple[str, ...], folder: Path, count: int) -> float:
    async with _running(command, folder, delay=0.1) as bot:
        return await bot.replies_a_second(count)


async def _lost_and_repeated(folder: Path, seed: int) -> tuple[int, int]:
    """Each of 600 updates has a chat of its own, and each kill comes while a round of 60 is being answered."""
    chance, chats = random.Random(seed), range(1001, 1601)
    async with fake() as api:
        for turn in range(_KILLS):
            for chat in chats[turn::_KILLS]:
                api.write(chat, REFERENCE[chat // _KILLS % len(REFERENCE)])
            wanted = api.replies + chance.randrange(1, 50)
            async with _process(_PRODUCT, folder, api) as process:
                await api.until(partial(_has_sent, api, wanted))
                process.kill()
                await process.wait()
        async with _process(_PRODUCT, folder, api):
            with suppress(TimeoutError):
                await api.until(lambda: len({each["chat_id"] for each in api.sent()}) == len(chats))
            # Any repeats still to come.
            await asyncio.sleep(1)
        answered = {each["chat_id"] for each in api.sent()}
        return len(chats) - len(answered), api.replies - len(answered)


def _has_sent(api: FakeApi, count: int) -> bool:
    return api.replies >= count


def _compared(pair: Sequence[float], unit: str, digits: int = 0) -> str:
    ours, theirs = pair
    return f"{ours / theirs:.2f}× ({ours:.{digits}f} against {theirs:.{digits}f}{unit})"


async def against_echo(folder: Path) -> Rows:
    # Not counted: it builds books.db, and fills the caches of bytecode and of the disk.
    for command in (_PRODUCT, _ECHO):
        async with _running(command, folder):
            pass
    rounds = [[await _on_loopback(command, folder) for command in (_PRODUCT, _ECHO)] for _ in range(9)]
    rate, memory = ([median(each[who][what] for each in rounds) for who in (0, 1)] for what in (0, 1))
    yield "replies a second on loopback", _compared(rate, ""), "≥ 0.4×"
    far = [(await _far_away(_PRODUCT, folder, 600), await _far_away(_ECHO, folder, 40)) for _ in range(3)]
    yield "replies a second, API 100 ms away", _compared(list(map(median, zip(*far, strict=True))), "", 1), "≥ 10×"
    # A start is short, so it takes many to see past a shared machine's noise.
    starts = [(await _start(_PRODUCT, folder), await _start(_ECHO, folder)) for _ in range(25)]
    yield "start to first reply", _compared(list(map(median, zip(*starts, strict=True))), " s", 2), "≤ 4×"
    yield "peak memory", _compared(memory, " MB"), "≤ 2.3×"
    lost, repeated = zip(*[await _lost_and_repeated(folder, seed) for seed in range(3)], strict=True)
    yield "ten `kill -9` over 600 updates: replies lost, worst run", str(max(lost)), "0"
    yield "ten `kill -9` over 600 updates: replies sent twice", str(median(repeated)), "< 60"
    async with _running(_PRODUCT, folder, delay=0.1, rate=30) as bot:
        limited, times = await bot.replies_a_second(600), bot.times()
    busiest = max(bisect_left(times, at + 1) - index for index, at in enumerate(times))
    yield "with limits on: replies a second", f"{limited:.1f}", "near 30"
    yield "with limits on: most in any second", str(busiest), "≤ 30"
