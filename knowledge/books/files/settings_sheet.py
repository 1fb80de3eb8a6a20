"""`book.toml` as a sheet of settings and values, for a workbook."""

import re
from typing import Any, Final

from knowledge.books.checks.problems import Problem
from knowledge.books.files.textfiles import Records, cleaned
from knowledge.books.models.manifest import NO_RULEBOOK, Manifest
from knowledge.books.search import heading_key
from knowledge.books.swedish import VALUE_NAMES

SHEET: Final = "Bok"
COLUMNS: Final = ["Inställning", "Värde"]
_SETTINGS: Final = {
    "Format": "format",
    "Titel": "title",
    "Kort titel": "short_title",
    "Beskrivning": "description",
    "Andra namn": "aliases",
    "Gäller från": "valid_from",
    "Regelbok": "rulebook",
    "Följer regelbok": "follows",
    "Dolda blanketter": "hidden_forms",
    "Tåg i linjernas ordning": "listed_direction",
    "Andel med två ånglok": "double_heading",
    "Lånar bromstabeller från": "brakes.borrow",
    "Bromsprov krävs": "requires_brake_test",
    "Bromsmetod": "brakes.method",
    "Bromstabeller": "brakes.charts",
    "Golv i stigning (km/h)": "brakes.ascent_floor_kmh",
    "Bromsviktsskyltar gäller": "brakes.plates",
    "Hel axel från tara (ton)": "brakes.whole_axle_tare_t",
    "Hel axel från lastens del, 1 på": "brakes.whole_axle_load_divisor",
    "Exempel plats": "examples.place",
    "Exempel sträcka": "examples.stretch",
    "Exempel lok": "examples.engine",
    "Exempel tåg": "examples.train",
}
_ALSO: Final = {"Följer": "follows", "Dölj blanketter": "hidden_forms", "Döljer blanketter": "hidden_forms"}
_SCOPE: Final = {"gäller": "applies", "ord": "words", "ersätter": "overrides"}
_WORDED: Final = ("listed_direction", "brakes.method")
_ENGLISH: Final = {heading_key(swedish): english for english, swedish in VALUE_NAMES.items()}


def _text(key: str, value: Any) -> str:
    if key == "brakes.charts":
        return " | ".join(f"{chart['name']}: {', '.join(chart.get('groups', ()))}".rstrip(": ") for chart in value)
    if key == "follows" and value == NO_RULEBOOK:
        return VALUE_NAMES[value]
    if isinstance(value, bool):
        return "ja" if value else "nej"
    return " | ".join(value) if isinstance(value, list) else VALUE_NAMES[value] if key in _WORDED else str(value)


def to_rows(manifest: Manifest) -> list[list[str | int | float]]:
    settings = manifest.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    rows: list[list[str | int | float]] = []
    for label, key in _SETTINGS.items():
        section, _, name = key.rpartition(".")
        if (value := (settings.get(section, {}) if section else settings).get(name)) is not None:
            rows.append([label, _text(key, value)])
    for scope in settings.get("scopes", ()):
        rows += [
            [f"Tillägg {scope['name']} {word}", _text(key, scope[key])] for word, key in _SCOPE.items() if key in scope
        ]
    return rows


def _value(key: str, cell: str) -> Any:
    items = [item.strip() for item in cell.split("|") if item.strip()]
    if key == "brakes.charts":
        parts = (item.partition(":") for item in items)
        return [{"name": name.strip(), "groups": groups.replace(",", " ").split()} for name, _, groups in parts]
    if key in _WORDED:
        return _ENGLISH.get(heading_key(cell), cell.lower())
    return items if key in ("aliases", "words") else int(cell) if key == "format" and cell.isdecimal() else cell


def from_rows(records: Records, label: str) -> tuple[dict[str, Any], dict[str, int], list[Problem]]:
    """The settings, the row of each, and warnings."""
    known = {heading_key(name): key for name, key in (_SETTINGS | _ALSO).items()}
    settings: dict[str, Any] = {}
    scopes: dict[str, dict[str, Any]] = {}
    where, warnings = {}, []
    rows = [(number, list(filter(None, cells))) for number, cells in cleaned(records)]
    value_first = [heading_key(heading) for heading in reversed(COLUMNS)]
    is_turned = any([heading_key(cell) for cell in cells[-2:]] == value_first for _, cells in rows)
    for number, cells in rows:
        name, cell, *_ = [*(cells[::-1] if is_turned else cells), "", ""]
        if not cell or heading_key(name) == heading_key(COLUMNS[0]):
            continue
        if scope := re.fullmatch(rf"tillägg (.+) ({'|'.join(_SCOPE)})", name, re.IGNORECASE):
            key = _SCOPE[scope[2].lower()]
            scopes.setdefault(scope[1], {"name": scope[1]})[key] = _value(key, cell)
        elif key := known.get(heading_key(name), ""):
            section, _, setting = key.rpartition(".")
            (settings.setdefault(section, {}) if section else settings)[setting] = _value(key, cell)
            where[key] = number
        else:
            warnings.append(
                Problem(label, f"”{name[:40]}” är ingen känd inställning och läses inte", number, warning=True)
            )
    return settings | ({"scopes": list(scopes.values())} if scopes else {}), where, warnings
