"""A second train onto a held section: assistance to one that has stopped."""

from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.whose_rules import figure_for, own_provisions
from handlers.language.action import Incomplete
from handlers.language.actions.trips import Assist, ReportStopped
from handlers.language.spots import km_value
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply
from handlers.shift import consequences, line_state
from handlers.shift.delivering import deliver_on_the_way
from handlers.shift.issuing import issue
from handlers.shift.shift import Shift
from handlers.shift.speeds import lowest_known
from handlers.shift.steps import is_outdated, on_the_way
from handlers.traffic.cautions import confirm_blocks
from handlers.traffic.entering import refusal, whereabouts
from knowledge.books.lookups.conditions import ASSISTANCE
from knowledge.books.lookups.km_posts import holds_km
from knowledge.core.effects import Assistance
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError, Claim, State
from knowledge.operations.order_content import Content, Wording

_BY_SAO: Final = ", och aldrig fortare än att tåget kan stanna på mindre än halva den sträcka som syns fri (§ 69:9)"
_NUMBERS: Final = range(9001, 9100)
_OFFERED: Final = 3


def _ways_to(shift: Shift, failed: Claim) -> dict[str, tuple[str, ...]]:
    """From either end of what it holds and, when its km is known, from a station that it has passed."""
    places, km = failed.places, km_value(failed.km)
    passed = [places[at:] for at in range(1, len(places) - 1) if km and places[at] in shift.bounds]
    passed = [way for way in passed if holds_km(shift.book, way, Decimal(km))]
    return {way[0]: way for way in (places, *passed, places[::-1])}


def _candidates(shift: Shift, failed: Claim) -> list[str]:
    """The trains that stand where assistance can start, and a number that is not in use."""
    ends, used = _ways_to(shift, failed), {claim.train for claim in shift.line.claims}
    near = [c.train for c in shift.line.claims if c.state is State.STANDING and c.end in ends]
    free = (train for train in map(str, _NUMBERS) if train not in used and not shift.plan.run(train))
    return [*[train for train in near if not shift.line.chain(train)][:_OFFERED], *islice(free, 1)]


def _assistance_from(shift: Shift, order: Assist, failed: Claim) -> str:
    """The station where the assisting train is."""
    post, standing = shift.post, shift.line.find(order.train, [State.STANDING])
    ends = list(_ways_to(shift, failed))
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


def _speed(shift: Shift, order: Assist, claim: Claim) -> tuple[int, str]:
    """Return the speed, and where it comes from unless that is plain. With no figure in the books, ask for one."""
    book, rulebook = shift.book, shift.desk.shelf.rulebook_of(shift.book)
    figure = figure_for(ASSISTANCE, book, rulebook, claim.places)
    if figure is None and not order.kmh:
        question = f"Vilken största hastighet ska hjälptåg {order.train} ha, i km/h? Boken ger ingen. Inget är sänt än."
        raise Incomplete(order, question, [])
    if figure and order.kmh > figure.kmh:
        text = f"Ett hjälptåg får gå högst {wording.kmh(figure.kmh)} enligt {figure.told(book)}. Inget är sänt."
        raise Refused(text, [replace(order, kmh=0).button()])
    kmh = min(filter(None, (order.kmh, figure.kmh if figure else 0, lowest_known(shift, claim.train, claim.places))))
    if not (figure and book.is_own and kmh == figure.kmh):
        return kmh, ""
    is_sao = book.follows_sao and figure.source is rulebook
    return kmh, f"{figure.told(book)}. {'' if is_sao else figure.row.remark}".strip()


def _assistance_order(shift: Shift, order: Assist, claim: Claim, failed: Claim) -> Content:
    kmh, source = _speed(shift, order, claim)
    where = f"km {failed.km}" if failed.km else "okänt; tåget kan stå var som helst på sträckan"
    others = on_the_way(shift, claim)
    rows = (
        ("Hjälptåg", f"{claim.train}, från {claim.start}"),
        ("Hjälpbehövande tåg", f"{failed.train}{wording.bracketed(failed.text)}"),
        ("Sträcka", line_state.stretch(claim)),
        ("Läge", where),
        *(("På sträckan", other) for other in others),
        ("Största tillåtna hastighet", wording.kmh(kmh) + _BY_SAO * shift.book.follows_sao),
        *([("Hastighet enligt", source)] if source else []),
        ("Annat besked", f"Tåg {failed.train} står kvar tills hjälptåget är framme. Lägre gränser gäller som vanligt."),
        *([("Ersätter", f"order {claim.order}")] if claim.order else []),
    )
    answers = {"train": claim.train, "other": failed.train, "stretch": [claim.start, claim.end], "speed": kmh}
    answers |= {"km": failed.km, "others": others, "_tell_controller": True}
    trains = dict.fromkeys([claim.train, failed.train, *(other.train for other in shift.line.obstacles(claim))])
    parts, to = Wording("Order om hjälptåg", rows), tuple(filter(None, trains))
    return Content("Hjälptåg", answers, parts.text, to, claim.places, does=Assistance, parts=parts)


async def _assist(order: Assist, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER, Role.CONTROLLER)
    failed = next((claim for claim in shift.line.chain(order.failed) if claim.stopped), None)
    if failed is None:
        text = " ".join([f"Tåg {order.failed} är inte anmält stannat på linjen.", *whereabouts(shift, order.failed)])
        way_on = [ReportStopped(order.failed).button()] if shift.line.chain(order.failed) else []
        raise Refused(f"{text} Ett hjälptåg går bara till ett tåg som står still.", [*way_on, "läget"])
    if order.train in ("", order.failed):
        offered = [replace(order, train=train).button() for train in _candidates(shift, failed)]
        raise Incomplete(replace(order, train=""), "Vilket nummer har hjälptåget?", offered)
    if (sent := next(iter(shift.line.chain(order.train)), None)) and is_outdated(shift, sent, failed):
        return await issue(shift, _assistance_order(shift, order, sent, failed), holds=sent)
    origin = _assistance_from(shift, order, failed)
    places = _ways_to(shift, failed)[origin]
    # It may come back the way it went, so it holds a double line both ways only when it goes out on the wrong track.
    claim = Claim(State.CLEARED, places, order.train, helps=failed.train, trip=origin == failed.end)
    claim = replace(claim, silent=shift.staffing.is_sole(claim))
    try:
        line = shift.line.assist(claim)
    except BlockedError as error:
        raise refusal(shift, f"Hjälptåg {order.train} nekas: {line_state.obstacles(error)}.") from None
    _speed(shift, replace(order, origin=origin), claim)
    confirm_blocks(shift, claim, replace(order, origin=origin))
    effects = await consequences.apply(shift, line, claim.train)
    await deliver_on_the_way(shift, claim.train, places)
    reply = await issue(shift, _assistance_order(shift, order, claim, failed), holds=claim)
    free = f"Sträckan är fri först när både {claim.train} och {failed.train} är anmälda in."
    own = own_provisions(shift.book, "69:9")
    return reply.adding(warnings=[free, *own, *effects]).but(data={**reply.data, "train": claim.train})


ENTRIES = (
    Verb(
        name="hjälptåg till",
        summary="sänd ett hjälptåg till ett tåg som har stannat, med order till båda",
        examples=("hjälptåg 9002 till {train}",),
        does={Assist: _assist},
    ),
)
