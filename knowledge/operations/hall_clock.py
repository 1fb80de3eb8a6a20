"""What the hall's clock last said, apart from its time."""

from dataclasses import dataclass
from typing import Final

from knowledge.operations.database import Database

# Its time is stored as the meet clock of this railway.
HALL: Final = "hall"


@dataclass(frozen=True)
class Hall:
    # 0 is Monday.
    weekday: int | None = None
    message: str = ""
    # It does not answer.
    is_silent: bool = True


async def load_hall(db: Database) -> Hall:
    rows = await db.run("SELECT weekday, message, is_silent FROM hall_clock")
    return next((Hall(weekday, message, bool(silent)) for weekday, message, silent in rows), Hall())


async def save_hall(db: Database, hall: Hall) -> None:
    await db.run("INSERT OR REPLACE INTO hall_clock VALUES (1, ?, ?, ?)", hall.weekday, hall.message, hall.is_silent)
