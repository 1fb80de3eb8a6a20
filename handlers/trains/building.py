"""Building a train step by step: its route and engine, and then one vehicle after another."""

from dataclasses import dataclass
from typing import Any, Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.forms.fields import StretchField
from handlers.forms.form import Answers, Field, Form, Found, Setting
from handlers.forms.simple_fields import CountField
from handlers.language.items import Kind
from handlers.language.reading import read
from handlers.language.tokens import keys
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.shift.shift import Shift
from handlers.trains.assessment import known_groups
from handlers.trains.describing import KINDS, read_vehicles
from handlers.trains.keeping import remember, remembered, shared_at_hand
from handlers.trains.train import Train, book_of
from handlers.trains.wagons import add_vehicles
from knowledge.books.book import Book
from knowledge.books.models.geography import LineStop

_BRAKES: Final = ("G-broms", "G-broms läge Last", "P-broms", "P-broms läge Last", "M-broms", "skruvbroms", "obromsad")


@dataclass(frozen=True)
class _EngineField(Field):
    def parse(self, text: str, setting: Setting) -> list[str]:
        reading = read(text if "lok" in text.lower() else f"lok {text}", catalogue().vocabulary, setting.book)[0]
        items = reading.of(Kind.ENGINE)
        if not 1 <= len(items) <= 2 or not all(item.names for item in items) or reading.of(Kind.UNKNOWN, Kind.NUMBER):
            raise Refused(
                f"Lok {wording.quoted(text)} finns inte i boken. Välj {wording.one_of(setting.book.engines)}."
            )
        return [reading.name(item) for item in items]

    def show(self, value: Any, book: Book) -> str:
        return " + ".join(value)

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return list(setting.book.engines)[:16]


def _groups(setting: Setting) -> list[str]:
    own, later = known_groups(setting.book, setting.book.rulebook_among(setting.books))
    return own + later


@dataclass(frozen=True)
class _GroupField(Field):
    def parse(self, text: str, setting: Setting) -> str:
        group = "".join(keys(text)).removeprefix("bromsgrupp").upper()
        if group not in _groups(setting):
            raise Refused(f"{wording.quoted(text)} är ingen bromsgrupp. Välj {wording.one_of(_groups(setting))}.")
        return group

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return _groups(setting)


@dataclass(frozen=True)
class _Phrase(Field):
    """A part of a vehicle's description, in the words of a wagon list."""

    offered: tuple[str, ...] = ()

    def parse(self, text: str, setting: Setting) -> str:
        text = f"{text} ton" if self.name == "weight" and text.replace(",", "").replace(".", "").isdigit() else text
        try:
            read_vehicles(text)
        except Refused as fault:
            raise Refused(wording.sentence(fault.reply.text)) from None
        return text

    def find(self, line: str, setting: Setting) -> Found | None:
        try:
            return Found(self.parse(line, setting), "") if self.name == "kind" or not setting.answers else None
        except Refused:
            return None

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return list(self.offered)


def _lacks(*attributes: str) -> Any:
    """A whole description at the first step answers the later ones."""

    def when(answers: Answers) -> bool:
        return "kind" not in answers or not any(getattr(read_vehicles(answers["kind"])[0], name) for name in attributes)

    return when


class _NewTrain(Form):
    async def permit(self, desk: Desk) -> Book:
        """Refuse a crew whose train is made up, since the new vehicles would be coupled to that."""
        train = await shared_at_hand(desk)
        if train and (shift := await Shift.open(desk)).post in shift.crew(train.name):
            text = f"Tåg {train.name} är redan sammansatt. Börja om med ”består av” eller ”vagnlista” och fordonen."
            raise Refused(text, ["vagnlista"])
        return await super().permit(desk)

    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        groups = tuple(filter(None, [answers["group"]]))
        await remember(
            desk,
            Train(
                book_id=book.id, places=tuple(answers["stretch"]), engines=tuple(answers["engine"] or ()), groups=groups
            ),
        )
        return Reply.of("Tåget är påbörjat. Nu fordonen, från loket och bakåt.", status=Status.ASK).but(
            opens=Opening("vagn", book.id, {})
        )


class _NewVehicle(Form):
    async def permit(self, desk: Desk) -> Book:
        train = await remembered(desk)
        return book_of(train, desk) if train else desk.book

    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        given = {field.name: answers[field.name] for field in self.asked(answers)}
        axles, braked = (
            f"{given[name]} {words}" if given.get(name) else ""
            for name, words in (("axles", "axlar"), ("braked", "bromsade axlar"))
        )
        text = ", ".join(filter(None, (given["kind"], axles, given.get("weight"), given.get("brake"), braked)))
        reply = await add_vehicles(text, desk)
        return reply.but(choices=("vagn", f"lägg till {text}", "tågkontroll", "vagnlista"))


def _is_engine(answers: Answers) -> bool:
    return "kind" in answers and read_vehicles(answers["kind"])[0].is_engine


ENTRIES = (
    _NewTrain(
        name="nytt tåg",
        title="Nytt tåg",
        also=r"bygg(?:a)? (?:ett )?tåg(?:et)?",
        summary="bygg ett tåg, vagn för vagn",
        examples=("nytt tåg",),
        tables=(LineStop,),
        fields=(
            StretchField("stretch", "Sträcka", "Vilken sträcka ska tåget gå?"),
            _EngineField("engine", "Lok", "Vilket lok? Två skrivs ”E + J”.", optional=True),
            _GroupField("group", "Bromsgrupp", "Vilken bromsgrupp?", optional=True),
        ),
    ),
    _NewVehicle(
        name="vagn",
        title="Fordon",
        also=r"(?:ny vagn|nästa vagn|lägg till(?: en)?(?: vagn)?)$",
        bare_only=True,
        summary="lägg till ett fordon, steg för steg",
        examples=("vagn",),
        fields=(
            _Phrase(
                "kind",
                "Slag",
                "Vilket slags fordon? Du kan också skriva hela beskrivningen.",
                offered=tuple(KINDS.values()),
            ),
            CountField(
                "axles", "Axlar", "Hur många axlar?", when=_lacks("axles"), most=24, unit="axlar", offered=(2, 3, 4)
            ),
            _Phrase(
                "weight",
                "Vikt",
                "Vikt i ton? Eller till exempel ”tara 8 last 12”, ”tara 8 djur”.",
                when=_lacks("tare_t", "gross_t"),
            ),
            _Phrase(
                "brake",
                "Broms",
                "Vilken broms? En skylt skrivs ”bromsvikt 12”.",
                when=lambda answers: _lacks("brake", "plate_t")(answers) and not _is_engine(answers),
                offered=_BRAKES,
            ),
            CountField(
                "braked",
                "Bromsade axlar",
                "Hur många axlar är bromsade?",
                optional=True,
                when=lambda answers: _is_engine(answers) and _lacks("braked_axles", "brake", "plate_t")(answers),
                most=24,
            ),
        ),
    ),
)
