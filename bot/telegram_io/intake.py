"""Polling. The library's own confirms updates before they are safe, so this one commits first."""

import asyncio
import json
import logging
import sqlite3
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from telegram import Bot

from bot.telegram_io.retries import persistently
from knowledge.operations import mailboxes
from knowledge.operations.database import Database

log = logging.getLogger(__name__)

_WAIT_SECONDS: Final = 25
_KINDS: Final = ["message", "edited_message", "callback_query", "inline_query"]

warnings.filterwarnings("ignore", ".*instead of 'Bot.do_api_request.*")


async def _fetch(bot: Bot, offset: int | None) -> list[dict[str, Any]]:
    # Raw, so that one update which the library cannot parse does not block all the others.
    parameters = {"offset": offset, "timeout": _WAIT_SECONDS, "allowed_updates": _KINDS}
    updates: list[dict[str, Any]] = await bot.do_api_request("getUpdates", parameters, read_timeout=_WAIT_SECONDS + 10)
    return updates


async def poll(bot: Bot, db: Database, wake: Callable[[], None]) -> None:
    await persistently(bot.delete_webhook)
    offset = None
    while True:
        updates = await persistently(partial(_fetch, bot, offset))
        if not updates:
            # All is confirmed. After an idle week ids start anew, maybe below the old offset.
            offset = None
            await asyncio.sleep(0.01)
            continue
        try:
            async with db.transaction():
                await mailboxes.receive(db, [(update["update_id"], json.dumps(update)) for update in updates])
        except sqlite3.OperationalError as error:
            log.error("Updates could not be stored (%s); they stay with Telegram", error)
            await asyncio.sleep(2)
            continue
        offset = updates[-1]["update_id"] + 1
        wake()
