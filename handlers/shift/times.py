"""The time that a report states, against the clock."""

from typing import Final

from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_MINUTES, minutes
from knowledge.operations import register
from knowledge.operations.register import Entry

_HALF_A_DAY: Final = DAY_MINUTES // 2


def happened(entry: Entry) -> str:
    """As HH:MM: as stated, or else when it was entered, by the meet clock if there was one."""
    return entry.stated or entry.meet_time or wording.time_of_day(entry.at)


def ago(shift: Shift, time: str) -> int:
    """Minutes since the clock last showed it."""
    return (shift.minute - minutes(time)) % DAY_MINUTES


async def last_report(shift: Shift, train: str) -> Entry | None:
    """Of what has no train, the last on the line."""
    kinds = ("clear", "out", "in", "trip", "hinder", "order")
    return next(iter(await register.of_kinds(shift.desk.db, shift.day.id, train, kinds, last=1)), None)


async def require_past(shift: Shift, at: str, train: str = "") -> None:
    """At 02:00, "23:50" is last night only if the report before this one was made by then."""
    if not at:
        return
    reach = min(shift.minute, _HALF_A_DAY)
    if (last := await last_report(shift, train)) and ago(shift, happened(last)) < _HALF_A_DAY:
        reach = max(reach, ago(shift, happened(last)))
    if ago(shift, at) > reach:
        raise Refused(
            f"Kl. {at} har inte varit än; nu är det {shift.time}. Inget har förts in. "
            "Anmäl det när det har hänt, eller rätta klockslaget.",
            ["läget"],
        )


def stamped(text: str, at: str) -> str:
    """A report's wording, to be followed by the time of its making."""
    return f"{text} kl. {at}; anmält" if at else text
