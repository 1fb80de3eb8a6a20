"""What an update asks of the bot, if anything."""

import re
from dataclasses import replace
from typing import Final

from telegram import Chat, MaybeInaccessibleMessage, Message, Update, User

from bot.realm import REALM as REALM
from bot.telegram_io.incoming import Incoming, Kind, SentFile
from bot.telegram_io.menu import spelled_out
from bot.telegram_io.parsing import has_part, sent_at
from handlers.language.danger import may_be_emergency

# The users that Telegram names for an anonymous admin, a channel, and a channel's post in its group.
_SHARED_IDS: Final = (1087968824, 136817688, 777000)
_MEDIA: Final = ("photo", "sticker", "voice", "audio", "video", "video_note", "location", "contact", "animation")


def is_forward(message: Message) -> bool:
    return has_part(message, "forward_origin", "forward_date", "is_automatic_forward", "via_bot")


def _answers_bot(message: Message, bot_id: int) -> bool:
    replied = message.reply_to_message
    # In a forum every message is a reply to the one that opened its topic.
    if replied is None or replied.from_user is None or has_part(replied, "forum_topic_created"):
        return False
    return replied.from_user.id == bot_id


def _addressed(message: Message, bot_id: int, username: str) -> str | None:
    """The text without the bot's name, or None in a group when it is not meant for the bot."""
    text = message.text or message.caption or ""
    mention = re.compile(rf"(?<!\w)@{re.escape(username)}\b[,:]?", re.IGNORECASE)
    if command := re.match(r"/(\w+)(?:@(\w+))?", text):
        if command[2] and command[2].lower() != username.lower():
            return None
        return f"/{spelled_out(command[1])}{text[command.end() :]}"
    if message.chat.type == Chat.PRIVATE or _answers_bot(message, bot_id) or mention.search(text):
        return mention.sub("", text, count=1)
    return None


def _incoming(
    kind: Kind, user: User, message: MaybeInaccessibleMessage | None, text: str, query_id: str = ""
) -> Incoming:
    name, chat_id = user.full_name or str(user.id), message.chat.id if message else user.id
    # The library does not check the types of values.
    if not (isinstance(user.id, int) and isinstance(chat_id, int) and isinstance(text, str) and chat_id):
        raise TypeError
    if not isinstance(message, Message):
        return Incoming(kind, user.id, name, chat_id, text, query_id=query_id)
    in_group = message.chat.type != Chat.PRIVATE
    thread_id = message.message_thread_id if in_group or message.is_topic_message else None
    message_id = message.message_id if in_group and kind is not Kind.BUTTON else None
    return Incoming(kind, user.id, name, chat_id, text, thread_id, message_id, query_id)


def read_update(update: Update, bot_id: int, username: str) -> Incoming | None:
    if query := update.inline_query:
        return _incoming(Kind.INLINE, query.from_user, None, query.query, query.id)
    if tap := update.callback_query:
        return _incoming(Kind.BUTTON, tap.from_user, tap.message, tap.data or "", tap.id)
    message = update.message or update.edited_message
    if not message or not message.from_user or (message.via_bot and message.via_bot.id == bot_id):
        return None
    text = _addressed(message, bot_id, username)
    if text is not None:
        return _read_message(message, message.from_user, text, is_edit=not update.message)
    text = message.text or message.caption or ""
    if text.startswith("/") or not may_be_emergency(text):
        return None
    heard = _read_message(message, message.from_user, text, is_edit=not update.message)
    return replace(heard, kind=Kind.OVERHEARD) if heard and heard.kind in (Kind.MESSAGE, Kind.NOT_TEXT) else None


def _read_message(message: Message, user: User, text: str, *, is_edit: bool) -> Incoming | None:
    forwarded = is_forward(message)
    # A GIF comes as a document too.
    file = None if is_edit or has_part(message, "animation") else message.document
    if forwarded and message.chat.type != Chat.PRIVATE:
        return None
    if message.text is None and not file:
        is_own = not (forwarded or has_part(message, "sender_chat") or user.id in _SHARED_IDS)
        media = replace(_incoming(Kind.NOT_TEXT, user, message, text if is_own else ""), date=sent_at(message))
        return media if not is_edit and has_part(message, *_MEDIA) else None
    if has_part(message, "sender_chat") or user.id in _SHARED_IDS:
        return _incoming(Kind.ANONYMOUS, user, message, "" if file else text)
    if is_edit or (forwarded and not file):
        return _incoming(Kind.EDIT if is_edit else Kind.FORWARD, user, message, text)
    return replace(
        # A forwarded wagon list is welcome, but its caption is someone else's.
        _incoming(Kind.MESSAGE, user, message, "" if forwarded else text),
        document=SentFile(file.file_id, file.file_name or "filen", file.file_size or 0) if file else None,
        date=sent_at(message),
    )
