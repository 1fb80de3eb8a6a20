"""Intake by webhook, behind a reverse proxy. It answers 200 only once the update is safe."""

import asyncio
import hmac
import json
import logging
import time
from functools import partial
from typing import Final

from aiohttp import web

from bot.errors import StartError
from bot.listening import listening
from bot.settings import Settings
from bot.telegram_io.api import Rejected
from bot.telegram_io.intake import KINDS, Intake
from bot.telegram_io.retries import persistently

log = logging.getLogger(__name__)

_MOST_BYTES: Final = 1_000_000
_BODY_SECONDS: Final = 30
_CHECK_SECONDS: Final = 30


async def _take(intake: Intake, secret: str, request: web.Request) -> web.Response:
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
    return web.Response(status=200 if await intake.store([update]) else 503)


async def _register(intake: Intake, settings: Settings) -> None:
    # One connection, so that updates arrive in order.
    hook = {"url": settings.webhook_url, "secret_token": settings.webhook_secret, "max_connections": 1}
    try:
        await intake.api.call("setWebhook", hook | {"allowed_updates": KINDS})
    except Rejected as error:
        # Unlike a wrong port or address, a name that does not resolve may pass.
        if "resolve host" in str(error):
            raise
        raise StartError(f"Telegram godtar inte TKLBOT_WEBHOOK_URL ({error}). Se över adressen.") from None


async def listen(intake: Intake, settings: Settings) -> None:
    application = web.Application(client_max_size=_MOST_BYTES)
    application.router.add_post("/{path:.*}", partial(_take, intake, settings.webhook_secret))
    async with listening(application, settings.webhook_listen, "TKLBOT_WEBHOOK_LISTEN"):
        await persistently(partial(_register, intake, settings))
        intake.started.set()
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            # A quiet webhook is healthy only if Telegram still points at it and has nothing waiting.
            info = await persistently(partial(intake.api.call, "getWebhookInfo"))
            if info.get("url") == settings.webhook_url and not info.get("pending_update_count"):
                intake.alive_at = time.time()
