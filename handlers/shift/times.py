"""The time that a report states, against the clock."""

from typing import Final

from handlers.replies.interrupts import Refused
from handlers.shift import wall_clock
from handlers.shift.journal import ABOUT_MOVES, Current, Journal
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_MINUTES, minutes
from knowledge.operations import register

_HALF_A_DAY: Final = DAY_MINUTES // 2
_REPORTS: Final = ("clear", "out", "in", "trip", "hinder", "order")


def ago(shift: Shift, time: str) -> int:
    """Minutes since the clock last showed it."""
    if shift.clock:
        return (shift.minute - minutes(time)) % DAY_MINUTES
    now = shift.desk.sent_at
    return wall_clock.whole_minutes(now, wall_clock.nearest(time, now, now))


def since(shift: Shift, entry: Current) -> int:
    """Minutes since it happened."""
    if shift.clock and entry.meet_time:
        return ago(shift, entry.time)
    return wall_clock.whole_minutes(shift.desk.sent_at, entry.moment)


async def last_report(shift: Shift, train: str) -> Current | None:
    """Of what has no train, the last on the line."""
    entries = await register.of_kinds(shift.desk.db, shift.day.id, train, (*_REPORTS, *ABOUT_MOVES), last=50)
    return next((entry for entry in reversed(Journal(entries).standing) if entry.kind in _REPORTS), None)


def skipped_time(at: str) -> str:
    return f"Kl. {at} finns inte den här natten: klockan ställs fram från 02:00 till 03:00."


async def require_past(shift: Shift, at: str, train: str = "") -> None:
    """At 02:00, "23:50" is last night only if the report before this one was made by then."""
    if not at:
        return
    if not shift.clock and wall_clock.is_skipped(at, shift.desk.sent_at):
        raise Refused(f"{skipped_time(at)} Inget har förts in. Skriv om det med rätt klockslag.", ["läget"])
    reach = min(ago(shift, "00:00"), _HALF_A_DAY)
    if (last := await last_report(shift, train)) and since(shift, last) < _HALF_A_DAY:
        reach = max(reach, since(shift, last))
    if ago(shift, at) > reach:
        raise Refused(
            f"Kl. {at} har inte varit än; nu är det {shift.time}. Inget har förts in. "
            "Anmäl det när det har hänt, eller rätta klockslaget.",
            ["läget"],
        )


def timed(text: str, at: str) -> str:
    """A report's wording in the register."""
    return f"{text} kl. {at}" if at else text


def stamped(text: str, at: str) -> str:
    """A report's wording, to be followed by the time of its making."""
    return f"{timed(text, at)}; anmält" if at else text
