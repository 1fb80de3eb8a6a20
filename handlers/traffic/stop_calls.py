"""Stop calls: ordering trains to stop, the crews' answers, and lifting the call."""

from dataclasses import replace
from decimal import Decimal
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.action import Incomplete
from handlers.language.actions.emergencies import AnswerStop, CallStop, LiftStop, stopped_name
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply, Urgency
from handlers.shift import consequences
from handlers.shift.emergencies import (
    called_trains,
    in_command,
    next_reminder,
    roll_call,
    silent_trains,
    stop_headline,
    stop_order,
    stop_reason,
    unanswered_calls,
)
from handlers.shift.shift import CREW, Shift
from handlers.traffic.alarms import open_for_emergency
from handlers.traffic.entering import whereabouts
from knowledge.books.lookups.km_posts import holds_km
from knowledge.core.roles import Role
from knowledge.core.traffic import State
from knowledge.operations import emergencies
from knowledge.operations.emergencies import StopCall

_MOST_OFFERED: Final = 6
# The reason that a train stands for, when it has no other.
BY_STOP_CALL: Final = "stoppanrop"


def _data(shift: Shift, call: StopCall) -> dict[str, object]:
    silent = silent_trains(shift, call)
    return {
        "stop_call": call.number,
        "stopped": list(call.standing),
        "unanswered": silent,
        "no_crew": [train for train in silent if not shift.crew(train)],
    }


def _tell_command(shift: Shift, lines: list[str], urgency: Urgency = Urgency.ORDINARY) -> None:
    for post in in_command(shift):
        shift.tell(post.holder, lines, urgency=urgency)


async def _call(order: CallStop, desk: Desk) -> Reply:
    shift = await open_for_emergency(desk)
    moving = list(dict.fromkeys(claim.train for claim in shift.line.claims if claim.train and claim.holds))
    offered = [CallStop(train).button() for train in ("", *moving[:_MOST_OFFERED])]
    if order.train is None:
        raise Incomplete(order, "Vilket tåg? Inget är stoppat än.", offered)
    old = next((call for call in shift.stop_calls if call.train == order.train), None)
    call = old or StopCall(
        railway=shift.railway,
        number=await emergencies.next_number(desk.db, StopCall, shift.railway),
        sender=shift.me,
        post=shift.title if shift.post else "",
        at=desk.sent_at,
        heard_at=desk.now,
        train=order.train,
    )
    before, told = shift.line, len(desk.notices)
    reason = order.reason or call.reason
    call = await shift.keep(replace(call, reason=reason, heard_at=desk.now, remind_at=next_reminder(desk.now)))
    await shift.change(shift.line.without_stopped_klart())
    trains = called_trains(shift, call)
    text = f"STOPP för {stopped_name(call.train)}{wording.bracketed(*stop_reason(call), 'upprepat' if old else None)}"
    await shift.log("stop_call", " ".join([f"{text}.", *roll_call(shift, call)]), call.train, trains=trains)
    for post in (post for train in silent_trains(shift, call) for post in shift.crew(train)):
        shift.alarm(post.holder, stop_order(shift, call, post.key))
    lines = [*roll_call(shift, call), *(whereabouts(shift, call.train) if call.train else ())]
    _tell_command(shift, [f"{stop_headline(shift, call)}.", *stop_reason(call), *lines], Urgency.DANGER)
    voided = await consequences.follow_up(shift, before)
    consequences.join_notices(desk, told)
    # A mistyped number would leave the train that was meant running.
    is_known = not call.train or shift.crew(call.train) or whereabouts(shift, call.train)
    return Reply.of(
        f"{text}, {shift.time}{shift.signed}.",
        [*lines, f"Inget nytt klart ges förrän en tkl skriver ”{LiftStop(call.train).spelled()}”."],
        warnings=[*voided, None if is_known else f"Tåg {call.train} är inte på linjen. Menade du ett annat?"],
        data=_data(shift, call),
        choices=[*([] if is_known else offered), "läget"],
    ).but(urgency=Urgency.DANGER, is_own_call=True)


async def note_standing(shift: Shift, train: str, remark: str = "") -> list[StopCall]:
    """Count the train as stopped, if the speaker is its crew. Return the calls that this answers."""
    if shift.post not in shift.crew(train):
        return []
    calls = [await shift.keep(replace(c, standing=(*c.standing, train))) for c in unanswered_calls(shift, train)]
    if calls:
        text = f"Tåg {train} står{remark and f': {quoted_whole(remark)}'}"
        await shift.log("stop_answer", text, train)
        widest = min(calls, key=lambda call: call.train)
        _tell_command(shift, [f"{shift.title}: {text}, {shift.time}.", *roll_call(shift, widest)])
    return calls


async def _answer(answer: AnswerStop, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(*CREW)
    train = shift.train
    calls = [call for call in shift.stop_calls if call.covers(train)]
    if not calls:
        raise Refused(f"Inget stopp gäller för tåg {train}, så inget har ändrats.", ["läget"])
    if calls[-1].at > desk.sent_at or answer.number not in (None, *(call.number for call in calls)):
        raise Refused("Svaret gäller ett tidigare stopp. Står tåget nu?", [AnswerStop().button()])
    if not answer.stands:
        is_moving = answer.stands is False
        calls = await shift.count_as_moving(train) if is_moving else calls
        await shift.log("stop_answer", f"Tåg {train} har hört stoppet: {quoted_whole(answer.remark)}", train)
        lines = [f"{shift.title}: {quoted_whole(answer.remark)}", *roll_call(shift, calls[0])]
        _tell_command(shift, lines, Urgency.DANGER if is_moving else Urgency.ORDINARY)
        advice = "Svara ”vi står” när tåget står." if unanswered_calls(shift, train) else None
        return Reply.of("Det har tkl fått veta.", [advice], data=_data(shift, calls[0]))
    for claim in [claim for claim in shift.line.chain(train) if claim.state is State.RUNNING][-1:]:
        is_there = answer.km and holds_km(shift.book, claim.places, Decimal(answer.km)) is not False
        km = wording.km_post(Decimal(answer.km)) if is_there else claim.km
        await shift.change(
            shift.line.changed(claim, replace(claim, stopped=True, km=km, text=claim.text or BY_STOP_CALL))
        )
    if not await note_standing(shift, train, answer.remark) and answer.remark:
        await shift.log("stop_answer", f"Tåg {train} står: {quoted_whole(answer.remark)}", train)
        _tell_command(shift, [f"{shift.title}: {quoted_whole(answer.remark)}"])
    advice = "Stå kvar tills stoppet är hävt och du har fått nytt klart."
    data = _data(shift, next(call for call in shift.stop_calls if call.covers(train)))
    return Reply.of(f"Tåg {train} står, {shift.time}. Det har tkl fått veta.", [advice], data=data)


def _lifted(shift: Shift, action: LiftStop) -> StopCall:
    found = [c for c in shift.stop_calls if action.train in (None, c.train) and action.number in (None, c.number)]
    buttons = [LiftStop(call.train, call.number).button() for call in shift.stop_calls]
    if not found:
        what = wording.all_of(stopped_name(call.train) for call in shift.stop_calls)
        raise Refused(
            f"Inget sådant stopp gäller, så inget har ändrats.{what and f' Stopp gäller för {what}.'}", buttons
        )
    if found[1:]:
        raise Choose("Vilket stopp ska hävas?", {button: button for button in buttons})
    if not found[0].is_known_to(shift.me, shift.desk.sent_at):
        raise Refused("Stoppet är nyare än ditt meddelande, så inget har ändrats.", ["läget"])
    return found[0]


async def _lift(action: LiftStop, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER, Role.CONTROLLER)
    call = await shift.keep(replace(_lifted(shift, action), ended_at=desk.sent_at))
    trains, text = called_trains(shift, call), f"Stoppet för {stopped_name(call.train)} är hävt"
    entry = await shift.log("stop_end", text, call.train, trains=trains)
    headline, anew = f"{text}, {shift.time}{shift.signed}.", "Inget tåg går förrän det har fått nytt klart."
    for post in (post for train in trains for post in shift.crew(train)):
        held = [
            f"Stopp gäller fortfarande för {stopped_name(c.train)}." for c in shift.stop_calls if c.covers(post.key)
        ]
        shift.tell(post.holder, [f"{shift.title}: {headline}", *held, "Stå kvar tills du har nytt klart."])
    left = [f"Kvar: stopp för {stopped_name(other.train)}." for other in shift.stop_calls]
    _tell_command(shift, [f"{shift.title}: {headline}", anew, *left])
    return Reply.of(headline, [anew], warnings=left, data={"stop_call": call.number, "entry": entry})


ENTRIES = (
    Verb(
        name="stoppa",
        summary="beordra ett tåg eller alla att stanna nu; personalen svarar ”vi står”",
        examples=("stoppa {train}", "stoppa alla tåg"),
        does={CallStop: _call, AnswerStop: _answer},
    ),
    Verb(
        name="häv stopp",
        summary="tkl: häv ett stopp; tågen behöver sedan nytt klart",
        examples=("häv stopp {train}", "stopp slut"),
        does={LiftStop: _lift},
    ),
)
