"""The data folder: opening it, and the lock and heartbeat that a running server keeps in it."""

import os
import sqlite3
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, closing, contextmanager
from pathlib import Path

from bot.errors import StartError
from knowledge.operations.database import Database, NewerDatabaseError, open_database


def newer(path: Path) -> StartError:
    return StartError(f"{path} kommer från en nyare Tklbot. Uppgradera; filen är orörd.")


@contextmanager
def explained(data: Path) -> Iterator[None]:
    try:
        yield
    except NewerDatabaseError:
        raise newer(data / "operations.db") from None
    except (OSError, sqlite3.Error) as error:
        raise StartError(f"Datamappen {data} går inte att använda ({error}). Se över den, eller TKLBOT_DATA.") from None


def create(data: Path) -> None:
    with explained(data):
        data.mkdir(mode=0o700, parents=True, exist_ok=True)


@asynccontextmanager
async def open_operations(data: Path) -> AsyncIterator[Database]:
    create(data)
    async with AsyncExitStack() as stack:
        with explained(data):
            db = await stack.enter_async_context(open_database(data / "operations.db"))
        yield db


@contextmanager
def server_lock(data: Path) -> Iterator[None]:
    """SQLite's own lock, since it works on every platform and goes with the process however that ends."""
    create(data)
    with explained(data):
        lock = sqlite3.connect(data / "serve.lock", timeout=0.2, isolation_level=None)
    with closing(lock):
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise StartError(
                f"En annan Tklbot kör redan mot {data}. Stoppa den först, eller välj en annan TKLBOT_DATA."
            ) from None
        yield


def beat(data: Path, at: float) -> None:
    """Only the file's time is set, so it works on a full disk."""
    path = data / "heartbeat"
    if not path.exists():
        path.touch()
    os.utime(path, (at, at))


def seconds_since_beat(data: Path) -> float | None:
    path = data / "heartbeat"
    return time.time() - path.stat().st_mtime if path.exists() else None
