"""The durable inbox and outbox. Their payloads are opaque here."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Final

from knowledge.operations.database import Database

# Telegram keeps an unconfirmed update for a day, so an id older than this cannot come again.
_REMEMBER_SECONDS: Final = 3 * 24 * 3600


# Urgencies above a reference answer's 0.
TRAFFIC: Final = 1
NOTICE: Final = 2
DANGER: Final = 3


@dataclass(frozen=True)
class Waiting:
    """An update in the inbox."""

    id: int
    user_id: int
    payload: str
    # Unix time.
    received_at: int
    attempts: int


@dataclass(frozen=True)
class Letter:
    id: int
    chat_id: int
    payload: str
    urgency: int
    tried: bool
    overtaken: bool = False


async def receive(db: Database, updates: Iterable[tuple[int, int, str]]) -> None:
    await db.run_many("INSERT OR IGNORE INTO inbox (update_id, user_id, payload) VALUES (?, ?, ?)", updates)


async def waiting(db: Database, limit: int, held: Collection[int]) -> list[Waiting]:
    """Oldest first, but none from the users who are held."""
    rows = await db.run(
        """SELECT id, user_id, payload, received_at, attempts FROM inbox INDEXED BY inbox_waiting
           WHERE payload IS NOT NULL AND user_id NOT IN (SELECT value FROM json_each(?)) ORDER BY id LIMIT ?""",
        *(json.dumps(list(held)), limit),
    )
    return [Waiting(*row) for row in rows]


async def following(db: Database, update: Waiting, limit: int) -> list[Waiting]:
    """The same user's next updates."""
    rows = await db.run(
        """SELECT id, user_id, payload, received_at, attempts FROM inbox INDEXED BY inbox_waiting
           WHERE payload IS NOT NULL AND id > ? AND user_id = ? ORDER BY id LIMIT ?""",
        *(update.id, update.user_id, limit),
    )
    return [Waiting(*row) for row in rows]


async def untried_after(db: Database, after: int, limit: int) -> list[Waiting]:
    """Return the next updates from people who are known, that no attempt has been made at."""
    rows = await db.run(
        """SELECT id, user_id, payload, received_at, attempts FROM inbox INDEXED BY inbox_waiting
           WHERE payload IS NOT NULL AND id > ? AND attempts = 0
             AND EXISTS (SELECT 1 FROM people WHERE people.user_id = CAST(inbox.user_id AS TEXT))
           ORDER BY id LIMIT ?""",
        *(after, limit),
    )
    return [Waiting(*row) for row in rows]


async def not_begun(db: Database) -> list[tuple[int, str]]:
    """The update id and payload of each waiting update that no attempt has been made at."""
    rows = await db.run("SELECT update_id, payload FROM inbox WHERE payload IS NOT NULL AND attempts = 0")
    return [(update_id, payload) for update_id, payload in rows]


async def move_last(db: Database, update_ids: Iterable[int]) -> None:
    """Puts updates last in the inbox, in the given order."""
    sql = "UPDATE inbox SET id = (SELECT max(id) + 1 FROM inbox) WHERE update_id = ?"
    await db.run_many(sql, [(each,) for each in update_ids])


async def count_attempts(db: Database, ids: Iterable[int], change: int) -> None:
    await db.run_many("UPDATE inbox SET attempts = attempts + ? WHERE id = ?", [(change, each) for each in ids])


async def mark_handled(db: Database, ids: Iterable[int]) -> None:
    await db.run_many("UPDATE inbox SET payload = NULL, user_id = 0 WHERE id = ?", [(each,) for each in ids])


async def prune_inbox(db: Database) -> None:
    await db.run("DELETE FROM inbox WHERE payload IS NULL AND received_at < strftime('%s') - ?", _REMEMBER_SECONDS)


async def post(db: Database, chat_id: int, payload: str, urgency: int) -> Letter:
    if urgency == DANGER:
        await db.run("UPDATE outbox SET overtaken = 1 WHERE chat_id = ? AND urgency < ?", chat_id, DANGER)
    sql = "INSERT INTO outbox (chat_id, payload, urgency) VALUES (?, ?, ?) RETURNING id"
    [(letter_id,)] = await db.run(sql, chat_id, payload, urgency)
    return Letter(letter_id, chat_id, payload, urgency, tried=False)


async def unsent(db: Database) -> list[Letter]:
    rows = await db.run("SELECT * FROM outbox ORDER BY id")
    return [
        Letter(row["id"], row["chat_id"], row["payload"], row["urgency"], bool(row["tried"]), bool(row["overtaken"]))
        for row in rows
    ]


async def mark_tried(db: Database, letter_id: int) -> None:
    await db.run("UPDATE outbox SET tried = 1 WHERE id = ?", letter_id)


async def mark_all_tried(db: Database) -> None:
    await db.run("UPDATE outbox SET tried = 1")


async def remove(db: Database, letter_ids: Iterable[int]) -> None:
    await db.run_many("DELETE FROM outbox WHERE id = ?", [(each,) for each in letter_ids])


async def keep_button(db: Database, key: str, text: str, request: str | None = None, user_id: str = "") -> None:
    sql = "INSERT OR IGNORE INTO buttons (key, text, request, user_id) VALUES (?, ?, ?, ?)"
    await db.run(sql, key, text, request, user_id)


async def kept_button(db: Database, key: str) -> tuple[str, str | None] | None:
    """Its text and its request."""
    rows = await db.run("SELECT text, request FROM buttons WHERE key = ?", key)
    return (rows[0]["text"], rows[0]["request"]) if rows else None
