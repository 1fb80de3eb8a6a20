"""Taking updates in. They are committed before they are confirmed."""

import asyncio
import json
import logging
import sqlite3
import time
from functools import partial
from typing import Any, Final

from bot.telegram_io.api import Api, Json
from bot.telegram_io.retries import persistently
from knowledge.operations import mailboxes
from knowledge.operations.database import Database

log = logging.getLogger(__name__)

KINDS: Final = ["message", "edited_message", "callback_query", "inline_query"]
_WAIT_SECONDS: Final = 25


def _sender(update: dict[str, Any]) -> int:
    senders = (part.get("from") for part in update.values() if isinstance(part, dict))
    return next((s["id"] for s in senders if isinstance(s, dict) and isinstance(s.get("id"), int)), 0)


class Intake:
    def __init__(self, api: Api, me: Json, db: Database) -> None:
        self.api = api
        self.bot_id: int = me["id"]
        self.username: str = me["username"]
        self.db = db
        self.started = asyncio.Event()
        # There may be something for the dispatcher to do.
        self.work = asyncio.Event()
        # For the health check: when updates could last be taken in, and when the inbox was last worked through.
        self.alive_at = self.handled_at = time.time()
        # And since when each letter that is under way has been tried in vain.
        self.trying_since: dict[int, float] = {}

    @property
    def healthy_at(self) -> float:
        return min(self.alive_at, self.handled_at, *self.trying_since.values())

    async def store(self, updates: list[dict[str, Any]]) -> bool:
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

    async def _fetch(self, offset: int | None, wait: int) -> list[dict[str, Any]]:
        parameters = {"offset": offset, "timeout": wait, "allowed_updates": KINDS}
        try:
            updates: list[dict[str, Any]] = await self.api.call("getUpdates", parameters, waits=wait)
        finally:
            self.started.set()
        return updates

    async def poll(self) -> None:
        await persistently(partial(self.api.call, "deleteWebhook"))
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
