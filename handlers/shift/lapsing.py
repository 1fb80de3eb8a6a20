"""Ending a traffic day that nobody comes back to, when an order would otherwise lapse with it unsaid."""

from handlers.catalogue.desk import Desk
from handlers.shift import unread
from handlers.shift.shift import Shift
from handlers.shift.traffic_day import is_over, traffic_date
from knowledge.operations import deliveries, orders, railways
from knowledge.operations.railways import Day


async def _leaves_unread(desk: Desk, railway: str, day: Day) -> bool:
    for order in await orders.of_day(desk.db, railway, day):
        goes_on = order.lasts or (order.content.for_date or day.date) >= traffic_date(desk.now)
        if not (goes_on or order.cancelled_by) and unread.lacking(order, await deliveries.of_order(desk.db, order.id)):
            return True
    return False


async def end_days_with_unread_orders(desk: Desk) -> None:
    """Any other day ends at its railway's next action."""
    for railway in await railways.in_use(desk.db):
        realm, book_id = railways.parts(railway)
        if realm == desk.speaker.realm and (book := desk.shelf.books.get(book_id)):
            for day in await railways.days(desk.db, railway, limit=1):
                if is_over(day, desk.now) and await _leaves_unread(desk, railway, day):
                    await Shift.open(desk, book)
