"""The web door over HTTP: joining, who may see what, bad networks, and Telegram beside it."""

import asyncio
import re
import signal

import pytest

from tests.served import ADMIN, buttons
from tests.test_faults import texts
from tests.test_operation import STORED
from tests.web_served import User, link_in
from tools.fake_api import TOKEN, failure
from tools.fake_browser import text_of

ORDER = "S10 tåg 1652 Sf—Nka sth 30 spårarbete"


def files_in(markup):
    return list(dict.fromkeys(re.findall(r'href="(/fil/[^"]+)"', markup)))


async def crewed(web):
    anna = await web.admin()
    cia = await web.invited(anna, "Cia", "förare")
    await anna("jag är tkl Sf")
    await cia("jag är förare 1652")
    return anna, cia


async def test_the_admin_link_is_printed_with_its_code_and_works_once(web, run):
    assert f"Tklbot finns på {web.url}\n" in web.printed
    assert "█" in web.printed
    for _ in range(2):
        assert (await web.browser().request(web.admin_link))[0] == 200
    assert await web.browser().join(web.admin_link, " ") == 400
    anna = await web.admin()
    assert "Anna" in await anna("medlemmar")
    assert await web.browser().join(web.admin_link, "Bo") == 410
    assert "Meddelande" in (await anna.browser.request(web.admin_link))[1]
    assert (await asyncio.to_thread(run, "health"))[0] == 0
    web.process.send_signal(signal.SIGTERM)
    assert await asyncio.wait_for(web.process.wait(), 10) == 0


@pytest.mark.parametrize(
    ("arguments", "settings", "named"),
    [
        (["--listen", "8000"], {}, "--listen"),
        (["--listen", "127.0.0.1:99999"], {}, "--listen"),
        ([], {"web_listen": "x"}, "TKLBOT_WEB_LISTEN"),
        ([], {"web_url": "https://tkl.example.org/bot"}, "TKLBOT_WEB_URL"),
        ([], {"clock_url": "klockan"}, "TKLBOT_CLOCK_URL"),
    ],
)
def test_a_bad_address_ends_it_with_one_line(run, arguments, settings, named):
    code, _, error = run("web", *arguments, **settings)
    assert (code, error.count("\n"), named in error) == (1, 1, True)


async def test_an_invitation_gives_its_roles_to_as_many_as_it_says(web):
    anna = await web.admin()
    invitation = await anna.raw("bjud in 2 förare")
    assert (await anna.browser.request(files_in(invitation)[0]))[1][1:4] == "PNG"
    bo, _ = [await web.user(link_in(invitation), name) for name in ("Bo", "Cia")]
    assert await web.browser().join(link_in(invitation), "Dan") == 410
    assert "inte rollen tkl" in await bo("jag är tkl Sf")
    assert "bara administratörer" in await bo("bjud in")
    assert "Du är förare 1652" in await bo("jag är förare 1652")


async def test_a_join_whose_answer_was_lost_can_be_made_again_and_a_guests_cookie_is_replaced(web):
    guest = await web.user()
    old = {"Cookie": "; ".join(f"{each.key}={each.value}" for each in guest.browser.http.cookie_jar)}
    form = {"namn": "Anna", "id": "a" * 24}
    await guest.browser.request(web.admin_link, "POST", data=form, allow_redirects=False)
    assert (await web.browser().request("/tavla", headers=old))[0] == 403
    again = web.browser()
    assert (await again.request(web.admin_link, "POST", data=form))[0] == 200
    assert "1. Anna" in await User(again, await again.open())("medlemmar")
    assert (await web.browser().request(web.admin_link, "POST", data=form))[0] == 410


async def test_a_stranger_gets_reference_answers_and_nothing_else(web):
    anna, guest = await web.admin(), await web.user()
    assert (await guest("bromstal 770 ton 16")).startswith("Bromskraft: 125 ton")
    for text in ("läget", "jag är tkl Sf", "tavla"):
        assert "bara för medlemmar" in await guest(text)
    for path in ("/tavla", "/tavla/Sf", "/tavla?nyckel=" + "0" * 24):
        assert (await guest.browser.request(path))[0] == 403
    assert list((await guest.browser.open(tavla="")).frames[0]) == ["ended"]
    _, pdf = files_in(await anna.raw("linjekort Sf—Nka"))
    assert (await anna.browser.request(pdf))[1].startswith("%PDF")
    assert [(await each.request(pdf))[0] for each in (guest.browser, web.browser())] == [404, 401]
    annas = await anna.raw("Sf")
    assert "gäller inte längre" in await guest("", choice=[int(re.search(r'data-id="(\d+)', annas)[1]), 0])


async def test_a_closed_bot_answers_no_stranger(idle_web):
    await idle_web.start(public="0", admins="not a number")
    assert "bara för medlemmar" in await (await idle_web.user())("bromstal 770 ton 16")
    assert "125" in await (await idle_web.invited(await idle_web.admin(), "Bo"))("bromstal 770 ton 16")


async def test_a_board_link_shows_and_does_nothing_else_until_it_is_closed(web):
    anna, wall = await web.admin(), web.browser()
    link = link_in(await anna.raw("tavla"))
    assert "Storfors" in (await wall.request(link))[1]
    assert [(await wall.request(f"/tavla/{name}"))[0] for name in ("Sf", "sf", "Storfors", "Xyz")] == [200] * 3 + [404]
    assert await wall.send("läget") == 401
    assert await wall.join(f"/in/{link[-24:]}", "Bo") == 410
    page = await wall.open(tavla="")
    await anna("stäng tavellänkar")
    await page.until(lambda: "ended" in page.frames[-1])
    assert (await wall.request("/tavla"))[0] == 403


async def test_a_members_wall_stays_on_its_links_railway(web):
    anna, wall = await web.admin(), web.browser()
    link = link_in(await anna.raw("tavla"))
    async with anna.browser.http.get(link.removeprefix(web.url)) as response:
        address = response.url
    await anna("bok ostergotland")
    assert "Storfors" in (await anna.browser.request(address.path_qs))[1]
    assert "Storfors" in (await anna.browser.open(tavla="", **address.query)).text("line")
    assert "Storfors" not in (await anna.browser.request("/tavla"))[1]
    await wall.request(link)
    assert "Storfors" in (await wall.request("/tavla/Sf/?bok=ostergotland"))[1]


async def test_an_invitation_that_is_pasted_in_the_chat_leads_to_its_page(web):
    anna, guest = await web.admin(), await web.user()
    link = link_in(await anna.raw("bjud in"))
    for text in (link, f"/start {link[-24:]}", f"https://t.me/tkl_bot?start={link[-24:]}"):
        assert link_in(await guest.raw(text)) == link
    assert await guest.browser.join(link, "Bo") == 200


async def test_other_sites_and_names_are_refused_and_every_answer_has_its_policy(web):
    anna = await web.admin()
    http, message = anna.browser.http, {"id": "1", "text": "jag är tkl Sf"}
    upgrade = {"Upgrade": "websocket", "Connection": "Upgrade"}
    for origin in ("http://other.test", "null", "", "http://127.0.0.1:1"):
        assert (await anna.browser.request("/skicka", "POST", json=message, headers={"Origin": origin}))[0] == 403
        assert (await anna.browser.request("/live", headers=upgrade | {"Origin": origin}))[0] == 403
    for host, status in {
        "other.test": 403,
        "127.0.0.1.other.test": 403,
        "[": 403,
        "localhost:x": 403,
        "[::1]:80": 200,
        "localhost:1": 200,
    }.items():
        assert (await anna.browser.request("/", headers={"Host": host}))[0] == status
    assert not web.query("SELECT 1 FROM posts")
    for path in ("/", "/static/chat.js", "/nothing"):
        async with http.get(path) as response:
            assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    async with http.get("/") as response:
        cookie = response.cookies["tklbot"]
    assert (cookie["httponly"], cookie["samesite"], len(cookie.value)) == (True, "Lax", 64)
    assert cookie.value.encode() not in b"".join(path.read_bytes() for path in web.data.glob("operations.db*"))


async def test_behind_a_proxy_the_public_address_is_in_links_and_the_cookie_needs_tls(idle_web):
    await idle_web.start(web_url="https://tkl.test/")
    assert "\nhttps://tkl.test/in/" in idle_web.printed
    headers = {"Host": "tkl.test", "Origin": "https://tkl.test"}
    path = idle_web.admin_link.removeprefix(idle_web.url)
    async with idle_web.browser().http.post(path, data={"namn": "A"}, headers=headers, allow_redirects=False) as answer:
        assert (answer.status, answer.cookies["tklbot"]["secure"]) == (303, True)


async def test_size_and_rate_are_limited_and_bad_bodies_refused(web):
    anna, guest = await web.admin(), await web.user()
    assert "för långt" in await guest("x" * 2000)
    assert await guest.browser.send("x" * 300_000) == 413
    for body in (b"", b"[", b'{"id": ""}', b'{"id": "1", "text": 1}', b'{"id": "1", "choice": [1e30, 0]}', b"\xff"):
        assert (await guest.browser.request("/skicka", "POST", data=body))[0] == 400
    await guest.browser.request("/fil?id=2", "POST", data=bytes(1_040_000) * 2)
    await guest.page.shows("Filen är för stor")
    assert 429 in await asyncio.gather(*(guest.browser.send("bok") for _ in range(200)))
    assert "125" in await anna("bromstal 770 ton 16")


async def test_a_wagon_list_a_book_and_a_document_can_be_sent_as_files(web, run, tmp_path):
    anna = await web.admin()
    await asyncio.to_thread(run, "book", "template", tmp_path / "mall.xlsx")
    query = {"id": "1", "filename": "mall.xlsx", "text": "importera egen"}
    for _ in range(2):
        await anna.browser.request("/fil", "POST", params=query, data=(tmp_path / "mall.xlsx").read_bytes())
    await anna.page.shows("Ny bok: egen")
    await anna("läs in", choice=[anna.page.messages[-1][0], 0])
    assert "Du är tkl Alby" in await anna("bok egen", "jag är tkl Alby")
    assert anna.page.text().count("Ny bok") == 1
    query = {"id": "3", "filename": "depån.md", "text": "bifoga"}
    await anna.browser.request("/fil", "POST", params=query, data="# 4.2 Portar\n\nPorten låses i sidled.".encode())
    await anna.page.shows("är bifogad till egen")
    assert "Porten låses i sidled." in await anna("4.2")
    await anna.browser.request("/fil?id=2&filename=v.csv", "POST", data=b"\x00\xff" * 9)
    await anna.page.until(lambda: "refused" in anna.page.messages[-1][1])


async def test_a_resend_acts_once_also_after_a_kill_and_a_page_catches_up(web):
    anna = await web.admin()
    bo = await web.invited(anna, "Bo")
    await anna("jag är tkl Sf")
    await bo("jag är tkl Nka")
    await bo.page.socket.close()
    hinder = {"text": "hinder Sf—Nka träd", "id": "same"}
    assert await asyncio.gather(*(anna.browser.send(**hinder) for _ in range(3))) == [204] * 3
    for number in range(40):
        await anna.browser.send(f"rätta 1 nummer {number}") if number % 2 else await bo.browser.send("bok")
    await web.kill()
    await web.start()
    assert await anna.browser.send(**hinder) == 204
    assert len(web.query("SELECT 1 FROM register WHERE kind = 'hinder'")) == 1
    page = await bo.browser.open(efter=bo.page.messages[-1][0])
    assert ("träd" in page.messages[0][1], page.text().count("Du: bok")) == (True, 20)
    fresh = await bo.browser.open()
    older = await (await bo.browser.http.get(f"/historik/{fresh.messages[0][0]}")).json()
    assert fresh.frames[0]["older"]
    assert [*map(tuple, older["messages"]), *fresh.messages][-len(page.messages) :] == page.messages


async def test_a_klart_that_waited_too_long_in_the_page_is_not_given(web):
    anna = await web.admin()
    bo = await web.invited(anna, "Bo")
    await anna("jag är tkl Sf")
    await bo("jag är tkl Nka")
    assert "Inte utfört" in await bo("klart 1652 till Nka", age=6 * 60_000)


async def test_an_order_is_delivered_only_when_its_own_page_has_received_it(web):
    anna, cia = await crewed(web)
    await anna(ORDER, "ja")
    await cia.page.shows("S10 nr 1", "orders")
    delivery = re.search(r'data-order="(\d+)" data-unconfirmed', cia.page.parts["orders"])[1]
    await anna.page.socket.send_str(delivery)
    assert "(Cia): på väg" in await anna("order 1")
    await cia.page.socket.send_str(delivery)
    await cia.page.until(lambda: "unconfirmed" not in cia.page.parts["orders"])
    assert "(Cia): skickad" in await anna("order 1")
    dan = await web.invited(anna, "Dan")
    await dan.page.socket.close()
    await dan.browser.send("jag är tbfh 1652")
    assert "(Dan): på väg" in await anna("order 1")
    key = cia.steps("orders")["kvittera 1"]
    assert "kvitterad" in await cia("kvittera 1", step=key)
    await cia.page.until(lambda: not cia.page.parts["orders"])
    assert "gäller inte längre" in await cia("kvittera 1", step=key)


async def test_a_practice_has_its_own_panel_while_the_board_shows_the_real_line(web):
    anna = await web.admin()
    board = await anna.browser.open(tavla="")
    await anna("övning tkl Sf frö 7")
    await anna.page.until(anna.steps)
    assert "övning" in anna.page.text("post").lower()
    before = len(anna.page.messages)
    await anna("spola fram", step=anna.steps()["spola fram"])
    await anna.page.until(lambda: "åg " in anna.page.text("sections") and len(anna.page.messages) > before)
    label, key = next(iter(anna.steps().items()))
    assert 'class="answer"' in await anna.raw(label, step=key)
    assert "Fri" not in board.text("line")
    await anna("övning slut")
    await anna.page.until(lambda: not anna.steps())


async def test_reminders_come_without_telegram(idle_web):
    await idle_web.start(remind_seconds="1")
    anna, cia = await crewed(idle_web)
    await anna(ORDER, "ja")
    await cia.page.shows("Påminnelse: kvittera order 1")
    await anna.page.shows("är inte kvitterad")


async def test_removing_a_member_ends_their_pages_and_files(web):
    anna, cia = await crewed(web)
    board, file = await cia.browser.open(tavla=""), files_in(await cia.raw("tågföljdsbok"))[0]
    await anna("ta bort medlem Cia")
    for page in (cia.page, board):
        await asyncio.wait_for(page.reading, 10)
        assert "ended" in page.frames[-1]
    assert (await cia.browser.send("läget"), (await cia.browser.request(file))[0]) == (401, 401)


async def test_an_erased_member_is_left_in_no_file(web):
    anna = await web.admin()
    member = await web.invited(anna, "Zacharias")
    await anna("jag är tkl Nka")
    await member("jag är tkl Sf", "xyzzy", ORDER, "ja")
    [(user_id,)] = web.query("SELECT user_id FROM people WHERE name = 'Zacharias'")
    assert "Zacharias" in await anna("tågföljdsbok", "order 1", "medlemmar")
    assert "raderade" in await anna("radera medlem zacharias")
    assert "raderad person 2 är nu tkl" in (await anna.browser.open()).text()
    await web.kill()
    stored = b"".join(path.read_bytes() for path in web.data.iterdir()).lower()
    assert not [word for word in (b"zacharias", user_id.encode(), b"xyzzy") if word in stored]


async def test_a_backup_holds_logins_and_chats_and_a_restore_is_told_to_the_pages(web, run, tmp_path):
    anna, cia = await crewed(web)
    await asyncio.to_thread(run, "backup", tmp_path / "copy.db")
    await cia("bromstal 770 ton 16")
    await web.kill()
    assert (await asyncio.to_thread(run, "restore", tmp_path / "copy.db"))[0] == 0
    await web.start()
    page = await cia.browser.open(efter=cia.page.messages[-1][0])
    assert page.frames[0]["afresh"]
    assert [word in page.text() for word in ("Du är förare 1652", "återställd", "125")] == [True, True, False]
    assert "återställd" in (await anna.browser.open(efter=anna.page.messages[-1][0])).text()


def telegram(api):
    return {"token": TOKEN, "api_url": api.url, "admins": str(ADMIN), "send_rate": "0"}


async def test_telegram_and_browsers_work_the_same_line(idle_api, idle_web):
    api, web = idle_api, idle_web
    await web.start("serve", **telegram(api))
    invitation = (await api.ask(ADMIN, "bjud in"))["text"].splitlines()
    assert invitation[2].startswith("https://t.me/")
    await api.until(lambda: api.sent(ADMIN, "sendPhoto"))
    cia = await web.user(invitation[1], "Cia")
    await api.ask(ADMIN, "jag är förare 1651")
    await cia("jag är tkl Sf", ORDER.replace("1652", "1651"), "ja")
    await api.until(lambda: "S10 nr 1" in texts(api, ADMIN)[-1])
    api.press(ADMIN, buttons(api.sent(ADMIN)[-1])["kvittera 1"])
    await cia.page.shows("kvitterad av förare 1651")
    await cia("lämna posten", "jag är förare 1652")
    for text in ("jag är tkl Sf", ORDER, "ja"):
        api.write(ADMIN, text)
    await cia.page.shows("S10 nr 2", "orders")

    await web.kill()
    await web.start()
    cia.page = await cia.browser.open()
    assert "INTE FRAMME hos U1" in await cia("kvittera 2")
    await web.kill()
    await web.start("serve", **telegram(api))
    await api.until(lambda: "kvitterad av förare 1652" in texts(api, ADMIN)[-1])


async def test_the_pages_do_not_wait_for_telegram(idle_api, idle_web):
    idle_api.interfere = lambda *_: failure(502, "Bad Gateway")
    await idle_web.start("serve", **telegram(idle_api))
    assert "Du är tkl" in await (await idle_web.admin())("jag är tkl Sf")


async def test_users_text_stays_text(web, run):
    attack = "<img src=x onerror=alert(1)>"
    await asyncio.to_thread(run, "book", "import", STORED / "book-v1", "--id", "egen")
    anna = await web.admin(attack)
    await anna("bok egen", "jag är tkl Alby", f"hinder Alby—Björkå {attack}", "läget")
    board = await anna.browser.open(tavla="")
    pages = [(await anna.browser.request(path))[1] for path in ("/", "/tavla")]
    for markup in (*pages, board.parts["line"], "".join(each for _, each in anna.page.messages)):
        assert "<img" not in markup
        assert attack in text_of(markup)


async def test_serve_without_the_web_loads_none_of_it(unforked, idle_api, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    await idle_api.start()
    await idle_api.ask(ADMIN, "bromstal 770 ton 16")
    loaded = set(re.findall(r"\| +([\w.]+)$", idle_api.log, re.MULTILINE))
    assert "handlers.conversation" in loaded
    assert not loaded & {"bot.web", "bot.hall_clock", "aiohttp.web", "jinja2", "segno", "ifaddr"}
