"""Every limit on one train over one route, section by section."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property

from knowledge.books.book import Book
from knowledge.books.lookups.braking import PrintedChart, Section, sections
from knowledge.books.lookups.spans import legs, touching
from knowledge.books.lookups.speeds import engine_speeds, highest_line_speed
from knowledge.books.models.loads import AxleLimit, AxleLoad, EngineLoad
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import LineSpeed
from knowledge.core.network import Route
from knowledge.core.ratios import Requirement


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


@dataclass(frozen=True)
class Limit:
    cause: Cause
    # 0 when the train may not run; None when the book's value is lost.
    kmh: int | None
    rows: tuple[Row, ...] = ()


@dataclass(frozen=True)
class Profile:
    """What the limits depend on. None is "not known", and leaves that limit out."""

    ratio: int | None = None
    chart: PrintedChart | None = None
    engines: Sequence[str] = ()
    weight_t: Decimal | None = None
    axle_load_t: Decimal | None = None
    # Limits that hold all the way, and those that hold over a stretch.
    everywhere: Sequence[Limit] = ()
    local: Sequence[tuple[Route, Limit]] = ()


@dataclass(frozen=True)
class Haul:
    """What the engines take on a part of the route. `low` and `high` differ where it depends on a condition."""

    route: Route
    low: Decimal | None
    high: Decimal | None
    is_maximum: bool
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class Checked:
    route: Route
    section: Section
    limits: list[Limit] = field(default_factory=list)

    def _lowest(self, *, with_brakes: bool) -> Limit | None:
        known = [limit for limit in self.limits if limit.kmh is not None]
        known = [limit for limit in known if with_brakes or limit.cause is not Cause.BRAKES]
        # At a tie the other limit is named: more brake force would not help.
        return min(known, key=lambda limit: (limit.kmh, limit.cause is Cause.BRAKES), default=None)

    @cached_property
    def binding(self) -> Limit | None:
        return self._lowest(with_brakes=True)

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
    def brake_kmh(self) -> int | None:
        return next((limit.kmh or None for limit in self.limits if limit.cause is Cause.BRAKES), None)

    @cached_property
    def required(self) -> tuple[int, Requirement] | None:
        """The speed that everything but the brakes allows, as far as the table goes, and what it asks for."""
        scale, other = self.section.scale, self._lowest(with_brakes=False)
        if scale is None or (other and other.kmh == 0):
            return None
        speed = min(scale.cells[-1].speed_kmh, other.kmh or 999 if other else 999)
        cell = scale.at(speed)
        return (speed, cell) if cell and cell.ratio is not None else None


def _brakes(section: Section, ratio: int) -> Limit:
    if section.scale is None:
        return Limit(Cause.BRAKES, None, section.slope.rows)
    top = section.scale.top_speed(ratio) or 0
    cell = section.scale.at(top)
    return Limit(Cause.BRAKES, top, (*([section.rows[cell]] if cell else []), *section.slope.rows))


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


def hauls(book: Book, route: Route, engines: Sequence[str]) -> list[Haul]:
    """Two steam engines take the book's share of their sum; for any other pair the book does not tell."""
    rows = [row for row in touching(book, EngineLoad, route.places) if row.engine in engines]
    steam = all(book.engines[engine].kind == "steam" for engine in engines)
    share = Decimal(1) if len(engines) == 1 else book.manifest.double_heading if steam else None
    found = []
    for leg in legs(book, route, rows, directed=True):
        each = [[row.weight_t for row in leg.rows if row.engine == engine and row.weight_t] for engine in engines]
        whole = bool(engines) and all(each) and all(row.weight_t for row in leg.rows)
        low = share * sum(map(min, each)) if whole and share else None
        high = share * sum(map(max, each)) if whole and share else None
        found.append(Haul(leg.route, low, high, any(row.limit == "maximum" for row in leg.rows), leg.rows))
    return found


def axle_limit(rulebook: Book, group: str, axles: int, *, holds: set[str]) -> Limit:
    """The highest speed at which the table allows so many axles. `holds` names the footnotes that apply."""
    rows = [row for row in rulebook.rows(AxleLimit) if row.group == group and (not row.condition or row.when in holds)]
    allowing = [row for row in rows if isinstance(row.max_axles, int) and row.max_axles >= axles]
    best = max(allowing, key=lambda row: (row.speed_kmh, not row.condition), default=None)
    return Limit(Cause.AXLES, best.speed_kmh, (best,)) if best else Limit(Cause.AXLES, 0, tuple(rows[:1]))


def check(book: Book, route: Route, profile: Profile) -> list[Checked]:
    weight = profile.weight_t
    overloaded = [
        (haul.route, Limit(Cause.ENGINE_LOAD, 0, haul.rows))
        for haul in hauls(book, route, profile.engines)
        if haul.is_maximum and haul.high is not None and weight is not None and weight > haul.high
    ]
    checked = []
    for section in sections(book, route, profile.chart):
        part = section.slope.route or route
        limits = [] if profile.ratio is None else [_brakes(section, profile.ratio)]
        limits += [*_line(book, part, profile.engines), *profile.everywhere]
        if profile.axle_load_t is not None and book.rows(AxleLoad):
            limits += _axle_load(book, part, profile.axle_load_t)
        limits += [limit for where, limit in (*profile.local, *overloaded) if part.shared(where, directed=False)]
        checked.append(Checked(part, section, limits))
    return checked
