"""A train's name: `31`, `P1`, `Rb 7` or `RE6 10001`."""

import re
from functools import lru_cache
from typing import Annotated, Final, TypeAlias

from pydantic import PlainValidator

LONGEST_NAME: Final = 40

# A plain number stays a number, as it is in JSON. `str()` of either is the name.
TrainKey: TypeAlias = int | str


def train_key(name: TrainKey) -> TrainKey:
    return int(name) if isinstance(name, str) and name.isascii() and name.isdigit() else name


def train_spelling(name: str) -> str:
    """What the ways of writing one name have in common. Only two numbers need anything between them."""
    parts = (part.lstrip("0") or "0" for part in re.findall(r"[0-9]+|[^\W0-9_]+", name.casefold()))
    return re.sub(r"(?<![0-9]) | (?![0-9])", "", " ".join(parts))


def number_in(name: TrainKey) -> int | None:
    """The 10001 of `RE6 10001`: the longest run of digits, and of those the last."""
    return int(max(reversed(runs), key=len)) if (runs := re.findall("[0-9]+", str(name))) else None


@lru_cache(maxsize=8192)
def _name(cell: str) -> TrainKey:
    # A spreadsheet may have set a space between the thousands.
    name = re.sub(r"^([0-9]{1,3}) ([0-9]{3})$", r"\1\2", " ".join(cell.split()))
    if plain := re.fullmatch(r"([0-9]{1,6})(?:[.,]0{1,2})?", name):
        if not 0 < int(plain[1]) <= 100_000:
            raise ValueError("är inget tågnummer; skriv ett tal från 1 till 100000")
        return int(plain[1])
    is_figure = re.fullmatch(r"[\W0-9]*", name) and not re.fullmatch(r"[0-9]+( ?[/-] ?[0-9]+)+", name)
    if is_figure or not name[0].isalnum():
        raise ValueError("är inget tågnummer; skriv ett heltal, eller ett namn som P1 eller Rb 7")
    if len(name) > LONGEST_NAME or re.search(r"[,;|?!]", name):
        raise ValueError(f"duger inte som tågets namn; skriv ett tåg, med högst {LONGEST_NAME} tecken och utan ,;|?!")
    return name


def train_name(cell: object) -> TrainKey:
    return _name(str(cell))


TrainName = Annotated[TrainKey, PlainValidator(train_name)]
