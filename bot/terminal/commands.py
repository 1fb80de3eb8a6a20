"""The chat, single questions and the demo."""

import asyncio
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from bot.app import open_conversation
from bot.settings import load_settings
from bot.terminal.session import Terminal
from handlers.catalogue.desk import Options
from handlers.replies.reply import Status
from knowledge.books.files.reader import book_folders
from knowledge.books.files.textfiles import UnreadableFileError, decode


@asynccontextmanager
async def _open(chat: str, data: Path | None = None) -> AsyncIterator[Terminal]:
    settings = load_settings(serving=False)
    data = data or settings.data
    async with open_conversation(
        data, Options(remind_after=timedelta(seconds=settings.remind_seconds))
    ) as conversation:
        yield Terminal(conversation, data, chat)


async def run_ask(line: str, book_id: str | None, *, as_json: bool) -> bool:
    async with _open("ask") as terminal:
        shown = await terminal.respond(line, book_id)
    shown.print(as_json=as_json)
    return shown.reply.status is Status.ANSWER


async def run_demo() -> bool:
    """The script is a book's own. A line that begins with "!" is meant to be refused or questioned."""
    script = next(path for folder in book_folders().values() for path in folder.glob("demo.txt"))
    went_as_written = True
    with tempfile.TemporaryDirectory() as folder:
        async with _open("demo", Path(folder)) as terminal:
            for line in filter(None, script.read_text(encoding="utf-8").splitlines()):
                print(f"\n{line}" if line.startswith("#") else f"\n› {line.removeprefix('!')}")
                if not line.startswith("#"):
                    shown = await terminal.respond(line.removeprefix("!"))
                    replace(shown, files=[Path(file).name for file in shown.files]).print(as_json=False)
                    went_as_written &= (shown.reply.status is Status.ANSWER) != line.startswith("!")
    return went_as_written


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
