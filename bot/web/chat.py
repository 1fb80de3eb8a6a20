"""The chat's page, what is sent from it, and its files. A message, its effects and its reply are one transaction."""

import asyncio
import time
from datetime import datetime, timedelta
from functools import partial
from typing import Annotated, Final

from aiohttp import web
from pydantic import BaseModel, Field, PrivateAttr, ValidationError

from bot.easel import NotDrawnError
from bot.errors import log_fault
from bot.realm import REALM
from bot.taps import SECOND_TAP, Tap
from bot.transcript import keep_reply, keep_sent, kept_choice
from bot.web.door import DOOR, SESSION_COOKIE, Door, Refusal, now, speaker
from bot.web.joining import pasted_link
from bot.web.rendering import page, step_key
from bot.web.screens import history
from handlers.catalogue.errands import Errands, Postponed, until_done
from handlers.conversation import FAILED
from handlers.dialogue.uploads import ONLY_CAPTION, Upload, read_upload_in_child, refusal_by_size
from handlers.replies import wording
from handlers.replies.document import Document
from handlers.replies.reply import Reply
from knowledge.operations import browsers, chats
from knowledge.operations.browsers import Visitor
from knowledge.operations.database import is_storage_fault
from knowledge.operations.mailboxes import Letter

routes = web.RouteTableDef()

_BODY_SECONDS: Final = 30
_FILE_SECONDS: Final = 300
_PROMPT: Final = timedelta(seconds=3)
_KEPT_FOR_GUESTS: Final = 100
_DEAD_BUTTON: Final = Reply.refusal("Knappen gäller inte längre, och inget har ändrats. Se läget.", choices=("läget",))
_TYPES: Final = {
    "png": "image/png",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

Count = Annotated[int, Field(ge=0, lt=2**53)]


class _Sent(BaseModel):
    id: str = Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")
    # For a tap, the button's label.
    text: str = ""
    # How long it has waited in the page, in milliseconds. A phone's own clock is not trusted.
    age: Count = 0
    # A tap on a message's button, by the message's id and the button's index; or on the panel's, by its key.
    choice: tuple[Count, Count] | None = None
    step: str | None = None
    # The tap is a person's, and so may be the second half of a double tap. A program's never is.
    finger: bool = False
    filename: str = "filen"
    # It is sent out of its turn, and is to be handled only if it is an emergency.
    overtakes: bool = False
    # The text is the caption of a file that is left unread.
    has_file: bool = False
    _arrived_at: datetime = PrivateAttr(default_factory=now)

    @property
    def sent_at(self) -> datetime | None:
        """Return when it was sent, or None for just now."""
        waited = timedelta(milliseconds=min(self.age, 10**10))
        return self._arrived_at - waited if waited > _PROMPT else None


@routes.get("/")
async def chat_page(request: web.Request) -> web.Response:
    door, cookie = request.app[DOOR], request.cookies.get(SESSION_COOKIE, "")
    if (who := await door.visitor(request)) is None:
        door.limit(request)
        who = browsers.new_guest()
        async with door.db.transaction(synced=False):
            cookie = await browsers.sign_in(door.db, who, now())
    return door.set_cookie(page("chat", who=who), SESSION_COOKIE, cookie)


async def _panel_buttons(door: Door, who: Visitor) -> dict[str, str]:
    """Return the steps that are legal now, by their keys."""
    async with door.conversation.viewing(REALM) as lookout:
        panel = await lookout.panel(speaker(who)) if who.is_member else None
    return {step_key(each, panel.railway): each for each in panel.choices} if panel else {}


async def _require_first_tap(door: Door, who: Visitor, sent: _Sent, made_at: float) -> None:
    """Straight after a tap, only another step that has kept its place in the panel can be meant."""
    tap = Tap(sent.id, sent.step or str(sent.choice), made_at, tuple(await _panel_buttons(door, who)))
    first = door.taps.just_before(who.user_id, tap)
    if first:
        unmoved = {was for was, key in zip(first.panel, tap.panel, strict=False) if was == key}
        if tap.button not in unmoved - {first.button}:
            raise Refusal(409, SECOND_TAP)
    door.taps.note(who.user_id, tap)


async def _reply_to(door: Door, who: Visitor, sent: _Sent, upload: Upload | None, errands: Errands) -> Reply:
    handle = partial(door.conversation.handle, speaker(who), sent_at=sent.sent_at, errands=errands)
    if upload:
        return await handle("", upload=upload)
    if sent.choice:
        found = await kept_choice(door.db, who.user_id, *sent.choice)
        return await handle(found[0], step=found[1], tapped=True) if found else _DEAD_BUTTON
    if sent.step:
        legal = (await _panel_buttons(door, who)).get(sent.step)
        return await handle(legal, tapped=True) if legal else _DEAD_BUTTON
    reply = pasted_link(door, who, sent.text) or await handle(sent.text)
    return reply.adding(warnings=[ONLY_CAPTION]) if sent.has_file else reply


def _without_telegram(reply: Reply, letters: list[Letter]) -> Reply:
    """Adds a warning that names those whose letters wait for Telegram."""
    waiting_for = {str(letter.chat_id) for letter in letters}
    names = dict.fromkeys(notice.name for notice in reply.notices if notice.user_id in waiting_for)
    if not names:
        return reply
    waiting = f"INTE FRAMME hos {wording.all_of(names)}: boten är inte ansluten till Telegram. Säg till på annat sätt."
    return reply.adding(warnings=[waiting])


async def _take(request: web.Request, sent: _Sent, upload: Upload | None, errands: Errands) -> web.Response:
    """Handle a message. The reply is not in the answer: it reaches every page of the user's as notices do."""
    door = request.app[DOOR]
    async with door.db.transaction():
        # Asked again, since they may have been removed while the body was on its way.
        who = await door.signed_in(request)
        if await chats.was_sent(door.db, who.user_id, sent.id):
            return web.Response(status=204)
        await browsers.seen(door.db, who, now())
        echo = f"Fil: {sent.filename}\n{sent.text}".strip() if upload else sent.text
        await keep_sent(door.db, who.user_id, sent.id, echo)
        try:
            reply = await _reply_to(door, who, sent, upload, errands)
        except Exception as error:
            if is_storage_fault(error) or isinstance(error, Postponed):
                raise
            log_fault("A message could not be handled", error)
            reply = FAILED
        letters = await door.process.post_notices(reply.notices)
        await keep_reply(door.db, who.user_id, reply if door.process.outbox else _without_telegram(reply, letters))
        if not who.is_member:
            await chats.keep_last(door.db, who.user_id, _KEPT_FOR_GUESTS)
    door.process.send(letters)
    return web.Response(status=204)


async def _is_emergency(door: Door, who: Visitor, sent: _Sent) -> bool:
    text = sent.text
    if sent.step:
        text = (await _panel_buttons(door, who)).get(sent.step, "")
    elif sent.choice:
        async with door.db.unchanged():
            found = await kept_choice(door.db, who.user_id, *sent.choice)
        text = found[0] if found else ""
    return who.is_member and await door.conversation.is_emergency(speaker(who), text)


async def _asking(request: web.Request) -> tuple[Visitor, Refusal | None]:
    """Return who is asking and, for a member beyond their limit, the refusal that only an emergency escapes."""
    door = request.app[DOOR]
    who = await door.signed_in(request)
    try:
        door.limit(request, who)
    except Refusal as refusal:
        if not who.is_member:
            raise
        return who, refusal
    return who, None


@routes.post("/skicka")
async def send(request: web.Request) -> web.Response:
    door, arrived_at = request.app[DOOR], time.monotonic()
    who, over_limit = await _asking(request)
    try:
        sent = _Sent.model_validate_json(await asyncio.wait_for(request.read(), _BODY_SECONDS))
    except ValidationError:
        raise over_limit or web.HTTPBadRequest from None
    if (over_limit or sent.overtakes) and not await _is_emergency(door, who, sent):
        if over_limit:
            raise over_limit
        return web.Response(status=202)
    if sent.finger:
        await _require_first_tap(door, who, sent, arrived_at - sent.age / 1000)
    return await until_done(partial(_take, request, sent, None))


async def _read_file(request: web.Request, who: Visitor, sent: _Sent) -> Upload:
    door, size = request.app[DOOR], request.content_length
    if size is None:
        raise web.HTTPLengthRequired
    if refusal := refusal_by_size(speaker(who), sent.text, size):
        return refusal
    data = await asyncio.wait_for(request.clone(client_max_size=size + 1).read(), _FILE_SECONDS)
    try:
        return await read_upload_in_child(speaker(who), sent.text, sent.filename, data, door.conversation.shelf)
    except Exception as error:
        # As a reply, or the page would send it again for ever.
        log_fault("A file could not be read", error)
        return FAILED


@routes.post("/fil")
async def upload(request: web.Request) -> web.Response:
    """Take a file. It is the body, and the rest stands in the query."""
    who, over_limit = await _asking(request)
    try:
        sent = _Sent.model_validate(dict(request.query))
    except ValidationError:
        raise over_limit or web.HTTPBadRequest from None
    if await _is_emergency(request.app[DOOR], who, sent):
        sent.has_file = True
        return await until_done(partial(_take, request, sent, None))
    if over_limit:
        raise over_limit
    return await until_done(partial(_take, request, sent, await _read_file(request, who, sent)))


@routes.get(r"/fil/{message:[0-9]{1,16}}/{position:[0-9]{1,3}}/{name}")
async def download(request: web.Request) -> web.Response:
    """Give a file, but only to the user whose chat it stands in."""
    door = request.app[DOOR]
    who = await door.admitted(request)
    where = (int(request.match_info[key]) for key in ("message", "position"))
    async with door.db.unchanged():
        stored = await chats.document(door.db, who.user_id, *where)
    if stored is None:
        raise Refusal(404, "Filen finns inte i din chatt. Be om den igen där.")
    document = Document.model_validate_json(stored)
    try:
        content = await door.easel.draw(stored, door.conversation)
    except NotDrawnError as error:
        raise Refusal(503, str(error)) from None
    disposition = f'{"inline" if document.format == "png" else "attachment"}; filename="{document.filename}"'
    return web.Response(
        body=content, content_type=_TYPES[document.format], headers={"Content-Disposition": disposition}
    )


@routes.get(r"/historik/{before:[0-9]{1,16}}")
async def older(request: web.Request) -> web.Response:
    door = request.app[DOOR]
    who = await door.admitted(request)
    async with door.db.unchanged():
        return web.json_response(await history(door.db, who, int(request.match_info["before"])))
