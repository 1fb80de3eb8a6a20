"""What is remembered of a user: the chosen book and, in each chat, the last question and a draft."""

import json
import sqlite3
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Final

from knowledge.core.roles import Role
from knowledge.operations.database import Database
from knowledge.operations.people import read_roles

# As `Post.train`.
_ON_TRAIN: Final = "role IN ('driver', 'guard') AND key != 'tjänst ' || duty"


@dataclass(frozen=True)
class Draft:
    form: str
    book_id: str
    # A skipped field is None; one not yet answered is absent.
    answers: dict[str, Any]
    field: str
    # Changes with every step, so that a button from an earlier one is recognised.
    step: str


@dataclass(frozen=True)
class Session:
    book_id: str | None = None
    thread: str | None = None
    draft: Draft | None = None
    # Read along with the rest, to spare every message three queries. Never saved from here.
    roles: frozenset[Role] | None = None
    books_version: int = 0
    # Where the user holds a post.
    railway: str | None = None
    # The train whose crew the user is in.
    train: str = ""
    # The id of the user's practice.
    practice: int = 0
    # When the user last said something in an alarm that is open and not taken back.
    alarmed_at: datetime | None = None
    # A stop call holds the user's train.
    is_told_to_stop: bool = False


def _draft(row: sqlite3.Row) -> Draft:
    return Draft(row["form"], row["book_id"], json.loads(row["answers"]), row["field"], row["step"])


async def load_session(db: Database, user_id: str, chat_id: str) -> Session:
    [row] = await db.run(
        f"""SELECT (SELECT book_id FROM users WHERE id = ?1) AS chosen,
                  (SELECT state FROM threads WHERE user_id = ?1 AND chat_id = ?2) AS thread,
                  (SELECT roles FROM people WHERE user_id = ?1) AS roles,
                  (SELECT coalesce(max(id), 0) FROM book_versions) AS books_version,
                  (SELECT id FROM practices WHERE user_id = ?1) AS practice,
                  (SELECT max(heard_at) FROM alarms JOIN people ON id = alarms.person_id
                   WHERE user_id = ?1 AND ended_at IS NULL AND NOT is_withdrawn) AS alarmed_at,
                  {_ON_TRAIN} AND EXISTS (
                      SELECT 1 FROM stop_calls AS s
                      WHERE s.railway = posts.railway AND ended_at IS NULL AND s.train IN ('', key)) AS is_told_to_stop,
                  railway, CASE WHEN {_ON_TRAIN} THEN key ELSE '' END AS train, drafts.*
           FROM (SELECT 1) LEFT JOIN drafts ON user_id = ?1 AND chat_id = ?2
                           LEFT JOIN posts ON person_id = (SELECT id FROM people WHERE user_id = ?1)""",
        user_id,
        chat_id,
    )
    draft = row["form"] and _draft(row)
    roles, practice = read_roles(row["roles"]), row["practice"] or 0
    return Session(
        *(row["chosen"], row["thread"], draft, roles, row["books_version"], row["railway"], row["train"], practice),
        alarmed_at=row["alarmed_at"] and datetime.fromisoformat(row["alarmed_at"]),
        is_told_to_stop=bool(row["is_told_to_stop"]),
    )


async def threads_of(db: Database, user_id: str) -> dict[str, str]:
    """By chat."""
    return {row[0]: row[1] for row in await db.run("SELECT chat_id, state FROM threads WHERE user_id = ?", user_id)}


async def save_thread(db: Database, user_id: str, chat_id: str, state: str) -> None:
    await db.run("INSERT OR REPLACE INTO threads VALUES (?, ?, ?)", user_id, chat_id, state)


async def save_session(db: Database, user_id: str, chat_id: str, old: Session, new: Session) -> None:
    if new.book_id != old.book_id:
        await db.run("INSERT OR REPLACE INTO users VALUES (?, ?)", user_id, new.book_id)
    if new.thread != old.thread:
        await save_thread(db, user_id, chat_id, new.thread or "")
    if new.draft != old.draft:
        await save_draft(db, user_id, chat_id, new.draft)


async def drafts_in(db: Database, book_id: str) -> list[tuple[str, str, Draft]]:
    """Return each with its user and its chat."""
    rows = await db.run("SELECT * FROM drafts WHERE book_id = ?", book_id)
    return [(row["user_id"], row["chat_id"], _draft(row)) for row in rows]


async def save_draft(db: Database, user_id: str, chat_id: str, draft: Draft | None) -> None:
    if draft:
        values = (draft.form, draft.book_id, json.dumps(draft.answers), draft.field, draft.step)
        await db.run("INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?)", user_id, chat_id, *values)
    else:
        await db.run("DELETE FROM drafts WHERE user_id = ? AND chat_id = ?", user_id, chat_id)


async def move_chat(db: Database, old_id: str, new_id: str) -> None:
    await db.run("UPDATE OR IGNORE drafts SET chat_id = ? WHERE chat_id = ?", new_id, old_id)
    await db.run("UPDATE OR IGNORE threads SET chat_id = ? WHERE chat_id = ?", new_id, old_id)
