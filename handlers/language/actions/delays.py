"""A delay that is announced, or taken back."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, joined
from handlers.language.marks import Mark, mark_at
from handlers.language.numerals import cardinal
from handlers.language.phrases import Hit
from handlers.language.places import is_plainly_place, place_at
from handlers.language.tokens import COURTESY, pattern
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
_AROUND: Final = """ca, cirka, ungefär, runt, omkring, typ, drygt, dryga, minst, nog, troligen, kanske, antagligen,
    förmodligen, lite, något, rejält, kraftigt, ganska, några minuter, med, på, en, vi, jag,
    tåget, det, nu, just nu, tyvärr, nästan, uppskattningsvis, tror, att"""
_BEING: Final = "blir, bli, är, e, vara"
_VERBS: Final = """ser ut, verkar, lär, räknar med, räkna med, ligger, går, kommer, väntas, beräknas, har, får,
    avgår, ankommer"""
_AFTER: Final = """pga, p g a, på grund av, eftersom, för att, då, orsak, men, fast, i dag, idag, tyvärr, tror jag,
    ungefär, typ, kanske, minst, än tidtabellen, än planerat, än beräknat, in, fram, ut"""
# These cues, by their beginnings, can mean nothing else.
_PLAIN: Final = ("försen", "för sen", "sent", "efter tid")
# These mean a delay only beside a length of time.
_VAGUE: Final = ("senare", "efter", "tappar", "tappat", "tappade", "förlorar", "förlorat")
# In words: how far after the cue its length of time may begin.
_REACH: Final = 5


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


def _bare_minutes(words: Words) -> int | None:
    """Take a number with no unit beside the cue, where another word tells which train it is."""
    numbers = [index for index in words.left() if words.tokens[index].text.isdigit()]
    beside = [index for index in numbers if index in (words.cue.first - 1, words.cue.last + 1)]
    is_own = words.scene.own_train and words.peek("vi, jag", 0)
    if not beside or words.cue.phrase in _VAGUE or not (is_own or beside[-1] > numbers[0]):
        return None
    words.use(beside[-1], beside[-1])
    return int(words.tokens[beside[-1]].text)


def _take_before_reason(words: Words, listing: str) -> bool:
    """Take those of the phrases that stand before the last word taken, and return whether there were any."""
    before = [index for index in words.left() if index < max(words.taken)]
    hits = [words.take_at(listing, index) for index in before]
    return any(hits)


def _reason(words: Words) -> str:
    """Take what follows the delay, unless it moves that to another time."""
    _take_destination(words)
    while words.take_at(_AFTER, words.next):
        pass
    mark = mark_at(words.tokens, words.next)
    is_later = mark and mark[0] is Mark.FUTURE and not words.peek("efter, ska, vänta", words.next)
    return "" if is_later else free_text.rest(words)


@dataclass(frozen=True)
class AnnounceDelay(Action):
    cues = """sen, sena, sent, försenad, försenade, försenat, försening, försenas, efter tidtabellen, efter tidtabell,
        efter tiden, efter, senare, för sen, för sena, för sent, tappar, tappat, tappade, förlorar, förlorat"""
    would = "meddela att tåg {train} väntas bli sent"
    may_be_text = True
    lasts = True

    train: str
    # None when it is not known how late.
    minutes: int | None = None
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        cue = words.cue
        minutes = _bare_minutes(words) if (stated := _minutes(words)) is None else stated
        if minutes is not None and words.taken.isdisjoint({cue.first - 1, *range(cue.last + 1, cue.last + _REACH)}):
            return None
        train = (named := words.train()) or words.scene.own_train
        is_said_to_be = _take_before_reason(words, _BEING) and cue.phrase not in _VAGUE
        _take_before_reason(words, f"{_VERBS}, {_AROUND}, {COURTESY}")
        # Some cues also tell when, as in "vi tar vatten sen".
        is_sure = minutes is not None or (cue.phrase.startswith(_PLAIN) and len(words.taken) > 1) or is_said_to_be
        if not train or not is_sure or any(i < cue.first and not mark_at(words.tokens, i) for i in words.left()):
            return None
        if minutes is not None and not 0 < minutes <= _LONGEST:
            words.fault = Refused(f"{minutes} minuter är ingen försening som jag kan föra in. Skriv 1 till {_LONGEST}.")
        words.is_pointed = bool(named or minutes)
        # "10 min efter 1651" is no delay.
        words.is_thin = cue.phrase == "efter"
        return cls(train, minutes, "" if words.is_thin else _reason(words))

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
        words.take_all(f"{_BEING}, {_VERBS}, vi, jag, nu, igen, längre, ändå, trots allt, åter, hinner")
        words.is_thin = True
        return cls(train) if train else None

    def spelled(self) -> str:
        return f"{self.train} är i tid igen"
