"""Sets up python-telegram-bot's `Bot`, and says which of its errors are worth another try."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, Final
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import aiohttp
from telegram import Bot
from telegram.error import BadRequest, ChatMigrated, Conflict, Forbidden, NetworkError, RetryAfter, TimedOut
from telegram.request import BaseRequest, RequestData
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


@dataclass
class _Request(BaseRequest):
    """Carries the library's calls over aiohttp, since with its default, httpx, they cost more than the answers do.

    It also corrects three readings of a status: the library would take a 404, or a proxy's 401, for a revoked token.
    """

    session: aiohttp.ClientSession
    read_timeout: float = 0

    async def initialize(self) -> None:
        """Do nothing: `open_bot` opens and closes the session."""

    shutdown = initialize

    async def do_request(
        self,
        url: str,
        method: str,
        request_data: RequestData | None = None,
        read_timeout: Any = None,
        *_: Any,
        **__: Any,
    ) -> tuple[int, bytes]:
        call, seconds = request_data or RequestData(), self.read_timeout
        form = aiohttp.FormData(call.json_parameters, quote_fields=False)
        for name, (filename, content, kind) in call.multipart_data.items():
            form.add_field(name, content, filename=filename, content_type=kind)
        patience = read_timeout if isinstance(read_timeout, int | float) else seconds
        # The wait for an answer begins when all is sent, so an upload that stalls needs a limit of its own.
        timeout = aiohttp.ClientTimeout(20 * seconds if call.contains_files else None, seconds, patience)
        try:
            async with self.session.request(method, url, data=request_data and form, timeout=timeout) as response:
                status, body = response.status, await response.read()
        except TimeoutError as error:
            raise TimedOut from error
        except aiohttp.ClientResponseError as error:
            # Its own text has the proxy's address, with the password.
            raise NetworkError(f"{type(error).__name__}: {error.status} {error.message}") from None
        except aiohttp.ClientError as error:
            raise NetworkError(cause(error)) from error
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
    connector, headers = aiohttp.TCPConnector(ssl=trusted, keepalive_timeout=5), {"User-Agent": BaseRequest.USER_AGENT}
    async with aiohttp.ClientSession(connector=connector, headers=headers, proxy=proxy) as session:
        request = _Request(session, timeout_seconds)
        yield Bot(token, f"{root}/bot", f"{root}/file/bot", request=request, get_updates_request=request)
