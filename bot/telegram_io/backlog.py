"""Puts a webhook's backlog in order. Telegram keeps the order only within a chat, so an `in` can pass its `ut`."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Final

from bot.telegram_io.api import FAULTS
from bot.telegram_io.intake import Intake
from bot.telegram_io.parsing import parse_update, sent_at
from knowledge.operations import mailboxes

log = logging.getLogger(__name__)

_LATE_SECONDS: Final = 5
_QUIET_SECONDS: Final = 1
# Nothing is held longer, since a warning may be among it.
_LONGEST_SECONDS: Final = 10


def _date(payload: str) -> int | None:
    update = parse_update(payload)
    message = update and (update.message or update.edited_message)
    return sent_at(message) if message else None


async def _in_sent_order(updates: Iterable[tuple[int, str]]) -> list[int]:
    """Sorts update ids by date. A tap has none, and stays after the update before it."""
    dated, date = [], 0
    for update_id, payload in sorted(updates):
        date = _date(payload) or date
        dated.append((date, update_id))
        await asyncio.sleep(0)
    return [update_id for _, update_id in sorted(dated)]


class Backlog:
    """Holds the inbox from the start, and from each sign of an outage, until Telegram has no more waiting."""

    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._begun = asyncio.Event()
        self._last_id: int | None = None
        self.expect()

    def expect(self) -> None:
        self._expected_at = time.monotonic()
        self._intake.is_in_order = False
        self._begun.set()

    def note(self, update_id: int, payload: str) -> None:
        """Call it before the update is stored. One that is old, or that has passed another, begins a backlog."""
        has_passed = self._last_id is not None and update_id > self._last_id + 1
        if has_passed or time.time() - (_date(payload) or time.time()) > _LATE_SECONDS:
            self.expect()
        self._last_id = max(update_id, self._last_id or 0)

    async def _drained(self) -> None:
        while True:
            await asyncio.sleep(_QUIET_SECONDS)
            with suppress(*FAULTS):
                is_pending = (await self._intake.bot.get_webhook_info()).pending_update_count
                if not is_pending and time.monotonic() - self._expected_at >= _QUIET_SECONDS:
                    return

    async def run(self) -> None:
        db = self._intake.db
        while True:
            await self._begun.wait()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._drained(), _LONGEST_SECONDS)
            try:
                async with db.transaction():
                    await mailboxes.move_last(db, await _in_sent_order(await mailboxes.not_begun(db)))
            except sqlite3.OperationalError as error:
                log.error("The backlog could not be put in order (%s)", error)
            self._begun.clear()
            self._intake.is_in_order = True
            self._intake.work.set()
