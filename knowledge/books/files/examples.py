"""The template's example rows, where they have been left in a book about another railway."""

from functools import cache
from pathlib import Path
from typing import Final

from knowledge.books.checks.problems import Problem
from knowledge.books.files.columns import headings
from knowledge.books.files.rows import TableReading
from knowledge.books.files.textfiles import as_sheet, csv_records
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.swedish import TABLE_NAMES

TEMPLATE: Final = Path(__file__).parent.parent / "template"


def _cells(row: Row) -> tuple[object, ...]:
    return tuple(getattr(row, column) for column in row.columns())


@cache
def _examples(model: type[Row]) -> list[Row]:
    path = TEMPLATE / f"{model.table}.csv"
    records = csv_records(path.read_text(encoding="utf-8"), headings(model)) if path.exists() else []
    sheet = as_sheet(records, headings(model))
    return TableReading("", sheet, model).read().rows if sheet else []


def drop_leftovers(readings: list[TableReading]) -> list[Problem]:
    """Take out the examples that are about places which the book lacks, and warn of those that are kept."""
    rows = {reading.model: reading.rows for reading in readings}
    lacking = {vars(row)["name"] for row in _examples(Place)} - {vars(row)["name"] for row in rows.get(Place, ())}
    if not lacking or not rows.get(Place):
        return []
    gone_trains = {vars(call)["train"] for call in _examples(Call) if lacking & {*call.place_names()}}
    dropped, kept = [], []
    for reading in readings:
        examples = {_cells(row) for row in _examples(reading.model)}
        # A long table is the railway's own.
        if reading.model is Place or len(reading.rows) > 100 * len(examples):
            continue
        left = [row for row in reading.rows if _cells(row) in examples]
        is_plan = reading.model is PlannedTrain
        gone = [
            row for row in left if lacking & {*row.place_names()} or (is_plan and vars(row)["train"] in gone_trains)
        ]
        reading.rows[:] = [row for row in reading.rows if row not in gone]
        dropped += [TABLE_NAMES[reading.model.table]] * bool(gone)
        kept += [TABLE_NAMES[reading.model.table]] * (len(left) > len(gone))
    if not dropped:
        return []
    causes = [f"exempelraderna i {', '.join(dropped)} gäller Exempelbanans platser, och läses inte"]
    causes += [f"{', '.join(kept)} har kvar påhittade exempel, som nu gäller din bana; ändra eller töm dem"] * bool(
        kept
    )
    return [Problem("Mallen", cause, warning=True) for cause in causes]
