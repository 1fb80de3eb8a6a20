"""A real browser: the system's Chromium, or else Playwright's own. Without either, its tests skip and say so."""

import os
import shutil
import subprocess
import sys
import warnings

import pytest
from axe_playwright_python.async_playwright import Axe
from playwright.async_api import async_playwright, expect

# The headless shell first: it opens a page with a fraction of the work.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
# It can reach loopback only.
ARGUMENTS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
MISSING = "THE BROWSER TESTS DID NOT RUN: no Chromium is installed, and Playwright's own could not be fetched."

expect.set_options(timeout=20_000)


def find_chromium():
    """Its path, or None for Playwright's own."""
    if path := next(filter(None, map(shutil.which, NAMES)), None):
        return path
    fetch = [sys.executable, "-m", "playwright", "install", "--only-shell", "chromium"]
    try:
        subprocess.run(fetch, check=True, capture_output=True, timeout=300)
    except subprocess.SubprocessError:
        give_up(MISSING)
    return None


def give_up(why):
    if os.environ.get("REQUIRE_BROWSER"):
        pytest.fail(why)
    warnings.warn(why, stacklevel=1)
    pytest.skip(why)


@pytest.fixture(scope="session")
def chromium_path():
    return find_chromium()


class Phone:
    def __init__(self, page):
        self.page = page
        self.log = page.get_by_role("log")
        self.panel = page.get_by_role("region", name="Din post")
        self.orders = page.locator("#orders")
        self.contact = page.locator("#contact")

    async def write(self, text):
        await self.page.get_by_label("Meddelande").fill(text)
        await self.page.get_by_role("button", name="Skicka", exact=True).click()

    async def say(self, *lines):
        """Returns the last reply."""
        replies = self.log.locator("article:not(.own, .notice, .order)")
        for line in lines:
            count = await replies.count()
            await self.write(line)
            await expect(replies).to_have_count(count + 1)
        return replies.last

    async def tap(self, label):
        await self.panel.get_by_role("button", name=label, exact=True).click()


class Phones:
    def __init__(self, browser):
        self._browser = browser
        self.faults = []

    async def open(self, address, **options):
        context = await self._browser.new_context(**{"viewport": {"width": 390, "height": 844}} | options)
        context.on("weberror", lambda error: self.faults.append(error.error))
        context.on("console", lambda line: "Content Security Policy" in line.text and self.faults.append(line.text))
        page = await context.new_page()
        await page.goto(address)
        return page

    async def join(self, link, name, **options):
        page = await self.open(link, **options)
        await page.get_by_label("Namn").fill(name)
        await page.get_by_role("button", name="Gå med").click()
        await expect(page.get_by_role("log")).to_contain_text("Du är")
        return Phone(page)


@pytest.fixture
async def phones(chromium_path):
    async with async_playwright() as playwright:
        try:
            browser = await playwright.chromium.launch(executable_path=chromium_path, args=ARGUMENTS)
        except Exception as error:
            give_up(f"THE BROWSER TESTS DID NOT RUN: Chromium does not start. {error}")
        phones = Phones(browser)
        yield phones
        await browser.close()
    assert phones.faults == []


async def assert_usable(page):
    """Light and dark: nothing serious to axe-core, no sideways scrolling, and no small button."""
    for scheme in ("dark", "light"):
        await page.emulate_media(color_scheme=scheme)
        found = (await Axe().run(page)).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []
    assert await page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    sizes = "all => all.map(it => Math.min(it.offsetWidth, it.offsetHeight)).filter(Boolean)"
    assert min(await page.locator("button, .button, summary, textarea").evaluate_all(sizes)) >= 44
