"""Decide: what to do about a request, given what the user was last asked. It sees no text, and runs nothing."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final

from handlers.dialogue.confirmations import YES_HOLDS
from handlers.dialogue.requests import Acting, Candidate, FieldAnswer, Inquiry, OpeningForm, ShortAnswer
from handlers.dialogue.thread import Asker, Thread
from handlers.language.action import Action
from handlers.language.answers import Short
from handlers.language.clauses import Clause
from handlers.replies.reply import Reply
from knowledge.books.book import Book

_CANCELLED: Final = Reply.of("Avbrutet. Inget har ändrats.")
_INITIALS: Final = (
    "”JA” kan vara en signatur, så inget har ändrats. Svara ”ja” med små bokstäver, eller tryck på knappen."
)
_OLD_BUTTON: Final = "Knappen hör till ett annat steg eller någon annans order, så inget har ändrats."
_NOTHING_OPEN: Final = (
    "Du har inget påbörjat här, så inget har hänt. Skriv en blanketts namn för att börja på en order."
)


@dataclass(frozen=True)
class CarryOut:
    heard: Candidate
    # Carried out at once, in order.
    actions: tuple[Action, ...]
    # Asked about first.
    held: tuple[Clause, ...] = ()
    is_confirmed: bool = False


@dataclass(frozen=True)
class Answer:
    inquiry: Inquiry
    book: Book


@dataclass(frozen=True)
class RepeatStep:
    """Shows the draft's step again, and says why the message did not answer it."""

    why: str


@dataclass(frozen=True)
class Close:
    """Drops the open question."""

    reply: Reply


@dataclass(frozen=True)
class Refuse:
    """Leaves everything as it was, the open question too."""

    reply: Reply


Decision = CarryOut | Answer | OpeningForm | FieldAnswer | RepeatStep | Close | Refuse


def decide(heard: Candidate, thread: Thread, step: str | None, now: datetime) -> Decision:
    """Return what to do. `step` is the key of the step where the user's draft stands, if there is one."""
    request = heard.request
    if isinstance(request, FieldAnswer) and request.step not in (None, step):
        return _refuse(_NOTHING_OPEN, "S10", "order") if step is None else RepeatStep(_OLD_BUTTON)
    if isinstance(request, ShortAnswer):
        return _on_short_answer(request, thread, now, in_form=step is not None)
    return _on_request(heard)


def declines(heard: Candidate) -> bool:
    """Whether the message says no to what was asked."""
    match heard.request:
        case ShortAnswer(Short() as word) | FieldAnswer(Short() as word):
            return word in (Short.NO, Short.CANCEL)
    return False


def _refuse(text: str, *choices: str) -> Refuse:
    return Refuse(Reply.refusal(text, choices=choices))


def _on_request(heard: Candidate, *, is_confirmed: bool = False) -> Decision:
    match heard.request:
        case OpeningForm() | FieldAnswer():
            return heard.request
        case Acting(clauses):
            ready = [clause for clause in clauses if clause.goes_ahead and not clause.fault]
            # One doubtful clause may govern the others: "om det går, 1652 ut". Only what protects goes ahead then.
            if len(ready) < len(clauses):
                ready = [clause for clause in ready if clause.actions[0].protects]
            actions = tuple(action for clause in ready for action in clause.actions)
            return CarryOut(heard, actions, tuple(clause for clause in clauses if clause not in ready), is_confirmed)
        case ShortAnswer():
            return Close(_CANCELLED)
    return Answer(heard.request, heard.book)


def _on_short_answer(answer: ShortAnswer, thread: Thread, now: datetime, *, in_form: bool) -> Decision:
    word = answer.word
    if answer.may_be_initials:
        return _refuse(_INITIALS)
    # In a form, a typed "avbryt" is about the draft.
    may_decline = (answer.is_tapped or not in_form) and any(each.stands(now) for each in thread.confirmations)
    if word is Short.CANCEL and (thread.is_waiting or may_decline):
        return Close(_CANCELLED)
    if answer.is_tapped and word is not Short.RESUME:
        return _refuse(_OLD_BUTTON)
    if word not in (Short.YES, Short.NO):
        return FieldAnswer(word) if in_form else _refuse(_NOTHING_OPEN, "S10", "order")
    if thread.asked_by is Asker.OTHER:
        why = (
            f"Den senaste frågan till dig kom från någon annan, och den besvaras inte med ”{word}”. Inget har ändrats."
        )
        return (
            RepeatStep(why)
            if in_form and not thread.is_waiting
            else _refuse(f"{why} Tryck på knappen under den fråga som du svarar på.")
        )
    if answer.meant and thread.asked_at and abs(now - thread.asked_at) > YES_HOLDS:
        return Close(Reply.refusal("Frågan är för gammal, så inget har ändrats. Skriv det igen om det gäller."))
    if answer.meant:
        return _on_request(answer.meant, is_confirmed=True)
    if thread.is_waiting:
        if word is Short.NO:
            return Close(_CANCELLED)
        return _refuse("Det är inget svar på min fråga, så inget har ändrats. Svara på den, eller skriv ”avbryt”.")
    if not in_form:
        return _refuse(
            f"Jag har ingen öppen fråga till dig, så ”{word}” har inte ändrat något. Skriv hela meddelandet igen."
        )
    if thread.asked_by is Asker.BOT:
        return RepeatStep(f"Det senaste gällde något annat, så ”{word}” har inte ändrat något.")
    return FieldAnswer(word)
