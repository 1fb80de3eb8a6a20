"""Who is practising. A practice is a realm of its own, whose people are all made up."""

import sqlite3
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from knowledge.operations.database import Database, stamp

# No real user's id begins with it.
MADE_UP: Final = "övning:"


@dataclass(frozen=True)
class Practice:
    id: int
    # The real user's, with their name and realm.
    user_id: str
    name: str
    realm: str
    book_id: str
    # The player's, as JSON.
    state: str
    active_at: datetime


def user_in(practice_id: int, part: str = "") -> str:
    """With no part, the one who practises."""
    return f"{MADE_UP}{practice_id}:{part}"


def realm_of(practice_id: int) -> str:
    return f"{MADE_UP}{practice_id}"


def _practice(row: sqlite3.Row) -> Practice:
    texts = (row[column] for column in ("user_id", "name", "realm", "book_id", "state"))
    user_id, name, realm, book_id, state = texts
    return Practice(row["id"], user_id, name, realm, book_id, state, datetime.fromisoformat(row["active_at"]))


async def _where(db: Database, condition: str, *parameters: object) -> list[Practice]:
    sql = f"SELECT practices.*, name FROM practices JOIN people USING (user_id) WHERE {condition}"
    return list(map(_practice, await db.run(sql, *parameters)))


async def by_id(db: Database, practice_id: int) -> Practice:
    return (await _where(db, "practices.id = ?", practice_id))[0]


async def of_user(db: Database, user_id: str | None) -> Practice | None:
    return next(iter(await _where(db, "user_id = ?", user_id)), None)


async def active(db: Database, realm: str, since: datetime) -> list[Practice]:
    return await _where(db, "realm = ? AND active_at >= ?", realm, stamp(since))


async def of_book(db: Database, book_id: str) -> list[Practice]:
    return await _where(db, "book_id = ?", book_id)


async def halt(db: Database, practice: Practice) -> None:
    """Take its trains off the line, and leave its user in it."""
    emptied = "json_set(state, '$.trains', json('[]'), '$.cues', json('{}'), '$.hinders', json('{}'))"
    await db.run(f"UPDATE practices SET state = {emptied} WHERE id = ?", practice.id)
    for table in ("lines", "key_loans", "requests"):
        await db.run(f"DELETE FROM {table} WHERE railway GLOB ?", f"{realm_of(practice.id)}/*")


async def begin(db: Database, user_id: str, realm: str, book_id: str, now: datetime) -> Practice:
    await end(db, user_id)
    sql = "INSERT INTO practices (user_id, realm, book_id, state, active_at) VALUES (?, ?, ?, '', ?) RETURNING id"
    return await by_id(db, (await db.run(sql, user_id, realm, book_id, stamp(now)))[0][0])


async def save(db: Database, practice_id: int, state: str) -> None:
    await db.run("UPDATE practices SET state = ? WHERE id = ?", state, practice_id)


async def touch(db: Database, practice_id: int, now: datetime) -> None:
    await db.run("UPDATE practices SET active_at = ? WHERE id = ?", stamp(now), practice_id)


async def end(db: Database, user_id: str | None) -> None:
    """Its register and orders stay, since none is ever deleted, but nothing leads to them any more."""
    for (practice_id,) in await db.run("DELETE FROM practices WHERE user_id = ? RETURNING id", user_id):
        cast, railways = f"{user_in(practice_id)}*", f"{realm_of(practice_id)}/*"
        for table in ("threads", "drafts", "trains", "misses"):
            await db.run(f"DELETE FROM {table} WHERE user_id GLOB ?", cast)
        for table in (
            "posts",
            "lines",
            "clocks",
            "key_loans",
            "requests",
            "kept_orders",
            "words",
            "faults",
            "incidents",
            "make_ups",
            "usual_sets",
            "brakes_out",
        ):
            await db.run(f"DELETE FROM {table} WHERE railway GLOB ?", railways)
        await db.run("DELETE FROM users WHERE id GLOB ?", cast)
        people = "SELECT id FROM people WHERE user_id GLOB ?"
        await db.run(f"UPDATE deliveries SET remind_at = NULL WHERE person_id IN ({people})", cast)
        await db.run("UPDATE people SET user_id = NULL WHERE user_id GLOB ?", cast)
