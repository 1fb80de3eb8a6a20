"""Polls the hall's clock, a Tellurian FastClock server, and hands what it says to the conversation."""

import asyncio
import logging
import sqlite3
import time
from datetime import UTC, datetime
from typing import Final

import aiohttp
from pydantic import BaseModel, Field, ValidationError, field_validator

from bot import certificates
from bot.process import Process
from bot.realm import REALM
from handlers.shift.hall import HallTime, follow_hall, lose_hall, resume_hall

log = logging.getLogger(__name__)

_POLL_SECONDS: Final = 2
_MOST_BYTES: Final = 100_000
# One lost answer is nothing to tell a whole hall about.
_MOST_MISSES: Final = 2
_WEEKDAYS: Final = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class _Answer(BaseModel):
    time: str = Field(pattern=r"^([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?$")
    speed: float = Field(ge=0, le=1000)
    is_running: bool = Field(alias="isRunning")
    is_paused: bool = Field(default=False, alias="isPaused")
    is_realtime: bool = Field(default=False, alias="isRealtime")
    is_completed: bool = Field(default=False, alias="isCompleted")
    weekday: str = ""
    message: str = ""

    @field_validator("weekday", "message", mode="before")
    @classmethod
    def _text(cls, value: object) -> str:
        return value if isinstance(value, str) else ""

    def hall_time(self) -> HallTime:
        hours, minutes = map(int, self.time.split(":")[:2])
        # The server may call a clock in real time completed, though it goes on.
        stands = self.is_paused or (self.is_completed and not self.is_realtime)
        return HallTime(
            minute=hours * 60 + minutes,
            factor=1 if self.is_realtime else self.speed,
            running=not stands and (self.is_realtime or (self.is_running and self.speed > 0)),
            is_real_time=self.is_realtime,
            weekday=_WEEKDAYS.index(day) if (day := self.weekday.lower()) in _WEEKDAYS else None,
            message=self.message,
        )


async def _ask(session: aiohttp.ClientSession, url: str) -> HallTime | str:
    """Or why there is none."""
    try:
        async with session.get(url) as response:
            if response.status != 200:
                return f"HTTP {response.status}"
            body = bytearray()
            while len(body) <= _MOST_BYTES and (chunk := await response.content.readany()):
                body += chunk
        return _Answer.model_validate_json(body.removeprefix(b"\xef\xbb\xbf")).hall_time()
    except ValidationError:
        return "its answer is not a clock's"
    except (aiohttp.ClientError, TimeoutError, ValueError) as error:
        return type(error).__name__


async def _poll(process: Process, session: aiohttp.ClientSession) -> None:
    db, misses = process.db, 0
    async with db.transaction():
        await resume_hall(db, datetime.now(UTC))
    while True:
        began, found = time.monotonic(), await _ask(session, process.settings.clock_url or "")
        heard_at, misses = datetime.now(UTC), misses + 1 if isinstance(found, str) else 0
        if misses == _MOST_MISSES:
            log.warning("The hall's clock does not answer (%s): check TKLBOT_CLOCK_URL", found)
        try:
            async with db.transaction():
                if isinstance(found, HallTime):
                    notices = await follow_hall(db, REALM, found, heard_at)
                else:
                    notices = await lose_hall(db, REALM, heard_at) if misses >= _MOST_MISSES else []
                letters = await process.post_notices(notices)
            process.send(letters)
        except sqlite3.OperationalError as error:
            log.error("The hall's time could not be stored (%s)", error)
        await asyncio.sleep(began + _POLL_SECONDS - time.monotonic())


async def follow(process: Process) -> None:
    """Never through a proxy: the clock is in the hall."""
    needs_tls = (process.settings.clock_url or "").startswith("https")
    connector = aiohttp.TCPConnector(ssl=certificates.trusted() if needs_tls else True)
    async with aiohttp.ClientSession(connector=connector, timeout=aiohttp.ClientTimeout(_POLL_SECONDS)) as session:
        await process.until_stopping(_poll(process, session))
