"""The commands in Telegram's menu."""

import logging
import re
from functools import cache
from typing import Final

from telegram import Bot, BotCommand

from bot.telegram_io.api import FAULTS, cause
from bot.telegram_io.retries import briefly
from handlers.catalogue import catalogue
from knowledge.books.search import fold

log = logging.getLogger(__name__)

# A dozen fit a phone, and Telegram refuses a large menu as a whole. Every other command works all the same.
_SHOWN: Final = (
    *("hjälp", "larm", "läget", "jag är", "hinder", "order", "nästa"),
    *("tågkontroll", "bromstal", "hastighet", "sök", "bok"),
)


def menu_name(name: str) -> str:
    """A name as a Telegram command, which is `[a-z0-9_]`."""
    return re.sub(r"\W+", "_", fold(name))


@cache
def _by_menu_name() -> dict[str, str]:
    return {menu_name(entry.name): entry.name for entry in catalogue().entries}


def spelled_out(command: str) -> str:
    """The name that a Telegram command stands for."""
    return _by_menu_name().get(command, command)


async def publish_menu(bot: Bot) -> None:
    summaries = {entry.name: entry.summary for entry in catalogue().entries}
    commands = [BotCommand(menu_name(name), summaries[name]) for name in _SHOWN]
    try:
        await briefly(lambda: bot.set_my_commands(commands))
    except FAULTS as error:
        log.warning("The command menu was not set: %s", cause(error))
