"""Which trains are at a place together by the timetable, also where one of them passes without a call."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise
from typing import Final

from knowledge.books.book import Book
from knowledge.books.lookups.conflicts import EVERY_DAY, running_days
from knowledge.books.lookups.positions import positions
from knowledge.books.lookups.spans import double_track, span
from knowledge.books.lookups.timetable import DAY_MINUTES, Calls, Stop, difference, timetable
from knowledge.books.models.row import Quality
from knowledge.books.models.timetable import Call

# With only one time at either end of its run, a train is there for at least this long.
_STANDS: Final = 5
# Where a train begins or ends, it meets one that uses the same single track within this time.
_WAITS: Final = 60
_SLOT: Final = 10
_SLOTS: Final = DAY_MINUTES // _SLOT


class Way(Enum):
    MEETS = auto()
    OVERTAKES = auto()
    OVERTAKEN = auto()
    # There at the same time, with neither in the other's way.
    BESIDE = auto()


@dataclass(frozen=True)
class Encounter:
    way: Way
    other: Stop


def is_estimated(stop: Stop) -> bool:
    return stop.call.quality is Quality.INFERRED and not (stop.call.arrival or stop.call.departure)


def skipped_places(book: Book) -> dict[tuple[str, str], dict[str, float]]:
    """Return, for two calls with places between them, how far along the way each of those lies."""
    found, calls = {}, book.derived(Calls)
    for start, end in set(zip(calls.places, calls.destinations, strict=True)):
        if end and len((route := span(book, start, end)).steps) > 1:
            at = positions(book, route).at
            is_placed = all(place in at for place in route.places)
            found[start, end] = {
                place: float(at[place] / at[end]) if is_placed else index / len(route.steps)
                for index, place in enumerate(route.places[1:-1], 1)
            }
    return found


def _passing(a: Stop, b: Stop, place: str, share: float) -> Stop:
    minute = a.departure + round(share * (b.arrival - a.departure))
    call = Call(train=a.call.train, place=place, quality=Quality.INFERRED, note="Tiden är räknad efter avståndet.")
    return Stop(call, minute, minute, a.call.place, b.call.place)


def with_passes(book: Book, run: Sequence[Stop]) -> list[Stop]:
    """Return the run with an estimated stop at each place between two calls."""
    stops, skipped = list(run[:1]), book.derived(skipped_places)
    for a, b in pairwise(run):
        stops += (_passing(a, b, *each) for each in skipped.get((a.call.place, b.call.place), {}).items())
        stops.append(b)
    return stops


def long_legs(book: Book) -> dict[tuple[str, str], list[tuple[int, int]]]:
    legs: dict[tuple[str, str], list[tuple[int, int]]] = {leg: [] for leg in book.derived(skipped_places)}
    calls = book.derived(Calls)
    for run in calls.runs.values() if legs else ():
        for a, b in pairwise(run):
            legs.get((calls.places[a], calls.places[b]), []).append((a, b))
    return legs


def _passes_at(book: Book, place: str) -> list[Stop]:
    stop, legs = book.derived(Calls).stop, book.derived(long_legs)
    shares = ((leg, shares[place]) for leg, shares in book.derived(skipped_places).items() if place in shares)
    return [_passing(stop(a), stop(b), place, share) for leg, share in shares for a, b in legs[leg]]


def stops_at(book: Book, place: str) -> list[Stop]:
    """The calls at a place, and the trains that pass it without one."""
    return [*book.derived(timetable).at.get(place, ()), *_passes_at(book, place)]


def _stay(stop: Stop) -> tuple[int, int]:
    """Return from and to when it may be at the place."""
    if is_estimated(stop):
        return stop.arrival - 1, stop.departure + 1
    if stop.arrival != stop.departure:
        return stop.arrival, stop.departure
    return stop.arrival - _STANDS * (stop.origin is None), stop.departure + _STANDS * (stop.destination is None)


def _slots(first: int, last: int) -> list[int]:
    return [slot % _SLOTS for slot in range(first // _SLOT, last // _SLOT + 1)]


def _by_slot(book: Book, place: str) -> dict[int, list[int | Stop]]:
    """Return a place's trains by time of day. A call goes by its index, since most are never needed as stops."""
    calls, index = book.derived(Calls), defaultdict[int, list[int | Stop]](list)
    for each in calls.at.get(place, ()):
        for slot in _slots(calls.arrivals[each], calls.departures[each]):
            index[slot].append(each)
    for passing in _passes_at(book, place):
        index[passing.arrival // _SLOT % _SLOTS].append(passing)
    return index


def _about_then(book: Book, stop: Stop, first: int, last: int) -> Iterator[tuple[Stop, Stop]]:
    """Yield the other trains at the place about those minutes, on some same day. Each comes also timed on that day."""
    index, calls = book.derived(_by_slot, stop.call.place), book.derived(Calls)
    found = (other for slot in _slots(first, last) for other in index.get(slot, ()))
    stops = (calls.stop(other) if isinstance(other, int) else other for other in found)
    days = book.derived(running_days)
    for other in {id(other): other for other in stops if other.call.train != stop.call.train}.values():
        shift = stop.arrival + difference(other.arrival, stop.arrival) - other.arrival
        # By so many days the other sets out later.
        later = shift // DAY_MINUTES
        mine, theirs = (days.get(each.call.train, EVERY_DAY) for each in (stop, other))
        if (mine << max(later, 0)) & (theirs << max(-later, 0)):
            yield (
                other,
                replace(other, arrival=other.arrival + shift, departure=other.departure + shift) if shift else other,
            )


def _sides(book: Book, stop: Stop) -> tuple[str | None, str | None]:
    """The neighbours that it comes from and goes to."""
    routes = (
        book.network.route(stop.call.place, other) if other else None for other in (stop.origin, stop.destination)
    )
    behind, ahead = (route.places[1] if route and route.steps else None for route in routes)
    return behind, ahead


def _way(book: Book, stop: Stop, other: Stop) -> Way | None:
    """Return how two trains at one place stand to each other. Both are timed on one day."""
    (first, last), (other_first, other_last) = _stay(stop), _stay(other)
    if other_first > last or first > other_last:
        return None
    (behind, ahead), (other_behind, other_ahead) = _sides(book, stop), _sides(book, other)
    # One comes in from the line that the other leaves for.
    is_facing = (ahead and ahead == other_behind) or (behind and behind == other_ahead)
    is_together = other.arrival <= stop.departure and stop.arrival <= other.departure
    if is_facing and not (ahead and behind) and not (other_ahead and other_behind):
        # One ends and the other begins, so it may be the same vehicles unless the tracks say otherwise.
        tracks = stop.call.track, other.call.track
        is_facing = tracks[0] != tracks[1] if all(tracks) else is_together
    if is_facing or not is_together:
        return Way.MEETS if is_facing else None
    if ahead and ahead == other_ahead and stop.origin and other.origin:
        if other.arrival < stop.arrival and stop.departure < other.departure:
            return Way.OVERTAKES
        if stop.arrival < other.arrival and other.departure < stop.departure:
            return Way.OVERTAKEN
    return Way.BESIDE


def _ends_of_runs(book: Book) -> set[str]:
    calls = book.derived(Calls)
    return {calls.places[run[end]] for run in calls.runs.values() for end in (0, -1)}


def _next_on_the_track(book: Book, stop: Stop, side: str, *, leaves: bool) -> tuple[Stop, Stop] | None:
    """Return the opposing train that has the track on that side just before this one leaves, or after it is in."""
    now, step = (stop.departure, -1) if leaves else (stop.arrival, 1)
    # Where it turns, it has had that track itself just before, or has it just after.
    turns = len(set(_sides(book, stop))) == 1
    for minutes in range(_SLOT, _WAITS + 1, _SLOT):
        moves = [
            (step * (time - now), is_out == leaves, other, moved)
            for other, moved in _about_then(book, stop, *sorted((now, now + step * minutes)))
            for is_out, time, its_side in zip(
                (False, True), (moved.arrival, moved.departure), _sides(book, other), strict=True
            )
            if its_side == side and 0 <= step * (time - now) <= minutes
            if not turns or stop.arrival <= time <= stop.departure
        ]
        if moves:
            _, follows, other, moved = min(moves, key=lambda move: move[:2])
            return None if follows else (other, moved)
    return None


def _waits(book: Book, stop: Stop) -> Iterator[tuple[Stop, Stop]]:
    """Yield the trains that this one must wait for, or they for it, where one of the two begins or ends."""
    if (place := stop.call.place) not in book.derived(_ends_of_runs):
        return
    for leaves, side in zip((False, True), _sides(book, stop), strict=True):
        is_single = side and (place, side) not in book.derived(double_track)
        if side and is_single and (found := _next_on_the_track(book, stop, side, leaves=leaves)):
            arriving, leaving = (found[0], stop) if leaves else (stop, found[0])
            ends, begins = arriving.destination is None, leaving.origin is None
            # On one track they are the same vehicles.
            is_same = ends and begins and arriving.call.track == leaving.call.track != ""
            if (ends or begins) and not is_same:
                yield found


def encounters(book: Book, stop: Stop) -> list[Encounter]:
    """Every other train that is at the place then, or that there is a wait for, in order of arrival."""
    # The index has the planned times, which another's stay may outlast.
    first, last = _stay(stop)
    found = {
        id(other): (moved.arrival, Encounter(way, other))
        for other, moved in _about_then(book, stop, first - _STANDS, last + _STANDS)
        if (way := _way(book, stop, moved))
    }
    found |= {id(other): (moved.arrival, Encounter(Way.MEETS, other)) for other, moved in _waits(book, stop)}
    return [encounter for _, encounter in sorted(found.values(), key=lambda pair: pair[0])]


def meets(book: Book, stop: Stop) -> list[Stop]:
    """Return the trains that are at the place then, and come from where this one goes or the reverse."""
    return [each.other for each in encounters(book, stop) if each.way is Way.MEETS]


def predecessor(book: Book, first: Stop) -> Stop | None:
    """Return the train that last ended on the track where this one begins, and so has its vehicles."""
    before = _about_then(book, first, first.departure - 2 * _WAITS, first.departure) if first.call.track else ()
    there = [pair for pair in before if pair[0].call.track == first.call.track and pair[1].arrival <= first.departure]
    last = max(there, key=lambda pair: pair[1].departure, default=None)
    return last[0] if last and last[0].destination is None else None


def trains_about(book: Book, place: str, first: int, last: int) -> Iterator[tuple[str, int]]:
    """Yield the trains that call at or pass the place about those minutes, on whatever days. Each has its minute."""
    index, calls = book.derived(_by_slot, place), book.derived(Calls)
    for slot in range(first // _SLOT, last // _SLOT + 1):
        for each in index.get(slot % _SLOTS, ()):
            yield str(calls.trains[each] if isinstance(each, int) else each.call.train), slot * _SLOT
