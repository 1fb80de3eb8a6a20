"""Cell types: how the text in a table cell becomes a value. Messages are shown to the book's author."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Final, Literal

from pydantic import BeforeValidator, Field

DASH: Final = "—"
DASHES: Final = "-‐‑‒–—―−"
_MONTHS: Final = {"may": 5, "oct": 10} | {
    name: number
    for number, name in enumerate(
        ("jan", "feb", "mar", "apr", "maj", "jun", "jul", "aug", "sep", "okt", "nov", "dec"), 1
    )
}
_CLOCK: Final = re.compile(r"([0-9]{1,2})[:.,h ]?([0-5][0-9])(½|[:.][0-5][0-9](?:[.,][0-9]+)?)?\s*([apfe]\.?m\.?)?")


def _decimal(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"(?i)\s*(‰|:\s*1000|promille|km/h|km/tim|ton|t)$", "", cell)
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text):
        raise ValueError("kan läsas både som tusental och som decimaltal; skriv utan tusentalstecken")
    if not re.fullmatch(r"-?([0-9]{1,9}|[0-9]{1,3}(\s[0-9]{3})+)([.,][0-9]+)?", text):
        raise ValueError("är inget tal")
    value = Decimal(re.sub(r"\s", "", text).replace(",", "."))
    return Decimal(f"{value.normalize():f}")


def _whole(cell: object) -> object:
    value = _decimal(cell)
    if isinstance(value, Decimal) and value % 1:
        raise ValueError("ska vara ett heltal")
    return int(value) if isinstance(value, Decimal) else value


def _permille(cell: object) -> object:
    value = _decimal(cell)
    if isinstance(value, Decimal) and 0 < value < Decimal("0.1"):
        raise ValueError("ser ut som en cell i procentformat; skriv lutningen i promille, som 12,5")
    return value


def _km(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"(?i)^kmp?\.?\s*|\s*km$", "", cell)
    if not (
        match := re.fullmatch(rf"(?:([{DASHES}])\s*)?([0-9]{{1,4}}(?:\s*\+\s*[0-9]{{3}}|[.,][0-9]{{1,3}}0*)?)", text)
    ):
        raise ValueError("är inget kilometertal; skriv 29+380 eller 29,38")
    km = Decimal(re.sub(r"\s*[+,]\s*", ".", match[2]))
    return -km if match[1] else km


def _whole_or_dash(cell: object) -> object:
    return DASH if isinstance(cell, str) and cell in set(DASHES) else _whole(cell)


def _names(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    return tuple(part.strip() for part in cell.split("|") if part.strip())


def _flag(cell: object) -> object:
    return {"x": True, "ja": True, "nej": False, "sant": True, "falskt": False}.get(str(cell).lower(), cell)


def _day_parts(text: str) -> tuple[int, int, int] | None:
    if match := re.fullmatch(r"([0-9]{4})[-/. ]([0-9]{1,2})[-/. ]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})", text):
        year, month, day = (int(part) for part in match.groups() if part)
        return year, month, day
    named = re.search(r"[a-z]{3}", text)
    month = _MONTHS.get(named[0], 0) if named else 0
    numbers = [int(number) for number in re.findall(r"[0-9]+", text)]
    if month and len(numbers) == 2 and max(numbers) > 999:
        return max(numbers), month, min(numbers)
    if not (match := re.fullmatch(r"([0-9]{1,2})([-/.])([0-9]{1,2})([-/. ]+)([0-9]{4})", text)):
        return None
    first, second, year = int(match[1]), int(match[3]), int(match[5])
    # 1/8 1952 and 1.8.1952 put the day first; 01/08/1952 may have been saved the American way.
    if match[2] == match[4] != "." and first != second and max(first, second) <= 12:
        return None
    return (year, first, second) if second > 12 else (year, second, first)


def _day(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    try:
        return date(*_day_parts(re.sub(r"[ t]0?0:00(:00)?z?$", "", cell.lower())) or (0, 0, 0))
    except ValueError:
        raise ValueError("är inget entydigt datum; skriv ÅÅÅÅ-MM-DD") from None


@lru_cache(maxsize=8192)
def _seconds(cell: str) -> int:
    """Return the seconds after midnight. A spreadsheet may have made a fraction of a day, or a date, of the time."""
    text = re.sub(r"^(?:kl\.?\s*|[0-9]{4}-[0-9]{2}-[0-9]{2}[ t])", "", cell.lower())
    if re.fullmatch(r"0[.,][0-9]{3,}", text):
        exact = float(text.replace(",", ".")) * 86400
        minute = round(exact / 60) * 60
        # 0.4167 is 10:00 as closely as four decimals can say it.
        return minute if abs(exact - minute) <= 86400 / 10 ** (len(text) - 2) else round(exact)
    if re.fullmatch(r"0[.,][0-9]{1,2}|[0-9]{1,2}[.,][0-9]", text):
        raise ValueError("kan läsas på flera sätt; skriv klockslaget med kolon, som 05:20")
    if not (match := _CLOCK.fullmatch(text)) or int(match[1]) >= 48:
        raise ValueError("är inget klockslag; skriv till exempel 05:20")
    hours = int(match[1]) % 12 + (12 if match[4][0] in "pe" else 0) if match[4] else int(match[1])
    seconds = 30 if match[3] == "½" else round(float((match[3] or ":0")[1:].replace(",", ".")))
    return hours * 3600 + int(match[2]) * 60 + seconds


def clock_time(cell: object) -> object:
    """Return the time as HH:MM, at the nearest minute."""
    if not isinstance(cell, str):
        return cell
    hours, minutes = divmod((_seconds(cell) + 30) // 60, 60)
    return f"{hours % 24:02}:{minutes:02}"


def is_past_24(cell: str) -> bool:
    """Tell whether it is a time such as 24:05, which `clock_time` makes 00:05."""
    try:
        return _seconds(cell.strip()) >= 24 * 3600
    except ValueError:
        return False


def is_rounded(cell: str) -> bool:
    """Whether it is a time with seconds, which `clock_time` takes off."""
    try:
        return _seconds(cell) % 60 != 0
    except ValueError:
        return False


def _lower(cell: object) -> object:
    if isinstance(cell, tuple):
        return tuple(map(_lower, cell))
    return cell.lower() if isinstance(cell, str) else cell


Lower = BeforeValidator(_lower)
Split = BeforeValidator(_names)
Number = BeforeValidator(_decimal)
Whole = BeforeValidator(_whole)

Count = Annotated[int, Field(gt=0, le=100_000), BeforeValidator(_whole)]
Kmh = Annotated[int, Field(gt=0, le=400), BeforeValidator(_whole)]
CountOrDash = Annotated[Annotated[int, Field(gt=0, le=400)] | Literal["—"], BeforeValidator(_whole_or_dash)]
Permille = Annotated[Decimal, Field(ge=0, le=100), BeforeValidator(_permille)]
Tonnes = Annotated[Decimal, Field(gt=0, le=100_000), BeforeValidator(_decimal)]
TonnesOrNothing = Annotated[Decimal, Field(ge=0, le=100_000), BeforeValidator(_decimal)]
Km = Annotated[Decimal, BeforeValidator(_km)]
Length = Annotated[Decimal, Field(ge=0), BeforeValidator(_km)]
Names = Annotated[tuple[str, ...], Split]
Flag = Annotated[bool, BeforeValidator(_flag)]
Day = Annotated[date, BeforeValidator(_day)]
Parity = Annotated[Literal["odd", "even"], Lower]
Time = Annotated[str, BeforeValidator(clock_time)]
