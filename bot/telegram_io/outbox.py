"""Sends what has been committed: in order within a chat, chats side by side, at least once."""

import asyncio
import logging
import sqlite3
from collections import deque
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from itertools import count
from typing import Final

from telegram import Bot, LinkPreviewOptions, ReplyParameters
from telegram.error import BadRequest, ChatMigrated, Forbidden, InvalidToken, RetryAfter, TelegramError

from bot.telegram_io.messages import Message, headline, keyboard
from bot.telegram_io.pacing import Pacer
from bot.telegram_io.retries import pause_after
from knowledge.operations import mailboxes
from knowledge.operations.database import Database
from knowledge.operations.mailboxes import Letter

log = logging.getLogger(__name__)

# More requests at once only slow the HTTP client down.
SENDERS: Final = 16
_REPEAT: Final = "Upprepning: den här ordern kan redan ha kommit fram.\n"
_NO_PREVIEW: Final = LinkPreviewOptions(is_disabled=True)

Call = Callable[[], Awaitable[object]]


class Outbox:
    def __init__(self, bot: Bot, db: Database, per_second: float) -> None:
        self._bot = bot
        self._db = db
        self._pacer = Pacer(per_second)
        self._slots = asyncio.Semaphore(SENDERS)
        self._arrivals: asyncio.Queue[Letter | Call] = asyncio.Queue()
        self._chats: dict[int, deque[Letter]] = {}
        self._finished: list[int] = []

    async def resume(self) -> None:
        async with self._db.transaction():
            self.add(await mailboxes.unsent(self._db))

    def add(self, letters: Iterable[Letter], calls: Iterable[Call] = ()) -> None:
        arrivals: list[Letter | Call] = [*calls, *letters]
        for arrival in arrivals:
            self._arrivals.put_nowait(arrival)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            while True:
                arrival = await self._arrivals.get()
                if not isinstance(arrival, Letter):
                    tasks.create_task(self._try_once(arrival))
                elif arrival.chat_id in self._chats:
                    self._chats[arrival.chat_id].append(arrival)
                else:
                    self._chats[arrival.chat_id] = deque([arrival])
                    tasks.create_task(self._serve_chat(arrival.chat_id))

    async def _try_once(self, call: Call) -> None:
        # "Query is too old" and the like are harmless.
        with suppress(TelegramError):
            async with self._slots:
                await call()

    async def _serve_chat(self, chat_id: int) -> None:
        queue = self._chats[chat_id]
        while queue:
            letter = queue.popleft()
            await self._deliver(letter)
            await self._forget(letter)
            await asyncio.sleep(self._pacer.chat_gap(chat_id))
        del self._chats[chat_id]

    async def _forget(self, letter: Letter) -> None:
        """Whoever gets the database first removes every finished letter, so that they share a commit."""
        self._finished.append(letter.id)
        try:
            async with self._db.transaction():
                finished, self._finished = self._finished, []
                await mailboxes.remove(self._db, finished)
        except sqlite3.OperationalError as error:
            log.error("Sent messages could not be struck off (%s); they are sent again at the next start", error)

    async def _deliver(self, letter: Letter) -> None:
        message = Message.model_validate_json(letter.payload)
        chat_id, repeat = letter.chat_id, letter.tried
        if letter.is_order:
            with suppress(sqlite3.OperationalError):
                async with self._db.transaction():
                    await mailboxes.mark_tried(self._db, letter.id)
        for attempt in count():
            await self._pacer.turn()
            try:
                async with self._slots:
                    await self._send(chat_id, message, _REPEAT if repeat and letter.is_order else "")
                return
            except ChatMigrated as error:
                chat_id = error.new_chat_id
            except (Forbidden, BadRequest) as error:
                if isinstance(error, Forbidden) or message.thread_id is None:
                    log.warning("Message %s to chat %s was not delivered: %s", letter.id, chat_id, error)
                    return
                # Only a forum's topics take a thread id, and a topic may be gone.
                message.thread_id = None
            except InvalidToken:
                raise
            except TelegramError as error:
                # After a time-out or a server error the message may have arrived.
                repeat = repeat or not isinstance(error, RetryAfter)
                log.warning("Message %s is tried again: %s", letter.id, error)
                await asyncio.sleep(pause_after(error, attempt))

    async def _send(self, chat_id: int, message: Message, prefix: str) -> None:
        text = prefix + message.text
        await self._bot.send_message(
            chat_id,
            text,
            entities=headline(text) if message.has_headline else None,
            reply_markup=keyboard(message.buttons),
            message_thread_id=message.thread_id,
            reply_parameters=ReplyParameters(message.reply_to, allow_sending_without_reply=True)
            if message.reply_to
            else None,
            link_preview_options=_NO_PREVIEW,
        )
