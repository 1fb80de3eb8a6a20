"""The timetable as runs, with times that go on rising past midnight."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from itertools import chain
from operator import sub
from typing import Final, TypeVar

from knowledge.books.book import Book
from knowledge.books.models.days import includes, split_names
from knowledge.books.models.long_tables import column
from knowledge.books.models.timetable import Call, DaySet, PlannedTrain
from knowledge.books.models.train_names import TrainKey, train_key

K = TypeVar("K")

DAY_MINUTES: Final = 24 * 60
# A traffic day runs on past midnight, until this minute.
DAY_BEGINS_MINUTES: Final = 4 * 60
# A break over midnight that is no longer than this does not end a day's work.
_NIGHT_BREAK: Final = 4 * 60


@dataclass(frozen=True, slots=True)
class Stop:
    call: Call
    # Minutes after the midnight before the train set out.
    arrival: int
    departure: int
    # The places called at just before and after.
    origin: str | None
    destination: str | None


@dataclass(frozen=True)
class Timetable:
    runs: Mapping[TrainKey, list[Stop]]
    at: Mapping[str, list[Stop]]


@cache
def minutes(time: str) -> int:
    return int(time[:2]) * 60 + int(time[3:])


def clock(minute: float) -> str:
    hours, rest = divmod(int(minute) % DAY_MINUTES, 60)
    return f"{hours:02}:{rest:02}"


def difference(later: int, earlier: int) -> int:
    """Return the minutes between two times, the shorter way round the clock."""
    return (later - earlier + DAY_MINUTES // 2) % DAY_MINUTES - DAY_MINUTES // 2


def day_start(times: Iterable[int]) -> int:
    """The time of day that comes first: the earliest or, where they run over midnight, that after the longest break."""
    starts = sorted({time % DAY_MINUTES for time in times}) or [0]
    gaps = [(start - starts[index - 1]) % DAY_MINUTES for index, start in enumerate(starts)]
    return starts[gaps.index(max(gaps)) if gaps[0] <= _NIGHT_BREAK < max(gaps) else 0]


class Calls:
    """Every call's times and neighbours, by its index among the book's calls. A `Stop` is made when it is asked for."""

    def __init__(self, book: Book) -> None:
        self._rows = rows = book.rows(Call)
        self.places: Sequence[str] = column(rows, "place")
        self.tracks: Sequence[str] = column(rows, "track")
        self.trains: Sequence[TrainKey] = column(rows, "train")
        self.runs: dict[TrainKey, array[int]] = {}
        self.at: dict[str, array[int]] = {}
        self.arrivals, self.departures = array("i", [0]) * len(rows), array("i", [0]) * len(rows)
        origins: list[str | None] = [None] * len(rows)
        destinations = origins.copy()
        for index, (first, last) in enumerate(zip(column(rows, "arrival"), column(rows, "departure"), strict=True)):
            if not (first or last):
                continue
            run, now = self.runs.setdefault(self.trains[index], array("i")), 0
            if run:
                origins[index], destinations[run[-1]] = self.places[run[-1]], self.places[index]
                now = self.departures[run[-1]]
            self.arrivals[index] = now = now + (minutes(first or last) - now) % DAY_MINUTES
            self.departures[index] = now + (minutes(last or first) - now) % DAY_MINUTES
            run.append(index)
        for index in chain.from_iterable(self.runs.values()):
            self.at.setdefault(self.places[index], array("i")).append(index)
        self.origins, self.destinations = tuple(origins), tuple(destinations)
        self.longest_stay: int = max(map(sub, self.departures, self.arrivals), default=0)
        self._stops: dict[int, Stop] = {}

    def stop(self, index: int) -> Stop:
        if index not in self._stops:
            times = self.arrivals[index], self.departures[index]
            self._stops[index] = Stop(self._rows[index], *times, self.origins[index], self.destinations[index])
        return self._stops[index]


class _Stops(Mapping[K, list[Stop]]):
    def __init__(self, calls: Calls, indexes: Mapping[K, Sequence[int]]) -> None:
        self._stop, self._indexes = calls.stop, indexes

    def __getitem__(self, key: K) -> list[Stop]:
        return list(map(self._stop, self._indexes[key]))

    def __iter__(self) -> Iterator[K]:
        return iter(self._indexes)

    def __len__(self) -> int:
        return len(self._indexes)


def timetable(book: Book) -> Timetable:
    calls = book.derived(Calls)
    return Timetable(_Stops(calls, calls.runs), _Stops(calls, calls.at))


def first_calls(book: Book) -> list[Stop]:
    """Return the first call of each train that goes anywhere."""
    calls = book.derived(Calls)
    return [calls.stop(run[0]) for run in calls.runs.values() if len(run) > 1]


def by_minute(book: Book) -> list[Sequence[int]]:
    """For each minute of the day, the indexes of the calls that arrive then."""
    calls, found = book.derived(Calls), [array("i") for _ in range(DAY_MINUTES)]
    for run in calls.runs.values():
        for index in run:
            found[calls.arrivals[index] % DAY_MINUTES].append(index)
    return list(found)


def _planned(book: Book) -> dict[TrainKey, PlannedTrain]:
    return {row.train: row for row in book.rows(PlannedTrain)}


def planned_train(book: Book, train: TrainKey) -> PlannedTrain | None:
    return book.derived(_planned).get(train_key(train))


def day_sets(book: Book) -> dict[str, str]:
    """Return each named set's days."""
    return {row.name: row.days for row in book.rows(DaySet)}


def sets_named(book: Book, days: str) -> tuple[str, ...]:
    return split_names(days, tuple(book.derived(day_sets)))[0]


def is_among(
    book: Book, days: str, day: date, weekday: int | None = None, chosen: str = "", *, with_holidays: bool = True
) -> bool:
    """Tell whether the day is among a train's days. A `chosen` set holds then, and no other."""
    sets = book.derived(day_sets)
    named, others, exceptions = split_names(days, tuple(sets))

    def has(cell: str) -> bool:
        return includes(cell, day, weekday, with_holidays=with_holidays)

    holds = chosen in named if chosen in sets else any(sets[name] and has(sets[name]) for name in named)
    return (holds and has(exceptions)) or (others is not None and has(others))


def sets_out_late(book: Book, train: TrainKey) -> bool:
    """Tell whether the train sets out after midnight, in the last hours of a traffic day."""
    row, run = planned_train(book, train), book.derived(timetable).runs.get(train_key(train))
    return bool(row and row.after_midnight) or bool(run and run[0].departure < DAY_BEGINS_MINUTES)


def runs_on(book: Book, train: TrainKey, day: date, weekday: int | None = None) -> bool:
    """Return whether the train sets out on the day. One with no running days runs every day."""
    if (row := planned_train(book, train)) is None or not row.days:
        return True
    view = book.view
    chosen = view.day_set if view.day_set and day - timedelta(sets_out_late(book, train)) in view.days else ""
    if row.after_midnight:
        day, weekday = day - timedelta(1), None if weekday is None else (weekday - 1) % 7
    return is_among(book, row.days, day, weekday, chosen)


def runs_in(book: Book, train: TrainKey, traffic_day: date, weekday: int | None = None) -> bool:
    """Return whether the train sets out within the traffic day. A meet's `weekday` turns at midnight by itself."""
    if (row := planned_train(book, train)) is None or not row.days:
        return True
    if weekday is not None and row.after_midnight:
        weekday = (weekday + 1) % 7
    return runs_on(book, train, traffic_day + timedelta(sets_out_late(book, train)), weekday)
