"""The `OrderForm` that a row of a book's sheet Blanketter stands for."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Final

from handlers.forms.fields import PlaceField, ReducedSpeedField, TextField, TrainField
from handlers.forms.form import Answers, Field
from handlers.forms.order_form import TRAFFIC_STAFF, OrderForm
from handlers.forms.simple_fields import DayField, KmField, PeriodField, TimeField
from handlers.forms.to_crews import HOLDS, STRETCH, TRAIN, TRAINS, ToCrews
from handlers.language.roles import ROLE_NAMES
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.models.forms import FIELD_WORDS, FieldKind, OwnForm
from knowledge.core.effects import Block, Effect, Meet
from knowledge.core.roles import Role
from knowledge.operations.order_content import ALL_TRAINS, UNTIL_WITHDRAWN

# Each with what stands for it in an example.
_FIELDS: Final[dict[FieldKind, tuple[Field, str]]] = {
    FieldKind.TRAIN: (TRAIN, "tåg {train}"),
    FieldKind.OTHER: (TrainField("other", "", "Vilket tåg ska det möta?", after="train"), ""),
    FieldKind.STRETCH: (STRETCH, "{stretch}"),
    FieldKind.PLACE: (PlaceField("place", "", "På vilken plats?"), "i {place}"),
    FieldKind.KM: (KmField("km", "", "Vid vilket kilometertal?"), ""),
    FieldKind.SPEED: (ReducedSpeedField("speed", "", "Vilken största hastighet, i km/h?"), "sth 10"),
    FieldKind.DAY: (DayField("day", "", "Vilken dag?"), ""),
    FieldKind.FROM: (TimeField("from", "", "Från vilket klockslag?"), ""),
    FieldKind.UNTIL: (PeriodField("until", "", "Till vilket klockslag?"), ""),
    FieldKind.NOTE: (TextField("note", "", "Skriv texten."), ""),
}
# It is filled in from the start, so no number on the line is taken for a train.
_GIVEN_TRAINS: Final = replace(TRAINS, when=lambda answers: "train" in answers)


class _ToAllTrains(ToCrews):
    def prepared(self, line: str) -> tuple[str, Answers]:
        rest, given = super().prepared(f"{ALL_TRAINS} {line}")
        return rest.removeprefix(ALL_TRAINS).strip(), {"train": ALL_TRAINS, "holds": UNTIL_WITHDRAWN, **given}


def _fields(row: OwnForm) -> Iterator[Field]:
    wanted, notes = row.form_fields(), 0
    kinds = {each.kind for each in wanted}
    is_to_crews = FieldKind.TRAIN in kinds and FieldKind.OTHER not in kinds
    for kind, label, is_optional in wanted:
        field = TRAINS if kind is FieldKind.TRAIN and is_to_crews else _FIELDS[kind][0]
        is_usual = label.lower() in FIELD_WORDS[kind]
        if kind is FieldKind.NOTE:
            field = replace(field, name=f"note{notes or ''}")
            is_optional |= is_usual and row.does is not Effect
            notes += 1
        elif kind is FieldKind.UNTIL and FieldKind.FROM in kinds:
            field = TimeField(field.name, field.label, field.prompt)
        elif kind is FieldKind.STRETCH and FieldKind.TRAIN not in kinds:
            field = replace(field, prompt="Mellan vilka platser?")
        prompt = field.prompt if is_usual and kind is not FieldKind.NOTE else f"{label}. {field.prompt}"
        yield replace(field, label=label, prompt=prompt, optional=is_optional)


def _meet_phrase(answers: Answers) -> str:
    return f"Tåg {answers['train']} möter i {answers['place']} tåg {answers['other']}."


@lru_cache(maxsize=256)
def defined_by(definition: str) -> OrderForm:
    """Return the form for a row in JSON."""
    row = OwnForm.model_validate_json(definition)
    fields, kind = tuple(_fields(row)), OrderForm
    names = {field.name for field in fields}
    if "speed" in names and "train" not in names:
        # A limit that is addressed to no train would bind none.
        fields, kind = (_GIVEN_TRAINS, *fields, HOLDS), _ToAllTrains
    elif "train" in names and "other" not in names and row.does is not Block:
        fields, kind = (*fields, HOLDS), ToCrews
    issuers = tuple(map(Role, row.issuers)) or TRAFFIC_STAFF
    whose = "" if {*issuers} == {*TRAFFIC_STAFF} else f"{wording.one_of(ROLE_NAMES[role] for role in issuers)}: "
    filled = " ".join(filter(None, (row.name, *(_FIELDS[each.kind][1] for each in row.form_fields()))))
    return kind(
        name=row.name,
        title=row.title,
        summary=whose + row.title.rstrip("."),
        examples=tuple(dict.fromkeys((row.name, filled))),
        fields=fields,
        effect=row.does,
        issuers=lambda _: issuers,
        phrase=_meet_phrase if row.does is Meet else lambda _: "",
        addressed=lambda _: ("train", "other"),
        definition=definition,
    )


def own_forms(book: Book) -> list[OrderForm]:
    """Return the book's forms, in its own order."""
    return [defined_by(row.model_dump_json(exclude_defaults=True)) for row in book.rows(OwnForm)]
