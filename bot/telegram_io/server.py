"""Telegram's part of `tklbot serve`: intake, handling and sending, side by side."""

import asyncio
import logging
import re
from functools import partial
from typing import Final

from telegram.error import InvalidToken

from bot.errors import StartError
from bot.process import Part, Process
from bot.settings import Settings
from bot.telegram_io.api import BAD_TOKEN, open_bot
from bot.telegram_io.dispatch import dispatch
from bot.telegram_io.intake import Intake
from bot.telegram_io.retries import persistently

log = logging.getLogger(__name__)

_NO_TOKEN: Final = (
    "TKLBOT_TOKEN saknas. Hämta en token hos @BotFather i Telegram och sätt variabeln, eller kör ”tklbot web”."
)


async def _take_in_and_dispatch(intake: Intake, process: Process) -> None:
    async with asyncio.TaskGroup() as tasks:
        if process.settings.webhook_url:
            # A bot that polls needs no web server.
            from bot.telegram_io.webhook import listen

            taking = tasks.create_task(listen(intake, process.settings))
        else:
            taking = tasks.create_task(intake.poll())
        process.watch(lambda: intake.healthy_at)
        # Updates are safe once stored, so intake starts before the books are loaded.
        await intake.started.wait()
        tasks.create_task(dispatch(process, intake))
        await process.stopping.wait()
        taking.cancel()


async def _serve(token: str, process: Process) -> None:
    try:
        async with open_bot(process.settings.api_url, token, process.settings.timeout_seconds) as bot:
            log.info("Serving as @%s", (await persistently(bot.get_me)).username)
            await _take_in_and_dispatch(Intake(bot, process.db), process)
    except* InvalidToken:
        raise StartError(BAD_TOKEN) from None


def telegram_part(settings: Settings) -> Part:
    """Checks the token's form, and returns the part. What runs beside it does not wait for Telegram to answer."""
    token = settings.token.get_secret_value().strip()
    if not token:
        raise StartError(_NO_TOKEN)
    if not re.fullmatch(r"[\w:.-]*[\w-]", token, re.ASCII):
        raise StartError(BAD_TOKEN)
    return partial(_serve, token)
