"""What someone at a post keeps in sight: their open orders, their sections, the next trains and the next steps."""

from typing import Final

from handlers.facts.runs import run_of
from handlers.shift.delivering import order_choices, order_text
from handlers.shift.shift import CREW, Shift, post_name
from handlers.shift.steps import steps_for
from handlers.views.boards import Clock, Departure, clock_of, departure, departures
from handlers.views.schematic import Plan, Schematic, stations_of
from knowledge.books.lookups.timetable import difference
from knowledge.core.records import record
from knowledge.core.traffic import State
from knowledge.operations import deliveries, orders
from knowledge.operations.deliveries import Progress
from knowledge.operations.railways import Post

_COMING: Final = 4


@record
class OpenOrder:
    delivery_id: int
    text: str
    choices: list[str]
    has_arrived: bool


@record
class Panel:
    railway: str
    title: str
    book: str
    clock: Clock
    orders: list[OpenOrder]
    schematic: Schematic
    # At the post's stations or, for a crew, its own train's next calls.
    coming: list[Departure]
    is_crew: bool
    has_several: bool
    steps: list[str]

    @property
    def choices(self) -> list[str]:
        return [*(choice for order in self.orders for choice in order.choices), *self.steps]


async def _open_orders(shift: Shift, post: Post) -> list[OpenOrder]:
    found = []
    for delivery in await deliveries.open_for(shift.desk.db, post.holder):
        order = await orders.by_id(shift.desk.db, delivery.order_id)
        has_arrived = delivery.progress is Progress.SENT
        found.append(OpenOrder(delivery.id, order_text(order), order_choices(order, post), has_arrived))
    return found


async def _at_stations(shift: Shift, stations: tuple[str, ...]) -> list[Departure]:
    """Each train once, at the first of the stations that it comes to."""
    calls = [each for station in stations for each in await departures(shift, station)]
    if len(stations) > 1:
        calls.sort(key=lambda each: difference(each.stop.arrival, shift.minute))
    first: dict[str, Departure] = {}
    for each in calls:
        first.setdefault(each.train, each)
    return list(first.values())[:_COMING]


async def _of_train(shift: Shift, train: str) -> list[Departure]:
    return [departure(shift.book, stop) for stop in run_of(shift.book, train)][:_COMING]


def _surroundings(shift: Shift, plan: Plan, post: Post) -> Schematic:
    if post.role not in CREW:
        return plan.around(stations_of(post) or {end for way in plan.sections for end in (way[0], way[-1])})
    own = [claim for claim in shift.line.claims if claim.train == post.key]
    at = [claim.end for claim in own if claim.state is State.STANDING]
    return plan.around(at, [claim.places for claim in own if claim.state is not State.STANDING])


async def panel(shift: Shift, plan: Plan, post: Post) -> Panel:
    is_crew = post.role in CREW
    return Panel(
        shift.railway,
        post_name(post.role, post.key),
        shift.book.manifest.short_title,
        clock_of(shift),
        await _open_orders(shift, post),
        _surroundings(shift, plan, post),
        await (_of_train(shift, post.key) if is_crew else _at_stations(shift, stations_of(post))),
        is_crew,
        len(stations_of(post)) > 1,
        await steps_for(shift, post),
    )
