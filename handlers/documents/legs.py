"""The day's runs between stations, paired up from the reports that stand."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Final

from handlers.shift.journal import Current

# Entries of one traffic day that lie further apart than this were stamped by a computer's clock that was wrong.
CLOCK_JUMP: Final = timedelta(hours=20)


@dataclass(frozen=True)
class Leg:
    train: str
    start: str
    end: str
    # Either may be lacking: the train is still out, or it left on an earlier day or without a report.
    departure: Current | None
    arrival: Current | None
    # It turned on the way to its end, and arrived at its start.
    returns: bool = False

    @property
    def reports(self) -> list[Current]:
        return [entry for entry in (self.departure, self.arrival) if entry]

    @property
    def by_meet(self) -> bool:
        """Whether a meet clock timed all of it. Real time is known for every report."""
        return all(entry.meet_time for entry in self.reports)

    @property
    def spans_jump(self) -> bool:
        return not self.by_meet and abs(self.reports[-1].at - self.reports[0].at) > CLOCK_JUMP


class _Pairing:
    def __init__(self) -> None:
        self.legs: list[Leg] = []
        # By train and place: the best word so far of when it leaves there.
        self._begun: dict[tuple[str, str], Current] = {}
        # The ones among those that are known to have left.
        self.out: dict[tuple[str, str], Current] = {}
        self._former_numbers: dict[str, str] = {}

    def add(self, entry: Current) -> None:
        key = entry.train, entry.start
        if entry.kind in ("out", "trip"):
            self._begun[key] = self.out[key] = entry
        elif entry.kind == "clear" and key not in self.out:
            self._begun[key] = entry
        elif entry.kind in ("back", "stopped") and key in self._begun and self._begun[key].kind == "clear":
            self.out[key] = self._begun[key]
        elif entry.kind == "renumber" and entry.trains:
            self._former_numbers[entry.train] = entry.trains[0]
        elif entry.kind == "in":
            self._arrive(entry)

    def _take(self, train: str, place: str) -> Current | None:
        self.out.pop((train, place), None)
        return self._begun.pop((train, place), None)

    def _arrive(self, arrival: Current) -> None:
        train, start, end = arrival.train, arrival.start, arrival.end
        from_here = self.out.get((train, end))
        # An ut from here may also be the next section's, reported before this in.
        if from_here and (start in (end, from_here.end) or (train, start) not in self._begun):
            self.legs.append(Leg(train, end, from_here.end, self._take(train, end), arrival, returns=True))
        elif start == end:
            self.legs.append(Leg(train, start, end, None, arrival))
        else:
            # An in that is taken back after "blir" leaves the train out under its new number.
            departure = self._take(train, start) or self._take(self._former_numbers.get(train, ""), start)
            self.legs.append(Leg(train, start, end, departure, arrival))
        # It cannot have gone on before it came, whenever its next klart was given.
        if (train, end) not in self.out:
            self._begun[train, end] = arrival


def legs_of(standing: Iterable[Current]) -> list[Leg]:
    """Pair each in with its ut or, with no ut, with its klart. Runs that are not yet in come last."""
    pairing = _Pairing()
    for entry in standing:
        pairing.add(entry)
    return [*pairing.legs, *(Leg(each.train, each.start, each.end, each, None) for each in pairing.out.values())]


def by_clock(legs: Iterable[Leg]) -> list[list[Leg]]:
    """Group the legs that can share a time axis: those in real time, split where it jumps, then those in meet time."""
    groups: list[list[Leg]] = []
    meet: list[Leg] = []
    for leg in sorted(legs, key=lambda leg: leg.reports[0].at):
        if leg.by_meet:
            meet.append(leg)
        elif groups and leg.reports[0].at - groups[-1][-1].reports[0].at <= CLOCK_JUMP:
            groups[-1].append(leg)
        else:
            groups.append([leg])
    return [*groups, meet] if meet else groups
