"""A meet's new session: the timetable is run once more, by the same posts."""

from dataclasses import replace

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.language.actions.day import NewSession, SetClock, ShowRegister
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Urgency
from handlers.replies.risks import Risk
from handlers.shift.emergencies import summaries
from handlers.shift.line_state import phrase
from handlers.shift.shift import CREW, Shift
from handlers.traffic.duties import restart_duties
from handlers.traffic.meet_clock import clock_reply, is_the_halls, save_setting, set_to
from knowledge.books.lookups.timetable import clock, minutes
from knowledge.core.traffic import Claim, State
from knowledge.operations import railways
from knowledge.operations.orders import Order
from knowledge.operations.railways import KeyLoan, MeetClock, Post


def _set_back(shift: Shift, action: NewSession) -> MeetClock | None:
    """Return the clock as the session begins: it stands until the trains are in place. None if it is the hall's."""
    if (meet := shift.clock) is None:
        raise Refused(
            "Sessioner finns bara på en bana med träffklocka, och inget har ändrats. "
            "Ställ den först, som ”klocka 06:00 faktor 4”, eller avsluta dagen med ”ny trafikdag”.",
        )
    if is_the_halls(shift):
        if action.settings:
            raise Refused("Träffklockan följer hallens klocka, och ställs där.", [NewSession().button()])
        return None
    if (start := minutes(action.time) if action.time else meet.start_minute) is None:
        raise Refused("Jag vet inte när sessionen börjar. Skriv tiden, som ”ny session 06:00”.")
    return replace(set_to(meet, action, 60 * start, shift.desk.sent_at), running=False, start_minute=start, reason="")


def _goes_on(shift: Shift, order: Order) -> bool:
    return order.lasts or (order.content.for_date or shift.day.date) > shift.day.date


def _kept(shift: Shift) -> tuple[Claim, ...]:
    """Return what an alarm blocks, and what an order that goes on does."""
    numbers = {order.number for order in shift.orders if _goes_on(shift, order)}
    return tuple(c for c in shift.line.claims if c.alarm or (c.state is State.DISPOSED and c.order in numbers))


def _cleared(shift: Shift, loans: list[KeyLoan]) -> list[str]:
    """Name all that the session's end takes away."""
    kept = _kept(shift)
    return [
        *(phrase(claim) for claim in shift.line.claims if claim not in kept),
        *(order.label for order in shift.orders if not _goes_on(shift, order)),
        *(f"anmäld försening för tåg {train}" for train in shift.delays),
        *(f"huvudnyckel, {loan.place} och tåg {loan.train}" for loan in loans),
    ]


def _remaining(shift: Shift) -> list[str]:
    orders = [order.label for order in shift.orders if _goes_on(shift, order)]
    return [f"Står kvar: {each}" for each in (*summaries(shift, with_words=False), *(f"{o}." for o in orders))]


def _ask_first(shift: Shift, action: NewSession, meet: MeetClock | None, cleared: list[str]) -> None:
    number = shift.day.session or 1
    weekday = shift.day.weekday if action.weekday is None else action.weekday
    day = "" if weekday is None else f"{wording.WEEKDAYS[weekday]} "
    sets = f"Klockan ställs på {day}{clock(meet.seconds // 60)}" if meet else "Hallens klocka ställer du tillbaka där"
    lines = [
        f"Session {number} avslutas, och {'detta tas bort:' if cleared else 'linjen är redan tom.'}",
        *(f"• {wording.sentence(each)}" for each in cleared),
        *_remaining(shift),
        f"{sets}. Posterna står kvar, och tågföljdsboken sparas.",
    ]
    # The heading changes when the line empties, which needs no new question.
    risks = [Risk(line, is_danger=True, about="" if at else f"day {shift.day.id}") for at, line in enumerate(lines)]
    button = replace(action, sure=True, day_id=shift.day.id).button()
    shift.desk.cover.require(risks, "Börja en ny session?", button, insists=action.sure, heading="")


def _void_for(post: Post, claims: list[Claim]) -> list[str]:
    """Return the words to a crew whose train had klart, or was out."""
    own = [c for c in claims if post.role in CREW and c.train == post.key and (c.is_granted or c.may_be_out)]
    lines = [f"Klart {claim.train} till {claim.end} gäller inte längre." for claim in own if claim.is_granted]
    return [" ".join([*lines, "Stanna, och kör inte utan nytt klart."])] if own else []


async def _new_session(action: NewSession, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    require_admin(desk)
    if action.day_id not in (None, shift.day.id):
        raise Refused("Den sessionen är redan avslutad.", ["läget"])
    meet, loans = _set_back(shift, action), await railways.key_loans(desk.db, shift.railway)
    _ask_first(shift, action, meet, cleared := _cleared(shift, loans))
    number, claims = shift.day.session or 1, list(shift.line.claims)
    removed = f". Tas bort: {'; '.join(cleared)}" if cleared else ""
    await shift.log("day", f"Session {number} avslutas{removed}")
    ended = [order.label for order in shift.orders if not _goes_on(shift, order)]
    await shift.begin_session(_kept(shift))
    for loan in loans:
        await railways.end_key_loan(desk.db, shift.railway, loan)
    if meet:
        await save_setting(shift, meet, action.weekday)
    headline, told, remaining = f"Session {number + 1} har börjat.", clock_reply(shift), _remaining(shift)
    await shift.log("clock", f"{headline} {told.headline.rstrip('.')}")
    lines = [
        "Alla tåg är tagna från linjen, och inget tidigare klart gäller.",
        *([f"Gäller inte längre: {wording.all_of(ended)}."] if ended else []),
        told.headline,
        *told.working,
    ]
    for post in shift.posts:
        void = _void_for(post, claims)
        text = [*void, f"{headline} Du har kvar din post.", *lines, *remaining]
        shift.tell(post.holder, text, urgency=Urgency.DANGER if void else Urgency.ORDINARY)
    own = [*(_void_for(shift.post, claims) if shift.post else []), *await restart_duties(shift)]
    return Reply.of(
        headline,
        [*lines, "Starta den när tågen står på plats." if meet else "Ställ tillbaka hallens klocka.", *own],
        warnings=remaining,
        data={**told.data, "cleared": cleared},
        choices=[*([SetClock(state="fortsätt").button()] if meet else []), ShowRegister(session=number).button()],
    )


ENTRIES = (
    Verb(
        name="ny session",
        summary="admin på en träff: töm linjen, ställ tillbaka klockan och behåll posterna",
        examples=("ny session", "ny session söndag 06:00"),
        does={NewSession: _new_session},
    ),
)
