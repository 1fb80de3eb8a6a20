"""Meets that a train has yet to wait for: by an S9, or by the timetable."""

from handlers.shift.delivering import label
from handlers.shift.reach import met_in
from handlers.shift.shift import Shift
from knowledge.books.lookups.meets import meets
from knowledge.books.lookups.timetable import Stop, difference
from knowledge.core.traffic import Claim, State
from knowledge.operations import register
from knowledge.operations.orders import Order


def pair_of(order: Order) -> tuple[str, str]:
    answers = order.content.answers
    return order.now_called(answers["train"]), order.now_called(answers["other"])


async def _issued_as(shift: Shift, order: Order) -> int:
    """Its entry in today's register. 0 for one from an earlier day."""
    entries = await register.of_kinds(shift.desk.db, shift.day.id, "".join(order.content.trains[:1]), ["order"])
    return next((e.number for e in entries if e.order == order.number), 0)


async def _has_come(shift: Shift, order: Order, train: str) -> bool:
    """A visit that was over when the order was issued is not the meet."""
    place = order.content.answers["place"]
    if shift.line.find(train, [State.STANDING], end=place):
        return True
    issued = await _issued_as(shift, order)
    names = {train, *(old for old, _ in order.renumbered if order.now_called(old) == train)}
    for name in names:
        moves = await shift.moves(name)
        for entry, after in zip(moves, [*moves[1:], None], strict=True) if moves else ():
            if entry.kind == "in" and entry.end == place and (after is None or after.number > issued):
                return True
            # One that starts there is seen only by its departure.
            if entry.kind == "out" and entry.start == place and entry.number > issued:
                return True
    return False


async def awaited(shift: Shift, order: Order) -> list[str]:
    """Those of an S9's two trains that have not come to the meet."""
    return [train for train in pair_of(order) if not await _has_come(shift, order, train)]


async def open_meets(shift: Shift) -> list[Order]:
    return [order for order in shift.orders if order.content.form == "S9" and await awaited(shift, order)]


async def holding_orders(shift: Shift, train: str, places: tuple[str, ...], but_for: str = "") -> list[str]:
    """In words: a meet that has not taken place before the section's end, or a cancellation."""
    lines = [f"{label(order)}: tåg {train} är inställt." for order in shift.plan.cancellations(train, places)]
    for order in shift.orders:
        if order.content.form == "S9" and train in pair_of(order) and order.content.answers["place"] in places[:-1]:
            lines += [
                f"{label(order)}: tåg {train} ska möta {other} i {order.content.answers['place']}, "
                "och det är inte anmält in."
                for other in await awaited(shift, order)
                if other not in (train, but_for)
            ]
    return lines


def _planned_against(shift: Shift, train: str, stop: Stop, towards: str) -> list[str]:
    """The trains that the timetable has it meet at a call, coming from where it goes."""
    place, found = stop.call.place, []
    for other in meets(shift.book, stop) if place in shift.book.places and train not in shift.plan.extra else ():
        route = shift.book.network.route(place, other.origin) if other.origin else None
        is_due_first = difference(other.arrival, stop.departure) <= 0
        if route and route.places[1:2] == (towards,) and is_due_first and shift.plan.is_expected(other):
            found.append(str(other.call.train))
    for extra, order in shift.plan.extra.items():
        pairs = [(extra, other) for other, where in met_in(order) if where == place]
        found += [b if a == train else a for a, b in pairs if train in (a, b)]
    return found


async def _has_been(shift: Shift, train: str, place: str, planned: int) -> bool:
    """A train that calls there twice has come for this meet only if it has come that often."""
    run = shift.plan.run(train)
    calls = [stop for stop in run.calls.values() if stop.call.place == place and stop.origin] if run else []
    due = max(sum(difference(stop.arrival, planned) <= 0 for stop in calls), 1)
    moves = await shift.moves(train)
    came = sum(entry.kind == "in" and entry.end == place for entry in moves)
    return max(came, sum(entry.kind == "out" and entry.start == place for entry in moves)) >= due


async def missed_meets(shift: Shift, claim: Claim) -> list[tuple[str, str]]:
    """Each train, with the place, that the timetable has this one wait for on single track and that is not in."""
    run = shift.plan.run(claim.train)
    if run is None or claim.position is None:
        return []
    moved = [pair_of(order) for order in shift.orders if order.content.form == "S9"]
    found = []
    for offset, place in enumerate(claim.places[:-1]):
        stop, towards = run.calls.get(claim.position + offset), claim.places[offset + 1]
        if stop is None or (place, towards) in shift.line.double:
            continue
        for other in _planned_against(shift, claim.train, stop, towards):
            is_settled = other == claim.waits_for or any({*pair} == {claim.train, other} for pair in moved)
            if not is_settled and not await _has_been(shift, other, place, stop.departure):
                found.append((other, place))
    return list(dict.fromkeys(found))
