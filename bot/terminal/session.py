"""A line typed in the terminal, and its reply as it is shown there."""

import hashlib
import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final

from bot.errors import log_fault
from handlers.conversation import FAILED, Conversation
from handlers.dialogue.uploads import Upload, read_folder, read_upload, refusal_by_size
from handlers.documents.render import render
from handlers.language.tokens import tidy
from handlers.replies.document import Document
from handlers.replies.reply import Reply, Speaker

_DEFAULT_NAME: Final = "tkl"
_ADDRESSED: Final = re.compile(r"\s*@(\w[\w.-]{0,39}):?(?:\s+(.*))?", re.DOTALL)
# Only here does a message name a file: on Telegram that would read the server's disk.
_FILE: Final = re.compile(
    r"(?:(?P<word>/?vagns?lista|fil|importera|bifoga) )?"
    r"['\"]?(?P<path>[^\n;]+\.(?:csv|tsv|txt|xlsx|xls|ods|pdf|docx?|md))['\"]?(?: (?:som )?(?P<id>[^\n]+))?",
    re.IGNORECASE,
)
_FOLDER: Final = re.compile(
    r"importera ['\"]?(?P<path>[^\n;]{1,120}?)['\"]?(?: (?:som )?(?P<id>[\w-]+))?", re.IGNORECASE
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

        reply = self.reply
        headline, _, rest = reply.lead.partition("\n")
        parts = [("bold", headline), ("", rest), ("ansibrightblack", reply.folded), ("", reply.foot)]
        parts += [("", "\n".join(self.files)), ("ansicyan", buttons(reply.choices))]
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
            named = _FOLDER.fullmatch(text.strip())
            if named and (folder := Path(named["path"]).expanduser()).is_dir():
                return read_folder(folder, named["id"] or "", self.conversation.shelf)
            return None
        path, word = Path(match["path"]).expanduser(), match["word"] or ""
        caption = f"importera {match['id'] or ''}" if word.lower() == "importera" else match["id"] or word
        if word.lower() == "importera" and " " in (match["id"] or ""):
            # Such as "lägg till i minbana".
            caption = match["id"]
        if word.lower() == "bifoga":
            caption = f"bifoga {match['id'] or ''}"
        try:
            refusal = refusal_by_size(speaker, caption, path.stat().st_size)
            return refusal or read_upload(speaker, caption, path.name, path.read_bytes(), self.conversation.shelf)
        except (OSError, ValueError):
            return Reply.refusal(f"Filen {path} går inte att öppna. Se över sökvägen.") if word else None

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
            return Shown(
                reply.adding(warnings=[f"Filer och påminnelser gick inte att skriva. Se över {self.data}."]), []
            )
