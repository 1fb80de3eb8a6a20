"""Intake by webhook, behind a reverse proxy. It answers 200 only once the update is safe."""

import asyncio
import hmac
import json
import logging
import time
from functools import partial
from typing import Final

from tornado.httpserver import HTTPServer
from tornado.web import Application, HTTPError, RequestHandler, stream_request_body

from bot.errors import StartError
from bot.settings import Settings
from bot.telegram_io.api import Rejected
from bot.telegram_io.intake import KINDS, Intake
from bot.telegram_io.retries import persistently

log = logging.getLogger(__name__)

_MOST_BYTES: Final = 1_000_000
_CHECK_SECONDS: Final = 30


@stream_request_body
class _Hook(RequestHandler):
    """Streamed, so that the secret and the size are checked before any of the body is kept."""

    def initialize(self, intake: Intake, secret: str) -> None:
        self._intake = intake
        self._secret = secret
        self._body = bytearray()

    def prepare(self) -> None:
        given = self.request.headers.get("X-Telegram-Bot-Api-Secret-Token", "")
        self._is_telegram = hmac.compare_digest(given.encode(), self._secret.encode())
        length = self.request.headers.get("Content-Length", "0")
        if not length.isdecimal() or int(length) > _MOST_BYTES:
            # The body is left unread, so the connection cannot be used again.
            self.set_status(413)
            self.set_header("Connection", "close")
            self.finish()

    def data_received(self, chunk: bytes) -> None:
        if self._is_telegram:
            self._body += chunk

    async def post(self) -> None:
        # Only now that the body has passed: hanging up on it could cost the proxy the answer.
        if not self._is_telegram:
            raise HTTPError(403)
        try:
            update = json.loads(self._body)
            valid = type(update["update_id"]) is int and abs(update["update_id"]) < 2**63
        except (ValueError, KeyError, TypeError, RecursionError):
            valid = False
        if not valid:
            raise HTTPError(400)
        if not await self._intake.store([update]):
            raise HTTPError(503)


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
    host, _, port = settings.webhook_listen.rpartition(":")
    application = Application([(r".*", _Hook, {"intake": intake, "secret": settings.webhook_secret})])
    server = HTTPServer(application, max_body_size=_MOST_BYTES, idle_connection_timeout=120, body_timeout=30)
    try:
        server.listen(int(port), host.strip("[]"))
    except (OSError, OverflowError) as error:
        raise StartError(
            f"Det går inte att lyssna på {settings.webhook_listen} ({error}). Se över TKLBOT_WEBHOOK_LISTEN."
        ) from None
    try:
        await persistently(partial(_register, intake, settings))
        intake.started.set()
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            # A quiet webhook is healthy only if Telegram still points at it and has nothing waiting.
            info = await persistently(partial(intake.api.call, "getWebhookInfo"))
            if info.get("url") == settings.webhook_url and not info.get("pending_update_count"):
                intake.alive_at = time.time()
    finally:
        server.stop()
