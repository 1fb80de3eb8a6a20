"""Train reporting (tåganmälan): asking, klart, ut and in, and putting mistakes right."""

import re
from collections.abc import Awaitable, Callable, Iterable
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply, Status
from handlers.shift import line_state
from handlers.shift.delivering import in_force, label, unacknowledged
from handlers.shift.names import place_in
from handlers.shift.punctuality import delay
from handlers.shift.shift import TRAIN, Shift, train_number
from handlers.traffic.holds import holding_orders
from handlers.traffic.neighbours import likely_neighbour, section_to
from knowledge.books.lookups.spans import touching
from knowledge.books.models.stations import Unattended
from knowledge.core.traffic import BlockedError, Claim, Line, State

_T: Final = rf"(?:för )?(?:tåg(?:et)? )?(?P<train>{TRAIN})"
_PLACE: Final = r"[^\W\d][^,]*?"
_ENDS: Final = (
    rf"(?: (?:från|fr) (?P<origin>{_PLACE}))?(?: (?:till|mot) (?P<to>{_PLACE}))?(?: från (?P<origin_last>{_PLACE}))?"
)
_AT: Final = r"(?:,? (?:kl\.? ?)?(?P<hour>[01]?[0-9]|2[0-3])[:.](?P<minute>[0-5][0-9]))?"
_ANYWAY: Final = r"(?P<anyway>,? ändå)?"
_OUT: Final = r"(?:är ute|ute?|avgick|avgått|har (?:av)?gått(?: ut)?)"
_IN: Final = r"(?:in|(?:är )?inne|ankom|(?:har )?(?:inkommit|ankommit|kommit in))"


def _named(shift: Shift, match: re.Match[str], *groups: str) -> str | None:
    text = next((match[group] for group in groups if match[group]), None)
    return place_in(text, shift.desk, shift.book)[1] if text else None


def _stated_time(match: re.Match[str]) -> str:
    """For a report that is made afterwards."""
    return f" kl. {int(match['hour']):02}:{match['minute']}" if match["hour"] else ""


async def _report(
    shift: Shift, line: Line, kind: str, text: str, claim: Claim, *, more: Iterable[str] = (), deviation: bool = False
) -> Reply:
    """Makes the change, enters it, and tells the other station."""
    text = f"AVVIKELSE: {text}" if deviation else text
    extra = list(more)
    number = await shift.log(
        kind, " ".join([text, *extra]) if deviation else text, claim.train, claim.places, deviation=deviation
    )
    lines = [f"{text}, {shift.time}", *extra]
    told = len(shift.desk.notices)
    effects = await line_state.apply(shift, line, claim.train)
    later, shift.desk.notices[told:] = shift.desk.notices[told:], []
    places = claim.places if deviation else (claim.start, claim.end)
    line_state.tell_stations(shift, places, "\n".join([f"{shift.station}: {lines[0]}", *extra]), controller=deviation)
    shift.desk.notices.extend(later)
    data = {"train": claim.train, "from": claim.start, "to": claim.end, "entry": number, "deviation": deviation}
    data["report"] = kind
    steps = line_state.next_steps(shift, shift.station)
    return Reply(Status.ANSWER, "\n".join([*lines, *effects]), data, choices=tuple(steps))


async def _ask(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, station = train_number(match["train"]), shift.station
    if _named(shift, match, "origin", "origin_last") not in (None, station):
        raise Refused(f"Du kan bara begära klart från din egen station, {station}.")
    to = _named(shift, match, "to") or likely_neighbour(
        shift, train, lambda name: f"begär {train} till {name}", arriving=False
    )
    places = section_to(shift, to)
    try:
        line = shift.line.ask(train, places)
    except BlockedError as error:
        raise Refused(
            wording.sentence(f"{line_state.obstacles(error)} redan"), line_state.next_steps(shift, station)
        ) from None
    claim = Claim(State.ASKED, places, train)
    busy = [f"Just nu: {line_state.phrase(other)}." for other in line.obstacles(claim)]
    return await _report(shift, line, "ask", f"Klart {train} till {to}? Begärt", claim, more=busy)


async def _cautions(shift: Shift, places: tuple[str, ...]) -> list[str]:
    rows = touching(shift.book, Unattended, places[1:-1])
    never = [row.place for row in rows if row.unattended == "never" and not shift.dispatchers([row.place])]
    lines = [f"Obs: {wording.all_of(never)} får enligt boken inte vara obevakad, men posten är obesatt."] * bool(never)
    works = [
        o for o in await in_force(shift) if o.content.form == "S2" and len(set(o.content.places) & set(places)) > 1
    ]
    return [*lines, *(f"Obs: C-arbete på sträckan, {label(order)}." for order in works)]


async def _clear(match: re.Match[str], desk: Desk) -> Reply:
    if desk.text.endswith("?") and not match["waits_for"]:
        return await _ask(match, desk)
    shift = await Shift.open(desk)
    train, station = train_number(match["train"]), shift.station
    to = _named(shift, match, "to") or station
    if to != station:
        asking = [f"begär {train} till {to}"] * (to in shift.sections(station))
        raise Refused(
            f"Bara {to} kan ge klart till {to}, och du är tkl {station}.{' Begär det:' * bool(asking)}", asking
        )
    waits_for = train_number(match["waits_for"]) if match["waits_for"] else ""
    awaited = [
        c for c in shift.line.claims if c.train and c.train == waits_for and c.holds and station in (c.start, c.end)
    ]
    if waits_for and (not awaited or waits_for == train):
        raise Refused(
            f"Tåg {waits_for} har varken klart eller är ute på dina sträckor. Ge ett vanligt klart.", ["läget"]
        )
    lead = f"då {waits_for} inkommit, " * bool(waits_for)
    origin = _named(shift, match, "origin", "origin_last")
    if origin is None and len(awaited) == 1:
        origin = awaited[0].start if awaited[0].end == station else awaited[0].end
    origin = origin or likely_neighbour(
        shift, train, lambda name: f"{lead}klart {train} från {name} till {to}", arriving=True
    )
    claim = Claim(State.CLEARED, section_to(shift, origin)[::-1], train)
    if waits_for and not any(shift.line.conflict(claim, other) for other in awaited):
        raise Refused(f"Tåg {waits_for} står inte i vägen {line_state.stretch(claim)}. Ge ett vanligt klart.")
    try:
        line = shift.line.clear(train, claim.places, waits_for)
    except BlockedError as error:
        steps = line_state.next_steps(shift, station)
        raise Refused(f"Klart {train} nekas: {line_state.obstacles(error)}.", steps) from None
    text = wording.sentence(f"{lead}klart {train} till {to}")[:-1]
    more = [f"Sträckan {line_state.stretch(claim)}.", *await _cautions(shift, claim.places)]
    more += [f"Obs: {line}" for line in await holding_orders(shift, train, claim.places)]
    return await _report(shift, line, "clear_when_in" if waits_for else "clear", text, claim, more=more)


def _confirm(warnings: list[str], happened: str, command: str) -> Choose:
    text = "\n".join(
        [f"Varning: {' '.join(warnings)}", f"{happened} Då för jag in det som en avvikelse. Annars: avbryt."]
    )
    return Choose(text, {command: command, "avbryt": "avbryt"}, also={"ja": command, "nej": "avbryt"})


async def _depart(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, station = train_number(match["train"]), shift.station
    if _named(shift, match, "origin", "origin_last") not in (None, station):
        raise Refused(f"Du kan bara anmäla tåg ut från din egen station, {station}.")
    if already := shift.line.find(train, [State.RUNNING], start=station):
        raise Refused(wording.sentence(f"{line_state.phrase(already)} redan"), ["läget"])
    to = _named(shift, match, "to")
    coming = shift.line.find(train, [State.CLEARED], end=station)
    cleared = shift.line.find(train, [State.CLEARED], start=station, end=to or "")
    if coming and not cleared and not to:
        raise Refused(f"Det är {coming.start} som anmäler {train} ut; tåget har klart till dig.", ["läget"])
    if cleared:
        places = cleared.places
    else:
        places = section_to(
            shift, to or likely_neighbour(shift, train, lambda name: f"{train} ut till {name}", arriving=False)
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
    at = _stated_time(match)
    if warnings and not match["anyway"]:
        raise _confirm(warnings, "Har tåget redan gått?", f"{train} ut till {claim.end}{at} ändå")
    more = [*warnings, *(() if at else delay(shift, train, station, arriving=False))]
    text = f"{train} ut mot {claim.end}{at and f'{at}; anmält'}"
    return await _report(
        shift, shift.line.depart(train, places), "out", text, claim, more=more, deviation=bool(warnings)
    )


async def _arrive(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, station = train_number(match["train"]), shift.station
    if _named(shift, match, "at") not in (None, station):
        raise Refused(f"Du kan bara anmäla tåg in till din egen station, {station}.")
    claim = shift.line.find(train, [State.RUNNING], end=station)
    warnings, at = [], _stated_time(match)
    if claim is None:
        claim = shift.line.find(train, [State.CLEARED], end=station)
        other = shift.line.find(train, [State.RUNNING, State.CLEARED]) or shift.line.find(
            train, [State.STANDING], end=station
        )
        if claim is None and other:
            who = (
                "Tåget är redan anmält in." if other.state is State.STANDING else f"Bara {other.end} kan anmäla det in."
            )
            raise Refused(f"{wording.sentence(line_state.phrase(other))} {who}", line_state.next_steps(shift, station))
        warnings = [f"Tåg {train} är inte anmält ut mot {station}."]
        if not match["anyway"]:
            raise _confirm(warnings, "Har hela tåget ändå kommit in?", f"{train} in{at} ändå")
    line = shift.line.arrive(train, station)
    if claim is None:
        line_state.tell_stations(shift, shift.sections(station), f"AVVIKELSE: {train} in i {station} utan tåganmälan.")
    more = [*warnings, *(() if at else delay(shift, train, station, arriving=True))]
    claim = claim or Claim(State.STANDING, (station,), train)
    return await _report(
        shift, line, "in", f"{train} in i {station}{at and f'{at}; anmält'}", claim, more=more, deviation=bool(warnings)
    )


def _own(shift: Shift, train: str, states: list[State], what: str, *, start: bool = False, end: bool = False) -> Claim:
    station = shift.station
    found = [shift.line.find(train, states, start=station)] * start + [
        shift.line.find(train, states, end=station)
    ] * end
    if claim := next(filter(None, found), None):
        return claim
    now = [wording.sentence(line_state.phrase(claim)) for claim in shift.line.claims if claim.train == train]
    raise Refused(" ".join([f"{station} har {what} för tåg {train}.", *now]), line_state.next_steps(shift, station))


async def _refuse(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    claim = _own(shift, train_number(match["train"]), [State.ASKED], "ingen begäran att svara på", end=True)
    text = f"Inte klart {claim.train} till {claim.end}{wording.bracketed(match['reason'])}"
    return await _report(shift, shift.line.drop(claim), "refuse", text, claim)


async def _recall(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, what = train_number(match["train"]), (match["what"] or "").lower()
    if what == "ut":
        claim = _own(shift, train, [State.RUNNING], "ingen utanmälan att återkalla", start=True)
        return await _report(
            shift, shift.line.undo_departure(claim), "undo_out", f"Anmälan {train} ut återkallas", claim
        )
    if what == "in":
        claim = _own(shift, train, [State.STANDING], "ingen inanmälan att återkalla", end=True)
        line = shift.line.undo_arrival(claim) if len(claim.places) > 1 else shift.line.drop(claim)
        clash = [
            wording.sentence(line_state.phrase(c)) for c in shift.line.obstacles(claim) if c.state is not State.CLEARED
        ]
        return await _report(
            shift, line, "undo_in", f"Anmälan {train} in återkallas", claim, more=clash, deviation=bool(clash)
        )
    states = (
        [State.ASKED]
        if (match["kind"] or "k")[0] in "bB"
        else [State.CLEARED, State.WAITING, *[State.ASKED] * (not match["kind"])]
    )
    # Both of a through train's klart go, since the message does not say which.
    claim = _own(shift, train, states, "inget att återkalla", start=True, end=True)
    noun = "Begäran om klart" if claim.state is State.ASKED else "Klart"
    reply = await _report(shift, shift.line.drop(claim), "recall", f"{noun} {train} till {claim.end} återkallas", claim)
    if shift.line.find(train, states, end=shift.station):
        return (await _recall(match, desk)).adding([reply.text])
    return reply


async def _put_away(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    claim = _own(shift, train_number(match["train"]), [State.STANDING], "inget inkommet tåg att sätta undan", end=True)
    here = Claim(State.STANDING, (claim.end,), claim.train)
    return await _report(shift, shift.line.drop(claim), "away", f"{claim.train} står undan i {claim.end}", here)


def _command(
    name: str, summary: str, example: str, expression: str, answer: Callable[..., Awaitable[Reply]]
) -> Command:
    return Command(
        name=name, summary=summary, examples=(example,), pattern=pattern(expression), answer=answer, private=True
    )


ENTRIES = (
    _command(
        "begär",
        "be nästa station om klart",
        "begär {train} till {place}",
        rf"(?:begär(?: klart)?|fråga(?: om)?(?: klart)?|får(?: jag sända)?|"
        rf"(?=(?:tåg )?[0-9]+ till )) ?{_T}(?: gå)?{_ENDS}",
        _ask,
    ),
    _command(
        "klart",
        "ge klart till din station; också ”då 1652 inkommit, klart 1651”",
        "klart {train} till {place}",
        rf"(?:då (?:tåg )?(?P<waits_for>{TRAIN}) (?:har )?(?:inkommit|kommit in|är inne|in),? )?"
        rf"(?P<first>klart )?{_T}(?(first)| klart){_ENDS}",
        _clear,
    ),
    _command(
        "ut",
        "anmäl att ett tåg har gått",
        "{train} ut",
        rf"(?P<first>ut )?{_T}(?(first)| {_OUT}){_ENDS}{_AT}{_ANYWAY}",
        _depart,
    ),
    _command(
        "in",
        "anmäl att hela tåget har kommit in",
        "{train} in",
        rf"(?P<first>in )?{_T}(?(first)| {_IN})(?: (?:i|till) (?P<at>{_PLACE}))?{_AT}{_ANYWAY}",
        _arrive,
    ),
    _command(
        "neka",
        "svara nej på en begäran",
        "neka {train}",
        rf"(?:neka|vägra|nej,?|(?:inte|ej) klart) (?:klart )?{_T}(?:[ ,:]+(?P<reason>.+))?",
        _refuse,
    ),
    _command(
        "återkalla",
        "ta tillbaka ett klart eller en felaktig anmälan ut eller in",
        "återkalla klart {train}",
        rf"(?:återkalla|återta|ångra|anmälan(?=.* återkallas$)) (?:(?P<kind>klart|begäran) )?{_T}(?: (?P<what>ut|"
        rf"in))?(?: till \w+)?(?: återkallas)?",
        _recall,
    ),
    _command(
        "undan",
        "ett inkommet tåg slutar här, och står inte i vägen",
        "{train} undan",
        rf"{_T} (?:undan|slutar|avställt)",
        _put_away,
    ),
)
