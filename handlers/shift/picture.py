"""One picture of the day: the timetable, the orders and the reports, with a forecast for each train."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Final

from handlers.shift.courses import closures, course_of
from handlers.shift.meets import Meeting, meetings, ordered_meets
from handlers.shift.plan import Plan, Run
from handlers.shift.progress import TrainProgress
from handlers.shift.shift import Shift
from knowledge.books.lookups.meets import trains_about
from knowledge.books.lookups.timetable import Calls, Stop
from knowledge.core.forecast import Closure, Course, Forecast, Wait, forecast

# A delay is passed on this far ahead, and to so many trains. All messages wait while it is worked out.
_AHEAD_MINUTES: Final = 180
_MOST_TRAINS: Final = 30
_MOST_POSITIONS: Final = 1500
# Looking a place up costs as much as it has calls.
_MOST_CALLS: Final = 60_000


@dataclass(frozen=True)
class Visit:
    """A train's call, as things now stand."""

    stop: Stop
    # As reported, or else as timetabled.
    track: str
    meets: tuple[str, ...] = ()
    # The ends of the part of its run that is cancelled, if any is.
    cancelled: tuple[str, ...] = ()
    comes: bool = True
    leaves: bool = True
    # The forecast's minutes after the timetable, for what has yet to happen.
    late_in: int = 0
    late_out: int = 0
    # The forecast is only the earliest possible.
    is_open_ended: bool = False
    held_by: str | Closure = ""
    # Its last known delay, in words.
    delay: str = ""
    # In a list: its timetabled minute, counted from the last midnight.
    due: int = 0
    is_tomorrow: bool = False

    @property
    def train(self) -> str:
        return str(self.stop.call.train)

    @property
    def is_cancelled(self) -> bool:
        return not (self.comes or self.leaves)


def planned_visit(plan: Plan, run: Run, position: int) -> Visit:
    """Return the call at a position by the timetable and the orders alone."""
    before, after = run.way[max(position - 1, 0) : position + 1], run.way[position : position + 2]
    return Visit(
        run.calls[position],
        run.calls[position].call.track,
        tuple(other for other, _ in plan.meets(run.train, position)),
        plan.cancelled_part(run.train),
        comes=position > 0 and not plan.cancellations(run.train, before),
        leaves=len(run.way) == 1 or (len(after) > 1 and not plan.cancellations(run.train, after)),
    )


@dataclass
class Picture:
    shift: Shift
    # Those that the forecast takes in: the trains under way, and those that a delay may reach.
    courses: dict[str, Course] = field(default_factory=dict)
    forecasts: Mapping[str, Forecast] = field(default_factory=dict)
    _ordered: list[tuple[str, Meeting]] = field(default_factory=list)
    _trains: dict[str, TrainProgress] = field(default_factory=dict)
    _visits: dict[tuple[str, int], Visit] = field(default_factory=dict)
    _closures: list[Closure] = field(default_factory=list)

    @classmethod
    async def of(cls, shift: Shift, *also: str) -> "Picture":
        """The trains `also` are taken in, however large the timetable is."""
        picture = cls(shift, _ordered=await ordered_meets(shift))
        if not shift.plan.is_empty:
            await picture._work_out(also)
        return picture

    async def train(self, name: str) -> TrainProgress:
        if name not in self._trains:
            self._trains[name] = await TrainProgress.of(self.shift, name)
        return self._trains[name]

    @property
    def ended(self) -> set[str]:
        """Those of the trains looked at so far that have ended their runs, and so need no second look."""
        return {name for name, train in self._trains.items() if train.has_ended}

    def forecast_of(self, courses: Mapping[str, Course]) -> Mapping[str, Forecast]:
        line = self.shift.line
        return forecast(courses.values(), self.shift.minute, self._closures, line.double, {s[:2] for s in line.single})

    async def _take_in(self, name: str) -> None:
        if name not in self.courses and (course := await course_of(await self.train(name))):
            self.courses[name] = course

    def _affordable(self, spots: list[tuple[int, str, str, int]]) -> Iterator[tuple[str, str, int]]:
        """Yield the soonest of the spots, each a time, a place, a train and its position, that there is time for."""
        at, spent = self.shift.book.derived(Calls).at, 0
        for time, place, train, position in sorted(spots):
            if spent > _MOST_CALLS or time > self.shift.minute + _AHEAD_MINUTES:
                return
            spent += len(at.get(place, ()))
            yield place, train, position

    def _ahead(self, courses: list[Course]) -> list[tuple[int, str, str, int]]:
        return [(c.planned[at][1], c.way[at], c.train, at) for c in courses for at in range(c.position, c.last + 1)]

    async def _spread(self) -> None:
        """Take in the trains that are timetabled about where the others have yet to go."""
        now, plan, seen = self.shift.minute, self.shift.plan, set[str]()
        spots = [(now, place, "", 0) for closure in self._closures for place in closure.places]
        # With nothing reported, a train may still be overdue at a station.
        spots += [(now + _AHEAD_MINUTES, place, "", 0) for place in self.shift.bounds]
        found = dict.fromkeys(plan.extra, now)
        for place, _, _ in self._affordable([*self._ahead([*self.courses.values()]), *spots]):
            about = () if place in seen else trains_about(self.shift.book, place, now - 60, now + _AHEAD_MINUTES)
            seen.add(place)
            for train, minute in about:
                if train not in found or abs(minute - now) < abs(found[train] - now):
                    found[train] = minute
        positions = 0
        for train in sorted(found, key=lambda train: abs(found[train] - now))[: 4 * _MOST_TRAINS]:
            if len(self.courses) >= _MOST_TRAINS or positions > _MOST_POSITIONS:
                break
            if plan.is_running(train):
                await self._take_in(train)
                positions += len(run.way) if (run := self._trains[train].run) else 0

    async def _work_out(self, also: tuple[str, ...]) -> None:
        shift = self.shift
        known = (*(claim.train for claim in shift.line.claims), *shift.delays, *(train for train, _ in self._ordered))
        for name in filter(None, (*known, *also)):
            await self._take_in(name)
        self._closures = closures(shift, self.courses)
        await self._spread()
        waits: dict[str, list[Wait]] = {train: [] for train in self.courses}
        ordered = {train: self._orders_of(self._trains[train]) for train in self.courses}
        for _, train, position in self._affordable(self._ahead([*self.courses.values()])):
            own = self._trains[train]
            before = self.courses.get(shift.plan.predecessor(train)) if not position and not own.claims else None
            if before and before.takes_track:
                waits[train].append(Wait(0, before.train, len(before.way) - 1, takes_over=True))
            for meet in meetings(own.run, shift.plan, ordered[train], position) if own.run else ():
                other = self.courses.get(meet.other)
                # A train that nobody has heard of holds up only those that are under way.
                if other and (other.takes_track or own.is_followed) and self._must_wait(own, meet):
                    there = meet.other_position
                    there = there if there is not None else self._next_at(self._trains[meet.other], meet.place)
                    waits[train] += [] if there is None else [Wait(position, meet.other, there, bool(meet.order))]
        self.courses = {train: replace(course, waits=tuple(waits[train])) for train, course in self.courses.items()}
        self.forecasts = self.forecast_of(self.courses)

    def _must_wait(self, train: TrainProgress, meet: Meeting) -> bool:
        """By the timetable it waits only for a train that comes from the single track that it leaves for."""
        theirs, at, there = self._trains[meet.other].run, meet.position, meet.other_position
        if meet.order or not train.run or not theirs or at is None or not there:
            return bool(meet.order)
        step = train.run.way[at : at + 2]
        return step == (meet.place, theirs.way[there - 1]) and step not in self.shift.line.double

    @staticmethod
    def _next_at(train: TrainProgress, place: str) -> int | None:
        way = train.run.way if train.run else ()
        return next((at for at in range(train.first_ahead, len(way)) if way[at] == place), None)

    def _orders_of(self, train: TrainProgress) -> list[Meeting]:
        own = (meet for name, meet in self._ordered if name == train.train)
        return [replace(meet, position=self._next_at(train, meet.place)) for meet in own]

    async def meets(self, train: TrainProgress, position: int | None = None) -> list[Meeting]:
        """Return its meets that are still to come, in order: all of them, or those at a position.

        They are those of the orders, the timetable's that can still take place, and those that the forecast has.
        """
        ordered, run = self._orders_of(train), train.run
        if run is None:
            return [*ordered, *(Meeting(*each) for each in self.shift.plan.stated_meets(train.train))]
        found = [meet for meet in ordered if meet.position is None and position is None]
        held = self.forecasts[train.train].held_by if train.train in self.forecasts else {}
        for at in self._within_reach(run, train.first_ahead) if position is None else (position,):
            for meet in meetings(run, self.shift.plan, ordered, at):
                other = await self.train(meet.other)
                if meet.other_position is None or other.first_ahead <= meet.other_position:
                    found.append(meet)
            cause, named = held.get(at), [meet.other for meet in found if meet.position == at]
            named += [self.shift.plan.predecessor(train.train)] if cause and not at else []
            if isinstance(cause, str) and cause not in named and self._opposes(cause, run.way[at : at + 2]):
                found.append(Meeting(cause, run.way[at], at, is_forecast=True))
        return found

    def _within_reach(self, run: Run, first: int) -> range:
        """Return the positions from one on, as many as there is time to look up."""
        at = self.shift.book.derived(Calls).at
        costs = accumulate(len(at.get(place, ())) for place in run.way[first:])
        return range(first, first + sum(cost <= _MOST_CALLS for cost in costs))

    def _opposes(self, train: str, step: tuple[str, ...]) -> bool:
        course = self.courses[train]
        back = (at for at in range(course.position, course.last) if tuple(course.way[at : at + 2]) == step[::-1])
        return next(back, None) is not None

    def lateness(self, train: str, position: int) -> tuple[int, int]:
        """Return the forecast's minutes after the timetable, in and out. What has happened counts as none."""
        if (course := self.courses.get(train)) is None or position not in self.forecasts[train].times:
            return 0, 0
        (arrival, departure), planned = self.forecasts[train].times[position], course.planned[position]
        leaves = position < course.last and (position > course.position or not self._trains[train].has_left)
        return max(arrival - planned[0], 0) * (position > course.position), max(departure - planned[1], 0) * leaves

    def late_by(self, train: str) -> int:
        """Return the most that the forecast has it late, before it next turns or ends."""
        if (course := self.courses.get(train)) is None:
            return 0
        goal = course.goal(course.position)
        ahead = (max(self.lateness(train, at)) for at in range(course.position, goal))
        return max([self.lateness(train, goal)[0], *ahead])

    @cached_property
    def late(self) -> list[str]:
        """The trains that are or will be late, but for those that nobody has heard of."""
        heard = (train for train, course in self.courses.items() if course.takes_track)
        return [train for train in heard if self.late_by(train) or self.forecasts[train].open_from is not None]

    async def visit(self, train: TrainProgress, position: int) -> Visit:
        """Return the call at a position of its run."""
        if (key := (train.train, position)) not in self._visits:
            self._visits[key] = await self._visit(train, position)
        return self._visits[key]

    async def _visit(self, train: TrainProgress, position: int) -> Visit:
        assert train.run
        ahead = self.forecasts.get(train.train, Forecast())
        late_in, late_out = self.lateness(train.train, position)
        # That it was on time must not stand beside a forecast that it is not.
        is_overtaken = (late_in or late_out) and (train.late or 0) <= 0 and train.train not in self.shift.delays
        return replace(
            planned_visit(self.shift.plan, train.run, position),
            track=train.track_at(position),
            meets=tuple(dict.fromkeys(m.other for m in await self.meets(train, position) if not m.is_forecast)),
            late_in=late_in,
            late_out=late_out,
            is_open_ended=ahead.is_open_at(position) and position in ahead.times,
            held_by=ahead.held_by.get(position, ""),
            delay="" if is_overtaken else train.last_delay,
        )

    async def visits(self, train: TrainProgress, most: int | None = None) -> list[Visit]:
        """Return the calls that it has not yet left."""
        ahead = [at for at in train.run.calls if at >= train.first_ahead] if train.run else []
        return [await self.visit(train, at) for at in ahead[:most]]
