"""The graph's bands are the schematic's strips, so each stretch is drawn once and stays where it is all day."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from handlers.documents.graph import Move, heights
from handlers.views.schematic import Edge, Way, chains, edges
from knowledge.books.book import Book


@dataclass(frozen=True)
class _Part:
    band: int
    start: str
    end: str
    # How much of the move's way lies before each end.
    shares: tuple[float, float]


@dataclass
class Bands:
    book: Book
    ways: list[Way]
    _of_edge: dict[Edge, int]
    _parts: dict[tuple[str, str], list[_Part]] = field(default_factory=dict)
    _km: dict[int, dict[str, float]] = field(default_factory=dict)

    def _parted(self, start: str, end: str) -> Iterator[_Part]:
        if start == end or (route := self.book.network.route(start, end)) is None:
            return
        found = [(band, list(its)) for band, its in groupby(pairwise(route.places), self._band)]
        km = heights(self.book, route) if len(found) > 1 else {start: 0.0, end: 1.0}
        for band, pairs in found:
            first, last = pairs[0][0], pairs[-1][1]
            yield _Part(band, first, last, (km[first] / km[end], km[last] / km[end]))

    def _band(self, pair: tuple[str, str]) -> int:
        return self._of_edge[frozenset(pair)]

    def cut(self, move: Move) -> list[tuple[int, Move]]:
        """Its part on each band. The time at a junction that it runs through is estimated, by distance."""
        if (key := (move.start, move.end)) not in self._parts:
            self._parts[key] = list(self._parted(*key))
        if len(parts := self._parts[key]) == 1:
            return [(parts[0].band, move)]
        found = []
        for part in parts:
            left, arrived = (move.left + (move.arrived - move.left) * share for share in part.shares)
            found.append((part.band, Move(move.train, part.start, part.end, left, arrived, move.planned)))
        return found

    def km(self, band: int) -> dict[str, float]:
        """In order. The long way round a ring is no route, and is spaced evenly."""
        if band not in self._km:
            way = self.ways[band]
            route = self.book.network.route(way[0], way[-1])
            known = heights(self.book, route) if route and route.places == way else {}
            self._km[band] = {place: known.get(place, index) for index, place in enumerate(way)}
        return self._km[band]


def bands_of(book: Book) -> Bands:
    ways = book.derived(chains)
    # Where two lines share a stretch, the longer has it.
    return Bands(book, ways, {edge: band for band, way in reversed(list(enumerate(ways))) for edge in edges(way)})
