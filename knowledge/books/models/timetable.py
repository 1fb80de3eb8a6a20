"""A timetable, and the double track that train reporting must know of."""

from knowledge.books.models.cells import Time
from knowledge.books.models.days import RunningDays
from knowledge.books.models.row import AtPlace, OnStretch, Row
from knowledge.books.models.train_names import TrainName


class DoubleTrack(OnStretch):
    """A stretch with a track for each direction. All else is single track."""

    table = "double_tracks"
    key = ("start", "end")


class PlannedTrain(Row):
    """A train's other name, running days and remarks. A train needs no row here to have calls."""

    table = "trains"
    key = ("train",)

    train: TrainName
    name: str = ""
    days: RunningDays = ""
    remark: str = ""


class Call(AtPlace):
    """Each train's calls, in running order. A time earlier than the one before it is on the next day."""

    table = "calls"

    train: TrainName
    track: str = ""
    arrival: Time | None = None
    departure: Time | None = None
    remark: str = ""
