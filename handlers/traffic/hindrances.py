"""What blocks the line besides trains: a hinder, and the end of a bandisposition."""

from dataclasses import replace
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.action import Incomplete
from handlers.language.actions.line import ClearHinder, EndDisposition, ReportDanger, ReportHinder
from handlers.language.mentions import Spot
from handlers.language.tokens import keys
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Confirm, Refused
from handlers.replies.reply import Reply
from handlers.shift import consequences, line_state
from handlers.shift.placing import placed
from handlers.shift.shift import Shift
from handlers.shift.steps import clearing_label, clearing_of
from handlers.shift.times import require_past
from handlers.traffic.blocking import announce, beyond, block, joined_with, on_its_track, ways_of
from handlers.traffic.locating import around_km
from handlers.traffic.stretches import last_known
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State

_MOST_OFFERED: Final = 8


def _where(shift: Shift, report: ReportHinder) -> Incomplete:
    """Offers the speaker's own sections, or the one that their train is on."""
    own = [(claim.start, claim.end) for claim in shift.line.chain(shift.post.key) if claim.train] if shift.post else []
    own += [(station, neighbour) for station in shift.stations for neighbour in shift.sections(station)]
    buttons = [replace(report, places=ends).button() for ends in {frozenset(ends): ends for ends in own}.values()]
    text = "Var? Hindret är inte anmält än. Skriv de två platser som det ligger mellan, en plats eller km."
    return Incomplete(report, text, buttons[:_MOST_OFFERED])


def _places(shift: Shift, report: ReportHinder) -> tuple[str, ...]:
    """A km post and a place that do not agree are both covered."""
    if len(report.places) > 1:
        # Places that make no one way are blocked leg by leg, and this is the first.
        return placed(shift.book, report.places) or placed(shift.book, report.places[:2]) or report.places[:1]
    if not report.km:
        return report.places
    around = around_km(shift, report.km, lambda ends: replace(report, places=ends))
    wider = [route for end in around if report.places and (route := shift.book.network.route(report.places[0], end))]
    return max([around, *(route.places for route in wider)], key=len)


def _behind(shift: Shift, train: str) -> tuple[str, ...]:
    """Where a train may have lost something: from its last report to as far as it may have come."""
    claim = next(iter(shift.line.chain(train)), None) or shift.line.find(train, [State.STANDING])
    return last_known(shift, claim) if train and claim and len(claim.places) > 1 else ()


async def _hinder(report: ReportHinder, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(*Role, admin=True)
    beside = [station for station in shift.stations if report.towards in shift.sections(station)]
    if not report.places and len(beside) == 1:
        report = replace(report, places=(beside[0], report.towards))
    if not (places := _places(shift, report) or _behind(shift, report.left_by)):
        raise _where(shift, report)
    km = wording.km_post(Decimal(report.km)) if report.km else ""
    if reach := next((spot for spot in report.also if spot.to_km and spot.km == report.km), None):
        places, km = max([places, *ways_of(shift.book, reach, places)], key=len), ""
    first = Claim(
        State.HINDERED, places, text=report.reason, line_track=report.line_track, km=km, left_by=report.left_by
    )
    others, lost = beyond(shift, first, [*map(Spot, pairwise(report.places)), *report.also])
    if not (replies := [reply for claim in (first, *others) if (reply := await block(shift, claim))]):
        text = wording.sentence(f"{line_state.phrase(on_its_track(shift, first))} är redan anmält")
        raise Refused(" ".join([text, *lost]), ["läget"])
    return reduce(joined_with, replies).adding(warnings=lost)


async def _end(shift: Shift, claim: Claim, text: str, at: str) -> Reply:
    post = shift.require(Role.DISPATCHER, Role.CONTROLLER, admin=True)
    if post and post.role is Role.DISPATCHER and post not in shift.guarding(claim.places):
        raise Refused(f"{line_state.stretch(claim)} är inte din sträcka. Det får dess stationer eller tågledaren göra.")
    await require_past(shift, at)
    effects = await consequences.apply(shift, shift.line.drop(claim))
    left = [other for other in shift.line.obstacles(claim) if not other.train]
    reply = await announce(shift, "unblock", text, claim, at=at)
    return reply.adding(warnings=[*effects, *(f"Kvar: {line_state.phrase(other)}." for other in left)])


def _at_spot(shift: Shift, report: ClearHinder) -> list[Claim]:
    """The hinders at the place that the report names, or all."""
    found = [claim for claim in shift.line.claims if claim.state is State.HINDERED and not claim.alarm]
    if report.serial:
        # After a restore from a backup, another hinder may have got the same serial.
        return [claim for claim in found if (claim.serial, claim.text) == (report.serial, report.which)]
    if not report.places and not report.km:
        return found
    km = wording.km_post(Decimal(report.km)) if report.km else ""
    places = set(placed(shift.book, report.places) or report.places)
    # One at a km post was given its places by the bot, so any stretch that holds them names it.
    found = [c for c in found if set(c.places) == places or (c.km and (not places or set(c.places) <= places))]
    found = [claim for claim in found if km in ("", claim.km)]
    # A hinder from before they were numbered is known by its text.
    return found if report.serial is None else [c for c in found if (c.serial, c.text) == (0, report.which)]


async def _cleared_away(report: ClearHinder, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = _at_spot(shift, report)
    if not found and report.serial is not None:
        raise Refused("Det hindret är redan undanröjt, så inget har ändrats.", ["läget"])
    if not found and shift.alarms:
        raise Refused("Inget sådant hinder är anmält. Ett larms spärr hävs bara av en tkl, med ”larm slut”.", ["läget"])
    if not found:
        instead = [ReportHinder(report.places, report.which, km=report.km).button()] if report.which else []
        raise Refused(
            f"Inget hinder är anmält{' på just den sträckan' if report.places or report.km else ''}.",
            [*instead, "läget"],
        )
    named = [claim for claim in found if not report.which or keys(claim.text) == keys(report.which)]
    if len(named) == 1:
        name = line_state.phrase(named[0]).replace("hinder", "Hindret", 1)
        return await _end(shift, named[0], f"{name} är undanröjt", report.at)
    buttons = [
        replace(clearing_of(claim), at=report.at, signed=report.signed).button(clearing_label(shift, claim))
        for claim in found
    ]
    if len(found) == 1:
        question = f"Jag förstår inte {wording.quoted(report.which)}, så inget har ändrats."
        raise Confirm([question, f"Är {line_state.phrase(found[0])} undanröjt? Svara ”ja”."], buttons[0])
    raise Choose("Vilket hinder är undanröjt?", {button: button for button in buttons})


async def _disposition_over(report: EndDisposition, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = [c for c in shift.line.claims if c.state is State.DISPOSED and report.number in (None, c.order)]
    for order in (order for order in shift.booked if not found and report.number in (None, order.number)):
        withdrawal = f"återkalla order {order.number}"
        raise Refused(f"{order.label} har inte börjat än. Behövs den inte, så skriv ”{withdrawal}”.", [withdrawal])
    if not found:
        raise Refused("Ingen sådan bandisposition pågår.", ["läget"])
    if len(found) > 1:
        buttons = [replace(report, number=claim.order).button() for claim in found]
        raise Choose("Vilken bandisposition är slut?", {button: button for button in buttons})
    text = f"Bandispositionen {line_state.stretch(found[0])} (order {found[0].order}) är slut"
    return await _end(shift, found[0], text, report.at)


ENTRIES = (
    Verb(
        name="hinder undanröjt",
        summary="linjen är fri igen",
        examples=("hinder undanröjt {stretch}",),
        does={ClearHinder: _cleared_away},
    ),
    Verb(
        name="hinder",
        summary="anmäl ett hinder, som stoppar klart på sträckan",
        examples=("hinder {stretch} träd över spåret", "hinder vid {place} växelfel"),
        does={ReportHinder: _hinder, ReportDanger: _hinder},
    ),
    Verb(
        name="bandisposition slut",
        summary="avsluta en bandisposition",
        examples=("bandisposition 1 slut",),
        does={EndDisposition: _disposition_over},
    ),
)
