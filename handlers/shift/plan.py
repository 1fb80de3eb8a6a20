"""The day's timetable: the book's trains, with those that orders add and cancel."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from itertools import groupby
from operator import itemgetter
from typing import Final

from handlers.facts.runs import run_of
from knowledge.books.book import Book
from knowledge.books.lookups.extra_trains import with_extra_calls
from knowledge.books.lookups.meets import meets, predecessor, with_passes
from knowledge.books.lookups.timetable import (
    DAY_MINUTES,
    Calls,
    Stop,
    Timetable,
    by_minute,
    difference,
    first_calls,
    runs_in,
    runs_on,
    timetable,
)
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.models.train_names import TrainKey, train_key
from knowledge.core.effects import CalledTrain, CancelledTrain, ExtraTrain
from knowledge.operations.orders import Order

# A first report later than this is more likely about the train's next time over the same section.
_LATEST_MINUTES: Final = 120


@dataclass(frozen=True)
class Run:
    train: str
    # Every place that it comes to, in order. A position is an index into this.
    way: tuple[str, ...]
    calls: Mapping[int, Stop]

    @property
    def termini(self) -> set[str]:
        """Where it sets out, turns or ends."""
        turns = (
            here for before, here, after in zip(self.way, self.way[1:], self.way[2:], strict=False) if before == after
        )
        return {self.way[0], self.way[-1], *turns}

    def times(self, position: int) -> tuple[int, int]:
        """Arrival and departure. Between two calls they are estimated."""
        if stop := self.calls.get(position):
            return stop.arrival, stop.departure
        before, after = max(at for at in self.calls if at < position), min(at for at in self.calls if at > position)
        left, due = self.calls[before].departure, self.calls[after].arrival
        passing = left + (due - left) * (position - before) // (after - before)
        return passing, passing

    @cached_property
    def all_times(self) -> list[tuple[int, int]]:
        return [self.times(position) for position in range(len(self.way))]

    def position_of(self, place: str, minute: int) -> int | None:
        """Return where it is at the place, nearest to the minute."""
        if self.way.count(place) == 1:
            return self.way.index(place)
        there = (at for at, each in enumerate(self.way) if each == place)
        return min(there, key=lambda at: abs(difference(self.times(at)[0], minute)), default=None)

    def position(self, places: tuple[str, ...], reached: int | None, minute: int) -> int | None:
        """Where it runs over the places: next after the position reached or, with none, the first time."""
        fitting = [at for at in range(reached or 0, len(self.way)) if self.way[at : at + len(places)] == places]
        if reached is None:
            fitting = [at for at in fitting if difference(minute, self.times(at)[1]) < _LATEST_MINUTES] or fitting
        return next(iter(fitting), None)

    def section(self, position: int, bounds: Collection[str]) -> tuple[str, ...]:
        """Return the places from a position to the next bound, or to where it turns or ends."""
        for at in range(position + 1, len(self.way)):
            if self.way[at] in bounds or self.way[at + 1 : at + 2] in ((), (self.way[at - 1],)):
                return self.way[position : at + 1]
        return ()


def _run(book: Book, stops: Sequence[Stop]) -> Run | None:
    """Return the run over the stops. It ends where no line leads on to its next call."""
    if not stops:
        return None
    way, calls = [stops[0].call.place], {0: stops[0]}
    for stop in stops[1:]:
        if (route := book.network.route(way[-1], stop.call.place)) is None:
            break
        way += route.places[1:]
        # Two calls in a row at one place are one stay, and the train leaves by the later.
        earlier = calls.get(len(way) - 1)
        calls[len(way) - 1] = (
            Stop(stop.call, earlier.arrival, stop.departure, earlier.origin, stop.destination) if earlier else stop
        )
    return Run(str(stops[0].call.train), tuple(way), calls)


def _book_run(book: Book, train: str) -> Run | None:
    return _run(book, run_of(book, train))


def _met(book: Book, run: Run, position: int) -> list[tuple[str, int]]:
    """Return the book's trains that the run meets at a position, each with its own position."""
    before, after = max(at for at in run.calls if at <= position), min(at for at in run.calls if at >= position)
    stops = with_passes(book, [run.calls[at] for at in sorted({before, after})])
    place, found = run.way[position], []
    for other in (other for stop in stops if stop.call.place == place for other in meets(book, stop)):
        theirs = book.derived(_book_run, str(other.call.train))
        if theirs and (there := theirs.position_of(place, other.arrival)) is not None:
            found.append((theirs.train, there))
    return list(dict.fromkeys(found))


def _book_meets(book: Book, train: str, position: int) -> list[tuple[str, int]]:
    return _met(book, run, position) if (run := book.derived(_book_run, train)) else []


def _book_predecessor(book: Book, train: str) -> str:
    run = book.derived(_book_run, train)
    return str(found.call.train) if run and (found := predecessor(book, run.calls[0])) else ""


def ordered_run(book: Book, extra: ExtraTrain) -> Run | None:
    return _run(book, next(iter(_ordered_timetable(book, extra).runs.values()), ()))


def _ordered_timetable(book: Book, extra: ExtraTrain) -> Timetable:
    calls = [
        Call(train=extra.train, place=place, arrival=arrival, departure=departure, remark=remark)
        for place, arrival, departure, remark in extra.calls
    ]
    return timetable(Book(book.id, book.manifest, lambda _: calls))


class Plan:
    def __init__(self, book: Book, days: Collection[date], orders: Sequence[Order], weekday: int | None = None) -> None:
        """`days` are the traffic day and, after midnight, the calendar's. `weekday` is that of the hall's clock."""
        self._book = book
        self._weekday = weekday
        self._has_days = bool(book.rows(PlannedTrain))
        self.day, self._days = min(days), days
        todays = [order for order in orders if order.content.for_date in days]
        extras = [(order, extra) for order in todays if (extra := order.effect(ExtraTrain))]
        self.extra = {extra.train: order for order, extra in extras}
        self._extra = {extra.train: _ordered_timetable(book, extra) for _, extra in extras}
        self._extra_runs = {t: _run(book, next(iter(each.runs.values()), ())) for t, each in self._extra.items()}
        self._cancelled = [order for order in todays if order.effect(CancelledTrain)]
        self.changing_orders = [o for o in todays if any(map(o.effect, (ExtraTrain, CalledTrain, CancelledTrain)))]
        self._called = {train for order in todays if order.effect(CalledTrain) for train in order.trains}

    @property
    def is_empty(self) -> bool:
        return not self._book.rows(Call) and not any(each.runs for each in self._extra.values())

    def as_book(self) -> Book:
        """The book with the day's extra trains in its timetable."""
        return with_extra_calls(self._book, [stop.call for stop in self.extra_calls()])

    def run(self, train: str) -> Run | None:
        if extra := self._extra_runs.get(train):
            return extra
        return self._book.derived(_book_run, train) if train_key(train) in self._book.derived(Calls).runs else None

    def cancellations(self, train: str, places: Collection[str]) -> list[Order]:
        """Return the orders that cancel the train on any part of the way between the places."""
        return [o for o in self._cancelled if train in o.content.trains and len({*places} & {*o.content.places}) > 1]

    def cancelled_part(self, train: str) -> tuple[str, ...]:
        """Return the ends of each stretch that the train is cancelled on."""
        own = (order.content.places for order in self._cancelled if train in order.content.trains)
        return tuple(dict.fromkeys(end for places in own for end in (*places[:1], *places[-1:])))

    def is_running(self, train: str, day: date | None = None, days_on: int = 0) -> bool:
        """Tell whether it is in the day's timetable, cancelled or not.

        A `day` is the calendar's that it sets out, and lies `days_on` after the weekday that a meet plays.
        """
        is_ordered = train in self._extra or train in self._called
        if is_ordered or not self._has_days:
            return True
        if day is None:
            return runs_in(self._book, train, self.day, self._weekday)
        return runs_on(self._book, train, day, None if self._weekday is None else (self._weekday + days_on) % 7)

    def comes_to(self, train: str, position: int) -> bool:
        """Tell whether the train is not cancelled on both sides of a position."""
        if not self._cancelled or not (run := self.run(train)):
            return True
        sides = [run.way[at : at + 2] for at in (position - 1, position) if 0 <= at < len(run.way) - 1]
        return not (sides and all(self.cancellations(train, side) for side in sides))

    @cached_property
    def _extra_meets(self) -> dict[tuple[str, int], list[tuple[str, int]]]:
        """By train and position: the meets that an order states, and those that follow from its times."""
        found: dict[tuple[str, int], list[tuple[str, int]]] = {}
        for train, order in self.extra.items():
            run, extra = self.run(train), order.effect(ExtraTrain)
            for at, place in enumerate(run.way if run else ()):
                assert run
                assert extra
                met = [each for each in _met(self._book, run, at) if each[0] not in self.extra]
                stated = (self.run(other) for other, where in extra.meets if where == place and at in run.calls)
                for other in filter(None, stated):
                    if (there := other.position_of(place, run.times(at)[0])) is not None:
                        met.append((other.train, there))
                for each in met:
                    found.setdefault((train, at), []).append(each)
                    found.setdefault(each, []).append((train, at))
        return found

    def meets(self, train: str, position: int) -> list[tuple[str, int]]:
        """Return the trains that it meets at a position of its run today, each with its own position."""
        found = [] if train in self.extra else self._book.derived(_book_meets, train, position)
        if self.extra:
            own = (each for each in found if each[0] not in self.extra)
            found = list(dict.fromkeys([*own, *self._extra_meets.get((train, position), ())]))
        if not self.comes_to(train, position):
            return []
        return [each for each in found if self.is_running(each[0]) and self.comes_to(*each)]

    def predecessor(self, train: str) -> str:
        """Return the train whose vehicles it takes over, if the timetable's tracks tell."""
        return "" if train in self.extra else self._book.derived(_book_predecessor, train)

    def stated_meets(self, train: str) -> list[tuple[str, str]]:
        """Return the trains, with the places, that an extra train's order has it meet, where one has no timetable."""
        if not self.extra:
            return []
        extras = filter(None, (order.effect(ExtraTrain) for order in self.extra.values()))
        pairs = (({extra.train, other}, place) for extra in extras for other, place in extra.meets)
        untimed = ((pair, place) for pair, place in pairs if train in pair and not all(map(self.run, pair)))
        return [(other, place) for pair, place in untimed for other in pair - {train}]

    def is_expected(self, stop: Stop) -> bool:
        train, place = str(stop.call.train), stop.call.place
        sides = [other for other in (stop.origin, stop.destination) if other]
        if sides and all(self.cancellations(train, (place, other)) for other in sides):
            return False
        return self.is_running(train)

    def at(self, place: str) -> list[Stop]:
        """Every call there, on whatever days."""
        own = self._book.derived(timetable).at.get(place, [])
        if not self._extra:
            return own
        extra = [stop for each in self._extra.values() for stop in each.at.get(place, ())]
        replaced = {str(train) for each in self._extra.values() for train in each.runs}
        return [*(stop for stop in own if str(stop.call.train) not in replaced), *extra]

    def extra_calls(self) -> list[Stop]:
        return [stop for each in self._extra.values() for run in each.runs.values() for stop in run]

    def leaving(self, minutes: range, places: Sequence[str], but: Collection[TrainKey] = ()) -> Iterator[Stop]:
        """The calls that leave the places within the minutes, in order of arrival. Only those taken are made.

        It leaves out the trains `but`, the extra trains, and those that do not run today.
        """
        calls, arriving = self._book.derived(Calls), self._book.derived(by_minute)
        order = {place: index for index, place in enumerate(places)}
        left_out = {*but, *(train for each in self._extra.values() for train in each.runs)}

        @cache
        def is_wanted(train: TrainKey) -> bool:
            return str(train) in self._called or any(runs_in(self._book, train, d, self._weekday) for d in self._days)

        found = (
            (arrival, order[calls.places[i]], i)
            for arrival in range(minutes.start - calls.longest_stay, minutes.stop)
            for i in arriving[arrival % DAY_MINUTES]
            if calls.places[i] in order and calls.trains[i] not in left_out and is_wanted(calls.trains[i])
        )
        for arrival, together in groupby(found, itemgetter(0)):
            for _, _, index in sorted(together, key=itemgetter(1)):
                if arrival + calls.departures[index] - calls.arrivals[index] in minutes:
                    yield calls.stop(index)

    def first_calls(self) -> list[Stop]:
        return [
            *self._book.derived(first_calls),
            *(run[0] for each in self._extra.values() for run in each.runs.values()),
        ]
