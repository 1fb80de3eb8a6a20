"""`book.toml`: what a book is, and the conventions that differ between books."""

from datetime import date
from typing import Final, Literal

from pydantic import BaseModel, ConfigDict

from knowledge.books.models.cells import Kmh, Parity

FORMAT_VERSION: Final = 1


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Chart(_Section):
    name: str
    groups: tuple[str, ...] = ()


class Brakes(_Section):
    method: Literal["weight", "axles", "none"] = "none"
    charts: tuple[Chart, ...] = ()
    ascent_floor_kmh: Kmh | None = None


class Scope(_Section):
    name: str
    applies: str
    words: tuple[str, ...] = ()
    # A scope for a line stands in for the general wording there; one for a state adds to it.
    overrides: bool = False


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
    valid_from: date | None = None
    default: bool = False
    rulebook: bool = False
    listed_direction: Parity = "odd"
    brakes: Brakes = Brakes()
    scopes: tuple[Scope, ...] = ()
    examples: Examples = Examples()
