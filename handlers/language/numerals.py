"""Swedish number words and their values. The words are given in lower case and without dots."""

import re
from collections.abc import Sequence
from typing import Final

_SMALL: Final = """noll ett tva tre fyra fem sex sju atta nio tio elva tolv tretton fjorton femton sexton sjutton arton
    nitton"""
_TENS: Final = "tjugo trettio fyrtio femtio sextio sjuttio attio nittio"
_NOUNS: Final = "ettan tvaan trean fyran femman sexan sjuan attan nian tian elvan tolvan"
_VALUES: Final = {
    **{word: value for value, word in enumerate(_SMALL.split())},
    # "femti" as well as "femtio".
    **{
        word[:cut]: 10 * value
        for value, word in enumerate(_TENS.split(), 2)
        for cut in (None, -1)
        if cut is None or value > 2
    },
    **{"en": 1, "aderton": 18, "tjugi": 20, "tjugu": 20, "forti": 40, "fortio": 40},
    **{"hundra": 100, "tusen": 1000, "ettusen": 1000},
}
_PART: Final = re.compile("|".join(sorted(_VALUES, key=len, reverse=True)))
_LONGEST_WORD: Final = 60


def _below(values: Sequence[int], size: int) -> int | None:
    """Return the number that the values make, of which none is larger than `size`."""
    if size < 100:
        is_pair = len(values) == 2 and values[0] >= 20 and values[1] < 10
        return sum(values) if len(values) < 2 or is_pair else None
    if size not in values:
        return _below(values, size // 10)
    at = values.index(size)
    times, rest = _below(values[:at], size // 10) if at else 1, values[at + 1 :]
    added = None if size in rest else _below(rest, size // 10)
    # "sextonhundra" is a number, but "tjugo hundra" is two.
    if times is None or added is None or added >= size or (size == 100 and times > 19 and times % 10 == 0):
        return None
    return times * size + added


def cardinal(words: Sequence[str]) -> int | None:
    """Return the one number that the words make, as in "tusen sexhundra femtiotva"."""
    parts = [_PART.findall(word) if len(word) <= _LONGEST_WORD else [] for word in words]
    if not all(found and "".join(found) == word for found, word in zip(parts, words, strict=True)):
        return None
    values = [_VALUES[part] for found in parts for part in found]
    if (0 in values and len(values) > 1) or ["en"] in (found[:1] for found in parts if len(found) > 1):
        return None
    if len(words) == 1 and len(values) > 1 and values[0] in range(10, 20) and values[1] < 100:
        # "sextonfemtiotva", said in one breath.
        rest = _below(values[1:], 10) if max(values) < 100 else None
        return values[0] * 100 + rest if rest and rest >= 10 else None
    value = _below(values, 1000)
    # "tjugo fyrahundra" is two numbers too.
    return None if value and len(words) > 1 and 1000 not in values and value >= 2000 and len(parts[0]) == 1 else value


def is_numeral(word: str) -> bool:
    return bool(_PART.match(word)) and cardinal([word]) is not None


def noun_value(word: str) -> int | None:
    """Return the number in "tolvan", "tjugotrean" or "femtonan"."""
    if not word.endswith("an"):
        return None
    for noun, small in zip(_NOUNS.split(), _SMALL.split()[1:], strict=False):
        if word.endswith(noun) and (value := cardinal([word.removesuffix(noun) + small])):
            return value
    return cardinal([word[:-2]]) if word.endswith("tonan") else None
