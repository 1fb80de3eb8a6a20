"""Required bromstal by gradient and speed, and the speed that a bromstal allows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Requirement:
    """One cell. `ratio` is None where it is unreadable."""

    gradient_permille: Decimal | None
    speed_kmh: int
    ratio: int | None


@dataclass(frozen=True)
class Scale:
    """What one section asks for at each speed of the table, and its floor on an ascent."""

    cells: tuple[Requirement, ...]
    floor: Requirement | None = None

    def at(self, speed_kmh: Decimal | int) -> Requirement | None:
        """The cell that binds. A speed with no column takes the next higher; past the last there is none."""
        cell = next((cell for cell in self.cells if cell.speed_kmh >= speed_kmh), None)
        if cell is None or cell.ratio is None or self.floor is None:
            return cell
        return self.floor if self.floor.ratio is None or self.floor.ratio > cell.ratio else cell

    def top_speed(self, ratio: int) -> int | None:
        """The highest speed whose requirement is known and met."""
        for cell in reversed(self.cells):
            needed = self.at(cell.speed_kmh)
            if needed and needed.ratio is not None and needed.ratio <= ratio:
                return cell.speed_kmh
        return None


def scale(cells: Iterable[Requirement]) -> Scale:
    return Scale(tuple(sorted(cells, key=lambda cell: cell.speed_kmh)))


class Chart:
    def __init__(self, rows: Mapping[Decimal, Scale], ascent_floor_kmh: int | None) -> None:
        self.rows = dict(sorted(rows.items()))
        self._floor_kmh = ascent_floor_kmh

    def _row(self, gradient_permille: Decimal) -> Scale | None:
        """A gradient with no row takes the next steeper."""
        return next((row for gradient, row in self.rows.items() if gradient >= gradient_permille), None)

    def scale(self, descent_permille: Decimal, ascent_permille: Decimal = Decimal(0)) -> Scale | None:
        """None when the section is steeper than the chart."""
        down, up = self._row(descent_permille), self._row(ascent_permille)
        if down is None or self._floor_kmh is None:
            return down
        return Scale(down.cells, up.at(self._floor_kmh)) if up else None
