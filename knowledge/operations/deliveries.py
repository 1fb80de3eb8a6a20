"""Who has been sent which order, and who has acknowledged it."""

import sqlite3
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum, auto
from typing import Final

from knowledge.core.roles import Role
from knowledge.operations.database import Database, stamp
from knowledge.operations.people import Person, person_from
from knowledge.operations.railways import Post

_SELECT: Final = "SELECT deliveries.*, user_id, name, roles FROM deliveries JOIN people ON people.id = person_id"


class Progress(StrEnum):
    QUEUED = auto()
    SENT = auto()
    UNDELIVERED = auto()
    ACKNOWLEDGED = auto()
    # The post was left, or the order cancelled, before it was acknowledged.
    LAPSED = auto()
    # Given to the train on paper or by word. The person is the one who gave it.
    HANDED = auto()
    # Not acknowledged, but the train has been handed it.
    EXCUSED = auto()


_OPEN: Final = (Progress.QUEUED, Progress.SENT, Progress.UNDELIVERED)


@dataclass(frozen=True)
class Delivery:
    id: int
    order_id: int
    person: Person
    role: Role
    key: str
    progress: Progress
    at: datetime
    reminders: int
    day_id: int | None = None

    @property
    def is_open(self) -> bool:
        return self.progress in _OPEN


def _delivery(row: sqlite3.Row) -> Delivery:
    person, at = person_from(row, "person_id"), datetime.fromisoformat(row["at"])
    role, progress = Role(row["role"]), Progress(row["state"])
    return Delivery(row["id"], row["order_id"], person, role, row["key"], progress, at, row["reminders"], row["day_id"])


async def _where(db: Database, condition: str, *parameters: object) -> list[Delivery]:
    return [_delivery(row) for row in await db.run(f"{_SELECT} WHERE {condition} ORDER BY deliveries.id", *parameters)]


async def add(
    db: Database,
    order_id: int,
    post: Post,
    progress: Progress,
    now: datetime,
    remind_at: datetime | None,
    day_id: int | None = None,
) -> int:
    [(delivery_id,)] = await db.run(
        """INSERT INTO deliveries (order_id, person_id, role, key, state, at, remind_at, day_id)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?) RETURNING id""",
        *(order_id, post.holder.id, post.role, post.key, progress, stamp(now), remind_at and stamp(remind_at), day_id),
    )
    return int(delivery_id)


async def by_id(db: Database, delivery_id: int) -> Delivery | None:
    return next(iter(await _where(db, "deliveries.id = ?", delivery_id)), None)


async def of_order(db: Database, order_id: int) -> list[Delivery]:
    return await _where(db, "order_id = ?", order_id)


async def to_train(db: Database, order_id: int, train: str) -> list[Delivery]:
    return await _where(db, "order_id = ? AND key = ? AND role IN (?, ?)", order_id, train, Role.DRIVER, Role.GUARD)


async def open_for(db: Database, person: Person) -> list[Delivery]:
    return await _where(db, "person_id = ? AND state IN (?, ?, ?)", person.id, *_OPEN)


async def due(db: Database, realm: str, now: datetime, longest_wait: timedelta) -> list[Delivery]:
    """A reminder that lies beyond the longest wait was set by a clock that ran ahead, and is due too."""
    in_realm = "(SELECT railway FROM orders WHERE orders.id = order_id) LIKE ? || '/%'"
    ids = "SELECT id FROM deliveries WHERE remind_at <= ? UNION ALL SELECT id FROM deliveries WHERE remind_at > ?"
    return await _where(db, f"deliveries.id IN ({ids}) AND {in_realm}", stamp(now), stamp(now + longest_wait), realm)


async def advance(db: Database, delivery: Delivery, progress: Progress, now: datetime) -> None:
    sql = "UPDATE deliveries SET state = ?, at = ?, remind_at = CASE WHEN ? THEN remind_at END WHERE id = ?"
    await db.run(sql, progress, stamp(now), progress in _OPEN, delivery.id)


async def renumber(db: Database, delivery: Delivery, train: str) -> None:
    await db.run("UPDATE deliveries SET key = ? WHERE id = ?", train, delivery.id)


async def rename_post(db: Database, post: Post, key: str) -> None:
    in_railway = "(SELECT railway FROM orders WHERE orders.id = order_id) = ?"
    sql = f"UPDATE deliveries SET key = ? WHERE role = ? AND key = ? AND {in_railway}"
    await db.run(sql, key, post.role, post.key, post.railway)


async def reminded(db: Database, delivery: Delivery, again_at: datetime | None) -> None:
    sql = "UPDATE deliveries SET reminders = reminders + 1, remind_at = ? WHERE id = ?"
    await db.run(sql, again_at and stamp(again_at), delivery.id)
