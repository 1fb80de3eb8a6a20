"""Decide: what to do about a request, from what was read and what the user was last asked. Nothing runs here."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final

from handlers.catalogue import catalogue
from handlers.dialogue.confirmations import YES_HOLDS
from handlers.dialogue.reader import MOST_WORDS
from handlers.dialogue.requests import (
    Acting,
    Answering,
    Commanding,
    Heard,
    LookingUp,
    Message,
    OpeningForm,
    Unknown,
)
from handlers.dialogue.thread import Asker, Thread
from handlers.dialogue.understanding import Understood
from handlers.forms.engine import Step
from handlers.forms.form import Form
from handlers.language.action import Action
from handlers.language.answers import Short, may_be_initials, short_answer
from handlers.language.clauses import Clause
from handlers.language.marks import QUESTION_WORDS
from handlers.language.phrases import listed
from handlers.language.reading import read
from handlers.language.tokens import bare, keys, pattern, tokenize
from handlers.language.vocabulary import Role
from handlers.replies.reply import Reply, Status

_FIRST_FIELDS: Final = keys("tåg alla samtliga möte kvarhållning")
_STRETCH_FIRST: Final = pattern(r" \w+ ?[-–—] ?\w")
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
    heard: Heard
    # Carried out at once, in order.
    actions: tuple[Action, ...]
    # Asked about first.
    held: tuple[Clause, ...] = ()
    is_confirmed: bool = False


@dataclass(frozen=True)
class Answer:
    heard: Heard


@dataclass(frozen=True)
class StartForm:
    form: Form
    text: str


@dataclass(frozen=True)
class FillForm:
    answer: Short | str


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


Decision = CarryOut | Answer | StartForm | FillForm | RepeatStep | Close | Refuse


def decide(message: Message, heard: Heard, thread: Thread, step: Step | None, now: datetime) -> Decision:
    """`step` is where the user's draft stands, if there is one."""
    request = heard.request
    if message.step is not None:
        if step and message.step == step.key:
            return FillForm(short_answer(message.text) or str(message.text))
        return RepeatStep(_OLD_BUTTON) if step else _refuse(_NOTHING_OPEN, "S10", "order")
    if isinstance(request, Answering):
        return _on_short_answer(message, request, thread, step, now)
    # Only the form's own buttons fill it in: any other is left from an earlier answer.
    if step and not (message.tapped or heard.is_chosen) and _answers_step(message.text, heard, thread, step):
        return FillForm(str(message.text))
    return _on_request(heard)


def declines(heard: Heard) -> bool:
    """Whether the message says no to what was asked."""
    return isinstance(heard.request, Answering) and heard.request.word in (Short.NO, Short.CANCEL)


def _refuse(text: str, *choices: str) -> Refuse:
    return Refuse(Reply.of(text, status=Status.REFUSED, choices=choices))


def _on_request(heard: Heard, *, is_confirmed: bool = False) -> Decision:
    match heard.request:
        case OpeningForm(form):
            return StartForm(form, heard.text)
        case Acting(clauses):
            ready = [clause for clause in clauses if clause.goes_ahead and not clause.fault]
            # One doubtful clause may govern the others: "om det går, 1652 ut". Only what protects goes ahead then.
            if len(ready) < len(clauses):
                ready = [clause for clause in ready if clause.actions[0].protects]
            actions = tuple(action for clause in ready for action in clause.actions)
            return CarryOut(heard, actions, tuple(clause for clause in clauses if clause not in ready), is_confirmed)
        case Answering():
            return Close(_CANCELLED)
    return Answer(heard)


def _on_short_answer(message: Message, answer: Answering, thread: Thread, step: Step | None, now: datetime) -> Decision:
    word = answer.word
    if may_be_initials(message.text):
        return FillForm(str(message.text)) if step and step.takes(message.text) else _refuse(_INITIALS)
    # In a form, a typed "avbryt" is about the draft.
    may_decline = (message.tapped or step is None) and any(each.stands(now) for each in thread.confirmations)
    if word is Short.CANCEL and (thread.is_waiting or may_decline):
        return Close(_CANCELLED)
    if message.tapped and word is not Short.RESUME:
        return _refuse(_OLD_BUTTON)
    if word not in (Short.YES, Short.NO):
        return FillForm(word) if step else _refuse(_NOTHING_OPEN, "S10", "order")
    if thread.asked_by is Asker.OTHER:
        why = (
            f"Den senaste frågan till dig kom från någon annan, och den besvaras inte med ”{word}”. Inget har ändrats."
        )
        return (
            RepeatStep(why)
            if step and not thread.is_waiting
            else _refuse(f"{why} Tryck på knappen under den fråga som du svarar på.")
        )
    if answer.meant and thread.asked_at and abs(now - thread.asked_at) > YES_HOLDS:
        return Close(
            Reply.of("Frågan är för gammal, så inget har ändrats. Skriv det igen om det gäller.", status=Status.REFUSED)
        )
    if answer.meant:
        return _on_request(answer.meant, is_confirmed=True)
    if thread.is_waiting:
        if word is Short.NO:
            return Close(_CANCELLED)
        return _refuse("Det är inget svar på min fråga, så inget har ändrats. Svara på den, eller skriv ”avbryt”.")
    if step is None:
        return _refuse(
            f"Jag har ingen öppen fråga till dig, så ”{word}” har inte ändrat något. Skriv hela meddelandet igen."
        )
    if thread.asked_by is Asker.BOT:
        return RepeatStep(f"Det senaste gällde något annat, så ”{word}” har inte ändrat något.")
    return FillForm(word)


def _answers_step(text: str, heard: Heard, thread: Thread, step: Step) -> bool:
    """Whether a message sent during a form is the answer to it, and not a question or a command."""
    request = heard.request
    if isinstance(request, OpeningForm):
        return step.wants_text and not _opens_form(text, request.form.name)
    if thread.missing is None and step.takes(text):
        return True
    is_marked = text.startswith("/") or text.endswith("?")
    match request:
        case Unknown():
            return not text.startswith("/")
        case Acting(clauses):
            return step.wants_text and not is_marked and not all(map(_is_no_text, clauses))
        case Commanding():
            return False
        case LookingUp(lookup):
            openings = {keys(each)[0] for each in (lookup.name, *lookup.examples)}
            return step.wants_text and not (
                is_marked or keys(bare(text))[0] in openings or _opens_with_question_word(text)
            )
    is_plain = isinstance(request, Understood) and request.plain
    if is_marked or (thread.missing is not None and (is_plain or not step.wants_text)):
        return False
    if step.wants_text:
        return not (isinstance(request, Understood) and is_plain and _is_no_prose(text, request))
    return not (is_plain or _opens_as_question(text, heard))


def _opens_form(text: str, name: str) -> bool:
    """Where free text is wanted, "S10 gäller fortfarande" is that text; the name alone, or a command, is not."""
    after = "".join(keys(text)[len(keys(name)) :][:1])
    is_filled_in = after in _FIRST_FIELDS or after.isdigit() or _STRETCH_FIRST.match(text[len(name) :])
    return text.startswith("/") or keys(bare(text)) == keys(name) or bool(is_filled_in)


def _is_no_text(clause: Clause) -> bool:
    return clause.is_exact and not clause.fault and (clause.is_pointed or not clause.actions[0].may_be_text)


def _opens_with_question_word(text: str) -> bool:
    return listed(f"{QUESTION_WORDS}, var, är").at(tokenize(bare(text)), 0) is not None


def _opens_as_question(text: str, heard: Heard) -> bool:
    """Whether it begins with a subject's word or a question word."""
    items = read(bare(text), catalogue().vocabulary, heard.book)[0].items if len(keys(text)) <= MOST_WORDS else ()
    return _opens_with_question_word(text) or bool(items and (items[0].word.subject or items[0].word.label))


def _is_no_prose(text: str, found: Understood) -> bool:
    """ "obevakad Sörsjön" is a question, and "växling vid Storfors" an order's text."""
    if _opens_with_question_word(text):
        return True
    reading = read(bare(text), catalogue().vocabulary, found.book)[0]
    first = reading.items[0].word
    is_terse = bool(found.question.given) and not reading.has(Role.AT, Role.LINK, Role.FILLER)
    return bool(first.subject or first.label) and (bool(found.question.numbers) or is_terse)
