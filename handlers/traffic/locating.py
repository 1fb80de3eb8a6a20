"""From a km post or a part of the line to the sections that it lies on."""

from collections.abc import Callable
from decimal import Decimal

from handlers.language.action import Action, Incomplete
from handlers.replies import wording
from handlers.replies.interrupts import Choose
from handlers.shift.shift import Shift
from knowledge.books.lookups.km_posts import stretches_at


def around_km(shift: Shift, km: str, placed: Callable[[tuple[str, ...]], Action]) -> tuple[str, ...]:
    """The places on both sides of a km post. Where lines share it, the one that the speaker works counts."""
    found, post = stretches_at(shift.book, Decimal(km)), shift.post
    own = [c.places for c in shift.line.chain(post.key)] if post and post.key else []
    own += [way for station in shift.stations for way in shift.sections(station).values()]
    near = [places for places in found if any(len({*places} & {*way}) > 1 for way in own)]
    if len(candidates := near or found) == 1:
        return candidates[0]
    name = f"km {wording.km_post(Decimal(km))}"
    if not candidates:
        text = f"Jag hittar inte {name} i boken, så inget är anmält än. Skriv de två platser som det ligger mellan."
        raise Incomplete(placed(()), text)
    question = f"{name.capitalize()} finns på flera linjer, så inget är anmält än. Var är det?"
    raise Choose(
        question, {f"{places[0]}—{places[-1]}": placed((places[0], places[-1])).button() for places in candidates}
    )


def whole_sections(shift: Shift, places: tuple[str, ...]) -> tuple[str, ...]:
    """A stretch that ends between stations, lengthened to them."""
    for _ in range(2):
        beyond = [way for way in shift.sections(places[-1]).values() if way[1] not in places]
        if places[-1] not in shift.bounds and len(beyond) == 1:
            places += beyond[0][1:]
        places = places[::-1]
    return places
