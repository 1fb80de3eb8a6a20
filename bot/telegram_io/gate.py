"""Telegram's sending limits, with dangers first and then the urgent."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Final

# Enough to fill the limit when Telegram is half a second away. More only means more repeats after a crash.
SENDERS: Final = 16
# A crash repeats what is in flight, so beyond these few, sends start a moment apart. Only a far API then gets more.
_AT_ONCE: Final = 3
_APART: Final = 0.004
# A little under the limits, since requests do not arrive as evenly as they leave.
_MARGIN: Final = 1.03
_PRIVATE_GAP: Final = 1.0
_GROUP_GAP: Final = 60 / 20


class Gate:
    def __init__(self, per_second: float) -> None:
        self._gap = _MARGIN / per_second if per_second else 0.0
        self._next = self._last = 0.0
        self._free = SENDERS
        self._waiting: dict[int, asyncio.Future[None]] = {}
        self._dangers: dict[int, asyncio.Future[None]] = {}
        # Chats that go first. Looked at anew each time, since an order may join a chat that is already waiting.
        self.urgent: set[int] = set()
        self._timer: asyncio.TimerHandle | None = None

    @property
    def is_limited(self) -> bool:
        return bool(self._gap)

    def chat_gap(self, chat_id: int) -> float:
        """Groups have negative ids."""
        return _MARGIN * (_GROUP_GAP if chat_id < 0 else _PRIVATE_GAP) if self.is_limited else 0

    def _admit(self) -> None:
        if self._timer:
            self._timer.cancel()
        # A danger needs no free sender, since all of them may be busy with large files.
        while self._dangers or (self._waiting and self._free > 0):
            now, is_calm = time.monotonic(), SENDERS - self._free < _AT_ONCE
            due = self._next if is_calm or self._dangers else max(self._next, self._last + _APART)
            if now < due:
                self._timer = asyncio.get_running_loop().call_later(due - now, self._admit)
                return
            waiting = self._dangers or self._waiting
            first = (chat_id for chat_id in waiting if chat_id in self.urgent) if self.urgent else iter(())
            turn = waiting.pop(next(first, next(iter(waiting))))
            if not turn.done():
                turn.set_result(None)
                self._free, self._last = self._free - 1, now
                # A late timer is made up for, but never by a burst.
                self._next = max(self._next, now - self._gap / 4) + self._gap

    @asynccontextmanager
    async def turn(self, chat_id: int, *, is_danger: bool = False) -> AsyncIterator[None]:
        """A chat waits for one turn at a time, and for one more with a danger."""
        turn: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        (self._dangers if is_danger else self._waiting)[chat_id] = turn
        self._admit()
        try:
            await turn
            yield
        finally:
            self._free += turn.done() and not turn.cancelled()
            self._admit()
