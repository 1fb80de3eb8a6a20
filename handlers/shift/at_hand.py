"""What the readers are told of the speaker's post."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.language.action import Action, actions_of
from handlers.language.actions.line import ClearHinder, EndDisposition
from handlers.language.actions.orders import Acknowledge, HandOver
from handlers.language.actions.trips import ReportMoving
from handlers.language.own_words.at_hand import AtHand
from handlers.language.tokens import keys
from handlers.shift.shift import Shift
from handlers.shift.steps import steps_for
from knowledge.core.effects import SpeedLimit


def _details(shift: Shift, step: Action) -> frozenset[str]:
    """Return the places and figures of the hinder, the way or the order that a step is about."""
    found: list[str] = []
    if isinstance(step, ClearHinder):
        for hinder in (claim for claim in shift.line.claims if claim.serial == step.serial and not claim.train):
            found += [*hinder.places, *keys(hinder.km), hinder.km.partition("+")[0]]
    elif isinstance(step, ReportMoving):
        found += [claim.goals[0] for claim in shift.line.chain(step.train) if claim.stopped]
    elif isinstance(step, Acknowledge | HandOver | EndDisposition):
        for order in (order for order in shift.orders if order.number == step.number):
            limit = order.effect(SpeedLimit)
            found += [*order.content.places, *keys(order.label), str(limit.kmh if limit else "")]
            found += [step.train] if isinstance(step, HandOver) else order.trains
    return frozenset(filter(None, found))


async def at_hand(desk: Desk, *, has_post: bool) -> AtHand | None:
    """Return None for someone who is no member. Nothing is stored, not even the turn of the day."""
    if not desk.is_member:
        return None
    found = AtHand(desk.speaker.name)
    if has_post:
        async with desk.db.unchanged():
            shift = await Shift.open(replace(desk, notices=[], worked=[]))
            if post := shift.post:
                steps = tuple(step for button in await steps_for(shift, post) for step in actions_of(button))
                details = {step: _details(shift, step) for step in steps}
                found = AtHand(desk.speaker.name, post.role, shift.stations, steps, details)
    return found
