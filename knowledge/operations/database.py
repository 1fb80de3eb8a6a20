"""`operations.db`: the users' own data. Durable on commit, and migrated by numbered scripts."""

import asyncio
import sqlite3
from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Final

import aiosqlite

_MIGRATIONS: Final = sorted((Path(__file__).parent / "migrations").glob("*.sql"))


LATEST_VERSION: Final = len(_MIGRATIONS)
_STORAGE_FAULTS: Final = ("FULL", "IOERR", "BUSY", "LOCKED", "READONLY", "CANTOPEN", "NOMEM")


def is_storage_fault(error: BaseException) -> bool:
    """A fault that may pass, unlike a mistake in a query."""
    name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
    return isinstance(error, sqlite3.OperationalError) and name.startswith(_STORAGE_FAULTS)


def stamp(moment: datetime) -> str:
    """Times are stored in UTC, in a form that sorts as text."""
    return moment.astimezone(UTC).isoformat(timespec="seconds")


class NewerDatabaseError(Exception):
    pass


class Database:
    """One connection, shared by taking turns. Every query runs inside `transaction()`."""

    def __init__(self, connection: aiosqlite.Connection) -> None:
        self._connection = connection
        self._lock = asyncio.Lock()
        self._owner: asyncio.Task[object] | None = None

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[None]:
        """Inside another transaction of the same task this is a savepoint, which can fail alone."""
        if self._owner is asyncio.current_task():
            async with self._atomically("SAVEPOINT part", "RELEASE part", "ROLLBACK TO part", "RELEASE part"):
                yield
            return
        async with self._lock:
            self._owner = asyncio.current_task()
            try:
                async with self._atomically("BEGIN IMMEDIATE", "COMMIT", "ROLLBACK"):
                    yield
            finally:
                self._owner = None

    @asynccontextmanager
    async def _atomically(self, begin: str, commit: str, *undo: str) -> AsyncIterator[None]:
        try:
            await self.run(begin)
            yield
            await self.run(commit)
        except BaseException:
            # SQLite has rolled back by itself after some errors, such as a full disk.
            with suppress(sqlite3.OperationalError):
                for statement in undo:
                    await self.run(statement)
            raise

    async def run(self, sql: str, *parameters: object) -> list[sqlite3.Row]:
        return list(await self._connection.execute_fetchall(sql, parameters))

    async def run_many(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        await self._connection.executemany(sql, rows)


def _statements(script: str) -> Iterator[str]:
    """One by one, since `executescript` would commit the transaction that a migration runs in."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""


async def _version(db: Database) -> int:
    [(version,)] = await db.run("PRAGMA user_version")
    if version > LATEST_VERSION:
        raise NewerDatabaseError
    return int(version)


async def _use_wal(db: Database) -> None:
    # Changing the journal mode does not wait for a lock, and another process may be starting too.
    for _ in range(100):
        with suppress(sqlite3.OperationalError):
            await db.run("PRAGMA journal_mode = WAL")
            return
        await asyncio.sleep(0.02)
    await db.run("PRAGMA journal_mode = WAL")


@asynccontextmanager
async def open_database(path: Path) -> AsyncIterator[Database]:
    async with aiosqlite.connect(path, isolation_level=None, timeout=30) as connection:
        connection.row_factory = sqlite3.Row
        db = Database(connection)
        await _version(db)
        await _use_wal(db)
        await db.run("PRAGMA synchronous = FULL")
        # What is erased must not linger in free pages.
        await db.run("PRAGMA secure_delete = ON")
        async with db.transaction():
            done = await _version(db)
            for number, script in enumerate(_MIGRATIONS[done:], start=done + 1):
                for statement in _statements(script.read_text(encoding="utf-8")):
                    await db.run(statement)
                await db.run(f"PRAGMA user_version = {number}")
        yield db
