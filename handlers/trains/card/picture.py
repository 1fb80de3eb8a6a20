"""The route card as a picture for a phone: the route runs down the screen, and speed across it."""

import textwrap
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Final

from handlers.facts.routes import title
from handlers.replies import wording
from handlers.replies.document import CHARACTER_WIDTH, Drawing, Label, Path, clipped, spread
from handlers.trains.card.contents import Card
from knowledge.books.lookups.gradients import slopes
from knowledge.books.lookups.speeds import is_partly_lost, station_values

_WIDTH: Final = 540
_MARGIN: Final = 14
# Columns, left to right: places, the line with its gradients, the speed profile, the limits.
_PLACE_RIGHT: Final = 157
_LINE_X: Final = 186
_ZERO_X: Final = 204
_TOP_X: Final = 372
_NOTE_X: Final = 398
_PLACE_GAP: Final = 31
_NOTE_GAP: Final = 17
# Telegram shrinks a picture taller than this many points.
_TALLEST: Final = 2400
_SMALLEST: Final = 7.5
_MOST_LABELS: Final = 70
# A limit at a point is drawn this long, so that it shows.
_POINT_KM: Final = Decimal("0.02")
_STATION_KM: Final = Decimal("0.25")
_INK, _GREY, _BLUE, _PALE, _RED, _GRID = "#111111", "#555555", "#1b4f91", "#d6e4f5", "#b3261e", "#c8c8c8"
_STEEPNESS: Final = ((5, "#cfe3c4"), (10, "#f2d27a"), (1000, "#d9822b"))


@dataclass(frozen=True)
class _Limit:
    start: Decimal
    end: Decimal
    kmh: int | None
    text: str
    colour: str


def _between(card: Card, places: tuple[str, ...]) -> tuple[Decimal, Decimal]:
    """Return the km of the places' two ends. One that cannot be placed moves out to the next place that can."""
    order = card.route.places
    indexes = sorted(order.index(place) for place in places if place in order)
    first = next(place for place in reversed(order[: indexes[0] + 1]) if place in card.where.at)
    last = next(place for place in order[indexes[-1] :] if place in card.where.at)
    return card.where.at[first], card.where.at[last]


def _limits(card: Card) -> tuple[list[_Limit], list[_Limit], list[str]]:
    """The bands, the local limits below them, and what cannot be placed."""
    words = {0: "får inte gå", None: "okänt"}
    bands = [
        _Limit(
            *_between(card, band.route.places),
            band.kmh,
            words.get(band.kmh) or f"{band.kmh} km/h",
            _BLUE if band.kmh else _RED,
        )
        for band in card.bands
    ]

    def binds(start: Decimal, end: Decimal, kmh: int | None) -> bool:
        return any(
            band.start <= end and band.end >= start and (kmh or 0) < (999 if band.kmh is None else band.kmh)
            for band in bands
        )

    local, unplaced = [], []
    for hit in card.restrictions:
        row, extent = hit.row, card.where.extent(hit)
        if extent and row.open_ended:
            extent = _between(card, (hit.step.start, hit.step.end))
        if extent is None or row.start_km is None or row.last_km is None:
            unplaced.append(
                f"{row.kmh or 'okänd hastighet'} {'—'.join(row.place_names())}{wording.bracketed(row.reason)}"
            )
        elif binds(*extent, row.kmh):
            extent = extent[0], max(extent[1], min(extent[0] + _POINT_KM, card.where.length))
            first = row.start_km if card.book.network.km_rises(hit.step) else row.last_km
            local.append(_Limit(*extent, row.kmh, f"{row.kmh or '?'} vid {wording.km_post(first)}", _RED))
    for station in card.stations:
        kmh = None if is_partly_lost(station) else min(station_values(station), default=None)
        at = card.where.at.get(station.place)
        if at is None and binds(*_between(card, (station.place,)), kmh):
            unplaced.append(f"{kmh or 'okänd hastighet'} {station.place}")
        elif at is not None and binds(at, at, kmh):
            extent = max(at - _STATION_KM, Decimal(0)), min(at + _STATION_KM, card.where.length)
            local.append(_Limit(*extent, kmh, f"{kmh or '?'} {station.place}", _RED))
    local += [_Limit(*_between(card, o.route.places), o.kmh, f"{o.kmh} {o.label}", _RED) for o in card.orders]
    return bands, list({limit.text: limit for limit in local}.values()), unplaced


def _wrapped(text: str, y: float, size: float, colour: str, *, bold: bool = False) -> list[Label]:
    lines = textwrap.wrap(text, int((_WIDTH - 2 * _MARGIN) / (size * CHARACTER_WIDTH)))
    return [
        Label(x=_MARGIN, y=y + i * size * 1.3, text=line, size=size, colour=colour, bold=bold)
        for i, line in enumerate(lines)
    ]


def _fitted(label: Label, right: float) -> Label:
    """Return the label set small enough to fit, and shortened only if it would be too small to read."""
    room = right - label.x
    text = clipped(label.text, int(room / (_SMALLEST * CHARACTER_WIDTH)))
    return label.model_copy(update={"text": text, "size": min(label.size, room / (len(text) * CHARACTER_WIDTH))})


def _labelled(card: Card) -> list[str]:
    """Return the places to name. Short of room, those where gradient sections meet come first."""
    placed = [place for place in card.route.places if place in card.where.at]
    if len(placed) > _MOST_LABELS:
        starts = {slope.route.start for slope in slopes(card.book, card.route) if slope.route and slope.rows}
        main = starts | {card.route.start, card.route.end} | {row.place for row in card.stations}
        placed = [place for place in placed if place in main] if starts else placed
    every = -(-len(placed) // _MOST_LABELS)
    return list(dict.fromkeys([*placed[::every], placed[-1]]))


class _Picture:
    def __init__(self, card: Card) -> None:
        self.card = card
        self.bands, self.local, self.unplaced = _limits(card)
        self.paths: list[Path] = []
        length = "" if card.where.gaps else f", {wording.kilometres(card.where.length)}"
        self.labels = _wrapped(title(card.route), 26, 22, _INK, bold=True)
        self.labels += _wrapped(card.subtitle + length, self.labels[-1].y + 27, 14, _GREY)
        self.top = self.labels[-1].y + 52
        self.places = _labelled(card)
        changes = [band for index, band in enumerate(self.bands) if not index or band.kmh != self.bands[index - 1].kmh]
        self.notes = sorted([*changes, *self.local], key=lambda limit: limit.start)
        if len(self.notes) > 2 * _MOST_LABELS:
            self.notes = changes[: 2 * _MOST_LABELS]
        self.height = min(max(len(self.places) * _PLACE_GAP * 1.3, len(self.notes) * _NOTE_GAP * 1.1, 380), _TALLEST)
        self.fastest = -(-max((limit.kmh or 0 for limit in self.bands + self.local), default=0) // 20) * 20 or 60

    def y(self, km: Decimal) -> float:
        return self.top + self.height * float(km / self.card.where.length)

    def x(self, kmh: int) -> float:
        return _ZERO_X + (_TOP_X - _ZERO_X) * kmh / self.fastest

    def _line(self, points: list[tuple[float, float]], colour: str, width: float, *, dashed: bool = False) -> None:
        self.paths.append(Path(points=points, colour=colour, width=width, dashed=dashed))

    def _track(self, places: tuple[str, ...]) -> list[tuple[float, float]]:
        return [(_LINE_X, self.y(km)) for km in _between(self.card, places)]

    def _spread(self, kms: list[Decimal], gap: float) -> list[tuple[float, float]]:
        """Return each position's own y, and the y that its label has room at."""
        wanted = list(map(self.y, kms))
        return list(zip(wanted, spread(wanted, gap, self.top, self.top + self.height), strict=True))

    def draw_profile(self) -> None:
        limits = self.bands + self.local
        points = [(self.x(0), self.top)]
        for start, end in pairwise(sorted({edge for limit in limits for edge in (limit.start, limit.end)})):
            here = [limit.kmh for limit in limits if limit.start <= start and limit.end >= end]
            kmh = min((kmh or 0 for kmh in here), default=0)
            points += [(self.x(kmh), self.y(start)), (self.x(kmh), self.y(end))]
        points.append((self.x(0), self.top + self.height))
        self.paths.append(Path(points=points, width=0, fill=_PALE))
        for kmh in range(0, self.fastest + 1, 20 if self.fastest <= 120 else 40 if self.fastest <= 240 else 100):
            x, text = self.x(kmh), str(kmh)
            self._line([(x, self.top - 8), (x, self.top + self.height)], _GRID, 0.6)
            self.labels.append(Label(x=x - 3.6 * len(text), y=self.top - 22, text=text, size=12, colour=_GREY))
        self.labels.append(Label(x=_NOTE_X, y=self.top - 22, text="km/h", size=12, colour=_GREY))
        self._line(points[1:-1], _BLUE, 1.8)

    def draw_line(self) -> dict[str, str]:
        """Draw the line, and return each section's gradients, by the place where it begins."""
        texts = {}
        for slope in slopes(self.card.book, self.card.route):
            if slope.route is None or not slope.rows:
                continue
            down, up = (
                "?" if v is None else wording.number(v) for v in (slope.descent_permille, slope.ascent_permille)
            )
            texts[slope.route.start] = f"↘{down} ↗{up}"
            descent = slope.descent_permille
            colour = _GRID if descent is None else next(colour for most, colour in _STEEPNESS if descent <= most)
            self._line(self._track(slope.route.places), colour, 10)
        self._line([(_LINE_X, self.top), (_LINE_X, self.top + self.height)], _INK, 1.2)
        for gap in self.card.where.gaps:
            self._line(self._track(gap.places), "#ffffff", 11, dashed=True)
        return texts

    def draw_places(self, gradients: dict[str, str]) -> None:
        rows = self._spread([self.card.where.at[place] for place in self.places], _PLACE_GAP)
        for place, (at, y) in zip(self.places, rows, strict=True):
            km = self.card.km_post(place)
            position = self.card.times.get(place) or ("" if km is None else f"km {wording.number(round(km, 1))}")
            detail = f"{position} {gradients.get(place, '')}".strip()
            self.labels.append(_fitted(Label(x=_MARGIN, y=y, text=place, size=13, bold=True), _PLACE_RIGHT))
            if detail:
                self.labels.append(
                    _fitted(Label(x=_MARGIN, y=y + 14, text=detail, size=11, colour=_GREY), _PLACE_RIGHT)
                )
            self._line([(_PLACE_RIGHT + 3, y), (_LINE_X - 8, at), (_LINE_X + 8, at)], _GREY, 0.9)

    def draw_notes(self) -> None:
        rows = self._spread([limit.start for limit in self.notes], _NOTE_GAP)
        for limit, (at, y) in zip(self.notes, rows, strict=True):
            leader = [(self.x(limit.kmh or 0), at), (_TOP_X + 4, at), (_NOTE_X - 3, y)]
            self._line(leader, limit.colour, 0.5)
            label = Label(x=_NOTE_X, y=y, text=limit.text, size=12, colour=limit.colour, bold=limit in self.bands)
            self.labels.append(_fitted(label, _WIDTH - 6))

    def draw_footer(self, *, has_gradients: bool) -> float:
        card = self.card
        missing = [place for place in card.route.places if place not in self.places]
        lines = [
            self.unplaced and f"Utan känt läge, km/h: {'; '.join(self.unplaced)}.",
            card.where.gaps and f"Okänt avstånd, inte skalenligt: {', '.join(map(title, card.where.gaps))}.",
            missing and f"Inte utritade: {', '.join(missing)}.",
            self.local and "Rött: nedsatt hastighet i km/h, och var den börjar.",
            has_gradients and "↘ ↗: största lutning och stigning efter platsen, i ‰.",
            f"{card.book.manifest.short_title}. Villkor och osäkra värden står i PDF-kortet.",
        ]
        y = self.top + self.height + 22
        for index, line in enumerate(lines):
            if line and isinstance(line, str):
                self.labels += _wrapped(clipped(line, 600), y + 18, 11, _GREY if index else _RED)
                y = self.labels[-1].y
        return y + 18


def picture(card: Card) -> Drawing:
    drawn = _Picture(card)
    drawn.draw_profile()
    gradients = drawn.draw_line()
    drawn.draw_places(gradients)
    drawn.draw_notes()
    height = drawn.draw_footer(has_gradients=bool(gradients))
    return Drawing(width=_WIDTH, height=height, paths=drawn.paths, labels=drawn.labels)
