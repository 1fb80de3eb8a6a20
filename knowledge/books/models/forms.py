"""A railway's own order forms."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Annotated, Final, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from knowledge.books.models.cells import DASHES, Lower
from knowledge.books.models.row import Row
from knowledge.core.effects import Block, Effect, Meet, SpeedLimit


class FieldKind(StrEnum):
    """Its value is the name that the effects know the field by."""

    TRAIN = "train"
    OTHER = "other"
    STRETCH = "stretch"
    PLACE = "place"
    KM = "km"
    SPEED = "speed"
    DAY = "day"
    FROM = "from"
    UNTIL = "until"
    NOTE = "note"


# The first word of each is its usual name.
FIELD_WORDS: Final = {
    FieldKind.TRAIN: ("tåg", "tågnummer", "tågnr", "train"),
    FieldKind.OTHER: ("mötande tåg", "mötande", "möter", "annat tåg", "andra tåget", "other"),
    FieldKind.STRETCH: ("sträcka", "stretch"),
    FieldKind.PLACE: ("plats", "station", "driftplats", "mötesplats", "mötesstation", "place"),
    FieldKind.KM: ("km", "kilometer", "läge"),
    FieldKind.SPEED: ("hastighet", "sth", "fart", "speed"),
    FieldKind.DAY: ("dag", "datum", "day"),
    FieldKind.FROM: ("från kl", "från", "från klockan", "starttid", "from"),
    FieldKind.UNTIL: ("tid", "till", "till kl", "till klockan", "sluttid", "klockslag", "until"),
    FieldKind.NOTE: ("besked", "text", "fritext", "orsak", "anmärkning", "ändamål", "arbete", "annat besked", "note"),
}
_KINDS: Final = {word: kind for kind, words in FIELD_WORDS.items() for word in words}
_OPTIONAL: Final = re.compile(r"\s*(?:\?|\(valfri(?:tt)?\))$", re.IGNORECASE)
_LABELLED: Final = re.compile(r"(.+?)\s*[:=]\s*(.*)|(.+?)\s*\((.+)\)")
# Among the hidden forms, these stand for every bundled one.
ALL_FORMS: Final = ("alla", "all")
_MOST_FIELDS: Final = 12
_LONGEST_LABEL: Final = 40
_EFFECTS: Final = {"speed": SpeedLimit, "block": Block, "meet": Meet, None: Effect}
_ISSUERS: Final = {"tågklarerare": "dispatcher", "tl": "controller", "tkl": "dispatcher", "tågledare": "controller"}


class FormField(NamedTuple):
    kind: FieldKind
    label: str
    is_optional: bool


def _kind(word: str) -> FieldKind | None:
    return _KINDS.get(" ".join(word.lower().split()).rstrip("."))


def _field(item: str) -> FormField:
    """The label may stand on either side of the kind."""
    text = _OPTIONAL.sub("", item)
    parts = [part for part in found.groups() if part] if (found := _LABELLED.fullmatch(text)) else [text]
    word, label = (parts[0], parts[-1]) if _kind(parts[0]) else (parts[-1], parts[0])
    if (kind := _kind(word)) is None:
        known = ", ".join(words[0] for words in FIELD_WORDS.values())
        raise ValueError(
            f"har det okända fältet ”{item[:_LONGEST_LABEL]}”; välj bland {known}, "
            "och ge en egen etikett så här: ”besked: Tillsyningsman”"
        )
    label = word if label.lower() == "km/h" else label
    if len(label) > _LONGEST_LABEL:
        raise ValueError(f"har en etikett med fler än {_LONGEST_LABEL} tecken")
    label = FIELD_WORDS[kind][0] if label == kind.value else re.sub(r":| kl\.?$", "", label)
    return FormField(kind, label[:1].upper() + label[1:], text != item)


def _fields(items: Sequence[str]) -> Iterator[FormField]:
    seen: set[FieldKind] = set()
    for field in map(_field, items):
        if field.kind is FieldKind.TRAIN and field.kind in seen:
            field = field._replace(kind=FieldKind.OTHER, label="Mötande tåg" if field.label == "Tåg" else field.label)
        if field.kind in seen and field.kind is not FieldKind.NOTE:
            raise ValueError(f"har fältet {FIELD_WORDS[field.kind][0]} två gånger; ta bort det ena")
        seen.add(field.kind)
        yield field


def _readable(items: tuple[str, ...]) -> tuple[str, ...]:
    if not 0 < len(list(_fields(items))) <= _MOST_FIELDS:
        raise ValueError(f"ska ha 1–{_MOST_FIELDS} fält")
    return items


def listed(cell: object) -> object:
    """Return a cell's items. Commas and semicolons part them too, in a cell with no `|`."""
    if not isinstance(cell, str):
        return cell
    return tuple(filter(None, map(str.strip, re.split(r"[|\n]" if "|" in cell else r"[,;\n]", cell))))


def _issuers(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    words = [word for word in re.findall(r"\w+", cell.lower()) if word not in ("och", "eller", "bara", "endast")]
    return () if words in (["alla"], ["båda"]) else tuple(dict.fromkeys(_ISSUERS.get(word, word) for word in words))


def _no_effect(cell: object) -> object:
    return None if cell in ("ingen", "inget", *DASHES) else cell


def _typable(name: str) -> str:
    if not re.fullmatch(r"[^\W\d_][^\W_]*(?:[ -][^\W_]+)*", name):
        raise ValueError("ska börja med en bokstav, och bara ha bokstäver och siffror, som K3")
    return name


def form_key(name: str) -> str:
    """Return what is the same in `K3`, `k 3` and `K-3`."""
    return re.sub(r"[ -]", "", name.casefold())


class OwnForm(Row):
    """An order form of the railway's own: see [Your own forms](#your-own-forms)."""

    table = "forms"

    name: Annotated[str, Field(max_length=24), AfterValidator(_typable)]
    title: Annotated[str, Field(max_length=80)]
    fields: Annotated[tuple[str, ...], BeforeValidator(listed), AfterValidator(_readable)]
    effect: Annotated[Literal["speed", "block", "meet"] | None, BeforeValidator(_no_effect), Lower] = None
    issuers: Annotated[tuple[Literal["dispatcher", "controller"], ...], BeforeValidator(_issuers)] = ()

    @property
    def does(self) -> type[Effect]:
        return _EFFECTS[self.effect]

    def form_fields(self) -> list[FormField]:
        return list(_fields(self.fields))
