"""The trains that are to come by the timetable, for the chat, the buttons and the pages."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from operator import attrgetter
from typing import Final

from handlers.replies import wording
from handlers.shift.courses import LATE_MINUTES
from handlers.shift.picture import Picture, Visit, planned_visit
from handlers.shift.plan import Plan
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_BEGINS_MINUTES, DAY_MINUTES, Stop, difference
from knowledge.books.models.train_names import train_key
from knowledge.core.traffic import Claim, State
from knowledge.operations.railways import Post

_SOON_MINUTES: Final = 30
UNREPORTED: Final = "ej anmält"


def _wait(now: int, stop: Stop, grace: int = LATE_MINUTES) -> int:
    return (stop.departure - now + grace) % DAY_MINUTES - grace


def _is_coming(shift: Shift, stop: Stop) -> bool:
    """Tell whether the train is in the timetable of the day when the call is next due."""
    train = str(stop.call.train)
    if shift.clock is not None:
        return shift.plan.is_running(train)
    days_on = (shift.minute + _wait(shift.minute, stop)) // DAY_MINUTES - stop.departure // DAY_MINUTES
    is_due = shift.plan.is_running(train, max(shift.dates) + timedelta(days_on))
    return is_due and (days_on < 1 or shift.plan.is_running(train))


def _shown_time(stop: Stop) -> int:
    return stop.departure if stop.destination else stop.arrival


def _kept(picture: Picture) -> set[str]:
    """Return the trains that stay listed however late they are: those on the line, and those known to be late."""
    announced = (train for train in picture.shift.delays if train in picture.courses)
    return {*(claim.train for claim in picture.shift.line.claims if claim.train), *picture.late, *announced}


async def _todays(picture: Picture, places: Sequence[str], minutes: range, kept: set[str], most: int) -> list[Visit]:
    """Return the calls that no report has passed: of the trains `kept`, and of others that leave within the minutes."""
    shift, found, among, keys = picture.shift, list[Visit](), set(places), set(map(train_key, kept))

    def wait(stop: Stop) -> int:
        now = shift.minute
        until = difference(stop.departure, now) if stop.call.train in keys else _wait(now, stop, now - minutes.start)
        return until - stop.departure + stop.arrival

    extra = (stop for stop in shift.plan.calls_of(keys) if stop.call.place in among)
    own = [s for s in extra if s.call.train in keys or shift.minute + wait(s) + s.departure - s.arrival in minutes]
    for stop in heapq.merge(sorted(own, key=wait), shift.plan.leaving(minutes, places, keys), key=wait):
        name = str(stop.call.train)
        if len(found) == most:
            break
        if (name not in kept and not _is_coming(shift, stop)) or (len(places) > 1 and name in (v.train for v in found)):
            continue
        train = await picture.train(name)
        at = next((at for at, call in train.run.calls.items() if call.call == stop.call), None) if train.run else None
        if at is None or at < train.first_ahead or (train.reports and at == train.position and not stop.destination):
            continue
        visit = await picture.visit(train, at)
        due = shift.minute + wait(stop) + _shown_time(stop) - stop.arrival
        if visit.is_cancelled and (due < shift.minute or (len(places) > 1 and train.is_followed)):
            continue
        is_unheard = name in picture.courses and not picture.courses[name].takes_track
        # Where nobody reports trains, there is no report to miss.
        is_missed = (due < shift.minute or is_unheard) and stop.call.place in shift.bounds and not train.is_followed
        is_missed = is_missed and name not in kept and not visit.is_cancelled
        visit = replace(visit, delay=UNREPORTED) if is_missed else visit
        found.append(replace(visit, due=due, is_tomorrow=due >= DAY_MINUTES))
    return found


def _next_days(shift: Shift, places: Sequence[str], minutes: range, most: int) -> list[Visit]:
    """Return the next traffic day's calls, by its own timetable and orders."""
    day = wording.local(shift.desk.sent_at).date() + timedelta(minutes.start // DAY_MINUTES)
    plan, found = Plan(shift.book, {day}, shift.orders), list[Visit]()
    midnight = minutes.start // DAY_MINUTES * DAY_MINUTES
    extra = [stop for stop in plan.calls_of(()) if stop.call.place in places and midnight + stop.departure in minutes]
    for stop in heapq.merge(sorted(extra, key=_time_of_day), plan.leaving(minutes, places), key=_time_of_day):
        name = str(stop.call.train)
        if len(found) == most:
            break
        if not (run := plan.run(name)) or (len(places) > 1 and name in (each.train for each in found)):
            continue
        visit = planned_visit(plan, run, run.position_of(stop.call.place, stop.arrival) or 0)
        due = minutes.start + (_shown_time(stop) - minutes.start) % DAY_MINUTES
        found.append(replace(visit, due=due, is_tomorrow=due >= DAY_MINUTES))
    return found


def _time_of_day(stop: Stop) -> int:
    return (stop.arrival - DAY_BEGINS_MINUTES) % DAY_MINUTES


async def coming(picture: Picture, places: Sequence[str], most: int = 6) -> list[Visit]:
    """Return the next calls, in the order of their timetabled times. Over several places a train counts once.

    A train that is on the line or known to be late stays. One that is merely overdue stays for an hour, and
    such trains get a third of the room if others need the rest.
    """
    shift, kept, now = picture.shift, _kept(picture), picture.shift.minute
    last = now - LATE_MINUTES + DAY_MINUTES
    # A meet's day is the same when its clock comes round.
    end = last if shift.clock else min(DAY_BEGINS_MINUTES + DAY_MINUTES * (now >= DAY_BEGINS_MINUTES), last)
    # They come in order of arrival, so some more are needed to find the first to leave.
    calls = await _todays(picture, places, range(now - LATE_MINUTES, now), set(), most)
    calls = [each for each in calls if each.train not in kept]
    calls += await _todays(picture, places, range(now, end), kept, len(kept) + 2 * most)
    calls += _next_days(shift, places, range(end, last), most) if len(calls) < 2 * most and end < last else []
    if len(places) > 1:
        calls = [each for index, each in enumerate(calls) if each.train not in (v.train for v in calls[:index])]
    overdue = [each for each in calls if each.due < now and each.train not in kept]
    live = sorted((each for each in calls if each.due >= now or each.train in kept), key=attrgetter("due"))
    overdue = overdue[: max(most - len(live), most // 3)]
    return sorted([*overdue, *live[: most - len(overdue)]], key=attrgetter("due"))


async def likely_trains(shift: Shift, places: Sequence[str], most: int = 6) -> list[str]:
    """Return the next trains that run there."""
    return [each.train for each in await coming(await Picture.of(shift), places, most) if not each.is_cancelled]


async def starting(shift: Shift, post: Post, most: int, *, is_idle: bool) -> list[tuple[str, tuple[str, ...]]]:
    """Return the trains that the post is soon first to send, with their first sections. An idle post gets its next."""
    on_line, stations = {claim.train for claim in shift.line.claims}, set(shift.stations_of(post))
    found: list[tuple[str, tuple[str, ...]]] = []
    bounds = shift.bounds
    firsts = [s for s in shift.plan.first_calls() if s.call.place in stations or s.call.place not in bounds]
    for stop in sorted(firsts if stations else (), key=partial(_wait, shift.minute)):
        if _wait(shift.minute, stop) > _SOON_MINUTES and (found or not is_idle):
            break
        train = str(stop.call.train)
        run = shift.plan.run(train) if train not in on_line and _is_coming(shift, stop) else None
        run = run if run and not shift.plan.cancellations(train, run.way[:2]) else None
        places = run.section(0, shift.bounds) if run else ()
        if places and post == shift.staffing.sender(Claim(State.ASKED, places)) and not await shift.moves(train):
            found.append((train, places))
            if len(found) == most:
                break
    return found
