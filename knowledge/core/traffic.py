"""Train reporting as a state machine: who has which track, and what each station may do next."""

from collections import deque
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from itertools import pairwise

from knowledge.core.claims import BLOCKS, PROMISED, Errand
from knowledge.core.claims import Claim as Claim
from knowledge.core.claims import State as State
from knowledge.core.network import Network


class Action(StrEnum):
    CLEAR = auto()
    CLEAR_WHEN_IN = auto()
    REFUSE = auto()
    RECALL = auto()
    DEPART = auto()
    ARRIVE = auto()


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
    # The same for a double line that is worked as single, each pair with the track in use.
    single: frozenset[tuple[str, str, str]] = frozenset()
    # The trains that are called to stop. An empty name stands for all.
    stop_calls: tuple[str, ...] = ()

    def conflict(self, one: Claim, other: Claim) -> bool:
        if one.unplaced or other.unplaced:
            return True
        if len(one.places) == 1 or len(other.places) == 1:
            at_a_place = any(each.state is State.HINDERED and len(each.places) == 1 for each in (one, other))
            return at_a_place and not set(one.places).isdisjoint(other.places)
        ours, theirs = set(pairwise(one.places)), set(pairwise(other.places))
        opposed = ours & {(b, a) for a, b in theirs}
        if (shared := opposed | ours & theirs) and (closed := one.line_track or other.line_track):
            # No book says which direction a track serves, so only single-line working leads past.
            return not shared <= {(a, b) for a, b, used in self.single if used != closed}
        if ours & theirs or opposed - self.double:
            return True
        if opposed:
            return any(each.state in BLOCKS or each.trip or each.wide for each in (one, other))
        # Two ways that only cross, at a junction where nobody is.
        return bool(set(one.places[1:-1]) & set(other.places[1:-1]))

    def obstacles(self, claim: Claim) -> list[Claim]:
        return [other for other in self.claims if other is not claim and other.holds and self.conflict(claim, other)]

    def stops(self, train: str) -> list[Claim]:
        """Return the stop calls that hold the train."""
        return [Claim(State.CALLED_TO_STOP, (), each) for each in self.stop_calls if each in ("", train)]

    def find(self, train: str, states: Collection[State], *, start: str = "", end: str = "") -> Claim | None:
        matching = (c for c in self.claims if c.train == train and c.state in states)
        return next((c for c in matching if start in ("", c.start) and end in ("", c.end)), None)

    def chain(self, train: str) -> list[Claim]:
        """The sections that a train holds, from the rearmost on."""
        own = [claim for claim in self.claims if claim.train == train and claim.holds]
        ordered: list[Claim] = []
        while own:
            ends = {claim.end for claim in own}
            ordered.append(min(own, key=lambda claim: (claim.state is not State.RUNNING, claim.start in ends)))
            own.remove(ordered[-1])
        return ordered

    def coming_to(self, train: str, place: str) -> Claim | None:
        """The claim that an arrival at the place would end."""
        fitting = [claim for claim in self.chain(train) if claim.may_come_to(place)]
        return min(fitting, key=lambda c: (c.state is not State.RUNNING, place not in c.goals), default=None)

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
        """Something is on the track whatever was promised, so every klart against it that is unused is void."""
        promised = [other for other in self.claims if other.state in PROMISED and not other.may_be_out]
        void = [other for other in promised if self.conflict(claim, other)]
        return self._with([claim], void)._without_orphans()

    def _voiding(self, is_void: Callable[[Claim], bool]) -> "Line":
        """Take away each such klart. A train that may be out goes on holding its section."""
        found = [c for c in self.claims if c.train and (c.holds or c.state is State.WAITING) and is_void(c)]
        claims = (replace(c, void=True) if c in found else c for c in self.claims if c not in found or c.may_be_out)
        return replace(self, claims=tuple(claims))._without_orphans()

    def without_stopped_klart(self) -> "Line":
        return self._voiding(lambda claim: bool(self.stops(claim.train)))

    def alarmed(self, blocks: Collection[Claim]) -> "Line":
        """Block the line for an alarm. A train that has a klart there loses those further on too."""
        line = self._with(blocks)
        hit = [c for c in self.claims if c.train and any(line.conflict(c, block) for block in blocks)]
        out = {claim.train for claim in hit if claim.may_be_out}
        return line._voiding(lambda claim: claim in hit or claim.train in out)

    def renew(self, claim: Claim) -> "Line":
        """Give a new klart for the section that a train holds. An errand may lie at a hinder, but not at an alarm."""
        others = [o for o in self.obstacles(claim) if o.train != claim.train and not claim.is_paired_with(o)]
        others = [o for o in others if o.train or o.alarm or claim.errand is Errand.RUN]
        if obstacles := self.stops(claim.train) or others:
            raise BlockedError(obstacles)
        return self.changed(claim, replace(claim, void=False))

    def ask(self, train: str, places: tuple[str, ...]) -> "Line":
        claim = Claim(State.ASKED, places, train)
        own = [c for c in self.claims if c.train == train and (c.holds or c.state is State.WAITING)]
        if already := [other for other in own if self.conflict(claim, other)]:
            raise BlockedError(already)
        return self._with([claim], self._pending(train, places))

    def clear(self, train: str, places: tuple[str, ...], waits_for: str = "") -> "Line":
        return self.grant(Claim(State.WAITING if waits_for else State.CLEARED, places, train, waits_for))

    def grant(self, claim: Claim) -> "Line":
        train, places, waits_for = claim.train, claim.places, claim.waits_for
        line = self._with(removed=self._pending(train, places))
        obstacles = self.stops(train) + [o for o in line.obstacles(claim) if not waits_for or o.train != waits_for]
        obstacles += [other for other in line.claims if other.state is State.WAITING and self.conflict(claim, other)]
        # A train leaves a station, and comes to one, one way at a time.
        elsewhere = line.find(train, [State.CLEARED], start=places[0]) or line.find(
            train, [State.CLEARED, State.RUNNING], end=places[-1]
        )
        # Where it comes in is not known, and a condition cannot wait for that.
        astray = [c for c in line.claims if c.train in (train, waits_for) and c.holds and not c.is_ordinary]
        if obstacles or elsewhere or astray:
            raise BlockedError(obstacles or astray or [other for other in (elsewhere,) if other])
        return line._with([claim])

    def changed(self, claim: Claim, new: Claim) -> "Line":
        """For what leaves the claim's hold on the line as it is."""
        return replace(self, claims=tuple(new if each == claim else each for each in self.claims))

    def blocks(self, claim: Claim) -> list[Claim]:
        """The hinders and bandispositioner in its way."""
        return [other for other in self.obstacles(claim) if other.state in BLOCKS]

    def send_trip(self, train: str, places: tuple[str, ...]) -> "Line":
        """It counts as out from now, so that no recalled klart can free the section under it.

        Only trains stand in its way, since its errand may be the hinder or the work.
        """
        if own := self.chain(train):
            raise BlockedError(own)
        claim = Claim(State.RUNNING, places, train, trip=True)
        self._with(removed=self.blocks(claim)).grant(claim)
        return self._with([claim], [c for c in self.claims if c.train == train])

    def interrupt(self, claim: Claim, now: Claim) -> "Line":
        """A train has stopped or turned back, so what waits for it to come in is void."""
        left = [c for c in self.claims if c.waits_for == claim.train or c == self.find(claim.train, [State.STANDING])]
        return self._with(removed=[claim, *left])._forcing(replace(now, state=State.RUNNING))

    def assist(self, claim: Claim) -> "Line":
        """The one way onto a held section: to a stopped train, when nothing else there moves."""
        moving = [other for other in self.obstacles(claim) if other.train and not other.stopped]
        if obstacles := self.stops(claim.train) or self.chain(claim.train) or moving:
            raise BlockedError(obstacles)
        return self._with(removed=self._pending(claim.train, claim.places))._forcing(claim)

    def renumber(self, standing: Claim, train: str) -> "Line":
        if stops := [stop for stop in self.stops(standing.train) if stop.train]:
            raise BlockedError(stops)
        taken = [c for c in self.claims if c.train == train and c.start != standing.end and c.state is not State.ASKED]
        if obstacles := [*taken, *(c for c in self.claims if c.train == standing.train and c != standing)]:
            raise BlockedError(obstacles)
        # The new number may have left already, or have a claim from the station of its own.
        if there := self.find(train, [State.RUNNING, State.STANDING]):
            raise BlockedError([there])
        return self.changed(standing, replace(standing, train=train, position=None, was=standing.train))

    def drop(self, claim: Claim) -> "Line":
        """Refuses a request, recalls a klart, ends a block or puts a standing train away."""
        return self._with(removed=[claim])._without_orphans()

    def depart(self, train: str, places: tuple[str, ...], position: int | None = None) -> "Line":
        """Without a klart for just this section the run is a deviation."""
        cleared = self.find(train, [State.CLEARED], start=places[0], end=places[-1])
        standing = self.find(train, [State.STANDING], end=places[0])
        if cleared:
            return self._with([replace(cleared, state=State.RUNNING)], [cleared, standing])
        unused = [*self._pending(train, places), self.find(train, [State.CLEARED], start=places[0]), standing]
        return self._with(removed=unused)._forcing(
            Claim(State.RUNNING, places, train, deviation=True, position=position)
        )

    def _onward(self, train: str, place: str) -> list[Claim]:
        """The train's klart that lead on from the place, one after another."""
        found: list[Claim] = []
        while (claim := self.find(train, PROMISED, start=place)) and claim not in found:
            found.append(claim)
            place = claim.end
        return found

    def arrive(self, train: str, place: str, track: str = "") -> "Line":
        claim = self.coming_to(train, place)
        own = [c for c in self.claims if c.train == train]
        stale = [
            c for c in own if c.state is State.STANDING or (c.state in (State.ASKED, State.WAITING) and c.end == place)
        ]
        came = claim.up_to(place) if claim else Claim(State.STANDING, (place,), train)
        ahead = []
        if claim and place != claim.end and not claim.is_ordinary:
            # It will not come to where its further klart begin, but those from here are as good as before.
            onward = self._onward(train, place)
            stale += [c for c in own if c.state is not State.RUNNING and c not in onward]
        elif claim and place != claim.end and not claim.deviation and not claim.void:
            behind = len(came.places) - 1
            position = None if claim.position is None else claim.position + behind
            ahead = [replace(claim, state=State.CLEARED, places=claim.places[behind:], position=position)]
        # Through a station the ut may be reported before the in; then the train does not stand there.
        gone_on = self.find(train, [State.RUNNING], start=place) not in (None, claim)
        stands = Claim(
            State.STANDING, came.places, train, track=track or came.track, trip=came.trip, position=came.position
        )
        if claim and (claim.wide or not claim.is_ordinary):
            stands = replace(stands, came=claim)
        line = self._with(ahead if gone_on else [stands, *ahead], [claim, *stale])
        for waiting in line.claims:
            if claim and waiting.waits_for == train and self.conflict(waiting, claim) and not line.obstacles(waiting):
                line = line._with([replace(waiting, state=State.CLEARED, waits_for="")], [waiting])
        return line._without_orphans()

    def undo_departure(self, claim: Claim) -> "Line":
        """The train never left. Its klart holds again only if it had one and nothing has come in the way."""
        line = self._with([Claim(State.STANDING, (claim.start,), claim.train, position=claim.position)], [claim])
        cleared = claim.never_left()
        in_the_way = [other for other in line.obstacles(cleared) if not (claim.helps and other.stopped)]
        lapses = claim.deviation or claim.void or claim.errand is Errand.TRIP or in_the_way
        return (line if lapses else line._with([cleared]))._without_orphans()

    def undo_arrival(self, standing: Claim, *, wide: bool = False) -> "Line":
        """The train is still out there."""
        claim = self.as_still_out(standing, wide=wide)
        is_void = claim.void or bool(self.stops(claim.train))
        return self._with(removed=[standing])._forcing(
            replace(claim, deviation=bool(self.clashes(claim)), void=is_void)
        )

    @staticmethod
    def as_still_out(standing: Claim, *, wide: bool = False) -> Claim:
        claim = standing.came or standing
        return replace(claim, state=State.RUNNING, train=standing.train, wide=wide or claim.wide)

    def clashes(self, claim: Claim) -> list[Claim]:
        """What is on its track and should not be."""
        others = [other for other in self.obstacles(claim) if other.state is not State.CLEARED or other.silent]
        return [other for other in others if not other.is_paired_with(claim)]

    def honours(self, klart: Claim) -> bool:
        """Whether the train still has the way into the klart's end, as a claim that may have been cut or lengthened."""
        own = (
            c for c in self.claims if c.train == klart.train and (c.holds or c.state is State.WAITING) and not c.void
        )
        return any((klart.places[-2], klart.end) in pairwise(claim.places) for claim in own)

    def endangered(self, before: "Line") -> list[tuple[Claim, Claim]]:
        """Each train that may be out, with each thing on its track that the change from `before` has put there."""
        found = []
        for claim in self.claims:
            for other in self._threats(claim) if claim.may_be_out else ():
                is_astray = claim.deviation or claim.errand is Errand.RUN
                if not before._has(other, claim) or (is_astray and not before._has(claim, other)):
                    found.append((claim, other))
            if claim.deviation and claim.state is State.RUNNING and not before._has(claim, claim):
                stood = [c for c in self.claims if c.state is State.STANDING and c.end in claim.places[1:-1]]
                found += [pair for c in stood if c.train != claim.train for pair in ((claim, c), (c, claim))]
        return found

    def _threats(self, claim: Claim) -> list[Claim]:
        """An assistance is no threat to what stands still where it was ordered."""
        # A train that went out before an S7 may be on either track.
        beside = [c for c in self.claims if c.line_track and self.conflict(claim, replace(c, line_track=""))]
        others = [*self.clashes(claim), *(beside if claim.state is State.RUNNING else ())]
        others += [c for c in self.obstacles(claim) if c.train == claim.helps and c.stopped]
        return [
            other
            for other in dict.fromkeys(others)
            if other.train != claim.train and not (claim.stopped and other.helps and not other.deviation)
        ]

    def _has(self, claim: Claim, against: Claim) -> bool:
        """Whether the claim's train was already where it meets `against`, and doing the same."""
        if not claim.train:
            return claim in self.claims
        same = (
            c for c in self.chain(claim.train) if (c.state, c.stopped, c.km) == (claim.state, claim.stopped, claim.km)
        )
        return any(self.conflict(each, replace(against, line_track="")) for each in same)

    def hinder(self, places: tuple[str, ...], text: str) -> "Line":
        return self.obstruct(Claim(State.HINDERED, places, text=text))

    def obstruct(self, hinder: Claim) -> "Line":
        return self._forcing(hinder)

    def opposing(self, places: tuple[str, ...]) -> list[Claim]:
        """The trains that would be on one track against each other if the stretch were worked as single."""
        pairs = {*pairwise(places), *pairwise(places[::-1])}
        single = replace(self, double=self.double - pairs)
        trains = [claim for claim in self.claims if claim.train and claim.holds]
        return [c for c in trains if any(single.conflict(c, o) and not self.conflict(c, o) for o in trains)]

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
                actions += [*self.answers(claim), (Action.REFUSE, claim)]
            elif claim.state is State.CLEARED and claim.start == station:
                actions += [(Action.DEPART, claim), (Action.RECALL, claim)]
            elif claim.state is State.RUNNING and station in claim.goals:
                actions.append((Action.ARRIVE, claim))
            elif claim.state in (State.ASKED, *PROMISED) and station in (claim.start, claim.end):
                actions.append((Action.RECALL, claim))
        return actions

    def answers(self, asked: Claim) -> list[tuple[Action, Claim]]:
        waits_for = next((other.train for other in self.obstacles(asked) if other.train != asked.train), "")
        try:
            self.clear(asked.train, asked.places, waits_for)
        except BlockedError:
            return []
        return [(Action.CLEAR_WHEN_IN if waits_for else Action.CLEAR, replace(asked, waits_for=waits_for))]
