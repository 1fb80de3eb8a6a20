"""The latest questions that were not understood."""

from typing import Final

from knowledge.operations.database import Database

_KEPT: Final = 500


async def note_miss(db: Database, user_id: str, text: str) -> None:
    [(newest,)] = await db.run("INSERT INTO misses (user_id, text) VALUES (?, ?) RETURNING id", user_id, text[:200])
    await db.run("DELETE FROM misses WHERE id <= ?", newest - _KEPT)


async def commonest_misses(db: Database, limit: int) -> list[tuple[str, int]]:
    rows = await db.run("SELECT text, count(*) FROM misses GROUP BY text ORDER BY 2 DESC, max(id) DESC LIMIT ?", limit)
    return [(row[0], row[1]) for row in rows]
