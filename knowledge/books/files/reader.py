"""A book's files or sheets in, a checked `Book` out. Every fault is reported at once, where its author will find it."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Final

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from knowledge.books.book import Book
from knowledge.books.checks import check_book
from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files import settings_sheet
from knowledge.books.files.columns import fixed_values, from_cell, headings, table_named
from knowledge.books.files.completing import Tables, complete
from knowledge.books.files.textfiles import (
    Records,
    Sheet,
    UnreadableFileError,
    as_sheet,
    csv_records,
    decode,
    foreign_unit,
    split_unit,
)
from knowledge.books.models.cells import DASHES
from knowledge.books.models.geography import Place
from knowledge.books.models.manifest import FORMAT_VERSION, Manifest
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call
from knowledge.books.search import heading_key
from knowledge.books.swedish import COLUMN_NAMES, VALUE_NAMES

BUNDLED: Final = Path(__file__).parent.parent / "data"
MANIFEST: Final = "book.toml"
MOST: Final = {"places": 5000, "trains": 5000}
_ERROR: Final = re.compile(r"#(?:N/A|SAKNAS|[A-ZÄÖ/0]{3,}[!?])")
# A line break in one of these is only the cell's layout.
_NAMES: Final = ("name", "signature", "place", "places", "start", "end", "line", "engine", "title")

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


@dataclass
class Source:
    """A book before it is read: its settings, and each table's rows with the file or sheet they stand in."""

    settings: dict[str, Any] = field(default_factory=dict)
    settings_label: str = MANIFEST
    setting_rows: dict[str, int] = field(default_factory=dict)
    tables: dict[type[Row], tuple[str, Records]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def add(self, name: str, label: str, records: Records) -> None:
        model = table_named(name)
        if heading_key(name.rpartition(" - ")[2]) == heading_key(settings_sheet.SHEET):
            self.settings, self.setting_rows, warnings = settings_sheet.from_rows(records, label)
            self.settings_label = label
            self.problems += warnings
        elif model is None:
            self.problems.append(Problem(label, "är ingen känd tabell och läses inte", warning=True))
        elif model in self.tables:
            self.problems.append(Problem(label, f"samma tabell finns i {self.tables[model][0]}; ta bort den ena"))
        else:
            self.tables[model] = label, records


def book_folders(root: Path = BUNDLED) -> dict[str, Path]:
    return {path.parent.name: path.parent for path in sorted(root.glob(f"*/{MANIFEST}"))}


def is_book_file(path: Path) -> bool:
    suffix = path.suffix.lower()
    return (
        suffix == ".csv"
        or path.name.lower() == MANIFEST
        or (suffix in (".txt", ".tsv") and bool(table_named(path.stem)))
    )


def folder_files(folder: Path) -> dict[str, bytes]:
    wanted = (p for p in sorted(folder.iterdir()) if is_book_file(p))
    return {path.name: path.read_bytes() for path in wanted if path.is_file() and not path.name.startswith(".")}


def from_files(files: Mapping[str, bytes]) -> Source:
    source = Source()
    for name, data in files.items():
        stem = name.rpartition(".")[0]
        try:
            if name.lower() == MANIFEST:
                source.settings = tomllib.loads(decode(data))
            else:
                known = headings(model) if (model := table_named(stem)) else {"installning": "", "varde": "value"}
                source.add(stem, name, csv_records(decode(data), known))
        except UnreadableFileError as error:
            source.problems.append(Problem(name, str(error)))
        except tomllib.TOMLDecodeError as error:
            source.problems.append(Problem(name, f"är inte giltig TOML ({error})"))
    return source


def _cause(error: ErrorDetails, allowed: list[str]) -> str:
    if error["type"] in ("missing", "extra_forbidden"):
        return "värde saknas" if error["type"] == "missing" else "okänd inställning"
    cause = _CAUSES.get(error["type"], "har fel form").format(**error.get("ctx", {})).replace(" or ", " eller ")
    if allowed and error["type"] in ("literal_error", "enum"):
        cause = f"ska vara något av: {', '.join(VALUE_NAMES.get(value, value) for value in allowed)}"
    return f"”{str(error['input'])[:60]}” {cause}" if error["loc"] else cause


def _manifest(book_id: str, source: Source, problems: list[Problem]) -> Manifest:
    title = source.settings.get("title") or source.settings.get("short_title") or book_id
    least = {"format": FORMAT_VERSION, "title": title, "short_title": title}
    version = source.settings.get("format")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise BookError([Problem(source.settings_label, f"har format {version}, som kräver en nyare Tklbot")])
    try:
        return Manifest.model_validate(least | {key: value for key, value in source.settings.items() if value != ""})
    except ValidationError as error:
        for detail in error.errors():
            key = ".".join(map(str, detail["loc"]))
            problems.append(
                Problem(source.settings_label, f"{key}: {_cause(detail, [])}", source.setting_rows.get(key))
            )
        return Manifest(format=1, title=book_id, short_title=book_id)


def _header_problems(label: str, sheet: Sheet, model: type[Row]) -> list[Problem]:
    required = [name for name in model.columns() if model.model_fields[name].is_required() or name == model.value]
    pairs = list(zip(sheet.headings, sheet.columns, strict=True))
    return [
        *(
            Problem(label, "saknas i rubrikraden", column=f"{COLUMN_NAMES[n]} ({n})")
            for n in required
            if n not in sheet.columns
        ),
        *(
            Problem(label, "står två gånger i rubrikraden", column=h)
            for h, c in pairs
            if c and sheet.columns.count(c) > 1
        ),
        *(
            Problem(label, f"har en enhet som inte räknas om; kolumnen ska vara {COLUMN_NAMES[c]}", column=h)
            for h, c in pairs
            if c and foreign_unit(h, split_unit(COLUMN_NAMES[c])[1])
        ),
        *(Problem(label, "är okänd och läses inte", column=h[:40], warning=True) for h, c in pairs if h and c is None),
    ]


def _refuse_too_many(label: str, sheet: Sheet, model: type[Row]) -> None:
    kind, column = ("places", "name") if model is Place else ("trains", "train")
    if column in sheet.columns:
        index = sheet.columns.index(column)
        if len({cells[index] for _, cells in sheet.rows if len(cells) > index}) > MOST[kind]:
            raise BookError(
                [Problem(label, f"har fler än {MOST[kind]} {'platser' if model is Place else 'tåg'}; dela boken")]
            )


def _rows(label: str, sheet: Sheet, model: type[Row], problems: list[Problem]) -> list[Row]:
    rows, train = [], ""
    for number, cells in sheet.rows:
        if any(cells[len(sheet.columns) :]):
            problems.append(Problem(label, "har fler celler än rubrikraden; citera text med skiljetecken", number))
            continue
        filled = {name: cell for name, cell in zip(sheet.columns, cells, strict=False) if name and cell}
        if broken := [name for name, cell in filled.items() if _ERROR.fullmatch(cell)]:
            cause = "är ett formelfel, eller en formel som inte är uträknad; skriv värdet"
            problems += [Problem(label, f"”{filled[name]}” {cause}", number, name) for name in broken]
            continue
        if model is Call and filled:
            # A timetable often names the train only once, and has a dash for no time.
            train = filled.get("train", train)
            filled = {name: cell for name, cell in (filled | {"train": train}).items() if cell not in DASHES}
        values = {
            name: from_cell(model, name, cell.replace("\n", " ") if name in _NAMES else cell)
            for name, cell in filled.items()
        }
        try:
            rows += [model.model_validate({**values, "row_number": number})] if values else []
        except ValidationError as error:
            # A cell that fits no member of a union gives one error for each.
            for name, detail in {next(iter(d["loc"]), model.value): d for d in reversed(error.errors())}.items():
                cause = _cause(detail, fixed_values(model, name) if isinstance(name, str) else [])
                problems.append(Problem(label, cause, number, name if isinstance(name, str) else None))
    return rows


def _as_written(problem: Problem, source: Source, sheets: Mapping[str, Sheet]) -> Problem:
    """In the author's own words for the file or sheet, and for the column."""
    labels = {f"{model.table}.csv": label for model, (label, _) in source.tables.items()} | {
        MANIFEST: source.settings_label
    }
    labels.setdefault("lines.csv", labels.get("places.csv", "places.csv"))
    label = labels.get(problem.file, problem.file)
    sheet, message = sheets.get(label), problem.message
    column = (
        sheet.headings[sheet.columns.index(problem.column)]
        if sheet and problem.column and problem.column in sheet.columns
        else problem.column
    )
    for file in ("places.csv", "engines.csv", "lines.csv"):
        message = message.replace(file, labels.get(file, file))
    return replace(problem, file=label, column=column, message=message)


def read_source(book_id: str, source: Source, lenders: Mapping[str, Book]) -> tuple[Book, list[Problem]]:
    """The book and any warnings. Raises `BookError` with every fault."""
    problems = list(source.problems)
    manifest = _manifest(book_id, source, problems)
    sheets: dict[str, Sheet] = {}
    for model, (label, records) in source.tables.items():
        if (sheet := as_sheet(records, headings(model))) is None:
            names = ", ".join(COLUMN_NAMES[column] for column in model.columns()[:-3])
            problems.append(Problem(label, f"saknar rubrikrad; kolumnerna heter {names}"))
        else:
            sheets[label] = sheet
            _refuse_too_many(label, sheet, model)
    tables: Tables = {}
    for model, (label, _) in source.tables.items():
        faults = _header_problems(label, sheets[label], model) if label in sheets and sheets[label].headings else []
        problems += faults
        if label in sheets and all(fault.warning for fault in faults):
            tables[model] = _rows(label, sheets[label], model, problems)
    manifest, faults = complete(manifest, tables, lenders)
    book = Book(book_id, manifest, lambda model: tables.get(model, ()))
    if tables.get(Place) or manifest.rulebook:
        faults += check_book(book)
    elif all(problem.warning for problem in problems):
        faults.append(Problem("Platser", "saknas eller är tom. Boken behöver minst den tabellen, med kolumnen Namn"))
    problems = [_as_written(problem, source, sheets) for problem in (*problems, *faults)]
    if not all(problem.warning for problem in problems):
        raise BookError(sorted(problems, key=lambda problem: (problem.warning, problem.file, problem.row or 0)))
    return book, problems


def read_book(folder: Path, lenders: Mapping[str, Book] | None = None) -> tuple[Book, list[Problem]]:
    return read_source(folder.resolve().name, from_files(folder_files(folder)), lenders or {})
