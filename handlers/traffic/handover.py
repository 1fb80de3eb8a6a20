"""What is open when a post is taken, besides the line and the post's own orders (säo § 62)."""

from dataclasses import dataclass
from typing import Final

from handlers.language.actions.emergencies import stopped_name
from handlers.language.actions.logbook import ShowFaults
from handlers.language.actions.orders import ShowOrders
from handlers.replies import wording
from handlers.replies.reply import Urgency
from handlers.shift import line_state
from handlers.shift.addressing import neighbours
from handlers.shift.emergencies import emergency_steps, stop_order
from handlers.shift.reach import concerns
from handlers.shift.shift import CREW, Shift, post_name
from handlers.traffic.faults import fault_lines
from handlers.traffic.messages import hand_over_words
from handlers.traffic.notes import note_line, notes_of_day
from knowledge.operations import faults
from knowledge.operations.railways import Post

_MOST_BUTTONS: Final = 3


@dataclass(frozen=True)
class Handover:
    # The stop call that a crew must obey, which goes before all else.
    first: list[str]
    lines: list[str]
    choices: list[str]
    # All that the new holder gets, by name, for the register.
    received: list[str]
    urgency: Urgency


def _numbered(noun: str, numbers: list[int]) -> list[str]:
    return [f"{noun} {', '.join(map(str, numbers))}"] if numbers else []


async def hand_over(shift: Shift, post: Post) -> Handover:
    """Gather what is open for the speaker's new post. The words that waited for it count as received."""
    open_faults, notes = await faults.still_open(shift.desk.db, shift.railway), await notes_of_day(shift)
    words, answers = await hand_over_words(shift, post)
    own = [order for order in shift.orders if concerns(shift, order, post)]
    others = [] if post.role in CREW else [order for order in shift.orders if order not in own]
    lines = [*fault_lines(shift, open_faults), *map(note_line, notes), *(f"• {word}" for word in words)]
    if others:
        lines.append(f"• Order som gäller andra: {wording.all_of(order.label for order in others)}.")
    if (beside := neighbours(shift)) and any(claim.holds for claim in shift.line.claims):
        names = wording.all_of(post_name(each.role, each.key) for each in beside)
        lines.append(f"Kollationera tågföljden med {names}{' (säo § 62)' * shift.book.follows_sao}.")
    calls = [call for call in shift.stop_calls if post.train and call.covers(post.train)]
    stop = stop_order(shift, calls[0], post.key) if calls else []
    received = [
        *_numbered("larm", [alarm.number for alarm in shift.alarms]),
        *(f"stopp för {stopped_name(call.train)}" for call in shift.stop_calls),
        *(line_state.phrase(claim) for claim in shift.line.claims if claim.holds and not claim.alarm),
        *_numbered("order", sorted(order.number for order in (*own, *others))),
        *_numbered("fel", [fault.number for fault in open_faults]),
        *_numbered("anteckning", [note.number for note in notes]),
        *([f"{len(words)} meddelande{'n' if words[1:] else ''} som väntade"] if words else []),
    ]
    shown = [ShowOrders(order.number).button() for order in others[-_MOST_BUTTONS:]]
    choices = [*emergency_steps(shift, post), *answers, *shown, *([ShowFaults().button()] if open_faults else [])]
    urgency = Urgency.DANGER if stop or shift.alarms else Urgency.ORDINARY
    return Handover(stop, lines, [*choices], received, urgency)
