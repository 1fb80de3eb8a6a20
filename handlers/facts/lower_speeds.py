"""Restrictions and station speeds below the speed given, in ever briefer forms for a long route."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Final

from handlers.facts.routes import short
from handlers.facts.speeds import km_range
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.lookups.positions import Positions
from knowledge.books.lookups.spans import Passed, span
from knowledge.books.lookups.speeds import is_partly_lost, station_values
from knowledge.books.models.row import Quality
from knowledge.books.models.speeds import Restriction, StationSpeed
from knowledge.core.network import Route

# A condition that asks something of the train holds at any speed.
_DEMAND: Final = re.compile(r"\b(?:ska|måste|får inte|högst)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Slow:
    """A speed, None when it is unknown, and where it holds."""

    kmh: int | None
    place: str
    km: str = ""
    conditional: bool = False


class Parts:
    """A route's parts, indexed so that a long route's limits are placed in linear time. Each goes by its index."""

    def __init__(self, parts: Sequence[Route], where: Positions) -> None:
        self._parts, self._where = parts, where
        # A part whose end has no position may reach anywhere in that direction.
        self._starts = [where.at.get(part.start, Decimal(0)) for part in parts]
        self._ends = [where.at.get(part.end, where.length) for part in parts]
        self._least_start = list(accumulate(reversed(self._starts), min))[::-1]
        self._most_end = list(accumulate(self._ends, max))
        self._at: dict[str, list[int]] = {}
        for index, part in enumerate(parts):
            for place in set(part.places):
                self._at.setdefault(place, []).append(index)

    def at(self, place: str) -> list[int]:
        return self._at.get(place, [])

    def holding(self, hit: Passed[Restriction]) -> list[int]:
        """By its km posts where they can be placed, since the book may name a longer stretch for it."""
        parts, where = self._parts, self._where
        if (extent := where.extent(hit)) and extent[1] > 0 and extent[0] < where.length:
            near = range(bisect_right(self._most_end, extent[0]), bisect_right(self._least_start, extent[1]))
            found = [index for index in near if extent[0] < self._ends[index] and extent[1] >= self._starts[index]]
            if all(parts[index].start in where.at and parts[index].end in where.at for index in found):
                return found
        named = span(where.book, hit.row.start, hit.row.end or hit.row.start)
        touched = sorted({index for place in (hit.step.start, *named.places) for index in self.at(place)})
        return [
            index for index in touched if hit.step in parts[index].steps or parts[index].shared(named, directed=False)
        ]


def fastest(speeds: Iterable[int | None]) -> int | None:
    """The speed to hold a limit against, where several are given around it. None when any is unknown."""
    given = list(speeds)
    return max(filter(None, given)) if given and all(given) else None


def _below(kmh: int | None, condition: str, given: int | None) -> bool:
    return kmh is None or given is None or kmh < given or bool(_DEMAND.search(condition))


def lowers(row: Restriction, given: int | None) -> bool:
    return _below(row.kmh, row.condition, given)


def of_restriction(book: Book, hit: Passed[Restriction]) -> Slow:
    km = km_range(hit.row, rising=book.network.km_rises(hit.step))
    return Slow(hit.row.kmh, short(book, *hit.row.place_names()), km, bool(hit.row.condition))


def of_station(book: Book, row: StationSpeed, given: int | None) -> list[Slow]:
    """Empty when it does not lower the speed given."""
    values: list[int | None] = list(dict.fromkeys(station_values(row)))
    if row.quality is Quality.UNREADABLE or is_partly_lost(row) or not values:
        values.append(None)
    place = short(book, row.place)
    return [Slow(kmh, place, conditional=bool(row.condition)) for kmh in values if _below(kmh, row.condition, given)]


def _by_speed(found: Iterable[Slow]) -> list[tuple[str, list[Slow]]]:
    groups: dict[int | None, list[Slow]] = {}
    for slow in sorted(dict.fromkeys(found), key=lambda slow: (slow.kmh is None, slow.kmh)):
        groups.setdefault(slow.kmh, []).append(slow)
    return [(wording.kmh(kmh) if kmh else "okänd hastighet", group) for kmh, group in groups.items()]


def _named(speed: str, group: Sequence[Slow], *, by_km: bool) -> str:
    names = (
        (f"{slow.km} {slow.place}" if by_km and slow.km else slow.place) + ("*" if slow.conditional else "")
        for slow in group
    )
    listed = dict.fromkeys(names)
    return f"• {speed}: {', '.join(name for name in listed if not (name.endswith('*') and name[:-1] in listed))}"


def grouped(heading: str, found: Sequence[Slow], *, by_km: bool = False, named: int | None = None) -> list[str]:
    """By speed, lowest first. The lowest `named` speeds get their places, and the others a count."""
    groups = _by_speed(found)
    listed, counted = (groups, []) if named is None else (groups[:named], groups[named:])
    counts = ", ".join(f"{speed} ({len(group)} st)" for speed, group in counted)
    if any(slow.conditional for _, group in counted for slow in group):
        counts += "; villkor nedan"
    if not listed:
        return [f"{heading}: {counts}."] if counts else []
    starred = any(slow.conditional for _, group in listed for slow in group)
    lines = [f"{heading}{' (* villkor nedan)' if starred else ''}:"]
    lines += [_named(speed, group, by_km=by_km) for speed, group in listed]
    return [*lines, f"• {counts}"] if counts else lines


def ever_briefer(heading: str, found: Sequence[Slow]) -> list[list[str]]:
    """Every speed is in every form."""
    speeds = len({slow.kmh for slow in found})
    return [grouped(heading, found, by_km=True), *(grouped(heading, found, named=n) for n in range(speeds, -1, -1))]
