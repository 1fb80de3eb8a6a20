"""People, membership and invitations."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from knowledge.core.roles import Role
from knowledge.operations import practices
from knowledge.operations.chats import strike_out
from knowledge.operations.database import Database, stamp
from knowledge.operations.tokens import hashed, new_token


@dataclass(frozen=True)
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
    """The user as a person, under their current name. It does not make them a member. No user is the bot."""
    if not user_id:
        return Person(await the_bot(db), None, "Tklbot", None)
    await db.run(
        "INSERT INTO people (user_id, name) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET name = ?2 WHERE name != ?2",
        user_id,
        name,
    )
    [row] = await db.run("SELECT * FROM people WHERE user_id = ?", user_id)
    return person_from(row)


async def as_known(db: Database, user_id: str, name: str) -> Person:
    """Without storing anything. Someone new gets a number that nobody has."""
    rows = await db.run("SELECT * FROM people WHERE user_id = ?", user_id)
    return person_from(rows[0]) if rows else Person(-1, user_id, name, None)


async def the_bot(db: Database) -> int:
    """The person under whose number the bot's own entries stand."""
    await db.run("INSERT OR IGNORE INTO people (id, name) VALUES (0, 'Tklbot')")
    return 0


async def everyone(db: Database) -> list[Person]:
    return [
        person_from(row)
        for row in await db.run("SELECT * FROM people WHERE user_id NOT GLOB ? ORDER BY id", f"{practices.MADE_UP}*")
    ]


async def set_roles(db: Database, person: Person, roles: Iterable[Role] | None) -> None:
    await db.run(
        "UPDATE people SET roles = ? WHERE id = ?", None if roles is None else " ".join(sorted(roles)), person.id
    )
    if roles is None:
        await db.run("DELETE FROM drafts WHERE user_id = ?", person.user_id)
        await db.run("DELETE FROM requests WHERE person_id = ?", person.id)
        await _sign_out(db, person.user_id)
        await practices.end(db, person.user_id)


async def _sign_out(db: Database, user_id: str | None) -> None:
    """A browser's cookie stops working, which ends its open pages, and its chat and files go."""
    for table in ("web_users", "web_messages"):
        await db.run(f"DELETE FROM {table} WHERE user_id = ?", user_id)


async def forget(db: Database, user_id: str | None) -> None:
    """All that is kept for the user's own sake."""
    for table in ("threads", "drafts", "trains", "misses", "pending_imports", "waiting_notices", "buttons"):
        await db.run(f"DELETE FROM {table} WHERE user_id = ?", user_id)
    await db.run("UPDATE make_ups SET user_id = NULL WHERE user_id = ?", user_id)
    await db.run("DELETE FROM users WHERE id = ?", user_id)
    await _sign_out(db, user_id)


async def erase(db: Database, person: Person, placeholder: str) -> None:
    """Orders and the register keep the person's number, which no longer leads to anyone."""
    await forget(db, person.user_id)
    await practices.end(db, person.user_id)
    await strike_out(db, [name for name in (person.name, person.user_id) if name], placeholder)
    await db.run("UPDATE people SET user_id = NULL, name = ?, roles = NULL WHERE id = ?", placeholder, person.id)
    await db.run("DELETE FROM outbox WHERE chat_id = ?", person.user_id)
    db.wipe_log()


async def invite(db: Database, roles: Iterable[Role], book_id: str, uses: int, expires: datetime) -> str:
    token = new_token()
    await db.run(
        "INSERT INTO invites VALUES (?, ?, ?, ?, ?)",
        hashed(token),
        " ".join(sorted(roles)),
        book_id,
        uses,
        stamp(expires),
    )
    return token


async def is_invitation(db: Database, token: str, now: datetime) -> bool:
    sql = "SELECT 1 FROM invites WHERE token_hash = ? AND uses_left > 0 AND expires_at > ?"
    return bool(await db.run(sql, hashed(token), stamp(now)))


async def redeem(db: Database, token: str, now: datetime) -> tuple[frozenset[Role], str] | None:
    """The roles and the book of an invitation that is still good."""
    await db.run("DELETE FROM invites WHERE uses_left = 0 OR expires_at <= ?", stamp(now))
    rows = await db.run("UPDATE invites SET uses_left = uses_left - 1 WHERE token_hash = ? RETURNING *", hashed(token))
    return (read_roles(rows[0]["roles"]) or frozenset(), rows[0]["book_id"]) if rows else None


async def withdraw_invites(db: Database) -> int:
    return len(await db.run("DELETE FROM invites WHERE uses_left > 0 RETURNING 1"))
