"""Train reporting (tåganmälan): ut, in, and where a train stands."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.reports import PutAway, ReportIn, ReportOut
from handlers.language.actions.trips import ChangeTrack, TurnBack
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply
from handlers.replies.risks import Risk
from handlers.shift import consequences, line_state, ways
from handlers.shift.brake_tests import lacking_test
from handlers.shift.delivering import unacknowledged
from handlers.shift.meets import holding_orders
from handlers.shift.punctuality import delay
from handlers.shift.shift import Shift
from handlers.shift.steps import is_outdated
from handlers.shift.times import ago, last_report, require_past, since
from handlers.traffic.cautions import on_track
from handlers.traffic.duties import follow_duties
from handlers.traffic.entering import enter, own_claim, refusal, require_reporter, working_post
from handlers.traffic.neighbours import outward
from knowledge.core.traffic import Claim, State
from knowledge.operations.railways import Post


def _confirm_deviation(desk: Desk, risks: list[Risk], question: str, report: ReportOut | ReportIn) -> None:
    question = f"{question} Då för jag in det som en avvikelse. Annars: avbryt."
    desk.cover.require(risks, question, replace(report, anyway=True).button(), insists=report.anyway)


def _leaving(shift: Shift, post: Post, report: ReportOut) -> Claim:
    """The klart that the train leaves on or, with none, the section that it runs onto."""
    train, chain = report.train, shift.line.chain(report.train)
    own = [c for c in chain if shift.staffing.reports(post, c, c.start) and report.origin in ("", c.start)]
    cleared = next((c for c in own if c.state is State.CLEARED and report.to in ("", c.end)), None)
    running = next((c for c in own if c.state is State.RUNNING and (not cleared or c.start == cleared.start)), None)
    if running and running.trip and report.to in ("", *running.places):
        return running
    if running and (len(shift.stations) == 1 or report.to in ("", running.end)):
        raise refusal(shift, wording.sentence(f"{line_state.phrase(running)} redan"), train)
    if cleared:
        return cleared
    if (other := next((c for c in chain if c.state is State.CLEARED and c not in own), None)) and not report.to:
        if other.end in shift.stations:
            raise Refused(f"Det är {other.start} som anmäler {train} ut; tåget har klart till dig.", ["läget"])
        if len(shift.stations) != 1:
            require_reporter(shift, post, other, other.start)
    places = outward(shift, train, report.origin, report.to, lambda origin, to: replace(report, origin=origin, to=to))
    claim = ways.timed(shift, Claim(State.RUNNING, places, train))
    require_reporter(shift, post, claim, claim.start)
    return claim


def _in_the_way(shift: Shift, claim: Claim) -> list[Risk]:
    """An assistance was ordered with the stopped train and any hinder in mind."""
    others = [other for other in shift.line.obstacles(claim) if other.train != claim.train]
    others = [other for other in others if not claim.helps or (other.train and not other.stopped)]
    others += shift.line.stops(claim.train)
    is_clear = claim.state is State.CLEARED and not claim.void
    lacking = [] if is_clear else [Risk(f"Tåg {claim.train} har inte klart till {claim.end}.")]
    if any(is_outdated(shift, claim, failed) for failed in shift.line.obstacles(claim) if claim.helps):
        lacking.append(Risk("Läget på sträckan har ändrats sedan hjälptåget fick sin order.", is_danger=True))
    return [*lacking, *(Risk(wording.sentence(line_state.phrase(other)), is_danger=True) for other in others)]


async def _depart(report: ReportOut, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, post = report.train, working_post(shift, report.train)
    is_beside = any(report.origin in ways.sections_for(shift, train, own) for own in shift.stations if report.origin)
    if (
        post.stations
        and report.origin not in ("", *shift.stations)
        and (report.origin in shift.bounds or not is_beside)
    ):
        raise Refused(f"Du kan bara anmäla tåg ut från din egen station, {post.key}. Skriv ”till” före dit det går.")
    claim = _leaving(shift, post, report)
    await require_past(shift, report.at, train)
    text = f"{train} ut mot {claim.end}"
    # A trip counts as out from when it is sent.
    is_sent = claim.trip and claim.state is State.RUNNING
    risks = [] if is_sent and not claim.void else _in_the_way(shift, claim)
    lacking = await unacknowledged(shift, train, claim.places)
    risks += [Risk(f"{order.label} är inte kvitterad av tågpersonalen.") for order in lacking]
    risks += map(Risk, lacking_test(shift, train))
    risks += [Risk(held, is_danger=True) for held in await holding_orders(shift, train, claim.places)]
    warnings = [risk.text for risk in risks]
    # After a late report the train is long gone, and the line must not look free while a question waits.
    if not desk.is_late:
        origin = "" if shift.stations == (claim.start,) else claim.start
        _confirm_deviation(desk, risks, "Har tåget redan gått?", replace(report, to=claim.end, origin=origin))
    return await enter(
        *(shift, shift.line if is_sent else shift.line.depart(train, claim.places, claim.position), "out", text, claim),
        at=report.at,
        working=delay(shift, claim, report.at, arriving=False),
        warnings=[
            f"Obs: tåg {claim.helps} har inte kvitterat {order.label}, om att stå kvar."
            for order in (await unacknowledged(shift, claim.helps) if claim.helps else ())
            if order.number == claim.order
        ],
        deviations=warnings,
    )


async def _before_departure(shift: Shift, report: ReportIn) -> list[str]:
    last = await last_report(shift, report.train) if report.at else None
    if last and last.kind == "out" and ago(shift, report.at) > since(shift, last):
        return [f"Obs: tåget anmäldes ut först kl. {last.time}. En felaktig tid rättas med ”rätta”."]
    return []


def _place_of(shift: Shift, post: Post, report: ReportIn) -> str:
    """Where the train is in: as said, or else the one place where the speaker can be expecting it."""
    chain, stations = shift.line.chain(report.train), shift.stations
    expected = [[goal for goal in claim.goals if shift.staffing.reports(post, claim, goal)] for claim in chain]
    goals = next(filter(None, expected), [])
    if (
        report.place
        and post.stations
        and report.place not in (*stations, *(goal for each in expected for goal in each))
    ):
        if len(stations) == 1:
            text = f"Du kan bara anmäla tåg in till din egen station, {stations[0]}. Skriv en signatur som ”/AB”."
            raise Refused(text, ["läget"])
        raise refusal(shift, f"{report.place} är ingen av dina stationer, och tåget väntas inte dit.", report.train)
    if report.place:
        return report.place
    # At a station, a bare "in" is never about a place out of sight.
    if len(stations) == 1 and (not goals or stations[0] in goals or not shift.staffing.crew_reports(goals[0])):
        return stations[0]
    if len(goals) == 1 and len(stations) != 1:
        return goals[0]
    if goals:
        raise Choose(f"Var är tåg {report.train} inne?", {g: replace(report, place=g).button() for g in goals})
    if front := ways.foremost(shift, report.train):
        return front.end
    raise Refused(f"Tåg {report.train} är inte på linjen. Skriv var det är inne: ”{report.train} in i …”.", ["läget"])


def _not_expected(shift: Shift, other: Claim, place: str) -> Refused:
    said = wording.sentence(line_state.phrase(other))
    if other.state is State.STANDING:
        return refusal(shift, f"{said} Tåget är redan anmält in.", other.train)
    if place == other.start and other.state is State.RUNNING:
        text = f"{said} Bara {other.end} kan anmäla det in. Har det vänt, så anmäl det först."
        return Refused(text, [TurnBack(other.train, place).button(), "läget"])
    who = f"Bara {other.end} kan anmäla det in." if len(shift.stations) == 1 else f"Det ska inte till {place}."
    return refusal(shift, f"{said} {who}", other.train)


def _arriving(shift: Shift, post: Post, report: ReportIn, place: str) -> Claim | None:
    train = report.train
    claim = shift.line.coming_to(train, place)
    other = next(iter(shift.line.chain(train)), None) or shift.line.find(train, [State.STANDING], end=place)
    if claim is None and other:
        raise _not_expected(shift, other, place)
    if place not in shift.bounds and (claim is None or place not in (claim.start, claim.end)):
        raise refusal(shift, f"{place} avgränsar ingen sträcka, så där anmäls inget tåg in.", train)
    require_reporter(shift, post, claim or Claim(State.STANDING, (place,), train), place)
    if claim and report.origin not in ("", *claim.up_to(place).places[:-1]):
        said = wording.sentence(line_state.phrase(claim))
        raise refusal(shift, f"{said} Det kommer alltså inte från {report.origin}.", train)
    return claim


async def _pass_through(shift: Shift, post: Post, claim: Claim) -> None:
    """A train that is whole at a station has left the sections behind it, where the speaker would report it too."""
    chain = shift.line.chain(claim.train)
    behind = chain[: chain.index(claim)]
    is_joined = all(a.end == b.start for a, b in zip(behind, chain[1:], strict=False))
    if is_joined and all(c.is_ordinary and shift.staffing.reports(post, c, c.end) for c in behind):
        for each in behind:
            await shift.log("in", f"{each.train} har passerat {each.end}", each.train, each.places)
            await consequences.apply(shift, shift.line.arrive(each.train, each.end), each.train, each)


async def _arrive(report: ReportIn, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, post = report.train, working_post(shift, report.train)
    place = _place_of(shift, post, report)
    # Where the book lacks its section, the train may come in anywhere, as one that was never reported out.
    for lost in [c for c in shift.line.chain(train) if c.unplaced and not c.may_come_to(place)]:
        shift.line = shift.line.drop(lost)
    await require_past(shift, report.at, train)
    claim = _arriving(shift, post, report, place)
    # One dispatcher for both ends has nobody to report an ut to.
    is_out = claim and (claim.state is State.RUNNING or claim.helps or shift.staffing.is_sole(claim))
    warnings = [] if is_out else [f"Tåg {train} är inte anmält ut mot {place}."]
    # The text is the same whether or not the train holds a section, but only then does the report free one.
    risks = [Risk(text, about=f"{text} {claim.places if claim else ''}") for text in warnings]
    here = replace(report, place="" if shift.stations == (place,) else place, origin="")
    _confirm_deviation(desk, risks, "Har hela tåget ändå kommit in?", here)
    if claim and claim.state is State.CLEARED:
        # With no ut, this is the first word of it having passed a meet.
        warnings += await holding_orders(shift, train, claim.up_to(place).places)
    if claim is None:
        line_state.tell_stations(shift, shift.sections(place), f"AVVIKELSE: {train} in i {place} utan tåganmälan.")
    else:
        await _pass_through(shift, post, claim)
    came = claim.up_to(place) if claim else Claim(State.STANDING, (place,), train)
    came = replace(came, track=report.track or came.track)
    line = shift.line.arrive(train, place, report.track)
    left = line.blocks(came) if came.is_ordinary else [o for o in line.obstacles(came) if o.train != train]
    part = wording.bracketed("inte hela tåget" if any(c.left_by == train for c in line.claims) else None)
    reply = await enter(
        *(shift, line, "in", f"{train} in i {place}{report.track and f', spår {report.track}'}{part}", came),
        at=report.at,
        working=delay(shift, came, report.at, arriving=True),
        warnings=[
            *await _before_departure(shift, report),
            *(f"Obs: {each}" for each in (on_track(shift, came) if report.track else ())),
            *(f"Sträckan är inte fri än: {line_state.phrase(other)}." for other in left),
        ],
        deviations=warnings,
        ends=claim if claim and place in (claim.start, claim.end) else None,
    )
    return reply.adding(await follow_duties(shift, train, came.places[1:] or came.places))


def standing_at(shift: Shift, train: str, place: str, lacking: str) -> Claim:
    """Where the speaker answers for it."""
    post = working_post(shift, train)
    found = shift.line.find(train, [State.STANDING], end=place)
    return own_claim(shift, train, found if found and shift.staffing.reports(post, found, found.end) else None, lacking)


async def _put_away(report: PutAway, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if len(shift.stations) == 1 and report.place in shift.bounds and report.place not in shift.stations:
        raise Refused(f"Du kan bara sätta undan tåg på din egen station, {shift.stations[0]}.")
    claim = standing_at(shift, report.train, report.place, "inget inkommet tåg att sätta undan")
    await require_past(shift, report.at, report.train)
    here = Claim(State.STANDING, (claim.end,), claim.train)
    return await enter(
        shift, shift.line.drop(claim), "away", f"{claim.train} står undan i {claim.end}", here, at=report.at
    )


async def _change_track(report: ChangeTrack, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    claim = standing_at(shift, report.train, report.place, "ingen inanmälan")
    moved = replace(claim, track=report.track)
    return await enter(
        *(shift, shift.line.changed(claim, moved), "track", f"{claim.train} står på spår {report.track} i {claim.end}"),
        Claim(State.STANDING, (claim.end,), claim.train),
        warnings=[f"Obs: {each}" for each in on_track(shift, moved)],
    )


ENTRIES = (
    Verb(name="ut", summary="anmäl att ett tåg har gått", examples=("{train} ut",), does={ReportOut: _depart}),
    Verb(
        name="in",
        summary="anmäl att hela tåget har kommit in, gärna med spåret",
        examples=("{train} in", "{train} in spår 2", "{train} står på spår 3"),
        does={ReportIn: _arrive, ChangeTrack: _change_track},
    ),
    Verb(
        name="undan",
        summary="ett inkommet tåg slutar här, och står inte i vägen",
        examples=("{train} undan",),
        does={PutAway: _put_away},
    ),
)
