"""XPLN timetables. Real files hold mistakes, so a row that cannot be used is skipped with a warning."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Final

from knowledge.books.columns import table_named
from knowledge.books.models.cells import clock_time
from knowledge.books.problems import Problem
from knowledge.books.reader import Source
from knowledge.books.textfiles import Records, heading_key
from knowledge.books.timetable import difference, minutes

SHEETS: Final = ("stationtrack", "routes", "trains")
_HEADERS: Final = {
    "places": ["name", "signature", "kind"],
    "tracks": ["place", "main_track", "side_tracks"],
    "lines": ["line", "place", "km"],
    "distances": ["start", "end", "distance_km"],
    "line_speeds": ["start", "end", "kmh"],
    "double_tracks": ["start", "end"],
    "trains": ["train", "name", "remark"],
    "calls": ["train", "place", "track", "arrival", "departure", "remark"],
}
_SHEET_OF: Final = {"places": "StationTrack", "tracks": "StationTrack", "trains": "Trains", "calls": "Trains"}


def is_xpln(sheets: Mapping[str, Records]) -> bool:
    return {"stationtrack", "routes"} <= set(map(heading_key, sheets))


def _number(cell: str) -> Decimal | None:
    try:
        value = Decimal(cell.replace(",", "."))
    except InvalidOperation:
        return None
    return round(value, 3) if value.is_finite() and 0 <= value < 100_000 else None


def _time(cell: str) -> str | None:
    """Here a bare number below one is always a fraction of a day."""
    fraction = _number(cell)
    try:
        return str(
            clock_time(f"{float(cell.replace(',', '.')):.6f}" if fraction is not None and fraction < 1 else cell)
        )
    except ValueError:
        return None


@dataclass
class _Reading:
    sheets: Mapping[str, Records]
    tables: dict[str, Records] = field(default_factory=lambda: {name: [] for name in _HEADERS})
    warnings: list[Problem] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    tracks: dict[str, dict[str, bool]] = field(default_factory=dict)

    def rows(self, sheet: str, width: int) -> Iterator[tuple[int, list[str]]]:
        records = next((rows for name, rows in self.sheets.items() if heading_key(name) == heading_key(sheet)), [])
        for number, cells in records:
            if any(padded := [" ".join(cell.split()) for cell in (*cells, *[""] * width)[:width]]):
                yield number, padded

    def warn(self, sheet: str, number: int, message: str) -> None:
        self.warnings.append(Problem(f"blad {sheet}", message, number, warning=True))

    def add(self, table: str, number: int, *cells: object) -> None:
        self.tables[table].append((number, [str(cell) for cell in cells]))

    def read_stations(self) -> None:
        rows = list(self.rows("StationTrack", 8))
        for number, (signature, _, _, _, name, kind, subtype, _) in rows:
            if kind.lower() != "station":
                continue
            if not signature or signature.casefold() in self.names:
                self.warn(
                    "StationTrack",
                    number,
                    f"stationen ”{signature}” saknar signatur eller står två gånger; raden hoppas över",
                )
                continue
            name = name or signature
            name += f" ({signature})" * (name.casefold() in map(str.casefold, self.names.values()))
            self.names[signature.casefold()] = name
            self.add("places", number, name, signature, "blockpost" if subtype.lower() == "block" else "station")
        for number, (signature, _, track, _, _, kind, subtype, _) in rows:
            if kind.lower() == "track" and track and signature.casefold() in self.names:
                self.tracks.setdefault(self.names[signature.casefold()], {})[track] = subtype.lower() == "main"
            elif kind.lower() == "track":
                self.warn(
                    "StationTrack",
                    number,
                    f"spåret saknar nummer, eller stationen ”{signature}” är okänd; raden hoppas över",
                )
        for name, tracks in self.tracks.items():
            main, side = ([track for track, is_main in tracks.items() if is_main == wanted] for wanted in (True, False))
            self.add("tracks", 0, name, ", ".join(main), "|".join(side))

    def read_routes(self) -> None:
        chains: list[tuple[str, list[tuple[int, str, Decimal | None]]]] = []
        seen: set[frozenset[str]] = set()
        for index, (number, (route, _, first, start_km, second, end_km, speed, tracks)) in enumerate(
            self.rows("Routes", 8)
        ):
            start, end = self.names.get(first.casefold()), self.names.get(second.casefold())
            if not (first or second) or (not index and _number(route) is None):
                continue
            if start is None or end is None or start == end or frozenset((start, end)) in seen:
                self.warn(
                    "Routes",
                    number,
                    f"sträckan {first}—{second} har en okänd station eller står två gånger; raden hoppas över",
                )
                continue
            seen.add(frozenset((start, end)))
            a, b, kmh = _number(start_km), _number(end_km), _number(speed)
            if a is None or b is None or a == b or max(a, b) >= 10_000:
                self.warn("Routes", number, f"positionerna för {first}—{second} ger inget avstånd")
                a = b = None
            else:
                self.add("distances", number, start, end, abs(b - a))
            if kmh and 1 <= kmh <= 400:
                self.add("line_speeds", number, start, end, int(kmh))
            else:
                self.warn("Routes", number, f"hastigheten ”{speed}” går inte att använda")
            if (_number(tracks) or 1) >= 2:
                self.add("double_tracks", number, start, end)
            self._extend(chains, route, (number, start, a), (number, end, b))
        taken: set[str] = set()
        for _, stops in chains:
            line = f"{stops[0][1]}—{stops[-1][1]}"
            line += f" {len(taken)}" * (line in taken)
            taken.add(line)
            for number, place, km in stops:
                self.add("lines", number, line, place, "" if km is None else km)

    def _extend(
        self,
        chains: list[tuple[str, list[tuple[int, str, Decimal | None]]]],
        route: str,
        start: tuple[int, str, Decimal | None],
        end: tuple[int, str, Decimal | None],
    ) -> None:
        """A line has one series of positions, so a station at two positions begins a new line."""
        stops = chains[-1][1] if chains and chains[-1][0] == route else []
        follows = bool(stops) and stops[-1][1] == start[1] and end[1] not in [stop[1] for stop in stops]
        kms = [km for _, _, km in (*stops, end) if km is not None]
        if follows and stops[-1][2] == start[2] and kms in (sorted(kms), sorted(kms, reverse=True)):
            stops.append(end)
            return
        if follows and None not in (stops[-1][2], start[2]) and stops[-1][2] != start[2]:
            self.warn("Routes", start[0], f"{start[1]} har två positioner; avståndet tas ur den här raden")
        chains.append((route, [start, end]))

    def read_trains(self) -> None:
        left: dict[int, str] = {}
        listed: set[int] = set()
        for number, (train_cell, _, station, track, arrives, departs, _, _, kind, name, remark) in self.rows(
            "Trains", 11
        ):
            train, kind = _number(train_cell), kind.lower()
            if kind not in ("traindef", "timetable"):
                continue
            if not train or train % 1:
                self.warn("Trains", number, f"”{train_cell}” är inget tågnummer; raden hoppas över")
            elif kind == "traindef" and int(train) in listed:
                self.warn(
                    "Trains",
                    number,
                    f"tåg {int(train)} står två gånger; bara uppehåll som följer efter det förras tas med",
                )
            elif kind == "traindef":
                listed.add(int(train))
                self.add("trains", number, int(train), name, remark)
            elif call := self._call(number, int(train), station, track, (arrives, departs), left):
                self.add("calls", number, *call, remark)

    def _call(
        self, number: int, train: int, station: str, track: str, cells: tuple[str, str], left: dict[int, str]
    ) -> list[object] | None:
        place, times = self.names.get(station.casefold()), [_time(cell) for cell in cells]
        arrival, departure = times[0] or times[1], times[1] or times[0]
        if place is None:
            self.warn("Trains", number, f"stationen ”{station}” är okänd; uppehållet hoppas över")
        elif (
            arrival is None
            or departure is None
            or any(cell and not time for cell, time in zip(cells, times, strict=True))
        ):
            self.warn("Trains", number, f"tiden för tåg {train} går inte att läsa; uppehållet hoppas över")
        elif (
            min(
                difference(minutes(b), minutes(a))
                for a, b in ((left.get(train, arrival), arrival), (arrival, departure))
            )
            < 0
        ):
            self.warn("Trains", number, f"tiden går baklänges för tåg {train} i {place}; uppehållet hoppas över")
        else:
            if track and track not in self.tracks.get(place, {}):
                self.warn("Trains", number, f"{place} har inget spår {track} i StationTrack")
            left[train] = departure
            return [train, place, track, arrival, departure]
        return None


def from_xpln(sheets: Mapping[str, Records], title: str) -> Source:
    reading = _Reading(sheets)
    reading.read_stations()
    reading.read_routes()
    reading.read_trains()
    source = Source(settings={"title": title, "description": "Importerad från XPLN"}, problems=reading.warnings)
    if not reading.tables["lines"]:
        source.problems.append(Problem("blad Routes", "har ingen sträcka som går att använda"))
    for name, rows in reading.tables.items():
        sheet = _SHEET_OF.get(name, "Routes")
        if model := table_named(name):
            source.tables[model] = (
                f"blad {sheet} ({name})",
                [(0, [*_HEADERS[name], "source"]), *((n, [*cells, sheet]) for n, cells in rows)],
            )
    return source
