"""Orders that change the timetable: S4, S5, S5 mt and S8."""

from typing import Final

from handlers.forms.fields import PlaceField, TextField, TrainField
from handlers.forms.form import Answers
from handlers.forms.order_form import TRAFFIC_STAFF, OrderForm
from handlers.forms.simple_fields import ChoiceField, DayField
from handlers.forms.timetable_field import TimetableField
from handlers.forms.to_crews import STRETCH, TRAIN
from handlers.language.tokens import pattern
from knowledge.core.effects import CalledTrain, CancelledTrain, ExtraTrain, MeetToArrange, MovedMeet
from knowledge.core.roles import Role

MOVE, MEET, SEQUENCE = "förläggorder", "vso möte", "vso ordningsföljd"
# The books ask for a receipt on this form for S4 and S5.
_RECEIPT: Final = "S6"
_DAY: Final = DayField("day", "Dag", "Vilken dag?")
_REMARK: Final = TextField("note", "Anmärkning", "Någon anmärkning?", optional=True)
_CANCELLED: Final = pattern(r"^ställ(?:er)? in | (?:är )?inställ[td]\b")
_DENIED: Final = pattern(r"\b(?:inte|ej|om|kanske)\b")


def _controller(_: Answers) -> tuple[Role, ...]:
    return (Role.CONTROLLER,)


def _s8_phrase(answers: Answers) -> str:
    if answers["kind"] == SEQUENCE:
        return f"Tåg {answers['train']} går efter {answers['other']} till {answers['until']}."
    meet = (
        f"Tåg {answers['train']} och {answers['other']} möts i {answers['place']} i stället för i {answers['former']}."
    )
    return meet if answers["kind"] == MEET else f"{meet} Tåg {answers['train']} kvarhålls där."


def _s8_addressed(answers: Answers) -> tuple[str, ...]:
    """§ 77: the förläggorder goes to stations only, and the vso to the train that runs on. § 78: to stations."""
    return ("other",) if answers["kind"] == MEET else ()


class _S5(OrderForm):
    def prepared(self, line: str) -> tuple[str, Answers]:
        rest, count = _CANCELLED.subn("", line)
        return (rest, {"kind": "ställs in"}) if count and not _DENIED.search(line) else (line, {})


ENTRIES = (
    OrderForm(
        name="S4",
        title="Tidtabell för extratåg",
        summary="tågledare: tidtabell för ett extratåg",
        also=r"extratåg(?= \w*[0-9] .*[0-9][:.][0-9]{2})",
        fields=(
            TRAIN,
            STRETCH,
            _DAY,
            TimetableField(
                "times", "Tider och möten", "Vilka tider och möten? Skriv en station per rad, som ”Sf 10:00”."
            ),
        ),
        issuers=_controller,
        effect=ExtraTrain,
        receipt=_RECEIPT,
    ),
    OrderForm(
        name="S5 mt",
        title="Order om extratågs gång, militärtidtabell",
        summary="tågledare: extratåg vid militärtidtabell",
        fields=(
            TRAIN,
            STRETCH,
            _DAY,
            TextField("loading", "I- eller urlastningsstation", "Var lastas tåget i eller ur?", optional=True),
            TextField("transport", "Transportnummer", "Vilket transportnummer?", optional=True),
            TextField("set", "Tågsätt", "Vilket tågsättslittera?", optional=True),
            _REMARK,
        ),
        issuers=_controller,
    ),
    _S5(
        name="S5",
        title="Order om tågs gång",
        summary="tågledare: ett extratåg går, eller ett tåg ställs in",
        also=r"(?=ställ(?:er)? in (?:tåg )?\S*[0-9])|(?=(?:tåg )?\w*[0-9] (?:är )?(?:inställ[td]|ställs in)\b)",
        fields=(
            TRAIN,
            STRETCH,
            _DAY,
            ChoiceField("kind", "Tåget", "Går tåget eller ställs det in?", options=("går", "ställs in")),
            _REMARK,
        ),
        issuers=_controller,
        effect={"går": CalledTrain, "ställs in": CancelledTrain},
        receipt=_RECEIPT,
    ),
    OrderForm(
        name="S8",
        title="Ändrat möte eller ändrad ordningsföljd",
        summary="förläggorder, eller verkställighetsorder (vso)",
        fields=(
            ChoiceField("kind", "Slag", "Vilket slags order?", options=(MOVE, MEET, SEQUENCE)),
            TrainField("train", "Försenat tåg", "Vilket tåg är försenat, och ska vänta?"),
            TrainField("other", "Tåg som går fram", "Vilket tåg går fram?", after="train"),
            PlaceField("place", "Station", "Vilken är den nya mötesstationen, eller var ändras ordningsföljden?"),
            PlaceField(
                "former",
                "Tidigare mötesstation",
                "Var skulle mötet ha varit?",
                when=lambda a: a.get("kind") != SEQUENCE,
            ),
            PlaceField(
                "until",
                "Slutstation",
                "Till vilken station gäller den nya följden?",
                when=lambda a: a.get("kind") == SEQUENCE,
            ),
            TextField("note", "Annat besked", "Spårändring eller annat besked?", optional=True),
        ),
        issuers=lambda answers: (Role.CONTROLLER,) if answers.get("kind") == MOVE else TRAFFIC_STAFF,
        phrase=_s8_phrase,
        addressed=_s8_addressed,
        effect={MOVE: MeetToArrange, MEET: MovedMeet},
    ),
)
