"""A message's words, handed out one field at a time. Whatever no field takes is left over."""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final

from handlers.language.dictation import Dictation
from handlers.language.lexicon import Doubt, Match, lexicon
from handlers.language.library import Library
from handlers.language.marks import Marked
from handlers.language.phrases import Hit, listed
from handlers.language.tokens import Shape, Token, pattern
from handlers.language.trains import Finder, is_labelled, known_train, unlisted_train, which_train
from handlers.language.vocabulary import Vocabulary, Word
from handlers.replies import wording
from handlers.replies.interrupts import Interrupt, Refused
from knowledge.books.book import Book
from knowledge.books.lookups.train_names import trains_called
from knowledge.books.models.forms import OwnForm

_TRAIN: Final = pattern(r"[0-9]{1,5}(?:[a-z](?!\w))?(?![0-9]|[:.,+][0-9])")
_TRAIN_LABELS: Final = "tåg, tåget, tågnummer, tågnr, nr, nummer, för"
# A number after one of these is something else.
_OTHER_LABELS: Final = "spår, km, order, vagn, kl, klockan, om, lok"
_REPORTS: Final = "begäran, klart, ut, in"
_TIME: Final = pattern(
    r"(?:kl(?:ockan)?\.? ?)?([01]?[0-9]|2[0-3])[:.]([0-5][0-9])|kl(?:ockan)?\.? ?([01][0-9]|2[0-3])([0-5][0-9])"
)
_NUMBER: Final = r"(?:order |nr\.? ?)*[0-9]{1,9}"
_ONE_NUMBER: Final = pattern(rf"{_NUMBER}(?![:.][0-9])")
_NUMBERS: Final = pattern(rf"{_NUMBER}(?:(?: ?[,&+] ?| |,? (?:och|o|samt) ){_NUMBER}){{0,19}}(?![:.][0-9])")
_FORM: Final = pattern(r"s ?([0-9]{1,2})")
_NUMBERED_FORM: Final = re.compile(r"\b(?![Ss][0-9])[^\W\d_]{1,3}[0-9]{1,2}(?= nr\b)")
_UNBROKEN: Final = re.compile(r"[^\s?!]*[^\s?!.,]")


@dataclass(frozen=True)
class Scene:
    """What an action is read against."""

    library: Library
    # The book of the railway where the speaker holds a post, or else the chosen one.
    railway: Book
    vocabulary: Vocabulary
    # The train whose crew the speaker is in.
    own_train: str = ""
    # All of the message, of which the words may be one clause.
    message: str = ""
    dictation: Dictation = field(default_factory=Dictation)


def no_train(text: str) -> Refused:
    return Refused(f"{wording.quoted(text)} är inget tågnummer. Skriv ett nummer med en till fem siffror.")


def train_number(text: str) -> str:
    if not re.search(r"[1-9]", text):
        raise no_train(text)
    return text.lstrip("0").upper()


class Words:
    def __init__(self, text: str, tokens: Sequence[Token], cue: Hit, scene: Scene) -> None:
        self.text = text
        self.tokens = tokens
        # The word or phrase that suggested this reading. It counts as taken.
        self.cue = cue
        self.scene = scene
        self.taken = set(range(cue.first, cue.last + 1))
        self.free_text = ""
        # Marks within free text that is checked for them.
        self.marks: list[Marked] = []
        # Said only if this reading is the one chosen.
        self.fault: Interrupt | None = None
        # It names a train, an order or a stretch.
        self.is_pointed = False
        # So common a wording that any other word makes it another message.
        self.is_thin = False

    @staticmethod
    def like(words: "Words") -> "Words":
        """Return a copy, from which words can be taken on trial."""
        trial = copy(words)
        trial.taken = set(words.taken)
        return trial

    def left(self, start: int = 0) -> Iterator[int]:
        """The indexes of the words and numbers not yet taken."""
        for index in range(max(start, 0), len(self.tokens)):
            if index not in self.taken and self.tokens[index].shape not in (Shape.PAUSE, Shape.DASH):
                yield index

    @property
    def has_left(self) -> bool:
        return next(self.left(), None) is not None

    def meaning(self, index: int) -> Word | None:
        """What a token means in a question."""
        return self.scene.vocabulary.words.get((self.tokens[index].key,)) if index < len(self.tokens) else None

    def typed(self, first: int, last: int) -> str:
        return self.text[self.tokens[first].start : self.tokens[last].end]

    def use(self, first: int, last: int) -> None:
        self.taken.update(range(first, last + 1))

    def peek(self, listing: str, index: int) -> Hit | None:
        hit = listed(listing).at(self.tokens, index)
        return hit if hit and self.taken.isdisjoint(range(hit.first, hit.last + 1)) else None

    def take_at(self, listing: str, index: int) -> Hit | None:
        if hit := self.peek(listing, index):
            self.use(hit.first, hit.last)
        return hit

    def take(self, listing: str, start: int = 0) -> Hit | None:
        """The first of these phrases that the message has."""
        return next(filter(None, (self.take_at(listing, index) for index in self.left(start))), None)

    def take_all(self, listing: str) -> None:
        while self.take(listing):
            pass

    def take_before(self, listing: str, index: int) -> None:
        """Single words that stand straight before a token."""
        while self.take_at(listing, index - 1):
            index -= 1

    def take_verb(self, listing: str = "är, e, har") -> None:
        """Only after its subject or after "nu": before those it asks."""
        now = self.take("nu")
        self.take(listing, min(now.first if now else len(self.tokens), *self.taken))

    def match_at(self, expression: re.Pattern[str], index: int) -> re.Match[str] | None:
        """A small pattern over whole tokens."""
        if index >= len(self.tokens) or not (found := expression.match(self.text, self.tokens[index].start)):
            return None
        run = [i for i in range(index, len(self.tokens)) if self.tokens[i].start < found.end()]
        if not run or self.tokens[run[-1]].end > found.end() or not self.taken.isdisjoint(run):
            return None
        self.taken.update(run)
        return found

    def match(self, expression: re.Pattern[str], start: int = 0) -> re.Match[str] | None:
        return next(filter(None, (self.match_at(expression, index) for index in self.left(start))), None)

    @property
    def next(self) -> int:
        """The index of the first word after all that is taken."""
        return next(self.left(max(self.taken, default=-1)), len(self.tokens))

    def time(self) -> str:
        """As HH:MM."""
        found = self.match(_TIME)
        return f"{int(found[1] or found[3]):02}:{found[2] or found[4]}" if found else ""

    @cached_property
    def own_forms(self) -> list[Hit]:
        """Where the railway's own forms are named. "K3 nr 1" is one, also if the book has dropped it since."""
        names = [row.name for row in self.scene.railway.rows(OwnForm)]
        names += [name for name in _NUMBERED_FORM.findall(self.text) if not trains_called(self.scene.railway, name)]
        spelt = listed(", ".join(names).lower()) if names else None
        return [hit for index in range(len(self.tokens)) if (hit := spelt.at(self.tokens, index))] if spelt else []

    def form_name(self) -> str:
        """Take the name of a form, as in "kvittera S10 nr 1"."""
        for hit in (hit for hit in self.own_forms if self.taken.isdisjoint(range(hit.first, hit.last + 1))):
            self.use(hit.first, hit.last)
            return self.typed(hit.first, hit.last).upper()
        return f"S{named[1]}" if (named := self.match(_FORM)) else ""

    def _names_form(self, index: int) -> bool:
        """The figure in "S10" is no train's or order's number. The S of "Boden S 12" is part of a name."""
        if any(hit.first <= index <= hit.last for hit in self.own_forms):
            return True
        before, token = self.tokens[index - 1], self.tokens[index]
        is_glued = index > 0 and before.key == "s" and token.text.isdigit() and before.end == token.start
        return is_glued and not is_labelled(self.tokens, index - 1)

    def has_form_name(self) -> bool:
        """The timetable's train S3 is no form in a message that names a report."""
        is_report = any(self.peek(_REPORTS, index) for index in self.left())
        forms = filter(self._names_form, self.left())
        return any(not (is_report and self._lettered(known_train, i - 1, self.scene.railway)) for i in forms)

    def _may_be_train(self, index: int) -> bool:
        token, after = self.tokens[index], self.meaning(index + 1)
        if not token.text.isdigit() or self._names_form(index) or not _TRAIN.match(self.text, token.start):
            return False
        if self.text[: token.start].endswith(tuple(f"{digit}:" for digit in range(10))):
            return False
        if self.scene.dictation.counts(self.text[token.start :]):
            return False
        has_unit = after is not None and bool(after.unit) and self.text[token.end : self.tokens[index + 1].start] == " "
        return not has_unit and not self.peek(_OTHER_LABELS, index - 1)

    def _lettered(self, finder: Finder, index: int, book: Book) -> Match | None:
        match = finder(self.text, self.tokens, index, book, self.scene.vocabulary)
        if any(hit.first == index for hit in self.own_forms):
            return None
        is_free = match and self.taken.isdisjoint(range(index, index + match.length))
        return match if is_free and not self.peek(_OTHER_LABELS, index - 1) else None

    def _numbered(self, index: int, book: Book) -> Match | None:
        found = _TRAIN.match(self.text, self.tokens[index].start) if self._may_be_train(index) else None
        length = 1 if found and found[0].isdigit() else 2
        if not found or not self.taken.isdisjoint(range(index, index + length)):
            return None
        return Match(trains_called(book, found[0]) or (found[0].lstrip("0").upper(),), length, Doubt.NONE)

    def _trains(self, book: Book) -> dict[int, Match]:
        """By their first tokens. A lettered train that is in no timetable yields to any other."""
        sure: dict[int, Match] = {}
        unsure: dict[int, Match] = {}
        places, end = book.derived(lexicon).places, 0
        for index in self.left():
            if index < end:
                continue
            if match := self._lettered(known_train, index, book) or self._numbered(index, book):
                sure[index] = match
            elif not is_labelled(self.tokens, index) and (match := places.at(self.tokens, index)):
                # The figure in "Sluss 31" is part of the name.
                pass
            elif match := self._lettered(unlisted_train, index, book):
                (sure if is_labelled(self.tokens, index) else unsure)[index] = match
            end = index + (match.length if match else 1)
        return sure or unsure

    def _take_train(self, index: int, match: Match) -> str:
        first, last = self.tokens[index], self.tokens[index + match.length - 1]
        self.use(index, index + match.length - 1)
        self.take_before(_TRAIN_LABELS, index)
        self.is_pointed = True
        if len(match.names) > 1:
            self.fault = which_train(match.names, self.text, first.start, last.end)
        elif not first.text.strip("0"):
            self.fault = no_train(self.text[first.start : last.end])
        return match.names[0] or first.text

    def train_at(self, index: int) -> str:
        book = self.scene.railway
        if index >= len(self.tokens):
            return ""
        match = self._lettered(known_train, index, book) or self._numbered(index, book)
        match = match or self._lettered(unlisted_train, index, book)
        return self._take_train(index, match) if match else ""

    def train(self, book: Book | None = None) -> str:
        """The train nearest to the cue, by its name in the book. When that may be several, the fault asks which."""
        found = self._trains(book or self.scene.railway)

        def farness(index: int) -> tuple[int, int]:
            last = index + found[index].length - 1
            return max(self.cue.first - last, index - self.cue.last), -len(self.typed(index, last))

        return self._take_train(nearest := min(found, key=farness), found[nearest]) if found else ""

    def train_or_own(self) -> str:
        """A crew need not name its train, but then any other word makes it another message."""
        if (train := self.train()) or not self.scene.own_train:
            return train
        self.take("vi, jag, tåget")
        self.is_thin = True
        return self.scene.own_train

    def _numbers(self, expression: re.Pattern[str]) -> list[int]:
        starts = [index for index in (*self.left(self.cue.last), *self.left()) if not self._names_form(index)]
        found = next(filter(None, (self.match_at(expression, index) for index in starts)), None)
        self.is_pointed |= bool(found)
        return list(dict.fromkeys(map(int, re.findall("[0-9]+", found[0])))) if found else []

    def number(self) -> int | None:
        """Of an order, a request or an entry."""
        return next(iter(self._numbers(_ONE_NUMBER)), None)

    def numbers(self) -> list[int]:
        """As in "1, 2 och 5"."""
        return self._numbers(_NUMBERS)

    def unbroken(self) -> str:
        """The next run of characters without a space: an id, a key or a name."""
        found = self.match_at(_UNBROKEN, self.next)
        return found[0] if found else ""
