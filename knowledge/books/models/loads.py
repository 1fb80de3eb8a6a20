"""How heavy and how long a train may be."""

from typing import Annotated, Literal

from knowledge.books.models.cells import Count, CountOrDash, Kmh, Lower, Tonnes
from knowledge.books.models.row import OnStretch, Row


class EngineLoad(OnStretch):
    """Wagon weight for an engine running from `start` to `end`: the least it must take (steam) or the
    most it may (electric). One row a direction. `condition` names the kind of train or other premise."""

    table = "engine_loads"
    key = ("start", "end", "engine", "condition")
    value = "weight_t"

    engine: str
    weight_t: Tonnes | None = None
    limit: Annotated[Literal["minimum", "maximum"], Lower]
    condition: str = ""
    remark: str = ""


class AxleLoad(OnStretch):
    """The heaviest axle load of a goods wagon at speeds up to `speed_kmh`, in both directions."""

    table = "axle_loads"
    key = ("start", "end", "speed_kmh")
    value = "axle_load_t"

    speed_kmh: Kmh
    axle_load_t: Tonnes | None = None


class AxleLimit(Row):
    """The most axles in a train of a brake group, at speeds from the band below up to `speed_kmh`. A
    dash means that the table has no figure. A row with a `condition` is a footnote to the one without."""

    table = "axle_limits"
    key = ("group", "speed_kmh", "condition")
    value = "max_axles"

    group: str
    speed_kmh: Kmh
    max_axles: CountOrDash | None = None
    condition: str = ""


class TrainSeries(Row):
    """A range of train numbers, and the railway and kind of train that use it."""

    table = "train_series"

    railway: str = ""
    kind: str
    first: Count
    last: Count
