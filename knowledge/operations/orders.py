"""Issued orders: numbered without gaps in each book, and never changed."""

import json
import sqlite3
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from knowledge.operations.database import Database


@dataclass(frozen=True)
class Order:
    book_id: str
    number: int
    form: str
    # The wording as issued, so that a later change of book or form leaves it alone.
    text: str
    issuer_name: str
    issued_at: datetime


def _order(row: sqlite3.Row) -> Order:
    issued_at = datetime.fromisoformat(row["issued_at"])
    return Order(row["book_id"], row["number"], row["form"], row["text"], row["issuer_name"], issued_at)


async def issue_order(
    db: Database,
    *,
    book_id: str,
    form: str,
    answers: dict[str, Any],
    text: str,
    issuer_id: str,
    issuer_name: str,
    now: datetime,
) -> Order:
    [row] = await db.run(
        """INSERT INTO orders (book_id, number, form, answers, text, issuer_id, issuer_name, issued_at)
           SELECT ?1, coalesce(max(number), 0) + 1, ?2, ?3, ?4, ?5, ?6, ?7 FROM orders WHERE book_id = ?1
           RETURNING *""",
        book_id,
        form,
        json.dumps(answers, ensure_ascii=False),
        text,
        issuer_id,
        issuer_name,
        now.astimezone(UTC).isoformat(timespec="seconds"),
    )
    return _order(row)


async def orders_by(db: Database, issuer_id: str, *, number: int | None, limit: int) -> list[Order]:
    """Newest first."""
    rows = await db.run(
        "SELECT * FROM orders WHERE issuer_id = ?1 AND (?2 IS NULL OR number = ?2) ORDER BY id DESC LIMIT ?3",
        issuer_id,
        number,
        limit,
    )
    return [_order(row) for row in rows]
