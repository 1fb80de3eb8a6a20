"""The traffic day: its clock, its coming trains, its register and its end."""

from dataclasses import dataclass, field
from typing import Final, Literal, Self

from handlers.language import free_text
from handlers.language.action import Action, View, joined
from handlers.language.corrections import Amendment, amendment
from handlers.language.marks import mark_at
from handlers.language.places import place_after, place_at
from handlers.language.tokens import pattern
from handlers.language.words import Words
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.lookups.day_books import set_called
from knowledge.books.lookups.timetable import day_sets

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


_CLOCK_TIME: Final = pattern(r"(?:kl\.? ?)?([0-9]{1,2})[:.]([0-9]{2})")


_FACTOR: Final = pattern(r"(faktor ?|fart ?|[x×] ?)?([0-9]{1,3}(?:[.,][0-9])?)( ?[x×]| gånger)?")


_CLOCK_WORDS: Final[dict[Literal["av", "paus", "fortsätt"], str]] = {
    "av": "stäng av, av",
    "paus": "paus, pausa, pausad, pausar, stanna, stopp, stoppa, stoppad",
    "fortsätt": "fortsätt, start, starta, startar, kör, gå",
}


@dataclass(frozen=True)
class ShowClock(View):
    cues = _CLOCK
    also = "vad är, visa"


@dataclass(frozen=True)
class SetClock(Action):
    cues = _CLOCK
    lasts = True

    # HH:MM
    time: str = ""
    factor: float | None = None
    state: Literal["", "av", "paus", "fortsätt"] = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        state = next((state for state, listing in _CLOCK_WORDS.items() if words.take(listing)), None)
        words.take_all("ställ, på, med")
        if any(index < words.cue.first and not mark_at(words.tokens, index) for index in words.left()):
            # "… klockan 10.30" ends some other message.
            words.is_thin = True
        time, factor = words.match(_CLOCK_TIME), words.match(_FACTOR)
        if time and (int(time[1]) > 23 or int(time[2]) > 59):
            words.fault = Refused(f"{wording.quoted(time[0])} är inget klockslag.")
        if not (state or time or (factor and (factor[1] or factor[3]))):
            words.fault = Refused(
                "Skriv till exempel ”klocka 06:00 faktor 4”, ”klocka paus”, ”klocka fortsätt” eller ”klocka av”."
            )
        pace = float(factor[2].replace(",", ".")) if factor else None
        return cls(f"{int(time[1]):02}:{time[2]}" if time else "", pace, state or "")

    def spelled(self) -> str:
        return joined("klocka", self.time, self.factor is not None and f"faktor {self.factor:g}", self.state)

    def intent(self) -> str:
        return {"av": "stänga av", "paus": "pausa"}.get(self.state, "ställa") + " träffklockan"


@dataclass(frozen=True)
class ShowRegister(View):
    cues = "tågföljdsbok, tågföljdsboken, tåganmälningsbok, tåganmälningsboken, tfb, graf, grafen, export, exportera"

    # A date as typed, "förra", or nothing for today.
    day: str = ""

    @classmethod
    def read(cls, words: Words) -> Self:
        day = words.match(pattern(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|förra|igår"))
        words.take_all(f"{cls.cues}, visa, skriv ut, dagens, som pdf, som xlsx, pdf, xlsx")
        return cls(day[0] if day else "")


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
