"""An incident report to print, with the register's entries around the time when it happened."""

from typing import Final

from handlers.documents.register_sheets import register_table
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.document import Block, Document, Layout, Paragraph, Table
from handlers.shift.journal import Current, Journal
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import difference, minutes
from knowledge.operations import incidents, orders, railways, register
from knowledge.operations.database import Database
from knowledge.operations.incidents import Incident

_AROUND_MINUTES: Final = 30
# With few entries that near, those that led up to it are shown all the same.
_LEADING_UP: Final = 5
_MOST_ENTRIES: Final = 500
_MOST_DAYS: Final = 20


def _moment(incident: Incident) -> str:
    return f"{wording.day(incident.date)} kl. {incident.time}"


def _accounts(incident: Incident) -> dict[str, str]:
    return {"Var": incident.location, "Vad": incident.what, "Vem": incident.who, "Åtgärd": incident.action}


def incident_lines(incident: Incident) -> list[str]:
    said = (f"{label}: {quoted_whole(text)}" for label, text in _accounts(incident).items() if text)
    return [f"När: {_moment(incident)}", *said]


def incident_document(book: Book, railway: str, number: int) -> Document:
    """Return the report, to be laid out later."""
    layout = Layout(kind="incident", book_id=book.id, arguments=[railway, number])
    title = f"Tillbud {number}, {book.manifest.short_title}"
    return Document(name=f"Tillbud {number}", format="pdf", title=title, landscape=True, blocks=[], layout=layout)


def _around(entries: list[Current], time: str) -> list[Current]:
    offsets = [difference(minutes(entry.time), minutes(time)) for entry in entries]
    before = [at for at, offset in enumerate(offsets) if offset <= 0][-_LEADING_UP:]
    near = [at for at, offset in enumerate(offsets) if abs(offset) <= _AROUND_MINUTES]
    nearest = sorted({*before, *near}, key=lambda at: abs(offsets[at]))[:_MOST_ENTRIES]
    return [entries[at] for at in sorted(nearest)]


async def incident_blocks(db: Database, railway: str, number: int) -> list[Block]:
    incident = await incidents.numbered(db, railway, number)
    assert incident
    entries: list[Current] = []
    for day in reversed(await railways.days(db, railway, limit=_MOST_DAYS, on=incident.day)):
        journal = Journal(await register.entries(db, day.id))
        journal.mark_cancelled(await orders.of_day(db, railway, day))
        entries += journal.entries
    by = f"{wording.moment(incident.at)} av {incident.reporter.name}{wording.bracketed(incident.post)}"
    rows = {"När": _moment(incident), **_accounts(incident), "Rapporterat": by}
    report = Table(heading="Rapport", columns=["Tillbud", f"nr {number}"], rows=[[*row] for row in rows.items()])
    heading = f"Ur tågföljdsboken, kring kl. {incident.time}"
    if near := _around(entries, incident.time):
        return [report, register_table(near, heading)]
    return [report, Paragraph(heading=heading, text="Den har inga anteckningar från den tiden.")]
