"""Rules and terms, restated in modern Swedish."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from knowledge.books.models.cells import Day, Lower, Names, Split
from knowledge.books.models.row import Row
from knowledge.books.models.trains import Trains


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
    key = ("title",)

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


class Term(Row):
    """An abbreviation or term or, with `topic` timetable, a sign in the timetable."""

    table = "terms"

    term: str
    aliases: Names = ()
    meaning: str
    topic: Annotated[Topic, Lower] | None = None
