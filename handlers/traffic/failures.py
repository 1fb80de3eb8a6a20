"""A train that stops on the line, and goes on again."""

from dataclasses import replace
from decimal import Decimal

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.routes import route_between
from handlers.language.action import Incomplete
from handlers.language.actions.trips import ReportMoving, ReportStopped
from handlers.language.mentions import Spot, Tie
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.shift import CREW, Shift
from handlers.shift.times import require_past
from handlers.traffic.blocking import beyond, block, joined_with
from handlers.traffic.entering import enter, own_claim, refusal, whereabouts
from handlers.traffic.locating import around_km, whole_sections
from handlers.traffic.stop_calls import note_standing
from handlers.traffic.stretches import as_far_as, concerning, last_known, settle
from knowledge.books.lookups.km_posts import holds_km
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State


def _where_stopped(shift: Shift, report: ReportStopped) -> tuple[Claim, bool]:
    """The section that it stands on, and whether the line already had it there."""
    train, chain = report.train, shift.line.chain(report.train)
    named = set(route_between(report.places, shift.book).places) if report.places else set()
    at_km = [claim for claim in chain if report.km and holds_km(shift.book, claim.places, Decimal(report.km))]
    if fitting := at_km or [claim for claim in chain if not named or len(named & {*claim.places}) > 1]:
        running = [claim for claim in fitting if claim.state is State.RUNNING]
        return running[-1] if running else fitting[0], True
    if report.places:
        places = route_between(report.places, shift.book).places
    elif report.km:
        places = around_km(shift, report.km, lambda ends: replace(report, places=ends))
    else:
        where = " ".join(whereabouts(shift, train)) or f"Tåg {train} är inte anmält ut."
        raise Incomplete(report, f"{where} Var har det stannat? Stoppet är inte infört än. Skriv sträckan eller km.")
    places = whole_sections(shift, places)
    came = shift.line.find(train, [State.STANDING], end=places[-1])
    return Claim(State.RUNNING, places[::-1] if came else places, train, deviation=True, trip=True), False


def _outside(way: tuple[str, ...], held: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The parts of a way that lie before and after what a train holds."""
    shared = [index for index, place in enumerate(way) if place in held]
    parts = (way[: shared[0] + 1], way[shared[-1] :]) if shared else ()
    return [part for part in parts if len(part) > 1] if shared else [way]


async def _block_elsewhere(shift: Shift, report: ReportStopped, stopped: Claim, reply: Reply) -> Reply:
    """The train may as well be at any other place that the report names, so each of those gets a hinder."""
    # Where it is bound, or where help may come from, is not where it stands.
    near = [replace(spot, tie=Tie.NEAR) for spot in report.also if spot.tie in (Tie.NEAR, Tie.IN)]
    model = Claim(State.HINDERED, stopped.places, text=f"tåg {stopped.train} kan stå här")
    others, lost = beyond(shift, model, [Spot(report.places), Spot(km=report.km), *near])
    for other in others:
        for places in _outside(other.places, stopped.places):
            if blocked := await block(shift, replace(other, places=places)):
                reply = joined_with(reply, blocked)
    doubt = "Läget ligger inte på den sträcka som tåget har. Båda är spärrade tills hindret är anmält undanröjt."
    return reply.adding(warnings=[doubt if others else None, *lost])


async def _stop(report: ReportStopped, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    post = shift.require(*Role, admin=True)
    if not report.train and not (post and post.role in CREW):
        raise Refused("Vilket tåg? Skriv numret först, som ”1652 har stannat km 34”. Inget är anmält än.", ["läget"])
    report = replace(report, train=report.train or (post.key if post else ""))
    await require_past(shift, report.at, report.train)
    claim, was_there = _where_stopped(shift, report)
    is_outside = bool(report.km) and holds_km(shift.book, claim.places, Decimal(report.km)) is False
    has_km = bool(report.km) and not is_outside
    km = wording.km_post(Decimal(report.km)) if has_km else claim.km
    is_moved = claim.stopped and km != claim.km
    places = as_far_as(shift, claim, report.km) if has_km else last_known(shift, claim)
    claim, voided = await settle(shift, claim, claim.places if report.places and not report.km else places)
    stopped = replace(claim.halted(km, report.reason), wide=claim.wide or report.may_foul_other_track)
    # Said again, it must not void the klart of the assistance that is already ordered.
    is_known = claim.stopped and not is_moved and stopped.wide == claim.wide
    line = shift.line.changed(claim, stopped) if is_known else shift.line.interrupt(claim, stopped)
    helpers = [other for other in line.obstacles(stopped) if other.helps and not other.stopped and not is_known]
    said = wording.sentence(line_state.phrase(replace(stopped, deviation=False)))[:-1]
    reply = await enter(
        *(shift, line, "stopped", said, stopped),
        at=report.at,
        working=["Sträckan är spärrad tills tåget är anmält in."],
        warnings=[*(f"Hjälptåg {other.train} har en order med ett annat läge." for other in helpers), *voided],
        deviations=[] if was_there else [f"Tåg {claim.train} var inte anmält ut där."],
    )
    await note_standing(shift, claim.train)
    reply = await _block_elsewhere(shift, report, stopped, reply)
    if not km and not report.km and not report.places:
        reply = reply.adding(["Var står tåget? Svara med km, som ”km 34,2”, om du vet det."])
        reply = reply.but(awaits=ReportStopped(claim.train).button())
    return reply


async def _move_on(report: ReportMoving, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = concerning(shift, report.train, State.RUNNING)
    claim = own_claim(shift, report.train, found if found and found.stopped else None, "ingen anmälan om stopp")
    await require_past(shift, report.at, report.train)
    if others := [other for other in shift.line.obstacles(claim) if other.train not in ("", claim.train, claim.helps)]:
        text = f"Tåg {claim.train} ska stå kvar: {wording.all_of(map(line_state.phrase, others))}."
        raise refusal(shift, f"{text} Det får gå när hjälptåget är inne eller återkallat.", claim.train)
    moving = claim.going_on()
    hindered = [f"FARA: {line_state.phrase(other)}." for other in shift.line.obstacles(claim) if not other.train]
    hindered += [f"FARA: {line_state.phrase(stop)}." for stop in shift.line.stops(claim.train)]
    hindered += [f"FARA: tåg {claim.train} har inte fått nytt klart."] if claim.void else []
    text = f"{claim.train} går igen mot {moving.goals[0]}"
    return await enter(shift, shift.line.changed(claim, moving), "moving", text, moving, at=report.at, dangers=hindered)


ENTRIES = (
    Verb(
        name="har stannat",
        summary="ett tåg står still på linjen, eller går igen",
        examples=("{train} har stannat km 34 lokfel", "{train} går igen"),
        does={ReportStopped: _stop, ReportMoving: _move_on},
    ),
)
