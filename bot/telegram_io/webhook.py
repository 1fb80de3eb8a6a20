"""Intake by webhook, behind a reverse proxy. It answers 200 only once the update is safe."""

import asyncio
import hmac
import json
import logging
import time
from functools import partial
from typing import Final

from aiohttp import web
from telegram import Bot
from telegram.error import BadRequest

from bot.errors import StartError
from bot.listening import listening
from bot.settings import Settings
from bot.telegram_io.backlog import Backlog
from bot.telegram_io.intake import KINDS, Intake
from bot.telegram_io.retries import persistently

log = logging.getLogger(__name__)

_MOST_BYTES: Final = 1_000_000
_BODY_SECONDS: Final = 30
_CHECK_SECONDS: Final = 10


async def _take(intake: Intake, backlog: Backlog, secret: str, request: web.Request) -> web.Response:
    """The size and the secret are checked before any of the body is read."""
    if (request.content_length or 0) > _MOST_BYTES:
        return web.Response(status=413)
    given = request.headers.get("X-Telegram-Bot-Api-Secret-Token", "")
    if not hmac.compare_digest(given.encode(errors="replace"), secret.encode()):
        return web.Response(status=403)
    try:
        update = json.loads(await asyncio.wait_for(request.read(), _BODY_SECONDS))
        valid = type(update["update_id"]) is int and abs(update["update_id"]) < 2**63
    except (ValueError, KeyError, TypeError, RecursionError, TimeoutError):
        valid = False
    if not valid:
        return web.Response(status=400)
    backlog.note(update["update_id"], json.dumps(update))
    return web.Response(status=200 if await intake.store([update]) else 503)


async def _register(bot: Bot, settings: Settings) -> None:
    url, secret = settings.webhook_url or "", settings.webhook_secret
    try:
        # One connection, so that updates arrive in order while nothing is waiting.
        await bot.set_webhook(url, max_connections=1, allowed_updates=KINDS, secret_token=secret)
    except BadRequest as error:
        # Unlike a wrong port or address, a name that does not resolve may pass.
        if "resolve host" in str(error):
            raise
        raise StartError(f"Telegram godtar inte TKLBOT_WEBHOOK_URL ({error}). Se över adressen.") from None


async def _watch(intake: Intake, backlog: Backlog, settings: Settings) -> None:
    """A quiet webhook is healthy only if Telegram still points at it and has nothing waiting."""
    while True:
        await asyncio.sleep(_CHECK_SECONDS)
        info = await persistently(intake.bot.get_webhook_info)
        if info.url != settings.webhook_url:
            log.warning("The webhook was deleted or changed elsewhere, and is set again. Stop the other instance.")
            await persistently(partial(_register, intake.bot, settings))
            backlog.expect()
        elif not info.pending_update_count:
            intake.alive_at = time.time()


async def listen(intake: Intake, settings: Settings) -> None:
    application, backlog = web.Application(client_max_size=_MOST_BYTES), Backlog(intake)
    application.router.add_post("/{path:.*}", partial(_take, intake, backlog, settings.webhook_secret))
    async with listening(application, settings.webhook_listen, "TKLBOT_WEBHOOK_LISTEN"):
        await persistently(partial(_register, intake.bot, settings))
        intake.started.set()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(backlog.run())
            tasks.create_task(_watch(intake, backlog, settings))
