"""The timetable as runs, with times that go on rising past midnight."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Final

from knowledge.books.book import Book
from knowledge.books.models.days import includes
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.models.train_names import TrainKey, train_key
from knowledge.core.bulk import in_bulk
from knowledge.core.records import record

DAY_MINUTES: Final = 24 * 60
# A break over midnight that is no longer than this does not end a day's work.
_NIGHT_BREAK: Final = 4 * 60


# Not frozen, which would double the time to make half a million of them.
@dataclass(slots=True, unsafe_hash=True)
class Stop:
    call: Call
    # Minutes after the midnight before the train set out.
    arrival: int
    departure: int
    # The places called at just before and after.
    origin: str | None
    destination: str | None


@record
class Timetable:
    runs: dict[TrainKey, list[Stop]]
    at: dict[str, list[Stop]]


@cache
def minutes(time: str) -> int:
    return int(time[:2]) * 60 + int(time[3:])


def clock(minute: float) -> str:
    hours, rest = divmod(int(minute) % DAY_MINUTES, 60)
    return f"{hours:02}:{rest:02}"


def difference(later: int, earlier: int) -> int:
    """The shorter way round the clock."""
    return (later - earlier + DAY_MINUTES // 2) % DAY_MINUTES - DAY_MINUTES // 2


def day_start(times: Iterable[int]) -> int:
    """The time of day that comes first: the earliest or, where they run over midnight, that after the longest break."""
    starts = sorted({time % DAY_MINUTES for time in times}) or [0]
    gaps = [(start - starts[index - 1]) % DAY_MINUTES for index, start in enumerate(starts)]
    return starts[gaps.index(max(gaps)) if gaps[0] <= _NIGHT_BREAK < max(gaps) else 0]


def _run(calls: list[Call]) -> list[Stop]:
    stops: list[Stop] = []
    places, departure = [None, *(call.place for call in calls), None], 0
    for call, origin, destination in zip(calls, places, places[2:], strict=False):
        arrives, departs = call.arrival, call.departure
        arrival = departure + (minutes(arrives or departs or "") - departure) % DAY_MINUTES
        departure = arrival + (minutes(departs or arrives or "") - arrival) % DAY_MINUTES
        stops.append(Stop(call, arrival, departure, origin, destination))
    return stops


@in_bulk()
def timetable(book: Book) -> Timetable:
    calls: dict[TrainKey, list[Call]] = defaultdict(list)
    for call in book.rows(Call):
        if call.arrival or call.departure:
            calls[call.train].append(call)
    runs: dict[TrainKey, list[Stop]] = {}
    at: dict[str, list[Stop]] = {}
    for train, its in calls.items():
        runs[train] = _run(its)
        for stop in runs[train]:
            at.setdefault(stop.call.place, []).append(stop)
    return Timetable(runs, at)


def _planned(book: Book) -> dict[TrainKey, PlannedTrain]:
    return {row.train: row for row in book.rows(PlannedTrain)}


def planned_train(book: Book, train: TrainKey) -> PlannedTrain | None:
    return book.derived(_planned).get(train_key(train))


def runs_on(book: Book, train: TrainKey, day: date, weekday: int | None = None) -> bool:
    """`day` is the day that it sets out. A train with no running days runs every day."""
    row = planned_train(book, train)
    return row is None or includes(row.days, day, weekday)


def meets(book: Book, stop: Stop) -> list[Stop]:
    """The trains that are at the place at the same time, and come from where this one goes or the reverse."""
    # That module builds on this one.
    from knowledge.books.lookups.meets import Way, encounters

    return [each.other for each in encounters(book, stop) if each.way is Way.MEETS]
