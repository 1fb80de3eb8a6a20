"""Carrying one railway's traffic over to a new version of its book, or naming what stands in the way."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import combinations, pairwise

from handlers.catalogue import catalogue
from handlers.language.actions.posts import WHOLE_LINE
from handlers.language.phrases import Hit
from handlers.language.spots import km_value
from handlers.language.tokens import tokenize
from handlers.language.words import Scene, Words
from handlers.replies import wording
from handlers.shift.line_state import phrase
from handlers.shift.placing import placed
from handlers.shift.plan import Plan
from handlers.shift.shift import Shift, post_name, worked_line
from handlers.shift.staffing import CREW
from knowledge.books.book import Book
from knowledge.books.lookups.km_posts import holds_km
from knowledge.books.lookups.spans import double_track
from knowledge.books.lookups.stations import meeting_stations
from knowledge.core.effects import Block, Withdrawal
from knowledge.core.places import PlaceChanges, Relaying, Way, places_in, renamed_in
from knowledge.core.traffic import Claim, State
from knowledge.operations import deliveries, former_names, orders, railways, words
from knowledge.operations.orders import Order, Request
from knowledge.operations.railways import KeyLoan, Post


@dataclass
class Carried:
    """The railway as it would be in the new book. With any obstacle, the change cannot be made."""

    shift: Shift
    book: Book
    places: PlaceChanges
    claims: list[Claim] = field(default_factory=list)
    # Each dispatcher's as it is, and as it becomes.
    posts: list[tuple[Post, Post]] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    requests: list[Request] = field(default_factory=list)
    loans: list[KeyLoan] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    # What comes to reach further than it did.
    remarks: list[str] = field(default_factory=list)

    @property
    def relaying(self) -> Relaying:
        return Relaying(self.shift.book.network, self.book.network, self.places)

    @property
    def in_force(self) -> list[Order]:
        ids = {order.id for order in self.shift.orders}
        return [order for order in self.orders if order.id in ids]

    def refuse(self, what: str, way: Way | list[str]) -> None:
        gone = [place for place in dict.fromkeys((way[0], way[-1])) if place in self.places.removed]
        swapped = [place for place in way if place in self.places.doubtful]
        why = "sträckan går en annan väg i den nya boken"
        why = f"namnet {swapped[0]} tycks ha gått till en annan plats" if swapped else why
        why = f"{wording.all_of(gone)} finns inte i den nya boken" if gone else why
        self.obstacles.append(wording.sentence(f"{what}, och {why}"))


def _position(carried: Carried, claim: Claim, places: Way) -> int | None:
    """Find the same visit to the claim's start in the train's new timetable."""
    was = carried.shift.plan.run(claim.train) if claim.position is not None else None
    now = Plan(carried.book, carried.shift.dates, carried.in_force).run(claim.train) if was else None
    if not was or not now:
        return None
    visit = was.way[: claim.position].count(claim.start)
    visits = [at for at, place in enumerate(now.way) if place == places[0]]
    at = visits[visit] if visit < len(visits) else None
    return at if at is not None and now.way[at : at + len(places)] == places else None


def _way_of(carried: Carried, claim: Claim) -> Way | None:
    """A train must have both its ends. What only blocks may come to block more."""
    relaying = carried.relaying
    if claim.state is State.STANDING and (here := relaying.way((claim.end,))):
        return relaying.widened(claim.places) or here
    return relaying.way(claim.places) if claim.train else relaying.widened(claim.places)


def _claim(carried: Carried, claim: Claim) -> Claim | None:
    book, now = carried.book, carried.places.now
    if claim.unplaced:
        return replace(claim, places=tuple(map(now, claim.places)))
    if (places := _way_of(carried, claim)) is None or carried.places.lost([claim.back_to]):
        return None
    steps = set(pairwise(places))
    was_double = set(pairwise(claim.places)) <= carried.shift.book.derived(double_track)
    return replace(
        claim,
        places=places,
        back_to=now(claim.back_to),
        position=_position(carried, claim, places),
        line_track=claim.line_track if steps <= book.derived(double_track) else "",
        # Nobody has said which of the two tracks it is on.
        wide=claim.wide
        or (claim.holds and bool(claim.train and steps & book.derived(double_track)) and not was_double),
        came=_claim(carried, claim.came) if claim.came else None,
    )


def _is_at_its_km(book: Book, claim: Claim) -> bool:
    return (
        not claim.km or len(claim.places) == 1 or holds_km(book, claim.places, Decimal(km_value(claim.km))) is not False
    )


def _carry_claims(carried: Carried) -> None:
    shift, pairs = carried.shift, []
    for claim in shift.line.claims:
        if (new := _claim(carried, claim)) is None:
            carried.refuse(phrase(claim), claim.places)
        elif _is_at_its_km(shift.book, claim) and not _is_at_its_km(carried.book, new):
            carried.obstacles.append(wording.sentence(f"{phrase(claim)}, och den km ligger inte där i den nya boken"))
        else:
            pairs.append((claim, new))
            if claim.holds and carried.places.lost((claim.start, claim.end)):
                carried.remarks.append(wording.sentence(f"{phrase(claim)} gäller nu {new.start}—{new.end}"))
    carried.claims = [new for _, new in pairs]
    line = worked_line(carried.book, tuple(carried.claims), carried.in_force)
    held = [pair for pair in pairs if pair[0].holds or pair[0].state is State.WAITING]
    for (one, new_one), (other, new_other) in combinations(held, 2):
        is_new = line.conflict(new_one, new_other) and not shift.line.conflict(one, other)
        if is_new and one.train != other.train:
            both = wording.all_of(map(phrase, (one, other)))
            carried.obstacles.append(wording.sentence(f"{both}, och i den nya boken är det samma spår"))


def _heard_as(carried: Carried, train: str, book: Book) -> str:
    text = f"tåg {train}"
    scene = Scene(carried.shift.desk.library, book, catalogue().vocabulary)
    words = Words(text, tokenize(text), Hit("", 0, -1), scene)
    name = words.train()
    return "" if words.fault else name


def _keep_train_names(carried: Carried) -> None:
    """A train in use must answer to its name, or reports would miss its claims, its crew and its orders."""
    shift = carried.shift
    in_use = [claim.train for claim in shift.line.claims] + [post.key for post in shift.posts if post.role in CREW]
    in_use += [train for order in shift.orders for train in order.trains] + [loan.train for loan in carried.loans]
    for train in filter(None, dict.fromkeys([*in_use, *shift.line.stop_calls])):
        if (now := _heard_as(carried, train, carried.book)) != train == _heard_as(carried, train, shift.book):
            fate = f"heter {now}" if now else "går inte att peka ut med det namnet"
            carried.obstacles.append(
                f"Tåg {train} är på linjen eller har personal eller order, och {fate} i den nya boken."
            )


def _area(carried: Carried, post: Post) -> Way | None:
    """A post over a stretch or the whole line gets the stations that are new there, and keeps those that are left."""
    book, places = carried.book, carried.places
    if post.key == WHOLE_LINE:
        along: Way | None = tuple(place for place in book.places if book.network.lines_at(place))
    elif post.area and post.key != ", ".join(post.area):
        route = carried.shift.book.network.route(post.area[0], post.area[-1])
        along = carried.relaying.way(route.places) if route else tuple(map(places.now, post.area))
    else:
        return None if places.lost(post.stations) else tuple(map(places.now, post.stations))
    stations = {*map(places.now, post.area), *meeting_stations(book, along or ())}
    return tuple(place for place in along if place in stations) if along else None


def _carry_posts(carried: Carried) -> None:
    for post in (post for post in carried.shift.posts if post.stations):
        if (area := _area(carried, post)) is None:
            carried.refuse(
                f"posten {post_name(post.role, post.key)} är besatt ({post.holder.name})",
                carried.places.lost(post.stations) or post.stations,
            )
        elif post.key == WHOLE_LINE:
            carried.posts.append((post, replace(post, area=area)))
        else:
            key = ", ".join(area) if post.key == ", ".join(post.stations) else f"{area[0]}—{area[-1]}"
            carried.posts.append((post, replace(post, key=key, area=area if post.area else ())))


def _renamed_post(name: str, places: PlaceChanges) -> str:
    role, _, key = name.partition(" ")
    joint = "—" if "—" in key else ", "
    return f"{role} {places.renamed.get(key) or joint.join(map(places.now, key.split(joint)))}".strip()


def _order(carried: Carried, order: Order) -> Order:
    """A limit on a stretch may come to reach further. A meet or a timetable cannot move."""
    content, places = order.content, carried.places
    answers, way = renamed_in(content.answers, places.renamed), tuple(map(places.now, content.places))
    is_placed = bool(way) and all(place in carried.shift.book.places for place in content.places)
    laid = carried.relaying.widened(placed(carried.shift.book, content.places) or content.places) if is_placed else way
    is_limit = content.for_date is None or bool(order.effect(Block))
    lost = places.lost(places_in({**content.answers, "stretch": ()} if is_limit else content.answers))
    has_track = carried.shift.is_claimed(order) or order.is_booked
    is_over = order.effect(Withdrawal) or (order.effect(Block) and not has_track)
    if any(each.id == order.id for each in carried.shift.orders) and not is_over:
        if laid is None or lost:
            carried.refuse(f"{order.label} gäller", [*lost] or content.places)
        elif "stretch" in answers and places.lost(content.answers["stretch"]):
            answers["stretch"] = [laid[0], laid[-1]]
            carried.remarks.append(f"{order.label} gäller nu {laid[0]}—{laid[-1]}.")
    content = replace(content, places=laid or way, answers=answers)
    return replace(order, content=content, post=_renamed_post(order.post, places))


async def carry(shift: Shift, book: Book, places: PlaceChanges) -> Carried:
    """Work out what becomes of the railway in another version of its book. Nothing is stored."""
    carried, db = Carried(shift, book, places), shift.desk.db
    carried.orders = [_order(carried, order) for order in await orders.of_day(db, shift.railway, shift.day)]
    _carry_claims(carried)
    _carry_posts(carried)
    for request in await orders.requests(db, shift.railway):
        if lost := places.lost(places_in(request.answers)):
            carried.refuse(f"begäran {request.id} om {request.form} väntar på tågledaren", lost)
        carried.requests.append(replace(request, answers=renamed_in(request.answers, places.renamed)))
    for loan in await railways.key_loans(db, shift.railway):
        if lost := places.lost([loan.place]):
            carried.refuse(f"tåg {loan.train} har en huvudnyckel från {loan.place}", lost)
        carried.loans.append(replace(loan, place=places.now(loan.place)))
    _keep_train_names(carried)
    return carried


async def store(carried: Carried) -> None:
    db, railway = carried.shift.desk.db, carried.shift.railway
    await former_names.rename(db, railway, carried.places.renamed)
    await words.rename_places(db, railway, carried.places.renamed)
    await railways.save_claims(db, railway, tuple(carried.claims))
    for old, new in (pair for pair in carried.posts if pair[0] != pair[1]):
        await railways.take_post(db, new)
        await deliveries.rename_post(db, old, new.key)
    for order in carried.orders:
        await orders.carry(db, order)
    for request in carried.requests:
        await orders.revise_request(db, request)
    for loan in carried.loans:
        await railways.save_key_loan(db, railway, loan)
