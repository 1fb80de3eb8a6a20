"""A sentence that says that a wagon's brake does not work, and of which wagon."""

import re
from typing import Final

from handlers.language.tokens import pattern
from knowledge.books.search import fold

_BRAKE: Final = pattern(r"broms(?!tal|grupp|prov|sko|tabell|klots|släde|viktsskylt)|\bkran(?:en)?\b")
_OUT: Final = pattern(
    r"obromsa[dt]|(?:utan|ingen|inga|saknar) (?:\w+ )?(?:tryckluft\w*)?broms(?:ar|en|verkan)?\b"
    r"|broms(?:ar|ade|en|arna) (?:inte|ej)\b"
    r"|avstäng[dt]|stäng\w* av|urkoppla[dt]|koppl\w+ ur|ur (?:funktion|bruk|drift)|trasig|sönder|\bpaj|defekt|kaputt"
    r"|obrukbar|bromsfel|\bfel på|(?:funkar|fungerar|tar|verkar|nyper|går) (?:inte|ej)\b|inte (?:funkar|fungerar|tar)\b"
    r"|(?:slutat|lagt) (?:av|funka|fungera)|broms\w* (?:\w+ ){0,4}(?:död|overksam|saknas|borta)\b"
)
_SUSPECT: Final = pattern(
    r"tjuvbroms|läck|kärv|krångl|strul|dålig|svag|ligger (?:på|an)|lossar inte|ryker|konstig|\bseg"
)
_SOUND: Final = pattern(
    r"(?:inte|ej) (?:längre |alls )?(?:trasig|sönder|avstängd|urkopplad|defekt|obromsad|paj|ur )|ing(?:et|a) fel"
    r"|\blaga[dt]\b|\bigen\b|\bhel\b|fungerar|funkar|\bok(?:ej)?\b|inkopplad"
)
_ORDINALS: Final = ("första", "andra", "tredje", "fjärde", "femte", "sjätte", "sjunde", "åttonde", "nionde", "tionde")
_POSITIONS: Final = {
    **{fold(word): str(number) for number, word in enumerate(_ORDINALS, start=1)},
    **{"framsta": "1", "bakersta": "sista", "sista": "sista"},
}
_VEHICLE: Final = r"(?:\w*vagn|fordon)(?:ens?|ets?|ar|arnas?)?"
_NUMBERED: Final = pattern(
    rf"\b(?:{_VEHICLE}|nr|nummer|broms(?:en|arna)? (?:på|i))(?: nr| nummer)? "
    r"([0-9]+(?:(?: ?[,–-] ?| och )[0-9]+)*)(?![0-9]| ?(?:t\b|ton|axl|km|st\b|vagn))"
)
_COUNTED_OFF: Final = pattern(
    rf"\b(?:(de [0-9]+ (?:sista|första))|(?<!nast )({'|'.join(_POSITIONS)})"
    rf"|([0-9]+):[ae]) {_VEHICLE}"
)
_HEDGE: Final = pattern(
    r"^(?:är|var|har|kan|får|ska|måste|hur|vad)\b|^[^,.]*\?|\b(?:om|ifall|kanske|eventuellt|i ?morgon|imorn|i ?går"
    r"|förra|nästa|senare|men|utom|förutom|eller)\b"
)
_CALCULATION: Final = pattern(r"[0-9] ?(?:t\b|ton|\w*axl)|tågko|bromstal [0-9]|bromskraft [0-9]")
_GENERAL: Final = pattern(r"^(?:får|måste|ska|kan|när|var)\b|\b(?:hur|vad|vem|vilke[nt]|vilka|om)\b")
_ALL: Final = pattern(r"\b(?:alla|samtliga)\b")
_WAGON: Final = pattern(rf"\b{_VEHICLE}\b")


def says_brake_is_out(text: str) -> bool:
    return bool(_BRAKE.search(text) and _OUT.search(text)) and not _SOUND.search(_OUT.sub(_kept_if_denied, text))


def _kept_if_denied(fault: re.Match[str]) -> str:
    """Return "" for a fault, so that the "fungerar" of "fungerar inte" is not taken for good news."""
    return "" if re.search(r"\b(?:inte|ej)\b", fault[0], re.IGNORECASE) else fault[0]


def tells_of_brake(text: str) -> bool:
    """Return whether it tells how a brake is, good or bad."""
    return bool(_BRAKE.search(text)) and any(each.search(text) for each in (_OUT, _SUSPECT, _SOUND))


def tells_of_wagon_brake(text: str) -> bool:
    return tells_of_brake(text) and bool(_WAGON.search(text) or _NUMBERED.search(text))


def wagons_named(text: str) -> str:
    """Return the wagons as `stäng av broms` takes them, or "" if it names none."""
    named = _NUMBERED.findall(text)
    for several, word, digits in _COUNTED_OFF.findall(fold(text)):
        named.append(several.replace("forsta", "första") or digits or _POSITIONS[word])
    return ", ".join(named)


def is_hedged(text: str) -> bool:
    """Return whether it is asked, supposed or still to come."""
    return bool(_HEDGE.search(text))


def is_about_own_wagon(text: str) -> bool:
    """Return whether it tells of a wagon at hand, and is no general question or calculation."""
    if not tells_of_wagon_brake(text) or _CALCULATION.search(text):
        return False
    return bool(wagons_named(text)) or not (_GENERAL.search(text) or _ALL.search(text))
