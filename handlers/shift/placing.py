"""Stored claims, orders and buttons on the book's lines, which may have changed since they were stored."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from handlers.catalogue.desk import Desk
from handlers.language.action import Action
from knowledge.books.book import Book
from knowledge.core.places import PLACE_KEYS, Way, laid_on, places_in, renamed_in
from knowledge.core.traffic import Claim, State
from knowledge.operations import former_names, railways
from knowledge.operations.orders import Order


async def book_at_work(desk: Desk) -> Book:
    """Return the book of the railway where the speaker holds a post, or else the chosen one."""
    held = await railways.posts(desk.db, user_id=desk.speaker.user_id)
    return desk.shelf.books.get(railways.parts(held[0].railway)[1] if held else "", desk.book)


def _layer(book: Book) -> Callable[[Way], Way | None]:
    return lru_cache(maxsize=4096)(partial(laid_on, book.network, book.places))


def placed(book: Book, way: Way) -> Way | None:
    """Return the way with the places that the book has on it, or None if the book cannot tell where it is."""
    return book.derived(_layer)(way) if way else way


def placed_claim(book: Book, claim: Claim) -> Claim:
    way = placed(book, claim.places)
    unplaced = way is None and claim.state is not State.STANDING
    if (way or claim.places) == claim.places and unplaced == claim.unplaced:
        return claim
    return replace(claim, places=way or claim.places, unplaced=unplaced, position=None)


async def with_present_names(action: Action, desk: Desk) -> Action:
    """Return a stored action with its places as they are called now."""
    fields = {name: value for name, value in vars(action).items() if name in PLACE_KEYS}
    if not any(places_in(fields)):
        return action
    book = await book_at_work(desk)
    names = await former_names.of_book(desk.db, book.id) if book.is_own else {}
    return replace(action, **renamed_in(fields, {old: now for old, now in names.items() if old not in book.places}))


def placed_order(book: Book, order: Order) -> Order:
    if (way := placed(book, order.content.places)) is None:
        return replace(order, unplaced=True)
    return order if way == order.content.places else replace(order, content=replace(order.content, places=way))
