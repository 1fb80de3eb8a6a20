"""A book as files."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Final

import tomli_w

from knowledge.books.book import Book
from knowledge.books.files.columns import defused, to_cell
from knowledge.books.files.reader import MANIFEST
from knowledge.books.models import TABLES
from knowledge.books.models.long_tables import columns_of
from knowledge.books.models.row import Row

_LONG: Final = 50_000


def _cell(row: Row, column: str) -> str:
    cell = to_cell(row, column, swedish=False)
    # A fourth decimal keeps 1.250 from looking like thousands.
    return f"{cell}0" if isinstance(cell, float) and len(str(cell).partition(".")[2]) == 3 else str(defused(cell))


def _table(model: type[Row], rows: Sequence[Row]) -> str:
    """Return a table as CSV. A long one leaves out its unused columns, so that it can be imported again."""
    columns = {}
    for column, values in columns_of(model, rows, every=len(rows) < _LONG).items():
        cells = {value: _cell(row, column) for value, row in dict(zip(values, rows, strict=True)).items()}
        columns[column] = map(cells.__getitem__, values)
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return stream.getvalue()


def with_table(files: Mapping[str, str], model: type[Row], rows: Sequence[Row]) -> dict[str, str]:
    """Return a book's files with other rows in one table."""
    name = f"{model.table}.csv"
    return {each: text for each, text in files.items() if each != name} | ({name: _table(model, rows)} if rows else {})


def to_files(book: Book) -> dict[str, str]:
    """Return the book's files. `default` is left out: only a bundled book may be the one that new users start in."""
    settings = book.manifest.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"default"})
    tables = {f"{table}.csv": _table(model, rows) for table, model in TABLES.items() if (rows := book.rows(model))}
    return {MANIFEST: tomli_w.dumps(settings), **tables}
