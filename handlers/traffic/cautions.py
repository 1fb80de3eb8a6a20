"""What a klart does not settle: the station at its end, the orders on the way, and the meets."""

from dataclasses import replace

from handlers.language.actions.trips import Assist, Trip
from handlers.replies import wording
from handlers.replies.risks import Risk, sole_or_dangers
from handlers.shift import line_state
from handlers.shift.brake_tests import lacking_test
from handlers.shift.delivering import in_short, unacknowledged
from handlers.shift.meets import missed_meets
from handlers.shift.reach import lies_on
from handlers.shift.shift import Shift
from handlers.traffic.entering import refusal
from knowledge.books.lookups.spans import touching
from knowledge.books.lookups.stations import can_meet, is_line_end, listed_tracks
from knowledge.books.models.stations import Unattended
from knowledge.core.effects import Work
from knowledge.core.traffic import Claim, State


def _others_at(shift: Shift, train: str, place: str) -> list[Claim]:
    """The trains that stand there, or are on their way and will."""
    there = [
        c for c in shift.line.claims if c.train not in ("", train) and c.state is not State.ASKED and c.end == place
    ]
    return [claim for claim in there if not shift.line.find(claim.train, [State.RUNNING], start=place)]


def require_passable(shift: Shift, claim: Claim) -> None:
    """Where nobody is, nobody keeps two trains apart. An unstaffed terminus takes them one at a time."""
    for place in (place for place in claim.places[1:] if place not in shift.bounds):
        others = [other for other in _others_at(shift, claim.train, place) if other.train != claim.waits_for]
        if place == claim.end and can_meet(shift.book, place) is not False:
            others = [other for other in others if other.state is not State.STANDING]
        if others:
            text = f"{wording.sentence(line_state.phrase(others[0]))} {place} är obevakad, så {claim.train} får vänta"
            raise refusal(shift, f"{text} tills det tåget har gått vidare eller är anmält undan.", others[0].train)


def confirm_blocks(shift: Shift, claim: Claim, action: Trip | Assist) -> list[str]:
    """A trip or an assistance may have its errand at a hinder or a bandisposition, but never unawares."""
    blocks = [wording.sentence(line_state.phrase(block)) for block in shift.line.blocks(claim)]
    question = f"Inget har ändrats. Ska {claim.train} ändå in på sträckan, och vet personalen om det? Svara ”ja”."
    button = replace(action, anyway=True).button()
    is_alarm = any(block.alarm for block in shift.line.blocks(claim))
    risks = [Risk(text, is_danger=True) for text in blocks] if is_alarm else sole_or_dangers(blocks)
    shift.desk.cover.require(risks, question, button, insists=action.anyway)
    return blocks


def on_track(shift: Shift, claim: Claim) -> list[str]:
    """At the claim's end."""
    place, track, lines = claim.end, claim.track, []
    known = listed_tracks(shift.book, place) if shift.book.is_own else set()
    if track and known and track not in known:
        lines.append(f"Boken har inget spår {track} i {place}, bara {wording.all_of(sorted(known))}.")
    for other in _others_at(shift, claim.train, place):
        is_there = other.state is State.STANDING
        if track and other.track == track:
            how = "är upptaget av" if is_there else "är också avsett för"
            lines.append(f"Spår {track} i {place} {how} tåg {other.train}.")
        elif is_there and other.track and not track:
            lines.append(f"Spår {other.track} i {place} är upptaget av tåg {other.train}.")
        elif not (track and other.track) and shift.staffing.crew_reports(place) and not can_meet(shift.book, place):
            room = "" if is_line_end(shift.book, place) else ", och boken visar inte att tåg kan mötas där"
            lines.append(f"Tåg {other.train} {'står i' if is_there else 'ska också till'} {place}{room}.")
    return lines


def _passing(shift: Shift, claim: Claim) -> list[str]:
    between, lines = claim.places[1:-1], []
    rows = touching(shift.book, Unattended, between)
    if never := [row.place for row in rows if row.unattended == "never" and row.place not in shift.bounds]:
        lines.append(f"{wording.all_of(never)} får enligt boken inte vara obevakad, men posten är obesatt.")
    others = (other for place in between for other in _others_at(shift, claim.train, place))
    return [*lines, *(f"På vägen: {line_state.phrase(other)}." for other in others)]


async def orders_ahead(shift: Shift, claim: Claim) -> list[str]:
    lines = []
    for order in shift.orders:
        if lies_on(shift, order, claim.places):
            work = order.effect(Work) and f"{order.content.wording.title} på sträckan, {order.label}."
            lines.append(work or f"{order.label}: {in_short(order)}.")
    lacking = await unacknowledged(shift, claim.train, claim.places)
    return [*lines, *(f"{order.label} är inte kvitterad av tågpersonalen." for order in lacking)]


async def cautions(shift: Shift, claim: Claim) -> list[str]:
    missed = [
        f"Enligt tidtabellen möter {claim.train} tåg {other} i {place}, och det är inte anmält in."
        for other, place in await missed_meets(shift, claim)
    ]
    ahead = [*on_track(shift, claim), *_passing(shift, claim), *await orders_ahead(shift, claim)]
    return [*missed, *ahead, *lacking_test(shift, claim.train)]
