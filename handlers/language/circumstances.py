"""The circumstances that a message states, in the words that the books give for them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Final

from handlers.language.lexicon import lexicon
from handlers.language.tokens import Shape, Token, keys
from knowledge.books.book import Book
from knowledge.books.lookups.conditions import ATTENDED, BUILT_IN, ENTRY, UNATTENDED, is_premise, named
from knowledge.books.lookups.consist import numbered
from knowledge.books.models.speeds import Condition
from knowledge.books.search import fold

_BUILT_IN: Final = {
    UNATTENDED: """obevaka*|obev|obemanna*|inte bemannad|inte bevakad|ej bevakad|inte … någon där|ingen … där
        |ingen … på plats|ingen … tjänst|ingen tkl|ingen tågklarerare|ingen personal|utan personal|utan tkl
        |utan tågklarerare|är stängd|är stängt|stängd station*|folktom*|ingen … hemma|utan folk|inget folk
        |ingen … på station*|ingen stins|utan stins|gått hem|tom station*|station* är tom""",
    ATTENDED: "bevakad|bemannad",
    ENTRY: "infartsväx*|infartsvx",
}
_BLANK: Final = "denna"
_GAP: Final = "…"
_MOST_SKIPPED: Final = 3
_STEM: Final = 5
_WAGON: Final = re.compile(r"\w*vagn(?:ar|arna|en)?")
_LABEL: Final = re.compile(r"broms(?:kraft|tal|vikt)\w*|lok|tag|km")
_TRACK: Final = re.compile(r"[A-Z]?[0-9]{1,2}[A-Z]?")
_ABOUT_WAGONS: Final = ("st", "stycken", "lastade", "tomma", "uttagna", "nr", "nummer")

_Phrases = dict[str, list[tuple[str, list[str]]]]


@dataclass(frozen=True)
class Stated:
    names: tuple[str, ...] = ()
    # How many wagons they concern, and the numbers of those that a book counts in a way of their own.
    wagons: int = 0
    wagon_numbers: tuple[int, ...] = ()
    # The indexes of the tokens that say all this.
    taken: frozenset[int] = frozenset()
    # The beginnings of the words that the books use about them.
    stems: frozenset[str] = frozenset()
    # The number of a station's track, in capitals.
    track: str = ""

    def blanked(self, text: str, tokens: Sequence[Token]) -> tuple[str, list[Token]]:
        """With a small word in the place of each that is taken, so that the others keep their neighbours."""
        blanked = list(tokens)
        for index in self.taken:
            start, end = tokens[index].start, tokens[index].end
            blanked[index] = Token(Shape.WORD, "_" * (end - start), start, end, _BLANK)
            text = text[:start] + blanked[index].text + text[end:]
        return text, blanked

    def explains(self, word: str) -> bool:
        return fold(word)[:_STEM] in self.stems


def _indexed(listed: Iterable[tuple[str, str]]) -> _Phrases:
    found: _Phrases = {}
    for name, phrase in listed:
        if parts := fold(phrase).split():
            found.setdefault(parts[0][:3].rstrip("*"), []).append((name, parts))
    return found


_BUILT_IN_PHRASES: Final = _indexed((name, each) for name, listing in _BUILT_IN.items() for each in listing.split("|"))


def _phrases(book: Book) -> _Phrases:
    """A condition is also stated by its name, so that a question can be spelled out again."""
    rows = [row for row in book.rows(Condition) if row.words or not row.when]
    return _indexed((row.name, phrase) for row in rows for phrase in (" ".join(keys(row.name)), *row.words))


def _matched(parts: Sequence[str], tokens: Sequence[Token], index: int) -> list[int] | None:
    """The indexes of the tokens that the parts stand for. Those in a gap are not among them."""
    if not parts:
        return []
    if parts[0] == _GAP:
        tries = (_matched(parts[1:], tokens, index + skipped) for skipped in range(_MOST_SKIPPED + 1))
        return next((found for found in tries if found is not None), None)
    key = tokens[index].key if index < len(tokens) else ""
    if not (key.startswith(parts[0][:-1]) if parts[0].endswith("*") else key == parts[0]):
        return None
    rest = _matched(parts[1:], tokens, index + 1)
    return None if rest is None else [index, *rest]


def _in_names(tokens: Sequence[Token], books: Iterable[Book]) -> set[int]:
    """The tokens of place names of several words, which may hold a condition's word."""
    names = [book.derived(lexicon).places for book in books]
    found = ((index, match) for each in names for index in range(len(tokens)) if (match := each.at(tokens, index)))
    return {index + offset for index, match in found if match.length > 1 for offset in range(match.length)}


def _hits(tokens: Sequence[Token], books: Sequence[Book]) -> list[tuple[str, set[int]]]:
    """A phrase within a longer one gives way to it: "inte bevakad" does not say "bevakad"."""
    openings = [token.key[:3] for token in tokens]
    found = [
        (name, set(taken))
        for phrases in (_BUILT_IN_PHRASES, *(book.derived(_phrases) for book in books))
        if not phrases.keys().isdisjoint(openings)
        for index, opening in enumerate(openings)
        for name, parts in phrases.get(opening, ())
        if (taken := _matched(parts, tokens, index))
    ]
    named_places = _in_names(tokens, books) if found else set()
    found = [(name, taken) for name, taken in found if not taken & named_places]
    return [(name, taken) for name, taken in found if not any(taken < other for _, other in found)]


def _count(token: Token) -> int:
    if token.key == "en":
        return 1
    return int(token.key) if token.key.isdecimal() and len(token.key) <= 3 else 0


def _wagons(tokens: Sequence[Token]) -> Iterator[tuple[int, set[int]]]:
    """Each "4 lastade vagnar": the count, which is 0 where there is none, and its tokens."""
    for last in (index for index, token in enumerate(tokens) if _WAGON.fullmatch(token.key)):
        first = last
        while first and tokens[first - 1].key in _ABOUT_WAGONS:
            first -= 1
        count = _count(tokens[first - 1]) if first else 0
        # Not the figure in "bromskraft 90 vagnar framför loket", nor that in "E2".
        if first > 1 and (_LABEL.fullmatch(tokens[first - 2].key) or tokens[first - 2].end == tokens[first - 1].start):
            count = 0
        yield count, set(range(first - 1 if count else first, last + 1))


def _wagon_numbers(tokens: Sequence[Token], books: Sequence[Book]) -> tuple[list[int], set[int]]:
    """Numbers straight after the word for a wagon, singly or as a range, of wagons with half brake axles."""
    numbers: list[int] = []
    taken: set[int] = set()
    for _, words in _wagons(tokens):
        for index in range(max(words) + 1, len(tokens)):
            token = tokens[index]
            if any((row := numbered(book, token.key)) and row.half_brake_axles for book in books):
                is_range = numbers and tokens[index - 1].shape is Shape.DASH
                numbers += range(numbers[-1] + 1, int(token.key) + 1) if is_range else [int(token.key)]
                taken |= {*words, *range(max(words), index + 1)}
            elif token.key not in ("-", ",", "och", *_ABOUT_WAGONS):
                break
    return list(dict.fromkeys(numbers)), taken


def _track(tokens: Sequence[Token]) -> tuple[str, set[int]]:
    """As in "spår 2" and "spår R4". Of several, the others are left as they are, and stop the answer."""
    for index in (index for index, token in enumerate(tokens) if token.key in ("spar", "sp")):
        last = index + 1
        while last + 1 < len(tokens) and tokens[last + 1].start == tokens[last].end and tokens[last + 1].key.isalnum():
            last += 1
        name = "".join(token.text for token in tokens[index + 1 : last + 1]).upper()
        has_unit = any(token.key.startswith(("km", "ton")) for token in tokens[last + 1 : last + 2])
        if _TRACK.fullmatch(name) and not has_unit:
            return name, set(range(index, last + 1))
    return "", set()


def circumstances(tokens: Sequence[Token], books: Sequence[Book]) -> Stated:
    hits = _hits(tokens, books)
    numbers, taken = _wagon_numbers(tokens, books)
    track, naming = _track(tokens)
    if not hits and not numbers and not track:
        return Stated()
    names = tuple(dict.fromkeys(name for name, _ in hits))
    rows = [row for book in books for row in book.rows(Condition) if row.name in names]
    taken = taken.union(naming, *(each for _, each in hits))
    wagons = 0
    if any(row.max_wagons for row in rows):
        counted = [(count, words) for count, words in _wagons(tokens) if count]
        wagons = sum(count for count, _ in counted)
        taken = taken.union(*(words for _, words in counted))
    stems = {key[:_STEM] for row in rows for key in keys(f"{row.name} {row.remark}") if len(key) > 3}
    return Stated(names, wagons, tuple(numbers), frozenset(taken), frozenset(stems), track)


def holding(stated: Stated, before: Sequence[str], book: Book, books: Sequence[Book]) -> tuple[str, ...]:
    """Those stated now and before. Another book's premise, such as the kind of train, means nothing in this one."""
    rulebook = book.rulebook_among(books)
    new = [
        name
        for name in stated.names
        if name in BUILT_IN or named(name, book, rulebook) or not any(is_premise(name, other) for other in books)
    ]
    opposites = {ATTENDED, UNATTENDED}
    kept = [name for name in before if not (name in opposites and opposites & set(new))]
    return tuple(dict.fromkeys([*kept, *new]))
