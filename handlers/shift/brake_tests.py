"""A train's signed brake test. Its paper is an order to the driver, and is voided by another."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from handlers.replies.reply import Reply
from handlers.shift.issuing import issue
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.books.lookups.fleet import as_vehicle, vehicles_called
from knowledge.books.lookups.timetable import planned_train
from knowledge.books.models.brakes import GradientRatio, SectionRatio
from knowledge.core.effects import BrakeTest, TrainPaper, VoidedBrakeTest
from knowledge.core.roles import Role
from knowledge.operations import deliveries, make_ups
from knowledge.operations.deliveries import Progress
from knowledge.operations.order_content import Content, Wording
from knowledge.operations.orders import Order
from knowledge.operations.railways import Post


def paper_of(shift: Shift, train: str, kind: type[TrainPaper] = BrakeTest) -> Order | None:
    return next((order for order, _ in reversed(shift.in_effect(kind)) if train in order.trains), None)


def lacking_test(shift: Shift, train: str) -> list[str]:
    """Return the warning for a train with no brake test, on a railway that requires one."""
    is_lacking = shift.book.manifest.requires_brake_test and not shift.desk.practice and not paper_of(shift, train)
    return [f"Tåg {train} har inget giltigt bromsprov."] if is_lacking else []


def dispatchers_of(shift: Shift, train: str) -> list[Post]:
    """Return the dispatchers where the train is or sets out. If that is not known, or has none, all of them."""
    run = shift.plan.run(train)
    places = [place for claim in shift.line.claims if claim.train == train for place in (claim.start, claim.end)]
    return shift.dispatchers(places or (run.way[:1] if run else ())) or shift.dispatchers(shift.bounds)


def tell_train(shift: Shift, posts: Iterable[Post], lines: list[str], choices: Iterable[str] = ()) -> list[str]:
    """Tell each holder once, and return the names of those who were told."""
    people = {post.holder.id: post.holder for post in posts if post.holder.id != shift.me.id}
    for person in people.values():
        shift.tell(person, [*lines, f"Av {shift.title or shift.me.name}, {shift.time}."], choices)
    return [person.name for person in people.values()]


async def issue_paper(
    shift: Shift, train: str, form: str, does: type[TrainPaper], parts: Wording, answers: dict[str, Any]
) -> tuple[Order, Reply]:
    """Issue it in place of the train's last paper. A driver who writes it needs give no receipt."""
    last = paper_of(shift, train, TrainPaper)
    content = Content(form, answers, parts.text, (train,), (), last.number if last else None, does=does, parts=parts)
    reply = await issue(shift, content)
    order, desk = shift.orders[-1], shift.desk
    # In a practice nobody plays the driver of the pupil's own train.
    driver = shift.holder(Role.DRIVER, train) or (
        Post(shift.railway, Role.DRIVER, train, shift.me) if desk.practice else None
    )
    if driver and driver.holder.id == shift.me.id:
        await deliveries.add(desk.db, order.id, driver, Progress.ACKNOWLEDGED, desk.now, None, shift.day.id)
    return order, reply


async def void_test(shift: Shift, train: str, why: str) -> list[str]:
    """Void the train's brake test if it has one, tell those who had it, and return what the speaker is to read."""
    if (paper := paper_of(shift, train)) is None:
        return []
    parts = Wording(f"Bromsprovet för tåg {train} gäller inte längre ({paper.label})", (("Orsak", why),))
    await issue_paper(shift, train, "Återkallelse", VoidedBrakeTest, parts, {})
    lines = [f"{parts.title}. Gör ett nytt."]
    signer = [post for post in shift.posts if post.holder.id == paper.issuer.id]
    others = [post for post in (*shift.crew(train), *dispatchers_of(shift, train), *signer) if post.role != Role.DRIVER]
    tell_train(shift, others, [*lines, f"Orsak: {why}"])
    return lines


def _demands(book: Book, train: str) -> tuple[object, ...]:
    row = planned_train(book, train)
    return (row.speed_kmh, row.group, row.brake_ratio) if row else (None, "", None)


async def follow_number(shift: Shift, old: str, new: str) -> list[str]:
    """Move a make-up to its train's new number, before the orders move. A number with its own make-up keeps that."""
    db, book = shift.desk.db, shift.book
    made = await make_ups.every(db, shift.railway)
    if old not in made:
        return []
    if new in made:
        await make_ups.remove(db, shift.railway, old)
        kept = f"Tåg {new} har redan en sammansättning, och den gäller. Se ”vagnlista tåg {new}”."
        return [kept, *await void_test(shift, old, f"tåget blir {new}, som har en egen sammansättning")]
    await make_ups.renumber(db, shift.railway, old, new)
    # With tables of bromstal, the paper's speeds hold for one way only.
    has_tables = bool(book.rows(GradientRatio)) or bool(book.rows(SectionRatio))
    is_same = _demands(book, old) == _demands(book, new) and not has_tables
    why = f"tåget blir {new}, som kan ha annan sth eller annat bromstal"
    return ["Sammansättningen följer med.", *([] if is_same else await void_test(shift, old, why))]


async def void_outdated(shift: Shift, old: Book) -> None:
    """Void the brake tests whose vehicles or timetable had other figures in the book's earlier version."""

    def figures(book: Book, order: Order) -> tuple[object, ...]:
        rows = (row for name in order.content.answers["vehicles"] for row in vehicles_called(book, name))
        return _demands(book, order.trains[0]), *(replace(as_vehicle(row), label="") for row in rows)

    for order, _ in shift.in_effect(BrakeTest):
        if figures(old, order) != figures(shift.book, order):
            await void_test(shift, order.trains[0], "boken har nya uppgifter om tåget eller dess fordon")
