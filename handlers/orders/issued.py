"""Issued orders: reading, acknowledging, withdrawing and replacing them, and the tågledare's consent."""

import re
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.documents.order_sheet import order_document
from handlers.forms.order_form import OrderForm
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.shift import delivering
from handlers.shift.delivering import S6_FORMS, label, order_text, progress_data, progress_lines
from handlers.shift.issuing import find_order, issue, require_authority_over
from handlers.shift.shift import Shift, post_name
from knowledge.operations import deliveries, orders, railways
from knowledge.operations.deliveries import Progress
from knowledge.operations.orders import Content
from knowledge.operations.people import Role

_SHOWN: Final = 6
_NUMBER: Final = r"(?:order(?:n)? )?(?:nr\.? ?)?(?P<number>[0-9]{1,9})"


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
        texts.append(
            "\n".join([*["FRÅN EN TIDIGARE TRAFIKDAG:"] * stale, order_text(order), *await progress_lines(db, order)])
        )
    texts += ["Skriv ”order” och numret för en äldre."] * (len(own) > _SHOWN)
    choices = (*(f"kvittera {order.number}" for order in waiting), *(f"order {order.number}" for order in listed))
    return Reply(Status.ANSWER, "\n\n".join(texts), {"orders": [order.number for order in listed]}, choices=choices)


async def _show(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    number = match["number"] or match["printed"]
    if not number:
        return await _list(shift)
    elsewhere = [o for o in await orders.of_person(desk.db, shift.me, 200) if o.number == int(number)]
    order = (
        await orders.numbered(desk.db, shift.railway, int(number))
        or next(iter(elsewhere), None)
        or await find_order(shift, number)
    )
    progress = await progress_lines(desk.db, order)
    choices = [f"kvittera {number}"] * (order in await delivering.open_orders(shift))
    if order.issuer.id == shift.me.id and not order.cancelled_by and _form(order.content.form):
        choices += [f"ersätt order {number}", f"återkalla order {number}"]
    data = {"orders": [order.number], "deliveries": await progress_data(desk.db, order)}
    book = desk.shelf.books.get(railways.parts(order.railway)[1], shift.book)
    document = order_document(order, progress, book.manifest.short_title)
    return Reply(
        Status.ANSWER, "\n".join([order_text(order), *progress]), data, choices=tuple(choices), documents=(document,)
    )


async def _acknowledge(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not match["number"]:
        commands = [f"kvittera {order.number}" for order in await delivering.open_orders(shift)]
        if not commands:
            raise Refused("Du har ingen order att kvittera.", ["order"])
        raise Choose("Vilken order kvitterar du?", {command: command for command in commands})
    order = await find_order(shift, match["number"])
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
    await deliveries.advance(desk.db, mine[-1], Progress.ACKNOWLEDGED, desk.now)
    text = f"{label(order)} kvitterad{' på S6' * (order.content.form in S6_FORMS)}"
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


async def _cancel(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    old = await find_order(shift, match["number"])
    require_authority_over(shift, old)
    if _form(old.content.form) is None:
        raise Refused(f"{label(old)} är själv en återkallelse. Skriv en ny order i stället.")
    if match["verb"].lower().startswith("ers"):
        answers = {key: value for key, value in old.content.answers.items() if key != "_then"} | {
            "_replaces": old.number
        }
        text = f"Ändra med ”tillbaka”. {label(old)} gäller tills den nya är utfärdad."
        return Reply(Status.ASK, text, opens=Opening(old.content.form, shift.book.id, answers))
    reason = f"\nOrsak: {' '.join(match['reason'].split())}" if match["reason"] else ""
    text = f"{label(old)} gäller inte längre{reason}\nDen löd: {old.content.text}".replace("\n    ", " ")
    return await issue(shift, Content("Återkallelse", {}, text, (), (), cancels=old.number))


async def _decide(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.CONTROLLER)
    number = int(match["number"])
    request = next((each for each in await orders.requests(desk.db, shift.railway) if each.id == number), None)
    form = _form(request.form) if request else None
    if request is None or form is None:
        raise Refused(f"Ingen begäran {number} väntar på svar.")
    content = form.content(shift.book, request.answers)
    if match["verb"].lower().startswith("beg"):
        text = f"Begäran {number} från {request.person.name}, {form.name}: {content.text}"
        return Reply(Status.ASK, text, choices=(f"medge {number}", f"avslå {number}"))
    await orders.close_request(desk.db, request)
    if match["verb"].lower() == "medge":
        return await issue(shift, content, blocks=form.blocks, asked_by=request.person)
    text = f"Begäran {number} om {form.name} är avslagen{wording.bracketed(match['reason'])}"
    await shift.log("request", text, places=content.places)
    shift.tell(request.person, f"Tågledaren: {text}.")
    return Reply(Status.ANSWER, f"{text}.")


ENTRIES = (
    Command(
        name="order",
        summary="dina order och vem som har kvitterat; med nummer också som PDF",
        examples=("order", "order 1"),
        pattern=pattern(
            r"(?:(?:visa|mina) )*ordr?(?:er|ar)(?: (?:nr )?(?P<number>[0-9]{1,9})(?: (?:som )?pdf)?)?"
            r"|(?:pdf|skriv ut)(?: order)? (?P<printed>[0-9]{1,9})"
        ),
        answer=_show,
        private=True,
    ),
    Command(
        name="kvittera",
        summary="kvittera en order; för S4 och S5 är det kvittot S6",
        examples=("kvittera 1",),
        pattern=pattern(rf"(?P<first>(?:kvittera[rs]?|s ?6)(?: |$))?(?:{_NUMBER})?(?(first)| kvitter(?:as|ad))"),
        answer=_acknowledge,
        private=True,
    ),
    Command(
        name="återkalla order",
        summary="återkalla en order; ”ersätt order” skriver en ny i dess ställe",
        examples=("återkalla order 1", "ersätt order 1"),
        pattern=pattern(
            rf"(?P<verb>(?:återkalla|återta|makulera)(?= order)|ersätt) {_NUMBER}(?:[ ,:]+(?P<reason>.+))?"
        ),
        answer=_cancel,
        private=True,
    ),
    Command(
        name="medge",
        summary="tågledare: medge eller avslå en begäran",
        examples=("medge 1", "avslå 1"),
        pattern=pattern(r"(?P<verb>medge|avslå|begäran)(?: begäran)? (?P<number>[0-9]{1,9})(?:[ ,:]+(?P<reason>.+))?"),
        answer=_decide,
        private=True,
    ),
)
