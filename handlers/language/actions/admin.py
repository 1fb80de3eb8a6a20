"""Members and books."""

import re
from dataclasses import dataclass
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, Bare, View, joined
from handlers.language.library import find_book
from handlers.language.roles import ROLE_NAMES, take_roles
from handlers.language.tokens import pattern
from handlers.language.words import Words
from handlers.replies import wording
from handlers.replies.interrupts import Confirm, Refused
from knowledge.books.lookups.timetable import DAY_MINUTES
from knowledge.core.roles import Role

_LASTS: Final = pattern(r"(?:i )?([0-9]{1,4}) ?(min(?:uter)?|tim(?:me|mar)?|h|dag(?:ar)?|dygn)\b")
_USES: Final = pattern(r"([0-9]{1,3})(?: ?(?:st|personer)\b)?")
_VERSION: Final = re.compile(r"(?:till )?(?:(?:version|ver|v|nr)\.? ?)?([1-9][0-9]{0,4})", re.IGNORECASE)


def _role_words(roles: frozenset[Role]) -> str:
    return joined(*(name for role, name in ROLE_NAMES.items() if role in roles))


@dataclass(frozen=True)
class Invite(Action):
    cues = "bjud in, bjudin"
    would = "skapa en inbjudan"

    uses: int = 1
    minutes: int = DAY_MINUTES
    roles: frozenset[Role] = frozenset()

    @classmethod
    def read(cls, words: Words) -> Self:
        lasts, uses = words.match(_LASTS), words.match(_USES)
        minutes = int(lasts[1]) * {"m": 1, "d": DAY_MINUTES}.get(lasts[2][0].lower(), 60) if lasts else DAY_MINUTES
        return cls(int(uses[1]) if uses else 1, minutes, take_roles(words))

    def spelled(self) -> str:
        lasts = f"{self.minutes} min" if self.minutes % 60 else f"{self.minutes // 60} timmar"
        return joined(
            "bjud in", self.uses != 1 and self.uses, _role_words(self.roles), self.minutes != DAY_MINUTES and lasts
        )


@dataclass(frozen=True)
class Join(Action):
    cues = "start"
    would = "göra dig till medlem"
    lasts = True

    token: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        token = words.unbroken().lower()
        return cls(token) if re.fullmatch("[0-9a-f]{24}", token) else None

    def spelled(self) -> str:
        return f"start {self.token}"


@dataclass(frozen=True)
class CloseInvites(Bare):
    cues = "stäng inbjudningar, stäng inbjudningarna, återkalla inbjudningar, återkalla inbjudningarna"
    would = "göra alla inbjudningar ogiltiga"
    lasts = True


@dataclass(frozen=True)
class ShowBoard(View):
    cues = "tavla, tavlan, tavellänk, tavellänken, dela tavlan, länk till tavlan"


@dataclass(frozen=True)
class CloseBoardLinks(Bare):
    cues = "stäng tavellänkar, stäng tavellänkarna, stäng tavellänken, sluta dela tavlan"
    would = "göra alla länkar till tavlan ogiltiga"
    lasts = True


@dataclass(frozen=True)
class ShowMembers(View):
    cues = "medlemmar, medlemmarna"


@dataclass(frozen=True)
class ShowMisses(View):
    cues = "oförstått, oförstådda, oförstådda frågor, missar"


@dataclass(frozen=True)
class Grant(Action):
    cues = "roller, roll, gör, utse"
    would = "ändra rollerna för medlem {who}"

    who: str
    roles: frozenset[Role]

    @classmethod
    def read(cls, words: Words) -> Self | None:
        who, roles = words.unbroken(), take_roles(words)
        if words.cue.phrase in ("gör", "utse"):
            if not (who and roles and words.take("till")) or words.has_left:
                return None
            # The roles replace those that the member has.
            question = [f"Ska {wording.quoted(who)} ha bara rollen {_role_words(roles)}?", "Inget har ändrats än."]
            words.fault = Confirm(question, cls(who, roles).button(), "medlemmar")
        if roles:
            return cls(who, roles)
        if not who or words.cue.first or not (other := words.unbroken()):
            return None
        words.fault = Refused(
            f"{wording.quoted(other)} är ingen roll. Välj bland {wording.all_of(ROLE_NAMES.values())}."
        )
        return cls(who, roles)

    def spelled(self) -> str:
        return joined("roller", self.who, _role_words(self.roles))


@dataclass(frozen=True)
class Remove(Action):
    cues = "ta bort medlem, radera medlem"
    lasts = True

    who: str
    erase: bool = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        # A name may have spaces, and `who` must then match a member's exactly.
        number = words.match_at(pattern(r"[0-9]+"), words.next)
        who = number[0] if number else free_text.rest(words)
        return cls(who, erase=words.cue.phrase == "radera medlem") if who else None

    def spelled(self) -> str:
        return f"{'radera' if self.erase else 'ta bort'} medlem {self.who}"

    def intent(self) -> str:
        return self.spelled()


@dataclass(frozen=True)
class ChooseBook(Action):
    cues = "bok, böcker, böckerna, byt till, använd"
    would = "byta till boken {book_id}"
    lasts = True

    book_id: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_before("byt, byta, välj, visa, lista, till", words.cue.first)
        words.take_at("till, bok, boken", words.next)
        words.is_thin = True
        name = free_text.checked_rest(words)
        names = (name, re.sub(r"s?[ -]?bok(?:en)?$", "", name, flags=re.IGNORECASE)) if name else ()
        book = next(filter(None, (find_book(each, words.scene.library.shelf) for each in names)), None)
        return cls(book.id) if book else None

    def spelled(self) -> str:
        return f"bok {self.book_id}"


@dataclass(frozen=True)
class ShowTemplate(View):
    cues = "mall, mallen, bokmall, bokmallen"


@dataclass(frozen=True)
class ExportBook(View):
    cues = "exportera"

    name: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        named = words.take_at("bok, boken", words.next)
        name = free_text.rest(words)
        return cls(name) if named or name else None


@dataclass(frozen=True)
class ExplainImport(View):
    cues = "importera"

    @classmethod
    def read(cls, words: Words) -> Self:
        words.unbroken()
        return cls()


@dataclass(frozen=True)
class AcceptImport(Action):
    cues = "läs in"
    would = "läsa in boken"

    key: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        key = words.unbroken().lower()
        return cls(key) if re.fullmatch("[0-9a-f]{6}", key) else None

    def spelled(self) -> str:
        return f"läs in {self.key}"


@dataclass(frozen=True)
class DropImport(Bare):
    cues = "läs inte in"
    would = "slänga filen som väntar"
    lasts = True

    @classmethod
    def read(cls, words: Words) -> Self:
        words.is_thin = True
        return cls()


def _own_book(words: Words) -> str:
    words.take_at("av, för, i", words.next)
    words.take_at("bok, boken", words.next)
    name = words.unbroken().lower()
    book = find_book(name, words.scene.library.shelf) if name else None
    words.is_thin = book is None
    return book.id if book and book.is_own else name


@dataclass(frozen=True)
class RestoreBook(Action):
    cues = "återställ"
    would = "visa vad som ändras om {book_id} återställs"
    may_be_text = True

    book_id: str
    # 0 for the one before that in use.
    version: int = 0

    @classmethod
    def read(cls, words: Words) -> Self | None:
        book_id = _own_book(words)
        version = words.match_at(_VERSION, words.next)
        return cls(book_id, int(version[1]) if version else 0) if book_id else None

    def spelled(self) -> str:
        return joined("återställ", self.book_id, self.version and f"version {self.version}")


@dataclass(frozen=True)
class ShowVersions(View):
    cues = "versioner"
    may_be_text = True

    # Empty for the chosen book.
    book_id: str = ""

    @classmethod
    def read(cls, words: Words) -> Self:
        words.take_all(cls.also)
        return cls(_own_book(words))

    def spelled(self) -> str:
        return joined("versioner", self.book_id)
