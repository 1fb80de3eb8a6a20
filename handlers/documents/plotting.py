"""A time–distance graph: its grid, its lines, and labels that keep clear of each other."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import dist
from typing import Final, TypeAlias

from handlers.replies.document import Drawing, Label, Path, clipped, spread

WIDTH: Final = 745.0
FULL_HEIGHT: Final = 400.0
_LEFT, _RIGHT, _TOP, _BOTTOM = 120.0, 24.0, 26.0, 14.0
_MOST_PLACES: Final = 38
_TICKS: Final = (1, 2, 5, 10, 15, 30, 60, 120, 240, 720, 1440)
# The side of the squares that say where there is room.
_CELL: Final = 2.5
_MOST_TRIES: Final = 24

Point: TypeAlias = tuple[float, float]
_Cell: TypeAlias = tuple[int, int]


def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share


def _cells(label: Label) -> list[_Cell]:
    left, right, top, bottom = (
        int(edge // _CELL)
        for edge in (label.x, label.x + label.width, label.y - label.size / 2, label.y + label.size / 2)
    )
    return [(x, y) for x in range(left, right + 1) for y in range(top, bottom + 1)]


class Plot:
    def __init__(self, km: Mapping[str, float], first: float, last: float, height: float = FULL_HEIGHT) -> None:
        self._km, self._length, self._height = km, max(km.values()) or 1.0, height
        self._tick = next((tick for tick in _TICKS if (last - first) / tick <= 12), _TICKS[-1])
        self.first = first // self._tick * self._tick
        self.last = max(-(-last // self._tick) * self._tick, self.first + self._tick)
        self.legend = ""
        self._paths: list[Path] = []
        self._labels: list[Label] = []
        self._inked: Counter[_Cell] = Counter()
        self._lettered: set[_Cell] = set()

    def point(self, minute: float, place: str) -> Point:
        return (
            _LEFT + (WIDTH - _LEFT - _RIGHT) * (minute - self.first) / (self.last - self.first),
            _TOP + (self._height - _TOP - _BOTTOM) * self._km[place] / self._length,
        )

    def _write(self, label: Label) -> None:
        self._labels.append(label)
        self._lettered.update(_cells(label))

    def grid(self, places: Sequence[str], time_label: Callable[[float], str]) -> None:
        for minute in range(int(self.first), int(self.last) + 1, self._tick):
            x = self.point(minute, places[0])[0]
            self._paths.append(Path(points=[(x, _TOP), (x, self._height - _BOTTOM)], colour="#d0d0d0", width=0.5))
            self._write(Label(x=x - 12, y=6, text=time_label(minute), size=8))
        places = places[:: -(-len(places) // _MOST_PLACES)]
        wanted = [self.point(self.first, place)[1] for place in places]
        for place, y in zip(places, spread(wanted, 9.5, _TOP, self._height - 8), strict=True):
            ends = [self.point(self.first, place), self.point(self.last, place)]
            self._paths.append(Path(points=[(_LEFT - 10, y), *ends], colour="#909090", width=0.5))
            self._write(Label(x=0, y=y, text=clipped(place, 22), size=8))

    def double_track(self, start: str, end: str) -> None:
        (x, top), (_, bottom) = self.point(self.first, start), self.point(self.first, end)
        self._paths += (Path(points=[(x - gap, top), (x - gap, bottom)], width=0.7) for gap in (0, 2.5))
        self.legend = "dubbel kant: dubbelspår"

    def visible(self, left: float, start: str, arrived: float, end: str) -> list[Point]:
        """The part of a move that lies within the graph's hours."""
        a, b = self.point(left, start), self.point(arrived, end)
        if max(left, arrived) < self.first or min(left, arrived) > self.last:
            return []
        if left == arrived:
            return [a, b]
        times = (min(max(time, self.first), self.last) for time in (left, arrived))
        ends = [_between(a, b, (time - left) / (arrived - left)) for time in times]
        return ends if ends[0] != ends[1] else []

    def shade(self, path: Path) -> None:
        self._paths.append(path)

    def line(self, path: Path) -> None:
        self._paths.append(path)
        for a, b in pairwise(path.points):
            steps = int(dist(a, b) / _CELL) + 1
            points = (_between(a, b, step / steps) for step in range(steps + 1))
            self._inked.update({(int(x // _CELL), int(y // _CELL)) for x, y in points})

    def _spots(self, label: Label, lines: Sequence[Sequence[Point]]) -> Iterator[Label]:
        """Beside the lines, those that rise or fall most first."""
        for a, b in sorted(lines, key=lambda line: -abs(line[0][1] - line[1][1]))[:_MOST_TRIES]:
            rise = abs(b[1] - a[1])
            # A shallow line is cleared by going up or down, and a steep one by going sideways.
            is_steep = rise > abs(b[0] - a[0]) / 2
            gap = 2 + label.size / 2 * abs(b[0] - a[0]) / rise if is_steep else 0
            lift = 0 if is_steep else label.size / 2 + 2.6
            above = -1 if (b[1] - a[1]) * (b[0] - a[0]) >= 0 else 1
            for share in (0.5, 0.35, 0.65, 0.2, 0.8):
                x, y = _between(a, b, share)
                for dx, dy in ((gap, above * lift), (-gap - label.width, -above * lift)):
                    if _LEFT - 8 <= x + dx <= WIDTH - label.width and 15 <= y + dy <= self._height - label.size / 2:
                        yield label.model_copy(update={"x": x + dx, "y": y + dy})

    def name(self, label: Label, lines: Sequence[Sequence[Point]]) -> bool:
        """Puts the label beside one of the lines, where it hides least. False when other labels leave no room."""
        best: tuple[int, Label] | None = None
        for spot in self._spots(label, lines):
            cells = _cells(spot)
            if self._lettered.isdisjoint(cells):
                ink = sum(self._inked.get(cell, 0) for cell in cells)
                best = (ink, spot) if best is None or ink < best[0] else best
                if ink <= 1:
                    break
        if best:
            self._write(best[1])
        return best is not None

    def drawing(self, heading: str = "") -> Drawing:
        return Drawing(heading=heading, width=WIDTH, height=self._height, paths=self._paths, labels=self._labels)
