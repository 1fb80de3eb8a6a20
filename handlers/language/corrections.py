"""What a correction's words say: a new time, and the train, places and report that they name."""

import re
from dataclasses import dataclass
from typing import Final

from handlers.language.lexicon import Doubt, lexicon
from handlers.language.signatures import take_signature
from handlers.language.words import Words

_TIME: Final = re.compile(r"(?:kl(?:ockan)?[.:]? ?)?([01]?[0-9]|2[0-3])[:.]([0-5][0-9])", re.IGNORECASE)
# Without a word for the time beside them, four figures are a train.
_FOUR_FIGURES: Final = re.compile(r"([01][0-9]|2[0-3]) ?([0-5][0-9])")
_TIME_WORDS: Final = "tid, tiden, klockslag, klockslaget, tidpunkt, tidpunkten, kl, klockan"
_BEFORE_WRONG: Final = "inte, ej, istället för, i stället för, ist för, från, stod, står, skrev"
# What follows the wrong time in "20.25 ska vara 20.52".
_REPLACED: Final = re.compile(
    r" ?(?:[-=]+>|→|(?:är|var) fel\b|(?:ska|skall|skulle|borde|bör|till|blir|ändras|rättas)\b\D+\d)"
)
_REPORTS: Final = {
    "out": "ut, ute, avgång, avgången, avgångstid, avgångstiden, avg, avgick, gick",
    "in": "in, inne, ankomst, ankomsten, ankomsttid, ankomsttiden, ank, ankom, kom, inkom",
    "clear": "klart",
}
_FILLER: Final = f"""{_TIME_WORDS}, ska, skall, skulle, borde, bör, vara, va, varit, ha, stå, stått, är, var,
    blir, till, rätt, rätta, rättas, riktig, riktiga, korrekt, ny, nya, ändra, ändras, ändrad, fel, felaktig,
    felskrivet, skrev fel, skrivfel, jag, det, den, tåg, tåget, utan, egentligen, redan, först, i, på, från, mot,
    för, och, istället, i stället, tack, förlåt, sorry, menade, menar"""
_STRIKES: Final = "stryk, stryks, ska strykas, utgår, gäller inte, gäller ej, återkallas, tas tillbaka, ångras"
_STRIKE_FILLER: Final = "rättelsen, rättelse, den, var fel, är fel, och"
# A question mark or an emoji may unsay the words.
_ODD_SIGN: Final = re.compile(r"[^\w\s.,:;!()/=>→–—-]")
# A longer text is more than a time.
_MOST_TOKENS: Final = 60


@dataclass(frozen=True)
class Amendment:
    # As HH:MM: the time that is said to be right, and the one that is said to be wrong.
    time: str = ""
    wrong_time: str = ""
    trains: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    # The kinds of entry that its words name.
    reports: tuple[str, ...] = ()
    # It says only that the entry is to be disregarded.
    strikes: bool = False
    # Every word is accounted for.
    is_exact: bool = False


def _times(words: Words) -> tuple[list[str], list[str]]:
    """Take the times. Return those that are said to be right, and those that are said to be wrong."""
    right: list[str] = []
    wrong: list[str] = []
    is_about_time = False
    for index in words.left():
        is_about_time |= bool(words.peek(_TIME_WORDS, index))
        hit = words.peek(_BEFORE_WRONG, index)
        at = hit.last + 1 if hit else index
        if time := words.match_at(_TIME, at) or (words.match_at(_FOUR_FIGURES, at) if is_about_time else None):
            words.use(index, at)
            (wrong if hit or _REPLACED.match(words.text, time.end()) else right).append(f"{int(time[1]):02}:{time[2]}")
    return right, wrong


def _places(words: Words) -> list[str]:
    found, names = [], words.scene.railway.derived(lexicon).places
    for index in words.left():
        match = names.at(words.tokens, index)
        if match and match.doubt is Doubt.NONE and len(match.names) == 1:
            words.use(index, index + match.length - 1)
            found.append(match.names[0])
    return found


def amendment(words: Words) -> Amendment:
    """Read the words that are left, without taking them: they all go into the register as they are."""
    own = Words(words.text, words.tokens, words.cue, words.scene)
    own.use(0, max(words.taken))
    if len(words.tokens) > _MOST_TOKENS:
        return Amendment()
    if own.take(_STRIKES):
        own.take_all(f"{_STRIKES}, {_STRIKE_FILLER}")
        return Amendment(strikes=not own.has_left)
    right, wrong = _times(own)
    reports = [kind for kind, listing in _REPORTS.items() if own.take(listing)]
    trains = list(iter(own.train, ""))
    own.take_all(", ".join([_FILLER, *_REPORTS.values()]))
    places = _places(own)
    take_signature(own, max(own.taken), ())
    is_exact = len(right) == 1 and len(wrong) < 2 and not own.has_left and not _ODD_SIGN.search(words.text)
    return Amendment(
        time=right[0] if len(right) == 1 else "",
        wrong_time="".join(wrong[:1]),
        trains=tuple(trains),
        places=tuple(places),
        reports=tuple(reports),
        is_exact=is_exact,
    )
