"""Taking and leaving a post, and seeing the line."""

from dataclasses import dataclass, replace
from typing import Final, Self

from handlers.language.action import Action, View, joined
from handlers.language.marks import mark_at
from handlers.language.places import is_plainly_place, lone_place, place_at
from handlers.language.roles import ROLE_NAMES, take_role
from handlers.language.tokens import Shape
from handlers.language.words import Words
from knowledge.books.lookups.duties import duty_named
from knowledge.books.lookups.train_names import trains_called
from knowledge.core.roles import Role

WHOLE_LINE: Final = "hela banan"
_EVERYWHERE: Final = f"{WHOLE_LINE}, hela linjen, hela järnvägen, hela sträckan, hela anläggningen, alla stationer"


def _names_duty_only(words: Words) -> bool:
    book, left = words.scene.library.book, list(words.left(words.next))
    typed = words.typed(left[0], left[-1]) if left else ""
    return not typed.isdigit() and duty_named(book, typed) is not None and not trains_called(book, typed)


def _duty(words: Words) -> str:
    """The longest run of words that names one in the book, or else the next word."""
    left = list(words.left(words.next))[:6]
    names = (last for last in reversed(left) if duty_named(words.scene.library.book, words.typed(left[0], last)))
    if (last := next(names, None)) is None:
        return words.unbroken()
    words.use(left[0], last)
    return words.typed(left[0], last)


@dataclass(frozen=True)
class TakePost(Action):
    cues = "jag är, jag e, är jag, jag tar över som, tar över som, ta tjänst, tar tjänst, jag tar tjänst"
    lasts = True

    role: Role
    # A station or a train. Empty for the tågledare, and while it is still to be given.
    key: str = ""
    book_id: str = ""
    # A dispatcher's further stations, and whether those between them are included.
    others: tuple[str, ...] = ()
    is_stretch: bool = False
    duty: str = ""
    # It was tapped or not said in the fixed words, and so puts nobody off their post unasked.
    if_free: bool = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if words.cue.phrase.endswith("nst"):
            duty = _duty(words)
            return cls(Role.DRIVER, book_id=words.scene.library.book.id, duty=duty) if duty else None
        if not (role := take_role(words)):
            return None
        words.take_at("här", words.next)
        words.take("idag, i dag")
        post = cls(role, book_id=words.scene.library.book.id)
        return post.completed(words) or post

    def completed(self, words: Words) -> Self | None:
        if self.role is Role.CONTROLLER:
            return None
        if self.role is not Role.DISPATCHER:
            words.take_at("på, i", words.next)
            if words.take_at("tjänst, tjänsten, tur", words.next) or _names_duty_only(words):
                return replace(self, duty=duty) if (duty := _duty(words)) else None
            return replace(self, key=train) if (train := words.train(words.scene.library.book)) else None
        if everywhere := words.take(_EVERYWHERE):
            words.take_before("för, på, över", everywhere.first)
            return replace(self, key=WHOLE_LINE)
        first = self._station(words)
        return first and first._with_others(words)

    def _with_others(self, words: Words) -> Self:
        """As in "Khn—Nka" and "Sf, Nka och Hlt". The message's own words say which of the two it is."""
        book, last = words.scene.library.shelf.books.get(self.book_id, words.scene.library.book), max(words.taken)
        others: list[str] = []
        is_stretch = bool(words.take("mellan, sträckan"))
        while not words.fault:
            index = next(words.left(last), len(words.tokens))
            lead = words.peek("och, samt, till, o", index)
            dashed = any(token.shape is Shape.DASH for token in words.tokens[last:index])
            at = index + 1 if lead else index
            if at >= len(words.tokens) or not (dashed or lead or is_plainly_place(words, at, book)):
                break
            if not (dashed or is_plainly_place(words, at, book)) or not (found := place_at(words, at, [book])):
                break
            words.use(index, index)
            others.append(found[1])
            is_stretch, last = is_stretch or dashed or bool(lead and lead.phrase == "till"), max(words.taken)
        if others:
            words.take("från")
        return replace(self, others=tuple(others), is_stretch=is_stretch and bool(others))

    def _station(self, words: Words) -> Self | None:
        library = words.scene.library
        books = [library.book, *(book for book in library.shelf.books.values() if book is not library.book)]
        left = list(words.left(words.next))
        known = [index for index in left if is_plainly_place(words, index, library.book)]
        # An unknown word before a known place is left over, and no misspelt station.
        for index in [index for index in left if not known or index >= known[0] or words.meaning(index)]:
            lead = None if index in known else words.peek("i, på, vid, för", index)
            is_ordinary = words.meaning(index) or mark_at(words.tokens, index)
            if not lead and is_ordinary and not any(is_plainly_place(words, index, book) for book in books):
                continue
            if found := place_at(words, index + 1 if lead else index, books):
                words.use(index, index)
                return replace(self, key=found[1], book_id=found[0].id)
        return None

    @property
    def where(self) -> str:
        return f"tjänst {self.duty}" if self.duty else ("—" if self.is_stretch else ", ").join((self.key, *self.others))

    def spelled(self) -> str:
        return joined("jag är", ROLE_NAMES[self.role], self.where)

    def intent(self) -> str:
        return joined("ge dig posten", ROLE_NAMES[self.role], self.where)


@dataclass(frozen=True)
class GiveDuty(Action):
    cues = "ge tjänst, ge tjänsten, ge en tjänst, ge bort tjänst, tilldela tjänst, dela ut tjänst, dela ut tjänster"

    # Each is empty while it is still to be chosen.
    duty: str = ""
    name: str = ""
    # On a button, since two may have one name.
    person_id: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self:
        duty = "" if words.peek("till", words.next) else _duty(words)
        name = []
        if words.take_at("till", words.next):
            while not mark_at(words.tokens, words.next) and (part := words.unbroken()):
                name.append(part)
        return cls(duty, " ".join(name))

    def spelled(self) -> str:
        return joined("ge tjänst" if self.duty else "ge en tjänst", self.duty, self.name and f"till {self.name}")

    def intent(self) -> str:
        return self.spelled()


@dataclass(frozen=True)
class ShowTrain(View):
    cues = "var är, var står, vart är"

    train: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        return cls(train) if (train := words.train()) else None

    def spelled(self) -> str:
        return f"var är {self.train}"


@dataclass(frozen=True)
class ShowPost(View):
    cues = "min post, vem är jag, jag är"


@dataclass(frozen=True)
class LeavePost(Action):
    cues = "lämna, lämnar, jag slutar, jag går av, går av passet, jag går av passet"
    would = "ta dig från din post"
    lasts = True

    place: str = ""
    unattended: bool = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_all("jag, min")
        words.is_thin = not words.take("posten, post, stationen")
        place = lone_place(words)
        # A crew that leaves a place does so with its train.
        return None if place and words.scene.own_train else cls(place, bool(words.take("obevakad")))

    def spelled(self) -> str:
        return joined("lämna", self.place or "posten", self.unattended and "obevakad")


@dataclass(frozen=True)
class ShowLine(View):
    cues = """läget, läge, tågläget, tågläge, trafikläget, trafikläge, status, är banan fri, är linjen fri,
        är hindret borta, finns det något hinder, finns det nåt hinder, vad ska jag göra nu"""
    also = "visa, hur är, vad är, på linjen"
