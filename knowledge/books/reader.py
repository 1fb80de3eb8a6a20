"""A folder of `book.toml` and CSV tables in, a `Book` out. Every fault is reported at once."""

import tomllib
from pathlib import Path
from typing import Final

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from knowledge.books.book import Book
from knowledge.books.models import TABLES
from knowledge.books.models.manifest import FORMAT_VERSION, Manifest
from knowledge.books.models.row import Row
from knowledge.books.problems import BookError, Problem
from knowledge.books.textfiles import UnreadableFileError, decode, read_sheet

BUNDLED: Final = Path(__file__).parent / "data"
MANIFEST: Final = "book.toml"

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


def book_folders(root: Path = BUNDLED) -> dict[str, Path]:
    return {path.parent.name: path.parent for path in sorted(root.glob(f"*/{MANIFEST}"))}


def _problem(file: str, error: ErrorDetails, row: int | None = None) -> Problem:
    cause = _CAUSES.get(error["type"], "har fel form").format(**error.get("ctx", {})).replace(" or ", " eller ")
    if error["type"] == "missing":
        cause = "värde saknas"
    elif error["type"] == "extra_forbidden":
        cause = "okänd inställning"
    elif error["loc"]:
        cause = f"”{str(error['input'])[:60]}” {cause}"
    if row is None:
        return Problem(file, f"{'.'.join(map(str, error['loc']))}: {cause}")
    return Problem(file, cause, row, str(error["loc"][0]) if error["loc"] else None)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        settings = tomllib.loads(decode(path.read_bytes()))
        version = settings.get("format")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise UnreadableFileError(f"har format {version}, som kräver en nyare Tklbot")
        return Manifest.model_validate(settings)
    except OSError:
        problems = [Problem(MANIFEST, f"finns inte eller går inte att öppna i {path.parent}")]
    except UnreadableFileError as error:
        problems = [Problem(MANIFEST, str(error))]
    except tomllib.TOMLDecodeError as error:
        problems = [Problem(MANIFEST, f"är inte giltig TOML ({error})")]
    except ValidationError as error:
        problems = [_problem(MANIFEST, detail) for detail in error.errors()]
    raise BookError(problems)


def _header_problems(file: str, header: list[str], model: type[Row]) -> list[Problem]:
    columns = model.columns()
    missing = [name for name in columns if model.model_fields[name].is_required() and name not in header]
    return [
        *(Problem(file, "saknas i rubrikraden", column=name) for name in missing),
        *(Problem(file, "står två gånger i rubrikraden", column=name) for name in columns if header.count(name) > 1),
        *(
            Problem(file, "är okänd och läses inte", column=name, warning=True)
            for name in header
            if name and name not in columns
        ),
    ]


def _read_table(path: Path, model: type[Row], problems: list[Problem]) -> list[Row]:
    columns = model.columns()
    try:
        sheet = read_sheet(path.read_bytes(), columns)
    except (OSError, UnreadableFileError) as error:
        problems.append(Problem(path.name, "går inte att öppna" if isinstance(error, OSError) else str(error)))
        return []
    faults = _header_problems(path.name, sheet.header, model) if sheet.header else []
    problems += faults
    if not all(fault.warning for fault in faults):
        return []
    rows = []
    for number, cells in sheet.rows:
        if any(cells[len(sheet.header) :]):
            problems.append(Problem(path.name, "har fler celler än rubrikraden; citera text med skiljetecken", number))
            continue
        values = {name: cell for name, cell in zip(sheet.header, cells, strict=False) if cell and name in columns}
        try:
            rows.append(model.model_validate({**values, "row_number": number}))
        except ValidationError as error:
            # A cell that fits no member of a union gives one error for each.
            by_column = {detail["loc"][:1]: detail for detail in reversed(error.errors())}
            problems += [_problem(path.name, detail, number) for detail in reversed(by_column.values())]
    return rows


def read_book(folder: Path) -> tuple[Book, list[Problem]]:
    """The book and any warnings. Raises `BookError` when a file or a cell cannot be read."""
    manifest = read_manifest(folder)
    problems: list[Problem] = []
    tables: dict[type[Row], list[Row]] = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() != ".csv" or path.name.startswith("."):
            continue
        model = TABLES.get(path.stem.lower())
        if model is None:
            problems.append(Problem(path.name, "är ingen känd tabell och läses inte", warning=True))
        elif model in tables:
            problems.append(Problem(path.name, "tabellen finns i två filer; ta bort den ena"))
        else:
            tables[model] = _read_table(path, model, problems)
    if not all(problem.warning for problem in problems):
        raise BookError(problems)
    return Book(folder.resolve().name, manifest, lambda model: tables.get(model, ())), problems
