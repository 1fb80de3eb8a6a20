"""Who is behind each browser's cookie."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from knowledge.operations.database import Database, stamp
from knowledge.operations.people import forget
from knowledge.operations.tokens import hashed, new_token

_COOKIE_BYTES: Final = 32
_IS_MEMBER: Final = "(is_admin OR (SELECT roles FROM people WHERE people.user_id = web_users.user_id) IS NOT NULL)"


@dataclass(frozen=True)
class Visitor:
    user_id: str
    name: str
    is_admin: bool = False
    is_member: bool = False


async def visitors(db: Database, cookies: Iterable[str]) -> dict[str, Visitor]:
    """By cookie, for those that are still good."""
    by_hash = {hashed(cookie): cookie for cookie in cookies}
    rows = await db.run(
        f"""SELECT token_hash, user_id, name, is_admin, {_IS_MEMBER} FROM web_users
            WHERE token_hash IN (SELECT value FROM json_each(?))""",
        json.dumps(list(by_hash)),
    )
    return {by_hash[key]: Visitor(user, name, bool(admin), bool(member)) for key, user, name, admin, member in rows}


async def visitor(db: Database, cookie: str) -> Visitor | None:
    return (await visitors(db, [cookie])).get(cookie)


async def has_login(db: Database, user_id: str) -> bool:
    return bool(await db.run("SELECT 1 FROM web_users WHERE user_id = ?", user_id))


def new_guest() -> Visitor:
    key = new_token(6)
    return Visitor(f"web:{key}", f"Gäst {key[:4]}")


async def sign_in(db: Database, who: Visitor, now: datetime, form_id: str | None = None) -> str:
    """Returns a new cookie. Any earlier one is no longer good."""
    cookie = new_token(_COOKIE_BYTES)
    values = (who.user_id, hashed(cookie), who.name, who.is_admin, form_id and hashed(form_id), stamp(now))
    await db.run("INSERT OR REPLACE INTO web_users VALUES (?, ?, ?, ?, ?, ?)", *values)
    return cookie


async def joined_by(db: Database, form_id: str) -> Visitor | None:
    rows = await db.run("SELECT user_id, name, is_admin FROM web_users WHERE join_hash = ?", hashed(form_id))
    return next((Visitor(user_id, name, bool(admin), is_member=True) for user_id, name, admin in rows), None)


async def seen(db: Database, who: Visitor, now: datetime) -> None:
    await db.run("UPDATE web_users SET seen_at = ?, join_hash = NULL WHERE user_id = ?", stamp(now), who.user_id)


async def forget_guests(db: Database, unseen_since: datetime) -> None:
    sql = f"SELECT user_id FROM web_users WHERE seen_at < ? AND NOT {_IS_MEMBER}"
    for (user_id,) in await db.run(sql, stamp(unseen_since)):
        await forget(db, user_id)
