"""Saying no to a request, and taking back a klart or a mistaken report."""

from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.reports import Recall, Recalled, Refuse
from handlers.replies import wording
from handlers.replies.interrupts import Confirm
from handlers.replies.reply import Reply
from handlers.replies.risks import Risk
from handlers.shift import line_state
from handlers.shift.emergencies import unanswered_calls
from handlers.shift.issuing import find_order, withdraw
from handlers.shift.placing import placed
from handlers.shift.reach import overlaps
from handlers.shift.shift import Shift
from handlers.traffic.entering import enter, own_claim, refusal, working_post
from knowledge.core.claims import Errand, Motion
from knowledge.core.effects import SingleLine
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State
from knowledge.operations import orders, register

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


def _require_heard_from(shift: Shift, claim: Claim, recall: Recall) -> None:
    """Warn before a section is freed under a train that may be out, and is silent after a stop call."""
    if claim.may_be_out and unanswered_calls(shift, claim.train):
        text = f"Tåg {claim.train} har inte svarat på stoppet, och kan vara ute {line_state.stretch(claim)}."
        question = f"Sträckan blir fri. Vet du att tåget står kvar i {claim.start}? Svara ”ja”."
        shift.desk.cover.require([Risk(text, is_danger=True)], question, recall.button())


async def _recall_departure(shift: Shift, recall: Recall) -> Reply:
    post = working_post(shift, recall.train)
    running = [c for c in shift.line.chain(recall.train) if c.state is State.RUNNING and recall.to in ("", c.end)]
    found = next((claim for claim in reversed(running) if shift.staffing.reports(post, claim, claim.start)), None)
    claim = own_claim(shift, recall.train, found, "ingen utanmälan att återkalla")
    reports = await register.of_kinds(shift.desk.db, shift.day.id, claim.train, ("out", "trip", "stopped", "back"))
    if claim.motion is not Motion.FORWARD or (reports and reports[-1].kind in ("stopped", "back")):
        said = wording.sentence(line_state.phrase(claim))
        text = f"{said} Det har setts ute på linjen, så sträckan blir fri först när det är anmält in."
        raise refusal(shift, text, claim.train)
    _require_heard_from(shift, claim, recall)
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
    ends = tuple(dict.fromkeys((last.start, last.end)))
    return Claim(State.STANDING, placed(shift.book, ends) or ends, train, trip=not came_by)


async def _was_single(shift: Shift, train: str, places: tuple[str, ...]) -> bool:
    """Whether single-line working there has ended since the train's last report: it may be on the other track."""
    since = [move.at for move in await shift.moves(train)][-1:]
    for order in await orders.of_day(shift.desk.db, shift.railway, shift.day):
        is_since = all(order.issued_at >= at for at in since)
        ended = order.content.cancels if is_since and overlaps(order, places) else None
        if ended and (await find_order(shift, ended)).effect(SingleLine):
            return True
    return False


async def _standing(shift: Shift, train: str) -> Claim | None:
    """Under whichever number it has now."""
    renumbered = (claim for claim in shift.line.claims if claim.state is State.STANDING and claim.was == train)
    found = shift.line.find(train, [State.STANDING])
    return found or (None if shift.line.chain(train) else next(renumbered, None)) or await _last_arrival(shift, train)


async def _recall_arrival(shift: Shift, recall: Recall) -> Reply:
    post, found = working_post(shift, recall.train), await _standing(shift, recall.train)
    is_own = found and recall.to in ("", found.end) and shift.staffing.reports(post, found, found.end)
    claim = own_claim(shift, recall.train, found if is_own else None, "ingen inanmälan att återkalla")
    if len(claim.places) == 1 and (earlier := await _last_arrival(shift, claim.train)) and earlier.end == claim.end:
        # Its ut from there has been taken back.
        shift.line, claim = shift.line.changed(claim, earlier), earlier
    reported = claim.was or claim.train
    wide = await _was_single(shift, reported, claim.places)
    line = shift.line.undo_arrival(claim, wide=wide) if len(claim.places) > 1 else shift.line.drop(claim)
    out = shift.line.as_still_out(claim, wide=wide)
    clash = shift.line.clashes(out)
    text = f"Anmälan {reported} in återkallas{wording.bracketed(recall.reason)}"
    reply = await enter(
        *(shift, line, "undo_in", text, replace(claim, train=reported)),
        warnings=[f"Tåget är ute som {claim.train}, sitt nya nummer."] if claim.was else [],
        deviations=[wording.sentence(line_state.phrase(other)) for other in clash],
    )
    # An assistance that is out again has its order again.
    await shift.load_orders()
    return reply.but(data={**reply.data, "train": claim.train})


async def _recall_promises(shift: Shift, recall: Recall) -> Reply:
    """Both of a through train's klart go, unless the message says which."""
    post = shift.require(Role.DISPATCHER)
    if recall.what is Recalled.ANY and any(claim.errand is Errand.TRIP for claim in shift.line.chain(recall.train)):
        question = [
            f"Färd {recall.train} räknas som ute. Inget har ändrats.",
            "Har den aldrig lämnat stationen? Svara ”ja”.",
        ]
        raise Confirm(question, replace(recall, what=Recalled.OUT).button())

    def promised() -> Claim | None:
        found = [c for c in shift.line.claims if c.train == recall.train and c.state in _RECALLED[recall.what]]
        own = [c for c in found if c.unplaced or post in (shift.staffing.sender(c), shift.staffing.receiver(c))]
        own.sort(key=lambda claim: claim.start not in shift.stations)
        return next((claim for claim in own if recall.to in ("", claim.end)), None)

    async def take_back(claim: Claim) -> Reply:
        _require_heard_from(shift, claim, recall)
        if claim.order:
            return await withdraw(shift, await find_order(shift, claim.order), recall.reason)
        noun = "Begäran om klart" if claim.state is State.ASKED else "Klart"
        text = f"{noun} {claim.train} till {claim.end} återkallas{wording.bracketed(recall.reason)}"
        return await enter(shift, shift.line.drop(claim), "recall", text, claim, ends=claim)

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
