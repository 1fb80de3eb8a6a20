"""Asking for klart, and giving it."""

from dataclasses import replace

from handlers.catalogue import is_used
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.reports import AskClear, Clear
from handlers.replies import wording
from handlers.replies.interrupts import Confirm, Refused
from handlers.replies.reply import Reply
from handlers.replies.risks import sole_or_dangers
from handlers.shift import line_state, ways
from handlers.shift.delivering import deliver_on_the_way
from handlers.shift.meets import holding_orders
from handlers.shift.shift import Shift
from handlers.shift.steps import own_steps, single_line
from handlers.shift.times import require_past
from handlers.traffic.cautions import cautions, orders_ahead, require_passable
from handlers.traffic.entering import enter, refusal, require_reporter, working_post
from handlers.traffic.neighbours import inward, outward
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError, Claim, State


async def _ask(asked: AskClear, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, post = asked.train, working_post(shift, asked.train)
    if post.stations and asked.origin in shift.bounds and asked.origin not in shift.stations:
        raise Refused(f"Du kan bara begära klart från din egen station, {post.key}.")
    places = outward(shift, train, asked.origin, asked.to, lambda origin, to: replace(asked, origin=origin, to=to))
    claim = Claim(State.ASKED, places, train)
    require_reporter(shift, post, claim, claim.start)
    if shift.staffing.receiver(claim) is None:
        raise Refused(f"Ingen tkl har {line_state.stretch(claim)}, så ingen kan ge klart där.", ["läget"])
    if shift.staffing.receiver(claim) == post:
        # A request may be put as a question, so it never grants.
        text = f"{line_state.stretch(claim)} är din sträcka, så ingen behöver tillfrågas. Inget har ändrats."
        raise Confirm([text, f"Ger du klart för tåg {train} dit?"], Clear(train, claim.end, claim.start).button())
    try:
        line = shift.line.ask(train, places)
    except BlockedError as error:
        raise refusal(shift, wording.sentence(f"{line_state.obstacles(error)} redan"), train) from None
    busy = [f"Just nu: {line_state.phrase(other)}." for other in line.obstacles(claim)]
    return await enter(shift, line, "ask", f"Klart {train} till {claim.end}? Begärt", claim, warnings=busy)


def _require_own(shift: Shift, klart: Clear) -> None:
    to, stations = klart.to, shift.stations
    is_open_end = to not in shift.bounds and any(to in ways.sections_for(shift, klart.train, s) for s in stations)
    if not to or to in stations or (to not in shift.bounds and (is_open_end or len(stations) > 1)):
        return
    text = f"Bara {to} kan ge klart till {to}, och du är {shift.title}."
    if any(to in shift.sections(station) for station in stations):
        raise Refused(f"{text} Begär det:", [AskClear(klart.train, to).button()])
    raise Refused(text, ["läget"])


def _awaited(shift: Shift, klart: Clear) -> list[Claim]:
    found = [c for c in shift.line.chain(klart.waits_for) if {c.start, c.end} & {*shift.stations} and c.train]
    if klart.waits_for and (not found or klart.waits_for == klart.train):
        text = f"Tåg {klart.waits_for} har varken klart eller är ute på dina sträckor. Ge ett vanligt klart."
        raise Refused(text, ["läget"])
    return found


def _section(shift: Shift, klart: Clear) -> Claim:
    awaited, origin = _awaited(shift, klart), klart.origin
    is_placed = any(claim.train == klart.train for claim in shift.line.claims)
    if (
        not origin
        and not is_placed
        and len(awaited) == 1
        and len(shift.stations) == 1
        and klart.to in ("", *shift.stations)
    ):
        origin = awaited[0].start if awaited[0].end in shift.stations else awaited[0].end
    places = inward(shift, klart.train, origin, klart.to, lambda origin, to: replace(klart, origin=origin, to=to))
    state = State.WAITING if klart.waits_for else State.CLEARED
    claim = Claim(state, places, klart.train, klart.waits_for, track=klart.track)
    _require_own(shift, replace(klart, to=claim.end))
    if klart.origin not in ("", claim.start) or shift.staffing.receiver(claim) != shift.post:
        raise Refused(f"{klart.origin or claim.start}—{claim.end} är inte din sträcka.", ["läget"])
    if awaited and not any(shift.line.conflict(claim, other) for other in awaited):
        raise Refused(f"Tåg {klart.waits_for} står inte i vägen {line_state.stretch(claim)}. Ge ett vanligt klart.")
    return ways.timed(shift, replace(claim, silent=shift.staffing.is_sole(claim)))


def _assumed_origin(shift: Shift, claim: Claim) -> list[str]:
    """With no neighbour to notice a wrong guess, the dispatcher must see that it is one."""
    is_known = shift.plan.run(claim.train) or any(other.train == claim.train for other in shift.line.claims)
    if is_known or len(shift.stations) == 1 or len(shift.sections(claim.end)) < 2:
        return []
    return [f"Jag antar av numret att {claim.train} står i {claim.start}. Återkalla annars, och skriv ”från”."]


def _void_klart(shift: Shift, klart: Clear) -> Claim | None:
    """Return the section that the train holds with no klart since an alarm or a stop call, if the klart is for it."""
    own = (c for c in shift.line.chain(klart.train) if c.void and shift.staffing.receiver(c) == shift.post)
    fitting = (c for c in own if klart.to in ("", c.end) and klart.origin in ("", c.start) and not klart.waits_for)
    return next(fitting, None)


async def _clear_anew(shift: Shift, claim: Claim, at: str) -> Reply:
    try:
        line = shift.line.renew(claim)
    except BlockedError as error:
        raise refusal(shift, f"Klart {claim.train} nekas: {line_state.obstacles(error)}.") from None
    text, claim = f"Nytt klart {claim.train} till {claim.end}", replace(claim, void=False)
    warnings = [f"Obs: {each}" for each in await orders_ahead(shift, claim)]
    return await enter(shift, line, "clear_anew", text, claim, at=at, warnings=warnings)


async def _clear(klart: Clear, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER)
    _require_own(shift, klart)
    await require_past(shift, klart.at, klart.train)
    if void := _void_klart(shift, klart):
        return await _clear_anew(shift, void, klart.at)
    claim = _section(shift, klart)
    assumed = [] if klart.origin else _assumed_origin(shift, claim)
    try:
        line = shift.line.grant(claim)
    except BlockedError as error:
        one_track = len({other.line_track for other in error.obstacles}) == 1 and error.obstacles[0].line_track
        way_past = (
            " Förbi ett hinder på ena spåret går tåg bara med enkelspårsdrift, ”S7”."
            if one_track and is_used("S7", shift.book)
            else ""
        )
        text = f"Klart {claim.train} nekas: {line_state.obstacles(error)}.{way_past}"
        raise Refused(
            text, [*(single_line(shift, error.obstacles[0]) if one_track else ()), *own_steps(shift)]
        ) from None
    require_passable(shift, claim)
    held = await holding_orders(shift, claim.train, claim.places, but_for=claim.waits_for)
    # No other dispatcher stands between this klart and the train's leaving.
    is_last_word = bool(held) and shift.staffing.is_sole(claim)
    if is_last_word:
        question = "Inget klart är givet. Ger du det ändå för jag in det som en avvikelse."
        button = replace(klart, origin=claim.start, to=claim.end, anyway=True).button()
        desk.cover.require(sole_or_dangers(held), question, button, insists=klart.anyway)
    await deliver_on_the_way(shift, claim.train, claim.places)
    text = wording.sentence(Clear(claim.train, claim.end, waits_for=claim.waits_for, track=klart.track).spelled())[:-1]
    planned_track = f", till spår {claim.track}" if claim.track and not klart.track else ""
    return await enter(
        *(shift, line, "clear_when_in" if claim.waits_for else "clear", text, claim),
        at=klart.at,
        working=[f"Sträckan {line_state.stretch(claim)}{planned_track}."],
        warnings=[
            f"Obs: {each}" for each in (*assumed, *await cautions(shift, claim), *(() if is_last_word else held))
        ],
        deviations=held if is_last_word else (),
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
)
