"""Sets up the conversation over the data folder."""

from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import UTC, datetime
from pathlib import Path

from bot.data_folder import explained, open_operations
from bot.errors import StartError
from handlers.catalogue.desk import Options
from handlers.conversation import Conversation
from knowledge.books.checks.problems import BookError
from knowledge.books.store import open_shelf
from knowledge.operations.database import Database


@asynccontextmanager
async def open_conversation(
    data: Path,
    options: Options | None = None,
    db: Database | None = None,
    clock: Callable[[], datetime] = lambda: datetime.now(UTC),
) -> AsyncIterator[Conversation]:
    async with AsyncExitStack() as stack:
        db = db or await stack.enter_async_context(open_operations(data))
        try:
            with explained(data):
                conversation = Conversation(
                    await stack.enter_async_context(open_shelf(data / "books.db")), db, clock, options
                )
                await conversation.load_own_books()
        except BookError as error:
            raise StartError(f"En bok har fel: {error.problems[0]}. Kör ”tklbot book check”.") from None
        yield conversation
