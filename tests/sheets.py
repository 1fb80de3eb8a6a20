"""Spreadsheets from text, with `;` between cells. `<` and `^` merge with the cell before or above."""

import io
import zipfile
from xml.sax.saxutils import escape

import pytest
from openpyxl import Workbook

from knowledge.books import importing
from knowledge.books.checks.problems import BookError
from knowledge.books.models.timetable import Call


def rows_of(text):
    if not isinstance(text, str):
        return text
    return [[cell.strip().replace("¶", "\n") for cell in line.split(";")] for line in text.strip("\n").split("\n")]


def _span(rows, r, c):
    down = next(n for n in range(99) if r + n + 1 == len(rows) or rows[r + n + 1][c : c + 1] != ["^"])
    across = next(n for n in range(99) if rows[r][c + n + 1 : c + n + 2] != ["<"])
    return down, across


def xlsx(**sheets):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet, rows = book.create_sheet(name), rows_of(text)
        for r, c, cell in ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row)):
            if cell not in ("", "<", "^"):
                sheet.cell(r + 1, c + 1, cell)
                if any(span := _span(rows, r, c)):
                    sheet.merge_cells(None, r + 1, c + 1, r + 1 + span[0], c + 1 + span[1])
    book.save(file)
    return file.getvalue()


def ods(**sheets):
    def cell(rows, r, c):
        if rows[r][c] in ("", "<", "^"):
            return "<table:covered-table-cell/>" if rows[r][c] else "<table:table-cell/>"
        down, across = _span(rows, r, c)
        spans = f'table:number-rows-spanned="{down + 1}" table:number-columns-spanned="{across + 1}"'
        lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in rows[r][c].split("\n"))
        return f'<table:table-cell office:value-type="string" {spans}>{lines}</table:table-cell>'

    def table(name, rows):
        cells = ("".join(cell(rows, r, c) for c in range(len(row))) for r, row in enumerate(rows))
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
        return f'<table:table table:name="{name}">{body}</table:table>'

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    tables = "".join(table(name, rows_of(text)) for name, text in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return file.getvalue()


def csv(text):
    rows = (['"' + cell.strip("<^").replace('"', '""') + '"' for cell in row] for row in rows_of(text))
    return "\n".join(map(";".join, rows)).encode()


def read(content, name="fil.csv"):
    content = csv(content) if isinstance(content, str) else content
    return importing.imported("egen", importing.source_from_data(name, content, "egen"), {})


def faults(content, name="fil.csv"):
    with pytest.raises(BookError) as error:
        read(content, name)
    return [str(problem) for problem in error.value.problems if not problem.warning]


def runs(book):
    """Each train as "Åby -10:00, Bro 10:12-10:16, Dal 10:28-"."""
    found = {}
    for call in book.rows(Call):
        found.setdefault(str(call.train), []).append(f"{call.place} {call.arrival or ''}-{call.departure or ''}")
    return {train: ", ".join(calls) for train, calls in found.items()}
