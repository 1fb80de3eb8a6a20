"""A document as data, so that it can wait in the outbox and be drawn where it holds nobody up."""

import re
from typing import Any, Final, Literal

from pydantic import BaseModel, JsonValue

from knowledge.books.book import DayView
from knowledge.books.search import fold

# Drawings are set in a monospaced font, so a label's width is known without drawing it.
CHARACTER_WIDTH: Final = 0.602


class Label(BaseModel):
    """`x` is its left edge and `y` its middle."""

    x: float
    y: float
    text: str
    size: float
    colour: str = "#111111"
    bold: bool = False

    @property
    def width(self) -> float:
        return len(self.text) * self.size * CHARACTER_WIDTH


class Path(BaseModel):
    points: list[tuple[float, float]]
    colour: str = "#111111"
    width: float = 1
    dashed: bool = False
    fill: str | None = None


class Drawing(BaseModel):
    kind: Literal["drawing"] = "drawing"
    heading: str = ""
    width: float
    height: float
    paths: list[Path] = []
    labels: list[Label] = []


class Paragraph(BaseModel):
    kind: Literal["paragraph"] = "paragraph"
    heading: str = ""
    text: str = ""


class SheetTitle(BaseModel):
    """Begins a sheet that is handed out by itself, on a new page."""

    kind: Literal["sheet"] = "sheet"
    heading: str


class Table(BaseModel):
    kind: Literal["table"] = "table"
    # In a spreadsheet, the sheet's name.
    heading: str
    columns: list[str]
    rows: list[list[str | int | float]]
    # The column that takes the spare width, and the rows set in bold.
    wide: int = -1
    bold: list[int] = []
    own_page: bool = False
    # A line above the headings.
    about: str = ""
    # In a spreadsheet: (title, [(minutes, km)]) series for a time–distance chart.
    series: list[tuple[str, list[tuple[float, float]]]] = []


Block = Paragraph | Table | Drawing | SheetTitle


class Layout(BaseModel):
    """What a document is to be laid out from, for one that would take long or be large."""

    kind: Literal["plan", "trains", "station", "stations", "train", "duty", "duties", "book", "register", "incident"]
    book_id: str
    arguments: list[Any] = []
    # The timetable's additions for the day.
    extra_calls: list[dict[str, JsonValue]] = []
    # How the traffic day's book differs from the stored one.
    view: DayView = DayView()
    # The imported book's, when the document must be of the version that the reply was about.
    version: int | None = None
    # Which of how many files it is, from 1.
    volume: tuple[int, int] = (1, 1)

    @property
    def is_small(self) -> bool:
        return self.kind in ("train", "duty", "incident")


class Document(BaseModel):
    name: str
    format: Literal["png", "pdf", "xlsx"]
    title: str = ""
    landscape: bool = False
    blocks: list[Block]
    # While this is set, there are no blocks yet.
    layout: Layout | None = None

    @property
    def filename(self) -> str:
        return f"{re.sub(r'[^a-z0-9]+', '-', fold(self.name)).strip('-')[:80]}.{self.format}"


def spread(wanted: list[float], gap: float, top: float, bottom: float) -> list[float]:
    """Rising positions at least `gap` apart, each group centred on where its members want to be."""
    groups: list[tuple[float, int]] = []
    for position in wanted:
        total, size = position, 1
        while groups and groups[-1][0] / groups[-1][1] + groups[-1][1] * gap > total / size:
            before, count = groups.pop()
            total, size = before + total - size * count * gap, count + size
        groups.append((total, size))
    placed = [total / size + index * gap for total, size in groups for index in range(size)]
    return [min(max(y, top + index * gap), bottom - (len(placed) - 1 - index) * gap) for index, y in enumerate(placed)]


def clipped(text: str, characters: int) -> str:
    return text if len(text) <= characters else f"{text[: characters - 1]}…"
