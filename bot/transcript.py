"""Replies and notices as a browser's chat keeps them."""

from typing import Any

from handlers.dialogue.packing import pack, unpack
from handlers.replies.button import Button
from handlers.replies.document import clipped
from handlers.replies.reply import Notice, Reply, Urgency
from knowledge.operations import chats
from knowledge.operations.database import Database

_LONGEST_ECHO = 4000


def _payload(reply: Reply) -> dict[str, Any]:
    """Stored as JSON, so a key may be added but never renamed."""
    parts = {
        "headline": reply.headline,
        "working": reply.working,
        "warnings": reply.warnings,
        "folded": reply.folded,
        "foot": reply.foot,
        "choices": [(str(choice), pack(choice)) for choice in reply.choices],
        "step": reply.step,
        "link": reply.link,
        "files": [(each.filename, each.title) for each in reply.documents],
        "danger": reply.urgency is Urgency.DANGER and not reply.is_own_call,
    }
    return {key: value for key, value in parts.items() if value}


async def keep_sent(db: Database, user_id: str, sent_id: str, text: str) -> None:
    await chats.add(db, user_id, "own", {"headline": clipped(text, _LONGEST_ECHO)}, sent_id=sent_id)


async def keep_reply(db: Database, user_id: str, reply: Reply) -> None:
    documents = [document.model_dump_json() for document in reply.documents]
    await chats.add(db, user_id, reply.status, _payload(reply), documents=documents)


async def keep_notice(db: Database, notice: Notice) -> None:
    await chats.add(db, notice.user_id, "order" if notice.delivery_id else "notice", _payload(notice.shown))


async def kept_choice(db: Database, user_id: str, message_id: int, index: int) -> tuple[Button, str | None] | None:
    """Return the choice and its step. A page only points at it, so a request never comes from outside."""
    message = await chats.one(db, user_id, message_id)
    choices = message.payload.get("choices", ()) if message else ()
    return (unpack(*choices[index]), message.payload.get("step")) if message and index < len(choices) else None
