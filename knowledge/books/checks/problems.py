"""Faults found in a book's files, worded for its author."""

from knowledge.books.models.row import Row
from knowledge.core.records import record


@record
class Problem:
    file: str
    message: str
    row: int | None = None
    column: str | None = None
    warning: bool = False

    @classmethod
    def at(cls, row: Row, message: str, column: str | None = None) -> "Problem":
        return cls(f"{row.table}.csv", message, row.row_number or None, column or row.value)

    def __str__(self) -> str:
        where = [self.file, self.row and f"rad {self.row}", self.column and f"kolumn {self.column}"]
        return f"{'Varning: ' if self.warning else ''}{', '.join(str(part) for part in where if part)}: {self.message}"


class BookError(Exception):
    def __init__(self, problems: list[Problem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems
