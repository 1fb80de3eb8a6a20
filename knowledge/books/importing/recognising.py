"""Which table a sheet or a file holds: by its name, or else by what is in it."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Final

from knowledge.books.checks.problems import Problem
from knowledge.books.files.columns import cell_type, headings, table_named
from knowledge.books.files.reader import Source, refuse_too_many
from knowledge.books.files.settings_sheet import SHEET
from knowledge.books.files.sheets import Cells
from knowledge.books.files.textfiles import Sheet, as_sheet, clean, foreign_unit
from knowledge.books.importing import call_lists, grid, leg_lists
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, DaySet, PlannedTrain
from knowledge.books.search import heading_key

_PLACE_SHEETS: Final = ("stationer", "driftplatser", "trafikplatser", "hallplatser", "stations")


@dataclass(frozen=True)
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

    def lists_vehicles(self) -> bool:
        found = set(self.top(headings(FleetVehicle)).columns)
        return (
            bool(found & {"name", "littera", "number"} and found & {"axles", "brake_weight_t"}) and "weight_t" in found
        )


def _put(source: Source, model: type[Row], part: Part) -> None:
    source.add(model.table, part.label, part.cells.unmerged())


def _distances_as_km(source: Source) -> None:
    """A column Avstånd that starts at 0 and only rises. Any other may hold the distances between the places."""
    label, records = source.tables[Place]
    sheet = as_sheet(records, headings(Place) | {"avstand": "distance", "avstandkm": "distance"})
    if not sheet or "km" in sheet.columns or "distance" not in sheet.columns:
        return
    index = sheet.columns.index("distance")
    heading = sheet.headings[index]
    try:
        posts = [cell_type(Place, "km").validate_python("".join(cells[index : index + 1])) for _, cells in sheet.rows]
    except ValueError:
        return
    if posts[:1] == [0] and posts == sorted(set(posts)) and not foreign_unit(heading, "km"):
        renamed = [(number, ["Km" if clean(cell) == heading else cell for cell in cells]) for number, cells in records]
        source.tables[Place] = label, renamed
        cause = "läses som kilometertal, räknade från en och samma punkt"
        source.problems.append(Problem(label, cause, column=heading, warning=True))


def _by_content(source: Source, parts: list[Part], *, is_alone: bool) -> list[Part]:
    """Adds what the book does not have by name, and gives the parts that are left."""
    grids, left, has_calls = [], [], Call in source.tables
    for part in parts:
        if part.cells.hidden:
            left.append(part)
        elif FleetVehicle not in source.tables and part.lists_vehicles():
            _put(source, FleetVehicle, part)
        elif not has_calls and part.lists_calls():
            _put(source, Call, part)
        elif not has_calls and Call not in source.tables and leg_lists.add(source, part.label, part.cells.unmerged()):
            continue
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
    if model is DaySet:
        # Before that was a table, the name could be anything's.
        return {"name", "days"} <= set(part.top(headings(DaySet)).columns)
    if (model is Call or (model is PlannedTrain and grid.looks_like_one(part.cells))) and not part.lists_calls():
        is_legs = leg_lists.header(part.cells) is not None
        return not is_legs and not grid.find(part.label, part.name, part.cells.unmerged(across=True))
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
    if listing and listing.label not in source.origins and listing.lists_calls():
        call_lists.complete(source)
    if Place in source.tables:
        _distances_as_km(source)
    return source
