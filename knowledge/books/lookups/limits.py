"""Every limit on a speed, and the one that binds. Speed answers, train checks and route cards all go by `decide`."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property

from knowledge.books.book import Book
from knowledge.books.lookups import conditions
from knowledge.books.lookups.braking import PrintedChart, charts
from knowledge.books.lookups.spans import legs, touching
from knowledge.books.lookups.speeds import engine_speeds, highest_line_speed, is_partly_lost, station_values
from knowledge.books.models.loads import AxleLimit, AxleLoad, TrainLimit
from knowledge.books.models.row import Quality, Row
from knowledge.books.models.speeds import Condition, LineSpeed, Restriction, StationSpeed
from knowledge.core.network import Route


class Cause(Enum):
    BRAKES = auto()
    ENGINE = auto()
    LINE = auto()
    ENGINE_LOAD = auto()
    AXLE_LOAD = auto()
    AXLES = auto()
    BRAKE_GROUP = auto()
    WAGON = auto()
    ORDER = auto()
    TIMETABLE = auto()
    CONDITION = auto()
    RESTRICTION = auto()
    STATION = auto()


@dataclass(frozen=True)
class SpeedOrder:
    label: str
    # The part of the route asked about that it covers.
    route: Route
    kmh: int
    whole: Route | None = None
    # Some of the route asked about lies outside it.
    is_partial: bool = False


@dataclass(frozen=True)
class Limit:
    cause: Cause
    # 0 when the train may not run; None when the book's value is lost, or it gives none.
    kmh: int | None
    rows: tuple[Row, ...] = ()
    # The condition's or the brake group's.
    name: str = ""
    order: SpeedOrder | None = None


@dataclass(frozen=True)
class Profile:
    """What the limits depend on. None is "not known", and leaves that limit out."""

    ratio: int | None = None
    chart: PrintedChart | None = None
    # The bromstal that the timetable asks of the train. It settles a section that the tables do not cover.
    planned_ratio: int | None = None
    engines: Sequence[str] = ()
    weight_t: Decimal | None = None
    axle_load_t: Decimal | None = None
    # The names of the conditions that hold.
    stated: Collection[str] = ()
    # Limits that hold all the way, and those that hold over a stretch.
    everywhere: Sequence[Limit] = ()
    local: Sequence[tuple[Route, Limit]] = ()
    # Those on what is asked about.
    orders: Sequence[SpeedOrder] = ()


@dataclass(frozen=True)
class Decided:
    limits: list[Limit] = field(default_factory=list)

    @cached_property
    def binding(self) -> Limit | None:
        """At a tie the brakes are not named, since more of them would not help. Nor is the line's top speed."""
        known = [limit for limit in self.limits if limit.kmh is not None]
        return min(known, key=lambda x: (x.kmh, x.cause is Cause.BRAKES, x.cause is Cause.LINE), default=None)

    @property
    def stopped(self) -> bool:
        return any(limit.kmh == 0 for limit in self.limits)

    @property
    def lost(self) -> list[Limit]:
        return [limit for limit in self.limits if limit.kmh is None]

    @property
    def max_kmh(self) -> int | None:
        return self.binding.kmh or None if self.binding and not self.lost else None

    @property
    def by_book(self) -> "Decided":
        return Decided([limit for limit in self.limits if not limit.order])

    @property
    def rows(self) -> list[Row]:
        return [row for limit in self.limits for row in limit.rows]


def _line(book: Book, route: Route, engines: Sequence[str]) -> list[Limit]:
    if not engines:
        parts = legs(book, route, touching(book, LineSpeed, route.places), directed=False)
        tops = [(highest_line_speed(book, leg.route), leg) for leg in parts]
        return [Limit(Cause.LINE, top, leg.rows[:1]) for top, leg in tops if top]
    speeds = [speed for engine in dict.fromkeys(engines) for speed in engine_speeds(book, route, engine)]
    told = [speed for speed in speeds if speed.rows or book.rows(LineSpeed)]
    return [Limit(Cause.ENGINE, 0 if speed.barred else speed.kmh, speed.rows) for speed in told]


def _axle_load(book: Book, route: Route, axle_load_t: Decimal) -> list[Limit]:
    limits = []
    for leg in legs(book, route, touching(book, AxleLoad, route.places), directed=False):
        bearing = [row for row in leg.rows if row.axle_load_t is not None and row.axle_load_t >= axle_load_t]
        if row := max(bearing, key=lambda row: row.speed_kmh, default=None):
            limits.append(Limit(Cause.AXLE_LOAD, row.speed_kmh, (row,)))
        elif leg.rows:
            lost = any(row.axle_load_t is None for row in leg.rows)
            limits.append(Limit(Cause.AXLE_LOAD, None if lost else 0, leg.rows))
        else:
            limits.append(Limit(Cause.AXLE_LOAD, None))
    return limits


def _along(book: Book, route: Route, profile: Profile) -> Decided:
    limits = _line(book, route, profile.engines)
    if profile.axle_load_t is not None and book.rows(AxleLoad):
        limits += _axle_load(book, route, profile.axle_load_t)
    return Decided(limits + [limit for where, limit in profile.local if route.shared(where, directed=False)])


def _at_spot(row: Restriction | StationSpeed, stated: Collection[str]) -> list[Limit]:
    if isinstance(row, Restriction):
        return [Limit(Cause.RESTRICTION, row.kmh, (row,))]
    values: list[int | None] = list(station_values(row))
    if conditions.ENTRY in stated and isinstance(row.entry_kmh, int):
        values = [row.entry_kmh]
    elif row.quality is Quality.UNREADABLE or is_partly_lost(row):
        values = [None] if conditions.ENTRY in stated else [*values, None]
    return [Limit(Cause.STATION, kmh, (row,)) for kmh in values]


def decide(
    book: Book, ways: Sequence[Route], profile: Profile, spots: Iterable[Restriction | StationSpeed] = ()
) -> Decided:
    """The speed over a stretch, or at a place with several `ways` out, where the train is barred only if it is on all.

    `spots` are the restrictions and station speeds to count in.
    """
    if not ways:
        engines = [book.engines[name] for name in profile.engines if name]
        tops = [Limit(Cause.ENGINE, engine.max_kmh, (engine,)) for engine in engines if engine.max_kmh]
        profile = replace(profile, everywhere=[*profile.everywhere, *tops])
    along = [_along(book, way, profile) for way in ways]
    open_ways = [each for each in along if not each.stopped] or along
    local = [limit for row in spots for limit in _at_spot(row, profile.stated)]
    orders = [o for o in profile.orders if not ways or any(way.shared(o.route, directed=False) for way in ways)]
    ordered = [Limit(Cause.ORDER, order.kmh, order=order) for order in orders]
    return Decided([*local, *(limit for each in open_ways for limit in each.limits), *ordered, *profile.everywhere])


def of_condition(row: Condition, wagons: int = 0, axles: Decimal | int = 0) -> list[Limit]:
    if wagons > (row.max_wagons or wagons) or axles > (row.max_axles or axles):
        return [Limit(Cause.CONDITION, 0, (row,), row.name)]
    return [Limit(Cause.CONDITION, row.kmh if isinstance(row.kmh, int) else None, (row,), row.name)] if row.kmh else []


def of_conditions(
    book: Book,
    rulebook: Book | None,
    stated: Iterable[str],
    places: Sequence[str],
    engines: Sequence[str],
    wagons: int = 0,
    axles: Decimal | int = 0,
) -> list[Limit]:
    """A condition with no row for these places and engines leaves the speed unknown."""
    limits = []
    for name in (name for name in stated if not conditions.is_premise(name, book, rulebook)):
        rows = conditions.applying(conditions.named(name, book, rulebook), book, places, engines)
        limits += [limit for row in rows for limit in of_condition(row, wagons, axles)]
        if not rows:
            limits.append(Limit(Cause.CONDITION, None, name=name))
    return limits


def axle_limit(rulebook: Book, group: str, axles: int, *, holds: set[str]) -> Limit:
    """The highest speed at which the table allows so many axles. `holds` names the footnotes that apply."""
    rows = [row for row in rulebook.rows(AxleLimit) if row.group == group and (not row.condition or row.when in holds)]
    allowing = [row for row in rows if isinstance(row.max_axles, int) and row.max_axles >= axles]
    best = max(allowing, key=lambda row: (row.speed_kmh, not row.condition), default=None)
    return Limit(Cause.AXLES, best.speed_kmh, (best,)) if best else Limit(Cause.AXLES, 0, tuple(rows[:1]))


def with_axle_limits(book: Book, rulebook: Book | None) -> Book | None:
    """Return the book whose limits for brake groups hold: the railway's own, if it has any."""
    books = filter(None, (book, rulebook))
    return next((each for each in books if len(each.rows(AxleLimit)) + len(each.rows(TrainLimit))), None)


def of_group(book: Book, rulebook: Book | None, group: str) -> list[Limit]:
    """A brake group goes no faster than its chart or, for one of 1952, than the rulebook's tables."""
    tops: list[tuple[int | None, Row]] = []
    for chart in (chart for chart in book.derived(charts) if group in chart.groups):
        cell = max(chart.rows, key=lambda cell: cell.speed_kmh)
        tops.append((cell.speed_kmh, chart.rows[cell]))
    if not tops and (rulebook := with_axle_limits(book, rulebook)):
        tops += [(row.kmh, row) for row in rulebook.rows(TrainLimit) if row.case == "group" and row.group == group]
        longest = axle_limit(rulebook, group, 1, holds=set())
        tops += [(longest.kmh, row) for row in longest.rows]
    return [Limit(Cause.BRAKE_GROUP, kmh, (row,), group) for kmh, row in sorted(tops, key=lambda top: top[0] or 0)[:1]]
