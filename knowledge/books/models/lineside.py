"""What a train passes along the line."""

from typing import Annotated, Literal

from knowledge.books.models.cells import Km, Lower, Parity
from knowledge.books.models.row import Lineside, OnStretch
from knowledge.books.models.trains import Trains


class Crossing(Lineside):
    """A level crossing, its protection, and who works or guards it."""

    table = "crossings"

    name: str
    km: Km | None = None
    protection: str = ""
    worked_by: str = ""
    remark: str = ""


class WhistleBoard(Lineside):
    """One board, for `direction` trains (empty: both). `km` is the hazard and `board_km` the board."""

    table = "whistle_boards"

    hazard: str
    km: Km | None = None
    direction: Parity | None = None
    board_km: Km | None = None
    shape: Annotated[Literal["triangle", "rectangle"], Lower] | None = None
    remark: str = ""


class OrientationBoard(Lineside):
    """One board, for `direction` trains. It announces the distant signal of `place`, or the place itself."""

    table = "orientation_boards"

    place: str
    direction: Parity
    km: Km | None = None
    announces: Annotated[Literal["signal", "place"], Lower]


class Disposition(OnStretch):
    """A standing bandisposition, restated in `text`, and the trains that it is timed by."""

    table = "dispositions"
    key = ("number",)

    number: str
    days: str = ""
    trains: Trains = ""
    text: str
