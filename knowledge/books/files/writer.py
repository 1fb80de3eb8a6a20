"""A book as files."""

import csv
import io

import tomli_w

from knowledge.books.book import Book
from knowledge.books.files.columns import defused, to_cell
from knowledge.books.files.reader import MANIFEST
from knowledge.books.models import TABLES


def to_files(book: Book) -> dict[str, str]:
    """`default` is left out: only a bundled book may be the one that new users start in."""
    settings = book.manifest.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"default"})
    files = {MANIFEST: tomli_w.dumps(settings)}
    for table, model in TABLES.items():
        if rows := book.rows(model):
            stream, columns = io.StringIO(), model.columns()
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerow(columns)
            for row in rows:
                cells = (to_cell(row, column, swedish=False) for column in columns)
                # A fourth decimal keeps 1.250 from looking like thousands.
                writer.writerow(
                    f"{cell}0" if isinstance(cell, float) and len(str(cell).partition(".")[2]) == 3 else defused(cell)
                    for cell in cells
                )
            files[f"{table}.csv"] = stream.getvalue()
    return files
