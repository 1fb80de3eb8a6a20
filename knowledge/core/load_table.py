"""The table that ties bromstal, brakes and load together, and the book's three ways to read it.

Brakes and load are tonnes or axles, as the book counts. The printed cells are rounded, so arithmetic is
used only beyond the table, and then rounded to the safe side.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal


class UnreadableCellError(Exception):
    def __init__(self, cell: "Cell") -> None:
        self.cell = cell


@dataclass(frozen=True)
class Cell:
    ratio: int
    brakes: int
    load: int | None


@dataclass(frozen=True)
class Lookup:
    value: int
    # None when the value is calculated.
    cell: Cell | None


def _load(cell: Cell) -> int:
    if cell.load is None:
        raise UnreadableCellError(cell)
    return cell.load


def _first_carrying(cells: Iterable[Cell], load: Decimal) -> Cell | None:
    """The first of ever larger cells to carry the load. An unreadable one just before it might have."""
    before = None
    for cell in cells:
        if cell.load is not None and cell.load >= load:
            if before and before.load is None and cell.load != load:
                raise UnreadableCellError(before)
            return cell
        before = cell
    if before:
        _load(before)
    return None


class LoadTable:
    def __init__(self, cells: Iterable[Cell], *, capped: bool) -> None:
        """In a `capped` table a row ends because no longer train is allowed, not for lack of paper."""
        self._capped = capped
        self._rows: dict[int, list[Cell]] = {}
        self._columns: dict[int, list[Cell]] = {}
        for cell in sorted(cells, key=lambda cell: (cell.ratio, cell.brakes)):
            self._rows.setdefault(cell.ratio, []).append(cell)
            self._columns.setdefault(cell.brakes, []).append(cell)
        self.ratios = sorted(self._rows)
        self.brakes = sorted(self._columns)

    def row(self, ratio: int) -> list[Cell]:
        """A bromstal with no row of its own takes the next higher."""
        index = bisect_left(self.ratios, ratio)
        return self._rows[self.ratios[index]] if index < len(self.ratios) else []

    def cap(self, ratio: int) -> Cell | None:
        """The last cell of a capped row. A bromstal beyond the table allows no more than the last row."""
        if not self._capped or not self.ratios:
            return None
        return max(self.row(min(ratio, self.ratios[-1])), key=lambda cell: cell.load or 0)

    def _within_caps(self, found: Lookup, load: Decimal) -> Lookup:
        """A train is never credited with a bromstal whose row ends short of it."""
        cap = self.cap(found.value)
        if cap is None or load <= (cap.load or 0):
            return found
        caps = filter(None, map(self.cap, reversed(self.ratios)))
        reaching = next((cap for cap in caps if cap.ratio < found.value and load <= (cap.load or 0)), None)
        return Lookup(reaching.ratio if reaching else 0, reaching)

    def _column(self, brakes: Decimal) -> list[Cell]:
        """The next lower column. The last one reaches no further than the step before it."""
        step = self.brakes[-1] - self.brakes[-2] if len(self.brakes) > 1 else 1
        if not self.brakes or not self.brakes[0] <= brakes < self.brakes[-1] + step:
            return []
        return self._columns[self.brakes[bisect_right(self.brakes, brakes) - 1]]

    def brakes_needed(self, load: Decimal, ratio: int) -> Lookup:
        """Procedure IV: along the row to the load or the next higher, then up to the head."""
        row = self.row(ratio)
        if cell := _first_carrying(row, load):
            return Lookup(cell.brakes, cell)
        # A train too heavy for the row never needs less than the heaviest train in it.
        return Lookup(max(math.ceil(load * ratio / 100), row[-1].brakes if row else 0), None)

    def load_allowed(self, brakes: Decimal, ratio: int) -> Lookup:
        """Procedure V: down from the brakes or the next lower, to the row."""
        row, column = self.row(ratio), self._column(brakes)
        if row and (cell := next((cell for cell in column if cell.ratio == row[0].ratio), None)):
            return Lookup(_load(cell), cell)
        if row and self._capped and brakes > row[-1].brakes:
            return Lookup(_load(row[-1]), row[-1])
        calculated, cap = math.floor(100 * brakes / ratio), self.cap(ratio)
        return Lookup(min(calculated, _load(cap)) if cap else calculated, None)

    def ratio_held(self, load: Decimal, brakes: Decimal) -> Lookup:
        """Procedure VI: down from the brakes or the next lower, to the last cell that carries the load."""
        return self._within_caps(self._ratio_held(load, brakes), load)

    def _ratio_held(self, load: Decimal, brakes: Decimal) -> Lookup:
        column = self._column(brakes)
        calculated = math.floor(100 * brakes / load)
        if not column:
            return Lookup(calculated, None)
        cell = _first_carrying(reversed(column), load)
        if cell is None:
            return Lookup(min(calculated, column[0].ratio), None)
        if cell is column[-1] and load < _load(cell) and calculated > self.ratios[-1]:
            return Lookup(calculated, None)
        return Lookup(cell.ratio, cell)
