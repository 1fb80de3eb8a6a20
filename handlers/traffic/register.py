"""The train register: reading it, exporting it, and correcting it by a new entry."""

import re
from datetime import date
from textwrap import shorten

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.day import Correct, ShowRegister
from handlers.language.actions.reports import Recall, Recalled
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from handlers.shift import line_state
from handlers.shift.delivering import progress_lines
from handlers.shift.shift import Shift
from knowledge.core.roles import Role
from knowledge.operations import orders, railways, register
from knowledge.operations.railways import Day

_SHOWN = 12


async def _day(shift: Shift, which: str) -> Day:
    if not which:
        return shift.day
    try:
        on = date.fromisoformat(which) if which[0].isdigit() else None
    except ValueError:
        raise Refused(f"Datumet {wording.quoted(which)} finns inte. Skriv det som ÅÅÅÅ-MM-DD.") from None
    found = [
        day for day in await railways.days(shift.desk.db, shift.railway, limit=50, on=on) if on or day != shift.day
    ]
    for day in found:
        if await register.entries(shift.desk.db, day.id, last=1):
            return day
    raise Refused("Det finns ingen tågföljdsbok för den dagen.", ["tågföljdsbok"])


async def _export(asked: ShowRegister, desk: Desk) -> Reply:
    from handlers.documents.register_sheets import register_documents

    shift = await Shift.open(desk)
    day = await _day(shift, asked.day)
    entries = await register.entries(desk.db, day.id)
    issued = [
        (order, await progress_lines(desk.db, order)) for order in await orders.of_day(desk.db, shift.railway, day)
    ]
    lines = [f"Tågföljdsbok {wording.day(day.date)}: {len(entries)} anteckningar, {len(issued)} order"]
    lines += [
        f"{e.number}. {wording.time_of_day(e.at)}{wording.bracketed(e.meet_time)} {e.post}: "
        + shorten(e.text, 150, placeholder=" …")
        for e in entries[-_SHOWN:]
    ]
    documents = register_documents(shift.book, day, entries, issued)
    return Reply(
        Status.ANSWER, "\n".join(lines), {"entries": len(entries), "date": day.date.isoformat()}, documents=documents
    )


async def _correct(correction: Correct, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER, Role.CONTROLLER, admin=True)
    if report := re.match(r"(in|ut)\b", correction.text, re.IGNORECASE):
        recall = Recall(str(correction.number), Recalled(report[1].lower())).button()
        raise Refused(
            f"En felaktig anmälan tas tillbaka med ”{recall}”. ”rätta” gäller numret i tågföljdsboken.", [recall]
        )
    entry = await register.entry_numbered(desk.db, shift.day.id, correction.number)
    if entry is None:
        raise Refused(f"Dagens tågföljdsbok har ingen anteckning {correction.number}.", ["tågföljdsbok"])
    text = f"Rättelse till anteckning {entry.number}: {correction.text}"
    number = await shift.log("correction", text, entry.train, (entry.start, entry.end))
    line_state.tell_stations(shift, (entry.start, entry.end), f"{shift.title}: {text}")
    hint = f"Anteckningen lyder: {entry.text}\nLäget på linjen är oförändrat; det ändras med ”återkalla”."
    return Reply(Status.ANSWER, f"{text}\n{hint}", {"entry": number})


ENTRIES = (
    Verb(
        name="tågföljdsbok",
        summary="dagens anteckningar och order, som PDF och xlsx med grafisk tidtabell",
        examples=("tågföljdsbok",),
        does={ShowRegister: _export},
    ),
    Verb(
        name="rätta",
        summary="rätta en anteckning med en ny",
        examples=("rätta 1 tiden ska vara 10:42",),
        does={Correct: _correct},
    ),
)
