"""A train held against a route: which limits can be worked out, and which cannot."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from handlers.facts.brakes import METHODS, Calculator, Method, Worked
from handlers.facts.limits import condition_lines
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.trains.train import Sums, Train
from knowledge.books.book import Book
from knowledge.books.lookups.braking import PrintedChart, charts, load_table
from knowledge.books.lookups.conditions import for_engines, is_met
from knowledge.books.lookups.limits import (
    Cause,
    Limit,
    Profile,
    SpeedOrder,
    axle_limit,
    of_condition,
    of_conditions,
    of_group,
    with_axle_limits,
)
from knowledge.books.lookups.running import Checked, Haul, check, hauls
from knowledge.books.lookups.timetable import planned_train
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.models.loads import AxleLimit, AxleLoad, TrainLimit
from knowledge.books.models.speeds import Condition, LineSpeed
from knowledge.books.models.timetable import PlannedTrain
from knowledge.core.network import Route
from knowledge.core.vehicles import BrakeSystem, VehicleKind


@dataclass(frozen=True)
class Gap:
    """Something that could not be checked."""

    what: str
    why: str
    # The stretches, when it is not the whole train or route that it concerns.
    where: str = ""

    @property
    def name(self) -> str:
        return f"{self.what} {self.where}".strip()


@dataclass
class Assessment:
    book: Book
    train: Train
    route: Route
    sums: Sums
    orders: Sequence[SpeedOrder]
    method: Method | None = None
    held: Worked | None = None
    checked: list[Checked] = field(default_factory=list)
    hauls: list[Haul] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    rulebook_limits: list[Limit] = field(default_factory=list)
    # The timetable's row for the train.
    planned: PlannedTrain | None = None

    @property
    def is_stopped(self) -> bool:
        return any(each.stopped for each in self.checked)

    @property
    def lacks_ratio(self) -> bool:
        """Whether the train has a bromstal, but the book asks for none to hold it against."""
        is_asked = (self.planned and self.planned.brake_ratio) or any(each.section.rows for each in self.checked)
        return self.held is not None and not is_asked

    @property
    def unchecked(self) -> list[str]:
        return [f"{gap.name} ({gap.why})" for gap in self.gaps]


def counts_brakes(book: Book) -> bool:
    """Return whether a train's bromstal can be had: from the book's table or, on one's own railway, by definition."""
    return bool(book.derived(load_table).rows or book.rows(FleetVehicle)) or book.derived(_plans_ratios)


def _plans_ratios(book: Book) -> bool:
    return any(row.brake_ratio for row in book.rows(PlannedTrain))


def known_groups(book: Book, rulebook: Book | None) -> tuple[list[str], list[str]]:
    """The book's own brake groups, and those of 1952."""
    own = [group for chart in book.manifest.brakes.charts for group in chart.groups]
    rulebook = with_axle_limits(book, rulebook)
    return own, list(dict.fromkeys(row.group for row in rulebook.rows(AxleLimit))) if rulebook else []


def require_groups(groups: Sequence[str], book: Book, rulebook: Book | None) -> None:
    own, later = known_groups(book, rulebook)
    for group in groups:
        if group not in own + later:
            raise Refused(
                f"Bromsgrupp {group} finns inte i {book.manifest.short_title}. Välj {wording.one_of(own + later)}."
            )
    if len(set(groups) & set(own)) > 1 or len(set(groups) & set(later)) > 1:
        raise Refused(f"Ett tåg har inte både bromsgrupp {wording.all_of(groups)}. Välj en av dem.")


def _chart(found: Assessment) -> PrintedChart | None:
    printed: list[PrintedChart] = found.book.derived(charts)
    if chart := next((chart for chart in printed if set(chart.groups) & set(found.train.groups)), None):
        return chart
    strictest = min(printed, key=lambda chart: max(cell.speed_kmh for cell in chart.rows), default=None)
    if strictest and len(printed) > 1:
        groups = wording.one_of(group for chart in printed for group in chart.groups)
        found.gaps.append(
            Gap("bromsgrupp", f"{groups} är inte angiven; jag räknar med tabell {strictest.name}, den strängare")
        )
    return strictest


def _rulebook_limits(found: Assessment, rulebook: Book | None) -> list[Limit]:
    train, axles = found.train, found.sums.axles
    if (rulebook := with_axle_limits(found.book, rulebook)) is None:
        return []
    group = next((group for group in train.groups if group in known_groups(found.book, rulebook)[1]), None)
    name = rulebook.manifest.short_title if rulebook.is_own else "säo"
    if group is None:
        needed = "en bromsgrupp ur dess tabell" if rulebook.is_own else "en bromsgrupp från 1952, som G eller P2"
        found.gaps.append(Gap(f"axelantal och vagnarnas märkning enligt {name}", f"kräver {needed}"))
        return []
    listed = bool(train.vehicles) and not train.has_totals
    limits = []
    if axles is None:
        limits += of_group(found.book, rulebook, group)
        found.gaps.append(Gap("axelantal", "antalet axlar är inte angivet"))
    else:
        no_screws = listed and all(vehicle.brake is not BrakeSystem.SCREW for vehicle in train.vehicles)
        no_coaches = listed and all(vehicle.kind is not VehicleKind.COACH for vehicle in train.vehicles)
        stated = (row for row in rulebook.rows(AxleLimit) if not listed and is_met(row.condition, train.conditions))
        said = {str(row.when) for row in stated if row.when}
        holds = {"no_screw_brakes": no_screws, "no_screw_brakes_or_coaches": no_screws and no_coaches}
        limits.append(axle_limit(rulebook, group, axles, holds={name for name, true in holds.items() if true} | said))
    if not listed:
        found.gaps.append(Gap("vagnarnas märkning", "ingen fullständig vagnlista"))
    goods = [v for v in train.vehicles if v.kind in (VehicleKind.GOODS, VehicleKind.ORE) and not v.marked_kmh]
    for row in rulebook.rows(TrainLimit):
        marks = [vehicle.international_mark for vehicle in goods]
        applies = {
            "group": row.group == group,
            "unmarked_goods_wagon": False in marks,
            "international_mark": True in marks,
        }
        if applies[row.case]:
            limits.append(Limit(Cause.BRAKE_GROUP if row.case == "group" else Cause.WAGON, row.kmh, (row,)))
            found.remarks += (
                [wording.sentence(f"{name}: högst {wording.kmh(row.kmh)}. {row.remark}")]
                if row.remark and row.kmh
                else []
            )
    return limits


def _condition_limits(found: Assessment, rulebook: Book | None) -> list[Limit]:
    """Those stated, and those for the engines' kind that show in the train. The others of that kind are gaps."""
    book, train, totals = found.book, found.train, found.sums
    in_axles = book.manifest.brakes.method == "axles"
    shows = {
        None: False,
        "always": True,
        "many_engines": False,
        "screw": any(vehicle.brake is BrakeSystem.SCREW for vehicle in train.vehicles),
        "unbraked": in_axles and (totals.brakes or 0) < (totals.load or 0),
    }
    axles = totals.axles or (totals.load if in_axles else None) or 0
    limits = of_conditions(book, rulebook, train.conditions, found.route.places, train.engines, train.wagons, axles)
    rows = [row for row in for_engines(book, rulebook, train.engines) if row.name not in train.conditions]
    limits += [limit for row in rows if shows[row.when] for limit in of_condition(row, axles=axles)]
    if untold := [
        f"{row.name} {wording.kmh(row.kmh)}" for row in rows if not shows[row.when] and isinstance(row.kmh, int)
    ]:
        found.gaps.append(Gap("tågets sammansättning", f"ange om något gäller: {', '.join(untold)}"))
    return limits


def _note_many_engines(found: Assessment, rulebook: Book | None) -> None:
    """The books give no bridge's span."""
    dead = (VehicleKind.DEAD_STEAM, VehicleKind.DEAD_ELECTRIC)
    if len(found.train.engines) + sum(vehicle.kind in dead for vehicle in found.train.vehicles) > 2:
        rows = dict.fromkeys(row for book in (found.book, rulebook) if book for row in book.rows(Condition))
        found.gaps += [Gap(row.name, row.remark.rstrip(".")) for row in rows if row.when == "many_engines"]


def _note_lacks(found: Assessment) -> None:
    book, train, totals = found.book, found.train, found.sums
    if found.held is None:
        found.gaps.append(
            Gap("bromsarna", "de är inte angivna" if counts_brakes(book) else "boken har inga bromstabeller")
        )
    elif lost := [
        each.route for each in found.checked if each.section.slope.ascent_permille is None and each.section.scale
    ]:
        where = wording.all_of(f"{route.start}—{route.end}" for route in lost)
        if book.manifest.brakes.ascent_floor_kmh:
            found.gaps.append(Gap("stigningens bromstal", "stigningen är okänd", where))
    if not book.rows(LineSpeed):
        found.gaps.append(Gap("linjehastighet", "boken har ingen"))
    elif not train.engines and book.engines and not train.traction:
        found.gaps.append(Gap("lokets hastighet", "lok är inte angivet; jag räknar med linjens högsta"))
    if train.traction and not train.engines:
        found.gaps.append(Gap("lokets belastning", "boken har ingen för loket"))
    elif not train.engines or totals.weight_t is None:
        found.gaps.append(
            Gap("lokets belastning", "vikten är inte angiven" if train.engines else "lok är inte angivet")
        )
    elif unknown := [haul.route for haul in found.hauls if haul.low is None]:
        where = wording.all_of(f"{route.start}—{route.end}" for route in unknown)
        found.gaps.append(Gap("lokets belastning", "boken ger inget läsbart värde", where))
    if not book.rows(AxleLoad):
        found.gaps.append(Gap("axeltryck", "boken har inga"))
    elif totals.axle_load_t is None:
        found.gaps.append(Gap("axeltryck", "ange ”axeltryck” eller vagnarnas vikter"))


def assess(
    train: Train, totals: Sums, book: Book, rulebook: Book | None, route: Route, orders: Sequence[SpeedOrder] = ()
) -> Assessment:
    planned = planned_train(book, train.name) if train.name else None
    if planned and not train.groups and any(planned.group.upper() in known for known in known_groups(book, rulebook)):
        train = train.but(groups=(planned.group.upper(),))
    found = Assessment(book, train, route, totals, orders, planned=planned)
    if counts_brakes(book) and totals.load and totals.brakes is not None:
        found.method = METHODS.get(book.manifest.brakes.method, METHODS["weight"])
        found.held = Calculator(book, found.method).held(totals.load, totals.brakes)
    found.rulebook_limits = _rulebook_limits(found, rulebook)
    marked = [vehicle for vehicle in (*train.traction, *train.vehicles) if vehicle.marked_kmh]
    everywhere = [Limit(Cause.WAGON, each.marked_kmh, name=each.label * each.is_listed) for each in marked]
    if planned and planned.speed_kmh:
        everywhere.append(Limit(Cause.TIMETABLE, planned.speed_kmh, (planned,), "tidtabellen"))
    if wanted := train.numbers.get(Slot.SPEED):
        everywhere.append(Limit(Cause.TIMETABLE, int(wanted)))
    by_condition = _condition_limits(found, rulebook)
    profile = Profile(
        ratio=found.held.value if found.held else None,
        chart=_chart(found),
        planned_ratio=planned.brake_ratio if planned else None,
        engines=train.engines,
        weight_t=totals.weight_t,
        axle_load_t=totals.axle_load_t or None,
        stated=train.conditions,
        everywhere=[*dict.fromkeys(everywhere), *found.rulebook_limits, *by_condition],
        orders=orders,
    )
    found.checked = check(book, route, profile)
    found.hauls = hauls(book, route, train.engines, train.conditions) if train.engines else []
    found.remarks += condition_lines(book, rulebook, Profile(stated=train.conditions, everywhere=by_condition))
    if not totals.counted and book.manifest.brakes.method != "axles" and (totals.brakes or 0) > (totals.load or 0) > 0:
        found.remarks.append("Bromskraften är större än tågets vikt. Kontrollera att talen stämmer.")
    _note_many_engines(found, rulebook)
    _note_lacks(found)
    return found
