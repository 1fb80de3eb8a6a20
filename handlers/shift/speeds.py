"""The orders in force, as questions need them: speeds, and extra trains."""

from itertools import product
from string import ascii_uppercase

from handlers.catalogue.desk import Desk
from handlers.replies.interrupts import Refused
from handlers.shift.reach import overlaps
from handlers.shift.shift import Shift
from handlers.shift.traffic_day import is_over
from knowledge.books.book import Book
from knowledge.books.lookups.limits import SpeedOrder
from knowledge.books.lookups.spans import span
from knowledge.books.lookups.speeds import highest_line_speed
from knowledge.core.effects import SpeedLimit
from knowledge.core.network import Route
from knowledge.operations import orders, railways
from knowledge.operations.orders import Order


async def shift_with_orders(desk: Desk, book: Book) -> Shift | None:
    """None for a stranger, and on a railway that has had no order, so that a mere question begins no traffic day."""
    has_orders = desk.is_member and await orders.last_number(desk.db, railways.named(desk.speaker.realm, book.id))
    return await Shift.open(desk, book, enrols=False) if has_orders else None


async def shift_in_traffic(desk: Desk, book: Book) -> Shift | None:
    """Return the shift for a member, on a railway that has had an order or is being worked."""
    days = await railways.days(desk.db, railways.named(desk.speaker.realm, book.id), limit=1) if desk.is_member else []
    is_worked = days and not is_over(days[0], desk.now)
    return await Shift.open(desk, book, enrols=False) if is_worked else await shift_with_orders(desk, book)


async def todays_book(desk: Desk, book: Book) -> Book:
    """For a member, with the trains that orders have added."""
    shift = await shift_with_orders(desk, book)
    return shift.plan.as_book() if shift else book


def _number(train: str) -> str:
    return train.rstrip(ascii_uppercase)


def _limits_for(shift: Shift, train: str) -> list[tuple[Order, SpeedLimit]]:
    """Those to the train, and those to all trains. 1652A is 1652 too."""
    return [
        (order, limit)
        for order, limit in shift.in_effect(SpeedLimit)
        if order.content.is_for_all or (train and _number(train) in map(_number, order.trains))
    ]


async def speed_orders(desk: Desk, book: Book, train: int | str, *routes: Route) -> tuple[SpeedOrder, ...]:
    """Return the orders on the routes: for all trains, and for the one named or else the speaker's own."""
    if own := desk.own:
        # No order may show here, and no speed above one. A stranger is not to learn whether there is any.
        if (train and not own.is_member) or await speed_orders(own, book, train, *routes):
            raise Refused(
                "Här ger jag inget besked om det, eftersom order kan gälla. Fråga mig direkt, i ett nytt meddelande."
            )
        return ()
    if (shift := await shift_with_orders(desk, book)) is None:
        return ()
    number = str(train) if train else shift.train
    found = []
    for route, (order, limit) in product(routes, _limits_for(shift, number)):
        # Where the order or the book lacks its stretch, it may be any.
        whole = route if order.unplaced or len(order.content.places) < 2 else book.network.along(order.content.places)
        if whole and (shared := route.shared(whole, directed=False)):
            steps = route.steps[shared[0] : shared[-1] + 1]
            found.append(SpeedOrder(order.label, Route(steps[0].start, steps), limit.kmh, whole, steps != route.steps))
    return tuple(found)


def lowest_known(shift: Shift, train: str, places: tuple[str, ...]) -> int | None:
    """What the train may not exceed over the whole stretch, by the line's speed and by orders."""
    ordered = [limit.kmh for order, limit in _limits_for(shift, train) if overlaps(order, places)]
    line_speed = highest_line_speed(shift.book, span(shift.book, places[0], places[-1]))
    return min(filter(None, (*ordered, line_speed)), default=None)
