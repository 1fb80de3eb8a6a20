"""How much a message sounds like a danger that is happening now, by learnt examples and by listed signs."""

import math
import re
from enum import IntEnum
from functools import cache
from importlib.resources import files
from typing import Final

from handlers.language.actions.emergencies import calls_alarm
from handlers.language.examples.learning import learnt
from handlers.language.examples.terms import Terms, example_terms
from handlers.language.tokens import bare, pattern


class Danger(IntEnum):
    NONE = 0
    # Worth the first button.
    POSSIBLE = 1
    LIKELY = 2


# All of these are log odds. By kind of sign: what the first one adds, and what a second does.
_SIGNS: Final = {
    "grave": (3.5, 1.0),
    "risky": (1.0, 0.8),
    "urgent": (0.6, 0.3),
    "remote": (-4.5, -2.0),
    "light": (-2.2, -1.5),
}
_DENIED: Final = -1.5
_PRIOR: Final = -1.8
# The learner is surer than it has reason to be, so its odds are scaled down and capped.
_LEARNT_SHARE, _LEARNT_LEAST, _LEARNT_MOST = 0.5, -2.0, 3.0
# So few words alarm only with some sign among them.
_FEW_WORDS, _LEARNT_MOST_OF_FEW = 3, 2.0
_POSSIBLE, _LIKELY = -2.0, 0.5
# No more of a long message is weighed.
_WEIGHED: Final = 1000

_DENIAL_BEFORE: Final = pattern(r"\b(?:inte|ej|ingen|inga|inget|aldrig|utan|varken)(?: (?!men|och|vi|det)\w+){0,2} $")
_DENIAL_AFTER: Final = pattern(r" (?:inte|ej|aldrig|behövs inte)\b")
# It answers an emergency, and tells of no new one.
_HELP_COMES: Final = pattern(r"(?:ambul|brandk|räddningstj)\w* (?:är )?(?:på väg|larmad|beställd|framme)")
# These open like questions, and are not.
_AT_A_LOSS: Final = pattern(
    r"^(?:vad (?:gör (?:jag|vi)|ska (?:jag|vi) göra)\b(?!.*\b(?:om|ifall|vid|när)\b)|får (?=inte))"
)
# The train only passes through.
_NO_CALL: Final = pattern(r"\b(?:ska|skall|behöver) (?:vi |jag )?(?:inte|ej) stanna\b")
_CLAUSE: Final = re.compile(r"\bmen\b")
_STOPPING: Final = pattern(r"\b(?:\w*stopp\w*|stann\w+|står|stilla?)\b")


def _expression(phrase: str) -> str:
    words = (
        "(?:\\w+ ){0,3}" if word == ".." else f"(?:{word.replace('/', '|')}) " for word in phrase.lstrip("^").split()
    )
    return "^" * phrase.startswith("^") + "".join(words).replace("*", r"\w*").rstrip()


@cache
def _signs() -> dict[str, re.Pattern[str]]:
    listed: dict[str, list[str]] = {}
    for line in (files("handlers.language.examples") / "danger_signs.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            phrases = listed.setdefault(line.strip("[]"), [])
        elif line and not line.startswith("#"):
            phrases += map(_expression, line.split(", "))
    return {kind: pattern(rf"\b(?=\w)(?:{'|'.join(phrases)})\b") for kind, phrases in listed.items()}


def _is_denied(sign: re.Match[str]) -> bool:
    """A sign that has a negation of its own, as "andas inte", is not denied by another."""
    text = sign.string
    return bool(
        _HELP_COMES.match(text, sign.start())
        or _DENIAL_BEFORE.search(text, 0, sign.start())
        or _DENIAL_AFTER.match(text, sign.end())
    )


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"\w+|[,.!?]", _NO_CALL.sub("", _AT_A_LOSS.sub("", bare(text))).lower()))


def _by_signs(text: str) -> float:
    words, odds = _spaced(text), 0.0
    for kind, expression in _signs().items():
        found = list(expression.finditer(words))
        affirmed = [sign for sign in found if kind == "light" or not _is_denied(sign)]
        odds += sum(_SIGNS[kind][: len(affirmed)])
        odds += _DENIED if kind == "grave" and found and not affirmed else 0
    return odds


def danger_odds(text: str, terms: Terms) -> float:
    """Return the log odds that the message tells of a danger. What follows a "men" may outweigh what comes before."""
    scores = learnt("dangers").scores(terms)
    learnt_odds = _LEARNT_SHARE * math.log((scores["danger"] + 1e-9) / (scores["calm"] + 1e-9))
    most = _LEARNT_MOST if len(terms) > _FEW_WORDS else _LEARNT_MOST_OF_FEW
    odds = _PRIOR + max(_LEARNT_LEAST, min(learnt_odds, most)) + _by_signs(text)
    last = _CLAUSE.split(text)[-1]
    return odds if last == text else max(odds, danger_odds(last, example_terms(last)) - 1)


def names_emergency(text: str) -> bool:
    return bool(_signs()["grave"].search(_spaced(text)))


def danger_in(text: str, terms: Terms) -> Danger:
    """Return the danger in a message, given its terms."""
    odds = danger_odds(text, terms) if terms else -math.inf
    # An alarm blocks the line and wakes everyone, so the learnt odds alone never raise one.
    if odds >= _LIKELY and (names_emergency(text) or _signs()["risky"].search(_spaced(text))):
        return Danger.LIKELY
    return Danger.POSSIBLE if odds >= _POSSIBLE else Danger.NONE


def sounds_alarming(text: str, least: Danger = Danger.LIKELY) -> bool:
    """Judge by the words alone, with no railway and no speaker."""
    text = text[:_WEIGHED]
    return calls_alarm(text) or danger_in(text, example_terms(text)) >= least


def may_be_emergency(text: str) -> bool:
    """Sift out what can be neither an alarm nor a stop call nor the answer to one."""
    return bool(_STOPPING.search(text[:_WEIGHED])) or sounds_alarming(text, Danger.POSSIBLE)
