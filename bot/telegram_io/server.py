"""Telegram's part of `tklbot serve`: intake, handling and sending, side by side."""

import asyncio
import logging
import re
from functools import partial
from typing import Final

from bot.errors import StartError
from bot.loading import loading
from bot.process import Part, Process, run_process
from bot.settings import Settings
from bot.telegram_io.api import BAD_TOKEN, open_api
from bot.telegram_io.intake import Intake
from bot.telegram_io.retries import persistently

log = logging.getLogger(__name__)

_NO_TOKEN: Final = (
    "TKLBOT_TOKEN saknas. Hämta en token hos @BotFather i Telegram och sätt variabeln, eller kör ”tklbot web”."
)


async def _serve(token: str, process: Process) -> None:
    settings = process.settings
    async with open_api(settings.api_url, token, settings.timeout_seconds) as api:
        intake = Intake(api, await persistently(partial(api.call, "getMe")), process.db)
        log.info("Serving as @%s", intake.username)
        async with asyncio.TaskGroup() as tasks:
            if settings.webhook_url:
                from bot.telegram_io.webhook import listen

                taking = tasks.create_task(listen(intake, settings))
            else:
                taking = tasks.create_task(intake.poll())
            process.watch(lambda: intake.healthy_at)
            # Updates are safe once stored, so intake starts before the handlers and books are loaded.
            await intake.started.wait()
            with loading():
                from bot.telegram_io.dispatch import dispatch

            tasks.create_task(dispatch(process, intake))
            await process.stopping.wait()
            taking.cancel()


async def run_server(settings: Settings, *beside: Part) -> None:
    """What runs beside it does not wait for Telegram to answer."""
    token = settings.token.get_secret_value().strip()
    if not token:
        raise StartError(_NO_TOKEN)
    if not re.fullmatch(r"[\w:.-]*[\w-]", token, re.ASCII):
        raise StartError(BAD_TOKEN)
    await run_process(settings, [partial(_serve, token), *beside])
