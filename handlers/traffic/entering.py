"""What every train report ends in: the line changed, an entry made, and the other station told."""

from collections.abc import Sequence

from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.shift import Shift
from handlers.shift.times import stamped
from knowledge.core.traffic import Claim, Line


async def enter(
    shift: Shift,
    line: Line,
    kind: str,
    text: str,
    claim: Claim,
    *,
    at: str = "",
    working: Sequence[str] = (),
    warnings: Sequence[str] = (),
    deviations: Sequence[str] = (),
) -> Reply:
    """With `deviations` the rules were not followed, and every station on the way and the tågledare hear it."""
    text, deviation = stamped(f"AVVIKELSE: {text}" if deviations else text, at), bool(deviations)
    number = await shift.log(kind, " ".join([text, *deviations]), claim.train, claim.places, deviation=deviation, at=at)
    data = {
        "train": claim.train,
        "from": claim.start,
        "to": claim.end,
        "entry": number,
        "deviation": deviation,
        "report": kind,
    }
    reply = Reply.of(f"{text}, {shift.time}{shift.signed}", working, warnings=[*deviations, *warnings], data=data)
    before = shift.line
    await shift.change(line)
    places = claim.places if deviation else (claim.start, claim.end)
    line_state.tell_stations(shift, places, f"{shift.station}: {reply.text}", controller=deviation, asks=kind == "ask")
    effects = await line_state.consequences(shift, before, claim.train)
    return reply.adding(choices=line_state.next_steps(shift, shift.station), warnings=effects)


def own_claim(shift: Shift, train: str, found: Claim | None, lacking: str) -> Claim:
    """Refuses, with where the train is, when the station has no such claim."""
    if found:
        return found
    now = [wording.sentence(line_state.phrase(claim)) for claim in shift.line.claims if claim.train == train]
    text = " ".join([f"{shift.station} har {lacking} för tåg {train}.", *now])
    raise Refused(text, line_state.next_steps(shift, shift.station))
