"""The train register: reading it and exporting it."""

from datetime import date
from textwrap import shorten

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.documents.register_sheets import Extract, marked, read_documents, register_layouts, session_suffix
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


async def _day(shift: Shift, asked: ShowRegister) -> Day:
    which, db = asked.day, shift.desk.db
    if not which and asked.session in (None, shift.day.session or 1):
        return shift.day
    try:
        on = date.fromisoformat(which) if which[:1].isdigit() else None
    except ValueError:
        raise Refused(f"Datumet {wording.quoted(which)} finns inte. Skriv det som ÅÅÅÅ-MM-DD.") from None
    for day in await railways.days(db, shift.railway, limit=200, on=on):
        is_todays = day == shift.day or (which == "igår" and day.session and day.date == shift.day.date)
        is_wanted = (on or not is_todays) and asked.session in (None, day.session or (which and 1))
        if is_wanted and await register.entries(db, day.id, last=1):
            return day
    what = "dagen" if asked.session is None else "sessionen"
    raise Refused(f"Det finns ingen tågföljdsbok för den {what}.", ["tågföljdsbok"])


async def _other_sessions(shift: Shift, day: Day) -> list[str]:
    same_date = await railways.days(shift.desk.db, shift.railway, limit=_SHOWN, on=day.date)
    dated = "" if day.date == shift.day.date else day.date.isoformat()
    numbers = sorted({other.session for other in same_date} - {0, day.session})
    return [ShowRegister(dated, number).button() for number in numbers]


async def _export(asked: ShowRegister, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    day = await _day(shift, asked)
    # What marks an entry comes after it, so the last ones need nothing from before.
    journal = Journal(await register.entries(desk.db, day.id, last=_SHORT_DAY))
    issued = await orders.of_day(desk.db, shift.railway, day)
    journal.mark_cancelled(issued)
    entries = journal.entries
    count = entries[-1].number if entries else 0
    lines = [f"Tågföljdsbok {wording.day(day.date)}{session_suffix(day)}: {count} anteckningar, {len(issued)} order"]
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
    data = {"entries": count, "date": day.date.isoformat()} | ({"session": day.session} if day.session else {})
    return Reply.of(lines[0], lines[1:], data=data, choices=await _other_sessions(shift, day)).but(documents=documents)


ENTRIES = (
    Verb(
        name="tågföljdsbok",
        summary="dagens anteckningar och order, som PDF och xlsx med grafisk tidtabell",
        does={ShowRegister: _export},
    ),
)
