"""The way on from a message that the bot is not sure of: a button that passes it to a colleague as it is."""

from dataclasses import replace
from itertools import takewhile
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.dialogue.asking import opens_with_question_word
from handlers.dialogue.requests import (
    Acting,
    Candidate,
    Commanding,
    Faulty,
    FieldAnswer,
    Fit,
    Greeting,
    OpeningForm,
    Searched,
    TableQuestion,
)
from handlers.dialogue.turn import Done
from handlers.language.action import actions_of
from handlers.language.actions.messages import AnswerWord, SendWord
from handlers.language.actions.posts import ShowTrain
from handlers.language.actions.train_questions import AskAboutTrain, AskSpeed, ShowStaff
from handlers.language.actions.wagons import TellOfBrake
from handlers.language.clauses import Clause
from handlers.language.numerals import is_numeral, noun_value
from handlers.language.phrases import listed
from handlers.language.tokens import bare, keys, tokenize
from handlers.language.trains import WhichTrain
from handlers.language.verbatim import Verbatim
from handlers.replies.interrupts import Choose
from handlers.replies.reply import Closeness, Reply, Status
from handlers.shift.shift import Shift
from handlers.traffic.messages import ways_to_send

# A look-up seldom has these, and what is said to a person seldom lacks them.
_SPOKEN: Final = """vi, oss, vår, vårt, våra, jag, mig, min, mitt, ni, er, du, nån, någon, är, e, har, finns, kan, ska,
    vill, måste, behöver, behövs, tar, står, kommer, går, blir, här, nu, inte, ingen, inget, slut"""
_GUESSED_AT: Final = (ShowTrain, AskAboutTrain, AskSpeed, ShowStaff)
_LOOKS_UP: Final = "hur, vad, vilken, vilket, vilka, sök"
# Telegram drops the buttons of a long list, so these must not be the last of one.
_LATEST_PLACE: Final = 16
# In words.
_TERSE: Final = 3


def _is_read_whole(clause: Clause) -> bool:
    """Return whether all that can remain to ask is which train or place it names, or whether to go ahead."""
    return clause.is_exact and not clause.free_text and isinstance(clause.fault, Choose | None)


def is_unsure(text: str, heard: Candidate, reply: Reply, *, has_told: bool) -> bool:
    request = heard.request
    if isinstance(request, FieldAnswer | OpeningForm):
        return reply.status is Status.REFUSED
    if isinstance(request, Faulty) and isinstance(request.interrupt, WhichTrain):
        return len(keys(text)) > _TERSE
    if isinstance(request, Acting) and reply.status is Status.ASK and heard.fit is Fit.EXACT:
        return not (all(map(_is_read_whole, request.clauses)) and request.clauses[0].is_pointed) and reply.step is None
    if reply.status is not Status.ANSWER or isinstance(request, Searched) or reply.closeness is not None:
        return reply.step is None or reply.status is Status.REFUSED
    if isinstance(request, Acting) and isinstance(request.clauses[0].actions[0], TellOfBrake):
        # A train that only the speaker has stored was changed, and the tkl knows nothing of it.
        return not has_told
    if isinstance(request, Acting) and isinstance(request.clauses[0].actions[0], _GUESSED_AT):
        # "var är nyckeln" is taken to be about the speaker's train, but may be for a person.
        names_train = any(key.isdigit() or is_numeral(key) or noun_value(key) for key in keys(text))
        # In "har 43 resande ombord" the figure is no train's.
        return not (names_train and (len(keys(text)) <= _TERSE or "?" in text or opens_with_question_word(text)))
    if isinstance(request, Acting) and heard.fit is Fit.VAGUE:
        # A name or a reason after a command's own words is no cause for doubt.
        return request.clauses[0].actions[0].is_vague and not has_told
    if heard.is_chosen or isinstance(request, Acting | Commanding | Greeting):
        return heard.fit is not Fit.EXACT and not has_told
    tokens = tokenize(bare(text))
    is_spoken = any(listed(_SPOKEN).at(tokens, index) for index in range(len(tokens)))
    # "vatten i Bro" lists what the book has there, but may be a wish.
    is_listing = isinstance(request, TableQuestion) and request.found.subject.facts is not None
    return heard.fit is not Fit.EXACT or ((is_spoken or is_listing) and not listed(_LOOKS_UP).at(tokens, 0))


async def with_ways_to_send(done: Done, text: str, heard: Candidate, desk: Desk) -> Done:
    """Add "skicka till …" for someone with a post, if the bot is not sure of what they typed."""
    reply, request = done.reply, heard.request
    action = request.clauses[0].actions[0] if isinstance(request, Acting) else None
    if isinstance(action, SendWord | AnswerWord) or (isinstance(action, Verbatim) and not action.text):
        # A word that could not be sent has its own ways on, and a bare command has nothing to pass on.
        return replace(done, thread=done.thread.with_spares(reply.choices))
    if not text or not is_unsure(text, heard, reply, has_told=bool(desk.notices)) or not desk.is_member:
        return done
    buttons = await ways_to_send(await Shift.open(desk), text)
    # They go before guesses at a question, but after what the bot itself offers to do or asks about.
    is_guess = reply.closeness not in (None, Closeness.SURE)
    at = len(list(takewhile(actions_of, reply.choices))) if is_guess else min(len(reply.choices), _LATEST_PLACE)
    choices = tuple(dict.fromkeys((*reply.choices[:at], *buttons, *reply.choices[at:])))
    return replace(done, reply=reply.but(choices=choices), thread=done.thread.with_spares(buttons))
