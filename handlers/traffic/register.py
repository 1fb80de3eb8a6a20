"""The train register: reading it and exporting it."""

from datetime import date
from textwrap import shorten

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.day import ShowRegister
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from handlers.shift.delivering import progress_lines
from handlers.shift.journal import Journal
from handlers.shift.shift import Shift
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
    from handlers.documents.register_sheets import marked, register_documents

    shift = await Shift.open(desk)
    day = await _day(shift, asked.day)
    journal = Journal(await register.entries(desk.db, day.id))
    issued = [
        (order, await progress_lines(desk.db, order)) for order in await orders.of_day(desk.db, shift.railway, day)
    ]
    journal.mark_cancelled(order for order, _ in issued)
    entries = journal.entries
    lines = [f"Tågföljdsbok {wording.day(day.date)}: {len(entries)} anteckningar, {len(issued)} order"]
    lines += [
        f"{e.number}. {wording.time_of_day(e.at)}{wording.bracketed(e.meet_time)} {e.post}: "
        + marked(e, shorten(e.text, 150, placeholder=" …"))
        for e in entries[-_SHOWN:]
    ]
    documents = register_documents(shift.book, day, journal, issued)
    return Reply(
        Status.ANSWER, "\n".join(lines), {"entries": len(entries), "date": day.date.isoformat()}, documents=documents
    )


ENTRIES = (
    Verb(
        name="tågföljdsbok",
        summary="dagens anteckningar och order, som PDF och xlsx med grafisk tidtabell",
        examples=("tågföljdsbok",),
        does={ShowRegister: _export},
    ),
)
