"""`tklbot book …`"""

import json
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from bot.app import open_conversation
from handlers.admin import documents
from handlers.admin.revising import earlier_version, plan_changeover, put_back, put_to_use, revision_of, version_lines
from handlers.catalogue.desk import Desk
from handlers.catalogue.errands import Errands, until_done
from handlers.conversation import Conversation
from handlers.documents.day_sheets import preview_sheet
from handlers.documents.render import render
from handlers.documents.workbook import book_workbook, template_workbook
from handlers.forms.checking import check_forms
from handlers.language.actions.documents import RemoveDocument
from handlers.replies.document import Document
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from knowledge.books import importing
from knowledge.books.book import Book
from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files import instructions
from knowledge.books.files.reader import MANIFEST, book_folders, from_files, read_source
from knowledge.books.files.writer import to_files
from knowledge.books.importing import report
from knowledge.books.importing.revision import read_stored
from knowledge.operations import own_books
from knowledge.operations.own_books import Files

Opener = Callable[[], Awaitable[Conversation]]

_TRIAL = "Inget har ändrats. Så här skulle det bli:"


@dataclass
class Result:
    lines: list[str]
    data: dict[str, Any] = field(default_factory=dict)
    ok: bool = True


BookCommand = Callable[..., Awaitable[Result]]


def _problems(problems: list[Problem]) -> dict[str, Any]:
    return {kind: [asdict(p) for p in problems if p.warning == (kind == "warnings")] for kind in ("errors", "warnings")}


async def run(command: BookCommand, data: Path, *arguments: object, as_json: bool) -> bool:
    async with AsyncExitStack() as stack:
        opened: list[Conversation] = []

        async def conversation() -> Conversation:
            """Only on demand: checking a faulty bundled book must not need that book to load."""
            opened[:] = opened or [await stack.enter_async_context(open_conversation(data))]
            return opened[0]

        try:
            result = await command(conversation, *arguments)
        except BookError as error:
            result = Result([*map(str, error.problems), "Inget har ändrats."], _problems(error.problems), ok=False)
    print(json.dumps({"ok": result.ok, **result.data}, ensure_ascii=False) if as_json else "\n".join(result.lines))
    return result.ok


async def list_books(opener: Opener) -> Result:
    books = (await opener()).shelf.books.values()
    lines = [f"{book.id:14} {book.manifest.title}{' (förvald)' * book.manifest.default}" for book in books]
    listed = [
        {"id": b.id, "own": b.is_own, **b.manifest.model_dump(include={"title", "description", "default"})}
        for b in books
    ]
    return Result(lines, {"books": listed})


async def _check_one(opener: Opener, target: str) -> list[Problem]:
    path = book_folders().get(target) or Path(target)
    try:
        books = {} if target in book_folders() else (await opener()).shelf.books
        if target in books:
            source = from_files({name: text.encode() for name, text in to_files(books[target]).items()})
        else:
            source = importing.source_from_path(path.parent if path.name == MANIFEST else path, path.stem)
        book, warnings = read_source(path.stem, replace(source, check=check_forms), books)
        return [*warnings, *report.conflict_warnings(book)]
    except BookError as error:
        return error.problems


async def check(opener: Opener, target: str | None) -> Result:
    found = {name: await _check_one(opener, name) for name in ([target] if target else book_folders())}
    if target is None and not any(found.values()):
        found |= {name: await _check_one(opener, name) for name in (await opener()).shelf.own}
    faults = {name: sum(not problem.warning for problem in problems) for name, problems in found.items()}
    lines = [
        line for name in found for line in (f"{name}: {faults[name] or 'inga'} fel", *(f"  {p}" for p in found[name]))
    ]
    books = [{"id": name, "ok": not faults[name], **_problems(found[name])} for name in found]
    return Result(lines, {"books": books}, ok=not any(faults.values()))


def _write(path: Path, content: Document | Book) -> Result:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not isinstance(content, Book):
            path.write_bytes(render(content))
        elif path.exists() and any(path.iterdir()):
            raise BookError([Problem(str(path), "är inte tom; välj en ny mapp")])
        else:
            path.mkdir(exist_ok=True)
            for name, text in to_files(content).items():
                # The mark makes spreadsheets read å, ä and ö right.
                (path / name).write_text(text, encoding="utf-8" if name == MANIFEST else "utf-8-sig")
    except OSError as error:
        raise BookError([Problem(str(path), f"går inte att skriva ({error.strerror})")]) from None
    return Result([f"Skrev {path}."], {"path": str(path)})


def _require_xlsx(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise BookError([Problem(str(path), "ska sluta på .xlsx")])


async def export(opener: Opener, book_id: str, path: Path) -> Result:
    books = (await opener()).shelf.books
    if book_id not in books:
        raise BookError([Problem(book_id, f"är ingen bok; välj bland {', '.join(books)}")])
    if not path.suffix:
        return _write(path, books[book_id])
    _require_xlsx(path)
    return _write(path, book_workbook(books[book_id]))


async def template(_: Opener, path: Path) -> Result:
    _require_xlsx(path)
    if path.exists():  # noqa: ASYNC240 (nothing else runs)
        raise BookError([Problem(str(path), "finns redan, och kan vara ifylld; välj ett annat namn")])
    return _write(path, template_workbook())


async def _replace(
    conversation: Conversation, book: Book, files: Files, *, restores: int = 0, is_trial: bool = False
) -> tuple[list[str], dict[str, Any]]:
    """Put a version to use, or only try it. Return what changes, in words and for `--json`."""

    async def attempt(errands: Errands) -> tuple[list[str], dict[str, Any]]:
        async with conversation.administering(errands) as desk:
            revision = await revision_of(desk, book.id, files, book)
            change = await plan_changeover(desk, revision)
            if change.obstacles:
                await put_back(desk, book.id)
                raise BookError([Problem(book.id, f"går inte att byta nu. {each}") for each in change.obstacles])
            if not is_trial:
                await put_to_use(desk, change, files, restores)
        lines = [*revision.lines, *change.remarks]
        return [*lines, *revision.counts], {"changes": revision.counts, "differences": lines}

    # The slow parts are done between transactions, since a running server must wait for those.
    return await until_done(attempt)


async def import_book(
    opener: Opener, path: Path, book_id: str, is_trial: bool = False, adds: bool | None = None
) -> Result:
    book_id = book_id or importing.id_from(path.stem)
    importing.require_free_id(book_id)
    source = importing.source_from_path(path, book_id)
    conversation = await opener()
    found = importing.imported_or_added(book_id, replace(source, check=check_forms), conversation.shelf.books, adds)
    del source
    book, warnings = found.book, [*found.warnings, *report.conflict_warnings(found.book)]
    changes, told = await _replace(conversation, book, found.files, is_trial=is_trial)
    # A poster is worth a look also when it is read in at once.
    sheet = preview_sheet(book) if is_trial or path.suffix.lower() == ".pdf" else None
    graph = _write(conversation.db.path.parent / "files" / sheet.filename, sheet).data["path"] if sheet else None
    lines = [
        _TRIAL if is_trial else f"Boken {book_id} är inläst. Välj den med ”bok {book_id}”.",
        report.summary(book),
        *[f"{report.ADDED} Med --replace byts i stället hela boken."] * found.is_addition,
        *[f"Se i grafen att tidtabellen är rätt läst: {graph}"] * bool(graph),
        *changes,
        *filter(None, [report.skipped_line(found.skipped)]),
        *map(str, warnings),
    ]
    data = {"conflicts": report.conflict_data(book), "skipped": list(map(asdict, found.skipped)), "graph": graph}
    return Result(lines, {"id": book_id, **report.counts(book), **told, **_problems(warnings), **data})


async def restore(opener: Opener, book_id: str, version: int = 0, is_trial: bool = False) -> Result:
    conversation = await opener()
    try:
        async with conversation.db.transaction():
            number, files = await earlier_version(conversation.db, book_id, version)
    except Refused as refusal:
        raise BookError([Problem(book_id, refusal.reply.text)]) from None
    book = read_stored(book_id, files)
    changes, told = await _replace(conversation, book, files, restores=number, is_trial=is_trial)
    headline = _TRIAL if is_trial else f"{book_id} är tillbaka i version {number}."
    return Result([headline, *changes], {"id": book_id, "version": number, **told})


async def _administered(opener: Opener, book_id: str, work: Callable[[Desk], Awaitable[Reply]]) -> Result:
    """Do what an admin does in the chat, and give its reply."""
    conversation = await opener()

    async def attempt(errands: Errands) -> Reply:
        async with conversation.administering(errands) as desk:
            return await work(desk)

    try:
        reply = await until_done(attempt)
    except Refused as refusal:
        raise BookError([Problem(book_id, refusal.reply.text)]) from None
    return Result([reply.text], {"id": book_id, **reply.data, "warnings": list(reply.warnings)})


async def attach(opener: Opener, book_id: str, path: Path, replaces: str = "") -> Result:
    document = instructions.read_path(path)
    return await _administered(opener, book_id, lambda desk: documents.attach(desk, book_id, document, replaces))


async def detach(opener: Opener, book_id: str, name: str) -> Result:
    return await _administered(opener, book_id, partial(documents.remove, RemoveDocument(name, book_id)))


async def list_documents(opener: Opener, book_id: str) -> Result:
    async def listed(desk: Desk) -> Reply:
        return documents.listing(documents.own_book(desk.shelf.books, book_id))

    return await _administered(opener, book_id, listed)


async def versions(opener: Opener, book_id: str) -> Result:
    db = (await opener()).db
    async with db.transaction():
        if not (found := await own_books.versions(db, book_id)):
            raise BookError([Problem(book_id, "är ingen importerad bok")])
    listed = [{"version": each.number, "imported_at": each.imported_at.isoformat()} for each in found]
    return Result(version_lines(found), {"id": book_id, "versions": listed})
