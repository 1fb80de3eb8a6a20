"""Sends what has been committed: in order within a chat, chats side by side, at least once."""

import asyncio
import logging
import sqlite3
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Final

from telegram import Bot
from telegram.error import BadRequest, ChatMigrated, Forbidden, InvalidToken, RetryAfter, TelegramError
from telegram.request import BaseRequest

from bot.errors import log_fault
from bot.telegram_io.gate import SENDERS, Gate
from bot.telegram_io.messages import Message, as_parameters, post_notices
from bot.telegram_io.retries import pause_after
from handlers.conversation import Conversation
from handlers.documents.render import render
from handlers.replies.reply import Notice
from knowledge.operations import mailboxes
from knowledge.operations.mailboxes import Letter
from knowledge.operations.sessions import move_chat

log = logging.getLogger(__name__)

_REPEAT: Final = "Upprepning: den här ordern kan redan ha kommit fram.\n"
_NOT_DRAWN: Final = "Filen gick inte att ta fram. Försök igen, eller fråga om en kortare sträcka."
# A chat with this many unsent replies gets no more until they are out.
_BACKLOG: Final = 10

Call = Callable[[], Awaitable[object]]


@dataclass(frozen=True)
class _Done:
    letter: Letter
    message: Message
    chat_id: int
    arrived: bool


class Outbox:
    def __init__(self, bot: Bot, texts: BaseRequest, conversation: Conversation, per_second: float) -> None:
        self._bot = bot
        self._text_bot = Bot(bot.token, bot.base_url.removesuffix(bot.token), request=texts, get_updates_request=texts)
        self._conversation = conversation
        self._db = conversation.db
        self._gate = Gate(per_second)
        self._queries = asyncio.Semaphore(SENDERS // 2)
        self._drawing = asyncio.Lock()
        self._striking = asyncio.Lock()
        self._tasks: asyncio.TaskGroup | None = None
        self._chats: dict[int, list[Letter]] = {}
        self._done: list[_Done] = []
        self._in_flight = 0
        self._closed = False

    async def start(self, tasks: asyncio.TaskGroup) -> None:
        self._tasks = tasks
        async with self._db.transaction():
            unsent = await mailboxes.unsent(self._db)
        self.add(unsent)

    async def close(self) -> None:
        """Lets what is on the wire finish and be struck off. The rest waits for the next start."""
        self._closed = True
        while self._in_flight:  # noqa: ASYNC110 (once, at shutdown)
            await asyncio.sleep(0.02)

    def is_behind(self, chat_id: int) -> bool:
        return self._gate.is_limited and len(self._chats.get(chat_id, ())) >= _BACKLOG

    def add(self, letters: Iterable[Letter], calls: Iterable[Call] = ()) -> None:
        if self._tasks is None:
            return
        for call in calls:
            self._tasks.create_task(self._try_once(call))
        for letter in letters:
            if letter.chat_id not in self._chats:
                self._chats[letter.chat_id] = []
                self._tasks.create_task(self._serve_chat(letter.chat_id))
            queue = self._chats[letter.chat_id]
            # A notice passes reference answers. One's own replies keep their order.
            after = (
                max((index + 1 for index, other in enumerate(queue) if other.urgency), default=0)
                if letter.urgency > 1
                else len(queue)
            )
            queue.insert(after, letter)
            if letter.urgency:
                self._gate.urgent.add(letter.chat_id)

    async def _try_once(self, call: Call) -> None:
        # "Query is too old" and the like are harmless.
        with suppress(TelegramError):
            async with self._queries:
                await call()

    async def _serve_chat(self, chat_id: int) -> None:
        queue = self._chats[chat_id]
        while queue:
            await self._deliver(queue.pop(0))
            if not any(letter.urgency for letter in queue):
                self._gate.urgent.discard(chat_id)
            if gap := self._gate.chat_gap(chat_id):
                await asyncio.sleep(gap)
        del self._chats[chat_id]

    async def _consequences(self, done: _Done) -> list[Notice]:
        message = done.message
        if done.chat_id != done.letter.chat_id:
            await move_chat(self._db, str(done.letter.chat_id), str(done.chat_id))
        if message.delivery_id:
            return await self._conversation.order_arrived(message.delivery_id, arrived=done.arrived)
        if message.sender_id and not done.arrived:
            return [Notice(message.sender_id, "", f"INTE LEVERERAT till {message.recipient}:\n{message.text[:500]}")]
        return []

    async def _strike_off(self, done: _Done) -> None:
        """Whoever gets the database first does it for every finished letter, so that they share a commit."""
        self._done.append(done)
        async with self._striking:
            finished, self._done = self._done, []
            if not finished:
                return
            try:
                async with self._db.transaction():
                    await mailboxes.remove(self._db, (each.letter.id for each in finished))
                    letters = await post_notices(
                        self._db, [n for each in finished for n in await self._consequences(each)]
                    )
            except sqlite3.OperationalError as error:
                log.error("Sent messages could not be struck off (%s); that is tried again with the next", error)
                self._done += finished
                return
        self.add(letters)

    async def _drawn(self, message: Message) -> tuple[Message, bytes | None]:
        if message.document is None:
            return message, None
        try:
            async with self._drawing:
                return message, await asyncio.to_thread(render, message.document)
        except Exception as error:
            log_fault("A document could not be drawn", error)
            return Message(text=_NOT_DRAWN, thread_id=message.thread_id), None

    async def _deliver(self, letter: Letter) -> None:
        message, content = await self._drawn(Message.model_validate_json(letter.payload))
        done, repeat = _Done(letter, message, letter.chat_id, arrived=False), letter.tried
        for attempt in count():
            flying = False
            try:
                async with self._gate.turn(letter.chat_id):
                    if self._closed:
                        await asyncio.Future()
                    flying, self._in_flight = True, self._in_flight + 1
                    if message.is_order and not attempt:
                        await self._mark_tried(letter)
                    outcome = await self._attempt(
                        done.chat_id, message, content, _REPEAT * (repeat and message.is_order)
                    )
                    # The turn is held until this is done, so that a crash repeats no more than there are turns.
                    if isinstance(outcome, bool):
                        await self._strike_off(replace(done, arrived=outcome))
                        return
            finally:
                self._in_flight -= flying
            if isinstance(outcome, ChatMigrated):
                done = replace(done, chat_id=outcome.new_chat_id)
            elif isinstance(outcome, BadRequest):
                # Only a forum's topics take a thread id, and a topic may be gone.
                message.thread_id = None
            else:
                # After a time-out or a server error the message may have arrived.
                repeat = repeat or not isinstance(outcome, RetryAfter)
                log.warning("Message %s is tried again: %s", letter.id, type(outcome).__name__)
                await asyncio.sleep(pause_after(outcome, attempt))

    async def _mark_tried(self, letter: Letter) -> None:
        with suppress(sqlite3.OperationalError):
            async with self._db.transaction():
                await mailboxes.mark_tried(self._db, letter.id)

    async def _attempt(
        self, chat_id: int, message: Message, content: bytes | None, prefix: str
    ) -> bool | TelegramError:
        """Whether it arrived, or the error that is worth another try."""
        try:
            await self._send(chat_id, message, content, prefix)
        except InvalidToken:
            raise
        except (Forbidden, BadRequest) as error:
            if isinstance(error, BadRequest) and message.thread_id is not None:
                return error
            log.warning("A message was not delivered: %s", error)
            return False
        except TelegramError as error:
            return error
        return True

    async def _send(self, chat_id: int, message: Message, content: bytes | None, prefix: str) -> None:
        document = message.document
        if document is None or content is None:
            # Raw, since building the library's objects for the answer costs as much as handling the question.
            await self._text_bot.do_api_request("sendMessage", as_parameters(chat_id, message, prefix))
            return
        options: dict[str, Any] = {"filename": document.filename, "message_thread_id": message.thread_id}
        await (self._bot.send_photo if document.format == "png" else self._bot.send_document)(
            chat_id, content, **options
        )
