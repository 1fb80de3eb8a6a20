"""What today's orders add to an answer from the book, for members."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.facts.routes import title
from handlers.facts.runs import stop_times
from handlers.language.actions.orders import ShowOrders
from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.reply import Reply, Status
from handlers.shift.speeds import shift_with_orders
from handlers.trains.assessment import SpeedOrder
from handlers.trains.speed_orders import speed_orders
from knowledge.books.book import Book
from knowledge.books.lookups.km_posts import holds_km
from knowledge.core.network import Route

_ON_SPEED = ("hastighet", "bromstal", "obevakad", "plats")


def _routes(question: Question, book: Book) -> list[Route]:
    """The stretch asked about, or the steps around a place or a km post."""
    places = question.places
    if len(places) > 1:
        routes = list(filter(None, [book.network.route(places[0], places[-1])]))
        steps = [step for route in routes for step in route.steps]
    else:
        steps = [step for place in places or book.places for step in book.network.steps_from(place)]
        routes = [Route(step.start, (step,)) for step in steps] if places else []
    if (km := question.numbers.get(Slot.KM)) is None:
        return routes
    return [Route(step.start, (step,)) for step in steps if holds_km(book, (step.start, step.end), km) is not False]


async def _with_speed_orders(reply: Reply, question: Question, book: Book, desk: Desk) -> Reply:
    routes = _routes(question, book)
    found: dict[str, SpeedOrder] = {}
    for route in routes:
        found |= {order.label: order for order in await speed_orders(desk, book, question.train or "", route)}
    if not found:
        return reply
    lowest, by_book = min(found.values(), key=lambda order: order.kmh), reply.data.get("speed_kmh", 999)
    data = {**reply.data, "speed_orders": [{"order": each.label, "speed_kmh": each.kmh} for each in found.values()]}
    reply = reply.but(
        warnings=(
            *(replace(order, route=order.whole or order.route).line for order in found.values()),
            *reply.warnings,
        ),
        data=data,
    )
    if question.subject != "hastighet" or by_book is None or by_book <= lowest.kmh:
        return reply
    if len(routes) == 1 and len(lowest.route.steps) < len(routes[0].steps):
        local = f"Högst {wording.kmh(lowest.kmh)} {title(lowest.route)} enligt {lowest.label}"
        return reply.but(headline=local, working=(f"I övrigt: {reply.headline}", *reply.working))
    return reply.but(
        headline=f"Högst {wording.kmh(lowest.kmh)} enligt {lowest.label}, om boken inte anger lägre"
        if "speed_kmh" not in reply.data
        else f"Högst {wording.kmh(lowest.kmh)} enligt {lowest.label}",
        working=(f"Utan ordern: {reply.headline}", *reply.working),
        data={**data, "speed_kmh": lowest.kmh} if "speed_kmh" in reply.data else data,
    )


async def _with_extra_train(reply: Reply, question: Question, book: Book, desk: Desk) -> Reply:
    shift, train = await shift_with_orders(desk, book), str(question.train)
    run = shift.plan.run(train) if shift and train in shift.plan.extra else None
    if shift is None or run is None:
        return reply
    calls = (f"• {stop_times(s)} {s.call.place}{s.call.remark and f', {s.call.remark}'}" for s in run.calls.values())
    return Reply.of(
        f"Tåg {train}, enligt {shift.plan.extra[train].label}",
        calls,
        details=[reply.text] if reply.status is Status.ANSWER else [],
        data={"train": question.train, "book": book.id},
        choices=[ShowOrders(shift.plan.extra[train].number).button()],
    )


async def with_orders(reply: Reply, question: Question, book: Book, desk: Desk) -> Reply:
    if question.subject == "tåg":
        return await _with_extra_train(reply, question, book, desk)
    is_answered = reply.status in (Status.ANSWER, Status.UNKNOWN)
    if question.subject in _ON_SPEED and is_answered and await shift_with_orders(desk.own or desk, book):
        return await _with_speed_orders(reply, question, book, desk)
    return reply
