"""What each vehicle weighs and brakes by one book's rules."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto

from knowledge.books.book import Book
from knowledge.books.models.brakes import VehicleBrake
from knowledge.books.models.loads import NumberedWagon, WeightRule
from knowledge.books.models.row import Row
from knowledge.books.search import heading_key
from knowledge.core.vehicles import HALF, WHOLE, AxleRule, BrakeSystem, Vehicle, VehicleKind, WeightCase, rounded


class Lack(Enum):
    """What keeps a vehicle from being counted at all."""

    WEIGHT = auto()
    AXLES = auto()
    STANDARD_LOAD = auto()
    LOAD = auto()
    ENGINE_RULE = auto()


class UncountableError(Exception):
    def __init__(self, lack: Lack) -> None:
        self.lack = lack


class Caveat(Enum):
    """Where a vehicle is counted on the safe side, or on an assumption."""

    COUNTED_EMPTY = auto()
    BRAKE_NOT_GIVEN = auto()
    BRAKE_NOT_IN_TABLE = auto()
    BRAKED_AXLES_NOT_GIVEN = auto()
    ALL_AXLES_BRAKED = auto()
    SETTING_NOT_GIVEN = auto()
    LOAD_SHARE_UNKNOWN = auto()
    PLATE_NOT_COUNTED = auto()
    BRAKES_ABOVE_WEIGHT = auto()


@dataclass
class Counted:
    vehicle: Vehicle
    # Before rounding; None in a book that counts axles, where it may be left out.
    exact_t: Decimal | None = None
    load_t: Decimal | None = None
    # In tonnes or axles, as the book counts.
    load: Decimal = Decimal(0)
    brakes: Decimal = Decimal(0)
    caveats: list[Caveat] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def _rule(book: Book, case: WeightCase) -> WeightRule | None:
    return next((rule for rule in book.rows(WeightRule) if rule.case is case), None)


def _standard_load(book: Book, counted: Counted, case: WeightCase) -> Decimal:
    rule = _rule(book, case)
    if rule is None or rule.amount is None:
        raise UncountableError(Lack.STANDARD_LOAD)
    if rule.per == "axle" and counted.vehicle.axles is None:
        raise UncountableError(Lack.AXLES)
    counted.rows.append(rule)
    return rule.amount * (counted.vehicle.axles or 1 if rule.per == "axle" else 1)


def _engine_weight(book: Book, counted: Counted, tare_t: Decimal) -> Decimal:
    vehicle = counted.vehicle
    state = "uncoupled" if vehicle.uncoupled else "dead"
    rule = _rule(book, WeightCase(f"{state}_{'steam' if vehicle.kind is VehicleKind.DEAD_STEAM else 'electric'}"))
    if rule is None and vehicle.is_listed:
        return tare_t
    if rule is None or rule.amount is None:
        raise UncountableError(Lack.ENGINE_RULE)
    counted.rows.append(rule)
    return tare_t * rule.amount


def weigh(book: Book, vehicle: Vehicle) -> Counted:
    counted = Counted(vehicle, vehicle.gross_t, vehicle.load_t)
    tare_t = vehicle.tare_t
    if tare_t is None:
        return counted
    if vehicle.is_engine:
        counted.exact_t = _engine_weight(book, counted, tare_t)
        return counted
    if vehicle.kind in (VehicleKind.COACH, VehicleKind.LUGGAGE) and not vehicle.is_listed:
        post = vehicle.kind is VehicleKind.COACH and vehicle.cargo is WeightCase.POST
        carries_post = post and _rule(book, WeightCase.POST_IN_COACH)
        counted.exact_t = tare_t + (_standard_load(book, counted, WeightCase.POST_IN_COACH) if carries_post else 0)
        if not carries_post and (vehicle.load_t or vehicle.cargo or (vehicle.gross_t or tare_t) > tare_t):
            counted.caveats.append(Caveat.COUNTED_EMPTY)
        return counted
    if vehicle.gross_t is not None:
        counted.load_t = vehicle.gross_t - tare_t
    elif vehicle.load_t is None:
        if vehicle.loaded and not vehicle.cargo:
            raise UncountableError(Lack.LOAD)
        counted.load_t = _standard_load(book, counted, vehicle.cargo) if vehicle.cargo else Decimal(0)
    counted.exact_t = tare_t + (counted.load_t or 0)
    return counted


def _describes(row: VehicleBrake, counted: Counted) -> bool:
    vehicle, weight = counted.vehicle, counted.vehicle.tare_t or counted.load
    axles = vehicle.axles
    return (
        vehicle.kind in row.kinds
        and (row.system in (None, vehicle.brake) or (vehicle.brake is BrakeSystem.THROUGH and row.system != "screw"))
        and (row.min_axles is None or (axles is not None and axles >= row.min_axles))
        and (row.max_axles is None or (axles is not None and axles <= row.max_axles))
        and (row.min_weight_t or 0) <= weight < (row.under_weight_t or Decimal("Infinity"))
    )


def _raised(row: VehicleBrake, counted: Counted) -> bool:
    if row.over_load_t is not None:
        return (counted.load_t or 0) > row.over_load_t
    return counted.vehicle.set_loaded if row.only_when == "loaded_setting" else counted.vehicle.high_pressure


def _brake_force(book: Book, counted: Counted) -> Decimal:
    """A plate counts for an air brake, in a book that knows plates. Elsewhere it can only lower the table's value."""
    vehicle = counted.vehicle
    if vehicle.plate_t is None or vehicle.brake is BrakeSystem.SCREW:
        return _tabled_force(book, counted)
    if vehicle.is_listed or (book.manifest.brakes.plates and vehicle.brake_make != "vakuum"):
        return vehicle.plate_t
    counted.caveats.append(Caveat.PLATE_NOT_COUNTED)
    return min(vehicle.plate_t, _tabled_force(book, counted))


def _tabled_force(book: Book, counted: Counted) -> Decimal:
    vehicle = counted.vehicle
    of_make = [row for row in book.rows(VehicleBrake) if vehicle.brake_make in heading_key(row.brake)]
    rows = [row for row in of_make or book.rows(VehicleBrake) if row.force_t and _describes(row, counted)]
    higher = [row for row in rows if row.only_when or row.over_load_t]
    applying = [row for row in higher if _raised(row, counted)] or [row for row in rows if row not in higher]
    if not applying:
        counted.caveats.append(Caveat.BRAKE_NOT_IN_TABLE)
        return Decimal(0)
    row = min(applying, key=lambda row: row.force_t or 0)
    counted.rows.append(row)
    if row not in higher and any(each.only_when for each in higher) and (counted.load_t or vehicle.loaded):
        counted.caveats.append(Caveat.SETTING_NOT_GIVEN)
    force = row.force_t or Decimal(0)
    if row.per == "vehicle":
        return force * (HALF if vehicle.half_braked else WHOLE)
    if vehicle.braked_axles is not None:
        return force * vehicle.braked_axles
    if vehicle.is_engine or vehicle.axles is None:
        counted.caveats.append(Caveat.BRAKED_AXLES_NOT_GIVEN)
        return Decimal(0)
    if vehicle.axles > 2 and not vehicle.half_braked:
        counted.caveats.append(Caveat.ALL_AXLES_BRAKED)
    return force * vehicle.axles * (HALF if vehicle.half_braked else WHOLE)


def _carried(book: Book, counted: Counted) -> Decimal | None:
    """The load as far as it is told. By axles it matters also where the vehicle's weight leaves it out."""
    vehicle = counted.vehicle
    if vehicle.gross_t and vehicle.tare_t:
        return vehicle.gross_t - vehicle.tare_t
    if vehicle.cargo and (rule := _rule(book, vehicle.cargo)) and rule.amount:
        return _standard_load(book, counted, vehicle.cargo)
    return Decimal(0) if vehicle.tare_t and not (vehicle.loaded or vehicle.cargo) else None


def numbered(book: Book, label: str) -> NumberedWagon | None:
    number = int(label) if label.isdecimal() else 0
    return next((row for row in book.rows(NumberedWagon) if row.first <= number <= row.last), None)


def _by_axles(book: Book, vehicle: Vehicle) -> Counted:
    brakes = book.manifest.brakes
    if vehicle.axles is None:
        raise UncountableError(Lack.AXLES)
    try:
        counted = weigh(book, vehicle)
    except UncountableError:
        counted = Counted(vehicle)
    if counted.load_t is None:
        counted.load_t = _carried(book, counted)
    if not (brakes.whole_axle_tare_t and brakes.whole_axle_load_divisor):
        raise UncountableError(Lack.ENGINE_RULE)
    counted.caveats = [caveat for caveat in counted.caveats if caveat is not Caveat.COUNTED_EMPTY]
    rule = AxleRule(brakes.whole_axle_tare_t, brakes.whole_axle_load_divisor)
    whole = rule.is_whole_load(vehicle, vehicle.axles, counted.load_t)
    if own := numbered(book, vehicle.label):
        counted.rows.append(own)
        whole = own.counts_as_loaded or whole
    if whole is None:
        counted.caveats.append(Caveat.LOAD_SHARE_UNKNOWN)
    counted.load = vehicle.axles * (HALF if whole is False else WHOLE)
    if vehicle.brakes:
        braked = vehicle.braked_axles or vehicle.axles * (HALF if vehicle.half_braked else WHOLE)
        is_whole = rule.is_whole_brake(vehicle, vehicle.axles, counted.load_t, counted.exact_t)
        if own:
            braked = min(braked, own.braked_axles or braked)
            is_whole = not own.half_brake_axles and (bool(whole) if vehicle.brake is BrakeSystem.SCREW else is_whole)
        counted.brakes = braked * (WHOLE if is_whole else HALF)
        unset = not own and not is_whole and whole is not False and vehicle.changeover_t is None
        if unset and vehicle.brake is not BrakeSystem.SCREW:
            counted.caveats.append(Caveat.SETTING_NOT_GIVEN)
    return counted


def weight_counted(book: Book, vehicle: Vehicle, exact_t: Decimal) -> Decimal:
    """Return it in whole tonnes, as brake tables want it. Without those, the railway's own figure stands."""
    return exact_t if vehicle.is_listed and book.manifest.brakes.method == "none" else Decimal(rounded(exact_t))


def count(book: Book, vehicle: Vehicle) -> Counted:
    if book.manifest.brakes.method == "axles":
        counted = _by_axles(book, vehicle)
    else:
        counted = weigh(book, vehicle)
        if counted.exact_t is None:
            raise UncountableError(Lack.WEIGHT)
        counted.load = weight_counted(book, vehicle, counted.exact_t)
        counted.brakes = _brake_force(book, counted) if vehicle.brakes else Decimal(0)
        if counted.brakes > max(counted.exact_t, counted.load):
            counted.caveats.append(Caveat.BRAKES_ABOVE_WEIGHT)
    if not vehicle.brakes and vehicle.brake is None and not vehicle.cut_out:
        counted.caveats.append(Caveat.BRAKE_NOT_GIVEN)
    return counted
