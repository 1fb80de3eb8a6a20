"""A reply as Telegram messages. Text goes without a parse mode, so nothing in it is ever markup."""

import hashlib
import unicodedata
from typing import Final

from pydantic import BaseModel
from telegram import InlineKeyboardButton, InlineKeyboardMarkup, MessageEntity

from handlers.reply import Reply
from knowledge.operations import mailboxes
from knowledge.operations.database import Database

LONGEST: Final = 4096
_DATA_BYTES: Final = 64
_ROW_WIDTH: Final = 30
_MOST_BUTTONS: Final = 24
# Button data is the choice itself, after "<step>|" in a form, or "#<key>" for one too long to fit.
_STORED: Final = "#"
_STEP: Final = "|"


class Message(BaseModel):
    """The outbox's payload."""

    text: str
    # (label, data)
    buttons: list[tuple[str, str]] = []
    has_headline: bool = False
    thread_id: int | None = None
    reply_to: int | None = None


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


async def as_messages(db: Database, reply: Reply, thread_id: int | None, reply_to: int | None) -> list[Message]:
    texts = split_text(unicodedata.normalize("NFC", reply.text))
    messages = [Message(text=text, thread_id=thread_id) for text in texts]
    messages[0].has_headline, messages[0].reply_to = True, reply_to
    messages[-1].buttons = [
        (choice, await _button_data(db, choice, reply.step)) for choice in reply.choices[:_MOST_BUTTONS]
    ]
    return messages


def headline(text: str) -> list[MessageEntity]:
    first, more, _ = text.partition("\n")
    return [MessageEntity(MessageEntity.BOLD, 0, units(first))] if more and 0 < len(first) <= 80 else []


def keyboard(buttons: list[tuple[str, str]]) -> InlineKeyboardMarkup | None:
    """Short labels share a row, as far as they fit a phone."""
    rows: list[list[InlineKeyboardButton]] = []
    for label, data in buttons:
        button = InlineKeyboardButton(label, callback_data=data)
        widest = max(len(each.text) for each in (*rows[-1], button)) if rows else 0
        if rows and len(rows[-1]) < 4 and widest * (len(rows[-1]) + 1) <= _ROW_WIDTH:
            rows[-1].append(button)
        else:
            rows.append([button])
    return InlineKeyboardMarkup(rows) if rows else None
