"""The line in words, and each station's next steps as buttons."""

from collections.abc import Iterable
from typing import Final

from handlers.language.actions.reports import AskClear, Clear, PutAway, Recall, Recalled, Refuse, ReportIn, ReportOut
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.shift.shift import Shift, post_name
from knowledge.core.roles import Role
from knowledge.core.traffic import Action, BlockedError, Claim, Line, State
from knowledge.operations import railways

KEY_STATES: Final = {"offered": "väntar på kvittens", "out": "utlämnad", "returned": "åter, väntar på kvittens"}


def stretch(claim: Claim) -> str:
    return f"{claim.start}—{claim.end}"


def phrase(claim: Claim) -> str:
    train = f"tåg {claim.train}"
    return {
        State.ASKED: f"klart är begärt för {train} {stretch(claim)}",
        State.WAITING: f"{train} har klart {stretch(claim)} då {claim.waits_for} inkommit",
        State.CLEARED: f"{train} har klart {stretch(claim)}",
        State.RUNNING: f"{train} är ute {stretch(claim)}" + wording.bracketed("avvikelse" if claim.deviation else None),
        State.STANDING: f"{train} står i {claim.end}",
        State.DISPOSED: f"bandisposition {stretch(claim)} (order {claim.order})",
        State.HINDERED: f"hinder {stretch(claim)}{wording.bracketed(claim.text)}",
    }[claim.state]


def obstacles(error: BlockedError) -> str:
    return wording.all_of(map(phrase, error.obstacles))


def _button(shift: Shift, action: Action, claim: Claim) -> Button:
    """Its request names the section, so that a late tap acts on no other."""
    train, start, end = claim.train, claim.start, claim.end
    to = shift.book.places[end].signature if end in shift.book.places else ""
    klart = f"klart {train} till {to or end}"
    return {
        Action.CLEAR: Clear(train, end, start).button(klart),
        Action.CLEAR_WHEN_IN: Clear(train, end, start, claim.waits_for).button(
            f"då {claim.waits_for} inkommit, {klart}"
        ),
        Action.REFUSE: Refuse(train).button(),
        Action.RECALL: Recall(train, Recalled.REQUEST if claim.state is State.ASKED else Recalled.CLEAR).button(),
        Action.DEPART: ReportOut(train, end, start).button(f"{train} ut"),
        Action.ARRIVE: ReportIn(train, end, start).button(f"{train} in"),
    }[action]


def next_steps(shift: Shift, station: str) -> list[str]:
    steps = [_button(shift, action, claim) for action, claim in shift.line.legal(station)]
    for claim in shift.line.claims:
        waiting = shift.line.find(claim.train, [State.ASKED, State.WAITING, State.CLEARED], start=station)
        if claim.state is State.STANDING and claim.end == station and not waiting:
            onward = [name for name, places in shift.sections(station).items() if places[1] not in claim.places]
            steps += [*(AskClear(claim.train, name).button() for name in onward), PutAway(claim.train).button()]
    return list(dict.fromkeys(steps))


def tell_stations(
    shift: Shift, places: Iterable[str], text: str, *, controller: bool = False, asks: bool = False
) -> None:
    for post in shift.dispatchers(places):
        shift.tell(post.holder, text, next_steps(shift, post.key), asks=asks)
    if controller and (chief := shift.holder(Role.CONTROLLER)):
        shift.tell(chief.holder, text)


async def apply(shift: Shift, line: Line, train: str) -> list[str]:
    """Makes a change, with its consequences."""
    before = shift.line
    await shift.change(line)
    return await consequences(shift, before, train)


async def consequences(shift: Shift, before: Line, train: str) -> list[str]:
    """Logs and tells what a change has done to other trains' klart. Returns that in words."""
    line, told = shift.line, []
    for claim in before.claims:
        if claim.state not in (State.WAITING, State.CLEARED) or claim in line.claims or claim.train == train:
            continue
        if line.find(claim.train, [State.CLEARED], start=claim.start, end=claim.end):
            kind, text = "clear", f"Nu gäller klart {claim.train} till {claim.end}."
        else:
            kind, text = "void", f"Klart {claim.train} till {claim.end} gäller inte längre. Sänd inte tåget."
        await shift.log(kind, text, claim.train, claim.places)
        tell_stations(shift, (claim.start, claim.end), text)
        told.append(text)
    return told


async def overview(shift: Shift) -> list[str]:
    lines = [f"• {wording.sentence(phrase(claim))}" for claim in shift.line.claims] or ["• Linjen är fri."]
    loans = await railways.key_loans(shift.desk.db, shift.railway)
    lines += [f"• Huvudnyckel, {loan.place} och tåg {loan.train}: {KEY_STATES[loan.state]}." for loan in loans]
    return lines


def posts_held(shift: Shift) -> str:
    order = {name: index for index, name in enumerate(shift.book.places)}
    posts = sorted(shift.posts, key=lambda post: (list(Role).index(post.role), order.get(post.key, 0), post.key))
    held = ", ".join(f"{post_name(post.role, post.key)} ({post.holder.name})" for post in posts)
    return f"Poster: {held or 'inga'}."
