"""Changes to the remembered train."""

from dataclasses import dataclass, field
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, View, joined
from handlers.language.tokens import pattern
from handlers.language.words import Words
from knowledge.books.lookups.fleet import vehicles_called, vehicles_in
from knowledge.books.models.fleet import FleetVehicle

_LIST: Final = "vagnlista, vagnlistan, vagnslista, vagnslistan"
_VEHICLE: Final = "vagn, vagnen, vagnar, vagnarna, fordon, fordonet"
_ONE: Final = r"(?:\w*[0-9]\w*|sista|första)"
_WHICH: Final = pattern(
    rf"(?:de )?[0-9]{{1,3}} (?:sista|första|st|vagnar|fordon)(?: vagnar)?\b|{_ONE}(?:(?: ?[,–-] ?| och | ){_ONE})*"
)
_A_WEIGHT: Final = pattern(r"ton|tara|axl|[0-9] ?t\b")


def labelled_train(words: Words) -> str:
    """Return the train that follows the word "tåg"."""
    at = next((index for index in words.left() if words.peek("tåg", index)), None)
    if train := "" if at is None else words.train_at(at + 1):
        words.take_before("i, på, från, ur, till, för", at or 0)
    return train


@dataclass(frozen=True)
class OnTrain(Action):
    """It is about the train that it names, or else the one at hand."""

    train: str = field(default="", kw_only=True)
    # On a button: the reply offers more vehicles to couple.
    offers: bool = field(default=False, kw_only=True)

    @property
    def lead(self) -> str:
        return self.train and f"tåg {self.train}"


@dataclass(frozen=True)
class ShowWagons(OnTrain, View):
    cues = f"{_LIST}, mitt tåg, tåget, vagnarna, vad består, vilka vagnar, vilka fordon"

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_all(cls.also)
        is_list = words.cue.phrase.startswith("vagn")
        train = labelled_train(words) or (words.train_at(words.next) if is_list else "")
        if words.cue.phrase.startswith(("vad", "vilka")):
            words.take_all("av, går, har, är, det")
            # Without a list of vehicles, the timetable's wagon groups answer.
            return cls(train=train) if train and words.scene.railway.rows(FleetVehicle) else None
        return cls(train=train)

    def spelled(self) -> str:
        return joined("vagnlista", self.lead)


@dataclass(frozen=True)
class ReplaceWagons(Action):
    cues = _LIST
    would = "ersätta tågets vagnar med listan"
    lasts = True

    # Read by the wagon list's own parser, which refuses what it does not know.
    rows: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        return cls(words.free_text) if free_text.rest(words) else None

    def spelled(self) -> str:
        return f"vagnlista {self.rows}"


@dataclass(frozen=True)
class AddWagons(OnTrain):
    cues = "lägg till, koppla till, koppla på, vagn"
    would = "koppla det sist i tåget"
    may_be_text = True
    lasts = True

    rows: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.is_thin = True
        train, rows = labelled_train(words), ""
        if train:
            rows = free_text.remaining(words, words.cue.last) and words.free_text
        rows = rows or (free_text.rest(words) and words.free_text)
        return cls(rows, train=train) if rows and (words.cue.phrase != "vagn" or _A_WEIGHT.search(rows)) else None

    def spelled(self) -> str:
        return joined(self.lead, "lägg till", self.rows)


def listed_vehicles(words: Words) -> list[str]:
    """Take the whole names of the railway's own vehicles."""
    book, names = words.scene.railway, []
    for first in words.left() if book.rows(FleetVehicle) else ():
        for last in reversed(range(first, min(first + 4, len(words.tokens)))):
            text = words.typed(first, last)
            if len(rows := vehicles_called(book, text)) == 1 and rows[0] in vehicles_in(book, text):
                words.use(first, last)
                words.take_before("och", first)
                names.append(rows[0].name)
                break
    return names


def _which(words: Words) -> str:
    """Vehicles by their names, their places in the train, or their own numbers."""
    names = listed_vehicles(words)
    found = None if names else words.match(_WHICH)
    words.take_all(f"{_VEHICLE}, på, för, i, nr")
    return found[0] if found else ", ".join(names)


@dataclass(frozen=True)
class SwitchBrake(OnTrain):
    cues = "stäng av, koppla ur, avstängd, avstängda, koppla in, slå på"
    may_be_text = True
    lasts = True

    which: str
    cut_out: bool

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.is_thin = not words.take("broms, bromsen, bromsarna") or words.cue.phrase.startswith("avstängd")
        train, which = labelled_train(words), _which(words)
        words.take_verb()
        words.take_verb()
        return cls(which, cut_out=words.cue.phrase not in ("koppla in", "slå på"), train=train) if which else None

    def spelled(self) -> str:
        return joined(self.lead, "stäng av" if self.cut_out else "koppla in", "broms", self.which)

    def intent(self) -> str:
        return f"{'stänga av' if self.cut_out else 'koppla in'} bromsen på fordon {self.which}"


@dataclass(frozen=True)
class TellOfBrake(Action):
    """A free sentence on a wagon's brake. It has no cue: its own reader finds it."""

    cues = ""
    may_be_text = True
    lasts = True

    sentence: str

    @classmethod
    def read(cls, words: Words) -> None:
        return None

    def spelled(self) -> str:
        return self.sentence


@dataclass(frozen=True)
class DropWagons(OnTrain):
    cues = "koppla av, koppla bort, koppla ifrån, ta bort, stryk"
    would = "koppla av fordon {which}"
    may_be_text = True
    lasts = True

    which: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.is_thin = not words.take_at(_VEHICLE, words.next)
        train = labelled_train(words)
        return cls(which, train=train) if (which := _which(words)) else None

    def spelled(self) -> str:
        return joined(self.lead, "koppla av", self.which)


@dataclass(frozen=True)
class TurnTrain(Action):
    cues = "vänd"
    would = "vända tåget"
    may_be_text = True
    lasts = True

    @classmethod
    def read(cls, words: Words) -> Self:
        words.take_at("på", words.next)
        words.is_thin = not words.take("tåget")
        return cls()

    def spelled(self) -> str:
        return "vänd tåget"
