"""What a train still holds when its run is broken off."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from handlers.shift.consequences import follow_up
from handlers.shift.shift import Shift
from handlers.traffic.entering import working_post
from knowledge.books.lookups.km_posts import holds_km
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State


def concerning(shift: Shift, train: str, *states: State) -> Claim | None:
    """The train's rearmost claim, if the speaker has a part in it."""
    post = working_post(shift, train, Role.CONTROLLER)
    found = [claim for claim in shift.line.chain(train) if claim.state in states]
    return next((c for c in found if post.role is not Role.DISPATCHER or post in shift.guarding(c.places)), None)


def _ahead(shift: Shift, claim: Claim) -> list[Claim]:
    chain = shift.line.chain(claim.train)
    return [each for each in chain[chain.index(claim) + 1 :] if each.state is State.CLEARED] if claim in chain else []


def last_known(shift: Shift, claim: Claim) -> tuple[str, ...]:
    """Where the train can be. Under one dispatcher it may have run on into its next klart unreported."""
    places = claim.places
    for each in _ahead(shift, claim):
        if each.start != places[-1] or not shift.staffing.is_sole(each) or not {*each.places[1:]}.isdisjoint(places):
            break
        places += each.places[1:]
    return places


def as_far_as(shift: Shift, claim: Claim, km: str) -> tuple[str, ...]:
    """Up to the first station beyond the km post. What lies behind stays held, since no report has freed it."""
    places = claim.places
    stations = [0, *(at for at in range(1, len(places) - 1) if places[at] in shift.bounds), len(places) - 1]
    ends = [b for a, b in pairwise(stations) if holds_km(shift.book, places[a : b + 1], Decimal(km)) is not False]
    return places[: ends[-1] + 1] if ends and claim.is_ordinary else places


async def settle(shift: Shift, claim: Claim, places: tuple[str, ...]) -> tuple[Claim, list[str]]:
    """The train holds just those places, and its klart beyond them is void. Returns its claim, and that in words."""
    ahead = _ahead(shift, claim)
    settled = replace(claim, places=places, track=claim.track if places == claim.places else "")
    line = shift.line.changed(claim, settled)
    before = shift.line
    await shift.change(replace(line, claims=tuple(each for each in line.claims if each not in ahead)))
    return settled, await follow_up(shift, before)
