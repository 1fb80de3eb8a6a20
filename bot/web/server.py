"""The web's part of a process: `tklbot web`, or `tklbot serve` with TKLBOT_WEB_LISTEN."""

import asyncio
import logging
import sqlite3
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Final

from aiohttp import web

from bot.data_folder import explained
from bot.errors import log_fault
from bot.listening import host_and_port, listening
from bot.process import Process
from bot.realm import REALM
from bot.web import boards, chat, joining
from bot.web.addresses import announce, site
from bot.web.door import DOOR, Door, now
from bot.web.guard import add_headers, guard
from bot.web.live import Hub
from bot.web.sockets import Sockets
from knowledge.operations import browsers, chats, links

log = logging.getLogger(__name__)

# The longest pasted wagon list, as JSON.
_MOST_BYTES: Final = 200_000
_PRUNE_SECONDS: Final = 3600
_CHATS_KEPT: Final = timedelta(days=30)
_GUESTS_KEPT: Final = timedelta(days=3)
_ADMIN_LINK_LASTS: Final = timedelta(days=1)


def _application(door: Door, hub: Hub) -> web.Application:
    application, sockets = web.Application(middlewares=[guard], client_max_size=_MOST_BYTES), Sockets(hub)
    application[DOOR] = door
    application.add_routes([*chat.routes, *joining.routes, *boards.routes, web.get("/live", sockets.serve)])
    application.router.add_static("/static", Path(__file__).parent / "static")
    application.on_response_prepare.append(add_headers)
    application.on_shutdown.append(sockets.close)
    return application


async def _chores(door: Door) -> None:
    prune_at = 0.0
    while True:
        try:
            letters = []
            async with door.db.transaction():
                # Telegram's loop does this while it runs.
                if door.process.outbox is None:
                    letters = await door.process.post_notices(await door.conversation.reminders(REALM))
                if time.monotonic() >= prune_at:
                    prune_at = time.monotonic() + _PRUNE_SECONDS
                    await chats.prune(door.db, now() - _CHATS_KEPT)
                    await browsers.forget_guests(door.db, now() - _GUESTS_KEPT)
            door.process.send(letters)
        except sqlite3.OperationalError as error:
            log.error("Reminders could not be stored (%s)", error)
        except Exception as error:
            log_fault("Reminders could not be made", error)
        await asyncio.sleep(1)


async def serve_pages(process: Process) -> None:
    settings, conversation = process.settings, await process.conversation()
    address = settings.web_listen or ""
    host, _ = host_and_port(address)
    door = Door(process, conversation, site(host, 0, settings.web_url))
    hub = Hub(door)
    async with listening(_application(door, hub), address, "--listen eller TKLBOT_WEB_LISTEN") as port:
        # Only now is the port sure.
        door.site = site(host, port, settings.web_url)
        conversation.options = replace(conversation.options, web_url=door.site.urls[0])
        with explained(settings.data):
            async with door.db.transaction():
                token = await links.new_admin_link(door.db, now() + _ADMIN_LINK_LASTS)
        process.watch(lambda: hub.healthy_at)
        announce(door.site, f"{door.site.urls[0]}/in/{token}")
        await process.until_stopping(hub.run(), _chores(door))
