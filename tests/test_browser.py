"""The pages in Chromium, at a phone's width."""

import asyncio
import re
import signal
import sys
import time

import pytest
from playwright.async_api import expect

from tests import chromium
from tests.chromium import Phone, assert_usable
from tests.test_operation import STORED
from tests.test_web import ORDER

phones, chromium_path = chromium.phones, chromium.chromium_path

COUNT_TONES = """
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (...given) { window.tones += 1; return start.apply(this, given); };
"""


async def invitation(admin):
    return await (await admin.say("bjud in 5")).get_by_role("link", name="/in/").get_attribute("href")


async def two_stations(web, phones):
    anna = await phones.join(web.admin_link, "Anna")
    link = await invitation(anna)
    bo = await phones.join(link, "Bo")
    await anna.say("jag är tkl Sf")
    await bo.say("jag är tkl Nka")
    return anna, bo, link


def word(within, text):
    return within.get_by_text(text, exact=True)


async def test_two_dispatchers_and_a_driver_run_a_train_and_an_order_through_a_restart(web, phones):
    anna, bo, link = await two_stations(web, phones)
    cia = await phones.join(link, "Cia")
    await cia.say("jag är förare 1652")
    await cia.page.evaluate(f"() => {{{COUNT_TONES}}}")
    await expect(word(anna.panel, "Fri")).to_be_visible()

    await cia.page.context.set_offline(True)
    await expect(cia.contact).to_contain_text("Ingen kontakt")
    await (await anna.say(ORDER)).get_by_role("button").first.click()
    await bo.orders.get_by_role("button", name="kvittera 1").click()
    await expect(await anna.say("order 1")).to_contain_text("(Cia): på väg")
    await anna.say("begär 1652 till Nka")
    await bo.tap("klart 1652 till Nka")
    await expect(word(anna.panel, "Klart")).to_be_visible()

    await web.kill()
    await expect(word(anna.panel, "Okänt")).to_be_visible()
    await expect(anna.panel.get_by_role("button", name="1652 ut")).to_be_disabled()
    await bo.write("läget")
    await web.start()
    await expect(bo.log).to_contain_text("Läget kl.")
    await cia.page.context.set_offline(False)
    await expect(cia.orders).to_contain_text("30 km/h")
    await cia.page.wait_for_function("() => tones >= 4")
    await expect(cia.log.locator(".order")).to_have_count(1)
    await cia.say("linjekort Sf—Nka", "hastighet Sf—Nka lok E")
    await expect(cia.orders.get_by_role("button", name="kvittera 1")).to_be_in_viewport()
    await expect(await anna.say("order 1")).to_contain_text("(Cia): skickad")
    await assert_usable(cia.page)
    await cia.orders.get_by_role("button", name="kvittera 1").click()
    await expect(cia.orders).to_be_empty()

    await anna.tap("1652 ut")
    await expect(word(cia.panel, "Tåg ute")).to_be_visible()
    await assert_usable(bo.page)
    await bo.tap("1652 in")
    await expect(word(anna.panel, "Fri")).to_be_visible()
    kinds = web.query("SELECT kind FROM register WHERE kind != 'post' ORDER BY id")
    assert [kind for (kind,) in kinds] == ["order", "receipt", "ask", "clear", "receipt", "out", "in"]


@pytest.mark.skipif(sys.platform == "win32", reason="SIGSTOP")
async def test_a_page_that_hears_nothing_shows_no_free_track_after_ten_seconds(web, phones):
    anna, _, _ = await two_stations(web, phones)
    board = await anna.page.context.new_page()
    await board.goto(f"{web.url}/tavla")
    for page in (anna.page, board):
        await expect(word(page, "Fri")).to_be_visible()
    # The sockets stay open, as when the network goes without a word.
    web.process.send_signal(signal.SIGSTOP)
    began = time.monotonic()
    for page in (anna.page, board):
        await expect(page.locator("#contact")).to_contain_text("Ingen kontakt")
        await expect(word(page, "Fri")).to_be_hidden()
    assert time.monotonic() - began < 10
    await assert_usable(anna.page)
    web.process.send_signal(signal.SIGCONT)
    for page in (anna.page, board):
        await expect(word(page, "Fri")).to_be_visible()


async def test_a_message_whose_answer_is_lost_acts_once_also_over_a_reload(web, phones):
    anna, _, _ = await two_stations(web, phones)
    tries = []

    async def lose_answer(route):
        tries.append(await route.fetch(headers=await route.request.all_headers()))
        await route.abort()

    await anna.page.route("**/skicka", lose_answer, times=2)
    await anna.write("rätta 1 en gång")
    await expect(anna.page.get_by_text("Inte framme än")).to_be_visible()
    await anna.page.reload()
    await expect(anna.log).to_contain_text("Rättelse")
    await expect(anna.page.locator("#waiting")).to_be_empty()
    assert [each.status for each in tries] == [204, 204]
    assert len(web.query("SELECT 1 FROM register WHERE kind = 'correction'")) == 1


async def test_a_guest_gets_details_pictures_files_and_history(web, phones):
    guest, markup = Phone(await phones.open(web.url)), "<img src=x onerror=alert(1)>"
    await guest.say(markup)
    await expect(guest.log.locator(".own")).to_contain_text(markup)
    speed = await guest.say("hastighet Sf—Nka lok E")
    await expect(speed.locator("details p")).to_be_hidden()
    await speed.get_by_text("Detaljer").click()
    await expect(speed.locator("details p")).to_be_visible()
    card = await guest.say("linjekort Sf—Nka")
    await expect(card.get_by_role("img")).not_to_have_js_property("naturalWidth", 0)
    async with guest.page.expect_download() as download:
        await card.get_by_role("link", name=re.compile(r"\.pdf")).click()
    assert (await (await download.value).path()).read_bytes().startswith(b"%PDF")
    await assert_usable(guest.page)

    wagons = {"name": "vagnar.csv", "mimeType": "text/csv", "buffer": b"littera;axlar;vikt\nG;2;17\nO;2;21\n"}
    await guest.page.get_by_label("Bifoga fil").set_input_files(wagons)
    await expect(await guest.say("")).to_contain_text("38 ton")
    await guest.say(*["Sf"] * 12)
    await guest.page.reload()
    await expect(guest.log.locator("article")).to_have_count(30)
    await guest.page.get_by_role("button", name="Visa äldre").click()
    await expect(guest.log.locator("article").first).to_contain_text(markup)
    await expect(guest.page.get_by_role("button", name="Visa äldre")).to_be_hidden()


async def test_the_boards_follow_the_traffic_and_end_with_the_membership(web, phones, run):
    await asyncio.to_thread(run, "book", "import", STORED / "book-v1", "--id", "egen")
    await assert_usable(await phones.open(web.admin_link))
    await assert_usable(await phones.open(f"{web.url}/tavla"))
    anna = await phones.join(web.admin_link, "Anna")
    await anna.say("bok egen", "klocka 10:05 paus", "jag är tkl Alby")
    bo = await phones.join(await invitation(anna), "Bo")
    await bo.say("jag är tkl Björkå", "klart 1 till Björkå")
    link = await (await anna.say("tavla")).get_by_role("link", name="nyckel").get_attribute("href")
    wall = await phones.open(link, viewport={"width": 1920, "height": 1080})
    station = await bo.page.context.new_page()
    await station.goto(f"{web.url}/tavla/Bå")
    await expect(wall.locator("g.planned")).to_have_count(2)

    await anna.tap("1 ut")
    await expect(word(wall, "Tåg ute")).to_be_visible()
    await expect(wall.locator("g.actual")).to_have_text("1")
    await expect(station.get_by_role("row", name="10:16")).to_contain_text("5 min sent")
    await anna.say("klocka 10:07")
    await expect(wall.locator(".clock")).to_contain_text("10:07")
    for page in (wall, station):
        await assert_usable(page)
    await wall.set_viewport_size({"width": 390, "height": 844})
    await assert_usable(wall)

    await anna.say("ta bort medlem Bo")
    for page in (bo.page, station):
        await expect(page.get_by_role("heading")).to_have_text("Sidan är stängd")
        await expect(page.locator("body")).not_to_contain_text("Alby")


async def test_many_steps_say_that_there_are_more_and_start_from_the_top_when_they_change(web, phones):
    anna = await phones.join(web.admin_link, "Anna")
    await anna.say("jag är tkl för hela banan")
    for train, way in enumerate(("Sf till Nka", "Lfs till Rn", "Vo till Rågsveden", "Vika till Mora"), start=1):
        await anna.say(f"klart {train} från {way}")
    steps = anna.panel.get_by_role("group", name="Nästa steg")
    await expect(steps).to_have_class(re.compile("more"))
    await anna.tap("återkalla klart 4")
    await expect(steps.get_by_role("button", name="4 ut")).to_have_count(0)
    await expect(steps.get_by_role("button").first).to_be_in_viewport(ratio=1)
    await assert_usable(anna.page)
    await anna.page.set_viewport_size({"width": 844, "height": 390})
    for part in (steps.get_by_role("button").first, anna.page.get_by_label("Meddelande")):
        await expect(part).to_be_in_viewport(ratio=1)
    await assert_usable(anna.page)


def test_without_any_chromium_the_tests_skip_loudly_and_in_ci_they_fail(monkeypatch):
    def refuse(command, **_):
        raise chromium.subprocess.CalledProcessError(1, command)

    monkeypatch.setattr(chromium.shutil, "which", lambda _: None)
    monkeypatch.setattr(chromium.subprocess, "run", refuse)
    monkeypatch.delenv("REQUIRE_BROWSER", raising=False)
    with pytest.warns(UserWarning, match="DID NOT RUN"), pytest.raises(pytest.skip.Exception):
        chromium.find_chromium()
    monkeypatch.setenv("REQUIRE_BROWSER", "1")
    with pytest.raises(pytest.fail.Exception):
        chromium.find_chromium()
