"""Where an alarm's sender is, and so what the alarm blocks. What is not known is blocked too."""

from dataclasses import replace
from itertools import pairwise

from handlers.catalogue import catalogue
from handlers.language.dictation import in_figures
from handlers.language.lexicon import lexicon
from handlers.language.mentions import Spot, Tie, spots_among
from handlers.language.phrases import Hit
from handlers.language.tokens import tokenize
from handlers.language.words import Scene, Words
from handlers.replies import wording
from handlers.shift.line_state import phrase
from handlers.shift.shift import CREW, Shift
from handlers.traffic.blocking import ways_of
from knowledge.core.places import Way
from knowledge.core.traffic import State


def _named(shift: Shift, text: str) -> tuple[list[Spot], list[str]]:
    """Return the places and the trains in a text. The 2 of "2 skadade" is no train."""
    text = in_figures(text, shift.book.derived(lexicon).places, lambda train: bool(shift.line.chain(train))).text
    words = Words(text, tokenize(text), Hit("", 0, -1), Scene(shift.desk.library, shift.book, catalogue().vocabulary))
    spots = spots_among(words)
    words.taken |= {index for tokens in spots.values() for index in tokens}
    in_use = {claim.train for claim in shift.line.claims} | {post.key for post in shift.posts if post.role in CREW}
    trains = [
        train
        for index in list(words.left())
        if (train := words.train_at(index)) in in_use - {""}
        and (len(train) > 2 or words.tokens[index - 1].key in ("tag", "taget"))
    ]
    # Where a train is bound, or where help may come from, is not where the danger is.
    return [replace(s, tie=Tie.NEAR) for s in spots if s.tie in (Tie.NEAR, Tie.IN) and not s.unknown], trains


async def _train_at(shift: Shift, train: str) -> tuple[list[Way], str]:
    """Return where a train can be, and what is known of that in words."""
    if claims := shift.line.chain(train) or list(filter(None, [shift.line.find(train, [State.STANDING])])):
        ways = [claim.places if claim.holds else (claim.end,) for claim in claims]
        return ways, wording.sentence(
            wording.all_of(phrase(replace(claim, void=claim.void and claim.state is State.CLEARED)) for claim in claims)
        )
    if moves := [move for move in (await shift.moves(train))[-1:] if move.end in shift.book.places]:
        return [(moves[0].end,)], f"Tåg {train} anmäldes senast i {moves[0].end}, kl. {moves[0].time}."
    run = shift.plan.run(train)
    ends = (run.way[0], max(run.way, key=run.way.index)) if run else ()
    route = shift.book.network.route(*ends) if len({*ends}) > 1 else None
    return [route.places] if route else [], f"Tåg {train} är inte anmält på linjen, så läget är okänt."


async def sender_at(shift: Shift) -> tuple[list[Way], str]:
    """Return the speaker's own part of the line, and their last known place in words."""
    if shift.train:
        return await _train_at(shift, shift.train)
    if len(shift.stations) == 1:
        return [shift.stations], f"Avsändaren är i {shift.stations[0]}."
    return [], "Avsändarens plats är inte känd."


def _widest(shift: Shift) -> list[Way]:
    """Return the speaker's stations or, for anyone who has none or all, every line of the railway."""
    post = shift.post
    if post and shift.stations and not shift.leads(post):
        return [(station,) for station in shift.stations]
    return [tuple(stop.place for stop in stops) for stops in shift.book.network.lines.values()]


def _lies_within(way: Way, other: Way) -> bool:
    """A place is not covered by a stretch that only ends there."""
    if len(way) == 1:
        return way == other or way[0] in other[1:-1]
    return set(map(frozenset, pairwise(way))) <= set(map(frozenset, pairwise(other)))


async def to_block(shift: Shift, text: str, blocked: list[Way]) -> tuple[list[Way], list[str]]:
    """Return what an alarm in these words blocks beyond what is `blocked`, and a warning on each place not found."""
    ways, _ = await sender_at(shift)
    spots, trains = _named(shift, text)
    near, lost = next(iter([*ways, *blocked]), shift.stations[:1]), []
    for train in trains:
        ways += (await _train_at(shift, train))[0]
    for spot in spots:
        ways += (found := ways_of(shift.book, spot, near))
        lost += [] if found else [f"Jag hittar inte km {spot.km.replace('.', ',')} i boken."]
    new: list[Way] = []
    for way in sorted(ways or ([] if blocked else _widest(shift)), key=len, reverse=True):
        new += [] if any(_lies_within(way, other) for other in (*blocked, *new)) else [way]
    return new, lost
