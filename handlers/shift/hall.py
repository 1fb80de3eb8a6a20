"""The meet clock when it follows the hall's, which tells only the minute."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Final

from handlers.language.tokens import tidy
from handlers.replies import wording
from handlers.replies.document import clipped
from handlers.replies.reply import Notice
from handlers.shift.traffic_day import is_over
from knowledge.books.lookups.timetable import DAY_MINUTES, clock, difference
from knowledge.operations import railways
from knowledge.operations.database import Database
from knowledge.operations.hall_clock import HALL, Hall, load_hall, save_hall
from knowledge.operations.railways import MeetClock

# An older time than this is from another day's meet.
_KEPT: Final = timedelta(hours=12)
# So that the stored time tells how lately the clock was heard.
_RESAVED: Final = timedelta(hours=1)
# A difference of more minutes than this is no drift: someone has set the clock.
_DRIFT: Final = 2


@dataclass(frozen=True)
class HallTime:
    minute: int
    factor: float
    running: bool
    # The hall shows the real time, as it may do during a break.
    is_real_time: bool = False
    weekday: int | None = None
    message: str = ""


def told(meet: MeetClock, now: datetime) -> str:
    goes = meet.running and not meet.has_ended(now)
    pace = f"går med faktor {meet.factor:g}".replace(".", ",") if goes else "står"
    return f"Träffklockan är {clock(meet.read(now) // 60)} och {pace}."


def why_stopped(meet: MeetClock | None, now: datetime) -> str:
    if meet and meet.has_ended(now):
        return "Sessionen är slut."
    return wording.sentence(f"Paus: {meet.reason}") if meet and meet.reason else ""


def silence(meet: MeetClock | None) -> str:
    goes_on = "Träffklockan räknar vidare själv." if meet and meet.running else "Träffklockan står kvar."
    return f"Hallens klocka svarar inte. {goes_on if meet else 'Verklig tid gäller tills den gör det.'}"


def _off_by(meet: MeetClock, minute: int, now: datetime) -> int:
    return difference(minute, int(meet.read(now) // 60))


def aligned(before: MeetClock | None, heard: HallTime, now: datetime) -> MeetClock:
    """It is set to the start of the hall's minute, and so catches up from behind instead of stepping back."""
    if before and heard.is_real_time and not heard.running:
        return replace(before, seconds=before.read(now), set_at=now, running=False) if before.running else before
    if before is None or _off_by(before, heard.minute, now):
        return MeetClock(60 * heard.minute, now, heard.factor, heard.running)
    if (before.factor, before.running) == (heard.factor, heard.running) and now - before.set_at < _RESAVED:
        return before
    return MeetClock(before.read(now) % (60 * DAY_MINUTES), now, heard.factor, heard.running)


async def _to_all_posts(db: Database, realm: str, now: datetime, text: str) -> list[Notice]:
    """Not to those who were left at their posts when an earlier day ended."""
    notices = []
    for railway in (each for each in await railways.in_use(db) if railways.parts(each)[0] == realm):
        if not is_over((await railways.days(db, railway, limit=1))[0], now):
            holders = (post.holder for post in await railways.posts(db, railway=railway))
            notices += [Notice(holder.user_id, holder.name, text) for holder in holders if holder.user_id]
    return notices


async def resume_hall(db: Database, now: datetime) -> None:
    """After a restart the last time that was heard runs on, unless it is old."""
    meet = await railways.load_clock(db, HALL)
    if meet and abs(now - meet.set_at) > _KEPT:
        await railways.save_clock(db, HALL, None)
        await save_hall(db, Hall())


async def follow_hall(db: Database, realm: str, heard: HallTime, now: datetime) -> list[Notice]:
    """The posts are told when it stops, starts, is set or answers again. Only a change is stored."""
    before, was = await railways.load_clock(db, HALL), await load_hall(db)
    # What was set by hand while it was silent is over.
    meet = aligned(before and replace(before, end_seconds=None, reason=""), heard, now)
    # A pause that shows the real time comes with the real weekday too.
    weekday = was.weekday if heard.is_real_time and not heard.running else heard.weekday
    hall = Hall(weekday, clipped(" ".join(tidy(heard.message).split()), 200), is_silent=False)
    if meet != before:
        await railways.save_clock(db, HALL, meet)
    if hall != was:
        await save_hall(db, hall)
    if before is None or was.is_silent:
        return await _to_all_posts(
            db, realm, now, f"Hallens klocka svarar{' igen' if before else ''}. {told(meet, now)}"
        )
    jump = abs(_off_by(before, int(meet.read(now) // 60), now))
    is_news = jump > _DRIFT or (before.factor, before.running) != (meet.factor, meet.running)
    return await _to_all_posts(db, realm, now, told(meet, now)) if is_news else []


async def lose_hall(db: Database, realm: str, now: datetime) -> list[Notice]:
    if (hall := await load_hall(db)).is_silent:
        return []
    await save_hall(db, replace(hall, is_silent=True))
    return await _to_all_posts(db, realm, now, silence(await railways.load_clock(db, HALL)))
