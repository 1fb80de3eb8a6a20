"""Do: actions, each in a transaction of its own, and the question about those that were not read exactly."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.dialogue.confirmations import Confirmations
from handlers.dialogue.deciding import CarryOut
from handlers.dialogue.requests import Acting
from handlers.language.action import Action
from handlers.language.actions.emergencies import RaiseAlarm
from handlers.language.clauses import Clause
from handlers.language.marks import Mark
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.interrupts import Confirm, Interrupt
from handlers.replies.reply import Reply, Status, Urgency
from handlers.replies.risks import Cover
from handlers.shift.consequences import join_notices
from handlers.shift.lateness import too_old
from handlers.shift.placing import with_present_names

_DOUBTS: Final = {
    Mark.NEGATED: "du skrev {}",
    Mark.FUTURE: "{} kan gälla senare, och jag gör bara det som gäller nu",
    Mark.CONDITIONAL: "{} kan vara ett villkor, och sådana kan jag inte bevaka",
    Mark.HEARSAY: "{} låter osäkert eller som andrahandsuppgift",
    Mark.ASKED: "det är skrivet som en fråga",
}
_VOID: Final = "Knappen hör till en fråga som inte gäller längre, så inget har ändrats."


def _button(actions: Sequence[Action]) -> Button:
    return Button(", ".join(action.spelled() for action in actions), tuple(actions))


def _why_held(clauses: Sequence[Clause]) -> str:
    doubtful = [clause for clause in clauses if not clause.goes_ahead]
    marks = [each for clause in doubtful for each in clause.marks]
    if marks:
        first = min(marks, key=lambda each: list(Mark).index(each.mark))
        runs = (run for clause in doubtful for run in clause.leftover if first.text in run)
        return _DOUBTS[first.mark].format(wording.quoted(next(runs, first.text)))
    return f"jag förstår inte {wording.all_of(wording.quoted(run) for each in doubtful for run in each.leftover[:3])}"


def _ask_first(clauses: Sequence[Clause], *, after_others: bool) -> Interrupt:
    if fault := next((clause.fault for clause in clauses if clause.fault), None):
        return fault
    actions = [action for clause in clauses for action in clause.actions]
    intents = wording.all_of(filter(None, (action.intent() for action in actions)))
    is_asked = any(each.mark is Mark.ASKED for clause in clauses for each in clause.marks)
    unchanged = f"{'Inget mer' if after_others else 'Inget'} har ändrats: {_why_held(clauses)}."
    # To offer it would be to offer the opposite of what was said.
    if any(clause.is_negated for clause in clauses):
        return Interrupt(Status.ASK, [unchanged, "Skriv vad som gäller i stället."], ["läget"])
    is_hedged = any(each.mark in (Mark.FUTURE, Mark.CONDITIONAL) for clause in clauses for each in clause.marks)
    question = f"Ska jag {intents}{', nu och utan förbehåll' if is_hedged else ''}?"
    return Confirm([question, unchanged], _button(actions), *(["läget"] if is_asked else []))


def _not_given(stale: Sequence[Action]) -> Reply:
    """It gets no button, so that the sender looks at the line before giving it again."""
    advice = "Se läget, och skriv det igen om det fortfarande gäller."
    return Reply.refusal(f"Inte utfört: {_button(stale)}.", [too_old(), advice], choices=["läget"])


def _followed_by(first: Reply, then: Reply) -> Reply:
    """The later reply's status and buttons are the current ones."""
    return then.but(
        headline=first.headline,
        working=(*first.working, *first.warnings, "", then.headline, *then.working),
        details=first.details + then.details,
        data={**first.data, **then.data},
        sources=tuple(dict.fromkeys(first.sources + then.sources)),
        choices=then.choices or first.choices,
        documents=first.documents + then.documents,
        opens=then.opens or first.opens,
        chosen_book=then.chosen_book or first.chosen_book,
        private=first.private or then.private,
        is_order=first.is_order or then.is_order,
        begins_practice=first.begins_practice or then.begins_practice,
        link=then.link or first.link,
        urgency=Urgency.highest(first.urgency, then.urgency),
        is_own_call=first.is_own_call or then.is_own_call,
    )


def _remarks(reply: Reply, request: Acting, done: Sequence[Action]) -> Reply:
    """What was recorded in spite of a mark, and a command that was taken as text."""
    for clause in request.clauses:
        marks = [each.text for each in clause.marks if each.mark in (Mark.NEGATED, Mark.FUTURE, Mark.CONDITIONAL)]
        if marks and clause.actions[0] in done:
            reply = reply.adding(warnings=[f"Det gäller från nu, fast du skrev {wording.quoted(marks[0])}."])
    if done and request.swallowed:
        button = _button(request.swallowed.actions)
        reply = reply.adding(
            choices=[button], warnings=[f"{wording.quoted(button)} läste jag som text, och har inte utfört."]
        )
    return reply


async def _run(action: Action, desk: Desk, cover: Cover) -> Reply:
    # The token is spent here, so that no button made from the action inherits it.
    action = replace(action, confirms="")
    action = action if cover.is_typed else await with_present_names(action, desk)
    return await catalogue().does[type(action)](action, replace(desk, signed=action.signed, cover=cover))


async def _ask_anew(actions: Sequence[Action], desk: Desk) -> Interrupt:
    """Return what the first action meets with as things now stand, or else a plain question. Nothing is kept."""
    intents = wording.all_of(action.intent() or f"utföra {wording.quoted(action.spelled())}" for action in actions)
    try:
        async with desk.attempt():
            await _run(actions[0], desk, Cover())
            raise Confirm(f"Ska jag {intents} nu?", _button([replace(action, confirms="") for action in actions]))
    except Interrupt as stop:
        stop.reply = stop.reply.but(headline=_VOID, working=(stop.reply.headline, *stop.reply.working))
        return stop


async def carry_out(decision: CarryOut, desk: Desk, asked: Confirmations) -> tuple[Reply, Interrupt | None]:
    """Stops at the first action that is refused or asks something. What was done before it stands.

    One that has come too late is left out, and does not hold up a report beside it.
    """
    stale = [action for action in decision.actions if desk.is_late and not action.counts_late()]
    actions, stop = tuple(action for action in decision.actions if action not in stale), None
    replies: list[Reply] = []
    told = len(desk.notices)
    for index, action in enumerate(actions):
        if asked.is_void(action):
            stop, actions = await _ask_anew(actions[index:], desk), actions[: index + 1]
            break
        try:
            async with desk.attempt():
                replies.append(await _run(action, desk, asked.cover(action, is_typed=not decision.heard.is_chosen)))
        except Interrupt as interrupt:
            stop = interrupt
            break
    if replies[1:] and isinstance(actions[0], RaiseAlarm):
        # What the same message reports must not come on top of the alarm.
        join_notices(desk, told)
    done, skipped = actions[: len(replies)], actions[len(replies) + 1 :]
    if stop is None and decision.held:
        stop = _ask_first(decision.held, after_others=bool(done))
    else:
        skipped += tuple(action for clause in decision.held for action in clause.actions)
    asked.settle(done)
    stop = asked.ask(stop) if isinstance(stop, Confirm) else stop
    parts = [*replies, _not_given(stale)] if stale else [*replies]
    if stop:
        parts.append(stop.reply)
    reply = reduce(_followed_by, parts)
    if len(parts) > 1:
        reply = reply.but(data={**reply.data, "steps": [part.data for part in replies]})
    if skipped:
        reply = reply.adding(warnings=[f"Inte utfört: {_button(skipped)}."])
    request = decision.heard.request
    return _remarks(reply, request, done) if isinstance(request, Acting) else reply, stop
