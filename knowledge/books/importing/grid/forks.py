"""A table that lists two lines from one station, one after the other."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from knowledge.books.checks.problems import Problem
from knowledge.books.importing.grid.runs import Run
from knowledge.books.importing.grid.stations import Station

_LEAST_IN_DOUBT = 2


def _gaps(stations: list[Station], runs: Sequence[Run]) -> list[int]:
    """Return where the list may be cut: no train crosses there, but some go from the first station to either part."""
    at = {station.name.casefold(): index for index, station in enumerate(stations)}
    crossed, beyond_first = set[int](), set[int]()
    for run in runs:
        names = (*(halt.place for halt in run.halts), *run.passed)
        own = {at[name] for name in map(str.casefold, names) if name in at}
        if others := own - {0}:
            crossed.update(range(min(others) + 1, max(others) + 1))
            beyond_first.update([min(others)] * (0 in own))
    return [
        cut for cut in range(min(beyond_first, default=0) + 1, max(beyond_first, default=0) + 1) if cut not in crossed
    ]


def _from_first(
    stations: list[Station], runs: Sequence[Run], km_of: Callable[[Station], Decimal | None], problems: list[Problem]
) -> list[list[Station]] | None:
    first, posts, gaps = stations[0], [km_of(station) for station in stations], _gaps(stations, runs)
    for cut in gaps:
        if (zero := posts[0]) is None or (before := posts[cut - 1]) is None or (after := posts[cut]) is None:
            continue
        if (before - zero) * (after - zero) < 0:
            return [[*stations[cut - 1 :: -1], *stations[cut:]]]
        if abs(after - zero) < abs(before - zero):
            return [stations[:cut], [replace(first), *stations[cut:]]]
    for cut in gaps if not any(post is not None for post in posts) else ():
        if min(cut - 1, len(stations) - cut) >= _LEAST_IN_DOUBT:
            cause = (
                f"inget tåg går mellan {stations[cut - 1].name} och {stations[cut].name}. Ligger {stations[cut].name} "
                f"bortom {stations[cut - 1].name}, eller åt ett annat håll från {first.name}? Skriv en kolumn Km, "
                "eller | där tågen passerar"
            )
            problems.append(stations[cut].spot.problem(cause))
            return [stations]
    return None


def as_lines(
    stations: list[Station], runs: Sequence[Run], km_of: Callable[[Station], Decimal | None], problems: list[Problem]
) -> list[list[Station]]:
    """Return the table's stations as they lie: on one line by their km, or on two. The shared one is first or last."""
    if len({station.name for station in stations}) < len(stations):
        return [stations]
    found = _from_first(stations, runs, km_of, problems) or _from_first(stations[::-1], runs, km_of, problems)
    return found or [stations]


def out_of_order(posts: Sequence[Decimal]) -> set[int]:
    """Return the indexes on either side of each step that goes against the line's count."""
    rises = bool(posts) and posts[-1] > posts[0]
    steps = (index for index, (a, b) in enumerate(pairwise(posts)) if a != b and (b > a) != rises)
    return {index + side for index in steps for side in (0, 1)}
