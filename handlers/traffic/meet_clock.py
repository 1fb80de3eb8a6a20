"""The meet clock."""

from dataclasses import replace
from datetime import datetime
from typing import Final

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.language.actions.day import ClockSetting, NewSession, SetClock, ShowClock
from handlers.replies import wording
from handlers.replies.document import clipped
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.hall import silence, told, why_stopped
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_BEGINS_MINUTES, DAY_MINUTES, clock, difference, minutes
from knowledge.operations import railways
from knowledge.operations.hall_clock import HALL
from knowledge.operations.railways import MeetClock

_DAY_SECONDS: Final = 60 * DAY_MINUTES
# A clock that is set by no more than this is only put right, and keeps its day.
_ADJUSTED_MINUTES: Final = 120
_LONGEST_REASON: Final = 100


def is_the_halls(shift: Shift) -> bool:
    """Whether the clock must be set in the hall, and not here."""
    return shift.hall is not None and not shift.hall.is_silent


def end_minute(meet: MeetClock) -> int | None:
    return None if meet.end_seconds is None else int(meet.end_seconds // 60) % DAY_MINUTES


def set_to(before: MeetClock, setting: ClockSetting, seconds: float, now: datetime) -> MeetClock:
    """Return the clock at `seconds`, with the setting's factor and end. The end is the next showing of that time."""
    factor = before.factor if setting.factor is None else setting.factor
    if not 0 < factor <= 60:
        raise Refused("Faktorn ska vara över 0 och högst 60.")
    end = minutes(setting.end) if setting.end else end_minute(before)
    ends = None if end is None else 60 * end + (seconds - 60 * end) // _DAY_SECONDS * _DAY_SECONDS + _DAY_SECONDS
    is_kept = not setting.end and seconds == before.read(now)
    return replace(
        before, seconds=seconds, set_at=now, factor=factor, end_seconds=before.end_seconds if is_kept else ends
    )


def _set(before: MeetClock | None, action: SetClock, now: datetime) -> MeetClock | None:
    if action.state == "av":
        return None
    if before is None and not action.time:
        raise Refused("Träffklockan är inte ställd. Ange en starttid, som ”klocka 06:00 faktor 4”.")
    before = before or MeetClock(0, now, 1, running=True)
    seconds, start = before.read(now), before.start_minute
    if action.time:
        minute = minutes(action.time)
        near = int(seconds // 60) + (by := difference(minute, int(seconds // 60)))
        seconds = 60 * (near if abs(by) <= _ADJUSTED_MINUTES and near >= DAY_MINUTES else minute)
        # A new session goes back to the earliest time of the traffic day that the clock has been set to.
        starts = (minute,) if start is None else (minute, start)
        start = (
            start if seconds >= _DAY_SECONDS else min(starts, key=lambda at: (at - DAY_BEGINS_MINUTES) % DAY_MINUTES)
        )
    running = action.state == "fortsätt" if action.state else before.running and not before.has_ended(now)
    meet = set_to(before, action, seconds, now)
    reason = clipped(" ".join(action.reason.split()), _LONGEST_REASON) if action.state else before.reason
    is_endless = action.is_endless or (running and meet.has_ended(now))
    return replace(
        meet, running=running, start_minute=start, reason=reason, end_seconds=None if is_endless else meet.end_seconds
    )


async def save_setting(shift: Shift, meet: MeetClock | None, weekday: int | None) -> None:
    """Store the clock and, if one is given, the weekday that it now shows."""
    shift.clock = meet
    await railways.save_clock(shift.desk.db, HALL if shift.hall else shift.railway, meet)
    if meet is None or weekday is not None:
        first = None if meet is None or weekday is None else (weekday - int(meet.seconds // _DAY_SECONDS)) % 7
        shift.day = replace(shift.day, weekday=first)
        await railways.save_session(shift.desk.db, shift.day)


def clock_reply(shift: Shift) -> Reply:
    meet, hall, now = shift.clock, shift.hall, shift.desk.sent_at
    weekday = None if shift.weekday is None else wording.WEEKDAYS[shift.weekday]
    end = clock(meet.end_seconds // 60) if meet and meet.end_seconds else None
    has_ended = meet is not None and meet.has_ended(now)
    lines = [
        why_stopped(meet, now),
        weekday and not is_the_halls(shift) and f"Det är {weekday}, och den dagens tåg går.",
        end and not has_ended and f"Den stannar kl. {end}.",
        hall and is_the_halls(shift) and f"Den följer hallens klocka{wording.bracketed(weekday)}.",
        hall and is_the_halls(shift) and hall.message,
    ]
    more = {"weekday": weekday, "end": end, "reason": meet and meet.reason, "session": shift.day.session}
    return Reply.of(
        told(meet, now) if meet else f"Ingen träffklocka går; klockan är {clock(shift.minute)}.",
        [line for line in lines if line],
        warnings=[silence(meet) if hall and hall.is_silent else None],
        data={"time": clock(shift.minute)} | {key: value for key, value in more.items() if value},
        choices=[NewSession().button()] if has_ended and shift.desk.speaker.is_admin else [],
    )


async def _show_clock(_: ShowClock, desk: Desk) -> Reply:
    return clock_reply(await Shift.open(desk))


async def _set_clock(action: SetClock, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not desk.practice:
        require_admin(desk)
    elif action.state == "av":
        raise Refused("En övning behöver sin klocka. Pausa den i stället.", ["klocka paus"])
    elif action.end or action.weekday is not None:
        raise Refused("En övning har varken veckodag eller sluttid.", ["klocka"])
    if is_the_halls(shift):
        raise Refused("Träffklockan följer hallens klocka. Ställ den där; här går det bara när den inte svarar.")
    await save_setting(shift, _set(shift.clock, action, desk.sent_at), action.weekday)
    reply = clock_reply(shift)
    await shift.log("clock", " ".join((reply.headline, *reply.working)).rstrip("."))
    for post in shift.posts:
        shift.tell(post.holder, reply.text)
    return reply


ENTRIES = (
    Verb(
        name="klocka",
        summary="träffklockan; admin ställer, pausar och stänger av den, och ger den veckodag och sluttid",
        examples=("klocka", "klocka 06:00 faktor 4", "klocka lördag 06:00 slut 18:00", "klocka paus lunch"),
        does={ShowClock: _show_clock, SetClock: _set_clock},
    ),
)
