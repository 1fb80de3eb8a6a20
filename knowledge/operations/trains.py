"""Each user's remembered train. Its shape is the conversation's business."""

import json
from collections.abc import Mapping

from knowledge.core.places import renamed_in
from knowledge.operations.database import Database


async def load_train(db: Database, user_id: str) -> str | None:
    return next(
        (str(row["train"]) for row in await db.run("SELECT train FROM trains WHERE user_id = ?", user_id)), None
    )


async def save_train(db: Database, user_id: str, train: str) -> None:
    await db.run(
        "INSERT INTO trains VALUES (?1, ?2) ON CONFLICT DO UPDATE SET train = ?2 WHERE train != ?2", user_id, train
    )


async def rename_places(db: Database, book_id: str, names: Mapping[str, str]) -> None:
    sql = "SELECT user_id, train FROM trains WHERE json_extract(train, '$.book_id') = ?"
    for user_id, train in await db.run(sql, book_id) if names else ():
        await save_train(db, user_id, json.dumps(renamed_in(json.loads(train), names)))
