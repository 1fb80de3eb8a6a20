"""What blocks the line besides trains: a hinder, and the end of a bandisposition."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.routes import route_between
from handlers.language.action import Incomplete
from handlers.language.actions.line import ClearHinder, EndDisposition, ReportDanger, ReportHinder
from handlers.language.tokens import keys
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Confirm, Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.shift import Shift, double_track
from handlers.shift.steps import clearing_of, single_line
from handlers.shift.times import require_past, stamped
from handlers.traffic.locating import around_km
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State

_MOST_OFFERED: Final = 8


async def _announce(shift: Shift, kind: str, text: str, claim: Claim, effects: list[str], at: str = "") -> Reply:
    text = stamped(text, at)
    number = await shift.log(kind, text, places=claim.places, at=at)
    stations = [shift.stations_of(post)[0] for post in shift.guarding(claim.places)]
    stations += shift.sections(claim.start) if len(claim.places) == 1 else ()
    dangers = (each for each in effects if each.startswith("FARA"))
    told = "\n".join([f"{shift.title}: {text}, {shift.time}{shift.signed}", *dangers])
    line_state.tell_stations(shift, stations, told, controller=True)
    return Reply.of(f"{text}, {shift.time}{shift.signed}", warnings=effects, data={"entry": number})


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
        return route_between(report.places, shift.book).places
    if not report.km:
        return report.places
    around = around_km(shift, report.km, lambda ends: replace(report, places=ends))
    wider = [route for end in around if report.places and (route := shift.book.network.route(report.places[0], end))]
    return max([around, *(route.places for route in wider)], key=len)


async def _hinder(report: ReportHinder, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(*Role, admin=True)
    beside = [station for station in shift.stations if report.towards in shift.sections(station)]
    if not report.places and len(beside) == 1:
        report = replace(report, places=(beside[0], report.towards))
    if not (places := _places(shift, report)):
        raise _where(shift, report)
    is_double = len(places) > 1 and set(pairwise(places)) <= shift.book.derived(double_track)
    km = wording.km_post(Decimal(report.km)) if report.km else ""
    claim = Claim(State.HINDERED, places, text=report.reason, km=km, line_track=report.line_track if is_double else "")
    if claim in shift.line.claims:
        raise Refused(wording.sentence(f"{line_state.phrase(claim)} är redan anmält"), ["läget"])
    effects = await line_state.apply(shift, shift.line.obstruct(claim), "")
    text = wording.sentence(line_state.phrase(claim))[:-1]
    # A train that went out before an S7 may be on either track.
    for running in (c for c in shift.line.obstacles(replace(claim, line_track="")) if c.state is State.RUNNING):
        effects.append(f"FARA: {line_state.phrase(running)}.")
        for post in shift.crew(running.train):
            shift.alarm(post.holder, f"FARA: {text}, på din sträcka.")
    blocked = {block.line_track for block in shift.line.blocks(replace(claim, line_track=""))}
    is_passable = bool(claim.line_track) and blocked == {claim.line_track}
    if is_passable:
        effects.append("Tåg kan gå förbi på det andra spåret med enkelspårsdrift, ”S7”.")
    reply = await _announce(shift, "hinder", text, claim, effects)
    return reply.adding(choices=single_line(shift, claim) if is_passable else ())


async def _end(shift: Shift, claim: Claim, text: str, at: str) -> Reply:
    post = shift.require(Role.DISPATCHER, Role.CONTROLLER, admin=True)
    if post and post.role is Role.DISPATCHER and post not in shift.guarding(claim.places):
        raise Refused(f"{line_state.stretch(claim)} är inte din sträcka. Det får dess stationer eller tågledaren göra.")
    await require_past(shift, at)
    effects = await line_state.apply(shift, shift.line.drop(claim), "")
    effects += [f"Kvar: {line_state.phrase(other)}." for other in shift.line.obstacles(claim) if not other.train]
    return await _announce(shift, "unblock", text, claim, effects, at)


async def _cleared_away(report: ClearHinder, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = [claim for claim in shift.line.claims if claim.state is State.HINDERED]
    named = found
    if report.places or report.km:
        km = wording.km_post(Decimal(report.km)) if report.km else ""
        places = set(route_between(report.places, shift.book).places if len(report.places) > 1 else report.places)
        # One at a km post was given its places by the bot, so any stretch that holds them names it.
        found = [c for c in found if set(c.places) == places or (c.km and (not places or set(c.places) <= places))]
        found = [claim for claim in found if km in ("", claim.km)]
        named = [claim for claim in found if keys(claim.text) == keys(report.which)]
        named = named[:1] if len({claim.km for claim in named}) == 1 else named
        if not named and not report.which:
            named = found
    if not found:
        instead = [ReportHinder(report.places, report.which, km=report.km).button()] if report.which else []
        raise Refused(
            f"Inget hinder är anmält{' på just den sträckan' if report.places or report.km else ''}.",
            [*instead, "läget"],
        )
    if len(named) == 1:
        return await _end(shift, named[0], f"Hindret {line_state.stretch(named[0])} är undanröjt", report.at)
    buttons = [replace(clearing_of(claim), at=report.at, signed=report.signed).button() for claim in found]
    if len(found) == 1:
        question = f"Jag förstår inte {wording.quoted(report.which)}, så inget har ändrats."
        raise Confirm(f"{question}\nÄr {line_state.phrase(found[0])} undanröjt? Svara ”ja”.", buttons[0])
    raise Choose("Vilket hinder är undanröjt?", {button: button for button in buttons})


async def _disposition_over(report: EndDisposition, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = [c for c in shift.line.claims if c.state is State.DISPOSED and report.number in (None, c.order)]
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
