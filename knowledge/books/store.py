"""`books.db`: the checked books and their search index. Derived, so it is rebuilt rather than migrated."""

import asyncio
import hashlib
import json
import sqlite3
from array import array
from base64 import b64decode, b64encode
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Final

import aiosqlite

from knowledge.books import search
from knowledge.books.book import Book
from knowledge.books.files.columns import cell_type
from knowledge.books.files.reader import book_folders, folder_files, from_files, read_source
from knowledge.books.finding import indexing, stored
from knowledge.books.finding.asked_as import ASKED_AS, phrasings
from knowledge.books.finding.query import Sought
from knowledge.books.finding.scoring import Ranking
from knowledge.books.finding.words import LISTS
from knowledge.books.models import TABLES
from knowledge.books.models.long_tables import LazyRows, columns_of
from knowledge.books.models.manifest import Manifest
from knowledge.books.models.prose import Instruction, Rule
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call
from knowledge.workers import Worker, in_thread

# Raise this when the schema changes.
_VERSION: Final = 2
_AT_A_TIME: Final = 500
# After a book's id, it names the postings of its documents.
_DOCUMENTS: Final = " documents"
_SCHEMA: Final = (
    "CREATE TABLE books (id TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, manifest TEXT NOT NULL)",
    "CREATE TABLE tables (book_id TEXT, name TEXT, rows TEXT NOT NULL, PRIMARY KEY (book_id, name))",
    """CREATE VIRTUAL TABLE passages
       USING fts5(heading, body, book_id UNINDEXED, rule UNINDEXED, tokenize='trigram')""",
    stored.SCHEMA,
)


@dataclass(frozen=True)
class Hit:
    book: Book
    rule: Rule
    # How many of the query's words it holds, and its bm25 rank (lower is better).
    words: int
    rank: float


@dataclass(frozen=True)
class Shelf:
    """The default book first, and users' own last."""

    books: Mapping[str, Book]
    db: aiosqlite.Connection
    # The version of each imported book.
    own: Mapping[str, int] = field(default_factory=dict)
    # The connection has one transaction at a time.
    writing: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def default(self) -> Book:
        return next(iter(self.books.values()))

    @property
    def rulebook(self) -> Book | None:
        """The default book's."""
        return self.rulebook_of(self.default)

    def rulebook_of(self, book: Book) -> Book | None:
        return book.rulebook_among(self.books.values())

    def for_strangers(self) -> "Shelf":
        return (
            Shelf({key: book for key, book in self.books.items() if key not in self.own}, self.db) if self.own else self
        )

    async def with_own(
        self,
        book_id: str,
        version: int,
        files: Mapping[str, str],
        read: Book | None = None,
        *,
        worker: Worker | None = None,
    ) -> "Shelf":
        """`read` is the book that the files were just written from, which saves reading them again.

        With a `worker`, it is compiled in a child process.
        """
        encoded = await in_thread(_encoded, files)
        async with self.writing:
            book = await _load(self.db, book_id, encoded, read, worker)
        book.is_own = True
        return self.holding(book, version)

    def holding(self, book: Book, version: int) -> "Shelf":
        """Return the shelf with an own book that `with_own` has opened."""
        return replace(self, books={**self.books, book.id: book}, own={**self.own, book.id: version})

    async def find(self, question: Sequence[Sought], home: Sequence[Book]) -> Ranking:
        """The rules, terms and named rows that come closest to a question, those of the `home` books first."""
        books = {key: book for key, book in self.books.items() if not home or any(h.consults(book) for h in home)}
        return await stored.find(self.db, question, books, home)

    async def find_instructions(self, question: Sequence[Sought], book: Book) -> Ranking:
        """Return the paragraphs of the book's attached documents that come closest to a question."""
        return await stored.find(self.db, question, {book.id + _DOCUMENTS: book}, [book], len(book.rows(Instruction)))

    async def search(self, words: Sequence[Sequence[str]]) -> list[Hit]:
        """Rules that hold any of the words, each given as its forms. Those with the most words come first."""
        ranks: dict[tuple[str, int], list[float]] = {}
        for forms in words:
            match = " OR ".join('"{}"'.format(form.replace('"', '""')) for form in forms)
            for book_id, rule, rank in await self.db.execute_fetchall(
                "SELECT book_id, rule, bm25(passages, 6.0, 1.0) FROM passages WHERE passages MATCH ?", (match,)
            ):
                ranks.setdefault((book_id, rule), []).append(rank)
        hits = [
            Hit(book, book.rows(Rule)[rule], len(found), sum(found))
            for (book_id, rule), found in ranks.items()
            if (book := self.books.get(book_id)) and rule < len(book.rows(Rule))
        ]
        return sorted(hits, key=lambda hit: (-hit.words, hit.rank))


@cache
def _code_digest() -> bytes:
    paths = (*sorted(Path(__file__).parent.rglob("*.py")), *LISTS)
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).digest()


def _encoded(files: Mapping[str, str]) -> dict[str, bytes]:
    return {name: text.encode() for name, text in files.items()}


def _fingerprint(files: Mapping[str, bytes]) -> str:
    """Covers the code that reads and indexes a book too, so that an upgrade rebuilds it."""
    digest = hashlib.sha256(_code_digest())
    for name, data in sorted(files.items()):
        digest.update(name.encode() + b"\0")
        digest.update(data)
    return digest.hexdigest()


@dataclass(frozen=True)
class _Compiled:
    manifest: str
    tables: dict[str, str]
    passages: list[tuple[str, str, str, int]]
    postings: dict[str, bytes]
    instruction_postings: dict[str, bytes]


def _stored(model: type[Row], rows: Sequence[Row]) -> object:
    """Return a table as JSON. Of the calls, each column's values are kept once, with which of them each row has."""
    if model is not Call:
        return [row.model_dump(mode="json", exclude_defaults=True) for row in rows]
    found = {}
    for column, values in columns_of(model, rows).items():
        numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
        found[column] = list(numbers), b64encode(array("I", map(numbers.__getitem__, values))).decode()
    return found


def _compile(book_id: str, files: Mapping[str, bytes], book: Book | None) -> _Compiled:
    own = {name: data for name, data in files.items() if name != ASKED_AS}
    book = book or read_source(book_id, from_files(own), {})[0]
    tables = {
        name: json.dumps(_stored(model, rows), ensure_ascii=False, separators=(",", ":"))
        for name, model in TABLES.items()
        if (rows := book.rows(model))
    }
    passages = [
        (search.indexed(rule.title), search.indexed(" ".join((rule.text, *rule.places))), book_id, index)
        for index, rule in enumerate(book.rows(Rule))
    ]
    postings = indexing.postings(book, phrasings(files.get(ASKED_AS, b"").decode()))
    manifest = book.manifest.model_dump_json(exclude_unset=True)
    return _Compiled(manifest, tables, passages, postings, indexing.instruction_postings(book))


async def _rebuild(db: aiosqlite.Connection, book_id: str, book: _Compiled, fingerprint: str) -> None:
    await db.execute("DELETE FROM tables WHERE book_id = ?", (book_id,))
    await db.execute("DELETE FROM passages WHERE book_id = ?", (book_id,))
    await db.execute("INSERT OR REPLACE INTO books VALUES (?, ?, ?)", (book_id, fingerprint, book.manifest))
    await db.executemany("INSERT INTO tables VALUES (?, ?, ?)", [(book_id, *table) for table in book.tables.items()])
    # In parts, so that searches get their turn at the connection.
    for start in range(0, len(book.passages), _AT_A_TIME):
        await db.executemany("INSERT INTO passages VALUES (?, ?, ?, ?)", book.passages[start : start + _AT_A_TIME])
    await stored.save(db, book_id, book.postings)
    await stored.save(db, book_id + _DOCUMENTS, book.instruction_postings)


@asynccontextmanager
async def _exclusively(db: aiosqlite.Connection) -> AsyncIterator[None]:
    """Processes that start together take turns."""
    await db.execute("BEGIN IMMEDIATE")
    try:
        yield
        await db.commit()
    except BaseException:
        await db.rollback()
        raise


async def _load(
    db: aiosqlite.Connection,
    book_id: str,
    files: Mapping[str, bytes],
    read: Book | None = None,
    worker: Worker | None = None,
) -> Book:
    fingerprint = await in_thread(_fingerprint, files) if worker else _fingerprint(files)
    async with _exclusively(db):
        if not await db.execute_fetchall(
            "SELECT 1 FROM books WHERE id = ? AND fingerprint = ?", (book_id, fingerprint)
        ):
            compiled = await (worker.run if worker else in_thread)(_compile, book_id, files, read)
            await _rebuild(db, book_id, compiled, fingerprint)
        [(manifest,)] = await db.execute_fetchall("SELECT manifest FROM books WHERE id = ?", (book_id,))
        stored = await db.execute_fetchall("SELECT name, CAST(rows AS BLOB) FROM tables WHERE book_id = ?", (book_id,))
    tables = {row[0]: row[1] for row in stored}
    return Book(book_id, Manifest.model_validate_json(manifest), partial(_rows, tables))


def _rows(tables: Mapping[str, bytes], model: type[Row]) -> Sequence[Row]:
    rows = json.loads(tables.get(model.table, "[]"))
    if isinstance(rows, list):
        return [model.model_validate(row) for row in rows]
    columns = {}
    for column, (values, numbers) in rows.items():
        checked = list(map(cell_type(model, column).validate_python, values))
        columns[column] = map(checked.__getitem__, array("I", b64decode(numbers)))
    return LazyRows(model, columns)


async def _create(db: aiosqlite.Connection) -> None:
    async with _exclusively(db):
        [(version,)] = await db.execute_fetchall("PRAGMA user_version")
        if version != _VERSION:
            drops = [f"DROP TABLE IF EXISTS {table}" for table in ("books", "tables", "passages", "postings")]
            for statement in (*drops, *_SCHEMA, f"PRAGMA user_version = {_VERSION}"):
                await db.execute(statement)


def _bundled_files(folder: Path) -> dict[str, bytes]:
    asked_as = folder / ASKED_AS
    return folder_files(folder) | ({asked_as.name: asked_as.read_bytes()} if asked_as.exists() else {})


def _discard_if_damaged(path: Path) -> None:
    try:
        with closing(sqlite3.connect(path, timeout=60)) as db:
            sound = db.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        sound = False
    if not sound:
        path.unlink()


@asynccontextmanager
async def open_shelf(path: Path, folders: Mapping[str, Path] | None = None) -> AsyncIterator[Shelf]:
    _discard_if_damaged(path)
    async with aiosqlite.connect(path, isolation_level=None, timeout=60) as db:
        await _create(db)
        books = [
            await _load(db, book_id, _bundled_files(folder)) for book_id, folder in (folders or book_folders()).items()
        ]
        yield Shelf({book.id: book for book in sorted(books, key=lambda book: not book.manifest.default)}, db)
