"""The Bot API, as plain JSON. One client takes in and sends, so that a proxy or a fault is the same to both.

python-telegram-bot is not loaded for this: that takes longer than the bot's own start, and its objects go unused.
"""

import json
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from functools import cache
from http import HTTPStatus
from typing import Any, Final
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

from yarl import URL

from bot.errors import StartError
from bot.telegram_io import certificates

with certificates.none_loaded():
    import aiohttp

Json = dict[str, Any]

BAD_TOKEN: Final = "Telegram godtar inte TKLBOT_TOKEN. Jämför med den token som @BotFather gav dig."
_FORM: Final = {"Content-Type": "application/x-www-form-urlencoded"}
_FILE_SECONDS: Final = 120
_CAUSES: Final[dict[int, str]] = {
    HTTPStatus.NOT_FOUND: "404, no Bot API there: check TKLBOT_API_URL and TKLBOT_TOKEN",
    HTTPStatus.CONFLICT: "another instance uses this token",
}


class ApiError(Exception):
    """A call that failed, and may succeed if it is made again. What it asked for may have been done."""


class NotFound(ApiError):
    pass


class Rejected(ApiError):
    """Telegram's own no. The same call would get it again."""


class RetryAfter(ApiError):
    def __init__(self, seconds: float) -> None:
        super().__init__("too many requests")
        self.seconds = seconds


class ChatMigrated(ApiError):
    def __init__(self, chat_id: int) -> None:
        super().__init__("the group has a new id")
        self.chat_id = chat_id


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


def _fields(parameters: Mapping[str, object]) -> dict[str, str]:
    given = ((name, value) for name, value in parameters.items() if value is not None)
    return {name: str(value) if type(value) in (str, int) else json.dumps(value) for name, value in given}


def _result(status: int, body: bytes) -> Any:
    try:
        answer = json.loads(body)
    except ValueError:
        answer = None
    # A proxy's own 401 or 403 says nothing about the token or the chat.
    is_telegram = isinstance(answer, dict) and "ok" in answer
    if is_telegram and answer["ok"]:
        return answer.get("result")
    if status in _CAUSES:
        raise (NotFound if status == HTTPStatus.NOT_FOUND else ApiError)(_CAUSES[status])
    if not is_telegram:
        raise ApiError(f"HTTP {status} from something that is no Bot API")
    advice, description = answer.get("parameters") or {}, answer.get("description", f"HTTP {status}")
    if status == HTTPStatus.UNAUTHORIZED:
        raise StartError(BAD_TOKEN)
    if advice.get("migrate_to_chat_id"):
        raise ChatMigrated(advice["migrate_to_chat_id"])
    if advice.get("retry_after"):
        raise RetryAfter(advice["retry_after"])
    is_final = status in (HTTPStatus.BAD_REQUEST, HTTPStatus.FORBIDDEN, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    raise (Rejected if is_final else ApiError)(description)


class Api:
    """A rejected token raises `StartError`, which no caller tries again."""

    def __init__(self, session: aiohttp.ClientSession, root: str, token: str, timeout_seconds: float) -> None:
        self._session = session
        self._method_url = cache((URL(root.rstrip("/")) / f"bot{token}").joinpath)
        self._files = URL(root.rstrip("/")) / "file" / f"bot{token}"
        self._seconds = timeout_seconds

    async def _request(self, verb: str, url: URL, extra_seconds: float, **options: Any) -> tuple[int, bytes]:
        timeout = aiohttp.ClientTimeout(total=self._seconds + extra_seconds)
        try:
            async with self._session.request(verb, url, timeout=timeout, **options) as response:
                return response.status, await response.read()
        except TimeoutError:
            raise ApiError("TimedOut") from None
        except aiohttp.ClientError as error:
            # Its own text may hold the token, or a proxy's password.
            raise ApiError(type(error).__name__) from None

    async def call(self, method: str, parameters: Mapping[str, object] | None = None, *, waits: float = 0) -> Any:
        """`waits` is how long Telegram is asked to hold the call."""
        body = URL.build(query=_fields(parameters or {})).raw_query_string.encode()
        return _result(*await self._request("POST", self._method_url(method), waits, data=body, headers=_FORM))

    async def upload(self, method: str, parameters: Mapping[str, object], field: str, name: str, data: bytes) -> None:
        form = aiohttp.FormData(_fields(parameters), quote_fields=False)
        form.add_field(field, data, filename=name)
        _result(*await self._request("POST", self._method_url(method), self._seconds, data=form))

    async def download(self, file_id: str) -> bytes:
        path = (await self.call("getFile", {"file_id": file_id})).get("file_path") or ""
        status, data = await self._request("GET", self._files / path.lstrip("/"), _FILE_SECONDS)
        if status != HTTPStatus.OK:
            raise ApiError(f"HTTP {status}")
        return data


@asynccontextmanager
async def open_api(root: str, token: str, timeout_seconds: float) -> AsyncIterator[Api]:
    proxy = proxy_for(root)
    needs_tls = root.startswith("https") or (proxy is not None and proxy.scheme == "https")
    connector = aiohttp.TCPConnector(ssl=certificates.trusted() if needs_tls else True)
    async with aiohttp.ClientSession(connector=connector, proxy=proxy, cookie_jar=aiohttp.DummyCookieJar()) as session:
        yield Api(session, root, token, timeout_seconds)
