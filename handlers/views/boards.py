"""The line's board and a station's, and the clock that heads every view."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from handlers.facts.runs import stop_times
from handlers.replies import wording
from handlers.shift.coming import coming
from handlers.shift.hall import silence, why_stopped
from handlers.shift.outlook import cancellation, forecast_words
from handlers.shift.picture import Picture, Visit
from handlers.shift.shift import Shift
from handlers.views.schematic import Schematic
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import Stop, clock
from knowledge.books.search import fold


@dataclass(frozen=True)
class Clock:
    time: str
    # The weekday that the meet plays, if any.
    day: str
    # Empty for the real time.
    pace: str
    warning: str
    # The hall's own word to everyone, or why the clock stands.
    message: str
    # When it stops by itself.
    end: str = ""


@dataclass(frozen=True)
class Departure:
    stop: Stop
    times: str
    train: str
    # The ends of its run, each empty when it is this call.
    origin: str
    destination: str
    meets: str
    # Its last known delay, in words. Empty until it has been reported, or should have been.
    delay: str
    # As reported, or else as timetabled.
    track: str = ""
    # These two are in words, and empty for a train that keeps its timetable.
    forecast: str = ""
    cancellation: str = ""
    is_cancelled: bool = False
    is_tomorrow: bool = False

    @property
    def arrival(self) -> str:
        return clock(self.stop.arrival) if self.origin else ""

    @property
    def departure(self) -> str:
        return clock(self.stop.departure) if self.destination else ""


@dataclass(frozen=True)
class LineBoard:
    title: str
    clock: Clock
    schematic: Schematic
    # Each place with what `station_named` finds it by.
    stations: dict[str, str]


@dataclass(frozen=True)
class StationBoard:
    title: str
    clock: Clock
    schematic: Schematic
    has_timetable: bool
    departures: list[Departure]


def clock_of(shift: Shift) -> Clock:
    meet, hall, now = shift.clock, shift.hall, shift.desk.sent_at
    goes = meet and meet.running and not meet.has_ended(now)
    return Clock(
        clock(shift.minute),
        "" if shift.weekday is None else wording.WEEKDAYS[shift.weekday],
        "" if meet is None else f"faktor {meet.factor:g}".replace(".", ",") if goes else "står",
        silence(meet) if hall and hall.is_silent else "",
        hall.message if hall and not hall.is_silent else why_stopped(meet, now),
        clock(meet.end_seconds // 60) if meet and meet.end_seconds else "",
    )


def departure(shift: Shift, visit: Visit) -> Departure:
    stop, place = visit.stop, visit.stop.call.place
    way = run.way if (run := shift.plan.run(visit.train)) else (place,)
    ends = [way[0], way[-1]]
    for index, end in enumerate(ends if len(visit.cancelled) == 2 and not visit.is_cancelled else ()):
        # It begins or ends where the cancelled part does.
        ends[index] = next(iter({*visit.cancelled} - {end})) if end in visit.cancelled else end
    sides = (stop.origin, visit.comes), (stop.destination, visit.leaves)
    # A round trip is better told by its neighbouring calls.
    origin, destination = (
        (next_call if end == place else end) if next_call and (runs or visit.is_cancelled) else ""
        for end, (next_call, runs) in zip(ends, sides, strict=True)
    )
    return Departure(
        *(stop, stop_times(stop), visit.train, origin, destination, ", ".join(visit.meets)),
        delay=visit.delay,
        track="" if visit.is_cancelled else visit.track,
        forecast=forecast_words(visit),
        cancellation=cancellation(visit, with_end=False),
        is_cancelled=visit.is_cancelled,
        is_tomorrow=visit.is_tomorrow,
    )


async def departures(picture: Picture, places: Iterable[str], most: int) -> list[Departure]:
    return [departure(picture.shift, visit) for visit in await coming(picture, tuple(places), most)]


def addresses(book: Book) -> dict[str, str]:
    """Return each place's name in an address: its signature, where it has one of its own."""
    taken = Counter(name for place in book.places.values() for name in {place.signature, place.name})
    return {name: p.signature if p.signature and taken[p.signature] == 1 else name for name, p in book.places.items()}


def station_named(book: Book, wanted: str) -> str | None:
    """Return the place with that name or signature. Capitals and dots may be missing where only one fits."""
    if wanted in book.places:
        return wanted
    for form in (str, str.casefold, fold):
        if found := [name for name, p in book.places.items() if form(wanted) in (form(name), form(p.signature))]:
            return found[0] if len(found) == 1 else None
    return None
