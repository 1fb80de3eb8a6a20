"""The delays that crews and dispatchers have announced, and the advice that delays have led to."""

from dataclasses import dataclass

from knowledge.operations.database import Database


@dataclass(frozen=True)
class Delay:
    train: str
    # None when it is not known how late the train will be.
    minutes: int | None
    # The number of the register's entry that announced it.
    entry: int


async def announce(db: Database, day_id: int, delay: Delay) -> None:
    await db.run("INSERT OR REPLACE INTO delays VALUES (?, ?, ?, ?)", day_id, delay.train, delay.minutes, delay.entry)


async def take_back(db: Database, day_id: int, train: str) -> None:
    await db.run("DELETE FROM delays WHERE day_id = ? AND train = ?", day_id, train)


async def standing_delays(db: Database, day_id: int) -> dict[str, Delay]:
    """Return them by train. One holds until an `in` that is not recalled, from which the delay can be measured."""
    rows = await db.run(
        """SELECT train, minutes, entry FROM delays WHERE day_id = ?1 AND NOT EXISTS (
               SELECT 1 FROM (
                   SELECT sum(iif(kind = 'in', 1, -1)) OVER (ORDER BY number DESC) AS unrecalled
                   FROM register INDEXED BY register_by_train
                   WHERE day_id = ?1 AND train = delays.train AND number > entry AND kind IN ('in', 'undo_in'))
               WHERE unrecalled > 0)""",
        day_id,
    )
    return {row["train"]: Delay(*row) for row in rows}


async def advise_once(db: Database, day_id: int, train: str, other: str, place: str) -> bool:
    """Note the advice that two trains meet at the place. Return False if it has been given before."""
    sql = "INSERT OR IGNORE INTO advised_meets VALUES (?, ?, ?, ?) RETURNING 1"
    return bool(await db.run(sql, day_id, *sorted((train, other)), place))
