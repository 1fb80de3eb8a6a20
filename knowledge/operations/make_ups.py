"""The make-ups of a railway's trains for the day, and what lasts: its usual sets, and the brakes that are out."""

import json
from collections.abc import Collection, Sequence

from knowledge.operations.database import Database


async def every(db: Database, railway: str) -> dict[str, str]:
    """Return each train's make-up, as JSON."""
    rows = await db.run("SELECT train, make_up FROM make_ups WHERE railway = ? ORDER BY rowid", railway)
    return {row["train"]: row["make_up"] for row in rows}


async def save(db: Database, railway: str, train: str, make_up: str) -> None:
    sql = "INSERT INTO make_ups VALUES (?1, ?2, ?3, NULL) ON CONFLICT DO UPDATE SET make_up = ?3"
    await db.run(sql, railway, train, make_up)


async def remove(db: Database, railway: str, train: str) -> None:
    await db.run("DELETE FROM make_ups WHERE railway = ? AND train = ?", railway, train)


async def renumber(db: Database, railway: str, old: str, new: str) -> None:
    await db.run("UPDATE OR REPLACE make_ups SET train = ? WHERE railway = ? AND train = ?", new, railway, old)


async def keep_only(db: Database, railway: str, trains: Collection[str]) -> None:
    sql = "DELETE FROM make_ups WHERE railway = ? AND train NOT IN (SELECT value FROM json_each(?))"
    await db.run(sql, railway, json.dumps(list(trains)))


async def turn_to(db: Database, user_id: str, railway: str = "", train: str = "") -> None:
    """Note which train the user is working on. With none, it is their own."""
    await db.run("UPDATE make_ups SET user_id = NULL WHERE user_id = ?", user_id)
    await db.run("UPDATE make_ups SET user_id = ? WHERE railway = ? AND train = ?", user_id, railway, train)


async def at_hand(db: Database, railway: str, user_id: str, own_train: str) -> str | None:
    """Return the train with a make-up that the user means: their own or, for others than crews, the one they made."""
    sql = "SELECT train FROM make_ups WHERE railway = ?1 AND (train = ?2 OR (?2 = '' AND user_id = ?3))"
    return next((str(row["train"]) for row in await db.run(sql, railway, own_train, user_id)), None)


async def usual_sets(db: Database, railway: str) -> dict[str, list[str]]:
    rows = await db.run("SELECT name, vehicles FROM usual_sets WHERE railway = ? ORDER BY name", railway)
    return {row["name"]: json.loads(row["vehicles"]) for row in rows}


async def save_set(db: Database, railway: str, name: str, vehicles: Sequence[str]) -> None:
    await db.run("INSERT OR REPLACE INTO usual_sets VALUES (?, ?, ?)", railway, name, json.dumps(list(vehicles)))


async def remove_set(db: Database, railway: str, name: str) -> None:
    await db.run("DELETE FROM usual_sets WHERE railway = ? AND name = ?", railway, name)


async def brakes_out(db: Database, railway: str) -> set[str]:
    return {row["vehicle"] for row in await db.run("SELECT vehicle FROM brakes_out WHERE railway = ?", railway)}


async def set_brake(db: Database, railway: str, vehicle: str, *, is_out: bool) -> None:
    add, remove = (
        "INSERT OR IGNORE INTO brakes_out VALUES (?, ?)",
        "DELETE FROM brakes_out WHERE (railway, vehicle) = (?, ?)",
    )
    await db.run(add if is_out else remove, railway, vehicle)
