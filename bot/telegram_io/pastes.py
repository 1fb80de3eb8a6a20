"""Joins a long paste again. Telegram's apps send it as several messages, with nothing to mark them as parts."""

import time
from dataclasses import dataclass
from typing import Final

from telegram import Message

from bot.telegram_io.messages import LONGEST, units
from bot.telegram_io.parsing import parse_update, sent_at
from bot.telegram_io.updates import is_forward
from handlers.language.danger import sounds_alarming
from knowledge.operations import mailboxes
from knowledge.operations.database import Database
from knowledge.operations.mailboxes import Waiting

# An app may cut at a paragraph half way, but mostly does at the last line that fits.
_SHORTEST_PART: Final = LONGEST // 2
_USUAL_PART: Final = LONGEST - 400
_WAIT_SECONDS: Final = 3
_APART_SECONDS: Final = 10
_MOST_PARTS: Final = 50


@dataclass(frozen=True)
class Paste:
    # What follows the first message's text, and the inbox's ids of the updates that brought it.
    rest: str = ""
    update_ids: tuple[int, ...] = ()
    # More may be on its way.
    is_open: bool = False
    may_be_cut: bool = False


def _text(message: Message) -> str:
    return message.text or ""


def _continues(first: Message, last: Message, new: Message) -> bool:
    """Whether an app would have had to cut between the last part and this message."""
    if new.chat.id != last.chat.id or is_forward(new) != is_forward(last) or not new.text:
        return False
    is_soon = abs((sent_at(new) or 0) - (sent_at(last) or 0)) <= _APART_SECONDS
    begins_anew = new.text.startswith("/") or new.text.split()[:1] == _text(first).split()[:1]
    is_cut = is_soon and not begins_anew and units(_text(last)) + units(new.text) + 2 > LONGEST
    return is_cut and not ("\n" not in new.text and sounds_alarming(new.text))


def _seam(before: str, after: str) -> str:
    """The white space that was trimmed at a cut. A part of the full length was cut wherever that fell."""
    if units(before) >= LONGEST or before[-1].isspace() or after[0].isspace():
        return ""
    return "\n" if before.count("\n") > 1 else " "


def may_be_part(text: str) -> bool:
    return units(text) >= _SHORTEST_PART


async def gather(db: Database, update: Waiting, first: Message) -> Paste:
    """The further parts of a message, as far as they are in the inbox."""
    if not may_be_part(_text(first)):
        return Paste()
    last, received_at, rest, ids = first, update.received_at, "", []
    following = await mailboxes.following(db, update, _MOST_PARTS)
    for each in following:
        parsed = parse_update(each.payload)
        new = parsed.message if parsed else None
        if new is None or not isinstance(new.text, str) or not _continues(first, last, new):
            break
        rest += _seam(_text(last), new.text) + new.text
        last, received_at = new, each.received_at
        ids.append(each.id)
        if units(new.text) < _SHORTEST_PART:
            return Paste(rest, tuple(ids))
    is_open = len(ids) == len(following) and 0 <= time.time() - received_at < _WAIT_SECONDS
    return Paste(rest, tuple(ids), is_open, may_be_cut=units(_text(last)) >= _USUAL_PART)
