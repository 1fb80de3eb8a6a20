"""What trains do besides going forward: trips out and back, stopping, turning back, assistance and a new number."""

from dataclasses import dataclass, replace
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, Report, joined
from handlers.language.marks import QUESTION_WORDS
from handlers.language.mentions import Spot, spots_among
from handlers.language.places import place_after, stretch
from handlers.language.spots import km_post, spelled_km, station_track
from handlers.language.tokens import pattern
from handlers.language.words import Words

_FOULING: Final = pattern(r"urspår|spåra\w+ ur|\bvält|profil|\b(?:båda|bägge|andra|intilliggande) spår|grannspår")

_KMH = r"([1-9][0-9]?)(?![0-9]|[.,:+][0-9])"
_BARE_SPEED = pattern(_KMH)
_SPEED = pattern(rf"(?:med )?(?:(?:sth|högst|max|hastighet) {_KMH}(?: ?km/h)?|{_KMH} ?km/h)")


def train_after(words: Words, leads: str) -> str:
    """As in "till tåg 1652"."""
    for index in list(words.left()):
        if (lead := words.peek(leads, index)) and (train := _train_from(words, lead.last + 1)):
            words.use(lead.first, lead.last)
            return train
    return ""


def _train_from(words: Words, index: int) -> str:
    label = words.peek("tåg, tåget", index)
    return words.train_at(index + 1 if label else index)


@dataclass(frozen=True)
class Trip(Action):
    cues = "spärrfärd, vagnuttagning, vut"
    would = "sända ut {train} som {kind}"

    train: str
    # From the station that it leaves.
    places: tuple[str, ...] = ()
    to: str = ""
    kind: str = "spärrfärd"
    # In spite of a hinder or a bandisposition.
    anyway: bool = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if not (train := words.train()):
            return None
        places = stretch(words)
        words.take("och åter, och tillbaka, tur och retur")
        kind = "spärrfärd" if words.cue.phrase == "spärrfärd" else "vagnuttagning"
        return cls(train, places, "" if places else place_after(words, "till, mot"), kind, bool(words.take("ändå")))

    def spelled(self) -> str:
        return joined(
            self.kind, self.train, "—".join(self.places), self.to and f"till {self.to}", self.anyway and "ändå"
        )

    def completed(self, words: Words) -> Self | None:
        return replace(self, places=places) if (places := stretch(words)) else None


@dataclass(frozen=True)
class TurnBack(Action):
    cues = "tillbaka, åter, backar, vänder, återvänder"
    would = "anmäla att tåg {train} går tillbaka"
    lasts = True

    train: str
    to: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if not (train := words.train_or_own()):
            return None
        words.take_before("går, kör", words.cue.first)
        words.take_at("tillbaka", words.cue.last + 1)
        to = place_after(words, "till, mot")
        words.is_thin |= not to
        # Without a place, "vänder" and "backar" are as likely said of a train at a station.
        return cls(train, to) if to or (words.is_pointed and words.cue.phrase in ("tillbaka", "återvänder")) else None

    def spelled(self) -> str:
        return joined(self.train, "tillbaka", self.to and f"till {self.to}")


@dataclass(frozen=True)
class ReportStopped(Report):
    cues = """stannat, stoppat, fastnat, havererat, står still, står stilla, lagt av, behöver hjälp, behöver hjälplok,
        behöver hjälptåg, lokfel, lokskada, lokhaveri, spårat ur, spårade ur"""
    protects = True
    lasts = True

    # Empty for the speaker's own.
    train: str
    km: str = ""
    reason: str = ""
    places: tuple[str, ...] = ()
    # Every other place that the message names.
    also: tuple[Spot, ...] = ()

    @classmethod
    def read(cls, words: Words) -> Self | None:
        km = km_post(words)
        before = (index for index in words.left() if index < words.cue.first)
        train = next(filter(None, map(words.train_at, list(before))), "") or _train_from(words, words.cue.last + 1)
        # With no number it must open a crew's message, or it is more likely a question on the rules.
        if (not train and not (words.take_at("vi, loket, tåget", 0) or words.cue.first == 0)) or not (
            train or words.scene.own_train
        ):
            return None
        if not train and any(words.peek(QUESTION_WORDS, index) for index in words.left()):
            return None
        words.take_before("har, fått, är", words.cue.first)
        at, places = words.time(), stretch(words)
        words.take("ute på linjen, på linjen")
        cause = words.cue.phrase if words.cue.phrase.startswith(("lok", "behöver", "spår")) else ""
        also = tuple(spots_among(words))
        return cls(train, km, joined(cause, free_text.cause(words)), places, also, at=at)

    @property
    def may_foul_other_track(self) -> bool:
        return _FOULING.search(self.reason) is not None

    def spelled(self) -> str:
        return joined(self.train or "vi", "har stannat", "—".join(self.places), spelled_km(self.km), self.when)

    def intent(self) -> str:
        return f"anmäla att {f'tåg {self.train}' if self.train else 'tåget'} har stannat på linjen"

    def completed(self, words: Words) -> Self | None:
        km, places = km_post(words), stretch(words)
        return replace(self, km=km or self.km, places=places, also=tuple(spots_among(words))) if km or places else None


@dataclass(frozen=True)
class ReportMoving(Report):
    cues = "går igen, rullar igen, kör igen, är igång igen, igång igen, fortsätter, kör vidare, går vidare"
    would = "anmäla att tåg {train} går igen"

    train: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        at, train = words.time(), words.train_or_own()
        words.is_thin = words.has_left
        return cls(train, at=at) if train else None

    def spelled(self) -> str:
        return joined(self.train, "går igen", self.when)


@dataclass(frozen=True)
class Assist(Action):
    cues = "hjälptåg, hjälplok"
    would = "sända ett hjälptåg till tåg {failed}"

    # Empty while it is still to be given.
    train: str
    failed: str
    origin: str = ""
    # In spite of a hinder or a bandisposition.
    anyway: bool = False
    # The speed, where the issuer gives one.
    kmh: int = 0

    @classmethod
    def read(cls, words: Words) -> Self | None:
        kmh = int(said[1] or said[2]) if (said := words.match(_SPEED)) else 0
        if not (failed := train_after(words, "till, åt, för, hämtar, för att hämta")):
            return None
        words.take_before("sänd, sänder, skicka, skickar", words.cue.first)
        return cls(words.train(), failed, place_after(words, "från, fr, ifrån"), bool(words.take("ändå")), kmh)

    def spelled(self) -> str:
        origin, speed = self.origin and f"från {self.origin}", f"sth {self.kmh}" if self.kmh else ""
        return joined("hjälptåg", self.train, "till", self.failed, origin, speed, self.anyway and "ändå")

    def completed(self, words: Words) -> Self | None:
        if self.train:
            said = words.match(_SPEED) or words.match(_BARE_SPEED)
            return replace(self, kmh=int(said[said.lastindex or 0])) if said else None
        train = words.train()
        return replace(self, train=train, origin=place_after(words, "från") or self.origin) if train else None


@dataclass(frozen=True)
class Renumber(Action):
    cues = (
        "blir, heter nu, byter nummer till, går vidare som, fortsätter som, vänder som, går tillbaka som, går åter som"
    )
    would = "ge tåg {train} numret {new}"

    train: str
    new: str
    place: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        new = _train_from(words, words.cue.last + 1)
        if not new or not (train := words.train()):
            return None
        place = place_after(words, "i")
        # "1652 blir 10 minuter sent"
        words.is_thin = words.has_left
        return cls(train, new, place)

    def spelled(self) -> str:
        return joined(self.train, "blir", self.new, self.place and f"i {self.place}")


@dataclass(frozen=True)
class ChangeTrack(Action):
    cues = "står, växlat, växlad, flyttat"
    would = "anteckna att tåg {train} står på spår {track}"

    train: str
    track: str
    place: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        track, train = station_track(words), words.train()
        words.take_verb("är, har")
        return cls(train, track, place_after(words, "i")) if track and train else None

    def spelled(self) -> str:
        return joined(self.train, "står på spår", self.track, self.place and f"i {self.place}")
