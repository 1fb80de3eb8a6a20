"""Orders on their way: sending, receipts, reminders, and the word that one did not arrive."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Final

from handlers.language.actions.orders import Acknowledge, Execute, ShowOrders
from handlers.replies import wording
from handlers.replies.reply import Notice
from handlers.shift import unread
from handlers.shift.reach import informs, lies_on, overlaps
from handlers.shift.shift import Shift, booked_from, post_name
from handlers.shift.staffing import Staffing
from knowledge.books.book import Book
from knowledge.core.effects import Block, MeetToArrange, SingleLine, SpeedLimit
from knowledge.operations import deliveries, orders, railways
from knowledge.operations.database import Database
from knowledge.operations.deliveries import Delivery, Progress
from knowledge.operations.orders import Order
from knowledge.operations.people import Person
from knowledge.operations.railways import Post

_MOST_REMINDERS: Final = 12
_PROGRESS: Final = {
    Progress.QUEUED: "på väg, inte sedd",
    Progress.SENT: "skickad, inte kvitterad",
    Progress.UNDELIVERED: "INTE LEVERERAD",
    Progress.ACKNOWLEDGED: "kvitterad",
    Progress.LAPSED: "kvitterade aldrig",
    Progress.EXCUSED: "har fått den på annat sätt",
}
# By now a page that is on a screen has shown the order.
_SEEN_WITHIN: Final = timedelta(seconds=10)


def in_short(order: Order) -> str:
    """Describe single-line working, a booked block, or an order to all trains."""
    places, limit = order.content.places, order.effect(SpeedLimit)
    if single := order.effect(SingleLine):
        return f"enkelspårsdrift {places[0]}—{places[-1]} på {single.track}"
    if (block := order.effect(Block)) and (day := order.content.for_date):
        hours = f" kl. {'–'.join(block.hours)}" if block.hours and booked_from(block) else ""
        return f"bandisposition {places[0]}—{places[-1]} är bokad den {day.day}/{day.month}{hours}"
    what = f"högst {wording.kmh(limit.kmh)}" if limit else "besked"
    return f"{what} för alla tåg {places[0]}—{places[-1]}"


def order_lines(order: Order) -> list[str]:
    when = wording.moment(order.issued_at) + wording.bracketed(order.meet_time and f"träffklockan {order.meet_time}")
    issued = f"Utfärdad {when} av {order.issuer.name}{wording.bracketed(order.post)}."
    cancelled = [f"GÄLLER INTE: se order {order.cancelled_by}."] if order.cancelled_by else []
    return [*cancelled, *f"{order.label}: {order.content.text}".split("\n"), issued]


def order_text(order: Order) -> str:
    return "\n".join(order_lines(order))


def _progress_line(delivery: Delivery) -> str:
    if delivery.progress is Progress.HANDED:
        return f"• tåg {delivery.key}: lämnad av {delivery.person.name} {wording.time_of_day(delivery.at)}"
    line = f"• {unread.recipient(delivery)}: {_PROGRESS[delivery.progress]}"
    if delivery.progress is Progress.SENT and (delivery.person.user_id or "").isdecimal():
        return f"{line} (Telegram visar inte om den är läst)"
    return f"{line} {wording.time_of_day(delivery.at)}" if delivery.progress is Progress.ACKNOWLEDGED else line


async def progress_lines(db: Database, order: Order) -> list[str]:
    sent = await deliveries.of_order(db, order.id)
    waiting = [] if order.cancelled_by else unread.crewless(order, sent)
    return [*map(_progress_line, sent), *(f"• tåg {train}: lämnas över när någon tar posten" for train in waiting)]


async def progress_data(db: Database, order: Order) -> list[dict[str, str]]:
    sent = await deliveries.of_order(db, order.id)
    return [{"to": each.person.name, "post": post_name(each.role, each.key), "state": each.progress} for each in sent]


def order_choices(order: Order, post: Post) -> list[str]:
    choices: list[str] = [Acknowledge(order.number).button()]
    if (meet := order.effect(MeetToArrange)) and meet.place in post.stations:
        choices.append(Execute(order.number).button())
    return choices


async def deliver(shift: Shift, order: Order, post: Post) -> None:
    """To the speaker it is handed over in the reply; to anyone else it is a notice."""
    desk = shift.desk
    queued = desk.speaker.realm != "terminal" and (post.holder.id != shift.me.id or desk.speaker.confirms_orders)
    remind_at = desk.now + desk.options.remind_after
    delivery_id = await deliveries.add(
        desk.db, order.id, post, Progress.QUEUED if queued else Progress.SENT, desk.now, remind_at, shift.day.id
    )
    ask = f"Kvittera{wording.bracketed(order.content.receipt)} med ”kvittera {order.number}”."
    shift.tell(post.holder, [*order_lines(order), ask], order_choices(order, post), delivery_id, asks=True)


async def open_orders(shift: Shift, person: Person | None = None) -> list[Order]:
    """Return the orders that the speaker, or someone else, has yet to acknowledge."""
    db = shift.desk.db
    return [await orders.by_id(db, each.order_id) for each in await deliveries.open_for(db, person or shift.me)]


async def to_crew(shift: Shift, order: Order, train: str) -> list[Delivery]:
    """Tomorrow's train of the same number is another train, unless its crew is still at its post."""
    on_duty = {post.holder.id for post in shift.crew(train)}
    return [
        each
        for each in await deliveries.to_train(shift.desk.db, order.id, train)
        if each.progress is not Progress.LAPSED
        and (not order.lasts or each.day_id == shift.day.id or each.person.id in on_duty)
    ]


def _binding(shift: Shift, train: str, places: tuple[str, ...]) -> list[Order]:
    """The orders that the train must have before it runs over the places. With none, wherever it runs."""
    for_all = [
        o
        for o in shift.orders
        if o.content.is_for_all and (overlaps(o, places) if places else informs(shift, o, train))
    ]
    return [order for order in shift.orders if train in order.trains or order in for_all]


async def unacknowledged(shift: Shift, train: str, places: tuple[str, ...] = ()) -> list[Order]:
    """The orders that someone in the train's crew has yet to acknowledge, or that must reach it and have not."""
    found, binding = [], _binding(shift, train, places)
    for order in (order for order in shift.orders if order in binding or lies_on(shift, order, places)):
        sent = await to_crew(shift, order, train)
        if (not sent and order in binding) or any(each.is_open for each in sent):
            found.append(order)
    return found


async def undelivered(shift: Shift, train: str, places: tuple[str, ...]) -> list[Order]:
    """Return the orders that no phone in the train has got, or has shown."""

    def has_failed(delivery: Delivery) -> bool:
        is_unseen = delivery.progress is Progress.QUEUED and shift.desk.now - delivery.at > _SEEN_WITHIN
        return is_unseen or delivery.progress is Progress.UNDELIVERED

    return [o for o in _binding(shift, train, places) if all(map(has_failed, await to_crew(shift, o, train)))]


async def report_unread(shift: Shift, train: str, places: tuple[str, ...], report: str) -> list[Order]:
    """Tell the issuers' posts of the orders that a train has moved without acknowledging, and return those."""
    found = await unacknowledged(shift, train, places)
    for order in found:
        text = f"INTE KVITTERAD: tåg {train} har inte kvitterat {order.label}, och är nu anmält: {report}."
        shift.tell_issuers_post(order, text)
    return found


async def deliver_missing(shift: Shift, post: Post, due: Iterable[Order]) -> list[Order]:
    """To a crew's post. Returns those that it did not have."""
    given = []
    for order in due:
        if all(each.person.id != post.holder.id for each in await to_crew(shift, order, post.key)):
            await deliver(shift, order, post)
            given.append(order)
    return given


async def deliver_on_the_way(shift: Shift, train: str, places: tuple[str, ...]) -> None:
    """What lies on a section reaches the crew when the train is given it."""
    due = [order for order in shift.orders if lies_on(shift, order, places)]
    for post in shift.crew(train):
        await deliver_missing(shift, post, due)


async def _to_issuers_post(db: Database, books: Mapping[str, Book], order: Order, lines: list[str]) -> list[Notice]:
    """Return notices to whoever answers for the order, when no shift is open."""
    book, posts = books.get(railways.parts(order.railway)[1]), await railways.posts(db, railway=order.railway)
    people = unread.answering(order, Staffing(book, posts)) if book else [order.issuer]
    return [Notice.of(p.user_id, p.name, lines, [ShowOrders(order.number).button()]) for p in people if p.user_id]


async def reminders(
    db: Database, books: Mapping[str, Book], realm: str, now: datetime, interval: timedelta
) -> list[Notice]:
    """Return the reminders that are due. The wait doubles, up to ten intervals, so that no order nags for ever."""
    notices: list[Notice] = []
    waiting: dict[int, list[Delivery]] = {}
    for delivery in await deliveries.due(db, realm, now, 11 * interval):
        count = delivery.reminders + 1
        await deliveries.reminded(db, delivery, now + interval * min(2**count, 10) if count < _MOST_REMINDERS else None)
        waiting.setdefault(delivery.order_id, []).append(delivery)
    for order_id, late in waiting.items():
        order = await orders.by_id(db, order_id)
        lines = [f"Påminnelse: kvittera order {order.number}.", *order_lines(order)]
        receipt = [Acknowledge(order.number).button()]
        notices += [
            Notice.of(each.person.user_id, each.person.name, lines, receipt, delivery_id=each.id, asks=True)
            for each in late
            if each.person.user_id
        ]
        lines = [f"Påminnelse: {order.label} är inte kvitterad.", *map(_progress_line, late)]
        notices += await _to_issuers_post(db, books, order, lines)
    return notices


async def record_outcome(
    db: Database, books: Mapping[str, Book], delivery_id: int, now: datetime, *, arrived: bool
) -> list[Notice]:
    delivery = await deliveries.by_id(db, delivery_id)
    progress = Progress.SENT if arrived else Progress.UNDELIVERED
    if delivery is None or not delivery.is_open or delivery.progress is progress:
        return []
    await deliveries.advance(db, delivery, progress, now)
    if arrived:
        return []
    order = await orders.by_id(db, delivery.order_id)
    headline = f"INTE LEVERERAD: {order.label} kom inte fram till {unread.recipient(delivery)}."
    return await _to_issuers_post(db, books, order, [headline, "Ge ordern på annat sätt."])
