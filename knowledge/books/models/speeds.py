"""Engines, and how fast they may run."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import model_validator

from knowledge.books.models.cells import Count, CountOrDash, Flag, Km, Kmh, Lower, Names, Split, Tonnes
from knowledge.books.models.row import AtPlace, Lineside, OnStretch, Row

EngineKind = Literal["steam", "electric", "diesel", "railcar", "shunter", "railbus", "trailer"]


class Engine(Row):
    """Every engine class, numbered engine, railbus and trailer that another table names. `aliases` are
    other ways to type it; one that several share makes the bot ask. `max_kmh` is the vehicle's own top
    speed, which holds wherever `line_speeds` has no row for it."""

    table = "engines"
    key = ("name",)

    name: str
    kind: Annotated[EngineKind, Lower] | None = None
    aliases: Names = ()
    max_kmh: Kmh | None = None
    adhesion_t: Tonnes | None = None
    passengers: Count | None = None
    remark: str = ""


class LineSpeed(OnStretch):
    """Line speed for one engine, in both directions. A dash in `kmh` bars the engine. An empty `engine`
    means every engine without a row of its own."""

    table = "line_speeds"
    key = ("start", "end", "engine")
    value = "kmh"

    engine: str = ""
    kmh: CountOrDash | None = None
    remark: str = ""


class Restriction(Lineside):
    """A reduced speed in both directions, under the section (or place) where the book lists it.
    `start_km` is the lower post; a point has no `end_km`. `condition` says when it applies. An `open_ended`
    row reaches an unknown way from its post, so it is taken to hold anywhere on its section."""

    table = "restrictions"
    value = "kmh"

    start_km: Km | None = None
    end_km: Km | None = None
    length_m: Count | None = None
    kmh: Kmh | None = None
    reason: str = ""
    condition: str = ""
    open_ended: Flag = False

    @model_validator(mode="after")
    def _posts_rise(self) -> Self:
        if self.end_km is not None and (self.start_km is None or self.start_km >= self.end_km):
            raise ValueError("start_km ska vara lägre än end_km")
        return self

    @property
    def last_km(self) -> Decimal | None:
        """Its higher post, or its only one."""
        return self.start_km if self.end_km is None else self.end_km


class StationSpeed(AtPlace):
    """Speed on the main route: through the entry points, and through the rest of the place. A dash or
    an empty cell means that the book gives no value. `line` limits the row to trains on that line. A row
    with `when` replaces the others where the place is said to be unattended."""

    table = "station_speeds"
    key = ("place", "line", "condition")

    line: str = ""
    entry_kmh: CountOrDash | None = None
    through_kmh: CountOrDash | None = None
    condition: str = ""
    when: Annotated[Literal["unattended"], Lower] | None = None


class Condition(Row):
    """A circumstance that a question may state, such as backing, and the limit that it sets. `words` are the
    ways to say it, for all rows of that `name`: `*` ends a word's beginning, and `…` stands for up to three other
    words. `places` and `kinds` (of engine) narrow a row; at its places it replaces the rows without. A dash in
    `kmh` means that the usual speeds do not hold and the book gives no other. A row with no limit is a premise
    that the `condition` of another table may name. With `when`, a train check applies the row unasked: always,
    with any unbraked axle, or with a screw brake. With `many_engines`, it lists the row as not checked for a train
    with more than two engines. The rulebook's rows hold where a book has none of that name."""

    table = "conditions"
    key = ("name", "places", "kinds")

    name: str
    words: Names = ()
    places: Names = ()
    kinds: Annotated[tuple[EngineKind, ...], Lower, Split] = ()
    when: Annotated[Literal["always", "unbraked", "screw", "many_engines"], Lower] | None = None
    kmh: CountOrDash | None = None
    max_wagons: Count | None = None
    max_axles: Count | None = None
    remark: str = ""


class ShuntingLimit(AtPlace):
    """Speed when shunting over a street or road."""

    table = "shunting_limits"
    value = "kmh"

    crossing: str
    track: str = ""
    kmh: Kmh | None = None
    remark: str = ""
