"""One turn of the conversation: a request is decided on and done, which gives a reply, a draft and a thread."""

from dataclasses import dataclass, replace

from handlers.catalogue.desk import Desk
from handlers.dialogue.acting import carry_out
from handlers.dialogue.answering import answer
from handlers.dialogue.confirmations import Confirmations
from handlers.dialogue.deciding import Answer, CarryOut, Close, Refuse, RepeatStep, decide, declines
from handlers.dialogue.packing import pack
from handlers.dialogue.requests import Candidate, FieldAnswer, OpeningForm
from handlers.dialogue.thread import Asker, Thread
from handlers.dialogue.uploads import Upload, accept
from handlers.forms.engine import FormRun, Outcome
from handlers.language.answers import Short
from handlers.language.places import UnknownPlace
from handlers.replies.interrupts import Confirm, Interrupt
from handlers.replies.reply import Reply
from knowledge.operations.sessions import Draft


@dataclass(frozen=True)
class Done:
    reply: Reply
    draft: Draft | None
    thread: Thread


def _done(outcome: Outcome, thread: Thread) -> Done:
    asked_by = Asker.BOT if outcome.draft and not outcome.asks_step else Asker.FORM
    return Done(outcome.reply, outcome.draft, thread.but(asked_by=asked_by))


def _after(reply: Reply, thread: Thread, desk: Desk) -> Thread:
    meanings = dict(zip((Short.YES.value, Short.NO.value), reply.choices, strict=False))
    return Thread().offering(meanings, desk.now) if reply.is_yes_or_no else thread


async def _act(decision: CarryOut, desk: Desk, run: FormRun, thread: Thread, asked: Confirmations) -> Done:
    reply, stop = await carry_out(decision, replace(desk, book=decision.heard.book), asked)
    after = thread.after(stop, desk.now) if stop else _after(reply, Thread(question=thread.question), desk)
    if reply.awaits and not stop:
        after = after.but(incomplete=pack(reply.awaits))
    if decision.heard.is_chosen and any(clause.fault for clause in decision.held):
        # A mistyped or ambiguous station can be given again.
        after = after.but(incomplete=thread.incomplete)
    # A second "ja" is more likely the first one again than an answer to the draft.
    outcome = await run.beside(reply, asks_step=not decision.is_confirmed and not isinstance(stop, UnknownPlace))
    return _done(outcome, after)


async def _answer(decision: Answer, desk: Desk, run: FormRun, thread: Thread) -> Done:
    try:
        reply, after = await answer(decision.inquiry, decision.book, desk, thread)
    except Interrupt as interrupt:
        outcome = await run.beside(interrupt.reply, asks_step=not isinstance(interrupt, UnknownPlace))
        return _done(outcome, thread.after(interrupt, desk.now))
    return _done(await run.beside(reply), after)


async def take_turn(heard: Candidate, desk: Desk, draft: Draft | None, thread: Thread, asked: Confirmations) -> Done:
    run, decision = FormRun(desk, draft), decide(heard, thread, draft.step if draft else None, desk.now)
    if declines(heard):
        asked.decline()
    match decision:
        case CarryOut():
            return await _act(decision, desk, run, thread, asked)
        case Answer():
            done = await _answer(decision, desk, run, thread)
            return replace(done, reply=done.reply.adding(choices=heard.sections)) if heard.sections else done
        case OpeningForm(form, line, dictation, effect):
            return _done(await run.start(form, line, dictation, effect), Thread())
        case FieldAnswer(given):
            return _done(await run.take(given), Thread())
        case RepeatStep(why):
            return _done(await run.repeat(why), Thread())
        case Close(reply):
            return _done(await run.beside(reply, asks_step=False), Thread())
        case Refuse(reply):
            return Done(reply, draft, thread)


async def take_upload(upload: Upload, desk: Desk, draft: Draft | None, asked: Confirmations) -> Done:
    try:
        reply = await accept(upload, desk)
    except Confirm as question:
        bound = asked.ask(question)
        return _done(Outcome(bound.reply, draft), Thread().after(bound, desk.now))
    return _done(Outcome(reply, draft), _after(reply, Thread(), desk))
