"""Who answers for an order now, and so hears when it is left unread."""

from collections.abc import Sequence

from handlers.replies import wording
from handlers.shift.staffing import CREW, Staffing, post_name
from knowledge.core.effects import Withdrawal
from knowledge.core.roles import Role
from knowledge.operations.deliveries import Delivery, Progress
from knowledge.operations.orders import Order
from knowledge.operations.people import Person
from knowledge.operations.railways import Post


def recipient(delivery: Delivery) -> str:
    return f"{post_name(delivery.role, delivery.key)} ({delivery.person.name})"


def crewless(order: Order, sent: Sequence[Delivery]) -> list[str]:
    """Return the order's trains that nobody has got it for."""
    reached = {each.key for each in sent if each.role in CREW and each.progress is not Progress.LAPSED}
    return [train for train in order.trains if train not in reached]


def lacking(order: Order, sent: Sequence[Delivery]) -> str:
    """Name those who have yet to acknowledge the order. A train that never had an order needs no withdrawal of it."""
    trains = [] if order.effect(Withdrawal) else crewless(order, sent)
    return wording.all_of([*(recipient(each) for each in sent if each.is_open), *(f"tåg {train}" for train in trains)])


def _answering_posts(order: Order, staffing: Staffing) -> list[Post]:
    on_the_stretch = staffing.guarding(order.content.places)
    if own := next((post for post in staffing.posts if post_name(post.role, post.key) == order.post), None):
        if not own.area or own in on_the_stretch:
            return [own]
        # The area has been split, and the order's stations have gone to others.
        return [own, *(post for post in on_the_stretch if {*post.stations} & {*own.area})]
    heirs = [post for station, post in staffing.keepers.items() if post_name(Role.DISPATCHER, station) == order.post]
    # The stations of an area that is no more are not on record, but those who now have the order's stretch are.
    heirs = heirs or [post for post in on_the_stretch if post.area]
    return heirs or [*filter(None, [staffing.leader])] or on_the_stretch or staffing.dispatchers(staffing.keepers)


def answering(order: Order, staffing: Staffing) -> list[Person]:
    """Return the holder of the issuer's post or, if it is vacant, of the nearest in its stead; or else the issuer."""
    holders = [post.holder for post in _answering_posts(order, staffing)]
    had_no_post = not order.post.startswith(tuple(post_name(role, "") for role in (Role.DISPATCHER, Role.CONTROLLER)))
    if had_no_post and all(holder.id != order.issuer.id for holder in holders):
        return [order.issuer, *holders]
    return holders or [order.issuer]
