"""A past or present day, month or year among an action's words."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum, auto
from typing import Final

from handlers.language.tokens import pattern
from handlers.language.words import Words
from handlers.replies import wording
from handlers.replies.interrupts import Refused

_MONTHS: Final = "januari, februari, mars, april, maj, juni, juli, augusti, september, oktober, november, december"
_NUMBERS: Final = {name: at for at, month in enumerate(_MONTHS.split(", "), 1) for name in (month, month[:3])}
_IN_FIGURES: Final = pattern(r"(?:år )?([0-9]{4})(?:-([0-9]{1,2})(?:-([0-9]{1,2}))?)?")
_DAY: Final = pattern(r"(?:den )?([0-9]{1,2})(?::[ae])?(?:/([0-9]{1,2}))?")


class Span(StrEnum):
    DAY = auto()
    MONTH = auto()
    YEAR = auto()


@dataclass(frozen=True)
class Period:
    """One with no figures counts back from today. One with no year is the latest such that has begun."""

    span: Span = Span.DAY
    back: int = 0
    year: int | None = None
    month: int | None = None
    day: int | None = None

    def _start(self, today: date) -> date:
        if self.year is None and self.month is None:
            months = today.year * 12 + today.month - 1 - self.back
            return {
                Span.DAY: today - timedelta(days=self.back),
                Span.MONTH: date(months // 12, months % 12 + 1, 1),
                Span.YEAR: date(today.year - self.back, 1, 1),
            }[self.span]
        month, day = (1 if each is None else each for each in (self.month, self.day))
        return date(
            today.year - ((month, day) > (today.month, today.day)) if self.year is None else self.year, month, day
        )

    def dates(self, today: date) -> tuple[date, date]:
        """Return its first and its last day."""
        try:
            first = self._start(today)
        except ValueError:
            raise Refused("Det datumet finns inte. Skriv det som ÅÅÅÅ-MM-DD, ÅÅÅÅ-MM eller ÅÅÅÅ.") from None
        if first > today:
            raise Refused(f"{wording.day(first)} har inte varit än. Välj i dag eller tidigare.")
        if self.span is Span.MONTH:
            return first, first.replace(day=monthrange(first.year, first.month)[1])
        return first, first if self.span is Span.DAY else date(first.year, 12, 31)

    def name(self, today: date) -> str:
        first = self.dates(today)[0]
        month = f"{_MONTHS.split(', ')[first.month - 1]} {first.year}"
        return {Span.DAY: wording.day(first), Span.MONTH: month, Span.YEAR: str(first.year)}[self.span]


_RELATIVE: Final = {
    "i förrgår, förrgår, iförrgår": Period(Span.DAY, 2),
    "i går, igår, gårdagen, gårdagens": Period(Span.DAY, 1),
    "förra månaden, förra månadens": Period(Span.MONTH, 1),
    "förra året, förra årets, i fjol, ifjol, fjolåret": Period(Span.YEAR, 1),
    "den här månaden, denna månad, denna månaden, månaden, månadens, månad": Period(Span.MONTH),
    "det här året, hela året, i år, iår, året, årets, år, säsongen": Period(Span.YEAR),
    "i dag, idag, dagen, dagens, dag": Period(),
}


def take_period(words: Words) -> Period | None:
    figures = words.match(_IN_FIGURES)
    year, month, day = (int(each) if each else None for each in figures.groups()) if figures else (None, None, None)
    if month is None and (named := words.take(", ".join(_NUMBERS))):
        month = _NUMBERS[named.phrase]
    if day is None and (found := words.match(_DAY)):
        day, month = int(found[1]), int(found[2]) if found[2] else month
        if month is None:
            words.fault = Refused("Vilken månad? Skriv dagen som ”5 juli” eller ÅÅÅÅ-MM-DD.")
    if year is None and month is None:
        return next((period for listing, period in _RELATIVE.items() if words.take(listing)), None)
    return Period(Span.YEAR if month is None else Span.MONTH if day is None else Span.DAY, 0, year, month, day)
