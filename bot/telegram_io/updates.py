"""What an update asks of the bot, if anything."""

import re
from dataclasses import replace
from enum import Enum, auto
from functools import cache
from typing import Any

from handlers.catalogue import catalogue
from knowledge.books.search import fold
from knowledge.core.records import record

Json = dict[str, Any]
REALM = "telegram"
# Telegram was not there before 2013, so an earlier date is a placeholder.
_FIRST_DATE = 1_357_000_000
# The users that Telegram names for an anonymous admin, a channel, and a channel's post in its group.
_SHARED_IDS = (1087968824, 136817688, 777000)
_MEDIA = {"photo", "sticker", "voice", "audio", "video", "video_note", "location", "contact", "animation"}


class Kind(Enum):
    MESSAGE = auto()
    EDIT = auto()
    # Someone else's words: forwarded, or another bot's inline result.
    FORWARD = auto()
    ANONYMOUS = auto()
    BUTTON = auto()
    INLINE = auto()
    NOT_TEXT = auto()


@record
class Incoming:
    kind: Kind
    user_id: int
    name: str
    chat_id: int
    text: str
    # Where in a group the reply belongs.
    thread_id: int | None = None
    message_id: int | None = None
    query_id: str = ""
    # A file, with `text` as its caption.
    document: Json | None = None
    # When a message was sent, in Unix time.
    date: int | None = None

    @property
    def in_group(self) -> bool:
        return self.chat_id != self.user_id


def menu_name(name: str) -> str:
    """Telegram's commands are `[a-z0-9_]`."""
    return re.sub(r"\W+", "_", fold(name))


@cache
def _by_menu_name() -> dict[str, str]:
    return {menu_name(entry.name): entry.name for entry in catalogue().entries}


def _addressed(message: Json, bot_id: int, username: str) -> str | None:
    """The text without the bot's name, or None in a group when it is not meant for the bot."""
    text: str = message.get("text") or message.get("caption", "")
    mention = re.compile(rf"(?<!\w)@{re.escape(username)}\b[,:]?", re.IGNORECASE)
    if command := re.match(r"/(\w+)(?:@(\w+))?", text):
        if command[2] and command[2].lower() != username.lower():
            return None
        return f"/{_by_menu_name().get(command[1], command[1])}{text[command.end() :]}"
    replied = message.get("reply_to_message", {})
    # In a forum every message is a reply to the one that opened its topic.
    answers_bot = replied.get("from", {}).get("id") == bot_id and "forum_topic_created" not in replied
    if message["chat"]["type"] == "private" or answers_bot or mention.search(text):
        return mention.sub("", text, count=1)
    return None


def _incoming(kind: Kind, user: Json, message: Json | None, text: str, query_id: str = "") -> Incoming:
    name = " ".join(filter(None, (user.get("first_name"), user.get("last_name")))) or str(user["id"])
    if (
        not isinstance(user["id"], int)
        or not isinstance(text, str)
        or (message and not isinstance(message["chat"]["id"], int))
    ):
        raise TypeError
    if message is None:
        return Incoming(kind, user["id"], name, user["id"], text, query_id=query_id)
    in_group = message["chat"]["type"] != "private"
    thread_id = message.get("message_thread_id") if in_group or message.get("is_topic_message") else None
    message_id = message["message_id"] if in_group and kind is not Kind.BUTTON else None
    return Incoming(kind, user["id"], name, message["chat"]["id"], text, thread_id, message_id, query_id)


def read_update(update: Json, bot_id: int, username: str) -> Incoming | None:
    if query := update.get("inline_query"):
        return _incoming(Kind.INLINE, query["from"], None, query["query"], query["id"])
    if query := update.get("callback_query"):
        return _incoming(Kind.BUTTON, query["from"], query.get("message"), query.get("data", ""), query["id"])
    message = update.get("message") or update.get("edited_message")
    if not message or "from" not in message or message.get("via_bot", {}).get("id") == bot_id:
        return None
    text = _addressed(message, bot_id, username)
    return None if text is None else _read_message(message, text, is_edit="message" not in update)


def _read_message(message: Json, text: str, *, is_edit: bool) -> Incoming | None:
    user, date = message["from"], message.get("date")
    is_forward = bool({"forward_origin", "forward_date", "is_automatic_forward", "via_bot"} & set(message))
    # A GIF comes as a document too.
    is_file = "document" in message and "animation" not in message and not is_edit
    if is_forward and message["chat"]["type"] != "private":
        return None
    if "text" not in message and not is_file:
        return _incoming(Kind.NOT_TEXT, user, message, "") if not is_edit and _MEDIA & set(message) else None
    if "sender_chat" in message or user["id"] in _SHARED_IDS:
        return _incoming(Kind.ANONYMOUS, user, message, "" if is_file else text)
    if is_edit or (is_forward and not is_file):
        return _incoming(Kind.EDIT if is_edit else Kind.FORWARD, user, message, text)
    return replace(
        # A forwarded wagon list is welcome, but its caption is someone else's.
        _incoming(Kind.MESSAGE, user, message, "" if is_forward else text),
        document=dict(message["document"]) if is_file else None,
        date=date if isinstance(date, int) and date > _FIRST_DATE else None,
    )
