"""The day's log: notes, faults, incidents and statistics."""

from dataclasses import dataclass, field
from typing import ClassVar, Final, Self

from handlers.language import free_text
from handlers.language.action import Action, View, joined
from handlers.language.marks import QUESTION_WORDS
from handlers.language.periods import Period, Span, take_period
from handlers.language.tokens import bare, pattern
from handlers.language.verbatim import Verbatim, has_colon, text_after
from handlers.language.words import Words
from handlers.replies.interrupts import Refused

_FAULT: Final = "fel, felet, felanmälan, felanmälning, felanmälningen"
_MENDED: Final = """åtgärdat, åtgärdad, åtgärdade, åtgärda, lagat, lagad, fixat, fixad, avhjälpt, reparerat, reparerad,
    löst, avslutat, avslutad, klart, klar"""
_REMAINS: Final = "kvarstår, kvar, består"
# With no colon, a text that opens with one of these is about the command.
_ASKS: Final = f"{QUESTION_WORDS}, lista, av, till, enligt, regler, inte, ej, om det, imorgon, i morgon, mig, mej"
_WHICH_PERIOD: Final = "Statistik finns för en dag, en månad eller ett år. Skriv till exempel ”statistik 5 juli”."
_NUMBER: Final = pattern(r"(?:nr\.? ?|nummer )?([0-9]{1,6})(?![0-9])")
_ABOUT_A_NUMBER: Final = pattern(
    rf"(?:nr\.? ?)?[0-9]+(?: pdf| som pdf|.*\b(?:{'|'.join(map(str.strip, f'{_MENDED}, {_REMAINS}'.split(',')))})\b.*)?"
)


def _is_asked(words: Words) -> bool:
    return words.text.endswith("?") or bool(words.peek("är", 0))


def _fault_number(words: Words) -> int | None:
    """Take the number straight after the cue. In "fel, 1 klart" it is a train's."""
    found = words.match_at(_NUMBER, words.cue.last + 1)
    words.is_pointed = bool(found)
    return int(found[1]) if found else None


@dataclass(frozen=True)
class _Entry(Verbatim):
    """A text for the log. Without a colon, a question about the log or the number of an earlier entry is none."""

    # Whether its entries are spoken of by their numbers.
    is_numbered: ClassVar[bool] = True

    @classmethod
    def read(cls, words: Words) -> Self | None:
        text = text_after(words)
        is_earlier = cls.is_numbered and _ABOUT_A_NUMBER.fullmatch(bare(text))
        is_other = words.text.endswith("?") or words.peek(_ASKS, words.next) or is_earlier
        return cls(text) if has_colon(words) or not is_other else None

    def spelled(self) -> str:
        return f"{self.openings.partition(',')[0]}: {self.text}".removesuffix(": ")


@dataclass(frozen=True)
class WriteNote(_Entry):
    openings = "anteckna, anteckning, notera, notering, logga, skriv upp, anteckna i tågföljdsboken, anteckna i boken"
    would = "föra in anteckningen"
    is_numbered = False

    @classmethod
    def read(cls, words: Words) -> Self | None:
        is_noun = words.cue.phrase in ("anteckning", "notering")
        return None if is_noun and words.has_left and not has_colon(words) else super().read(words)


@dataclass(frozen=True)
class ReportFault(_Entry):
    openings = """felanmälan, felanmäl, felanmäla, felanmäler, felanmälning, felrapport, ny felanmälan, anmäl fel,
        vill felanmäla, jag vill felanmäla, vi vill felanmäla, gör en felanmälan"""
    would = "föra in felanmälan"


@dataclass(frozen=True)
class ReportIncident(_Entry):
    openings = """tillbud, nytt tillbud, tillbudsrapport, tillbudsanmälan, anmäl tillbud, anmäla tillbud, skriv tillbud,
        rapportera tillbud, rapportera ett tillbud, anmäl ett tillbud, jag vill anmäla ett tillbud"""
    would = "börja på en tillbudsrapport"


@dataclass(frozen=True)
class ShowNotes(View):
    cues = "anteckningar, anteckningarna, dagens anteckningar"


@dataclass(frozen=True)
class ShowFaults(View):
    cues = "felanmälningar, felanmälningarna, fellista, fellistan, öppna fel, alla fel, vilka fel"

    # Words that they must hold, such as a vehicle's name. Mended ones are then shown too.
    about: str = ""

    @classmethod
    def read(cls, words: Words) -> Self:
        words.take_all("visa, lista, öppna, alla, vilka, finns, det, några, är, har vi")
        words.take_at("på, om, för", words.next)
        return cls(free_text.rest(words))

    def spelled(self) -> str:
        return joined("felanmälningar", self.about)


@dataclass(frozen=True)
class ShowFault(View):
    cues = _FAULT

    number: int = 0

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_all(f"visa, är, {_MENDED}, {_REMAINS}, än" if _is_asked(words) else "visa")
        return cls(number) if (number := _fault_number(words)) else None

    def spelled(self) -> str:
        return f"fel {self.number}"


@dataclass(frozen=True)
class MendFault(Action):
    cues = _FAULT
    would = "föra in att fel {number} är åtgärdat"

    number: int
    remedy: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if _is_asked(words) or not words.take(_MENDED) or (number := _fault_number(words)) is None:
            return None
        words.take_verb()
        return cls(number, free_text.checked_rest(words) if has_colon(words) else free_text.reason(words))

    def spelled(self) -> str:
        return f"fel {self.number} åtgärdat: {self.remedy}".removesuffix(": ")


@dataclass(frozen=True)
class ReopenFault(Action):
    cues = _FAULT
    would = "öppna fel {number} igen"
    lasts = True

    number: int

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if _is_asked(words) or not words.take(f"{_REMAINS}, är kvar, är inte åtgärdat, inte åtgärdat, ej åtgärdat"):
            return None
        return cls(number) if (number := _fault_number(words)) else None

    def spelled(self) -> str:
        return f"fel {self.number} kvarstår"


@dataclass(frozen=True)
class ShowIncidents(View):
    cues = "tillbud, tillbuden, tillbudet, tillbudslista, tillbudsrapport, tillbudsrapporter"

    # With none, they are listed.
    number: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self:
        words.take_all("visa, lista, alla, vilka, finns, som pdf, pdf")
        return cls(words.number())

    def spelled(self) -> str:
        return f"tillbud {self.number}" if self.number else "tillbuden"


@dataclass(frozen=True)
class ShowStatistics(View):
    cues = "statistik, statistiken, trafikstatistik, dagsstatistik, månadsstatistik, årsstatistik"

    period: Period = field(default_factory=Period)

    @classmethod
    def read(cls, words: Words) -> Self:
        period = take_period(words)
        words.take_all("visa, för, från, över, under, i, som xlsx, som excel, xlsx, excel")
        if words.cue.first == 0 and words.has_left:
            words.use(0, len(words.tokens) - 1)
            words.fault = Refused(_WHICH_PERIOD, ["statistik", "statistik månaden", "statistik i år"])
        spans = {"månadsstatistik": Span.MONTH, "årsstatistik": Span.YEAR}
        return cls(period or Period(spans.get(words.cue.phrase, Span.DAY)))
