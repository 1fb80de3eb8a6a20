"""The day's graph on a screen: its bands one below the other, as the template draws them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from handlers.documents.graph_layout import Frame, GraphLayout, Point
from handlers.views.day_graph import DayGraph, Trace

_TICKS: Final = (10, 30, 60, 120, 240)
_SCREEN: Final = Frame(1800, left=170, right=30, top=40, row=18, letters=18, space=12, ticks=_TICKS, most_ticks=20)
_HEIGHT: Final = 620
_BAND_GAP: Final = 34
# As in the style sheet.
_TEXT_SIZE: Final = 15


@dataclass(frozen=True)
class ScreenGraph:
    graph: DayGraph
    layout: GraphLayout
    places: list[tuple[float, str]]
    # Each with its points, and the spot for its name if there is room.
    runs: list[tuple[Trace, list[Point], Point | None]]


def on_screen(graph: DayGraph) -> ScreenGraph:
    rows = [len(band.places) - 1 for band in graph.bands]
    row = min(max(_HEIGHT - _BAND_GAP * len(rows), _HEIGHT / 2) / sum(rows), 300)
    heights = [max(row * count, _SCREEN.row) for count in rows]
    top, places, runs = _SCREEN.top, list[tuple[float, str]](), []
    whole = round(top + sum(heights) + _BAND_GAP * (len(rows) - 1) + 16)
    layout = GraphLayout(_SCREEN, whole, graph.first, graph.last, graph.clock)
    for band, height in zip(graph.bands, heights, strict=True):
        y = layout.to_scale(band.places, top, top + height)
        named = layout.named_places(y, top, top + height)
        # A screen is not measured from, so a place's line follows its name.
        y |= {place: at for place, (at, _) in named.items()}
        places += named.values()
        # The actual runs choose their names' spots first, and are drawn last.
        for run in sorted((*band.forecasts, *band.runs), key=lambda run: run.planned):
            points = [(layout.x(minute), y[place]) for minute, place in run.points]
            # Its last point is the last resort, and all that a train has when it has just set out.
            lines = [*pairwise([*points, points[-1]])]
            runs.append((run, points, layout.place_name(run.train, _TEXT_SIZE, lines)))
        top += height + _BAND_GAP
    return ScreenGraph(graph, layout, places, runs[::-1])
