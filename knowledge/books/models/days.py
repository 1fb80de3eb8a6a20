"""Running days as people write them: `lör sön`, `mån-fre`, `6/6`, `lör 1/7-15/8 utom 19/7`."""

import re
from calendar import monthrange
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Annotated, Final, TypeAlias

from pydantic import AfterValidator

from knowledge.books.models.cells import DASHES
from knowledge.core.holidays import holidays, midsummer_day

_DAY_NAMES: Final = (
    "måndag m må mån månd",
    "tisdag ti tis tisd",
    "onsdag o on ons onsd",
    "torsdag to tor tors torsd",
    "fredag f fr fre fred",
    "lördag l lö lör lörd",
    "söndag s sö sön sönd",
)
_WEEKDAYS: Final = {
    word: number for number, names in enumerate(_DAY_NAMES) for word in (*names.split(), f"{names.split()[0]}ar")
}
_MONTHS: Final = "januari februari mars april maj juni juli augusti september oktober november december"
_MONTH_NUMBERS: Final = {name[:n]: i for i, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, None)}
_SAME_AS: Final = {
    r"\balla (?=\w+dagar)": "",
    r"\b(?:alla dagar|varje dag|dagligen|daglig|dagl|alla)\b": "mån-sön",
    r"\b(?:helger(?:na)?|veckoslut|veckohelger)\b": "lör-sön",
    r"\bs\.? ?[o&]\.? ?h\b\.?|\bsön(?:dag(?:ar)?)?-? ?(?:och|o\.?|&|/) ?helg(?:d(?:ag(?:ar)?)?)?\b": "sön,helgdag",
    r"\bhelgd(?:ag(?:ar)?)?\b": "helgdag",
    r"\b(?:varje|samt)\b": ",",
    rf"\s*(?:[{DASHES}]|\btill\b|\bt\.? ?o\.? ?m\b\.?)\s*": "-",
    r"\b(?:endast|bara|går|den|och)\b|[+&]": ",",
    r"[ t]00:00(?::00)?z?": "",
    r"\b([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})\b": r"\1-\2-\3",
    r"\b(20[0-9]{2})([01][0-9])([0-3][0-9])\b": r"\1-\2-\3",
}
_MONTH: Final = "|".join(sorted(_MONTH_NUMBERS, key=len, reverse=True))
_FEASTS: Final = ("helgdag", "midsommarafton", "midsommardagen")
_DATE: Final = (
    r"[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}"
    rf"|[0-9]{{1,2}}(?:/[0-9]{{1,2}}| ?(?:{_MONTH})\b\.?)(?: [0-9]{{4}}(?!-[0-9]{{1,2}}-))?"
)
_PART: Final = re.compile(
    rf"(?P<gap>[ ,.()]*)(?:(?:(?P<first>{_DATE}|[0-9]{{1,2}})-)?(?P<last>{_DATE})(?![0-9/])"
    r"|/?(?P<day>[^\W\d]+)(?:\.?-(?P<until>[^\W\d]+))?)[.)]*"
)
_UNREADABLE: Final = "går inte att läsa som trafikdagar; skriv som ”lör sön”, ”mån-fre”, ”2026-06-06” eller ”1/7-15/8”"
_EXCEPT: Final = r"\b(?:utom|ej|inte)\b"
# A period's end, and then a comma before the next weekday.
_NEXT_PERIOD: Final = re.compile(
    rf"(?:[0-9)]|\b(?:{_MONTH})\b\.?)( ?,[ ,]*)(?=(?:{'|'.join(_WEEKDAYS)})\b[^;|()]*?[0-9][^;|(),]*-[0-9])"
)

# Year, month and day. The year is 0 for every year.
_Date: TypeAlias = tuple[int, int, int]


@dataclass(frozen=True)
class _Days:
    """The weekdays hold within the periods. Single dates come on top."""

    weekdays: frozenset[int]
    periods: tuple[tuple[_Date, _Date], ...]
    dates: tuple[_Date, ...]
    feasts: frozenset[str]

    def has(self, day: date, weekday: int, is_holiday: bool) -> bool:
        if any(_within(day, each, each) for each in self.dates) or (self.feasts and _midsummer(day) in self.feasts):
            return True
        in_period = any(_within(day, *period) for period in self.periods)
        if self.weekdays or "helgdag" in self.feasts:
            is_named = weekday in self.weekdays or (is_holiday and "helgdag" in self.feasts)
            return is_named and (in_period or not self.periods)
        return in_period


def _midsummer(day: date) -> str:
    return {timedelta(1): "midsommarafton", timedelta(0): "midsommardagen"}.get(midsummer_day(day.year) - day, "")


def _within(day: date, first: _Date, last: _Date) -> bool:
    today = (day.year if first[0] else 0, day.month, day.day)
    return first <= today <= last if first <= last else not last < today < first


def _date(text: str, month: int = 0) -> _Date:
    numbers = [int(number) for number in re.findall("[0-9]+", text)]
    if named := re.search("[a-z]+", text):
        numbers.insert(1, _MONTH_NUMBERS[named[0]])
    day, month, year = numbers[::-1] if "-" in text else (*numbers, *(month, 0)[len(numbers) - 1 :])
    try:
        date(year or 2000, month, day)
    except ValueError:
        raise ValueError(f"har ett datum som inte finns, ”{text}”; skriv dagen före månaden, som 24/6") from None
    return year, month, day


def _period(start: str, last: _Date) -> tuple[_Date, _Date]:
    """The start may leave its month and year to the end: "1-15 juli 2026"."""
    first = _date(start, last[1])
    if last[0] and not first[0]:
        first = (last[0] - (first[1:] > last[1:]), *first[1:])
    if first[0] and not last[0]:
        last = (first[0] + (first[1:] > last[1:]), *last[1:])
    if first > last and (first[0] or start.isdigit()):
        raise ValueError("har en period som slutar innan den börjar")
    return first, last


def _weekdays(first: str, last: str) -> list[int]:
    if first.startswith("vardag"):
        raise ValueError("säger inte om lördag räknas; skriv ”mån-fre” eller ”mån-lör”")
    if first not in _WEEKDAYS or last not in _WEEKDAYS:
        raise ValueError(_UNREADABLE)
    start = _WEEKDAYS[first]
    return [(start + step) % 7 for step in range((_WEEKDAYS[last] - start) % 7 + 1)]


def _days(text: str) -> _Days:
    weekdays: list[int] = []
    feasts: set[str] = set()
    periods, dates, kinds, at, text = [], [], "", 0, text.strip(" ,.")
    while at < len(text) or not kinds:
        if not (part := _PART.match(text, at)):
            raise ValueError(_UNREADABLE)
        if part["day"] in _FEASTS and not part["until"]:
            feasts.add(part["day"])
            kinds += "w" if part["day"] == "helgdag" else "1"
        elif part["day"]:
            weekdays += _weekdays(part["day"], part["until"] or part["day"])
            kinds += "w" if part["until"] else "d"
        elif part["first"]:
            periods.append(_period(part["first"], _date(part["last"])))
            kinds += "p"
        else:
            dates.append(_date(part["last"]))
            if kinds.endswith("d") and "," not in part["gap"]:
                # "lör 4/7" is one day.
                weekdays.pop()
                kinds = kinds[:-1]
            kinds += "1"
        at = part.end()
    if re.search("[wd]p+[wd]|p[wd]+p", kinds.replace("1", "")):
        raise ValueError("säger inte vilka dagar som hör till vilken period; skilj dem åt med semikolon")
    return _Days(frozenset(weekdays), tuple(periods), tuple(dates), frozenset(feasts))


def _and_or_wednesday(found: re.Match[str]) -> str:
    """The "o" is a day in "ti o to", among names as short as itself and in its turn, and else means "och"."""
    before, after = (_WEEKDAYS.get(name, 2) if len(name) <= 2 else 2 for name in found.groups())
    return found[0] if before < 2 < after else f"{found[1]},"


def _each_date(found: re.Match[str]) -> str:
    return ",".join(f"{day} {found[2]}" for day in re.findall("[0-9]+", found[1]))


def _whole_months(found: re.Match[str]) -> str:
    first, last = (_MONTH_NUMBERS[name] for name in (found["first"], found["last"] or found["first"]))
    return f" 1/{first}-{monthrange(int(found['year'] or 2000), last)[1]}/{last} {found['year'] or ''}".rstrip()


def _plain(cell: str) -> str:
    text = " ".join(cell.lower().split())
    for written, meant in _SAME_AS.items():
        text = re.sub(written, meant, text)
    text = re.sub(r"\b(\w+)\.? o\.? (?=(\w+))", _and_or_wednesday, text)
    text = re.sub(
        rf"(?<![0-9/.-])([0-9]{{1,2}}(?: ?,[ ,]*[0-9]{{1,2}})+) ?({_MONTH})\b(?! [0-9]{{4}})", _each_date, text
    )
    months = rf"(?P<first>{_MONTH})\b\.?(?:-(?P<last>{_MONTH})\b\.?)?(?: (?P<year>[0-9]{{4}}))?(?!-| ?[0-9])"
    return re.sub(rf"(?<![0-9-])(?<![0-9] )\b(?:(?:i|under|hela) )?{months}", _whole_months, text)


def _with_semicolons(text: str) -> str:
    """Part "lör 1/6-30/6, ons 1/7-31/7" in two, where each weekday stands before its period."""
    if not text[:1].isalpha():
        return text
    for found in reversed(list(_NEXT_PERIOD.finditer(text))):
        before = re.sub(r"\([^()]*\)", "", text[: found.start(1)])
        if re.search("-[0-9]", before) and not re.search(_EXCEPT, before):
            text = f"{text[: found.start(1)]};{text[found.end(1) :]}"
    return text


def _part(text: str) -> tuple[_Days, ...]:
    """Return the days, and then the part's own exceptions."""
    days, *exceptions = text.split("!")
    return _days(days.replace("helgdag", "sön,helgdag").strip(" ,(") or "mån-sön"), *map(_days, exceptions)


@lru_cache(maxsize=1024)
def _parse(cell: str) -> tuple[list[tuple[_Days, ...]], list[_Days]]:
    """Return the parts that the train runs by, and the exceptions to them all."""
    if "!" in cell:
        raise ValueError(_UNREADABLE)
    # An exception in brackets belongs to the part that it ends.
    text = re.sub(rf"\([ ,]*{_EXCEPT}([^();|]*)\)(?= ?[;|])", r"!\1", _with_semicolons(_plain(cell)))
    if "!" in text:
        text = re.sub(rf"\([ ,]*{_EXCEPT}([^();|]*)\)$", r"!\1", text)
    runs, *exceptions = re.split(_EXCEPT, text)
    if any(re.search("[;|]", each) for each in exceptions):
        raise ValueError("säger inte vad undantaget gäller; skriv undantagen sist, åtskilda med komma")
    return list(map(_part, re.split("[;|]", runs.strip(" ,;(")))), list(map(_days, exceptions))


@lru_cache(maxsize=1024)
def split_names(cell: str, names: tuple[str, ...]) -> tuple[tuple[str, ...], str | None, str]:
    """Return the sets of days that the cell names, its other days if it has any, and the exceptions to the sets."""
    known = {name.casefold(): name for name in names}
    if cell.casefold() in known:
        return (known[cell.casefold()],), None, ""
    runs, *rest = re.split(f"(?i)(?=\\(?{_EXCEPT})", cell, maxsplit=1)
    parts, named = [], []
    for part in re.split("[;|]", runs):
        words = [word.strip().casefold() for word in re.split(r"[,+&/]| och ", part)]
        words = words if all(word in known for word in words) else part.casefold().split()
        if words and all(word in known for word in words):
            named += [known[word] for word in words]
        else:
            parts.append(part)
    if not named:
        return (), cell, ""
    others, exceptions = ";".join(parts).strip(), "".join(rest)
    return (
        tuple(named),
        f"{others} {exceptions}" if others else None,
        "" if others and "(" in exceptions else exceptions,
    )


def includes(cell: str, day: date, weekday: int | None = None, *, with_holidays: bool = True) -> bool:
    """An empty cell is every day. A meet may play another `weekday` than the date's; 0 is Monday."""
    runs, exceptions = _parse(cell)
    asked = day, day.weekday() if weekday is None else weekday, with_holidays and day in holidays(day.year)
    is_named = any(days.has(*asked) and not any(each.has(*asked) for each in but) for days, *but in runs)
    return is_named and not any(each.has(*asked) for each in exceptions)


def fault_in(cell: str, names: Collection[str] = ()) -> str:
    """Return why the cell is no running days, or nothing. It may use the names."""
    _, others, exceptions = split_names(cell, tuple(names))
    try:
        _parse(others or ""), _parse(exceptions)
    except ValueError as error:
        listed = f", eller ett namn ur Trafikdagar: {', '.join(names)}" if names else ""
        return f"{error}{listed * (str(error) == _UNREADABLE)}"
    return ""


def _valid(cell: str) -> str:
    _parse(cell)
    return cell


RunningDays = Annotated[str, AfterValidator(_valid)]
