"""A message cut into words, numbers and marks."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from typing import Final

from knowledge.books.models.cells import DASHES
from knowledge.books.search import fold


class Shape(Enum):
    WORD = auto()
    NUMBER = auto()
    KM_POST = auto()
    DASH = auto()
    PAUSE = auto()
    SIGN = auto()


@dataclass(frozen=True)
class Token:
    shape: Shape
    text: str
    start: int
    end: int
    # Lower case, without dots.
    key: str


_DASH: Final = f"[{DASHES}]"
_TOKEN: Final = re.compile(
    rf"""(?P<KM_POST>(?:(?<![^\s(=:]){_DASH})?[0-9]{{1,4}}\ ?\+\ ?[0-9]{{3}}(?![0-9]))
    |(?P<SIGN>(?<![^0-9])\ ?[:/]\ ?1000(?![0-9])|0/00|o/oo|[‰%§*×+^<$€])
    |(?P<NUMBER>(?:(?:(?<![^\s(=:])|(?<=bromstal)){_DASH})?(?:[0-9]+|(?<![^\s])(?=[.,][0-9]))(?:[.,][0-9]+)*)
    |(?P<DASH>{_DASH}+>?|=?>+|[→➡⟶])
    |(?P<WORD>[^\W0-9_]+)
    |(?P<PAUSE>[,;?!\n]|\.(?=\s+[A-ZÅÄÖ][a-zåäö]{{2}}))""",
    re.VERBOSE,
)
_LOOKALIKES: Final = str.maketrans("æøÆØ", "äöÄÖ")


def tidy(text: str) -> str:
    """NFC, with plain spaces and without control characters, which could disguise an order's text."""
    text = re.sub(r"[^\S\n]+", " ", unicodedata.normalize("NFC", text.replace("\r\n", "\n")))
    if text.isprintable():
        return text.strip()
    return "".join(c for c in text if c in "\n\u200d" or unicodedata.category(c) not in ("Cc", "Cf", "Cs")).strip()


def tokenize(text: str) -> list[Token]:
    return list(_tokens(text))


@lru_cache(maxsize=2)
def _tokens(text: str) -> tuple[Token, ...]:
    """Each reader of a message starts from these."""
    tokens = []
    for match in _TOKEN.finditer(text):
        shape, written = Shape[str(match.lastgroup)], match[0]
        key = "-" if shape is Shape.DASH else fold(written.translate(_LOOKALIKES)).replace(" ", "")
        tokens.append(Token(shape, written, match.start(), match.end(), key))
    return tuple(tokens)


@lru_cache(maxsize=256)
def keys(phrase: str) -> tuple[str, ...]:
    # Most of the vocabulary is single words.
    if phrase.isalpha():
        return (fold(phrase.translate(_LOOKALIKES)),)
    return tuple(token.key for token in tokenize(phrase))


def pattern(expression: str) -> re.Pattern[str]:
    """Matches in any case, and å, ä and ö also without their dots."""
    dotless = re.sub("[åäö]", lambda letter: f"[{letter[0]}{'o' if letter[0] == 'ö' else 'a'}]", expression)
    return re.compile(dotless, re.IGNORECASE | re.DOTALL)


# A released name.
lazy_pattern: Final = pattern

COURTESY: Final = """hej, hejsan, hej hej, hallå, tjena, tjenare, tja, god morgon, godmorgon, god dag, goddag,
    god kväll, godkväll, snälla, tack, tackar, tack så mycket, tack på förhand"""
_COURTEOUS: Final = "|".join(sorted(map(str.strip, COURTESY.split(",")), key=len, reverse=True))
_OPENING: Final = pattern(rf"^(?:(?:{_COURTEOUS})(?![\w-])[\s,.!]*)*/?")
_CLOSING: Final = pattern(rf"(?:[\s,](?:{_COURTEOUS}))?[\s?!.]*$")


def without_closing(text: str) -> str:
    text = text.rstrip(" ?!.")
    return (text[:-40] + _CLOSING.sub("", text[-40:], count=1)).strip()


@lru_cache(maxsize=16)
def bare(text: str) -> str:
    """Without greeting, leading slash, thanks and closing marks."""
    return without_closing(_OPENING.sub("", text, count=1))
