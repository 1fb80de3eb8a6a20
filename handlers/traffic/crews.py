"""A post's orders when it is taken, and a crew that moves on from train to train."""

from dataclasses import replace

from handlers.replies.interrupts import Refused
from handlers.shift import unread
from handlers.shift.delivering import deliver, deliver_missing, order_choices, order_text
from handlers.shift.reach import concerns
from handlers.shift.shift import CREW, Shift, post_name
from handlers.traffic.messages import hand_over_words
from knowledge.books.lookups.duties import Duty, duty_named
from knowledge.books.lookups.timetable import difference, minutes
from knowledge.operations import deliveries, railways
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


async def move_crew(shift: Shift, post: Post, train: str, why: str) -> list[str]:
    """With that train's orders. Returns what the speaker is to read."""
    name = post_name(post.role, train)
    if other := shift.holder(post.role, train):
        lines = [f"{why} {other.holder.name} är redan {name}, så {post.holder.name} står kvar på {post.key}."]
        shift.tell(post.holder, lines[0])
        return lines
    moved = replace(post, key=train)
    await railways.take_post(shift.desk.db, moved)
    shift.posts = [moved if each == post else each for each in shift.posts]
    words, answers = await hand_over_words(shift, moved)
    shift.tell(post.holder, [f"{why} Du är nu {name}.", *words], answers)
    given = await give_due(shift, moved)
    if post.holder.id != shift.me.id:
        return [f"{post.holder.name} är nu {name}."]
    return [f"Du är nu {name}.", *words, *(line for order in given for line in ("", order_text(order)))]


async def current_train(shift: Shift, duty: Duty) -> str:
    """The first that is not in. By a meet clock, one that is long past and not on the line is over too."""
    for leg in duty.legs:
        is_in = any(move.kind == "in" and move.end == leg.end for move in await shift.moves(leg.train))
        is_past = shift.clock and leg.end_time and difference(shift.minute, minutes(leg.end_time)) > 0
        if shift.line.chain(leg.train) or not (is_in or is_past):
            return leg.train
    raise Refused(f"Tjänst {duty.name} har inga fler tåg i dag. Ta ett tåg med dess nummer.", [f"tjänst {duty.name}"])


async def follow_duties(shift: Shift, train: str, passed: tuple[str, ...]) -> list[str]:
    """A crew whose part of the train ends at one of the places goes on to its next train."""
    lines = []
    for post in shift.crew(train):
        duty = duty_named(shift.book, post.duty) if post.duty else None
        legs = duty.legs if duty else ()
        done = next((index for index, leg in enumerate(legs) if leg.train == train and leg.end in passed), None)
        if done is None:
            continue
        if not legs[done + 1 :]:
            shift.tell(post.holder, over := f"Tjänst {post.duty} är slut.", ["lämna posten"])
            lines.append(over)
        elif (leg := legs[done + 1]).train != train:
            why = f"Tjänst {post.duty}: nästa tåg är {leg.train}, {leg.start}—{leg.end} {leg.start_time}".strip()
            moved = await move_crew(shift, post, leg.train, f"{why}.")
            lines += [f"{why}.", *moved] if post.holder.id == shift.me.id else moved
    return lines
