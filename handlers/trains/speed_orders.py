"""The speed orders that a train has on a route."""

from handlers.catalogue.desk import Desk
from handlers.replies.interrupts import Refused
from handlers.shift.shift import CREW
from handlers.shift.speeds import shift_with_orders, speed_orders_for
from handlers.trains.assessment import SpeedOrder
from knowledge.books.book import Book
from knowledge.core.network import Route


async def speed_orders(desk: Desk, book: Book, train: int | str, route: Route) -> list[SpeedOrder]:
    """For all trains, and for the one named or else the speaker's own. Strangers see none."""
    if own := desk.own:
        # No order may show here, and no speed above one. A stranger is not to learn whether there is any.
        if (train and not own.is_member) or await speed_orders(own, book, train, route):
            raise Refused(
                "Här ger jag inget besked om det, eftersom order kan gälla. Fråga mig direkt, i ett nytt meddelande."
            )
        return []
    if (shift := await shift_with_orders(desk, book)) is None:
        return []
    number = str(train) if train else shift.post.key if shift.post and shift.post.role in CREW else ""
    found = []
    for order, limit in speed_orders_for(shift, number):
        # Where the book lacks its stretch, it may be any.
        ordered = route if order.unplaced or not limit.stretch else book.network.along(order.content.places)
        if ordered and (shared := route.shared(ordered, directed=False)):
            steps = route.steps[shared[0] : shared[-1] + 1]
            found.append(SpeedOrder(order.label, Route(steps[0].start, steps), limit.kmh, ordered))
    return found
