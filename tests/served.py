"""The real process: single commands, and `tklbot serve` against the fake Bot API."""

import os
import socket
import sys

import pytest

from tests.forking import Running, run_python
from tools.fake_api import TOKEN, FakeApi

ADMIN = 1
COMMAND = [sys.executable, "-m", "bot"]


def environment(data, **settings):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("TKLBOT_")}
    inherited |= {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1", "TKLBOT_API_URL": "http://127.0.0.1:9"}
    return inherited | {"TKLBOT_DATA": str(data)} | {f"TKLBOT_{key.upper()}": value for key, value in settings.items()}


def free_address():
    """Its port is left in TIME_WAIT: a server may listen on it, but no test beside this one is handed it."""
    with socket.create_server(("127.0.0.1", 0)) as free, socket.create_connection(free.getsockname()):
        free.accept()[0].close()
        return f"127.0.0.1:{free.getsockname()[1]}"


@pytest.fixture
def run(data):
    def run(*arguments, stdin=b"", **settings):
        return run_python([*COMMAND, *map(str, arguments)], environment(data, **settings), stdin)

    return run


class Served(FakeApi):
    def __init__(self, data):
        super().__init__()
        self.data = data
        self.process = None

    async def start(self, *, wait=True, **settings):
        settings = {"token": TOKEN, "api_url": self.url, "admins": str(ADMIN), "send_rate": "0"} | settings
        polls = len(self.sent(method="getUpdates"))
        with (self.data.parent / "log").open("ab") as log:
            self.process = Running([*COMMAND, "serve"], environment(self.data, **settings), log, log)
        if wait:
            await self.until(lambda: len(self.sent(method="getUpdates")) > polls)

    async def kill(self):
        if self.process:
            await self.process.kill()

    @property
    def log(self):
        return (self.data.parent / "log").read_text(encoding="utf-8")

    async def reply_to(self, act, chat):
        count = len(self.sent(chat))
        act()
        await self.until(lambda: len(self.sent(chat)) > count)
        return self.sent(chat)[count]

    async def ask(self, user, text, chat=None, **more):
        return await self.reply_to(lambda: self.write(user, text, chat, **more), chat or user)

    async def tap(self, user, message, label, chat=None):
        return await self.reply_to(lambda: self.press(user, buttons(message)[label], chat), chat or user)


def buttons(message):
    rows = message.get("reply_markup", {}).get("inline_keyboard", ())
    return {button["text"]: button["callback_data"] for row in rows for button in row}


@pytest.fixture
async def idle_api(data):
    async with Served(data) as served:
        yield served
        await served.kill()


@pytest.fixture
async def api(idle_api):
    await idle_api.start()
    return idle_api
