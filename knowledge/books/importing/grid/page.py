"""A sheet as cells by row and column, which keeps count of those that have not been read."""

import re
from dataclasses import dataclass, field
from typing import TypeAlias

from knowledge.books.checks.problems import Problem
from knowledge.books.files.textfiles import Records, clean

# A row's filled cells by column, from 0.
Cells: TypeAlias = dict[int, str]


@dataclass
class Page:
    label: str
    name: str
    rows: dict[int, Cells]
    # Stations across and trains down, here turned the usual way.
    is_turned: bool = False
    # Made from a poster, whose reader sees no row numbers and cannot change a cell.
    is_poster: bool = False
    unread: dict[int, Cells] = field(init=False)

    def __post_init__(self) -> None:
        self.unread = {number: dict(cells) for number, cells in self.rows.items()}

    @classmethod
    def of(cls, label: str, name: str, records: Records, *, is_poster: bool = False) -> "Page":
        # In a legend, a wide gap parts two entries.
        tidy = {
            cell: clean(re.sub(r" {2,}", "\n", cell) if len(cell.strip()) > 30 else cell)
            for cell in {cell for _, cells in records for cell in cells}
        }
        rows = {number: {i: tidy[cell] for i, cell in enumerate(cells) if tidy[cell]} for number, cells in records}
        return cls(label, name, {number: cells for number, cells in rows.items() if cells}, is_poster=is_poster)

    def turned(self) -> "Page":
        rows: dict[int, Cells] = {}
        for number, cells in self.rows.items():
            for column, text in cells.items():
                rows.setdefault(column, {})[number] = text
        return Page(self.label, self.name, dict(sorted(rows.items())), is_turned=True, is_poster=self.is_poster)

    def take(self, row: int, column: int | None) -> str:
        if column is None:
            return ""
        self.unread[row].pop(column, None)
        return self.rows[row].get(column, "")

    def problem(self, row: int, column: int, message: str, *, warning: bool = False) -> Problem:
        if self.is_poster:
            cells = self.rows.get(row, {})
            name = next((text for at, text in cells.items() if at != column and re.search(r"[^\W\d]{3}", text)), "")
            return Problem(f"{self.label}, vid ”{name[:40]}”" if name else self.label, message, warning=warning)
        number, index = (column, row) if self.is_turned else (row, column)
        return Problem(self.label, message, number, warning=warning).in_column(index)


@dataclass(frozen=True, slots=True)
class Spot:
    page: Page
    row: int
    column: int

    def problem(self, message: str, *, warning: bool = False) -> Problem:
        return self.page.problem(self.row, self.column, message, warning=warning)
