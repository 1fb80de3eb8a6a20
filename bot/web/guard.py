"""What every request passes: the checks of Host and Origin, and the headers of its answer."""

from typing import Final

from aiohttp import web
from aiohttp.typedefs import Handler
from yarl import URL

from bot.errors import log_fault
from bot.web.door import DOOR, Refusal
from bot.web.rendering import page
from knowledge.operations.database import is_storage_fault

_POLICY: Final = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'{}; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS: Final = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Server": "Tklbot",
}
_SAID: Final = {
    404: "Sidan finns inte.",
    405: "Sidan går inte att använda så.",
    413: "Det du skickade är för stort. Korta ned det, eller skicka det som en fil.",
}


def _authority(request: web.Request) -> URL | None:
    """The Host header, if it names this server."""
    try:
        url = URL(f"//{request.headers.get('Host', '')}")
    except ValueError:
        return None
    host = url.raw_host
    return URL.build(host=host, port=url.explicit_port) if host and request.app[DOOR].site.serves(host) else None


def _check(request: web.Request) -> None:
    host = _authority(request)
    if host is None:
        raise Refusal(403, "Boten svarar inte på det namnet. Använd dess IP-adress, eller sätt TKLBOT_WEB_URL.")
    own = (f"http:{host}", f"https:{host}", request.app[DOOR].site.urls[0])
    is_reading = request.method in ("GET", "HEAD") and "Upgrade" not in request.headers
    if not is_reading and request.headers.get("Origin") not in own:
        raise Refusal(403, "Anropet kommer inte från botens egen sida. Öppna den, och försök igen.")


@web.middleware
async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        _check(request)
        return await handler(request)
    except Refusal as error:
        refusal = error
    except web.HTTPClientError as error:
        refusal = Refusal(error.status, _SAID.get(error.status, "Anropet går inte att läsa. Ladda om sidan."))
    except (ConnectionError, TimeoutError):
        refusal = Refusal(408, "Anropet kom inte fram helt. Försök igen.")
    except Exception as error:
        log_fault("A request could not be answered", error)
        why = "Boten kan inte spara just nu; disken kan vara full" if is_storage_fault(error) else "Något gick fel"
        refusal = Refusal(503, f"{why}. Inget har ändrats. Försök igen.")
    if "text/html" in request.headers.get("Accept", ""):
        from_board = refusal.status == 404 and request.path.startswith("/tavla/")
        return page("refusal", status=refusal.status, text=refusal.text, from_board=from_board)
    return web.Response(status=refusal.status, text=refusal.text)


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    # Older Safari does not count a socket as 'self'.
    sockets = f" ws:{host} wss:{host}" if (host := _authority(request)) else ""
    response.headers.update(_HEADERS | {"Content-Security-Policy": _POLICY.format(sockets)})
    response.headers["Cache-Control"] = "no-cache" if request.path.startswith("/static/") else "no-store"
