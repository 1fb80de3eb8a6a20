"""XPLN timetables. Real files hold mistakes, so a row that cannot be used is skipped with a warning."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Final

from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.columns import table_named
from knowledge.books.files.reader import Source
from knowledge.books.files.textfiles import Records
from knowledge.books.importing.xpln_calls import PlannedCall, usable
from knowledge.books.models.cells import clock_time
from knowledge.books.search import heading_key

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
_OTHER_ROWS: Final = ("locomotive", "trainset", "job", "wheel", "group")
_SHEET_OF: Final = {"places": "StationTrack", "tracks": "StationTrack", "trains": "Trains", "calls": "Trains"}


def is_xpln(sheets: Mapping[str, Records]) -> bool:
    return "stationtrack" in map(heading_key, sheets)


def _number(cell: str) -> Decimal | None:
    try:
        value = Decimal(cell.replace(",", "."))
    except InvalidOperation:
        return None
    return round(value, 3) if value.is_finite() and 0 <= value < 100_000 else None


def _train(cell: str) -> int:
    """0 for what is no train number. Letters around the number are its kind, as in "P 101"."""
    match = re.fullmatch(r"[^\W\d]{0,6} ?([0-9]{1,5})(?:[.,]0+|[^\W\d])?", cell)
    return int(match[1]) if match else 0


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
            if name.casefold() in map(str.casefold, self.names.values()):
                name += f" ({signature})"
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
        rows = [(n, cells) for i, (n, cells) in enumerate(self.rows("Routes", 8)) if i or _number(cells[0]) is not None]
        rows.sort(key=lambda row: (_number(row[1][0]) or 0, _number(row[1][1]) or 0))
        for number, (route, _, first, start_km, second, end_km, speed, tracks) in rows:
            start, end = self.names.get(first.casefold()), self.names.get(second.casefold())
            if not (first or second):
                continue
            if start is None or end is None or start == end or frozenset((start, end)) in seen:
                unknown = first if start is None else second if end is None else None
                cause = "står två gånger" if unknown is None else f"har den okända stationen ”{unknown}”"
                self.warn("Routes", number, f"sträckan {first}—{second} {cause}; raden hoppas över")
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
            if tracks and _number(tracks) is None:
                self.warn("Routes", number, f"antalet spår, ”{tracks}”, är inget tal; sträckan räknas som enkelspår")
            if (_number(tracks) or 1) >= 2:
                self.add("double_tracks", number, start, end)
            self._extend(chains, route, (number, start, a), (number, end, b))
        taken: set[str] = set()
        for _, stops in chains:
            line = f"{stops[0][1]}—{stops[-1][1]}"
            if line in taken:
                line += f" {len(taken)}"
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
        runs: dict[int, list[PlannedCall]] = {}
        listed: set[int] = set()
        for index, (number, cells) in enumerate(self.rows("Trains", 11)):
            train, kind = _train(cells[0]), cells[8].lower()
            if kind not in ("traindef", "timetable"):
                if index and train and kind not in _OTHER_ROWS and any(cells[2:]):
                    self.warn("Trains", number, f"radtypen ”{cells[8]}” i kolumn I är okänd; raden hoppas över")
            elif not train:
                self.warn("Trains", number, f"”{cells[0]}” är inget tågnummer; raden hoppas över")
            elif kind == "timetable":
                runs.setdefault(train, []).extend(self._call(number, cells))
            elif train in listed:
                self.warn("Trains", number, f"tåg {train} står två gånger; bara uppehåll i tidsföljd tas med")
            else:
                listed.add(train)
                self.add("trains", number, train, *cells[9:])
        for train, calls in runs.items():
            kept = usable(calls)
            for call in sorted(set(calls) - {each for each, _ in kept}, key=lambda call: call.row):
                self.warn(
                    "Trains", call.row, f"tiden går baklänges för tåg {train} i {call.place}; uppehållet hoppas över"
                )
            for call, times in kept:
                self.add("calls", call.row, train, call.place, call.track, *times, call.remark)
        if not self.tables["calls"]:
            self.warnings.append(
                Problem("blad Trains", "saknas eller har inga uppehåll; boken får ingen tidtabell", warning=True)
            )

    def _call(self, number: int, cells: list[str]) -> Iterator[PlannedCall]:
        _, ordinal, station, track, arrives, departs, *_, remark = cells
        place, arrival, departure = self.names.get(station.casefold()), _time(arrives), _time(departs)
        if place is None:
            self.warn("Trains", number, f"stationen ”{station}” är okänd; uppehållet hoppas över")
        elif not (arrival or departure) or (arrives and not arrival) or (departs and not departure):
            self.warn("Trains", number, f"tiden i {place} går inte att läsa; uppehållet hoppas över")
        else:
            if track and track not in self.tracks.get(place, {}):
                self.warn("Trains", number, f"{place} har inget spår {track} i StationTrack")
            times = arrival or departure or "", departure or arrival or ""
            yield PlannedCall(number, _number(ordinal) or Decimal(0), place, track, times, remark)


def from_xpln(sheets: Mapping[str, Records], title: str) -> Source:
    reading = _Reading(sheets)
    reading.read_stations()
    reading.read_routes()
    reading.read_trains()
    source = Source(settings={"title": title, "description": "Importerad från XPLN"}, problems=reading.warnings)
    if not reading.tables["lines"]:
        raise BookError(
            [Problem("blad Routes", "saknas, eller har ingen sträcka som går att använda"), *reading.warnings[:20]]
        )
    for name, rows in reading.tables.items():
        sheet = _SHEET_OF.get(name, "Routes")
        if model := table_named(name):
            source.tables[model] = (
                f"blad {sheet} ({name})",
                [(0, [*_HEADERS[name], "source"]), *((n, [*cells, sheet]) for n, cells in rows)],
            )
    return source
