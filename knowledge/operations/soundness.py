"""Checks that a file is a whole `operations.db`, from this release or an earlier one, without changing it."""

import sqlite3
from contextlib import closing
from enum import Enum
from pathlib import Path
from typing import Final

from knowledge.operations.database import (
    LATEST_VERSION,
    NewerDatabaseError,
    connect_read_only,
    is_storage_fault,
    migrate,
)

# No row ever leaves all of these, so a database that has had one and has none has been emptied.
_LASTING: Final = ("people", "days", "register", "orders", "book_versions")
_SCHEMA: Final = "SELECT name FROM sqlite_master WHERE type IN ('table', 'trigger') AND name NOT GLOB 'sqlite_*'"


class Damage(Enum):
    MISSING = "missing"
    EMPTIED = "emptied"
    FOREIGN = "foreign"
    BROKEN = "broken"


class DamagedError(Exception):
    def __init__(self, damage: Damage) -> None:
        super().__init__(damage.value)
        self.damage = damage


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def is_blank_file(path: Path) -> bool:
    """Whether it is missing or has no bytes. SQLite must not open such a file: it would delete the log beside it."""
    return not _size(path)


def _schema_of(version: int) -> set[tuple[str]]:
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        migrate(db, 0, version)
        return set(db.execute(_SCHEMA))


def _filled(db: sqlite3.Connection) -> set[str]:
    return {table for table in _LASTING if db.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone()}


def _is_cut_within_a_page(db: sqlite3.Connection, path: Path) -> bool:
    """SQLite reads the lost end as zeros. While there is a log, the whole page may be in that."""
    [(page_size,)] = db.execute("PRAGMA page_size")
    return _size(path) % page_size != 0 and not _size(Path(f"{path}-wal"))


def _damage(db: sqlite3.Connection, path: Path) -> Damage | None:
    [(version,)] = db.execute("PRAGMA user_version")
    if version > LATEST_VERSION:
        raise NewerDatabaseError
    if _is_cut_within_a_page(db, path) or db.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        return Damage.BROKEN
    schema = set(db.execute(_SCHEMA))
    if not schema:
        return Damage.EMPTIED
    if version < 1 or ("register",) not in schema:
        return Damage.FOREIGN
    if not schema >= _schema_of(version):
        return Damage.BROKEN
    # Triggers keep the register and the orders when the other tables are emptied.
    filled = _filled(db)
    return Damage.EMPTIED if filled & {"register", "orders"} and not filled >= {"people", "days"} else None


def require_sound(path: Path) -> None:
    """Raises `DamagedError` or `NewerDatabaseError`. A file that cannot be read just now raises SQLite's own error."""
    if not path.exists():
        raise DamagedError(Damage.MISSING)
    if is_blank_file(path):
        raise DamagedError(Damage.EMPTIED)
    try:
        with connect_read_only(path) as db:
            # One snapshot, since another process may be migrating.
            db.execute("BEGIN")
            damage = _damage(db, path)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        if is_storage_fault(error):
            raise
        damage = Damage.FOREIGN if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB" else Damage.BROKEN
    if damage:
        raise DamagedError(damage)


def holds_records(path: Path) -> bool:
    """Whether it has any person, traffic day, order or imported book. False for a file that does not tell."""
    if is_blank_file(path):
        return False
    try:
        with connect_read_only(path) as db:
            return bool(_filled(db))
    except (sqlite3.DatabaseError, UnicodeDecodeError):
        return False
