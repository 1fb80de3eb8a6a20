"""What the book says of each place, and of the trains that call there."""

from typing import Annotated, Literal

from knowledge.books.models.cells import Count, Flag, Kmh, Lower, Names, Parity
from knowledge.books.models.row import AtPlace
from knowledge.books.models.trains import Trains


class Unattended(AtPlace):
    """Whether a place is unattended always, for some trains or never, and the speed through it then.
    For a place with no row the answer is that the book does not say."""

    table = "unattended"
    key = ("place",)
    value = "unattended"

    unattended: Annotated[Literal["always", "some", "never"], Lower] | None = None
    speed_kmh: Kmh | None = None
    condition: str = ""


class Tracks(AtPlace):
    """Track numbers and signal notes for `direction` trains (empty: both). `condition` tells rows for
    one direction apart, as in "tåg mot Särna"."""

    table = "tracks"
    key = ("place", "direction", "condition")

    direction: Parity | None = None
    condition: str = ""
    main_track: str = ""
    side_tracks: Names = ()
    signals: str = ""


class Staffing(AtPlace):
    """The trains for which staff are on duty (empty: none), and whether there is a påstigningsmärke."""

    table = "staffing"
    key = ("place",)

    trains: Trains = ""
    boarding_sign: Flag | None = None
    remark: str = ""


class Posting(AtPlace):
    """Where the tågexpeditör stands for passing trains. `side` is a Swedish phrase."""

    table = "postings"
    value = "side"

    side: str | None = None
    remark: str = ""


class DepartureSignal(AtPlace):
    """Who gives the departure signal, and in which `condition`."""

    table = "departure_signals"

    condition: str = ""
    given_by: str


class EmergencyStop(AtPlace):
    """How to put the place's main signal to stop in an emergency."""

    table = "emergency_stops"
    key = ("place", "condition")
    value = "method"

    condition: str = ""
    method: str | None = None


class MasterKey(AtPlace):
    """Master keys kept at `place`: who holds them, what for, and the `places` and `trains` they serve."""

    table = "master_keys"

    holder: str = ""
    count: Count
    purpose: str = ""
    places: Names = ()
    trains: Trains = ""
    remark: str = ""


class TrainDuty(AtPlace):
    """Something done for `trains` at a place. `track` is where; `remark` holds any further condition,
    and stands alone when the book describes the trains in words."""

    table = "duties"

    duty: Annotated[
        Literal["start_brake_test", "end_brake_test", "inspection", "coal", "water", "papers_out", "papers_in"],
        Lower,
    ]
    trains: Trains = ""
    track: str = ""
    when_needed: Flag = False
    remark: str = ""


class ReserveEngine(AtPlace):
    """An engine that stands in reserve, and its hours."""

    table = "reserve_engines"

    engine: str
    hours: str = ""


class RescueWagon(AtPlace):
    """Ambulance and tool wagons kept at a place."""

    table = "rescue_wagons"

    wagon: str
    count: Count
