"""Taking updates in. They are committed before they are confirmed."""

import asyncio
import json
import logging
import sqlite3
import time
import warnings
from functools import partial
from typing import Final

from telegram import Bot, Update
from telegram.error import Conflict

from bot.telegram_io.parsing import Json
from bot.telegram_io.retries import persistently
from knowledge.operations import mailboxes
from knowledge.operations.database import Database

log = logging.getLogger(__name__)

KINDS: Final = [Update.MESSAGE, Update.EDITED_MESSAGE, Update.CALLBACK_QUERY, Update.INLINE_QUERY]
_WAIT_SECONDS: Final = 25

# The inbox keeps each update as it came. `get_updates` would fail on a whole batch, for ever, for one odd update.
warnings.filterwarnings("ignore", "Please use 'Bot.getUpdates'")


def _sender(update: Json) -> int:
    senders = (part.get("from") for part in update.values() if isinstance(part, dict))
    return next((s["id"] for s in senders if isinstance(s, dict) and isinstance(s.get("id"), int)), 0)


class Intake:
    def __init__(self, bot: Bot, db: Database) -> None:
        self.bot = bot
        self.db = db
        self.started = asyncio.Event()
        # There may be something for the dispatcher to do.
        self.work = asyncio.Event()
        # False while a webhook's backlog is coming in, during which nothing is handled.
        self.is_in_order = True
        # For the health check: when updates could last be taken in, and when the inbox was last worked through.
        self.alive_at = self.handled_at = time.time()
        # And since when each letter that is under way has been tried in vain.
        self.trying_since: dict[int, float] = {}

    @property
    def healthy_at(self) -> float:
        return min(self.alive_at, self.handled_at, *self.trying_since.values())

    async def store(self, updates: list[Json]) -> bool:
        """When this fails the updates must not be confirmed, so that Telegram keeps them."""
        try:
            async with self.db.transaction():
                await mailboxes.receive(self.db, [(u["update_id"], _sender(u), json.dumps(u)) for u in updates])
        except sqlite3.OperationalError as error:
            log.error("Updates could not be stored (%s); they stay with Telegram", error)
            return False
        self.alive_at = time.time()
        self.work.set()
        return True

    async def _fetch(self, offset: int | None, wait: int) -> list[Json]:
        parameters = {"offset": offset, "timeout": wait, "allowed_updates": KINDS}
        patience = wait + (self.bot.request.read_timeout or 0)
        try:
            updates: list[Json] = await self.bot.do_api_request("getUpdates", parameters, read_timeout=patience)
        except Conflict as error:
            if "webhook" in error.message.lower():
                log.warning("A webhook was set elsewhere for this token, and is deleted. Stop the other instance.")
                await self.bot.delete_webhook()
            raise
        finally:
            self.started.set()
        return updates

    async def poll(self) -> None:
        await persistently(self.bot.delete_webhook)
        offset = None
        while True:
            updates = await persistently(partial(self._fetch, offset, _WAIT_SECONDS * self.started.is_set()))
            if not updates:
                # All is confirmed. After an idle week ids start anew, maybe below the old offset.
                offset, self.alive_at = None, time.time()
                await asyncio.sleep(0.01)
            elif await self.store(updates):
                offset = updates[-1]["update_id"] + 1
            else:
                await asyncio.sleep(1)
