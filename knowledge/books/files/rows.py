"""A sheet's rows as a table's rows, with a fault for every cell that will not do."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate, compress
from typing import Any, Final

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from knowledge.books.checks.problems import MOST_FAULTS, Problem
from knowledge.books.files.columnar import cell_type
from knowledge.books.files.columns import fixed_values, from_cell
from knowledge.books.files.textfiles import Sheet, foreign_unit, split_unit
from knowledge.books.models.cells import DASHES, is_rounded
from knowledge.books.models.geography import LineStop, Place
from knowledge.books.models.long_tables import assemble
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Engine
from knowledge.books.models.timetable import Call
from knowledge.books.swedish import COLUMN_NAMES, VALUE_NAMES

_ERROR: Final = re.compile(r"#(?:N/A|SAKNAS|[A-ZÄÖ/0]{3,}[!?])")
# A line break in one of these is only the cell's layout.
_NAMES: Final = ("name", "signature", "place", "places", "start", "end", "line", "engine", "title")
# What "Tåg 1" and tracks "Spår 1" and "1.0" can do without.
_EXTRA: Final = {
    "train": re.compile(r"(?i)^tåg(?: ?nr\.?)? (?=[0-9]+$)"),
    "track": re.compile(r"(?i)^sp(?:år|\.)? ?(?=[0-9])|(?<=[0-9])[.,]0$"),
}
_BAD: Final = object()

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


def or_above(above: str, cell: str) -> str:
    return cell or above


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
        if self.model in (Place, LineStop, Engine):
            # Other rows name it, and are none the worse for its fault.
            with suppress(ValidationError):
                self.rows.append(self.model.model_validate({**sound, "row_number": number}))
        else:
            places: dict[str, Any] = {name: sound[name] for name in ("place", "start", "end") if name in sound}
            self.faulty.append(self.model.model_construct(None, row_number=number, **places))

    def _checked(self, column: str, cell: str) -> object:
        if not cell:
            about = Call.model_fields[column]
            return _BAD if about.is_required() else about.default
        try:
            value = cell_type(Call, column).validate_python(self._value(column, cell))
        except ValidationError:
            return _BAD
        # A row that is not as printed has a rule across its cells.
        return _BAD if _ERROR.fullmatch(cell) or (column == "quality" and value != "printed") else value

    def _read_calls(self) -> None:
        """A column at a time. A row with anything amiss is read by itself, for the messages."""
        named, width = {name: i for i, name in enumerate(self.sheet.columns) if name}, len(self.sheet.columns)
        rows = [
            (n, cells if len(cells) >= width else cells + [""] * (width - len(cells))) for n, cells in self.sheet.rows
        ]
        if len(named) < width:
            rows = [row for row in rows if any(map(row[1].__getitem__, named.values()))]
        # A timetable has a dash for no time, and often names the train only once.
        undashed = dict.fromkeys(DASHES, "")
        written = {name: [cells[index] for _, cells in rows] for name, index in named.items()}
        for name, cells in written.items():
            if not undashed.keys().isdisjoint(cells):
                written[name] = list(map(undashed.get, cells, cells))
        if "" in written["train"]:
            written["train"] = list(accumulate(written["train"], or_above))
        values: dict[str, list[object]] = {"row_number": [number for number, _ in rows]}
        odd = {index for index, (_, cells) in enumerate(rows) if len(cells) > width and any(cells[width:])}
        for name, cells in written.items():
            meant = {cell: self._checked(name, cell) for cell in set(cells)}
            values[name] = list(map(meant.__getitem__, cells))
            if _BAD in meant.values():
                odd.update(index for index, value in enumerate(values[name]) if value is _BAD)
            if name in ("arrival", "departure") and (rounded := set(filter(is_rounded, meant))):
                self._warn_of_seconds(
                    name, [(row[0], c, meant[c]) for row, c in zip(rows, cells, strict=True) if c in rounded]
                )
        for index in sorted(odd):
            self._read_row(*rows[index], {name: cells[index] for name, cells in written.items()})
        if odd:
            is_plain = [index not in odd for index in range(len(rows))]
            values = {name: list(compress(column, is_plain)) for name, column in values.items()}
        self.rows += assemble(Call, values)
        if odd:
            self.rows.sort(key=lambda row: row.row_number)

    def _warn_of_seconds(self, column: str, cells: list[tuple[int, str, object]]) -> None:
        number, written, meant = cells[0]
        more = f". Det gäller {len(cells)} tider" if len(cells) > 1 else ""
        cause = f"”{written}” har sekunder, och är avrundad till {meant}{more}"
        self.problems.append(Problem(self.label, cause, number, column, warning=True))
