"""The orders that the speaker has issued."""

import re

from handlers import wording
from handlers.reply import Reply, Status
from handlers.subject import Command, Desk, pattern
from knowledge.books.store import Shelf
from knowledge.operations.orders import Order, orders_by

_SHOWN = 5


def order_text(order: Order, shelf: Shelf) -> str:
    book = shelf.books.get(order.book_id)
    issued = f"Utfärdad {wording.moment(order.issued_at)} av {order.issuer_name}"
    return (
        f"{order.form} nr {order.number}: {order.text}\n{issued} "
        f"({book.manifest.short_title if book else order.book_id})."
    )


async def _answer(match: re.Match[str], desk: Desk) -> Reply:
    number = int(match["number"]) if match["number"] else None
    orders = await orders_by(desk.db, desk.speaker.user_id, number=number, limit=_SHOWN + 1)
    if not orders:
        text = "Du har inte utfärdat någon order" + ("." if number is None else f" med nummer {number}.")
        return Reply(Status.ANSWER if number is None else Status.UNKNOWN, text, {"orders": []})
    texts = [order_text(order, desk.shelf) for order in orders[:_SHOWN]]
    texts += ["Skriv ”order” och numret för en äldre."] * (len(orders) > _SHOWN)
    return Reply(Status.ANSWER, "\n\n".join(texts), {"orders": [order.number for order in orders[:_SHOWN]]})


ENTRIES = (
    Command(
        name="order",
        summary="de order som du har utfärdat",
        examples=("order",),
        pattern=pattern(r"(?:(?:visa|mina) )*ordr?(?:er|ar)(?: (?:nr )?(?P<number>[0-9]{1,9}))?"),
        answer=_answer,
        private=True,
    ),
)
