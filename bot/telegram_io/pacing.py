"""Telegram's sending limits. The library's limiter has none for a private chat."""

import asyncio
import time
from typing import Final

_PRIVATE_GAP: Final = 1.0
_GROUP_GAP: Final = 60 / 20


class Pacer:
    def __init__(self, per_second: float) -> None:
        self._gap = 1 / per_second if per_second else 0.0
        self._next = 0.0

    async def turn(self) -> None:
        """Waits for a place among all the chats."""
        now = time.monotonic()
        mine = max(now, self._next)
        self._next = mine + self._gap
        if mine > now:
            await asyncio.sleep(mine - now)

    def chat_gap(self, chat_id: int) -> float:
        """Groups have negative ids."""
        return 0.0 if not self._gap else _GROUP_GAP if chat_id < 0 else _PRIVATE_GAP
