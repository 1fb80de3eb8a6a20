"""Whom an order concerns."""

from itertools import pairwise
from typing import Final

from handlers.shift.shift import Shift, booked_from
from handlers.shift.staffing import CREW
from knowledge.books.lookups.timetable import DAY_MINUTES, minutes
from knowledge.core.effects import Block, ExtraTrain, Meet, OnTheLine, SingleLine, TrainPaper, Work
from knowledge.core.roles import Role
from knowledge.core.traffic import State
from knowledge.operations.orders import Order
from knowledge.operations.railways import Post

# A train that was due this long before an order's time may still run into it.
_LATE_MINUTES: Final = 60


def overlaps(order: Order, places: tuple[str, ...]) -> bool:
    return order.unplaced or len({*order.content.places} & {*places}) > 1


def lies_on(shift: Shift, order: Order, places: tuple[str, ...]) -> bool:
    """Whether it is for whichever train runs over the places today."""
    is_today = order.content.for_date is None or order.content.for_date in shift.dates
    is_for_any = order.content.is_for_all or order.effect(Work) or order.effect(SingleLine) or order.is_booked
    return bool(is_today and is_for_any and overlaps(order, places))


def _hours(shift: Shift, order: Order) -> tuple[int, int]:
    """Return the minute from which the order matters, and for how long."""
    effect = order.effect(OnTheLine)
    if order.content.is_for_all or not effect or not effect.hours:
        return 0, DAY_MINUTES
    first, last = map(minutes, effect.hours)
    # A block holds the track from its issue, whatever beginning it names.
    start = (booked_from(effect) if order.is_booked else shift.minute) if isinstance(effect, Block) else first
    return start, DAY_MINUTES // 2 if isinstance(effect, SingleLine) else (last - start) % DAY_MINUTES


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
    if order.content.is_for_all:
        return _will_pass(shift, order, train) is not False
    if meet := order.effect(Meet):
        return train == order.now_called(meet.other)
    if not order.effect(OnTheLine) or (content.for_date and content.for_date not in shift.dates):
        return False
    if order.effect(Block) and not (shift.is_claimed(order) or order.is_booked):
        return False
    extra = order.effect(ExtraTrain)
    return bool((extra and train in dict(extra.meets)) or _will_pass(shift, order, train))


def concerns(shift: Shift, order: Order, post: Post) -> bool:
    if order.effect(TrainPaper):
        return post.role is Role.DRIVER and post.key in order.trains
    if post.role in CREW:
        return post.key in order.trains or informs(shift, order, post.key)
    return post.role is Role.DISPATCHER and post in shift.guarding(order.content.places)
