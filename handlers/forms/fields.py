"""The kinds of field that forms are made of."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Final

from handlers import wording
from handlers.catalogue import catalogue
from handlers.forms.form import Field, Found, Setting
from handlers.language.items import Item, Kind
from handlers.language.lexicon import Doubt
from handlers.language.reading import Reading, read
from handlers.language.slots import Slot, require_fit
from handlers.language.vocabulary import Role
from handlers.questions.routes import route_between
from handlers.reply import Refused
from handlers.subject import pattern
from handlers.understanding import refuse_unknown_place
from knowledge.books.book import Book
from knowledge.books.speeds import highest_line_speed

_FIGURE: Final = r"[-−]?[0-9]+(?:[.,][0-9]+)?"
_END: Final = r"(?=$|[\s,;:]|\.(?![0-9]))"
_TRAIN_LABEL: Final = r"(?:(?:för|till)\s+)?(?:tågnummer|tågnr|tåget|tåg)\s*(?:nr\.?|nummer)?[\s:]*"
_TRAIN: Final = pattern(rf"(?:{_TRAIN_LABEL}|nr\.?\s*)?([0-9]{{1,5}})([a-z])?")
_KMH: Final = r"km\s*/\s*(?:h|tim|t)|kmh|km"
_SPEED_LABEL: Final = r"(?:(?:sth|hastighet(?:en)?|högst|max|nedsatt|till)[\s:.]*){1,3}"
_SPEED: Final = pattern(rf"(?:{_SPEED_LABEL})?({_FIGURE})\s*(?:{_KMH})?")
_TRAIN_IN_LINE: Final = pattern(rf"{_TRAIN_LABEL}[-0-9][^\s,;]*|[0-9]{{1,5}}{_END}(?!\s*(?:{_KMH})\b(?!\s*[0-9]))")
_SPEED_IN_LINE: Final = pattern(
    rf"(?:{_SPEED_LABEL}{_FIGURE}(?:\s*(?:{_KMH})(?!\s*[0-9]+\s*[+,]))?|{_FIGURE}\s*(?:{_KMH})|{_FIGURE}$){_END}"
)
_NOTE_LABEL: Final = pattern(r"(?:annat besked|besked|anm(?:ärkning)?\.?|text|orsak)\s*:\s*")


def _leading(expression: re.Pattern[str], line: str) -> Found | None:
    match = expression.match(line)
    return Found(match[0], line[match.end() :]) if match else None


@dataclass(frozen=True)
class TrainField(Field):
    def parse(self, text: str, setting: Setting) -> str:
        match = _TRAIN.fullmatch(text)
        if not match or not int(match[1]):
            raise Refused(f"{wording.quoted(text)} är inget tågnummer. Skriv ett nummer med en till fem siffror.")
        return match[1] + (match[2] or "").upper()

    def show(self, value: Any, book: Book) -> str:
        return str(value)

    def find(self, line: str, setting: Setting) -> Found | None:
        found = _leading(_TRAIN_IN_LINE, line)
        # A number by itself is the train only where the train is due: first.
        return found if found and (not setting.answers or not found.text.isdigit()) else None


@dataclass(frozen=True)
class StretchField(Field):
    def _reading(self, text: str, setting: Setting) -> Reading:
        return read(text, catalogue().vocabulary, setting.book, setting.books)[0]

    def book_of(self, text: str, setting: Setting) -> Book:
        return self._reading(text, setting).book

    def parse(self, text: str, setting: Setting) -> list[str]:
        reading = self._reading(text, setting)
        for item in reading.items:
            if item.kind is Kind.UNKNOWN:
                refuse_unknown_place(reading, item, setting.books)
            if item.kind is not Kind.PLACE and not _joins_places(item):
                raise Refused(
                    f"{wording.quoted(item.text)} hör inte till en sträcka. Skriv två platser: från och till."
                )
        places = reading.places()
        if len(places) < 2:
            raise Refused("En sträcka behöver två platser. Skriv både från och till.")
        route = route_between(places, reading.book)
        return [route.start, route.end]

    def show(self, value: Any, book: Book) -> str:
        signatures = [book.places[name].signature if name in book.places else "" for name in value]
        return "—".join(value) + wording.bracketed("—".join(signatures) if all(signatures) else "")

    def find(self, line: str, setting: Setting) -> Found | None:
        head = " ".join(line.split(" ")[:12])
        readings = [read(head, catalogue().vocabulary, book)[0] for book in (setting.book, *setting.books)]
        spans = [span for reading in readings if (span := _stretch_span(reading))]
        end = min(spans, key=lambda span: span[1])[0] if spans else None
        return Found(line[:end], line[end:]) if end else None


def _joins_places(item: Item) -> bool:
    roles = (Role.FROM, Role.TO, Role.VIA, Role.AND, Role.LINK, Role.FILLER)
    return item.kind in (Kind.DASH, Kind.PAUSE) or (item.word.role in roles and not item.word.label)


def _stretch_span(reading: Reading) -> tuple[int, int] | None:
    """Where a stretch at the start of the text ends, and how doubtful it is. A misspelt one counts too."""
    ends: list[Item] = []
    dashed = False
    for index, item in enumerate(reading.items):
        after = reading.items[index + 1 : index + 2]
        chained = (
            bool(ends) and reading.items[index - 1].kind is Kind.DASH and reading.items[index - 1].end == item.start
        )
        if len(ends) >= 2 and not chained and not (item.kind is Kind.DASH and item.start == ends[-1].end):
            break
        if item.kind is Kind.PLACE or (
            item.kind is Kind.UNKNOWN and (chained or (after and after[0].kind is Kind.DASH) or (ends and dashed))
        ):
            ends.append(item)
        elif not _joins_places(item):
            break
        dashed = item.kind is Kind.DASH or item.word.role is Role.TO
    if not ends or all(item.kind is Kind.UNKNOWN and not item.text[0].isupper() for item in ends):
        return None
    return ends[-1].end, sum(item.doubt for item in ends) + Doubt.UNKNOWN * (len(ends) < 2)


@dataclass(frozen=True)
class ReducedSpeedField(Field):
    """A speed below the line's on the form's stretch."""

    stretch: str = "stretch"

    def parse(self, text: str, setting: Setting) -> int:
        match = _SPEED.fullmatch(text)
        if not match or len(match[1]) > 12:
            raise Refused(f"{wording.quoted(text)} är ingen hastighet. Skriv ett tal i km/h, till exempel 30.")
        value = Decimal(match[1].replace(",", ".").replace("−", "-"))
        require_fit(Slot.SPEED, value, match[1])
        if not match[1].isdigit():
            raise Refused("Skriv hastigheten i hela km/h, till exempel 30.")
        return int(value)

    def _line_speed(self, setting: Setting) -> int | None:
        places = setting.answers.get(self.stretch)
        route = setting.book.network.route(*places) if places else None
        return highest_line_speed(setting.book, route) if route else None

    def check(self, value: Any, setting: Setting) -> None:
        if (top := self._line_speed(setting)) and value >= top:
            raise Refused(
                f"{wording.kmh(value)} är ingen nedsättning: inget lok får gå fortare än {wording.kmh(top)} "
                "på sträckan. Skriv en lägre hastighet."
            )

    def choices(self, setting: Setting) -> list[str]:
        top = self._line_speed(setting)
        return [str(speed) for speed in (10, 20, 30, 40) if top is None or speed < top]

    def show(self, value: Any, book: Book) -> str:
        return wording.kmh(value)

    def find(self, line: str, setting: Setting) -> Found | None:
        found = _leading(_SPEED_IN_LINE, line)
        # A bare number after the stretch stands where the speed does, but might open the text: "3 vagnar".
        return found if found and (setting.answers or not found.text.isdigit()) else None


@dataclass(frozen=True)
class TextField(Field):
    """Free text, kept as typed. `besked: …` marks it as such where it could be read as a question."""

    free_text = True
    longest: int = 900

    def parse(self, text: str, setting: Setting) -> str:
        label = _NOTE_LABEL.match(text)
        note = text[label.end() if label else 0 :].strip()
        if not any(character.isalnum() for character in note):
            raise Refused("Texten är tom. Skriv beskedet med ord.")
        if len(note) > self.longest:
            raise Refused(f"Texten är {len(note)} tecken lång. Korta den till högst {self.longest}.")
        return note

    def show(self, value: Any, book: Book) -> str:
        # Indented, so that a line of the text cannot pass for a line of the order.
        return str(value).replace("\n", "\n    ")

    def find(self, line: str, setting: Setting) -> Found | None:
        return Found(line, "") if _NOTE_LABEL.match(line) else None
