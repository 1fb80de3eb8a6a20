"""The train register: reading it and exporting it."""

from datetime import date
from textwrap import shorten

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.documents.register_sheets import Extract, marked, read_documents, register_layouts
from handlers.language.actions.day import ShowRegister
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.journal import Journal
from handlers.shift.shift import Shift
from knowledge.operations import orders, railways, register
from knowledge.operations.railways import Day

_SHOWN = 12
# In entries. Its documents are laid out at once.
_SHORT_DAY = 100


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
    shift = await Shift.open(desk)
    day = await _day(shift, asked.day)
    # What marks an entry comes after it, so the last ones need nothing from before.
    journal = Journal(await register.entries(desk.db, day.id, last=_SHORT_DAY))
    issued = await orders.of_day(desk.db, shift.railway, day)
    journal.mark_cancelled(issued)
    entries = journal.entries
    count = entries[-1].number if entries else 0
    lines = [f"Tågföljdsbok {wording.day(day.date)}: {count} anteckningar, {len(issued)} order"]
    lines += [
        f"{e.number}. {wording.time_of_day(e.at)}{wording.bracketed(e.meet_time)} {e.post}: "
        + marked(e, shorten(e.text, 150, placeholder=" …"))
        for e in entries[-_SHOWN:]
    ]
    extract = Extract(shift.railway, day.id, count, max((order.number for order in issued), default=0))
    if count <= _SHORT_DAY and not desk.is_heavy(shift.book):
        documents = await read_documents(desk.db, shift.book, extract)
    else:
        documents = register_layouts(shift.book, day, extract)
    return Reply.of(lines[0], lines[1:], data={"entries": count, "date": day.date.isoformat()}).but(documents=documents)


ENTRIES = (
    Verb(
        name="tågföljdsbok",
        summary="dagens anteckningar och order, som PDF och xlsx med grafisk tidtabell",
        does={ShowRegister: _export},
    ),
)
