"""The HTTP client for text messages. The library's own takes longer to send a reply than the bot takes to find it."""

from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import aiohttp
import httpx
from telegram.error import NetworkError, TimedOut
from telegram.request import BaseRequest, RequestData
from yarl import URL


class TextRequest(BaseRequest):
    """It carries no files, and trusts the same certificates and proxy settings as the library's client."""

    def __init__(self, api_url: str, timeout_seconds: float) -> None:
        url, proxies = urlsplit(api_url), getproxies()
        self._timeout = timeout_seconds
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=httpx.create_ssl_context() if url.scheme == "https" else True),
            timeout=aiohttp.ClientTimeout(total=timeout_seconds),
            headers={"Content-Type": "application/x-www-form-urlencoded"},
            proxy=None if proxy_bypass(url.netloc) else proxies.get(url.scheme) or proxies.get("all"),
        )

    @property
    def read_timeout(self) -> float:
        return self._timeout

    async def initialize(self) -> None:
        return

    async def shutdown(self) -> None:
        await self._session.close()

    async def do_request(
        self, url: str, method: str, request_data: RequestData | None = None, *_: object, **__: object
    ) -> tuple[int, bytes]:
        body = URL.build(query=request_data.json_parameters if request_data else {}).raw_query_string.encode()
        try:
            async with self._session.request(method, url, data=body) as response:
                return response.status, await response.read()
        except TimeoutError:
            raise TimedOut from None
        except aiohttp.ClientError as error:
            raise NetworkError(type(error).__name__) from None
