"""`tklbot backup`, `restore` and `start-over`. `operations.db` holds all that users have stored, imported books too."""

import asyncio
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Final

from bot import data_folder, locks
from bot.data_folder import DAMAGE_WORDS, DATABASE, WAYS_ON, explained, newer
from bot.delivery import post_notices
from bot.errors import StartError
from bot.realm import REALM
from handlers.shift.restoring import announce
from knowledge.operations import mailboxes
from knowledge.operations.database import (
    NewerDatabaseError,
    connect_read_only,
    create_database,
    drop_log,
    open_database,
)
from knowledge.operations.restoring import read_replaced, skip_used_numbers
from knowledge.operations.soundness import DamagedError, holds_records, require_sound

_OWN_FILES: Final = ("operations.", "books.db", "restoring.db", locks.DATA_LOCK, locks.SERVE_LOCK)
_OWN_NAMES: Final = ("sent", "history", "heartbeat")
_OLDER_KEPT: Final = "Äldre kopior är orörda."


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    """Makes a rename outlast a power cut. Windows and some file systems have no such call."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _put_in_place(new: Path, target: Path) -> None:
    _flush(new)
    drop_log(target)
    new.replace(target)
    _flush_folder(target.parent)


def _copy(source: Path, target: Path) -> None:
    """Copies a consistent snapshot, even while the bot writes. The target is replaced only by a verified copy."""
    descriptor, name = tempfile.mkstemp(prefix=f".{target.name}.", suffix=".partial", dir=target.parent)
    os.close(descriptor)
    partial = Path(name)
    try:
        with connect_read_only(source) as origin, closing(sqlite3.connect(partial)) as copy:
            origin.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
        require_sound(partial)
        _put_in_place(partial, target)
    finally:
        drop_log(partial)
        partial.unlink(missing_ok=True)


def _stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}"


def _require_worth_copying(data: Path, older: Path | None) -> None:
    source = data / DATABASE
    try:
        data_folder.require_whole(data)
    except DamagedError as error:
        raise StartError(
            f"{source} {DAMAGE_WORDS[error.damage]}, så ingen kopia har gjorts. {_OLDER_KEPT} {WAYS_ON}"
        ) from None
    if older and not holds_records(source) and holds_records(older):
        raise StartError(
            f"{source} är tom, men det är inte kopian {older}, så ingen ny har gjorts. {_OLDER_KEPT} "
            "Se över TKLBOT_DATA, läs tillbaka kopian med ”tklbot restore”, eller välj en annan sökväg."
        )


def back_up(data: Path, path: Path) -> Path:
    """Writes a verified copy to a file, or to a dated file in a folder, and returns its path."""
    with explained(data):
        if data_folder.is_new(data):
            raise StartError(f"Det finns inget att säkerhetskopiera i {data}. Se över TKLBOT_DATA.")
    try:
        target = path / f"tklbot-{_stamp()}.db" if path.is_dir() else path
        real = target.resolve()
        if real.parent == data.resolve() and (real.name.startswith(_OWN_FILES) or real.name in _OWN_NAMES):
            raise StartError(f"{target} är botens egen fil. Välj en annan sökväg.")
        older = max(path.glob("tklbot-*.db"), default=None) if path.is_dir() else path
        # A backup may run as another user, and must not leave a lock file that the bot cannot open.
        with locks.using(data) if (data / locks.DATA_LOCK).exists() else nullcontext():
            with explained(data):
                _require_worth_copying(data, older)
            target.parent.mkdir(parents=True, exist_ok=True)
            _copy(data / DATABASE, target)
    except (OSError, sqlite3.Error, DamagedError) as error:
        cause = "den blev inte hel" if isinstance(error, DamagedError) else error
        raise StartError(
            f"Kopian gick inte att skriva till {path} ({cause}). {_OLDER_KEPT} Se över utrymme och rättigheter."
        ) from None
    return target


@contextmanager
def _explained_source(path: Path) -> Iterator[None]:
    try:
        yield
    except NewerDatabaseError:
        raise newer(path) from None
    except DamagedError as error:
        raise StartError(f"{path} {DAMAGE_WORDS[error.damage]}. Välj en annan kopia. Inget har ändrats.") from None
    except (OSError, sqlite3.Error) as error:
        raise StartError(
            f"{path} gick inte att läsa in ({error}). Se över sökväg, utrymme och rättigheter. Inget har ändrats."
        ) from None


async def _prepare(incoming: Path, current: Path, *, is_damaged: bool, is_blank: bool) -> None:
    """Skips the numbers that are used, and tells the posts. Done first, so that no crash leaves it undone."""
    # The handlers are heavy, and a backup needs none of them.
    async with open_database(incoming) as db, db.transaction():
        replaced = await read_replaced(current, db, is_damaged=is_damaged)
        await skip_used_numbers(db, replaced)
        # What was unsent at the backup has most likely gone out since.
        await mailboxes.mark_all_tried(db)
        await post_notices(db, await announce(db, replaced, REALM, datetime.now(UTC), is_blank=is_blank))
        db.wipe_log()


def _is_damaged(data: Path) -> bool:
    try:
        data_folder.require_whole(data)
    except DamagedError:
        return True
    except NewerDatabaseError:
        # Going back to an earlier release takes a restore.
        return False
    except sqlite3.OperationalError as error:
        if "IOERR_READ" not in error.sqlite_errorname:
            raise
        return True
    return False


def _keep(current: Path, *, is_damaged: bool) -> Path | None:
    """Keeps the database that is being replaced, with its log, under a name that is not taken."""
    log = Path(f"{current}-wal")
    if not current.exists() and not log.exists():
        return None
    names = (current.with_name(f"before-restore-{_stamp()}{f'-{n}' if n else ''}.db") for n in count())
    kept = next(name for name in names if not name.exists())
    if not is_damaged:
        with suppress(NewerDatabaseError):
            _copy(current, kept)
            return kept
    # The log goes last: without it the database would open, and lack its latest entries.
    if current.exists():
        current.replace(kept)
    if log.exists() and log.stat().st_size:
        log.replace(f"{kept}-wal")
        kept.touch(mode=0o600)
    return kept if kept.exists() else None


def _replace(data: Path, backup: Path | None) -> Path | None:
    """Puts a backup in place, or else a blank database. A crash leaves the old one, the new one, or a refused start."""
    current, incoming = data / DATABASE, data / "restoring.db"
    data_folder.create(data)
    with explained(data), locks.alone(data):
        locks.require_closed(current)
        is_damaged = _is_damaged(data)
        if backup is None and (not is_damaged or data_folder.is_new(data)):
            raise StartError(
                f"Det är inget fel på {data}, så inget har ändrats. För en tom bot: välj en annan TKLBOT_DATA."
            )
        for left in (*data.glob(".restoring.db.*"), *data.glob(".before-restore-*")):
            left.unlink()
        try:
            if backup is None:
                create_database(incoming)
            else:
                with _explained_source(backup):
                    _copy(backup, incoming)
            asyncio.run(_prepare(incoming, current, is_damaged=is_damaged, is_blank=backup is None))
            kept = _keep(current, is_damaged=is_damaged)
            data_folder.reset_mark(data)
            _put_in_place(incoming, current)
        finally:
            drop_log(incoming)
            incoming.unlink(missing_ok=True)
        data_folder.mark(data)
    return kept


def restore(data: Path, path: Path) -> Path | None:
    """Puts a verified backup in place, and returns where the replaced database was put."""
    with _explained_source(path):
        require_sound(path)
    return _replace(data, path)


def start_over(data: Path) -> Path | None:
    """Replaces a damaged or lost database with a blank one, and returns where the damaged one was put."""
    return _replace(data, None)
