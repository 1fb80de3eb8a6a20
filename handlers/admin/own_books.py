"""An admin's own books: the template, export, confirming an import, and going back a version."""

import asyncio
import secrets
from typing import TYPE_CHECKING

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.documents.workbook import book_export, template_workbook
from handlers.language.actions.admin import (
    AcceptImport,
    DropImport,
    ExplainImport,
    ExportBook,
    RestoreBook,
    ShowTemplate,
)
from handlers.language.library import find_book
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.checks.problems import Problem
from knowledge.operations import own_books, railways

if TYPE_CHECKING:
    from knowledge.books.importing import Imported

_PROBLEMS_SHOWN = 60
_HOW = "Skicka en xlsx-, ods- eller CSV-fil med texten ”importera” och ett id för boken, som ”importera minbana”."


async def _template(_: ShowTemplate, desk: Desk) -> Reply:
    require_admin(desk)
    return Reply(Status.ANSWER, f"En mall att fylla i.\n{_HOW}", documents=(template_workbook(),))


async def _export(asked: ExportBook, desk: Desk) -> Reply:
    require_admin(desk)
    book = find_book(asked.name, desk.shelf) if asked.name else desk.book
    if book is None:
        raise Refused(f"Jag har ingen bok som heter {wording.quoted(asked.name)}.", ["bok"])
    return Reply(Status.ANSWER, f"{book.manifest.short_title} som kalkylark.", documents=(book_export(book),))


async def _explain(_: ExplainImport, desk: Desk) -> Reply:
    require_admin(desk)
    raise Refused(f"Ingen fil följde med. {_HOW}", ["mall"])


async def offer(imported: "Imported", changes: list[str], desk: Desk) -> Reply:
    """Holds an uploaded book until the admin has seen what it changes."""
    from knowledge.books.importing import report

    require_admin(desk)
    book, key = imported.book, secrets.token_hex(3)
    await own_books.hold(desk.db, desk.speaker.user_id, own_books.PendingImport(key, book.id, imported.files))
    warnings = problem_lines(imported.warnings) + problem_lines(report.conflict_warnings(book))
    warnings += filter(None, [report.skipped_line(imported.skipped)])
    posts = await railways.posts(desk.db, railway=railways.named(desk.speaker.realm, book.id))
    if lost := [station for post in posts for station in post.stations if station not in book.places]:
        warnings.append(
            f"Varning: {wording.all_of(lost)} har tkl nu, men finns inte i den nya boken. Avsluta trafiken först."
        )
    return Reply.of(
        f"{'Det här ändras i' if book.id in desk.shelf.books else 'Ny bok:'} {book.id}",
        [report.summary(book), *(f"• {line}" for line in changes or ["Ingenting ändras."])],
        warnings=[*warnings, "Läsa in den?"],
        status=Status.ASK,
        data={"import": book.id, **report.counts(book)},
        choices=(AcceptImport(key).button(), DropImport().button()),
    )


def problem_lines(problems: list[Problem]) -> list[str]:
    lines = [f"• {problem}" for problem in problems[:_PROBLEMS_SHOWN]]
    return [*lines, f"Och {more} till."] if (more := len(problems) - len(lines)) else lines


async def _drop(_: DropImport, desk: Desk) -> Reply:
    require_admin(desk)
    await own_books.release(desk.db, desk.speaker.user_id)
    return Reply.of("Inget har lästs in.")


async def _accept(action: AcceptImport, desk: Desk) -> Reply:
    from knowledge.books.importing import report

    require_admin(desk)
    pending = await own_books.release(desk.db, desk.speaker.user_id)
    if pending is None or action.key != pending.key:
        raise Refused(f"Ingen sådan fil väntar. {_HOW}", ["mall"])
    await own_books.add_version(desk.db, pending.book_id, pending.files, desk.now)
    # Opened before the commit, so that a book that does not open is never stored.
    book = (await desk.shelf.with_own(pending.book_id, 0, pending.files)).books[pending.book_id]
    lines = await asyncio.to_thread(lambda: [report.summary(book), *problem_lines(report.conflict_warnings(book))])
    text = "\n".join([f"Boken {book.id} är inläst, och du använder den nu.", *lines])
    return Reply(
        Status.ANSWER, text, {"book": book.id, **report.counts(book)}, choices=("platser",), chosen_book=book.id
    )


async def _restore(action: RestoreBook, desk: Desk) -> Reply:
    require_admin(desk)
    book_id = action.book_id
    if not await own_books.restore_previous(desk.db, book_id, desk.now):
        raise Refused(f"Det finns ingen tidigare version av en importerad bok {wording.quoted(book_id)}.", ["bok"])
    return Reply(Status.ANSWER, f"{book_id} är tillbaka i sin förra version. Samma kommando ångrar det.")


ENTRIES = (
    Verb(
        name="mall",
        summary="admin: ett kalkylark för en egen bana",
        examples=("mall",),
        does={ShowTemplate: _template},
    ),
    Verb(
        name="exportera bok",
        summary="admin: en bok som kalkylark",
        examples=("exportera bok",),
        does={ExportBook: _export},
    ),
    Verb(
        name="importera",
        summary="admin: skicka en fil med den texten för att läsa in en bok",
        examples=("importera",),
        does={ExplainImport: _explain, AcceptImport: _accept, DropImport: _drop},
    ),
    Verb(
        name="återställ",
        summary="admin: gå tillbaka till en importerad boks förra version",
        examples=("återställ minbana",),
        does={RestoreBook: _restore},
    ),
)
