"""The program's entry. A restarting server keeps its users waiting, so `serve` loads as little as it can."""

import asyncio
import io
import os
import sys
from collections.abc import Callable

from bot.errors import StartError
from bot.loading import loading


def serve() -> None:
    # Pydantic would search every installed package for plugins, and the bot has none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    with loading():
        from bot.settings import load_settings
        from bot.telegram_io.server import run_server

    asyncio.run(run_server(load_settings(serving=True)))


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
