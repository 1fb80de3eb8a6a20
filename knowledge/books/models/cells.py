"""Cell types: how the text in a table cell becomes a value. Messages are shown to the book's author."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Final, Literal

from pydantic import BeforeValidator, Field

DASH: Final = "—"
DASHES: Final = "-‐‑‒–—―−"


def _decimal(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"\s*(‰|:\s*1000)$", "", cell)
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text):
        raise ValueError("kan läsas både som tusental och som decimaltal; skriv utan tusentalstecken")
    if not re.fullmatch(r"-?([0-9]{1,9}|[0-9]{1,3}(\s[0-9]{3})+)([.,][0-9]+)?", text):
        raise ValueError("är inget tal")
    value = Decimal(re.sub(r"\s", "", text).replace(",", "."))
    return Decimal(f"{value.normalize():f}")


def _whole(cell: object) -> object:
    value = _decimal(cell)
    if isinstance(value, Decimal) and value % 1:
        raise ValueError("ska vara ett heltal")
    return int(value) if isinstance(value, Decimal) else value


def _km(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    if not re.fullmatch(r"[0-9]{1,4}(\s*\+\s*[0-9]{3}|[.,][0-9]{1,3})?", cell):
        raise ValueError("är inget kilometertal; skriv 29+380 eller 29,38")
    return Decimal(re.sub(r"\s*[+,]\s*", ".", cell))


def _whole_or_dash(cell: object) -> object:
    return DASH if isinstance(cell, str) and cell in set(DASHES) else _whole(cell)


def _names(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    return tuple(part.strip() for part in cell.split("|") if part.strip())


def _flag(cell: object) -> object:
    return {"ja": True, "nej": False, "sant": True, "falskt": False}.get(str(cell).lower(), cell)


def _day(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    try:
        return date.fromisoformat(re.sub(r"[ T]00:00(:00)?$", "", cell).replace("/", "-"))
    except ValueError:
        raise ValueError("är inget entydigt datum; skriv ÅÅÅÅ-MM-DD") from None


def _lower(cell: object) -> object:
    if isinstance(cell, tuple):
        return tuple(map(_lower, cell))
    return cell.lower() if isinstance(cell, str) else cell


Lower = BeforeValidator(_lower)
Split = BeforeValidator(_names)

Count = Annotated[int, Field(gt=0, le=100_000), BeforeValidator(_whole)]
Kmh = Annotated[int, Field(gt=0, le=400), BeforeValidator(_whole)]
CountOrDash = Annotated[Annotated[int, Field(gt=0, le=400)] | Literal["—"], BeforeValidator(_whole_or_dash)]
Permille = Annotated[Decimal, Field(ge=0, le=100), BeforeValidator(_decimal)]
Tonnes = Annotated[Decimal, Field(gt=0, le=100_000), BeforeValidator(_decimal)]
Km = Annotated[Decimal, Field(ge=0), BeforeValidator(_km)]
Names = Annotated[tuple[str, ...], Split]
Flag = Annotated[bool, BeforeValidator(_flag)]
Day = Annotated[date, BeforeValidator(_day)]
Parity = Annotated[Literal["odd", "even"], Lower]
