"""The real process with its pages: `tklbot web`, or `tklbot serve` with them beside it."""

import asyncio
import re
import sqlite3
from contextlib import closing

import pytest

from tests.forking import Running
from tests.served import COMMAND, environment, free_address
from tools.fake_browser import FakeBrowser, text_of


def link_in(markup):
    return re.search(r'href="(http[^"]+)"', markup)[1]


class User:
    """A browser with its chat open."""

    def __init__(self, browser, page):
        self.browser = browser
        self.page = page

    async def raw(self, text, **more):
        return await self.browser.ask(self.page, text, **more)

    async def __call__(self, *lines, **more):
        for line in lines:
            reply = await self.raw(line, **more)
        return text_of(reply)

    def steps(self, part="steps"):
        found = re.findall(r'data-step="(\w+)">(.*?)<', self.page.parts.get(part, ""))
        return {text_of(label): key for key, label in found}


class Web:
    def __init__(self, data):
        self.data = data
        self.listen = free_address()
        self.url = f"http://{self.listen}"
        self.process = None
        self._browsers = []

    async def start(self, command="web", **settings):
        env = environment(self.data, **{"web_listen": self.listen} | settings)
        printed = self.data.parent / "printed"
        with (self.data.parent / "log").open("ab") as log, printed.open("wb") as out:
            self.process = Running([*COMMAND, command], env, out, log)
        async with asyncio.timeout(60):
            while b"\n\n" not in printed.read_bytes():  # noqa: ASYNC110 (another process writes it)
                await asyncio.sleep(0.005)
        self.printed = printed.read_text(encoding="utf-8").partition("\n\n")[0] + "\n\n"
        self.admin_link = self.url + re.search(r"/in/\w+", self.printed)[0]

    async def kill(self):
        if self.process:
            await self.process.kill()

    async def close(self):
        for browser in self._browsers:
            await browser.close()
        await self.kill()

    @property
    def log(self):
        return (self.data.parent / "log").read_text(encoding="utf-8")

    def query(self, sql):
        with closing(sqlite3.connect(self.data / "operations.db")) as db:
            return db.execute(sql).fetchall()

    def browser(self):
        self._browsers.append(FakeBrowser(self.url))
        return self._browsers[-1]

    async def user(self, link=None, name=""):
        """A guest, without a link."""
        browser = self.browser()
        assert (await browser.join(link, name) if link else (await browser.request("/"))[0]) == 200
        return User(browser, await browser.open())

    async def admin(self, name="Anna"):
        return await self.user(self.admin_link, name)

    async def invited(self, admin, name, roles=""):
        return await self.user(link_in(await admin.raw(f"bjud in {roles}")), name)


@pytest.fixture
async def idle_web(data):
    web = Web(data)
    yield web
    await web.close()
    assert not (data.parent / "log").exists() or ("Traceback" not in web.log and " ERROR " not in web.log)


@pytest.fixture
async def web(idle_web):
    await idle_web.start()
    return idle_web
