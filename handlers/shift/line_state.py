"""The line in words, and each station's next steps as buttons."""

from collections.abc import Iterable
from typing import Final

from handlers.language.actions.emergencies import stopped_name
from handlers.replies import wording
from handlers.replies.reply import Told, Urgency
from handlers.shift.delivering import in_short
from handlers.shift.emergencies import summaries
from handlers.shift.punctuality import announced_delays
from handlers.shift.shift import Shift, post_name
from knowledge.core.claims import Errand
from knowledge.core.effects import SingleLine
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError, Claim, State
from knowledge.operations import railways
from knowledge.operations.railways import Post

KEY_STATES: Final = {"offered": "väntar på kvittens", "out": "utlämnad", "returned": "åter, väntar på kvittens"}


def stretch(claim: Claim) -> str:
    return f"{claim.start}—{claim.end}" if len(claim.places) > 1 else f"i {claim.end}"


def _spot(claim: Claim) -> str:
    return f"{stretch(claim)}{claim.km and f' vid km {claim.km}'}"


def _running(claim: Claim) -> str:
    deviation = "avvikelse" if claim.deviation else None
    if claim.stopped:
        return f"har stannat {_spot(claim)}{wording.bracketed(claim.text, deviation)}"
    errand = {Errand.ASSISTANCE: f"hjälptåg till {claim.helps}", Errand.TRIP: "spärrfärd"}.get(claim.errand)
    back = claim.back_to and f"på väg tillbaka till {claim.back_to}"
    return f"är ute {stretch(claim)}{wording.bracketed(errand, back, deviation)}"


def phrase(claim: Claim) -> str:
    lost = ", som inte finns i boken och därför spärrar hela banan"
    text = _phrase(claim) + (", och behöver nytt klart" if claim.void and claim.holds else "")
    return text + lost if claim.unplaced and claim.holds else text


def _phrase(claim: Claim) -> str:
    train, track = f"tåg {claim.train}", claim.track and f", spår {claim.track}"
    match claim.state:
        case State.ASKED:
            return f"klart är begärt för {train} {stretch(claim)}"
        case State.WAITING:
            return f"{train} har klart {stretch(claim)} då {claim.waits_for} inkommit"
        case State.CLEARED if claim.void:
            return f"{train} kan vara ute {stretch(claim)}"
        case State.CLEARED:
            return (
                f"{train} har klart {stretch(claim)}{wording.bracketed(claim.helps and f'hjälptåg till {claim.helps}')}"
            )
        case State.RUNNING:
            return f"{train} {_running(claim)}"
        case State.STANDING:
            return f"{train} står i {claim.end}{track}"
        case State.DISPOSED:
            return f"bandisposition {stretch(claim)} (order {claim.order})"
        case State.CALLED_TO_STOP:
            return f"stopp gäller för {stopped_name(claim.train)}"
        case State.HINDERED if claim.alarm:
            return f"larm {claim.alarm} spärrar {stretch(claim).removeprefix('i ')}"
    reason = claim.text.removeprefix(claim.line_track).strip(" ,")
    return f"hinder {_spot(claim)}{claim.line_track and f', bara på {claim.line_track}'}{wording.bracketed(reason)}"


def obstacles(error: BlockedError) -> str:
    return wording.all_of(map(phrase, error.obstacles))


def tell_stations(
    shift: Shift, places: Iterable[str], text: Told, *, controller: bool = False, urgency: Urgency = Urgency.ORDINARY
) -> None:
    for post in shift.dispatchers(places):
        shift.tell(post.holder, text, urgency=urgency)
    if controller and (chief := shift.holder(Role.CONTROLLER)):
        shift.tell(chief.holder, text, urgency=urgency)


def tell_crew(shift: Shift, claim: Claim, text: Told, urgency: Urgency = Urgency.ORDINARY) -> None:
    """Tell a train's crew, unless it is routine that dispatchers on the spot pass on."""
    is_routine = claim.is_ordinary and urgency is Urgency.ORDINARY
    if not is_routine or any(map(shift.staffing.crew_reports, (claim.start, claim.end))):
        for post in shift.crew(claim.train):
            shift.tell(post.holder, text, urgency=urgency)


async def overview(shift: Shift) -> list[str]:
    lines = [*summaries(shift), *(wording.sentence(phrase(claim)) for claim in shift.line.claims)]
    lines = [f"• {line}" for line in lines or ["Linjen är fri."]]
    for order in shift.orders:
        if order.effect(SingleLine) or order.content.is_for_all or order.is_booked:
            lines.append(f"• {order.label}: {in_short(order)}.")
    lines += [f"• {each}" for each in announced_delays(shift.delays.values())]
    loans = await railways.key_loans(shift.desk.db, shift.railway)
    lines += [f"• Huvudnyckel, {loan.place} och tåg {loan.train}: {KEY_STATES[loan.state]}." for loan in loans]
    return lines


def posts_in_order(shift: Shift) -> list[Post]:
    order = {name: index for index, name in enumerate(shift.book.places)}
    return sorted(
        shift.posts, key=lambda post: (list(Role).index(post.role), order.get("".join(post.stations[:1]), 0), post.key)
    )


def posts_held(shift: Shift) -> str:
    held = ", ".join(f"{post_name(post.role, post.key)} ({post.holder.name})" for post in posts_in_order(shift))
    return f"Poster: {held or 'inga'}."
