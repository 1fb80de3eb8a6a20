"""What the player remembers between messages. The line itself is stored like any other."""

from dataclasses import replace
from datetime import timedelta
from enum import StrEnum, auto

from pydantic import BaseModel

from handlers.catalogue.desk import Desk
from handlers.practice.seats import EVERY_ROLE, pupil
from handlers.replies.reply import Speaker
from knowledge.operations import practices
from knowledge.operations.practices import Practice


class Doing(StrEnum):
    # Not yet on the line.
    DUE = auto()
    STANDING = auto()
    ASKED = auto()
    CLEARED = auto()
    RUNNING = auto()
    STOPPED = auto()
    HAULED = auto()
    ENDED = auto()


class Cue(BaseModel):
    """What a train is doing, from and to where, and the minute when its next step is due."""

    doing: Doing
    way: list[str]
    at: int
    # When the pupil was asked to take that step.
    asked_at: int | None = None


class Wait(BaseModel):
    train: str
    # What was in its way.
    other: str
    stretch: str


class Game(BaseModel):
    """Stored as JSON. Minutes count from the midnight before the practice, by its own clock."""

    # None for a day with no mishaps.
    seed: int | None
    minute: int
    # Those that have yet to finish their runs, and those that have.
    trains: list[str]
    finished: list[str] = []
    cues: dict[str, Cue] = {}
    # When each hinder is cleared, by its two ends on a line each.
    hinders: dict[str, int] = {}
    # When the player ends the open alarms and stop calls.
    all_clear_at: int | None = None
    mishaps: list[str] = []
    waits: list[Wait] = []
    # The pupil's: reports of what had not happened, and minutes that trains waited for a step.
    slips: list[str] = []
    idle_minutes: int = 0
    has_begun: bool = False

    @property
    def waiting(self) -> list[str]:
        """The trains that wait for the pupil."""
        return [train for train, cue in self.cues.items() if cue.asked_at is not None]


def pupil_desk(desk: Desk, practice: Practice) -> Desk:
    return replace(
        desk,
        speaker=pupil(practice.id, desk.speaker.chat_id),
        book=desk.shelf.books[practice.book_id],
        roles=EVERY_ROLE,
        options=replace(desk.options, follows_hall=False),
        practice=practice.id,
        notices=[],
        worked=[],
    )


def bot_desk(desk: Desk, part: str) -> Desk:
    """What it tells others is added to the pupil's desk's notices."""
    speaker = Speaker(practices.user_in(desk.practice, part), "", "boten", is_admin=True, realm=desk.speaker.realm)
    return replace(desk, speaker=speaker, signed="", delay=timedelta(0))
