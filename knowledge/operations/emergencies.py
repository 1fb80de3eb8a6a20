"""Alarms and stop calls. Each is open until a dispatcher ends it, whatever the day."""

import json
import sqlite3
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import ClassVar, Final, TypeVar

from knowledge.operations.database import Database, stamp
from knowledge.operations.people import Person, person_from

# No reminder is set this far ahead, so the computer's clock has been set back.
_TOO_FAR: Final = timedelta(hours=1)


@dataclass(frozen=True, kw_only=True)
class Emergency:
    table: ClassVar[str]

    railway: str
    number: int
    sender: Person
    # The sender's post at the time, by name.
    post: str
    at: datetime
    # When it was last passed on, with all that has been added.
    heard_at: datetime
    # None once nobody needs reminding.
    remind_at: datetime | None = None
    reminders: int = 0
    ended_at: datetime | None = None

    def is_known_to(self, person: Person, moment: datetime) -> bool:
        """Return whether they could know all of it then. Only its sender does before it has been passed on."""
        return moment >= (self.at if person.id == self.sender.id else self.heard_at)


@dataclass(frozen=True, kw_only=True)
class Alarm(Emergency):
    table = "alarms"

    whereabouts: str
    words: tuple[str, ...] = ()
    # The posts that have answered, by name.
    answered_by: tuple[str, ...] = ()
    # The sender has called it false. It blocks all the same, until it is ended.
    is_withdrawn: bool = False


@dataclass(frozen=True, kw_only=True)
class StopCall(Emergency):
    table = "stop_calls"

    # Empty for all trains.
    train: str
    reason: str = ""
    # The trains whose crews have said that they stand.
    standing: tuple[str, ...] = ()

    def covers(self, train: str) -> bool:
        return self.train in ("", train)


Kind = TypeVar("Kind", bound=Emergency)


def _emergency(kind: type[Kind], row: sqlite3.Row) -> Kind:
    values = {each.name: row[each.name] for each in fields(kind) if each.name != "sender"}
    for name, value in values.items():
        if name in ("words", "answered_by", "standing"):
            values[name] = tuple(json.loads(value))
        elif name in ("at", "heard_at", "remind_at", "ended_at") and value:
            values[name] = datetime.fromisoformat(value)
    return kind(sender=person_from(row), **values)


async def _where(db: Database, kind: type[Kind], railway: str, condition: str) -> list[Kind]:
    sql = f"SELECT * FROM {kind.table} JOIN people ON id = person_id WHERE railway = ? AND {condition} ORDER BY number"
    return [_emergency(kind, row) for row in await db.run(sql, railway)]


async def every(db: Database, kind: type[Kind], railway: str) -> list[Kind]:
    return await _where(db, kind, railway, "TRUE")


async def still_open(db: Database, kind: type[Kind], railway: str) -> list[Kind]:
    """Return the railway's open alarms or stop calls, oldest first."""
    return await _where(db, kind, railway, "ended_at IS NULL")


async def next_number(db: Database, kind: type[Emergency], railway: str) -> int:
    return int(
        (await db.run(f"SELECT coalesce(max(number), 0) + 1 FROM {kind.table} WHERE railway = ?", railway))[0][0]
    )


def _stored(value: object) -> object:
    if isinstance(value, tuple):
        return json.dumps(value, ensure_ascii=False)
    return stamp(value) if isinstance(value, datetime) else value


async def save(db: Database, emergency: Emergency) -> None:
    values = {name: _stored(value) for name, value in vars(emergency).items() if name != "sender"}
    values["person_id"] = emergency.sender.id
    marks = ", ".join("?" * len(values))
    await db.run(f"INSERT OR REPLACE INTO {emergency.table} ({', '.join(values)}) VALUES ({marks})", *values.values())


def is_due(emergency: Emergency, now: datetime) -> bool:
    return emergency.remind_at is not None and not now < emergency.remind_at <= now + _TOO_FAR


async def railways_due(db: Database, realm: str, now: datetime) -> list[str]:
    """Return the realm's railways where an alarm or a stop call is to be repeated."""
    due = "WHERE ended_at IS NULL AND railway GLOB ?1 AND (remind_at <= ?2 OR remind_at > ?3)"
    sql = f"SELECT railway FROM alarms {due} UNION SELECT railway FROM stop_calls {due}"
    return [row[0] for row in await db.run(sql, f"{realm}/*", stamp(now), stamp(now + _TOO_FAR))]
