"""Opens the data folder and sets up the conversation."""

import logging
import sqlite3
from collections.abc import AsyncIterator, Awaitable
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from bot.errors import StartError
from handlers.conversation import FAILED, Conversation
from handlers.reply import Reply
from knowledge.books.problems import BookError
from knowledge.books.store import open_shelf
from knowledge.operations.database import NewerDatabaseError, open_database

log = logging.getLogger(__name__)


@asynccontextmanager
async def open_conversation(data: Path) -> AsyncIterator[Conversation]:
    async with AsyncExitStack() as stack:
        try:
            data.mkdir(mode=0o700, parents=True, exist_ok=True)  # noqa: ASYNC240 (nothing else runs yet)
            db = await stack.enter_async_context(open_database(data / "operations.db"))
            shelf = await stack.enter_async_context(open_shelf(data / "books.db"))
        except NewerDatabaseError:
            raise StartError(
                f"{data / 'operations.db'} kommer från en nyare Tklbot. Uppgradera; filen är orörd."
            ) from None
        except BookError as error:
            raise StartError(f"En bok har fel: {error.problems[0]}. Kör ”tklbot book check”.") from None
        except (OSError, sqlite3.Error) as error:
            raise StartError(
                f"Datamappen {data} går inte att använda ({error}). Se över den, eller TKLBOT_DATA."
            ) from None
        yield Conversation(shelf, db)


async def safely(reply: Awaitable[Reply]) -> Reply:
    """A fault in a handler is logged and the user is told; its transaction has been rolled back."""
    try:
        return await reply
    except Exception:
        log.exception("A message could not be handled")
        return FAILED
