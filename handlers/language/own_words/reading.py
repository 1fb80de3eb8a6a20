"""The step that a message most likely tells, and whether that is sure enough to carry it out unasked."""

from dataclasses import dataclass, replace
from typing import Final

from handlers.language.action import Action
from handlers.language.actions.line import ClearHinder, ReportHinder
from handlers.language.actions.posts import LeavePost, TakePost
from handlers.language.actions.reports import AskClear, Recall, Refuse, Undo
from handlers.language.clauses import BETWEEN, Clause, leftover_of, names_subject
from handlers.language.danger import Danger, sounds_alarming
from handlers.language.examples.learning import learnt
from handlers.language.examples.terms import NUMBER, terms_of
from handlers.language.marks import Mark, Marked, marks_among
from handlers.language.own_words.at_hand import AtHand
from handlers.language.own_words.steps import STEPS, Meant, Need
from handlers.language.own_words.told import Told, with_places_mended
from handlers.language.own_words.wordings import wordings
from handlers.language.signatures import take_signature
from handlers.language.tokens import keys, pattern
from handlers.language.unreal import is_unreal
from handlers.language.words import Scene
from handlers.replies.interrupts import Choose, Interrupt

_MOST_WORDS, _MOST_CUTS = 60, 4
# The labels of what is still to happen or has not, and of questions about the traffic.
_LATER, _ASKED = "later", "asked"
# The learner is too sure of itself, so its scores are raised to this power.
_SOFTENING: Final = 0.7
# Only so many of the likeliest labels are tried.
_TRIED: Final = 4
# What a label's score is multiplied by when it is none of the speaker's next steps.
_UNEXPECTED: Final = 0.1
# What it is multiplied by when the label's wordings account for every word, or tell a warning.
_ACCOUNTED: Final = 4
# The least score of a step that is offered, of one that goes on a likely reading, and of one that goes against a mark.
_POSSIBLE, LIKELY, CERTAIN = 0.25, 0.5, 0.75
# The least score of a guess, by whether the message names a train or an order that has a step waiting.
_GUESS, _POINTED_GUESS = 0.15, 0.02
# A step is not done unasked when what is still to happen has this score.
_MAY_BE_LATER: Final = 0.15
# Their wordings are themselves negations, or tell of what is wrong.
_NEGATIVE: Final = (Refuse, Undo)
# Elsewhere a number after "om" is of minutes.
_IF_TRAIN: Final = pattern(r"\bom (?=[0-9]+ (?:går|kommer|får|åker|rullar|kan|till [0-9]+|bifall\w+|bevilj\w+)\b)")
_AM_DISPATCHER: Final = pattern(r"^(?=.*\b(?:jag|mig|mej|här)\b).*\b(?:tkl|tågkl)")
# With these, a negation tells the step.
_NO_LONGER: Final = {
    LeavePost: pattern(r"\binte (?:längre )?(?:tkl|tågkl\w+|i tjänst)(?: \w+){0,3} längre|\binte längre (?:tkl|tågkl)"),
    ClearHinder: pattern(
        r"\b(?:ing(?:en|et|a)|inte|ej) (?:\w+ )?(?:hinder|blocker|spärr|stopp)\w* (?:längre|kvar|mer)"
    ),
}
_SPEEDS: Final = frozenset(map(str, range(10, 125, 5)))
_NO: Final = keys("nej nä näe nix inte ej")
# What is left over beside a wording may tell none of these.
_SETBACKS: Final = ("stopped", "hinder", "back", "not_out", "undo")
_OPPOSITES: Final = ({"clear", "refuse"}, {"hinder", "hinder_gone"}, {"stopped", "moving"})


@dataclass(frozen=True)
class Heard:
    """What a message is taken for."""

    score: float
    # Empty when it only tells what will happen, or has not.
    clauses: tuple[Clause, ...] = ()
    # Every word is accounted for, and the steps are among the speaker's next.
    is_exact: bool = False
    # A word that is left over names something that the books' tables answer.
    is_on_subject: bool = False
    # Words are left over, but it holds or only asks, has one of the step's wordings, and leaves no figure unread.
    is_sure: bool = False
    # It has one of the step's wordings, and names a train or an order. The step is waiting, or the wording long.
    is_awaited: bool = False


def _may_be_speed(told: Told, meant: Meant) -> bool:
    """Return whether the train of "får vi gå 40 här" is a round figure that nothing else calls a train."""
    trains = [action.train for action in meant.actions if isinstance(action, AskClear)]
    is_round = bool(trains) and trains[0] in _SPEEDS and not told.at_hand.steps_of(AskClear, trains[0])
    return is_round and "klart" not in told.terms and f"tåg {trains[0]}" not in told.words.text.lower()


@dataclass(frozen=True)
class _Try:
    """A message read as one label's step."""

    told: Told
    meant: Meant
    is_asked: bool
    marks: tuple[Marked, ...]
    leftover: tuple[str, ...]

    @classmethod
    def of(cls, label: str, text: str, scene: Scene, at_hand: AtHand) -> "_Try":
        told, step = Told(text, scene, at_hand), STEPS[label]
        told.take_address(may_be_stretch=step.opens_with_stretch)
        meant, words = step.read(told), told.words
        told.account(wordings(label))
        if told.telling and (signed := take_signature(words, max(words.taken), ())):
            meant = replace(meant, actions=[replace(action, signed=signed) for action in meant.actions])
        marks = tuple(marks_among(text, words.tokens, words.left()))
        is_asked = told.asks(wordings(label)) or any(each.mark is Mark.ASKED for each in marks)
        # Only the question's form tells "klart för 11?" from "klart för 11".
        if label == "ask" and told.only_tells(klart := wordings("clear")) and not told.asks(klart):
            meant = meant if told.has("få, ha, behöva, behöver, be, ber") else Meant()
        leftover = leftover_of(words)
        if label == "ask" and leftover and _may_be_speed(told, meant):
            meant = Meant()
        return cls(told, meant, is_asked, marks, leftover)

    @property
    def is_told(self) -> bool:
        """Return whether it has one of the step's wordings."""
        return bool(self.told.telling)

    @property
    def is_accounted(self) -> bool:
        return self.is_told and not self.leftover

    @property
    def is_waited_for(self) -> bool:
        """Return whether the speaker has a button for it."""
        return self.meant.is_expected and any(self.told.at_hand.steps_of(type(each)) for each in self.meant.actions)

    @property
    def weight(self) -> float:
        expected = 1 if self.meant.is_expected and self.meant.actions else _UNEXPECTED
        warns = len(self.told.telling) > 1 and any(action.protects for action in self.meant.actions)
        return expected * (_ACCOUNTED if (self.is_accounted or warns) and not self.is_doubted else 1)

    @property
    def is_doubted(self) -> bool:
        """Only a request may be put as a question."""
        return self.is_asked and not all(isinstance(action, AskClear) for action in self.meant.actions)

    def has(self, *marks: Mark) -> bool:
        return any(each.mark in marks for each in self.marks)


def _is_likely(tried: _Try, score: float) -> bool:
    """Return whether a step that holds or only asks goes ahead, though words are left over."""
    action = tried.meant.actions[0]
    if is_unreal(tried.told.words.text):
        return False
    if isinstance(action, ReportHinder) and not (action.places or action.km or action.towards):
        # It only asks where.
        return score >= LIKELY
    if action.protects:
        # There is no end to the ways in which a line or an engine can fail, so no known wording is needed.
        if tried.has(Mark.NEGATED) and (isinstance(action, ReportHinder) or not tried.is_told or tried.told.is_hedged):
            return False
        return score >= (LIKELY if tried.is_told and not tried.has(Mark.NEGATED, Mark.FUTURE) else CERTAIN)
    if isinstance(action, _NEGATIVE):
        is_mixed = tried.told.is_hedged or tried.told.also_tells(wordings("clear"))
        # A "nej" that goes on about something else may be an answer to anything.
        words = tried.told.words
        is_only_no = all(words.tokens[index].key in _NO for index in tried.told.telling)
        is_adrift = is_only_no and bool(tried.leftover) and not words.is_pointed
        return tried.is_told and score >= LIKELY and not (is_mixed or is_adrift)
    return not tried.marks and tried.is_told and score >= LIKELY


def _is_plainly_told(tried: _Try, score: float) -> bool:
    """Return whether a step that frees nothing goes ahead, though words are left over."""
    told, text = tried.told, tried.told.words.text
    if not (tried.is_told and score >= CERTAIN and told.is_wording_whole):
        return False
    if tried.marks or told.places() or not all(word.isalpha() for run in tried.leftover for word in keys(run)):
        return False
    is_setback = any(told.also_tells(wordings(label)) for label in _SETBACKS)
    return not (is_setback or is_unreal(text) or sounds_alarming(text, Danger.POSSIBLE))


def _may_be_opposite(tried: _Try, score: float) -> bool:
    """Return whether a negation may be about the step. In "11 är inne, inga förseningar" it is not."""
    action = tried.meant.actions[0]
    if action.protects:
        return tried.told.denies or tried.told.terms[:1] == keys("hindret")
    if isinstance(action, _NEGATIVE) or not tried.has(Mark.NEGATED):
        return False
    if (no_longer := _NO_LONGER.get(type(action))) and no_longer.search(tried.told.words.text):
        return False
    negations = {keys(each.text)[0] for each in tried.marks if each.mark is Mark.NEGATED}
    runs = [run for run in tried.leftover if negations.intersection(keys(run))]
    is_apart = all(len(keys(run)) > 1 and keys(run)[0] in keys("inga ingen inget") for run in runs)
    return not (is_apart and tried.is_told and score >= LIKELY)


def _question(actions: list[Action]) -> Interrupt:
    if len(actions) == 1:
        return actions[0].offer()
    return Choose("Vilket menar du? Inget har ändrats än.", {each.spelled(): each.button() for each in actions})


def _clause(label: str, tried: _Try, score: float, *, is_answering: bool, may_be_later: bool) -> Clause | None:
    meant, words = tried.meant, tried.told.words
    actions = list(meant.actions)
    if not actions or tried.is_doubted or _may_be_opposite(tried, score):
        return None
    if not (meant.is_expected or tried.is_accounted or (score >= CERTAIN and words.is_pointed)):
        return None
    if isinstance(actions[0], Recall) and not tried.is_told:
        return None
    if isinstance(actions[0], TakePost) and not (tried.is_accounted or (tried.is_told and actions[0].key)):
        return None
    clause = Clause((actions[0],), fault=words.fault, is_pointed=words.is_pointed)
    if STEPS[label].need is Need.LIKELIHOOD:
        is_sure = tried.is_accounted or (not may_be_later and _is_likely(tried, score))
    else:
        is_plain = STEPS[label].need is Need.WORDING and not may_be_later and _is_plainly_told(tried, score)
        is_sure = (tried.is_accounted or is_plain) and not (is_answering and not words.is_pointed)
    if words.fault or (is_sure and meant.is_expected and not meant.needs_yes and len(actions) == 1):
        return clause
    # Such an action only asks a question of its own.
    if isinstance(actions[0], Undo):
        return None
    if len(actions) == 1 and tried.leftover and not actions[0].protects:
        return replace(
            clause, leftover=tried.leftover, marks=tuple(m for m in tried.marks if m.mark is not Mark.NEGATED)
        )
    return replace(clause, fault=_question(actions))


def _only_names(told: Told) -> bool:
    """Return whether it is no more than "tåg 11", which asks about the train."""
    return {*told.message} <= {NUMBER, *keys("tåg tåget")}


def _scores(told: Told) -> dict[str, float]:
    return {label: score**_SOFTENING for label, score in learnt("reports").scores(told.message).items()}


def _hear_one(text: str, scene: Scene, at_hand: AtHand, *, is_answering: bool) -> Heard | None:
    model, told = learnt("reports"), Told(text, scene, at_hand)
    told.take_address(may_be_stretch=True)
    if not model.fits(told.message) or _only_names(told):
        return None
    scores = _scores(told)
    tries = {label: _Try.of(label, text, scene, at_hand) for label in list(scores)[:_TRIED] if label in STEPS}
    weighed = {
        label: score * (tries[label].weight if label in tries else _UNEXPECTED if label in STEPS else 1)
        for label, score in scores.items()
    }
    label = max(weighed, key=weighed.__getitem__)
    least = _POSSIBLE * sum(weighed.values())
    # A step that is a close second is worth a question.
    if label not in (*STEPS, _ASKED):
        label = max((each for each in tries if weighed[each] >= least), key=weighed.__getitem__, default=label)
    score = weighed[label] / sum(weighed.values())
    if score < _POSSIBLE:
        return None
    tried = tries.get(label)
    words = (tried.told if tried else told).words
    is_on_subject = any(names_subject(word) for index in words.left() if (word := words.meaning(index)))
    if tried is None:
        is_remark = label == _LATER and at_hand.role and not told.asks(wordings(label))
        return Heard(score, is_on_subject=is_on_subject) if is_remark else None
    may_be_later = scores[_LATER] >= _MAY_BE_LATER
    clause = _clause(label, tried, score, is_answering=is_answering, may_be_later=may_be_later)
    if clause is None:
        return None
    is_plain = tried.is_told and score >= CERTAIN and not any(map(str.isdigit, "".join(tried.leftover)))
    is_sure = is_plain and clause.is_exact and not clause.fault and (label == "refuse" or not is_on_subject)
    is_awaited = tried.is_told and words.is_pointed and (tried.is_waited_for or len(tried.told.telling) > 2)
    return Heard(score, (clause,), tried.is_accounted and tried.meant.is_expected, is_on_subject, is_sure, is_awaited)


def _closing_warning(text: str, scene: Scene, at_hand: AtHand) -> Heard | None:
    """Return the offer of a hinder or a stop that small talk leads up to."""
    for between in list(BETWEEN.finditer(text))[:_MOST_CUTS] if at_hand.role else ():
        heard = _hear_one(text[between.end() :], scene, at_hand, is_answering=False)
        clause = heard.clauses[0] if heard and heard.clauses and heard.score >= CERTAIN else None
        if clause and clause.is_pointed and clause.actions[0].protects:
            return Heard(_POSSIBLE, (replace(clause, fault=clause.fault or clause.actions[0].offer()),))
    return None


def _may_be_guessed(tried: _Try, score: float) -> bool:
    actions, words = tried.meant.actions, tried.told.words
    if not (actions and tried.meant.is_expected) or tried.is_doubted or words.fault or _may_be_opposite(tried, score):
        return False
    if isinstance(actions[0], Undo | Recall) or (
        isinstance(actions[0], LeavePost) and not tried.is_told and score < LIKELY
    ):
        return False
    if isinstance(actions[0], TakePost):
        # A place beside other words, as in "toalett Storfors", is more likely a question about it.
        is_likely = score >= _GUESS and (tried.is_told or tried.told.has("jag, mig, mej, tkl, tågklarerare"))
        return bool(actions[0].key) and (is_likely or bool(_AM_DISPATCHER.search(words.text)))
    if isinstance(actions[0], Refuse) and not (tried.is_told or tried.has(Mark.NEGATED) or score >= LIKELY):
        return False
    if any(names_subject(word) for index in words.left() if (word := words.meaning(index))):
        return score >= (_GUESS if words.is_pointed else LIKELY)
    return score >= (_POINTED_GUESS if words.is_pointed and tried.is_waited_for else _GUESS)


def guess(text: str, scene: Scene, at_hand: AtHand) -> Clause | None:
    """Return the offer of the speaker's likeliest next step, for a message that nothing else answers."""
    if len(keys(text)) > _MOST_WORDS or is_unreal(text):
        return None
    told = Told(text := with_places_mended(text, scene), scene, at_hand)
    told.take_address(may_be_stretch=True)
    if _only_names(told):
        return None
    scores = _scores(told)
    likeliest = [label for label, score in scores.items() if label in STEPS and score >= _POINTED_GUESS][: 2 * _TRIED]
    likeliest = likeliest if at_hand.role else ["post"]
    tries = ((label, _Try.of(label, text, scene, at_hand)) for label in likeliest)
    found = {label: list(tried.meant.actions) for label, tried in tries if _may_be_guessed(tried, scores[label])}
    if not found:
        return None
    best = next(iter(found))
    # Where it may as well be the opposite, both are shown.
    rivals = [each for each in found if {best, each} in _OPPOSITES and scores[each] >= _POSSIBLE * scores[best]]
    actions = [action for label in (best, *rivals) for action in found[label]]
    return Clause((actions[0],), fault=_question(actions), is_anchored=False)


def hear(text: str, scene: Scene, at_hand: AtHand, *, is_answering: bool = False) -> Heard | None:
    """Return what the message tells, or None if it is no report. Two trains may have a clause each.

    With `is_answering`, the bot waits for a yes or a no, which a message that names no train may be about.
    """
    if len(keys(text)) > _MOST_WORDS:
        return None
    text = with_places_mended(_IF_TRAIN.sub("om tåg ", text), scene)
    whole = _hear_one(text, scene, at_hand, is_answering=is_answering)
    if whole is None and "?" not in text and (warning := _closing_warning(text, scene, at_hand)):
        return warning
    if (whole and whole.is_exact) or terms_of(text, scene).count(NUMBER) < 2:
        return whole
    for between in list(BETWEEN.finditer(text))[:_MOST_CUTS]:
        parts = (text[: between.start()], text[between.end() :])
        first, second = (_hear_one(part, scene, at_hand, is_answering=True) for part in parts)
        clauses = (*first.clauses, *second.clauses) if first and second and first.is_exact and second.is_exact else ()
        if clauses and all(clause.is_pointed and not clause.fault for clause in clauses):
            return Heard(1, clauses, is_exact=True)
    return whole
