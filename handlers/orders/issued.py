"""Issued orders: reading, acknowledging, withdrawing and replacing them, and the tågledare's consent."""

from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.documents.order_sheet import order_document
from handlers.forms.order_form import OrderForm
from handlers.language.action import Incomplete
from handlers.language.actions.orders import Acknowledge, Consent, Decline, Replace, ShowOrders, ShowRequest, Withdraw
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.shift import delivering
from handlers.shift.delivering import S6_FORMS, label, order_text, progress_data, progress_lines
from handlers.shift.issuing import find_order, issue, require_authority_over
from handlers.shift.shift import Shift, post_name
from knowledge.core.roles import Role
from knowledge.operations import deliveries, orders, railways
from knowledge.operations.deliveries import Progress
from knowledge.operations.orders import Content, Order, Request

_SHOWN: Final = 6


def _form(name: str) -> OrderForm | None:
    return next((e for e in catalogue().entries if isinstance(e, OrderForm) and e.name == name), None)


async def _list(shift: Shift) -> Reply:
    db, waiting = shift.desk.db, await delivering.open_orders(shift)
    own = await orders.of_person(db, shift.me, _SHOWN + 1)
    if shift.post and shift.post.role is Role.CONTROLLER:
        own = (await delivering.in_force(shift))[::-1]
    listed = list({order.id: order for order in (*waiting, *own[:_SHOWN])}.values())
    if not listed:
        return Reply(Status.ANSWER, "Du har inga order.", {"orders": []})
    texts, current = [], await delivering.in_force(shift)
    for order in listed:
        stale = order.railway == shift.railway and not order.cancelled_by and order not in current
        text = "\n".join([order_text(order), *await progress_lines(db, order)])
        texts.append(f"FRÅN EN TIDIGARE TRAFIKDAG:\n{text}" if stale else text)
    if len(own) > _SHOWN:
        texts.append("Skriv ”order” och numret för en äldre.")
    choices = (*(Acknowledge(o.number).button() for o in waiting), *(ShowOrders(o.number).button() for o in listed))
    return Reply(Status.ANSWER, "\n\n".join(texts), {"orders": [order.number for order in listed]}, choices=choices)


async def _show(asked: ShowOrders, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if (number := asked.number) is None:
        return await _list(shift)
    elsewhere = [o for o in await orders.of_person(desk.db, shift.me, 200) if o.number == number]
    order = (
        await orders.numbered(desk.db, shift.railway, number)
        or next(iter(elsewhere), None)
        or await find_order(shift, number)
    )
    progress = await progress_lines(desk.db, order)
    choices = [Acknowledge(number).button()] if order in await delivering.open_orders(shift) else []
    if order.issuer.id == shift.me.id and not order.cancelled_by and _form(order.content.form):
        choices += [Replace(number).button(), Withdraw(number).button()]
    data = {"orders": [order.number], "deliveries": await progress_data(desk.db, order)}
    book = desk.shelf.books.get(railways.parts(order.railway)[1], shift.book)
    document = order_document(order, progress, book.manifest.short_title)
    return Reply(
        Status.ANSWER, "\n".join([order_text(order), *progress]), data, choices=tuple(choices), documents=(document,)
    )


async def _acknowledge(receipt: Acknowledge, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if receipt.number is None:
        buttons = [Acknowledge(order.number).button() for order in await delivering.open_orders(shift)]
        if not buttons:
            raise Refused("Du har ingen order att kvittera.", ["order"])
        raise Incomplete(receipt, "Vilken order kvitterar du?", buttons)
    order = await find_order(shift, receipt.number)
    if receipt.form and receipt.form != order.content.form.split()[0]:
        text = f"Inget är kvitterat: order {order.number} är en {order.content.form}, inte en {receipt.form}."
        raise Refused(text, [ShowOrders(order.number).button(), "order"])
    mine = [each for each in await deliveries.of_order(desk.db, order.id) if each.person.id == shift.me.id]
    data = {"acknowledged": order.number}
    if order.cancelled_by:
        raise Refused(
            f"{label(order)} gäller inte längre. Se order {order.cancelled_by}.", [f"order {order.cancelled_by}"]
        )
    if mine and mine[-1].progress is Progress.ACKNOWLEDGED:
        return Reply(Status.ANSWER, f"Du har redan kvitterat {label(order)}, {wording.time_of_day(mine[-1].at)}.", data)
    if not mine or not mine[-1].is_open or shift.post is None:
        raise Refused(f"{label(order)} är inte ställd till din post, så du kan inte kvittera den.", ["order"])
    await deliveries.advance(desk.db, mine[-1], Progress.ACKNOWLEDGED, desk.sent_at)
    text = f"{label(order)} kvitterad{' på S6' if order.content.form in S6_FORMS else ''}"
    await shift.log("receipt", text, "".join(order.content.trains[:1]))
    told = "\n".join(
        [f"{text} av {shift.title} ({shift.me.name}), {shift.time}.", *await progress_lines(desk.db, order)]
    )
    # Whoever holds the issuer's post now is the one who waits for this.
    successor = next((post.holder for post in shift.posts if post_name(post.role, post.key) == order.post), None)
    shift.tell(successor or order.issuer, told)
    return Reply(
        Status.ANSWER, f"{text}, {shift.time}.", data, choices=tuple(delivering.order_choices(order, shift.post)[1:])
    )


async def _changeable(shift: Shift, number: int) -> Order:
    old = await find_order(shift, number)
    require_authority_over(shift, old)
    if _form(old.content.form) is None:
        raise Refused(f"{label(old)} är själv en återkallelse. Skriv en ny order i stället.")
    return old


async def _replace(action: Replace, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    old = await _changeable(shift, action.number)
    answers = {key: value for key, value in old.content.answers.items() if key != "_then"} | {"_replaces": old.number}
    text = f"Ändra med ”tillbaka”. {label(old)} gäller tills den nya är utfärdad."
    return Reply(Status.ASK, text, opens=Opening(old.content.form, shift.book.id, answers))


async def _withdraw(action: Withdraw, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    old = await _changeable(shift, action.number)
    reason = f"\nOrsak: {action.reason}" if action.reason else ""
    text = f"{label(old)} gäller inte längre{reason}\nDen löd: {old.content.text}".replace("\n    ", " ")
    return await issue(shift, Content("Återkallelse", {}, text, (), (), cancels=old.number))


async def _waiting(desk: Desk, number: int) -> tuple[Shift, Request, OrderForm]:
    shift = await Shift.open(desk)
    shift.require(Role.CONTROLLER)
    request = next((each for each in await orders.requests(desk.db, shift.railway) if each.id == number), None)
    form = _form(request.form) if request else None
    if request is None or form is None:
        raise Refused(f"Ingen begäran {number} väntar på svar.")
    return shift, request, form


async def _show_request(asked: ShowRequest, desk: Desk) -> Reply:
    shift, request, form = await _waiting(desk, asked.number)
    content = form.content(shift.book, request.answers)
    text = f"Begäran {request.id} från {request.person.name}, {form.name}: {content.text}"
    return Reply(Status.ASK, text, choices=(Consent(request.id).button(), Decline(request.id).button()))


async def _consent(action: Consent, desk: Desk) -> Reply:
    shift, request, form = await _waiting(desk, action.number)
    await orders.close_request(desk.db, request)
    return await issue(shift, form.content(shift.book, request.answers), blocks=form.blocks, asked_by=request.person)


async def _decline(action: Decline, desk: Desk) -> Reply:
    shift, request, form = await _waiting(desk, action.number)
    await orders.close_request(desk.db, request)
    text = f"Begäran {request.id} om {form.name} är avslagen{wording.bracketed(action.reason)}"
    await shift.log("request", text, places=form.content(shift.book, request.answers).places)
    shift.tell(request.person, f"Tågledaren: {text}.")
    return Reply.of(f"{text}.")


ENTRIES = (
    Verb(
        name="order",
        summary="dina order och vem som har kvitterat; med nummer också som PDF",
        examples=("order", "order 1"),
        does={ShowOrders: _show},
    ),
    Verb(
        name="kvittera",
        summary="kvittera en order; för S4 och S5 är det kvittot S6",
        examples=("kvittera 1",),
        does={Acknowledge: _acknowledge},
    ),
    Verb(
        name="återkalla order",
        summary="återkalla en order; ”ersätt order” skriver en ny i dess ställe",
        examples=("återkalla order 1", "ersätt order 1"),
        does={Withdraw: _withdraw, Replace: _replace},
    ),
    Verb(
        name="medge",
        summary="tågledare: medge eller avslå en begäran",
        examples=("medge 1", "avslå 1"),
        does={Consent: _consent, Decline: _decline, ShowRequest: _show_request},
    ),
)
