"""Who has which station, and so where the sections lie and who reports on them."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Final

from handlers.language.actions.posts import WHOLE_LINE
from handlers.language.roles import ROLE_NAMES
from knowledge.books.book import Book
from knowledge.books.lookups.stations import line_ends
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, sections_from
from knowledge.operations.people import Person
from knowledge.operations.railways import Post

CREW: Final = (Role.DRIVER, Role.GUARD)


def post_name(role: Role, key: str) -> str:
    return f"{ROLE_NAMES[role]} {key}".strip()


def with_name(post: str, person: Person) -> str:
    """Return someone as "tkl Bro (Anna)", or by name alone if they have no post."""
    return f"{post} ({person.name})" if post else person.name


def holder_name(post: Post) -> str:
    return with_name(post_name(post.role, post.key), post.holder)


class Staffing:
    def __init__(self, book: Book, posts: Sequence[Post]) -> None:
        self.posts = posts
        self._book = book
        # The narrowest post has a station, so it falls back to the wider one when that post is left.
        widest_first = sorted(posts, key=lambda post: (-len(post.stations), post.key))
        self.keepers = {station: post for post in widest_first for station in post.stations}

    @property
    def leader(self) -> Post | None:
        """The tågledare or, with none on duty, the dispatcher of the whole line."""
        ranked = ((Role.CONTROLLER, ""), (Role.DISPATCHER, WHOLE_LINE))
        return next((post for each in ranked for post in self.posts if (post.role, post.key) == each), None)

    def stations_of(self, post: Post) -> tuple[str, ...]:
        # Posts are slow to compare, so it is done once and not for each station.
        held = next((each for each in self.posts if each is post or each == post), None)
        return tuple(station for station in post.stations if held and self.keepers.get(station) is held)

    def sections(self, place: str) -> dict[str, tuple[str, ...]]:
        return sections_from(self._book.network, place, self.keepers)

    @cached_property
    def _bounds_and_ends(self) -> set[str]:
        return {*self.keepers, *self._book.derived(line_ends)}

    def open_ends(self, place: str, also: Collection[str] = ()) -> dict[str, tuple[str, ...]]:
        """The ways from a place to unstaffed termini. `also` are places that count as such for one train."""
        network = self._book.network
        found = sections_from(network, place, self._bounds_and_ends) if self._book.derived(line_ends) else {}
        found |= sections_from(network, place, {*self.keepers, *also}) if also else {}
        return {end: places for end, places in found.items() if end not in self.keepers}

    def in_charge(self, place: str, other_end: str) -> Post | None:
        """An unstaffed end of a section is in the charge of its other end."""
        return self.keepers.get(place) or self.keepers.get(other_end)

    def sender(self, claim: Claim) -> Post | None:
        return self.in_charge(claim.start, claim.end)

    def receiver(self, claim: Claim) -> Post | None:
        return self.in_charge(claim.end, claim.start)

    def is_sole(self, claim: Claim) -> bool:
        """Whether one dispatcher has both of its ends."""
        return self.sender(claim) == self.receiver(claim) is not None

    def crew_reports(self, place: str) -> bool:
        """§ 59:3 leaves the report to the dispatcher on the spot. One with several stations is not on the spot."""
        keeper = self.keepers.get(place)
        return keeper is None or len(keeper.stations) > 1

    def reports(self, post: Post, claim: Claim, place: str) -> bool:
        """Whether the post reports the claim's train at one of its places."""
        if post.role in CREW:
            return post.key == claim.train and self.crew_reports(place)
        return post == self.in_charge(place, claim.start if place == claim.end else claim.end)

    def dispatchers(self, places: Iterable[str]) -> list[Post]:
        found = (self.keepers[place] for place in places if place in self.keepers)
        return list({post.holder.id: post for post in found}.values())

    def guarding(self, places: tuple[str, ...]) -> list[Post]:
        """The dispatchers on a stretch and, where it ends between stations, those who bound it."""
        if any(place not in self._book.places for place in places):
            return self.dispatchers(self.keepers)
        ends = [place for place in places[:1] + places[-1:] if place not in self.keepers]
        return self.dispatchers([*places, *(neighbour for place in ends for neighbour in self.sections(place))])
