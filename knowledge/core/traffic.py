"""Train reporting as a state machine: who has which track, and what each station may do next."""

from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from itertools import pairwise

from knowledge.core.network import Network


class State(StrEnum):
    ASKED = auto()
    # "Då 1652 inkommit, klart 1651": cleared as soon as the train it waits for is in.
    WAITING = auto()
    CLEARED = auto()
    RUNNING = auto()
    # In at the last of its places, and not yet gone on or put away.
    STANDING = auto()
    DISPOSED = auto()
    HINDERED = auto()


class Action(StrEnum):
    CLEAR = auto()
    CLEAR_WHEN_IN = auto()
    REFUSE = auto()
    RECALL = auto()
    DEPART = auto()
    ARRIVE = auto()


_HOLDING = (State.CLEARED, State.RUNNING, State.DISPOSED, State.HINDERED)
_BLOCKS = (State.DISPOSED, State.HINDERED)
_PROMISED = (State.WAITING, State.CLEARED)


@dataclass(frozen=True)
class Claim:
    """Stored as JSON, so a field may be added with a default but never renamed."""

    state: State
    places: tuple[str, ...]
    train: str = ""
    waits_for: str = ""
    # The train is out there although the rules did not allow it.
    deviation: bool = False
    text: str = ""
    order: int | None = None

    @property
    def start(self) -> str:
        return self.places[0]

    @property
    def end(self) -> str:
        return self.places[-1]

    @property
    def holds(self) -> bool:
        return self.state in _HOLDING


class BlockedError(Exception):
    def __init__(self, obstacles: list[Claim]) -> None:
        self.obstacles = obstacles


def sections_from(network: Network, place: str, held: Collection[str]) -> dict[str, tuple[str, ...]]:
    """The neighbouring held stations, each with the places on the way there."""
    found: dict[str, tuple[str, ...]] = {}
    seen = {place}
    paths: deque[tuple[str, ...]] = deque([(place,)])
    while paths:
        path = paths.popleft()
        for step in network.steps_from(path[-1]):
            if step.end not in seen:
                seen.add(step.end)
                if step.end in held:
                    found[step.end] = (*path, step.end)
                else:
                    paths.append((*path, step.end))
    return found


@dataclass(frozen=True)
class Line:
    """Every change gives a new `Line`."""

    claims: tuple[Claim, ...] = ()
    # Pairs of neighbouring places with a track for each direction, both ways round.
    double: frozenset[tuple[str, str]] = frozenset()

    def conflict(self, one: Claim, other: Claim) -> bool:
        ours, theirs = set(pairwise(one.places)), set(pairwise(other.places))
        opposed = ours & {(b, a) for a, b in theirs}
        if ours & theirs or opposed - self.double:
            return True
        if opposed:
            return one.state in _BLOCKS or other.state in _BLOCKS
        # Two ways that only cross, at a junction where nobody is.
        return bool(set(one.places[1:-1]) & set(other.places[1:-1]))

    def obstacles(self, claim: Claim) -> list[Claim]:
        return [other for other in self.claims if other is not claim and other.holds and self.conflict(claim, other)]

    def find(self, train: str, states: Collection[State], *, start: str = "", end: str = "") -> Claim | None:
        matching = (c for c in self.claims if c.train == train and c.state in states)
        return next((c for c in matching if start in ("", c.start) and end in ("", c.end)), None)

    def _with(self, added: Iterable[Claim] = (), removed: Iterable[Claim | None] = ()) -> "Line":
        gone = [claim for claim in removed if claim]
        return replace(self, claims=(*(claim for claim in self.claims if claim not in gone), *added))

    def _pending(self, train: str, places: tuple[str, ...]) -> list[Claim]:
        """The train's open request or condition for the same section."""
        states = (State.ASKED, State.WAITING)
        return [c for c in self.claims if c.train == train and c.state in states and c.start == places[0]]

    def _without_orphans(self) -> "Line":
        """A condition lapses with the klart or the run that it waits for."""
        waiting = [claim for claim in self.claims if claim.state is State.WAITING]
        return self._with(removed=[c for c in waiting if all(o.train != c.waits_for for o in self.obstacles(c))])

    def _forcing(self, claim: Claim) -> "Line":
        """Something is on the track whatever was promised, so every klart against it is void."""
        void = [other for other in self.claims if other.state in _PROMISED and self.conflict(claim, other)]
        return self._with([claim], void)._without_orphans()

    def ask(self, train: str, places: tuple[str, ...]) -> "Line":
        claim = Claim(State.ASKED, places, train)
        own = [c for c in self.claims if c.train == train and (c.holds or c.state is State.WAITING)]
        if already := [other for other in own if self.conflict(claim, other)]:
            raise BlockedError(already)
        return self._with([claim], self._pending(train, places))

    def clear(self, train: str, places: tuple[str, ...], waits_for: str = "") -> "Line":
        claim = Claim(State.WAITING if waits_for else State.CLEARED, places, train, waits_for)
        line = self._with(removed=self._pending(train, places))
        obstacles = [other for other in line.obstacles(claim) if not waits_for or other.train != waits_for]
        obstacles += [other for other in line.claims if other.state is State.WAITING and self.conflict(claim, other)]
        # A train leaves a station, and comes to one, one way at a time.
        elsewhere = line.find(train, [State.CLEARED], start=places[0]) or line.find(
            train, [State.CLEARED, State.RUNNING], end=places[-1]
        )
        if obstacles or elsewhere:
            raise BlockedError(obstacles or [other for other in (elsewhere,) if other])
        return line._with([claim])

    def drop(self, claim: Claim) -> "Line":
        """Refuses a request, recalls a klart, ends a block or puts a standing train away."""
        return self._with(removed=[claim])._without_orphans()

    def depart(self, train: str, places: tuple[str, ...]) -> "Line":
        """Without a klart for just this section the run is a deviation."""
        cleared = self.find(train, [State.CLEARED], start=places[0], end=places[-1])
        standing = self.find(train, [State.STANDING], end=places[0])
        if cleared:
            return self._with([replace(cleared, state=State.RUNNING)], [cleared, standing])
        unused = [*self._pending(train, places), self.find(train, [State.CLEARED], start=places[0]), standing]
        return self._with(removed=unused)._forcing(Claim(State.RUNNING, places, train, deviation=True))

    def arrive(self, train: str, place: str) -> "Line":
        claim = self.find(train, [State.RUNNING], end=place) or self.find(train, [State.CLEARED], end=place)
        own = [c for c in self.claims if c.train == train]
        stale = [
            c for c in own if c.state is State.STANDING or (c.state in (State.ASKED, State.WAITING) and c.end == place)
        ]
        # Through a station the ut may be reported before the in; then the train does not stand there.
        gone_on = self.find(train, [State.RUNNING], start=place)
        standing = [] if gone_on else [Claim(State.STANDING, claim.places if claim else (place,), train)]
        line = self._with(standing, [claim, *stale])
        for waiting in line.claims:
            if claim and waiting.waits_for == train and self.conflict(waiting, claim) and not line.obstacles(waiting):
                line = line._with([replace(waiting, state=State.CLEARED, waits_for="")], [waiting])
        return line._without_orphans()

    def undo_departure(self, claim: Claim) -> "Line":
        """The train never left. Its klart holds again only if it had one and nothing has come in the way."""
        line = self._with([Claim(State.STANDING, (claim.start,), claim.train)], [claim])
        cleared = replace(claim, state=State.CLEARED)
        return (line if claim.deviation or line.obstacles(cleared) else line._with([cleared]))._without_orphans()

    def undo_arrival(self, standing: Claim) -> "Line":
        """The train is still out there."""
        claim = replace(standing, state=State.RUNNING)
        occupied = any(other.state is not State.CLEARED for other in self.obstacles(claim))
        return self._with(removed=[standing])._forcing(replace(claim, deviation=occupied))

    def hinder(self, places: tuple[str, ...], text: str) -> "Line":
        return self._forcing(Claim(State.HINDERED, places, text=text))

    def dispose(self, places: tuple[str, ...], order: int) -> "Line":
        claim = Claim(State.DISPOSED, places, order=order)
        if obstacles := [other for other in self.obstacles(claim) if other.state is not State.HINDERED]:
            raise BlockedError(obstacles)
        return self._with([claim])

    def legal(self, station: str) -> list[tuple[Action, Claim]]:
        """What a station may do next about the trains that it has a part in."""
        actions = []
        for claim in self.claims:
            if claim.state is State.ASKED and claim.end == station:
                actions += [*self._answers(claim), (Action.REFUSE, claim)]
            elif claim.state is State.CLEARED and claim.start == station:
                actions += [(Action.DEPART, claim), (Action.RECALL, claim)]
            elif claim.state is State.RUNNING and claim.end == station:
                actions.append((Action.ARRIVE, claim))
            elif claim.state in (State.ASKED, *_PROMISED) and station in (claim.start, claim.end):
                actions.append((Action.RECALL, claim))
        return actions

    def _answers(self, asked: Claim) -> list[tuple[Action, Claim]]:
        waits_for = next((other.train for other in self.obstacles(asked) if other.train != asked.train), "")
        try:
            self.clear(asked.train, asked.places, waits_for)
        except BlockedError:
            return []
        return [(Action.CLEAR_WHEN_IN if waits_for else Action.CLEAR, replace(asked, waits_for=waits_for))]
