"""What a train, a hinder or a bandisposition holds of the line, and the states that it goes through."""

from dataclasses import dataclass, replace
from enum import StrEnum, auto


class State(StrEnum):
    ASKED = auto()
    # "Då 1652 inkommit, klart 1651": cleared as soon as the train it waits for is in.
    WAITING = auto()
    CLEARED = auto()
    RUNNING = auto()
    # In at the last of its places, and not yet gone on or put away.
    STANDING = auto()
    DISPOSED = auto()
    HINDERED = auto()
    # A stop call, for one train or for all. It has no places.
    CALLED_TO_STOP = auto()


class Errand(StrEnum):
    """Why a train is on its section."""

    RUN = auto()
    TRIP = auto()
    ASSISTANCE = auto()


class Motion(StrEnum):
    """What a train that is out is doing."""

    FORWARD = auto()
    STOPPED = auto()
    BACKING = auto()
    # Stopped, and to be brought back by its assistance.
    TOWED = auto()


_HOLDING = (State.CLEARED, State.RUNNING, State.DISPOSED, State.HINDERED)
BLOCKS = (State.DISPOSED, State.HINDERED)
PROMISED = (State.WAITING, State.CLEARED)


@dataclass(frozen=True)
class Claim:
    """A hold on the line, or a request for one.

    It is stored as JSON, so a field may be added with a default but never renamed. `errand` and `motion` give the
    states that the stored fields stand for, and the methods at the end change them.
    """

    state: State
    places: tuple[str, ...]
    train: str = ""
    waits_for: str = ""
    # The train is out there although the rules did not allow it.
    deviation: bool = False
    text: str = ""
    order: int | None = None
    # The station track at its end, where that is stated or timetabled.
    track: str = ""
    # Which of a double line's tracks a hinder is on. Empty for both.
    line_track: str = ""
    # Where a hinder or a stopped train is, as a km post.
    km: str = ""
    # A spärrfärd, which may come in at either end.
    trip: bool = False
    stopped: bool = False
    # The station that it has turned back towards.
    back_to: str = ""
    # The stopped train that it is ordered out to.
    helps: str = ""
    # The number that it came in as, when it has got a new one.
    was: str = ""
    # How many places of the train's timetabled way lie before its start.
    position: int | None = None
    # It may be on either track of a double line.
    wide: bool = False
    # It may leave with no ut, so its klart holds the section until it is recalled.
    silent: bool = False
    # What a standing train came in by, when that was no ordinary run. It holds again if the report is taken back.
    came: "Claim | None" = None
    # Tells a hinder from any other that is or has been on the line.
    serial: int = 0
    # The train that a hinder is a part of.
    left_by: str = ""
    # The book has no such way, so it may be anywhere.
    unplaced: bool = False
    # The alarm that a hinder stands for. Only that alarm's end lifts it.
    alarm: int = 0
    # Its klart was taken away when it was or may have been out. It holds the section, and needs a new klart.
    void: bool = False

    @property
    def start(self) -> str:
        return self.places[0]

    @property
    def end(self) -> str:
        return self.places[-1]

    @property
    def errand(self) -> Errand:
        return Errand.ASSISTANCE if self.helps else Errand.TRIP if self.trip else Errand.RUN

    @property
    def motion(self) -> Motion:
        if self.back_to:
            return Motion.TOWED if self.stopped else Motion.BACKING
        return Motion.STOPPED if self.stopped else Motion.FORWARD

    @property
    def holds(self) -> bool:
        return self.state in _HOLDING

    @property
    def may_be_out(self) -> bool:
        return self.state is State.RUNNING or (self.state is State.CLEARED and self.silent)

    @property
    def is_granted(self) -> bool:
        """Whether a train has been given this section."""
        return not self.void and (self.state in PROMISED or (self.state is State.RUNNING and not self.deviation))

    @property
    def is_ordinary(self) -> bool:
        """It goes forward from its start to its end."""
        return self.errand is Errand.RUN and self.motion is Motion.FORWARD

    @property
    def goals(self) -> tuple[str, ...]:
        """Where it is expected in."""
        if self.back_to:
            return (self.back_to,)
        return (self.end,) if self.is_ordinary else (self.end, self.start)

    def is_paired_with(self, other: "Claim") -> bool:
        """One of them is ordered out to the other."""
        return bool(self.train and other.train) and (self.helps == other.train or other.helps == self.train)

    def may_come_to(self, place: str) -> bool:
        return place in (self.places[1:] if self.is_ordinary else self.places)

    def up_to(self, place: str) -> "Claim":
        """The part that lies behind a train at the place. After a return to its start, that is all of it."""
        if place == self.start:
            return replace(self, places=self.places[::-1], trip=True, track="", position=None)
        track = self.track if place == self.end else ""
        return replace(self, places=self.places[: self.places.index(place) + 1], track=track)

    def halted(self, km: str, reason: str) -> "Claim":
        return replace(self, state=State.RUNNING, stopped=True, back_to="", km=km, text=reason or self.text)

    def turned(self, to: str, *, is_helped: bool) -> "Claim":
        """Return it on its way back. A stopped train with assistance still cannot move by itself."""
        return replace(self, back_to=to, stopped=self.stopped and is_helped)

    def going_on(self) -> "Claim":
        return replace(self, stopped=False, km="", text="")

    def never_left(self) -> "Claim":
        return replace(self.going_on(), state=State.CLEARED, back_to="")
