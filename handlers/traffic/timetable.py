"""A station's coming trains and its next steps, and the trains that are late."""

from typing import Final

from handlers.catalogue import about, entry_named
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.runs import company, stop_times
from handlers.language.action import joined
from handlers.language.actions.day import ShowComing, ShowLate
from handlers.language.actions.reports import ShowSteps
from handlers.replies import wording
from handlers.replies.reply import Reply, Status
from handlers.shift.advice import advice_lines, better_meets, move_button
from handlers.shift.coming import coming
from handlers.shift.outlook import cancellation, forecast_words, summary
from handlers.shift.picture import Picture, Visit
from handlers.shift.shift import Shift
from handlers.shift.steps import steps_for
from knowledge.books.lookups.timetable import clock
from knowledge.books.models.timetable import Call

_MOST_LATE: Final = 10


def _line(shift: Shift, visit: Visit, *, with_place: bool) -> str:
    stop, runs = visit.stop, not visit.is_cancelled
    origin, destination = (visit.comes or not runs) and stop.origin, (visit.leaves or not runs) and stop.destination
    way = joined(origin and f"från {origin}", destination and f"mot {destination}")
    where = f"{stop.call.place}: " if with_place else ""
    details = (
        visit.track and f"spår {visit.track}",
        *company(shift.book, stop, visit.meets),
        stop.call.remark,
    )
    details_text = "".join(f", {part}" for part in details if part and runs)
    notes = wording.bracketed(cancellation(visit), visit.delay) + wording.bracketed(forecast_words(visit))
    day = "i morgon " if visit.is_tomorrow else ""
    return f"• {day}{stop_times(stop)} {where}tåg {visit.train} {way}{details_text}{notes}"


async def _next(asked: ShowComing, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.plan.is_empty:
        return Reply.of(
            f"{shift.book.manifest.short_title} har ingen tidtabell.", status=Status.UNKNOWN, choices=("läget",)
        )
    places = (asked.place,) if asked.place else shift.stations or tuple(shift.book.places)
    place = places[0] if len(places) == 1 else None
    found = await coming(await Picture.of(shift), places)
    found.sort(key=lambda each: each.due - (each.stop.departure - each.stop.arrival) * bool(each.stop.destination))
    where = f"i {place}" if len(places) == 1 else "på dina stationer" if shift.stations else "på linjen"
    lines = [f"Nästa tåg {where}, {shift.time}" if found else f"Inga fler tåg {where} enligt tidtabellen."]
    lines += [_line(shift, each, with_place=len(places) > 1) for each in found]
    choices = await steps_for(shift, shift.post) if shift.post and {*places} <= {*shift.stations} else []
    data: dict[str, object] = {"trains": [each.stop.call.train for each in found if not each.is_cancelled]}
    data |= {"place": place} if place else {}
    return Reply.of(lines[0], lines[1:], data=data, choices=choices)


async def _late(_: ShowLate, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    picture, late = await Picture.of(shift), list[tuple[int, str, str]]()
    for name in dict.fromkeys([*picture.late, *shift.delays]):
        train, announced = await picture.train(name), shift.delays.get(name)
        minutes = picture.late_by(name) or (announced and announced.minutes) or 0
        # That it was on time must not stand beside a forecast that it is not.
        known = wording.sentence(train.last_delay) if announced or (train.late or 0) > 0 else ""
        late.append((minutes, name, joined(f"• Tåg {name}:", known, summary(picture, train))))
    unheard = [c for c in picture.courses.values() if not c.takes_track and picture.late_by(c.train)]
    for course in unheard:
        at = course.unseen_to
        due = course.planned[at][at == course.position]
        what = "ut från" if at == course.position else "in i"
        line = f"• Tåg {course.train}: Inte anmält {what} {course.way[at]}, där tidtabellen har {clock(due)}."
        late.append((shift.minute - due, course.train, line))
    late.sort(key=lambda each: -each[0])
    headline = f"{len(late)} tåg är eller väntas bli {'sent' if len(late) == 1 else 'sena'}, {shift.time}"
    if not late:
        headline = f"Inget tåg är sent, {shift.time}."
    if not late and shift.plan.is_empty:
        headline = f"Ingen försening är anmäld, och {shift.book.manifest.short_title} har ingen tidtabell."
    data = {
        "trains": [name for _, name, _ in late],
        "late": [{"train": name, "minutes": minutes} for minutes, name, _ in late],
        "unreported": [course.train for course in unheard],
    }
    lines = [line for _, _, line in late]
    better = better_meets(picture)
    return Reply.of(
        headline,
        [*lines[:_MOST_LATE], *(advice_lines(meet)[0] for meet in better)],
        details=lines[_MOST_LATE:],
        data=data,
        choices=[*(move_button(meet) for meet in better if shift.stations or shift.post == shift.leader), "nästa"],
    )


async def _steps(asked: ShowSteps, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.post and (steps := await steps_for(shift, shift.post)):
        return Reply.of("Vilket tåg? Välj här, eller skriv anmälan med tågnumret.", status=Status.ASK, choices=steps)
    return about(entry_named(asked.word) or ENTRIES[0], desk.book, Status.ASK)


ENTRIES: tuple[Verb, ...] = (
    Verb(
        name="tåganmälan",
        summary="dina nästa steg i tåganmälan, som knappar",
        does={ShowSteps: _steps},
    ),
    Verb(
        name="nästa",
        summary="de kommande tågen på din station",
        tables=(Call,),
        does={ShowComing: _next},
    ),
    Verb(
        name="vilka tåg är sena",
        summary="de sena tågen, med prognos och vad de väntar på",
        examples=("vilka tåg är sena",),
        does={ShowLate: _late},
    ),
)
