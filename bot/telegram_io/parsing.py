"""From the inbox's JSON to the library's `Update`."""

import json
from contextlib import suppress
from typing import Any, Final

from telegram import Message, Update

Json = dict[str, Any]

# What the library raises for JSON that it does not expect.
ODD_SHAPE: Final = (KeyError, TypeError, AttributeError, ValueError, OverflowError, OSError, RecursionError)
# Telegram was not there before 2013, so an earlier date is a placeholder.
_FIRST_DATE: Final = 1_357_000_000
_UNREAD: Final = "unread_parts"
_USER: Final = {"first_name": "", "is_bot": False}
_MESSAGE: Final = {"message_id": 0, "date": 0, "chat": {"id": 0, "type": ""}}
# The parts that the bot reads, each with blanks for what the library requires and the bot does not.
_PARTS: Final[dict[str, Json]] = {
    "message": _MESSAGE,
    "edited_message": _MESSAGE,
    "reply_to_message": _MESSAGE,
    "callback_query": {"chat_instance": ""},
    "inline_query": {"offset": ""},
    "from": _USER,
    "via_bot": _USER,
    "chat": {},
    "document": {"file_unique_id": ""},
}


def _essentials(part: Json) -> Json:
    """Keeps the plain values and the parts that the bot reads. Of the others only the names stay."""
    nested = {name for name, value in part.items() if isinstance(value, dict | list)}
    plain = {name: value for name, value in part.items() if name not in nested}
    read = {name: _PARTS[name] | _essentials(part[name]) for name in nested & _PARTS.keys()}
    return plain | read | {_UNREAD: sorted(nested - _PARTS.keys())}


def parse_update(payload: str) -> Update | None:
    """None if it cannot be read. A part that the library fails on, such as a new kind of quote, loses no report."""
    content = json.loads(payload)
    with suppress(*ODD_SHAPE):
        return Update.de_json(content)
    with suppress(*ODD_SHAPE):
        return Update.de_json(_essentials(content))
    return None


def has_part(message: Message, *names: str) -> bool:
    """Whether the message came with any of these fields, also one that the library could not read or has dropped."""
    unknown = {*message.api_kwargs, *message.api_kwargs.get(_UNREAD, ())}
    return any(getattr(message, name, None) or name in unknown for name in names)


def sent_at(message: Message) -> int | None:
    """When it was sent or last edited, in Unix time."""
    date = message.edit_date or message.date
    return int(date.timestamp()) if date and date.timestamp() > _FIRST_DATE else None
