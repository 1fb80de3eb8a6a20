"""One route's time–distance graph, drawn on paper."""

from collections.abc import Callable, Mapping, Sequence
from typing import Final

from handlers.documents.graph_layout import Frame, GraphLayout, Point, between
from handlers.replies.document import Drawing, Label, Path

FULL_HEIGHT: Final = 400.0
_TICKS: Final = (1, 2, 5, 10, 15, 30, 60, 120, 240, 720, 1440)
_PAPER: Final = Frame(745, left=120, right=24, top=26, row=9.5, letters=22, space=0, ticks=_TICKS, most_ticks=12)


class Plot(GraphLayout):
    def __init__(
        self, km: Mapping[str, float], first: float, last: float, clock: Callable[[float], str], height: float
    ) -> None:
        super().__init__(_PAPER, height, first, last, clock)
        self._bottom = height - 14
        self._y = self.to_scale(km, _PAPER.top, self._bottom)
        self.paths: list[Path] = []
        self._labels: list[Label] = []

    def point(self, minute: float, place: str) -> Point:
        return self.x(minute), self._y[place]

    def grid(self, places: Sequence[str]) -> None:
        for x, text in self.hours:
            self.paths.append(Path(points=[(x, _PAPER.top), (x, self._bottom)], colour="#d0d0d0", width=0.5))
            self._labels.append(Label(x=x - 12, y=6, text=text, size=8))
        wanted = {place: self._y[place] for place in places}
        for place, (y, text) in self.named_places(wanted, _PAPER.top, self.height - 8).items():
            ends = [self.point(self.first, place), self.point(self.last, place)]
            self.paths.append(Path(points=[(_PAPER.left - 10, y), *ends], colour="#909090", width=0.5))
            self._labels.append(Label(x=0, y=y, text=text, size=8))

    def double_track(self, start: str, end: str) -> None:
        (x, top), (_, bottom) = self.point(self.first, start), self.point(self.first, end)
        self.paths += (Path(points=[(x - gap, top), (x - gap, bottom)], width=0.7) for gap in (0, 2.5))

    def visible(self, left: float, start: str, arrived: float, end: str) -> list[Point]:
        """Return the part of a move that lies within the graph's hours."""
        a, b = self.point(left, start), self.point(arrived, end)
        if max(left, arrived) < self.first or min(left, arrived) > self.last:
            return []
        if left == arrived:
            return [a, b]
        times = (min(max(time, self.first), self.last) for time in (left, arrived))
        ends = [between(a, b, (time - left) / (arrived - left)) for time in times]
        return ends if ends[0] != ends[1] else []

    def line(self, path: Path) -> None:
        self.paths.append(path)
        self.keep_clear(path.points)

    def name(self, train: str, lines: Sequence[Sequence[Point]], size: float, colour: str, *, bold: bool) -> bool:
        """Write a train's name beside one of its lines. False when there is no room."""
        if spot := self.place_name(train, size, lines):
            self._labels.append(Label(x=spot[0], y=spot[1], text=train, size=size, colour=colour, bold=bold))
        return spot is not None

    def drawing(self, heading: str = "") -> Drawing:
        return Drawing(heading=heading, width=_PAPER.width, height=self.height, paths=self.paths, labels=self._labels)
