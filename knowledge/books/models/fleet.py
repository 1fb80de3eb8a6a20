"""A railway's own vehicles."""

import re
from decimal import Decimal
from typing import Annotated, Any, Final

from pydantic import BeforeValidator, Field, model_validator

from knowledge.books.models.cells import DASHES, Kmh, Names, Number, Whole
from knowledge.books.models.row import Row

_NOT_KNOWN: Final = re.compile(rf"(?i)[{DASHES}?]+|okän[dt]|saknas|ingen|inga|nej|obromsad|ledning")


def _or_nothing(cell: object) -> object:
    return None if isinstance(cell, str) and _NOT_KNOWN.fullmatch(cell) else cell


def _without_unit(cell: object) -> object:
    return re.sub(r"(?i)\s*(?:m|meter|st|pl\.?)$", "", cell) if isinstance(cell, str) else cell


Blank = BeforeValidator(_or_nothing)
Bare = BeforeValidator(_without_unit)


class FleetVehicle(Row):
    """One of the railway's own vehicles, called by `name` or by `littera` and `number`. `kind` is Swedish text such as
    personvagn, godsvagn, ånglok, diesellok or rälsbuss. With no `brake_weight_t` it counts as unbraked, and with no
    `weight_t` it cannot go in a train. `status` or `remark` may say "ur trafik"."""

    table = "vehicles"
    key = ("name",)

    name: str = Field(default="", max_length=60)
    littera: str = ""
    number: str = ""
    aliases: Names = ()
    kind: str = ""
    axles: Annotated[Annotated[int, Field(gt=0, le=24), Whole] | None, Bare, Blank] = None
    weight_t: Annotated[Annotated[Decimal, Field(gt=0, le=400), Number] | None, Blank] = None
    brake_weight_t: Annotated[Annotated[Decimal, Field(ge=0, le=400), Number] | None, Blank] = None
    max_kmh: Annotated[Kmh | None, Blank] = None
    length_m: Annotated[Annotated[Decimal, Field(gt=0, le=200), Number] | None, Bare, Blank] = None
    seats: Annotated[Annotated[int, Field(ge=0, le=1000), Whole] | None, Bare, Blank] = None
    status: str = ""
    remark: str = ""

    @model_validator(mode="before")
    @classmethod
    def _named(cls, cells: dict[str, Any]) -> dict[str, Any]:
        """Make the littera and the number its name. A name beside both becomes an alias."""
        name, littera, number = (str(cells.get(each, "")).strip(f"{DASHES}?") for each in ("name", "littera", "number"))
        number = re.sub(r"[.,]0+$", "", number)
        lead = littera if littera and (number or not name) else name
        whole = lead if re.search(rf"(?:^|\s){re.escape(number)}$", lead) else f"{lead} {number}".strip()
        if not whole:
            raise ValueError("fordonet behöver ett namn: fyll i Namn, eller Littera och Nr")
        aliases = cells.get("aliases", ())
        if name and name not in (whole, lead):
            aliases = f"{aliases}|{name}" if isinstance(aliases, str) else (*aliases, name)
        return cells | {"name": whole, "littera": littera, "number": number, "aliases": aliases}
