"""Sweden's public holidays, which timetables run as Sundays."""

from datetime import date, timedelta
from functools import cache


def _easter(year: int) -> date:
    """Gauss's rule, with Lichtenberg's corrections."""
    century = year // 100
    leaps = (3 * century + 3) // 4
    seed = (19 * (year % 19) + 15 + leaps - (8 * century + 13) // 25) % 30
    full_moon = date(year, 3, 21) + timedelta(seed - (seed + year % 19 // 11) // 29)
    return full_moon + timedelta(7 - full_moon.isoweekday() % 7)


def _saturday_from(day: date) -> date:
    return day + timedelta((5 - day.weekday()) % 7)


def midsummer_day(year: int) -> date:
    return _saturday_from(date(year, 6, 20))


@cache
def holidays(year: int) -> frozenset[date]:
    """As the law has had them since 2005, without the ordinary Sundays."""
    fixed = (date(year, month, day) for month, day in ((1, 1), (1, 6), (5, 1), (6, 6), (12, 25), (12, 26)))
    by_easter = (_easter(year) + timedelta(days) for days in (-2, 0, 1, 39, 49))
    return frozenset((*fixed, *by_easter, midsummer_day(year), _saturday_from(date(year, 10, 31))))
