"""The text around a printed timetable: its title, its legend, and the days that it holds for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from knowledge.books.files.columns import cell_type
from knowledge.books.importing.grid.cells import is_direction, is_stretch
from knowledge.books.importing.grid.page import Spot
from knowledge.books.models.cells import DASHES
from knowledge.books.models.days import fault_in, split_names
from knowledge.books.models.timetable import DaySet
from knowledge.books.models.train_names import train_spelling

_SIGN: Final = r"\( ?\)|[^\w\s.,;:=()`”\"'–—-]{1,3}|[¹²³⁴⁵⁶⁷⁸⁹]"
_ENTRY: Final = re.compile(
    rf"(?:^|(?<=[\n.;,:]) ?|(?<=\w) (?=\S{{1,4}} ?=))\s*"
    rf"(?:(?P<sign>{_SIGN}|[a-zA-HJ-Z](?= [A-ZÅÄÖ])|^[xX](?= ))\)?\s*[{DASHES}=:]?\s*"
    rf"|\(?(?P<word>\w{{1,4}})(?:\)\s*=?|\s*=|(?<=\b\w)(?::| [{DASHES}]))\s*)(?=\w)"
)
_OF_TRAINS: Final = re.compile(r"(?i)tåg(?:en)? ((?:(?:[^\W\d]{1,3} ?)?[0-9]+(?:, | och |,)?)+):? (.+)")
_LEAD: Final = re.compile(
    r"(?i)(?:(?:tidtabell|turlista|trafikdagar|trafikdag|kördagar|dagar|trafik|trafikeras|tåg(?:et|en)?|turen|går|körs|gäller|för|på|under"
    r"|perioden|20[0-9]{2}(?![-0-9]))\b\W*)*"
)
_HEADING: Final = re.compile(r"(?i)(?:teckenförklaring(?:ar)?|förklaring(?:ar)?|anmärkningar|fotnoter|anm|tecken)\b\W*")
_COLOURS: Final = "grön|gul|röd|blå|orange|vit|svart|lila|rosa|brun|grå|violett|turkos"
_NAMED: Final = re.compile(
    rf"(?i)\b(?P<before>{_COLOURS})a? (?:tidtabell(?:en)?|tabell|turlista|dag(?:ar)?)\b"
    rf"|\b(?:tidtabell|turlista) (?P<after>{_COLOURS}|(?-i:[A-H]))\b(?![-–—])"
)
_TITLE: Final = re.compile(r"(?i)tidtabell|turlista|banan\b|järnväg")
_REQUEST_STOP: Final = "behovsuppehåll"


def as_days(text: str) -> str:
    """The running days, if that is all that the text says."""
    lead = _LEAD.match(text)
    days = " ".join(text[lead.end() if lead else 0 :].split()).strip(".:")
    days = days[1:-1] if days.startswith("(") and days.endswith(")") else days
    try:
        return str(cell_type(DaySet, "days").validate_python(days)) if days else ""
    except ValueError:
        return ""


def name_in_heading(text: str) -> str:
    """Return the "Grön" of "Grön tidtabell"."""
    found = list(_NAMED.finditer(text)) if len(text) < 200 else []
    is_heading = len(found) == 1 and len(text[: found[0].start()].split()) <= 3 and not re.search(r"(?i)\bse\b", text)
    return (found[0]["before"] or found[0]["after"]).capitalize() if is_heading else ""


def names_railway(text: str) -> bool:
    return bool(re.search(r"(?i)banan\b|järnväg", text))


def is_title(text: str) -> bool:
    """Tell whether the text names the railway or the timetable."""
    return bool(name_in_heading(text) or _TITLE.search(text))


def weekdays_first_in(text: str) -> str:
    """Return the "Fredagar" of a heading whose dates cannot be read, if it names no other weekday."""
    weekday, _, dates = text.partition(" ")
    return weekday if as_days(weekday) and dates[:1].isdigit() and not speaks_of_days(dates) else ""


def days_in_heading(text: str) -> str:
    """It may name the direction or the timetable as well: "Åby–Dal, lördagar"."""
    text = re.sub(r"(?i)(?<=dagar),? 20[0-9]{2}$", "", _NAMED.sub("tidtabell", text))
    text = re.sub(r"\W+tidtabell\W*$", "", text)
    words = text.split() if 2 < len(text) < 200 else []
    for index in range(len(words)):
        before, after = " ".join(words[:index]), " ".join(words[index:])
        if (days := as_days(after)) and len(days) > 2 and "ToR" not in days:
            is_title = index < 7 and (is_stretch(before) or (_TITLE.search(before) and not speaks_of_days(before)))
            is_all = (
                not before or is_direction(before) or (is_title and not re.search(r"(?<![0-9])[0-9]{1,2}\b", before))
            )
            return (
                days if is_all and not re.search(r"(?i)\b(?:även|också|inställ\w*|stängd?t?|ingen)\b", before) else ""
            )
    return ""


def names_running_days(text: str) -> bool:
    """Dates that are called so are no mere season."""
    return bool(re.search(r"(?i)(?:trafik|kör|gång)dag|\b(?:går|körs)\b", text))


def speaks_of_days(text: str) -> bool:
    return bool(
        re.search(r"(?i)(?:mån|tis|ons|tors|fre|lör|sön|var|helg|trafik|kör)dag|\bgår (?:endast|bara|ej|inte)", text)
    )


def _mark(text: str) -> str:
    return text.strip("( )").translate(str.maketrans("¹²³⁴⁵⁶⁷⁸⁹×✕", "123456789xx")) or text.replace(" ", "")


@dataclass
class Legend:
    meanings: dict[str, str] = field(default_factory=dict)
    # What a note says of trains that it names, by their spelling.
    of_trains: dict[str, list[tuple[str, Spot]]] = field(default_factory=dict)
    # The book's named sets of days.
    day_sets: tuple[str, ...] = ()

    def days_in(self, text: str) -> str:
        """Return the running days that the text gives, in words or by the name of a set."""
        name = name_in_heading(text) if len(text.split()) == 2 else text
        is_named = split_names(name, self.day_sets)[0] and not fault_in(name, self.day_sets)
        return name if is_named else as_days(text)

    def read(self, text: str, spot: Spot) -> bool:
        """Whether the note is a part of the legend."""
        heading = _HEADING.match(text)
        text = text[heading.end() if heading and not _ENTRY.match(text) else 0 :]
        if named := _OF_TRAINS.fullmatch(text):
            for train in filter(None, re.split(r", ?| och ", named[1])):
                self.of_trains.setdefault(train_spelling(train), []).append((named[2], spot))
            return True
        entries = list(_ENTRY.finditer(text))
        if not entries or entries[0].start() > 0:
            return not text
        for entry, end in zip(entries, [*(entry.start() for entry in entries[1:]), len(text)], strict=True):
            meaning = " ".join(text[entry.end() : end].split()).rstrip(".,;")
            self.meanings[_mark(entry["sign"] or entry["word"])] = meaning
        return True

    def meaning(self, mark: str) -> str | None:
        key = _mark(mark)
        return self.meanings.get(key) or (self.meanings.get(key.swapcase(), _REQUEST_STOP) if key in "xX" else None)

    def _in_short(self, mark: str) -> str | None:
        """Return the first sentence of a long meaning, since it will stand by every time. The whole is in the terms."""
        meaning = self.meaning(mark)
        return meaning.partition(". ")[0] if meaning and len(meaning) > 100 and not speaks_of_days(meaning) else meaning

    def explained(self, text: str) -> Iterator[tuple[str, bool]]:
        """Each mark's meaning, or the text as it stands, and whether it is a mark that nothing explains."""
        marks = [text] if self.meaning(text) else re.findall(r"\w+\)?|\(\)|[^\w\s,(]", text)
        if len(marks) == 1 and not self.meaning(text) and all(map(self.meaning, text)):
            marks = list(text)
        if any(map(self.meaning, marks)) and all(len(mark) <= 4 or self.meaning(mark) for mark in marks):
            yield from ((self._in_short(mark) or mark, not self.meaning(mark)) for mark in marks)
        elif text == "()":
            yield "tiden står inom parentes", False
        elif text:
            yield text, len(text) <= 2
