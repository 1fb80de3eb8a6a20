"""When each train will come and go, if nobody changes anything. All times are minutes on the axis of `now`."""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Final, TypeAlias

# A late train cuts a longer stay down to this, and to the second where it turns.
_STAY: Final = 5
_TURN: Final = 10

Step: TypeAlias = tuple[str, str]
# Arrival and departure.
Times: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Wait:
    """A train stays at a position until another has come to one of its own."""

    position: int
    other: str
    other_position: int
    is_ordered: bool = False
    # It is made up of the other's vehicles, which must be turned first.
    takes_over: bool = False


@dataclass(frozen=True)
class Course:
    """What is known of one train. A position is an index into `way`."""

    train: str
    way: Sequence[str]
    planned: Sequence[Times]
    # Where it is or was last, and where it ends today.
    position: int
    last: int
    # Where it would be reported, and so can be held.
    halts: Collection[int]
    arrived: int | None = None
    left: int | None = None
    # The minutes that it has stood on the line since it left.
    lost: int = 0
    # It has the track up to this position.
    granted: int = 0
    # It may have come as far as this position with no report, but no further.
    unseen_to: int = 0
    announced: int = 0
    # Something of unknown length delays it.
    is_open_ended: bool = False
    # Otherwise it may not be running at all, and only those that are to meet it wait.
    takes_track: bool = True
    waits: tuple[Wait, ...] = ()

    def turns_at(self, position: int) -> bool:
        return 0 < position < len(self.way) - 1 and self.way[position - 1] == self.way[position + 1]

    def goal(self, position: int) -> int:
        """Return where it next turns or ends."""
        return next((at for at in range(position + 1, self.last) if self.turns_at(at)), self.last)


@dataclass(frozen=True)
class Closure:
    """Track that is taken by something with no timetable."""

    places: tuple[str, ...]
    cause: str
    # None when nobody knows.
    until: int | None = None
    since: int | None = None
    # On double track it leaves the other direction free.
    is_one_way: bool = False


@dataclass
class Forecast:
    # By position, from where the train is.
    times: dict[int, Times] = field(default_factory=dict)
    # By position: the train, or the closure, that keeps it there longer than it would stay.
    held_by: dict[int, str | Closure] = field(default_factory=dict)
    # From this position's departure on, the times are only the earliest possible.
    open_from: int | None = None

    def is_open_at(self, position: int) -> bool:
        return self.open_from is not None and position >= self.open_from


@dataclass(frozen=True)
class _Use:
    train: str
    step: Step
    until: int
    position: int
    # When the timetable has it there. None for track that it has been given.
    planned: Times | None


class _Day:
    """Runs the trains section by section, in order of time. The first to be ready gets the track."""

    def __init__(
        self, courses: Iterable[Course], now: int, double: Collection[Step], narrowed: Collection[Step]
    ) -> None:
        self._courses = {course.train: course for course in courses}
        self._now, self._double, self._narrowed = now, double, narrowed
        self.forecasts = {train: Forecast() for train in self._courses}
        self.closures: dict[Step, list[Closure]] = defaultdict(list)
        self._uses: dict[Step, list[_Use]] = defaultdict(list)
        # When a train can leave, when it should have, the train and its position.
        self._ready: list[tuple[int, int, str, int]] = []
        self._waiting: dict[str, list[tuple[int, int, str, int]]] = defaultdict(list)
        self._halts = {
            train: [*sorted(at for at in {*c.halts, *(wait.position for wait in c.waits)} if at < c.last), c.last]
            for train, c in self._courses.items()
        }
        self._announced_to = {train: c.goal(c.position) if c.announced else -1 for train, c in self._courses.items()}

    def _track(self, step: Step) -> Step:
        return step if step in self._double else min(step, (step[1], step[0]))

    def _due(self, course: Course, position: int) -> Times:
        arrival, departure = course.planned[position]
        to, late = self._announced_to[course.train], course.announced
        return arrival + late * (position <= to), departure + late * (position < to)

    def _come(self, course: Course, position: int, arrival: int) -> int:
        """Enter an arrival, and return the earliest departure."""
        planned = course.planned[position]
        stay = min(planned[1] - planned[0], _TURN if course.turns_at(position) else _STAY)
        departure = max(arrival + stay, self._due(course, position)[1])
        departure = max(departure, self._now) if position >= course.unseen_to else departure
        self.forecasts[course.train].times[position] = arrival, departure
        return departure

    def _section_end(self, course: Course, position: int) -> int:
        halts = self._halts[course.train]
        return halts[bisect_right(halts, position)]

    def _go(self, course: Course, start: int, time: int) -> None:
        """Run it through the next section, and on as far as it has the track."""
        times = self.forecasts[course.train].times
        times[start] = times[start][0], time
        time += course.lost if start == course.position else 0
        end = self._section_end(course, start)
        for at in range(start + 1, end + 1):
            arrival = max(time + course.planned[at][0] - course.planned[at - 1][1], self._due(course, at)[0])
            time = self._come(course, at, max(arrival, self._now) if at >= course.unseen_to else arrival)
        planned = None if start < course.granted else (course.planned[start][1], course.planned[end][0])
        for step in pairwise(course.way[start : end + 1]) if course.takes_track else ():
            self._uses[self._track(step)].append(_Use(course.train, step, times[end][0], start, planned))
        for entry in self._waiting.pop(course.train, ()):
            heapq.heappush(self._ready, entry)
        self._stand(course, end, time)

    def _stand(self, course: Course, position: int, time: int) -> None:
        if position < min(course.granted, course.last):
            self._go(course, position, time)
        elif position < course.last:
            heapq.heappush(self._ready, (time, course.planned[position][1], course.train, position))

    def _meets(self, course: Course, position: int) -> list[tuple[Wait, Course]]:
        found = ((wait, self._courses.get(wait.other)) for wait in course.waits if wait.position == position)
        return [(wait, other) for wait, other in found if other and other.position < wait.other_position <= other.last]

    def _hindrances(self, course: Course, start: int, time: int) -> Iterable[tuple[int, str | Closure, bool]]:
        """Yield until when each thing keeps it at the position, the thing, and whether that may be longer."""
        end = self._section_end(course, start)
        leaves, arrives = course.planned[start][1], course.planned[end][0]
        for wait, other in self._meets(course, start):
            if times := (theirs := self.forecasts[other.train]).times.get(wait.other_position):
                # A timetable that has them pass with no margin is no cause of delay.
                slack = 0 if wait.is_ordered else max(other.planned[wait.other_position][0] - leaves, 0)
                slack -= min(leaves - other.planned[wait.other_position][0], _TURN) if wait.takes_over else 0
                yield times[0] - slack, other.train, theirs.is_open_at(wait.other_position - 1)
        for step in pairwise(course.way[start : end + 1]):
            uses = self._uses[self._track(step)]
            # Time only moves on, so what is over will hold nobody.
            uses[:] = [use for use in uses if use.until >= time]
            for use in uses:
                is_planned = use.planned and use.planned[0] < arrives and leaves < use.planned[1]
                if use.train != course.train and (not is_planned or (step in self._narrowed and step != use.step)):
                    yield use.until, use.train, self.forecasts[use.train].is_open_at(use.position)
            for closure in self.closures.get(step, ()):
                if closure.since is None or closure.since <= time:
                    is_open = closure.until is None or closure.until < self._now
                    yield time if closure.until is None or is_open else closure.until, closure, is_open

    def _try(self, entry: tuple[int, int, str, int], *, insists: bool = False) -> None:
        time, planned, train, position = entry
        course, forecast = self._courses[train], self.forecasts[train]
        for wait, other in () if insists else self._meets(course, position):
            if wait.other_position not in self.forecasts[other.train].times:
                self._waiting[other.train].append(entry)
                return
        found = [each for each in self._hindrances(course, position, time) if each[0] >= time]
        until, cause, is_open = max(found, key=lambda each: (each[0], each[2]), default=(time, "", False))
        if until > time or is_open:
            forecast.held_by[position] = cause
        if is_open and forecast.open_from is None:
            forecast.open_from = position
        if until > time and not insists:
            heapq.heappush(self._ready, (until, planned, train, position))
        else:
            self._go(course, position, until)

    def run(self) -> None:
        for course in self._courses.values():
            at, forecast = course.position, self.forecasts[course.train]
            forecast.open_from = at if course.is_open_ended else None
            ready = self._come(course, at, course.planned[at][0] if course.arrived is None else course.arrived)
            if course.left is not None and at < course.last:
                self._go(course, at, course.left)
            else:
                self._stand(course, at, ready)
        while self._ready or any(self._waiting.values()):
            if self._ready:
                self._try(heapq.heappop(self._ready))
            else:
                # They wait for each other in a ring, which a dispatcher will have to break.
                entry, queue = min((entry, queue) for queue in self._waiting.values() for entry in queue)
                queue.remove(entry)
                self._try(entry, insists=True)


def forecast(
    courses: Iterable[Course],
    now: int,
    closures: Iterable[Closure] = (),
    double: Collection[Step] = (),
    narrowed: Collection[Step] = (),
) -> Mapping[str, Forecast]:
    """Return each train's forecast. `narrowed` is double track that is worked as single.

    No train runs faster or leaves earlier than its timetable, and none waits for a conflict in the timetable itself.
    """
    day = _Day(courses, now, double, narrowed)
    for closure in closures:
        back = [step for step in pairwise(closure.places[::-1]) if not closure.is_one_way or step not in double]
        for step in (*pairwise(closure.places), *back):
            day.closures[step].append(closure)
    day.run()
    return day.forecasts
