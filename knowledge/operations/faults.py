"""Reported faults (felanmälningar). One is open, whatever the day, until it is said to be mended."""

import sqlite3
from dataclasses import dataclass
from datetime import datetime

from knowledge.operations.database import Database, stamp
from knowledge.operations.people import Person, person_from


@dataclass(frozen=True)
class Fault:
    text: str
    # The reporting crew's.
    train: str
    reporter: Person
    post: str
    at: datetime
    # Given when it is stored.
    number: int = 0
    mended_at: datetime | None = None
    remedy: str = ""


def _fault(row: sqlite3.Row) -> Fault:
    at, mended_at = datetime.fromisoformat(row["at"]), row["mended_at"] and datetime.fromisoformat(row["mended_at"])
    reporter = person_from(row, "person_id")
    return Fault(row["text"], row["train"], reporter, row["post"], at, row["number"], mended_at, row["remedy"])


async def _where(db: Database, railway: str, condition: str, *parameters: object) -> list[Fault]:
    select = "SELECT * FROM faults JOIN people ON people.id = person_id"
    rows = await db.run(f"{select} WHERE railway = ? AND {condition} ORDER BY number", railway, *parameters)
    return list(map(_fault, rows))


async def add(db: Database, railway: str, fault: Fault) -> int:
    """Store it, and return its number."""
    [(number,)] = await db.run(
        """INSERT INTO faults (railway, number, text, train, person_id, post, at)
           VALUES (?1, (SELECT coalesce(max(number), 0) + 1 FROM faults WHERE railway = ?1), ?, ?, ?, ?, ?)
           RETURNING number""",
        *(railway, fault.text, fault.train, fault.reporter.id, fault.post, stamp(fault.at)),
    )
    return int(number)


async def set_mended(db: Database, railway: str, number: int, at: datetime | None, remedy: str = "") -> None:
    """Close the fault or, with no time, open it again."""
    sql = "UPDATE faults SET mended_at = ?, remedy = ? WHERE railway = ? AND number = ?"
    await db.run(sql, at and stamp(at), remedy, railway, number)


async def numbered(db: Database, railway: str, number: int) -> Fault | None:
    return next(iter(await _where(db, railway, "number = ?", number)), None)


async def still_open(db: Database, railway: str) -> list[Fault]:
    return await _where(db, railway, "mended_at IS NULL")


async def every(db: Database, railway: str) -> list[Fault]:
    return await _where(db, railway, "TRUE")
