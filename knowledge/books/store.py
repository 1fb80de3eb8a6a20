"""`books.db`: the checked books and their search index. Derived, so it is rebuilt rather than migrated."""

import hashlib
import json
import sqlite3
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Final

import aiosqlite

from knowledge.books import search
from knowledge.books.book import Book
from knowledge.books.checks import check_book
from knowledge.books.models import TABLES
from knowledge.books.models.manifest import Manifest
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Row
from knowledge.books.problems import BookError
from knowledge.books.reader import book_folders, read_book

# Raise this when the schema changes.
_VERSION: Final = 1
_SCHEMA: Final = (
    "CREATE TABLE books (id TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, manifest TEXT NOT NULL)",
    "CREATE TABLE tables (book_id TEXT, name TEXT, rows TEXT NOT NULL, PRIMARY KEY (book_id, name))",
    "CREATE VIRTUAL TABLE passages USING fts5(heading, body, book_id UNINDEXED, rule UNINDEXED, tokenize='trigram')",
)


@dataclass(frozen=True)
class Hit:
    book: Book
    rule: Rule
    # How many of the query's words it holds, and its bm25 rank (lower is better).
    words: int
    rank: float


class Shelf:
    def __init__(self, books: Mapping[str, Book], db: aiosqlite.Connection) -> None:
        self.books = dict(sorted(books.items(), key=lambda item: (not item[1].manifest.default, item[0])))
        self._db = db

    @property
    def default(self) -> Book:
        return next(iter(self.books.values()))

    async def search(self, words: Sequence[Sequence[str]]) -> list[Hit]:
        """Rules that hold any of the words, each given as its forms. Those with the most words come first."""
        ranks: dict[tuple[str, int], list[float]] = {}
        for forms in words:
            match = " OR ".join('"{}"'.format(form.replace('"', '""')) for form in forms)
            for book_id, rule, rank in await self._db.execute_fetchall(
                "SELECT book_id, rule, bm25(passages, 6.0, 1.0) FROM passages WHERE passages MATCH ?",
                (match,),
            ):
                ranks.setdefault((book_id, rule), []).append(rank)
        hits = [
            Hit(book, book.rows(Rule)[rule], len(found), sum(found))
            for (book_id, rule), found in ranks.items()
            if (book := self.books.get(book_id)) and rule < len(book.rows(Rule))
        ]
        return sorted(hits, key=lambda hit: (-hit.words, hit.rank))


def _fingerprint(folder: Path) -> str:
    """Covers the code that reads and indexes a book too, so that an upgrade rebuilds it."""
    here = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted([*folder.iterdir(), *here.glob("*.py"), *here.glob("models/*.py")]):
        if path.is_file():
            digest.update(path.name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


async def _forget(db: aiosqlite.Connection, book_id: str) -> None:
    await db.execute("DELETE FROM books WHERE id = ?", (book_id,))
    await db.execute("DELETE FROM tables WHERE book_id = ?", (book_id,))
    await db.execute("DELETE FROM passages WHERE book_id = ?", (book_id,))


async def _build(db: aiosqlite.Connection, book_id: str, folder: Path, fingerprint: str) -> None:
    book, _ = read_book(folder)
    if problems := check_book(book):
        raise BookError(problems)
    await _forget(db, book_id)
    await db.execute("INSERT INTO books VALUES (?, ?, ?)", (book_id, fingerprint, book.manifest.model_dump_json()))
    await db.executemany(
        "INSERT INTO tables VALUES (?, ?, ?)",
        [
            (book_id, name, json.dumps([_dump(row) for row in rows], ensure_ascii=False))
            for name, model in TABLES.items()
            if (rows := book.rows(model))
        ],
    )
    await db.executemany(
        "INSERT INTO passages VALUES (?, ?, ?, ?)",
        [
            (search.indexed(rule.title), search.indexed(" ".join((rule.text, *rule.places))), book_id, index)
            for index, rule in enumerate(book.rows(Rule))
        ],
    )


def _dump(row: Row) -> dict[str, object]:
    return row.model_dump(mode="json", exclude_defaults=True)


async def _refresh(db: aiosqlite.Connection, folders: Mapping[str, Path]) -> dict[str, Book]:
    # One transaction, so that processes that start together take turns.
    await db.execute("BEGIN IMMEDIATE")
    [(version,)] = await db.execute_fetchall("PRAGMA user_version")
    if version != _VERSION:
        for table in ("books", "tables", "passages"):
            await db.execute(f"DROP TABLE IF EXISTS {table}")
        for statement in (*_SCHEMA, f"PRAGMA user_version = {_VERSION}"):
            await db.execute(statement)
    stored = {row[0]: row[1] for row in await db.execute_fetchall("SELECT id, fingerprint FROM books")}
    for book_id in stored.keys() - folders.keys():
        await _forget(db, book_id)
    for book_id, folder in folders.items():
        if stored.get(book_id) != (fingerprint := _fingerprint(folder)):
            await _build(db, book_id, folder, fingerprint)
    books = {}
    for book_id, manifest in await db.execute_fetchall("SELECT id, manifest FROM books"):
        tables = await db.execute_fetchall("SELECT name, rows FROM tables WHERE book_id = ?", (book_id,))
        books[book_id] = _stored_book(book_id, manifest, {row[0]: row[1] for row in tables})
    await db.execute("COMMIT")
    return books


def _stored_book(book_id: str, manifest: str, tables: dict[str, str]) -> Book:
    def load(model: type[Row]) -> list[Row]:
        return [model.model_validate(row) for row in json.loads(tables.pop(model.table, "[]"))]

    return Book(book_id, Manifest.model_validate_json(manifest), load)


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
        yield Shelf(await _refresh(db, book_folders() if folders is None else folders), db)
