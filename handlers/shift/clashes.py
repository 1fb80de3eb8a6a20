"""The trains that an order would be in the way of, for its draft."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from handlers.replies import wording
from handlers.shift.picture import Picture
from handlers.shift.plan import Plan, Run, ordered_run
from handlers.shift.shift import Shift, booked_from
from knowledge.books.lookups.meets import trains_about
from knowledge.books.lookups.stations import meeting_stations
from knowledge.books.lookups.timetable import DAY_MINUTES, Calls, clock, difference, minutes
from knowledge.core.effects import Block, ExtraTrain
from knowledge.core.forecast import Step
from knowledge.operations.order_content import Content

_MOST_NAMED: Final = 8
# In a timetable with more than this about one stretch, the rest are not looked at.
_MOST_RUNS: Final = 100
_MOST_PLACES: Final = 12
# No train is longer on its way between two places.
_LONGEST_STEP: Final = 120


@dataclass(frozen=True)
class _Use:
    """A stretch that something holds, from one minute to another."""

    name: str
    places: tuple[str, ...]
    start: int
    end: int
    # Only its delay puts it there then.
    is_forecast: bool = False

    def meets(self, other: "_Use", double: frozenset[Step]) -> bool:
        start = self.start + (other.start - self.start) % DAY_MINUTES
        is_at_once = start < self.end or start - DAY_MINUTES + other.end - other.start > self.start
        ours, theirs = set(pairwise(self.places)), set(pairwise(other.places))
        return is_at_once and bool(ours & theirs or (ours - double) & {(b, a) for a, b in theirs})


def _sections(shift: Shift, plan: Plan, run: Run, picture: Picture | None = None) -> Iterator[_Use]:
    """Yield its way between the stations where trains can meet, but for what is cancelled or lies behind it."""
    stations = {*meeting_stations(shift.book, run.way), *run.termini}
    cuts = [at for at, place in enumerate(run.way) if place in stations]
    course = picture.courses.get(run.train) if picture and run.train in picture.late else None
    for a, b in pairwise(cuts):
        if not plan.cancellations(run.train, run.way[a : b + 1]):
            start, end = run.all_times[a][1], run.all_times[b][0]
            if picture and course and b <= course.last:
                times = picture.forecasts[run.train].times
                if b > course.position:
                    left, due = times[max(a, course.position)][1], times[b][0]
                    yield _Use(run.train, run.way[a : b + 1], left, due, difference(due, end) != 0)
            else:
                yield _Use(run.train, run.way[a : b + 1], start, end)


def _blocks(shift: Shift, content: Content) -> Iterator[_Use]:
    day = content.for_date or shift.day.date
    for order, block in shift.in_effect(Block):
        is_held = shift.is_claimed(order) and day in shift.dates
        if block.hours and (is_held or (order.is_booked and order.content.for_date == day)):
            start = booked_from(block) if order.is_booked else shift.minute
            yield _Use(
                order.label, order.content.places, start, start + (minutes(block.hours[1]) - start) % DAY_MINUTES
            )


def _wanted(shift: Shift, content: Content, plan: Plan, *, is_today: bool) -> list[_Use]:
    if (extra := content.effect(ExtraTrain)) and (run := ordered_run(shift.book, extra)):
        return list(_sections(shift, plan, run))
    if (block := content.effect(Block)) and block.hours:
        # Today it holds the track from its issue, whatever beginning it names.
        start = shift.minute if is_today else booked_from(block)
        return [_Use("", content.places, start, start + (minutes(block.hours[1]) - start) % DAY_MINUTES)]
    return []


async def clashes(shift: Shift, content: Content) -> list[str]:
    """Name the trains that a block or an extra train would have on its track, and the blocks that it would meet."""
    is_today = content.for_date is None or content.for_date in shift.dates
    plan = shift.plan if is_today or not content.for_date else Plan(shift.book, {content.for_date}, shift.orders)
    if not (wanted := _wanted(shift, content, plan, is_today=is_today)):
        return []
    picture = await Picture.of(shift) if is_today else None
    spots = [(place, use) for use in wanted for place in use.places]
    spots = spots if len(shift.book.derived(Calls).runs) <= _MOST_RUNS else spots[:: len(spots) // _MOST_PLACES + 1]
    about = [
        (max(use.start - minute, 0), train)
        for place, use in spots
        for train, minute in trains_about(shift.book, place, use.start - _LONGEST_STEP, use.end)
    ]
    near = dict.fromkeys([*(picture.late if picture else ()), *plan.extra, *(train for _, train in sorted(about))])
    names = [train for train in near if train not in content.trains and plan.is_running(train)]
    double = frozenset() if content.effect(Block) else shift.line.double
    found: dict[str, _Use] = {}
    for run in filter(None, map(plan.run, names[:_MOST_RUNS])):
        uses = [use for use in _sections(shift, plan, run, picture) if any(own.meets(use, double) for own in wanted)]
        progress = await picture.train(run.train) if picture and uses else None
        is_done = progress and progress.reports and progress.position == len(run.way) - 1
        found |= {use.name: use for use in uses[:1] if not is_done}
    first = sorted(found.values(), key=lambda use: (use.start - wanted[0].start + _LONGEST_STEP) % DAY_MINUTES)
    # A forecast's times are left out, since they change while the draft is read.
    lines = [
        f"tåg {use.name} {use.places[0]}—{use.places[-1]} "
        + ("(sent, enligt prognosen)" if use.is_forecast else f"{clock(use.start)}–{clock(use.end)}")
        for use in first[:_MOST_NAMED]
    ]
    others = (use for use in _blocks(shift, content) if any(own.meets(use, frozenset()) for own in wanted))
    lines += [f"{use.name} {use.places[0]}—{use.places[-1]} till {clock(use.end)}" for use in others]
    is_cut = len(names) > _MOST_RUNS
    more = ["fler tåg"] if len(first) > _MOST_NAMED else []
    return [
        *([f"Obs: det krockar med {wording.all_of([*lines, *more])}."] if lines else []),
        *(["Tidtabellen är så tät att bara de närmaste tågen är jämförda."] if is_cut and not more else []),
    ]
