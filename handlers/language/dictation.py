"""Dictated numbers put into figures and split compounds joined, once, before any reader sees the message.

Neighbouring numbers are joined only where nothing else is sensible. Left apart, one of them is left over, and the
speaker is asked.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Final

from handlers.language.lexicon import Names
from handlers.language.numerals import cardinal, is_numeral, noun_value
from handlers.language.phrases import listed
from handlers.language.tokens import Shape, Token, tokenize
from knowledge.books.finding.words import is_small

# A number after one of these is a name or a rank, so "ett" is no article there.
_RANKS: Final = "order, ordern, nr, nummer, spår, tåg, vagn, km, kilometer, kl, klockan, grupp, bromsgrupp, p, paragraf"
# A number after one of these is no train.
_MEASURES: Final = """order, ordern, orderna, kvittera, kvitterar, rätta, spår, vagn, km, kilometer, paragraf, §, lok,
    bromstal, bromstalet, bromskraft, vikt, tara, last, axlar, lutning, stigning, sth, max, högst, hastighet, s, ess"""
_SPEEDS: Final = "sth, max, högst, hastighet, köra"
_UNITS: Final = """ton, t, km, kmh, kilometer, knyck, axlar, axlig, axliga, bromsaxlar, lastaxlar, vagnar, st, stycken,
    promille, meter, m, min, minuter, procent"""
# No article stands before one of these.
_NO_NOUNS: Final = "in, inne, ut, ute, har, är, och, från, på, i, nu, får, ska, kan, klart, uppfattad, plus, komma"
_BEFORE_TRAIN: Final = "tåg, tåget, och, för, med, möter, möta, om"
_ON_TRACK: Final = "in på, inne på, ut på, står på, ankom på, ankommit på, hinder på"
_COUNTED: Final = re.compile(r"\w*vagnar|personer|resenarer|passagerare|skadade|barn|man|djur|kor|hastar|algar|trad")
_LETTERS: Final = {"ess": "S", "pe": "P"}
_MOST_PARTS: Final = 5
_SHORTEST_COMPOUND: Final = 6
# Before a verb as small as "gått" or "kommit", these are a part of it.
_PREFIXES: Final = ("av", "an", "in")
_TYPED_NOUN: Final = re.compile(r"(?<!\S)([0-9]{1,5}):?an\b")


@dataclass(frozen=True)
class Change:
    # Where the figures stand in the new text.
    start: int
    end: int
    spoken: str
    # It counts the word after it, as in "fem personer", and so names no train.
    is_count: bool = False


@dataclass(frozen=True)
class Dictation:
    """A message with its numbers in figures, and the words that those stand for."""

    text: str = ""
    changes: tuple[Change, ...] = ()

    def spoken(self, part: str) -> str:
        """Return a part of the text in the speaker's own words."""
        if (start := self.text.rfind(part)) < 0:
            return part
        end = start + len(part)
        for change in reversed(self.changes):
            if start <= change.start and change.end <= end:
                part = part[: change.start - start] + change.spoken + part[change.end - start :]
        return part

    def counts(self, onwards: str) -> bool:
        """Return whether a part of the text opens with a spoken count."""
        return any(each.is_count and self.text.startswith(onwards, each.start) for each in self.changes)


@dataclass(frozen=True)
class _Number:
    figures: str
    # Token indexes: its first, and the one after its last.
    first: int
    end: int
    is_spoken: bool = True


class _Numbers:
    def __init__(self, text: str, places: Names, is_train: Callable[[str], bool], known: Collection[str]) -> None:
        self.known = known
        self.text, self.tokens, self.places, self.is_train = text, tokenize(text), places, is_train
        self.is_shouted = text.isupper()
        self.has_train = False

    def key(self, index: int) -> str:
        return self.tokens[index].key if 0 <= index < len(self.tokens) else ""

    def at(self, listing: str, index: int) -> bool:
        return listed(listing).at(self.tokens, index) is not None

    def follows(self, index: int) -> bool:
        """Whether one space parts a token from the one before it."""
        pair = self.tokens[max(index - 1, 0) : index + 1]
        return len(pair) == 2 and self.text[pair[0].end : pair[1].start] == " "

    def _is_name(self, index: int) -> bool:
        """Whether a numeral is somebody's initials or a place here."""
        token, place = self.tokens[index], self.places.at(self.tokens, index)
        if self.text[token.start - 1 : token.start] in ("/", "@") or (token.text.isupper() and not self.is_shouted):
            return True
        return place is not None and (place.length > 1 or token.text in self.places.written or len(token.key) > 4)

    def _is_numeral(self, index: int) -> bool:
        if not is_numeral(self.key(index)) or self._is_name(index):
            return False
        is_hour = self.at("halv", index - 1) and not self.at("en halv", index - 2)
        return not is_hour and not self.at("tusen tack", index)

    def _may_be_article(self, index: int) -> bool:
        after = index + 1
        if self.key(index) not in ("en", "ett") or len(self.tokens) == 1:
            return False
        if self.key(index) == "en":
            return True
        if self.at(_RANKS, index - 1) and self.follows(index) and not self.at("en, ett, varje", index - 2):
            return self.key(index - 1) in ("km", "kilometer") and self._is_numeral(index - 2)
        if after == len(self.tokens) or self.tokens[after].shape is Shape.PAUSE or self.at(_NO_NOUNS, after):
            return False
        is_digit = self._is_numeral(after) and (cardinal([self.key(after)]) or 0) < 10
        return not (is_digit or self.places.at(self.tokens, after + self.at("till", after)))

    def _multiplies(self, index: int) -> bool:
        """Whether a word belongs to the "hundra" or "tusen" after it."""
        pair = [self.key(index), self.key(index + 1)]
        return pair[1].startswith(("hundra", "tusen")) and self.follows(index + 1) and cardinal(pair) is not None

    def _typed(self, index: int) -> _Number | None:
        token = self.tokens[index]
        is_part = re.search(r"[\w:.,+/–—-]$", self.text[max(token.start - 1, 0) : token.start])
        goes_on = re.match(r"\w|[:.,+/–—-][0-9]", self.text[token.end : token.end + 2])
        return None if is_part or goes_on else _Number(token.text, index, index + 1, is_spoken=False)

    def number(self, index: int) -> _Number | None:
        """Return the longest whole number that starts at a token."""
        if self.key(index).isdecimal():
            return self._typed(index)
        found, end = None, index
        while self._is_numeral(end) and (end == index or self.follows(end)):
            end += 1
            value = cardinal([self.key(each) for each in range(index, end)])
            # Speeds go in fives, so in "max trettio två man i spåret" the two counts the men.
            if value is None or (end > index + 1 and value % 5 and value < 100 and self.at(_SPEEDS, index - 1)):
                break
            if not self._multiplies(end - 1) and not self._may_be_article(end - 1):
                found = _Number(str(value), index, end)
        return found

    def run(self, index: int) -> list[_Number]:
        """Return the numbers that stand next to each other from a token on."""
        run: list[_Number] = []
        while len(run) < _MOST_PARTS and (not run or self.follows(index)) and (number := self.number(index)):
            run.append(number)
            index = number.end
        return run

    def _has_unit(self, number: _Number) -> bool:
        """In "16 52 km 34" the km belongs to the number after it."""
        is_label = self.at("km, kilometer", number.end) and self.number(number.end + 1)
        return self.at(_UNITS, number.end) and self.follows(number.end) and not is_label

    def _train(self, run: Sequence[_Number]) -> _Number | None:
        """Return the train at hand that the first numbers spell."""
        for count in range(len(run), 1, -1):
            whole, parts = _joined(run[:count]), [each.figures for each in run[:count]]
            is_plain = len(whole.figures) > 2 or self.at("tåg", whole.first - 1)
            if is_plain and not self._has_unit(whole) and self.is_train(whole.figures):
                is_list = not any(each.is_spoken for each in run[:count]) and all(map(self.is_train, parts))
                return None if is_list else whole
        return None

    def _spelt_out(self, run: Sequence[_Number]) -> _Number | None:
        """Return a number that is said digit by digit, or as two pairs."""
        digits = next((count for count, each in enumerate(run) if len(each.figures) > 1), len(run))
        if digits > 2 or (digits == 2 and self.at("tåg", run[0].first - 1)):
            parts = run[:digits]
        else:
            parts = _two_pairs(run) if len(run[0].figures) == 2 else ()
        is_said = parts and all(each.is_spoken for each in parts)
        return _joined(parts) if is_said and not self._has_unit(parts[-1]) else None

    def whole(self, run: Sequence[_Number]) -> _Number:
        """Return the first number of a run, with those that are parts of it."""
        before = run[0].first - 1
        if self.at("kl, klockan", before):
            return _clock(run) or run[0]
        # In "order 1652" and "order sexton femtiotvå" it is a train after all.
        is_measure = self.at(_MEASURES, before) and not (self.key(before) == "order" and len(run) > 1)
        if is_measure:
            return run[0]
        if train := self._train(run):
            return train
        if self.has_train and run[0].is_spoken and not self.at(_BEFORE_TRAIN, before):
            clock = _clock(run)
            if clock and not self._has_unit(clock):
                return clock
        spelt = self._spelt_out(run)
        return spelt if spelt and (self.key(before) != "order" or len(spelt.figures) > 3) else run[0]

    def with_fraction(self, number: _Number) -> _Number:
        """Return it with the decimals or the metres that follow it."""
        is_km, word = self.at("km, kilometer, kmp", number.first - 1), self.key(number.end)
        if not number.figures.isdecimal() or len(number.figures) > 3:
            return number
        if half := listed("och en halv, och ett halvt, o en halv, å en halv").at(self.tokens, number.end):
            return _Number(f"{number.figures},5", number.first, half.last + 1)
        run = self.run(number.end + 1) if word in ("komma", "punkt", "plus") else []
        if not run:
            return number
        if word == "plus":
            heads = (_joined(run[:count]) for count in range(1, len(run) + 1))
            metres = next((head for head in heads if len(head.figures) == 3), run[0] if is_km else None)
            if not metres or len(metres.figures) > 3 or self._has_unit(metres):
                return number
            return _Number(f"{number.figures}+{metres.figures:0>3}", number.first, metres.end)
        decimals = _joined(run[:2]) if run[0].figures == "0" or len(_joined(run).figures) == 2 else run[0]
        # "komma" is a verb too.
        is_measure = is_km or self.at(_MEASURES, number.first - 1) or self._has_unit(decimals)
        if self.is_train(number.figures) and not is_measure:
            return number
        return _Number(f"{number.figures},{decimals.figures}", number.first, decimals.end)

    def noun(self, index: int) -> _Number | None:
        """Return "tolvan" or "12:an" as a number, and "in på tvåan" as a track."""
        typed = _TYPED_NOUN.match(self.text, self.tokens[index].start)
        value = typed[1] if typed else noun_value(self.key(index))
        # Without its ring, "åttan" is an oath as well.
        if value is None or self._is_name(index) or (self.tokens[index].text.lower() == "attan" and not index):
            return None
        is_at_place = self.at("på", index - 1) and index > 1 and self.places.at(self.tokens, index - 2)
        is_track = self.at(_ON_TRACK, index - 2) or is_at_place
        return _Number(f"spår {value}" if is_track else str(value), index, index + 1 + bool(typed))

    def compound(self, index: int) -> _Number | None:
        """Return "stor fors" and "an kommit" as one word. "in till" stays two."""
        parts = self.tokens[index : index + 2]
        if not (self.known and self.follows(index + 1) and all(len(p.key) > 1 and p.text.isalpha() for p in parts)):
            return None
        first, second = parts
        word, key = first.text + second.text.lower(), first.key + second.key
        if len(key) < _SHORTEST_COMPOUND or f"{first.key} {second.key}" in self.known:
            return None
        is_ordinary = first.key in self.known and is_small(second.text.lower())
        is_ordinary = is_ordinary and not (first.key in _PREFIXES and second.key.startswith(("g", "kom")))
        is_named = self.places.at(self.tokens, index + 1) and second.text.istitle()
        is_word = (key in self.known and not is_ordinary) or self.places.at(tokenize(word), 0)
        return _Number(word, index, index + 2) if is_word and not is_named else None

    def is_count(self, number: _Number) -> bool:
        after = number.end
        if len(number.figures) > 2 or self.at(_RANKS, number.first - 1) or not self.follows(after):
            return False
        if self.is_train(number.figures) or noun_value(self.key(number.first)) is not None:
            return bool(_COUNTED.fullmatch(self.key(after)))
        is_word = self.tokens[after].shape is Shape.WORD and not self.places.at(self.tokens, after)
        return is_word and not self.at(f"{_NO_NOUNS}, till, avgick, ankom, stannat", after)

    def __iter__(self) -> Iterator[_Number]:
        """Yield each number that is not yet written as one figure."""
        index = 0
        while index < len(self.tokens):
            if (letter := _LETTERS.get(self.key(index))) and (after := self.number(index + 1)):
                number: _Number | None = _Number(letter + after.figures, index, after.end)
            elif not _TYPED_NOUN.match(self.text, self.tokens[index].start) and (run := self.run(index)):
                number = self.with_fraction(self.whole(run))
            else:
                number = self.noun(index) or self.compound(index)
            self.has_train |= number is not None and (self.is_train(number.figures) or len(number.figures) == 4)
            if number and number.is_spoken:
                yield number
            index = number.end if number else index + 1


def _joined(parts: Sequence[_Number]) -> _Number:
    return _Number("".join(part.figures for part in parts), parts[0].first, parts[-1].end)


def _two_pairs(run: Sequence[_Number]) -> Sequence[_Number]:
    """Return the parts of "sexton femtiotvå" or "sexton noll två"."""
    count = 3 if run[1:] and run[1].figures == "0" else 2
    return run[:count] if len(run) >= count and len(_joined(run[1:count]).figures) == 2 else ()


def _clock(run: Sequence[_Number]) -> _Number | None:
    """Return "fjorton trettio" or "noll sex noll fem" as a time of day."""
    if len(run) > 2 and run[0].figures == "0":
        run = [_joined(run[:2]), *run[2:]]
    if not (parts := _two_pairs(run)) or len(parts[0].figures) > 2:
        return None
    hours, minutes = int(parts[0].figures), int(_joined(parts[1:]).figures)
    return _Number(f"{hours:02}:{minutes:02}", parts[0].first, parts[-1].end) if hours < 24 and minutes < 60 else None


def _is_spoken(token: Token) -> bool:
    return token.key not in ("en", "ett") and is_numeral(token.key)


def may_spell_train(text: str) -> bool:
    """Return whether it takes the trains at hand to read the text's numbers."""
    return bool(re.search("[0-9] [0-9]", text)) or any(map(_is_spoken, tokenize(text)))


def in_figures(
    text: str,
    places: Names | None = None,
    is_train: Callable[[str], bool] = lambda _: False,
    known: Collection[str] = (),
) -> Dictation:
    """Return the text with its numbers in figures. `is_train` tells which numbers are trains at hand.

    Given the `known` words and pairs of words, split compounds are joined too.
    """
    numbers = _Numbers(text, places or Names(), is_train, known)
    written, changes, done = "", [], 0
    for number in numbers:
        start, end = numbers.tokens[number.first].start, numbers.tokens[number.end - 1].end
        written += text[done:start]
        changes.append(
            Change(len(written), len(written) + len(number.figures), text[start:end], numbers.is_count(number))
        )
        written, done = written + number.figures, end
    return Dictation(written + text[done:], tuple(changes))
