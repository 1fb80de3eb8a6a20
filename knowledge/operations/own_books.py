"""Imported books, every version kept. They live here so that an import is one commit, and a backup covers them."""

import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Final

from knowledge.operations.database import Database, stamp

Files = Mapping[str, str]

_LARGE_CHARACTERS: Final = 1_000_000


class PackedFiles(Mapping[str, str]):
    """A large book's files, compressed. They are stored and passed on as they are, and unpacked only to be read."""

    def __init__(self, packed: bytes) -> None:
        self.packed = packed

    def __reduce__(self) -> tuple[object, ...]:
        return PackedFiles, (self.packed,)

    @cached_property
    def _files(self) -> dict[str, str]:
        files: dict[str, str] = json.loads(zlib.decompress(self.packed))
        return files

    def __getitem__(self, name: str) -> str:
        return self._files[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def packed_if_large(files: Files) -> Files:
    """Slow for a large book, which would otherwise be written and read at its full size in every transaction."""
    if isinstance(files, PackedFiles) or sum(map(len, files.values())) < _LARGE_CHARACTERS:
        return files
    return PackedFiles(zlib.compress(json.dumps(files, ensure_ascii=False).encode(), level=3))


def _stored(files: Files) -> str | bytes:
    packed = packed_if_large(files)
    return packed.packed if isinstance(packed, PackedFiles) else json.dumps(files, ensure_ascii=False)


def _loaded(stored: str | bytes) -> Files:
    return PackedFiles(stored) if isinstance(stored, bytes) else json.loads(stored)


@dataclass(frozen=True)
class PendingImport:
    key: str
    book_id: str
    files: Files
    # The id of the version that its preview was against.
    base: int = 0
    # The number of the version that it is a copy of.
    restores: int = 0


@dataclass(frozen=True)
class Version:
    id: int
    # Counted from 1 for each book.
    number: int
    imported_at: datetime


async def current_versions(db: Database) -> dict[str, int]:
    return {row[0]: row[1] for row in await db.run("SELECT book_id, max(id) FROM book_versions GROUP BY book_id")}


async def versions(db: Database, book_id: str) -> list[Version]:
    """Return them oldest first. The last is the one in use."""
    rows = await db.run("SELECT id, imported_at FROM book_versions WHERE book_id = ? ORDER BY id", book_id)
    return [Version(row[0], number, datetime.fromisoformat(row[1])) for number, row in enumerate(rows, start=1)]


async def size(db: Database, book_id: str) -> int:
    """Return the bytes of the version in use, or 0. One that is packed counts as the least that is."""
    sql = """SELECT iif(typeof(files) = 'blob', ?, length(CAST(files AS BLOB)))
             FROM book_versions WHERE book_id = ? ORDER BY id DESC LIMIT 1"""
    return next((int(row[0]) for row in await db.run(sql, _LARGE_CHARACTERS, book_id)), 0)


async def files_of(db: Database, book_id: str, *, back: int = 0) -> Files | None:
    """The version in use, or one so many steps before it."""
    rows = await db.run(
        "SELECT files FROM book_versions WHERE book_id = ? ORDER BY id DESC LIMIT 1 OFFSET ?", book_id, back
    )
    return _loaded(rows[0]["files"]) if rows else None


async def add_version(db: Database, book_id: str, files: Files, now: datetime) -> None:
    sql = "INSERT INTO book_versions (book_id, files, imported_at) VALUES (?, ?, ?)"
    await db.run(sql, book_id, _stored(files), stamp(now))


async def hold(db: Database, user_id: str, pending: PendingImport) -> None:
    values = (pending.key, pending.book_id, _stored(pending.files))
    sql = "INSERT OR REPLACE INTO pending_imports VALUES (?, ?, ?, ?, ?, ?)"
    await db.run(sql, user_id, *values, pending.base, pending.restores)


async def release(db: Database, user_id: str) -> PendingImport | None:
    rows = await db.run("DELETE FROM pending_imports WHERE user_id = ? RETURNING *", user_id)
    found = (PendingImport(r["key"], r["book_id"], _loaded(r["files"]), r["base"], r["restores"]) for r in rows)
    return next(found, None)


async def restore_previous(db: Database, book_id: str, now: datetime) -> bool:
    """Add the previous version as a new one. Like `add_version`, this carries no traffic over."""
    files = await files_of(db, book_id, back=1)
    if files is not None:
        await add_version(db, book_id, files, now)
    return files is not None
