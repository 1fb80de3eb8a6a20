"""The timetable in use: a train's run, the coming trains, delays, and the meet clock."""

import re
from dataclasses import replace

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Command
from handlers.facts.runs import (
    planned_neighbour,
    stop_details,
    stop_times,
)
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from handlers.shift.line_state import next_steps
from handlers.shift.names import place_in
from handlers.shift.punctuality import coming
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import Stop, clock
from knowledge.books.models.timetable import Call
from knowledge.core.traffic import State
from knowledge.operations import railways
from knowledge.operations.people import Role
from knowledge.operations.railways import MeetClock


def _likely_steps(shift: Shift, place: str, due: list[tuple[Stop, str]]) -> tuple[str, ...]:
    steps, under_way = next_steps(shift, place), [state for state in State if state is not State.STANDING]
    for train in (str(stop.call.train) for stop, _ in due[:3]):
        to = planned_neighbour(shift.book, train, place, shift.sections(place))
        if to and not shift.line.find(train, under_way, start=place):
            steps.append(f"begär {train} till {to[0]}")
    return tuple(dict.fromkeys(steps))


async def _next(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not shift.book.rows(Call):
        return Reply(Status.UNKNOWN, f"{shift.book.manifest.short_title} har ingen tidtabell.", choices=("läget",))
    place = place_in(match["place"], desk, shift.book)[1] if match["place"] else shift.station
    found = await coming(shift, place)
    lines = [f"Nästa tåg i {place}, {shift.time}" if found else f"Inga fler tåg i {place} enligt tidtabellen."]
    for stop, late in found:
        way = " ".join(
            filter(None, (stop.origin and f"från {stop.origin}", stop.destination and f"mot {stop.destination}"))
        )
        lines.append(
            f"• {stop_times(stop)} tåg {stop.call.train} {way}{stop_details(shift.book, stop)}{wording.bracketed(late)}"
        )
    choices = _likely_steps(shift, place, found) if shift.post and shift.post.key == place else ()
    data = {"place": place, "trains": [stop.call.train for stop, _ in found]}
    return Reply(Status.ANSWER, "\n".join(lines), data, choices=choices)


async def _steps(_: re.Match[str], desk: Desk) -> Reply | None:
    shift = await Shift.open(desk)
    if shift.post is None or shift.post.role is not Role.DISPATCHER:
        return None
    steps = _likely_steps(shift, shift.station, await coming(shift, shift.station))
    return (
        Reply(Status.ASK, "Vilket tåg? Välj här, eller skriv anmälan med tågnumret.", choices=steps) if steps else None
    )


_SETTING = pattern(
    r"(?P<time>\b(?P<hours>[0-9]{1,2})[:.](?P<minutes>[0-9]{2})\b)|(?P<pause>paus\w*|stanna|stopp\w*)|(?P<run>fortsätt|start\w*|kör|gå)"
    r"|(?P<off>av\b|stäng av)|(?:faktor|fart|[x×])?\s*(?P<factor>[0-9]{1,3}(?:[.,][0-9])?)\s*(?:[x×]|gånger)?|"
    r"kl\b\.?|på\b|med\b|[\s,]+"
)


def _set(clock_now: MeetClock | None, text: str, shift: Shift) -> MeetClock | None:
    now = shift.desk.now
    if _SETTING.sub("", text) or text.isdigit():
        raise Refused("Skriv till exempel ”klocka 06:00 faktor 4”, ”klocka paus”, ”klocka fortsätt” eller ”klocka av”.")
    parts = {name: value for found in _SETTING.finditer(text) for name, value in found.groupdict().items() if value}
    if "off" in parts:
        return None
    new = (
        replace(clock_now, seconds=clock_now.read(now), set_at=now) if clock_now else MeetClock(0, now, 1, running=True)
    )
    if "time" in parts:
        if int(parts["hours"]) > 23 or int(parts["minutes"]) > 59:
            raise Refused(f"{wording.quoted(parts['time'])} är inget klockslag.")
        new = replace(new, seconds=int(parts["hours"]) * 3600 + int(parts["minutes"]) * 60)
    elif clock_now is None:
        raise Refused("Träffklockan är inte ställd. Ange en starttid, som ”klocka 06:00 faktor 4”.")
    factor = float(parts.get("factor", str(new.factor)).replace(",", "."))
    if not 0 < factor <= 60:
        raise Refused("Faktorn ska vara över 0 och högst 60.")
    return replace(new, factor=factor, running="pause" not in parts and (new.running or "run" in parts))


async def _clock(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    setting = f"{match['verb'] or ''} {match['rest'] or ''}".strip()
    if setting:
        require_admin(desk)
        shift.clock = _set(shift.clock, setting, shift)
        await railways.save_clock(desk.db, shift.railway, shift.clock)
    if shift.clock:
        pace = f"går med faktor {shift.clock.factor:g}".replace(".", ",") if shift.clock.running else "står"
        text = f"Träffklockan är {clock(shift.minute)} och {pace}"
    else:
        text = f"Ingen träffklocka går; klockan är {clock(shift.minute)}"
    if setting:
        await shift.log("clock", text)
        for post in shift.posts:
            shift.tell(post.holder, f"{text}.")
    return Reply(Status.ANSWER, f"{text}.", {"time": clock(shift.minute)})


ENTRIES = (
    Command(
        name="tåganmälan",
        summary="tkl: dina nästa steg i tåganmälan, som knappar",
        examples=("tåganmälan",),
        # As `before`, a single word may still be the answer to a form.
        pattern=pattern(r"(?P<before>tåganmälan|anmäl|begär|klart|ut|in|neka)"),
        answer=_steps,
        private=True,
    ),
    Command(
        name="nästa",
        summary="de kommande tågen på din station",
        examples=("nästa",),
        tables=(Call,),
        pattern=pattern(r"(?:nästa|kommande)(?: tåg)?(?: (?:i |vid |på )?(?P<place>[^\W\d].*))?"),
        answer=_next,
        private=True,
    ),
    Command(
        name="klocka",
        summary="träffklockan; admin ställer, pausar och stänger av den",
        examples=("klocka", "klocka 06:00 faktor 4", "klocka paus"),
        pattern=pattern(
            r"(?:(?P<verb>starta|pausa|stoppa|stäng av) |ställ |vad är )?(?:träff)?klockan?(?: (?P<rest>.+))?"
        ),
        answer=_clock,
        private=True,
    ),
)
