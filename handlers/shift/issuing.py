"""From a confirmed form to a numbered order in the hands of those concerned."""

from dataclasses import replace
from typing import Any

from handlers.language.actions.orders import Consent, Decline, ShowOrders
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.shift import line_state
from handlers.shift.delivering import concerns, deliver, label, order_text, progress_data, progress_lines
from handlers.shift.restoring import skipped
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import clock
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError
from knowledge.operations import deliveries, orders
from knowledge.operations.deliveries import Progress
from knowledge.operations.orders import Content, Order
from knowledge.operations.people import Person


async def find_order(shift: Shift, number: int) -> Order:
    order = await orders.numbered(shift.desk.db, shift.railway, number)
    if order is None and 0 < number <= await orders.floor(shift.desk.db, shift.railway):
        raise Refused(
            f"Order {number} finns inte här: numret hoppades över när boten återställdes från en säkerhetskopia. "
            "Har du en order med det numret, så fråga den som utfärdade den.",
            ["order"],
        )
    if order is None:
        raise Refused(
            f"Det finns ingen order {number} på {shift.book.manifest.short_title}. ”order” visar dina.", ["order"]
        )
    return order


def require_authority_over(shift: Shift, order: Order) -> None:
    """The issuer's post, whoever holds it now, or the tågledare."""
    post = shift.require(Role.DISPATCHER, Role.CONTROLLER, admin=True)
    if post and post.role is not Role.CONTROLLER and order.post != shift.title and order.issuer.id != shift.me.id:
        raise Refused(f"{label(order)} är utfärdad av {order.post}. Bara den posten eller tågledaren får ändra den.")
    if order.cancelled_by:
        raise Refused(f"{label(order)} är redan återkallad eller ersatt, av order {order.cancelled_by}.")


async def _cancel(shift: Shift, content: Content, old: Order) -> Content:
    """Everyone who had the old order gets the one that cancels it."""
    for delivery in await deliveries.of_order(shift.desk.db, old.id):
        if delivery.is_open:
            await deliveries.advance(shift.desk.db, delivery, Progress.LAPSED, shift.desk.now)
    for claim in [claim for claim in shift.line.claims if claim.order == old.number]:
        await line_state.apply(shift, shift.line.drop(claim), "")
    trains, places = (
        tuple(dict.fromkeys(pair))
        for pair in (content.trains + old.content.trains, content.places + old.content.places)
    )
    return replace(content, trains=trains, places=places, for_date=content.for_date or old.content.for_date)


async def issue(shift: Shift, content: Content, *, blocks: bool = False, asked_by: Person | None = None) -> Reply:
    desk, track = shift.desk, content.places
    if content.cancels:
        old = await find_order(shift, content.cancels)
        require_authority_over(shift, old)
        content = await _cancel(shift, content, old)
    answers = {key: value for key, value in content.answers.items() if key != "_meet_time"}
    content = replace(content, answers=answers | ({"_meet_time": clock(shift.minute)} if shift.clock else {}))
    last = await orders.last_number(desk.db, shift.railway)
    order = await orders.issue(desk.db, shift.railway, shift.day, content, shift.me, shift.title, desk.now)
    if order.number > last + 1:
        await shift.log("restore", f"{skipped(last, order.number - 1)} efter återställningen från en säkerhetskopia")
    if blocks:
        try:
            await shift.change(shift.line.dispose(track, order.number))
        except BlockedError as error:
            raise Refused(
                f"Sträckan är inte fri: {line_state.obstacles(error)}. Svara ”ja” igen när den är det."
            ) from None
    summary = f"{label(order)}: {content.text}".replace("\n", "; ")
    await shift.log("order", summary, "".join(content.trains[:1]), track or ("",))
    for post in shift.posts:
        if post.holder.id != shift.me.id and (concerns(shift, order, post) or post.holder == asked_by):
            await deliver(shift, order, post)
    if (chief := shift.holder(Role.CONTROLLER)) and content.answers.get("_tell_controller", blocks):
        shift.tell(chief.holder, f"För kännedom:\n{order_text(order)}")
    headline, *wording_of_order = order_text(order).split("\n")
    blocked = f"Klart nekas på sträckan tills du skriver ”bandisposition {order.number} slut”."
    data: dict[str, Any] = {"form": content.form, "order_number": order.number, "book": shift.book.id}
    data["deliveries"] = await progress_data(desk.db, order)
    then = content.answers.get("_then")
    opens = Opening(then[0][0], shift.book.id, {**then[0][1], "_then": then[1:]}) if then else None
    return Reply.of(
        headline,
        [*wording_of_order, *await progress_lines(desk.db, order)],
        warnings=[blocked if blocks else None],
        data=data,
        choices=[ShowOrders(order.number).button()],
    ).but(opens=opens)


async def ask_consent(shift: Shift, content: Content, reason: str) -> Reply:
    chief = shift.holder(Role.CONTROLLER)
    if chief is None:
        raise Refused(
            f"Tågledaren måste medge det här: {reason}. Ingen har den posten; svara ”ja” igen när någon har det."
        )
    number = await orders.add_request(shift.desk.db, shift.railway, shift.me, content.form, content.answers)
    await shift.log("request", f"Begäran {number} om {content.form} till tågledaren", places=content.places)
    text = f"Begäran {number} från {shift.title}, {content.form}: {content.text}\n{wording.sentence(reason)}"
    shift.tell(chief.holder, text, (Consent(number).button(), Decline(number).button()), asks=True)
    words = f"Begäran {number} har gått till tågledaren: {reason}.\nIngen order gäller förrän den är medgiven."
    return Reply(Status.ANSWER, words, {"form": content.form, "request": number})
