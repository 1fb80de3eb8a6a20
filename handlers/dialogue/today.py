"""Today's orders and the railway's own documents in a member's question, and in its answer."""

from decimal import Decimal

from handlers.catalogue.desk import Desk
from handlers.facts.instructions import Lower, lower_than
from handlers.facts.limits import order_line
from handlers.facts.runs import stop_times
from handlers.language.actions.orders import ShowOrders
from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.replies.reply import Reply, Status
from handlers.shift.outlook import with_changes
from handlers.shift.speeds import shift_with_orders, speed_orders
from knowledge.books.book import Book
from knowledge.books.lookups.km_posts import holds_km
from knowledge.books.models.prose import Instruction
from knowledge.core.network import Route

_WITH_SPEEDS = ("hastighet", "tågkontroll", "linjekort")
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


def _lower_in_documents(kmh: int | None, question: Question, book: Book) -> Lower:
    km = question.numbers.get(Slot.KM)
    routes = _routes(question, book) if len(question.places) > 1 or km is not None else []
    places = [place for route in routes for place in route.places] or question.places
    about = " ".join([*question.conditions, question.feature, question.subject or ""])
    return lower_than(kmh, book, places, about, None if km is None else Decimal(km))


def without_doubted_wish(question: Question, book: Book) -> Question:
    """Return the question without a proposed speed that the documents have something below, so that it gets no yes."""
    wish = question.numbers.get(Slot.SPEED)
    if question.subject != "hastighet" or not wish or not book.rows(Instruction):
        return question
    if not _lower_in_documents(int(wish), question, book).quoted:
        return question
    return question.but(numbers={slot: value for slot, value in question.numbers.items() if slot is not Slot.SPEED})


def with_quoted_speeds(reply: Reply, question: Question, book: Book) -> Reply:
    """Add the lower speeds that the railway's own documents state, to an answer that gives a speed or lacks one."""
    kmh = reply.data.get("speed_kmh")
    is_on_speed = kmh or question.subject in _WITH_SPEEDS
    if not (is_on_speed and book.rows(Instruction)) or reply.status not in (Status.ANSWER, Status.UNKNOWN):
        return reply
    return _lower_in_documents(kmh if isinstance(kmh, int) else None, question, book).added_to(reply)


async def with_speed_orders(question: Question, book: Book, desk: Desk) -> Question:
    """Return the question with the speed orders that lie on what it asks about."""
    if question.subject not in _ON_SPEED or not await shift_with_orders(desk.own or desk, book):
        return question.but(orders=())
    return question.but(orders=await speed_orders(desk, book, question.train or "", *_routes(question, book)))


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
    """Add an extra train's timetable, or name the question's speed orders whether they bind or not."""
    if question.subject == "tåg":
        return await with_changes(await _with_extra_train(reply, question, book, desk), desk, book)
    orders = {order.label: order for order in question.orders}.values()
    if not orders or reply.status not in (Status.ANSWER, Status.UNKNOWN):
        return reply
    return reply.but(
        warnings=(*(order_line(order, order.whole) for order in orders), *reply.warnings),
        data={**reply.data, "speed_orders": [{"order": order.label, "speed_kmh": order.kmh} for order in orders]},
    )
