"""Each user's last tap, for the doors to tell the second half of a double tap from a new choice."""

from dataclasses import dataclass
from typing import Final

SECOND_TAP: Final = "Knapparna ändrades, så trycket räknades inte. Läs, och tryck igen."
# No tap is of interest for longer, in seconds.
_KEPT: Final = 60


@dataclass(frozen=True)
class Tap:
    # A tap that is handled again, after a fault, has the same.
    id: str
    button: str
    # Seconds, by the monotonic clock.
    at: float
    # The buttons of the user's panel at that moment, in order.
    panel: tuple[str, ...] = ()


class Taps:
    """Only taps that were acted on are noted, so that impatient tapping locks nobody out."""

    def __init__(self, window_seconds: float) -> None:
        self._window = window_seconds
        self._last: dict[str, Tap] = {}

    def just_before(self, user_id: str, tap: Tap) -> Tap | None:
        """Return the user's tap that this one may be a repeat of."""
        last = self._last.get(user_id)
        return last if last and last.id != tap.id and abs(tap.at - last.at) < self._window else None

    def note(self, user_id: str, tap: Tap) -> None:
        self._last = {user: last for user, last in self._last.items() if tap.at - last.at < _KEPT} | {user_id: tap}
