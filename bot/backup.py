"""`tklbot backup` and `tklbot restore`. `operations.db` holds all that users have stored, imported books too."""

import os
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from bot.data_folder import explained, newer, server_lock
from bot.errors import StartError
from knowledge.operations.database import LATEST_VERSION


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


def restore(data: Path, path: Path) -> Path | None:
    """Returns where the replaced database was put."""
    _require_sound(path)
    current, incoming, kept = data / "operations.db", data / "restoring.db", None
    with server_lock(data), explained(data):
        _copy(path, incoming)
        if current.exists():
            kept = data / f"before-restore-{_stamp()}.db"
            try:
                _copy(current, kept)
            except sqlite3.DatabaseError:
                # Damaged, which may be the very reason for the restore.
                current.replace(kept)
        for leftover in ("operations.db-wal", "operations.db-shm"):
            (data / leftover).unlink(missing_ok=True)
        incoming.replace(current)
    return kept
