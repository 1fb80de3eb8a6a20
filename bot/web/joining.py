"""An invitation's page, and the admin link's: a name, and the newcomer is in."""

import re
from dataclasses import replace
from typing import Final

from aiohttp import web

from bot.transcript import keep_reply
from bot.web.door import DOOR, SESSION_COOKIE, Door, Refusal, now, redirect, speaker
from bot.web.rendering import page
from handlers.language.tokens import tidy
from handlers.replies import wording
from handlers.replies.reply import Reply, Status
from knowledge.core.roles import Role
from knowledge.operations import browsers, links, people
from knowledge.operations.browsers import Visitor
from knowledge.operations.tokens import new_token

routes = web.RouteTableDef()

_LONGEST_NAME: Final = 60
_SPENT: Final = "Länken gäller inte: den är använd eller för gammal. Be en administratör om en ny."
_LINK: Final = re.compile(r"(?:\S*(?:/in/|\?start=)|(/start)\s+)([0-9a-f]{24})/?")
_NEW_ADMIN: Final = Reply.of(
    "Du är administratör.",
    ["Släpp in de andra med ”bjud in”, och ta en post med ”jag är …”. ”tavla” ger en länk till en skärm på väggen."],
    warnings=[wording.DISCLAIMER],
    choices=("bjud in", "bok", "tavla", "hjälp"),
)


def pasted_link(door: Door, who: Visitor, text: str) -> Reply | None:
    """An invitation in the chat leads to its page, since a guest has no name to join by."""
    found = _LINK.fullmatch(text.strip())
    if found is None or (found[1] and who.is_member):
        return None
    link = f"{door.site.urls[0]}/in/{found[2]}"
    return Reply.of("Öppna länken, och skriv ditt namn där.", [link], data={"link": link}).but(link=link)


async def _makes_admin(door: Door, token: str) -> bool:
    """Refuses a link that makes nothing."""
    if await links.is_admin_link(door.db, token, now()):
        return True
    if await people.is_invitation(door.db, token, now()):
        return False
    raise Refusal(410, _SPENT)


def _form(name: str, *, as_admin: bool, fault: str = "") -> web.Response:
    values = {"name": name, "as_admin": as_admin, "fault": fault, "form_id": new_token(), "longest": _LONGEST_NAME}
    return page("join", status=400 if fault else 200, **values)


@routes.get("/in/{token}")
async def ask_name(request: web.Request) -> web.Response:
    """Uses nothing up, since cameras and chats open links to preview them."""
    door = request.app[DOOR]
    door.limit(request)
    who = await door.visitor(request)
    name = who.name if who and who.is_member else ""
    try:
        async with door.db.unchanged():
            return _form(name, as_admin=await _makes_admin(door, request.match_info["token"]))
    except Refusal:
        # Members come back by the link that they once joined by.
        if name:
            return redirect("/")
        raise


async def _admit(door: Door, who: Visitor, token: str) -> Reply:
    if await _makes_admin(door, token):
        await links.close_admin_link(door.db)
        await people.set_roles(door.db, await people.enrol(door.db, who.user_id, who.name), Role)
        return _NEW_ADMIN
    reply = await door.conversation.handle(speaker(who), f"/start {token}")
    if reply.status is not Status.ANSWER:
        raise Refusal(410, reply.text)
    return reply


@routes.post("/in/{token}")
async def join(request: web.Request) -> web.Response:
    door, token = request.app[DOOR], request.match_info["token"]
    door.limit(request)
    try:
        form = await request.post()
    except (ValueError, LookupError):
        raise web.HTTPBadRequest from None
    name, form_id = " ".join(tidy(str(form.get("namn", ""))).split()), str(form.get("id", ""))
    form_id = form_id if re.fullmatch("[0-9a-f]{24}", form_id) else new_token()
    async with door.db.transaction():
        if again := await browsers.joined_by(door.db, form_id):
            cookie = await browsers.sign_in(door.db, again, now(), form_id)
        else:
            as_admin = await _makes_admin(door, token)
            if len(name) > _LONGEST_NAME or not any(map(str.isalpha, name)):
                return _form(name[:200], as_admin=as_admin, fault=f"Skriv ditt namn, med högst {_LONGEST_NAME} tecken.")
            known = await browsers.visitor(door.db, request.cookies.get(SESSION_COOKIE, "")) or browsers.new_guest()
            who = replace(known, name=name, is_admin=known.is_admin or as_admin)
            cookie = await browsers.sign_in(door.db, who, now(), form_id)
            await keep_reply(door.db, who.user_id, await _admit(door, who, token))
    return door.set_cookie(redirect("/"), SESSION_COOKIE, cookie)
