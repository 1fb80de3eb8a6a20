"""Trips out and back, trains that turn back or stop on the line, and assistance."""

from dataclasses import replace
from decimal import Decimal
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.routes import route_between
from handlers.language.action import Incomplete
from handlers.language.actions.line import ReportHinder
from handlers.language.actions.reports import AskClear, Clear
from handlers.language.actions.trips import Assist, ReportMoving, ReportStopped, Trip, TurnBack
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state, ways
from handlers.shift.delivering import deliver_on_the_way
from handlers.shift.issuing import issue
from handlers.shift.meets import holding_orders
from handlers.shift.shift import ASSISTANCE, CREW, Shift
from handlers.shift.speeds import lowest_known
from handlers.shift.times import require_past
from handlers.traffic.cautions import orders_ahead
from handlers.traffic.entering import enter, own_claim, refusal, whereabouts, working_post
from handlers.traffic.locating import around_km, holds_km, whole_sections
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError, Claim, State
from knowledge.operations.orders import Content

# Säo tillägg nr 1 § 69:9, and § 83:2.
_ASSISTANCE_KMH: Final = 40
_BACKING: Final = (
    "Vid backning: högst 10 km/h och upprepade ”tåg kommer”, och bara om föraren bedömer det som ofarligt, ingen order "
    "om A-arbete eller vagnuttagning bakom tåget har getts och inga vagnar har lämnats på linjen (§ 83:2)."
)


def _trip_places(shift: Shift, trip: Trip) -> tuple[str, ...]:
    """From the speaker's end, whichever way round the stretch was written."""
    front = ways.foremost(shift, trip.train)
    home = front.end if front else "".join(shift.stations) if len(shift.stations) == 1 else ""
    named = trip.places or ((home, trip.to) if home and trip.to else ())
    if not named:
        offered = (
            [replace(trip, places=(home, end)).button() for end in ways.near_sections(shift, home)] if home else []
        )
        raise Incomplete(trip, "På vilken sträcka? Skriv från och till.", offered)
    places = whole_sections(shift, route_between(named, shift.book).places)
    if places[-1] == home or (places[0] not in shift.stations and places[-1] in shift.stations):
        places = places[::-1]
    if front and front.state is State.STANDING and front.end != places[0]:
        raise refusal(shift, f"{whereabouts(shift, trip.train)[0]} Färden måste utgå därifrån.", trip.train)
    if places[0] not in shift.stations or shift.dispatchers(places[:-1]) != [shift.post]:
        text = (
            f"{places[0]}—{places[-1]} är inte en sträcka från din station. Den tkl som sänder ut färden anmäler den."
        )
        raise Refused(text, ["läget"])
    return places


async def _trip(trip: Trip, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER)
    claim = Claim(State.RUNNING, _trip_places(shift, trip), trip.train, trip=True)
    try:
        line = shift.line.send_trip(claim.train, claim.places)
    except BlockedError as error:
        raise refusal(shift, f"{trip.kind.capitalize()} {trip.train} nekas: {line_state.obstacles(error)}.") from None
    if held := await holding_orders(shift, claim.train, claim.places):
        raise Refused(f"{trip.kind.capitalize()} {trip.train} nekas. {' '.join(held)}", ["order"])
    await deliver_on_the_way(shift, claim.train, claim.places)
    return await enter(
        *(shift, line, "trip", f"{trip.kind.capitalize()} {claim.train} {line_state.stretch(claim)}", claim),
        working=[f"Sträckan är spärrad tills {claim.train} är anmält in i {claim.start} eller {claim.end}."],
        warnings=[f"Obs: {each}" for each in await orders_ahead(shift, claim)],
    )


def _concerning(shift: Shift, train: str, *states: State) -> Claim | None:
    """The train's rearmost claim, if the speaker has a part in it."""
    post = working_post(shift, train, Role.CONTROLLER)
    found = [claim for claim in shift.line.chain(train) if claim.state in states]
    return next((c for c in found if post.role is not Role.DISPATCHER or post in shift.guarding(c.places)), None)


async def _turn_back(report: TurnBack, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train = report.train
    found = _concerning(shift, train, State.RUNNING)
    if found is None and (cleared := _concerning(shift, train, State.CLEARED)) and shift.staffing.is_sole(cleared):
        found = cleared
    if found is None and (standing := shift.line.find(train, [State.STANDING])) and report.to not in ("", standing.end):
        is_own = shift.staffing.in_charge(report.to, standing.end) == shift.post
        way_on = (Clear(train, report.to) if is_own else AskClear(train, report.to)).button()
        raise Refused(f"{whereabouts(shift, train)[0]} Därifrån går det på ett vanligt klart.", [way_on])
    claim = own_claim(shift, train, found, "ingen färd ute på linjen")
    to = report.to or claim.start
    if to not in claim.places[: None if claim.trip else -1] or to not in (claim.start, claim.end, *shift.bounds):
        text = f"{wording.sentence(line_state.phrase(claim))} Det kan gå tillbaka till {claim.start}, inte till {to}."
        raise Refused(text, [TurnBack(train, claim.start).button()])
    others = [other for other in shift.line.obstacles(claim) if other.train and other.train != train]
    helper = next((other for other in others if other.helps == train), None)
    if behind := [other for other in others if other is not helper and not (claim.helps and other.stopped)]:
        text = f"Tåg {train} får inte gå tillbaka: {wording.all_of(map(line_state.phrase, behind))}."
        raise refusal(shift, text, train)
    back = replace(claim, back_to=to, stopped=claim.stopped and helper is not None)
    caution = f"Tåg {train} får bara flyttas tillsammans med hjälptåg {helper.train}." if helper else None
    return await enter(
        *(shift, shift.line.interrupt(claim, back), "back", f"{train} går tillbaka till {to}", back),
        working=[f"Sträckan {line_state.stretch(claim)} är spärrad tills tåget är anmält in."],
        warnings=[caution or _BACKING] if caution or not claim.trip else [],
    )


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
        raise Incomplete(report, f"{where} Var har det stannat? Inget är anmält än. Skriv sträckan eller km.")
    places = whole_sections(shift, places)
    came = shift.line.find(train, [State.STANDING], end=places[-1])
    return Claim(State.RUNNING, places[::-1] if came else places, train, deviation=True, trip=True), False


async def _stop(report: ReportStopped, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    post = shift.require(*Role, admin=True)
    if not report.train and not (post and post.role in CREW):
        raise Refused("Vilket tåg? Skriv numret först, som ”1652 har stannat km 34”. Inget är anmält än.", ["läget"])
    report = replace(report, train=report.train or (post.key if post else ""))
    await require_past(shift, report.at, report.train)
    claim, was_there = _where_stopped(shift, report)
    is_outside = bool(report.km) and holds_km(shift.book, claim.places, Decimal(report.km)) is False
    km = wording.km_post(Decimal(report.km)) if report.km and not is_outside else claim.km
    stopped = replace(claim, state=State.RUNNING, stopped=True, back_to="", km=km, text=report.reason or claim.text)
    line = shift.line.interrupt(claim, stopped)
    dangers = [other for other in line.obstacles(stopped) if other.train not in ("", claim.train) and not other.stopped]
    dangers = [other for other in dangers if other.helps != claim.train]
    said = wording.sentence(line_state.phrase(replace(stopped, deviation=False)))[:-1]
    for crew in (crew for other in dangers for crew in shift.crew(other.train)):
        shift.tell(crew.holder, f"FARA: {said}, på din sträcka.")
    outside = f"Km {wording.km_post(Decimal(report.km or 0))} ligger inte på den sträckan. Skriv om det med rätt läge."
    reply = await enter(
        *(shift, line, "stopped", said, stopped),
        at=report.at,
        working=["Sträckan är spärrad tills tåget är anmält in."],
        warnings=[*(f"FARA: {line_state.phrase(other)}." for other in dangers), *([outside] if is_outside else [])],
        deviations=[] if was_there else [f"Tåg {claim.train} var inte anmält ut där."],
    )
    return reply.adding(choices=[ReportHinder((), f"tåg {claim.train}", km=report.km).button() if is_outside else None])


async def _move_on(report: ReportMoving, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    found = _concerning(shift, report.train, State.RUNNING)
    claim = own_claim(shift, report.train, found if found and found.stopped else None, "ingen anmälan om stopp")
    await require_past(shift, report.at, report.train)
    if others := [other for other in shift.line.obstacles(claim) if other.train not in ("", claim.train, claim.helps)]:
        text = f"Tåg {claim.train} ska stå kvar: {wording.all_of(map(line_state.phrase, others))}."
        raise refusal(shift, f"{text} Det får gå när hjälptåget är inne eller återkallat.", claim.train)
    moving = replace(claim, stopped=False, km="", text="")
    hindered = [f"FARA: {line_state.phrase(other)}." for other in shift.line.obstacles(claim) if not other.train]
    text = f"{claim.train} går igen mot {moving.goals[0]}"
    return await enter(
        shift, shift.line.changed(claim, moving), "moving", text, moving, at=report.at, warnings=hindered
    )


def _assistance_from(shift: Shift, order: Assist, failed: Claim) -> str:
    """The end of the section where the assisting train is."""
    post, standing = shift.post, shift.line.find(order.train, [State.STANDING])
    ends = [failed.start, failed.end]
    own = [end for end in ends if post and (shift.leads(post) or shift.staffing.reports(post, failed, end))]
    if not own:
        raise Refused(
            f"{line_state.stretch(failed)} är inte din sträcka. Det får dess stationer eller tågledaren göra."
        )
    origin = order.origin or (standing.end if standing else "") or (own[0] if len(own) == 1 else "")
    if not origin:
        question = f"Från vilken station går hjälptåg {order.train}?"
        raise Choose(question, {end: replace(order, origin=end).button() for end in own})
    if origin not in ends or (standing and standing.end != origin):
        where = " ".join(whereabouts(shift, order.train))
        text = f"Hjälptåget måste utgå från {wording.one_of(ends)}. {where} För det dit med vanligt klart först."
        raise refusal(shift, " ".join(text.split()), order.train)
    return origin


def _assistance_order(shift: Shift, claim: Claim, failed: Claim) -> Content:
    kmh = min(_ASSISTANCE_KMH, lowest_known(shift, claim.train, claim.places) or _ASSISTANCE_KMH)
    where = f"km {failed.km}" if failed.km else "okänt; tåget kan stå var som helst på sträckan"
    lines = (
        "Order om hjälptåg",
        f"Hjälptåg: {claim.train}, från {claim.start}",
        f"Hjälpbehövande tåg: {failed.train}{wording.bracketed(failed.text)}",
        f"Sträcka: {line_state.stretch(claim)}",
        f"Läge: {where}",
        f"Största tillåtna hastighet: {wording.kmh(kmh)}, och aldrig fortare än att tåget kan stanna på mindre än "
        "halva den sträcka som syns fri (§ 69:9)",
        f"Annat besked: Tåg {failed.train} står kvar tills hjälptåget är framme. Lägre gränser gäller som vanligt.",
    )
    answers = {"train": claim.train, "other": failed.train, "stretch": [claim.start, claim.end], "speed": kmh}
    answers["_tell_controller"] = True
    return Content(ASSISTANCE, answers, "\n".join(lines), (claim.train, failed.train), claim.places)


async def _assist(order: Assist, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER, Role.CONTROLLER)
    failed = next((claim for claim in shift.line.chain(order.failed) if claim.stopped), None)
    if failed is None:
        text = " ".join([f"Tåg {order.failed} är inte anmält stannat på linjen.", *whereabouts(shift, order.failed)])
        way_on = [ReportStopped(order.failed).button()] if shift.line.chain(order.failed) else []
        raise Refused(f"{text} Ett hjälptåg går bara till ett tåg som står still.", [*way_on, "läget"])
    if order.train in ("", order.failed):
        raise Incomplete(replace(order, train=""), "Vilket nummer har hjälptåget?")
    origin = _assistance_from(shift, order, failed)
    places = failed.places if origin == failed.start else failed.places[::-1]
    # It may come back the way it went, so it holds a double line both ways only when it goes out on the wrong track.
    claim = Claim(State.CLEARED, places, order.train, helps=failed.train, trip=origin != failed.start)
    try:
        line = shift.line.assist(claim)
    except BlockedError as error:
        raise refusal(shift, f"Hjälptåg {order.train} nekas: {line_state.obstacles(error)}.") from None
    effects = await line_state.apply(shift, line, claim.train)
    await deliver_on_the_way(shift, claim.train, places)
    reply = await issue(shift, _assistance_order(shift, claim, failed), holds=claim)
    free = f"Sträckan är fri först när både {claim.train} och {failed.train} är anmälda in."
    return reply.adding(warnings=[free, *effects]).but(data={**reply.data, "train": claim.train})


ENTRIES = (
    Verb(
        name="spärrfärd",
        summary="tkl: sänd ut en färd på linjen, som kommer in i någon av ändarna; också ”vagnuttagning”",
        examples=("spärrfärd 9001 {stretch}",),
        does={Trip: _trip},
    ),
    Verb(
        name="tillbaka till",
        summary="ett tåg på linjen går tillbaka (§ 83:2)",
        examples=("{train} tillbaka till {place}",),
        does={TurnBack: _turn_back},
    ),
    Verb(
        name="har stannat",
        summary="ett tåg står still på linjen, eller går igen",
        examples=("{train} har stannat km 34 lokfel", "{train} går igen"),
        does={ReportStopped: _stop, ReportMoving: _move_on},
    ),
    Verb(
        name="hjälptåg till",
        summary="sänd ett hjälptåg till ett tåg som har stannat, med order till båda",
        examples=("hjälptåg 9002 till {train}",),
        does={Assist: _assist},
    ),
)
