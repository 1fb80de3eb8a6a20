"""The contest between an alarm and whatever else a message was taken for, and the alarm's button when it loses."""

from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.dialogue.asking import opens_with_question_word
from handlers.dialogue.passing_on import is_unsure
from handlers.dialogue.readers import Utterance
from handlers.dialogue.requests import (
    Acting,
    Candidate,
    Commanding,
    FieldAnswer,
    Fit,
    Greeting,
    LookingUp,
    OpeningForm,
    Quoted,
    Searched,
    TableQuestion,
    is_emergency,
)
from handlers.dialogue.turn import Done
from handlers.language.action import actions_of
from handlers.language.actions.emergencies import (
    AboutAlarm,
    AddToAlarm,
    AnswerStop,
    CallStop,
    LiftStop,
    RaiseAlarm,
    WithdrawAlarm,
)
from handlers.language.actions.line import ClearHinder, ReportHinder
from handlers.language.actions.trips import ReportStopped
from handlers.language.clauses import Clause
from handlers.language.danger import Danger, danger_in, names_emergency
from handlers.language.examples.terms import NUMBER, PLACE, terms_of
from handlers.language.tokens import bare, keys, pattern
from handlers.language.verbatim import Verbatim
from handlers.replies.reply import Closeness, Status
from handlers.shift.emergencies import RING_112

# In words. Up to this many only name a command, a hinder or a topic.
_SENTENCE: Final = 3
# Telegram drops the buttons of a long list, so the alarm must not be the last of one.
_LATEST_PLACE: Final = 12
_NO_NEWS: Final = pattern(r"|ok|okej|bra|uppfattat|👍")
_REGRET: Final = pattern(r"ångra|ångrar|fel|ingen fara|(?:jag )?tryckte fel")
_SUPPOSES: Final = pattern(r"(?:om|ifall|tänk|anta\w*)\b(?! (?:nån|någon|ni|du) hör)")
_ASKS_LEAVE: Final = pattern(r"\b(?:får|kan|måste|räcker) (?:jag|vi|man|det) (?!få\b|inte\b|ej\b)")
_NOT_RAISED: Final = "Är det fara? Jag har inte larmat. Tryck då på ”larm”."


def _is_whole(clause: Clause) -> bool:
    """Return whether every word went into an action that tells of nothing amiss."""
    action = clause.actions[0]
    return clause.is_exact and not (clause.free_text or isinstance(action, ReportHinder | ReportStopped | Verbatim))


def _asks_help(said: Utterance) -> bool:
    return keys(bare(said.text))[:1] == keys("hjälp")


def _is_shouted(said: Utterance) -> bool:
    return "!" in said.text or said.text.isupper()


def _is_sure(heard: Candidate, said: Utterance) -> bool:
    """Return whether the message is surely something else, and need not be weighed."""
    words = keys(bare(said.text))
    match heard.request:
        case Acting(clauses):
            return (len(words) <= _SENTENCE or is_emergency(heard.request)) and all(map(_is_whole, clauses))
        case TableQuestion(found):
            meaning, question = said.scene.vocabulary.words.get(words[:1]), found.question
            is_look_up = found.plain and bool(meaning and meaning.subject and not meaning.label and question.given)
            return is_look_up and not names_emergency(said.text)
        case Commanding():
            return len(words) <= _SENTENCE and not _asks_help(said)
        case Greeting():
            return heard.request.has_words
    return isinstance(heard.request, OpeningForm)


def _may_alarm(heard: Candidate, said: Utterance, words: int) -> bool:
    """Return whether a likely danger alarms at once. `words` counts those beside places and numbers."""
    request, is_crew, step = heard.request, bool(said.situation.own_train), said.situation.step
    if isinstance(request, FieldAnswer):
        # A form's free text may well tell of a danger that is known or over.
        return not (step and step.wants_text) or (is_crew and words > 1 and not step.tells_of_past)
    if isinstance(request, LookingUp | Commanding):
        return _asks_help(said) and words > 1
    if not isinstance(request, Acting):
        return is_crew or words > 1 or _is_shouted(said)
    clause = request.clauses[0]
    action = clause.actions[0]
    if isinstance(action, Verbatim):
        return heard.is_chosen and is_crew
    if isinstance(action, AboutAlarm | LiftStop):
        return clause.doubt >= _SENTENCE
    if clause.fault or not clause.goes_ahead:
        if is_crew:
            return action.protects or clause.is_thin or clause.fault is not None or clause.doubt > 1
        return not (clause.is_anchored and clause.is_pointed and (clause.fault or clause.doubt < _SENTENCE))
    if isinstance(action, ReportHinder):
        is_called_hinder = any(word.startswith("hinder") for word in keys(bare(said.text)))
        return not (action.places or action.km) if is_called_hinder else is_crew or words > _SENTENCE
    # A dispatcher's command does what it says, whatever reason it gives.
    return not _is_whole(clause) if is_crew else isinstance(action, ReportStopped)


def _is_answered(heard: Candidate) -> bool:
    request = heard.request
    is_found = isinstance(request, Searched) and request.is_answered and request.found.closeness is Closeness.SURE
    is_found |= isinstance(request, Quoted) and request.is_sure
    return is_found or isinstance(request, LookingUp) or (isinstance(request, TableQuestion) and request.found.plain)


def _is_calm(heard: Candidate, said: Utterance) -> bool:
    """Return whether words of danger stand in a supposition, a question to the books, or a report that all is well."""
    if _is_shouted(said):
        return False
    if _SUPPOSES.match(bare(said.text)):
        return True
    if isinstance(heard.request, Searched | TableQuestion):
        return bool(_ASKS_LEAVE.search(said.text)) and (_is_answered(heard) or len(said.text.split()) > 4 * _SENTENCE)
    is_clearing = isinstance(heard.request, Acting) and isinstance(heard.request.clauses[0].actions[0], ClearHinder)
    return is_clearing and not said.situation.own_train


def _adds_to_alarm(heard: Candidate, said: Utterance) -> bool:
    """Return whether it is more on the speaker's open alarm: whatever is no command, form or question to the books."""
    request = heard.request
    if isinstance(request, Acting):
        is_own = isinstance(request.clauses[0].actions[0], AboutAlarm | LiftStop | CallStop | Verbatim)
        is_report = heard.fit is Fit.EXACT or (heard.fit is Fit.OPENING and not said.situation.own_train)
        return not (is_own or is_report) or (not is_own and _tells_more(request.clauses[0], said))
    if isinstance(request, FieldAnswer | LookingUp | Commanding) or _NO_NEWS.fullmatch(bare(said.text)):
        return False
    is_asked = opens_with_question_word(said.text)
    return not (is_asked and _is_answered(heard)) if said.situation.own_train else not (is_asked or _is_answered(heard))


def _tells_more(clause: Clause, said: Utterance) -> bool:
    """A crew's report of where it stands or what is in the way is entered, and is news to every post too."""
    return (
        bool(said.situation.own_train) and clause.actions[0].protects and not isinstance(clause.actions[0], AnswerStop)
    )


def _with_alarm(alarm: RaiseAlarm, heard: Candidate) -> Candidate:
    """Whatever else the message protects is done too, after the alarm."""
    clauses = heard.request.clauses if isinstance(heard.request, Acting) else ()
    kept = [c for c in clauses if c.goes_ahead and not c.fault and _goes_with_alarm(c)]
    return Candidate(Acting((Clause((alarm,)), *kept)), heard.book)


def _goes_with_alarm(clause: Clause) -> bool:
    action = clause.actions[0]
    if isinstance(action, ReportHinder):
        return bool(action.places or action.km or action.towards or action.left_by)
    return action.protects or isinstance(action, AnswerStop)


def against_danger(heard: Candidate, said: Utterance) -> Candidate:
    """Return an alarm if the message plainly states a danger, and else the candidate with the danger that it may be."""
    situation, request = said.situation, heard.request
    is_undoing = isinstance(request, Acting) and not situation.own_train
    if situation.has_alarmed and _REGRET.fullmatch(bare(said.text)) and not is_undoing:
        return Candidate(Acting((Clause((WithdrawAlarm(),), fault=WithdrawAlarm().offer()),)), heard.book)
    is_alarm = is_emergency(request) and isinstance(request, Acting) and _raises(request)
    is_question = situation.railway is None and (opens_with_question_word(said.text) or _is_answered(heard))
    if is_alarm or _is_sure(heard, said) or (is_question and not situation.has_alarmed):
        return heard
    terms = terms_of(said.text, said.scene)
    danger, alarm = danger_in(said.text, terms), RaiseAlarm.of(said.typed)
    if danger is Danger.LIKELY and _is_calm(heard, said):
        danger = Danger.POSSIBLE
    words = sum(term not in (NUMBER, PLACE, "km", "vid", "mellan", "och") for term in terms)
    # What lies on the line is a dispatcher's everyday hinder.
    is_plain = danger is Danger.LIKELY and (situation.own_train or _is_shouted(said) or names_emergency(said.text))
    if is_plain and (situation.railway or situation.has_alarmed) and _may_alarm(heard, said, words):
        return _with_alarm(AddToAlarm(alarm.words) if situation.has_alarmed else alarm, heard)
    if situation.has_alarmed and _adds_to_alarm(heard, said):
        return _with_alarm(AddToAlarm(alarm.words), heard)
    # A bare "hjälp" asks for the commands, unless it is shouted or comes from a crew.
    is_cry = _asks_help(said) and (_is_shouted(said) or terms[1:] in (("mig",), ("mej",)))
    is_cry = is_cry or (_asks_help(said) and len(terms) == 1 and bool(situation.own_train))
    danger = max(danger, Danger.POSSIBLE) if is_cry else danger
    # The way on from a dispatcher's report, such as a hinder or an S7, keeps its place.
    is_report = isinstance(request, Acting) and request.clauses[0].is_pointed and not situation.own_train
    return replace(heard, danger=Danger.NONE if is_report and danger is Danger.POSSIBLE else danger)


def _raises(request: Acting) -> bool:
    return any(isinstance(clause.actions[0], RaiseAlarm) for clause in request.clauses)


def with_alarm_button(done: Done, text: str, heard: Candidate, desk: Desk, *, has_post: bool) -> Done:
    """Offer the alarm: first if the message may be a danger, and last if the bot is only unsure of it."""
    reply, danger = done.reply, heard.danger
    if danger is None or (not has_post and danger < Danger.LIKELY):
        return done
    if not desk.is_member:
        return replace(done, reply=reply.adding(warnings=[RING_112]))
    if danger is Danger.NONE and not is_unsure(text, heard, reply, has_told=bool(desk.notices)):
        return done
    button, at = RaiseAlarm.of(text).button(), _LATEST_PLACE if danger is Danger.NONE else 0
    # "ja" answers the offer of a hinder, of its clearing or of an everyday step, so that button stays first.
    offered = [each for choice in reply.choices[:1] for each in actions_of(choice)]
    is_calm = danger is Danger.POSSIBLE and reply.status is Status.ASK and heard.fit is not Fit.LOOSE
    at = at or int(any(is_calm or isinstance(each, ReportHinder | ClearHinder) for each in offered))
    reply = reply.but(choices=(*reply.choices[:at], button, *reply.choices[at:]))
    reply = reply.adding(warnings=[_NOT_RAISED] if danger is Danger.LIKELY else [])
    return replace(done, reply=reply, thread=done.thread.with_spares([button]))
