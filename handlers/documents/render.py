"""A document's bytes. Slow, so callers run it in a child process."""

import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Final

from handlers.documents.fonts import fonts, printable
from handlers.replies.document import Document, Table

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

# Two pixels a point: sharp on a phone.
_PPI: Final = 144


def _typeset(document: Document) -> bytes:
    import typst

    template = (Path(__file__).parent / "page.typ").read_bytes()
    inputs = {"document": printable(document.model_dump_json())}
    if document.format == "png":
        result = typst.compile(template, font_paths=fonts(), sys_inputs=inputs, format="png", ppi=_PPI)
    else:
        result = typst.compile(template, font_paths=fonts(), sys_inputs=inputs, format="pdf")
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


def _workbook(document: Document) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for table in (block for block in document.blocks if isinstance(block, Table)):
        sheet = workbook.create_sheet(re.sub(r"[\[\]:*?/\\']", " ", table.heading)[:31])
        top = 1 + bool(table.about)
        rows: list[Sequence[str | int | float]] = [table.columns, *table.rows]
        for row_number, row in enumerate([[table.about], *rows] if table.about else rows, start=1):
            for column, value in enumerate(row, start=1):
                if value == "":
                    continue
                cell = sheet.cell(
                    row_number, column, ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value
                )
                if isinstance(value, str):
                    # Text stays text, even when it begins with "=", and also when someone edits the cell.
                    cell.data_type, cell.number_format = "s", "@"
                if row_number == top:
                    cell.font = Font(bold=True)
        for index in range(len(table.columns)):
            widest = max(len(str(row[index])) for row in rows[:200])
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(widest + 3, 60)
        sheet.freeze_panes = f"A{top + 1}"
        if table.series:
            _add_chart(sheet, table)
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def render(document: Document) -> bytes:
    return _workbook(document) if document.format == "xlsx" else _typeset(document)
