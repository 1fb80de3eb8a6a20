"""`book.toml`: what a book is, and the conventions that differ between books."""

from typing import Annotated, Final, Literal

from pydantic import BaseModel, ConfigDict, Field

from knowledge.books.models.cells import Count, Day, Flag, Kmh, Parity, Tonnes

FORMAT_VERSION: Final = 1


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Chart(_Section):
    name: str
    groups: tuple[str, ...] = ()


class Brakes(_Section):
    borrow: str = ""
    method: Literal["weight", "axles", "none"] = "none"
    charts: tuple[Chart, ...] = ()
    ascent_floor_kmh: Kmh | None = None
    plates: Flag = True
    whole_axle_tare_t: Tonnes | None = None
    whole_axle_load_divisor: Count | None = None


class Scope(_Section):
    name: str
    applies: str
    words: tuple[str, ...] = ()
    # A scope for a line stands in for the general wording there; one for a state adds to it.
    overrides: Flag = False


class Examples(_Section):
    place: str = ""
    stretch: str = ""
    engine: str = ""
    train: str = ""


class Manifest(_Section):
    format: Literal[1]
    title: str
    short_title: str
    description: str = ""
    aliases: tuple[str, ...] = ()
    valid_from: Day | None = None
    default: bool = False
    rulebook: Flag = False
    listed_direction: Parity = "odd"
    double_heading: Annotated[Tonnes, Field(le=1)] | None = None
    brakes: Brakes = Brakes()
    scopes: tuple[Scope, ...] = ()
    examples: Examples = Examples()
