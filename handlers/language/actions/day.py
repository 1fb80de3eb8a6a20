"""The traffic day: its clock, its coming trains, its register and its end."""

from dataclasses import dataclass, field, replace
from typing import Final, Literal, Self

from handlers.language import free_text
from handlers.language.action import Action, View, joined
from handlers.language.corrections import Amendment, amendment
from handlers.language.marks import Mark, Marked, mark_at
from handlers.language.places import place_after, place_at
from handlers.language.tokens import pattern, without_closing
from handlers.language.words import Words
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.lookups.day_books import set_called
from knowledge.books.lookups.timetable import DAY_MINUTES, day_sets

CALENDAR: Final = "kalendern"


@dataclass(frozen=True)
class EndDay(Action):
    cues = "ny trafikdag, avsluta dagen, avsluta trafikdagen"
    would = "avsluta trafikdagen"

    sure: bool = False
    # The day that the question was about, so that a late answer ends no other.
    day_id: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self:
        return cls(bool(words.take_at("nu", words.next)))

    def spelled(self) -> str:
        return joined("ny trafikdag", self.sure and "nu")


@dataclass(frozen=True)
class ShowComing(View):
    cues = "nästa, kommande"

    place: str = ""

    @classmethod
    def read(cls, words: Words) -> Self:
        words.take_at("tåg", words.next)
        place = place_after(words, "i, vid, på, från")
        found = None if place else place_at(words, words.next, [words.scene.railway])
        return cls(found[1] if found else place)


@dataclass(frozen=True)
class ShowLate(View):
    cues = (
        "vilka tåg är sena, vilka är sena, vilka tåg är försenade, vilka är försenade, sena tåg, försenade tåg, "
        "förseningar, förseningarna, förseningsläget, är något tåg sent, är något tåg försenat, är några tåg sena, "
        "vilka tåg blir sena, vilka tåg går sent, vilka tåg ligger efter, är tågen i tid, går tågen i tid, "
        "är alla tåg i tid, prognos, prognosen"
    )
    also = "visa, finns det, har vi, är det, några, vilka, alla, just nu, nu, idag, i dag"


_CLOCK: Final = "klocka, klockan, träffklocka, träffklockan"


_SET: Final = "ställ, sätt, ändra"
_TIME: Final = r"(?:kl\.? ?)?([0-9]{1,2}[:.][0-9]{2})"
_START: Final = pattern(_TIME)
_END: Final = pattern(rf"(?:slut(?:ar?|tid)?|stannar|fram till|tills):? {_TIME}")
_SPAN: Final = pattern(rf"{_TIME} ?(?:[-–—]|till) ?{_TIME}")
_PACE: Final = r"(faktor ?|fart ?|[x×] ?)?([0-9]{1,3}(?:[.,][0-9])?)( ?[x×]| gånger)?"
_FACTOR: Final = pattern(_PACE)
_NAMED_FACTOR: Final = pattern(rf"(?=[fx×]|[0-9.,]+ ?[x×g]){_PACE}")


_CLOCK_WORDS: Final[dict[Literal["av", "paus", "fortsätt"], str]] = {
    "av": "stäng av, av",
    "paus": "paus, pausa, pausad, pausar, stanna, stopp, stoppa, stoppad",
    "fortsätt": "fortsätt, start, starta, startar, kör, gå",
}


_SESSION: Final = pattern(r"(?:session|körpass|pass) (?:nr\.? ?)?([0-9]{1,3})")


def _clock_time(words: Words, typed: str) -> str:
    if not typed:
        return ""
    hours, minutes = int(typed[:-3]), int(typed[-2:])
    if minutes > 59 or 60 * hours + minutes > DAY_MINUTES:
        words.fault = Refused(f"{wording.quoted(typed)} är inget klockslag.")
    return f"{hours % 24:02}:{minutes:02}"


@dataclass(frozen=True)
class ShowClock(View):
    cues = _CLOCK
    also = "vad är, visa"


@dataclass(frozen=True)
class ClockSetting(Action):
    """What is not given stays as it is."""

    # HH:MM
    time: str = ""
    factor: float | None = None
    end: str = field(default="", kw_only=True)
    # 0 is Monday.
    weekday: int | None = field(default=None, kw_only=True)

    @classmethod
    def _of(cls, words: Words, *, takes_bare_factor: bool = False) -> Self:
        """Take the settings, as in "lördag 06:00–18:00 faktor 4"."""
        span = words.match(_SPAN)
        start, end = span.groups() if span else ("", "")
        if not span:
            end = found[1] if (found := words.match(_END)) else ""
            start = found[1] if (found := words.match(_START)) else ""
        time, end = _clock_time(words, start), _clock_time(words, end)
        factor = words.match(_FACTOR if time or takes_bare_factor else _NAMED_FACTOR)
        days = ((at, words.take(f"{name}, {name[:3]}")) for at, name in enumerate(wording.WEEKDAYS))
        weekday, said = next(((at, hit) for at, hit in days if hit), (None, None))
        if said and words.take_at("på", said.first - 1) and not words.peek(_SET, 0):
            # "på fredag" may as well say when it is to be done.
            words.marks.append(Marked(Mark.FUTURE, words.typed(said.first - 1, said.last)))
        return cls(time, float(factor[2].replace(",", ".")) if factor else None, end=end, weekday=weekday)

    @property
    def settings(self) -> str:
        weekday = self.weekday is not None and wording.WEEKDAYS[self.weekday]
        return joined(
            weekday, self.time, self.end and f"slut {self.end}", self.factor is not None and f"faktor {self.factor:g}"
        )


@dataclass(frozen=True)
class SetClock(ClockSetting):
    cues = _CLOCK
    lasts = True

    state: Literal["", "av", "paus", "fortsätt"] = ""
    # Why it is paused.
    reason: str = ""
    is_endless: bool = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        state = next((state for state, listing in _CLOCK_WORDS.items() if words.take(listing)), None)
        is_endless = bool(words.take("utan slut, utan sluttid, ingen sluttid"))
        if any(not (mark_at(words.tokens, at) or words.peek(f"{_SET}, på, med", at)) for at in _before_cue(words)):
            # "… klockan 10.30" ends some other message.
            words.is_thin = True
        reason = _pause_reason(words) if state == "paus" and not words.is_thin else ""
        action = cls._of(words, takes_bare_factor=bool(state))
        action = replace(action, state=state or "", reason=reason, is_endless=is_endless)
        words.take_all(f"{_SET}, på, till, med, från, och, dag, veckodag")
        if not (state or is_endless or action.settings):
            words.fault = words.fault or Refused(
                "Skriv till exempel ”klocka 06:00 faktor 4”, ”klocka lördag”, ”klocka slut 18:00”, "
                "”klocka paus lunch”, ”klocka fortsätt” eller ”klocka av”."
            )
        return action

    def spelled(self) -> str:
        state = f"{self.state}: {self.reason}" if self.reason else self.state
        return joined("klocka", self.settings, self.is_endless and "utan sluttid", state)

    def intent(self) -> str:
        return {"av": "stänga av", "paus": "pausa"}.get(self.state, "ställa") + " träffklockan"


def _before_cue(words: Words) -> list[int]:
    return [index for index in words.left() if index < words.cue.first]


def _pause_reason(words: Words) -> str:
    """Take the words after the command, unless they set the clock or say that the pause is not for now."""
    first = words.next
    if first == len(words.tokens):
        return ""
    gap = words.text[words.tokens[max(words.taken)].end : words.tokens[first].end]
    # After a slash comes a signature.
    if gap.lstrip().startswith("/"):
        return ""
    if not gap.lstrip().startswith(":"):
        trial = Words.like(words)
        SetClock._of(trial, takes_bare_factor=True)
        trial.take_all("nu, tack, på, med")
        if first in trial.taken and not next(trial.left(first), None):
            return ""
        if words.peek("i, om, vid, på", first) and mark_at(words.tokens, first + 1):
            return ""
        if mark_at(words.tokens, first) and not words.peek("lunch", first):
            return ""
        words.take_at("för, pga, p g a, på grund av, orsak", first)
    if (first := words.next) == len(words.tokens):
        return ""
    words.use(first, len(words.tokens) - 1)
    words.free_text = without_closing(words.text[words.tokens[first].start :])
    return words.scene.dictation.spoken(words.free_text)


@dataclass(frozen=True)
class NewSession(ClockSetting):
    cues = "ny session, nästa session, nytt körpass, nästa körpass"
    would = "tömma linjen och börja en ny session"

    sure: bool = False
    # The session that the question was about, so that a late answer ends no other.
    day_id: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self:
        sure = bool(words.take_at("nu", words.next))
        words.take_before("starta, börja, kör, en, ett", words.cue.first)
        action = replace(cls._of(words), sure=sure)
        words.take_all("från, med" if action.settings else "nu")
        return action

    def spelled(self) -> str:
        return joined("ny session", self.sure and "nu", self.settings)


@dataclass(frozen=True)
class ShowRegister(View):
    cues = "tågföljdsbok, tågföljdsboken, tåganmälningsbok, tåganmälningsboken, tfb, graf, grafen, export, exportera"

    # A date as typed, "förra", "igår", or nothing for today.
    day: str = ""
    session: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self:
        day = words.match(pattern(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|förra|igår"))
        session = words.match(_SESSION)
        words.take_all(f"{cls.cues}, visa, skriv ut, dagens, som pdf, som xlsx, pdf, xlsx")
        if day or session:
            words.take_all("för, från, sessionen, sessionens, session")
        return cls(day[0] if day else "", int(session[1]) if session else None)

    def spelled(self) -> str:
        return joined("tågföljdsbok", self.day, self.session and f"session {self.session}")


@dataclass(frozen=True)
class Correct(Action):
    cues = "rätta, rättelse"
    would = "föra in en rättelse till anteckning {number}"
    lasts = True

    number: int
    text: str
    says: Amendment = field(default_factory=Amendment)

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_at("tiden i, tiden på, tiden för, tid i, tid på, till, av", words.next)
        words.take_at("anteckning, rad", words.next)
        if (number := words.number()) is None:
            return None
        says = amendment(words)
        if not (text := free_text.rest(words)):
            example = cls.of_time(number, says.time or "TT:MM").spelled()
            words.fault = Refused(f"Inget har ändrats. Skriv vad som är rätt, utan förbehåll, som ”{example}”.")
            words.use(words.next, len(words.tokens) - 1)
        return cls(number, text, says)

    @classmethod
    def of_time(cls, number: int, time: str) -> Self:
        return cls(number, f"tiden ska vara {time}", Amendment(time, is_exact=True))

    def spelled(self) -> str:
        return f"rätta {self.number} {self.text}"


@dataclass(frozen=True)
class ChooseDaySet(Action):
    cues = "i dag gäller, idag gäller, gäller i dag, gäller idag, i dag kör vi, idag kör vi, i dag är det, idag är det"
    would = "låta {name} gälla i dag"

    # One of the book's sets of days, or `CALENDAR`.
    name: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        book, left = words.scene.railway, list(words.left())
        runs = (
            (a, b) for length in (3, 2, 1) for a, b in zip(left, left[length - 1 :], strict=False) if b - a < length
        )
        for first, last in runs:
            if name := set_called(book, words.typed(first, last)):
                words.use(first, last)
                return cls(name)
        if words.take("kalendern, kalender, ordinarie tidtabell, vanlig tidtabell, ordinarie"):
            return cls(CALENDAR)
        asked = words.typed(left[0], left[-1]) if 0 < len(left) <= 2 and left[0] > words.cue.last else ""
        if words.typed(words.cue.last, words.cue.last).lower() != "gäller" or not asked.replace(" ", "").isalpha():
            return None
        names = list(book.derived(day_sets))
        has = f"Boken har {wording.all_of(names)}." if names else "Dagarna får namn i bokens blad Trafikdagar."
        words.use(left[0], left[-1])
        words.fault = Refused(
            f"Ingen tidtabell heter {wording.quoted(asked)}, och inget har ändrats. {has}",
            [cls(name).button() for name in names[:6]],
        )
        return cls(asked)

    def spelled(self) -> str:
        return f"i dag gäller {self.name.lower()}"
