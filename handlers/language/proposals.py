"""A speed that is given without its unit: "köra 70", "duger för 75", "är 60 okej"."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Final

from handlers.language.items import Item, Kind
from handlers.language.slots import Slot, fits
from handlers.language.tokens import pattern
from handlers.language.vocabulary import Role
from knowledge.books.finding.words import word_lists

_PACE: Final = pattern(r"(?:.* )?(?:köra|kör|hålla|håller|gå|ligga|åka|rulla|fortsätta|ligg(?:a|er) på)(?: i)?")
# These only suggest it, so there must be something that has a speed.
_BEFORE: Final = pattern(
    r"(?:.* )?(?:i|för|är|väl|ju|det|med|på|göra|gör|klarar?|tål|går|fortfarande|alltså|bara|max|högst|verkligen|till"
    r"|typ|runt|kanske|hållit|höll|behålla|legat|gått|gick|körde|tillåter|medger|gäller|sth"
    r"|tidtabell\w* (?:säger|anger|visar|har))"
)
_AFTER: Final = pattern(
    r"(?:ok\w*|lugnt|som vanligt|rakt|igenom|genom|hela|va|eller|väl|för (?:fort|mycket)|går|är|funkar"
    r"|duger|borde|måste|ska|bra|fint|som gäller)\b"
)
_YES_OR_NO: Final = pattern(r"klarar|tål|går|gör|håller|medger|tillåter")
# What a figure may count, besides the words with a unit or a label.
_COUNTED: Final = pattern(r"(?:st|stycken|\w*(?:ar|er|or|na|a|e|vagn|lok|tåg|man|folk|släp))\b")
_SMALL: Final = pattern(
    r"(?:här|där|när|över|under|efter|eller|ner|nere|hela|före|inne|ute|uppe|utanför|alla|bara|vidare|gäller)\b"
)
_ASKS: Final = pattern(r"\b(?:(?:kan|får|ska|törs|går|är|funkar|räcker) (?:vi|jag|man|det)|väl|borde)\b")
_HAS_SPEED: Final = (Kind.PLACE, Kind.LINE, Kind.ENGINE, Kind.GROUP)
_WITH_SPEED: Final = (Slot.SPEED, Slot.DESCENT, Slot.ASCENT, Slot.KM)
_LINKING: Final = (Role.FROM, Role.TO, Role.VIA, Role.ENGINE, Role.LINK)
_LOWEST, _HIGHEST = 5, 130


def is_round_speed(value: Decimal, written: str, text: str) -> bool:
    """Return whether a bare figure can be a speed, in a sentence on speed. In "20 vagnar" it cannot."""
    counts = re.search(rf"\b{re.escape(written)} (?:st\b|\w*(?:vagnar|axlar|personer|resande|man)\b)", text)
    is_spot = re.search(rf"\b(?:vid|runt|kring|stolpe|passerat) {re.escape(written)}\b", text)
    return value % 5 == 0 and _LOWEST <= value <= _HIGHEST and not (counts or is_spot)


def asks_last(text: str, written: str) -> bool:
    """Return whether the last figure stands in the clause that asks, as 60 does in "det står 75, kan vi köra 60"."""
    return bool(_ASKS.search(next((x for x in reversed(re.split(r"[,.?!] ", text)) if written in x), "")))


def is_terse_proposal(items: Sequence[Item]) -> bool:
    """Return whether a round figure follows nothing but an engine or a stretch, as in "E Sf—Nka 60"."""
    told = [each for each in items if each.kind not in (Kind.DASH, Kind.PAUSE) and each.word.role not in _LINKING]
    kinds = [each.kind for each in told[:-1]]
    if not kinds or not set(kinds) <= {Kind.ENGINE, Kind.PLACE} or not told[-1].text.isdecimal():
        return False
    # "S 10" is a form, and "Storfors 60" may be about a train.
    is_enough = len(kinds) > 1 or (kinds == [Kind.ENGINE] and len(told[0].text) > 1)
    return is_enough and is_round_speed(Decimal(told[-1].text), told[-1].text, "")


def is_speed(items: Sequence[Item], first: int, last: int, value: Decimal) -> bool:
    """Return whether the number, which has no label or unit, is a speed. In "köra 12 vagnar" it is not."""
    if is_terse_proposal(items):
        return True
    before = " ".join(item.text for item in items[max(first - 2, 0) : first])
    after = " ".join(item.text for item in items[last + 1 : last + 3])
    following = items[last + 1] if after else None
    counts = following is not None and following.kind is Kind.WORD and not _SMALL.match(after)
    counts = counts and items[last + 1].text not in word_lists().manner
    counts = counts and (bool(_COUNTED.match(after)) or items[last + 1].word.role is Role.FOREIGN_UNIT)
    ends = not counts or bool(_AFTER.match(after))
    if ends and _PACE.fullmatch(before):
        return fits(Slot.SPEED, value)
    # A stated condition has been blanked, and a short follow-up leans on the question before it.
    has_speed = any(each.kind in _HAS_SPEED or each.word.label in _WITH_SPEED or "_" in each.text for each in items)
    has_speed = has_speed or any(Slot.DESCENT in each.word.unit for each in items) or before in ("och i", "men i")
    has_speed = has_speed or before.endswith("fortfarande") or after == "som gäller"
    has_other = any(a.kind is Kind.NUMBER and Slot.SPEED in b.word.unit[:1] for a, b in pairwise(items))
    is_asked = before.endswith(",") and (following is None or following.kind is Kind.PAUSE)
    is_asked = is_asked or (ends and bool(_YES_OR_NO.fullmatch(items[0].text)) and value % 5 == 0)
    is_cued = bool(_AFTER.match(after)) or is_asked or (ends and bool(_BEFORE.fullmatch(before)) and value % 5 == 0)
    return has_speed and not has_other and is_cued and _LOWEST <= value <= _HIGHEST
