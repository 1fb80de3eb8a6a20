"""The speed orders that a train has on a route."""

from string import ascii_uppercase

from handlers.catalogue.desk import Desk
from handlers.forms.fields import trains_in
from handlers.replies.interrupts import Refused
from handlers.shift.delivering import in_force, label
from handlers.shift.shift import CREW, Shift
from handlers.trains.assessment import SpeedOrder
from knowledge.books.book import Book
from knowledge.core.network import Route
from knowledge.operations import railways


async def speed_orders(desk: Desk, book: Book, train: int | str, route: Route) -> list[SpeedOrder]:
    """For the train named or, with none, the one whose crew the speaker is in. Strangers see none."""
    if own := desk.own:
        # No order may show here, and no speed above one. A stranger is not to learn whether there is any.
        if (train and not own.is_member) or await speed_orders(own, book, train, route):
            raise Refused("Här ger jag inget besked för det tåget. Fråga mig direkt, i ett nytt meddelande.")
        return []
    if not desk.is_member or not (train or await railways.posts(desk.db, user_id=desk.speaker.user_id)):
        return []
    shift = await Shift.open(desk, book)
    number = str(train) if train else shift.post.key if shift.post and shift.post.role in CREW else ""
    found = []
    for order in await in_force(shift):
        answers = order.content.answers
        trains = {each.rstrip(ascii_uppercase) for each in trains_in(answers.get("train") or "")}
        if answers.get("speed") and number.rstrip(ascii_uppercase) in trains:
            ordered = book.network.route(*answers["stretch"])
            if ordered and (shared := route.shared(ordered, directed=False)):
                steps = route.steps[shared[0] : shared[-1] + 1]
                found.append(SpeedOrder(label(order), Route(steps[0].start, steps), answers["speed"]))
    return found
