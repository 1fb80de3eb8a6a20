"""Which posts an address stands for, as the railway is staffed and worked right now."""

from collections.abc import Iterable, Sequence

from handlers.language.tokens import keys
from handlers.replies import wording
from handlers.shift.emergencies import in_command
from handlers.shift.shift import CREW, Shift
from handlers.shift.staffing import holder_name
from knowledge.core.addresses import Address, Group
from knowledge.core.roles import Role
from knowledge.operations.railways import Post


def address_of(post: Post) -> Address:
    if post.role in CREW:
        return Address(post.role, train=post.key)
    return Address(post.role, "".join(post.stations[:1]))


def around_train(shift: Shift, train: str) -> list[Post]:
    """Return the dispatchers who have the train on or between their stations, or else the one where it starts."""
    ways = [claim.places for claim in shift.line.claims if claim.train == train]
    if not ways and (run := shift.plan.run(train)):
        ways = [run.way[:1]]
    return list(dict.fromkeys(post for way in ways for post in shift.guarding(way)))


def neighbours(shift: Shift) -> list[Post]:
    """Return the dispatchers that the speaker reports to."""
    found = shift.dispatchers(end for station in shift.stations for end in shift.sections(station))
    return [post for post in found if post != shift.post]


def _own_dispatchers(shift: Shift) -> list[Post]:
    """Return those whom the speaker means by "tkl". Where that is unclear, a word is better heard by all of them."""
    near = around_train(shift, shift.train) if shift.train else neighbours(shift)
    others = [other for other in in_command(shift) if other != shift.post]
    return near or [other for other in others if other.role is Role.DISPATCHER] or others


def send_to(shift: Shift, posts: Iterable[Post], lines: Sequence[str], choices: Sequence[str] = ()) -> str | None:
    """Tell each post but the speaker's, and return the line that says who was told."""
    others = [post for post in dict.fromkeys(posts) if post != shift.post]
    for post in others:
        shift.tell(post.holder, lines, choices)
    return f"Skickat till {wording.all_of(map(holder_name, others))}." if others else None


def is_for(shift: Shift, address: Address, post: Post) -> bool:
    if address.group:
        return address.group in (Group.EVERYONE, Group.TRAINS if post.role in CREW else Group.STATIONS)
    if address.name:
        return keys(post.holder.name)[: len(keys(address.name))] == keys(address.name)
    if address.train:
        return post.role in CREW and post.key == address.train and address.role in (None, post.role)
    if address.place:
        return address.place in post.stations and post in shift.dispatchers([address.place])
    return shift.leads(post) if address.role is Role.CONTROLLER else post.role is address.role


def holders(shift: Shift, address: Address) -> list[Post]:
    """Return the posts at the address, other than the speaker's."""
    if address == Address(Role.DISPATCHER):
        return _own_dispatchers(shift)
    found = [post for post in shift.posts if is_for(shift, address, post) and post != shift.post]
    # The guard can tell the driver, and the other way round.
    return found or [post for post in shift.crew(address.train) if post != shift.post]
