"""One railway's working state: its traffic day, posts, claims, keys and clock."""

import json
import sqlite3
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Final, TypeAlias

from pydantic import TypeAdapter

from knowledge.core.roles import Role
from knowledge.core.traffic import Claim
from knowledge.operations.database import Database, stamp
from knowledge.operations.people import Person, person_from
from knowledge.operations.practices import MADE_UP

OnDate: TypeAlias = date | None
_CLAIMS: Final = TypeAdapter(tuple[Claim, ...])


@dataclass(frozen=True)
class SetBack:
    """The computer's clock was set back during a day."""

    former_date: date
    by: timedelta


@dataclass(frozen=True)
class Day:
    id: int
    date: date
    active_at: datetime
    set_back: SetBack | None = None
    # The book's set of days that has been said to hold, in place of the calendar's.
    day_set: str = ""
    # The calendar's date when that was said. After midnight, it holds for the coming traffic day too.
    day_set_date: OnDate = None
    # Which of a meet's sessions it is, from 1. 0 for a day that is not divided.
    session: int = 0
    # What the meet clock has been set to, in place of the calendar's. 0 is Monday.
    weekday: int | None = None


@dataclass(frozen=True)
class Post:
    railway: str
    role: Role
    # A station, the name of several, a train number, or nothing for the tågledare.
    key: str
    holder: Person
    # A dispatcher's stations, when there are several.
    area: tuple[str, ...] = ()
    # The duty that takes a crew from train to train.
    duty: str = ""

    @property
    def off_train(self) -> "Post":
        """A duty's post while it has no train. It then goes by the duty's name."""
        return replace(self, key=f"tjänst {self.duty}")

    @property
    def train(self) -> str:
        """A crew's, unless it is waiting for one."""
        is_crew = self.role in (Role.DRIVER, Role.GUARD)
        return self.key if is_crew and not (self.duty and self == self.off_train) else ""

    @property
    def stations(self) -> tuple[str, ...]:
        return (self.area or (self.key,)) if self.role is Role.DISPATCHER else ()


@dataclass(frozen=True)
class KeyLoan:
    train: str
    place: str
    state: str


@dataclass(frozen=True)
class MeetClock:
    seconds: float
    set_at: datetime
    factor: float
    running: bool
    # The time of day that a new session goes back to.
    start_minute: int | None = None
    # It stops by itself when it reads this.
    end_seconds: float | None = None
    # Why it has been paused.
    reason: str = ""

    def read(self, now: datetime) -> float:
        """Seconds after the midnight before it was started."""
        seconds = self.seconds + (now - self.set_at).total_seconds() * self.factor if self.running else self.seconds
        return seconds if self.end_seconds is None else min(seconds, self.end_seconds)

    def has_ended(self, now: datetime) -> bool:
        return self.read(now) == self.end_seconds


def named(realm: str, book_id: str) -> str:
    return f"{realm}/{book_id}"


def parts(railway: str) -> tuple[str, str]:
    """Its realm and its book's id."""
    realm, _, book_id = railway.partition("/")
    return realm, book_id


async def in_use(db: Database) -> list[str]:
    return [row[0] for row in await db.run("SELECT DISTINCT railway FROM days WHERE railway NOT GLOB ?", f"{MADE_UP}*")]


async def manned(db: Database, realm: str) -> list[str]:
    """Return the realm's railways where someone holds a post."""
    return [row[0] for row in await db.run("SELECT DISTINCT railway FROM posts WHERE railway GLOB ?", f"{realm}/*")]


def _day(row: sqlite3.Row) -> Day:
    day = Day(
        row["id"], date.fromisoformat(row["date"]), datetime.fromisoformat(row["active_at"]), None, row["day_set"]
    )
    day = replace(day, day_set_date=row["day_set_date"] and date.fromisoformat(row["day_set_date"]))
    day = replace(day, session=row["session"], weekday=row["weekday"])
    if row["former_date"] is None:
        return day
    by = timedelta(seconds=row["set_back_seconds"])
    return replace(day, set_back=SetBack(date.fromisoformat(row["former_date"]), by))


async def days(db: Database, railway: str, *, limit: int, on: date | None = None) -> list[Day]:
    """Newest first."""
    sql = """SELECT * FROM days WHERE railway = ?1 AND merged_into IS NULL AND (?2 IS NULL OR ?2 IN (date, former_date))
             ORDER BY id DESC LIMIT ?3"""
    return list(map(_day, await db.run(sql, railway, on and on.isoformat(), limit)))


async def between(db: Database, railway: str, first: date, last: date) -> list[Day]:
    """Return the days from one date to another, oldest first."""
    sql = "SELECT * FROM days WHERE railway = ? AND merged_into IS NULL AND date BETWEEN ? AND ? ORDER BY id"
    return list(map(_day, await db.run(sql, railway, first.isoformat(), last.isoformat())))


async def day_with_id(db: Database, day_id: int) -> Day:
    return _day((await db.run("SELECT * FROM days WHERE id = ?", day_id))[0])


async def redate_day(db: Database, day: Day) -> None:
    back = day.set_back
    await db.run(
        "UPDATE days SET date = ?, active_at = ?, former_date = ?, set_back_seconds = ? WHERE id = ?",
        *(day.date.isoformat(), stamp(day.active_at)),
        *(back and back.former_date.isoformat(), back and int(back.by.total_seconds()), day.id),
    )


async def save_day_set(db: Database, day: Day) -> None:
    said = day.day_set_date and day.day_set_date.isoformat()
    await db.run("UPDATE days SET day_set = ?, day_set_date = ? WHERE id = ?", day.day_set, said, day.id)


async def save_session(db: Database, day: Day) -> None:
    await db.run("UPDATE days SET session = ?, weekday = ? WHERE id = ?", day.session, day.weekday, day.id)


async def merge_day(db: Database, day: Day, into: Day) -> None:
    """Make a day's orders and deliveries those of an earlier day, and list it no more."""
    await db.run("UPDATE days SET merged_into = ?2 WHERE ?1 IN (id, merged_into)", day.id, into.id)
    await db.run("UPDATE kept_orders SET day_id = ? WHERE day_id = ?", into.id, day.id)
    await db.run("UPDATE deliveries SET day_id = ? WHERE day_id = ?", into.id, day.id)


async def begin_day(db: Database, railway: str, on: date, now: datetime) -> Day:
    sql = "INSERT INTO days (railway, date, active_at) VALUES (?, ?, ?) RETURNING id"
    [(day_id,)] = await db.run(sql, railway, on.isoformat(), stamp(now))
    return Day(day_id, on, now)


def _post(row: sqlite3.Row) -> Post:
    area = tuple(json.loads(row["stations"])) if row["stations"] else ()
    return Post(row["railway"], Role(row["role"]), row["key"], person_from(row), area, row["duty"])


async def posts(db: Database, *, railway: str | None = None, user_id: str | None = None) -> list[Post]:
    column = "railway" if user_id is None else "user_id"
    rows = await db.run(
        f"SELECT * FROM posts JOIN people ON people.id = person_id WHERE {column} = ?", user_id or railway
    )
    return list(map(_post, rows))


async def take_post(db: Database, post: Post) -> None:
    """Whoever held it loses it, and the taker loses any other."""
    values = (
        post.holder.id,
        post.railway,
        post.role,
        post.key,
        json.dumps(post.area) if post.area else None,
        post.duty,
    )
    await db.run("INSERT OR REPLACE INTO posts VALUES (?, ?, ?, ?, ?, ?)", *values)


async def leave_post(db: Database, post: Post) -> None:
    await db.run("DELETE FROM posts WHERE person_id = ?", post.holder.id)


async def load_claims(db: Database, railway: str) -> tuple[Claim, ...]:
    rows = await db.run("SELECT claims FROM lines WHERE railway = ?", railway)
    return _CLAIMS.validate_json(rows[0]["claims"]) if rows else ()


async def save_claims(db: Database, railway: str, claims: tuple[Claim, ...]) -> None:
    await db.run(
        "INSERT OR REPLACE INTO lines VALUES (?, ?)", railway, _CLAIMS.dump_json(claims, exclude_defaults=True).decode()
    )


async def key_loans(db: Database, railway: str) -> list[KeyLoan]:
    return [
        KeyLoan(*row) for row in await db.run("SELECT train, place, state FROM key_loans WHERE railway = ?", railway)
    ]


async def save_key_loan(db: Database, railway: str, loan: KeyLoan) -> None:
    await db.run("INSERT OR REPLACE INTO key_loans VALUES (?, ?, ?, ?)", railway, loan.train, loan.place, loan.state)


async def end_key_loan(db: Database, railway: str, loan: KeyLoan) -> None:
    await db.run("DELETE FROM key_loans WHERE railway = ? AND train = ?", railway, loan.train)


async def load_clock(db: Database, railway: str) -> MeetClock | None:
    sql = "SELECT seconds, set_at, factor, running, start_minute, end_seconds, reason FROM clocks WHERE railway = ?"
    for seconds, set_at, factor, running, *more in await db.run(sql, railway):
        return MeetClock(seconds, datetime.fromisoformat(set_at), factor, bool(running), *more)
    return None


async def run_out(db: Database, realm: str, now: datetime) -> list[str]:
    """Return the realm's railways whose clocks have come to their end time, and are not yet stopped."""
    sql = "SELECT railway FROM clocks WHERE running AND end_seconds IS NOT NULL AND railway GLOB ?"
    timed = [row[0] for row in await db.run(sql, f"{realm}/*")]
    return [railway for railway in timed if (clock := await load_clock(db, railway)) and clock.has_ended(now)]


async def save_clock(db: Database, railway: str, clock: MeetClock | None) -> None:
    if clock is None:
        await db.run("DELETE FROM clocks WHERE railway = ?", railway)
    else:
        values = (clock.seconds, clock.set_at.isoformat(), clock.factor, clock.running)
        more = (clock.start_minute, clock.end_seconds, clock.reason)
        await db.run("INSERT OR REPLACE INTO clocks VALUES (?, ?, ?, ?, ?, ?, ?, ?)", railway, *values, *more)
