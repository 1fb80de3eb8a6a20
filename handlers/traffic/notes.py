"""Notes in the register."""

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.documents.register_sheets import marked
from handlers.language.action import Incomplete
from handlers.language.actions.logbook import ShowNotes, WriteNote
from handlers.language.verbatim import quoted_whole
from handlers.replies.reply import Reply
from handlers.shift.journal import CORRECTIONS, Current, Journal
from handlers.shift.shift import Shift
from knowledge.operations import register


async def notes_of_day(shift: Shift) -> list[Current]:
    journal = Journal(await register.of_kinds(shift.desk.db, shift.day.id, "", ("note", *CORRECTIONS)))
    return [entry for entry in journal.standing if entry.kind == "note"]


def note_line(note: Current) -> str:
    corrections = "".join(f" {each.text}" for each in note.corrections if not each.stated)
    return f"• Kl. {note.time}, {note.post or note.name}: {marked(note, note.text)}{corrections}"


async def _write(action: WriteNote, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not action.text:
        raise Incomplete(action, "Vad ska jag anteckna?", ["avbryt"])
    number = await shift.log("note", f"Anteckning: {quoted_whole(action.text)}", is_traffic=False)
    return Reply.of(
        f"Antecknat som nr {number} i tågföljdsboken, {shift.time}",
        [quoted_whole(action.text), "Den som tar en post i dag får läsa det. Ingen har fått det nu."],
        data={"entry": number},
    )


async def _show(_: ShowNotes, desk: Desk) -> Reply:
    notes = await notes_of_day(await Shift.open(desk))
    headline = "Dagens anteckningar" if notes else "Inga anteckningar i dag. Skriv en med ”anteckna: …”."
    return Reply.of(headline, map(note_line, notes), data={"notes": [note.number for note in notes]})


ENTRIES = (
    Verb(
        name="anteckna",
        summary="skriv en anteckning i tågföljdsboken, eller läs dagens",
        examples=("anteckna: 42 resande med första turen", "anteckningar"),
        does={WriteNote: _write, ShowNotes: _show},
    ),
)
