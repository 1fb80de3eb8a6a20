"""`ångra`: the offer to take back the speaker's last step."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.action import Action
from handlers.language.actions.emergencies import WithdrawAlarm
from handlers.language.actions.line import ReportHinder
from handlers.language.actions.orders import Withdraw
from handlers.language.actions.posts import LeavePost
from handlers.language.actions.reports import Clear, Recall, Recalled, Undo
from handlers.language.actions.trips import ReportMoving, ReportStopped
from handlers.replies import wording
from handlers.replies.interrupts import Confirm, Interrupt, Refused
from handlers.replies.reply import Reply, Status
from handlers.shift.journal import Current, Journal
from handlers.shift.shift import Shift
from handlers.shift.steps import clearing_of
from handlers.traffic.entering import whereabouts
from knowledge.core.traffic import State
from knowledge.operations import register

_RECALLED: Final = {
    "ask": Recalled.REQUEST,
    "clear": Recalled.CLEAR,
    "clear_when_in": Recalled.CLEAR,
    "out": Recalled.OUT,
    "trip": Recalled.OUT,
    "in": Recalled.IN,
}
# The bot enters these in the speaker's name, as what their step led to.
_CONSEQUENCES: Final = ("void",)
_LOOKED_BACK: Final = 500


async def _own_entries(shift: Shift) -> list[Current]:
    """Return the speaker's latest entries, newest first."""
    db, day = shift.desk.db, shift.day.id
    journal = Journal(await register.entries(db, day, last=_LOOKED_BACK))
    found = (journal.numbered(number) for number in await register.made_by(db, day, shift.me.id))
    return [entry for entry in found if entry and entry.kind not in _CONSEQUENCES]


def _reverse(shift: Shift, entry: Current) -> Action | None:
    """Return the action that takes an entry's step back, if there is one."""
    ends = tuple(dict.fromkeys((entry.start, entry.end)))
    if entry.kind in _RECALLED:
        return Recall(entry.train, _RECALLED[entry.kind], entry.end)
    match entry.kind:
        case "hinder":
            there = [c for c in shift.line.claims if c.state is State.HINDERED and {c.start, c.end} == {*ends}]
            return clearing_of(max(there, key=lambda claim: claim.serial)) if there else None
        case "unblock":
            return ReportHinder(ends, "anmält undanröjt av misstag")
        case "refuse":
            return Clear(entry.train, entry.end, entry.start)
        case "alarm" | "alarm_more":
            return WithdrawAlarm()
        case "stopped":
            return ReportMoving(entry.train)
        case "moving":
            return ReportStopped(entry.train)
        case "order" if any(order.number == entry.order for order in shift.orders):
            return Withdraw(entry.order or 0)
        case "post" if shift.post:
            return LeavePost()
    return None


def _nothing_to_deny(shift: Shift, undo: Undo) -> Interrupt:
    """It gets no steps as buttons, since the first would be the very report that was denied."""
    train = f"tåg {undo.train}" if undo.train else "tåget"
    lines = [f"Inget har ändrats: du har inte anmält {train} {undo.what}.", *whereabouts(shift, undo.train or "?")]
    return Interrupt(Status.ASK, lines, ["läget"])


async def _undo(undo: Undo, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    entries = [entry for entry in await _own_entries(shift) if undo.train in ("", entry.train)]
    if undo.what:
        standing = [entry for entry in entries if entry.kind in _RECALLED and entry.taken_back_by is None]
        moves = await shift.moves(standing[0].train) if standing else []
        if not moves or moves[-1].number != standing[0].number or _RECALLED[standing[0].kind] is not undo.what:
            raise _nothing_to_deny(shift, undo)
        entries = standing
    if not entries:
        raise Refused("Du har inte gjort något i dag som går att ångra.", ["läget"])
    last = entries[0]
    said = f"Ditt senaste steg, nr {last.number} kl. {last.time}: {wording.quoted(last.untimed_text)}."
    if last.taken_back_by or (action := _reverse(shift, last)) is None:
        way_on = f"Anmäl det som gäller nu, eller rätta raden: ”rätta {last.number} …”."
        raise Refused(["Det går inte att ångra, så inget har ändrats.", said, way_on], ["läget"])
    raise Confirm([f"Ska jag {action.intent()}?", said], action.button())


ENTRIES = (Verb(name="ångra", summary="ta tillbaka ditt senaste steg", examples=("ångra",), does={Undo: _undo}),)
