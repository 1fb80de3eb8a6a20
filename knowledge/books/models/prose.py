"""Rules and terms, restated in modern Swedish, and a railway's own documents."""

import re
from enum import StrEnum
from itertools import zip_longest
from typing import Annotated, ClassVar, Final

from pydantic import Field

from knowledge.books.models.cells import Day, Lower, Names, Split
from knowledge.books.models.row import Row
from knowledge.books.models.trains import Trains

CELLS: Final = " | "
_UNIT: Final = re.compile(r"(?<=[(\[ ])(?:km/h|km/tim|m|ton|år|min)\b(?=[)\]]?$)|^km/h$")


class Topic(StrEnum):
    SPEED = "speed"
    GRADIENTS = "gradients"
    BRAKES = "brakes"
    VEHICLE_BRAKES = "vehicle_brakes"
    LOADS = "loads"
    AXLES = "axles"
    UNATTENDED = "unattended"
    TRACKS = "tracks"
    CROSSINGS = "crossings"
    WHISTLE_BOARDS = "whistle_boards"
    SHUNTING = "shunting"
    STAFFING = "staffing"
    POSTINGS = "postings"
    DEPARTURE = "departure"
    EMERGENCY_STOP = "emergency_stop"
    KEYS = "keys"
    BRAKE_TESTS = "brake_tests"
    INSPECTIONS = "inspections"
    SUPPLIES = "supplies"
    PAPERS = "papers"
    DISPOSITIONS = "dispositions"
    RAILBUSES = "railbuses"
    TIMETABLE = "timetable"
    TRAIN_REPORTING = "train_reporting"
    TRANSPORT = "transport"


class Rule(Row):
    """One provision. Its `title` is also its address (`regel <title>`). It shows on the cards of its
    `places`, of every place on its `lines`, of its `trains`, and beside the answers on its `topics`.
    `paragraphs` are the säo paragraphs that it amends or cites, as "83" or "83:2". `scope` names a
    scope in `book.toml`; `replaces` is the title of an earlier rule that it supersedes whole."""

    table = "rules"
    key: ClassVar[tuple[str, ...]] = ("title",)

    title: Annotated[str, Field(max_length=60)]
    text: str
    topics: Annotated[tuple[Topic, ...], Lower, Split] = ()
    places: Names = ()
    lines: Names = ()
    trains: Trains = ""
    paragraphs: Annotated[tuple[Annotated[str, Field(pattern=r"^[0-9]+(:[0-9]+)?$")], ...], Split] = ()
    valid_from: Day | None = None
    scope: str = ""
    replaces: str = ""


class Instruction(Rule):
    """A paragraph or a table's row of an attached document, word for word. `tklbot book attach` writes these rows.
    `number` is as printed, such as "§ 12" or "4.2", and `item` counts within it. `chapter` holds the headings above
    `title`. `page` is empty where the file has no fixed pages. A table's row has its `headings`, and `|` between
    the cells."""

    table = "instructions"
    key = ()

    document: str
    file: str = ""
    chapter: str = ""
    number: str = ""
    title: str = ""
    item: str = ""
    page: str = ""
    headings: str = ""

    @classmethod
    def columns(cls) -> list[str]:
        own = ["document", "file", "chapter", "number", "title", "item", "page", "headings", "text"]
        return [*own, "source", "quality", "note"]

    @property
    def labelled(self) -> str:
        """Return its text, with each of a table's cells between its heading and any unit that the heading gives."""
        if not self.headings:
            return self.text
        pairs = zip_longest(self.headings.split(CELLS), self.text.split(CELLS), fillvalue="")
        return "; ".join(f"{over}: {cell} {''.join(_UNIT.findall(over)[:1])}".strip() for over, cell in pairs)


class Term(Row):
    """An abbreviation or term or, with `topic` timetable, a sign in the timetable."""

    table = "terms"

    term: str
    aliases: Names = ()
    meaning: str
    topic: Annotated[Topic, Lower] | None = None
