"""The day's graph on a screen: its bands one below the other, as the template draws them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from handlers.documents.graph_layout import Frame, GraphLayout, Point, between
from handlers.views.day_graph import DayGraph, Trace

_TICKS: Final = (10, 30, 60, 120, 240)
_SCREEN: Final = Frame(1800, left=190, right=34, top=44, row=21, letters=16, space=10, ticks=_TICKS, most_ticks=20)
_HEIGHT: Final = 560
_BAND_GAP: Final = 34
# As in the style sheet.
_TEXT_SIZE: Final = 18
# Names avoid the lines of no more runs than this: among more there is no room, and it would be slow.
_MOST_AVOIDED: Final = 80


@dataclass(frozen=True)
class ScreenGraph:
    graph: DayGraph
    layout: GraphLayout
    places: list[tuple[float, str]]
    # Each with its points, and the spot for its name if there is room.
    runs: list[tuple[Trace, list[Point], Point | None]]
    # The top and bottom of each.
    bands: list[tuple[float, float]]


def _points(run: Trace, layout: GraphLayout, y: Mapping[str, float]) -> list[Point]:
    """Return the part of the run that lies within the hours shown. Where it turned is not known, so that is halfway."""
    minutes = [minute for minute, _ in run.points]
    if not run.is_out and (max(minutes) < layout.first or min(minutes) > layout.last):
        return []
    whole = [
        (layout.x(minute), (y[place] + y[run.points[at - 1][1]]) / 2 if at in run.turns else y[place])
        for at, (minute, place) in enumerate(run.points)
    ]
    left, right = layout.x(layout.first), layout.x(layout.last)
    shown = [point for point in whole[:1] if left <= point[0] <= right]
    for a, b in pairwise(whole):
        edges = (left, right) if a[0] < b[0] else (right, left)
        shown += [between(a, b, (x - a[0]) / (b[0] - a[0])) for x in edges if min(a[0], b[0]) < x < max(a[0], b[0])]
        shown += [b] if left <= b[0] <= right else []
    if len(shown) > 1 or not run.is_out:
        return shown if shown[1:] else []
    # A train that is out stays in sight, however long ago it left.
    return shown or [(left, whole[-1][1])]


def on_screen(graph: DayGraph) -> ScreenGraph:
    rows = [len(band.places) - 1 for band in graph.bands]
    row = min(max(_HEIGHT - _BAND_GAP * len(rows), _HEIGHT / 2) / sum(rows), 300)
    heights = [max(row * count, _SCREEN.row) for count in rows]
    top, places, runs, bands = _SCREEN.top, list[tuple[float, str]](), [], []
    whole = round(top + sum(heights) + _BAND_GAP * (len(rows) - 1) + 16)
    layout = GraphLayout(_SCREEN, whole, graph.first, graph.last, graph.clock)
    for band, height in zip(graph.bands, heights, strict=True):
        y = layout.to_scale(band.places, top, top + height)
        named = layout.named_places(y, top, top + height)
        # A screen is not measured from, so a place's line follows its name.
        y |= {place: at for place, (at, _) in named.items()}
        places += named.values()
        # The actual runs choose their names' spots first, and are drawn last.
        ordered = sorted((*band.forecasts, *band.runs), key=lambda run: run.planned)
        shown = [(run, points) for run in ordered if (points := _points(run, layout, y))]
        for _, points in shown if len(shown) <= _MOST_AVOIDED else ():
            layout.keep_clear(points)
        for run, points in shown:
            # Its last point is the last resort, and all that a train has when it has just set out.
            lines = [*pairwise([*points, points[-1]])]
            runs.append((run, points, layout.place_name(run.train, _TEXT_SIZE, lines)))
        bands.append((top, top + height))
        top += height + _BAND_GAP
    return ScreenGraph(graph, layout, places, runs[::-1], bands)
