"""Train reports: asking, klart, ut and in, and taking them back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, Bare, Report, View, is_only_asked, joined
from handlers.language.actions.line import ReportHinder
from handlers.language.marks import QUESTION_WORDS, Mark, Marked
from handlers.language.places import lone_place, place_after, stretch
from handlers.language.spots import station_track
from handlers.language.tokens import Shape, pattern
from handlers.language.wholeness import doubts_wholeness
from handlers.language.words import Words
from handlers.replies.interrupts import Confirm

_IN: Final = "in, inne, ankom, inkom, ankommit, inkommit, ankommet, inkommet, kommit in, kom in, framme, anlänt"
# The one reason that a recall takes: "skrev fel", "växelfel".
_MISTAKE: Final = pattern(r"(?:(?:jag )?(?:skrev|tryckte) |(?:det )?blev )?\w*fel(?: tåg| nummer| knapp)?")
_ERRANDS: Final = "spärrfärd, spärrfärden, vagnuttagning, vut, hjälptåg, hjälptåget"
_PASSED: Final = "passerat, passerade, gått igenom, gick igenom"
_JUST: Final = "precis, just, nyss, i tid, rätt tid, i rätt tid"


def _ends(words: Words) -> tuple[str, str]:
    """From and to, either of which may be left out."""
    origin, to = place_after(words, "från, fr, ifrån"), place_after(words, "till, mot")
    if not origin and not to and any(token.shape is Shape.DASH for token in words.tokens):
        before = set(words.taken)
        if len(places := stretch(words)) == 2:
            return places[0], places[1]
        words.taken = before
    return origin, to


def _doubt_timetable_word(words: Words) -> None:
    """ "31 ank Rise" may as well ask for the timetable's time."""
    if words.cue.phrase in ("ank", "avg", "avgår"):
        words.is_thin = True
        words.marks.append(Marked(Mark.ASKED, words.cue.phrase))


def _trains_before(words: Words) -> list[str]:
    """The first of "9002 och 1652 in", where nothing else stands before the cue."""
    left = [index for index in words.left() if index < words.cue.first]
    if len(left) < 2 or not words.peek("och", left[-1]) or words.scene.own_train:
        return []
    before = set(words.taken)
    words.use(left[-1], left[-1])
    if (other := words.train_at(left[0])) and words.taken.issuperset(left):
        return [other]
    words.taken = before
    return []


def left_behind(train: str, text: str) -> Confirm:
    """Only a whole train frees its section (§ 59:2), so no "ja" may report this one in."""
    question = (
        "Tåget tycks inte vara helt, så det är inte anmält in och sträckan är inte fri.",
        "Ska jag anmäla ett hinder på sträckan? Är hela tåget inne, så anmäl det utan några andra ord.",
    )
    button = ReportHinder((), text, left_by=train).button("hinder: fordon kvar på linjen")
    offer = Confirm(question, button)
    # Its label does not say where, so typed it must mean what the button does.
    offer.meanings[button] = button
    return offer


def _way(origin: str, to: str) -> str:
    return joined(origin and f"från {origin}", to and f"till {to}")


@dataclass(frozen=True)
class AskClear(Action):
    cues = """begär, begärs, begär klart, ber om klart, vill ha klart, önskar klart, får jag klart, kan jag få klart,
        fråga, fråga om, fråga klart, fråga om klart, får, får jag sända, får jag skicka, kan du ta, klart, till,
        klar för avgång, klara för avgång, klart för avgång, redo för avgång, färdig för avgång"""
    would = "begära klart för tåg {train}"
    lasts = True

    train: str
    to: str = ""
    origin: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        cue = words.cue
        is_plain = cue.phrase.startswith("begär") or cue.phrase.endswith(("klart", "avgång"))
        train = words.train_or_own() if is_plain and cue.phrase != "klart" else words.train()
        if (cue.phrase == "klart" and "?" not in words.text) or not train:
            return None
        if cue.phrase == "till":
            # "1652 till Nka", and nothing before it.
            if cue.first - 1 not in words.taken or words.peek("när", 0):
                return None
            words.taken.remove(cue.first)
        words.is_thin |= not is_plain
        words.take_before("jag, är", cue.first)
        words.take_all("gå, till dig")
        origin, to = _ends(words)
        origin = origin or place_after(words, "i")
        return cls(train, to or lone_place(words), origin) if to or cue.phrase != "till" else None

    def spelled(self) -> str:
        return joined("begär", self.train, _way(self.origin, self.to))

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        return is_only_asked(marks, leftover)


def _awaited(words: Words) -> str:
    """The train in "då 1652 inkommit". After "när" or "om" it is read too, but that word is left over."""
    for index in words.left():
        if lead := words.peek("då, när, om, efter att, så snart, så fort", index):
            before, label = set(words.taken), words.take_at("tåg, tåget", lead.last + 1)
            words.use(lead.first, lead.last)
            train = words.train_at(lead.last + (2 if label else 1))
            after = next(words.left(index), len(words.tokens))
            verb = words.take_at("har, är", after)
            if train and words.take_at(_IN, after + 1 if verb else after):
                if lead.phrase != "då":
                    words.taken.remove(lead.first)
                return train
            words.taken = before
    return ""


@dataclass(frozen=True)
class Clear(Report):
    cues = "klart"

    train: str
    to: str = ""
    origin: str = ""
    waits_for: str = ""
    track: str = ""
    # In spite of an order that holds the train.
    anyway: bool = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        at, track, waits_for, train = words.time(), station_track(words), _awaited(words), words.train()
        # "får jag klart" asks for one.
        if not train or words.peek("får jag", words.cue.first - 2):
            return None
        words.take_before("ge, ger, jag, du, får, det, de, är, e", words.cue.first)
        # Hit may be a signature, so the places come first.
        origin, to = _ends(words)
        words.take_all("hit, till mig, välkommen")
        return cls(train, to or lone_place(words), origin, waits_for, track, bool(words.take("ändå")), at=at)

    @property
    def condition(self) -> str:
        return self.waits_for and f"då {self.waits_for} inkommit,"

    def spelled(self) -> str:
        where = joined(_way(self.origin, self.to), self.track and f"spår {self.track}")
        return joined(self.condition, "klart", self.train, where, self.when, self.anyway and "ändå")

    def intent(self) -> str:
        return joined("ge klart för tåg", self.train, self.to and f"till {self.to}", self.condition.rstrip(","))


@dataclass(frozen=True)
class ReportOut(Report):
    cues = """ut, ute, avgick, avgått, gått, gått ut, avgått ut, gick, gick ut, iväg, åkt, lämnat, rullar, avg, avgår,
        lämnar"""
    would = "anmäla att tåg {train} har gått"
    lasts = True

    train: str
    to: str = ""
    origin: str = ""
    # In spite of the warnings.
    anyway: bool = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        at, train = words.time(), words.train_or_own()
        # "rullar 1652" asks.
        if not train or (words.cue.phrase == "rullar" and words.cue.first == 0 and words.is_pointed):
            return None
        words.take_verb()
        words.take_all(f"{_JUST}, {_ERRANDS}")
        words.is_thin |= words.cue.phrase in ("lämnat", "rullar")
        _doubt_timetable_word(words)
        origin, to = _ends(words)
        origin = origin or lone_place(words)
        if words.cue.phrase in ("avgår", "lämnar"):
            # "när avgår 31" asks the timetable, and "jag lämnar" is about the post.
            words.take("nu")
            if words.has_left or "?" in words.text or not (origin or words.cue.phrase == "avgår"):
                return None
        return cls(train, to, origin, bool(words.take("ändå")), at=at)

    def spelled(self) -> str:
        return joined(self.train, "ut", _way(self.origin, self.to), self.when, self.anyway and "ändå")


@dataclass(frozen=True)
class ReportIn(Report):
    cues = f"{_IN}, kommit, åter, tillbaka, ank, {_PASSED}"
    would = "anmäla att hela tåg {train} har kommit in"

    train: str
    place: str = ""
    origin: str = ""
    anyway: bool = False
    track: str = ""

    @classmethod
    def read(cls, words: Words) -> list[Action]:
        at, track, train = words.time(), station_track(words), words.train_or_own()
        # "tillbaka i Sf" is an arrival, and "tillbaka till Sf" is not.
        is_return = words.cue.phrase in ("åter", "tillbaka")
        if not train or (is_return and not words.peek(f"i, {_IN}", words.cue.last + 1)):
            return []
        if words.peek("ställ, ställs, ställer, ställa, ställt, släpp, koppla", words.cue.first - 1):
            return []
        _doubt_timetable_word(words)
        others = _trains_before(words)
        if is_return:
            words.take_at(_IN, words.cue.last + 1)
        words.take_verb()
        words.take_all(f"{_JUST}, {_ERRANDS}, här, hos mig, hela, hela tåget, komplett, med slutsignal, m slutsignal")
        place, origin = place_after(words, "i, till"), place_after(words, "från, fr, ifrån")
        report = cls(train, place or lone_place(words), origin, bool(words.take("ändå")), track, at=at)
        message = words.scene.message or words.text
        is_asked = words.peek(f"får, {QUESTION_WORDS}", 0) or (message.endswith("?") and not words.is_pointed)
        if doubts_wholeness(message) and not is_asked:
            free_text.remaining(words)
            words.fault = left_behind(train, message)
        reports: list[Action] = [report, *(replace(report, train=other) for other in others)]
        if words.cue.phrase in _PASSED.split(", "):
            words.is_thin = True
            return [report, ReportOut(train, origin=report.place, at=at)] if not others else []
        is_away = words.take_at("och undan, o undan", words.next)
        return [*reports, *(PutAway(each) for each in (train, *others) if is_away)]

    def spelled(self) -> str:
        where = joined(self.place and f"i {self.place}", _way(self.origin, ""), self.track and f"spår {self.track}")
        return joined(self.train, "in", where, self.when, self.anyway and "ändå")

    def counts_late(self) -> bool:
        """An arrival is a fact, but overriding a warning frees a track on an old view of the line."""
        return not self.anyway


@dataclass(frozen=True)
class Refuse(Action):
    cues = "neka, nekar, nekas, vägra, nej, inte klart, ej klart"
    would = "svara nej på begäran för tåg {train}"
    lasts = True

    train: str
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_at("klart", words.next)
        if not (train := words.train()):
            return None
        if min(words.taken) < words.cue.first and words.cue.phrase not in ("neka", "nekar", "nekas", "vägra"):
            # "1652 inte klart" may be a refusal, but is not the fixed phrase.
            words.taken.remove(words.cue.first)
            return cls(train)
        return cls(train, free_text.rest(words))

    def spelled(self) -> str:
        return f"neka {self.train}"


class Recalled(StrEnum):
    """By the word that names it."""

    ANY = ""
    REQUEST = "begäran"
    CLEAR = "klart"
    OUT = "ut"
    IN = "in"


@dataclass(frozen=True)
class Recall(Action):
    cues = "återkalla, återkallar, återkallas, återta, ångra, ta tillbaka, tar tillbaka, stryk"

    train: str
    what: Recalled = Recalled.ANY
    to: str = ""
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if words.peek("order, ordern", words.next) or words.has_form_name() or not (train := words.train()):
            return None
        words.take_all(f"anmälan, jag, min, mitt, {_ERRANDS}")
        what = words.take(", ".join(Recalled))
        to, mistake = place_after(words, "till, mot, i"), words.match_at(_MISTAKE, words.next)
        return cls(train, Recalled(what.phrase if what else ""), to, mistake[0] if mistake else "")

    def spelled(self) -> str:
        named = (self.train, self.what) if self.what in (Recalled.OUT, Recalled.IN) else (self.what, self.train)
        return joined("återkalla", *named, _way("", self.to))

    def intent(self) -> str:
        if self.what in (Recalled.OUT, Recalled.IN):
            return f"återkalla anmälan {self.train} {self.what}"
        return f"återkalla {self.what or Recalled.CLEAR} för tåg {self.train}"

    def counts_late(self) -> bool:
        """Taking back an ut brings the train's klart back."""
        return self.what is not Recalled.OUT


@dataclass(frozen=True)
class Undo(Bare):
    """Only offers to take back the speaker's last step, or their last ut or in."""

    cues = "ångra"
    may_be_text = True
    lasts = True

    what: Recalled = Recalled.ANY
    train: str = ""

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        return is_only_asked(marks, leftover)


@dataclass(frozen=True)
class PutAway(Report):
    cues = "undan, slutar, avställt, undanväxlat, undanställt, undanställd"
    would = "anmäla att tåg {train} står undan"
    lasts = True

    train: str
    place: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        at, train = words.time(), words.train() if words.cue.phrase == "slutar" else words.train_or_own()
        if not train:
            return None
        words.take_verb("är, står")
        words.take("här")
        return cls(train, place_after(words, "i"), at=at)

    def spelled(self) -> str:
        return joined(self.train, "undan", self.place and f"i {self.place}", self.when)


@dataclass(frozen=True)
class ShowSteps(View):
    """A report's word with no train."""

    cues = "tåganmälan, anmäl, begär, klart, ut, in, neka"
    may_be_text = True

    word: str = "tåganmälan"

    @classmethod
    def read(cls, words: Words) -> Self:
        return cls() if words.cue.phrase == "anmäl" else cls(words.cue.phrase)

    @property
    def is_vague(self) -> bool:
        return True
