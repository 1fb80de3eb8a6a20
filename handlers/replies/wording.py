"""Swedish numbers, units, dates and lists."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

DISCLAIMER: Final = "Böckerna är historiska (1931–53) och har ingen giltighet för verklig trafik."
PRACTICE_MARK: Final = "[Övning] "
# Babel and its tables take long to load, so they wait until they are needed.
_SWEDISH: Final = "sv_SE"


@lru_cache(maxsize=4096)
def number(value: Decimal | int) -> str:
    if 0 <= value < 1000 and value == int(value):
        return str(int(value))
    from babel.numbers import format_decimal

    return format_decimal(value, locale=_SWEDISH)


WEEKDAYS: Final = ("måndag", "tisdag", "onsdag", "torsdag", "fredag", "lördag", "söndag")


def tonnes(value: Decimal | int) -> str:
    return f"{number(value)} ton"


def kmh(value: Decimal | int) -> str:
    return f"{number(value)} km/h"


def permille(value: Decimal | int) -> str:
    return f"{number(value)} ‰"


def kilometres(value: Decimal | int) -> str:
    return f"{number(value)} km"


def km_post(km: Decimal) -> str:
    whole, metres = divmod(int(abs(km) * 1000), 1000)
    return f"{'−' if km < 0 else ''}{whole}+{metres:03}"


def day(value: date) -> str:
    from babel.dates import format_date

    return format_date(value, "long", locale=_SWEDISH)


def local(value: datetime) -> datetime:
    return value.astimezone(ZoneInfo("Europe/Stockholm"))


def time_of_day(value: datetime) -> str:
    return f"{local(value):%H:%M}"


def moment(value: datetime) -> str:
    return f"{day(local(value).date())} kl. {time_of_day(value)}"


def all_of(items: Iterable[str]) -> str:
    from babel.lists import format_list

    return format_list(list(items), locale=_SWEDISH)


def one_of(items: Iterable[str]) -> str:
    from babel.lists import format_list

    return format_list(list(items), "or", locale=_SWEDISH)


def sentence(text: str) -> str:
    """With a capital and a full stop."""
    return text[:1].upper() + text[1:] + ("" if not text or text[-1] in ".!?" else ".")


def quoted(text: str) -> str:
    return f"”{text if len(text) <= 60 else text[:59] + '…'}”"


def bracketed(*parts: str | None) -> str:
    """The parts in brackets after a space, or nothing when all are empty."""
    text = "; ".join(part.rstrip(".") for part in parts if part)
    return f" ({text})" if text else ""


def plain(value: Decimal | int) -> int | float:
    """For `data`: a JSON number, whole where it can be."""
    return int(value) if value == int(value) else float(value)
