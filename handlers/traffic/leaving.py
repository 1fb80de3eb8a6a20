"""Leaving a post, and when a station may be left unstaffed."""

from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift import line_state
from handlers.shift.meets import open_meets
from handlers.shift.shift import Shift, post_name
from handlers.shift.staffing import Staffing
from handlers.traffic.entering import refusal
from knowledge.books.book import Book
from knowledge.books.lookups.spans import touching
from knowledge.books.lookups.stations import is_line_end
from knowledge.books.models.stations import Unattended
from knowledge.core.traffic import State
from knowledge.operations.railways import Post


def _book_allows(book: Book, place: str) -> bool:
    """A printed book that lists the unattended places lists them all. A railway's own forbids only by saying so."""
    said = {row.unattended for row in touching(book, Unattended, [place])}
    if book.is_own or not book.rows(Unattended):
        return "never" not in said
    return bool(said & {"always", "some"})


async def _require_free_to_leave(shift: Shift, place: str, *, through: bool) -> None:
    """`through` is when trains will pass it unstaffed."""
    if through and not _book_allows(shift.book, place):
        raise Refused(
            f"{shift.book.manifest.short_title} medger inte att {place} lämnas obevakad. "
            "Låt någon ta över posten, eller vänta tills grannstationerna har slutat."
        )
    claims = [claim for claim in shift.line.claims if claim.train and place in (claim.start, claim.end)]
    claims = [c for c in claims if c.state is not State.STANDING or (through and c.end == place)]
    claims += [c for c in shift.line.claims if c.state is State.DISPOSED and place in c.places]
    held = list(map(line_state.phrase, claims))
    if through:
        held += [f"mötet enligt {order.label} har inte ägt rum" for order in await open_meets(shift, place)]
    if held:
        text = f"{place} kan inte lämnas nu: {wording.all_of(held)}. Avsluta det först, eller låt någon ta över."
        raise refusal(shift, text)


async def leave(shift: Shift, post: Post, *, unattended: bool = False, instead: Post | None = None) -> str:
    """`instead` is the post on the same railway that the speaker goes to."""
    stations = shift.stations_of(post)
    after = Staffing(shift.book, [*(other for other in shift.posts if other != post), *filter(None, [instead])])
    text = f"{post.holder.name} har lämnat posten {post_name(post.role, post.key)}."
    told = [*stations, *(neighbour for station in stations for neighbour in shift.sections(station))]
    around = shift.book.network.surroundings(stations, after.keepers)
    for place in (station for station in stations if station not in after.keepers):
        neighbours = around[place]
        is_end = is_line_end(shift.book, place)
        await _require_free_to_leave(shift, place, through=len(neighbours) > 1 or (unattended and not is_end))
        if len(neighbours) > 1 and len(stations) == 1 and len(after.dispatchers(neighbours)) > 1:
            text += f" {wording.all_of(after.sections(place))} anmäler nu till varandra."
        # At a terminus the neighbour takes charge of what stands there.
        for claim in [] if is_end and neighbours else shift.line.claims:
            if claim.state is State.STANDING and claim.end == place:
                await shift.change(shift.line.drop(claim))
    for heir in (heir for heir in after.dispatchers(stations) if heir != instead):
        text += f" {heir.holder.name} tar över, som {post_name(heir.role, heir.key)}."
    await shift.log("post", f"Lämnar posten {post_name(post.role, post.key)}")
    await shift.release(post)
    line_state.tell_stations(shift, told, text)
    return text
