"""Saying no to a request, and taking back a klart or a mistaken report."""

from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.reports import Recall, Recalled, Refuse
from handlers.replies import wording
from handlers.replies.interrupts import Confirm
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.issuing import find_order, withdraw
from handlers.shift.shift import Shift
from handlers.traffic.entering import enter, own_claim, refusal, working_post
from knowledge.books.lookups.spans import span
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State

_RECALLED: Final = {
    Recalled.REQUEST: (State.ASKED,),
    Recalled.CLEAR: (State.CLEARED, State.WAITING),
    Recalled.ANY: (State.CLEARED, State.WAITING, State.ASKED),
}


async def _refuse(answer: Refuse, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    post = shift.require(Role.DISPATCHER)
    asked = (c for c in shift.line.claims if c.train == answer.train and c.state is State.ASKED)
    found = next((claim for claim in asked if shift.staffing.receiver(claim) == post), None)
    claim = own_claim(shift, answer.train, found, "ingen begäran att svara på")
    text = f"Inte klart {claim.train} till {claim.end}{wording.bracketed(answer.reason)}"
    return await enter(shift, shift.line.drop(claim), "refuse", text, claim)


async def _recall_departure(shift: Shift, recall: Recall) -> Reply:
    post = working_post(shift, recall.train)
    running = [c for c in shift.line.chain(recall.train) if c.state is State.RUNNING and recall.to in ("", c.end)]
    found = next((claim for claim in reversed(running) if shift.staffing.reports(post, claim, claim.start)), None)
    claim = own_claim(shift, recall.train, found, "ingen utanmälan att återkalla")
    if claim.stopped or claim.back_to:
        text = f"{wording.sentence(line_state.phrase(claim))} Sträckan blir fri när tåget är anmält in."
        raise refusal(shift, text, claim.train)
    text = f"Anmälan {claim.train} ut återkallas{wording.bracketed(recall.reason)}"
    return await enter(shift, shift.line.undo_departure(claim), "undo_out", text, claim)


async def _last_arrival(shift: Shift, train: str) -> Claim | None:
    """Of a train that has been put away since, as the register has it."""
    moves = await shift.moves(train)
    if not moves or moves[-1].kind != "in" or shift.line.chain(train):
        return None
    last = moves[-1]
    came_by = [(move.kind, move.start) for move in moves[-2:-1]] == [("out", last.start)]
    # With no ut from that end it may have been on its way back, and then it could come in at either.
    return Claim(State.STANDING, span(shift.book, last.start, last.end).places, train, trip=not came_by)


async def _recall_arrival(shift: Shift, recall: Recall) -> Reply:
    post = working_post(shift, recall.train)
    found = shift.line.find(recall.train, [State.STANDING]) or await _last_arrival(shift, recall.train)
    is_own = found and recall.to in ("", found.end) and shift.staffing.reports(post, found, found.end)
    claim = own_claim(shift, recall.train, found if is_own else None, "ingen inanmälan att återkalla")
    if len(claim.places) == 1 and (earlier := await _last_arrival(shift, claim.train)) and earlier.end == claim.end:
        # Its ut from there has been taken back.
        shift.line, claim = shift.line.changed(claim, earlier), earlier
    line = shift.line.undo_arrival(claim) if len(claim.places) > 1 else shift.line.drop(claim)
    clash = [other for other in shift.line.obstacles(claim) if other.state is not State.CLEARED]
    for crew in (crew for other in clash if other.state is State.RUNNING for crew in shift.crew(other.train)):
        shift.tell(crew.holder, f"FARA: tåg {claim.train} är kvar på din sträcka, {line_state.stretch(claim)}.")
    text = f"Anmälan {claim.train} in återkallas{wording.bracketed(recall.reason)}"
    return await enter(
        shift, line, "undo_in", text, claim, deviations=[wording.sentence(line_state.phrase(other)) for other in clash]
    )


async def _recall_promises(shift: Shift, recall: Recall) -> Reply:
    """Both of a through train's klart go, unless the message says which."""
    post = shift.require(Role.DISPATCHER)
    if recall.what is Recalled.ANY and any(claim.trip and not claim.helps for claim in shift.line.chain(recall.train)):
        question = (
            f"Färd {recall.train} räknas som ute. Inget har ändrats.\nHar den aldrig lämnat stationen? Svara ”ja”."
        )
        raise Confirm(question, replace(recall, what=Recalled.OUT).button())

    def promised() -> Claim | None:
        found = [c for c in shift.line.claims if c.train == recall.train and c.state in _RECALLED[recall.what]]
        own = [c for c in found if post in (shift.staffing.sender(c), shift.staffing.receiver(c))]
        own.sort(key=lambda claim: claim.start not in shift.stations)
        return next((claim for claim in own if recall.to in ("", claim.end)), None)

    async def take_back(claim: Claim) -> Reply:
        if claim.order:
            return await withdraw(shift, await find_order(shift, claim.order), recall.reason)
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
