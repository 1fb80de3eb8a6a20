"""Whom an order concerns."""

import re
from itertools import pairwise
from typing import Final

from handlers.shift.shift import Shift
from handlers.shift.staffing import CREW
from knowledge.books.lookups.timetable import DAY_MINUTES, minutes
from knowledge.core.roles import Role
from knowledge.core.traffic import State
from knowledge.operations.orders import Order
from knowledge.operations.railways import Post

ALL_TRAINS: Final = "alla tåg"
# Crews that will pass their stretch are told of these.
_ABOUT_THE_LINE: Final = ("S1", "S2", "S4", "S7")
# A train that was due this long before an order's time may still run into it.
_LATE_MINUTES: Final = 60


def is_for_all(order: Order) -> bool:
    return order.content.answers.get("train") == ALL_TRAINS


def overlaps(order: Order, places: tuple[str, ...]) -> bool:
    return order.unplaced or len({*order.content.places} & {*places}) > 1


def lies_on(shift: Shift, order: Order, places: tuple[str, ...]) -> bool:
    """Whether it is for whichever train runs over the places today."""
    is_today = order.content.for_date is None or order.content.for_date in shift.dates
    return is_today and (is_for_all(order) or order.content.form in ("S2", "S7")) and overlaps(order, places)


def met_in(order: Order) -> list[tuple[str, str]]:
    """The trains that an S4's train meets, each with the place."""
    times = order.content.answers["times"]
    calls = [] if isinstance(times, str) else times
    named = ((re.search(r"möter ([^;]+)", remark), place) for place, _, _, remark in calls)
    return [(train, place) for found, place in named if found for train in found[1].split(", ")]


def _hours(shift: Shift, order: Order) -> tuple[int, int]:
    """From which minute, and for how long."""
    answers = order.content.answers
    times = re.findall(r"[0-9]{2}:[0-9]{2}", str([answers.get(name) for name in ("from", "until", "times")]))
    if is_for_all(order) or not times:
        return 0, DAY_MINUTES
    if order.content.form == "S7":
        return minutes(times[0]), DAY_MINUTES // 2
    # An S1 holds the track from its issue, whatever beginning it names.
    start = shift.minute if order.content.form == "S1" else minutes(times[0])
    return start, (minutes(times[-1]) - start) % DAY_MINUTES


def _will_pass(shift: Shift, order: Order, train: str) -> bool | None:
    """None when neither the line nor a timetable tells."""
    own, run = [claim for claim in shift.line.claims if claim.train == train], shift.plan.run(train)
    if any(overlaps(order, claim.places) for claim in own if claim.state is not State.STANDING):
        return True
    if run is None:
        return any(claim.end in order.content.places for claim in own) or None
    start, length = _hours(shift, order)
    on_it = [at for at, step in enumerate(pairwise(run.way)) if overlaps(order, step)]
    due = [time for at in on_it for time in (run.times(at)[1], run.times(at + 1)[0])]
    return any((time - start + _LATE_MINUTES) % DAY_MINUTES <= length + _LATE_MINUTES for time in due)


def informs(shift: Shift, order: Order, train: str) -> bool:
    content = order.content
    if is_for_all(order):
        return _will_pass(shift, order, train) is not False
    if content.form == "S9":
        return train == order.now_called(content.answers["other"])
    if content.form not in _ABOUT_THE_LINE or (content.for_date and content.for_date not in shift.dates):
        return False
    if content.form == "S1" and all(claim.order != order.number for claim in shift.line.claims):
        return False
    return (content.form == "S4" and train in dict(met_in(order))) or bool(_will_pass(shift, order, train))


def concerns(shift: Shift, order: Order, post: Post) -> bool:
    if post.role in CREW:
        return post.key in order.trains or informs(shift, order, post.key)
    return post.role is Role.DISPATCHER and post in shift.guarding(order.content.places)
