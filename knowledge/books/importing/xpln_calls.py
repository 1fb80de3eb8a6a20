"""Which of an XPLN train's calls to keep when their times do not all go forward."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Final

from knowledge.books.lookups.timetable import difference, minutes

# So many faulty calls in a row can be passed over.
_LOOK_BACK: Final = 30
_MIDNIGHT: Final = "00:00"


@dataclass(frozen=True)
class PlannedCall:
    row: int
    ordinal: Decimal
    place: str
    track: str
    times: tuple[str, str]
    remark: str


Kept = list[tuple[PlannedCall, tuple[str, str]]]


def _gap(earlier: str, later: str) -> int:
    return difference(minutes(later), minutes(earlier))


def _times(call: PlannedCall, calls: list[PlannedCall]) -> tuple[str, str]:
    """An empty time at either end of a run is often saved as midnight."""
    arrival, departure = call.times
    if 0 <= _gap(arrival, departure) <= 60:
        return call.times
    if call is calls[0] and arrival == _MIDNIGHT:
        return departure, departure
    return (arrival, arrival) if call is calls[-1] and departure == _MIDNIGHT else call.times


def _longest_forward(calls: list[PlannedCall]) -> Kept:
    sound = [(call, times) for call in calls if _gap(*(times := _times(call, calls))) >= 0]
    # For each call: the length of the longest run that ends there, and the call before it in that run.
    best: list[tuple[int, int | None]] = []
    for index, (_, times) in enumerate(sound):
        before = [i for i in range(max(index - _LOOK_BACK, 0), index) if _gap(sound[i][1][1], times[0]) >= 0]
        last = max(before, key=lambda i: best[i][0], default=None)
        best.append((1 if last is None else best[last][0] + 1, last))
    kept, at = [], max(range(len(sound)), key=lambda i: best[i][0], default=None)
    while at is not None:
        kept.append(sound[at])
        at = best[at][1]
    return kept[::-1]


def usable(calls: list[PlannedCall]) -> Kept:
    """As many as possible, in the order of the rows or else of their ordinals."""
    by_row = _longest_forward(calls)
    if len(by_row) == len(calls):
        return by_row
    return max(by_row, _longest_forward(sorted(calls, key=lambda call: call.ordinal)), key=len)
