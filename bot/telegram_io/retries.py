"""How long to wait before trying Telegram again."""

import asyncio
import logging
import warnings
from collections.abc import Awaitable, Callable
from datetime import timedelta
from itertools import count
from typing import TypeVar

from telegram.error import Conflict, InvalidToken, RetryAfter, TelegramError
from telegram.warnings import PTBDeprecationWarning

log = logging.getLogger(__name__)
T = TypeVar("T")

# `retry_after` is changing type; both are handled below.
warnings.filterwarnings("ignore", ".*retry_after.*", PTBDeprecationWarning)


def pause_after(error: Exception, attempt: int) -> float:
    if isinstance(error, RetryAfter):
        wait = error.retry_after
        return wait.total_seconds() if isinstance(wait, timedelta) else wait
    return float(min(0.25 * 2 ** min(attempt, 10), 15))


async def persistently(call: Callable[[], Awaitable[T]]) -> T:
    """For calls that the bot cannot do without. Only a rejected token ends the trying."""
    attempts = count()
    while True:
        try:
            return await call()
        except InvalidToken:
            raise
        except TelegramError as error:
            pause = pause_after(error, next(attempts))
            cause = "another instance uses this token" if isinstance(error, Conflict) else error
            log.warning("Telegram did not answer as it should (%s); trying again in %.1f s", cause, pause)
            await asyncio.sleep(pause)
