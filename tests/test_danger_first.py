"""A notice of danger waits for nothing, and what it passes says that it is older."""

import asyncio

import pytest
from playwright.async_api import expect

from bot.telegram_io.gate import SENDERS, Gate
from tests import chromium
from tests.chromium import assert_usable
from tests.test_browser import COUNT_TONES, two_stations
from tests.test_faults import query, texts
from tests.test_telegram_shift import heard
from tools.fake_api import failure

phones, chromium_path = chromium.phones, chromium.chromium_path

SF, NKA, DRIVER = 11, 12, 13
ADMINS = f"{SF},{NKA},{DRIVER}"
HINDER = "hinder Sf—Nka ras"
LATE = "FÖRSENAT: skrevs före varningen ovan."


@pytest.fixture
async def out(idle_api):
    """1652 and its driver are out between Sf and Nka, and every message about it has been sent."""
    api = idle_api
    await api.start(admins=ADMINS)
    for user, text in (
        (SF, "jag är tkl Sf"),
        (NKA, "jag är tkl Nka"),
        (DRIVER, "jag är förare 1652"),
        (SF, "begär 1652 till Nka"),
        (NKA, "klart 1652 till Nka"),
        (SF, "1652 ut"),
    ):
        await api.ask(user, text)
        await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    api.calls.clear()
    return api


def holding(api, condition):
    """Returns the calls that are held, and the event that lets them go."""
    held, release = [], asyncio.Event()

    def hold(method, parameters):
        if release.is_set() or not condition(method, parameters):
            return None
        held.append(parameters)
        return release

    api.hold = hold
    return held, release


async def test_a_danger_does_not_wait_for_a_file_that_is_being_sent(out):
    held, release = holding(out, lambda method, _: method == "sendPhoto")
    out.write(DRIVER, "linjekort Sf—Nka")
    out.write(DRIVER, "bromstal 770 ton 16")
    await out.until(lambda: held)
    out.write(SF, HINDER)
    await heard(out, DRIVER, "FARA")
    assert not out.sent(DRIVER)[-1].get("disable_notification")
    release.set()
    await heard(out, DRIVER, "125 ton")
    out.write(DRIVER, "avstånd Sf—Nka")
    await heard(out, DRIVER, "Avstånd")
    _, danger, older, newer = texts(out, DRIVER)
    assert (danger[:4], older.startswith(LATE), newer[:7]) == ("FARA", True, "Avstånd")


@pytest.mark.parametrize("user", [DRIVER, NKA, SF])
async def test_a_danger_goes_first_after_a_restart_to_crew_neighbour_and_reporter(out, user):
    out.interfere = lambda method, _: failure(429, "Wait", retry_after=60) if method == "sendMessage" else None
    out.write(user, "läget")
    out.write(SF, HINDER)
    await out.until(lambda: len(query(out, "SELECT 1 FROM outbox")) == 4)
    await out.kill()
    out.interfere = lambda *_: None
    await out.start(admins=ADMINS)
    await heard(out, user, "Läget")
    danger, older = texts(out, user)
    assert "FARA" in danger
    assert older.startswith(LATE)


async def test_a_message_that_a_danger_passes_on_the_wire_is_not_the_last_word(out):
    held, release = holding(out, lambda _, parameters: "Läget" in parameters.get("text", ""))
    out.write(DRIVER, "läget")
    await out.until(lambda: held)
    out.write(SF, HINDER)
    await heard(out, DRIVER, "FARA")
    await out.until(lambda: len(query(out, "SELECT 1 FROM outbox")) == 1)
    release.set()
    await heard(out, DRIVER, LATE)
    assert [text[:4] for text in texts(out, DRIVER)] == ["FARA", "Läge", "FÖRS"]


async def test_a_danger_gets_its_turn_while_every_sender_is_busy():
    gate, release, sending = Gate(0), asyncio.Event(), asyncio.Queue()

    async def send(chat_id, **kind):
        async with gate.turn(chat_id, **kind):
            sending.put_nowait(chat_id)
            await release.wait()

    async with asyncio.timeout(30), asyncio.TaskGroup() as tasks:
        for chat_id in range(SENDERS + 2):
            tasks.create_task(send(chat_id))
        assert [await sending.get() for _ in range(SENDERS)] == list(range(SENDERS))
        tasks.create_task(send(SENDERS + 1, is_danger=True))
        assert await sending.get() == SENDERS + 1
        release.set()


async def test_in_a_browser_a_danger_sounds_and_stays_on_top_while_a_picture_is_fetched(web, phones):
    anna, bo, link = await two_stations(web, phones)
    cia = await phones.join(link, "Cia")
    await cia.say("jag är förare 1652")
    await anna.say("begär 1652 till Nka")
    await bo.say("klart 1652 till Nka")
    await anna.say("1652 ut")
    await cia.page.route("**/fil/**", lambda _: None)
    await cia.say("linjekort Sf—Nka")
    await cia.page.evaluate(f"() => {{{COUNT_TONES}}}")
    await anna.say(HINDER)
    for phone in (cia, bo, anna):
        await expect(phone.page.locator("#danger")).to_contain_text("FARA")
    await cia.page.wait_for_function("() => tones >= 8")
    await assert_usable(cia.page)
    banner = bo.page.locator("#danger")
    await bo.page.reload()
    await expect(banner).to_be_in_viewport()
    await banner.get_by_role("button", name="Jag har läst").click()
    await bo.page.reload()
    await expect(bo.log.locator(".danger")).to_have_count(1)
    await expect(banner).to_be_hidden()


async def test_an_alarm_passes_its_senders_upload_and_comes_by_caption_group_and_paste(out):
    file = {"file_id": "f", "file_unique_id": "u", "file_name": "vagnar.csv", "file_size": 9}
    held, _ = holding(out, lambda method, _: method == "getFile")
    out.write(DRIVER, None, document=file)
    await out.until(lambda: held)
    out.write(DRIVER, "läget")
    out.write(DRIVER, "vi har spårat ur")
    await heard(out, NKA, "vi har spårat ur")
    out.write(SF, None, photo=[{"file_id": "p", "file_unique_id": "p", "width": 1, "height": 1}], caption="larm ett")
    out.write(SF, None, document=file, caption="larm två")
    out.write(SF, "larm tre", -5)
    out.write(SF, "x" * 4096)
    out.write(SF, "larm fyra")
    for words in ("ett", "två", "tre", "fyra"):
        await heard(out, NKA, f"”larm {words}”")
    assert not any("Läget" in text for text in texts(out, DRIVER))


async def test_an_alarm_passes_a_backlog(out):
    await out.kill()
    for _ in range(70):
        out.write(SF, "avstånd Sf—Nka")
    out.write(SF, "hinder Sf—Nka snö")
    out.write(DRIVER, "SOS")
    await out.start(admins=ADMINS)
    await out.until(lambda: query(out, "SELECT 1 FROM register WHERE kind = 'hinder'"))
    assert query(out, "SELECT kind FROM register WHERE kind IN ('alarm', 'hinder')") == [("alarm",), ("hinder",)]


async def test_a_page_beyond_its_limit_or_out_of_turn_gets_only_an_emergency_through(web):
    anna = await web.admin()
    await anna("jag är tkl Sf")
    assert await anna.browser.send("läget", overtakes=True) == 202
    while await anna.browser.send("läget", overtakes=True) != 429:
        pass
    assert [await anna.browser.send(text) for text in ("larm", "stoppa 1652", "larm igen")] == [204] * 3
    assert (await anna.browser.request("/fil?id=a&text=larm+bild", "POST", data=b"x"))[0] == 204
    assert web.query("SELECT words FROM alarms") == [('["larm igen", "larm bild"]',)]
    await anna.page.shows("LARM 1", "sections")
