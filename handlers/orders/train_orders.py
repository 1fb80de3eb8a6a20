"""Orders to a train's crew: S9, S10 and S11. The books give their purpose and wording, not their layout."""

from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.forms.fields import (
    PlaceField,
    ReducedSpeedField,
    StretchField,
    TextField,
    TrainField,
    TrainsField,
    leading,
)
from handlers.forms.form import Answers, Found, Setting
from handlers.forms.order_form import OrderForm
from handlers.forms.simple_fields import ChoiceField, CountField, KmField
from handlers.language.tokens import pattern
from handlers.replies.interrupts import Refused
from knowledge.core.effects import Meet, SpeedLimit
from knowledge.operations.order_content import ALL_TRAINS, UNTIL_WITHDRAWN

TRAIN: Final = TrainField("train", "Tåg", "Vilket tåg gäller ordern? Skriv tågnumret.")
STRETCH: Final = StretchField("stretch", "Sträcka", "Vilken sträcka? Skriv från och till, i tågets riktning.")

NO_ARRIVAL: Final = "”0 in” har inte erhållits för det tåg som gick närmast före."
_WAGONS: Final = "Vagnar finns på linjen och ska föras in av tåget."
_CROSSING: Final = "Vakt postar inte vid en vägkorsning där säkerhetsanordningen är ur funktion."
_BLOCK: Final = "Linjeblockeringen ur bruk av obekant orsak."
_GUARDED: Final = "Vakt postar vid en vägkorsning där säkerhetsanordningen är ur funktion."
# The highest speed that the books allow in a standard case: 1950 for the line block, 1931 for wagons on the line.
_HIGHEST: Final = {_BLOCK: 30, _WAGONS: 40}
_TODAY: Final = "bara i dag"
_ALL: Final = pattern(r"(?:(?:för|till) )?(?:alla|samtliga)(?: tåg(?:en)?\b|$)")
_ALL_IN_LINE: Final = pattern(r"^(?:\S+ )?(?:(?:för|till) )?(?:alla|samtliga) tåg|\bför alla tåg(?: tills ?vidare)?$")
_UNTIL_WITHDRAWN: Final = pattern(r"(?<!inte)(?<! ej),? (?:gäller )?(?:tills? ?vidare|t\.? ?v\.?)(?![\w.])\.?")
_ONLY_TODAY: Final = pattern(r",? (?:gäller )?(?:bara|endast) i ?dag\b|(?:(?<=[0-9])|(?<=km/h)),? i ?dag$")
_SPEED_SAID: Final = pattern(r"\b(?:sth|högst|max) ?[0-9]|[0-9] ?km/h|[0-9]$")


class _Case(TextField):
    def check(self, value: Any, setting: Setting) -> None:
        super().check(value, setting)
        top = _HIGHEST.get(value)
        if top and "speed" in setting.answers and (setting.answers["speed"] or top + 1) > top:
            raise Refused(f"I det fallet föreskriver böckerna högst {top} km/h. Gå ”tillbaka” och ange hastigheten.")


class _TrainsOrAll(TrainsField):
    def parse(self, text: str, setting: Setting) -> str:
        return ALL_TRAINS if _ALL.fullmatch(text) else super().parse(text, setting)

    def find(self, line: str, setting: Setting) -> Found | None:
        return leading(_ALL, line) or super().find(line, setting)

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return [*await super().choices(setting, desk), ALL_TRAINS]


_TRAINS: Final = _TrainsOrAll(TRAIN.name, TRAIN.label, TRAIN.prompt)
_HOLDS: Final = ChoiceField(
    "holds",
    "Gäller",
    "Gäller den tills vidare, eller bara i dag?",
    options=(UNTIL_WITHDRAWN, _TODAY),
    when=lambda answers: answers.get("train") == ALL_TRAINS or "holds" in answers,
)


class _ToCrews(OrderForm):
    def prepared(self, line: str) -> tuple[str, Answers]:
        """An order to all trains holds until withdrawn unless it says otherwise, so that none lapses unnoticed."""
        is_for_all = bool(_ALL_IN_LINE.search(line))
        # The term may open the line, or be all of it.
        line = f" {line}"
        lasting = _UNTIL_WITHDRAWN.search(line)
        said = lasting or (_ONLY_TODAY.search(line) if is_for_all else None)
        if not said:
            return line.strip(), {"holds": UNTIL_WITHDRAWN} if is_for_all else {}
        holds = UNTIL_WITHDRAWN if lasting else _TODAY
        line = (line[: said.start()] + line[said.end() :]).strip()
        # A line with both a speed and its term is whole without a reason.
        return line, {"holds": holds} | ({"note": None} if _SPEED_SAID.search(line) and self.one_of else {})


def _s9_phrase(answers: Answers) -> str:
    verb = "kvarhålls i {place} för möte med" if answers["kind"] == "kvarhållning" else "möter i {place}"
    return f"Tåg {answers['train']} {verb.format(place=answers['place'])} tåg {answers['other']}."


ENTRIES = (
    _ToCrews(
        name="S10",
        title="Order till tågpersonal",
        summary="skriv en order om nedsatt hastighet eller annat besked",
        examples=("S10", "S10 tåg {train} {stretch} sth 20 spårarbete", "S10 alla tåg {stretch} sth 20 tills vidare"),
        also=r"(?=(?:alla|samtliga) tåg (?=.*\b(?:max|sth|högst) ?[0-9]).*(?:\w ?[-–—] ?\w|\bmellan ))"
        r"|(?:hastighets)?nedsättning(?= .*[0-9])(?= .*\b(?:alla tåg|tills ?vidare))",
        featured=7,
        fields=(
            _TRAINS,
            STRETCH,
            ReducedSpeedField(
                "speed", "Största tillåtna hastighet", "Vilken största hastighet, i km/h?", optional=True
            ),
            _Case(
                "note",
                "Annat besked",
                "Orsak eller annat besked? Skriv texten, eller välj ett fall.",
                optional=True,
                cases=(
                    ("0 in saknas", NO_ARRIVAL),
                    ("vagnar på linjen", _WAGONS),
                    ("linjeblockering ur bruk", _BLOCK),
                    ("obevakad vägkorsning", _CROSSING),
                ),
            ),
            CountField(
                "wagons", "Antal vagnar", "Hur många vagnar?", when=lambda answers: answers.get("note") == _WAGONS
            ),
            KmField(
                "km",
                "Läge",
                "Vid vilket kilometertal?",
                when=lambda answers: answers.get("note") in (_WAGONS, _CROSSING),
            ),
            _HOLDS,
        ),
        one_of=("speed", "note"),
        effect=SpeedLimit,
    ),
    _ToCrews(
        name="S11",
        title="Besked till tågpersonal",
        summary="besked om linjeblockering, vägvakt eller explosiv vara",
        fields=(
            _TRAINS,
            STRETCH,
            TextField(
                "note",
                "Besked",
                "Vilket besked? Skriv texten, eller välj ett fall.",
                cases=(
                    (
                        "linjeblockering ur bruk",
                        "Linjeblockeringen är ur bruk. Tkl ger avgångssignal. Nedsatt sth enl. S10.",
                    ),
                    ("vakt vid vägkorsning", _GUARDED),
                    ("explosiv vara, kruttåg", "Tåget medför explosiv vara, och framförs som kruttåg."),
                    ("explosiv vara, inte kruttåg", "Tåget medför explosiv vara, men framförs inte som kruttåg."),
                ),
            ),
            KmField("km", "Läge", "Vid vilket kilometertal?", when=lambda answers: answers.get("note") == _GUARDED),
            _HOLDS,
        ),
    ),
    OrderForm(
        name="S9",
        title="Kvarhållnings- eller mötesorder",
        summary="håll kvar ett tåg, eller ge order om möte",
        fields=(
            ChoiceField("kind", "Slag", "Kvarhållning eller möte?", options=("kvarhållning", "möte")),
            TRAIN,
            PlaceField("place", "Station", "På vilken station?"),
            TrainField("other", "Mötande tåg", "Vilket tåg ska det möta?", after="train"),
            TextField("note", "Annat besked", "Spårändring eller annat besked?", optional=True),
        ),
        phrase=_s9_phrase,
        effect=Meet,
        # The train that another is held for gets its own order, the vso, and this one for information.
        addressed=lambda answers: ("train", "other") if answers["kind"] == "möte" else ("train",),
    ),
)
