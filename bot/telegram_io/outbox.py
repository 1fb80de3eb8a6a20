"""Sends what has been committed: dangers at once, the rest in order within a chat, and all of it at least once."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Final

from telegram.error import BadRequest, ChatMigrated, RetryAfter, TelegramError

from bot.easel import NotDrawnError, draw
from bot.errors import log_fault
from bot.process import Process
from bot.telegram_io.api import FAULTS, REFUSALS, cause
from bot.telegram_io.chat_queue import ChatQueue
from bot.telegram_io.gate import SENDERS, Gate
from bot.telegram_io.intake import Intake
from bot.telegram_io.messages import Message
from bot.telegram_io.parsing import ODD_SHAPE
from bot.telegram_io.retries import pause_after
from bot.telegram_io.sending import send
from bot.telegram_io.sent_log import SentLog
from bot.telegram_io.taps import StrayTaps
from handlers.conversation import Conversation
from handlers.replies.reply import Notice
from knowledge.operations import mailboxes
from knowledge.operations.mailboxes import Letter
from knowledge.operations.sessions import move_chat

log = logging.getLogger(__name__)

_REPEAT: Final = "Upprepning: den här ordern kan redan ha kommit fram.\n"
_OVERTAKEN: Final = "FÖRSENAT: skrevs före varningen ovan. Varningen gäller.\n"
# A chat with this many unsent replies gets no more until they are out.
_BACKLOG: Final = 10
# Finished letters wait this long for others to share a commit with.
_GATHER_SECONDS: Final = 0.05

# The answer to a tap or an inline query.
Call = Callable[[], Awaitable[object]]


@dataclass(frozen=True)
class _Done:
    letter: Letter
    message: Message
    chat_id: int
    arrived: bool

    @property
    def is_plain(self) -> bool:
        """It arrived where it was addressed, which is all that the log of sent letters can say."""
        return self.arrived and self.chat_id == self.letter.chat_id


class Outbox:
    def __init__(
        self, process: Process, intake: Intake, conversation: Conversation, sent: SentLog, tasks: asyncio.TaskGroup
    ) -> None:
        per_second = process.settings.send_rate
        self._post_notices = process.post_notices
        self._intake = intake
        self._conversation = conversation
        self._db = conversation.db
        self._sent = sent
        self._tasks = tasks
        self._gate = Gate(per_second)
        # With no limits the users are programs, which tap at once and never by mistake.
        self.taps = StrayTaps() if per_second else None
        self._queries = asyncio.Semaphore(SENDERS // 2)
        self._chats: dict[int, ChatQueue] = {}
        self._done: list[_Done] = []
        self._in_flight = 0
        self._open = asyncio.Event()

    async def load(self) -> None:
        """Takes up what the last run left. Nothing is sent before `open`."""
        async with self._db.transaction():
            left = await mailboxes.unsent(self._db)
        arrived = self._sent.among(left)
        self._done = [_Done(each, Message.model_validate_json(each.payload), each.chat_id, True) for each in arrived]
        self.add(letter for letter in left if letter not in arrived)

    def open(self) -> None:
        self._open.set()

    async def close(self) -> None:
        """Lets what is on the wire finish and be struck off. The rest waits for the next start."""
        self._open.clear()
        while self._in_flight:  # noqa: ASYNC110 (once, at shutdown)
            await asyncio.sleep(0.02)
        with suppress(sqlite3.OperationalError):
            async with self.striking_off():
                pass

    def is_behind(self, chat_id: int) -> bool:
        return self._gate.is_limited and chat_id in self._chats and len(self._chats[chat_id].letters) >= _BACKLOG

    def add(self, letters: Iterable[Letter], calls: Iterable[Call] = ()) -> None:
        for call in calls:
            self._tasks.create_task(self._try_once(call))
        for letter in letters:
            if letter.chat_id not in self._chats:
                self._chats[letter.chat_id] = ChatQueue()
                self._tasks.create_task(self._serve_chat(letter.chat_id))
            queue = self._chats[letter.chat_id]
            if letter.urgency == mailboxes.DANGER and not queue.dangers:
                self._tasks.create_task(self._serve_dangers(queue))
            queue.add(letter)
            if letter.urgency:
                self._gate.urgent.add(letter.chat_id)

    async def _try_once(self, call: Call) -> None:
        # "Query is too old" and the like are harmless.
        with suppress(*FAULTS):
            async with self._queries:
                await call()

    async def _serve_dangers(self, queue: ChatQueue) -> None:
        """Without the pause between a chat's messages: Telegram allows a short burst, and says when it does not."""
        while queue.dangers:
            letter = queue.dangers[0]
            await self._deliver(queue, letter, Message.model_validate_json(letter.payload))
            queue.dangers.popleft()
            queue.changed.set()

    async def _serve_chat(self, chat_id: int) -> None:
        queue = self._chats[chat_id]
        # A letter stays in the queue while it is drawn, so that a notice can pass it.
        drawings: dict[int, asyncio.Task[tuple[Message, bytes | None]]] = {}
        await self._open.wait()
        while queue.letters or queue.dangers:
            if queue.dangers:
                await queue.dangers_sent()
            elif drawing := drawings.get(queue.letters[0].id):
                if not drawing.done():
                    await queue.change()
                    continue
                letter = queue.letters.pop(0)
                await self._deliver(queue, letter, *drawings.pop(letter.id).result())
            elif (message := Message.model_validate_json(queue.letters[0].payload)).document:
                drawing = drawings[queue.letters[0].id] = self._tasks.create_task(self._drawn(message))
                drawing.add_done_callback(lambda _: queue.changed.set())
                continue
            else:
                await self._deliver(queue, queue.letters.pop(0), message)
            if not any(letter.urgency for letter in queue.letters):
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

    @asynccontextmanager
    async def striking_off(self) -> AsyncIterator[None]:
        """A transaction that also strikes off the finished letters, which so need no commit of their own."""
        async with self._db.transaction():
            yield
            finished = self._done.copy()
            await mailboxes.remove(self._db, (each.letter.id for each in finished))
            letters = await self._post_notices([n for each in finished for n in await self._consequences(each)])
        if finished:
            del self._done[: len(finished)]
            self._sent.keep_only(each.letter for each in self._done if each.is_plain)
            self.add(letters)
        if self._done:
            self._strike_off_soon()

    def _strike_off_soon(self) -> None:
        asyncio.get_running_loop().call_later(_GATHER_SECONDS, self._intake.work.set)

    def _finish(self, done: _Done) -> None:
        if self.taps and done.arrived:
            self.taps.note_sent(done.chat_id, (data for _, data in done.message.buttons))
        if done.is_plain:
            self._sent.add([done.letter])
        if not self._done:
            self._strike_off_soon()
        self._done.append(done)
        del self._intake.trying_since[done.letter.id]

    async def _drawn(self, message: Message) -> tuple[Message, bytes | None]:
        if message.document is None:
            return message, None
        try:
            return message, await draw(message.document, self._conversation)
        except NotDrawnError as error:
            return Message(text=str(error), thread_id=message.thread_id), None

    @asynccontextmanager
    async def _turn(self, queue: ChatQueue, letter: Letter, *, marks_tried: bool) -> AsyncIterator[None]:
        """The letter's turn to go. It is given up for a danger that has come to the chat meanwhile."""
        is_danger = letter.urgency == mailboxes.DANGER
        while True:
            async with self._gate.turn(letter.chat_id, is_danger=is_danger):
                if marks_tried:
                    await self._mark_tried(letter)
                await self._open.wait()
                if is_danger or not queue.dangers:
                    yield
                    return
            await queue.dangers_sent()

    async def _deliver(self, queue: ChatQueue, letter: Letter, message: Message, content: bytes | None = None) -> None:
        done, repeat = _Done(letter, message, letter.chat_id, arrived=False), letter.tried
        for attempt in count():
            async with self._turn(queue, letter, marks_tried=message.is_order and not attempt):
                self._intake.trying_since.setdefault(letter.id, time.time())
                is_marked = queue.is_overtaken(letter)
                prefix = (_OVERTAKEN if is_marked else "") + (_REPEAT if repeat and message.is_order else "")
                error = await self._attempt(done.chat_id, message, content, prefix)
            if error is None and message.text and not is_marked and queue.is_overtaken(letter) and not queue.dangers:
                # A danger passed it on the wire, so it may stand last in the chat. It goes again, marked.
                repeat = True
                continue
            if error is None:
                self._finish(replace(done, arrived=True))
                return
            if isinstance(error, ChatMigrated):
                done = replace(done, chat_id=error.new_chat_id)
            elif isinstance(error, REFUSALS) and message.thread_id is not None:
                # Only a forum's topics take a thread id, and a topic may be gone.
                message.thread_id = None
            elif isinstance(error, REFUSALS):
                log.warning("A message was not delivered: %s", cause(error))
                self._finish(done)
                return
            else:
                if isinstance(error, RetryAfter):
                    # Waiting as Telegram asks is not being stuck.
                    del self._intake.trying_since[letter.id]
                else:
                    # After a time-out or a server error the message may have arrived.
                    repeat = True
                log.warning("Message %s is tried again: %s", letter.id, cause(error))
                await asyncio.sleep(pause_after(error, attempt))

    async def _mark_tried(self, letter: Letter) -> None:
        with suppress(sqlite3.OperationalError):
            async with self._db.transaction():
                await mailboxes.mark_tried(self._db, letter.id)

    async def _attempt(
        self, chat_id: int, message: Message, content: bytes | None, prefix: str
    ) -> TelegramError | None:
        self._in_flight += 1
        try:
            await send(self._intake.bot, chat_id, message, content, prefix)
        except FAULTS as error:
            return error
        except ODD_SHAPE as error:
            # It would fail in the same way at every start. Its sender is told that it may not have arrived.
            log_fault("The library failed on a message or on Telegram's answer", error)
            return BadRequest(type(error).__name__)
        finally:
            self._in_flight -= 1
        return None
