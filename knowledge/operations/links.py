"""The link that makes an admin, and those that show the boards."""

from datetime import datetime

from knowledge.operations.database import Database, stamp
from knowledge.operations.tokens import hashed, new_token


async def _add(db: Database, book_id: str | None, expires: datetime) -> str:
    token = new_token()
    await db.run("INSERT INTO web_links VALUES (?, ?, ?)", hashed(token), book_id, stamp(expires))
    return token


async def new_admin_link(db: Database, expires: datetime) -> str:
    """Any earlier one is no longer good."""
    await close_admin_link(db)
    return await _add(db, None, expires)


async def is_admin_link(db: Database, token: str, now: datetime) -> bool:
    sql = "SELECT 1 FROM web_links WHERE token_hash = ? AND book_id IS NULL AND expires_at > ?"
    return bool(await db.run(sql, hashed(token), stamp(now)))


async def close_admin_link(db: Database) -> None:
    await db.run("DELETE FROM web_links WHERE book_id IS NULL")


async def new_board_link(db: Database, book_id: str, expires: datetime) -> str:
    return await _add(db, book_id, expires)


async def board_of(db: Database, token: str, now: datetime) -> str | None:
    """The id of the book that the link shows."""
    rows = await db.run(
        "SELECT book_id FROM web_links WHERE token_hash = ? AND expires_at > ?", hashed(token), stamp(now)
    )
    return rows[0][0] if rows else None


async def close_board_links(db: Database) -> int:
    return len(await db.run("DELETE FROM web_links WHERE book_id IS NOT NULL RETURNING 1"))
