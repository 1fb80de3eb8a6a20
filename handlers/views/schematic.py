"""The line as strips of places and the track between them. Track is free only where that is known."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from itertools import groupby, pairwise
from typing import Final

from handlers.replies import wording
from handlers.shift.emergencies import summaries
from handlers.shift.line_state import phrase
from handlers.shift.punctuality import announced_delays
from handlers.shift.shift import Shift
from handlers.shift.ways import near_sections
from knowledge.books.book import Book
from knowledge.books.lookups.stations import meeting_stations
from knowledge.core.traffic import Claim, State

Way = tuple[str, ...]
Edge = frozenset[str]

# Up to few, every place is drawn; up to many, every station. Beyond that, only what bounds or holds something.
_FEW: Final = 20
_MANY: Final = 50
_ON_A_PHONE: Final = 6


class Track(StrEnum):
    """In rising order: the last that applies is the one that is drawn."""

    # No section: nobody reports what is there.
    UNWATCHED = auto()
    FREE = auto()
    # Free, and asked for.
    ASKED = auto()
    CLEARED = auto()
    RUNNING = auto()
    STOPPED = auto()
    BLOCKED = auto()
    HINDERED = auto()
    ALARMED = auto()


_RANK: Final = {track: rank for rank, track in enumerate(Track)}
_TRACKS: Final = {State.CLEARED: Track.CLEARED, State.RUNNING: Track.RUNNING, State.HINDERED: Track.HINDERED}


@dataclass(frozen=True)
class Train:
    name: str
    # Along the strip or against it. None when it may go either way.
    forward: bool | None
    holds: bool


@dataclass(frozen=True)
class Node:
    name: str
    signature: str
    is_staffed: bool
    is_blocked: bool
    trains: tuple[str, ...]


@dataclass(frozen=True)
class Piece:
    start: Node
    end: Node
    track: Track
    is_double: bool
    trains: tuple[Train, ...]


@dataclass(frozen=True)
class Schematic:
    strips: list[list[Piece]]
    # The claims in words.
    notes: list[str]
    # Free sections are left out, to save room.
    rest_is_free: bool = False
    # The railway's open alarms and stop calls.
    emergencies: tuple[str, ...] = ()


def edges(way: Way) -> set[Edge]:
    return set(map(frozenset, pairwise(way)))


def chains(book: Book) -> list[Way]:
    """The book's lines, joined end to end where they can be. The longest first."""
    found: list[Way] = []
    for stops in book.network.lines.values():
        way = tuple(stop.place for stop in stops)
        for other in found.copy():
            pairs = ((other, way), (other, way[::-1]), (way, other), (way[::-1], other))
            if joined := next((a + b[1:] for a, b in pairs if a[-1] == b[0] and len({*a} & {*b}) == 1), None):
                found.remove(other)
                way = joined
        found.append(way)
    return sorted((way for way in found if len(way) > 1), key=len, reverse=True)


class Reach:
    """What a claim covers, as sets: a long claim is held against every section."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.places, self.edges = claim, {*claim.places}, edges(claim.places)

    def touches(self, section: Way) -> bool:
        """Return whether it meets the section in any way but end to end."""
        claim = self.claim
        shared = {*section} if claim.unplaced else self.places.intersection(section)
        if len(claim.places) == 1 or claim.unplaced:
            return bool(shared)
        return bool(self.edges & edges(section) or shared - ({claim.start, claim.end} & {section[0], section[-1]}))


def _track(claim: Claim) -> Track:
    if claim.alarm:
        return Track.ALARMED
    return Track.STOPPED if claim.stopped else _TRACKS.get(claim.state, Track.BLOCKED)


def _stands(claim: Claim) -> bool:
    return claim.state is State.STANDING


class Tracks:
    """One railway's sections with their state, worked out once for all who look at it."""

    def __init__(self, shift: Shift) -> None:
        self._shift = shift
        self._claims = shift.line.claims
        self._reaches = list(map(Reach, self._claims))
        self._bounds = shift.bounds
        self._emergencies = tuple(summaries(shift, with_words=False))
        self.sections = {min(way, way[::-1]) for at in self._bounds for way in near_sections(shift, at).values()}
        holding = [claim for claim in self._claims if claim.holds]
        # What lies on an edge itself says more than that something else in its section blocks it.
        self._tracks: dict[Edge, Track] = {}
        blocking = [reach for reach in self._reaches if reach.claim.holds]
        blocked = [section for section in self.sections if any(reach.touches(section) for reach in blocking)]
        marks = [
            *((section, Track.FREE) for section in self.sections),
            *((claim.places, Track.ASKED) for claim in self._claims if claim.state is State.ASKED),
            *((section, Track.BLOCKED) for section in blocked),
            *((claim.places, _track(claim)) for claim in sorted(holding, key=lambda claim: _RANK[_track(claim)])),
        ]
        for way, track in marks:
            self._tracks |= dict.fromkeys(edges(way), track)

    def _node(self, place: str) -> Node:
        here = [claim for claim in self._claims if claim.end == place and (_stands(claim) or len(claim.places) == 1)]
        trains = tuple(claim.train for claim in here if claim.train)
        is_blocked = any(claim.holds for claim in here)
        return Node(place, self._shift.book.places[place].signature, place in self._bounds, is_blocked, trains)

    def _trains(self, way: Way) -> Iterator[Train]:
        steps = set(pairwise(way))
        for reach in self._reaches:
            if (claim := reach.claim).train and not _stands(claim) and reach.edges & edges(way):
                along = not steps.isdisjoint(pairwise(claim.places))
                is_headed = len(claim.goals) == 1 and not claim.stopped
                yield Train(claim.train, along == (claim.goals[0] == claim.end) if is_headed else None, claim.holds)

    def _piece(self, way: Way) -> Piece:
        track = max((self._tracks.get(edge, Track.UNWATCHED) for edge in edges(way)), key=_RANK.__getitem__)
        is_double = self._shift.line.double.issuperset(pairwise(way))
        return Piece(self._node(way[0]), self._node(way[-1]), track, is_double, tuple(self._trains(way)))

    def _strip(self, way: Way, shown: Collection[str]) -> list[Piece]:
        network, last = self._shift.book.network, len(way) - 1
        cuts = [i for i, at in enumerate(way) if i in (0, last) or at in shown or len(network.steps_from(at)) > 2]
        return [self._piece(way[a : b + 1]) for a, b in pairwise(cuts)]

    def _drawn(self, ways: Sequence[Way], shown: Collection[str], claims: Sequence[Claim]) -> Schematic:
        ends = {place for claim in self._claims for place in (claim.start, claim.end)}
        shown = {*shown, *self._bounds, *ends}
        trains = self._shift.delays.keys() if claims is self._claims else {claim.train for claim in claims}
        late = (delay for train, delay in self._shift.delays.items() if train in trains)
        notes = [*(wording.sentence(phrase(claim)) for claim in claims), *announced_delays(late)]
        return Schematic([self._strip(way, shown) for way in ways], notes, emergencies=self._emergencies)

    def whole(self) -> Schematic:
        book = self._shift.book
        shown = book.places if len(book.places) <= _FEW else meeting_stations(book, tuple(book.places))
        return self._drawn(book.derived(chains), shown if len(shown) <= _MANY else (), self._claims)

    def of_stations(self, stations: Collection[str]) -> Schematic:
        """Their sections or, where those are many, the ones that something is on or next to."""
        among = {*stations}
        own = [section for section in self.sections if not among.isdisjoint(section)]
        if len(own) <= _ON_A_PHONE or any(claim.unplaced for claim in self._claims):
            return self.around(stations)
        busy = {place for claim in self._claims for place in claim.places} & {place for way in own for place in way}
        return replace(self.around(busy), rest_is_free=any(map(busy.isdisjoint, own)))

    def around(self, places: Collection[str], ways: Sequence[Way] = ()) -> Schematic:
        """The sections that reach one of the places, and these ways."""
        among = {*places}
        wanted = [*(section for section in self.sections if not among.isdisjoint(section)), *ways]
        inside, parts = {edge for way in wanted for edge in edges(way)}, []
        for chain in self._shift.book.derived(chains):
            for is_inside, run in groupby(pairwise(chain), lambda pair: frozenset(pair) in inside):
                if is_inside and (pairs := list(run)):
                    parts.append((pairs[0][0], *(end for _, end in pairs)))
        near = [
            r.claim
            for r in self._reaches
            if r.claim.end in places or (not _stands(r.claim) and any(map(r.touches, wanted)))
        ]
        return self._drawn(parts, (), near)
