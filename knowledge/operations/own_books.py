"""Imported books, every version kept. They live here so that an import is one commit, and a backup covers them."""

import json
from datetime import datetime

from knowledge.core.records import record
from knowledge.operations.database import Database, stamp

Files = dict[str, str]


@record
class PendingImport:
    key: str
    book_id: str
    files: Files


async def current_versions(db: Database) -> dict[str, int]:
    return {row[0]: row[1] for row in await db.run("SELECT book_id, max(id) FROM book_versions GROUP BY book_id")}


async def files_of(db: Database, book_id: str, *, back: int = 0) -> Files | None:
    """The version in use, or one so many steps before it."""
    rows = await db.run(
        "SELECT files FROM book_versions WHERE book_id = ? ORDER BY id DESC LIMIT 1 OFFSET ?", book_id, back
    )
    return json.loads(rows[0]["files"]) if rows else None


async def add_version(db: Database, book_id: str, files: Files, now: datetime) -> None:
    sql = "INSERT INTO book_versions (book_id, files, imported_at) VALUES (?, ?, ?)"
    await db.run(sql, book_id, json.dumps(files, ensure_ascii=False), stamp(now))


async def hold(db: Database, user_id: str, pending: PendingImport) -> None:
    values = (pending.key, pending.book_id, json.dumps(pending.files, ensure_ascii=False))
    await db.run("INSERT OR REPLACE INTO pending_imports VALUES (?, ?, ?, ?)", user_id, *values)


async def release(db: Database, user_id: str) -> PendingImport | None:
    rows = await db.run("DELETE FROM pending_imports WHERE user_id = ? RETURNING *", user_id)
    return PendingImport(rows[0]["key"], rows[0]["book_id"], json.loads(rows[0]["files"])) if rows else None


async def restore_previous(db: Database, book_id: str, now: datetime) -> bool:
    """As a new version, so that doing it again undoes it."""
    files = await files_of(db, book_id, back=1)
    if files:
        await add_version(db, book_id, files, now)
    return files is not None
