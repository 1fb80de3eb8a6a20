"""A serving process: its parts run side by side over one database and one conversation, until a signal stops them."""

import asyncio
import logging
import signal
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterable, Sequence
from contextlib import AsyncExitStack, suppress
from datetime import timedelta

from bot.app import open_conversation
from bot.data_folder import beat, open_operations, server_lock
from bot.errors import StartError
from bot.settings import Settings
from handlers.catalogue import catalogue
from handlers.catalogue.desk import Options
from handlers.conversation import Conversation
from handlers.language.examples.learning import train_all
from handlers.replies.reply import Notice
from knowledge.operations.database import Database
from knowledge.operations.mailboxes import Letter
from knowledge.workers import in_thread

log = logging.getLogger(__name__)

# `bot.delivery.post_notices`, which knows every door and so is handed in from above.
PostNotices = Callable[[Database, Iterable[Notice]], Awaitable[list[Letter]]]


class Process:
    def __init__(
        self, settings: Settings, db: Database, stack: AsyncExitStack, stopping: asyncio.Event, post: PostNotices
    ) -> None:
        self.settings = settings
        self.db = db
        self.stopping = stopping
        # Set while Telegram's outbox is at work. Until then letters wait in the database.
        self.outbox: Callable[[list[Letter]], None] | None = None
        self._doors: list[Callable[[], float]] = []
        self._post = post
        self._stack = stack
        self._opening = asyncio.Lock()
        self._conversation: Conversation | None = None

    async def conversation(self) -> Conversation:
        """Loaded when it is first asked for, since Telegram's intake starts without it."""
        async with self._opening:
            if self._conversation is None:
                catalogue()
                settings = self.settings
                remind_after = timedelta(seconds=settings.remind_seconds)
                options = Options(
                    settings.public, remind_after, follows_hall=bool(settings.clock_url), serves_many=True
                )
                opened = open_conversation(settings.data, options, self.db)
                self._conversation = await self._stack.enter_async_context(opened)
                # The first reply does not wait for learners that it has no use for.
                training = asyncio.create_task(in_thread(train_all))
                self._stack.push_async_callback(asyncio.wait, [training])
            return self._conversation

    def watch(self, healthy_at: Callable[[], float]) -> None:
        """Adds a door to the health check, by when it last worked as it should."""
        self._doors.append(healthy_at)
        self.beat()

    def beat(self) -> None:
        if self._doors:
            with suppress(OSError):
                beat(self.settings.data, min(healthy_at() for healthy_at in self._doors))

    async def until_stopping(self, *loops: Coroutine[object, object, None]) -> None:
        async with asyncio.TaskGroup() as tasks:
            running = [tasks.create_task(loop) for loop in loops]
            await self.stopping.wait()
            for task in running:
                task.cancel()

    async def post_notices(self, notices: Iterable[Notice]) -> list[Letter]:
        """Stores each notice for its recipient's door. The letters are for `send`."""
        return await self._post(self.db, notices)

    def send(self, letters: list[Letter]) -> None:
        """Straight after their commit."""
        if self.outbox:
            self.outbox(letters)


# It returns when the process is stopping.
Part = Callable[[Process], Coroutine[object, object, None]]


class _Redacting(logging.Formatter):
    """The token is part of every URL, and so of many errors."""

    def __init__(self, token: str) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s")
        self._secret = token.strip().rpartition(":")[2]

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        return text.replace(self._secret, "<token>") if self._secret else text


def _set_up_logging(token: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Redacting(token))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("bot").setLevel(logging.INFO)
    # It quotes malformed requests.
    logging.getLogger("aiohttp").setLevel(logging.CRITICAL)


async def _heartbeat(process: Process) -> None:
    try:
        while True:
            await asyncio.sleep(1)
            process.beat()
    finally:
        (process.settings.data / "heartbeat").unlink(missing_ok=True)


async def _side_by_side(settings: Settings, parts: Sequence[Part], post: PostNotices, stopping: asyncio.Event) -> None:
    async with open_operations(settings.data) as db, AsyncExitStack() as stack, asyncio.TaskGroup() as tasks:
        process = Process(settings, db, stack, stopping, post)
        beating = tasks.create_task(_heartbeat(process))
        await asyncio.wait([tasks.create_task(part(process)) for part in parts])
        beating.cancel()


async def _until_stopped(settings: Settings, parts: Sequence[Part], post: PostNotices) -> None:
    """On a signal, what is being sent gets a few seconds to finish, so that it is not sent again."""
    stopping, loop = asyncio.Event(), asyncio.get_running_loop()
    for stop in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):
            loop.add_signal_handler(stop, stopping.set)
    serving = asyncio.create_task(_side_by_side(settings, parts, post, stopping))
    stopped = asyncio.create_task(stopping.wait())
    await asyncio.wait([serving, stopped], return_when=asyncio.FIRST_COMPLETED)
    stopped.cancel()
    began = time.monotonic()
    with suppress(TimeoutError):
        await asyncio.wait_for(serving, 4)
    log.info("Stopped after %.1f s", time.monotonic() - began)


def _first(errors: BaseException) -> BaseException:
    return _first(errors.exceptions[0]) if isinstance(errors, BaseExceptionGroup) else errors


async def run_process(settings: Settings, parts: Sequence[Part], post: PostNotices) -> None:
    _set_up_logging(settings.token.get_secret_value())
    try:
        with server_lock(settings.data):
            await _until_stopped(settings, parts, post)
    except* StartError as errors:
        raise _first(errors) from None
