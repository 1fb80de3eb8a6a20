"""People, membership and invitations."""

import hashlib
import secrets
import sqlite3
from collections.abc import Iterable
from datetime import datetime

from knowledge.core.records import record
from knowledge.core.roles import Role
from knowledge.operations.database import Database, stamp


@record
class Person:
    id: int
    # None once erased.
    user_id: str | None
    name: str
    # None for someone who is no member.
    roles: frozenset[Role] | None


def read_roles(text: str | None) -> frozenset[Role] | None:
    return None if text is None else frozenset(map(Role, text.split()))


def person_from(row: sqlite3.Row, id_column: str = "id") -> Person:
    return Person(row[id_column], row["user_id"], row["name"], read_roles(row["roles"]))


async def enrol(db: Database, user_id: str, name: str) -> Person:
    """The user as a person, under their current name. It does not make them a member."""
    await db.run(
        "INSERT INTO people (user_id, name) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET name = ?2 WHERE name != ?2",
        user_id,
        name,
    )
    [row] = await db.run("SELECT * FROM people WHERE user_id = ?", user_id)
    return person_from(row)


async def the_bot(db: Database) -> int:
    """The person under whose number the bot's own entries stand."""
    await db.run("INSERT OR IGNORE INTO people (id, name) VALUES (0, 'Tklbot')")
    return 0


async def everyone(db: Database) -> list[Person]:
    return [person_from(row) for row in await db.run("SELECT * FROM people WHERE user_id IS NOT NULL ORDER BY id")]


async def set_roles(db: Database, person: Person, roles: Iterable[Role] | None) -> None:
    await db.run(
        "UPDATE people SET roles = ? WHERE id = ?", None if roles is None else " ".join(sorted(roles)), person.id
    )
    if roles is None:
        await db.run("DELETE FROM drafts WHERE user_id = ?", person.user_id)
        await db.run("DELETE FROM requests WHERE person_id = ?", person.id)


async def erase(db: Database, person: Person, placeholder: str) -> None:
    """Orders and the register keep the person's number, which no longer leads to anyone."""
    for table in ("threads", "drafts", "trains", "misses", "pending_imports"):
        await db.run(f"DELETE FROM {table} WHERE user_id = ?", person.user_id)
    await db.run("DELETE FROM users WHERE id = ?", person.user_id)
    await db.run("UPDATE people SET user_id = NULL, name = ?, roles = NULL WHERE id = ?", placeholder, person.id)
    await db.run("DELETE FROM outbox WHERE chat_id = ?", person.user_id)
    db.wipe_log()


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


async def invite(db: Database, roles: Iterable[Role], book_id: str, uses: int, expires: datetime) -> str:
    token = secrets.token_hex(12)
    await db.run(
        "INSERT INTO invites VALUES (?, ?, ?, ?, ?)",
        _hash(token),
        " ".join(sorted(roles)),
        book_id,
        uses,
        stamp(expires),
    )
    return token


async def redeem(db: Database, token: str, now: datetime) -> tuple[frozenset[Role], str] | None:
    """The roles and the book of an invitation that is still good."""
    await db.run("DELETE FROM invites WHERE uses_left = 0 OR expires_at <= ?", stamp(now))
    rows = await db.run("UPDATE invites SET uses_left = uses_left - 1 WHERE token_hash = ? RETURNING *", _hash(token))
    return (read_roles(rows[0]["roles"]) or frozenset(), rows[0]["book_id"]) if rows else None


async def withdraw_invites(db: Database) -> int:
    return len(await db.run("DELETE FROM invites WHERE uses_left > 0 RETURNING 1"))
