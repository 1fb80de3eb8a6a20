"""Saying no to a request, and taking back a klart or a mistaken report."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.reports import Recall, Recalled, Refuse
from handlers.replies import wording
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.shift import Shift
from handlers.traffic.entering import enter, own_claim
from knowledge.core.traffic import Claim, State

_RECALLED: Final = {
    Recalled.REQUEST: (State.ASKED,),
    Recalled.CLEAR: (State.CLEARED, State.WAITING),
    Recalled.ANY: (State.CLEARED, State.WAITING, State.ASKED),
}


async def _refuse(refusal: Refuse, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = shift.line.find(refusal.train, [State.ASKED], end=shift.station)
    claim = own_claim(shift, refusal.train, found, "ingen begäran att svara på")
    text = f"Inte klart {claim.train} till {claim.end}{wording.bracketed(refusal.reason)}"
    return await enter(shift, shift.line.drop(claim), "refuse", text, claim)


async def _recall_departure(shift: Shift, recall: Recall) -> Reply:
    found = shift.line.find(recall.train, [State.RUNNING], start=shift.station, end=recall.to)
    claim = own_claim(shift, recall.train, found, "ingen utanmälan att återkalla")
    return await enter(
        shift,
        shift.line.undo_departure(claim),
        "undo_out",
        f"Anmälan {claim.train} ut återkallas{wording.bracketed(recall.reason)}",
        claim,
    )


async def _recall_arrival(shift: Shift, recall: Recall) -> Reply:
    here = recall.to in ("", shift.station)
    found = shift.line.find(recall.train, [State.STANDING], end=shift.station) if here else None
    claim = own_claim(shift, recall.train, found, "ingen inanmälan att återkalla")
    line = shift.line.undo_arrival(claim) if len(claim.places) > 1 else shift.line.drop(claim)
    clash = [
        wording.sentence(line_state.phrase(c)) for c in shift.line.obstacles(claim) if c.state is not State.CLEARED
    ]
    return await enter(
        shift,
        line,
        "undo_in",
        f"Anmälan {claim.train} in återkallas{wording.bracketed(recall.reason)}",
        claim,
        deviations=clash,
    )


async def _recall_promises(shift: Shift, recall: Recall) -> Reply:
    """Both of a through train's klart go, unless the message says which."""

    def promised() -> Claim | None:
        ways = ({"start": shift.station}, {"end": shift.station})
        found = (shift.line.find(recall.train, _RECALLED[recall.what], **way) for way in ways)
        return next((claim for claim in found if claim and recall.to in ("", claim.end)), None)

    async def take_back(claim: Claim) -> Reply:
        noun = "Begäran om klart" if claim.state is State.ASKED else "Klart"
        text = f"{noun} {claim.train} till {claim.end} återkallas{wording.bracketed(recall.reason)}"
        return await enter(shift, shift.line.drop(claim), "recall", text, claim)

    reply = await take_back(own_claim(shift, recall.train, promised(), "inget att återkalla"))
    while claim := promised():
        reply = (await take_back(claim)).adding([reply.text])
    return reply


async def _recall(recall: Recall, desk: Desk) -> Reply:
    way = {Recalled.OUT: _recall_departure, Recalled.IN: _recall_arrival}.get(recall.what, _recall_promises)
    return await way(await Shift.open(desk), recall)


ENTRIES = (
    Verb(name="neka", summary="svara nej på en begäran", examples=("neka {train}",), does={Refuse: _refuse}),
    Verb(
        name="återkalla",
        summary="ta tillbaka ett klart eller en felaktig anmälan ut eller in",
        examples=("återkalla klart {train}",),
        does={Recall: _recall},
    ),
)
