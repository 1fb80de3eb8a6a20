"""What blocks the line besides trains: a hinder, and the end of a bandisposition."""

from dataclasses import replace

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
from handlers.shift.shift import Shift
from handlers.shift.times import require_past, stamped
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State


async def _announce(shift: Shift, kind: str, text: str, claim: Claim, effects: list[str], at: str = "") -> Reply:
    text = stamped(text, at)
    number = await shift.log(kind, text, places=claim.places, at=at)
    stations = [post.key for post in shift.guarding(claim.places)]
    line_state.tell_stations(shift, stations, f"{shift.title}: {text}, {shift.time}{shift.signed}", controller=True)
    return Reply.of(f"{text}, {shift.time}{shift.signed}", warnings=effects, data={"entry": number})


def _where(shift: Shift, report: ReportHinder) -> Incomplete:
    """Offers the speaker's own sections, or the one that their train is on."""
    key = shift.post.key if shift.post else ""
    own = [(claim.start, claim.end) for claim in shift.line.claims if claim.train == key and claim.holds and key]
    if shift.post and shift.post.role is Role.DISPATCHER:
        own = [(key, neighbour) for neighbour in shift.sections(key)]
    buttons = [replace(report, places=ends).button() for ends in own]
    return Incomplete(report, "Var? Hindret är inte anmält än. Skriv de två platser som det ligger mellan.", buttons)


async def _hinder(report: ReportHinder, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(*Role, admin=True)
    if not report.places and shift.post and report.towards in shift.sections(shift.post.key):
        report = replace(report, places=(shift.post.key, report.towards))
    if not report.places:
        raise _where(shift, report)
    claim = Claim(State.HINDERED, route_between(report.places, shift.book).places, text=report.reason)
    if claim in shift.line.claims:
        raise Refused(wording.sentence(f"{line_state.phrase(claim)} är redan anmält"))
    effects = await line_state.apply(shift, shift.line.hinder(claim.places, claim.text), "")
    text = wording.sentence(line_state.phrase(claim))[:-1]
    for running in (other for other in shift.line.obstacles(claim) if other.state is State.RUNNING):
        effects.append(f"FARA: {line_state.phrase(running)}.")
        for post in shift.crew(running.train):
            shift.tell(post.holder, f"FARA: {text}, på din sträcka.")
    return await _announce(shift, "hinder", text, claim, effects)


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
    if report.places:
        places = set(route_between(report.places, shift.book).places)
        found = [claim for claim in found if set(claim.places) == places]
        named = [claim for claim in found if keys(claim.text) == keys(report.which)][:1]
        if not named and not report.which:
            named = found
    if not found:
        instead = [ReportHinder(report.places, report.which).button()] if report.which else []
        raise Refused(f"Inget hinder är anmält{' på just den sträckan' if report.places else ''}.", [*instead, "läget"])
    if len(named) == 1:
        return await _end(shift, named[0], f"Hindret {line_state.stretch(named[0])} är undanröjt", report.at)
    buttons = [replace(report, places=(claim.start, claim.end), which=claim.text).button() for claim in found]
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
        examples=("hinder {stretch} träd över spåret",),
        does={ReportHinder: _hinder, ReportDanger: _hinder},
    ),
    Verb(
        name="bandisposition slut",
        summary="avsluta en bandisposition",
        examples=("bandisposition 1 slut",),
        does={EndDisposition: _disposition_over},
    ),
)
