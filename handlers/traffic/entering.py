"""What every train report ends in: the line changed, an entry made, and the others told."""

from collections.abc import Sequence
from typing import Final

from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Urgency
from handlers.shift import line_state
from handlers.shift.consequences import follow_up, sound_alarms, tell_keepers, urgency_of
from handlers.shift.delivering import report_unread
from handlers.shift.shift import CREW, Shift, post_name
from handlers.shift.steps import own_steps
from handlers.shift.times import stamped, timed
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, Line
from knowledge.operations.railways import Post

_MOVES: Final = ("out", "in", "trip", "back", "moving")


async def enter(
    shift: Shift,
    line: Line,
    kind: str,
    text: str,
    claim: Claim,
    *,
    at: str = "",
    working: Sequence[str] = (),
    warnings: Sequence[str] = (),
    deviations: Sequence[str] = (),
    dangers: Sequence[str] = (),
    ends: Claim | None = None,
    trains: Sequence[str] = (),
) -> Reply:
    """Enter a report. `ends` is the klart that the report itself says is over, and `dangers` what it runs into.

    With `deviations` the rules were not followed. The tågledare hears of that, and of all that is not ordinary.
    """
    text, deviation = f"AVVIKELSE: {text}" if deviations else text, bool(deviations)
    text, entered = stamped(text, at), ". ".join(filter(None, (timed(text, at), " ".join(deviations))))
    number = await shift.log(kind, entered, claim.train, claim.places, deviation=deviation, at=at, trains=trains)
    data = {
        "train": claim.train,
        "from": claim.start,
        "to": claim.end,
        "entry": number,
        "deviation": deviation,
        "report": kind,
    }
    reply = Reply.of(f"{text}, {shift.time}{shift.signed}", working, warnings=[*deviations, *warnings], data=data)
    before = shift.line
    await shift.change(line)
    alarmed = [*dangers, *sound_alarms(shift, before)]
    reply = reply.adding(warnings=alarmed).but(urgency=urgency_of(alarmed))
    told = f"{shift.title if len(shift.stations) != 1 else shift.stations[0]}: {reply.text}"
    takes_back = kind == "recall" and claim.is_granted
    urgency = Urgency.DANGER if takes_back else reply.urgency
    tell_keepers(shift, claim, told, urgency, asks=kind == "ask")
    line_state.tell_stations(shift, (), told, controller=deviation or not claim.is_ordinary, urgency=urgency)
    if kind == "clear_anew":
        for post in shift.crew(claim.train):
            shift.tell(post.holder, told)
    else:
        line_state.tell_crew(shift, claim, told, Urgency.DANGER if takes_back else urgency_of(dangers))
    if kind in ("out", "back", "moving"):
        await shift.count_as_moving(claim.train)
    if kind in _MOVES:
        lacking = await report_unread(shift, claim.train, claim.places, f"{text}, {shift.time}")
        lines = (f"{order.label} är inte kvitterad av tågpersonalen." for order in lacking)
        reply = reply.adding(warnings=[f"Obs: {each}" for each in lines if each not in reply.text])
    return reply.adding(warnings=await follow_up(shift, before, claim.train, ends))


def refusal(shift: Shift, text: str, train: str = "") -> Refused:
    """With the speaker's next steps as the way on."""
    return Refused(text, own_steps(shift, train))


def whereabouts(shift: Shift, train: str) -> list[str]:
    return [wording.sentence(line_state.phrase(claim)) for claim in shift.line.claims if claim.train == train]


def own_claim(shift: Shift, train: str, found: Claim | None, lacking: str) -> Claim:
    """Refuses, with where the train is, when the speaker has no such claim."""
    if found:
        return found
    who = shift.stations[0] if len(shift.stations) == 1 else "Du"
    raise refusal(shift, " ".join([f"{who} har {lacking} för tåg {train}.", *whereabouts(shift, train)]), train)


def working_post(shift: Shift, train: str, *others: Role) -> Post:
    """A dispatcher's, or that of the train's own crew."""
    post = shift.post
    if post and post.role in CREW and post.key != train:
        raise Refused(f"Du är {shift.title}, och kan bara anmäla det tåget.", own_steps(shift))
    if post and post.role in CREW:
        return post
    shift.require(Role.DISPATCHER, *others)
    assert shift.post is not None
    return shift.post


def require_reporter(shift: Shift, post: Post, claim: Claim, place: str) -> None:
    if not shift.staffing.reports(post, claim, place):
        keeper = shift.staffing.in_charge(place, claim.start if place == claim.end else claim.end)
        who = post_name(keeper.role, keeper.key) if keeper else "tågets personal"
        raise refusal(shift, f"Det får bara {who} anmäla i {place}, och du är {shift.title}.", claim.train)
