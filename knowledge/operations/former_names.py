"""What places were called before. The register keeps its words, and is read through this."""

from collections.abc import Mapping

from knowledge.operations import register
from knowledge.operations.database import Database


async def rename(db: Database, railway: str, renamed: Mapping[str, str]) -> None:
    last_entry = await register.last_id(db)
    sql = "UPDATE former_names SET now = ? WHERE railway = ? AND now = ?"
    await db.run_many(sql, [(new, railway, old) for old, new in renamed.items()])
    sql = "INSERT OR REPLACE INTO former_names VALUES (?, ?, ?, ?)"
    await db.run_many(sql, [(railway, old, last_entry, new) for old, new in renamed.items()])


async def of_book(db: Database, book_id: str) -> dict[str, str]:
    """Return what the place that last had each name is called now."""
    sql = "SELECT name, now FROM former_names WHERE substr(railway, instr(railway, '/') + 1) = ? ORDER BY last_entry"
    return {row["name"]: row["now"] for row in await db.run(sql, book_id)}
