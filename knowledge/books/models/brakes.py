"""Brake tables, one row a printed cell. A cell that the book leaves blank has no row."""

from typing import Annotated, Literal

from knowledge.books.models.cells import Count, Kmh, Lower, Permille, Split, Tonnes
from knowledge.books.models.row import OnStretch, Row
from knowledge.core.vehicles import BrakeSystem, VehicleKind


class GradientRatio(Row):
    """Required bromstal by descent and speed. `chart` is a name from `brakes.charts` in `book.toml`."""

    table = "brake_ratios"
    key = ("chart", "gradient_permille", "speed_kmh")
    value = "brake_ratio"

    chart: str
    gradient_permille: Permille
    speed_kmh: Kmh
    brake_ratio: Count | None = None


class SectionRatio(OnStretch):
    """Required bromstal from `start` to `end` at a speed, with ascents already allowed for."""

    table = "section_ratios"
    key = ("start", "end", "speed_kmh")
    value = "brake_ratio"

    speed_kmh: Kmh
    brake_ratio: Count | None = None


class WeightCell(Row):
    """The wagon weight that a brake force may take at a bromstal."""

    table = "brake_weights"
    key = ("brake_ratio", "brake_force_t")
    value = "weight_t"

    brake_ratio: Count
    brake_force_t: Count
    weight_t: Count | None = None


class AxleCell(Row):
    """The load axles that a number of brake axles may take at a bromstal. A row ends at its cap."""

    table = "brake_axles"
    key = ("brake_ratio", "brake_axles")
    value = "load_axles"

    brake_ratio: Count
    brake_axles: Count
    load_axles: Count | None = None


class VehicleBrake(Row):
    """Brake force by vehicle, brake type and setting, all three in Swedish. The columns from `kinds` on say the
    same for the train check; an empty one does not narrow. A row with `only_when` or `over_load_t` replaces those
    without where it applies."""

    table = "vehicle_brakes"
    key = ("vehicle", "brake", "setting")
    value = "force_t"

    vehicle: str
    brake: str = ""
    setting: str = ""
    force_t: Tonnes | None = None
    per: Annotated[Literal["vehicle", "axle"], Lower]
    remark: str = ""
    kinds: Annotated[tuple[VehicleKind, ...], Lower, Split] = ()
    min_axles: Count | None = None
    max_axles: Count | None = None
    min_weight_t: Tonnes | None = None
    under_weight_t: Tonnes | None = None
    system: Annotated[BrakeSystem, Lower] | None = None
    only_when: Annotated[Literal["loaded_setting", "high_pressure"], Lower] | None = None
    over_load_t: Tonnes | None = None
