"""Changes to the remembered train."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, View
from handlers.language.tokens import pattern
from handlers.language.words import Words

_LIST: Final = "vagnlista, vagnlistan, vagnslista, vagnslistan"
_VEHICLE: Final = "vagn, vagnen, vagnar, vagnarna, fordon, fordonet"
_ONE: Final = r"(?:\w*[0-9]\w*|sista|första)"
_WHICH: Final = pattern(
    rf"(?:de )?[0-9]{{1,3}} (?:sista|första|st|vagnar|fordon)(?: vagnar)?\b|{_ONE}(?:(?: ?[,–-] ?| och | ){_ONE})*"
)
_A_WEIGHT: Final = pattern(r"ton|tara|axl|[0-9] ?t\b")


@dataclass(frozen=True)
class ShowWagons(View):
    cues = f"{_LIST}, mitt tåg, tåget, vagnarna"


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
class AddWagons(Action):
    cues = "lägg till, koppla till, koppla på, vagn"
    would = "koppla det sist i tåget"
    may_be_text = True
    lasts = True

    rows: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.is_thin = True
        rows = free_text.rest(words) and words.free_text
        return cls(rows) if rows and (words.cue.phrase != "vagn" or _A_WEIGHT.search(rows)) else None

    def spelled(self) -> str:
        return f"lägg till {self.rows}"


def _which(words: Words) -> str:
    """Vehicles by their places in the train, or by their own numbers."""
    found = words.match(_WHICH)
    words.take_all(f"{_VEHICLE}, på, för, i, nr")
    return found[0] if found else ""


@dataclass(frozen=True)
class SwitchBrake(Action):
    cues = "stäng av, koppla ur, avstängd, avstängda, koppla in, slå på"
    may_be_text = True
    lasts = True

    which: str
    cut_out: bool

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.is_thin = not words.take("broms, bromsen, bromsarna") or words.cue.phrase.startswith("avstängd")
        which = _which(words)
        words.take_verb()
        words.take_verb()
        return cls(which, cut_out=words.cue.phrase not in ("koppla in", "slå på")) if which else None

    def spelled(self) -> str:
        return f"{'stäng av' if self.cut_out else 'koppla in'} broms {self.which}"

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
class DropWagons(Action):
    cues = "koppla av, koppla bort, koppla ifrån, ta bort, stryk"
    would = "koppla av fordon {which}"
    may_be_text = True
    lasts = True

    which: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.is_thin = not words.take_at(_VEHICLE, words.next)
        return cls(which) if (which := _which(words)) else None

    def spelled(self) -> str:
        return f"koppla av {self.which}"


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
