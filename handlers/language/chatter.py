"""What is said around a question, and lowers no limit: a manner of speaking, or something mentioned in passing."""

import re
from functools import cache
from typing import Final

from handlers.language.tokens import pattern
from handlers.language.vocabulary import Role
from knowledge.books.finding.words import word_lists
from knowledge.books.search import fold

_CLOCK: Final = r"(?:halv |kvart (?:i|över) )?[0-9]{1,2}(?:[.:][0-9]{2})?"
# Their figures are no part of any look-up.
_IN_PASSING: Final = pattern(
    rf"(?:[0-9]+ min(?:uter)?|en (?:kvart|halvtimme|timme)) (?:sen[at]?|efter(?! [a-zåäö]{{4}})|försena\w+|back)\b"
    rf"|(?:klockan|kl\.?) (?:är )?{_CLOCK}\b|om (?:[0-9]+ min(?:uter)?|en (?:kvart|stund|halvtimme|timme))\b"
    r"|första (?:gången|turen|dagen|passet)\b|(?:inte|ej) (?:säker|ihåg|koll|riktigt)\b|eller (?:hur|inte|ej)\b"
    r"|(?:minns|vet|hittar|fattar|kommer) (?:jag )?inte(?: ihåg)?\b|utan (?:problem|vidare|risk|bekymmer)\b"
    r"|inga problem\b"
    r"|(?:ska|skall|tänker|behöver) (?:vi |jag )?(?:inte|ej) stanna\b|(?<=vi )stannar inte(?= (?:i|vid|där)\b)"
    r"|(?:inget|inte (?:något|nåt)|utan) (?:uppehåll|stopp)\b|ingen (?:aning|brådska|panik)\b"
    r"|fri fart\b|fyll\w+ (?:år|i)\b"
    r"|inte (?:vara |bli )?(?:några|något|nåt|nåra) problem\b|andra (?:ställen|sträckor|banor|linjer|dagar|gånger)\b"
    r"|(?:(?:behöver|måste) (?:vi |jag |man )?väl|(?:kan|får|borde) (?:vi|jag|man)) inte (?=köra|gå|hålla|ligga|sakta)"
)
_ASIDES: Final = pattern(
    r"^(?:(?:men|du|ursäkta|förlåt|okej|alltså|förresten),? )+|,? (?:egentligen|förresten|nu igen)\b|,? (?:då|nu)$"
)
_BEFORE_NAME: Final = pattern(r".*\b(?:det (?:här )?är|heter|enligt|hälsar|mvh) ")
_AFTER_NAME: Final = pattern(r" (?:här|säger|sa|påstår|menar|tror|tycker|undrar|hävdar|frågar|vill)\b")
# Without its dots, a shorter word may as well be another.
_SHORTEST_DOTLESS: Final = 6


@cache
def _roles() -> dict[str, Role]:
    lists = word_lists()
    dotted = dict.fromkeys(lists.passing, Role.PASSING) | dict.fromkeys(lists.manner, Role.FILLER)
    return {fold(each): role for each, role in dotted.items() if len(each) >= _SHORTEST_DOTLESS} | dotted


def role_of(word: str) -> Role | None:
    """Return the role of a word of everyday talk."""
    return _roles().get(word.lower())


def phrase_at(text: str, start: int) -> re.Match[str] | None:
    """Return a phrase such as "tio minuter sena", whose words would matter one by one."""
    return _IN_PASSING.match(text, start)


def without_asides(text: str) -> str:
    """Return the text without the words that may stand anywhere in a question: "egentligen", "förresten"."""
    return _ASIDES.sub("", text)


def is_a_person(text: str, start: int, end: int) -> bool:
    """Return whether a word stands as someone's name: "det är Nisse på loket", "Nisse säger"."""
    return text[start:end].istitle() and bool(_BEFORE_NAME.fullmatch(text, 0, start) or _AFTER_NAME.match(text, end))
