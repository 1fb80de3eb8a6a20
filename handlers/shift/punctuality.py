"""Delays: the reports against the timetable."""

from collections.abc import Iterable
from datetime import datetime

from handlers.replies import wording
from handlers.shift import wall_clock
from handlers.shift.journal import Current
from handlers.shift.plan import Run
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import clock, difference, minutes
from knowledge.core.traffic import Claim
from knowledge.operations.delays import Delay


def lateness(late: int) -> str:
    return "i tid" if not late else f"{abs(late)} min {'sent' if late > 0 else 'tidigt'}"


def expected(minutes: int | None) -> str:
    return f"väntas bli {lateness(minutes) if minutes else 'sent'}"


def _late(actual: str, moment: datetime | None, planned: int) -> int:
    """With the real moment, a change to or from summer time is no delay."""
    if moment is None or wall_clock.is_skipped(clock(planned), moment):
        return difference(minutes(actual), planned)
    return wall_clock.whole_minutes(moment, wall_clock.nearest(clock(planned), moment))


def delay(shift: Shift, claim: Claim, at: str, *, arriving: bool) -> list[str]:
    """At the claim's end or start, against the call that the train has come to."""
    run = shift.plan.run(claim.train)
    if run is None or claim.position is None:
        return []
    if (stop := run.calls.get(claim.position + (len(claim.places) - 1 if arriving else 0))) is None:
        return []
    planned, actual, now = stop.arrival if arriving else stop.departure, at or clock(shift.minute), shift.desk.sent_at
    late = _late(actual, None if shift.clock else wall_clock.nearest(actual, now, now), planned)
    return [f"{wording.sentence(lateness(late))[:-1]}; tidtabellen säger {clock(planned)}."]


def late_by(run: Run, entry: Current, position: int) -> int:
    return _late(entry.time, None if entry.meet_time else entry.moment, run.times(position)[entry.kind == "out"])


def announced_delays(delays: Iterable[Delay]) -> list[str]:
    return [f"Tåg {each.train} {expected(each.minutes)}." for each in delays]
