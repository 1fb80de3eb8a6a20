"""A train gets a new number at a station, and takes with it what is still its own."""

import json
from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.trips import Renumber
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.brake_tests import follow_number
from handlers.shift.delivering import to_crew
from handlers.shift.meets import awaited, pair_of
from handlers.shift.shift import Shift
from handlers.traffic.crews import give_due
from handlers.traffic.duties import move_crew
from handlers.traffic.entering import enter, refusal
from handlers.traffic.reporting import standing_at
from knowledge.books.models.train_names import number_in
from knowledge.core.effects import Meet
from knowledge.core.traffic import BlockedError, Claim, State
from knowledge.operations import deliveries, orders, railways
from knowledge.operations.orders import Order
from knowledge.operations.people import Person
from knowledge.operations.trains import load_train, save_train


async def _still_applies(shift: Shift, order: Order, train: str) -> bool:
    """A timetable or a cancellation belongs to the number, and a meet that has taken place is over."""
    if meet := order.effect(Meet):
        return train in pair_of(order) and bool(await awaited(shift, order, meet))
    return order.content.is_for_all or (train in order.trains and order.content.for_date is None)


async def _move_orders(shift: Shift, old: str, new: str) -> list[Order]:
    """A receipt goes along with whoever gave it, unless the new number has someone else at that post."""
    staying = {post.holder.id for post in shift.crew(old) if shift.holder(post.role, new)}
    moved = [order for order in shift.orders if await _still_applies(shift, order, old)]
    for order in moved:
        for delivery in await to_crew(shift, order, old):
            if delivery.person.id not in staying:
                await deliveries.renumber(shift.desk.db, delivery, new)
        if not order.content.is_for_all:
            await orders.renumber(shift.desk.db, order, old, new)
    await shift.load_orders()
    return [order for order in moved if not order.content.is_for_all]


async def _move_wagons(shift: Shift, person: Person, old: str, new: str) -> None:
    """A remembered train with no number is the crew's anyway."""
    train = json.loads(await load_train(shift.desk.db, person.user_id or "") or "{}")
    if (
        train.get("book_id") == shift.book.id
        and (train.get("train_name") or train.get("numbers", {}).get("train")) == old
    ):
        train["numbers"]["train"], train["train_name"] = str(number_in(new) or 0), "" if new.isdigit() else new
        await save_train(shift.desk.db, person.user_id or "", json.dumps(train))


async def _renumber(action: Renumber, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    old, new = action.train, action.new
    if old == new:
        raise Refused(f"Tåget har redan nummer {old}. Skriv det nya numret efter ”blir”.", ["läget"])
    standing = standing_at(shift, old, action.place, "ingen inanmälan")
    try:
        line = shift.line.renumber(standing, new)
    except BlockedError as error:
        raise refusal(shift, f"Tåg {old} kan inte bli {new} nu: {line_state.obstacles(error)}.", old) from None
    crew, text = shift.crew(old), f"{old} blir {new} i {standing.end}"
    made_up = await follow_number(shift, old, new)
    followed = await _move_orders(shift, old, new)
    reply = await enter(shift, line, "renumber", text, Claim(State.STANDING, (standing.end,), new), trains=(old, new))
    lines = [f"Följer med: {wording.all_of(order.label for order in followed)}."] if followed else []
    for post in crew:
        lines += await move_crew(shift, post, new, f"Tåg {text}.")
    for post in shift.crew(new):
        await give_due(shift, post)
    for person in {shift.me, *(post.holder for post in shift.posts)}:
        await _move_wagons(shift, person, old, new)
    loans = {loan.train: loan for loan in await railways.key_loans(desk.db, shift.railway)}
    if old in loans and new not in loans:
        await railways.end_key_loan(desk.db, shift.railway, loans[old])
        await railways.save_key_loan(desk.db, shift.railway, replace(loans[old], train=new))
    return reply.adding([*lines, *made_up])


ENTRIES = (
    Verb(
        name="blir",
        summary="ett inkommet tåg får nytt nummer; personal, vagnar och order följer med",
        examples=("{train} blir 1653",),
        does={Renumber: _renumber},
    ),
)
