"""Fields for a choice, a count, a time, a day and a km post."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.forms.fields import check_km, leading
from handlers.forms.form import Field, Found, Setting
from handlers.language.tokens import bare, keys, pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift.traffic_day import traffic_date
from knowledge.books.book import Book

_KL: Final = r"(?:kl(?:ockan)?\.? ?)?"
# Dictated, "till femton trettio" is "till 1530".
_CLOCK: Final = rf"{_KL}(?:[0-9]{{1,2}}[:.][0-9]{{2}}|(?:(?<=till )|(?<=från ))[0-2][0-9][0-5][0-9])"
_TIME: Final = pattern(
    r"(?:(?:till|från) )?(?:kl(?:ockan)?\.? ?)?(?:([0-9]{1,2})[:. ]([0-9]{2})|([0-9]{2})([0-9]{2})|([0-9]{1,2}))"
)
_TIME_IN_LINE: Final = pattern(rf"(?:(?:till|från) )?{_CLOCK}\b[-–]?")
_PERIOD_IN_LINE: Final = pattern(rf"(?:från )?{_CLOCK}(?: ?[-–—] ?| till ){_CLOCK}\b")
_WEEKDAYS: Final = ("måndag", "tisdag", "onsdag", "torsdag", "fredag", "lördag", "söndag")
_MONTHS: Final = ("jan", "feb", "mar", "apr", "maj", "jun", "jul", "aug", "sep", "okt", "nov", "dec")
_DATE: Final = pattern(
    r"(?:den )?\b([0-9]{1,2})(?:/([0-9]{1,2})| (jan|feb|mar|apr|maj|jun|jul|aug|sep|okt|nov|dec)"
    r"(?:uari|ruari|s|il|i|usti|tember|ober|ember)?)\b"
)
DAY_IN_LINE: Final = pattern(
    rf"(?:den )?[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|{_DATE.pattern}"
    rf"|\b(?:i ?dag|i ?(?:över)?morgon|(?:på )?(?:{'|'.join(_WEEKDAYS)}))\b"
)
_KM: Final = pattern(r"(?:(?:vid )?(?:kmp?|kilometer) ?)?([0-9]{1,4})(?: ?\+ ?([0-9]{3})|[.,]([0-9]{1,3}))?")
_KM_IN_LINE: Final = pattern(rf"(?=(?:vid )?(?:km|kilometer)|[0-9]+\+){_KM.pattern}(?![\w+]| ?[-–—] ?[0-9])")


@dataclass(frozen=True)
class ChoiceField(Field):
    options: tuple[str, ...] = ()
    # An option that is left out of the order's text.
    unsaid: str = ""

    def show(self, value: Any, book: Book) -> str:
        return "" if value == self.unsaid else str(value)

    def parse(self, text: str, setting: Setting) -> str:
        typed = keys(text)
        exact = [option for option in self.options if keys(option) == typed]
        found = exact or [option for option in self.options if typed and keys(option)[: len(typed)] == typed]
        if len(found) != 1:
            raise Refused(f"{wording.quoted(text)} är inget av valen. Välj {wording.one_of(self.options)}.")
        return found[0]

    def find(self, line: str, setting: Setting) -> Found | None:
        longest_first = sorted(self.options, key=len, reverse=True)
        return leading(pattern(rf"(?:{'|'.join(map(re.escape, longest_first))})(?!\w)"), line)

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return list(self.options)


@dataclass(frozen=True)
class CountField(Field):
    most: int = 99
    unit: str = ""
    offered: tuple[int, ...] = ()

    def parse(self, text: str, setting: Setting) -> int:
        match = re.fullmatch(rf"([0-9]{{1,4}})\s*(?:st|{self.unit})?", text, re.IGNORECASE)
        if not match or not 0 < int(match[1]) <= self.most:
            raise Refused(f"{wording.quoted(text)} går inte här. Skriv ett heltal från 1 till {self.most}.")
        return int(match[1])

    def show(self, value: Any, book: Book) -> str:
        return f"{value} {self.unit}".strip()

    def find(self, line: str, setting: Setting) -> Found | None:
        return leading(pattern(rf"[0-9]{{1,4}} ?{self.unit}\b"), line) if self.unit else None

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return list(map(str, self.offered))


@dataclass(frozen=True)
class TimeField(Field):
    def parse(self, text: str, setting: Setting) -> str:
        match = _TIME.fullmatch(text.rstrip("-–"))
        hours, minutes, *_ = [*(int(part) for part in match.groups() if part), 0] if match else (99, 99)
        if minutes > 59 or hours * 60 + minutes > 24 * 60:
            raise Refused(f"{wording.quoted(text)} är inget klockslag. Skriv till exempel 14:30.")
        return f"{hours % 24:02}:{minutes:02}"

    def show(self, value: Any, book: Book) -> str:
        return f"kl. {value}"

    def find(self, line: str, setting: Setting) -> Found | None:
        other = "till" if self.name == "from" else "från"
        return None if pattern(other).match(line) else leading(_TIME_IN_LINE, line)


@dataclass(frozen=True)
class PeriodField(TimeField):
    """An end, which a beginning may stand before."""

    def parse(self, text: str, setting: Setting) -> str:
        parse = super().parse
        return "–".join(parse(part, setting) for part in re.split(r"(?<=[0-9])(?: ?[-–—] ?| till )", text, maxsplit=1))

    def show(self, value: Any, book: Book) -> str:
        return f"kl. {value}" if "–" in value else f"till kl. {value}"

    def find(self, line: str, setting: Setting) -> Found | None:
        return leading(_PERIOD_IN_LINE, line) or super().find(line, setting)


@dataclass(frozen=True)
class DayField(Field):
    def parse(self, text: str, setting: Setting) -> str:
        today = wording.local(setting.now).date()
        word = bare(text).lower().removeprefix("på ").replace(" ", "")
        ahead = {"idag": 0, "imorgon": 1, "iövermorgon": 2}
        ahead |= {name: (number - today.weekday() - 1) % 7 + 1 for number, name in enumerate(_WEEKDAYS)}
        relative = today + timedelta(ahead[word]) if word in ahead else None
        try:
            if dated := _DATE.fullmatch(text):
                month = int(dated[2]) if dated[2] else _MONTHS.index(dated[3].lower()) + 1
                # A date in the first months, said in the last, is next year's.
                relative = date(today.year + (today.month - month > 6), month, int(dated[1]))
            day = relative or date.fromisoformat(text.lower().removeprefix("den "))
        except ValueError:
            raise Refused(f"{wording.quoted(text)} är inget datum. Skriv ”idag”, ”imorgon” eller ÅÅÅÅ-MM-DD.") from None
        if day < traffic_date(setting.now):
            raise Refused(f"{wording.day(day)} har redan varit. Skriv dagens datum eller ett senare.")
        return day.isoformat()

    def show(self, value: Any, book: Book) -> str:
        return wording.day(date.fromisoformat(value))

    def find(self, line: str, setting: Setting) -> Found | None:
        return leading(DAY_IN_LINE, line)

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return ["idag", "imorgon"]


@dataclass(frozen=True)
class KmField(Field):
    """A km post on the form's stretch."""

    def parse(self, text: str, setting: Setting) -> str:
        if not (match := _KM.fullmatch(text)):
            raise Refused(f"{wording.quoted(text)} är inget kilometertal. Skriv till exempel 29+380.")
        return wording.km_post(Decimal(f"{match[1]}.{match[2] or match[3] or 0}"))

    def check(self, value: Any, setting: Setting) -> None:
        check_km(Decimal(value.replace("+", ".")), setting)

    def show(self, value: Any, book: Book) -> str:
        return f"km {value}"

    def find(self, line: str, setting: Setting) -> Found | None:
        return leading(_KM_IN_LINE, line)
