"""What someone at a post keeps in sight: their open orders, their sections, the next trains and the next steps."""

from dataclasses import dataclass, replace
from typing import Final

from handlers.practice.seats import CONTROLS, MARK, for_practice
from handlers.shift.delivering import order_choices, order_text
from handlers.shift.picture import Picture
from handlers.shift.shift import CREW, Shift, post_name
from handlers.shift.steps import steps_for
from handlers.views.boards import Clock, Departure, clock_of, departure, departures
from handlers.views.schematic import Schematic, Tracks
from handlers.views.watching import Watched
from knowledge.core.traffic import State
from knowledge.operations import deliveries, orders
from knowledge.operations.database import Database
from knowledge.operations.deliveries import Progress
from knowledge.operations.railways import Post

_COMING: Final = 4


@dataclass(frozen=True)
class OpenOrder:
    delivery_id: int
    text: str
    choices: list[str]
    has_arrived: bool


@dataclass(frozen=True)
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


async def open_orders(db: Database, post: Post, practice: int = 0) -> list[OpenOrder]:
    found = []
    for delivery in await deliveries.open_for(db, post.holder):
        order = await orders.by_id(db, delivery.order_id)
        text = f"{MARK if practice else ''}{order_text(order)}"
        choices = list(for_practice(tuple(order_choices(order, post)), practice))
        found.append(OpenOrder(delivery.id, text, choices, has_arrived=delivery.progress is Progress.SENT))
    return found


async def _of_train(picture: Picture, train: str) -> list[Departure]:
    """The calls that it has not yet left, with its last known delay at the first."""
    visits = await picture.visits(await picture.train(train), _COMING)
    return [departure(picture.shift, replace(each, delay="") if at else each) for at, each in enumerate(visits)]


def _surroundings(shift: Shift, tracks: Tracks, post: Post) -> Schematic:
    if post.role not in CREW:
        return tracks.of_stations(shift.stations_of(post) or shift.bounds)
    own = [claim for claim in shift.line.claims if claim.train == post.key]
    at = [claim.end for claim in own if claim.state is State.STANDING]
    return tracks.around(at, [claim.places for claim in own if claim.state is not State.STANDING])


async def panel(shift: Watched, tracks: Tracks, post: Post) -> Panel:
    is_crew, stations, practice = post.role in CREW, shift.stations_of(post), shift.desk.practice
    waiting = await open_orders(shift.desk.db, post, practice)
    pinned = {choice for order in waiting for choice in order.choices}
    picture = await shift.picture()
    coming = _of_train(picture, post.key) if is_crew else departures(picture, stations or shift.bounds, _COMING)
    steps = [step for step in await steps_for(shift, post) if step not in pinned]
    if practice:
        steps = list(for_practice((*steps, *CONTROLS), practice))
    return Panel(
        shift.railway,
        f"{MARK if practice else ''}{post_name(post.role, post.key)}",
        shift.book.manifest.short_title,
        clock_of(shift),
        waiting,
        _surroundings(shift, tracks, post),
        await coming,
        is_crew,
        len(stations) != 1,
        steps,
    )
