"""The one-word answers to what the bot has asked."""

import re
from enum import StrEnum
from typing import Final

from handlers.language.phrases import listed
from handlers.language.tokens import bare, tokenize


class Short(StrEnum):
    YES = "ja"
    NO = "nej"
    BACK = "tillbaka"
    SKIP = "hoppa över"
    CANCEL = "avbryt"
    RESUME = "fortsätt"


_SPELLINGS: Final = {
    Short.YES: "ja, japp, jajamän, bekräfta, utfärda, ja utfärda, ja skicka",
    Short.NO: "nej",
    Short.BACK: "tillbaka, tillbaks, backa, bakåt",
    Short.SKIP: "hoppa över, hoppa, hoppaöver, skippa",
    Short.CANCEL: "avbryt, avbryta",
    Short.RESUME: "fortsätt",
}
_SIGNED: Final = re.compile(r"(?<=\w),? /[A-ZÅÄÖ]{2,3}$")


def short_answer(text: str) -> Short | None:
    """The word alone, perhaps with thanks or initials. "ja?" asks, and answers nothing."""
    word = _SIGNED.sub("", bare(text)).replace(",", "") if len(text) < 40 else ""
    if not re.fullmatch(r"[\w ]+[ 👍]*", word):
        return None
    tokens = tokenize(word)
    for short, spellings in _SPELLINGS.items():
        hit = listed(spellings).at(tokens, 0)
        if hit and hit.last == len(tokens) - 1:
            return None if short is Short.YES and "?" in text else short
    return None


def may_be_initials(text: str) -> bool:
    """J.A. signs "JA" or "/JA"."""
    return bare(text) == "JA"
