"""A post's next steps, as buttons. Each request names its section, so that a late tap acts on no other."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from textwrap import shorten
from typing import Final

from handlers.catalogue import is_used
from handlers.catalogue.desk import Desk
from handlers.facts.routes import short
from handlers.language.actions.line import ClearHinder, EndDisposition
from handlers.language.actions.orders import Acknowledge, HandOver, ShowRequest
from handlers.language.actions.reports import AskClear, Clear, PutAway, Recall, Recalled, Refuse, ReportIn, ReportOut
from handlers.language.actions.trips import Assist, Renumber, ReportMoving, ReportStopped, TurnBack
from handlers.language.spots import km_value
from handlers.replies.button import Button
from handlers.replies.reply import Closeness, Notice, Reply, Status
from handlers.shift import ways
from handlers.shift.coming import starting
from handlers.shift.delivering import open_orders, undelivered
from handlers.shift.emergencies import emergency_steps
from handlers.shift.line_state import phrase
from handlers.shift.shift import Shift
from handlers.shift.staffing import CREW
from knowledge.books.lookups.timetable import DAY_MINUTES
from knowledge.core.effects import Assistance
from knowledge.core.roles import Role
from knowledge.core.traffic import Action, BlockedError, Claim, State
from knowledge.operations import orders
from knowledge.operations.railways import Post

_MOST: Final = 10
_NEXT_TRAINS: Final = 2
_WAYS_ON: Final = 4
_NAME_LENGTH: Final = 30


def _short(shift: Shift, place: str) -> str:
    return short(shift.book, place) if place in shift.book.places else place


def _klart(shift: Shift, asked: Claim) -> Iterator[Button]:
    """Conditional when a train is in the way, and none when something else is."""
    for action, claim in shift.line.answers(asked):
        label = f"klart {claim.train} till {_short(shift, claim.end)}"
        label = f"då {claim.waits_for} inkommit, {label}" if action is Action.CLEAR_WHEN_IN else label
        yield Clear(claim.train, claim.end, claim.start, claim.waits_for).button(label)


def _new_klart(shift: Shift, post: Post, claim: Claim) -> Iterator[Button]:
    with suppress(BlockedError):
        if claim.void and post == shift.staffing.receiver(claim) and shift.line.renew(claim):
            yield Clear(claim.train, claim.end, claim.start).button(
                f"klart {claim.train} till {_short(shift, claim.end)}"
            )


def _sending(shift: Shift, post: Post, train: str, places: tuple[str, ...]) -> Iterator[Button]:
    claim = Claim(State.ASKED, places, train)
    if post == shift.staffing.receiver(claim):
        if post == shift.staffing.sender(claim):
            yield from _klart(shift, replace(claim, places=ways.past_halts(shift, train, places)))
    elif shift.staffing.reports(post, claim, claim.start) and shift.staffing.receiver(claim):
        yield AskClear(train, claim.end, claim.start).button(AskClear(train, claim.end).spelled())


def _arrival(shift: Shift, post: Post, claim: Claim) -> Iterator[Button]:
    is_whole = all(other.left_by != claim.train for other in shift.line.claims)
    for goal in claim.goals if is_whole else ():
        if shift.staffing.reports(post, claim, goal):
            label = f"{claim.train} in" + ("" if post.stations == (goal,) else f" i {_short(shift, goal)}")
            yield ReportIn(claim.train, goal, claim.start if goal == claim.end else "").button(label)


def _successor(shift: Shift, standing: Claim) -> str:
    """The next train that the timetable starts where this one has ended, from its track if any does."""
    firsts = [stop for stop in shift.plan.at(standing.end) if stop.origin is None and shift.plan.is_expected(stop)]
    run = shift.plan.run(standing.train)
    arrival = run.times(len(run.way) - 1)[0] if run else shift.minute
    later = [stop for stop in firsts if (stop.departure - arrival) % DAY_MINUTES < DAY_MINUTES // 4]
    later.sort(key=lambda s: (s.call.track.upper() != standing.track, (s.departure - arrival) % DAY_MINUTES))
    on_line = {claim.train for claim in shift.line.claims}
    return next((train for stop in later if (train := str(stop.call.train)) not in on_line), "")


def _standing(shift: Shift, post: Post, claim: Claim) -> Iterator[Button]:
    under_way = shift.line.find(claim.train, [State.ASKED, State.WAITING, State.CLEARED], start=claim.end)
    if under_way or shift.line.chain(claim.train) or not shift.staffing.reports(post, claim, claim.end):
        return
    for places in ways.onward(shift, claim):
        yield from _sending(shift, post, claim.train, places)
    if ways.has_ended(shift, claim) and (successor := _successor(shift, claim)):
        yield Renumber(claim.train, successor, claim.end).button(f"{claim.train} blir {successor}")
    yield PutAway(claim.train, claim.end).button(f"{claim.train} undan")


def on_the_way(shift: Shift, helper: Claim) -> list[str]:
    """What an assistance has on its section, besides the train that it goes to."""
    others = [other for other in shift.line.obstacles(helper) if other.train not in (helper.train, helper.helps)]
    return [phrase(other) for other in others]


def is_outdated(shift: Shift, helper: Claim, failed: Claim) -> bool:
    """Whether the assistance's order has the failed train elsewhere, or lacks something on the way."""
    said = next((said for order, said in shift.in_effect(Assistance) if order.number == helper.order), None)
    is_told = said and said.km == failed.km and {*on_the_way(shift, helper)} <= {*said.others}
    return helper.helps == failed.train and not is_told


def _stopped(shift: Shift, post: Post, claim: Claim) -> Iterator[Button]:
    others = [other for other in shift.line.obstacles(claim) if other.train not in ("", claim.train)]
    if post.role not in CREW and all(other.stopped for other in others):
        yield Assist("", claim.train).button()
    if not others and not claim.void:
        yield ReportMoving(claim.train).button()
        yield TurnBack(claim.train, claim.start).button()
    for helper in others if post.role not in CREW else ():
        if is_outdated(shift, helper, claim):
            yield Assist(helper.train, claim.train).button(f"ny order till hjälptåg {helper.train}")


def _running(shift: Shift, post: Post, claim: Claim) -> Iterator[Button]:
    yield from _new_klart(shift, post, claim)
    yield from _arrival(shift, post, claim)
    if not claim.stopped and post.role in CREW:
        yield ReportStopped(claim.train).button()
    elif claim.stopped and (post.role in CREW or post in shift.guarding(claim.places)):
        yield from _stopped(shift, post, claim)


def _may_recall(shift: Shift, post: Post, claim: Claim) -> bool:
    """An assistance is taken back with its order, by the post that gave it."""
    if claim.order:
        return shift.leads(post) or any(o.number == claim.order and o.issuer.id == post.holder.id for o in shift.orders)
    return claim.unplaced or post in (shift.staffing.sender(claim), shift.staffing.receiver(claim))


def _promised(shift: Shift, post: Post, claim: Claim) -> Iterator[Button]:
    staffing = shift.staffing
    if claim.state is State.ASKED and post == staffing.receiver(claim):
        yield from _klart(shift, claim)
        yield Refuse(claim.train).button()
        return
    if claim.state is State.CLEARED:
        yield from _new_klart(shift, post, claim)
        if staffing.reports(post, claim, claim.start) and not claim.void:
            yield ReportOut(claim.train, claim.end, claim.start).button(f"{claim.train} ut")
        if post.role is Role.DISPATCHER and staffing.is_sole(claim):
            yield from _arrival(shift, post, claim)
    if post.role is Role.DISPATCHER and _may_recall(shift, post, claim):
        what = Recalled.REQUEST if claim.state is State.ASKED else Recalled.CLEAR
        yield Recall(claim.train, what).button()


def single_line(shift: Shift, hinder: Claim) -> list[str]:
    """The S7 that leads past a hinder on one track, for whoever may issue it."""
    other = "uppspåret" if hinder.line_track == "nedspåret" else "nedspåret"
    may_issue = (shift.post is None or shift.leads(shift.post)) and is_used("S7", shift.book)
    return [f"S7 {hinder.start}—{hinder.end} {other}"] if may_issue else []


def clearing_of(hinder: Claim) -> ClearHinder:
    """The report that ends this hinder and no other."""
    ends = () if hinder.km else tuple(dict.fromkeys((hinder.start, hinder.end)))
    return ClearHinder(ends, hinder.text, km_value(hinder.km), hinder.serial)


def clearing_label(shift: Shift, hinder: Claim) -> str:
    """Name the hinder by its text too, when another lies at the same place."""
    spot = (hinder.km, {hinder.start, hinder.end})
    hinders = [claim for claim in shift.line.claims if claim.state is State.HINDERED and not claim.alarm]
    there = [claim for claim in hinders if (claim.km, {claim.start, claim.end}) == spot]
    names = [shorten(each.text, _NAME_LENGTH, placeholder="…") or "(utan text)" for each in there]
    name = names[there.index(hinder)] if len(there) > 1 else ""
    count = f" ({there.index(hinder) + 1})" if names.count(name) > 1 else ""
    return replace(clearing_of(hinder), which=name + count).spelled()


def _blocking(shift: Shift, post: Post, claim: Claim) -> Iterator[Button]:
    if claim.alarm or (post.role is not Role.CONTROLLER and post not in shift.guarding(claim.places)):
        return
    if claim.state is State.DISPOSED:
        yield EndDisposition(claim.order).button()
    else:
        yield clearing_of(claim).button(clearing_label(shift, claim))


_BY_STATE: Final = {
    State.ASKED: _promised,
    State.WAITING: _promised,
    State.CLEARED: _promised,
    State.RUNNING: _running,
    State.STANDING: _standing,
    State.DISPOSED: _blocking,
    State.HINDERED: _blocking,
}


def line_steps(shift: Shift, post: Post | None, first: str = "") -> list[str]:
    """What the line's state allows. Those about the train `first` come first, and what only stands there last."""
    if post is None:
        return []
    claims = [claim for claim in shift.line.claims if post.role not in CREW or claim.train == post.key]
    claims.sort(key=lambda claim: (not first or claim.train != first, claim.state is State.STANDING, not claim.train))
    return list(dict.fromkeys(step for claim in claims for step in _BY_STATE[claim.state](shift, post, claim)))


def own_steps(shift: Shift, first: str = "") -> list[str]:
    return line_steps(shift, shift.post, first)[:_MOST] or ["läget"]


async def _due(shift: Shift, post: Post) -> list[Button]:
    """The first step for the next trains that start from the post's stations, or for a crew's own."""
    if post.role in CREW:
        run = shift.plan.run(post.key)
        is_new = run and not await shift.moves(post.key) and all(c.train != post.key for c in shift.line.claims)
        return (
            list(_sending(shift, post, post.key, run.section(0, shift.bounds)))
            if run and is_new and run.way[1:]
            else []
        )
    own = [c for c in shift.line.claims if c.train and post in (shift.staffing.sender(c), shift.staffing.receiver(c))]
    is_idle = all(c.state is State.STANDING and not ways.planned_section(shift, c.train, c.end) for c in own)
    found = await starting(shift, post, _NEXT_TRAINS, is_idle=is_idle)
    return [button for train, places in found for button in _sending(shift, post, train, places)]


async def _paperwork(shift: Shift, post: Post) -> list[Button]:
    found = [Acknowledge(order.number).button() for order in await open_orders(shift, post.holder)]
    if shift.leads(post):
        found += [ShowRequest(each.id).button() for each in await orders.requests(shift.desk.db, shift.railway)]
    for claim in shift.line.claims:
        is_sent = claim.state is State.CLEARED or (claim.state is State.RUNNING and claim.trip)
        if is_sent and post == shift.staffing.sender(claim):
            lacking = await undelivered(shift, claim.train, claim.places)
            found += [HandOver(order.number, claim.train).button() for order in lacking]
    return found


async def steps_for(shift: Shift, post: Post, first: str = "") -> list[str]:
    steps = [*emergency_steps(shift, post), *await _paperwork(shift, post), *line_steps(shift, post, first)]
    # There is room for the next train however many stand about.
    return list(dict.fromkeys([*steps[: _MOST - _NEXT_TRAINS], *await _due(shift, post), *steps]))


async def with_steps(desk: Desk, reply: Reply) -> tuple[Reply, list[Notice]]:
    """After a change, everyone who hears of it is offered what the line now allows them."""
    book, train = desk.worked[-1]
    shift = await Shift.open(desk, book)

    async def offered(post: Post | None, choices: tuple[str, ...]) -> tuple[str, ...]:
        steps = await steps_for(shift, post, train) if post else []
        return tuple(dict.fromkeys([*choices, *steps[:_MOST]])) or (("läget",) if post else ())

    posts = {post.holder.user_id: post for post in shift.posts}
    notices = [replace(each, choices=await offered(posts.get(each.user_id), each.choices)) for each in desk.notices]
    if reply.status is Status.ANSWER and reply.step is None:
        reply = reply.but(choices=await offered(shift.post, reply.choices))
    return reply, notices


async def with_way_on(desk: Desk, reply: Reply) -> Reply:
    """What was not understood may have been a report, so someone at a post gets their steps with it."""
    if reply.status is not Status.REFUSED and reply.closeness not in (Closeness.NOTHING, Closeness.NEAREST):
        return reply
    shift = await Shift.open(desk)
    steps = (await steps_for(shift, shift.post))[:_WAYS_ON] if shift.post else []
    return reply.adding(choices=steps) if steps else reply
