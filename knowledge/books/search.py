"""Spelling and inflection, evened out alike for the search index and for what is searched for.

Stemmers give växel, växeln and växlar three stems, so the index is by trigram and a word is searched for
by its stem as a part of any word. That finds compounds too.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Final

_OLD_SPELLINGS: Final = (
    (r"\bhv", "v"),
    (r"fv", "v"),
    (r"\baf\b", "av"),
    (r"\baf(?=[bdgkls])", "av"),
    (r"qv", "kv"),
    (r"w", "v"),
    (r"\bgiv(a|es|as|er)\b", "ges"),
    (r"\bskol?la\b|\bskall\b", "ska"),
    (r"\bicke\b|\bej\b", "inte"),
    (r"\bvex", "vax"),
    (r"\bjern", "jarn"),
    (r"tag(a|as|es)\b", "tas"),
)
# A fleeting e, as in växel and växlar or vatten and vattnet.
_FLEETING: Final = re.compile(r"(?<=\w\w[bcdfgkmnprstvx])e([lnr])")
_ENDING: Final = re.compile(
    r"(ningarnas?|ningar|ningens?|nings?|andet?|arnas?|ernas?|ornas?|ades?|ats?|ens?|ets?|[aeo]rs?|[ae]s|ad|n|a|e|s)$"
)
_STOP: Final = frozenset(
    [
        "och",
        "att",
        "det",
        "den",
        "som",
        "for",
        "med",
        "vid",
        "till",
        "fran",
        "ska",
        "far",
        "kan",
        "man",
        "hur",
        "vad",
        "nar",
        "var",
        "inte",
        "ett",
        "har",
        "gor",
        "galler",
        "efter",
        "om",
        "pa",
        "av",
        "en",
        "ar",
        "jag",
        "vi",
        "regler",
        "regel",
        "bestammelser",
    ]
)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower case without dots or accents."""
    return "".join(c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c))


def heading_key(heading: str) -> str:
    """Without case, dots, spaces and marks."""
    return re.sub(r"[\W_]+", "", fold(heading))


def _modern(text: str) -> str:
    text = fold(text)
    for old, new in _OLD_SPELLINGS:
        text = re.sub(old, new, text)
    return text


def indexed(text: str) -> str:
    """Each word as it stands, and again without fleeting vowels where it has any."""
    words = re.findall(r"\w+", _modern(text))
    return " ".join(["", *words, *(short for word in words if (short := _FLEETING.sub(r"\1", word)) != word), ""])


def stems(query: str) -> list[list[str]]:
    """For each word that matters, the forms to look for."""
    found = []
    for word in dict.fromkeys(re.findall(r"[^\W_]{2,}", _modern(query))):
        if word in _STOP:
            continue
        stem = _ENDING.sub("", word)
        stem = stem if len(stem) >= 4 or (len(stem) == 3 and len(word) <= 6) else word
        # A short stem hides in too many words, so it must begin one. A trigram needs three characters.
        forms = {form if len(form) > 4 else f" {form}" for form in (stem, _FLEETING.sub(r"\1", stem))}
        found.append(sorted({word, *forms}) if len(word) > 2 else [f" {word} "])
    return found
