"""What a list of calls holds beside its own columns: running days, marks by the times, and the line itself."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice
from operator import itemgetter
from typing import Final

from rapidfuzz import fuzz

from knowledge.books.checks.problems import Problem
from knowledge.books.files.columns import headings
from knowledge.books.files.reader import Source
from knowledge.books.files.textfiles import Records, Sheet, as_sheet, clean
from knowledge.books.importing.grid.cells import is_filler, passes
from knowledge.books.importing.grid.trains import suffixes
from knowledge.books.importing.joining import OrderError, end_to_end, joined
from knowledge.books.models.cells import DASHES, is_past_24
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.models.train_names import number_in

_OF_PLACES: Final = ("signature", "km")
_MOST_PARTS: Final = 30
_SEQUENCE: Final = "sequence"
_STRICTEST: Final = {"speed_kmh": min, "group": min, "brake_ratio": max}
_REQUEST_STOP: Final = re.compile(r"(?i)\(?[x×]\)? ?([0-9:.]*)|([0-9:.]+) ?\(?[x×]\)?")


@dataclass
class _Listing:
    source: Source
    label: str
    top: Sheet
    # The header and the rows below it. Their cells are the source's own.
    header: list[str]
    rows: Records

    def column(self, name: str) -> list[str]:
        index = self.top.columns.index(name)
        return [cells[index] if len(cells) > index else "" for _, cells in self.rows]

    @cached_property
    def trains(self) -> list[str]:
        """Return each row's train. An empty cell repeats the one above."""
        above = ""
        return [above := clean(cell) or above for cell in self.column("train")]

    def take(self, name: str) -> list[str]:
        """Remove and return a column that is not the calls' own."""
        index, cells = self.top.columns.index(name), self.column(name)
        for row in (self.header, *map(itemgetter(1), self.rows)):
            row[index : index + 1] = [""] * (len(row) > index)
        return cells

    def derive(self, model: type[Row], columns: list[str], records: Records) -> None:
        """Add a table that is drawn from the calls. Its faults are told by their cells there."""

        def locate(problem: Problem) -> Problem:
            name = problem.column if problem.column in self.top.columns else "place" if model is Place else "days"
            if self.label in self.source.origins:
                return self.source.located(replace(problem, file=self.label, column=name))
            return replace(problem, file=self.label, column=None).in_column(self.top.columns.index(name))

        label = f"{self.label} ({model.table})"
        self.source.tables[model], self.source.origins[label] = (label, [(0, columns), *records]), locate

    def remark(self, cells: list[str], text: str) -> None:
        if "remark" not in self.top.columns:
            width = max(len(self.header), *(len(row) for _, row in self.rows))
            self.header += [*[""] * (width - len(self.header)), "Anmärkning"]
            self.top.columns.extend([*[None] * (width - len(self.top.columns)), "remark"])
        index = self.top.columns.index("remark")
        cells += [""] * (index + 1 - len(cells))
        if text not in cells[index]:
            cells[index] = f"{text}. {cells[index]}" if cells[index].strip() else text


def _variants(listing: _Listing, days: list[str]) -> dict[str, list[tuple[str, list[int]]]]:
    """Return each train's rows, parted where they start over under other days."""
    places, found = listing.column("place"), dict[str, list[tuple[str, list[int]]]]()
    for at, (train, cell) in enumerate(zip(listing.trains, map(clean, days), strict=True)):
        if not places[at].strip():
            continue
        own = found.setdefault(train, [])
        rows = (
            next((rows for said, rows in own if said.casefold().rstrip(".") == cell.casefold().rstrip(".")), None)
            if cell
            else own[-1][1]
            if own
            else None
        )
        if rows is None and own and not own[-1][0]:
            own[-1] = cell, (rows := own[-1][1])
        elif rows is None:
            own.append((cell, rows := []))
        rows.append(at)
    return found


def _name_variants(listing: _Listing, train: str, parts: list[tuple[str, list[int]]]) -> list[tuple[str, str, int]]:
    """One number on several sets of days is one train where the calls are the same, and else one for each.

    Return each train's name, days and first row.
    """
    at, alike = listing.top.columns.index("train"), dict[object, list[tuple[str, list[int]]]]()
    for part in parts:
        calls = ((clean(cell) for n, cell in enumerate(listing.rows[row][1]) if n != at) for row in part[1])
        alike.setdefault(tuple(";".join(cells).rstrip(";") for cells in calls), []).append(part)
    days = ["; ".join(said for said, _ in same) for same in alike.values()]
    names = [train + suffix for suffix in suffixes(days)] if len(alike) > 1 else [train]
    for name, ((_, rows), *repeated) in zip(names, alike.values(), strict=True):
        for row in rows:
            listing.rows[row][1][at] = listing.trains[row] = name
        for row in (row for _, rows in repeated for row in rows):
            listing.rows[row][1][:] = [""] * len(listing.rows[row][1])
    if len(names) > 1:
        cause = f"tåg {train} har olika tider olika dagar, och läses som {', '.join(names)}"
        listing.source.problems.append(Problem(listing.label, cause, listing.rows[parts[1][1][0]][0], warning=True))
    return [(name, said, same[0][1][0]) for name, said, same in zip(names, days, alike.values(), strict=True)]


def _days(listing: _Listing) -> Records:
    trains: list[tuple[str, str, int]] = []
    for train, parts in _variants(listing, listing.take("days")).items():
        # With a single call, other days are a slip and no train of their own: the check then names both rows.
        is_several = len(parts) > 1 and all(len(rows) > 1 for _, rows in parts)
        trains += _name_variants(listing, train, parts) if is_several else [(train, d, rows[0]) for d, rows in parts]
    times = [listing.top.columns.index(name) for name in ("departure", "arrival") if name in listing.top.columns]
    records: Records = []
    for train, days, at in sorted((each for each in trains if each[1]), key=itemgetter(2)):
        number, cells = listing.rows[at]
        first = [cell for index in times for cell in cells[index : index + 1] if cell.strip()]
        records.append((number, [train, days, "ja" * bool(first and all(map(is_past_24, first)))]))
    return records


def _trains(listing: _Listing) -> None:
    """Draw the table of trains from the columns that are about a whole train. Each takes the strictest figure."""
    records = _days(listing) if "days" in listing.top.columns else []
    figures = [name for name in _STRICTEST if name in listing.top.columns]
    given: dict[str, tuple[int, list[list[str]]]] = {}
    for train, (number, _), *cells in zip(listing.trains, listing.rows, *map(listing.take, figures), strict=True):
        if any(cells := [clean(cell).strip(DASHES) for cell in cells]):
            given.setdefault(train, (number, []))[1].append(cells)
    dated = {cells[0] for _, cells in records}
    records += [(number, [train, "", ""]) for train, (number, _) in given.items() if train not in dated]
    for _, cells in records:
        for name, values in zip(figures, zip(*given.get(cells[0], (0, []))[1], strict=True), strict=False):
            cells.append(_STRICTEST[name](filter(None, values), key=lambda cell: (len(cell), cell), default=""))
    listing.derive(PlannedTrain, ["train", "days", "after_midnight", *figures], records)


def _sort_by_sequence(listing: _Listing) -> None:
    """A list from a database numbers each train's calls, and may have them in any order."""
    order = listing.take(_SEQUENCE)
    if all(cell.strip().isdecimal() for cell, (_, cells) in zip(order, listing.rows, strict=True) if any(cells)):
        first = {train: at for at, train in reversed(list(enumerate(listing.trains)))}
        ranks = sorted(range(len(order)), key=lambda at: (first[listing.trains[at]], int(order[at].strip() or 0)))
        moved = [[*listing.rows[at][1]] for at in ranks]
        for (_, cells), new in zip(listing.rows, moved, strict=True):
            cells[:] = new
        del listing.trains


def _odd_trains_run_up(runs: dict[str, list[str]], line: list[str]) -> bool:
    odd = (run for train, run in runs.items() if (number_in(train) or 0) % 2 and len(run) > 1)
    return sum(1 if line.index(run[0]) > line.index(run[1]) else -1 for run in odd) > 0


def _places(listing: _Listing) -> None:
    """Take the places from the calls, if the runs make one line: a misspelt name must not become a branch."""
    written = listing.column("place")
    keys = {cell: clean(cell).casefold().rstrip(".") for cell in set(written)}
    runs: dict[str, list[str]] = {}
    for train, calls in groupby(zip(listing.trains, map(keys.__getitem__, written), strict=True), itemgetter(0)):
        runs.setdefault(train, []).extend(filter(None, map(itemgetter(1), calls)))
    at = dict(zip(map(keys.__getitem__, reversed(written)), range(len(written) - 1, -1, -1), strict=True))
    try:
        lines = joined(dict.fromkeys(map(tuple, runs.values()))) or [[]]
        ends = (end for other in lines[1:_MOST_PARTS] for end in {other[0], other[-1]} - {*lines[0]})
        is_misspelt = any(
            end in place or place in end or fuzz.ratio(end, place) > 65 for end in ends for place in lines[0]
        )
        line, *branches = lines if is_misspelt or len(lines) > _MOST_PARTS else end_to_end(lines)
        if len(lines) > 1 and not branches and _odd_trains_run_up(runs, line):
            line.reverse()
        odd = branches[0][-1] if branches else ""
    except OrderError as error:
        line, odd = [], error.place
    if odd:
        cause = (
            f"”{clean(written[at[odd]])[:60]}” passar inte in på samma linje som de andra tågens platser; "
            "stava lika, eller lägg till en tabell Platser"
        )
        problem = Problem(listing.label, cause, listing.rows[at[odd]][0], "place")
        listing.source.problems.append(problem)
    if odd or not line:
        return
    places = {key: (listing.rows[at[key]][0], [clean(written[at[key]])]) for key in line}
    columns = [name for name in _OF_PLACES if name in listing.top.columns]
    for name in columns:
        _add_to_places(listing, name, [keys[cell] for cell in written], places)
    listing.derive(Place, ["name", *columns], list(places.values()))
    cause = "boken har ingen tabell Platser, så platserna och deras ordning är tagna ur tågens uppehåll"
    listing.source.problems.append(Problem(listing.label, cause, warning=True))


def _add_to_places(listing: _Listing, name: str, keys: list[str], places: dict[str, tuple[int, list[str]]]) -> None:
    """Move a column to the places, if it says the same on all of a place's rows."""
    heading = listing.top.headings[listing.top.columns.index(name)]
    pairs = {(key, clean(cell)) for key, cell in set(zip(keys, listing.take(name), strict=True)) if clean(cell)}
    values = dict(pairs)
    if len(values) < len(pairs):
        cause = "läses inte, då den har olika värden för samma plats; skriv dem i en tabell Platser"
        listing.source.problems.append(Problem(listing.label, cause, column=heading, warning=True))
        values = {}
    for key, (_, cells) in places.items():
        cells.append(values.get(key, ""))


def _marked(cell: str) -> tuple[str, str] | None:
    """The time without its mark, and what the mark says."""
    if stop := _REQUEST_STOP.fullmatch(text := clean(cell)):
        return stop[1] or stop[2] or "", "behovsuppehåll"
    return ("", "passerar") if passes(text) else None


def _marks(listing: _Listing) -> None:
    """Turn a printed timetable's marks into remarks. A call needs a time, so a row with only a mark is left out."""
    times = [name for name in ("arrival", "departure") if name in listing.top.columns]
    indexes, touched = [listing.top.columns.index(name) for name in times], {}
    for index, written in zip(indexes, map(listing.column, times), strict=True):
        marks = {cell: found for cell in set(written) if (found := _marked(cell))}
        for at in (at for at, cell in enumerate(written) if cell in marks) if marks else ():
            cells = listing.rows[at][1]
            cells[index], touched[at] = marks[written[at]]
            listing.remark(cells, touched[at])
    if "remark" in listing.top.columns:
        remarks = listing.column("remark")
        passing = {cell for cell in set(remarks) if passes(clean(cell))}
        touched |= {at: "passerar" for at, cell in enumerate(remarks if passing else ()) if cell in passing}
    for at in sorted(touched):
        number, cells = listing.rows[at]
        if all(not cell.strip() or is_filler(cell) for index in indexes for cell in cells[index : index + 1]):
            place, train = cells[listing.top.columns.index("place")], listing.trains[at]
            cause = f"tåg {train} har ingen tid i {clean(place)} ({touched[at]}), så raden tas inte med"
            listing.source.problems.append(Problem(listing.label, cause, number, warning=True))
            cells[:] = [""] * len(cells)
            if listing.trains[at + 1 : at + 2] == [train] and any(below := listing.rows[at + 1][1]):
                index = listing.top.columns.index("train")
                below[index : index + 1] = [train]


def complete(source: Source) -> None:
    label, records = source.tables[Call]
    extra = {key: name for key, name in headings(Place).items() if name in _OF_PLACES}
    extra |= dict.fromkeys(("sequence", "stopsequence"), _SEQUENCE)
    known = extra | headings(PlannedTrain) | headings(Call)
    head = list(islice((row for row in records if any(row[1])), 25))
    top = as_sheet(head, known)
    if not top or not top.rows:
        return
    start = next(at for at, row in enumerate(records) if row[0] == top.rows[0][0])
    passed = {number for number, _ in top.skipped}
    header = next(cells for number, cells in records if number not in passed and any(map(clean, cells)))
    listing = _Listing(source, label, top, header, [row for row in records[start:] if row[1] != header])
    # A header that is repeated further down would no longer match the first.
    for _, cells in records[start:] if len(listing.rows) < len(records) - start else ():
        cells[:] = [] if cells == header else cells
    if _SEQUENCE in top.columns:
        _sort_by_sequence(listing)
    if {"days", *_STRICTEST} & {*top.columns} and PlannedTrain not in source.tables:
        _trains(listing)
    if Place not in source.tables:
        _places(listing)
    _marks(listing)
