"""What ends with no message: a traffic day where an order would lapse unsaid, and a meet clock at its end time."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.shift import unread
from handlers.shift.hall import told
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


async def stop_clocks_at_their_end(desk: Desk) -> None:
    """Tell the posts, once. The line stays as it is."""
    for railway in await railways.run_out(desk.db, desk.speaker.realm, desk.now):
        book = desk.shelf.books.get(railways.parts(railway)[1])
        if book and not desk.options.follows_hall and (meet := (shift := await Shift.open(desk, book)).clock):
            shift.clock = replace(meet, seconds=meet.read(desk.now), set_at=desk.now, running=False)
            await railways.save_clock(desk.db, railway, shift.clock)
            text = f"Sessionen är slut. {told(shift.clock, desk.now)}"
            await shift.log("clock", text.rstrip("."), is_traffic=False)
            for post in shift.posts:
                shift.tell(post.holder, [text, "Klart och order gäller som förut."])
