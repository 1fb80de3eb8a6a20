"""A small Bot API on loopback, for the tests and the benchmark. It has Telegram's offsets, webhook and limits."""

import asyncio
import json
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from email.parser import BytesParser
from email.policy import HTTP
from pathlib import Path
from typing import Any, Final, Self
from urllib.parse import parse_qsl

TOKEN: Final = "4711:fake-secret"
ME: Final = {"id": 4711, "is_bot": True, "first_name": "Tklbot", "username": "tkl_bot"}
_VERBATIM: Final = ("text", "caption", "file_id", "callback_query_id", "inline_query_id")
_LONGEST: Final = 4096
# Telegram's cap on a menu is not documented. This one is a guess that a dozen commands pass and a hundred do not.
_MENU_BYTES: Final = 4000
_WEBHOOK_IS_SET: Final = (
    "Conflict: can't use getUpdates method while webhook is active; use deleteWebhook to delete the webhook first"
)

Json = dict[str, Any]


@dataclass(frozen=True)
class Call:
    method: str
    parameters: Json
    at: float


def failure(code: int, description: str, **parameters: int) -> Json:
    return {"ok": False, "error_code": code, "description": description, "parameters": parameters}


def photo_size(png: bytes) -> tuple[int, int]:
    width, height = struct.unpack_from(">II", png, 16)
    return width, height


def _parameters(content_type: str, body: bytes) -> Json:
    found: Json = {}
    if content_type.startswith("multipart/"):
        message = BytesParser(policy=HTTP).parsebytes(f"Content-Type: {content_type}\r\n\r\n".encode() + body)
        for part in message.iter_parts():
            content, name = part.get_payload(decode=True), str(part.get_param("name", header="content-disposition"))
            if isinstance(content, bytes):
                found[name] = (part.get_filename(), content) if part.get_filename() else content.decode()
    else:
        found = dict(parse_qsl(body.decode()))
    for name, value in found.items():
        if isinstance(value, str) and name not in _VERBATIM:
            with suppress(ValueError):
                found[name] = json.loads(value)
    return found


class FakeApi:
    def __init__(self, delay: float = 0) -> None:
        self.delay = delay
        self.updates: list[Json] = []
        self.calls: list[Call] = []
        self.files: dict[str, bytes] = {}
        # Set it to be a `--local` server, which keeps files in this folder and serves none.
        self.local_folder: Path | None = None
        # While it is set, polling fails. A test that sets or clears it acts as another instance.
        self.webhook = ""
        # Photos that arrived smaller than they were sent.
        self.shrunk = 0
        # Given each call first. It may return a failure, or accept the call and "drop" it or "stall".
        self.interfere: Callable[[str, Json], Json | str | None] = lambda *_: None
        # Given each call next. The call is under way, and not yet among `calls`, until the event is set.
        self.hold: Callable[[str, Json], asyncio.Event | None] = lambda *_: None
        self.next_id = 1000
        self.replies = 0
        self._changed = asyncio.Event()
        self._connections: set[asyncio.Task[Any]] = set()

    async def __aenter__(self) -> Self:
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0, backlog=1024)
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_: object) -> None:
        self._server.close()
        for connection in self._connections:
            connection.cancel()
        await asyncio.gather(*self._connections, return_exceptions=True)

    def push(self, **update: Any) -> Json:
        self.next_id += 1
        self.updates.append({"update_id": self.next_id, **update})
        self._changed.set()
        return self.updates[-1]

    @staticmethod
    def message(user: int, text: str | None, chat: int | None = None, **more: Any) -> Json:
        where = {"id": chat or user, "type": "supergroup" if chat else "private"}
        sender = {"id": user, "is_bot": False, "first_name": f"U{user}"}
        return {
            "message_id": 1,
            "date": int(time.time()),
            "chat": where,
            "from": sender,
            **({"text": text} if text else {}),
            **more,
        }

    def write(self, user: int, text: str | None, chat: int | None = None, **more: Any) -> Json:
        return self.push(message=self.message(user, text, chat, **more))

    def paste(self, user: int, text: str, chat: int | None = None, *, at_lines: bool = True) -> list[Json]:
        """Writes a long text as the apps do: in trimmed parts, cut at the last line that fits or else anywhere."""
        parts = []
        while len(text) > _LONGEST:
            cut = (text.rfind("\n", 0, _LONGEST) + 1 if at_lines else 0) or _LONGEST
            parts.append(text[:cut])
            text = text[cut:]
        return [self.write(user, part.strip(), chat) for part in (*parts, text)]

    def press(self, user: int, data: str, chat: int | None = None) -> Json:
        message = self.message(user, "…", chat)
        query = {"id": str(self.next_id), "from": message["from"], "chat_instance": "1", "data": data}
        return self.push(callback_query={**query, "message": message})

    def sent(self, chat: int | None = None, method: str = "sendMessage") -> list[Json]:
        made = (call.parameters for call in self.calls if call.method == method)
        return [each for each in made if chat is None or each["chat_id"] == chat]

    async def until(self, condition: Callable[[], object], seconds: float = 30) -> None:
        async with asyncio.timeout(seconds):
            while not condition():  # noqa: ASYNC110 (the condition is the caller's own)
                await asyncio.sleep(0.005)

    async def _get_updates(self, parameters: Json) -> list[Json]:
        self.updates = [update for update in self.updates if update["update_id"] >= parameters.get("offset", 0)]
        if not self.updates:
            self._changed.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._changed.wait(), min(parameters.get("timeout", 0), 1))
        return self.updates[: parameters.get("limit", 100)]

    def _refusal(self, method: str, parameters: Json) -> Json | None:
        buttons = [button for row in parameters.get("reply_markup", {}).get("inline_keyboard", ()) for button in row]
        if len(parameters.get("text", "").encode("utf-16-le")) > 8192 or len(parameters.get("caption", "")) > 1024:
            return failure(400, "Bad Request: message is too long")
        if any(len(button["callback_data"].encode()) > 64 for button in buttons):
            return failure(400, "Bad Request: BUTTON_DATA_INVALID")
        if method == "getUpdates" and self.webhook:
            return failure(409, _WEBHOOK_IS_SET)
        if method == "setMyCommands" and len(json.dumps(parameters["commands"])) > _MENU_BYTES:
            return failure(400, "Bad Request: BOT_COMMANDS_TOO_MUCH")
        if method == "sendPhoto":
            short, long = sorted(photo_size(parameters["photo"][1]))
            if short + long > 10_000 or long > 20 * short:
                return failure(400, "Bad Request: PHOTO_INVALID_DIMENSIONS")
        return None

    def _file(self, file_id: str) -> Json:
        path = file_id
        if self.local_folder:
            (self.local_folder / file_id).write_bytes(self.files[file_id])
            path = str(self.local_folder / file_id)
        return {"file_id": file_id, "file_unique_id": "u", "file_path": path}

    async def _answer(self, method: str, parameters: Json) -> Json | None:
        fault = self.interfere(method, parameters) or self._refusal(method, parameters)
        if isinstance(fault, dict):
            return fault
        if release := self.hold(method, parameters):
            await release.wait()
        self.calls.append(Call(method, parameters, time.monotonic()))
        result: Any = True
        if method == "getMe":
            result = ME
        elif method == "getUpdates":
            result = await self._get_updates(parameters)
        elif method in ("setWebhook", "deleteWebhook"):
            self.webhook = parameters.get("url", "")
        elif method == "getWebhookInfo":
            result = {"url": self.webhook, "has_custom_certificate": False, "pending_update_count": len(self.updates)}
        elif method == "getFile":
            result = self._file(parameters["file_id"])
        elif method.startswith("send"):
            self.replies += 1
            self.shrunk += method == "sendPhoto" and max(photo_size(parameters["photo"][1])) > 2560
            result = {
                "message_id": len(self.calls),
                "date": 1,
                "chat": {"id": parameters["chat_id"], "type": "private"},
            }
        if fault == "stall":
            await asyncio.Future()
        return None if fault else {"ok": True, "result": result}

    async def _respond(self, path: str, content_type: str, body: bytes) -> tuple[int, bytes] | None:
        *_, bot, name = path.split("/")
        if path.startswith(f"/file/bot{TOKEN}/"):
            return (200, self.files[name]) if name in self.files and not self.local_folder else (404, b"{}")
        answer: Json | None = failure(401, "Unauthorized")
        if bot == f"bot{TOKEN}":
            answer = await self._answer(name, _parameters(content_type, body))
        return None if answer is None else (answer.get("error_code", 200), json.dumps(answer).encode())

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if task := asyncio.current_task():
            self._connections.add(task)
        with suppress(asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError):
            while True:
                request, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
                headers = {name.lower(): value for name, _, value in (line.partition(": ") for line in lines)}
                body = await reader.readexactly(int(headers.get("content-length", 0)))
                path = request.split()[1].replace("%3A", ":")
                if (response := await self._respond(path, headers.get("content-type", ""), body)) is None:
                    break
                await asyncio.sleep(self.delay)
                writer.write(
                    b"HTTP/1.1 %d X\r\nContent-Length: %d\r\n\r\n%s" % (response[0], len(response[1]), response[1])
                )
        writer.close()
