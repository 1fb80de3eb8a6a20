"""Tokens read against one book: each run of them becomes a word, number, place, engine or unknown."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache
from typing import Final

from handlers.language import chatter
from handlers.language.features import names_feature
from handlers.language.lexicon import Doubt, Match, lexicon, near, slips_allowed
from handlers.language.slots import Slot
from handlers.language.tokens import Shape, Token
from handlers.language.trains import is_labelled, known_train, unlisted_train
from handlers.language.vocabulary import NUMERAL, Role, Vocabulary, Word
from knowledge.books.book import Book


class Kind(Enum):
    WORD = auto()
    NUMBER = auto()
    DASH = auto()
    PAUSE = auto()
    PLACE = auto()
    LINE = auto()
    ENGINE = auto()
    GROUP = auto()
    # With letters in its name. A plain number is a number.
    TRAIN = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Item:
    kind: Kind
    text: str
    start: int
    end: int
    word: Word = field(default_factory=Word)
    # The candidates for a name. None for an engine that the book does not have.
    names: tuple[str, ...] = ()
    doubt: Doubt = Doubt.NONE


_ENDING: Final = re.compile(r"(ernas|arnas|erna|arna|ens|ets|en|et|er|ar|na|n|t|s|a|e)$")
_ROMAN: Final = {"1": "I", "2": "II", "3": "III", "4": "IV"}
_GROUP: Final = re.compile(r"i{1,3}|iv|p[12]|[sgmo]")
_ENGINE_COMPOUND: Final = re.compile(r"(.+?)(lok|loket|maskin|maskinen)")
_OTHER_TRACTION: Final = re.compile(r"(?:boggie?)?ralsbuss.*|motorvagn.*|lokomotor.*|diesel.*|dressin.*|slapvagn.*")
# Of a name: "Moras", "Storforshållet"; and after a colon, "Y6:an".
_PLACE_ENDING: Final = re.compile(r"s?(?:station(?:en)?|hallet|sidan)$|s$")
_NAME_ENDING: Final = re.compile(r":(?:[ae]?[nt]s?|s|orna|arna)\b")
_PLUS: Final = ("+", "plus")
_PLACE_ROLES: Final = (Role.FROM, Role.TO, Role.VIA, Role.AT)


@lru_cache(maxsize=64)
def _near_words(key: str, vocabulary: Vocabulary) -> list[tuple[str, int]]:
    """A message is read against each book in turn, and this is the same for them all."""
    return near(key, vocabulary.single, slips_allowed(key))


class Itemizer:
    def __init__(self, text: str, tokens: list[Token], vocabulary: Vocabulary, book: Book) -> None:
        self._text = text
        self._tokens = tokens
        self._vocabulary = vocabulary
        self._book = book
        self._lexicon = book.derived(lexicon)
        self._items: list[Item] = []
        self._index = 0
        self._keys = tuple(token.key for token in tokens)

    def run(self) -> list[Item]:
        while self._index < len(self._tokens):
            token = self._tokens[self._index]
            if token.shape in (Shape.DASH, Shape.PAUSE):
                self._take(Kind.DASH if token.shape is Shape.DASH else Kind.PAUSE, 1)
            elif self._is_ending():
                self._items[-1] = replace(self._items[-1], end=token.end)
                self._index += 1
            elif phrase := chatter.phrase_at(self._text, token.start):
                length = sum(each.start < phrase.end() for each in self._tokens[self._index :])
                self._take(Kind.WORD, length, Word(Role.PASSING))
            elif token.key in _PLUS and self._before and self._before.kind is Kind.ENGINE:
                self._take(Kind.WORD, 1, Word(Role.ENGINE))
            elif token.key in ("tva", "2") and self._pair_follows():
                self._take(Kind.WORD, 1, Word(Role.PAIR))
            elif not (self._marked_group() or self._marked_engine() or self._train() or self._known()):
                if token.shape in (Shape.NUMBER, Shape.KM_POST):
                    self._take(Kind.NUMBER, 1)
                elif not (self._bare_group() or self._compound_engine() or self._inflected() or self._nearly_known()):
                    self._take(Kind.UNKNOWN, 1, doubt=Doubt.UNKNOWN)
        return self._items

    def _take(
        self,
        kind: Kind,
        length: int,
        word: Word | None = None,
        names: tuple[str, ...] = (),
        doubt: Doubt = Doubt.NONE,
    ) -> bool:
        start, end = self._tokens[self._index].start, self._tokens[self._index + length - 1].end
        self._items.append(Item(kind, self._text[start:end], start, end, word or Word(), names, doubt))
        self._index += length
        return True

    def _take_name(self, kind: Kind, match: Match) -> bool:
        return self._take(kind, match.length, names=match.names, doubt=match.doubt)

    def _token(self, offset: int) -> Token | None:
        index = self._index + offset
        return self._tokens[index] if 0 <= index < len(self._tokens) else None

    def _is(self, offset: int, *shapes: Shape) -> bool:
        token = self._token(offset)
        return token is not None and token.shape in shapes

    def _phrase(self, offset: int = 0) -> tuple[Word, int]:
        index = self._index + offset
        for length in range(min(self._vocabulary.longest, len(self._tokens) - index), 0, -1):
            if word := self._vocabulary.words.get(self._keys[index : index + length]):
                return word, length
        return Word(), 0

    @property
    def _before(self) -> Item | None:
        return self._items[-1] if self._items else None

    def _after_role(self, *roles: Role) -> bool:
        return self._before is not None and self._before.word.role in roles

    def _glued(self) -> int:
        """How many tokens stand together without a space, as in E2."""
        length = 1
        while self._is(length, Shape.WORD, Shape.NUMBER) and (
            self._tokens[self._index + length].start == self._tokens[self._index + length - 1].end
            and self._tokens[self._index + length].key != "an"
        ):
            length += 1
        return length

    def _run_key(self, length: int) -> str:
        return "".join(token.key for token in self._tokens[self._index : self._index + length])

    def _pair_follows(self) -> bool:
        """ "två lok E" or "2 E-lok"."""
        ahead = self._text[self._tokens[self._index].end :]
        return not self._after_role(Role.ENGINE) and bool(
            re.match(r" (?:st )?(?:lok |\w{1,3}[- ]?lok\b)", ahead, re.IGNORECASE)
        )

    def _marked_group(self) -> bool:
        if not self._after_role(Role.GROUP):
            return False
        length = 2 if self._run_key(2) in ("p1", "p2") else self._glued()
        key = self._run_key(length)
        if not _GROUP.fullmatch(key) and (self._phrase()[1] or len(key) > 3):
            return False
        return self._take(Kind.GROUP, length, names=(_ROMAN.get(key, key.upper()),))

    def _bare_group(self) -> bool:
        length = 2 if self._run_key(2) in ("p1", "p2") else self._glued()
        key = self._run_key(length)
        return bool(_GROUP.fullmatch(key)) and self._take(Kind.GROUP, length, names=(key.upper(),))

    def _engine(self) -> Match | None:
        """An engine's name, unless its number turns out to have a unit, or more is glued to it."""
        match = self._lexicon.engines.at(self._tokens, self._index)
        if match is None or match.length < self._glued():
            return None
        if self._is(match.length - 1, Shape.NUMBER) and self._phrase(match.length)[0].unit[:1] == (Slot.WEIGHT,):
            shorter = self._lexicon.engines.at(self._tokens[: self._index + match.length - 1], self._index)
            return shorter if shorter and shorter.length >= self._glued() else None
        return match

    def _marked_engine(self) -> bool:
        """What stands after "lok", or before it as in "J-lok", is an engine whether the book has it or not."""
        match = self._engine()
        length = match.length if match else self._glued()
        hyphenated = self._is(length, Shape.DASH) and self._phrase(length + 1)[0].role is Role.ENGINE
        after = self._after_role(Role.ENGINE) and not self._just_named_engine()
        if match and (after or hyphenated or self._phrase(length)[0].role is Role.ENGINE):
            self._take_name(Kind.ENGINE, match)
        elif hyphenated and not self._lexicon.places.at(self._tokens, self._index):
            self._take(Kind.ENGINE, length, doubt=Doubt.UNKNOWN)
        elif after and self._may_be_engine(length):
            return self._take(Kind.ENGINE, length, doubt=Doubt.UNKNOWN)
        else:
            return False
        self._index += hyphenated
        return True

    def _just_named_engine(self) -> bool:
        return (
            len(self._items) > 1 and self._items[-2].kind is Kind.ENGINE and self._items[-1].text.lower() not in _PLUS
        )

    def _may_be_engine(self, length: int) -> bool:
        if self._is(0, Shape.NUMBER):
            return not self._phrase(1)[0].unit
        if self._phrase()[1] or self._lexicon.is_word(self._tokens[self._index].text) or self._is_chatter():
            return length > 1 or (len(self._run_key(1)) == 1 and self._run_key(1) != "i")
        return not self._is(length, Shape.DASH) and not self._lexicon.places.at(self._tokens, self._index)

    def _is_chatter(self) -> bool:
        return chatter.role_of(self._tokens[self._index].text) is not None

    def _compound_engine(self) -> bool:
        key = self._run_key(1)
        if compound := _ENGINE_COMPOUND.fullmatch(key):
            stem = Token(Shape.WORD, compound[1], 0, 0, compound[1])
            match = self._lexicon.engines.at([stem], 0)
            if match or (len(compound[1]) <= 6 and not near(key, self._vocabulary.single, len(key) // 8)):
                names = match.names if match else ()
                return self._take(Kind.ENGINE, 1, names=names, doubt=Doubt.NONE if match else Doubt.UNKNOWN)
        if not _OTHER_TRACTION.fullmatch(key):
            return False
        indefinite = re.sub(r"e?n$", "", key)
        match = self._lexicon.engines.at([Token(Shape.WORD, indefinite, 0, 0, indefinite)], 0)
        if match and len(match.names) == 1:
            return self._take(Kind.ENGINE, 1, names=match.names)
        return self._take(Kind.ENGINE, 1, doubt=Doubt.UNKNOWN)

    def _train(self) -> bool:
        """Its label goes with it, as a number's does."""
        labelled = is_labelled(self._tokens, self._index + 1)
        before = self._before
        if (
            not labelled
            and before
            and (before.kind is Kind.DASH or (before.kind is Kind.NUMBER and self._phrase()[0].unit))
        ):
            return False
        where = (self._text, self._tokens, self._index + labelled, self._book, self._vocabulary)
        match = known_train(*where) or (unlisted_train(*where) if labelled else None)
        return match is not None and self._take(Kind.TRAIN, match.length + labelled, names=match.names)

    def _known(self) -> bool:
        word, length = self._phrase()
        place = self._lexicon.places.at(self._tokens, self._index)
        engine = self._engine()
        if engine and engine.length == 1 and self._is(0, Shape.NUMBER):
            engine = None
        if line := self._lexicon.lines.at(self._tokens, self._index):
            return self._take_name(Kind.LINE, line)
        if engine and engine.length > max(length, place.length if place else 0):
            return self._take_name(Kind.ENGINE, engine)
        if place and (place.length > length or (place.length == length and self._meant_as_place(word, place))):
            return self._take_name(Kind.PLACE, place)
        if length == 1 and self._is_group_letter() and self._bare_group():
            return True
        if engine and engine.length == length == 1 and self._meant_as_engine():
            return self._take_name(Kind.ENGINE, engine)
        return bool(length) and self._take(Kind.WORD, length, word)

    def _meant_as_engine(self) -> bool:
        """Some engines are ordinary words too. Among other words it is the word: "hur långt e det"."""
        before = self._before
        token = self._tokens[self._index]
        if token.text.isupper() or self._token(1) is None or _NAME_ENDING.match(self._text, token.end):
            return True
        if before is None:
            return False
        if before.kind is not Kind.WORD or before.text.lower() == "med" or not self._is(1, Shape.WORD):
            return True
        after, length = self._phrase(1)
        return after.role is Role.FROM if length else bool(self._lexicon.places.at(self._tokens, self._index + 1))

    def _is_group_letter(self) -> bool:
        """M and O are brake groups, unless they are the metre after a number or the "och" between places."""
        before = self._before
        if self._run_key(1) not in ("m", "o") or (before and before.kind in (Kind.NUMBER, Kind.PLACE)):
            return False
        return (self._tokens[self._index].text in ("M", "O") and before is not None) or bool(
            before and before.word.subject
        )

    def _meant_as_place(self, word: Word, place: Match) -> bool:
        """Some signatures are ordinary words too: Ta, Av, Mot, Km."""
        before, text = self._before, self._tokens[self._index].text
        if word.unit and before and before.kind is Kind.NUMBER:
            return False
        if self._is(-1, Shape.DASH) or self._is(1, Shape.DASH):
            return self._is(1, Shape.DASH) or (len(self._items) > 1 and self._items[-2].kind is not Kind.WORD)
        if place.doubt or (word.label and self._is(1, Shape.NUMBER, Shape.KM_POST)):
            return False
        if before and before.kind is not Kind.PAUSE and text in self._lexicon.places.written:
            return True
        led = before is None or before.kind is Kind.PLACE or before.word.subject or self._after_role(*_PLACE_ROLES)
        rest = [token for token in self._tokens[self._index + 1 :] if token.shape is not Shape.PAUSE]
        if not rest:
            stretch_given = sum(item.kind is Kind.PLACE for item in self._items) >= 2
            return bool(led or self._after_role(Role.AND)) and not stretch_given
        if self._after_role(Role.FROM) and self._phrase(1)[0].role in (Role.TO, Role.AND):
            return True
        return bool(before and before.word.subject) and word.role is Role.FILLER and len(rest) == 1

    def _is_ending(self) -> bool:
        """Return whether the token is only the ending of a name, as in "Y6:an" and "Y6an"."""
        before, token = self._before, self._tokens[self._index]
        if before is None or before.kind in (Kind.DASH, Kind.PAUSE):
            return False
        is_glued = before.end == token.start and before.text[-1].isdigit() and token.key in ("an", "ans")
        return is_glued or (before.end + 1 == token.start and bool(_NAME_ENDING.match(self._text, before.end)))

    def _inflected(self) -> bool:
        """Take a place with an ending, or a word of everyday talk."""
        token = self._tokens[self._index]
        name = _PLACE_ENDING.sub("", token.key)
        is_common = self._lexicon.is_word(token.text) and token.text.islower()
        if len(name) > 2 and name != token.key and not is_common and (len(name) > 3 or token.text.istitle()):
            shortened = replace(token, text=token.text[: len(name)], key=name)
            if place := self._lexicon.places.at([shortened], 0):
                return self._take_name(Kind.PLACE, place)
        if self._before and token.text[0].isupper() and self._before.kind is not Kind.PAUSE:
            role = None
        else:
            role = chatter.role_of(token.text)
        if role is None and chatter.is_a_person(self._text, token.start, token.end) and not self._slipped_place():
            role = Role.FILLER
        if role is None or self._is(-1, Shape.DASH) or names_feature(token.text, self._book):
            return False
        return self._take(Kind.WORD, 1, Word(role))

    def _nearly_known(self) -> bool:
        key = self._run_key(1)
        if not self._is(0, Shape.WORD) or NUMERAL.fullmatch(key):
            return False
        words = self._vocabulary.words
        stem = _ENDING.sub("", key)
        if len(stem) >= 3 and (word := words.get((stem,))) and (word.subject or word.label or len(stem) >= 5):
            return self._take(Kind.WORD, 1, word, doubt=Doubt.DOTS)
        place, slips = self._slipped_place() or (None, 9)
        close = _near_words(key, self._vocabulary)
        meant = {words[spelling,] for spelling, distance in close if distance == close[0][1]}
        if place and (not close or slips <= close[0][1]):
            return self._take_name(Kind.PLACE, place)
        if self._slipped_word(key, meant):
            return True
        # A compound means what its last part does: linjehastighet.
        for cut in range(3, len(stem) - 5):
            word = words.get((key[cut:],)) or words.get((stem[cut:],))
            if word and word.subject:
                return self._take(Kind.WORD, 1, Word(subject=word.subject), doubt=Doubt.DOTS)
        return False

    def _slipped_word(self, key: str, meant: set[Word]) -> bool:
        telling = [word for word in meant if word.subject or word.label or word.unit]
        if len({(word.label, word.unit) for word in telling if word.label or word.unit}) > 1:
            return False
        if len({word.subject for word in telling if word.subject}) > 1:
            return False
        if telling and len(key) >= 5:
            word = max(telling, key=lambda word: (bool(word.label), bool(word.subject), bool(word.unit)))
            return self._take(Kind.WORD, 1, word, doubt=Doubt.SLIP)
        # A name that the books lack must not vanish as a misspelt small word.
        capital = self._tokens[self._index].text[0].isupper() and self._before is not None
        if len(meant) != 1 or capital or self._after_role(*_PLACE_ROLES) or self._is(-1, Shape.DASH):
            return False
        word = next(iter(meant))
        small = word.role in (Role.FROM, Role.TO, Role.BACK, Role.GROUP, Role.ASKING) or len(key) >= 7
        return small and self._take(Kind.WORD, 1, word, doubt=Doubt.SLIP)

    def _are_words(self, run: list[Token], slips: int) -> bool:
        """A word that the books use is no misspelt place. The message's first capital says nothing."""
        typed = [token.text.lower() if token is self._tokens[0] else token.text for token in run]
        return slips > 0 and all(map(self._lexicon.is_word, typed))

    def _slipped_place(self) -> tuple[Match, int] | None:
        for length in (2, 1):
            run = self._tokens[self._index : self._index + length]
            if length == 2 and (not self._is(1, Shape.WORD) or (self._phrase(1)[1] and len(run[1].key) < 4)):
                continue
            found = self._lexicon.places.slipped(run)
            if found and (length == 1 or found[1] < len(run[1].key)) and not self._are_words(run, found[1]):
                return found
        return None
