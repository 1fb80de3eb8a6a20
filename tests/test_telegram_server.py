"""Running the server: proxies, refusals by Telegram, restoring, erasing and installing."""

import asyncio
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests import served
from tests.served import ADMIN, free_address
from tests.test_faults import ORDER, query, texts
from tests.test_operation import STORED, chat
from tools.fake_api import FakeApi, failure


def behind_proxy(monkeypatch, **proxies):
    direct = served.environment

    def environment(*given, **settings):
        return {k: v for k, v in direct(*given, **settings).items() if not k.lower().endswith("_proxy")} | proxies

    monkeypatch.setattr(served, "environment", environment)


@pytest.mark.parametrize(("variable", "scheme"), [("http_proxy", ""), ("ALL_PROXY", "http://")])
async def test_taking_in_and_sending_go_through_the_same_proxy(idle_api, monkeypatch, variable, scheme):
    # The fake answers a proxy's kind of request too, so it can stand in for one.
    proxy = idle_api
    behind_proxy(monkeypatch, **{variable: scheme + proxy.url.removeprefix("http://")})
    async with FakeApi() as direct:
        await proxy.start(api_url=direct.url)
        await proxy.ask(5, "linjekort Sf—Nka")
        await proxy.until(lambda: proxy.sent(5, "sendPhoto"))
        assert not direct.calls


async def test_a_socks_proxy_is_refused_in_one_line(idle_api, monkeypatch):
    behind_proxy(monkeypatch, ALL_PROXY=idle_api.url.replace("http://", "socks5://me:hidden@"))
    await idle_api.start(wait=False)
    assert await idle_api.process.wait() == 1
    assert (idle_api.log.count("\n"), "ALL_PROXY" in idle_api.log, "hidden" in idle_api.log) == (1, True, False)


async def test_a_proxys_refusal_is_logged_without_its_password(idle_api, monkeypatch):
    async def refuse(reader, writer):
        await reader.readuntil(b"\r\n\r\n")
        writer.write(b"HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n")
        writer.close()

    async with await asyncio.start_server(refuse, "127.0.0.1", 0) as proxy:
        behind_proxy(monkeypatch, HTTPS_PROXY=f"me:hidden@127.0.0.1:{proxy.sockets[0].getsockname()[1]}")
        await idle_api.start(wait=False, api_url=idle_api.url.replace("http:", "https:"))
        await idle_api.until(lambda: "407" in idle_api.log)
    assert "hidden" not in idle_api.log


async def test_health_fails_while_replies_do_not_get_out(api, run):
    api.interfere = lambda method, _: failure(502, "Bad Gateway") if method == "sendMessage" else None
    api.write(5, "bok")
    await api.until(lambda: api.log.count("tried again") >= 5)
    assert (await asyncio.to_thread(run, "health", "--max-age", "3.5"))[0] == 1
    api.interfere = lambda *_: None
    await api.until(lambda: api.sent(5))
    await asyncio.sleep(1.1)
    assert (await asyncio.to_thread(run, "health", "--max-age", "6"))[0] == 0


@pytest.mark.parametrize("method", ["getUpdates", "sendMessage"])
async def test_a_token_revoked_while_running_ends_it_with_one_line(api, method):
    api.interfere = lambda called, _: failure(401, "Unauthorized") if called == method else None
    api.write(5, "bok")
    assert await asyncio.wait_for(api.process.wait(), 30) == 1
    assert ["TKLBOT_TOKEN" in line for line in api.log.splitlines()] == [False, True]


@pytest.mark.parametrize("method", ["getMe", "getUpdates", "sendMessage"])
async def test_a_404_is_outlasted(idle_api, method):
    faults = [failure(404, "Not Found")] * (1 if method == "sendMessage" else 2)
    idle_api.interfere = lambda called, _: faults.pop() if faults and called == method else None
    await idle_api.start()
    assert "125" in (await idle_api.ask(5, "bromstal 770 ton 16"))["text"]
    assert idle_api.log.count("TKLBOT_API_URL") == 1


async def test_a_webhook_asks_for_one_connection_and_a_bad_address_ends_it(idle_api):
    api, asked = idle_api, []
    api.interfere = lambda method, call: (
        asked.append(call) or failure(400, "Bad Request: bad webhook: port") if method == "setWebhook" else None
    )
    listen = free_address()
    for scheme in ("http", "https"):
        await api.start(wait=False, webhook_url=f"{scheme}://{listen}/hook", webhook_listen=listen)
        assert await asyncio.wait_for(api.process.wait(), 30) == 1
    assert api.log.count("TKLBOT_WEBHOOK_URL") == 2
    assert [call["max_connections"] for call in asked] == [1]


async def issued(api):
    api.write(ADMIN, ORDER)
    count = len(query(api, "SELECT 1 FROM orders"))
    api.write(ADMIN, "ja")
    await api.until(lambda: len(query(api, "SELECT 1 FROM orders")) > count)
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    return query(api, "SELECT max(number) FROM orders")[0][0]


async def test_a_restore_uses_no_order_number_again_and_tells_every_post(idle_api, run, tmp_path):
    api = idle_api
    await api.start(admins="1,2")
    await api.ask(ADMIN, "jag är tkl Sf")
    assert await issued(api) == 1
    await asyncio.to_thread(run, "backup", tmp_path / "copy.db")
    await api.ask(2, "jag är förare 1652")
    assert [await issued(api), await issued(api)] == [2, 3]
    await api.kill()
    # The second must keep the first one's gap, and its word to the driver.
    assert run("restore", tmp_path / "copy.db")[0] == 0
    assert run("restore", tmp_path / "copy.db")[0] == 0
    await api.start()
    await api.until(lambda: "2–3 hoppas över" in texts(api, ADMIN)[-1])
    assert "hoppades över" in (await api.ask(ADMIN, "order 3"))["text"]
    assert await issued(api) == 4
    assert "2–3 hoppas över" in query(api, "SELECT text FROM register WHERE kind = 'restore'")[0][0]
    assert "återställd" in texts(api, 2)[-1]


@pytest.mark.parametrize("replaced", ["missing", "damaged", "unrelated"])
def test_a_version_1_backup_restores_with_a_wide_gap_when_nothing_tells_how_far_the_numbers_came(
    run, data, tmp_path, replaced
):
    with closing(sqlite3.connect(tmp_path / "v1.db")) as db:
        db.executescript((STORED / "operations-v1.sql").read_text(encoding="utf-8"))
    if replaced == "damaged":
        (data / "operations.db").write_bytes(b"ruined" * 1000)
    elif replaced == "unrelated":
        chat(run, ORDER, "ja")
    assert run("restore", tmp_path / "v1.db")[0] == 0
    old, _, new, register = chat(run, "@anna order 1", ORDER, "ja", "tågföljdsbok")
    assert "spårarbete" in old["text"]
    assert new["data"]["order_number"] == 2001
    assert "2–2000 hoppas över" in register["text"]


async def test_an_erased_member_is_left_in_no_file(api):
    member = {"from": {"id": 987654321, "first_name": "Zacharias"}}
    token = (await api.ask(ADMIN, "bjud in"))["text"].split("start=")[1][:24]
    for text in (f"/start {token}", "jag är tkl Sf", "xyzzy"):
        await api.ask(987654321, text, **member)
    assert "Zacharias" in (await api.ask(ADMIN, "medlemmar"))["text"]
    assert "raderade" in (await api.ask(ADMIN, "radera medlem Zacharias"))["text"]
    await api.kill()
    stored = b"".join(path.read_bytes() for path in api.data.iterdir())
    assert not [word for word in (b"Zacharias", b"987654321", b"xyzzy") if word in stored]


@pytest.mark.skipif(sys.platform != "linux", reason="systemd")
def test_install_refuses_a_python_that_the_service_cannot_reach(tmp_path):
    if not tmp_path.is_relative_to("/tmp"):
        pytest.skip("needs a folder that the units hide")
    (tmp_path / "python").symlink_to(Path(sys.executable).resolve())
    env = os.environ | {"DESTDIR": str(tmp_path / "root"), "PYTHON": str(tmp_path / "python"), "PIP_NO_INDEX": "1"}
    done = subprocess.run(["sh", STORED.parents[1] / "deploy/install.sh"], env=env, capture_output=True, text=True)
    assert (done.returncode, "ProtectHome" in done.stderr, (tmp_path / "root").exists()) == (1, True, False)


async def test_what_version_1_left_in_its_inbox_outbox_and_buttons_still_works(idle_api):
    api = idle_api
    with closing(sqlite3.connect(api.data / "operations.db")) as db, db:
        db.executescript((STORED / "operations-v1.sql").read_text(encoding="utf-8"))
        db.execute("INSERT INTO buttons VALUES ('k', 'bromstal 770 ton 16')")
        letter = json.dumps({"text": "Osänt", "buttons": [["mer", "#k"]], "has_headline": True})
        db.execute("INSERT INTO outbox (chat_id, payload) VALUES (5, ?)", (letter,))
        update = json.dumps({"update_id": 1, "message": api.message(6, "avstånd Khn—Sf")})
        db.execute("INSERT INTO inbox (update_id, user_id, payload) VALUES (1, 6, ?)", (update,))
    await api.start()
    await api.until(lambda: api.sent(5) and api.sent(6))
    assert (await api.tap(5, api.sent(5)[0], "mer"))["text"].startswith("Bromskraft: 125 ton")
    assert texts(api, 6)[0].startswith("Avstånd")
