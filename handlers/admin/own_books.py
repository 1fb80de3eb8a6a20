"""An admin's own books: the template, export, confirming an import, and going back a version."""

import re

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Command
from handlers.documents.workbook import book_workbook, template_workbook
from handlers.language.library import find_book
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from knowledge.operations import own_books

_HOW = "Skicka en xlsx- eller ods-fil med texten ”importera” och ett id för boken, som ”importera minbana”."


async def _template(_: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    return Reply(Status.ANSWER, f"En mall att fylla i.\n{_HOW}", documents=(template_workbook(),))


async def _export(match: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    book = find_book(match["name"], desk.shelf) if match["name"] else desk.book
    if book is None:
        raise Refused(f"Jag har ingen bok som heter {wording.quoted(match['name'])}.", ["bok"])
    return Reply(Status.ANSWER, f"{book.manifest.short_title} som kalkylark.", documents=(book_workbook(book),))


async def _confirm(match: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    pending = await own_books.release(desk.db, desk.speaker.user_id)
    if match["no"]:
        return Reply(Status.ANSWER, "Inget har lästs in.")
    if pending is None or (match["key"] or "").lower() != pending.key:
        raise Refused(f"Ingen sådan fil väntar. {_HOW}", ["mall"])
    await own_books.add_version(desk.db, pending.book_id, pending.files, desk.now)
    text = f"Boken {pending.book_id} är inläst, och du använder den nu."
    return Reply(Status.ANSWER, text, {"book": pending.book_id}, choices=("platser",), chosen_book=pending.book_id)


async def _restore(match: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    book_id = match["id"].lower()
    if not await own_books.restore_previous(desk.db, book_id, desk.now):
        raise Refused(f"Det finns ingen tidigare version av en importerad bok {wording.quoted(book_id)}.", ["bok"])
    return Reply(Status.ANSWER, f"{book_id} är tillbaka i sin förra version. Samma kommando ångrar det.")


ENTRIES = (
    Command(
        name="mall",
        summary="admin: ett kalkylark för en egen bana",
        examples=("mall",),
        pattern=pattern(r"(?:bok)?mall(?:en)?"),
        answer=_template,
        private=True,
    ),
    Command(
        name="exportera bok",
        summary="admin: en bok som kalkylark",
        examples=("exportera bok",),
        pattern=pattern(
            r"exportera (?:bok(?:en)?(?: |$))?(?!(?:tågföljd|tåganm|tfb|graf|[0-9]{4}-|förra|igår))(?P<name>.*)"
        ),
        answer=_export,
        private=True,
    ),
    Command(
        name="importera",
        summary="admin: skicka en fil med den texten för att läsa in en bok",
        examples=("importera",),
        pattern=pattern(r"läs in (?P<key>[0-9a-f]{6})|(?P<no>läs inte in)|importera(?: \S+)?"),
        answer=_confirm,
        private=True,
    ),
    Command(
        name="återställ",
        summary="admin: gå tillbaka till en importerad boks förra version",
        examples=("återställ minbana",),
        pattern=pattern(r"återställ (?:bok(?:en)? )?(?P<id>\S+)"),
        answer=_restore,
        private=True,
    ),
)
