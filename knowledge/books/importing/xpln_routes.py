"""XPLN's sheet Routes: the lines, their distances, speeds and tracks, and the speed points along them."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final, TypeAlias

from knowledge.books.importing.xpln_sheets import Xpln, number, position, speed
from knowledge.books.lookups.spans import KM_MARGIN

_SHEET: Final = "Routes"

# The row, the place and its km.
_Stop: TypeAlias = tuple[int, str, Decimal | None]


@dataclass
class _Stretch:
    row: int
    route: str
    start: str
    end: str
    kms: tuple[Decimal, Decimal] | None
    kmh: int | None
    is_double: bool
    # The row, the km, the speed and the remark.
    points: list[tuple[int, Decimal | None, int, str]] = field(default_factory=list)

    def holds(self, km: Decimal, margin: Decimal = Decimal(0)) -> bool:
        return self.kms is None or min(self.kms) - margin <= km <= max(self.kms) + margin


def _stretch(xpln: Xpln, row: int, cells: list[str]) -> _Stretch | None:
    route, _, first, start_km, second, end_km, kmh, tracks = cells[:8]
    start, end = xpln.place(first), xpln.place(second)
    if start is None or end is None or start == end:
        unknown = first if start is None else second
        cause = "börjar där den slutar" if start and end else f"har den okända stationen ”{unknown}”"
        xpln.warn(_SHEET, row, f"sträckan {first}—{second} {cause}; raden hoppas över")
        return None
    a, b = position(start_km), position(end_km)
    kms = None if a is None or b is None or a == b else (a, b)
    if kms is None:
        xpln.warn(_SHEET, row, f"positionerna för {first}—{second} ger inget avstånd")
    if not speed(kmh):
        xpln.warn(_SHEET, row, f"hastigheten ”{kmh}” går inte att använda")
    if tracks and number(tracks) is None:
        xpln.warn(_SHEET, row, f"antalet spår, ”{tracks}”, är inget tal; sträckan räknas som enkelspår")
    stretch = _Stretch(row, route, start, end, kms, speed(kmh), (number(tracks) or 1) >= 2)
    for at, limit, remark in (cells[11:14], cells[14:17]):
        if point_kmh := speed(limit):
            stretch.points.append((row, position(at), point_kmh, remark))
        elif remark or any(cell and number(cell) != 0 for cell in (at, limit)):
            point = " ".join(filter(None, (at, limit, remark)))
            xpln.warn(_SHEET, row, f"hastighetspunkten ”{point}” har ingen hastighet att använda; den hoppas över")
    return stretch


def _stretches(xpln: Xpln) -> list[_Stretch]:
    rows = [
        (row, cells)
        for row, cells in xpln.rows(_SHEET, 17)
        # A heading has neither a station nor a figure.
        if (cells[2] or cells[4]) and (xpln.place(cells[2]) or any(number(cell) is not None for cell in cells))
    ]
    rows.sort(key=lambda row: (number(row[1][0]) or 0, number(row[1][1]) or 0))
    found: dict[frozenset[str], _Stretch] = {}
    for stretch in filter(None, (_stretch(xpln, row, cells) for row, cells in rows)):
        first = found.setdefault(frozenset((stretch.start, stretch.end)), stretch)
        if first is not stretch:
            first.points += stretch.points
            first.kmh = min(filter(None, (first.kmh, stretch.kmh)), default=None)
            twice = f"sträckan {stretch.start}—{stretch.end} står också på rad {first.row}"
            xpln.warn(_SHEET, stretch.row, f"{twice}; avstånd och spår tas därifrån, och den lägre hastigheten gäller")
    return list(found.values())


def _add_points(xpln: Xpln, stretch: _Stretch, stretches: list[_Stretch]) -> None:
    """A point outside its own stretch may be meant for either, so it holds on that and on the one where it lies."""
    for row, km, kmh, remark in dict.fromkeys(stretch.points):
        is_placed = km is not None and stretch.holds(km, KM_MARGIN)
        unplaced = None if is_placed or km is None else f"angiven vid km {km.normalize():f}".replace(".", ",")
        reason = "; ".join(filter(None, (remark, unplaced)))
        xpln.add("restrictions", row, stretch.start, stretch.end, km if is_placed else None, kmh, reason, "ja")
        if km is None or stretch.holds(km):
            continue
        for other in stretches:
            is_next = other.route == stretch.route or {other.start, other.end} & {stretch.start, stretch.end}
            if is_next and other.kms and other.holds(km) and all(point[1:3] != (km, kmh) for point in other.points):
                xpln.add("restrictions", row, other.start, other.end, km, kmh, remark, "ja")


def _lines(xpln: Xpln, stretches: list[_Stretch]) -> list[list[_Stop]]:
    """A line has one series of positions, so a station at two positions begins a new line."""
    lines: list[list[_Stop]] = []
    route = None
    for each in stretches:
        a, b = each.kms or (None, None)
        stops: list[_Stop] = lines[-1] if each.route == route else []
        route = each.route
        follows = bool(stops) and stops[-1][1] == each.start and each.end not in [stop[1] for stop in stops]
        kms = [km for km in (*(stop[2] for stop in stops), b) if km is not None]
        if follows and stops[-1][2] == a and kms in (sorted(kms), sorted(kms, reverse=True)):
            stops.append((each.row, each.end, b))
            continue
        if follows and None not in (stops[-1][2], a) and stops[-1][2] != a:
            xpln.warn(_SHEET, each.row, f"{each.start} har två positioner; avståndet tas ur den här raden")
        lines.append([(each.row, each.start, a), (each.row, each.end, b)])
    return lines


def read_routes(xpln: Xpln) -> None:
    stretches = _stretches(xpln)
    for each in stretches:
        if each.kms:
            xpln.add("distances", each.row, each.start, each.end, abs(each.kms[1] - each.kms[0]))
        if each.kmh:
            xpln.add("line_speeds", each.row, each.start, each.end, each.kmh)
        if each.is_double:
            xpln.add("double_tracks", each.row, each.start, each.end)
        _add_points(xpln, each, stretches)
    taken: set[str] = set()
    for stops in _lines(xpln, stretches):
        line = f"{stops[0][1]}—{stops[-1][1]}"
        if line in taken:
            line += f" {len(taken)}"
        taken.add(line)
        for row, place, km in stops:
            xpln.add("lines", row, line, place, km)
