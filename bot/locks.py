"""Who may use a data folder at the same time.

The locks are SQLite's own, on empty files: they work on every platform, and go with the process however that ends.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Final

from bot.errors import StartError
from knowledge.operations.soundness import is_blank_file

DATA_LOCK: Final = "data.lock"
SERVE_LOCK: Final = "serve.lock"
_SHARED: Final = "BEGIN; SELECT count(*) FROM sqlite_master"
# One at a time, beside those who share.
_RESERVED: Final = "PRAGMA journal_mode = OFF; BEGIN IMMEDIATE"
_EXCLUSIVE: Final = "PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE"


def _is_busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")


@contextmanager
def _holding(path: Path, script: str, patience_seconds: float, refusal: str) -> Iterator[None]:
    # SQLite would not lock a file with anything but a database in it.
    if path.exists() and path.stat().st_size:
        os.truncate(path, 0)
    with closing(sqlite3.connect(path, timeout=patience_seconds, isolation_level=None)) as lock:
        try:
            lock.executescript(script)
        except sqlite3.OperationalError as error:
            if _is_busy(error):
                raise StartError(refusal) from None
            raise
        yield


def _in_use(data: Path) -> str:
    return (
        f"En annan Tklbot, eller ett annat program, har {data} öppen. Stoppa servern, stäng terminalchattar och "
        "vänta ut andra kommandon, och försök sedan igen. Inget har ändrats."
    )


def using(data: Path) -> AbstractContextManager[None]:
    """Return the lock that is held by everything that has the database open."""
    return _holding(data / DATA_LOCK, _SHARED, 1, f"En återställning pågår i {data}. Försök igen när den är klar.")


def creating(data: Path) -> AbstractContextManager[None]:
    """Return the lock that lets one process at a time make the first database."""
    return _holding(data / DATA_LOCK, _RESERVED, 30, _in_use(data))


@contextmanager
def serving(data: Path) -> Iterator[None]:
    """Hold the lock of the one server that a folder may have."""
    refusal = f"En annan Tklbot kör redan mot {data}. Stoppa den först, eller välj en annan TKLBOT_DATA."
    with using(data), _holding(data / SERVE_LOCK, _EXCLUSIVE, 0.2, refusal):
        yield


@contextmanager
def alone(data: Path) -> Iterator[None]:
    """Refuses while the folder is in use, and keeps everything else from starting."""
    # An earlier release's server holds only the second.
    with (
        _holding(data / DATA_LOCK, _EXCLUSIVE, 0.2, _in_use(data)),
        _holding(data / SERVE_LOCK, _EXCLUSIVE, 0.2, _in_use(data)),
    ):
        yield


def require_closed(database: Path) -> None:
    """Refuses while a program that takes none of these locks has it open: an earlier release, or `sqlite3`."""
    if is_blank_file(database):
        return
    with closing(sqlite3.connect(database, timeout=0.2, isolation_level=None)) as db:
        try:
            db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            if _is_busy(error):
                raise StartError(_in_use(database.parent)) from None
