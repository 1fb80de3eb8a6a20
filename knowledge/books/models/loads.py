"""How heavy and how long a train may be."""

from typing import Annotated, Literal

from knowledge.books.models.cells import Count, CountOrDash, Flag, Kmh, Lower, Tonnes, TonnesOrNothing
from knowledge.books.models.row import OnStretch, Row
from knowledge.core.vehicles import WeightCase


class EngineLoad(OnStretch):
    """Wagon weight for an engine running from `start` to `end`: the least it must take (steam) or the
    most it may (electric). One row a direction. `condition` names the kind of train or other premise."""

    table = "engine_loads"
    key = ("start", "end", "engine", "condition")
    value = "weight_t"

    engine: str
    weight_t: TonnesOrNothing | None = None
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
    dash means that the table has no figure. A row with a `condition` is a footnote to the one without;
    `when` lets the train check apply it."""

    table = "axle_limits"
    key = ("group", "speed_kmh", "condition")
    value = "max_axles"

    group: str
    speed_kmh: Kmh
    max_axles: CountOrDash | None = None
    condition: str = ""
    when: Annotated[Literal["no_screw_brakes", "no_screw_brakes_or_coaches"], Lower] | None = None


class TrainSeries(Row):
    """A range of train numbers, and the railway and kind of train that use it."""

    table = "train_series"

    railway: str = ""
    kind: str
    first: Count
    last: Count


class WeightRule(Row):
    """A standard load in tonnes per vehicle or axle, or the factor on a dead engine's tare. "Uncoupled" is
    nedkopplat."""

    table = "weight_rules"
    key = ("case",)
    value = "amount"

    case: Annotated[WeightCase, Lower]
    amount: Tonnes | None = None
    per: Annotated[Literal["vehicle", "axle", "tare"], Lower]


class NumberedWagon(Row):
    """Wagons `first` to `last`, which a book that counts axles counts in a way of their own: with only
    `braked_axles` braked, with those as half brake axles whatever the weight, or as loaded."""

    table = "numbered_wagons"
    key = ("first",)

    first: Count
    last: Count
    braked_axles: Count | None = None
    half_brake_axles: Flag = False
    counts_as_loaded: Flag = False


class TrainLimit(Row):
    """A top speed for trains with a 1952 brake group: by that `group`, or by the wagons in them."""

    table = "train_limits"
    key = ("case", "group")
    value = "kmh"

    case: Annotated[Literal["group", "unmarked_goods_wagon", "international_mark"], Lower]
    group: str = ""
    kmh: Kmh | None = None
    remark: str = ""
