"""Faults found in a book's files, worded for its author."""

from dataclasses import dataclass, replace
from typing import Final

from knowledge.books.models.row import Row

# A file may be wrong on every row, and nobody reads further than this.
MOST_FAULTS: Final = 1000


def _letters(index: int) -> str:
    rest, last = divmod(index, 26)
    return f"{_letters(rest - 1) if rest else ''}{chr(65 + last)}"


@dataclass(frozen=True)
class Problem:
    file: str
    message: str
    row: int | None = None
    column: str | None = None
    warning: bool = False
    # As a spreadsheet names it: "C5".
    cell: str | None = None

    @classmethod
    def at(cls, row: Row, message: str, column: str | None = None) -> "Problem":
        return cls(f"{row.table}.csv", message, row.row_number or None, column or row.value)

    def in_column(self, index: int) -> "Problem":
        return replace(self, cell=f"{_letters(index)}{self.row}") if self.row else self

    def __str__(self) -> str:
        where = [self.file, self.row and f"rad {self.row}", self.column and f"kolumn {self.column}"]
        place = ", ".join(str(part) for part in where if part) + (f" (cell {self.cell})" if self.cell else "")
        return f"{'Varning: ' if self.warning else ''}{place}: {self.message}"


class BookError(Exception):
    def __init__(self, problems: list[Problem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems
