"""The trains that are to come by the timetable, for the chat, the buttons and the pages."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from operator import attrgetter
from typing import Final

from handlers.replies import wording
from handlers.shift.courses import LATE_MINUTES
from handlers.shift.picture import Picture, Visit, planned_visit
from handlers.shift.plan import Plan, Run
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import DAY_BEGINS_MINUTES, DAY_MINUTES, Stop, difference
from knowledge.books.models.train_names import train_key
from knowledge.core.traffic import Claim, State
from knowledge.operations.railways import Post

_SOON_MINUTES: Final = 30
_SPARE: Final = 2
_UNREPORTED: Final = "ej anmält"
_DUE: Final = attrgetter("due")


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


@dataclass(frozen=True)
class _Call:
    # Its timetabled minute, counted from the last midnight.
    due: int
    run: Run
    position: int
    # The next traffic day's, which today's reports and orders say nothing of.
    plan: Plan | None = None


def _timetabled(plan: Plan, places: Sequence[str], minutes: range, but: set[str]) -> Iterator[_Call]:
    """Yield the calls that leave within the minutes, the extra trains' among them, in order of arrival."""

    def due(stop: Stop) -> int:
        return minutes.start + (stop.departure - minutes.start) % DAY_MINUTES

    extra = [s for s in plan.extra_calls() if s.call.place in places and str(s.call.train) not in but]
    own = plan.leaving(minutes, places, set(map(train_key, but)))
    for stop in heapq.merge(sorted((s for s in extra if due(s) in minutes), key=due), own, key=due):
        if (run := plan.run(str(stop.call.train))) and (
            at := run.position_of(stop.call.place, stop.arrival)
        ) in run.calls:
            assert at is not None
            yield _Call(due(stop) - stop.departure + _shown_time(stop), run, at)


async def _first(picture: Picture, calls: Iterable[_Call], most: int, *, is_once: bool) -> list[_Call]:
    """Return the first of today's calls that are still to come. With `is_once`, a train has only one."""
    shift, found = picture.shift, dict[tuple[str, int], _Call]()
    for call in calls if most else ():
        name, stop = call.run.train, call.run.calls[call.position]
        if (key := (name, 0 if is_once else call.position)) in found:
            continue
        train = await picture.train(name)
        is_due = train.is_followed or name in picture.late or _is_coming(shift, stop)
        is_off = train.is_cut and not shift.plan.comes_to(name, call.position)
        is_over = is_off and (call.due < shift.minute or (is_once and train.is_followed))
        if is_due and call.position >= train.first_ahead and not (train.has_ended or is_over):
            found[key] = call
            if len(found) == most:
                break
    return list(found.values())


async def _visit(picture: Picture, call: _Call, *, is_kept: bool) -> Visit:
    shift, name = picture.shift, call.run.train
    if call.plan:
        visit = planned_visit(call.plan, call.run, call.position)
    else:
        visit = await picture.visit(train := await picture.train(name), call.position)
        is_overdue = call.due < shift.minute or (name in picture.courses and not picture.courses[name].takes_track)
        # Where nobody reports trains, there is no report to miss.
        is_missed = is_overdue and visit.stop.call.place in shift.bounds and not (is_kept or train.is_followed)
        visit = replace(visit, delay=_UNREPORTED) if is_missed and not visit.is_cancelled else visit
    return replace(visit, due=call.due, is_tomorrow=call.due >= DAY_MINUTES)


async def coming(picture: Picture, places: Sequence[str], most: int = 6) -> list[Visit]:
    """Return the next calls, in the order of their timetabled times. Over several places a train counts once.

    A train that is on the line or known to be late stays. One that is merely overdue stays for an hour, and
    such trains get a third of the room if others need the rest.
    """
    shift, kept, now, among, is_once = picture.shift, _kept(picture), picture.shift.minute, {*places}, len(places) > 1
    last = now - LATE_MINUTES + DAY_MINUTES
    # A meet's day is the same when its clock comes round.
    end = last if shift.clock else min(DAY_BEGINS_MINUTES + DAY_MINUTES * (now >= DAY_BEGINS_MINUTES), last)
    staying = [
        _Call(now + difference(_shown_time(stop), now), run, at)
        for run in filter(None, map(shift.plan.run, sorted(kept)))
        for at, stop in run.calls.items()
        if run.way[at] in among
    ]
    live = await _first(picture, sorted(staying, key=_DUE), most, is_once=is_once)
    but = kept | picture.ended
    past = _timetabled(shift.plan, places, range(now - LATE_MINUTES, now), but)
    # Over several places, an overdue train must not be listed again further on.
    overdue = await _first(picture, past, most if is_once else 0, is_once=is_once)
    # They come in order of arrival, so some more are needed to find the first to leave.
    ahead = _timetabled(shift.plan, places, range(now, end), but | {c.run.train for c in overdue if is_once})
    live += await _first(picture, ahead, most + _SPARE, is_once=is_once)
    if len(live) < most and end < last:
        day = wording.local(shift.desk.sent_at).date() + timedelta(end // DAY_MINUTES)
        plan, seen = Plan(shift.book, {day}, shift.orders), set[str]()
        for call in _timetabled(plan, places, range(end, last), set()):
            if len(live) == most + _SPARE:
                break
            if call.run.train not in seen and plan.is_running(call.run.train):
                live.append(replace(call, plan=plan))
                seen |= {call.run.train} if is_once else set()
    room = max(most - len(live), most // 3)
    overdue = overdue[:room] if is_once else await _first(picture, past, room, is_once=False)
    chosen = sorted([*overdue, *sorted(live, key=_DUE)[: most - len(overdue)]], key=_DUE)
    return [await _visit(picture, call, is_kept=call.run.train in kept) for call in chosen]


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
