"""The durable inbox and outbox. Their payloads are opaque here."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from knowledge.operations.database import Database

# Telegram keeps an unconfirmed update for a day, so an id older than this cannot come again.
_REMEMBER_SECONDS: Final = 3 * 24 * 3600


@dataclass(frozen=True)
class Letter:
    id: int
    chat_id: int
    payload: str
    is_order: bool
    tried: bool


async def receive(db: Database, updates: Iterable[tuple[int, str]]) -> None:
    await db.run_many("INSERT OR IGNORE INTO inbox (update_id, payload) VALUES (?, ?)", updates)


async def waiting(db: Database, limit: int) -> list[tuple[int, str]]:
    rows = await db.run("SELECT id, payload FROM inbox WHERE payload IS NOT NULL ORDER BY id LIMIT ?", limit)
    return [(row["id"], row["payload"]) for row in rows]


async def mark_handled(db: Database, ids: Iterable[int]) -> None:
    await db.run_many("UPDATE inbox SET payload = NULL WHERE id = ?", [(each,) for each in ids])


async def prune_inbox(db: Database) -> None:
    await db.run("DELETE FROM inbox WHERE payload IS NULL AND received_at < strftime('%s') - ?", _REMEMBER_SECONDS)


async def post(db: Database, chat_id: int, payload: str, *, is_order: bool) -> Letter:
    [row] = await db.run(
        "INSERT INTO outbox (chat_id, payload, is_order) VALUES (?, ?, ?) RETURNING id",
        chat_id,
        payload,
        is_order,
    )
    return Letter(row["id"], chat_id, payload, is_order, tried=False)


async def unsent(db: Database) -> list[Letter]:
    rows = await db.run("SELECT * FROM outbox ORDER BY id")
    return [Letter(r["id"], r["chat_id"], r["payload"], bool(r["is_order"]), bool(r["tried"])) for r in rows]


async def mark_tried(db: Database, letter_id: int) -> None:
    await db.run("UPDATE outbox SET tried = 1 WHERE id = ?", letter_id)


async def remove(db: Database, letter_ids: Iterable[int]) -> None:
    await db.run_many("DELETE FROM outbox WHERE id = ?", [(each,) for each in letter_ids])


async def keep_button(db: Database, key: str, text: str) -> None:
    await db.run("INSERT OR IGNORE INTO buttons VALUES (?, ?)", key, text)


async def button_text(db: Database, key: str) -> str | None:
    return next((str(row["text"]) for row in await db.run("SELECT text FROM buttons WHERE key = ?", key)), None)
