"""Starts the servers. Each door is imported where it is used, since its library is heavy."""

import asyncio
import io
import re
import sys
from collections.abc import Callable

from bot.delivery import post_notices
from bot.errors import StartError
from bot.process import Part, run_process
from bot.settings import LISTEN, Settings, load_settings


def _beside(settings: Settings) -> list[Part]:
    parts: list[Part] = []
    if settings.web_listen:
        from bot.web.server import serve_pages

        parts.append(serve_pages)
    if settings.clock_url:
        from bot.hall_clock import follow

        parts.append(follow)
    return parts


def serve() -> None:
    from bot.telegram_io.server import telegram_part

    settings = load_settings(serving=True)
    asyncio.run(run_process(settings, [telegram_part(settings), *_beside(settings)], post_notices))


def web(listen: str | None) -> None:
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
