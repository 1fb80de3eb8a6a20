"""Where the timetable has two trains on one single track, or on one station track, at once."""

import re
from calendar import isleap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, partial
from itertools import chain, islice, pairwise
from operator import itemgetter
from typing import Final, TypeAlias

from knowledge.books.book import Book, portable
from knowledge.books.lookups.positions import positions
from knowledge.books.lookups.spans import double_track, span
from knowledge.books.lookups.timetable import (
    DAY_MINUTES,
    Stop,
    Timetable,
    clock,
    day_sets,
    is_among,
    sets_named,
    timetable,
)
from knowledge.books.models.timetable import PlannedTrain
from knowledge.books.models.train_names import TrainKey

# A plan may conflict everywhere, so the search ends here.
MOST_CONFLICTS: Final = 2000
# Years in which every date falls on every weekday, and how many of them all the running days may take to work out.
_EVERY_CALENDAR: Final = range(2020, 2032)
_MOST_DAY_YEARS: Final = 600

Pair: TypeAlias = tuple[str, str]
# From and to which minute of the day a train holds a track, the stops where that begins and ends, and a bit a day.
_Use: TypeAlias = tuple[int, int, Stop, Stop, int]
EVERY_DAY: Final = -1


@dataclass(frozen=True)
class Conflict:
    trains: Pair
    # The two ends of a stretch, as the first train runs, or one station.
    places: tuple[str, ...]
    # Empty on the line.
    track: str
    # Minutes after midnight. `start` is within the day, and `end` may be in the next.
    start: int
    end: int

    @property
    def times(self) -> str:
        return "–".join(dict.fromkeys(map(clock, (self.start, self.end))))


def _conflict(a: Stop, b: Stop, places: tuple[str, ...], track: str, start: int, end: int) -> Conflict:
    trains = str(a.call.train), str(b.call.train)
    return Conflict(trains, places, track, start % DAY_MINUTES, start % DAY_MINUTES + end - start)


def running_days(book: Book) -> dict[TrainKey, int]:
    """A bit for each day of the years that the book names. Without any, a date may fall on any weekday."""
    trains = [row for row in book.rows(PlannedTrain) if row.days]
    cells = {row.days for row in trains}
    sets = book.derived(day_sets)
    named = sorted(
        {int(year) for cell in (*cells, *sets.values()) for year in re.findall(r"\b(?:19|20)[0-9]{2}\b", cell)}
    )
    years = (named or _EVERY_CALENDAR)[: max(2, _MOST_DAY_YEARS // max(len(cells), 1))]
    days = [date(year, 1, 1) + timedelta(n) for year in years for n in range(365 + isleap(year))] if cells else []
    # A plan with trains for holidays does not run its weekday trains then, though it seldom says so.
    bits = {
        cell: sum(1 << n for n, day in enumerate(days) if is_among(book, cell, day, with_holidays=False))
        for cell in cells
    }
    # Any named set may be said to hold, so each has a day of its own, well apart from the others.
    own = {name: 1 << len(days) + 7 * number for number, name in enumerate(sets, 1)}
    bits = {cell: found | sum({own[name] for name in sets_named(book, cell)}) for cell, found in bits.items()}
    return {row.train: bits[row.days] << row.after_midnight for row in trains}


def _use(start: int, end: int, first: Stop, last: Stop, days: int) -> _Use:
    later, minute = divmod(start, DAY_MINUTES)
    return minute, minute + end - start, first, last, days << later if later else days


def _at_once(uses: Iterable[_Use]) -> Iterator[tuple[_Use, _Use]]:
    """Yield each two uses that overlap or touch, the earlier first. What lasts past midnight meets the next day's."""
    today = sorted(uses, key=itemgetter(0))
    held = [(s - DAY_MINUTES, e - DAY_MINUTES, a, b, days << 1) for s, e, a, b, days in today if e >= DAY_MINUTES]
    for use in today:
        start, _, stop, _, days = use
        held = [other for other in held if other[1] >= start]
        for other in held:
            if other[4] & days and other[2].call.train != stop.call.train:
                yield other, use
        held.append(use)


def _single_steps(book: Book, leg: Pair) -> list[frozenset[str]]:
    double = book.derived(double_track)
    return [frozenset(step) for step in pairwise(span(book, *leg).places) if step not in double]


def _leg(use: _Use) -> Pair:
    return use[2].call.place, use[3].call.place


def _shared_stretches(book: Book, leg: Pair, other: Pair) -> list[Pair]:
    """The single track that two runs between calls have in common, in the first one's direction."""
    theirs = set(_single_steps(book, other))
    found: list[Pair] = []
    for start, end in pairwise(span(book, *leg).places):
        if frozenset((start, end)) in theirs:
            found.append((found.pop()[0] if found and found[-1][1] == start else start, end))
    return found


def _surely_within(book: Book, use: _Use, stretch: Pair) -> tuple[int, int]:
    """When a train is on a part of its run between two calls.

    A passing time is estimated by distance, with leeway, so that meeting a train that does not stop is no conflict.
    """
    start, end, leg = use[0], use[1], _leg(use)
    if set(leg) == set(stretch):
        return start, end
    route = span(book, *leg)
    at = positions(book, route).at
    if not all(place in at for place in stretch):
        shares = [route.places.index(place) / len(route.steps) for place in stretch]
    else:
        shares = [float(at[place] / at[route.end]) for place in stretch]
    enters, leaves = (start + share * (end - start) for share in sorted(shares))
    early, late = (min(time - start, end - time) / 3 for time in (enters, leaves))
    return round(enters + early), round(max(leaves - late, enters + early))


def _on_the_line(book: Book, plan: Timetable, days: Mapping[TrainKey, int]) -> Iterator[Conflict]:
    uses: dict[Pair, list[_Use]] = defaultdict(list)
    single_steps = cache(partial(_single_steps, book))
    for train, run in plan.runs.items():
        its = days.get(train, EVERY_DAY)
        for a, b in pairwise(run):
            if single_steps(leg := (b.origin or "", a.destination or "")):
                uses[leg].append(_use(a.departure, b.arrival, a, b, its))
    over: dict[frozenset[str], list[Pair]] = {}
    for leg in uses:
        for step in single_steps(leg):
            over.setdefault(step, []).append(leg)
    seen: set[tuple[int, int]] = set()
    # Steps that the same legs run over need one sweep between them.
    for legs in dict.fromkeys(map(tuple, over.values())):
        for first, second in _at_once(chain.from_iterable(uses[leg] for leg in legs)):
            if first[1] <= second[0] or (pair := (id(first[2]), id(second[2]))) in seen:
                continue
            seen.add(pair)
            for stretch in _shared_stretches(book, _leg(first), _leg(second)):
                starts, ends = zip(*(_surely_within(book, use, stretch) for use in (first, second)), strict=True)
                if starts[0] < ends[1] and starts[1] < ends[0]:
                    yield _conflict(first[2], second[2], stretch, "", max(starts), min(ends))


def _in_the_way(first: _Use, second: _Use) -> bool:
    a, b = first[2], second[2]
    if (a.destination is None and b.origin is None) or (a.origin is None and b.destination is None):
        # One train becomes the other.
        return False
    if (first[0] < second[1] and second[0] < first[1]) or first[:2] == second[:2]:
        return True
    # One leaves in the minute that the other arrives, which will do unless they must pass each other.
    leaving, arriving = (a, b) if first[1] == second[0] else (b, a)
    return leaving.destination is not None and leaving.destination == arriving.origin


def _at_stations(plan: Timetable, days: Mapping[TrainKey, int]) -> Iterator[Conflict]:
    for place, stops in plan.at.items():
        tracks: dict[str, list[Stop]] = defaultdict(list)
        for stop in stops:
            tracks[stop.call.track.casefold()].append(stop)
        for there in (there for track, there in tracks.items() if track and len(there) > 1):
            uses = (_use(s.arrival, s.departure, s, s, days.get(s.call.train, EVERY_DAY)) for s in there)
            for first, second in _at_once(uses):
                if _in_the_way(first, second):
                    a, b = first[2], second[2]
                    yield _conflict(a, b, (place,), a.call.track, second[0], min(first[1], second[1]))


@portable
def _search(book: Book) -> list[Conflict]:
    plan, days = book.derived(timetable), book.derived(running_days)
    found = islice(chain(_on_the_line(book, plan, days), _at_stations(plan, days)), MOST_CONFLICTS)
    return sorted(found, key=lambda conflict: (conflict.start, conflict.trains))


def conflicts(book: Book) -> list[Conflict]:
    """Return the conflicts in time order. With `MOST_CONFLICTS` of them, there may be more."""
    return book.derived(_search)
