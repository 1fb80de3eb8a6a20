"""Train reporting (tåganmälan): asking, klart, ut and in."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.reports import AskClear, Clear, PutAway, ReportIn, ReportOut
from handlers.replies import wording
from handlers.replies.interrupts import Confirm, Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.delivering import in_force, label, unacknowledged
from handlers.shift.punctuality import delay
from handlers.shift.shift import Shift
from handlers.shift.times import ago, happened, last_report, require_past
from handlers.traffic.entering import enter, own_claim
from handlers.traffic.holds import holding_orders
from handlers.traffic.neighbours import likely_neighbour, section_to
from knowledge.books.lookups.spans import touching
from knowledge.books.models.stations import Unattended
from knowledge.core.traffic import BlockedError, Claim, State


async def _ask(asked: AskClear, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, station = asked.train, shift.station
    if asked.origin not in ("", station):
        raise Refused(f"Du kan bara begära klart från din egen station, {station}.")
    to = asked.to or likely_neighbour(shift, train, lambda name: replace(asked, to=name), arriving=False)
    places = section_to(shift, to)
    try:
        line = shift.line.ask(train, places)
    except BlockedError as error:
        raise Refused(
            wording.sentence(f"{line_state.obstacles(error)} redan"), line_state.next_steps(shift, station)
        ) from None
    claim = Claim(State.ASKED, places, train)
    busy = [f"Just nu: {line_state.phrase(other)}." for other in line.obstacles(claim)]
    return await enter(shift, line, "ask", f"Klart {train} till {to}? Begärt", claim, warnings=busy)


async def _cautions(shift: Shift, claim: Claim) -> list[str]:
    places, lines = claim.places, []
    rows = touching(shift.book, Unattended, places[1:-1])
    if never := [row.place for row in rows if row.unattended == "never" and not shift.dispatchers([row.place])]:
        lines.append(f"{wording.all_of(never)} får enligt boken inte vara obevakad, men posten är obesatt.")
    for order in await in_force(shift):
        if order.content.form == "S2" and len(set(order.content.places) & set(places)) > 1:
            lines.append(f"C-arbete på sträckan, {label(order)}.")
    return [f"Obs: {line}" for line in (*lines, *await holding_orders(shift, claim.train, places))]


async def _clear(klart: Clear, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, waits_for, station = klart.train, klart.waits_for, shift.station
    if klart.to not in ("", station):
        refusal = f"Bara {klart.to} kan ge klart till {klart.to}, och du är tkl {station}."
        if klart.to in shift.sections(station):
            raise Refused(f"{refusal} Begär det:", [AskClear(train, klart.to).button()])
        raise Refused(refusal)
    await require_past(shift, klart.at, train)
    awaited = [
        c for c in shift.line.claims if c.train and c.train == waits_for and c.holds and station in (c.start, c.end)
    ]
    if waits_for and (not awaited or waits_for == train):
        raise Refused(
            f"Tåg {waits_for} har varken klart eller är ute på dina sträckor. Ge ett vanligt klart.", ["läget"]
        )
    origin = klart.origin
    if not origin and len(awaited) == 1:
        origin = awaited[0].start if awaited[0].end == station else awaited[0].end
    origin = origin or likely_neighbour(
        shift, train, lambda name: replace(klart, origin=name, to=station), arriving=True
    )
    claim = Claim(State.CLEARED, section_to(shift, origin)[::-1], train)
    if waits_for and not any(shift.line.conflict(claim, other) for other in awaited):
        raise Refused(f"Tåg {waits_for} står inte i vägen {line_state.stretch(claim)}. Ge ett vanligt klart.")
    try:
        line = shift.line.clear(train, claim.places, waits_for)
    except BlockedError as error:
        steps = line_state.next_steps(shift, station)
        raise Refused(f"Klart {train} nekas: {line_state.obstacles(error)}.", steps) from None
    text = wording.sentence(Clear(train, station, waits_for=waits_for).spelled())[:-1]
    return await enter(
        *(shift, line, "clear_when_in" if waits_for else "clear", text, claim),
        at=klart.at,
        working=[f"Sträckan {line_state.stretch(claim)}."],
        warnings=await _cautions(shift, claim),
    )


def _deviation(warnings: list[str], question: str, anyway: ReportOut | ReportIn) -> Confirm:
    text = f"Varning: {' '.join(warnings)}\n{question} Då för jag in det som en avvikelse. Annars: avbryt."
    return Confirm(text, anyway.button())


async def _depart(report: ReportOut, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, to, station = report.train, report.to, shift.station
    if report.origin not in ("", station):
        raise Refused(f"Du kan bara anmäla tåg ut från din egen station, {station}. Skriv ”till” före dit det går.")
    if already := shift.line.find(train, [State.RUNNING], start=station):
        raise Refused(wording.sentence(f"{line_state.phrase(already)} redan"), ["läget"])
    await require_past(shift, report.at, train)
    coming = shift.line.find(train, [State.CLEARED], end=station)
    cleared = shift.line.find(train, [State.CLEARED], start=station, end=to)
    if coming and not cleared and not to:
        raise Refused(f"Det är {coming.start} som anmäler {train} ut; tåget har klart till dig.", ["läget"])
    if cleared:
        places = cleared.places
    else:
        places = section_to(
            shift, to or likely_neighbour(shift, train, lambda name: replace(report, to=name), arriving=False)
        )
    claim = Claim(State.RUNNING, places, train)
    warnings = [] if cleared else [f"Tåg {train} har inte klart till {claim.end}."]
    warnings += [
        wording.sentence(line_state.phrase(other))
        for other in shift.line.obstacles(cleared or claim)
        if other.train != train
    ]
    warnings += [f"{label(order)} är inte kvitterad av tågpersonalen." for order in await unacknowledged(shift, train)]
    warnings += await holding_orders(shift, train, places)
    # After a late report the train is long gone, and the line must not look free while a question waits.
    if warnings and not report.anyway and not desk.is_late:
        raise _deviation(warnings, "Har tåget redan gått?", replace(report, to=claim.end, origin="", anyway=True))
    return await enter(
        *(shift, shift.line.depart(train, places), "out", f"{train} ut mot {claim.end}", claim),
        at=report.at,
        working=delay(shift, train, station, report.at, arriving=False),
        deviations=warnings,
    )


async def _before_departure(shift: Shift, report: ReportIn) -> list[str]:
    last = await last_report(shift, report.train) if report.at else None
    if last and last.kind == "out" and ago(shift, report.at) > ago(shift, happened(last)):
        return [f"Obs: tåget anmäldes ut först kl. {happened(last)}. En felaktig tid rättas med ”rätta”."]
    return []


async def _arrive(report: ReportIn, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, station = report.train, shift.station
    if report.place not in ("", station):
        raise Refused(f"Du kan bara anmäla tåg in till din egen station, {station}. Skriv en signatur som ”/AB”.")
    await require_past(shift, report.at, train)
    running = shift.line.find(train, [State.RUNNING], end=station)
    claim = running or shift.line.find(train, [State.CLEARED], end=station)
    other = shift.line.find(train, [State.RUNNING, State.CLEARED]) or shift.line.find(
        train, [State.STANDING], end=station
    )
    if claim is None and other:
        who = "Tåget är redan anmält in." if other.state is State.STANDING else f"Bara {other.end} kan anmäla det in."
        raise Refused(f"{wording.sentence(line_state.phrase(other))} {who}", line_state.next_steps(shift, station))
    if claim and report.origin not in ("", *claim.places[:-1]):
        text = f"{wording.sentence(line_state.phrase(claim))} Det kommer alltså inte från {report.origin}."
        raise Refused(text, line_state.next_steps(shift, station))
    warnings = [] if running else [f"Tåg {train} är inte anmält ut mot {station}."]
    if warnings and not report.anyway:
        raise _deviation(warnings, "Har hela tåget ändå kommit in?", replace(report, place="", origin="", anyway=True))
    if claim is None:
        line_state.tell_stations(shift, shift.sections(station), f"AVVIKELSE: {train} in i {station} utan tåganmälan.")
    return await enter(
        *(shift, shift.line.arrive(train, station), "in", f"{train} in i {station}"),
        claim or Claim(State.STANDING, (station,), train),
        at=report.at,
        working=delay(shift, train, station, report.at, arriving=True),
        warnings=await _before_departure(shift, report),
        deviations=warnings,
    )


async def _put_away(report: PutAway, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if report.place not in ("", shift.station):
        raise Refused(f"Du kan bara sätta undan tåg på din egen station, {shift.station}.")
    await require_past(shift, report.at, report.train)
    found = shift.line.find(report.train, [State.STANDING], end=shift.station)
    claim = own_claim(shift, report.train, found, "inget inkommet tåg att sätta undan")
    here = Claim(State.STANDING, (claim.end,), claim.train)
    return await enter(
        shift, shift.line.drop(claim), "away", f"{claim.train} står undan i {claim.end}", here, at=report.at
    )


ENTRIES = (
    Verb(
        name="begär",
        summary="be nästa station om klart",
        examples=("begär {train} till {place}",),
        does={AskClear: _ask},
    ),
    Verb(
        name="klart",
        summary="ge klart till din station; också ”då 1652 inkommit, klart 1651”",
        examples=("klart {train} till {place}",),
        does={Clear: _clear},
    ),
    Verb(name="ut", summary="anmäl att ett tåg har gått", examples=("{train} ut",), does={ReportOut: _depart}),
    Verb(name="in", summary="anmäl att hela tåget har kommit in", examples=("{train} in",), does={ReportIn: _arrive}),
    Verb(
        name="undan",
        summary="ett inkommet tåg slutar här, och står inte i vägen",
        examples=("{train} undan",),
        does={PutAway: _put_away},
    ),
)
