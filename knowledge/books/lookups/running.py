"""Every limit on one train over one route, section by section."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

from knowledge.books.book import Book
from knowledge.books.lookups.braking import Section, sections
from knowledge.books.lookups.conditions import is_met, named
from knowledge.books.lookups.limits import Cause, Decided, Limit, Profile, decide
from knowledge.books.lookups.spans import legs, touching
from knowledge.books.models.loads import EngineLoad
from knowledge.core.network import Route
from knowledge.core.ratios import Requirement


@dataclass(frozen=True)
class Haul:
    """What the engines take on a part of the route. `low` and `high` differ where it depends on a condition."""

    route: Route
    low: Decimal | None
    high: Decimal | None
    is_maximum: bool
    rows: tuple[EngineLoad, ...]


@dataclass(frozen=True)
class Checked(Decided):
    route: Route = field(kw_only=True)
    section: Section = field(kw_only=True)

    @property
    def brake_kmh(self) -> int | None:
        return next((limit.kmh or None for limit in self.limits if limit.cause is Cause.BRAKES), None)

    @cached_property
    def required(self) -> tuple[int, Requirement] | None:
        """The speed that everything but the brakes allows, as far as the table goes, and what it asks for."""
        scale, other = self.section.scale, Decided([x for x in self.limits if x.cause is not Cause.BRAKES]).binding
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


def loads_under(book: Book, rows: Sequence[EngineLoad], stated: Collection[str]) -> list[EngineLoad]:
    """One engine's rows on one stretch, as the stated premises leave them: all, where none of them is met."""
    met = [row for row in rows if row.condition and is_met(row.condition, stated)]
    return [row for row in rows if row in met or not named(row.condition, book, None)] if met else list(rows)


def hauls(book: Book, route: Route, engines: Sequence[str], stated: Collection[str] = ()) -> list[Haul]:
    """Two steam engines take the book's share of their sum; for any other pair the book does not tell."""
    rows = [row for row in touching(book, EngineLoad, route.places) if row.engine in engines]
    steam = all(book.engines[engine].kind == "steam" for engine in engines)
    share = Decimal(1) if len(engines) == 1 else book.manifest.double_heading if steam else None
    found = []
    for leg in legs(book, route, rows, directed=True):
        own = [loads_under(book, [row for row in leg.rows if row.engine == engine], stated) for engine in engines]
        used = tuple(dict.fromkeys(row for each in own for row in each))
        weights = [[row.weight_t for row in each if row.weight_t is not None] for each in own]
        whole = bool(engines) and all(weights) and all(row.weight_t is not None for row in used)
        low = share * sum(map(min, weights)) if whole and share else None
        high = share * sum(map(max, weights)) if whole and share else None
        found.append(Haul(leg.route, low, high, any(row.limit == "maximum" for row in used), used))
    return found


def _overloaded(book: Book, route: Route, profile: Profile) -> list[tuple[Route, Limit]]:
    """Where it depends on a premise that is not stated, the lowest load holds."""
    weight = profile.weight_t
    return [
        (haul.route, Limit(Cause.ENGINE_LOAD, None if haul.low is None else 0, haul.rows))
        for haul in hauls(book, route, profile.engines, profile.stated)
        if haul.is_maximum and weight is not None and (haul.low is None or weight > haul.low)
    ]


def check(book: Book, route: Route, profile: Profile) -> list[Checked]:
    profile = replace(profile, local=[*profile.local, *_overloaded(book, route, profile)])
    checked = []
    for section in sections(book, route, profile.chart):
        part = section.slope.route or route
        brakes = [] if profile.ratio is None else [_brakes(section, profile.ratio)]
        if profile.ratio is not None and profile.planned_ratio and section.scale is None:
            brakes = [Limit(Cause.BRAKES, 0)] if profile.ratio < profile.planned_ratio else []
        checked.append(Checked([*brakes, *decide(book, [part], profile).limits], route=part, section=section))
    return checked
