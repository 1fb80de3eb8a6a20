"""A timetable, and the double track that train reporting must know of."""

from knowledge.books.models.cells import Count, Flag, Kmh, Time
from knowledge.books.models.days import RunningDays
from knowledge.books.models.row import AtPlace, OnStretch, Row
from knowledge.books.models.train_names import TrainName


class DoubleTrack(OnStretch):
    """A stretch with a track for each direction. All else is single track."""

    table = "double_tracks"
    key = ("start", "end")


class DaySet(Row):
    """A named set of days, such as those of the green timetable. With no `days` it holds only when it is said to."""

    table = "day_sets"
    key = ("name",)

    name: str
    days: RunningDays = ""


class PlannedTrain(Row):
    """A train's other name, kind and remarks. A train check goes by its top speed `speed_kmh`, its brake `group`
    and the `brake_ratio` that it must have. With no `days` it runs every day; they may be names from `day_sets`. With
    `after_midnight` it sets out in the night after those days. A train needs no row here to have calls."""

    table = "trains"
    key = ("train",)

    train: TrainName
    name: str = ""
    kind: str = ""
    speed_kmh: Kmh | None = None
    group: str = ""
    brake_ratio: Count | None = None
    days: str = ""
    after_midnight: Flag = False
    remark: str = ""


class Call(AtPlace):
    """Each train's calls, in running order. A time earlier than the one before it is on the next day."""

    table = "calls"

    train: TrainName
    track: str = ""
    arrival: Time | None = None
    departure: Time | None = None
    remark: str = ""


class Working(Row):
    """Who or what goes with a train. Empty places and times are the train's own."""

    name: str = ""
    train: TrainName
    start: str = ""
    end: str = ""
    start_time: Time | None = None
    end_time: Time | None = None
    remark: str = ""


class CrewDuty(Working):
    """A driver's duty is all the rows with one `name`. A row is a train, or the part of it from `start` to `end`.
    Its times may include preparation. Empty places and times are the train's own."""

    table = "crew_duties"

    name: str


class EngineTurn(Working):
    """The engine that hauls a train, or a part of it. `name` is the engine or its turn."""

    table = "engine_turns"


class WagonGroup(Working):
    """Wagons that go with a train, or a part of it. A group may have only a `remark`."""

    table = "wagon_groups"
