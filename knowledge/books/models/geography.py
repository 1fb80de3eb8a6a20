"""Places, and the lines that join them."""

from knowledge.books.models.cells import Km, Length, Names, Permille
from knowledge.books.models.row import AtPlace, OnStretch, Row


class Place(Row):
    """Every place, once. Other tables name a place exactly as `name` does. `aliases` are other names
    that people may type; `kind` is Swedish text such as "station". A book with one line needs no
    `lines` table: the order here, with any `km`, is the line."""

    table = "places"
    key = ("name",)

    name: str
    signature: str = ""
    kind: str = ""
    aliases: Names = ()
    km: Km | None = None


class LineStop(AtPlace):
    """The places of each line, in the order that the book's `listed_direction` trains run. Lines join
    where they share a place. A line has one series of km posts, rising or falling; `km` is the place's
    position in it, and may be approximate."""

    table = "lines"
    key = ("line", "place")

    line: str
    km: Km | None = None


class Distance(OnStretch):
    """Distance from `start` to `end`. One direction is enough; where both are given they must agree.
    Without this table, distances follow from the km posts."""

    table = "distances"
    key = ("start", "end")
    value = "distance_km"

    distance_km: Length | None = None


class Gradient(OnStretch):
    """The steepest descent for a train running from `start` to `end`. One row a direction."""

    table = "gradients"
    key = ("start", "end")
    value = "descent_permille"

    descent_permille: Permille | None = None


class Ascent(OnStretch):
    """The book's own list of decisive ascents from `start` to `end`."""

    table = "ascents"
    key = ("start", "end")
    value = "ascent_permille"

    ascent_permille: Permille | None = None
