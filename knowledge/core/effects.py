"""What an order does to the traffic, whatever its form is called."""

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Effect:
    """An order with no more than this only tells its recipients something. Orders store the class's name."""

    # The fields that a form must have for it.
    needs: ClassVar[tuple[str, ...]] = ()


@dataclass(frozen=True)
class SpeedLimit(Effect):
    needs = ("stretch", "speed")

    kmh: int


@dataclass(frozen=True)
class OnTheLine(Effect):
    """The crews that will pass its stretch are told of it."""

    needs: ClassVar[tuple[str, ...]] = ("stretch",)

    # The first and the last time that the order names, as HH:MM.
    hours: tuple[str, str] | None


class Block(OnTheLine):
    """Takes the track, so that no klart can be given there."""


class Work(OnTheLine):
    """Work that trains may pass."""


@dataclass(frozen=True)
class SingleLine(OnTheLine):
    """Makes a double track single, until the order is withdrawn."""

    needs = ("stretch", "track")

    track: str


@dataclass(frozen=True)
class ExtraTrain(OnTheLine):
    needs = ("train", "stretch", "day", "times")

    train: str
    # Each with its place, arrival, departure and remark.
    calls: tuple[tuple[str, ...], ...]
    # Each train that it meets, with the place.
    meets: tuple[tuple[str, str], ...]


class CalledTrain(Effect):
    """A train that runs only when needed runs on the order's day."""

    needs = ("train", "day")


class CancelledTrain(Effect):
    needs = ("train", "stretch", "day")


@dataclass(frozen=True)
class AboutMeet(Effect):
    needs = ("train", "other", "place")

    train: str
    other: str
    place: str


class Meet(AboutMeet):
    """Each train waits at the place for the other."""


class MovedMeet(AboutMeet):
    """Lets the other train run on to the place."""


class MeetToArrange(AboutMeet):
    """Has the place's dispatcher give the orders that move the meet there."""


@dataclass(frozen=True)
class Assistance(Effect):
    """Sends a train to one that has stopped, and ends with its run."""

    # What the crew was told: where the failed train stands, and what else is on the section.
    km: str
    others: tuple[str, ...]


class Withdrawal(Effect):
    """Only ends another order."""


class TrainPaper(Effect):
    """Tells a train's driver of the train itself. Whoever changes the train ends it."""


class BrakeTest(TrainPaper):
    """Says that the brakes are tested, and what the train weighs and may do."""


class VoidedBrakeTest(TrainPaper, Withdrawal):
    """Ends a brake test."""
