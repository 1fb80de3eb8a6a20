"""Each user's remembered train. Its shape is the conversation's business."""

from knowledge.operations.database import Database


async def load_train(db: Database, user_id: str) -> str | None:
    return next(
        (str(row["train"]) for row in await db.run("SELECT train FROM trains WHERE user_id = ?", user_id)), None
    )


async def save_train(db: Database, user_id: str, train: str) -> None:
    await db.run(
        "INSERT INTO trains VALUES (?1, ?2) ON CONFLICT DO UPDATE SET train = ?2 WHERE train != ?2", user_id, train
    )
