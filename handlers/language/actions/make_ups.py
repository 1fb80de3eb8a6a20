"""A train's make-up, the usual sets, and the brake test."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, View, joined
from handlers.language.actions.wagons import ShowWagons, labelled_train, listed_vehicles
from handlers.language.marks import opens_question
from handlers.language.tokens import pattern
from handlers.language.words import Words
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.models.stations import TrainDuty

_SETS: Final = "tågsätt, tågsätten, tågsättet"
_PASSED: Final = """ok, okej, klart, klar, godkänt, godkänd, utfört, utförd, gjort, ua, u a, utan anmärkning,
    utan anm, avklarat"""
_FAILED: Final = "underkänt, underkänd, misslyckat, misslyckades, inte ok, ej ok, inte godkänt, ej godkänt"
_SIGNED: Final = pattern(r"\s/ ?[^\W\d]+$")


def _names(words: Words) -> str:
    """Return all that follows. It is no free text, since a word that names nothing is refused."""
    text = free_text.rest(words) and words.free_text
    words.free_text = ""
    if signature := _SIGNED.search(text):
        words.taken -= {at for at, token in enumerate(words.tokens) if token.start >= words.text.rindex("/")}
    return text[: signature.start()] if signature else text


@dataclass(frozen=True)
class MakeUp(Action):
    """With no vehicles, it offers them as buttons."""

    cues = "består av, består utav, består nu av, består i dag av, består idag av, sätt ihop, sammansättning"
    would = "låta tåg {train} bestå av {vehicles}"
    lasts = True

    train: str
    vehicles: str = ""

    @classmethod
    def read(cls, words: Words) -> "Self | ShowWagons | None":
        train = ""
        if not words.cue.phrase.startswith("består"):
            words.take_at("för tåg, för, tåg, tåget", words.next)
            train = words.train_at(words.next)
            words.take_at("av, med, är", words.next)
        vehicles = _names(words)
        train = train or words.train_or_own()
        if train and not vehicles and words.cue.phrase == "sammansättning":
            return ShowWagons(train=train)
        return cls(train, vehicles) if train else None

    def spelled(self) -> str:
        return f"tåg {self.train} består av {self.vehicles}" if self.vehicles else f"sätt ihop tåg {self.train}"

    def intent(self) -> str:
        return super().intent() if self.vehicles else f"visa fordon att välja till tåg {self.train}"


@dataclass(frozen=True)
class ListVehicles(MakeUp):
    """The same as "tåg 1: Co 12, F 3", with several vehicles and nothing else."""

    cues = "tåg"

    @classmethod
    def read(cls, words: Words) -> Self | None:
        names = listed_vehicles(words)
        train = words.train_at(words.cue.last + 1) if len(names) > 1 else ""
        words.take("har, går med, kör med, med, är")
        return cls(train, ", ".join(names)) if train and not words.has_left else None


@dataclass(frozen=True)
class SaveSet(Action):
    cues = "spara"
    would = "spara tågets fordon som ”{name}”"
    lasts = True

    train: str
    name: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_at(f"{_SETS}, sammansättningen, tåget", words.next)
        train = "" if words.peek("som", words.next) else labelled_train(words) or words.train_at(words.next)
        name = free_text.checked_rest(words) if words.take_at("som", words.next) else ""
        words.free_text = ""
        return cls(train, name) if name else None

    def spelled(self) -> str:
        return joined("spara", self.train and f"tåg {self.train}", "som", self.name)


@dataclass(frozen=True)
class ShowSets(View):
    cues = f"{_SETS}, sparade tågsätt, sammansättningar"


@dataclass(frozen=True)
class ForgetSet(Action):
    cues = "ta bort tågsätt, ta bort tågsättet, glöm tågsätt, glöm tågsättet"
    would = "ta bort tågsättet {name}"

    name: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        return cls(name) if (name := _names(words)) else None

    def spelled(self) -> str:
        return f"ta bort tågsätt {self.name}"


@dataclass(frozen=True)
class SignBrakeTest(Action):
    cues = "bromsprov, bromsprovet"
    would = "signera bromsprovet för tåg {train} som godkänt"

    train: str

    @classmethod
    def read(cls, words: Words) -> "Self | FailBrakeTest | ShowWagons | None":
        has_failed = words.take(_FAILED)
        has_passed = not has_failed and words.take(_PASSED)
        if has_passed:
            words.take_all(_PASSED)
        train = words.train_or_own() if has_failed or has_passed else words.train()
        words.take_all("på, i, av, för")
        words.take_verb()
        if not train:
            return None
        if has_passed and opens_question(words.tokens, 0):
            words.take_all("är, har")
            return ShowWagons(train=train)
        if has_failed or has_passed:
            return FailBrakeTest(train, free_text.rest(words)) if has_failed else cls(train)
        # Where the book says at which stations trains are tested, the question is about that.
        book = words.scene.railway
        return ShowWagons(train=train) if book.rows(FleetVehicle) and not book.rows(TrainDuty) else None

    def spelled(self) -> str:
        return f"bromsprov {self.train} ok"


@dataclass(frozen=True)
class FailBrakeTest(Action):
    """It has no cue of its own, but is read with `SignBrakeTest`."""

    cues = ""
    would = "anteckna att bromsprovet för tåg {train} är underkänt"
    lasts = True

    train: str
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> None:
        return None

    def spelled(self) -> str:
        return joined("bromsprov", self.train, "underkänt", self.reason)
