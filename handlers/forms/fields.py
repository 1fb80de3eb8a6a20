"""The kinds of field that forms are made of."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.facts.routes import route_between
from handlers.facts.runs import planned_ends, planned_neighbour
from handlers.forms.form import Field, Found, Setting
from handlers.language.dictation import in_figures
from handlers.language.items import Kind
from handlers.language.lexicon import lexicon
from handlers.language.places import refuse_unknown_place
from handlers.language.reading import Reading, read
from handlers.language.slots import Slot, require_fit
from handlers.language.stretches import joins_places, split_stretch
from handlers.language.tokens import keys, pattern, tokenize
from handlers.language.trains import known_train, unlisted_train, which_train
from handlers.language.words import no_train, train_number
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift.coming import likely_trains
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.books.lookups.spans import KM_MARGIN
from knowledge.books.lookups.speeds import highest_line_speed
from knowledge.books.lookups.train_names import trains_called

_FIGURE: Final = r"[-−]?[0-9]+(?:[.,][0-9]+)?"
_END: Final = r"(?=$|[\s,;:]|\.(?![0-9]))"
_TRAIN_LABEL: Final = r"(?:(?:för|till)\s+)?(?:tågnummer|tågnr|tåget|tågen|tåg)\s*(?:nr\.?|nummer)?[\s:]*"
_TRAIN: Final = pattern(rf"(?:{_TRAIN_LABEL}|nr\.?\s*)?([0-9]{{1,5}})[a-z]?(?!\w)")
_LABEL: Final = pattern(_TRAIN_LABEL)
_BETWEEN_TRAINS: Final = pattern(r",? (?:och|samt) | ?[,/+&] ?| ")
_KMH: Final = r"km\s*/\s*(?:h|tim|t)|(?:km|kilometer) (?:i timmen|per timme)|kmh|km|kilometer|knyck"
_SPEED_LABEL: Final = r"(?:(?:sth|hastighet(?:en)?|högst|max|nedsatt|till)[\s:.]*){1,3}"
_SPEED: Final = pattern(rf"(?:{_SPEED_LABEL})?({_FIGURE})\s*(?:{_KMH})?")
_TRAIN_IN_LINE: Final = pattern(
    rf"{_TRAIN_LABEL}[-0-9][^\s,;/+&]*|[0-9]{{1,5}}(?:{_END}|(?=[/&]))(?!\s*(?:{_KMH})\b(?!\s*[0-9]))"
)
_FURTHER_TRAIN: Final = pattern(
    rf"(?:(?P<said>,? (?:och|samt) (?:{_TRAIN_LABEL})?| ?& ?|,? {_TRAIN_LABEL})| ?[,/+] ?| )"
    rf"(?P<number>[0-9]{{1,5}}[a-z]?)"
    rf"(?![\w+:]|\.[0-9]| ?(?:{_KMH}|m|meter|ton|axlar|vagnar|min)\b(?! ?[0-9]))"
)
_SPEED_IN_LINE: Final = pattern(
    rf"(?:{_SPEED_LABEL}{_FIGURE}(?:\s*(?:{_KMH})(?!\s*[0-9]+\s*[+,]))?|{_FIGURE}\s*(?:{_KMH})|{_FIGURE}$){_END}"
)
_KM_IN_TEXT: Final = pattern(
    r"\b([0-9]{1,4}\+[0-9]{3})\b|(?<![0-9] )\b(?:kmp?|kilometer) ?([0-9]{1,4}(?:[.,][0-9]{1,3})?)(?![0-9+])"
)
_NOTE_LABEL: Final = pattern(r"(?:annat besked|besked|anm(?:ärkning)?\.?|text|orsak)\s*:\s*")


def leading(expression: re.Pattern[str], line: str) -> Found | None:
    match = expression.match(line)
    return Found(match[0], line[match.end() :]) if match else None


def _lettered(text: str, at: int, book: Book, *, is_due: bool = True) -> tuple[tuple[str, ...], int, int] | None:
    """The trains that a lettered name may mean, and where it starts and ends. A label may stand before it."""
    label, tokens = _LABEL.match(text, at), tokenize(text)
    index = sum(token.start < (label.end() if label else at) for token in tokens)
    where = (text, tokens, index, book, catalogue().vocabulary)
    match = known_train(*where) or (unlisted_train(*where) if is_due or label else None)
    return (match.names, tokens[index].start, tokens[index + match.length - 1].end) if match else None


def _train_from(text: str, at: int, book: Book) -> tuple[str, int]:
    """The train that stands at a position, by its name in the book, and where it ends."""
    if lettered := _lettered(text, at, book):
        names, start, end = lettered
    elif match := _TRAIN.match(text, at):
        start, end = match.start(1), match.end()
        names = trains_called(book, text[start:end]) or (train_number(text[start:end]),)
    else:
        raise no_train(text[at:])
    if len(names) > 1:
        raise which_train(names, text, start, end)
    return names[0], end


@dataclass(frozen=True)
class TrainField(Field):
    # The train field that this one follows, and must differ from.
    after: str = ""

    def parse(self, text: str, setting: Setting) -> str:
        train, end = _train_from(text, 0, setting.book)
        if end < len(text):
            raise no_train(text)
        return train

    def check(self, value: Any, setting: Setting) -> None:
        if value == setting.answers.get(self.after):
            raise Refused(f"Tåg {value} är redan angivet. Skriv det andra tågets nummer.")

    def find(self, line: str, setting: Setting) -> Found | None:
        line = re.sub(r"^(?:och|möter|med)\s+", "", line) if self.after else line
        # A number by itself is the train only where the train is due: first, or after the other train.
        due = self.after in setting.answers or not {"stretch", "speed", "place"} & set(setting.answers)
        if lettered := _lettered(line, 0, setting.book, is_due=due):
            return Found(line[: lettered[2]], line[lettered[2] :])
        found = leading(_TRAIN_IN_LINE, line)
        return found if found and (due or not found.text.isdigit()) else None

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        """The likely trains: those due at the speaker's station, those on the line, and those with a crew."""
        if not desk.is_member:
            return []
        shift = await Shift.open(desk, setting.book)
        trains = [*await likely_trains(shift, shift.stations), *(claim.train for claim in shift.line.claims)]
        trains += [post.train for post in shift.posts if post.train]
        return [train for train in dict.fromkeys(trains) if train and train != setting.answers.get(self.after)][:8]


def trains_in(value: str) -> list[str]:
    """Those in a train field's value."""
    return value.split(", ")


@dataclass(frozen=True)
class TrainsField(TrainField):
    """One train or several, which all get the same order. Stored as "1652, 1654"."""

    def parse(self, text: str, setting: Setting) -> str:
        train, end = _train_from(text, 0, setting.book)
        trains = [train]
        while between := _BETWEEN_TRAINS.match(text, end):
            train, end = _train_from(text, between.end(), setting.book)
            trains.append(train)
        if end < len(text):
            raise no_train(text)
        return ", ".join(dict.fromkeys(trains))

    def find(self, line: str, setting: Setting) -> Found | None:
        if not (found := super().find(line, setting)):
            return None
        end, digits = len(found.text), len(re.sub(r"\D", "", found.text))
        while True:
            between = _BETWEEN_TRAINS.match(line, end)
            if between and (lettered := _lettered(line, between.end(), setting.book, is_due=len(between[0]) > 3)):
                end = lettered[2]
                continue
            if not (more := _FURTHER_TRAIN.match(line, end)):
                break
            # After a mere comma or space, a short number is more likely the speed.
            is_alike = len(more["number"]) > 2 or ("," in more[0] and len(more["number"]) == digits)
            if not (more["said"] or is_alike):
                break
            end = more.end()
        return Found(line[:end], line[end:])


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
                refuse_unknown_place(reading, item, setting.books, catalogue().vocabulary)
            if item.kind is not Kind.PLACE and not joins_places(item):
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
        split = split_stretch(line, catalogue().vocabulary, [setting.book, *setting.books])
        return Found(*split) if split else None

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        shift = await Shift.open(desk, setting.book) if desk.is_member else None
        whole_run = ["—".join(ends)] if (ends := planned_ends(setting.book, setting.answers.get("train", ""))) else []
        if shift and len(shift.stations) != 1:
            pairs = ((station, other) for station in shift.stations for other in shift.sections(station))
            return [*whole_run, *map("—".join, {frozenset(pair): pair for pair in pairs}.values())][:8]
        here = shift.post.key if shift and shift.post else ""
        held, train = shift.sections(here) if shift else {}, setting.answers.get("train", "")
        if planned := planned_neighbour(setting.book, train, here, {*held, *planned_ends(setting.book, train)[1:]}):
            return [f"{here}—{planned[0]}"]
        return [f"{here}—{neighbour}" for neighbour in held]


@dataclass(frozen=True)
class PlaceField(Field):
    """A place on the line, joined to the form's other places and different from them."""

    # The words that may stand before it on a line.
    lead: str = "i|vid|på|till|från"

    def _read(self, text: str, setting: Setting) -> Reading:
        return read(
            re.sub(rf"^(?:{self.lead})\s+", "", text, flags=re.IGNORECASE), catalogue().vocabulary, setting.book
        )[0]

    def parse(self, text: str, setting: Setting) -> str:
        reading = self._read(text, setting)
        for item in reading.of(Kind.UNKNOWN):
            refuse_unknown_place(reading, item, setting.books, catalogue().vocabulary)
        if len(reading.items) != 1 or not reading.of(Kind.PLACE):
            raise Refused(f"{wording.quoted(text)} är inte en plats. Skriv ett namn eller en signatur.")
        return reading.places()[0]

    def check(self, value: Any, setting: Setting) -> None:
        if not setting.book.network.lines_at(value):
            raise Refused(f"{value} ligger inte på någon av bokens linjer. Välj en annan plats.")
        for name in {"place", "former", "until"} - {self.name}:
            if (other := setting.answers.get(name, "")) in setting.book.places:
                route_between([other, value], setting.book)

    def find(self, line: str, setting: Setting) -> Found | None:
        # "från Bro till Åby" is two places, and no stretch.
        line = re.sub(rf"^(?:{self.lead})\s+", "", line) if self.lead != PlaceField.lead else line
        tokens = tokenize(line)
        tokens = tokens[1:] if tokens[1:] and re.fullmatch(self.lead, tokens[0].text, re.IGNORECASE) else tokens
        # Before a number, a name such as Bro would be read as an ordinary word.
        if (name := setting.book.derived(lexicon).places.at(tokens, 0)) and tokens[0].text[0].isupper():
            return Found(line[: tokens[name.length - 1].end], line[tokens[name.length - 1].end :])
        reading = self._read(" ".join(line.split(" ")[:5]), setting)
        if not reading.items or reading.items[0].kind is not Kind.PLACE:
            return None
        end = line.index(reading.text) + reading.items[0].end
        return Found(line[:end], line[end:])

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        shift = await Shift.open(desk, setting.book)
        return [place for place in shift.bounds if place not in setting.answers.values()][:12]


def check_km(km: Decimal, setting: Setting) -> None:
    """A km post must lie on the form's stretch, as far as the book can tell."""
    places = setting.answers.get("stretch")
    route = setting.book.network.route(*places) if places else None
    bounds = [setting.book.network.km_bounds(step) for step in route.steps] if route else []
    known = [pair for pair in bounds if pair]
    if (
        known
        and len(known) == len(bounds)
        and not any(low - KM_MARGIN <= km <= high + KM_MARGIN for low, high in known)
    ):
        low, high = min(pair[0] for pair in known), max(pair[1] for pair in known)
        raise Refused(
            f"Km {wording.km_post(km)} ligger inte på {'—'.join(places or ())} (omkring km "
            f"{wording.number(low)}–{wording.number(high)}). "
            "Ändra kilometertalet eller sträckan."
        )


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

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        top = self._line_speed(setting)
        return [str(speed) for speed in (10, 20, 30, 40) if top is None or speed < top]

    def show(self, value: Any, book: Book) -> str:
        return wording.kmh(value)

    def find(self, line: str, setting: Setting) -> Found | None:
        found = leading(_SPEED_IN_LINE, line)
        # A bare number after the stretch stands where the speed does, but might open the text: "3 vagnar".
        return found if found and (setting.answers or not found.text.isdigit()) else None


@dataclass(frozen=True)
class TextField(Field):
    """Free text, kept as typed. `besked: …` marks it as such where it could be read as a question."""

    free_text = True
    is_verbatim = True
    longest: int = 900
    # Standard cases: a short name, and the wording that it stands for.
    cases: tuple[tuple[str, str], ...] = ()

    def parse(self, text: str, setting: Setting) -> str:
        if case := next((text_of for name, text_of in self.cases if keys(name) == keys(text)), None):
            return case
        label = _NOTE_LABEL.match(text)
        note = text[label.end() if label else 0 :].strip()
        if not any(character.isalnum() for character in note):
            raise Refused("Texten är tom. Skriv beskedet med ord.")
        if len(note) > self.longest:
            raise Refused(f"Texten är {len(note)} tecken lång. Korta den till högst {self.longest}.")
        return note

    def is_meant(self, text: str, setting: Setting) -> bool:
        return bool(_NOTE_LABEL.match(text)) or any(keys(name) == keys(text) for name, _ in self.cases)

    def check(self, value: Any, setting: Setting) -> None:
        for post in _KM_IN_TEXT.finditer(in_figures(value).text):
            check_km(Decimal(re.sub("[+,]", ".", post[1] or post[2])), setting)

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return [name for name, _ in self.cases]

    def find(self, line: str, setting: Setting) -> Found | None:
        return Found(line, "") if _NOTE_LABEL.match(line) else None
