"""Orders that say a train is not to go."""

from handlers.replies import wording
from handlers.shift.delivering import in_force, label
from handlers.shift.shift import Shift
from knowledge.operations import register


async def _has_come(shift: Shift, train: str, place: str) -> bool:
    reports = await register.entries_of(shift.desk.db, shift.day.id, train)
    kinds = [entry.kind for entry in reports if entry.end == place and entry.kind in ("in", "undo_in")]
    return kinds[-1:] == ["in"]


async def holding_orders(shift: Shift, train: str, places: tuple[str, ...]) -> list[str]:
    """In words: a meet that has not taken place at the section's first station, or a cancellation."""
    today = (shift.day.date.isoformat(), wording.local(shift.desk.sent_at).date().isoformat())
    lines = []
    for order in await in_force(shift):
        content, answers = order.content, order.content.answers
        if answers.get("train") != train:
            continue
        if content.form == "S9" and answers["place"] == places[0]:
            if not await _has_come(shift, answers["other"], places[0]):
                lines.append(
                    f"{label(order)}: tåg {train} ska möta {answers['other']} i {places[0]}, och det är inte anmält in."
                )
        elif answers.get("kind") == "ställs in" and answers["day"] in today and len({*places} & {*content.places}) > 1:
            lines.append(f"{label(order)}: tåg {train} är inställt.")
    return lines
