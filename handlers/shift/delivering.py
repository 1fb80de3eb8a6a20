"""Orders on their way: sending, receipts, reminders, and the word that one did not arrive."""

from datetime import datetime, timedelta
from typing import Final

from handlers.language.actions.orders import Acknowledge, Execute, ShowOrders
from handlers.replies import wording
from handlers.replies.reply import Notice
from handlers.shift.shift import CREW, Shift, post_name
from knowledge.core.roles import Role
from knowledge.operations import deliveries, orders
from knowledge.operations.database import Database
from knowledge.operations.deliveries import Delivery, Progress
from knowledge.operations.orders import Order
from knowledge.operations.railways import Post

# The books ask for a receipt on form S6 for these.
S6_FORMS: Final = ("S4", "S5")
_MOST_REMINDERS: Final = 12
_PROGRESS: Final = {
    Progress.QUEUED: "på väg",
    Progress.SENT: "skickad, inte kvitterad",
    Progress.UNDELIVERED: "INTE LEVERERAD",
    Progress.ACKNOWLEDGED: "kvitterad",
    Progress.LAPSED: "kvitterade aldrig",
}


def label(order: Order) -> str:
    return f"{order.content.form} nr {order.number}"


def order_text(order: Order) -> str:
    meet = order.content.answers.get("_meet_time")
    when = wording.moment(order.issued_at) + wording.bracketed(meet and f"träffklockan {meet}")
    issued = f"Utfärdad {when} av {order.issuer.name}{wording.bracketed(order.post)}."
    cancelled = f"GÄLLER INTE: se order {order.cancelled_by}.\n" if order.cancelled_by else ""
    return f"{cancelled}{label(order)}: {order.content.text}\n{issued}"


def _progress_line(delivery: Delivery) -> str:
    when = f" {wording.time_of_day(delivery.at)}" if delivery.progress is Progress.ACKNOWLEDGED else ""
    return f"• {post_name(delivery.role, delivery.key)} ({delivery.person.name}): {_PROGRESS[delivery.progress]}{when}"


def _crewless(order: Order, sent: list[Delivery]) -> list[str]:
    reached = {d.key for d in sent if d.role in CREW and d.progress is not Progress.LAPSED}
    return [train for train in order.content.trains if train not in reached]


async def progress_lines(db: Database, order: Order) -> list[str]:
    sent = await deliveries.of_order(db, order.id)
    waiting = [] if order.cancelled_by else _crewless(order, sent)
    return [*map(_progress_line, sent), *(f"• tåg {train}: lämnas över när någon tar posten" for train in waiting)]


async def progress_data(db: Database, order: Order) -> list[dict[str, str]]:
    sent = await deliveries.of_order(db, order.id)
    return [{"to": each.person.name, "post": post_name(each.role, each.key), "state": each.progress} for each in sent]


def order_choices(order: Order, post: Post) -> list[str]:
    choices: list[str] = [Acknowledge(order.number).button()]
    if order.content.answers.get("_execute_at") == post.key and post.role is Role.DISPATCHER:
        choices.append(Execute(order.number).button())
    return choices


async def deliver(shift: Shift, order: Order, post: Post) -> None:
    """To the speaker it is handed over in the reply; to anyone else it is a notice."""
    desk = shift.desk
    queued = desk.speaker.realm != "terminal" and (post.holder.id != shift.me.id or desk.speaker.confirms_orders)
    remind_at = desk.now + desk.options.remind_after
    delivery_id = await deliveries.add(
        desk.db, order.id, post, Progress.QUEUED if queued else Progress.SENT, desk.now, remind_at
    )
    ask = f"Kvittera{' (S6)' if order.content.form in S6_FORMS else ''} med ”kvittera {order.number}”."
    shift.tell(post.holder, f"{order_text(order)}\n{ask}", order_choices(order, post), delivery_id, asks=True)


def concerns(shift: Shift, order: Order, post: Post) -> bool:
    if post.role in CREW:
        return post.key in order.content.trains
    return post.role is Role.DISPATCHER and post in shift.guarding(order.content.places)


async def in_force(shift: Shift) -> list[Order]:
    return [order for order in await orders.of_day(shift.desk.db, shift.railway, shift.day) if not order.cancelled_by]


async def open_orders(shift: Shift) -> list[Order]:
    """Those that the speaker has yet to acknowledge."""
    db = shift.desk.db
    return [await orders.by_id(db, each.order_id) for each in await deliveries.open_for(db, shift.me)]


async def unacknowledged(shift: Shift, train: str, current: list[Order] | None = None) -> list[Order]:
    """The orders that someone in the train's crew has yet to acknowledge, or that have reached no crew."""
    found = []
    for order in await in_force(shift) if current is None else current:
        if train in order.content.trains:
            sent = await deliveries.of_order(shift.desk.db, order.id)
            if train in _crewless(order, sent) or any(d.is_open and d.role in CREW and d.key == train for d in sent):
                found.append(order)
    return found


def _to_issuer(order: Order, text: str) -> list[Notice]:
    issuer = order.issuer
    return [Notice(issuer.user_id, issuer.name, text, (ShowOrders(order.number).button(),))] if issuer.user_id else []


async def reminders(db: Database, realm: str, now: datetime, interval: timedelta) -> list[Notice]:
    """The wait doubles each time, up to ten intervals, so that a forgotten order does not nag for ever."""
    notices: list[Notice] = []
    waiting: dict[int, list[Delivery]] = {}
    for delivery in await deliveries.due(db, realm, now):
        count = delivery.reminders + 1
        await deliveries.reminded(db, delivery, now + interval * min(2**count, 10) if count < _MOST_REMINDERS else None)
        waiting.setdefault(delivery.order_id, []).append(delivery)
    for order_id, late in waiting.items():
        order = await orders.by_id(db, order_id)
        text = f"Påminnelse: kvittera order {order.number}.\n{order_text(order)}"
        for each in (each for each in late if each.person.user_id):
            notices.append(
                Notice(
                    each.person.user_id or "",
                    each.person.name,
                    text,
                    (Acknowledge(order.number).button(),),
                    each.id,
                    asks=True,
                )
            )
        notices += _to_issuer(
            order, "\n".join([f"Påminnelse: {label(order)} är inte kvitterad.", *map(_progress_line, late)])
        )
    return notices


async def record_outcome(db: Database, delivery_id: int, now: datetime, *, arrived: bool) -> list[Notice]:
    delivery = await deliveries.by_id(db, delivery_id)
    progress = Progress.SENT if arrived else Progress.UNDELIVERED
    if delivery is None or not delivery.is_open or delivery.progress is progress:
        return []
    await deliveries.advance(db, delivery, progress, now)
    if arrived:
        return []
    order = await orders.by_id(db, delivery.order_id)
    who = f"{post_name(delivery.role, delivery.key)} ({delivery.person.name})"
    return _to_issuer(order, f"INTE LEVERERAD: {label(order)} kom inte fram till {who}.\nGe ordern på annat sätt.")
