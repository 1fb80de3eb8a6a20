"""A reply as Telegram messages. Text goes without a parse mode, so nothing in it is ever markup."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, Final

from pydantic import BaseModel

from bot.telegram_io.updates import Incoming
from handlers.replies.document import Document
from handlers.replies.reply import Notice, Reply
from knowledge.operations import mailboxes
from knowledge.operations.database import Database
from knowledge.operations.mailboxes import Letter

LONGEST: Final = 4096
_DATA_BYTES: Final = 64
_ROW_WIDTH: Final = 30
_MOST_BUTTONS: Final = 24
# Button data is the choice itself, after "<step>|" in a form, or "#<key>" for one too long to fit.
_STORED: Final = "#"
_STEP: Final = "|"


class Message(BaseModel):
    """The outbox's payload."""

    text: str = ""
    document: Document | None = None
    # (label, data)
    buttons: list[tuple[str, str]] = []
    has_headline: bool = False
    thread_id: int | None = None
    reply_to: int | None = None
    is_order: bool = False
    # For a notice: whose it is, so that someone hears if it does not arrive.
    delivery_id: int | None = None
    sender_id: str | None = None
    recipient: str = ""


def units(text: str) -> int:
    """Telegram counts UTF-16 code units."""
    return len(text.encode("utf-16-le")) // 2


def split_text(text: str, limit: int = LONGEST) -> list[str]:
    """At a paragraph, a line, a sentence or a word: the largest that leaves a part at least half full."""
    parts = []
    while units(text) > limit:
        head = text.encode("utf-16-le")[: 2 * limit].decode("utf-16-le", errors="ignore")
        cuts = (head.rfind(mark) + len(mark) for mark in ("\n\n", "\n", ". ", " "))
        cut = next((cut for cut in cuts if cut > len(head) // 2), len(head))
        parts.append(text[:cut].rstrip())
        text = text[cut:].lstrip("\n")
    return [part for part in (*parts, text) if part.strip()]


async def _button_data(db: Database, choice: str, step: str | None) -> str:
    data = f"{step or ''}{_STEP}{choice}" if step or _STEP in choice or choice.startswith(_STORED) else choice
    if len(data.encode()) <= _DATA_BYTES:
        return data
    key = hashlib.sha256(data.encode()).hexdigest()[:32]
    await mailboxes.keep_button(db, key, data)
    return _STORED + key


async def read_button(db: Database, data: str) -> tuple[str, str | None] | None:
    """The choice and its step. It has no more authority than the same text typed."""
    stored = await mailboxes.button_text(db, data[1:]) if data.startswith(_STORED) else data
    if not stored:
        return None
    step, marked, choice = stored.partition(_STEP)
    return (choice, step or None) if marked else (stored, None)


async def _messages(db: Database, text: str, choices: Sequence[str], step: str | None, **common: Any) -> list[Message]:
    # Room is left for the line that marks an order as a repeat.
    messages = [Message(text=part, **common) for part in split_text(unicodedata.normalize("NFC", text), LONGEST - 80)]
    messages[0].has_headline = True
    messages[-1].buttons = [(choice, await _button_data(db, choice, step)) for choice in choices[:_MOST_BUTTONS]]
    return messages


async def _post(db: Database, chat_id: int, messages: Iterable[Message], urgency: int) -> list[Letter]:
    return [
        await mailboxes.post(db, chat_id, each.model_dump_json(exclude_defaults=True), urgency) for each in messages
    ]


async def post_notices(db: Database, notices: Iterable[Notice]) -> list[Letter]:
    letters = []
    for notice in notices:
        # Someone from the terminal has no chat here.
        if notice.user_id.isdecimal():
            about = {"delivery_id": notice.delivery_id, "sender_id": notice.sender_id, "recipient": notice.name}
            messages = await _messages(
                db, notice.text, notice.choices, None, is_order=bool(notice.delivery_id), **about
            )
            letters += await _post(db, int(notice.user_id), messages, mailboxes.NOTICE)
    return letters


async def post_reply(db: Database, reply: Reply, to: Incoming) -> list[Letter]:
    """The reply, its documents, and what it tells others."""
    is_order = "order_number" in reply.data
    messages = await _messages(db, reply.text, reply.choices, reply.step, thread_id=to.thread_id, is_order=is_order)
    messages[0].reply_to = to.message_id
    messages += [Message(document=document, thread_id=to.thread_id) for document in reply.documents]
    urgency = mailboxes.TRAFFIC if is_order or reply.notices or "entry" in reply.data else 0
    return await post_notices(db, reply.notices) + await _post(db, to.chat_id, messages, urgency)


def _keyboard(buttons: list[tuple[str, str]]) -> list[list[dict[str, str]]]:
    """Short labels share a row, as far as they fit a phone."""
    rows: list[list[dict[str, str]]] = []
    for label, data in buttons:
        button = {"text": label, "callback_data": data}
        widest = max(len(each["text"]) for each in (*rows[-1], button)) if rows else 0
        if rows and len(rows[-1]) < 4 and widest * (len(rows[-1]) + 1) <= _ROW_WIDTH:
            rows[-1].append(button)
        else:
            rows.append([button])
    return rows


def as_parameters(chat_id: int, message: Message, prefix: str) -> dict[str, Any]:
    text = prefix + message.text
    first, more, _ = text.partition("\n")
    bold = message.has_headline and more and 0 < len(first) <= 80
    parameters = {
        "chat_id": chat_id,
        "text": text,
        "entities": bold and [{"type": "bold", "offset": 0, "length": units(first)}],
        "reply_markup": message.buttons and {"inline_keyboard": _keyboard(message.buttons)},
        "message_thread_id": message.thread_id,
        "reply_parameters": message.reply_to and {"message_id": message.reply_to, "allow_sending_without_reply": True},
        "link_preview_options": re.search(r"\w\.\w", text) and {"is_disabled": True},
    }
    return {name: value for name, value in parameters.items() if value}
