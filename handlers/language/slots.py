"""The numbers that a question can hold, and what is reasonable for each."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Final

from handlers.replies import wording
from handlers.replies.interrupts import Refused


class Slot(StrEnum):
    WEIGHT = "weight_t"
    FORCE = "brake_force_t"
    RATIO = "brake_ratio"
    SPEED = "speed_kmh"
    DESCENT = "descent_permille"
    ASCENT = "ascent_permille"
    KM = "km"
    TRAIN = "train"
    LOAD_AXLES = "load_axles"
    BRAKE_AXLES = "brake_axles"
    AXLES = "axles"
    AXLE_LOAD = "axle_load_t"
    # In tonnes or axles, as the book counts: the part of the load with no brake, and the brakes that are cut out.
    UNBRAKED = "unbraked"
    CUT_OUT = "cut_out"


@dataclass(frozen=True)
class Range:
    label: str
    unit: str
    low: Decimal | int
    high: int
    # Values come in multiples of this.
    step: Decimal | int = Decimal("0.001")


_HALF: Final = Decimal("0.5")
RANGES: Final = {
    Slot.WEIGHT: Range("vagnvikt", "ton", 1, 10_000),
    Slot.FORCE: Range("bromskraft", "ton", 1, 5_000),
    Slot.RATIO: Range("bromstal", "", 1, 150, 1),
    Slot.SPEED: Range("hastighet", "km/h", 1, 200),
    Slot.DESCENT: Range("lutning", "‰", 0, 100),
    Slot.ASCENT: Range("stigning", "‰", 0, 100),
    Slot.KM: Range("km", "", -9_999, 9_999),
    Slot.TRAIN: Range("tåg", "", 1, 99_999, 1),
    Slot.LOAD_AXLES: Range("lastaxlar", "", _HALF, 500, _HALF),
    Slot.BRAKE_AXLES: Range("bromsaxlar", "", _HALF, 500, _HALF),
    Slot.AXLES: Range("axlar", "", 1, 500, 1),
    Slot.AXLE_LOAD: Range("axeltryck", "ton", 1, 40),
    Slot.UNBRAKED: Range("obromsat", "", _HALF, 10_000),
    Slot.CUT_OUT: Range("avstängt", "", _HALF, 5_000),
}


def fits(slot: Slot, value: Decimal) -> bool:
    limits = RANGES[slot]
    return limits.low <= value <= limits.high and value % limits.step == 0


def require_fit(slot: Slot, value: Decimal, written: str) -> None:
    if fits(slot, value):
        return
    limits = RANGES[slot]
    kind = {1: "ett heltal", _HALF: "ett helt eller halvt tal"}.get(limits.step, "ett tal")
    span = f"{wording.number(limits.low)} till {wording.number(limits.high)} {limits.unit}".strip()
    what = {Slot.TRAIN: "tågnummer", Slot.KM: "kilometertal"}.get(slot, limits.label)
    raise Refused(f"{wording.quoted(written)} är inte rimligt som {what}. Skriv {kind} från {span}.")


def spell(slot: Slot, value: Decimal) -> str:
    """As one would type it."""
    figure = wording.km_post(value) if slot is Slot.KM else f"{value:f}".replace(".", ",")
    label = "" if slot is Slot.SPEED else RANGES[slot].label
    return f"{label} {figure} {RANGES[slot].unit}".strip()
