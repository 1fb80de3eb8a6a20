"""An extra train's times, as a field."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Final

from handlers.facts.routes import route_between
from handlers.forms.fields import TrainsField
from handlers.forms.form import Field, Setting
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.tokens import pattern, tokenize
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import difference, minutes

_TIME: Final = r"(?:kl(?:ockan)?\.? ?)?[0-9]{1,2}[:.][0-9]{2}(?![0-9]|[:.][0-9])"
# Straight after a place it may be dictated: "tio trettio" comes as "1030", and "nio trettio" as "9 30".
_AT_PLACE: Final = rf"{_TIME}|(?:[01]?[0-9] |[01][0-9]|2[0-3])[0-5][0-9](?![0-9:])"
_TIMES: Final = pattern(
    rf"[ :]*(?:(?:ank|avg)\w*\.? )?({_AT_PLACE})(?:(?: ?[-–—/] ?|,? (?=avg)| )(?:avg\w*\.? )?({_TIME}))?"
)
_TIME_FIRST: Final = re.compile(rf"(^|[\n;,] ?)({_TIME}(?: ?[-–—/] ?{_TIME})?) ([^\n;,]+?)(?= möt|[\n;,]|$)")
_ENDS_ONLY: Final = pattern(rf"(?:avg\w*\.? )?({_TIME})(?:,? ank\w*\.? | ?[-–—] ?)({_TIME})")
_MEET: Final = pattern(r"möt\w* (?:med )?(?P<trains>.+?)(?: i (?P<place>[^\W\d].*))?")
_EXAMPLE: Final = "Skriv en station och dess tid per rad, som ”Sf 10:00” och ”Nka 10:20–10:25 möter 1652”."
_LONGEST: Final = 2000

# The place, arrival, departure and a remark.
Call = list[str]


def _time(text: str) -> str:
    hours, rest = map(int, re.findall("[0-9]{1,2}", text))
    if hours > 23 or rest > 59:
        raise Refused(f"{wording.quoted(text)} är inget klockslag. Skriv till exempel 14:30.")
    return f"{hours:02}:{rest:02}"


def _place(text: str, book: Book) -> str:
    tokens = tokenize(text)
    match = book.derived(lexicon).places.at(tokens, 0) if tokens else None
    return match.names[0] if match and match.length == len(tokens) and len(match.names) == 1 else ""


def _calls(text: str, book: Book) -> list[Call]:
    """Whatever stands between two calls is the first one's remark."""
    tokens, names, found, end = tokenize(text), book.derived(lexicon).places, [["", "", "", ""]], 0
    for index, token in enumerate(tokens):
        match = names.at(tokens, index) if token.start >= end else None
        times = _TIMES.match(text, tokens[index + match.length - 1].end) if match else None
        if match and times and len(match.names) == 1 and match.doubt is not Doubt.GUESS:
            found[-1][3] = text[end : token.start]
            found.append([match.names[0], _time(times[1]), _time(times[2] or times[1]), ""])
            end = times.end()
    found[-1][3] = text[end:]
    for index, call in enumerate(found):
        call[3] = " ".join(call[3].strip(" ,;.()\n").split())
        if call[3] and (index == 0 or re.search(_TIME, call[3])):
            raise Refused(f"Jag hittar ingen station med klockslag i {wording.quoted(call[3])}. {_EXAMPLE}")
    return found[1:]


def _with_meets(calls: list[Call], setting: Setting) -> list[Call]:
    """Each meet is spelled one way, with the trains' own names, at the call where it is."""
    met: dict[int, list[str]] = {}
    for index, call in enumerate(calls):
        if meet := _MEET.fullmatch(call[3]):
            place = _place(meet["place"], setting.book) if meet["place"] else call[0]
            at = index if place == call[0] else next((i for i, each in enumerate(calls) if each[0] == place), None)
            if at is None:
                raise Refused(f"Mötet i {wording.quoted(meet['place'])} behöver en tid där. {_EXAMPLE}")
            met.setdefault(at, []).append(TrainsField("", "", "").parse(meet["trains"], setting))
            call[3] = ""
        elif re.search(r"\bmöt", call[3], re.IGNORECASE):
            raise Refused(f"Jag förstår inte mötet i {wording.quoted(call[3])}. {_EXAMPLE}")
    for index, trains in met.items():
        calls[index][3] = "; ".join(filter(None, (f"möter {', '.join(trains)}", calls[index][3])))
    return calls


@dataclass(frozen=True)
class TimetableField(Field):
    free_text = True

    def parse(self, text: str, setting: Setting) -> list[Call]:
        if len(text) > _LONGEST:
            raise Refused(f"Texten är {len(text)} tecken lång. Korta den till högst {_LONGEST}.")
        if (ends := _ENDS_ONLY.fullmatch(text)) and (stretch := setting.answers.get("stretch")):
            return [[place, _time(time), _time(time), ""] for place, time in zip(stretch, ends.groups(), strict=True)]
        text = _TIME_FIRST.sub(r"\1\3 \2", text) if re.match(_TIME, text) else text
        return _with_meets(_calls(text, setting.book), setting)

    def check(self, value: Any, setting: Setting) -> None:
        if isinstance(value, str) or len(value) < 2:
            raise Refused(f"Tidtabellen behöver tider för minst två stationer. {_EXAMPLE}")
        times = [(call[0], time) for call in value for time in call[1:3]]
        for (_, earlier), (place, later) in pairwise(times):
            if difference(minutes(later), minutes(earlier)) < 0:
                raise Refused(f"Kl. {later} i {place} kommer före tiden närmast före, {earlier}. Rätta tiderna.")
        if not (stretch := setting.answers.get("stretch")):
            return
        way, places = route_between(stretch, setting.book).places, [call[0] for call in value]
        if outside := [place for place in places if place not in way]:
            raise Refused(f"{outside[0]} ligger inte på {'—'.join(stretch)}. Ändra tiderna eller sträckan.")
        if places[0] != way[0] or way[-1] not in places:
            raise Refused(f"Tidtabellen ska börja i {way[0]} och ha en tid i {way[-1]}. {_EXAMPLE}")
        out = [way.index(place) for place in places[: places.index(way[-1]) + 1]]
        if out != sorted(set(out)):
            raise Refused(f"Stationerna står inte i körordning från {way[0]} till {way[-1]}. Skriv om dem.")

    def show(self, value: Any, book: Book) -> str:
        if isinstance(value, str):
            return value
        return "\n".join(
            f"{place} {'–'.join(dict.fromkeys((arrival, departure)))}{remark and f', {remark}'}"
            for place, arrival, departure, remark in value
        )
