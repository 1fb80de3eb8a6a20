"""The chat and single questions."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import timedelta

from bot.app import open_conversation
from bot.settings import load_settings
from bot.terminal.session import Terminal
from handlers.catalogue.desk import Options
from handlers.replies.reply import Status
from knowledge.books.files.textfiles import UnreadableFileError, decode


@asynccontextmanager
async def _open(chat: str) -> AsyncIterator[Terminal]:
    settings = load_settings(serving=False)
    data = settings.data
    async with open_conversation(
        data, Options(remind_after=timedelta(seconds=settings.remind_seconds))
    ) as conversation:
        yield Terminal(conversation, data, chat)


async def run_ask(line: str, book_id: str | None, *, as_json: bool) -> bool:
    async with _open("ask") as terminal:
        shown = await terminal.respond(line, book_id)
    shown.print(as_json=as_json)
    return shown.reply.status is Status.ANSWER


def _read_piped() -> str | None:
    data = sys.stdin.buffer.readline()
    try:
        return decode(data).rstrip("\n") if data else None
    except UnreadableFileError:
        return data.decode(errors="replace")


def run_chat(*, as_json: bool) -> None:
    """The loop runs only while a line is handled, so that waiting for input stays interruptible."""
    stack = AsyncExitStack()
    with asyncio.Runner() as runner:
        terminal = runner.run(stack.enter_async_context(_open("terminal")))
        try:
            if sys.stdin.isatty() and not as_json:
                from bot.terminal.prompt import interact

                interact(lambda line: runner.run(terminal.respond(line)), terminal)
            else:
                while (line := _read_piped()) is not None:
                    runner.run(terminal.respond(line)).print(as_json=as_json)
        finally:
            runner.run(stack.aclose())
