"""Handles the inbox. An update's effects, its replies and its "done" are one transaction."""

import asyncio
import json
import logging
import sqlite3
import time
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Final

from telegram import Bot, InlineQueryResultArticle, InputTextMessageContent

from bot.telegram_io.messages import as_messages, headline, read_button, split_text
from bot.telegram_io.outbox import Outbox
from bot.telegram_io.updates import Incoming, Json, Kind, read_update
from handlers.conversation import FAILED, Conversation
from handlers.language.tokens import tidy
from handlers.reply import Reply, Speaker, Status
from knowledge.operations import mailboxes
from knowledge.operations.mailboxes import Letter
from knowledge.operations.sessions import move_chat

log = logging.getLogger(__name__)

# Handling takes about a millisecond and a commit far longer, so one commit serves a batch.
_BATCH: Final = 25
_PRUNE_SECONDS: Final = 3600
_INLINE_RESULTS: Final = 8
_ONLY_TEXT: Final = Reply(Status.REFUSED, "Jag läser bara text. Skriv din fråga, eller ”hjälp”.", choices=("hjälp",))
_DEAD_BUTTON: Final = Reply(Status.REFUSED, "Knappen gäller inte längre. Skriv frågan i stället.")


@dataclass
class _Results:
    letters: list[Letter] = field(default_factory=list)
    # Answers to queries expire within minutes, so they are not stored.
    calls: list[Callable[[], Awaitable[object]]] = field(default_factory=list)


class Dispatcher:
    def __init__(self, conversation: Conversation, outbox: Outbox, bot: Bot, admins: Collection[int]) -> None:
        self._conversation = conversation
        self._db = conversation.db
        self._outbox = outbox
        self._bot = bot
        self._admins = admins
        self._arrived = asyncio.Event()
        self._prune_at = 0.0

    def wake(self) -> None:
        self._arrived.set()

    async def run(self) -> None:
        while True:
            self._arrived.clear()
            try:
                handled = await self._handle_batch()
            except sqlite3.OperationalError as error:
                log.error("Updates could not be handled (%s); they stay in the inbox", error)
                await asyncio.sleep(2)
                continue
            if handled < _BATCH:
                await self._arrived.wait()

    async def _handle_batch(self) -> int:
        results = _Results()
        async with self._db.transaction():
            batch = await mailboxes.waiting(self._db, _BATCH)
            for _, payload in batch:
                await self._handle(json.loads(payload), results)
            await mailboxes.mark_handled(self._db, (inbox_id for inbox_id, _ in batch))
            if time.monotonic() >= self._prune_at:
                await mailboxes.prune_inbox(self._db)
                self._prune_at = time.monotonic() + _PRUNE_SECONDS
        self._outbox.add(results.letters, results.calls)
        return len(batch)

    async def _handle(self, update: Json, results: _Results) -> None:
        try:
            if moved := update.get("message", {}).get("migrate_to_chat_id"):
                await move_chat(self._db, str(update["message"]["chat"]["id"]), str(moved))
            incoming = read_update(update, self._bot.id, self._bot.username)
        except (KeyError, TypeError, AttributeError):
            log.warning("Update %s has an unexpected shape and is passed over", update["update_id"])
            return
        if incoming is None:
            return
        if incoming.kind is Kind.BUTTON:
            results.calls.append(partial(self._bot.answer_callback_query, incoming.query_id))
        try:
            if incoming.kind is Kind.INLINE:
                articles = await self._articles(incoming)
                answer = partial(
                    self._bot.answer_inline_query, incoming.query_id, articles, cache_time=0, is_personal=True
                )
                results.calls.append(answer)
                return
            reply = await self._reply(incoming)
        except sqlite3.OperationalError:
            raise
        except Exception:
            # Marked done all the same, or it would fail again at every start.
            log.exception("Update %s could not be handled", update["update_id"])
            if incoming.kind is Kind.INLINE:
                return
            reply = FAILED
        for message in await as_messages(self._db, reply, incoming.thread_id, incoming.message_id):
            payload = message.model_dump_json(exclude_defaults=True)
            results.letters.append(
                await mailboxes.post(self._db, incoming.chat_id, payload, is_order="order_number" in reply.data)
            )

    def _speaker(self, incoming: Incoming) -> Speaker:
        name = " ".join(tidy(incoming.name).split())
        return Speaker(str(incoming.user_id), str(incoming.chat_id), name, incoming.user_id in self._admins)

    async def _reply(self, incoming: Incoming) -> Reply:
        speaker = self._speaker(incoming)
        if incoming.kind is Kind.NOT_TEXT:
            return _ONLY_TEXT
        if incoming.kind is Kind.EDIT:
            return await self._conversation.look_up(speaker, incoming.text)
        if incoming.kind is Kind.MESSAGE:
            return await self._conversation.handle(speaker, incoming.text)
        if pressed := await read_button(self._db, incoming.text):
            return await self._conversation.handle(speaker, pressed[0], step=pressed[1], tapped=True)
        return _DEAD_BUTTON

    async def _articles(self, incoming: Incoming) -> list[InlineQueryResultArticle]:
        """The answer or, where the question is open, an answer to each way it could go on."""
        speaker = self._speaker(incoming)
        replies = [await self._conversation.look_up(speaker, incoming.text or "hjälp")]
        if not incoming.text or replies[0].status in (Status.ASK, Status.REFUSED):
            others = [await self._conversation.look_up(speaker, c) for c in replies[0].choices[:_INLINE_RESULTS]]
            replies = replies * bool(incoming.text) + [reply for reply in others if reply.sources]
        return [_article(index, reply) for index, reply in enumerate(replies)]


def _article(index: int, reply: Reply) -> InlineQueryResultArticle:
    """An inline result is one message, so a longer reply is cut, and says so."""
    ending = "\n".join(["\n… Svaret fortsätter. Fråga mig direkt för att se allt.", *reply.sources])
    parts = split_text(reply.text)
    text = parts[0] if len(parts) == 1 else split_text(reply.text, 3500)[0] + ending[:590]
    title, _, rest = text.partition("\n")
    content = InputTextMessageContent(text, entities=headline(text))
    return InlineQueryResultArticle(str(index), title[:100], content, description=" ".join(rest.split())[:120] or None)
