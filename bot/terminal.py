"""The terminal: the chat, single questions and the demo."""

import asyncio
import hashlib
import json
import re
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Final

from bot.app import open_conversation
from bot.errors import log_fault
from bot.settings import load_settings
from handlers.catalogue.desk import Options
from handlers.conversation import FAILED, Conversation
from handlers.dialogue.uploads import Upload, read_upload, refusal_by_size
from handlers.documents.render import render
from handlers.language.tokens import tidy
from handlers.replies.document import Document
from handlers.replies.reply import Reply, Speaker, Status
from knowledge.books.files.reader import book_folders
from knowledge.books.files.textfiles import UnreadableFileError, decode

_DEFAULT_NAME: Final = "tkl"
_ADDRESSED: Final = re.compile(r"\s*@(\w[\w.-]{0,39}):?(?:\s+(.*))?", re.DOTALL)
# Only here does a message name a file: on Telegram that would read the server's disk.
_FILE: Final = re.compile(
    r"(?:(?P<word>/?vagns?lista|fil|importera) )?"
    r"['\"]?(?P<path>[^\n;]+\.(?:csv|tsv|txt|xlsx|xls|ods))['\"]?(?: (?:som )?(?P<id>\S+))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Shown:
    reply: Reply
    files: list[str]

    def as_json(self) -> str:
        fields = {name: getattr(self.reply, name) for name in ("status", "text", "data", "sources", "choices")}
        sent = [{"to": each.name, "text": each.text, "choices": each.choices} for each in self.reply.notices]
        return json.dumps({**fields, "files": self.files, "sent": sent, "brief": self.reply.brief}, ensure_ascii=False)

    def parts(self) -> list[tuple[str, str]]:
        """Each with its style on a screen."""

        def buttons(choices: tuple[str, ...]) -> str:
            return " ".join(f"[{choice}]" for choice in choices)

        headline, _, rest = self.reply.text.partition("\n")
        parts = [("bold", headline), ("", rest), ("", "\n".join(self.files)), ("ansicyan", buttons(self.reply.choices))]
        for each in self.reply.notices:
            parts.append(
                (
                    "ansiyellow",
                    f"  → {each.name}: {each.text}\n{buttons(each.choices)}".strip("\n").replace("\n", "\n    "),
                )
            )
        return [(style, text) for style, text in parts if text]

    def print(self, *, as_json: bool) -> None:
        print(self.as_json() if as_json else "\n".join(text for _, text in self.parts()), flush=True)


class Terminal:
    def __init__(self, conversation: Conversation, data: Path, chat: str) -> None:
        self.conversation = conversation
        self.data = data
        self._chat = chat

    def _speaker(self, line: str) -> tuple[Speaker, str]:
        """A line that starts with `@name ` is spoken by that user. Everyone here is trusted with any role."""
        match = _ADDRESSED.fullmatch(tidy(line))
        name, text = (match[1], match[2] or "") if match else (_DEFAULT_NAME, line)
        return Speaker(f"terminal:{name.casefold()}", self._chat, name, is_admin=True), text

    def _upload(self, speaker: Speaker, text: str) -> Upload | None:
        match = _FILE.fullmatch(text.strip()) if len(text) < 1000 else None
        if match is None:
            return None
        path, word = Path(match["path"]).expanduser(), match["word"] or ""
        caption = f"importera {match['id'] or ''}" if word.lower() == "importera" else word
        try:
            refusal = refusal_by_size(speaker, caption, path.stat().st_size)
            return refusal or read_upload(speaker, caption, path.name, path.read_bytes(), self.conversation.shelf)
        except (OSError, ValueError):
            return Reply(Status.REFUSED, f"Filen {path} går inte att öppna. Se över sökvägen.") if word else None

    def _save(self, document: Document) -> str:
        folder = self.data / "files" / hashlib.sha256(document.model_dump_json().encode()).hexdigest()[:8]
        folder.mkdir(parents=True, exist_ok=True)
        (folder / document.filename).write_bytes(render(document))
        return str(folder / document.filename)

    async def respond(self, line: str, book_id: str | None = None) -> Shown:
        speaker, text = self._speaker(line)
        try:
            # `ask` takes no follow-ups: in a script, the same question must get the same answer.
            reply = await self.conversation.handle(
                speaker, text, follow_ups=self._chat != "ask", book_id=book_id, upload=self._upload(speaker, text)
            )
        except Exception as error:
            log_fault("A message could not be handled", error)
            return Shown(FAILED, [])
        try:
            reply = replace(reply, notices=(*reply.notices, *await self.conversation.reminders(speaker.realm)))
            return Shown(reply, [self._save(document) for document in reply.documents])
        except Exception as error:
            log_fault("A reply could not be completed", error)
            return Shown(reply.adding([f"Filer och påminnelser gick inte att skriva. Se över {self.data}."]), [])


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
                from bot.prompt import interact

                interact(lambda line: runner.run(terminal.respond(line)), terminal)
            else:
                while (line := _read_piped()) is not None:
                    runner.run(terminal.respond(line)).print(as_json=as_json)
        finally:
            runner.run(stack.aclose())
