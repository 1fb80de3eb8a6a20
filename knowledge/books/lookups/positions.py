"""How far along a route each place and km post lies."""

from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from knowledge.books.book import Book
from knowledge.books.lookups.spans import KM_MARGIN, Passed, legs, span, touching
from knowledge.books.models.geography import Distance
from knowledge.books.models.speeds import Restriction
from knowledge.core.network import Route, Step

# Drawn in place of a distance that the book does not give.
_NOMINAL_KM = Decimal(4)


@dataclass(frozen=True)
class Positions:
    book: Book
    route: Route
    # Km from the start, for the places that can be placed. After a gap they are good for drawing only.
    at: dict[str, Decimal]
    gaps: list[Route]
    # Places whose distance from the start the book gives.
    measured: set[str]

    @property
    def length(self) -> Decimal:
        return self.at[self.route.end]

    @cached_property
    def _anchors(self) -> dict[str, list[tuple[Decimal, Decimal]]]:
        """By line: each placed place's km post and position, in rising order."""
        found: dict[str, set[tuple[Decimal, Decimal]]] = {}
        for step in self.route.steps:
            for place in (step.start, step.end):
                if place in self.at and (post := self.book.network.km(step.line, place)) is not None:
                    found.setdefault(step.line, set()).add((post, self.at[place]))
        return {line: sorted(anchors) for line, anchors in found.items()}

    def of_km(self, step: Step, km: Decimal | None) -> Decimal | None:
        """By the nearest place on the step's own line, since km posts restart and turn between lines."""
        network, anchors = self.book.network, self._anchors.get(step.line)
        if km is None or not anchors or any(step in gap.steps for gap in self.gaps):
            return None
        after = bisect_left(anchors, (km,))
        post, position = min(
            anchors[max(after - 1, 0) : after + 1], key=lambda anchor: (abs(anchor[0] - km), anchor[1])
        )
        found = position + (km - post if network.km_rises(step) else post - km)
        return min(max(found, Decimal(0)), self.length) if abs(km - post) < 50 + KM_MARGIN else None

    def extent(self, hit: Passed[Restriction]) -> tuple[Decimal, Decimal] | None:
        ends = [self.of_km(hit.step, km) for km in (hit.row.start_km, hit.row.last_km)]
        known = sorted(end for end in ends if end is not None)
        return (known[0], known[-1]) if len(known) == 2 else None


def _by_posts(book: Book, part: Route, place: str) -> Decimal | None:
    steps = part.steps[: part.places.index(place)]
    if len({step.line for step in steps}) != 1:
        return None
    first, last = (book.network.km(steps[0].line, each) for each in (part.start, place))
    return None if first is None or last is None else abs(last - first)


def positions(book: Book, route: Route) -> Positions:
    at, gaps, measured = {route.start: Decimal(0)}, [], {route.start}
    for leg in legs(book, route, touching(book, Distance, route.places), directed=False):
        part = leg.route
        whole = [row.distance_km for row in leg.rows if len(span(book, row.start, row.end).steps) == len(part.steps)]
        length = next(filter(None, whole), None)
        if length and part.start in measured:
            measured.add(part.end)
        length = length or _by_posts(book, part, part.end)
        if not length:
            gaps.append(part)
        for place in part.places[1:-1]:
            if length and (offset := _by_posts(book, part, place)) is not None and offset < length:
                at[place] = at[part.start] + offset
        at[part.end] = at[part.start] + (length or _NOMINAL_KM)
    return Positions(book, route, at, gaps, measured)
