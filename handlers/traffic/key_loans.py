"""Master keys (K 16) signed out to a train's crew and back, each way against a receipt."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.keys import AcknowledgeKey, LendKey, ReturnKey
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.line_state import KEY_STATES
from handlers.shift.shift import CREW, Shift
from knowledge.books.lookups.spans import touching
from knowledge.books.models.stations import MasterKey
from knowledge.core.roles import Role
from knowledge.core.traffic import State
from knowledge.operations import railways
from knowledge.operations.railways import KeyLoan


async def _loan(shift: Shift, train: str) -> KeyLoan | None:
    return next((loan for loan in await railways.key_loans(shift.desk.db, shift.railway) if loan.train == train), None)


async def _enter(shift: Shift, loan: KeyLoan, text: str, *, over: bool = False, choices: tuple[str, ...] = ()) -> Reply:
    await (railways.end_key_loan if over else railways.save_key_loan)(shift.desk.db, shift.railway, loan)
    number = await shift.log("key", text, loan.train, (loan.place,))
    at_station = shift.post is not None and shift.post.role is Role.DISPATCHER
    for post in shift.crew(loan.train) if at_station else shift.dispatchers([loan.place]):
        shift.tell(post.holder, f"{shift.title}: {text}, {shift.time}.", choices, asks=bool(choices))
    return Reply.of(f"{text}, {shift.time}.", data={"entry": number})


async def _sign_out(action: LendKey, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    train, standing = action.train, shift.line.find(action.train, [State.STANDING])
    station = standing.end if standing and standing.end in shift.stations else shift.station
    if station not in shift.stations:
        raise Refused(f"Tåg {train} står inte på någon av dina stationer. Anmäl det in först.", ["läget"])
    kept = sum(row.count for row in touching(shift.book, MasterKey, [station]) if row.place == station)
    loans = await railways.key_loans(desk.db, shift.railway)
    if not kept:
        raise Refused(f"Enligt boken finns ingen huvudnyckel i {station}.", ["huvudnycklar"])
    if loan := await _loan(shift, train):
        raise Refused(f"Tåg {train} har redan en nyckel från {loan.place}: {KEY_STATES[loan.state]}.")
    if len(out := [loan.train for loan in loans if loan.place == station]) >= kept:
        raise Refused(f"Alla {kept} nycklar i {station} är utlämnade, till tåg {wording.all_of(out)}.")
    if not shift.crew(train):
        raise Refused(f"Ingen på tåg {train} kan kvittera. Tågbefälhavaren eller föraren måste först ta sin post.")
    text = f"Huvudnyckel K 16 lämnas ut till tåg {train}, mot kvitto"
    return await _enter(shift, KeyLoan(train, station, "offered"), text, choices=(AcknowledgeKey().button(),))


async def _hand_back(action: ReturnKey, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.post and shift.post.role is Role.DISPATCHER:
        return await _receipt(AcknowledgeKey(action.train), desk)
    post = shift.require(*CREW)
    if post and action.train and action.train != post.key:
        raise Refused(f"Du är {shift.title}, och kan bara lämna åter det tågets nyckel.")
    loan = await _loan(shift, post.key if post else "")
    if loan is None or loan.state == "returned":
        raise Refused("Ditt tåg har ingen huvudnyckel att lämna åter.")
    text = f"Huvudnyckel K 16 lämnas åter till {loan.place} från tåg {loan.train}, mot kvitto"
    return await _enter(shift, replace(loan, state="returned"), text, choices=(AcknowledgeKey(loan.train).button(),))


async def _receipt(action: AcknowledgeKey, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    post = shift.require(*CREW, Role.DISPATCHER)
    if post and post.role in CREW:
        if action.train not in ("", post.key):
            raise Refused(f"Du är {shift.title}, och kan bara kvittera det tågets nyckel.")
        loan = await _loan(shift, post.key)
        if loan is None or loan.state != "offered":
            raise Refused("Ingen huvudnyckel väntar på din kvittens.")
        return await _enter(
            shift, replace(loan, state="out"), f"Huvudnyckel K 16 från {loan.place} kvitterad av tåg {loan.train}"
        )
    loans = [loan for loan in await railways.key_loans(desk.db, shift.railway) if loan.place in shift.stations]
    # With the train named, the station may take back a key whose crew has gone off duty.
    loans = [loan for loan in loans if (loan.train == action.train if action.train else loan.state == "returned")]
    if len(loans) != 1:
        raise Refused("Vilken nyckel? Skriv ”kvittera nyckel” och numret på ett tåg som har en härifrån.", ["läget"])
    return await _enter(
        shift, loans[0], f"Huvudnyckel K 16 från tåg {loans[0].train} kvitterad åter i {loans[0].place}", over=True
    )


ENTRIES = (
    Verb(
        name="nyckel ut",
        summary="tkl: lämna ut en huvudnyckel K 16 till ett tåg",
        examples=("nyckel ut {train}",),
        does={LendKey: _sign_out},
    ),
    Verb(
        name="nyckel åter",
        summary="tågpersonal: lämna tillbaka huvudnyckeln",
        does={ReturnKey: _hand_back},
    ),
    Verb(
        name="kvittera nyckel",
        summary="kvittera en huvudnyckel, ut eller åter",
        does={AcknowledgeKey: _receipt},
    ),
)
