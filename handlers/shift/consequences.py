"""What a change of the line means for the trains on it: a klart that ends or begins to hold, and danger."""

from collections.abc import Sequence
from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.replies.reply import Notice, Urgency
from handlers.shift.line_state import phrase, tell_crew
from handlers.shift.shift import Shift
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, Line, State


def urgency_of(dangers: Sequence[str]) -> Urgency:
    return Urgency.DANGER if dangers else Urgency.ORDINARY


def tell_keepers(shift: Shift, claim: Claim, text: str, urgency: Urgency, *, asks: bool = False) -> None:
    """Tell the dispatchers of a claim's section."""
    for post in shift.dispatchers(claim.places) or shift.guarding(claim.places):
        shift.tell(post.holder, text, asks=asks, urgency=urgency)


def sound_alarms(shift: Shift, before: Line) -> list[str]:
    """Alarm every crew that the change endangers. Return a line on each such train, for the dispatchers."""
    lines = []
    for claim, other in shift.line.endangered(before):
        advice = {State.CLEARED: " Gå inte, eller stanna om du är ute.", State.RUNNING: " Stanna."}.get(claim.state, "")
        for post in shift.crew(claim.train):
            shift.alarm(post.holder, f"FARA: {phrase(other)}, på din sträcka.{'' if claim.stopped else advice}")
        if claim.state is State.CLEARED:
            lines.append(f"FARA: {phrase(claim)} och kan vara ute. Stoppa det, och återkalla klart om det står kvar.")
        else:
            lines.append(f"FARA: {phrase(claim)}.")
    return list(dict.fromkeys(lines))


async def _void(shift: Shift, claim: Claim) -> str:
    """The crew hears of it whoever gave them the klart, since the section may be given away at once."""
    ended = f"Klart {claim.train} till {claim.end} gäller inte längre."
    is_out = any(own.void and own.places == claim.places for own in shift.line.chain(claim.train))
    text = f"{ended} {'Tåget ska stanna.' if is_out else 'Sänd inte tåget.'}"
    await shift.log("void", text, claim.train, claim.places)
    tell_keepers(shift, claim, text, Urgency.DANGER)
    if not claim.is_ordinary and (chief := shift.holder(Role.CONTROLLER)):
        shift.tell(chief.holder, text)
    others = [other for other in shift.line.clashes(claim) if other.train != claim.train]
    cause = f"FARA: {phrase(others[0])}, på din sträcka. " if others and claim.state is State.CLEARED else ""
    for post in shift.crew(claim.train):
        shift.alarm(
            post.holder, f"{ended} Stå still tills du har nytt klart." if is_out else f"{cause}{ended} Gå inte."
        )
    return text


async def _now_clear(shift: Shift, claim: Claim) -> str:
    text = f"Nu gäller klart {claim.train} till {claim.end}."
    await shift.log("clear", text, claim.train, claim.places)
    tell_keepers(shift, claim, text, Urgency.ORDINARY)
    tell_crew(shift, claim, text)
    return text


async def follow_up(shift: Shift, before: Line, train: str = "", ended: Claim | None = None) -> list[str]:
    """Log and tell what the change has done to each klart, and return that in words.

    A klart that is gone is announced as void, unless it is `ended`: the one that the report on `train` says is over.
    """
    line, told = shift.line, []
    for claim in before.claims:
        if not claim.is_granted or claim == ended or claim in line.claims:
            continue
        if not line.honours(claim):
            told.append(await _void(shift, claim))
        elif claim.state is State.WAITING and claim.train != train:
            told.append(await _now_clear(shift, claim))
    return told


def join_notices(desk: Desk, first: int) -> None:
    """Make the notices from the index `first` on one to each reader, since a chat takes only one message a second."""
    joined: dict[str, Notice] = {}
    for notice in desk.notices[first:]:
        lead = joined.setdefault(notice.user_id, notice)
        parts = lead.shown.adding(warnings=[line for line in notice.shown.lines if line not in lead.shown.lines])
        urgency = Urgency.highest(lead.urgency, notice.urgency)
        joined[notice.user_id] = replace(lead, text=parts.text, parts=parts, urgency=urgency)
    desk.notices[first:] = joined.values()


async def apply(shift: Shift, line: Line, train: str = "", ended: Claim | None = None) -> list[str]:
    """Change the line, where no report of its own tells the dispatchers. Return the consequences in words."""
    before = shift.line
    await shift.change(line)
    return [*sound_alarms(shift, before), *await follow_up(shift, before, train, ended)]
