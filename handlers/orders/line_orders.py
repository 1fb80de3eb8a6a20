"""Orders about the line: S1, S2 and S7."""

from itertools import pairwise
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.facts.routes import route_between
from handlers.forms.fields import StretchField, TextField
from handlers.forms.form import Answers, Setting
from handlers.forms.order_form import OrderForm
from handlers.forms.simple_fields import ChoiceField, DayField, PeriodField, TimeField
from handlers.replies.interrupts import Refused
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.books.lookups.spans import double_track
from knowledge.books.lookups.timetable import clock
from knowledge.core.effects import Block, SingleLine, Work
from knowledge.core.roles import Role

_BETWEEN: Final = StretchField("stretch", "Sträcka", "Mellan vilka platser?")
_UNTIL: Final = TimeField("until", "Till", "Till vilket klockslag?")
_NONE: Final = "inget av detta"
# Säo tillägg A, § 29:1 and § 30:6. No other book here lists the cases.
_S1_CASES: Final = ("hindrar tåg", "förlänger tjänstgöringen", "trafikinspektören kräver det", _NONE)
_S2_CASES: Final = ("hindrar tåg", _NONE)
_MOST_SECTIONS: Final = 2


def _consent(book: Book, answers: Answers) -> str | None:
    between = route_between(answers["stretch"], book).places[1:-1]
    sections = 1 + sum(book.places[place].kind in ("station", "") for place in between)
    if sections > _MOST_SECTIONS and book.follows_sao:
        return f"det gäller {sections} stationssträckor, fler än två"
    return None if answers["consent"] == _NONE else f"skäl: {answers['consent']}"


def _asks_consent(cases: tuple[str, ...]) -> ChoiceField:
    return ChoiceField(
        "consent",
        "Skäl att fråga tågledaren",
        "Gäller något av detta? Då ska tågledaren medge.",
        options=cases,
        unsaid=_NONE,
    )


class _DoubleTrack(StretchField):
    def check(self, value: Any, setting: Setting) -> None:
        double = setting.book.derived(double_track)
        if single := [pair for pair in pairwise(route_between(value, setting.book).places) if pair not in double]:
            raise Refused(
                f"{single[0][0]}—{single[0][1]} är enkelspår enligt {setting.book.manifest.short_title}, och S7 gäller "
                "dubbelspår. Välj en annan sträcka, eller ”avbryt”."
            )


class _Beginning(TimeField):
    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return [clock((await Shift.open(desk, setting.book)).minute)]


ENTRIES = (
    OrderForm(
        name="S1",
        title="Bandisposition",
        summary="bandisposition: sträckan spärras för tåg",
        fields=(
            _BETWEEN,
            DayField("day", "Dag", "Vilken dag?", is_unasked=True),
            PeriodField("until", "Tid", "Till vilket klockslag?"),
            TextField(
                "purpose",
                "Ändamål",
                "För vad, och vem är tillsyningsman?",
                cases=(("A-arbete", "A-arbete"), ("vagnuttagning", "Vagnuttagning"), ("småfordon", "Småfordonsfärd")),
            ),
            _asks_consent(_S1_CASES),
        ),
        consent=_consent,
        effect=Block,
    ),
    OrderForm(
        name="S2",
        title="C-arbete",
        summary="C-arbete på en sträcka",
        fields=(
            _BETWEEN,
            _Beginning("from", "Från", "Från vilket klockslag?"),
            _UNTIL,
            TextField("work", "Arbete", "Vilket arbete?"),
            _asks_consent(_S2_CASES),
        ),
        consent=_consent,
        effect=Work,
    ),
    OrderForm(
        name="S7",
        title="Enkelspårsdrift på dubbelspår",
        summary="tågledare: enkelspårsdrift på ett dubbelspår",
        fields=(
            _DoubleTrack(_BETWEEN.name, _BETWEEN.label, _BETWEEN.prompt),
            ChoiceField(
                "track", "Spår som trafikeras", "Vilket spår ska tågen gå på?", options=("uppspåret", "nedspåret")
            ),
            _Beginning("from", "Från", "Från vilket klockslag?"),
            TextField("note", "Orsak", "Orsak eller annat besked?", optional=True),
        ),
        issuers=lambda _: (Role.CONTROLLER,),
        effect=SingleLine,
    ),
)
