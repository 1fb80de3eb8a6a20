"""Issued orders: reading, acknowledging, withdrawing and replacing them, and the tågledare's consent."""

from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.documents.order_sheet import order_document
from handlers.forms.fields import trains_in
from handlers.forms.form import DEFINITION, Answers, Form
from handlers.forms.opening import form_of, forms, forms_of
from handlers.forms.order_form import OrderForm
from handlers.language.action import Incomplete, joined
from handlers.language.actions.orders import (
    Acknowledge,
    Consent,
    Decline,
    HandOver,
    Replace,
    ShowOrders,
    ShowRequest,
    Withdraw,
)
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.shift import delivering
from handlers.shift.delivering import order_lines, progress_data, progress_lines
from handlers.shift.issuing import find_order, issue, require_authority_over, withdraw
from handlers.shift.reach import informs
from handlers.shift.shift import CREW, Shift
from knowledge.books.book import Book
from knowledge.books.models.forms import form_key
from knowledge.core.effects import OnTheLine, Withdrawal
from knowledge.core.roles import Role
from knowledge.operations import deliveries, orders, railways
from knowledge.operations.deliveries import Progress
from knowledge.operations.orders import Order, Request
from knowledge.operations.railways import Post

_SHOWN: Final = 6


def _form(name: str, answers: Answers) -> OrderForm | None:
    form = form_of(name, answers) if name in forms() or DEFINITION in answers else None
    return form if isinstance(form, OrderForm) else None


def _as_it_is_now(form: OrderForm, book: Book) -> Form:
    """Return the book's newer version of an own form, if the same answers fit it."""
    layout = [(field.name, field.optional) for field in form.fields]
    newer = (each for each in forms_of(book) if each.name == form.name and each.definition and form.definition)
    return next((each for each in newer if [(field.name, field.optional) for field in each.fields] == layout), form)


async def _list(shift: Shift) -> Reply:
    db, waiting = shift.desk.db, await delivering.open_orders(shift)
    own = await orders.of_person(db, shift.me, _SHOWN + 1)
    if shift.post and shift.leads(shift.post) and shift.orders:
        own = shift.orders[::-1]
    listed = list(
        {order.id: order for order in (*waiting, *own[:_SHOWN], *(o for o in shift.orders if o.lasts))}.values()
    )
    if not listed:
        return Reply.of("Du har inga order.", data={"orders": []})
    lines: list[str] = []
    current = {order.id for order in await orders.of_day(db, shift.railway, shift.day)}
    for order in listed:
        stale = order.railway == shift.railway and not order.cancelled_by and order.id not in current
        heading = ["FRÅN EN TIDIGARE TRAFIKDAG:"] if stale else []
        lines += ["", *heading, *order_lines(order), *await progress_lines(db, order)]
    if len(own) > _SHOWN:
        lines += ["", "Skriv ”order” och numret för en äldre."]
    choices = (*(Acknowledge(o.number).button() for o in waiting), *(ShowOrders(o.number).button() for o in listed))
    return Reply.of(lines[1], lines[2:], data={"orders": [order.number for order in listed]}, choices=choices)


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
    is_own = order.issuer.id == shift.me.id or order.post == shift.title or (shift.post and shift.leads(shift.post))
    if is_own and not order.cancelled_by and _form(order.content.form, order.content.answers):
        choices += [Replace(number).button(), Withdraw(number).button()]
    data = {"orders": [order.number], "deliveries": await progress_data(desk.db, order)}
    book = desk.shelf.books.get(railways.parts(order.railway)[1], shift.book)
    document = order_document(order, progress, book.manifest.short_title)
    headline, *lines = order_lines(order)
    return Reply.of(headline, [*lines, *progress], data=data, choices=choices).but(documents=(document,))


async def _valid(shift: Shift, number: int, form: str, done: str) -> Order:
    """`form` is what the message called it."""
    order = await find_order(shift, number)
    if form and form_key(form) not in map(form_key, (order.content.form, order.content.form.split()[0])):
        text = f"Inget är {done}: order {order.number} är en {order.content.form}, inte en {form}."
        raise Refused(text, [ShowOrders(order.number).button(), "order"])
    if order.cancelled_by:
        raise Refused(
            f"{order.label} gäller inte längre. Se order {order.cancelled_by}.", [f"order {order.cancelled_by}"]
        )
    return order


async def _acknowledge(receipt: Acknowledge, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if receipt.number is None:
        buttons = [Acknowledge(order.number).button() for order in await delivering.open_orders(shift)]
        if not buttons:
            raise Refused("Du har ingen order att kvittera.", ["order"])
        raise Incomplete(receipt, "Vilken order kvitterar du?", buttons)
    order = await _valid(shift, receipt.number, receipt.form, "kvitterat")
    sent = await deliveries.of_order(desk.db, order.id)
    mine = [each for each in sent if each.person.id == shift.me.id and each.progress is not Progress.HANDED]
    data = {"acknowledged": order.number}
    if mine and mine[-1].progress is Progress.ACKNOWLEDGED:
        return Reply.of(f"Du har redan kvitterat {order.label}, {wording.time_of_day(mine[-1].at)}.", data=data)
    if not mine or mine[-1].progress is Progress.LAPSED or shift.post is None:
        raise Refused(f"{order.label} är inte ställd till din post, så du kan inte kvittera den.", ["order"])
    await deliveries.advance(desk.db, mine[-1], Progress.ACKNOWLEDGED, desk.sent_at)
    text = f"{order.label} kvitterad{order.content.receipt and f' på {order.content.receipt}'}"
    trains = (shift.post.key,) if shift.post.role in CREW else order.named_trains
    await shift.log("receipt", text, "".join(trains[:1]), order=order.number, trains=trains)
    told = [f"{text} av {shift.title} ({shift.me.name}), {shift.time}.", *await progress_lines(desk.db, order)]
    shift.tell_issuers_post(order, told)
    return Reply.of(f"{text}, {shift.time}.", data=data, choices=delivering.order_choices(order, shift.post)[1:])


async def _changeable(shift: Shift, number: int) -> Order:
    old = await find_order(shift, number)
    require_authority_over(shift, old)
    if old.effect(Withdrawal):
        raise Refused(f"{old.label} är själv en återkallelse. Skriv en ny order i stället.")
    return old


async def _replace(action: Replace, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    old = await _changeable(shift, action.number)
    if (form := _form(old.content.form, old.content.answers)) is None:
        raise Refused(f"{old.label} kan inte ersättas. Återkalla den, och ge en ny.", [Withdraw(old.number).button()])
    answers = {key: value for key, value in old.content.answers.items() if key not in ("_then", "_former")}
    for name in {"train", "other"} & answers.keys():
        answers[name] = ", ".join(map(old.now_called, trains_in(answers[name])))
    answers["_replaces"] = old.number
    answers |= {DEFINITION: _as_it_is_now(form, shift.book).definition} if form.definition else {}
    text = f"Ändra med ”tillbaka”. {old.label} gäller tills den nya är utfärdad."
    return Reply.of(text, status=Status.ASK).but(opens=Opening(old.content.form, shift.book.id, answers))


async def _withdraw(action: Withdraw, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    return await withdraw(shift, await _changeable(shift, action.number), action.reason)


async def _hand_over(action: HandOver, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER, Role.CONTROLLER, admin=True)
    order = await _valid(shift, action.number, action.form, "antecknat")
    train = action.train or (order.trains[0] if len(order.trains) == 1 else "")
    if not train:
        buttons = [replace(action, train=each).button() for each in order.trains]
        raise Refused(f"Till vilket tåg? Skriv ”order {order.number} lämnad till” och tågnumret.", buttons)
    is_about_the_line = order.content.is_for_all or order.effect(OnTheLine)
    if train not in order.trains and not is_about_the_line and not informs(shift, order, train):
        to = f"utan till {wording.all_of(order.trains)}" if order.trains else "utan till stationerna"
        raise Refused(f"{order.label} är inte ställd till tåg {train}, {to}.", [ShowOrders(order.number).button()])
    for delivery in await delivering.to_crew(shift, order, train):
        if delivery.is_open:
            await deliveries.advance(desk.db, delivery, Progress.EXCUSED, desk.sent_at)
    given = Post(shift.railway, Role.DRIVER, train, shift.me)
    await deliveries.add(desk.db, order.id, given, Progress.HANDED, desk.sent_at, None, shift.day.id)
    text = joined(order.label, "lämnad till tåg", train, action.how)
    number = await shift.log("handed", text, train, order=order.number)
    shift.tell_issuers_post(order, f"{text} av {shift.title} ({shift.me.name}), {shift.time}.")
    return Reply.of(
        f"{text}, {shift.time}{shift.signed}.", data={"handed": order.number, "train": train, "entry": number}
    )


async def _waiting(desk: Desk, number: int) -> tuple[Shift, Request, OrderForm]:
    shift = await Shift.open(desk)
    shift.require(Role.CONTROLLER)
    request = next((each for each in await orders.requests(desk.db, shift.railway) if each.id == number), None)
    form = _form(request.form, request.answers) if request else None
    if request is None or form is None:
        raise Refused(f"Ingen begäran {number} väntar på svar.")
    return shift, request, form


async def _show_request(asked: ShowRequest, desk: Desk) -> Reply:
    shift, request, form = await _waiting(desk, asked.number)
    content = form.content(shift.book, request.answers)
    headline, *lines = f"Begäran {request.id} från {request.person.name}, {form.name}: {content.text}".split("\n")
    return Reply.of(
        headline, lines, status=Status.ASK, choices=(Consent(request.id).button(), Decline(request.id).button())
    )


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
        name="order lämnad",
        summary="tkl: anteckna att en order har lämnats till tåget på papper eller muntligt",
        examples=("order 1 lämnad till {train}",),
        does={HandOver: _hand_over},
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
