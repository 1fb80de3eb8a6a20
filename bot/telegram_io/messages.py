"""A reply as Telegram messages. Styles go as entities, with no parse mode, so nothing in a text is ever markup."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Final

from pydantic import BaseModel, Field

from bot.telegram_io.incoming import Incoming
from handlers.dialogue.packing import pack, unpack
from handlers.replies.button import Button
from handlers.replies.document import Document
from handlers.replies.reply import Notice, Reply, Urgency
from knowledge.operations import mailboxes
from knowledge.operations.database import Database
from knowledge.operations.mailboxes import Letter

# Letters are stored by processes that never call Telegram, so the library is imported where they are sent.
if TYPE_CHECKING:
    from telegram import InlineKeyboardMarkup, MessageEntity

LONGEST: Final = 4096
_DATA_BYTES: Final = 64
_ROW_WIDTH: Final = 30
_MOST_BUTTONS: Final = 24
# Button data is the choice itself, after "<step>|" in a form; or "#<key>" for one that is too long or has a request.
_STORED: Final = "#"
_STEP: Final = "|"
_IN_PRIVATE: Final = Reply.of("Jag svarar i din egen chatt med mig. Har du ingen, så starta en och skriv det där.")


class Message(BaseModel):
    """The outbox's payload."""

    text: str = ""
    document: Document | None = None
    # (label, data)
    buttons: list[tuple[str, str]] = Field(default_factory=list)
    has_headline: bool = False
    # Where the details begin and end in `text`.
    fold: tuple[int, int] | None = None
    thread_id: int | None = None
    reply_to: int | None = None
    is_order: bool = False
    # For a notice: whose it is, so that someone hears if it does not arrive.
    delivery_id: int | None = None
    sender_id: str | None = None
    recipient: str = ""


def units(text: str) -> int:
    """Telegram counts UTF-16 code units."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def split_text(text: str, limit: int = LONGEST) -> list[str]:
    """Split at the largest break that leaves a part at least half full: a paragraph, line, sentence or word."""
    parts, start = [], 0
    while units(head := text[start : start + limit + 1]) > limit:
        head = head.encode("utf-16-le")[: 2 * limit].decode("utf-16-le", errors="ignore")
        cuts = (head.rfind(mark) + len(mark) for mark in ("\n\n", "\n", ". ", " "))
        cut = next((cut for cut in cuts if cut > len(head) // 2), len(head))
        parts.append(head[:cut].rstrip())
        start += cut
        while text.startswith("\n", start):
            start += 1
    return [part for part in (*parts, text[start:]) if part.strip()]


async def _button_data(db: Database, user_id: int, choice: str, step: str | None) -> str:
    data = f"{step or ''}{_STEP}{choice}" if step or _STEP in choice or choice.startswith(_STORED) else str(choice)
    request = pack(choice)
    if request is None and len(data.encode()) <= _DATA_BYTES:
        return data
    key = hashlib.sha256(f"{user_id} {data}{request or ''}".encode()).hexdigest()[:32]
    await mailboxes.keep_button(db, key, data, request, str(user_id))
    return _STORED + key


async def read_button(db: Database, data: str) -> tuple[Button, str | None] | None:
    """Return the choice and its step. A request comes only from the bot's own store, and is checked like any other."""
    stored, request = (
        (await mailboxes.kept_button(db, data[1:]) or ("", None)) if data.startswith(_STORED) else (data, None)
    )
    if not stored:
        return None
    step, marked, choice = stored.partition(_STEP)
    return (unpack(choice, request), step or None) if marked else (unpack(stored, request), None)


def text_and_fold(reply: Reply) -> tuple[str, tuple[int, int]]:
    """Return the text, with the details between the answer and its source, and where they begin and end."""
    lead, folded, foot = (unicodedata.normalize("NFC", part) for part in (reply.lead, reply.folded, reply.foot))
    start = len(lead) + 1 if lead else 0
    return "\n".join(filter(None, (lead, folded, foot))), (start, start + len(folded))


async def _messages(db: Database, user_id: int, reply: Reply, **common: Any) -> list[Message]:
    text, (start, end) = text_and_fold(reply)
    messages, offset = [], 0
    # Room is left for the lines that mark a message as a repeat, or as overtaken.
    for part in split_text(text, LONGEST - 160):
        offset = text.index(part, offset)
        first, last = max(start - offset, 0), min(end - offset, len(part))
        messages.append(Message(text=part, fold=(first, last) if first < last else None, **common))
        offset += len(part)
    messages[0].has_headline = True
    choices = reply.choices[:_MOST_BUTTONS]
    messages[-1].buttons = [(str(choice), await _button_data(db, user_id, choice, reply.step)) for choice in choices]
    return messages


async def _post(db: Database, chat_id: int, messages: Iterable[Message], urgency: int) -> list[Letter]:
    return [
        await mailboxes.post(db, chat_id, each.model_dump_json(exclude_defaults=True), urgency) for each in messages
    ]


def own_chat(user_id: str) -> int | None:
    """Return a user's private chat, which has the user's number, or None for an id that is not Telegram's."""
    return int(user_id) if user_id.isdecimal() else None


async def post_notice(db: Database, chat_id: int, notice: Notice) -> list[Letter]:
    about = {"delivery_id": notice.delivery_id, "sender_id": notice.sender_id, "recipient": notice.name}
    messages = await _messages(db, chat_id, notice.shown, is_order=bool(notice.delivery_id), **about)
    return await _post(
        db, chat_id, messages, mailboxes.DANGER if notice.urgency is Urgency.DANGER else mailboxes.NOTICE
    )


async def post_reply(db: Database, reply: Reply, to: Incoming) -> list[Letter]:
    """Stores the reply and its documents. Its notices are for `bot.delivery`."""
    if reply.private and to.in_group:
        in_private = replace(to, chat_id=to.user_id, thread_id=None, message_id=None)
        return await post_reply(db, reply, in_private) + await post_reply(db, _IN_PRIVATE, to)
    messages = await _messages(db, to.user_id, reply, thread_id=to.thread_id, is_order=reply.is_order)
    messages[0].reply_to = to.message_id
    files = [Message(document=document, thread_id=to.thread_id) for document in reply.documents]
    urgency = mailboxes.TRAFFIC if reply.is_traffic or reply.notices else 0
    return [
        *await _post(db, to.chat_id, messages, mailboxes.DANGER if reply.urgency is Urgency.DANGER else urgency),
        # A file never goes before a notice, which would then wait for it to be drawn.
        *await _post(db, to.chat_id, files, 0),
    ]


def _keyboard(buttons: list[tuple[str, str]]) -> "InlineKeyboardMarkup":
    """Lay the buttons out in rows. Short labels share one, as far as they fit a phone."""
    from telegram import InlineKeyboardButton, InlineKeyboardMarkup

    rows: list[list[InlineKeyboardButton]] = []
    for label, data in buttons:
        button = InlineKeyboardButton(label, callback_data=data)
        widest = max(len(each.text) for each in (*rows[-1], button)) if rows else 0
        if rows and len(rows[-1]) < 4 and widest * (len(rows[-1]) + 1) <= _ROW_WIDTH:
            rows[-1].append(button)
        else:
            rows.append([button])
    return InlineKeyboardMarkup(rows)


def fold_entity(text: str, start: int, end: int) -> "MessageEntity":
    from telegram import MessageEntity

    return MessageEntity(MessageEntity.EXPANDABLE_BLOCKQUOTE, units(text[:start]), units(text[start:end]))


def as_parameters(chat_id: int, message: Message, prefix: str) -> dict[str, Any]:
    """The arguments of `Bot.send_message`."""
    from telegram import LinkPreviewOptions, MessageEntity, ReplyParameters

    text = prefix + message.text
    first, more, _ = text.partition("\n")
    entities = []
    if message.has_headline and more and 0 < len(first) <= 80:
        entities.append(MessageEntity(MessageEntity.BOLD, 0, units(first)))
    if message.fold:
        entities.append(fold_entity(text, *(len(prefix) + index for index in message.fold)))
    parameters = {
        "chat_id": chat_id,
        "text": text,
        "entities": entities,
        "reply_markup": message.buttons and _keyboard(message.buttons),
        "message_thread_id": message.thread_id,
        "reply_parameters": message.reply_to and ReplyParameters(message.reply_to, allow_sending_without_reply=True),
        "link_preview_options": re.search(r"\w\.\w", text) and LinkPreviewOptions(is_disabled=True),
    }
    return {name: value for name, value in parameters.items() if value}
