"""`tklbot serve`: intake, handling and sending, side by side until a signal stops them."""

import asyncio
import logging
import re
import signal
import time
from contextlib import suppress
from functools import partial
from typing import Final

from bot.data_folder import beat, open_operations, server_lock
from bot.errors import StartError
from bot.loading import loading
from bot.settings import Settings
from bot.telegram_io.api import BAD_TOKEN, Api, open_api
from bot.telegram_io.intake import Intake
from bot.telegram_io.retries import persistently

log = logging.getLogger(__name__)

_NO_TOKEN: Final = "TKLBOT_TOKEN saknas. Hämta en token hos @BotFather i Telegram och sätt variabeln."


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
    # It logs every request.
    logging.getLogger("tornado").setLevel(logging.CRITICAL)


async def _heartbeat(settings: Settings, intake: Intake) -> None:
    try:
        while True:
            with suppress(OSError):
                beat(settings.data, intake.healthy_at)
            await asyncio.sleep(1)
    finally:
        (settings.data / "heartbeat").unlink(missing_ok=True)


async def _serve(settings: Settings, api: Api, stopping: asyncio.Event) -> None:
    async with open_operations(settings.data) as db:
        intake = Intake(api, await persistently(partial(api.call, "getMe")), db)
        log.info("Serving as @%s", intake.username)
        async with asyncio.TaskGroup() as tasks:
            if settings.webhook_url:
                from bot.telegram_io.webhook import listen

                taking = tasks.create_task(listen(intake, settings))
            else:
                taking = tasks.create_task(intake.poll())
            beating = tasks.create_task(_heartbeat(settings, intake))
            # Updates are safe once stored, so intake starts before the handlers and books are loaded.
            await intake.started.wait()
            with loading():
                from bot.telegram_io.dispatch import dispatch

            dispatching = tasks.create_task(dispatch(settings, intake, stopping))
            await stopping.wait()
            taking.cancel()
            await dispatching
            beating.cancel()


async def _until_stopped(settings: Settings, api: Api) -> None:
    """On a signal, what is being sent gets a few seconds to finish, so that it is not sent again."""
    stopping, loop = asyncio.Event(), asyncio.get_running_loop()
    for stop in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):
            loop.add_signal_handler(stop, stopping.set)
    serving, stopped = asyncio.create_task(_serve(settings, api, stopping)), asyncio.create_task(stopping.wait())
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
        raise StartError(BAD_TOKEN)
    _set_up_logging(token)
    try:
        with server_lock(settings.data):
            async with open_api(settings.api_url, token, settings.timeout_seconds) as api:
                await _until_stopped(settings, api)
    except* StartError as errors:
        raise _first(errors) from None
