"""A book as a workbook: one sheet a table, with Swedish headings."""

from typing import Final

from handlers.replies.document import Document, Layout, Table
from knowledge.books.book import Book
from knowledge.books.files import reader, settings_sheet
from knowledge.books.files.columns import to_cell
from knowledge.books.models import TABLES
from knowledge.books.models.manifest import Manifest
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES

_TEMPLATE: Final = reader.BUNDLED.parent / "template"
_READ_ME: Final = (
    "Skriv över Exempelbanan med din egen bana, och skicka filen till boten med texten ”importera minbana”.",
    "Bara bladet Platser behövs. Töm eller ta bort de blad som du inte använder.",
    "En plats skrivs med namn eller signatur. Kilometertal skrivs 2+380 eller 2,38, och klockslag 10:05.",
    "Boten visar alla fel på en gång, med blad, rad och kolumn, och ändrar inget förrän du bekräftar.",
    "Det finns fler blad. Skriv ”exportera bok” och en boks namn för att se dem ifyllda.",
)
_ABOUT: Final = {
    "places": "Alla platser, i linjens ordning. Km är frivilligt och ger avstånden. "
    "Flera linjer: lägg till ett blad Linjer med Linje, Plats och Km.",
    "gradients": "Största lutning nedför, en rad för varje riktning. Behövs för bromsberäkning.",
    "line_speeds": "Gäller åt båda hållen. Tomt lok betyder alla lok; ett streck som hastighet att loket inte får gå.",
    "restrictions": "Nedsatt hastighet mellan två kilometertal, det lägre först.",
    "unattended": "Alltid, vissa tåg eller aldrig. Bara de två första får lämnas obevakade mitt i ett pass.",
    "calls": "En rad för varje tåg och plats, i körordning.",
    "rules": "Dina egna bestämmelser. Flera platser skiljs med |.",
}


def book_workbook(book: Book) -> Document:
    tables = [
        Table(heading=settings_sheet.SHEET, columns=settings_sheet.COLUMNS, rows=settings_sheet.to_rows(book.manifest))
    ]
    for name, model in TABLES.items():
        if rows := book.rows(model):
            columns = model.columns()
            cells = [[to_cell(row, column, swedish=True) for column in columns] for row in rows]
            tables.append(Table(heading=TABLE_NAMES[name], columns=[COLUMN_NAMES[c] for c in columns], rows=cells))
    return Document(name=book.id, format="xlsx", blocks=list(tables))


def book_export(book: Book) -> Document:
    """The same, to be laid out later."""
    return Document(name=book.id, format="xlsx", blocks=[], layout=Layout(kind="book", book_id=book.id))


def template_workbook() -> Document:
    """From the files as written, so that it shows how little is needed."""
    source = reader.from_files(reader.folder_files(_TEMPLATE))
    manifest = Manifest.model_validate({**source.settings, "short_title": source.settings["title"]})
    tables = [
        Table(heading="Läs mig", columns=["Så gör du"], rows=[[line] for line in _READ_ME]),
        Table(
            heading=settings_sheet.SHEET,
            columns=settings_sheet.COLUMNS,
            rows=[row for row in settings_sheet.to_rows(manifest) if row[0] != "Kort titel"],
        ),
    ]
    for name, about in _ABOUT.items():
        (_, header), *records = source.tables[TABLES[name]][1]
        rows: list[list[str | int | float]] = [
            [VALUE_NAMES.get(cell, cell.replace(".", ",") if cell[:1].isdigit() else cell) for cell in cells]
            for _, cells in records
        ]
        tables.append(
            Table(heading=TABLE_NAMES[name], about=about, columns=[COLUMN_NAMES[c] for c in header], rows=rows)
        )
    return Document(name="mall", format="xlsx", blocks=list(tables))
