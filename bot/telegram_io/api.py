"""Sets up python-telegram-bot's `Bot`, and says which of its errors are worth another try."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from typing import Any, Final
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import httpx
from telegram import Bot
from telegram.error import BadRequest, ChatMigrated, Conflict, Forbidden, NetworkError, RetryAfter
from telegram.request import HTTPXRequest
from yarl import URL

from bot import certificates
from bot.errors import StartError

BAD_TOKEN: Final = "Telegram godtar inte TKLBOT_TOKEN. Jämför med den token som @BotFather gav dig."
# How a call can fail while the bot goes on. `InvalidToken` is left out, since it ends the process.
FAULTS: Final = (NetworkError, RetryAfter, Forbidden, ChatMigrated, Conflict)
# Telegram's own no: the same call would get it again. After any other `NetworkError` the call may have been done.
REFUSALS: Final = (BadRequest, Forbidden)


class NotFound(NetworkError):
    pass


def cause(error: Exception) -> str:
    """An error in words for the log."""
    return f"{type(error).__name__}: {error}"


def proxy_for(api_url: str) -> URL | None:
    """From the usual variables. As for curl, one without a scheme is an HTTP proxy."""
    url, proxies = urlsplit(api_url), getproxies()
    name = url.scheme if url.scheme in proxies else "all"
    if name not in proxies or proxy_bypass(url.netloc):
        return None
    try:
        proxy = URL(proxies[name] if "://" in proxies[name] else f"http://{proxies[name]}")
    except ValueError:
        proxy = URL()
    if proxy.scheme not in ("http", "https") or not proxy.host:
        raise StartError(
            f"{name.upper()}_PROXY ska vara en HTTP-proxy, som http://proxy:3128; socks stöds inte. "
            f"Ändra den, eller sätt NO_PROXY={url.hostname}."
        )
    return proxy


def _is_from_telegram(body: bytes) -> bool:
    try:
        answer = json.loads(body)
    except ValueError:
        return False
    return isinstance(answer, dict) and ("result" in answer or answer.get("ok") is False)


class _Request(HTTPXRequest):
    """Corrects three readings of a status. The library would take a 404, or a proxy's 401, for a revoked token."""

    async def do_request(self, url: str, method: str, *arguments: Any, **options: Any) -> tuple[int, bytes]:
        status, body = await super().do_request(url, method, *arguments, **options)
        is_file = method == "GET" and status == HTTPStatus.OK
        if status == HTTPStatus.NOT_FOUND:
            raise NotFound("404, no Bot API there: check TKLBOT_API_URL and TKLBOT_TOKEN")
        if not is_file and not _is_from_telegram(body):
            raise NetworkError(f"HTTP {status} from something that is no Bot API")
        if status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            raise BadRequest("Too large")
        return status, body


@asynccontextmanager
async def open_bot(root: str, token: str, timeout_seconds: float) -> AsyncIterator[Bot]:
    """One client takes in and sends, so that a proxy or a fault is the same to both."""
    root, proxy, trusted = root.rstrip("/"), proxy_for(root), certificates.trusted()
    request = _Request(
        connect_timeout=timeout_seconds,
        read_timeout=timeout_seconds,
        write_timeout=timeout_seconds,
        pool_timeout=timeout_seconds,
        media_write_timeout=2 * timeout_seconds,
        proxy=httpx.Proxy(str(proxy), ssl_context=trusted if proxy.scheme == "https" else None) if proxy else None,
        # httpx would fail on a socks proxy in the environment, even on one that NO_PROXY turns off.
        httpx_kwargs={"verify": trusted, "trust_env": False, "follow_redirects": True},
    )
    async with request:
        yield Bot(token, f"{root}/bot", f"{root}/file/bot", request=request, get_updates_request=request)
