"""The boards' pages, and the link that opens them to a screen without a member at it."""

from aiohttp import web

from bot.realm import REALM
from bot.web.door import BOARD_COOKIE, DOOR, Refusal, now, redirect
from bot.web.rendering import page
from bot.web.screens import Screens
from knowledge.operations import links

routes = web.RouteTableDef()


@routes.get("/tavla")
@routes.get("/tavla/")
@routes.get("/tavla/{station}")
@routes.get("/tavla/{station}/")
async def board(request: web.Request) -> web.Response:
    door, station = request.app[DOOR], request.match_info.get("station", "")
    who = await door.visitor(request)
    # A wall may have many screens under one member's name.
    door.limit(request, None if who is None or who.is_member else who)
    async with door.conversation.viewing(REALM) as lookout:
        if link := request.query.get("nyckel"):
            if not (book_id := await links.board_of(door.db, link, now())):
                raise Refusal(403, "Länken gäller inte längre. Be en administratör om en ny.")
            # The key leaves the address bar, where the whole hall could read it.
            # A member's own screen stays on the link's railway, whatever book they go on to use.
            address = request.rel_url.with_query({"bok": book_id} if who and who.is_member else {})
            return door.set_cookie(redirect(str(address)), BOARD_COOKIE, link)
        screens = Screens(door.db, lookout)
        book = await screens.book_for(who, request.cookies.get(BOARD_COOKIE, ""), request.query.get("bok", ""))
        parts = await (screens.station(book, station) if station else screens.line(book))
    return page("board", parts=parts, station=station, is_member=bool(who and who.is_member))
