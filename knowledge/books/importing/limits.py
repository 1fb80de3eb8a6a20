"""How large a file may be. The limits keep an import short, and are checked before the slow part of it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import chain, islice
from typing import Final

from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.columns import headings, table_named
from knowledge.books.files.reader import MOST, Source, has_too_many, too_many
from knowledge.books.files.sheets import Cells, Glance
from knowledge.books.files.textfiles import UnreadableFileError, csv_stream, decode
from knowledge.books.importing import grid, xpln
from knowledge.books.importing.recognising import Part
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain

_MOST_ROWS: Final = 650_000
_MOST_CELLS: Final = 2_000_000
_MOST_SHEET_CALLS: Final = 500_000
_SHEET_CALLS: Final = "har fler än 500 000 rader, som är gränsen i ett kalkylark; spara det som CSV eller dela boken"
# In all the tables but the calls, which are stored more compactly.
_MOST_OTHER_ROWS: Final = 100_000
_OTHER_ROWS: Final = "ger fler än 100 000 rader utanför tidtabellen, som är gränsen; dela boken"


def judge_text(files: Mapping[str, bytes]) -> None:
    rows = {name: max(data.count(b"\n"), data.count(b"\r")) for name, data in files.items()}
    if sum(rows.values()) > _MOST_ROWS:
        longest = max(rows, key=rows.__getitem__)
        raise BookError([Problem(longest, "ger fler än 650 000 rader, som är gränsen; dela boken")])
    for name in (name for name in files if rows[name] > MOST["trains"]):
        # Counted as they pass, since keeping the rows takes most of the time. The reader reports any other fault.
        with suppress(UnreadableFileError):
            records = csv_stream(decode(files[name]), headings(Call))
            top = Part(name.rpartition(".")[0], name, Cells(islice(records, 25)))
            is_timetable = _table_of(top) is Call and top.lists_calls() and (len(files) == 1 or table_named(top.name))
            if is_timetable and has_too_many(Call, chain(top.cells, records)):
                raise BookError([too_many(name, Call)])


def judge_tables(source: Source) -> None:
    rows = {
        label: sum(any(cells) for _, cells in records) for m, (label, records) in source.tables.items() if m is not Call
    }
    if sum(rows.values()) > _MOST_OTHER_ROWS:
        raise BookError([source.located(Problem(max(rows, key=rows.__getitem__), _OTHER_ROWS))])


def _table_of(part: Part) -> type[Row] | None:
    if (named := table_named(part.name)) not in (None, Call):
        return named
    if part.lists_calls():
        return Call
    return Place if part.lists_places(is_alone=False) and not grid.looks_like_one(part.cells) else None


def judge_workbook(sheets: Mapping[str, Glance], count: Callable[[str, int], int]) -> None:
    """`count` gives the number of different values in a sheet's column."""
    if sum(sheet.cells for sheet in sheets.values()) > _MOST_CELLS:
        raise UnreadableFileError(
            "har fler än 2 miljoner ifyllda celler, som är gränsen; spara den som CSV eller dela boken"
        )
    if xpln.is_xpln({name: [] for name in sheets}):
        return
    for name, sheet in sheets.items():
        part = Part(name, f"blad {name}", Cells(sheet.top))
        if (model := _table_of(part)) is None:
            grid.refuse_too_large(part.label, sheet.cells, part.cells)
            continue
        top, column = part.top(headings(model)), "name" if model is Place else "train"
        if model in (Call, PlannedTrain, Place) and column in top.columns and sheet.cells > MOST["trains"]:
            # The heading and any title are counted too.
            others = len(top.skipped) + 1
            if count(name, top.columns.index(column)) - others > MOST["places" if model is Place else "trains"]:
                raise BookError([too_many(part.label, model)])
        least_rows = sheet.cells / max(sum(map(bool, top.headings)), 1)
        if least_rows > (_MOST_SHEET_CALLS if model is Call else _MOST_OTHER_ROWS):
            raise BookError([Problem(part.label, _SHEET_CALLS if model is Call else _OTHER_ROWS)])
