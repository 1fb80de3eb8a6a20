"""How long to wait before trying Telegram again."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from itertools import count
from typing import TypeVar

from bot.telegram_io.api import ApiError, NotFound, RetryAfter

log = logging.getLogger(__name__)
T = TypeVar("T")


def pause_after(error: Exception, attempt: int) -> float:
    return error.seconds if isinstance(error, RetryAfter) else float(min(0.25 * 2 ** min(attempt, 10), 15))


async def persistently(call: Callable[[], Awaitable[T]]) -> T:
    """For calls that the bot cannot do without. Only a rejected token ends the trying."""
    attempts, was_missing = count(), False
    while True:
        try:
            return await call()
        except ApiError as error:
            pause = pause_after(error, next(attempts))
            # A wrong address is said once, so that the line is not buried under copies of itself.
            if not (was_missing and isinstance(error, NotFound)):
                log.warning("Telegram did not answer as it should (%s); trying again in %.1f s", error, pause)
            was_missing = isinstance(error, NotFound)
            await asyncio.sleep(pause)
