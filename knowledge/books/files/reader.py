"""A book's files or sheets in, a checked `Book` out. Every fault is reported at once, where its author will find it."""

import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, Final

from pydantic import ValidationError

from knowledge.books.book import Book
from knowledge.books.checks import check_book
from knowledge.books.checks.problems import MOST_FAULTS, BookError, Problem
from knowledge.books.files import settings_sheet
from knowledge.books.files.columns import headings, is_own_name, table_named
from knowledge.books.files.completing import Tables, complete
from knowledge.books.files.examples import drop_leftovers
from knowledge.books.files.rows import TableReading, cause_of
from knowledge.books.files.textfiles import Record, Records, Sheet, UnreadableFileError, as_sheet, csv_records, decode
from knowledge.books.models.geography import Place
from knowledge.books.models.manifest import FORMAT_VERSION, Manifest
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.search import heading_key
from knowledge.books.swedish import COLUMN_NAMES

BUNDLED: Final = Path(__file__).parent.parent / "data"
MANIFEST: Final = "book.toml"
MOST: Final = {"places": 5000, "trains": 5000}


@dataclass
class Source:
    """A book before it is read: its settings, and each table's rows with the file or sheet they stand in."""

    settings: dict[str, Any] = field(default_factory=dict)
    settings_label: str = MANIFEST
    setting_rows: dict[str, int] = field(default_factory=dict)
    tables: dict[type[Row], tuple[str, Records]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    # Titles and sums, which are no part of any table.
    skipped: list[Problem] = field(default_factory=list)
    # The labels of tables whose columns are the file's own.
    as_laid_out: set[str] = field(default_factory=set)
    # It is one timetable, and no whole book: by default it is added to a book that exists.
    is_poster: bool = False
    # For a table that was put together from elsewhere: what finds a row's column in the file.
    origins: dict[str, Callable[[Problem], Problem]] = field(default_factory=dict)

    # What only the caller can check, such as names that are commands.
    check: Callable[[Book], Iterable[Problem]] | None = None

    def located(self, problem: Problem) -> Problem:
        return self.origins[problem.file](problem) if problem.file in self.origins else problem

    def add(self, name: str, label: str, records: Records) -> None:
        model = table_named(name)
        if heading_key(name.rpartition(" - ")[2]) == heading_key(settings_sheet.SHEET):
            self.settings, self.setting_rows, warnings = settings_sheet.from_rows(records, label)
            self.settings_label = label
            self.problems += warnings
        elif model is None:
            self.problems.append(Problem(label, "är ingen känd tabell och läses inte", warning=True))
        elif model in self.tables:
            self.problems.append(
                Problem(label, f"samma tabell finns i {self.tables[model][0]}; slå ihop dem, eller ta bort den ena")
            )
        else:
            self.tables[model] = label, records
            self.as_laid_out.add(label)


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


def _text_records(name: str, data: bytes) -> Records:
    model = table_named(name.rpartition(".")[0])
    known = headings(model) if model else {**headings(Place), **headings(Call), "installning": "", "varde": "value"}
    return csv_records(decode(data), known)


def read_files(files: Mapping[str, bytes], source: Source) -> dict[str, Records]:
    """Each table file's rows. The settings, and any faults, go to `source`."""
    found = {}
    for name, data in files.items():
        try:
            if name.lower() == MANIFEST:
                source.settings = tomllib.loads(decode(data))
            else:
                found[name] = _text_records(name, data)
        except UnreadableFileError as error:
            source.problems.append(Problem(name, str(error)))
        except tomllib.TOMLDecodeError as error:
            source.problems.append(Problem(name, f"är inte giltig TOML ({error})"))
    return found


def from_files(files: Mapping[str, bytes]) -> Source:
    source = Source()
    for name, records in read_files(files, source).items():
        source.add(name.rpartition(".")[0], name, records)
    return source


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
                Problem(source.settings_label, f"{key}: {cause_of(detail, [])}", source.setting_rows.get(key))
            )
        return Manifest(format=1, title=book_id, short_title=book_id)


def too_many(label: str, model: type[Row]) -> Problem:
    what = f"{MOST['places']} platser" if model is Place else f"{MOST['trains']} tåg"
    return Problem(label, f"har fler än {what}; dela boken")


def has_too_many(model: type[Row], records: Iterable[Record]) -> bool:
    """Return whether the rows name more places or trains than a book may have."""
    column, most = ("name", MOST["places"]) if model is Place else ("train", MOST["trains"])
    rows = (row for row in records if any(row[1]))
    top = as_sheet(first := list(islice(rows, 20)), headings(model))
    if not top or column not in top.columns:
        return False
    index, above = top.columns.index(column), top.rows[0][0] if top.rows else 0
    names = {cells[index] for number, cells in chain(first, rows) if len(cells) > index and number >= above}
    return len({name.strip() for name in names} - {"", top.headings[index]}) > most


def refuse_too_many(source: Source) -> None:
    """Quick, so that a file past the limits is not read first."""
    for model in (Place, Call, PlannedTrain):
        label, records = source.tables.get(model, ("", []))
        if len(records) > min(MOST.values()) and has_too_many(model, records):
            raise BookError([source.located(too_many(label, model))])


def _as_written(problem: Problem, source: Source, sheets: Mapping[str, Sheet]) -> Problem:
    """In the author's own words for the file or sheet, and for the column."""
    labels = {f"{model.table}.csv": label for model, (label, _) in source.tables.items()} | {
        MANIFEST: source.settings_label
    }
    if problem.file == MANIFEST and problem.column:
        row = source.setting_rows.get(problem.column) or source.setting_rows.get("rulebook")
        problem = replace(problem, row=row, column=None)
    labels.setdefault("lines.csv", labels.get("places.csv", "places.csv"))
    label, message = labels.get(problem.file, problem.file), problem.message
    for file in ("places.csv", "engines.csv", "lines.csv"):
        message = message.replace(file, labels.get(file, file))
    problem, sheet = replace(problem, file=label, message=message), sheets.get(label)
    if label in source.origins or sheet is None or not problem.column or problem.column not in sheet.columns:
        return source.located(problem)
    index = sheet.columns.index(problem.column)
    problem = replace(problem, column=sheet.headings[index])
    return problem.in_column(index) if label in source.as_laid_out else problem


def _skipped(label: str, sheet: Sheet) -> Iterator[Problem]:
    for number, cells in sheet.skipped:
        text = " ".join(" ".join(cells).split())
        yield Problem(label, f"”{text[:24]}{'…' * (len(text) > 24)}”", number, warning=True)


def _own_names_first(sheet: Sheet) -> Sheet:
    """Beside Namn, a column Station is something else."""
    pairs = list(zip(sheet.headings, sheet.columns, strict=True))
    taken = {column for heading, column in pairs if column and is_own_name(heading, column)}
    return replace(sheet, columns=[None if c and c in taken and not is_own_name(h, c) else c for h, c in pairs])


def _read_tables(source: Source, problems: list[Problem]) -> list[TableReading]:
    readings = []
    for model, (label, records) in source.tables.items():
        if (sheet := as_sheet(records, headings(model))) is None:
            names = ", ".join(COLUMN_NAMES[column] for column in model.columns()[:-3])
            problems.append(Problem(label, f"saknar rubrikrad; kolumnerna heter {names}"))
        else:
            readings.append(TableReading(label, _own_names_first(sheet), model).read())
            problems += readings[-1].problems
            source.skipped += _skipped(label, sheet)
    return readings


def _in_order(problems: list[Problem]) -> list[Problem]:
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: (problem.warning, problem.file, problem.row or 0))
    if len(ordered) <= MOST_FAULTS:
        return ordered
    return [*ordered[:MOST_FAULTS], Problem(ordered[MOST_FAULTS].file, f"har fler fel än de {MOST_FAULTS} som visas")]


def read_source(book_id: str, source: Source, lenders: Mapping[str, Book]) -> tuple[Book, list[Problem]]:
    """The book and any warnings. Raises `BookError` with every fault."""
    refuse_too_many(source)
    problems = list(source.problems)
    manifest = _manifest(book_id, source, problems)
    readings = _read_tables(source, problems)
    problems += drop_leftovers(readings)
    tables: Tables = {reading.model: reading.rows for reading in readings}
    manifest, faults = complete(manifest, tables, lenders)
    book = Book(book_id, manifest, lambda model: tables.get(model, ()))
    if tables.get(Place) or manifest.rulebook:
        faults += check_book(book, [row for reading in readings for row in reading.faulty])
        faults += source.check(book) if source.check else ()
    elif all(problem.warning for problem in problems):
        faults.append(Problem("Platser", "saknas eller är tom. Boken behöver minst den tabellen, med kolumnen Namn"))
    sheets = {reading.label: reading.sheet for reading in readings}
    problems = [_as_written(problem, source, sheets) for problem in (*problems, *faults)]
    if not all(problem.warning for problem in problems):
        raise BookError(_in_order(problems))
    return book, problems


def read_book(folder: Path, lenders: Mapping[str, Book] | None = None) -> tuple[Book, list[Problem]]:
    return read_source(folder.resolve().name, from_files(folder_files(folder)), lenders or {})
