"""A sheet's rows as a table's rows, with a fault for every cell that will not do."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Final

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from knowledge.books.checks.problems import MOST_FAULTS, Problem
from knowledge.books.files.columns import fixed_values, from_cell
from knowledge.books.files.textfiles import Sheet, foreign_unit, split_unit
from knowledge.books.models.cells import DASHES, clock_time, is_rounded
from knowledge.books.models.geography import LineStop, Place
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Engine
from knowledge.books.models.timetable import Call, DaySet
from knowledge.books.swedish import COLUMN_NAMES, VALUE_NAMES

_ERROR: Final = re.compile(r"#(?:N/A|SAKNAS|[A-ZÄÖ/0]{3,}[!?])")
# A line break in one of these is only the cell's layout.
_NAMES: Final = ("name", "signature", "place", "places", "start", "end", "line", "engine", "title")
# What "Tåg 1" and tracks "Spår 1" and "1.0" can do without.
_EXTRA: Final = {
    "train": re.compile(r"(?i)^tåg(?: ?nr\.?)? (?=[0-9]+$)"),
    "track": re.compile(r"(?i)^sp(?:år|\.)? ?(?=[0-9])|(?<=[0-9])[.,]0$"),
}
_DASHES: Final = frozenset(DASHES)

_CAUSES: Final = {
    "greater_than": "ska vara större än {gt}",
    "greater_than_equal": "får inte vara mindre än {ge}",
    "less_than_equal": "får inte vara större än {le}",
    "string_too_long": "får ha högst {max_length} tecken",
    "literal_error": "ska vara {expected}",
    "enum": "ska vara {expected}",
    "bool_parsing": "ska vara ja eller nej",
    "value_error": "{error}",
}


def cause_of(error: ErrorDetails, allowed: list[str]) -> str:
    if error["type"] in ("missing", "extra_forbidden"):
        return "värde saknas" if error["type"] == "missing" else "okänd inställning"
    cause = _CAUSES.get(error["type"], "har fel form").format(**error.get("ctx", {})).replace(" or ", " eller ")
    if allowed and error["type"] in ("literal_error", "enum"):
        cause = f"ska vara något av: {', '.join(VALUE_NAMES.get(value, value) for value in allowed)}"
    return f"”{str(error['input'])[:60]}” {cause}" if error["loc"] else cause


@dataclass
class TableReading:
    label: str
    sheet: Sheet
    model: type[Row]
    rows: list[Row] = field(default_factory=list)
    # What there is of the rows with faults, so that their places can be checked in the same run.
    faulty: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def read(self) -> "TableReading":
        self.problems += self._header_problems() if self.sheet.headings else []
        if self.model is Call and not self._missing():
            self._read_calls()
        else:
            for number, cells in self.sheet.rows:
                self._read_row(number, cells, {})
        return self

    def _missing(self) -> list[str]:
        model = self.model
        required = (name for name in model.columns() if model.model_fields[name].is_required() or name == model.value)
        return [name for name in required if name not in self.sheet.columns]

    def _header_problems(self) -> Iterator[Problem]:
        for name in self._missing():
            yield Problem(self.label, "saknas i rubrikraden", column=f"{COLUMN_NAMES[name]} ({name})")
        for index, (heading, column) in enumerate(zip(self.sheet.headings, self.sheet.columns, strict=True)):
            if column and self.sheet.columns.count(column) > 1:
                cause = f"står två gånger i rubrikraden, som {COLUMN_NAMES[column]}; ta bort den ena"
                yield Problem(self.label, cause, column=heading)
            elif column and foreign_unit(heading, split_unit(COLUMN_NAMES[column])[1]):
                cause = f"har en enhet som inte räknas om; kolumnen ska vara {COLUMN_NAMES[column]}"
                yield Problem(self.label, cause, column=heading)
            elif heading and not column:
                yield Problem(self.label, "är okänd och läses inte", column=heading[:40], warning=True)
            elif not heading and (
                filled := next((row for row in self.sheet.rows if any(row[1][index : index + 1])), None)
            ):
                cause = f"”{filled[1][index][:40]}” står i en kolumn utan rubrik, som inte läses"
                yield Problem(self.label, cause, filled[0], warning=True).in_column(index)

    def _value(self, column: str, cell: str) -> str:
        text = cell.replace("\n", " ") if column in _NAMES else cell
        text = _EXTRA[column].sub("", text) if column in _EXTRA else text
        return from_cell(self.model, column, text)

    def _read_row(self, number: int, cells: list[str], instead: Mapping[str, str]) -> None:
        if len(self.problems) > MOST_FAULTS:
            return
        if any(cells[len(self.sheet.columns) :]):
            cause = "har fler celler än rubrikraden; citera text med skiljetecken"
            self.problems.append(Problem(self.label, cause, number))
            return
        written = {name: cell for name, cell in zip(self.sheet.columns, cells, strict=False) if name}
        values = {name: self._value(name, cell) for name, cell in {**written, **instead}.items() if cell}
        broken = "är ett formelfel, eller en formel som inte är uträknad; skriv värdet"
        faults: dict[str | None, str] = {n: f"”{v}” {broken}" for n, v in values.items() if _ERROR.fullmatch(v)}
        try:
            rows = [self.model.model_validate({**values, "row_number": number})] if values else []
        except ValidationError as error:
            # A cell that fits no member of a union gives one error for each.
            for detail in error.errors():
                name = str(detail["loc"][0]) if detail["loc"] else self.model.value
                faults.setdefault(name, cause_of(detail, fixed_values(self.model, name) if name else []))
        if not faults:
            self.rows += rows
            return
        missing = self._missing()
        self.problems += [Problem(self.label, why, number, name) for name, why in faults.items() if name not in missing]
        self._salvage(number, {name: value for name, value in values.items() if name not in faults})

    def _salvage(self, number: int, sound: dict[str, str]) -> None:
        if self.model in (Place, LineStop, Engine, DaySet):
            # Other rows name it, and are none the worse for its fault.
            with suppress(ValidationError):
                self.rows.append(self.model.model_validate({**sound, "row_number": number}))
        else:
            places: dict[str, Any] = {name: sound[name] for name in ("place", "start", "end") if name in sound}
            self.faulty.append(self.model.model_construct(None, row_number=number, **places))

    def _read_calls(self) -> None:
        """Read a timetable, which has a dash for no time and often names the train only once."""
        train, rounded = "", dict[str, list[tuple[int, str]]]()
        for number, cells in self.sheet.rows:
            named = {name: cell for name, cell in zip(self.sheet.columns, cells, strict=False) if name}
            if None in self.sheet.columns and not any(named.values()):
                continue
            written = {name: "" if cell in _DASHES else cell for name, cell in named.items()}
            train = written["train"] = written.get("train") or train
            self._read_row(number, cells, written)
            for name in ("arrival", "departure"):
                if written.get(name) and is_rounded(written[name]):
                    rounded.setdefault(name, []).append((number, written[name]))
        for column in (each for each in self.sheet.columns if each and each in rounded):
            (number, time), *others = rounded[column]
            more = f". Det gäller {len(others) + 1} tider" if others else ""
            cause = f"”{time}” har sekunder, och är avrundad till {clock_time(time)}{more}"
            self.problems.append(Problem(self.label, cause, number, column, warning=True))
