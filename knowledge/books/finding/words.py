"""Swedish words reduced to what their forms share, and the word lists beside this file."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Final

LISTS: Final = tuple(
    Path(__file__).with_name(f"{name}.txt") for name in ("small_words", "modern_words", "chatter", "lowering")
)

_REWRITTEN: Final = tuple(
    (re.compile(old), new)
    for old, new in (
        (r"km ?/ ?(?:h|tim|t)\b|\b(?:km|kilometer) i timmen", " kmh "),
        (r"(?<=[0-9]) (?=[0-9]{3}\b)", ""),
        (r"(?<=[0-9]) ?m\b", " meter"),
        (r"\b([sky]) (?=[0-9]{1,2}\b)", r"\1"),
        (r"\b([abcgmptu])-(?=[a-zåäö]{3})", r"\1_"),
        (r"‰", " promille "),
        (r"(?<=\w):(?:[ae][nt]|[ae]r|arna|[nst])\b", ""),
        (r"\bmax(?=last|längd|höjd|antal|tid|avstånd|bredd)", "max "),
        (r"\bhv", "v"),
        (r"(?<=[aeiouåäölr])fv", "v"),
        (r"\baf(?=[bdgkls])", "av"),
        (r"qv", "kv"),
        (r"é", "e"),
    )
)
_GENITIVE: Final = re.compile(r"(?<=..[^s])s$")
_INFLECTION: Final = re.compile(r"(?<=...)(?:[aeo]rna|ade|[aeo]rn|[aeo]r|[ae][nt]|ad|(?<=el|ro|ko)n|[ae])$")
# What is left of the ending in hastigheten, semaforen, bromsen, hindret and bommar.
_REMAINDER: Final = re.compile(r"(?<=...)(?:et|(?<=....)(?:[aeo]r|a[nt])|(?<=[dtkp])[rn]|(?<=(.))\1|s)$")
_FLEETING: Final = re.compile(r"(?<=.[bdgkmnpstvx])el$")
_DERIVATION: Final = re.compile(r"(?<=...)(?:n?ing|[ae]nd|ar|el|bar|lig|(?<=[sglkpmnr])(?<!hin)[td])$")
_DOTLESS: Final = str.maketrans("åäö", "aao")
_SHORTEST_PART: Final = 3
_LONGEST_WORD: Final = 40


def words_of(text: str) -> list[str]:
    text = text.lower()
    for old, new in _REWRITTEN:
        text = old.sub(new, text)
    return re.findall(rf"\w{{1,{_LONGEST_WORD}}}", text)


def _trimmed(word: str) -> str:
    return _FLEETING.sub("l", _REMAINDER.sub("", word, count=1))


@lru_cache(maxsize=4096)
def stem(word: str) -> str:
    """The same for växel, växeln and växlarna. The dots stay, or låsa would be läsa."""
    return word if word.isdigit() else _trimmed(_INFLECTION.sub("", _GENITIVE.sub("", word), count=1))


def root(word_stem: str) -> str:
    """The same for the stems of backa and backning, or låsa and låst."""
    shorter = _DERIVATION.sub("", word_stem, count=1)
    return word_stem if shorter == word_stem else _trimmed(shorter)


def cuts(word: str) -> Iterator[tuple[str, str]]:
    """Each way to read it as a compound of two words."""
    if "_" in word:
        yield word[:2], word[2:]
        return
    for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
        yield word[:cut], word[cut:]


@dataclass(frozen=True)
class WordLists:
    # Words that say nothing of the subject.
    empty: frozenset[str]
    # The stems of words that say little: no rule is the worse for lacking one.
    light: frozenset[str]
    # For a stem, or the stems of a phrase with spaces between, the stems that mean the same, and those that are close.
    same: Mapping[str, tuple[str, ...]]
    close: Mapping[str, tuple[str, ...]]
    # Talk that lowers no limit: a manner of speaking, and things that are mentioned in passing.
    manner: frozenset[str] = frozenset()
    passing: frozenset[str] = frozenset()

    def knows(self, word_stem: str) -> bool:
        return word_stem in self.same or word_stem in self.light


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text("utf-8").splitlines() if line and not line.startswith("#")]


def _stems(listing: str) -> list[str]:
    return [" ".join(map(stem, words_of(phrase))) for phrase in listing.split(",") if phrase.strip()]


@cache
def _lowering() -> re.Pattern[str]:
    return re.compile("|".join(" ".join(_lines(LISTS[3])).translate(_DOTLESS).split()))


def may_lower(word: str) -> bool:
    """Return whether a word in lower case has a part that tells of weather, damage, a load or special working."""
    return bool(_lowering().search(word.translate(_DOTLESS)))


def _forms(word: str) -> list[str]:
    if len(word) <= _SHORTEST_PART:
        return [word]
    if word.endswith("a"):
        return [word + ending for ending in ("", "r", "de", "t", "n")] + [word[:-1] + each for each in ("or", "orna")]
    if word.endswith("e"):
        return [word + ending for ending in ("", "n", "t", "r", "na", "ns", "s")] + [word[:-1] + "na"]
    return [word + ending for ending in ("", "en", "et", "ar", "er", "na", "s", "arna", "erna", "ens")]


def _with_endings(listing: str) -> frozenset[str]:
    """Return the words and their longer forms. A stem would be too wide: "gasa" is harmless, and "gas" is not."""
    return frozenset(form for word in listing.split() for form in _forms(word))


@cache
def word_lists() -> WordLists:
    empty, _, light = " ".join(_lines(LISTS[0])).partition("---")
    same: dict[str, tuple[str, ...]] = {}
    close: dict[str, tuple[str, ...]] = {}
    for line in _lines(LISTS[1]):
        equals, _, related = map(_stems, line.partition(">"))
        for each in equals:
            same[each] = (*same.get(each, ()), *(other for other in equals if other != each and " " not in other))
            close[each] = (*close.get(each, ()), *related)
    manner, _, passing = " ".join(_lines(LISTS[2])).partition("---")
    light_stems = frozenset(map(stem, light.split()))
    return WordLists(frozenset(empty.split()), light_stems, same, close, _with_endings(manner), _with_endings(passing))


def is_small(word: str) -> bool:
    return word in word_lists().empty or stem(word) in word_lists().light


def telling(text: str) -> list[str]:
    """The words that could say what a text is about."""
    empty = word_lists().empty
    return [word for word in words_of(text) if word not in empty]
