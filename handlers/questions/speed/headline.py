"""The first line of a speed answer: the limit that binds, no surer than its source."""

from collections.abc import Sequence
from typing import Any

from handlers.facts.limits import against_wish, cause_of, doubt_of
from handlers.facts.lower_speeds import Slow
from handlers.facts.routes import title
from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.fitting import Foldable, led_by
from handlers.replies.reply import Status
from knowledge.books.lookups.conditions import UNATTENDED
from knowledge.books.lookups.limits import Cause, Decided, Limit
from knowledge.books.models.speeds import StationSpeed

Headline = tuple[str, Status, dict[str, Any]]


def _is_unattended(limit: Limit) -> bool:
    return any(isinstance(row, StationSpeed) and row.when for row in limit.rows)


def _why(question: Question, limit: Limit) -> str:
    if limit.cause is Cause.ENGINE:
        return f"lok {' + '.join(question.engines)}" if question.engines else ""
    if limit.cause in (Cause.STATION, Cause.RESTRICTION):
        return "obevakad" if _is_unattended(limit) else ""
    return cause_of(limit)


def _no_speed(question: Question, decided: Decided, where: str) -> Headline | None:
    if decided.stopped and (binding := decided.binding):
        if binding.cause is Cause.ENGINE:
            return (
                f"Lok {' + '.join(question.engines) or 'och tåg'} får inte gå {where}.",
                Status.ANSWER,
                {"speed_kmh": None},
            )
        return f"Tåget får inte gå så {where}".strip() + f" ({cause_of(binding)}).", Status.ANSWER, {"speed_kmh": None}
    if silent := [cause_of(limit) for limit in decided.lost if limit.name]:
        return (
            f"Okänt: boken anger ingen hastighet för {wording.all_of(silent)} {where}".strip() + ".",
            Status.UNKNOWN,
            {},
        )
    return None


def at_spot(question: Question, decided: Decided, name: str, nearby: Sequence[int | None] = ()) -> Headline:
    where = f"vid {name}" if name else ""
    if none := _no_speed(question, decided, where):
        return none
    binding, lost = decided.binding, decided.lost
    # The list of unattended places, like a condition, gives a figure of its own beside the place's lost one.
    listed = UNATTENDED in question.conditions and any(map(_is_unattended, decided.limits))
    own = listed or (binding is not None and binding.cause is Cause.CONDITION)
    if lost and not (own and all(limit.cause is Cause.STATION for limit in lost)):
        return f"Boken ger ingen säker hastighet {where}: ett värde saknas eller är oläsligt.", Status.UNKNOWN, {}
    if binding is None or binding.kmh is None:
        return f"Ingen särskild nedsättning {where}; linjehastigheten gäller.", Status.ANSWER, {}
    headline = f"Högst {wording.kmh(binding.kmh)} {where}".strip()
    headline += wording.bracketed(_why(question, binding), doubt_of(binding))
    if lost:
        headline = f"Osäkert, ett värde är oläsligt. {headline} enligt de övriga."
    # With no place, or an order in force, there are limits that this has not seen.
    local = nearby if name and not lost and not question.orders else None
    return against_wish(question, headline, binding.kmh, local), Status.ANSWER, {"speed_kmh": binding.kmh}


def _locally(slow: Sequence[Slow], kmh: int) -> str:
    lowest = min((each.kmh for each in slow if each.kmh and each.kmh < kmh), default=None)
    parts = [f"ned till {wording.kmh(lowest)}"] if lowest else []
    if any(each.kmh is None for each in slow):
        parts.append("okänd")
    return f", lokalt {' eller '.join(parts)}" if parts else ""


def over_stretch(question: Question, decided: Decided, name: str, slow: Sequence[Slow]) -> Headline | None:
    """None where it depends on the engine, and none is given."""
    if none := _no_speed(question, decided, name):
        return none
    binding = decided.binding
    if decided.lost:
        engines = f" för lok {' + '.join(question.engines)}" if question.engines else ""
        return f"Boken ger ingen säker linjehastighet{engines} {name}.", Status.UNKNOWN, {}
    if binding is None or binding.kmh is None or binding.cause is Cause.LINE:
        return None
    kmh = wording.kmh(binding.kmh)
    if binding.cause is Cause.ENGINE:
        varies = len(question.engines) < 2 and len({x.kmh for x in decided.limits if x.cause is Cause.ENGINE}) > 1
        headline = f"Linjehastighet: {'lägst ' if varies else ''}{kmh}{wording.bracketed(doubt_of(binding))}"
    else:
        headline = f"Högst {kmh}{wording.bracketed(cause_of(binding), doubt_of(binding))}"
    # The line speed is a figure of its own, but not the answer to whether a speed may be held.
    if binding.cause is not Cause.ENGINE or Slot.SPEED in question.numbers or question.feature:
        headline += _locally(slow, binding.kmh)
    local = None if question.orders else [each.kmh for each in slow]
    return against_wish(question, headline, binding.kmh, local), Status.ANSWER, {"speed_kmh": binding.kmh}


def under_orders(
    question: Question, decided: Decided, lines: Sequence[str | Foldable], data: dict[str, Any]
) -> tuple[list[str | Foldable], dict[str, Any]]:
    """Put an order that binds above the lines, which say what holds without it."""
    order = decided.binding.order if decided.binding else None
    if order is None or order.kmh == data.get("speed_kmh"):
        return [*lines], data
    headline = against_wish(question, f"Högst {wording.kmh(order.kmh)}", order.kmh)
    if order.is_partial:
        elsewhere = Decided([limit for limit in decided.limits if not (limit.order and limit.order.is_partial)])
        lines, data = under_orders(question.but(numbers={}), elsewhere, lines, data)
        headline, rest = f"{headline} {title(order.route)} enligt {order.label}", "I övrigt: "
    elif "speed_kmh" in data:
        headline, rest, data = f"{headline} enligt {order.label}", "Utan ordern: ", data | {"speed_kmh": order.kmh}
    else:
        headline, rest = f"{headline} enligt {order.label}, om boken inte anger lägre", "Utan ordern: "
    return [headline, led_by(rest, lines[0]), *lines[1:]], data
