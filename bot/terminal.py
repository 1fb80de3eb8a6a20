"""The terminal: the chat, and single questions."""

import asyncio
import json
import re
import sys
from contextlib import AsyncExitStack
from typing import Final

from bot.app import open_conversation, safely
from bot.settings import StorageSettings
from handlers.language.tokens import tidy
from handlers.reply import Reply, Speaker, Status
from knowledge.books.textfiles import UnreadableFileError, decode

_DEFAULT_NAME: Final = "tkl"
_ADDRESSED: Final = re.compile(r"\s*@(\w[\w.-]{0,39}):?(?:\s+(.*))?", re.DOTALL)


def _speaker(line: str, chat: str) -> tuple[Speaker, str]:
    """A line that starts with `@name ` is spoken by that user. Everyone here is trusted with any role."""
    match = _ADDRESSED.fullmatch(tidy(line))
    name, text = (match[1], match[2] or "") if match else (_DEFAULT_NAME, line)
    return Speaker(f"terminal:{name.casefold()}", chat, name, may_issue=True), text


def as_json_line(reply: Reply) -> str:
    fields = {name: getattr(reply, name) for name in ("status", "text", "data", "sources", "choices", "files")}
    return json.dumps({**fields, "sent": [{"to": to, "text": text} for to, text in reply.sent]}, ensure_ascii=False)


def show(reply: Reply, *, as_json: bool) -> None:
    if as_json:
        print(as_json_line(reply), flush=True)
    else:
        print(
            reply.text,
            *[" ".join(f"[{choice}]" for choice in reply.choices)] * bool(reply.choices),
            sep="\n",
            flush=True,
        )


async def run_ask(line: str, book_id: str | None, *, as_json: bool) -> bool:
    async with open_conversation(StorageSettings().data) as conversation:
        speaker, text = _speaker(line, "ask")
        # No follow-ups: in a script, the same question must get the same answer.
        reply = await safely(conversation.handle(speaker, text, follow_ups=False, book_id=book_id))
    show(reply, as_json=as_json)
    return reply.status is Status.ANSWER


def _read_piped() -> str | None:
    data = sys.stdin.buffer.readline()
    try:
        return decode(data).rstrip("\n") if data else None
    except UnreadableFileError:
        return data.decode(errors="replace")


def run_chat(*, as_json: bool) -> None:
    """The loop runs only while a line is handled, so that waiting for input stays interruptible."""
    data = StorageSettings().data
    stack = AsyncExitStack()
    with asyncio.Runner() as runner:
        conversation = runner.run(stack.enter_async_context(open_conversation(data)))

        async def respond(line: str) -> Reply:
            return await safely(conversation.handle(*_speaker(line, "terminal")))

        try:
            if sys.stdin.isatty() and not as_json:
                from bot.prompt import interact

                interact(lambda line: runner.run(respond(line)), conversation.shelf, data / "history")
            else:
                while (line := _read_piped()) is not None:
                    show(runner.run(respond(line)), as_json=as_json)
        finally:
            runner.run(stack.aclose())
