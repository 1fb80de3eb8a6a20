"""Advice to move a meet, when a delay has made another station the better place. It changes nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.shift.picture import Picture
from handlers.shift.shift import Shift
from handlers.shift.traffic_day import is_over
from knowledge.books.book import Book
from knowledge.books.lookups.stations import can_meet
from knowledge.core.forecast import Course, Forecast, Wait
from knowledge.operations import delays, railways

# Less than this is not worth the orders that a move takes.
_LEAST_MINUTES: Final = 3
# Each try is a whole forecast.
_MOST_TRIED: Final = 4
# Further ahead, too much can still happen.
_AHEAD_MINUTES: Final = 60


@dataclass(frozen=True)
class BetterMeet:
    late: str
    # The train that would wait for it.
    other: str
    former: str
    place: str
    # The minutes that each would gain, where it next turns or ends.
    late_gains: int
    other_gains: int

    @property
    def saves(self) -> int:
        return self.late_gains + self.other_gains


def _can_meet(book: Book, place: str) -> bool:
    """A railway's own book need only not rule it out, as for the bounds of sections."""
    known = can_meet(book, place)
    return book.is_own if known is None else known


def _places(picture: Picture, waiting: Course, late: Course, wait: Wait) -> Iterator[tuple[int, int]]:
    """Yield each train's position at the stations towards the late one, as far as it can still be held."""
    shift, there = picture.shift, wait.other_position
    first = max(late.position + (late.left is not None), late.granted)
    for steps in range(1, min(waiting.last - wait.position, there - first) + 1):
        if (place := waiting.way[wait.position + steps]) != late.way[there - steps]:
            return
        if place in shift.bounds and _can_meet(shift.book, place):
            yield wait.position + steps, there - steps


def _moved(course: Course, other: str, former: int, here: int, there: int) -> Course:
    kept = (wait for wait in course.waits if (wait.other, wait.position) != (other, former))
    return replace(course, waits=(*kept, Wait(here, other, there, is_ordered=True)))


def _gain(course: Course, goal: int, before: Mapping[str, Forecast], after: Mapping[str, Forecast]) -> int:
    return before[course.train].times[goal][0] - after[course.train].times[goal][0]


def _may_be_one(picture: Picture, waiting: Course, late: Course, wait: Wait) -> bool:
    """Tell whether one begins where the other ends, with nothing to show that it has vehicles of its own."""
    own, theirs = map(picture.shift.plan.run, (waiting.train, late.train))
    if not own or not theirs or wait.position or wait.other_position < len(late.way) - 1:
        return False
    has_tracks = own.calls[0].call.track and theirs.calls[wait.other_position].call.track
    return wait.takes_over or not (has_tracks or any(claim.train == own.train for claim in picture.shift.line.claims))


def _held(picture: Picture) -> Iterator[tuple[Course, Course, Wait]]:
    """Yield each train that is soon to wait long for a late one, with that train. The soonest come first."""
    courses, ahead = picture.courses, picture.forecasts
    held = [(c, w) for c in courses.values() for w in c.waits if ahead[c.train].held_by.get(w.position) == w.other]
    for waiting, wait in sorted(held, key=lambda each: each[0].planned[each[1].position]):
        late, (arrival, departure) = courses[wait.other], ahead[waiting.train].times[wait.position]
        could_leave = max(arrival, waiting.planned[wait.position][1])
        # A train that nobody has heard of is surely late only where a dispatcher would have seen it go.
        is_sure = waiting.takes_track and (late.takes_track or late.unseen_to == late.position)
        is_soon = could_leave <= picture.shift.minute + _AHEAD_MINUTES
        is_movable = not (wait.is_ordered or _may_be_one(picture, waiting, late, wait))
        # An earlier wait of either train is to be settled first.
        earlier = ((waiting.train, wait.position), (late.train, wait.other_position))
        is_next = not any(at < meet and by in courses for t, meet in earlier for at, by in ahead[t].held_by.items())
        if is_sure and is_soon and is_next and is_movable and departure - could_leave >= _LEAST_MINUTES:
            yield waiting, late, wait


def _tries(picture: Picture) -> Iterator[BetterMeet | None]:
    """Yield the outcome of each move that is worth a new forecast."""
    courses, before = picture.courses, picture.forecasts
    for waiting, late, wait in _held(picture):
        could_leave = max(before[waiting.train].times[wait.position][0], waiting.planned[wait.position][1])
        could_leave, leaves = max(could_leave, picture.shift.minute), before[waiting.train].times[wait.position][1]
        for here, there in _places(picture, waiting, late, wait):
            comes = could_leave + waiting.planned[here][0] - waiting.planned[wait.position][1]
            if comes - before[late.train].times[there][1] >= leaves - could_leave:
                # The late train would wait longer there than this one does now.
                break
            moved = {
                waiting.train: _moved(waiting, late.train, wait.position, here, there),
                late.train: _moved(late, waiting.train, wait.other_position, there, here),
            }
            after = picture.forecast_of(courses | moved)
            gains = _gain(late, late.goal(there), before, after), _gain(waiting, waiting.goal(here - 1), before, after)
            # The other trains must not lose what these two gain.
            others = sum(_gain(c, c.last, before, after) for c in courses.values() if c.train not in moved)
            is_stuck = after[waiting.train].is_open_at(here - 1)
            is_better = sum(gains) + min(others, 0) >= _LEAST_MINUTES and not is_stuck
            places = waiting.way[wait.position], waiting.way[here]
            yield BetterMeet(late.train, waiting.train, *places, *gains) if is_better else None


def better_meets(picture: Picture) -> list[BetterMeet]:
    """Return the best place for each meet that would gain by being moved."""
    found = sorted(filter(None, islice(_tries(picture), _MOST_TRIED)), key=lambda each: -each.saves)
    best: dict[tuple[str, str], BetterMeet] = {}
    for each in found:
        best.setdefault((each.late, each.other), each)
    return list(best.values())


def _change(train: str, gain: int) -> str:
    how = f"{abs(gain)} min {'tidigare' if gain > 0 else 'senare'}"
    return f"{train} kommer fram {how}" if gain else f"{train} förlorar inget"


def advice_lines(meet: BetterMeet) -> list[str]:
    return [
        f"Förslag: möts {meet.late} och {meet.other} i {meet.place} i stället för i {meet.former}, "
        f"sparar det {meet.saves} min.",
        f"Prognos: {_change(meet.other, meet.other_gains)}, och {_change(meet.late, meet.late_gains)}.",
        f"Det är bara ett råd: mötet är kvar i {meet.former} tills det har flyttats med order.",
    ]


def move_button(meet: BetterMeet) -> str:
    return f"flytta möte {meet.late} {meet.other} från {meet.former} till {meet.place}"


def is_advisable(shift: Shift) -> bool:
    return bool(shift.bounds and (shift.line.claims or shift.delays)) and not shift.plan.is_empty


async def advise(shift: Shift, picture: Picture) -> None:
    """Tell the tågledare and the two stations of each better meet that they have not been told of."""
    for meet in better_meets(picture):
        if await delays.advise_once(shift.desk.db, shift.day.id, meet.late, meet.other, meet.place):
            for post in dict.fromkeys(filter(None, (*shift.dispatchers([meet.place, meet.former]), shift.leader))):
                shift.tell_even_me(post.holder, advice_lines(meet), [move_button(meet)])


async def books_at_work(desk: Desk) -> list[Book]:
    """Return those of the realm's railways that have a post held, on a day that goes on."""
    found = []
    for railway in await railways.in_use(desk.db):
        realm, book_id = railways.parts(railway)
        if realm == desk.speaker.realm and (book := desk.shelf.books.get(book_id)):
            days = await railways.days(desk.db, railway, limit=1)
            if days and not is_over(days[0], desk.now) and await railways.posts(desk.db, railway=railway):
                found.append(book)
    return found
