"""A document's bytes. Slow, so callers run it in a child process."""

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Final

from handlers.documents.fonts import fonts, printable
from handlers.replies.document import Document, Table

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

# Two pixels a point: sharp on a phone.
_PPI: Final = 144
# In characters of JSON. Tags help a screen reader, but make a long table's file twenty times as large.
_MOST_TAGGED: Final = 100_000


def _typeset(document: Document) -> bytes:
    import typst

    template = (Path(__file__).parent / "page.typ").read_bytes()
    inputs = {"document": printable(document.model_dump_json())}
    if document.format == "png":
        result = typst.compile(template, font_paths=fonts(), sys_inputs=inputs, format="png", ppi=_PPI)
    else:
        is_tagged = len(inputs["document"]) < _MOST_TAGGED
        result = typst.compile(template, font_paths=fonts(), sys_inputs=inputs, format="pdf", pdf_tags=is_tagged)
    return result[0] if isinstance(result, list) else result


def _add_chart(sheet: "Worksheet", table: Table) -> None:
    """The series are the table's own rows, in order: time in the next to last column, km in the last."""
    from openpyxl.chart import Reference, ScatterChart
    from openpyxl.chart.series_factory import SeriesFactory

    chart = ScatterChart()
    chart.title, chart.width, chart.height = table.heading, 26, 16
    chart.x_axis.title, chart.y_axis.title = table.columns[-2:]
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.scaling.min = int(min(time for _, points in table.series for time, _ in points))
    first, width = 2, len(table.columns)
    for title, points in table.series:
        times, kms = (Reference(sheet, column, first, column, first + len(points) - 1) for column in (width - 1, width))
        series = SeriesFactory(kms, times, title=title)
        series.smooth = False
        chart.series.append(series)
        first += len(points)
    sheet.add_chart(chart, "G2")


def _cell(sheet: "Worksheet", value: str | int | float, *, is_heading: bool = False) -> object:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font

    if not isinstance(value, str):
        return value
    if not value:
        return None
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
    # Text stays text, even when it begins with "=", and also when someone edits the cell.
    cell.data_type, cell.number_format = "s", "@"
    if is_heading:
        cell.font = Font(bold=True)
    return cell


def _workbook(document: Document) -> bytes:
    """Written a row at a time, since a large book has millions of cells."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    for table in (block for block in document.blocks if isinstance(block, Table)):
        sheet = workbook.create_sheet(re.sub(r"[\[\]:*?/\\']", " ", table.heading)[:31])
        for index, heading in enumerate(table.columns):
            widest = max(len(str(value)) for value in (heading, *(row[index] for row in table.rows[:199])))
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(widest + 3, 60)
        sheet.freeze_panes = "A3" if table.about else "A2"
        if table.about:
            sheet.append([_cell(sheet, table.about)])
        sheet.append([_cell(sheet, heading, is_heading=True) for heading in table.columns])
        for row in table.rows:
            sheet.append([_cell(sheet, value) for value in row])
        if table.series:
            _add_chart(sheet, table)
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def render(document: Document) -> bytes:
    return _workbook(document) if document.format == "xlsx" else _typeset(document)
