"""Where a time–distance graph puts its hours, places and trains' names. Paper and screen both draw from it."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import dist
from typing import Final, TypeAlias

from handlers.replies.document import CHARACTER_WIDTH, clipped, spread

Point: TypeAlias = tuple[float, float]

# The side of the squares that say where there is room.
_CELL: Final = 2.5
_MOST_TRIES: Final = 24


@dataclass(frozen=True)
class Frame:
    """The measures of one medium, in its own unit."""

    width: float
    left: float
    right: float
    top: float
    # The least distance between two places' names, and the most letters in one.
    row: float
    letters: int
    # The least distance from one train's name to the next.
    space: float
    # The minutes that may lie between two lines of the grid, and the most such steps.
    ticks: tuple[int, ...]
    most_ticks: int


def between(a: Point, b: Point, share: float) -> Point:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share


def _cells(start: float, length: float) -> range:
    return range(int(start // _CELL), int((start + length) // _CELL) + 1)


class GraphLayout:
    def __init__(self, frame: Frame, height: float, first: float, last: float, clock: Callable[[float], str]) -> None:
        """Widen the minutes from `first` to `last` to whole steps of the grid, which `clock` names."""
        self.frame, self.height = frame, height
        tick = next((tick for tick in frame.ticks if last - first <= tick * frame.most_ticks), frame.ticks[-1])
        self.first = int(first // tick) * tick
        self.last = max(int(-(-last // tick)) * tick, self.first + tick)
        self.hours = [(self.x(minute), clock(minute)) for minute in range(self.first, self.last + 1, tick)]
        # For each row of squares, the columns that lines cross, in order and once for each line.
        self._inked: dict[int, list[int]] = defaultdict(list)
        # For each row of squares, a bit for each one that a name covers.
        self._lettered: Counter[int] = Counter()

    def x(self, minute: float) -> float:
        frame = self.frame
        return frame.left + (frame.width - frame.left - frame.right) * (minute - self.first) / (self.last - self.first)

    @staticmethod
    def to_scale(km: Mapping[str, float], top: float, bottom: float) -> dict[str, float]:
        """Return each place's y by its distance."""
        start, end = min(km.values()), max(km.values())
        return {place: top + (bottom - top) * (at - start) / (end - start or 1) for place, at in km.items()}

    def named_places(self, y: Mapping[str, float], top: float, bottom: float) -> dict[str, tuple[float, str]]:
        """Return the y and text of the places' names: all of them moved apart if they fit, or else those with room."""
        row, (first, *others) = self.frame.row, y
        if len(others) <= (bottom - top) / row + 1e-6:
            named = dict(zip(y, spread(list(y.values()), row, top, bottom), strict=True))
        else:
            *inner, last = others
            named, latest = {first: y[first]}, y[first]
            for place in inner:
                if latest + row <= y[place] <= y[last] - row:
                    named[place] = latest = y[place]
            named[last] = y[last]
        return {place: (at, clipped(place, self.frame.letters)) for place, at in named.items()}

    def keep_clear(self, line: Sequence[Point]) -> None:
        """Make the trains' names avoid a line, where they can."""
        for a, b in pairwise(line):
            steps = int(dist(a, b) / _CELL) + 1
            points = (between(a, b, step / steps) for step in range(steps + 1))
            for column, row in {(int(x // _CELL), int(y // _CELL)) for x, y in points}:
                insort(self._inked[row], column)

    def _spots(self, width: float, size: float, lines: Sequence[Sequence[Point]]) -> Iterator[Point]:
        """Yield the spots beside the lines, those that rise or fall most first."""
        frame = self.frame
        for a, b in sorted(lines, key=lambda line: -abs(line[0][1] - line[1][1]))[:_MOST_TRIES]:
            rise = abs(b[1] - a[1])
            # A shallow line is cleared by going up or down, and a steep one by going sideways.
            is_steep = rise > abs(b[0] - a[0]) / 2
            gap = 2 + size / 2 * abs(b[0] - a[0]) / rise if is_steep else 0
            lift = 0 if is_steep else size / 2 + 2.6
            above = -1 if (b[1] - a[1]) * (b[0] - a[0]) >= 0 else 1
            for share in (0.5, 0.35, 0.65, 0.2, 0.8):
                on_x, on_y = between(a, b, share)
                for x, y in ((on_x + gap, on_y + above * lift), (on_x - gap - width, on_y - above * lift)):
                    if frame.left - 8 <= x <= frame.width - width and frame.top - 11 <= y <= self.height - size / 2:
                        yield x, y

    def place_name(self, name: str, size: float, lines: Sequence[Sequence[Point]]) -> Point | None:
        """Take the spot beside a train's lines where its name hides least. None when other names leave no room."""
        width, free = len(name) * size * CHARACTER_WIDTH, []
        for x, y in self._spots(width, size, lines):
            columns, rows = _cells(x, width + self.frame.space), _cells(y - size / 2, size)
            bits = (1 << columns.stop) - (1 << columns.start)
            if not any(self._lettered[row] & bits for row in rows):
                crossed = filter(None, map(self._inked.get, rows))
                ink = sum(bisect_left(each, columns.stop) - bisect_left(each, columns.start) for each in crossed)
                free.append((ink, (x, y), rows, bits))
                if ink <= 1:
                    break
        if not free:
            return None
        _, spot, rows, bits = min(free, key=lambda each: each[0])
        for row in rows:
            self._lettered[row] |= bits
        return spot
