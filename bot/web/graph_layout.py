"""Where the day's graph puts its lines and labels."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Final

from handlers.replies.document import clipped, spread
from handlers.views.day_graph import DayGraph, Run

_WIDTH: Final = 1800
_LEFT: Final = 170
_RIGHT: Final = 30
_TOP: Final = 40
_HEIGHT: Final = 620
_ROW: Final = 18
_BAND_GAP: Final = 34
_LETTER: Final = 9

Point = tuple[int, int]


@dataclass(frozen=True)
class Trace:
    run: Run
    points: list[Point]
    # None where there is no room for the train's name.
    label: Point | None

    @property
    def path(self) -> str:
        return "M" + "L".join(f"{x} {y}" for x, y in self.points)


@dataclass(frozen=True)
class Layout:
    width: int
    left: int
    height: int
    hours: list[tuple[int, str]]
    places: list[tuple[int, str]]
    traces: list[Trace]
    now: int | None
    is_whole: bool
    left_out: int


class _Labels:
    """Finds room for each name along its line."""

    def __init__(self) -> None:
        # Squares of eight units: for each row, a bit for each square that is taken.
        self._taken: defaultdict[int, int] = defaultdict(int)

    def place(self, name: str, points: list[Point]) -> Point | None:
        slopes = ((a, b) for a, b in pairwise(points) if a[1] != b[1])
        for (x0, y0), (x1, y1) in chain(slopes, [(points[-1], points[-1])]):
            for share in (0.5, 0.2, 0.8):
                width = _LETTER * len(name)
                x, y = min(round(x0 + (x1 - x0) * share) + 6, _WIDTH - width), round(y0 + (y1 - y0) * share)
                cells = (2 ** (width // 8 + 2) - 1) << max(x // 8, 0)
                rows = range(y // 8 - 1, y // 8 + 2)
                if not any(self._taken[row] & cells for row in rows):
                    for row in rows:
                        self._taken[row] |= cells
                    return x, y
        return None


def _thinned(y: dict[str, int]) -> list[str]:
    """The ends, and the places between whose names have room."""
    first, *between, last = y
    named = [first]
    for place in between:
        if y[named[-1]] + _ROW <= y[place] <= y[last] - _ROW:
            named.append(place)
    return [*named, last]


def laid_out(graph: DayGraph) -> Layout:
    def x(minute: float) -> int:
        return round(_LEFT + (_WIDTH - _LEFT - _RIGHT) * (minute - graph.first) / (graph.last - graph.first))

    rows = sum(len(band.places) - 1 for band in graph.bands)
    row = min(max(_HEIGHT - _BAND_GAP * len(graph.bands), _HEIGHT / 2) / rows, 300)
    top, labels, places, traces = float(_TOP), _Labels(), [], []
    for band in graph.bands:
        height, (start, *_, end) = max(row * (len(band.places) - 1), _ROW), band.places.values()
        wanted = [top + height * (km - start) / (end - start or 1) for km in band.places.values()]
        has_room = row >= _ROW
        heights = spread(wanted, _ROW, top, top + height) if has_room else wanted
        y = dict(zip(band.places, map(round, heights), strict=True))
        places += [(y[place], clipped(place, 18)) for place in (y if has_room else _thinned(y))]
        # The actual runs choose their labels' places first.
        for run in sorted(band.runs, key=lambda run: run.planned):
            points = [(x(minute), y[place]) for minute, place in run.points]
            traces.append(Trace(run, points, labels.place(run.train, points)))
        top += height + _BAND_GAP
    hours = [(x(minute), text) for minute, text in graph.ticks.items()]
    now = None if graph.now is None else x(graph.now)
    height = round(top - _BAND_GAP + 16)
    return Layout(_WIDTH, _LEFT, height, hours, places, traces[::-1], now, graph.is_whole, graph.left_out)
