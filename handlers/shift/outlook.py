"""The picture of the day in words. Whatever is a forecast says so."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.facts.runs import stop_times
from handlers.replies import wording
from handlers.replies.reply import Reply, Status
from handlers.shift.picture import Picture, Visit
from handlers.shift.progress import TrainProgress
from handlers.shift.speeds import shift_in_traffic
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import clock
from knowledge.core.forecast import Closure

_MOST_CHANGES: Final = 12


def cause(held_by: str | Closure) -> str:
    return f"hålls av {held_by.cause}" if isinstance(held_by, Closure) else held_by and f"väntar på {held_by}"


def forecast_times(visit: Visit) -> str:
    """Return the forecast's arrival and departure, those that are still to come and differ from the timetable."""
    stop, earliest = visit.stop, "tidigast " if visit.is_open_ended else ""
    arrival, departure = clock(stop.arrival + visit.late_in), clock(stop.departure + visit.late_out)
    if visit.is_cancelled or not (visit.late_in or visit.late_out or earliest):
        return ""
    if not visit.leaves:
        return f"prognos {earliest}{arrival}"
    if visit.late_in and arrival != departure:
        return f"prognos {earliest}{arrival}–{departure}"
    return f"prognos {earliest}{departure}"


def forecast_words(visit: Visit) -> str:
    if not (times := forecast_times(visit)):
        return ""
    late = visit.late_out if visit.leaves else visit.late_in
    amount = f"{late} min sent" if late and not visit.is_open_ended else ""
    return ", ".join(filter(None, (times, amount, cause(visit.held_by))))


def cancellation(visit: Visit, *, with_end: bool = True) -> str:
    if visit.is_cancelled or not visit.cancelled:
        return "inställt" if visit.is_cancelled else ""
    ends = "slutar här, " if with_end and visit.stop.destination and not visit.leaves else ""
    begins = "börjar här, " if visit.stop.origin and not visit.comes else ""
    return f"{ends}{begins}inställt {'—'.join(visit.cancelled)}"


def changes(visit: Visit) -> list[str]:
    """Return how the call differs from the timetable."""
    track = visit.track.upper() != visit.stop.call.track.upper() and f"spår {visit.track}"
    return [each for each in (cancellation(visit), track, forecast_words(visit)) if each]


def held_lines(picture: Picture, train: TrainProgress, until: int | None = None) -> list[str]:
    """Say what the forecast has it wait for before a position, if that makes it late."""
    ahead, run = picture.forecasts.get(train.train), train.run
    held = [(at, by) for at, by in ahead.held_by.items() if until is None or at <= until] if ahead else []
    return [f"{cause(by)} i {run.way[at]}" for at, by in held[:2] if run]


def summary(picture: Picture, train: TrainProgress, lead: str = "Prognos") -> str:
    """Return the forecast for where the train next turns or ends, or nothing if it is expected on time."""
    if train.train not in picture.late and not picture.late_by(train.train):
        return ""
    course, ahead = picture.courses[train.train], picture.forecasts[train.train]
    goal = course.goal(course.position)
    late, least = picture.lateness(train.train, goal)[0], "minst " if ahead.is_open_at(goal) else ""
    amount = f"{least}{late} min sent" if late else "kan bli sent" if least else "i tid"
    time = f"{'tidigast ' if least else ''}{clock(ahead.times[goal][0])}"
    return f"{lead}: {course.way[goal]} {time}, {amount}{wording.bracketed(*held_lines(picture, train, goal))}."


async def late_lines(picture: Picture, most: int) -> list[str]:
    """Return the forecasts of the latest trains."""
    latest = sorted(picture.late, key=picture.late_by, reverse=True)
    lines = [summary(picture, await picture.train(name), f"Prognos för tåg {name}") for name in latest[:most]]
    return [*lines, f"Fler sena tåg: {len(latest) - most}."] if len(latest) > most else lines


async def _changed_calls(picture: Picture, name: str, place: str = "") -> list[tuple[Visit, str]]:
    train, found = await picture.train(name), []
    for at, stop in train.run.calls.items() if train.run else ():
        if at >= train.first_ahead and place in ("", stop.call.place):
            visit = await picture.visit(train, at)
            planned = {other for other, _ in picture.shift.plan.meets(name, at)}
            added = [f"möter {other}" for other in visit.meets if other not in planned]
            gone = [f"möter inte {other} här" for other in sorted(planned - {*visit.meets})]
            moved = [*added, *gone] if not train.is_followed or at > train.position or added else []
            found += [(visit, ", ".join(words)) for words in [[*changes(visit), *moved]] if words]
    return found


async def with_changes(reply: Reply, desk: Desk, book: Book) -> Reply:
    """Add to an answer from the timetable how today differs: for its train, at its place, or on the whole line."""
    if reply.status is not Status.ANSWER or (shift := await shift_in_traffic(desk, book)) is None:
        return reply
    train, place = str(reply.data.get("train") or ""), str(reply.data.get("place") or "")
    picture, lines = await Picture.of(shift, train), []
    cancelled = [
        name for order in shift.plan.changing_orders for name in order.trains if shift.plan.cancelled_part(name)
    ]
    if train:
        lines = [f"• {visit.stop.call.place}: {words}" for visit, words in await _changed_calls(picture, train)]
    elif place:
        names = dict.fromkeys([*cancelled, *picture.late, *(claim.train for claim in shift.line.claims)])
        calls = [each for name in names for each in await _changed_calls(picture, name, place)]
        calls.sort(key=lambda each: each[0].stop.arrival)
        lines = [f"• {stop_times(visit.stop)} tåg {visit.train}: {words}" for visit, words in calls]
    else:
        lines = [
            f"• Tåg {name}: inställt {'—'.join(shift.plan.cancelled_part(name))}." for name in dict.fromkeys(cancelled)
        ]
        lines += [f"• {line}" for line in await late_lines(picture, _MOST_CHANGES)]
    if not lines:
        return reply
    heading = f"Ändrat i dag, {shift.time}{'; det står inte i PDF-filen' if reply.documents else ''}:"
    return reply.adding(warnings=["", heading, *lines[:_MOST_CHANGES]]).but(
        details=(*lines[_MOST_CHANGES:], *reply.details)
    )
