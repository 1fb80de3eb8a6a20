"""How the places of one version of a book are found again in the next, and with them the ways between them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Final

from knowledge.core.network import Network
from knowledge.core.traffic import sections_from

Way = tuple[str, ...]

# Where forms, orders, actions and remembered trains keep the names of places.
PLACE_KEYS: Final = frozenset(
    ("stretch", "place", "places", "former", "until", "times", "to", "origin", "towards", "_former")
)


def renamed_in(value: Any, names: Mapping[str, str], *, holds_places: bool = False) -> Any:
    """Return a JSON value with its places under their new names."""
    if isinstance(value, dict):
        return {key: renamed_in(each, names, holds_places=key in PLACE_KEYS) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(renamed_in(each, names, holds_places=holds_places) for each in value)
    return names.get(value, value) if holds_places and isinstance(value, str) else value


def places_in(value: Any, *, holds_places: bool = False) -> Iterator[str]:
    """Yield every text in a JSON value that may be a place's name."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from places_in(each, holds_places=key in PLACE_KEYS)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from places_in(each, holds_places=holds_places)
    elif holds_places and isinstance(value, str):
        yield value


def laid_on(network: Network, known: Collection[str], way: Way) -> Way | None:
    """Return a way of unknown age with the places that lie on it now. None if the book cannot tell where it is."""
    if way[0] not in known or way[-1] not in known:
        return None
    if len(way) == 1:
        return way
    route = network.along([place for place in way if place in known])
    return route.places if route and len(set(route.places)) == len(route.places) else None


@dataclass(frozen=True)
class PlaceChanges:
    """A place that is named in none of these is the same in both versions."""

    # From the old name to the new.
    renamed: Mapping[str, str] = field(default_factory=dict)
    added: frozenset[str] = frozenset()
    removed: frozenset[str] = frozenset()
    # The name is still there, but seems to have gone to another place.
    doubtful: frozenset[str] = frozenset()

    def now(self, place: str) -> str:
        return self.renamed.get(place, place)

    def lost(self, places: Iterable[str]) -> list[str]:
        return [place for place in dict.fromkeys(places) if place in self.removed or place in self.doubtful]


@dataclass(frozen=True)
class Relaying:
    """Moves ways from the old version's lines to the new one's."""

    old: Network
    new: Network
    places: PlaceChanges

    def way(self, way: Way) -> Way | None:
        """Return the same track by its new places. None if an end is gone, or the track runs otherwise."""
        if self.places.lost((way[0], way[-1])) or not self.places.doubtful.isdisjoint(way):
            return None
        kept = [(index, self.places.now(place)) for index, place in enumerate(way) if place not in self.places.removed]
        laid: Way = (kept[0][1],)
        for (index, start), (_, end) in pairwise(kept):
            lines = {step.line for step in self.old.steps_from(way[index]) if step.end == way[index + 1]}
            if (part := self._between(start, end, lines)) is None:
                return None
            laid += part[1:]
        return laid

    def _between(self, start: str, end: str, lines: Collection[str]) -> Way | None:
        """Find the one way between two old neighbours that passes only new places, by its line if there are more."""
        found: list[tuple[Way, set[str]]] = []
        paths: list[tuple[Way, set[str]]] = [((start,), set())]
        seen = {start}
        while paths:
            path, on = paths.pop()
            for step in self.new.steps_from(path[-1]):
                if step.end == end:
                    found.append(((*path, end), on | {step.line}))
                elif step.end in self.places.added and step.end not in seen:
                    seen.add(step.end)
                    paths.append(((*path, step.end), on | {step.line}))
        ways = {way for way, on in found if on <= set(lines)} or {way for way, _ in found}
        return ways.pop() if len(ways) == 1 else None

    def widened(self, way: Way) -> Way | None:
        """Like `way`, but an end that is gone moves outwards to the next place that is left."""
        for _ in range(2):
            if way[-1] in self.places.removed:
                staying = {stop.place for stops in self.old.lines.values() for stop in stops} - self.places.removed
                beyond = [each for each in sections_from(self.old, way[-1], staying).values() if each[1] not in way]
                if len(beyond) != (2 if len(way) == 1 else 1):
                    return None
                way += beyond[-1][1:]
            way = way[::-1]
        return self.way(way)
