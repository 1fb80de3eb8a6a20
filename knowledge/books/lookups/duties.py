"""Drivers' duties, and the engines and wagons that go with each train."""

from dataclasses import dataclass

from knowledge.books.book import Book
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, clock, day_start, difference, minutes, timetable
from knowledge.books.models.timetable import CrewDuty, EngineTurn, WagonGroup, Working
from knowledge.books.models.train_names import TrainKey, train_key


@dataclass(frozen=True)
class Stint:
    """The part of a train's run that a driver, an engine or a group of wagons goes with."""

    row: Working
    train: str
    # Empty when neither the row nor the timetable says.
    start: str
    end: str
    start_time: str
    end_time: str
    # The train's calls from `start` to `end`.
    stops: tuple[Stop, ...]


@dataclass(frozen=True)
class Duty:
    name: str
    legs: tuple[Stint, ...]


def _call_at(run: list[Stop], place: str, time: str | None, among: range) -> int | None:
    """A train that turns calls twice, and then the time tells which call is meant."""
    found = [index for index in among if run[index].call.place == place]
    if time:
        found.sort(key=lambda i: min(abs(difference(minutes(time), t)) for t in (run[i].arrival, run[i].departure)))
    return next(iter(found), None)


def leg_of(book: Book, row: Working) -> Stint:
    run = book.derived(timetable).runs.get(row.train, [])
    first = _call_at(run, row.start, row.start_time, range(len(run))) or 0
    last = _call_at(run, row.end, row.end_time, range(len(run) - 1, first - 1, -1))
    stops = tuple(run[first : None if last is None else last + 1])
    start, end = (stops[0].call.place, stops[-1].call.place) if stops else ("", "")
    leaves, arrives = (clock(stops[0].departure), clock(stops[-1].arrival)) if stops else ("", "")
    return Stint(
        row,
        str(row.train),
        row.start or start,
        row.end or end,
        row.start_time or leaves,
        row.end_time or arrives,
        stops,
    )


def _in_order(legs: list[Stint]) -> tuple[Stint, ...]:
    timed = [leg for leg in legs if leg.start_time]
    first = day_start(minutes(leg.start_time) for leg in timed)
    timed.sort(key=lambda leg: (minutes(leg.start_time) - first) % DAY_MINUTES)
    return (*timed, *(leg for leg in legs if not leg.start_time))


def _key(name: str) -> str:
    return "".join(name.casefold().split())


def _duties(book: Book) -> dict[str, Duty]:
    legs: dict[str, list[Stint]] = {}
    for row in book.rows(CrewDuty):
        legs.setdefault(_key(row.name), []).append(leg_of(book, row))
    return {key: Duty(its[0].row.name, _in_order(its)) for key, its in legs.items()}


def duties(book: Book) -> list[Duty]:
    return list(book.derived(_duties).values())


def duties_in_order(book: Book) -> list[Duty]:
    return sorted(duties(book), key=lambda duty: duty.legs[0].start_time)


def duty_day_begins(book: Book) -> int:
    """Return the time of day halfway between the last duty's end and the first one's start."""
    legs = [leg for duty in duties(book) for leg in duty.legs if leg.start_time]
    first = day_start(minutes(leg.start_time) for leg in legs)
    length = max(((minutes(leg.end_time or leg.start_time) - first) % DAY_MINUTES for leg in legs), default=0)
    return (first - (DAY_MINUTES - length) // 2) % DAY_MINUTES


def duty_named(book: Book, text: str) -> Duty | None:
    """In any case, and with or without spaces."""
    return book.derived(_duties).get(_key(text))


def _by_train(book: Book) -> dict[TrainKey, list[Working]]:
    found: dict[TrainKey, list[Working]] = {}
    for model in (EngineTurn, WagonGroup, CrewDuty):
        for row in book.rows(model):
            found.setdefault(row.train, []).append(row)
    return found


def workings(book: Book, train: TrainKey) -> list[Stint]:
    """A train's engines, wagon groups and duties."""
    return [leg_of(book, row) for row in book.derived(_by_train).get(train_key(train), ())]
