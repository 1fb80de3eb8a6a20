"""A delay that is announced, or taken back."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, joined
from handlers.language.marks import mark_at
from handlers.language.numerals import cardinal
from handlers.language.phrases import Hit
from handlers.language.places import is_plainly_place, place_at
from handlers.language.tokens import pattern
from handlers.language.words import Words
from handlers.replies.interrupts import Refused

_COUNTS: Final = {"en och en halv": 1.5, "en halv": 0.5, "ett par": 2, "en": 1}
_UNITS: Final = {
    "minuters, minuter, minuts, minut, min": 1,
    "kvarts, kvart": 15,
    "halvtimmes, halvtimme, halvtimma": 30,
    "timmars, timmar, timmes, timme, timma, tim, h": 60,
}
# Of "5–10" the higher counts.
_FIGURE: Final = pattern(r"(?:[0-9]{1,2} ?(?:[-–]|till|à) ?)?([0-9]{1,3}(?:[.,]5)?)")
_LONGEST: Final = 12 * 60
_ABOUT: Final = """ca, cirka, ungefär, runt, omkring, typ, drygt, dryga, minst, nog, troligen, kanske, antagligen,
    förmodligen, lite, något, rejält, kraftigt, ganska, några minuter, med, på, en"""
_VERBS: Final = """kommer att bli, kommer bli, kommer att vara, kommer vara, ser ut att bli, verkar bli, väntas bli,
    beräknas bli, lär bli, räknar med, räkna med, blir, bli, är, e, ligger, går, kommer, väntas, beräknas, har, får,
    avgår, ankommer, vi, jag, tåget, det, nu, just nu"""
_CAUSES: Final = "pga, p g a, på grund av, eftersom, för att, då, orsak"


def _length(words: Words) -> tuple[int, int, float] | None:
    """Find the first length of time that is left: its first and last token, and its minutes."""
    for index in words.left():
        trial = Words(words.text, words.tokens, Hit("", 0, -1), words.scene)
        figure, named = trial.match_at(_FIGURE, index), words.peek(", ".join(_COUNTS), index)
        if figure:
            count, after = float(figure[1].replace(",", ".")), max(trial.taken) + 1
        elif named:
            count, after = _COUNTS[named.phrase], named.last + 1
        else:
            spoken = cardinal([words.tokens[index].key])
            count, after = spoken or 1, index + bool(spoken)
        for listing, minutes in _UNITS.items():
            if (unit := words.peek(listing, after)) and (after > index or minutes > 1):
                return index, unit.last, count * minutes
    return None


def _minutes(words: Words) -> int | None:
    """Take a length of time, as in "10 min", "en kvart" and "1 tim 20 min"."""
    if (found := _length(words)) is None:
        return None
    first, last, minutes = found
    words.use(first, last)
    if minutes >= 60 and (more := _length(words)) and more[0] <= last + 2:
        words.use(last, more[1])
        minutes += more[2]
    return round(minutes)


def _take_destination(words: Words) -> None:
    book = words.scene.railway
    for index in words.left():
        lead = words.peek("in till, fram till, till, i, från, ut från", index)
        if lead and lead.last + 1 < len(words.tokens) and is_plainly_place(words, lead.last + 1, book):
            words.use(lead.first, lead.last)
            place_at(words, lead.last + 1, [book])
            return


def _take_before_reason(words: Words, listing: str) -> None:
    """Take the words that stand before the last one taken. What follows it is the reason."""
    for index in list(words.left()):
        if index < max(words.taken):
            words.take_at(listing, index)


@dataclass(frozen=True)
class AnnounceDelay(Action):
    cues = """sen, sena, sent, försenad, försenade, försenat, försening, försenas, efter tidtabellen, efter tidtabell,
        efter tiden, ligger efter, minuter efter, min efter"""
    would = "meddela att tåg {train} väntas bli sent"
    may_be_text = True
    lasts = True

    train: str
    # None when it is not known how late.
    minutes: int | None = None
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if words.cue.phrase.startswith("min"):
            words.taken.remove(words.cue.first)
        before = {*words.taken}
        minutes = _minutes(words)
        is_beside = bool({min(before) - 1, *range(max(before) + 1, max(before) + 5)} & words.taken)
        named = words.train()
        train = named or words.scene.own_train
        verbs = {*words.taken}
        _take_before_reason(words, _VERBS)
        # "sen" and "sent" also tell when: "vi tar vatten sen".
        if not train or (minutes is not None and not is_beside):
            return None
        if minutes is None and verbs == words.taken and words.cue.phrase in ("sen", "sent"):
            return None
        _take_before_reason(words, _ABOUT)
        if any(index < words.cue.first and not mark_at(words.tokens, index) for index in words.left()):
            return None
        _take_destination(words)
        if minutes is not None and not 0 < minutes <= _LONGEST:
            words.fault = Refused(f"{minutes} minuter är ingen försening som jag kan föra in. Skriv 1 till {_LONGEST}.")
        words.is_pointed = bool(named or minutes)
        is_cause = words.take_at(_CAUSES, words.next)
        return cls(train, minutes, free_text.rest(words) if is_cause or not mark_at(words.tokens, words.next) else "")

    def spelled(self) -> str:
        return joined(self.train, "blir", self.minutes and f"{self.minutes} min", "sen", self.reason)


@dataclass(frozen=True)
class TakeBackDelay(Action):
    cues = """i tid, i rätt tid, rättidiga, rättidig, rättidigt, i fas, ikapp, inte sen, inte sena, inte sent,
        inte försenad, inte försenade, inte försenat, inte längre sen, inte längre sena, inte längre försenad,
        inte längre försenade, ingen försening, stryk förseningen, återkalla försening, återkalla förseningen,
        ta bort förseningen, glöm förseningen, förseningen är inhämtad, förseningen inhämtad, förseningen är borta,
        kört in förseningen, hämtat in förseningen, tagit igen förseningen, tagit in förseningen"""
    would = "meddela att tåg {train} inte längre väntas bli sent"
    may_be_text = True

    train: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        train = words.train_or_own()
        words.take_all(f"{_VERBS}, igen, längre, ändå, trots allt, åter, hinner")
        words.is_thin = True
        return cls(train) if train else None

    def spelled(self) -> str:
        return f"{self.train} är i tid igen"
