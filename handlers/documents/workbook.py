"""A book as a workbook: one sheet a table, with Swedish headings."""

from typing import Final

from handlers.replies.document import Document, Layout, Table
from knowledge.books.book import Book
from knowledge.books.files import reader, settings_sheet
from knowledge.books.files.columns import to_cell
from knowledge.books.files.examples import TEMPLATE
from knowledge.books.models import TABLES
from knowledge.books.models.manifest import Manifest
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES

_READ_ME: Final = (
    "Skriv över Exempelbanan med din egen bana, och skicka filen till boten med texten ”importera minbana”.",
    "Bara bladet Platser behövs. Töm eller ta bort de blad som du inte använder.",
    "Exempelrader om platser som du har tagit bort läses inte. Övriga exempel gäller tills du ändrar dem.",
    "Inget lånas ur en historisk bok. I bladet Bok kan du skriva säo som regelbok, eller lägga till raden "
    "”Lånar bromstabeller från” med värdet sj7-1940.",
    "Bromsprov krävs: ja i bladet Bok får ”ut” att varna för ett tåg utan signerat bromsprov.",
    "Er egen instruktion (Word eller PDF) skickas för sig, med texten ”bifoga”.",
    "En plats skrivs med namn eller signatur. Kilometertal skrivs 2+380 eller 2,38, och klockslag 10:05.",
    "Boten visar alla fel på en gång, med blad, rad och kolumn, och ändrar inget förrän du bekräftar.",
    "Det finns fler blad. Skriv ”exportera bok” och en boks namn för att se dem ifyllda.",
)
_ABOUT: Final = {
    "places": "Alla platser, i linjens ordning. Km är frivilligt och ger avstånden. "
    "Flera linjer: lägg till ett blad Linjer med Linje, Plats och Km.",
    "gradients": "Största lutning nedför, en rad för varje riktning. Behövs bara med bromstabeller.",
    "line_speeds": "Gäller åt båda hållen. Tomt lok betyder alla lok; ett streck som hastighet att loket inte får gå.",
    "restrictions": "Nedsatt hastighet mellan två kilometertal, det lägre först.",
    "unattended": "Alltid, vissa tåg eller aldrig. Bara de två första får lämnas obevakade mitt i ett pass.",
    "calls": "En rad för varje tåg och plats, i körordning.",
    "trains": "Tågkontrollen går efter tågets hastighet, bromsgrupp och bromstal. Tomma dagar är alla dagar.",
    "day_sets": "Namn på trafikdagar, att skriva under Dagar i bladet Tåg.",
    "vehicles": "En befintlig lista med Littera, Nr och Tjänstevikt duger. Skriv ”ur trafik” som anmärkning.",
    "forms": "Era egna orderblanketter. Verkan är hastighet, spärr, möte eller tom.",
    "conditions": "Era egna hastigheter, till exempel för hjälptåg och backning.",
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
    source = reader.from_files(reader.folder_files(TEMPLATE))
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
