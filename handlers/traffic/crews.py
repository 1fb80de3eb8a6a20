"""A post's orders when it is taken."""

from handlers.shift import unread
from handlers.shift.delivering import deliver, deliver_missing, order_choices, order_text
from handlers.shift.reach import concerns
from handlers.shift.shift import CREW, Shift, post_name
from knowledge.operations import deliveries
from knowledge.operations.orders import Order
from knowledge.operations.people import Person
from knowledge.operations.railways import Post


async def hand_over_orders(shift: Shift, post: Post) -> tuple[list[str], list[str]]:
    """To the speaker's new post: the orders' lines, and their buttons."""
    lines: list[str] = []
    choices: list[str] = []
    for order in shift.orders:
        if concerns(shift, order, post):
            await deliver(shift, order, post)
            lines += ["", order_text(order)]
            choices += order_choices(order, post)
            if post.role in CREW:
                to = f"{post_name(post.role, post.key)} ({post.holder.name})"
                shift.tell_issuers_post(order, f"{order.label} är överlämnad till {to}.")
    return lines, choices


async def awaited_receipts(shift: Shift, person: Person | None = None) -> list[str]:
    """Say which orders in force lack a receipt: all of them, or those that the person answers for."""
    lines = []
    for order in shift.orders:
        if person is None or any(each.id == person.id for each in unread.answering(order, shift.staffing)):
            sent = await deliveries.of_order(shift.desk.db, order.id)
            if who := unread.lacking(order, sent):
                lines.append(f"{order.label} är inte kvitterad av {who}.")
    return lines


async def give_due(shift: Shift, post: Post) -> list[Order]:
    """The orders that concern a crew's post and that it lacks."""
    return await deliver_missing(shift, post, [order for order in shift.orders if concerns(shift, order, post)])
