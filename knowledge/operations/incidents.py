"""Incident reports (tillbud)."""

import sqlite3
from dataclasses import dataclass
from datetime import date, datetime

from knowledge.operations.database import Database, stamp
from knowledge.operations.people import Person, person_from


@dataclass(frozen=True)
class Incident:
    # When it happened: the traffic day, the calendar's date, and HH:MM on the clock then in use.
    day: date
    date: date
    time: str
    location: str
    what: str
    who: str
    action: str
    reporter: Person
    post: str
    # When it was reported.
    at: datetime
    # Given when it is stored.
    number: int = 0


def _incident(row: sqlite3.Row) -> Incident:
    time, location, what, who, action = (row[column] for column in ("time", "location", "what", "who", "action"))
    day, on, at = date.fromisoformat(row["day"]), date.fromisoformat(row["date"]), datetime.fromisoformat(row["at"])
    return Incident(
        day, on, time, location, what, who, action, person_from(row, "person_id"), row["post"], at, row["number"]
    )


async def _where(db: Database, railway: str, condition: str, *parameters: object) -> list[Incident]:
    select = "SELECT * FROM incidents JOIN people ON people.id = person_id"
    rows = await db.run(f"{select} WHERE railway = ? AND {condition} ORDER BY number", railway, *parameters)
    return list(map(_incident, rows))


async def add(db: Database, railway: str, incident: Incident) -> int:
    """Store it, and return its number."""
    [(number,)] = await db.run(
        """INSERT INTO incidents
           VALUES (?1, (SELECT coalesce(max(number), 0) + 1 FROM incidents WHERE railway = ?1),
                   ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
           RETURNING number""",
        *(railway, incident.day.isoformat(), incident.date.isoformat(), incident.time, incident.location),
        *(incident.what, incident.who, incident.action, incident.reporter.id, incident.post, stamp(incident.at)),
    )
    return int(number)


async def numbered(db: Database, railway: str, number: int) -> Incident | None:
    return next(iter(await _where(db, railway, "number = ?", number)), None)


async def between(db: Database, railway: str, first: date, last: date) -> list[Incident]:
    return await _where(db, railway, "day BETWEEN ? AND ?", first.isoformat(), last.isoformat())
