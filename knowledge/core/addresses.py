"""Whom a word to a colleague is for."""

from dataclasses import dataclass
from enum import StrEnum, auto

from knowledge.core.roles import Role


class Group(StrEnum):
    EVERYONE = auto()
    STATIONS = auto()
    TRAINS = auto()


@dataclass(frozen=True)
class Address:
    """A post, a train's crew, a group or a person. A dispatcher with no place is whichever the sender works with.

    It is stored as JSON, so a field may be added with a default but never renamed.
    """

    role: Role | None = None
    place: str = ""
    train: str = ""
    group: Group | None = None
    # A person's, as typed.
    name: str = ""
