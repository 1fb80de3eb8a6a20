"""A page's words, joined into the phrases that a reader would take for one cell or one line of text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Final

from knowledge.books.files.pdfs import Word
from knowledge.books.importing.grid.cells import label_of, times_in

# The widest space within a phrase, in shares of the type's size: by a figure, between words, and typewritten.
_SPACE: Final = 0.37
_SPACE_IN_NAMES: Final = 0.45
_FIXED_SPACE: Final = 0.66
_FIXED_FONT: Final = re.compile(r"(?i)mono|cour|consol|typewr")
_RAISED: Final = str.maketrans("123456789", "¹²³⁴⁵⁶⁷⁸⁹")
_LEADER: Final = re.compile(r"[.…·_]{3,}|^[.…·]+$")
_CLOCK: Final = re.compile(r"(?<![0-9])[012]?[0-9][.:][0-9]{2}")


@dataclass(frozen=True, eq=False)
class Phrase:
    words: tuple[Word, ...]
    text: str
    left: float
    top: float
    right: float
    bottom: float
    size: float

    @classmethod
    def of(cls, word: Word) -> "Phrase":
        return cls((word,), word.text, word.left, word.top, word.right, word.bottom, word.size)

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def is_turned(self) -> bool:
        return bool(self.words[0].turns)

    @cached_property
    def is_time(self) -> bool:
        """Whether it is one or two times with no more than marks. A comma is for km and prices."""
        found = times_in(self.text) if _CLOCK.search(self.text) and not self.is_turned else None
        return (
            found is not None
            and len(found.marks) <= 5
            and not re.search(r"[^\W\d]{3}", found.marks)
            and not re.search(r"(?i)\bkr\b|\bkm\b|:-", self.text)
        )

    def overlaps(self, left: float, right: float) -> bool:
        return self.left < right and left < self.right

    def with_word(self, word: Word) -> "Phrase":
        last, text = self.words[-1], word.text
        gap = " " * (bool(word.turns) or word.left - last.right > 0.12 * last.size)
        if not word.turns and word.size < 0.85 * last.size and last.text[-1].isdigit() and text.isdecimal():
            # Small figures are the minutes after a bare hour, and else a footnote.
            is_minutes = len(text) == 2 and re.fullmatch(r"[0-9]{1,2}[.:]?", last.text)
            gap, text = (".", text) if is_minutes else ("", text.translate(_RAISED))
        elif not word.turns and word.size < 0.85 * last.size and text.isdecimal() and len(text) == 1:
            gap, text = "", text.translate(_RAISED)
        elif not word.turns and word.size < 0.85 * last.size and last.text[-1].isdigit() and text.isalpha():
            gap = " "
        top, bottom = (self.top, self.bottom) if word.size < self.size else (word.top, word.bottom)
        if word.turns:
            top, bottom = min(self.top, word.top), max(self.bottom, word.bottom)
        size = max(self.size, word.size)
        return Phrase((*self.words, word), self.text + gap + text, self.left, top, word.right, bottom, size)


def _along(word: Word) -> tuple[float, float, float, float]:
    """Return where the word begins and ends in its own direction, and its two edges."""
    if word.turns % 2:
        ends = (-word.bottom, -word.top) if word.turns == 1 else (word.top, word.bottom)
        return *ends, word.left, word.right
    return *((-word.right, -word.left) if word.turns else (word.left, word.right)), word.top, word.bottom


def _follows(word: Word, phrase: Phrase) -> bool:
    last = phrase.words[-1]
    (start, _, top, bottom), (_, end, last_top, last_bottom) = _along(word), _along(last)
    size = min(word.size, last.size)
    space = _FIXED_SPACE if _FIXED_FONT.search(word.font) else _SPACE
    if not re.search("[0-9]", word.text + last.text) and not (label_of(word.text) and label_of(last.text)):
        space = max(space, _SPACE_IN_NAMES)
    is_level = min(bottom, last_bottom) - max(top, last_top) > 0.5 * size
    if word.turns != last.turns or not is_level or not -0.3 * size < start - end <= space * max(size, 0.7 * last.size):
        return False
    # Two times in a row are two cells, however tightly they stand.
    return not (_CLOCK.search(word.text) and phrase.is_time and not re.search("[-–—/]$", last.text))


def _without_leader(word: Word) -> list[Word]:
    """Dots lead from a name to its time, and may touch both."""
    parts = _LEADER.split(word.text)
    if len(parts) == 1:
        return [word]
    first, last = parts[0], parts[-1]
    ends = (
        word._replace(text=first, right=min(word.right, word.left + len(first) * word.size / 2)),
        word._replace(text=last, left=max(word.left, word.right - len(last) * word.size / 2)),
    )
    return [each for each in ends if each.text]


def _joined(words: Iterable[Word]) -> list[Phrase]:
    done: list[Phrase] = []
    growing: list[Phrase] = []
    for word in sorted(words, key=lambda word: (word.turns, _along(word)[0])):
        start = _along(word)[0]
        done += (phrase for phrase in growing if _along(phrase.words[-1])[1] + word.size < start)
        growing = [phrase for phrase in growing if _along(phrase.words[-1])[1] + word.size >= start]
        at = next((index for index, phrase in enumerate(growing) if _follows(word, phrase)), None)
        if at is None:
            growing.append(Phrase.of(word))
        else:
            growing[at] = growing[at].with_word(word)
    return done + growing


def _parted(phrase: Phrase, times: list[Phrase]) -> list[Phrase]:
    """Part a long name from a time that it touches, if that stands in a column of times."""
    for at in (len(phrase.words) - 1, 0):
        word, rest = phrase.words[at], phrase.words[:at] + phrase.words[at + 1 :]
        if rest and _CLOCK.fullmatch(word.text) and not phrase.is_time:
            near = (time for time in times if abs(time.top - word.top) < 2.5 * word.size)
            if any(abs(time.right - word.right) < 1 or abs(time.left - word.left) < 1 for time in near):
                return [Phrase.of(word), *_joined(rest)]
    return [phrase]


def phrases_of(words: Iterable[Word]) -> list[Phrase]:
    phrases = _joined(part for word in words for part in _without_leader(word))
    times = [phrase for phrase in phrases if phrase.is_time and len(phrase.words) < 3]
    return sorted((part for phrase in phrases for part in _parted(phrase, times)), key=lambda phrase: phrase.y)


def lines_of(phrases: Iterable[Phrase]) -> list[list[Phrase]]:
    """Return them line by line from the top, and each line from the left."""
    lines: list[list[Phrase]] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.y):
        if lines and phrase.y - lines[-1][0].y < 0.4 * min(phrase.size, lines[-1][0].size):
            lines[-1].append(phrase)
        else:
            lines.append([phrase])
    return [sorted(line, key=lambda phrase: phrase.left) for line in lines]


def columns_of(phrases: Iterable[Phrase]) -> list[list[Phrase]]:
    """Return them in groups from the left, where those of a group overlap sideways."""
    columns: list[list[Phrase]] = []
    edge = 0.0
    for phrase in sorted(phrases, key=lambda phrase: phrase.left):
        if not columns or phrase.left >= edge:
            columns.append([])
            edge = phrase.right
        columns[-1].append(phrase)
        edge = max(edge, phrase.right)
    return columns


def edges(phrases: Iterable[Phrase]) -> tuple[float, float]:
    lefts, rights = zip(*((phrase.left, phrase.right) for phrase in phrases), strict=True)
    return min(lefts), max(rights)
