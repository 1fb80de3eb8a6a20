"""Notices for users whose door may be in another process."""

from knowledge.operations.database import Database


async def leave(db: Database, realm: str, user_id: str, name: str, text: str) -> None:
    sql = "INSERT INTO waiting_notices (realm, user_id, name, text) VALUES (?, ?, ?, ?)"
    await db.run(sql, realm, user_id, name, text)


async def take(db: Database, realm: str) -> list[tuple[str, str, str]]:
    """Remove and return each one's user id, name and text, oldest first."""
    rows = await db.run("SELECT user_id, name, text FROM waiting_notices WHERE realm = ? ORDER BY id", realm)
    if rows:
        await db.run("DELETE FROM waiting_notices WHERE realm = ?", realm)
    return [(row["user_id"], row["name"], row["text"]) for row in rows]
