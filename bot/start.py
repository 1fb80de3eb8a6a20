"""The program's entry. A restarting server keeps its users waiting, so `serve` loads as little as it can."""

import asyncio
import io
import os
import re
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from bot.errors import StartError
from bot.loading import loading

if TYPE_CHECKING:
    from bot.process import Part
    from bot.settings import Settings


def _beside(settings: "Settings") -> list["Part"]:
    """Only what is asked for is loaded."""
    parts: list[Part] = []
    with loading():
        if settings.web_listen:
            from bot.web.server import serve_pages

            parts.append(serve_pages)
        if settings.clock_url:
            from bot.hall_clock import follow

            parts.append(follow)
    return parts


def serve() -> None:
    # Pydantic would search every installed package for plugins, and the bot has none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    with loading():
        from bot.delivery import post_notices
        from bot.process import run_process
        from bot.settings import load_settings
        from bot.telegram_io.server import telegram_part

    settings = load_settings(serving=True)
    asyncio.run(run_process(settings, [telegram_part(settings), *_beside(settings)], post_notices))


def web(listen: str | None) -> None:
    from bot.delivery import post_notices
    from bot.process import run_process
    from bot.settings import LISTEN, load_settings

    settings = load_settings(serving=False, web=True)
    settings.web_listen = listen or settings.web_listen or "127.0.0.1:8000"
    if not re.fullmatch(LISTEN, settings.web_listen):
        raise StartError("--listen ska vara adress och port, som 0.0.0.0:8000.")
    asyncio.run(run_process(settings, _beside(settings), post_notices))


def run(command: Callable[[], object]) -> None:
    # Swedish text must survive a pipe whatever the locale says.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        command()
    except StartError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
