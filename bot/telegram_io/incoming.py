"""What an update asks of the bot, in the bot's own terms."""

from dataclasses import dataclass
from enum import Enum, auto


class Kind(Enum):
    MESSAGE = auto()
    EDIT = auto()
    # Someone else's words: forwarded, or another bot's inline result.
    FORWARD = auto()
    ANONYMOUS = auto()
    BUTTON = auto()
    INLINE = auto()
    # A picture, a recording or the like. Its caption is read only for an emergency.
    NOT_TEXT = auto()
    # Said in a group, and not to the bot. It counts only if it is an emergency.
    OVERHEARD = auto()


@dataclass(frozen=True)
class SentFile:
    id: str
    name: str
    size: int


@dataclass(frozen=True)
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
    document: SentFile | None = None
    # When a message was sent, in Unix time.
    date: int | None = None
    # It ends near Telegram's limit on length, and no further part of it has come.
    may_be_cut: bool = False

    @property
    def in_group(self) -> bool:
        return self.chat_id != self.user_id
