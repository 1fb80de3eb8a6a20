"""`tklbot backup` and `tklbot restore`. `operations.db` holds all that users have stored, imported books too."""

import asyncio
import os
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from bot.data_folder import explained, newer, server_lock
from bot.errors import StartError
from knowledge.operations import mailboxes
from knowledge.operations.database import LATEST_VERSION, open_database


def _copy(source: Path, target: Path) -> None:
    """A consistent snapshot even while the bot writes. The target appears whole or not at all."""
    partial = target.with_name(f".{target.name}.partial")
    partial.unlink(missing_ok=True)
    partial.touch(mode=0o600)
    try:
        with closing(sqlite3.connect(source, timeout=30)) as origin, closing(sqlite3.connect(partial)) as copy:
            origin.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}"


def back_up(data: Path, path: Path) -> Path:
    source = data / "operations.db"
    target = path / f"tklbot-{_stamp()}.db" if path.is_dir() else path
    if not source.exists():
        raise StartError(f"Det finns inget att säkerhetskopiera i {data}. Se över TKLBOT_DATA.")
    if target.resolve().parent == data.resolve() and target.name.startswith(("operations.db", "books.db")):
        raise StartError(f"{target} är botens egen fil. Välj en annan sökväg.")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _copy(source, target)
    except (OSError, sqlite3.Error) as error:
        raise StartError(f"Kopian gick inte att skriva till {target} ({error}).") from None
    return target


def _require_sound(path: Path) -> None:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as db:
            [(version,)] = db.execute("PRAGMA user_version")
            if version > LATEST_VERSION:
                raise newer(path)
            db.execute("SELECT 1 FROM orders, register LIMIT 0")
            sound = db.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
    except sqlite3.Error:
        sound = False
    if not sound:
        raise StartError(f"{path} saknas eller är ingen hel säkerhetskopia från Tklbot. Inget har ändrats.")


def _drop_log(database: Path) -> None:
    for suffix in ("-wal", "-shm"):
        database.with_name(database.name + suffix).unlink(missing_ok=True)


async def _prepare(incoming: Path, current: Path) -> None:
    """Done before the copy is put in place, so that no crash leaves one that would use a number again."""
    from bot.telegram_io.messages import post_notices
    from bot.telegram_io.updates import REALM
    from handlers.shift.restoring import announce
    from knowledge.operations.restoring import read_replaced, skip_used_numbers

    async with open_database(incoming) as db, db.transaction():
        replaced = await read_replaced(current, db)
        await skip_used_numbers(db, replaced)
        # What was unsent at the backup has most likely gone out since.
        await mailboxes.mark_all_tried(db)
        await post_notices(db, await announce(db, replaced, REALM, datetime.now(UTC)))
        db.wipe_log()


def restore(data: Path, path: Path) -> Path | None:
    """Returns where the replaced database was put."""
    _require_sound(path)
    current, incoming, kept = data / "operations.db", data / "restoring.db", None
    with server_lock(data), explained(data):
        _drop_log(incoming)
        _copy(path, incoming)
        asyncio.run(_prepare(incoming, current.absolute()))
        if current.exists():
            kept = data / f"before-restore-{_stamp()}.db"
            try:
                _copy(current, kept)
            except sqlite3.DatabaseError:
                # Damaged, which may be the very reason for the restore.
                current.replace(kept)
        _drop_log(current)
        incoming.replace(current)
    return kept
