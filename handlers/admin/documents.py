"""Attaching, listing and removing a railway's own documents. Each change is a new version of its book."""

from collections.abc import Mapping, Sequence
from typing import Final

from handlers.admin.revising import plan_changeover, put_to_use, revision_of
from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.language.actions.admin import RestoreBook
from handlers.language.actions.documents import ExplainAttaching, RemoveDocument, ShowDocuments
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.files.instructions import Attachment
from knowledge.books.files.instructions.listing import Attached, attached, named_apart
from knowledge.books.files.writer import with_table
from knowledge.books.models.prose import Instruction
from knowledge.books.search import heading_key
from knowledge.operations import own_books

_HOW: Final = "Skicka en Word-, PDF-, Markdown- eller textfil med texten ”bifoga”."
_MOST_DOCUMENTS, _MOST_ROWS = 30, 20_000


def own_book(books: Mapping[str, Book], book_id: str) -> Book:
    if (book := books.get(book_id)) is None or not book.is_own:
        own = wording.one_of(each.id for each in books.values() if each.is_own)
        way_on = f"Välj {own}." if own else "Importera först banans egen bok; det räcker med en lista över platserna."
        raise Refused(f"Dokument hör till en importerad bok, och {wording.quoted(book_id)} är ingen. {way_on}", ["bok"])
    return book


def _named(book: Book, name: str) -> Attached:
    listed, key = attached(book), heading_key(name)
    for number, each in enumerate(listed, start=1):
        if key and key in map(heading_key, (each.name, each.file, each.file.rpartition(".")[0], str(number))):
            return each
    cause = f"{book.id} har inget dokument {wording.quoted(name)}." if name else "Vilket dokument?"
    raise Refused("\n".join([f"{cause} Inget har ändrats.", *_lines(listed)]), ["dokument"])


def _lines(listed: Sequence[Attached]) -> list[str]:
    return [f"{number}. {each}" for number, each in enumerate(listed, start=1)]


def _data(book: Book) -> dict[str, object]:
    return {"book": book.id, "documents": [vars(each) for each in attached(book)]}


async def _store(desk: Desk, book: Book, rows: Sequence[Instruction]) -> Book:
    files = with_table(await own_books.files_of(desk.db, book.id) or {}, Instruction, rows)
    revision = await revision_of(desk, book.id, files)
    return await put_to_use(desk, await plan_changeover(desk, revision), files) if revision.counts else book


async def attach(desk: Desk, book_id: str, document: Attachment, replaces: str = "") -> Reply:
    """Add a document to the book. It takes the place of the one that is named, or else of a file of the same name."""
    require_admin(desk)
    book, first = own_book(desk.shelf.books, book_id), document.rows[0]
    same_file = (each for each in attached(book) if each.is_file(first.file))
    old = _named(book, replaces) if replaces else next(same_file, None)
    kept = [row for row in book.rows(Instruction) if old is None or row.document != old.name]
    rows = named_apart(document.rows, {row.document for row in kept})
    if len(kept) + len(rows) > _MOST_ROWS or len({row.document for row in kept}) >= _MOST_DOCUMENTS:
        limit = f"högst {_MOST_DOCUMENTS} dokument och {wording.number(_MOST_ROWS)} stycken"
        raise Refused(f"En bok får ha {limit}. Inget har ändrats; ta bort något först.", ["dokument"])
    book = await _store(desk, book, [*kept, *rows])
    new = next(each for each in attached(book) if each.name == rows[0].document)
    twin = first.document if new.name != first.document else None
    both = f"Boken har redan ett dokument som heter {twin}, och båda söks. Är det en äldre utgåva, så ta bort det."
    example = next((row for row in rows if row.number), None)
    return Reply.of(
        f"{new.name} {f'ersätter {old.file or old.name} i' if old else 'är bifogad till'} {book.id}.",
        [f"{new}.", "Medlemmarna kan fråga med egna ord. Siffror i dokumentet citeras, men räknas inte med."],
        warnings=[*document.warnings, twin and both],
        data={**_data(book), "document": new.name},
        choices=[
            f"avsnitt {example.number}" if example and book.id == desk.book.id else None,
            twin and RemoveDocument(twin, book.id).button(),
        ],
    )


async def remove(action: RemoveDocument, desk: Desk) -> Reply:
    require_admin(desk)
    book = own_book(desk.shelf.books, action.book_id or desk.book.id)
    gone = _named(book, action.name)
    book = await _store(desk, book, [row for row in book.rows(Instruction) if row.document != gone.name])
    return Reply.of(
        f"{gone.name} är borttagen ur {book.id}.",
        ["Den finns kvar i bokens förra version."],
        data=_data(book),
        choices=[RestoreBook(book.id).button()],
    )


def listing(book: Book) -> Reply:
    if not (listed := attached(book)):
        return Reply.of(f"{book.manifest.short_title} har inga bifogade dokument.", data=_data(book))
    return Reply.of(f"Dokument i {book.manifest.short_title}", _lines(listed), data=_data(book))


async def _show(_: ShowDocuments, desk: Desk) -> Reply:
    reply = listing(desk.book)
    if not desk.speaker.is_admin:
        return reply
    more = "Med ”bifoga ersätt 1” byter den ut det första, och ”ta bort dokument 1” tar bort det."
    return reply.adding([f"{_HOW} {more}" if attached(desk.book) else _HOW])


async def _explain(_: ExplainAttaching, desk: Desk) -> Reply:
    require_admin(desk)
    raise Refused(f"Ingen fil följde med. {_HOW}", ["dokument"])


ENTRIES = (
    Verb(
        name="dokument",
        summary="banans bifogade instruktioner; admin tar bort en med ”ta bort dokument” och dess namn",
        does={ShowDocuments: _show, RemoveDocument: remove},
    ),
    Verb(
        name="bifoga",
        summary="admin: skicka banans instruktion som fil med den texten, så svarar boten ur den",
        does={ExplainAttaching: _explain},
    ),
)
