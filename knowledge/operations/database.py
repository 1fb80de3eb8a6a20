"""`operations.db`: the users' own data. Durable on commit, and migrated by numbered scripts."""

import asyncio
import sqlite3
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import asynccontextmanager, closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Final

_MIGRATIONS: Final = sorted((Path(__file__).parent / "migrations").glob("*.sql"))
LATEST_VERSION: Final = len(_MIGRATIONS)
_PATIENCE_SECONDS: Final = 30
_STORAGE_FAULTS: Final = ("FULL", "IOERR", "BUSY", "LOCKED", "READONLY", "CANTOPEN", "NOMEM")


def is_storage_fault(error: BaseException) -> bool:
    """Return whether it is a fault that may pass, unlike a mistake in a query."""
    name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
    return isinstance(error, sqlite3.OperationalError) and name.startswith(_STORAGE_FAULTS)


def stamp(moment: datetime) -> str:
    """Times are stored in UTC, in a form that sorts as text."""
    return moment.astimezone(UTC).isoformat(timespec="seconds")


class NewerDatabaseError(Exception):
    pass


class _Undone(Exception):
    pass


class Database:
    """One connection, shared by taking turns. Every query runs inside `transaction()`.

    Only what can wait for a lock or the disk goes to the thread: a query takes less time than the hand-over would.
    """

    def __init__(self, connection: sqlite3.Connection, thread: Executor, path: Path) -> None:
        self.path = path
        self._connection = connection
        self._thread = thread
        self._lock = asyncio.Lock()
        self._owner: asyncio.Task[object] | None = None
        self._must_wipe = False
        # Set by each commit that has changed something. It is for one listener to clear.
        self.changed = asyncio.Event()

    @asynccontextmanager
    async def transaction(self, *, synced: bool = True) -> AsyncIterator[None]:
        """Inside another transaction of the same task this is a savepoint, which can fail alone.

        Without `synced` it outlives the process but maybe not a power cut. That is for nothing that users store.
        """
        if self._owner is asyncio.current_task():
            async with _atomically(self.run, "SAVEPOINT part", "RELEASE part", "ROLLBACK TO part", "RELEASE part"):
                yield
            return
        async with self._lock:
            self._owner = asyncio.current_task()
            try:
                # Set for each, so that no fault in one transaction can weaken the next.
                await self.run(f"PRAGMA synchronous = {'FULL' if synced else 'NORMAL'}")
                changes = self._connection.total_changes
                async with _atomically(self.run_aside, "BEGIN IMMEDIATE", "COMMIT", "ROLLBACK"):
                    yield
                if self._connection.total_changes != changes:
                    self.changed.set()
                if self._must_wipe and synced:
                    await self._wipe()
            finally:
                self._owner = None

    def wipe_log(self) -> None:
        """Empties the write-ahead log after the commit, since it holds the pages as they were before."""
        self._must_wipe = True

    async def _wipe(self) -> None:
        """Empty the log. If a reader, such as a backup, is in the way, it is tried again after the next transaction."""
        await self.run("PRAGMA busy_timeout = 100")
        try:
            with suppress(sqlite3.OperationalError):
                [(busy, _, _)] = await self.run_aside("PRAGMA wal_checkpoint(TRUNCATE)")
                self._must_wipe = bool(busy)
        finally:
            await self.run(f"PRAGMA busy_timeout = {1000 * _PATIENCE_SECONDS}")

    @asynccontextmanager
    async def unchanged(self) -> AsyncIterator[None]:
        """A transaction that keeps nothing."""
        with suppress(_Undone):
            async with self.transaction():
                yield
                raise _Undone

    async def run(self, sql: str, *parameters: object) -> list[sqlite3.Row]:
        return self._connection.execute(sql, parameters).fetchall()

    async def run_many(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        self._connection.executemany(sql, rows)

    async def run_aside(self, sql: str) -> list[sqlite3.Row]:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._thread, lambda: self._connection.execute(sql).fetchall())


@asynccontextmanager
async def _atomically(
    run: Callable[[str], Awaitable[object]], begin: str, commit: str, *undo: str
) -> AsyncIterator[None]:
    try:
        await run(begin)
        yield
        await run(commit)
    except BaseException:
        # SQLite has rolled back by itself after some errors, such as a full disk.
        with suppress(sqlite3.OperationalError):
            for statement in undo:
                await run(statement)
        raise


def _statements(script: str) -> Iterator[str]:
    """Yield the statements one by one, since `executescript` would commit the transaction that a migration runs in."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""


def migrate(connection: sqlite3.Connection, done: int, wanted: int = LATEST_VERSION) -> None:
    """Runs the scripts that lead from one version to another."""
    for number, script in enumerate(_MIGRATIONS[done:wanted], start=done + 1):
        for statement in _statements(script.read_text(encoding="utf-8")):
            connection.execute(statement).fetchall()
        connection.execute(f"PRAGMA user_version = {number}")


def drop_log(path: Path) -> None:
    """Removes SQLite's files beside a database. It would apply them to any other database of that name."""
    for suffix in ("-wal", "-shm", "-journal"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)


def create_database(path: Path) -> None:
    """Makes a blank database, whole or not at all: an empty file left by a crash would count as emptied."""
    partial = path.with_name(f".{path.name}.partial")
    drop_log(partial)
    partial.unlink(missing_ok=True)
    with closing(sqlite3.connect(partial, isolation_level=None)) as connection:
        connection.execute("BEGIN")
        migrate(connection, 0)
        connection.execute("COMMIT")
    drop_log(path)
    partial.replace(path)


async def _version(db: Database) -> int:
    [(version,)] = await db.run("PRAGMA user_version")
    if version > LATEST_VERSION:
        raise NewerDatabaseError
    return int(version)


async def _use_wal(db: Database) -> None:
    # Changing the journal mode does not wait for a lock, and another process may be starting too.
    for _ in range(100):
        with suppress(sqlite3.OperationalError):
            await db.run_aside("PRAGMA journal_mode = WAL")
            return
        await asyncio.sleep(0.02)
    await db.run_aside("PRAGMA journal_mode = WAL")


@asynccontextmanager
async def open_database(path: Path) -> AsyncIterator[Database]:
    connection = sqlite3.connect(path, isolation_level=None, timeout=_PATIENCE_SECONDS, check_same_thread=False)
    with closing(connection), ThreadPoolExecutor(1) as thread:
        connection.row_factory = sqlite3.Row
        db = Database(connection, thread, path)
        await _version(db)
        await _use_wal(db)
        # What is erased must not linger in free pages.
        await db.run("PRAGMA secure_delete = ON")
        # A crash may have come between an erasure and its wipe.
        db.wipe_log()
        async with db.transaction():
            migrate(connection, await _version(db))
        yield db


def connect_read_only(path: Path) -> closing[sqlite3.Connection]:
    address = f"{path.resolve().as_uri()}?mode=ro"
    return closing(sqlite3.connect(address, uri=True, timeout=_PATIENCE_SECONDS, isolation_level=None))


@contextmanager
def read_only(path: Path) -> Iterator[Database]:
    """Open it for another process than the server. Its queries need no transaction, and hold nobody up."""
    with connect_read_only(path) as connection, ThreadPoolExecutor(1) as thread:
        connection.row_factory = sqlite3.Row
        yield Database(connection, thread, path)
