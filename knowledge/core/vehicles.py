"""A vehicle as its crew describes it, and how the books count its weight and axles."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from typing import Final

HALF: Final = Decimal("0.5")
WHOLE: Final = Decimal(1)


class VehicleKind(StrEnum):
    GOODS = "goods"
    COACH = "coach"
    LUGGAGE = "luggage"
    ORE = "ore"
    DEAD_STEAM = "dead_steam"
    DEAD_ELECTRIC = "dead_electric"


class BrakeSystem(StrEnum):
    P = "p"
    G = "g"
    M = "m"
    SCREW = "screw"
    # A through brake of a type that was not given.
    THROUGH = "through"
    NONE = "none"


class WeightCase(StrEnum):
    DEAD_ELECTRIC = "dead_electric"
    DEAD_STEAM = "dead_steam"
    UNCOUPLED_ELECTRIC = "uncoupled_electric"
    UNCOUPLED_STEAM = "uncoupled_steam"
    CORPSE = "corpse"
    CARRIAGE = "carriage"
    LIVESTOCK = "livestock"
    PIECE_GOODS = "piece_goods"
    POST = "post"
    POST_IN_COACH = "post_in_coach"
    TROOPS = "troops"
    TROOPS_SMALL_WAGON = "troops_small_wagon"


@dataclass(frozen=True)
class Vehicle:
    """None is "not given"."""

    kind: VehicleKind = VehicleKind.GOODS
    label: str = ""
    axles: int | None = None
    tare_t: Decimal | None = None
    load_t: Decimal | None = None
    gross_t: Decimal | None = None
    cargo: WeightCase | None = None
    loaded: bool | None = None
    capacity_t: Decimal | None = None
    uncoupled: bool = False
    brake: BrakeSystem | None = None
    # "vakuum", "kkp" or "kkg", for a book that tells them apart.
    brake_make: str = ""
    set_loaded: bool = False
    high_pressure: bool = False
    plate_t: Decimal | None = None
    changeover_t: Decimal | None = None
    braked_axles: int | None = None
    half_braked: bool = False
    cut_out: bool = False
    marked_kmh: int | None = None
    international_mark: bool = False
    # It is from the railway's own list, where `label` is its name.
    is_listed: bool = False

    @property
    def is_engine(self) -> bool:
        return self.kind in (VehicleKind.DEAD_STEAM, VehicleKind.DEAD_ELECTRIC)

    @property
    def brakes(self) -> bool:
        described = self.brake or self.plate_t or self.braked_axles
        return bool(described) and self.brake is not BrakeSystem.NONE and not self.cut_out


def rounded(weight_t: Decimal) -> int:
    """Half a tonne or more counts as a whole one. It is done for each vehicle, before summing."""
    return int(weight_t.to_integral_value(ROUND_HALF_UP))


@dataclass(frozen=True)
class AxleRule:
    """An axle is whole under a coach, under this much tare, or with at least this part of a full load."""

    tare_t: Decimal
    load_divisor: int

    def _heavy_when_empty(self, vehicle: Vehicle, axles: int) -> bool:
        return vehicle.kind is VehicleKind.COACH or (vehicle.tare_t or 0) >= self.tare_t * axles

    def is_whole_load(self, vehicle: Vehicle, axles: int, load_t: Decimal | None) -> bool | None:
        """None when the description does not tell."""
        if self._heavy_when_empty(vehicle, axles):
            return True
        if load_t is not None and vehicle.capacity_t is not None:
            return load_t * self.load_divisor >= vehicle.capacity_t
        if vehicle.is_engine:
            return False if vehicle.tare_t else None
        if load_t == 0 or vehicle.loaded is False:
            return False
        return True if vehicle.loaded and load_t is None else None

    def is_whole_brake(self, vehicle: Vehicle, axles: int, load_t: Decimal | None, gross_t: Decimal | None) -> bool:
        """In doubt it is half."""
        if vehicle.brake is BrakeSystem.SCREW:
            return bool(self.is_whole_load(vehicle, axles, load_t))
        if self._heavy_when_empty(vehicle, axles):
            return True
        if vehicle.changeover_t is not None and gross_t is not None:
            return gross_t >= vehicle.changeover_t
        return vehicle.set_loaded and self.is_whole_load(vehicle, axles, load_t) is not False
