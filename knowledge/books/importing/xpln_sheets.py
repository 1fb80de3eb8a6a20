"""An XPLN file's cells, and the tables and warnings that its sheets are read into."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Final
from unicodedata import normalize

from knowledge.books.checks.problems import Problem
from knowledge.books.files.textfiles import Records
from knowledge.books.models.cells import clock_time
from knowledge.books.search import heading_key

_ROWS_NAMED: Final = 8
_FORMULA_ERROR: Final = re.compile(r"#[A-ZÅÄÖ/0_]+[!?]?|(?:Err|Fel|Fehler):[0-9]{3}|=.*")


def number(cell: str) -> Decimal | None:
    try:
        value = Decimal(cell.replace(",", ".").replace("−", "-"))
    except InvalidOperation:
        return None
    return value if value.is_finite() and abs(value) < 100_000 else None


def position(cell: str) -> Decimal | None:
    km = number(re.sub(r"(?<=[0-9]) ?\+ ?(?=[0-9]{3}$)", ".", cell))
    return round(km, 3) if km is not None and abs(km) < 9_999 else None


def speed(cell: str) -> int | None:
    kmh = number(re.sub(r"(?i) ?km/h$", "", cell))
    return int(kmh) if kmh and 1 <= kmh <= 400 else None


def label(cell: str) -> str:
    """A name that a spreadsheet may have made a number of: 31.0 is 31."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", cell)


def word(cell: str) -> str:
    """A signature or a row type, however it was typed."""
    return normalize("NFKC", label(cell)).casefold().rstrip(".")


def exact_time(cell: str) -> str:
    """Here a bare number below two is a fraction of a day, unless it is written like 1.05."""
    days = number(cell)
    if days is not None and -1 < days < 2 and not re.fullmatch(r"0?1[.,][0-5][0-9]|0[0-9][.,]?[0-9]{2}", cell):
        minutes, seconds = divmod(round(days * 86_400) % 86_400, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    # A date alone is a time cell at midnight.
    return "00:00" if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", cell) else cell


def time(cell: str) -> str | None:
    try:
        return str(clock_time(exact_time(cell)))
    except ValueError:
        return None


@dataclass
class Xpln:
    """An XPLN file's sheets, and what has been taken from them so far."""

    sheets: Mapping[str, Records]
    # Each table's rows, by their numbers in the sheet.
    tables: dict[str, Records] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    # Places' names by signature, in lower case.
    names: dict[str, str] = field(default_factory=dict)
    tracks: dict[str, dict[str, bool]] = field(default_factory=dict)

    def rows(self, sheet: str, width: int) -> Iterator[tuple[int, list[str]]]:
        records = next((rows for name, rows in self.sheets.items() if heading_key(name) == heading_key(sheet)), [])
        # The columns go by position, counted from the first that has anything in it.
        first = next((index for index in range(width) if any(any(cells[index : index + 1]) for _, cells in records)), 0)
        broken = []
        for row, cells in records:
            texts = [normalize("NFC", " ".join(cell.split())) for cell in cells[first : first + width]]
            sound = ["" if _FORMULA_ERROR.fullmatch(text) else text for text in texts]
            broken += [row] if sound != texts else []
            if any(sound):
                yield row, sound + [""] * (width - len(sound))
        self.warn_of_all(sheet, broken, "en cell med formelfel läses som tom")

    def place(self, signature: str) -> str | None:
        return self.names.get(word(signature))

    def warn(self, sheet: str, row: int | None, message: str) -> None:
        self.warnings.append(Problem(f"blad {sheet}", message, row, warning=True))

    def warn_of_all(self, sheet: str, rows: Sequence[int], message: str) -> None:
        """One warning for rows that share a cause."""
        if len(rows) == 1:
            self.warn(sheet, rows[0], message)
        elif rows:
            named = ", ".join(map(str, rows[:_ROWS_NAMED])) + (" …" if len(rows) > _ROWS_NAMED else "")
            self.warn(sheet, None, f"{message} ({len(rows)} rader: {named})")

    def add(self, table: str, row: int, *cells: object) -> None:
        self.tables.setdefault(table, []).append((row, ["" if cell is None else str(cell) for cell in cells]))
