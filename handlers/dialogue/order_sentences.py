"""A message read as the description of an order: which effect it asks for."""

import re
from typing import Final

from handlers.language.examples.learning import learnt
from handlers.language.examples.terms import NUMBER, PLACE, terms_of
from handlers.language.tokens import bare, pattern
from handlers.language.unreal import is_unreal
from handlers.language.words import Scene
from knowledge.core.effects import Block, CancelledTrain, Effect, ExtraTrain, Meet, MovedMeet, SpeedLimit

_KMH: Final = r"(?<!km )(?<![\w.,:+])[1-9]?[05]\b(?![.,:+][0-9]| m\b| meter| min| \w+(?:er|are|nar)\b)|[0-9] ?km[/h]"
_HOUR: Final = r"[0-9][:.][0-9]{2}|\bkl(?:ockan|\.)? ?[0-9]|\btill [0-9]+$"
_SLOW: Final = r"order|nedsätt|(?<!in)(?<!ut)(?<!över)fart|hastighet|sth|max|högst"
_MEET: Final = r"möt[aest]"
# By label: the effect, and what any description of it has. The learner alone takes too much for an order.
_EFFECTS: Final[dict[str, tuple[type[Effect], re.Pattern[str]]]] = {
    "speed": (
        SpeedLimit,
        pattern(rf"{_SLOW}|[0-9].*(?:{_KMH})|(?:{_KMH}).*[0-9]"),
    ),
    "moved": (MovedMeet, pattern(_MEET)),
    "meet": (Meet, pattern(f"{_MEET}|kvar|vänta in|invänta|håll")),
    "cancelled": (
        CancelledTrain,
        pattern(r"ställ|stryk|slopa|skippa|avboka|utgår|dra\w* in|inte.*(?:dag\b|morgon)|inget"),
    ),
    "extra": (ExtraTrain, pattern("extra")),
    "block": (
        Block,
        pattern(rf"order|disp|^(?=.*(?:spärr|stäng|inga tåg|trafik|ban|spår|arbet)).*(?:arbet|byte|{_HOUR})"),
    ),
}
_LEAST_SCORE: Final = 0.35
# "Kan du skriva en order" asks for one, and any other question does not.
_POLITE: Final = pattern(r"(?:kan|skulle) (?:du|ni|vi)\b|var (?:god|snäll|vänlig)")
_ASKS_LATER: Final = pattern(r"\b(?:hur (?:fort|mycket|många|långt)|vilke[nt]|vad (?:blir|är|gäller))\b")
_ASKS: Final = pattern(
    r"(?:regel|sök|hur|vad|vem|när|var|vart|varför|vilke[nt]|vilka|är|har|får|måste|ska|går|finns|gäller|kan)\b"
)
_DENIED: Final = pattern(
    r"^(?!.*order).*\b(?:avgick|avgått|ankom)|\b(?:återkall|häv|ersätt|kvitt|uppfatt)|"
    r"^[^\W\d]+ (?:inte|ej)\b|\b(?:behöv\w+|slipper) (?:inte|ej|ingen)\b"
    r"|\b(?:inte|ej|ingen|inget) (?:\S+ ){0,2}?(?:order|nedsätt|inställ|ställ|flytt|spärr|stäng|extra)"
)
# With none of these, someone without a post is asking the books.
_VERBS: Final = r"\b(?:skriv|ge|utfärda|ställ\w*|flytta|spärra|stäng|sätt|sänk|lägg)\b"
_HAS_BEEN: Final = pattern(r"\b(?:körde|gav|fick|hade|höll|skrev|utfärdade|gällde)\b")
_ORDERS_NOW: Final = pattern(rf"{_VERBS}|\b(?:får|ska|måste|behöver|nu)\b")
_ORDERING: Final = pattern(f"order|{_VERBS}")
_INTENDED: Final = pattern(
    r"\b(?:tänk\w+|planera\w+|senare|snart|nästa|kommer att"
    r"|(?:ska|får|blir) (?:vi|jag|det)|(?:vi|jag) ska)\b"
)
_ORDER: Final = pattern(r"order|disposition|nedsättning")
_ORDERS_ONE: Final = pattern(rf"^order|\b(?:en|ny) order|{_VERBS}")
_TRAIN: Final = pattern(rf"order|{_VERBS}|\btåg|(?<!\w)[0-9]+\b.*(?<!\w)[0-9]|[0-9]{{3}}")
_SPEED: Final = pattern(_KMH)
_UNTIL: Final = pattern(r"arbete.*[0-9][:.][0-9]{2}|[0-9][:.][0-9]{2}.*arbete")
# Hours on a later day, and not from now until then.
_LATER_DAY: Final = pattern(r"^(?:spärra|stäng|boka)\b(?!.*\b(?:nu|tills? i ?morgon)\b).*\bi ?morgon\b.*[0-9][-–][0-9]")


def is_meant_now(text: str) -> bool:
    """Return whether the order is asked for, and not supposed, recalled or heard of. It may be for a later day."""
    if _ORDERING.match(bare(text)) or _POLITE.match(bare(text)):
        return True
    if _HAS_BEEN.search(text) and not _ORDERS_NOW.search(text):
        return False
    return not is_unreal(text, may_be_later=True) and not (is_unreal(text) and _INTENDED.search(text))


def is_plainly_order(text: str, effect: type[Effect]) -> bool:
    """Return whether it asks for an order, although its words may also report a hinder."""
    return bool(
        _ORDER.search(text)
        or (effect is SpeedLimit and _SPEED.search(text))
        or (effect is Block and (_UNTIL.search(text) or _LATER_DAY.search(text)))
    )


def effect_described(text: str, scene: Scene, *, has_post: bool) -> type[Effect] | None:
    """Return the effect of the order that the text describes, if it describes one."""
    is_asked = ("?" in text or _ASKS.match(bare(text)) or _ASKS_LATER.search(text)) and not _POLITE.match(bare(text))
    if scene.own_train or is_asked or _DENIED.search(bare(text)) or not (has_post or _ORDERING.search(text)):
        return None
    if not (possible := [label for label, (_, sign) in _EFFECTS.items() if sign.search(text)]):
        return None
    terms = terms_of(text, scene)
    scores = learnt("orders").scores(terms, [*possible, "other"])
    label = next(each for each in scores if each != "other")
    # A train, a round figure and a stretch are little else.
    is_whole = label == "speed" and terms.count(NUMBER) > 1 and terms.count(PLACE) > 1 and _SPEED.search(text)
    least = _LEAST_SCORE / 3 if is_whole else _LEAST_SCORE
    # With no train and no place, a speed is more likely a question on it.
    opening = scene.vocabulary.words.get(terms[:1])
    is_placed = PLACE in terms and not (opening and opening.subject and label == "speed" and not _ORDER.search(text))
    is_named = is_placed or (NUMBER in terms and (label != "speed" or _TRAIN.search(text)))
    is_specific = is_named or (has_post and _ORDERS_ONE.search(text) and len(terms) > 2)
    return _EFFECTS[label][0] if scores[label] >= least and is_specific else None
