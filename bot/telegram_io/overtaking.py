"""Looks down a queue in the inbox for what may be an alarm or a stop call."""

import asyncio
import json
from contextlib import suppress
from typing import Final

from bot.telegram_io.parsing import ODD_SHAPE
from handlers.language.danger import may_be_emergency
from knowledge.operations import mailboxes
from knowledge.operations.database import Database
from knowledge.operations.mailboxes import Waiting

_AT_A_TIME: Final = 500


def _may_overtake(payload: str) -> bool:
    """Only the text is looked at, since no attempt has been counted yet. What a tap asks for is not in its update."""
    with suppress(*ODD_SHAPE):
        update = json.loads(payload)
        message = update.get("message") or {}
        return "callback_query" in update or may_be_emergency(message.get("text") or message.get("caption") or "")
    return False


class Overtaking:
    """Each update is looked at once while a queue lasts."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._seen = 0

    def queue_ended(self) -> None:
        self._seen = 0

    async def candidates(self) -> list[Waiting]:
        """Return the first of those not yet seen that may be emergencies."""
        while updates := await mailboxes.untried_after(self._db, self._seen, _AT_A_TIME):
            self._seen = updates[-1].id
            if found := [update for update in updates if _may_overtake(update.payload)]:
                return found
            await asyncio.sleep(0)
        return []
