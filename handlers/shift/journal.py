"""The register's entries as they now stand: with corrections applied, and marked where they were taken back.

The stored register is only added to. Everything that shows it or counts from it reads it through here.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import Final

from handlers.replies import wording
from handlers.shift import wall_clock
from handlers.shift.plan import Run
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import minutes
from knowledge.operations.orders import Order
from knowledge.operations.register import Entry

CORRECTIONS: Final = ("correction", "undo_correction")
# The kinds that decide which of a train's ut and in stand, and when they happened.
ABOUT_MOVES: Final = ("out", "in", "trip", "undo_out", "undo_in", *CORRECTIONS)
# With those that tell when a train got its track, and how long it stood on it.
ABOUT_RUNNING: Final = (*ABOUT_MOVES, "clear", "stopped", "moving")
_KLART: Final = ("clear", "clear_when_in")
# For each kind that takes something back, the kinds that it can take.
_TAKES_BACK: Final = {
    "undo_in": ("in",),
    "undo_out": ("out", "trip"),
    "recall": (*_KLART, "ask"),
    "void": _KLART,
}
# These say one thing twice, and so fall together: a trip with its ut, and a conditional klart with its coming true.
_ONE_EVENT: Final = (("trip", "out"), ("clear_when_in", "clear"))
# What is taken back is among the train's latest entries.
_LOOKED_BACK: Final = 200


@dataclass(frozen=True)
class Current(Entry):
    """An entry with what later ones have done to it."""

    # Those that stand, oldest first. A correction of a correction is among them.
    corrections: tuple[Entry, ...] = ()
    # The number of the entry that took it back.
    taken_back_by: int | None = None
    # The number of the order that withdrew or replaced its order.
    cancelled_by: int | None = None

    @property
    def retimed_by(self) -> Entry | None:
        return next((each for each in reversed(self.corrections) if each.stated), None)

    @property
    def given_time(self) -> str | None:
        """As HH:MM: as corrected, or else as the report stated it."""
        return (self.retimed_by or self).stated

    @property
    def time(self) -> str:
        """When it happened, as HH:MM on the clock that was then in use."""
        return self.given_time or self.meet_time or wording.time_of_day(self.at)

    @cached_property
    def moment(self) -> datetime:
        """When it happened in real time. Under a meet clock, all that is known is when it was entered."""
        if self.meet_time or not self.given_time:
            return self.at
        return wall_clock.nearest(self.given_time, self.at, max(self.at, (self.retimed_by or self).at))

    @property
    def untimed_text(self) -> str:
        return self.text.replace(f" kl. {self.stated}", "", 1) if self.stated else self.text


class Journal:
    """One day's entries, or one train's, taken in one at a time and in order."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._entries: dict[int, Current] = {}
        self._by_train: dict[str, list[int]] = {}
        # For each correction, the entry that it is about in the end.
        self._originals: dict[int, int] = {}
        for entry in entries:
            self.add(entry)

    @property
    def entries(self) -> list[Current]:
        """All of them, also those that were taken back."""
        return list(self._entries.values())

    @property
    def standing(self) -> list[Current]:
        return [entry for entry in self._entries.values() if entry.taken_back_by is None]

    def numbered(self, number: int) -> Current | None:
        return self._entries.get(number)

    def original(self, entry: Current) -> Current:
        """Return the entry that a chain of corrections is about. Any other entry is its own."""
        return self._entries[self._originals.get(entry.number, entry.number)]

    def history(self, train: str) -> list[Current]:
        """Return the train's entries that stand."""
        own = (self._entries[number] for number in self._by_train.get(train, ()))
        return [entry for entry in own if entry.taken_back_by is None]

    def moves(self, train: str) -> list[Current]:
        """Return the train's ut and in that stand."""
        return [entry for entry in self.history(train) if entry.kind in ("out", "in")]

    def add(self, entry: Entry) -> None:
        if entry.kind in CORRECTIONS:
            self._correct(entry)
        elif entry.kind in _TAKES_BACK:
            for taken in self._taken_back(entry):
                self._entries[taken.number] = replace(taken, taken_back_by=entry.number)
        # Earlier releases stored the reply's "; anmält" without the time that followed it.
        text = entry.text.replace(f"{entry.stated}; anmält", entry.stated, 1) if entry.stated else entry.text
        self._entries[entry.number] = Current(**{**vars(entry), "text": text})
        self._by_train.setdefault(entry.train, []).append(entry.number)

    def mark_cancelled(self, orders: Iterable[Order]) -> None:
        """Mark the entries of orders that no longer hold, whichever day they were withdrawn on."""
        cancelled = {order.number: order.cancelled_by for order in orders if order.cancelled_by}
        issued = {entry.order: entry.number for entry in self._entries.values() if entry.kind == "order"}
        for number, by in cancelled.items():
            if entry := self._entries.get(issued.get(number, 0)):
                self._entries[entry.number] = replace(entry, cancelled_by=by, taken_back_by=issued.get(by))

    def _correct(self, correction: Entry) -> None:
        if (named := self._entries.get(correction.corrects or 0)) is None:
            return
        original = self.original(named)
        self._originals[correction.number] = original.number
        if correction.kind == "correction":
            corrections = (*original.corrections, correction)
        else:
            corrections = tuple(each for each in original.corrections if each.number != named.number)
            self._entries[named.number] = replace(named, taken_back_by=correction.number)
        self._entries[original.number] = replace(original, corrections=corrections)

    def _latest(self, undoing: Entry) -> Iterator[Current]:
        """The train's standing entries that it may be about, newest first. An in closes all that led up to it."""
        for number in islice(reversed(self._by_train.get(undoing.train, [])), _LOOKED_BACK):
            entry = self._entries[number]
            if entry.taken_back_by is not None:
                continue
            is_there = entry.start == undoing.start or (entry.end, entry.start) == (undoing.start, undoing.end)
            if entry.kind in _TAKES_BACK[undoing.kind] and (is_there or entry.kind == "in"):
                yield entry
            elif entry.kind == "in" and is_there:
                return

    def _taken_back(self, undoing: Entry) -> list[Current]:
        found = list(islice(self._latest(undoing), 2))
        return found if tuple(entry.kind for entry in reversed(found)) in _ONE_EVENT else found[:1]


def followed(book: Book, run: Run, moves: list[Current]) -> list[tuple[Current, int]]:
    """Return the moves that follow the timetable's way, each with the position where it was made."""
    found: list[tuple[Current, int]] = []
    start: int | None = None
    for before, entry in zip([None, *moves], moves, strict=False):
        route = book.network.route(entry.start, entry.end)
        # An ut and its in are about one section.
        is_same = before is not None and (before.kind, entry.kind) == ("out", "in") and before.start == entry.start
        reached = start if is_same or not found else found[-1][1]
        if route and (at := run.position(route.places, reached, minutes(entry.time))) is not None:
            start = at
            found.append((entry, at + (len(route.steps) if entry.kind == "in" else 0)))
    return found
