"""Meets that a train has yet to wait for: by an order, or by the timetable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from handlers.shift.line_state import phrase
from handlers.shift.plan import Plan, Run
from handlers.shift.shift import Shift
from knowledge.books.lookups.stations import can_meet
from knowledge.books.lookups.timetable import difference
from knowledge.core.effects import AboutMeet, Meet, MeetToArrange
from knowledge.core.traffic import Claim, State
from knowledge.operations import register
from knowledge.operations.order_content import Content
from knowledge.operations.orders import Order


@dataclass(frozen=True)
class Meeting:
    """A train's meet with another."""

    other: str
    place: str
    # In each train's run, where that is known.
    position: int | None = None
    other_position: int | None = None
    # The label of the order that has put it there.
    order: str = ""
    # Only a delay makes it one.
    is_forecast: bool = False


def pair_of(order: Order) -> tuple[str, ...]:
    """Return the two trains that the order has wait for each other, by their present numbers. Or none."""
    meet = order.effect(Meet)
    return (order.now_called(meet.train), order.now_called(meet.other)) if meet else ()


async def _has_come(shift: Shift, order: Order, train: str, place: str) -> bool:
    """A visit that was over when the order was issued is not the meet."""
    if shift.line.find(train, [State.STANDING], end=place):
        return True
    entries = await register.of_kinds(shift.desk.db, shift.day.id, "".join(order.content.trains[:1]), ["order"])
    # An order from an earlier day has no entry today.
    issued = next((entry.number for entry in entries if entry.order == order.number), 0)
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


async def awaited(shift: Shift, order: Order, meet: AboutMeet) -> list[str]:
    """Return those of the meet's two trains that have not come to it."""
    pair = map(order.now_called, (meet.train, meet.other))
    return [train for train in pair if not await _has_come(shift, order, train, meet.place)]


async def ordered_meets(shift: Shift) -> list[tuple[str, Meeting]]:
    """Return the latest ordered meet of each two trains, once for each of them, unless it has taken place."""
    found, seen = [], set[frozenset[str]]()
    for order, meet in reversed(shift.in_effect(AboutMeet)):
        pair = order.now_called(meet.train), order.now_called(meet.other)
        if not isinstance(meet, MeetToArrange) and frozenset(pair) not in seen:
            seen.add(frozenset(pair))
            if await awaited(shift, order, meet):
                found += [(train, Meeting(other, meet.place, order=order.label)) for train, other in (pair, pair[::-1])]
    return found


def meetings(run: Run, plan: Plan, ordered: Sequence[Meeting], position: int) -> list[Meeting]:
    """Return a train's meets at a position. An ordered one takes the place of the timetable's with the same train."""
    place, moved = run.way[position], {meet.other for meet in ordered}
    planned = [Meeting(other, place, position, there) for other, there in plan.meets(run.train, position)]
    planned += [Meeting(other, place, position) for other, where in plan.stated_meets(run.train) if where == place]
    return [*(m for m in ordered if m.position == position), *(m for m in planned if m.other not in moved)]


async def open_meets(shift: Shift, place: str) -> list[Order]:
    return [order for order, meet in shift.in_effect(Meet) if meet.place == place and await awaited(shift, order, meet)]


async def holding_orders(shift: Shift, train: str, places: tuple[str, ...], but_for: str = "") -> list[str]:
    """In words: a meet that has not taken place before the section's end, or a cancellation."""
    lines = [f"{order.label}: tåg {train} är inställt." for order in shift.plan.cancellations(train, places)]
    for order, meet in shift.in_effect(Meet):
        if train in pair_of(order) and meet.place in places[:-1]:
            lines += [
                f"{order.label}: tåg {train} ska möta {other} i {meet.place}, och det är inte anmält in."
                for other in await awaited(shift, order, meet)
                if other not in (train, but_for)
            ]
    return lines


async def replacing_meet(shift: Shift, new: Content) -> Content:
    """Have an order that moves a meet replace the one that put it elsewhere."""
    meet = new.effect(AboutMeet)
    if meet is None or new.cancels or isinstance(meet, MeetToArrange):
        return new
    for old, was in shift.in_effect(type(meet)):
        is_same_pair = {*map(old.now_called, (was.train, was.other))} == {meet.train, meet.other}
        if is_same_pair and was.place != meet.place and await awaited(shift, old, was):
            parts = replace(new.wording, rows=(*new.wording.rows, ("Ersätter", f"{old.label}, om möte i {was.place}")))
            return replace(new, text=parts.text, parts=parts, cancels=old.number)
    return new


def against_meet(shift: Shift, new: Content) -> list[str]:
    """Say what the book and the line have against the order's meet."""
    if (meet := new.effect(AboutMeet)) is None:
        return []
    claims = (claim for train in (meet.train, meet.other) for claim in shift.line.chain(train))
    past = [f"Obs: {phrase(claim)}, förbi {meet.place}." for claim in claims if meet.place in claim.places[:-1]]
    if can_meet(shift.book, meet.place) is False:
        return [f"Obs: boken visar inte att tåg kan mötas i {meet.place}.", *past]
    if shift.bounds and meet.place not in shift.bounds:
        return [f"Obs: {meet.place} är obevakad, så där anmäls inget tåg in.", *past]
    return past


def _planned_against(shift: Shift, run: Run, position: int, towards: str) -> list[str]:
    """Return the trains that the timetable has it meet at a position, coming from where it goes."""
    found = [other for other, place in shift.plan.stated_meets(run.train) if place == run.way[position]]
    for other, there in shift.plan.meets(run.train, position):
        if (theirs := shift.plan.run(other)) and there and theirs.way[there - 1] == towards:
            is_stated = run.train in shift.plan.extra or other in shift.plan.extra
            found += [other] if is_stated or difference(theirs.times(there)[0], run.times(position)[1]) <= 0 else []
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
    moved = [pair_of(order) for order in shift.orders]
    found = []
    for offset, place in enumerate(claim.places[:-1]):
        stop, towards = run.calls.get(claim.position + offset), claim.places[offset + 1]
        if stop is None or (place, towards) in shift.line.double:
            continue
        for other in _planned_against(shift, run, claim.position + offset, towards):
            is_settled = other == claim.waits_for or any({*pair} == {claim.train, other} for pair in moved)
            if not is_settled and not await _has_been(shift, other, place, stop.departure):
                found.append((other, place))
    return list(dict.fromkeys(found))
