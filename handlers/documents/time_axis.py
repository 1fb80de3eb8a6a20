"""A graph's time axis, in minutes: by the real clock or by the meet clock."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from handlers.replies import wording
from handlers.shift.journal import Current
from knowledge.books.lookups.timetable import DAY_MINUTES, clock, difference, minutes


class RealAxis:
    """Elapsed time, which stays straight across a change to or from summer time."""

    def __init__(self, first: datetime) -> None:
        self._first = first.astimezone(UTC).replace(second=0, microsecond=0)
        local = wording.local(self._first)
        self._midnight = datetime.combine(local.date(), time(), local.tzinfo)
        self._origin = local.hour * 60 + local.minute

    def at(self, moment: datetime) -> float:
        return self._origin + (moment - self._first).total_seconds() / 60

    def read(self, entry: Current) -> float:
        return self.at(entry.moment)

    def planned(self, minute: float) -> float:
        """Place a timetable's time, given in minutes on the wall clock from the first day's midnight."""
        return self.at(self._midnight + timedelta(minutes=minute))

    def day(self, minute: int) -> date:
        return self._midnight.date() + timedelta(days=minute // DAY_MINUTES)

    def label(self, minute: float) -> str:
        return wording.time_of_day(self._first + timedelta(minutes=minute - self._origin))


class MeetAxis:
    """The meet clock has no date, so each of its times is taken to be the one nearest to the time before it."""

    def __init__(self, entries: Iterable[Current], today: date) -> None:
        self._today = today
        self._entered: dict[int, int] = {}
        self._last: int | None = None
        for entry in sorted(entries, key=lambda entry: entry.number):
            self._last = self._entered[entry.number] = self.after_all(minutes(entry.meet_time or entry.time))

    def after_all(self, minute: int) -> int:
        """Place a time that the clock shows after the last entry."""
        return minute if self._last is None else self._last + difference(minute, self._last)

    def read(self, entry: Current) -> float:
        entered = self._entered[entry.number]
        return entered + difference(minutes(entry.time), entered)

    def planned(self, minute: float) -> float:
        return minute

    def day(self, minute: int) -> date:
        return self._today + timedelta(days=minute // DAY_MINUTES)

    def label(self, minute: float) -> str:
        return clock(minute)


Axis = RealAxis | MeetAxis
