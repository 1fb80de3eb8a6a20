"""The data folder: opening it, refusing a damaged database, and the heartbeat that a running server keeps in it."""

import os
import sqlite3
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager, contextmanager, suppress
from pathlib import Path
from typing import Final

from bot import locks
from bot.errors import StartError
from knowledge.operations.database import Database, NewerDatabaseError, create_database, open_database
from knowledge.operations.soundness import Damage, DamagedError, holds_records, require_sound

DATABASE: Final = "operations.db"
# It exists once the folder has had a database, and is not empty once that has held records.
_MARK: Final = "operations.seen"
# What is only ever made beside a database. Earlier releases left no mark, but some of the others.
_TRACES: Final = (_MARK, f"{DATABASE}-wal", "sent", "history", "files/????????", "before-restore-*.db")
DAMAGE_WORDS: Final = {
    Damage.MISSING: "saknas",
    Damage.EMPTIED: "är tömd",
    Damage.FOREIGN: "är ingen databas från Tklbot",
    Damage.BROKEN: "är skadad",
}
WAYS_ON: Final = (
    "Läs tillbaka en säkerhetskopia med ”tklbot restore KOPIA”. Finns det ingen, så börja om utan order, poster och "
    "medlemmar med ”tklbot start-over”. Båda sparar det som finns kvar av filen."
)


def newer(path: Path) -> StartError:
    return StartError(f"{path} kommer från en nyare Tklbot. Uppgradera; filen är orörd.")


@contextmanager
def explained(data: Path) -> Iterator[None]:
    try:
        yield
    except NewerDatabaseError:
        raise newer(data / DATABASE) from None
    except DamagedError as error:
        raise StartError(
            f"{data / DATABASE} {DAMAGE_WORDS[error.damage]}. Boten startar inte, eftersom linjen kunde se fri ut "
            f"fast den inte är det. {WAYS_ON}"
        ) from None
    except (OSError, sqlite3.Error) as error:
        raise StartError(f"Datamappen {data} går inte att använda ({error}). Se över den, eller TKLBOT_DATA.") from None


def create(data: Path) -> None:
    with explained(data):
        data.mkdir(mode=0o700, parents=True, exist_ok=True)


def is_new(data: Path) -> bool:
    """Whether the folder has no database, and shows no sign of having had one."""
    return not any(any(data.glob(pattern)) for pattern in (DATABASE, *_TRACES))


def _has_held_records(data: Path) -> bool:
    return (data / _MARK).exists() and (data / _MARK).stat().st_size > 0


def require_whole(data: Path) -> None:
    """Raises `DamagedError` unless the database is sound, and has not lost all that it held."""
    # Read first: another process may store the first record, and mark it, meanwhile.
    has_held_records = _has_held_records(data)
    require_sound(data / DATABASE)
    if has_held_records and not holds_records(data / DATABASE):
        raise DamagedError(Damage.EMPTIED)


def mark(data: Path) -> None:
    """Notes in the folder that it has a database, and whether that holds records. A full disk is no reason to stop."""
    with suppress(OSError):
        if not _has_held_records(data):
            with (data / _MARK).open("a", encoding="utf-8") as file:
                file.write(f"{DATABASE} has held records.\n" if holds_records(data / DATABASE) else "")


def reset_mark(data: Path) -> None:
    """For a database that is about to be replaced on purpose."""
    (data / _MARK).write_bytes(b"")


@asynccontextmanager
async def open_operations(data: Path) -> AsyncIterator[Database]:
    create(data)
    async with AsyncExitStack() as stack:
        with explained(data):
            stack.enter_context(locks.using(data))
            if is_new(data):
                with locks.creating(data):
                    if is_new(data):
                        create_database(data / DATABASE)
            require_whole(data)
            db = await stack.enter_async_context(open_database(data / DATABASE))
        mark(data)
        stack.callback(mark, data)
        yield db


@contextmanager
def server_lock(data: Path) -> Iterator[None]:
    create(data)
    with ExitStack() as stack:
        with explained(data):
            stack.enter_context(locks.serving(data))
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
