"""The train register (tågföljdsbok). Entries are only ever added."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Final

from knowledge.operations.database import Database, stamp
from knowledge.operations.people import Person, person_from

_NOW_CALLED: Final = """coalesce((
    SELECT now FROM former_names
    WHERE railway = (SELECT railway FROM days WHERE days.id = day_id)
      AND former_names.name = register.{0} AND last_entry >= register.id
    ORDER BY last_entry LIMIT 1), register.{0}) AS {0}_now"""
_PLACES: Final = f"{_NOW_CALLED.format('start')}, {_NOW_CALLED.format('end')}"
_SELECT: Final = f"SELECT register.*, name, {_PLACES} FROM register JOIN people ON people.id = person_id"


@dataclass(frozen=True)
class Entry:
    at: datetime
    meet_time: str | None
    post: str
    kind: str
    text: str
    train: str = ""
    start: str = ""
    end: str = ""
    deviation: bool = False
    # Given when it is stored.
    number: int = 0
    name: str = ""
    # When it happened, as HH:MM, if the report said so.
    stated: str | None = None
    # The number of the entry that a correction is about.
    corrects: int | None = None
    # The number of the order that it issues, acknowledges or hands over.
    order: int | None = None
    # All that it stands under, where that is not just `train`.
    trains: tuple[str, ...] = ()


def _entry(row: sqlite3.Row) -> Entry:
    texts = (row[column] for column in ("meet_time", "post", "kind", "text", "train", "start_now", "end_now"))
    meet_time, post, kind, text, train, start, end = texts
    at = datetime.fromisoformat(row["at"])
    given = [row[column] for column in ("number", "name", "stated", "corrects", "order_number")]
    given.append(tuple(json.loads(row["trains"])) if row["trains"] else ())
    return Entry(at, meet_time, post, kind, text, train, start, end, bool(row["deviation"]), *given)


async def append(db: Database, day_id: int, person_id: int, entry: Entry, *, is_activity: bool = True) -> int:
    """Returns its number within the day. Activity keeps the day from ending."""
    [(number,)] = await db.run(
        """INSERT INTO register
               (day_id, number, at, meet_time, person_id, post, kind, train, start, end, text, deviation, stated,
                corrects, order_number, trains)
           VALUES (?1, (SELECT coalesce(max(number), 0) + 1 FROM register WHERE day_id = ?1),
                   ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
           RETURNING number""",
        *(day_id, stamp(entry.at), entry.meet_time, person_id, entry.post, entry.kind),
        *(entry.train, entry.start, entry.end, entry.text, entry.deviation, entry.stated),
        *(entry.corrects, entry.order, json.dumps(entry.trains) if entry.trains else None),
    )
    if is_activity:
        await db.run("UPDATE days SET active_at = max(active_at, ?) WHERE id = ?", stamp(entry.at), day_id)
    return int(number)


async def last_id(db: Database) -> int:
    """Of any railway's."""
    return int((await db.run("SELECT coalesce(max(id), 0) FROM register"))[0][0])


async def count(db: Database, railway: str, first: date, last: date) -> int:
    """Return how many entries the railway has from one date to another, without reading them."""
    sql = """SELECT total((SELECT max(number) FROM register WHERE day_id = days.id))
             FROM days WHERE railway = ? AND date BETWEEN ? AND ?"""
    return int((await db.run(sql, railway, first.isoformat(), last.isoformat()))[0][0])


async def entries(db: Database, day_id: int, *, last: int = -1, after: int = 0) -> list[Entry]:
    rows = await db.run(f"{_SELECT} WHERE day_id = ? AND number > ? ORDER BY number DESC LIMIT ?", day_id, after, last)
    return [_entry(row) for row in reversed(rows)]


async def entries_of(db: Database, day_id: int, train: str, *, last: int = 60) -> list[Entry]:
    rows = await db.run(
        f"{_SELECT} WHERE day_id = ? AND train = ? ORDER BY register.id DESC LIMIT ?", day_id, train, last
    )
    return [_entry(row) for row in reversed(rows)]


async def of_kinds(db: Database, day_id: int, train: str, kinds: Sequence[str], *, last: int = 200) -> list[Entry]:
    among = ", ".join("?" * len(kinds))
    sql = f"{_SELECT} WHERE day_id = ? AND train = ? AND kind IN ({among}) ORDER BY register.id DESC LIMIT ?"
    return [_entry(row) for row in reversed(await db.run(sql, day_id, train, *kinds, last))]


async def made_by(db: Database, day_id: int, person_id: int, *, last: int = 50) -> list[int]:
    """Return the numbers of someone's latest entries, newest first."""
    sql = "SELECT number FROM register WHERE day_id = ? AND person_id = ? ORDER BY number DESC LIMIT ?"
    return [number for (number,) in await db.run(sql, day_id, person_id, last)]


async def entry_numbered(db: Database, day_id: int, number: int) -> Entry | None:
    return next(map(_entry, await db.run(f"{_SELECT} WHERE day_id = ? AND number = ?", day_id, number)), None)


async def post_takers(db: Database, day_id: int) -> list[Person]:
    """Return those who took or left a post during the day."""
    ids = "SELECT person_id FROM register WHERE day_id = ? AND kind = 'post'"
    return [person_from(row) for row in await db.run(f"SELECT * FROM people WHERE id IN ({ids})", day_id)]


async def copy(db: Database, from_day: int, to_day: int) -> None:
    """Append one day's entries to another's, under new numbers."""
    [(last,)] = await db.run("SELECT coalesce(max(number), 0) FROM register WHERE day_id = ?", to_day)
    same = "at, meet_time, person_id, post, kind, train, deviation, stated, order_number, trains"
    await db.run(
        f"""INSERT INTO register (day_id, number, corrects, text, start, end, {same})
            SELECT ?2, number + ?3, corrects + ?3,
                   coalesce(replace(text, ' ' || corrects || ':', ' ' || (corrects + ?3) || ':'), text),
                   {_PLACES}, {same}
            FROM register WHERE day_id = ?1 ORDER BY number""",
        *(from_day, to_day, last),
    )
