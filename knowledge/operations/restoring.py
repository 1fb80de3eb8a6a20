"""What a restored database must take over from the one that it replaces: the numbers already handed out."""

import sqlite3
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from knowledge.operations import orders, railways
from knowledge.operations.database import Database, connect_read_only
from knowledge.operations.mailboxes import NOTICE
from knowledge.operations.soundness import is_blank_file

# Skipped when nothing tells how far the numbers had come. Far more than a railway issues between two backups.
_UNKNOWN_GAP: Final = 1000
_LAST_ENTRY: Final = "SELECT id, at, text FROM register ORDER BY id DESC LIMIT 1"
_LAST_REQUEST: Final = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'requests'"


@dataclass(frozen=True)
class Replaced:
    # The highest order number on each railway.
    numbers: dict[str, int] = field(default_factory=dict)
    last_request: int = 0
    # (railway, user id) for each post.
    holders: list[tuple[str, str]] = field(default_factory=list)
    # Users with a notice that is now lost, such as that of an earlier restore.
    untold: list[str] = field(default_factory=list)
    # It goes on from the backup, so that nothing was handed out that it does not know of.
    is_sequel: bool = False


async def read_replaced(path: Path, restored: Database, *, is_damaged: bool = False) -> Replaced:
    """Reads what it can from a database of any release. A damaged one may have lost its highest numbers."""
    if is_blank_file(path):
        return Replaced()
    last = await restored.run(_LAST_ENTRY)
    try:
        with connect_read_only(path) as db:
            numbers = dict(db.execute("SELECT railway, max(number) FROM orders GROUP BY railway"))
            if db.execute("SELECT 1 FROM sqlite_master WHERE name = 'order_floors'").fetchone():
                for railway, number in db.execute("SELECT railway, number FROM order_floors"):
                    numbers[railway] = max(number, numbers.get(railway, 0))
            shared = (
                db.execute("SELECT 1 FROM register WHERE (id, at, text) = (?, ?, ?)", tuple(last[0]))
                if last
                else db.execute(_LAST_ENTRY)
            ).fetchone()
            holders = db.execute("SELECT railway, user_id FROM posts JOIN people ON people.id = person_id").fetchall()
            untold = [str(row[0]) for row in db.execute("SELECT chat_id FROM outbox WHERE urgency >= ?", (NOTICE,))]
            is_sequel = shared is not None and not is_damaged
            return Replaced(numbers, db.execute(_LAST_REQUEST).fetchone()[0], holders, untold, is_sequel)
    except (sqlite3.Error, UnicodeDecodeError):
        return Replaced()


def _safely_above(number: int) -> int:
    """A round number, at least a whole gap on."""
    return number + _UNKNOWN_GAP + -number % _UNKNOWN_GAP


async def skip_used_numbers(db: Database, replaced: Replaced) -> None:
    """Requests too: an old "medge 3" must not consent to a new one."""
    floors = dict(replaced.numbers)
    request = max(replaced.last_request, (await db.run(_LAST_REQUEST))[0][0])
    if not replaced.is_sequel:
        request = _safely_above(request)
        for railway in {"", *floors, *await railways.in_use(db)}:
            known = (floors.get(railway, 0), await orders.last_number(db, railway), await orders.floor(db, railway))
            floors[railway] = _safely_above(max(known))
    sql = "INSERT INTO order_floors VALUES (?1, ?2) ON CONFLICT DO UPDATE SET number = max(number, ?2)"
    await db.run_many(sql, floors.items())
    await db.run("DELETE FROM sqlite_sequence WHERE name = 'requests'")
    await db.run("INSERT INTO sqlite_sequence VALUES ('requests', ?)", request)
