"""How long to wait before trying Telegram again."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from datetime import timedelta
from itertools import count
from typing import Final, TypeVar

from telegram.error import Conflict, RetryAfter

from bot.telegram_io.api import FAULTS, REFUSALS, NotFound, cause

log = logging.getLogger(__name__)
T = TypeVar("T")

_BRIEF_ATTEMPTS: Final = 4
_BRIEF_SECONDS: Final = 30


def pause_after(error: Exception, attempt: int) -> float:
    if isinstance(error, RetryAfter):
        asked = error.retry_after
        return asked.total_seconds() if isinstance(asked, timedelta) else asked
    return float(min(0.25 * 2 ** min(attempt, 10), 15))


async def persistently(call: Callable[[], Awaitable[T]]) -> T:
    """For calls that the bot cannot do without. Only a rejected token ends the trying."""
    attempts, was_missing = count(), False
    while True:
        try:
            return await call()
        except FAULTS as error:
            pause = pause_after(error, next(attempts))
            why = "another instance uses this token" if isinstance(error, Conflict) else cause(error)
            # A wrong address is said once, so that the line is not buried under copies of itself.
            if not (was_missing and isinstance(error, NotFound)):
                log.warning("Telegram did not answer as it should (%s); trying again in %.1f s", why, pause)
            was_missing = isinstance(error, NotFound)
            await asyncio.sleep(pause)


async def briefly(call: Callable[[], Awaitable[T]]) -> T:
    """For calls that a user waits for: a few tries, with half a minute of pauses at most."""
    waited = 0.0
    for attempt in range(_BRIEF_ATTEMPTS - 1):
        try:
            return await call()
        except FAULTS as error:
            waited += (pause := pause_after(error, attempt))
            if isinstance(error, (*REFUSALS, NotFound)) or waited > _BRIEF_SECONDS:
                raise
            await asyncio.sleep(pause)
    return await call()
