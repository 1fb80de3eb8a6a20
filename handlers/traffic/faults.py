"""Fault reports (felanmälan): open until they are said to be mended."""

from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.action import Incomplete
from handlers.language.actions.logbook import MendFault, ReopenFault, ReportFault, ShowFault, ShowFaults
from handlers.language.actions.wagons import TellOfBrake
from handlers.language.brake_faults import says_brake_is_out
from handlers.language.tokens import keys
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.document import clipped
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.addressing import send_to
from handlers.shift.emergencies import in_command
from handlers.shift.lateness import when
from handlers.shift.shift import Shift
from knowledge.books.lookups.fleet import vehicles_in
from knowledge.operations import faults
from knowledge.operations.faults import Fault
from knowledge.operations.railways import Post

_IN_SHORT: Final = 120
_MOST_SHOWN: Final = 10
# In `läget`, the older ones are folded away.
FAULTS_IN_SIGHT: Final = 5


def fault_lines(shift: Shift, listed: list[Fault]) -> list[str]:
    """Return a short line for each."""
    return [
        f"• Fel {fault.number}{', åtgärdat' if fault.mended_at else ''}: {quoted_whole(clipped(fault.text, _IN_SHORT))}"
        + wording.bracketed(fault.post, when(shift.desk, fault.at))
        for fault in listed
    ]


def naming(listed: list[Fault], name: str) -> list[Fault]:
    """Return those that have the name's words in a row, as "B 1234" or "vagn 3", or that such a train reported."""
    wanted = keys(name)
    said = ((fault, keys(f"{fault.text}, tåg {fault.train}" if fault.train else fault.text)) for fault in listed)
    return [fault for fault, its in said if any(its[at : at + len(wanted)] == wanted for at in range(len(its)))]


async def _enter(shift: Shift, number: int, headline: str, text: str, *also: Post) -> Reply:
    """Enter a change to a fault, and tell the dispatchers."""
    quote = [quoted_whole(text)] if text else []
    entry = await shift.log("fault", ": ".join([headline, *quote]), is_traffic=False)
    by = f"Av {shift.title or shift.me.name}, {shift.time}."
    sent = send_to(shift, [*also, *in_command(shift)], [f"{headline}.", *quote, by], [ShowFaults().button()])
    return Reply.of(f"{headline}.", [*quote, sent], data={"fault": number, "entry": entry})


async def _brake_cut_out(shift: Shift, text: str) -> list[str]:
    """Count a listed vehicle's broken brake as cut out in the trains that have it, and say what that leaves."""
    if not (says_brake_is_out(text) and vehicles_in(shift.book, text)):
        return []
    try:
        changed = await catalogue().does[TellOfBrake](TellOfBrake(text), shift.desk)
    except Refused:
        return []
    return [f"{changed.headline}.", *changed.warnings]


async def _report(action: ReportFault, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not action.text:
        raise Incomplete(action, "Vad är det för fel? Skriv också var, eller på vilket fordon.", ["avbryt"])
    if same := [fault for fault in await faults.still_open(desk.db, shift.railway) if fault.text == action.text]:
        raise Refused(f"Det är redan anmält, som fel {same[0].number}.", [ShowFaults().button()])
    fault = Fault(action.text, shift.train, shift.me, shift.title, desk.sent_at)
    number = await faults.add(desk.db, shift.railway, fault)
    reply = await _enter(shift, number, f"Fel {number} är anmält", action.text)
    reply = reply.adding(warnings=await _brake_cut_out(shift, action.text))
    return reply.adding(
        [f"Det står i läget tills någon skriver {wording.quoted(MendFault(number).spelled())}."],
        warnings=[None if reply.warnings else "En felanmälan spärrar inget och sänker ingen hastighet."],
    )


async def _numbered(shift: Shift, number: int) -> Fault:
    if fault := await faults.numbered(shift.desk.db, shift.railway, number):
        return fault
    raise Refused(f"Det finns inget fel {number}.", [ShowFaults().button()])


async def _mend(action: MendFault, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    fault = await _numbered(shift, action.number)
    if fault.mended_at:
        raise Refused(f"Fel {fault.number} är redan åtgärdat, {when(desk, fault.mended_at)}.", [ShowFaults().button()])
    await faults.set_mended(desk.db, shift.railway, fault.number, desk.sent_at, action.remedy)
    headline = f"Fel {fault.number} är åtgärdat{wording.bracketed(action.remedy and quoted_whole(action.remedy))}"
    reporter = [post for post in shift.posts if post.holder.id == fault.reporter.id]
    reply = await _enter(shift, fault.number, headline, fault.text, *reporter)
    return reply.adding(choices=[ReopenFault(fault.number).button()])


async def _reopen(action: ReopenFault, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    fault = await _numbered(shift, action.number)
    if not fault.mended_at:
        return Reply.of(f"Fel {fault.number} är fortfarande öppet.", data={"fault": fault.number})
    await faults.set_mended(desk.db, shift.railway, fault.number, None)
    return await _enter(shift, fault.number, f"Fel {fault.number} kvarstår, och är öppet igen", fault.text)


async def _show(asked: ShowFault, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    fault = await _numbered(shift, asked.number)
    return Reply.of(
        f"Fel {fault.number} är {f'åtgärdat, {when(desk, fault.mended_at)}' if fault.mended_at else 'öppet'}.",
        [
            quoted_whole(fault.text),
            f"Anmält av {fault.reporter.name}{wording.bracketed(fault.post)}, {when(desk, fault.at)}.",
            f"Åtgärd: {quoted_whole(fault.remedy)}" if fault.remedy else None,
        ],
        data={"fault": fault.number, "open": not fault.mended_at},
        choices=[(ReopenFault if fault.mended_at else MendFault)(fault.number).button()],
    )


async def _list(asked: ShowFaults, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if asked.about:
        listed = naming(await faults.every(desk.db, shift.railway), asked.about)
        headline = f"{'Fel' if listed else 'Inga fel'} som nämner {wording.quoted(asked.about)}"
    else:
        listed = await faults.still_open(desk.db, shift.railway)
        headline = f"Öppna fel: {len(listed)}" if listed else "Inga öppna fel. Anmäl ett med ”felanmälan: …”."
    lines = fault_lines(shift, listed[::-1])
    return Reply.of(
        headline,
        lines[:_MOST_SHOWN],
        details=lines[_MOST_SHOWN:],
        data={"faults": [fault.number for fault in listed]},
        choices=[ShowFault(fault.number).button() for fault in listed[::-1][:_MOST_SHOWN]],
    )


ENTRIES = (
    Verb(
        name="felanmälan",
        summary="anmäl ett fel, som står i läget tills det är åtgärdat",
        examples=("felanmälan: dörren på vagn 3 kärvar", "felanmälningar", "felanmälningar vagn 3", "fel 1 åtgärdat"),
        does={ReportFault: _report, MendFault: _mend, ReopenFault: _reopen, ShowFault: _show, ShowFaults: _list},
    ),
)
