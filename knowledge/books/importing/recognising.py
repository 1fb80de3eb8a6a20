"""Which table a sheet or a file holds: by its name, or else by what is in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Final

from knowledge.books.checks.problems import Problem
from knowledge.books.files.columns import headings, table_named
from knowledge.books.files.reader import Source, refuse_too_many
from knowledge.books.files.settings_sheet import SHEET
from knowledge.books.files.sheets import Cells
from knowledge.books.files.textfiles import Sheet, as_sheet, clean
from knowledge.books.importing import grid
from knowledge.books.importing.joining import OrderError, joined
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.search import heading_key
from knowledge.core.records import record

_PLACE_SHEETS: Final = ("stationer", "driftplatser", "trafikplatser", "hallplatser", "stations")


@record
class Part:
    """A workbook's sheet, or a file."""

    name: str
    label: str
    cells: Cells

    def top(self, columns: dict[str, str]) -> Sheet:
        rows = list(islice((row for row in self.cells.unmerged() if any(row[1])), 25))
        return as_sheet(rows, columns) or Sheet([], [], [])

    def lists_calls(self) -> bool:
        found = Counter(self.top(headings(Call)).columns)
        return found["train"] == found["place"] == 1 and max(found["arrival"], found["departure"]) == 1

    def lists_places(self, *, is_alone: bool) -> bool:
        found = set(self.top(headings(Place)).columns)
        is_meant = is_alone or heading_key(self.name) in _PLACE_SHEETS or bool(found & {"signature", "km"})
        return "name" in found and is_meant


def _put(source: Source, model: type[Row], part: Part) -> None:
    source.add(model.table, part.label, part.cells.unmerged())


def _derive(source: Source, model: type[Row], part: Part, records: list[tuple[int, list[str]]], index: int) -> None:
    """A table that is drawn from a column of the calls."""

    def locate(problem: Problem) -> Problem:
        return replace(problem, file=part.label, column=None).in_column(index)

    label = f"{part.label} ({model.table})"
    source.tables[model], source.origins[label] = (label, records), locate


def _by_train(source: Source, top: Sheet, index: int) -> Iterator[tuple[int, str, str]]:
    """Each call's row, train and cell in a column."""
    train, at = "", top.columns.index("train")
    for number, cells in source.tables[Call][1]:
        if top.rows and number >= top.rows[0][0] and len(cells) > max(at, index):
            train = cells[at].strip() or train
            if cells[index].strip() and cells[index] != top.headings[index]:
                yield number, train, cells[index]


def _days_from_calls(source: Source, part: Part) -> None:
    top = part.top(headings(PlannedTrain) | headings(Call))
    if "days" in top.columns and PlannedTrain not in source.tables:
        index = top.columns.index("days")
        first = {(train, days): number for number, train, days in reversed(list(_by_train(source, top, index)))}
        records = sorted((number, list(pair)) for pair, number in first.items())
        _derive(source, PlannedTrain, part, [(0, ["train", "days"]), *records], index)
        for _, cells in source.tables[Call][1]:
            cells[index : index + 1] = [""] * (len(cells) > index)


def _places_from_calls(source: Source, part: Part) -> None:
    """Only where the runs make one line, since a misspelt name would otherwise become a branch."""
    top = part.top(headings(Call))
    index, tidy = top.columns.index("place"), cache(clean)
    runs: dict[str, list[str]] = {}
    first: dict[str, tuple[int, list[str]]] = {}
    for number, train, cell in _by_train(source, top, index):
        if (key := tidy(cell).casefold().rstrip(".")) not in first:
            first[key] = number, [tidy(cell)]
        runs.setdefault(tidy(train), []).append(key)
    try:
        [line] = joined(runs.values())
    except (OrderError, ValueError):
        return
    _derive(source, Place, part, [(0, ["name"]), *(first[key] for key in line)], index)
    cause = "boken har ingen tabell Platser, så platserna och deras ordning är tagna ur tågens uppehåll"
    source.problems.append(Problem(part.label, cause, warning=True))


def _by_content(source: Source, parts: list[Part], *, is_alone: bool) -> list[Part]:
    """Adds what the book does not have by name, and gives the parts that are left."""
    grids, left, has_calls = [], [], Call in source.tables
    for part in parts:
        if part.cells.hidden:
            left.append(part)
        elif not has_calls and part.lists_calls():
            _put(source, Call, part)
        elif not has_calls and (found := grid.find(part.label, part.name, part.cells.unmerged(across=True))):
            grids.append((part, found))
        elif (
            Place not in source.tables and part.lists_places(is_alone=is_alone) and not grid.looks_like_one(part.cells)
        ):
            _put(source, Place, part)
        else:
            left.append(part)
    if Call in source.tables:
        return left + [part for part, _ in grids]
    if grids:
        grid.add_to(source, [found for _, found in grids])
    return left


def _is_named(part: Part) -> bool:
    """A sheet called Tidtabell may be either a list of calls or a printed timetable."""
    model = table_named(part.name)
    if (model is Call or (model is PlannedTrain and grid.looks_like_one(part.cells))) and not part.lists_calls():
        return not grid.find(part.label, part.name, part.cells.unmerged(across=True))
    return bool(model) or heading_key(part.name.rpartition(" - ")[2]) == heading_key(SHEET)


def add_parts(source: Source, parts: list[Part]) -> Source:
    unnamed = []
    for part in parts:
        if _is_named(part):
            source.add(part.name, part.label, part.cells.unmerged())
        elif any(any(cells) for _, cells in part.cells) and heading_key(part.name) != "lasmig":
            unnamed.append(part)
        for row, column, text in part.cells.comments:
            cause = f"kommentaren ”{' '.join(text.split())[:100]}” läses inte"
            source.problems.append(Problem(part.label, cause, row, warning=True).in_column(column - 1))
    for part in _by_content(source, unnamed, is_alone=len(unnamed) == 1 and not source.tables):
        if part.cells.hidden:
            source.problems.append(Problem(part.label, "är dolt och läses inte", warning=True))
        elif Call not in source.tables and grid.looks_like_one(part.cells):
            source.problems.append(Problem(part.label, grid.NOT_READ, warning=Place in source.tables))
        else:
            source.problems.append(Problem(part.label, "är ingen känd tabell och läses inte", warning=True))
    refuse_too_many(source)
    listing = next((part for part in parts if part.label == source.tables.get(Call, [None])[0]), None)
    if listing and listing.lists_calls():
        _days_from_calls(source, listing)
        if Place not in source.tables:
            _places_from_calls(source, listing)
    return source
