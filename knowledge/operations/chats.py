"""Each browser's chat, which is also its outbox: a page asks for what came after the last message that it has."""

import json
import re
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from knowledge.operations.database import Database, stamp


@dataclass(frozen=True)
class Stored:
    id: int
    user_id: str
    at: datetime
    kind: str
    payload: dict[str, Any]


async def add(
    db: Database,
    user_id: str,
    kind: str,
    payload: dict[str, Any],
    *,
    sent_id: str | None = None,
    documents: Sequence[str] = (),
) -> None:
    """Nothing is kept for someone with no browser. Ids follow the clock, so that none comes again after a restore."""
    now = datetime.now(UTC)
    rows = await db.run(
        "INSERT INTO web_messages SELECT ?, user_id, ?, ?, ?, ? FROM web_users WHERE user_id = ? RETURNING id",
        max(await last_id(db) + 1, int(now.timestamp() * 1000)),
        *(stamp(now), kind, json.dumps(payload, ensure_ascii=False), sent_id, user_id),
    )
    files = [(row[0], position, document) for row in rows for position, document in enumerate(documents)]
    await db.run_many("INSERT INTO web_files VALUES (?, ?, ?)", files)


async def last_id(db: Database) -> int:
    return int((await db.run("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'web_messages'"))[0][0])


async def was_sent(db: Database, user_id: str, sent_id: str) -> bool:
    return bool(await db.run("SELECT 1 FROM web_messages WHERE user_id = ? AND sent_id = ?", user_id, sent_id))


async def _where(db: Database, condition: str, *parameters: object) -> list[Stored]:
    rows = await db.run(f"SELECT id, user_id, at, kind, payload FROM web_messages WHERE {condition}", *parameters)
    return [Stored(key, user, datetime.fromisoformat(at), kind, json.loads(text)) for key, user, at, kind, text in rows]


async def one(db: Database, user_id: str, message_id: int) -> Stored | None:
    return next(iter(await _where(db, "user_id = ? AND id = ?", user_id, message_id)), None)


async def after(db: Database, user_id: str, message_id: int) -> list[Stored]:
    return await _where(db, "user_id = ? AND id > ? ORDER BY id", user_id, message_id)


async def before(db: Database, user_id: str, message_id: int, count: int) -> list[Stored]:
    return (await _where(db, "user_id = ? AND id < ? ORDER BY id DESC LIMIT ?", user_id, message_id, count))[::-1]


async def with_news(db: Database, since: int) -> set[str]:
    """The users who have a message after that one."""
    return {row[0] for row in await db.run("SELECT user_id FROM web_messages NOT INDEXED WHERE id > ?", since)}


async def document(db: Database, user_id: str, message_id: int, position: int) -> str | None:
    rows = await db.run(
        "SELECT document FROM web_files JOIN web_messages ON id = message_id WHERE (user_id, id, position) = (?, ?, ?)",
        *(user_id, message_id, position),
    )
    return rows[0][0] if rows else None


async def keep_last(db: Database, user_id: str, count: int) -> None:
    newest_gone = "SELECT id FROM web_messages WHERE user_id = ?1 ORDER BY id DESC LIMIT 1 OFFSET ?2"
    await db.run(f"DELETE FROM web_messages WHERE user_id = ?1 AND id <= ({newest_gone})", user_id, count)


async def prune(db: Database, older_than: datetime) -> None:
    await db.run("DELETE FROM web_messages WHERE at < ?", stamp(older_than))


async def strike_out(db: Database, names: Sequence[str], placeholder: str) -> None:
    """Takes a person out of the others' chats. A document that names them goes, and can be asked for again."""
    named = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)", re.IGNORECASE)

    def without(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: without(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(without, value))
        return named.sub(placeholder, value) if isinstance(value, str) else value

    async def rewritten(table: str, column: str) -> AsyncIterator[tuple[int, Any]]:
        """A month of chats is read a part at a time, and only what may hold a name is parsed."""
        spelt, key = [json.dumps(name, ensure_ascii=False)[1:-1].casefold() for name in names], 0
        while rows := await db.run(f"SELECT rowid, {column} FROM {table} WHERE rowid > ? ORDER BY 1 LIMIT 200", key):
            for key, text in rows:
                if any(name in text.casefold() for name in spelt) and (new := without(old := json.loads(text))) != old:
                    yield key, new

    async for key, payload in rewritten("web_messages", "payload"):
        await db.run("UPDATE web_messages SET payload = ? WHERE id = ?", json.dumps(payload, ensure_ascii=False), key)
    async for key, _ in rewritten("web_files", "document"):
        await db.run("DELETE FROM web_files WHERE rowid = ?", key)
