"""Stations and trains as the book's tables, each cell remembering where it was printed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from typing import TypeAlias

from rapidfuzz import fuzz, process

from knowledge.books.checks.problems import Problem
from knowledge.books.files.columns import cell_type
from knowledge.books.files.reader import Source
from knowledge.books.importing.grid import forks
from knowledge.books.importing.grid.page import Spot
from knowledge.books.importing.grid.runs import Run
from knowledge.books.importing.grid.stations import Station
from knowledge.books.importing.joining import OrderError, joined
from knowledge.books.models.geography import LineStop, Place
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.models.train_names import number_in

# A row's cells, where it comes from, and where any of its columns does.
_Made: TypeAlias = tuple[list[str], Spot, Mapping[str, Spot | None]]

# Each ends its phrase, so "sth 20 över bron" stays a remark.
_FIGURES = [
    re.compile(rf"(?i)\b(?:{label})\W*({value})(?: ?km/(?:h|tim))?(?=\s*(?:$|[,;]|\.(?![0-9])|sth|broms))")
    for label, value in (
        (r"(?:sth|(?:största )?(?:tillåtna )?hastighet)(?:\W*km/(?:h|tim))?", r"[1-9][0-9]{0,2}"),
        (r"bromsgr(?:upp)?\b", r"[A-Z]{1,3}[0-9]?"),
        (r"bromstal", r"[1-9][0-9]{0,2}"),
    )
]


def add_table(source: Source, model: type[Row], columns: str, rows: Sequence[_Made]) -> None:
    def locate(problem: Problem) -> Problem:
        if not problem.row:
            return replace(problem, file=rows[0][1].page.label)
        _, spot, spots = rows[problem.row - 1]
        return (spots.get(problem.column or "") or spot).problem(problem.message, warning=problem.warning)

    if rows and model not in source.tables:
        label = f"tidtabellens {model.table}"
        records = [(number, [*cells, spot.page.name]) for number, (cells, spot, _) in enumerate(rows, 1)]
        source.tables[model] = label, [(0, [*columns.split(), "source"]), *records]
        source.origins[label] = locate


def _km(station: Station) -> Decimal | None:
    try:
        return Decimal(cell_type(Place, "km").validate_python(station.km)) if station.km else None
    except ValueError:
        return None


def _posts(line: list[str], lists: list[list[Station]], problems: list[Problem]) -> dict[str, Station]:
    """The line's km by the table that has most of them. Another may count from the other end."""
    on_line = set(line)
    tables = [{s.name: s for s in stations if s.km and s.name in on_line} for stations in lists]
    posts = max(tables, key=len)
    for table in tables:
        pairs = [(s, _km(s), _km(posts[name])) for name, s in table.items() if name in posts]
        known = [(station, own, first) for station, own, first in pairs if own is not None and first is not None]
        if known and all(own == first for _, own, first in known):
            posts = table | posts
            continue
        odd = [b[0] for a, b in pairwise(known) if abs(b[1] - a[1]) != abs(b[2] - a[2])]
        odd += [station for station, own, _ in pairs if own is None and station is not posts[station.name]]
        for station in odd + [station for name, station in table.items() if name not in posts and len(known) > 1]:
            cause = f"km {station.km} för {station.name} passar inte med den andra tabellens, och läses inte"
            problems.append((station.km_spot or station.spot).problem(cause, warning=True))
    return posts


def _drop_odd_posts(stations: list[Station], problems: list[Problem]) -> None:
    """A poster cannot be corrected, so its km are left out where they go backwards."""
    known = [(station, km) for station in stations if (km := _km(station)) is not None and station.spot.page.is_poster]
    if odd := [known[index][0] for index in sorted(forks.out_of_order([km for _, km in known]))]:
        names = " och ".join(f"{station.name} ({station.km})" for station in odd)
        cause = f"km för {names} går mot linjens räkning, och läses inte; platserna står i tryckt ordning"
        problems.append(odd[0].spot.problem(cause, warning=True))
    for station in odd:
        station.km = ""


def _add_direction(source: Source, line: list[str], runs: list[Run]) -> None:
    """Where all the trains that run as the line is listed are even."""
    at = {place: index for index, place in enumerate(line)}
    ends = ((run.name, at.get(run.halts[0].place), at.get(run.halts[-1].place)) for run in runs)
    down = {(number_in(name) or 1) % 2 == (a > b) for name, a, b in ends if a is not None and b is not None and a != b}
    if down == {True}:
        source.settings.setdefault("listed_direction", "even")


def _alias(name: str, taken: Mapping[str, Station]) -> str:
    """Nobody types the "hpl" of "Lia hpl"."""
    short, _, kind = name.rpartition(" ")
    is_kind = kind.lower().strip("(.)") in ("hpl", "hållplats", "station", "stn", "lp", "lastplats")
    others = (other for other in taken if is_kind and other != name.casefold())
    return short if is_kind and not any(short.casefold() in (o, o.rpartition(" ")[0]) for o in others) else ""


def add_places(source: Source, lists: list[list[Station]], runs: list[Run]) -> None:
    first: dict[str, Station] = {}
    for station in (station for stations in lists for station in stations):
        known = first.setdefault(station.name.casefold(), station)
        station.name, known.signature = known.name, known.signature or station.signature
        if station.note not in known.note:
            known.note = f"{known.note} {station.note}".strip()
    for halt in (halt for run in runs for halt in run.halts):
        halt.place = first[halt.place.casefold()].name
    lists = [line for stations in lists for line in forks.as_lines(stations, runs, _km, source.problems)]
    try:
        lines = joined([station.name for station in stations] for stations in lists)
    except OrderError as error:
        cause = "passar inte in i den andra tabellens ordning; stava lika, och ta med alla stationer i någon tabell"
        spot = [s.spot for stations in lists for s in stations if s.name == error.place][-1]
        source.problems.append(spot.problem(f"”{error.place}” {cause}"))
        lines = []
    _warn_of_twins(source, lines, first)
    stops: list[_Made] = []
    for line in lines:
        posts = _posts(line, lists, source.problems)
        _drop_odd_posts([posts[name] for name in line if name in posts], source.problems)
        for station in (posts.get(name) or replace(first[name.casefold()], km="") for name in line):
            stops.append(([f"{line[0]}—{line[-1]}", station.name, station.km], station.spot, {"km": station.km_spot}))
    kms = {cells[1]: (cells[2], spots) for cells, _, spots in stops} if len(lines) == 1 else {}
    places: list[_Made] = []
    for station in [first[name.casefold()] for name in kms] or first.values():
        km, spots = kms.get(station.name, ("", {}))
        places.append(
            ([station.name, station.signature, _alias(station.name, first), km, station.note], station.spot, spots)
        )
    add_table(source, Place, "name signature aliases km note", places)
    add_table(source, LineStop, "line place km", stops if len(lines) > 1 else [])
    _add_direction(source, lines[0] if lines else [], runs)


def _warn_of_twins(source: Source, lines: list[list[str]], stations: Mapping[str, Station]) -> None:
    """A name that is spelt in two ways at the end of a line makes a branch."""
    for line in lines[1:]:
        if line[-1] not in lines[0] and (
            close := process.extractOne(line[-1], lines[0], scorer=fuzz.WRatio, score_cutoff=70)
        ):
            cause = f"”{line[-1]}” läses som en annan plats än ”{close[0]}”, på en egen bibana"
            source.problems.append(stations[line[-1].casefold()].spot.problem(cause, warning=True))


def _sentences(remarks: list[str]) -> str:
    return ". ".join(dict.fromkeys(remarks))


def _figures(remarks: list[str]) -> list[str]:
    """Return a train's top speed, brake group and bromstal, the strictest of each, and the rest of its remarks."""
    speeds, groups, ratios = ([found[1] for text in remarks for found in each.finditer(text)] for each in _FIGURES)
    rest = [text for text in remarks if re.search(r"\w", reduce(lambda left, each: each.sub("", left), _FIGURES, text))]
    return [min(speeds, key=int, default=""), "".join(groups[:1]), max(ratios, key=int, default=""), _sentences(rest)]


def add_trains(source: Source, runs: list[Run], places: Mapping[str, Spot]) -> None:
    trains: list[_Made] = [
        (
            [run.name, "".join(run.days), "ja" * bool(run.days and run.is_after_midnight), *_figures(run.remarks)],
            run.spot,
            {},
        )
        for run in runs
    ]
    described = [train for train in trains if any(train[0][1:])]
    if described and PlannedTrain in source.tables:
        cause = f"tågens dagar och anmärkningar tas ur {source.tables[PlannedTrain][0]}, och inte härifrån"
        source.problems.append(described[0][1].problem(cause, warning=True))
    add_table(source, PlannedTrain, "train days after_midnight speed_kmh group brake_ratio remark", described)
    calls: list[_Made] = []
    for run in runs:
        for halt in run.halts:
            times = {"arrival": halt.arrival, "departure": halt.departure}
            cells = [run.name, halt.place, halt.track, *(t.text if t else "" for t in times.values())]
            spots = {"place": places.get(halt.place), **{name: t.spot for name, t in times.items() if t}}
            calls.append(([*cells, _sentences(halt.remarks)], run.spot, spots))
    add_table(source, Call, "train place track arrival departure remark", calls)
