"""The stations and duties that nobody holds, with those needed soonest first."""

from itertools import islice
from typing import Final

from handlers.shift.shift import Shift
from handlers.traffic.duties import minutes_until, next_leg
from knowledge.books.lookups.duties import Duty, Stint, duties
from knowledge.books.lookups.stations import meeting_stations
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop
from knowledge.core.roles import Role

# More calls than a large meet has in a day.
_MOST_CALLS: Final = 2000
_MOST_DUTIES: Final = 200


def stations_of_line(shift: Shift) -> list[str]:
    """Return the places that can have a tkl, in the line's order."""
    places = tuple(place for place in shift.book.places if shift.book.network.lines_at(place))
    stations = {*meeting_stations(shift.book, places), *shift.bounds}
    return [place for place in places if place in stations] or list(places)


def vacant_stations(shift: Shift) -> dict[str, Stop | None]:
    """Return each with its next call by the timetable. Those with none come last."""
    vacant = [place for place in stations_of_line(shift) if place not in shift.bounds]
    found: dict[str, Stop | None] = {}
    calls = shift.plan.leaving(range(shift.minute, shift.minute + DAY_MINUTES), vacant)
    for stop in islice(calls, _MOST_CALLS if vacant else 0):
        if stop.call.place not in found and shift.plan.is_expected(stop):
            found[stop.call.place] = stop
    return found | {place: None for place in vacant if place not in found}


async def vacant_duties(shift: Shift) -> list[tuple[Duty, Stint]]:
    """Return those that have a train left, each with that train."""
    held = {post.duty for post in shift.posts if post.role is Role.DRIVER}

    def wait(leg: Stint) -> tuple[bool, int]:
        is_past = bool(leg.end_time) and minutes_until(shift, leg.end_time) < 0 and not shift.line.chain(leg.train)
        return is_past, minutes_until(shift, leg.start_time) if leg.start_time else DAY_MINUTES

    free = sorted((duty for duty in duties(shift.book) if duty.name not in held), key=lambda d: min(map(wait, d.legs)))
    found = [(duty, leg) for duty in free[:_MOST_DUTIES] if (leg := await next_leg(shift, duty))]
    return sorted(found, key=lambda each: wait(each[1]))
