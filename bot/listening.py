"""Listening for HTTP, for the pages and for the webhook."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from bot.errors import StartError


def host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    return host.strip("[]"), int(port)


@asynccontextmanager
async def listening(application: web.Application, address: str, setting: str) -> AsyncIterator[int]:
    """Gives the port, which the system chooses if the address says 0. Requests are not logged: links hold secrets."""
    runner = web.AppRunner(
        application, access_log=None, auto_decompress=False, keepalive_timeout=120, shutdown_timeout=1
    )
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *host_and_port(address), backlog=512).start()
        except (OSError, OverflowError, UnicodeError) as error:
            raise StartError(f"Det går inte att lyssna på {address} ({error}). Se över {setting}.") from None
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()
