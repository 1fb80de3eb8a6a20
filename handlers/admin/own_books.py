"""An admin's own books: the template, export, confirming an import, and going back a version."""

import secrets
from collections.abc import Sequence
from dataclasses import replace

from handlers.admin.revising import (
    Changeover,
    capped,
    earlier_version,
    plan_changeover,
    put_back,
    put_to_use,
    revision_of,
    version_lines,
)
from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.documents.day_sheets import preview_sheet
from handlers.documents.workbook import book_export, template_workbook
from handlers.language.actions.admin import (
    AcceptImport,
    DropImport,
    ExplainImport,
    ExportBook,
    RestoreBook,
    ShowTemplate,
    ShowVersions,
)
from handlers.language.library import find_book
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.checks.problems import Problem
from knowledge.books.files.instructions.listing import with_documents_of
from knowledge.books.importing import Imported, report
from knowledge.books.importing.revision import Revision
from knowledge.books.models.timetable import Call
from knowledge.operations import own_books
from knowledge.operations.own_books import PendingImport
from knowledge.workers import in_thread

_PROBLEMS_SHOWN = 60
_CHANGES_AT_ONCE = 12
_MOST_CHANGES = 100
_VERSIONS_OFFERED = 8
# No version has this id, so a file that is held with it is previewed before it is read in.
_UNSEEN = -1
_HOW = "Skicka en xlsx-, ods-, PDF- eller CSV-fil med texten ”importera” och ett id för boken, som ”importera minbana”."


async def _template(_: ShowTemplate, desk: Desk) -> Reply:
    require_admin(desk)
    return Reply.of("En mall att fylla i.", [_HOW]).but(documents=(template_workbook(),))


async def _export(asked: ExportBook, desk: Desk) -> Reply:
    require_admin(desk)
    book = find_book(asked.name, desk.shelf) if asked.name else desk.book
    if book is None:
        raise Refused(f"Jag har ingen bok som heter {wording.quoted(asked.name)}.", ["bok"])
    return Reply.of(f"{book.manifest.short_title} som kalkylark.").but(documents=(book_export(book),))


async def _explain(_: ExplainImport, desk: Desk) -> Reply:
    require_admin(desk)
    raise Refused(f"Ingen fil följde med. {_HOW}", ["mall"])


async def _hold_back(desk: Desk, pending: PendingImport, change: Changeover) -> Reply:
    """Refuse for now, and keep the file for another try."""
    pending = replace(pending, key=secrets.token_hex(3), base=_UNSEEN)
    await own_books.hold(desk.db, desk.speaker.user_id, pending)
    return Reply.of(
        "Boken går inte att byta nu, och inget har ändrats. I vägen:",
        [f"• {line}" for line in capped(change.obstacles, _PROBLEMS_SHOWN)],
        warnings=[
            "Avsluta det först, eller låt det vara som förut i boken. En plats känns igen på namn, signatur eller km."
        ],
        status=Status.REFUSED,
        data={"obstacles": change.obstacles},
        choices=[AcceptImport(pending.key).button(), "läget"],
    )


async def _preview(desk: Desk, pending: PendingImport, revision: Revision, warnings: Sequence[str] = ()) -> Reply:
    """Hold a version until the admin has seen what it changes."""
    book, change = revision.book, await plan_changeover(desk, revision)
    if change.obstacles:
        return await _hold_back(desk, pending, change)
    pending = replace(pending, key=secrets.token_hex(3), base=desk.shelf.own.get(book.id, 0))
    await own_books.hold(desk.db, desk.speaker.user_id, pending)
    headline = f"{'Det här ändras i' if book.id in desk.shelf.books else 'Ny bok:'} {book.id}"
    lines = [f"• {line}" for line in capped(revision.lines, _MOST_CHANGES)]
    counts = [f"• {line}" for line in revision.counts or ["Ingenting ändras."]]
    is_drawn = revision.trains or book.id not in desk.shelf.books
    graph = await desk.outside(in_thread, preview_sheet, book) if is_drawn else None
    return Reply.of(
        f"{headline} om version {pending.restores} återställs" if pending.restores else headline,
        [report.summary(book), *(lines[:_CHANGES_AT_ONCE] or counts)],
        warnings=[*change.remarks, *warnings, *problem_lines(report.conflict_warnings(book)), "Läsa in den?"],
        details=[*lines[_CHANGES_AT_ONCE:], *(counts if lines else ())],
        status=Status.ASK,
        data={"import": book.id, **report.counts(book), "differences": revision.lines[:_MOST_CHANGES]},
        choices=(AcceptImport(pending.key).button(), DropImport().button()),
    ).but(is_yes_or_no=True, documents=(graph,) if graph else ())


async def offer(imported: Imported, desk: Desk) -> Reply:
    require_admin(desk)
    book = imported.book
    warnings = [*problem_lines(imported.warnings), *filter(None, [report.skipped_line(imported.skipped)])]
    if imported.is_addition:
        warnings.insert(0, f"{report.ADDED} Texten ”ersätt {book.id}” till filen byter i stället hela boken.")
    elif (
        book.id not in desk.shelf.books
        and desk.book.is_own
        and book.rows(Call)
        and {*book.places} & {*desk.book.places}
    ):
        warnings.append(f"Hör tidtabellen till {desk.book.id}? Skicka då filen med ”lägg till i {desk.book.id}”.")
    revision = await revision_of(desk, book.id, imported.files, book)
    return await _preview(desk, PendingImport("", book.id, imported.files), revision, warnings)


def problem_lines(problems: list[Problem]) -> list[str]:
    lines = [f"• {problem}" for problem in problems[:_PROBLEMS_SHOWN]]
    return [*lines, f"Och {more} till."] if (more := len(problems) - len(lines)) else lines


async def _drop(_: DropImport, desk: Desk) -> Reply:
    require_admin(desk)
    await own_books.release(desk.db, desk.speaker.user_id)
    return Reply.of("Inget har lästs in.")


async def _accept(action: AcceptImport, desk: Desk) -> Reply:
    require_admin(desk)
    pending = await own_books.release(desk.db, desk.speaker.user_id)
    if pending is None or action.key != pending.key:
        raise Refused(f"Ingen sådan fil väntar. {_HOW}", ["mall"])
    if pending.base != desk.shelf.own.get(pending.book_id, 0) and not pending.restores:
        # A document may have been attached or replaced since the file was read.
        in_use = await own_books.files_of(desk.db, pending.book_id) or {}
        pending = replace(pending, files=with_documents_of(in_use, pending.files))
    revision = await revision_of(desk, pending.book_id, pending.files)
    if pending.base != desk.shelf.own.get(pending.book_id, 0):
        return await _preview(
            desk, pending, revision, ["Boken har ändrats sedan jag frågade."] * (pending.base != _UNSEEN)
        )
    change = await plan_changeover(desk, revision)
    if change.obstacles:
        await put_back(desk, pending.book_id)
        return await _hold_back(desk, pending, change)
    book = await put_to_use(desk, change, pending.files, pending.restores)
    done = f"är tillbaka i version {pending.restores}" if pending.restores else "är inläst"
    return Reply.of(
        f"Boken {book.id} {done}, och du använder den nu.",
        [report.summary(revision.book), *change.remarks, *problem_lines(report.conflict_warnings(revision.book))],
        data={"book": book.id, **report.counts(revision.book)},
        choices=["platser"],
    ).but(chosen_book=book.id)


async def _restore(action: RestoreBook, desk: Desk) -> Reply:
    require_admin(desk)
    number, files = await earlier_version(desk.db, action.book_id, action.version)
    revision = await revision_of(desk, action.book_id, files)
    reply = await _preview(desk, PendingImport("", action.book_id, files, restores=number), revision)
    return reply.adding(choices=[ShowVersions(action.book_id).button()])


async def _versions(action: ShowVersions, desk: Desk) -> Reply:
    require_admin(desk)
    book_id = action.book_id or desk.book.id
    if not (found := await own_books.versions(desk.db, book_id)):
        raise Refused(f"{wording.quoted(book_id)} är ingen importerad bok.", ["bok"])
    newest_first = version_lines(found)[::-1]
    return Reply.of(
        f"Versioner av {book_id}",
        newest_first[:_VERSIONS_OFFERED],
        details=newest_first[_VERSIONS_OFFERED:],
        data={"book": book_id, "versions": len(found)},
        choices=[RestoreBook(book_id, each.number).button() for each in found[-2 : -_VERSIONS_OFFERED - 1 : -1]],
    )


ENTRIES = (
    Verb(
        name="mall",
        summary="admin: ett kalkylark för en egen bana",
        does={ShowTemplate: _template},
    ),
    Verb(
        name="exportera bok",
        summary="admin: en bok som kalkylark",
        does={ExportBook: _export},
    ),
    Verb(
        name="importera",
        summary="admin: skicka en fil med den texten för att läsa in en bok",
        does={ExplainImport: _explain, AcceptImport: _accept, DropImport: _drop},
    ),
    Verb(
        name="återställ",
        summary="admin: gå tillbaka till en tidigare version av en importerad bok",
        examples=("återställ minbana", "återställ minbana version 2", "versioner minbana"),
        does={RestoreBook: _restore, ShowVersions: _versions},
    ),
)
