"""The meet clock."""

from datetime import datetime

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.language.actions.day import SetClock, ShowClock
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.hall import played_day, silence, told
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import clock, minutes
from knowledge.operations import railways
from knowledge.operations.hall_clock import HALL
from knowledge.operations.railways import MeetClock


def _set(before: MeetClock | None, action: SetClock, now: datetime) -> MeetClock | None:
    if action.state == "av":
        return None
    if before is None and not action.time:
        raise Refused("Träffklockan är inte ställd. Ange en starttid, som ”klocka 06:00 faktor 4”.")
    before = before or MeetClock(0, now, 1, running=True)
    factor = before.factor if action.factor is None else action.factor
    if not 0 < factor <= 60:
        raise Refused("Faktorn ska vara över 0 och högst 60.")
    seconds = 60 * minutes(action.time) if action.time else before.read(now)
    return MeetClock(seconds, now, factor, action.state == "fortsätt" if action.state else before.running)


def _told(shift: Shift) -> Reply:
    now, hall = clock(shift.minute), shift.hall
    text = told(shift.clock, shift.desk.sent_at) if shift.clock else f"Ingen träffklocka går; klockan är {now}."
    if hall is None:
        return Reply.of(text, data={"time": now})
    if hall.is_silent:
        return Reply.of(text, warnings=[silence(shift.clock)], data={"time": now})
    return Reply.of(
        text,
        [f"Den följer hallens klocka{wording.bracketed(played_day(hall))}.", hall.message or None],
        data={"time": now},
    )


async def _show_clock(_: ShowClock, desk: Desk) -> Reply:
    return _told(await Shift.open(desk))


async def _set_clock(action: SetClock, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not desk.practice:
        require_admin(desk)
    elif action.state == "av":
        raise Refused("En övning behöver sin klocka. Pausa den i stället.", ["klocka paus"])
    if shift.hall and not shift.hall.is_silent:
        raise Refused("Träffklockan följer hallens klocka. Ställ den där; här går det bara när den inte svarar.")
    shift.clock = _set(shift.clock, action, desk.sent_at)
    await railways.save_clock(desk.db, HALL if shift.hall else shift.railway, shift.clock)
    reply = _told(shift)
    await shift.log("clock", reply.headline.rstrip("."))
    for post in shift.posts:
        shift.tell(post.holder, reply.text)
    return reply


ENTRIES = (
    Verb(
        name="klocka",
        summary="träffklockan; admin ställer, pausar och stänger av den",
        examples=("klocka", "klocka 06:00 faktor 4", "klocka paus"),
        does={ShowClock: _show_clock, SetClock: _set_clock},
    ),
)
