"""From a confirmed form to a numbered order in the hands of those concerned."""

from dataclasses import replace
from typing import Any

from handlers.facts.instructions import Lower, lower_than
from handlers.language.actions.orders import Consent, Decline, ShowOrders
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Opening, Reply
from handlers.shift import consequences, line_state
from handlers.shift.delivering import deliver, order_lines, progress_data, progress_lines
from handlers.shift.reach import concerns, overlaps
from handlers.shift.restoring import skipped
from handlers.shift.shift import Shift, booked_from, post_name
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import clock
from knowledge.core.effects import Block, SingleLine, SpeedLimit, TrainPaper, Withdrawal
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError, Claim, State
from knowledge.operations import deliveries, orders
from knowledge.operations.deliveries import Progress
from knowledge.operations.order_content import NEXT_LINE, Content, Wording
from knowledge.operations.orders import Order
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
    is_vacant = all(post_name(each.role, each.key) != order.post for each in shift.posts)
    # One that holds until withdrawn outlasts its issuer's post, and then belongs to the stretch.
    is_orphaned = order.lasts and is_vacant and not order.effect(SingleLine)
    inherits = is_orphaned and post in shift.guarding(order.content.places)
    if post and not (shift.leads(post) or order.post == shift.title or order.issuer.id == shift.me.id or inherits):
        raise Refused(f"{order.label} är utfärdad av {order.post}. Bara den posten eller tågledaren får ändra den.")
    if order.cancelled_by:
        raise Refused(f"{order.label} är redan återkallad eller ersatt, av order {order.cancelled_by}.")


def require_single_line_free(shift: Shift, new: Content) -> None:
    """Refuse single-line working where there already is one, or where trains run towards each other."""
    if not new.effect(SingleLine):
        return
    for other in shift.orders:
        if other.effect(SingleLine) and other.number != new.cancels and overlaps(other, new.places):
            raise Refused(f"{other.label} gäller redan där. Skriv ”avbryt” och ”ersätt order {other.number}”.")
    if opposing := shift.line.opposing(new.places):
        raise Refused(
            f"Enkelspårsdrift kan inte börja: {wording.all_of(map(line_state.phrase, opposing))}. "
            "Svara ”ja” igen när det ena tåget är inne."
        )


def _require_unused(shift: Shift, old: Order, new: Content) -> None:
    """A train that runs by an order keeps it, or the line would look free where the train is."""
    using = [claim for claim in shift.line.claims if claim.order == old.number and claim.state is State.RUNNING]
    was, now = old.effect(SingleLine), new.effect(SingleLine)
    if was and not (now and now.track == was.track and {*old.content.places} <= {*new.places}):
        using = [c for c in shift.line.claims if c.train and c.holds and overlaps(old, c.places)]
    if using:
        held = wording.all_of(map(line_state.phrase, using))
        raise Refused(f"{old.label} behövs än: {held}. Vänta tills sträckan är fri från tåg.", ["läget"])


async def _cancel(shift: Shift, content: Content, old: Order) -> tuple[Content, set[int]]:
    """With the people who had the old order, since they get the one that cancels it."""
    if not content.answers.get("_former") and not content.effect(TrainPaper):
        require_authority_over(shift, old)
    _require_unused(shift, old, content)
    sent = await deliveries.of_order(shift.desk.db, old.id)
    await shift.lapse(sent, None)
    await orders.let_go(shift.desk.db, old)
    for claim in [claim for claim in shift.line.claims if claim.order == old.number]:
        await consequences.apply(shift, shift.line.drop(claim))
    # A train with only a paper copy must be handed this one too.
    on_paper = tuple(each.key for each in sent if each.progress is Progress.HANDED and each.day_id == shift.day.id)
    trains = tuple(dict.fromkeys(content.trains + old.trains + on_paper))
    had = {each.person.id for each in sent if each.progress not in (Progress.LAPSED, Progress.HANDED)}
    had |= {post.holder.id for post in shift.guarding(old.content.places)}
    for_date = content.for_date or old.content.for_date
    return replace(content, trains=trains, places=content.places or old.content.places, for_date=for_date), had


def quoted_speeds(content: Content, book: Book) -> Lower:
    """Return what the railway's own documents have below the speed that an order gives."""
    limit = content.effect(SpeedLimit)
    return lower_than(limit.kmh, book, content.places, content.form) if limit else Lower()


def _with_quoted_speeds(content: Content, book: Book) -> Content:
    """Return the order with those speeds in its wording, so that the crew gets them too."""
    rows = quoted_speeds(content, book).rows
    text = "\n".join([content.text, *(f"{label}: {line}" for label, line in rows)])
    return replace(content, text=text, parts=replace(content.parts, rows=(*content.parts.rows, *rows)))


async def withdraw(shift: Shift, old: Order, reason: str) -> Reply:
    rows = (("Orsak", reason),) if reason else ()
    parts = Wording(f"{old.label} gäller inte längre", rows, old.content.text.replace(NEXT_LINE, " "))
    return await issue(shift, Content("Återkallelse", {}, parts.text, (), (), old.number, does=Withdrawal, parts=parts))


def is_for_later(shift: Shift, content: Content) -> bool:
    return content.for_date is not None and content.for_date > max(shift.dates)


def booking_term(content: Content) -> str:
    """Say when a block that is booked for a later day takes its track."""
    assert content.for_date
    start = booked_from(content.effect(Block))
    since = f"kl. {clock(start)} den" if start else "dygnets början den"
    return (
        f"Sträckan spärras inte nu, utan från {since} {content.for_date.day}/{content.for_date.month}, så snart inget "
        "tåg har den. Då får tkl besked, och spärren gäller tills bandispositionen anmäls slut."
    )


async def issue(
    shift: Shift, content: Content, *, blocks: bool = False, asked_by: Person | None = None, holds: Claim | None = None
) -> Reply:
    """Number, store and deliver an order.

    `blocks` takes its stretch, whatever its effect. `holds` is a train's claim that rests on it.
    """
    desk, track, blocks = shift.desk, content.places, blocks or bool(content.effect(Block))
    is_booking = blocks and is_for_later(shift, content)
    told = {asked_by.id} if asked_by else set()
    old = await find_order(shift, content.cancels) if content.cancels else None
    if old:
        content, had = await _cancel(shift, content, old)
        told |= had
    answers = {key: value for key, value in content.answers.items() if key != "_meet_time"}
    content = replace(content, answers=answers | ({"_meet_time": clock(shift.minute)} if shift.clock else {}))
    content = _with_quoted_speeds(content, shift.book)
    last = await orders.last_number(desk.db, shift.railway)
    order = await orders.issue(desk.db, shift.railway, shift.day, content, shift.me, shift.title, desk.now)
    if order.number > last + 1:
        await shift.log("restore", f"{skipped(last, order.number - 1)} efter återställningen från en säkerhetskopia")
    if is_booking:
        await orders.book(desk.db, order)
    elif blocks:
        try:
            await shift.change(shift.line.dispose(track, order.number))
        except BlockedError as error:
            raise Refused(
                f"Sträckan är inte fri: {line_state.obstacles(error)}. Svara ”ja” igen när den är det."
            ) from None
    if holds and holds.order:
        # The new order takes its place, so nobody waits for a receipt of the old one.
        await shift.lapse(await deliveries.of_order(desk.db, (await find_order(shift, holds.order)).id), None)
    if holds:
        await shift.change(shift.line.changed(holds, replace(holds, order=order.number)))
    if content.is_lasting:
        await orders.keep(desk.db, order)
    await shift.load_orders()
    order = replace(order, is_booked=is_booking)
    summary = f"{order.label}: {content.text}".replace("\n", "; ")
    trains = (*order.named_trains, *(old.named_trains if old else ()))
    await shift.log(
        "order", summary, "".join(content.trains[:1]), content.places or ("",), order=order.number, trains=trains
    )
    for post in shift.posts:
        if post.holder.id != shift.me.id and (concerns(shift, order, post) or post.holder.id in told):
            await deliver(shift, order, post)
    if (chief := shift.holder(Role.CONTROLLER)) and content.answers.get("_tell_controller", blocks):
        shift.tell(chief.holder, ["För kännedom:", *order_lines(order)])
    headline, *wording_of_order = order_lines(order)
    blocked = f"Klart nekas på sträckan tills du skriver ”bandisposition {order.number} slut”."
    data: dict[str, Any] = {"form": content.form, "order_number": order.number, "book": shift.book.id}
    data["deliveries"] = await progress_data(desk.db, order)
    then = content.answers.get("_then")
    opens = Opening(then[0][0], shift.book.id, {**then[0][1], "_then": then[1:]}) if then else None
    return Reply.of(
        headline,
        [*wording_of_order, *await progress_lines(desk.db, order)],
        warnings=[booking_term(content) if is_booking else blocked if blocks else None],
        data=data,
        choices=[ShowOrders(order.number).button()],
    ).but(opens=opens, is_order=True)


async def ask_consent(shift: Shift, content: Content, reason: str) -> Reply:
    chief = shift.leader
    if chief is None:
        raise Refused(
            f"Tågledaren måste medge det här: {reason}. Ingen har den posten; svara ”ja” igen när någon har det."
        )
    number = await orders.add_request(shift.desk.db, shift.railway, shift.me, content.form, content.answers)
    await shift.log("request", f"Begäran {number} om {content.form} till tågledaren", places=content.places)
    text = f"Begäran {number} från {shift.title}, {content.form}: {content.text}\n{wording.sentence(reason)}"
    shift.tell(chief.holder, text, (Consent(number).button(), Decline(number).button()), asks=True)
    headline = f"Begäran {number} har gått till tågledaren: {reason}."
    return Reply.of(
        headline, ["Ingen order gäller förrän den är medgiven."], data={"form": content.form, "request": number}
    )
