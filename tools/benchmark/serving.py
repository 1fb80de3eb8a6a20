"""The real process and a stock echo bot, taking turns against the same fake Bot API."""

import asyncio
import os
import re
import sys
import time
from bisect import bisect_left
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Final

from bot.app import open_conversation
from tools.benchmark.answers import REFERENCE, Rows
from tools.fake_api import TOKEN, FakeApi

_PRODUCT: Final = ("bot", "serve")
_ECHO: Final = ("tools.benchmark.echo_bot",)
_USERS: Final = 100


@dataclass
class _Running:
    api: FakeApi
    pid: int
    start_seconds: float

    def times(self) -> list[float]:
        return [call.at for call in self.api.calls if call.method == "sendMessage"]

    async def replies_a_second(self, count: int) -> float:
        before, began = self.api.replies, time.monotonic()
        for index in range(count):
            self.api.write(1 + index % _USERS, REFERENCE[(index + index // _USERS) % len(REFERENCE)])
        await self.api.until(lambda: self.api.replies >= before + count, 120)
        return count / (self.times()[-1] - began)

    def peak_megabytes(self) -> float:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.pid}/status").read_text(encoding="utf-8"))
        return int(found[1]) / 1024 if found else float("nan")


@asynccontextmanager
async def _running(command: tuple[str, ...], folder: Path, delay: float = 0, rate: int = 0) -> AsyncIterator[_Running]:
    async with FakeApi(delay) as api:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("TKLBOT_")}
        settings = {"DATA": folder, "TOKEN": TOKEN, "API_URL": api.url, "SEND_RATE": rate}
        env = inherited | {f"TKLBOT_{name}": str(value) for name, value in settings.items()}
        env |= {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
        # Ids that the data folder has not seen.
        api.next_id = time.time_ns() // 1000
        began = time.monotonic()
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-m", *command, env=env, stderr=asyncio.subprocess.DEVNULL
        )
        try:
            await api.until(lambda: api.sent(method="getUpdates"))
            running = _Running(api, process.pid, time.monotonic() - began)
            await running.replies_a_second(len(REFERENCE))
            yield running
        finally:
            process.terminate()
            await process.wait()


async def _on_loopback(command: tuple[str, ...], folder: Path) -> tuple[float, float, float]:
    async with _running(command, folder) as bot:
        return await bot.replies_a_second(2000), bot.start_seconds, bot.peak_megabytes()


def _compared(ours: float, theirs: float, unit: str, digits: int = 0) -> str:
    return f"{ours / theirs:.2f}× ({ours:.{digits}f} against {theirs:.{digits}f}{unit})"


async def against_echo(folder: Path) -> Rows:
    async with open_conversation(folder):
        pass
    rounds = [[await _on_loopback(command, folder) for command in (_PRODUCT, _ECHO)] for _ in range(5)]
    rate, start, memory = ([median(each[who][what] for each in rounds) for who in (0, 1)] for what in range(3))
    yield "replies a second on loopback", _compared(rate[0], rate[1], ""), "≥ 0.7×"
    async with _running(_PRODUCT, folder, delay=0.1) as bot:
        ours = await bot.replies_a_second(500)
    async with _running(_ECHO, folder, delay=0.1) as bot:
        theirs = await bot.replies_a_second(100)
    yield "replies a second, API 100 ms away", _compared(ours, theirs, "", 1), "≥ 5×"
    yield "start to first poll", _compared(start[0], start[1], " s", 2), "≤ 1.5×"
    yield "peak memory", _compared(memory[0], memory[1], " MB"), "≤ 2×"
    async with _running(_PRODUCT, folder, delay=0.1, rate=30) as bot:
        limited, times = await bot.replies_a_second(600), bot.times()
    busiest = max(bisect_left(times, at + 1) - index for index, at in enumerate(times))
    yield "with limits on: replies a second", f"{limited:.1f}", "near 30"
    yield "with limits on: most in any second", str(busiest), "≤ 30"
