"""`tklbot serve`: intake, handling and sending, side by side until a signal stops them."""

import asyncio
import logging
import re
import signal
from contextlib import suppress
from typing import Final

from telegram import Bot, BotCommand
from telegram.error import InvalidToken, TelegramError
from telegram.request import HTTPXRequest

from bot.app import open_conversation
from bot.errors import StartError
from bot.settings import Settings
from bot.telegram_io.dispatch import Dispatcher
from bot.telegram_io.intake import poll
from bot.telegram_io.outbox import SENDERS, Outbox
from bot.telegram_io.retries import persistently
from bot.telegram_io.updates import menu_name
from handlers.catalogue import catalogue

log = logging.getLogger(__name__)

_NO_TOKEN: Final = "TKLBOT_TOKEN saknas. Hämta en token hos @BotFather i Telegram och sätt variabeln."
_BAD_TOKEN: Final = "Telegram godtar inte TKLBOT_TOKEN. Jämför med den token som @BotFather gav dig."


class _Redacting(logging.Formatter):
    """The token is part of every URL, and so of many errors."""

    def __init__(self, token: str) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s")
        self._token = token

    def format(self, record: logging.LogRecord) -> str:
        return super().format(record).replace(self._token, "<token>")


def _set_up_logging(token: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Redacting(token))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("bot").setLevel(logging.INFO)


async def _publish_menu(bot: Bot) -> None:
    commands = {menu_name(entry.name): entry.summary for entry in catalogue().entries}
    try:
        await bot.set_my_commands([BotCommand(name, summary) for name, summary in commands.items()])
    except TelegramError as error:
        log.warning("The command menu was not set: %s", error)


async def _serve(settings: Settings, bot: Bot) -> None:
    async with open_conversation(settings.data) as conversation:
        await persistently(bot.initialize)
        outbox = Outbox(bot, conversation.db, settings.send_rate)
        await outbox.resume()
        dispatcher = Dispatcher(conversation, outbox, bot, settings.admins)
        log.info("Serving as @%s", bot.username)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(poll(bot, conversation.db, dispatcher.wake))
            tasks.create_task(dispatcher.run())
            tasks.create_task(outbox.run())
            tasks.create_task(_publish_menu(bot))


async def run_server(settings: Settings) -> None:
    token = settings.token.get_secret_value().strip()
    if not token:
        raise StartError(_NO_TOKEN)
    if not re.fullmatch(r"[\w:.-]+", token, re.ASCII):
        raise StartError(_BAD_TOKEN)
    _set_up_logging(token)
    request = HTTPXRequest(connection_pool_size=SENDERS + 2, pool_timeout=30, read_timeout=15)
    bot = Bot(token, base_url=f"{settings.api_url.rstrip('/')}/bot", request=request)
    serving = asyncio.create_task(_serve(settings, bot))
    for stop in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(stop, serving.cancel)
    try:
        await serving
    except* InvalidToken:
        raise StartError(_BAD_TOKEN) from None
    except* asyncio.CancelledError:
        log.info("Stopped")
    finally:
        await bot.shutdown()
