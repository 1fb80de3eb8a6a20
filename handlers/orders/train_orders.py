"""Orders to a train's crew: S9, S10 and S11. The books give their purpose and wording, not their layout."""

from typing import Any, Final

from handlers.facts.whose_rules import figure_for
from handlers.forms.fields import (
    PlaceField,
    ReducedSpeedField,
    TextField,
    TrainField,
)
from handlers.forms.form import Answers, Setting
from handlers.forms.order_form import OrderForm
from handlers.forms.simple_fields import ChoiceField, CountField, KmField
from handlers.forms.to_crews import HOLDS, STRETCH, TRAIN, TRAINS, ToCrews
from handlers.replies.interrupts import Refused
from knowledge.core.effects import Meet, SpeedLimit

NO_ARRIVAL: Final = "”0 in” har inte erhållits för det tåg som gick närmast före."
_WAGONS: Final = "Vagnar finns på linjen och ska föras in av tåget."
_CROSSING: Final = "Vakt postar inte vid en vägkorsning där säkerhetsanordningen är ur funktion."
_BLOCK: Final = "Linjeblockeringen ur bruk av obekant orsak."
_GUARDED: Final = "Vakt postar vid en vägkorsning där säkerhetsanordningen är ur funktion."
# The highest speed that the books allow in a standard case: 1950 for the line block, 1931 for wagons on the line.
_HIGHEST: Final = {_BLOCK: 30, _WAGONS: 40}


class _Case(TextField):
    def check(self, value: Any, setting: Setting) -> None:
        super().check(value, setting)
        if value not in _HIGHEST or "speed" not in setting.answers:
            return
        book, speed = setting.book, setting.answers["speed"]
        name = next(name for name, text in self.cases if text == value)
        figure = figure_for(name, book, book.rulebook_among(setting.books), ()) if book.is_own else None
        top = figure.kmh if figure else _HIGHEST[value] if book.follows_sao else None
        if top and (speed or top + 1) > top:
            books = figure.told(book) if figure else "de historiska böckerna" if book.is_own else "böckerna"
            raise Refused(f"I det fallet föreskriver {books} högst {top} km/h. Gå ”tillbaka” och ange hastigheten.")
        if not speed:
            raise Refused("I det fallet behövs en hastighet, och boken ger ingen. Gå ”tillbaka” och ange den.")


def _s9_phrase(answers: Answers) -> str:
    verb = "kvarhålls i {place} för möte med" if answers["kind"] == "kvarhållning" else "möter i {place}"
    return f"Tåg {answers['train']} {verb.format(place=answers['place'])} tåg {answers['other']}."


ENTRIES = (
    ToCrews(
        name="S10",
        title="Order till tågpersonal",
        summary="skriv en order om nedsatt hastighet eller annat besked",
        examples=("S10", "S10 tåg {train} {stretch} sth 20 spårarbete", "S10 alla tåg {stretch} sth 20 tills vidare"),
        also=r"(?=(?:alla|samtliga) tåg (?=.*\b(?:max|sth|högst) ?[0-9]).*(?:\w ?[-–—] ?\w|\bmellan ))"
        r"|(?:hastighets)?nedsättning(?= .*[0-9])(?= .*\b(?:alla tåg|tills ?vidare))",
        featured=7,
        fields=(
            TRAINS,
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
            HOLDS,
        ),
        one_of=("speed", "note"),
        effect=SpeedLimit,
    ),
    ToCrews(
        name="S11",
        title="Besked till tågpersonal",
        summary="besked om linjeblockering, vägvakt eller explosiv vara",
        fields=(
            TRAINS,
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
            HOLDS,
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
