"""`tklbot serve`: intake, handling and sending, side by side until a signal stops them."""

import asyncio
import logging
import re
import signal
import time
from contextlib import suppress
from typing import Final

from telegram import Bot
from telegram.error import InvalidToken
from telegram.request import HTTPXRequest

from bot.data_folder import beat, open_operations, server_lock
from bot.errors import StartError
from bot.settings import Settings
from bot.telegram_io.gate import SENDERS
from bot.telegram_io.intake import Intake
from bot.telegram_io.retries import persistently

log = logging.getLogger(__name__)

_NO_TOKEN: Final = "TKLBOT_TOKEN saknas. Hämta en token hos @BotFather i Telegram och sätt variabeln."
_BAD_TOKEN: Final = "Telegram godtar inte TKLBOT_TOKEN. Jämför med den token som @BotFather gav dig."


class _Redacting(logging.Formatter):
    """The token is part of every URL, and so of many errors."""

    def __init__(self, token: str) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s")
        self._secret = token.rpartition(":")[2]

    def format(self, record: logging.LogRecord) -> str:
        return super().format(record).replace(self._secret, "<token>")


def _set_up_logging(token: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Redacting(token))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("bot").setLevel(logging.INFO)
    # The library logs bodies that it cannot parse, and tornado every request.
    for noisy in ("telegram", "tornado"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL)


async def _heartbeat(settings: Settings, intake: Intake) -> None:
    try:
        while True:
            with suppress(OSError):
                beat(settings.data, min(intake.alive_at, intake.handled_at))
            await asyncio.sleep(1)
    finally:
        (settings.data / "heartbeat").unlink(missing_ok=True)


async def _serve(settings: Settings, bot: Bot, stopping: asyncio.Event) -> None:
    async with open_operations(settings.data) as db:
        await persistently(bot.initialize)
        log.info("Serving as @%s", bot.username)
        intake = Intake(bot, db)
        async with asyncio.TaskGroup() as tasks:
            if settings.webhook_url:
                from bot.telegram_io.webhook import listen

                taking = tasks.create_task(listen(intake, settings))
            else:
                taking = tasks.create_task(intake.poll())
            beating = tasks.create_task(_heartbeat(settings, intake))
            # Updates are safe once stored, so intake starts before the handlers and books are loaded.
            await intake.started.wait()
            from bot.telegram_io.dispatch import dispatch

            dispatching = tasks.create_task(dispatch(settings, bot, intake, stopping))
            await stopping.wait()
            taking.cancel()
            await dispatching
            beating.cancel()


async def _until_stopped(settings: Settings, bot: Bot) -> None:
    """On a signal, what is being sent gets a few seconds to finish, so that it is not sent again."""
    stopping, loop = asyncio.Event(), asyncio.get_running_loop()
    for stop in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):
            loop.add_signal_handler(stop, stopping.set)
    serving, stopped = asyncio.create_task(_serve(settings, bot, stopping)), asyncio.create_task(stopping.wait())
    await asyncio.wait([serving, stopped], return_when=asyncio.FIRST_COMPLETED)
    stopped.cancel()
    began = time.monotonic()
    with suppress(TimeoutError):
        await asyncio.wait_for(serving, 4)
    log.info("Stopped after %.1f s", time.monotonic() - began)


def _first(errors: BaseException) -> BaseException:
    return _first(errors.exceptions[0]) if isinstance(errors, BaseExceptionGroup) else errors


async def run_server(settings: Settings) -> None:
    token = settings.token.get_secret_value().strip()
    if not token:
        raise StartError(_NO_TOKEN)
    if not re.fullmatch(r"[\w:.-]*[\w-]", token, re.ASCII):
        raise StartError(_BAD_TOKEN)
    _set_up_logging(token)
    root = settings.api_url.rstrip("/")
    # One client for everything: setting one up costs tens of milliseconds.
    request = HTTPXRequest(connection_pool_size=2 * SENDERS, pool_timeout=30, read_timeout=settings.timeout_seconds)
    bot = Bot(
        token, base_url=f"{root}/bot", base_file_url=f"{root}/file/bot", request=request, get_updates_request=request
    )
    try:
        with server_lock(settings.data):
            await _until_stopped(settings, bot)
    except* InvalidToken:
        raise StartError(_BAD_TOKEN) from None
    except* StartError as errors:
        raise _first(errors) from None
    finally:
        await bot.shutdown()
