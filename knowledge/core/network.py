"""The lines as a graph, and the routes over it."""

from collections import deque
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import pairwise


@dataclass(frozen=True)
class Stop:
    line: str
    place: str
    km: Decimal | None


@dataclass(frozen=True)
class Step:
    """From one place to its neighbour."""

    start: str
    end: str
    line: str
    as_listed: bool


@dataclass(frozen=True)
class Route:
    start: str
    steps: tuple[Step, ...]

    @cached_property
    def places(self) -> tuple[str, ...]:
        return (self.start, *(step.end for step in self.steps))

    @property
    def end(self) -> str:
        return self.places[-1]

    @cached_property
    def _positions(self) -> dict[tuple[str, str], int]:
        return {(step.start, step.end): index for index, step in enumerate(self.steps)}

    def shared(self, other: "Route", *, directed: bool) -> list[int]:
        """Indexes of the steps here that `other` runs over too."""
        here = self._positions
        found = [here[pair] for pair in here.keys() & other._positions.keys()]
        if not directed:
            found += [here[pair] for pair in here.keys() & other._turned]
        return sorted(found)

    @cached_property
    def _turned(self) -> frozenset[tuple[str, str]]:
        return frozenset((end, start) for start, end in self._positions)


class Network:
    def __init__(self, stops: Iterable[Stop]) -> None:
        self.lines: dict[str, list[Stop]] = {}
        self._stops: dict[tuple[str, str], Stop] = {}
        for stop in stops:
            self.lines.setdefault(stop.line, []).append(stop)
            self._stops[stop.line, stop.place] = stop
        self._steps: dict[str, list[Step]] = {}
        self._rises: dict[str, bool] = {}
        # Room for every stretch in a large book's tables.
        self._route = lru_cache(maxsize=8192)(self._search)
        self._index = {(stop.line, stop.place): i for on_line in self.lines.values() for i, stop in enumerate(on_line)}
        for line, on_line in self.lines.items():
            known = [stop.km for stop in on_line if stop.km is not None]
            self._rises[line] = not known or known[0] <= known[-1]
            for a, b in pairwise(stop.place for stop in on_line):
                self._steps.setdefault(a, []).append(Step(a, b, line, as_listed=True))
                self._steps.setdefault(b, []).append(Step(b, a, line, as_listed=False))

    def steps_from(self, place: str) -> list[Step]:
        return self._steps.get(place, [])

    def lines_at(self, place: str) -> list[str]:
        return list(dict.fromkeys(step.line for step in self.steps_from(place)))

    def surroundings(self, places: Iterable[str], bounds: Container[str]) -> dict[str, frozenset[str]]:
        """Return the nearest bounds around each of the places that is none, in one pass over the lines."""
        found: dict[str, frozenset[str]] = {}
        for first in (place for place in places if place not in bounds and place not in found):
            inside, around, waiting = {first}, set(), [first]
            while waiting:
                for step in self.steps_from(waiting.pop()):
                    if step.end in bounds:
                        around.add(step.end)
                    elif step.end not in inside:
                        inside.add(step.end)
                        waiting.append(step.end)
            found |= dict.fromkeys(inside, frozenset(around))
        return found

    def route(self, start: str, end: str) -> Route | None:
        """The way past the fewest places, or None when no line joins the two."""
        return self._route(start, end)

    def along(self, places: Sequence[str]) -> Route | None:
        """Return the route over just these places, which on a ring need not be the shortest."""
        legs = [self.route(start, end) for start, end in pairwise(places)]
        steps = tuple(step for leg in legs if leg for step in leg.steps)
        return Route(places[0], steps) if legs and all(legs) else None

    def _search(self, start: str, end: str) -> Route | None:
        reached: dict[str, Step | None] = {start: None}
        queue = deque([start])
        while queue and end not in reached:
            for step in self.steps_from(queue.popleft()):
                if step.end not in reached:
                    reached[step.end] = step
                    queue.append(step.end)
        if end not in reached:
            return None
        steps = []
        while last := reached[end]:
            steps.append(last)
            end = last.start
        return Route(start, tuple(reversed(steps)))

    def km(self, line: str, place: str) -> Decimal | None:
        return self._stops[line, place].km

    def km_rises(self, step: Step) -> bool:
        """Lines without positions are taken to be listed by rising km."""
        return self._rises[step.line] == step.as_listed

    def km_bounds(self, step: Step) -> tuple[Decimal, Decimal] | None:
        """The km range that holds a step, widened to the nearest places whose position is known."""
        stops = self.lines[step.line]
        first = self._index[step.line, step.start if step.as_listed else step.end]
        before = next((km for index in range(first, -1, -1) if (km := stops[index].km) is not None), None)
        after = next((km for index in range(first + 1, len(stops)) if (km := stops[index].km) is not None), None)
        if before is None or after is None:
            return None
        return min(before, after), max(before, after)
