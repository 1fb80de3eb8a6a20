"""A timetable, and the double track that train reporting must know of."""

from knowledge.books.models.cells import Count, Time
from knowledge.books.models.row import AtPlace, OnStretch, Row


class DoubleTrack(OnStretch):
    """A stretch with a track for each direction. All else is single track."""

    table = "double_tracks"
    key = ("start", "end")


class PlannedTrain(Row):
    """A train's name and remarks. A train needs no row here to have calls."""

    table = "trains"
    key = ("train",)

    train: Count
    name: str = ""
    remark: str = ""


class Call(AtPlace):
    """Each train's calls, in running order. A time earlier than the one before it is on the next day."""

    table = "calls"

    train: Count
    track: str = ""
    arrival: Time | None = None
    departure: Time | None = None
    remark: str = ""
