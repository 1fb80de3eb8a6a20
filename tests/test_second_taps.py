"""A second tap never does the next step, in any door; and an order is delivered only when it has been seen."""

import asyncio

import pytest
from playwright.async_api import expect

from tests import chromium
from tests.served import ADMIN, buttons
from tests.test_browser import invitation

phones, chromium_path = chromium.phones, chromium.chromium_path

NOT_COUNTED = "trycket räknades inte"
MOVES = "SELECT kind, train FROM register WHERE kind IN ('out', 'in', 'recall', 'away', 'stopped') ORDER BY id"
HIDDEN = """hidden => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""


async def spot(button):
    await button.click(trial=True)
    box = await button.bounding_box()
    return box["x"] + box["width"] / 4, box["y"] + box["height"] / 2


@pytest.mark.parametrize("where", ["panel", "log"])
async def test_a_double_tap_on_a_page_does_one_step(web, phones, where):
    anna = await phones.join(web.admin_link, "Anna", has_touch=True)
    await anna.say("jag är tkl för hela banan")
    for train, pause in enumerate((0.1, 0.6), start=1):
        await anna.say(f"klart {train} från Sf till Nka")
        at = await spot(getattr(anna, where).get_by_role("button", name=f"{train} ut").last)
        await asyncio.gather(anna.page.touchscreen.tap(*at), asyncio.sleep(pause))
        await anna.page.touchscreen.tap(*at)
        if where == "panel":
            await expect(anna.page.get_by_role("status")).to_contain_text(NOT_COUNTED)
        await anna.say("läget")
        assert web.query(MOVES)[3 * (train - 1) :] == [("out", str(train))]
        await anna.tap(f"{train} in i Nka")
        await anna.tap(f"{train} undan")
        await expect(anna.log).to_contain_text(f"{train} står undan")


async def test_the_server_holds_a_second_tap_but_not_another_of_the_same_panel(web):
    anna = await web.admin()
    await anna("jag är tkl för hela banan", "klart 1 från Sf till Nka", "klart 2 från Lfs till Rn")
    await anna.page.shows("2 ut", "steps")
    loop, steps = asyncio.get_running_loop(), anna.steps()
    began = loop.time()

    async def tap(key, after):
        """As made that long after the first, however slow this computer is."""
        await asyncio.sleep(began + after - loop.time())
        return await anna.browser.send(
            "", step=key, finger=True, age=max(round((loop.time() - began - after) * 1000), 0)
        )

    taps = [("2 ut", 0), ("2 ut", 0.1), ("2 in i Rn", 0.2), ("1 ut", 0.3), ("2 in i Rn", 0.4), ("1 in i Nka", 2)]
    assert [await tap(steps[label], after) for label, after in taps] == [204, 409, 409, 204, 409, 204]
    assert web.query(MOVES) == [("out", "2"), ("out", "1"), ("in", "1")]


async def test_a_double_tap_in_telegram_does_one_step_and_says_so(idle_api):
    api = idle_api
    await api.start(send_rate="30")
    await api.ask(ADMIN, "jag är tkl för hela banan")
    cleared = await api.ask(ADMIN, "klart 1 från Sf till Nka")
    await asyncio.sleep(1.1)
    out = await api.tap(ADMIN, cleared, "1 ut")
    await asyncio.sleep(0.55)
    api.press(ADMIN, buttons(out)["1 in i Nka"])
    await api.until(lambda: len(api.sent(method="answerCallbackQuery")) == 2)
    assert NOT_COUNTED in api.sent(method="answerCallbackQuery")[1]["text"]
    assert "är ute" in (await api.ask(ADMIN, "läget"))["text"]
    await asyncio.sleep(1.3)
    assert "1 in i Nykroppa" in (await api.tap(ADMIN, out, "1 in i Nka"))["text"]


async def test_taps_that_waited_out_an_outage_are_all_acted_on(idle_api):
    api = idle_api
    await api.start()
    await api.ask(ADMIN, "jag är tkl för hela banan")
    offered = buttons(await api.ask(ADMIN, "klart 1 från Sf till Nka"))
    api.process.terminate()
    await api.process.wait()
    for label in ("1 ut", "1 in i Nka"):
        api.press(ADMIN, offered[label])
    await api.start(send_rate="30")
    await api.until(lambda: any("1 in i Nykroppa" in each["text"] for each in api.sent(ADMIN)))
    assert not any("text" in each for each in api.sent(method="answerCallbackQuery"))


async def test_an_order_is_delivered_when_it_is_on_the_screen(web, phones):
    anna = await phones.join(web.admin_link, "Anna")
    cia = await phones.join(await invitation(anna), "Cia")
    await anna.say("jag är tkl Sf")
    await cia.say("jag är förare 1652")
    await cia.page.evaluate(HIDDEN, True)
    for speed in (30, 20, 10):
        await anna.say(f"S10 1652 Sf—Nka {speed} km/h besked: spårarbete", "ja")
    await expect(cia.orders.locator(".pinned")).to_have_count(3)
    await expect(await anna.say("order 1")).to_contain_text("(Cia): på väg")

    await cia.page.evaluate(HIDDEN, False)
    await expect(cia.orders.locator(".pinned").first).not_to_have_attribute("data-unconfirmed", "")
    await expect(await anna.say("order 1")).to_contain_text("(Cia): skickad")
    await expect(await anna.say("order 3")).to_contain_text("(Cia): på väg")
    await cia.orders.locator(".pinned").last.scroll_into_view_if_needed()
    await expect(cia.orders.locator(".pinned").last).not_to_have_attribute("data-unconfirmed", "")
    await expect(await anna.say("order 3")).to_contain_text("(Cia): skickad")
