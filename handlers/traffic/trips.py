"""Trips out and back, and trains that turn back."""

from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.routes import route_between
from handlers.facts.whose_rules import figure_for, own_provisions
from handlers.language.action import Incomplete
from handlers.language.actions.reports import AskClear, Clear
from handlers.language.actions.trips import Trip, TurnBack
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state, ways
from handlers.shift.delivering import deliver_on_the_way
from handlers.shift.meets import holding_orders
from handlers.shift.shift import Shift
from handlers.traffic.cautions import confirm_blocks, orders_ahead
from handlers.traffic.entering import enter, own_claim, refusal, whereabouts
from handlers.traffic.locating import whole_sections
from handlers.traffic.stretches import concerning, last_known, settle
from knowledge.books.lookups.conditions import BACKING
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError, Claim, State

_BY_SAO: Final = (
    " och upprepade ”tåg kommer”, och bara om föraren bedömer det som ofarligt, ingen order "
    "om A-arbete eller vagnuttagning bakom tåget har getts och inga vagnar har lämnats på linjen (§ 83:2)"
)


def _backing(shift: Shift, places: tuple[str, ...]) -> list[str]:
    book, rulebook = shift.book, shift.desk.shelf.rulebook_of(shift.book)
    if (figure := figure_for(BACKING, book, rulebook, places)) is None:
        return ["Vid backning: boken ger ingen hastighet. Följ er instruktion.", *own_provisions(book, "83:2")]
    is_sao = book.follows_sao and figure.source is rulebook
    lines = [f"Vid backning: högst {wording.kmh(figure.kmh)}{_BY_SAO * book.follows_sao}."]
    if book.is_own:
        lines[0] += f" Hastigheten enligt {figure.told(book)}. {'' if is_sao else figure.row.remark}".rstrip()
    return [*lines, *own_provisions(book, "83:2")]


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
    blocks = confirm_blocks(shift, claim, replace(trip, places=(claim.start, claim.end), to=""))
    past = wording.bracketed("in på spärrad sträcka" if blocks else None)
    await deliver_on_the_way(shift, claim.train, claim.places)
    return await enter(
        *(shift, line, "trip", f"{trip.kind.capitalize()} {claim.train} {line_state.stretch(claim)}{past}", claim),
        working=[f"Sträckan är spärrad tills {claim.train} är anmält in i {claim.start} eller {claim.end}."],
        warnings=[f"Obs: {each}" for each in (*blocks, *await orders_ahead(shift, claim))],
    )


async def _turn_back(report: TurnBack, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train = report.train
    found = concerning(shift, train, State.RUNNING)
    if found is None and (cleared := concerning(shift, train, State.CLEARED)) and shift.staffing.is_sole(cleared):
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
    behind = [other for other in others if other is not helper and not (claim.helps and other.stopped)]
    if behind := shift.line.stops(train) or behind:
        text = f"Tåg {train} får inte gå tillbaka: {wording.all_of(map(line_state.phrase, behind))}."
        raise refusal(shift, text, train)
    claim, voided = await settle(shift, claim, last_known(shift, claim))
    back = claim.turned(to, is_helped=helper is not None)
    caution = f"Tåg {train} får bara flyttas tillsammans med hjälptåg {helper.train}." if helper else None
    return await enter(
        *(shift, shift.line.interrupt(claim, back), "back", f"{train} går tillbaka till {to}", back),
        working=[f"Sträckan {line_state.stretch(claim)} är spärrad tills tåget är anmält in."],
        warnings=[*([caution] if caution else [] if claim.trip else _backing(shift, claim.places)), *voided],
    )


ENTRIES = (
    Verb(
        name="spärrfärd",
        summary="tkl: sänd ut en färd på linjen, som kommer in i någon av ändarna; också ”vagnuttagning”",
        examples=("spärrfärd 9001 {stretch}",),
        does={Trip: _trip},
    ),
    Verb(
        name="tillbaka till",
        summary="ett tåg på linjen går tillbaka",
        examples=("{train} tillbaka till {place}",),
        does={TurnBack: _turn_back},
    ),
)
