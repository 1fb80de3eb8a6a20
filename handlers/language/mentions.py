"""The places that a warning names besides its first. Each is to be blocked, wherever in the message it stands."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Final

from handlers.language.lexicon import lexicon
from handlers.language.places import is_plainly_place
from handlers.language.spots import km_post
from handlers.language.tokens import Shape
from handlers.language.words import Words

_NUMBER: Final = r"([0-9]{1,4})(?:[.,]([0-9]{1,3})| ?\+ ?([0-9]{3}))?"
_KM: Final = rf"(?:kmp?|kilometer)\.? ?{_NUMBER}"
_KM_RANGES: Final = (
    re.compile(rf"(?:från )?{_KM} ?(?:[-–—]|till) ?(?:km ?)?{_NUMBER}", re.IGNORECASE),
    re.compile(rf"mellan {_KM} och (?:km ?)?{_NUMBER}", re.IGNORECASE),
)
# The 20 and the 30 of "km 3, 20 och 30".
_NEXT_KM: Final = (
    re.compile(rf"(?:och|o|samt) {_NUMBER}(?![0-9:])"),
    re.compile(rf"{_NUMBER}(?=(?:,| och| o| samt) [0-9])"),
)
_JOINING: Final = "och, o, samt, även, också, plus"
_LEADING: Final = "i, vid, på, mellan, från, sträckan, linjen"


class Tie(StrEnum):
    """How the words tie a warning to a single place."""

    NEAR = auto()
    # "i Dala": the station itself.
    IN = auto()
    # "till Fors": all the way there.
    AS_FAR_AS = auto()
    # "mot Fors", "från Fors": a direction.
    TOWARDS = auto()


@dataclass(frozen=True)
class Spot:
    """A stretch, a place, a km post or a range of them, or a name that stands for a place and is in no book."""

    places: tuple[str, ...] = ()
    km: str = ""
    to_km: str = ""
    tie: Tie = Tie.NEAR
    unknown: str = ""


_TIES: Final = {"i": Tie.IN, "på": Tie.IN, "till": Tie.AS_FAR_AS, "mot": Tie.TOWARDS, "från": Tie.TOWARDS}


def _decimal(whole: str, tenths: str | None, metres: str | None) -> str:
    return f"{whole}.{tenths or metres or 0}"


def _first_at(words: Words, patterns: Iterable[re.Pattern[str]], index: int) -> re.Match[str] | None:
    return next(filter(None, (words.match_at(each, index) for each in patterns)), None)


def _km_at(words: Words, index: int, *, after_km: bool) -> Spot | None:
    if found := _first_at(words, _KM_RANGES, index):
        return Spot(km=_decimal(*found.groups()[:3]), to_km=_decimal(*found.groups()[3:]))
    # "km 12 och 14", but not "km 12 och 14 vagnar".
    unit = None if words.tokens[index].shape is Shape.NUMBER else words.meaning(index + 2)
    if after_km and not (unit and unit.unit) and (found := _first_at(words, _NEXT_KM, index)):
        return Spot(km=_decimal(*found.groups()))
    return Spot(km=km) if (km := km_post(words, index)) else None


def _names_at(words: Words, index: int, *, is_called_for: bool) -> tuple[str, ...]:
    """The places that a word may be. Where the wording calls for one, a slip of the thumb counts too."""
    if index not in words.left(index):
        return ()
    book, token = words.scene.railway, words.tokens[index]
    names = book.derived(lexicon).places
    match = names.at(words.tokens, index) if is_called_for or is_plainly_place(words, index, book) else None
    if match is None and is_called_for and token.shape is Shape.WORD and not words.meaning(index):
        slips = (names.slipped(words.tokens[index : index + length]) for length in (1, 2))
        match = next((slip[0] for slip in slips if slip), None)
    if match is None:
        return ()
    words.use(index, index + match.length - 1)
    return match.names


def _is_dash(words: Words, index: int) -> bool:
    return 0 <= index < len(words.tokens) and words.tokens[index].shape is Shape.DASH


def _places_at(words: Words, index: int) -> list[Spot]:
    """One spot for each place that the words may mean."""
    token, lead = words.tokens[index], words.tokens[index - 1].text.lower() if index else ""
    is_name = token.text[0].isupper()
    is_dashed = _is_dash(words, index + 1) or _is_dash(words, index - 1)
    before = set(words.taken)
    starts = _names_at(words, index, is_called_for=is_name and (is_dashed or lead in ("i", "vid", "mellan", "till")))
    if not starts:
        beside = [each for each in (index - 2, index + 2) if _is_dash(words, (each + index) // 2)]
        names = words.scene.railway.derived(lexicon).places
        is_end = any(0 <= each < len(words.tokens) and names.at(words.tokens, each) for each in beside)
        return [Spot(unknown=token.text)] if is_name and is_end and not words.meaning(index) else []
    after = max(words.taken - before) + 1
    link = _is_dash(words, after) or words.peek("och" if lead == "mellan" else "till", after)
    if ends := _names_at(words, after + 1, is_called_for=True) if link else ():
        words.use(after, after)
        return [Spot((start, end)) for start in starts for end in ends if start != end]
    if words.text[words.tokens[after - 1].end :][:1] == "/" and (ends := _names_at(words, after, is_called_for=True)):
        return [Spot((start, end)) for start in starts for end in ends if start != end]
    if _is_dash(words, after) and (end := "".join(each.text for each in words.tokens[after + 1 :][:1])).istitle():
        words.use(after + 1, after + 1)
        return [Spot(unknown=end), *(Spot((start,)) for start in starts)]
    tie = Tie.AS_FAR_AS if _is_dash(words, index - 1) and index - 2 in before else _TIES.get(lead, Tie.NEAR)
    is_distance = lead == "från" and index > 1 and words.tokens[index - 2].key in ("km", "kilometer", "m", "meter")
    return [Spot((start,), tie=Tie.NEAR if is_distance else tie) for start in starts]


def spots_among(words: Words) -> dict[Spot, set[int]]:
    """Find every place among the words left, each with its tokens. Nothing is taken."""
    scan = Words.like(words)
    found: dict[Spot, set[int]] = {}
    for index in words.left():
        before = set(scan.taken)
        last = index - (2 if index > 1 and words.tokens[index - 1].shape is Shape.PAUSE else 1)
        after_km = any(spot.km and last in tokens for spot, tokens in found.items())
        if index not in before:
            spots = [km] if (km := _km_at(scan, index, after_km=after_km)) else _places_at(scan, index)
            found |= dict.fromkeys(spots, scan.taken - before)
    return found


def further_spots(words: Words) -> tuple[Spot, ...]:
    """Return every place among the words left. Names that go on with a list are taken; all else stays text."""
    found = spots_among(words)
    for spot, tokens in found.items():
        if spot.places and (first := min(tokens)) > words.cue.last:
            last_taken = max(each for each in words.taken | {0} if each <= first)
            between = [each for each in words.left(last_taken) if each < first]
            if all(words.peek(f"{_JOINING}, {_LEADING}", each) for each in between):
                words.taken |= {*between, *tokens}
    return tuple(found)
