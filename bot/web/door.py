"""What the request handlers share: the conversation, who is asking, and how often they may."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Final

from aiohttp import web

from bot.process import Process
from bot.realm import REALM
from bot.taps import Taps
from bot.web.addresses import Site
from bot.web.drawing import Easel
from bot.web.limits import Allowance
from handlers.conversation import Conversation
from handlers.replies.reply import Speaker
from knowledge.operations import browsers
from knowledge.operations.browsers import Visitor
from knowledge.operations.database import Database

SESSION_COOKIE: Final = "tklbot"
BOARD_COOKIE: Final = "tklbot_tavla"
_COOKIE_SECONDS: Final = 365 * 24 * 3600


class Refusal(Exception):
    def __init__(self, status: int, text: str) -> None:
        self.status = status
        self.text = text


def now() -> datetime:
    return datetime.now(UTC)


def speaker(who: Visitor) -> Speaker:
    """Return the visitor as a speaker in Telegram's realm, so that both doors work the same railways."""
    return Speaker(who.user_id, "web", who.name, who.is_admin, REALM, confirms_orders=True)


@dataclass
class Door:
    process: Process
    conversation: Conversation
    site: Site
    easel: Easel = field(default_factory=Easel)
    # A little shorter than the page's own guard, so that it stops nothing that the page has let through.
    taps: Taps = field(default_factory=lambda: Taps(1.0))
    _by_user: Allowance = field(default_factory=lambda: Allowance(60, 5))
    # Room for a whole hall that arrives at once through one proxy.
    _by_address: Allowance = field(default_factory=lambda: Allowance(400, 10))

    @property
    def db(self) -> Database:
        return self.conversation.db

    async def visitor(self, request: web.Request) -> Visitor | None:
        async with self.db.unchanged():
            return await browsers.visitor(self.db, request.cookies.get(SESSION_COOKIE, ""))

    async def signed_in(self, request: web.Request) -> Visitor:
        if who := await self.visitor(request):
            return who
        raise Refusal(401, "Du är inte längre inloggad. Ladda om sidan.")

    def limit(self, request: web.Request, who: Visitor | None = None) -> None:
        """Refuse whoever asks too often. A member is never held up by the others at the same address."""
        within_own = who is None or self._by_user.take(who.user_id)
        if not within_own or not ((who and who.is_member) or self._by_address.take(request.remote or "")):
            raise Refusal(429, "För många anrop på kort tid. Vänta en stund, och försök igen.")

    async def admitted(self, request: web.Request) -> Visitor:
        """Return who is asking, if they are signed in and within their limit."""
        who = await self.signed_in(request)
        self.limit(request, who)
        return who

    def set_cookie(self, response: web.Response, name: str, value: str) -> web.Response:
        """Set a cookie as Lax, since a link that is followed from a camera or a chat must bring the cookie along."""
        secure = self.site.urls[0].startswith("https:")
        response.set_cookie(name, value, max_age=_COOKIE_SECONDS, httponly=True, samesite="Lax", secure=secure)
        return response


DOOR: Final = web.AppKey("door", Door)


def redirect(path: str) -> web.Response:
    return web.Response(status=303, headers={"Location": path})
