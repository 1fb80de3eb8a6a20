"""`book.toml`: what a book is, and the conventions that differ between books."""

from typing import Annotated, Final, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from knowledge.books.models.cells import DASHES, Count, Day, Flag, Kmh, Parity, Tonnes
from knowledge.books.models.forms import listed

FORMAT_VERSION: Final = 1
NO_RULEBOOK: Final = "none"
_NONE: Final = (NO_RULEBOOK, "ingen", "inget", "inga", "ingen regelbok", "saknas", "nej", *DASHES)
_FLAGS: Final = ("ja", "nej", "x", "sant", "falskt", "true", "false", "yes", "no", "on", "off", "1", "0", *"tfyn")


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
    # The id of its rulebook, or `NO_RULEBOOK`. Only `rulebook_of` says what follows from it.
    follows: Annotated[str, AfterValidator(lambda name: NO_RULEBOOK if name.lower() in _NONE else name)] = ""
    hidden_forms: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()
    listed_direction: Parity = "odd"
    double_heading: Annotated[Tonnes, Field(le=1)] | None = None
    brakes: Brakes = Brakes()
    requires_brake_test: Flag = False
    scopes: tuple[Scope, ...] = ()
    examples: Examples = Examples()

    @model_validator(mode="before")
    @classmethod
    def _rulebook_by_name(cls, settings: object) -> object:
        """A name under `rulebook`, and not a yes or no, is the rulebook that the book follows."""
        if not isinstance(settings, dict) or not isinstance(name := settings.get("rulebook"), str):
            return settings
        rest = {key: value for key, value in settings.items() if key != "rulebook"}
        return settings if name.lower() in _FLAGS else {"follows": name} | rest
