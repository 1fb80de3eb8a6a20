"""Stray taps in Telegram. A new message pushes the chat up, so its buttons take the place of the ones before."""

import time
from collections.abc import Iterable
from typing import Final

from bot.taps import Tap, Taps
from bot.telegram_io.incoming import Incoming

_DOUBLE_TAP_SECONDS: Final = 1.2
# Nobody has read a message, and answered it by way of Telegram, this soon after it was sent.
_UNREAD_SECONDS: Final = 0.5


class StrayTaps:
    def __init__(self) -> None:
        self._taps = Taps(_DOUBLE_TAP_SECONDS)
        # By chat: when it last got a message, and the data of that message's buttons.
        self._sent: dict[int, tuple[float, frozenset[str]]] = {}

    def note_sent(self, chat_id: int, buttons: Iterable[str]) -> None:
        now = time.monotonic()
        # The oldest stand first.
        while self._sent and now - self._sent[oldest := next(iter(self._sent))][0] > _DOUBLE_TAP_SECONDS:
            del self._sent[oldest]
        self._sent.pop(chat_id, None)
        self._sent[chat_id] = (now, frozenset(buttons))

    def admits(self, incoming: Incoming) -> bool:
        """Whether the tap is to be acted on. Taps that waited out an outage come together, with nothing between."""
        user, tap = str(incoming.user_id), Tap(incoming.query_id, incoming.text, time.monotonic())
        sent_at, buttons = self._sent.get(incoming.chat_id, (float("-inf"), frozenset()))
        first = self._taps.just_before(user, tap)
        if first and (first.button == tap.button or sent_at > first.at):
            return False
        if tap.button in buttons and tap.at - sent_at < _UNREAD_SECONDS:
            return False
        self._taps.note(user, tap)
        return True
