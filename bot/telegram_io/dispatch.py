"""Works through the inbox. An update's effects, its replies and its "done" are one transaction."""

import asyncio
import gc
import json
import logging
import sqlite3
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from typing import Final

from telegram import Bot, BotCommand
from telegram.error import TelegramError

from bot.app import open_conversation
from bot.errors import log_fault
from bot.settings import Settings
from bot.telegram_io.inline import articles
from bot.telegram_io.intake import Intake
from bot.telegram_io.messages import post_notices, post_reply, read_button
from bot.telegram_io.outbox import Call, Outbox
from bot.telegram_io.text_request import TextRequest
from bot.telegram_io.updates import REALM, Incoming, Json, Kind, menu_name, read_update
from handlers.catalogue import catalogue
from handlers.catalogue.desk import Options
from handlers.conversation import FAILED, Conversation
from handlers.dialogue.uploads import Upload, read_upload, refusal_by_size
from handlers.language.tokens import tidy
from handlers.replies.reply import Reply, Speaker, Status
from knowledge.operations import mailboxes
from knowledge.operations.database import is_storage_fault
from knowledge.operations.mailboxes import Letter
from knowledge.operations.sessions import move_chat

log = logging.getLogger(__name__)

# Handling takes about a millisecond and a commit longer, so one commit serves a batch.
_BATCH: Final = 25
_TICK_SECONDS: Final = 1
_PRUNE_SECONDS: Final = 3600
_ONLY_TEXT: Final = Reply(
    Status.REFUSED, "Jag läser bara text och kalkylark. Skriv din fråga, eller ”hjälp”.", choices=("hjälp",)
)
_DEAD_BUTTON: Final = Reply(Status.REFUSED, "Knappen gäller inte längre. Skriv frågan i stället.")
_NO_FILE: Final = Reply(Status.REFUSED, "Jag kunde inte hämta filen, och inget har ändrats. Skicka den igen.")


@dataclass
class _Results:
    letters: list[Letter] = field(default_factory=list)
    # Answers to queries expire within minutes, so they are not stored.
    calls: list[Call] = field(default_factory=list)


class Dispatcher:
    def __init__(self, conversation: Conversation, outbox: Outbox, intake: Intake, admins: Collection[int]) -> None:
        self._conversation = conversation
        self._db = conversation.db
        self._outbox = outbox
        self._intake = intake
        self._bot = intake.bot
        self._admins = admins
        # Users whose updates wait: for a file of theirs to be read, or for their chat to catch up.
        self._reading: dict[int, asyncio.Task[Upload]] = {}
        self._behind: dict[int, int] = {}
        self._remind_at = self._prune_at = 0.0

    async def run(self) -> None:
        while True:
            self._intake.arrived.clear()
            try:
                more = await self._handle_batch()
                self._intake.handled_at = time.time()
            except sqlite3.OperationalError as error:
                log.error("Updates could not be handled (%s); they stay in the inbox", error)
                more = False
            if not more:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._intake.arrived.wait(), _TICK_SECONDS)

    def _held(self) -> set[int]:
        self._behind = {user: chat for user, chat in self._behind.items() if self._outbox.is_behind(chat)}
        return {*self._behind, *(user for user, task in self._reading.items() if not task.done())}

    async def _handle_batch(self) -> bool:
        results, handled, held = _Results(), [], self._held()
        async with self._db.transaction():
            batch = await mailboxes.waiting(self._db, _BATCH, held)
            for inbox_id, user_id, payload in batch:
                if user_id not in held and await self._handle(json.loads(payload), results):
                    handled.append(inbox_id)
                else:
                    held.add(user_id)
                # Sending goes on meanwhile.
                await asyncio.sleep(0)
            await mailboxes.mark_handled(self._db, handled)
            await self._chores(results)
        self._outbox.add(results.letters, results.calls)
        return bool(batch)

    async def _chores(self, results: _Results) -> None:
        now = time.monotonic()
        if now >= self._remind_at:
            results.letters += await post_notices(self._db, await self._conversation.reminders(REALM))
            self._remind_at = now + _TICK_SECONDS / 2
        if now >= self._prune_at:
            await mailboxes.prune_inbox(self._db)
            self._prune_at = now + _PRUNE_SECONDS

    def _must_wait(self, incoming: Incoming) -> bool:
        """A flooding user's updates stay in the inbox, where they are safe and in nobody's way."""
        if incoming.kind is not Kind.INLINE and self._outbox.is_behind(incoming.chat_id):
            self._behind[incoming.user_id] = incoming.chat_id
            return True
        if incoming.document and incoming.user_id not in self._reading:
            self._reading[incoming.user_id] = asyncio.create_task(self._read_file(incoming, incoming.document))
            self._reading[incoming.user_id].add_done_callback(lambda _: self._intake.arrived.set())
            return True
        return False

    async def _handle(self, update: Json, results: _Results) -> bool:
        try:
            if moved := update.get("message", {}).get("migrate_to_chat_id"):
                await move_chat(self._db, str(update["message"]["chat"]["id"]), str(moved))
            incoming = read_update(update, self._bot.id, self._bot.username)
        except (KeyError, TypeError, AttributeError, ValueError):
            log.warning("Update %s has an unexpected shape and is passed over", update["update_id"])
            return True
        if incoming is None:
            return True
        if self._must_wait(incoming):
            return False
        if incoming.kind is Kind.BUTTON:
            results.calls.append(partial(self._bot.answer_callback_query, incoming.query_id))
        try:
            reply = await self._reply(incoming, results)
        except Exception as error:
            if is_storage_fault(error):
                raise
            # Marked done all the same, or it would fail again at every start.
            log_fault(f"Update {update['update_id']} could not be handled", error)
            reply = None if incoming.kind is Kind.INLINE else FAILED
        if reply:
            results.letters += await post_reply(self._db, reply, incoming)
        return True

    def _speaker(self, incoming: Incoming) -> Speaker:
        name = " ".join(tidy(incoming.name).split())[:60] or str(incoming.user_id)
        return Speaker(str(incoming.user_id), str(incoming.chat_id), name, incoming.user_id in self._admins, REALM)

    async def _read_file(self, incoming: Incoming, document: Json) -> Upload:
        speaker = self._speaker(incoming)
        if refusal := refusal_by_size(speaker, incoming.text, document.get("file_size", 0)):
            return refusal
        try:
            data = bytes(await (await self._bot.get_file(document["file_id"])).download_as_bytearray())
        except TelegramError:
            return _NO_FILE
        name = document.get("file_name", "filen")
        return await asyncio.to_thread(read_upload, speaker, incoming.text, name, data, self._conversation.shelf)

    async def _reply(self, incoming: Incoming, results: _Results) -> Reply | None:
        speaker, conversation = self._speaker(incoming), self._conversation
        if incoming.kind is Kind.INLINE:
            found = await articles(conversation, speaker, incoming.text)
            results.calls.append(
                partial(self._bot.answer_inline_query, incoming.query_id, found, cache_time=0, is_personal=True)
            )
            return None
        if incoming.document:
            return await conversation.handle(speaker, "", upload=self._reading.pop(incoming.user_id).result())
        if incoming.kind is Kind.NOT_TEXT:
            return _ONLY_TEXT
        if incoming.kind is Kind.EDIT:
            return await conversation.look_up(speaker, incoming.text)
        if incoming.kind is Kind.MESSAGE:
            return await conversation.handle(speaker, incoming.text)
        if pressed := await read_button(self._db, incoming.text):
            return await conversation.handle(speaker, pressed[0], step=pressed[1], tapped=True)
        return _DEAD_BUTTON


async def _publish_menu(bot: Bot) -> None:
    commands = [
        BotCommand(menu_name(entry.name), entry.summary)
        for entry in catalogue().entries
        if not entry.summary.startswith("admin:")
    ]
    try:
        await bot.set_my_commands(commands)
    except TelegramError as error:
        log.warning("The command menu was not set: %s", error)


class _Stopped(Exception):
    pass


async def dispatch(settings: Settings, bot: Bot, intake: Intake, stopping: asyncio.Event) -> None:
    options = Options(settings.public, timedelta(seconds=settings.remind_seconds), bot.username)
    async with (
        open_conversation(settings.data, options, intake.db) as conversation,
        TextRequest(settings.api_url, settings.timeout_seconds) as texts,
    ):
        # What is loaded by now lives as long as the process, so the collector need not go through it again.
        catalogue()
        gc.freeze()
        outbox = Outbox(bot, texts, conversation, settings.send_rate)
        try:
            async with asyncio.TaskGroup() as tasks:
                await outbox.start(tasks)
                handling = tasks.create_task(Dispatcher(conversation, outbox, intake, settings.admins).run())
                tasks.create_task(_publish_menu(bot))
                await stopping.wait()
                handling.cancel()
                await outbox.close()
                raise _Stopped
        except* _Stopped:
            pass
