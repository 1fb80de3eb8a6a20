"""Webhook, health check, backups, pruning, and what earlier releases stored."""

import asyncio
import json
import sqlite3
from contextlib import asynccontextmanager, closing
from datetime import UTC, datetime
from pathlib import Path

import httpx

from bot.app import open_conversation
from handlers.conversation import Conversation
from tests.conftest import Chat
from tests.served import ADMIN, free_address
from tests.test_faults import ORDER, query
from tools.fake_api import failure

STORED = Path(__file__).parent / "data"


def chat(run, *lines):
    out = run("chat", "--json", stdin="\n".join(lines).encode())[1]
    return [json.loads(line) for line in out.splitlines()]


async def test_the_webhook_checks_the_secret_caps_the_body_and_commits_before_200(idle_api):
    api = idle_api
    listen = free_address()
    await api.start(wait=False, webhook_url=f"https://{listen}/hook", webhook_listen=listen)
    await api.until(lambda: api.sent(method="setWebhook"))
    secret = {"X-Telegram-Bot-Api-Secret-Token": api.sent(method="setWebhook")[0]["secret_token"]}
    update = {"update_id": 1, "message": api.message(5, "bromstal 770 ton 16")}
    async with httpx.AsyncClient(base_url=f"http://{listen}", trust_env=False) as client:
        assert (await client.post("/hook", json=update)).status_code == 403
        assert (await client.post("/hook", content=b"[", headers=secret)).status_code == 400
        reader, writer = await asyncio.open_connection(*listen.split(":"))
        head = "".join(f"{name}: {value}\r\n" for name, value in (secret | {"Content-Length": 2_000_000}).items())
        writer.write(f"POST /hook HTTP/1.1\r\nHost: x\r\n{head}\r\n".encode())
        assert b" 413 " in await reader.readline()
        writer.close()
        for _ in range(2):
            assert (await client.post("/hook", json=update, headers=secret)).status_code == 200
            assert query(api, "SELECT update_id FROM inbox") == [(1,)]
        await client.post("/hook", json={"update_id": 2, "message": api.message(5, "bok")}, headers=secret)
    await api.until(lambda: len(api.sent(5)) == 2)
    assert ["125 ton" in each["text"] for each in api.sent(5)] == [True, False]


async def test_the_health_check_fails_when_intake_has_stalled(api, run):
    await api.ask(5, "bok")
    assert (await asyncio.to_thread(run, "health"))[0] == 0
    api.interfere = lambda *_: failure(502, "Bad Gateway")
    await api.until(lambda: api.log.count("trying again") >= 4)
    assert (await asyncio.to_thread(run, "health", "--max-age", "1"))[0] == 1


async def test_a_backup_of_a_running_bot_restores_orders_and_imported_books(api, run, tmp_path):
    await api.ask(ADMIN, ORDER)
    await api.ask(ADMIN, "ja")
    for command in (("book", "import", STORED / "book-v1", "--id", "egen"), ("backup", tmp_path / "copy.db")):
        assert (await asyncio.to_thread(run, *command))[0] == 0
    assert "En annan Tklbot" in (await asyncio.to_thread(run, "restore", tmp_path / "copy.db"))[2]
    await api.kill()
    for file in api.data.iterdir():
        file.write_bytes(b"ruined" * 1000 if file.name == "operations.db" else b"")
    assert run("restore", tmp_path / "copy.db")[0] == 0
    await api.start()
    api.write(ADMIN, "order")
    api.write(ADMIN, "avstånd Alby—Björkå")
    await api.until(lambda: "6,4 km" in api.sent(ADMIN)[-1]["text"])
    assert "hemligt" in api.sent(ADMIN)[-2]["text"]


def test_restore_refuses_what_is_no_backup_and_changes_nothing(run, tmp_path):
    chat(run, ORDER, "ja")
    (tmp_path / "junk.db").write_bytes(b"junk" * 500)
    assert run("restore", tmp_path / "junk.db")[0] == run("restore", tmp_path / "absent.db")[0] == 1
    assert chat(run, "order")[0]["data"]["orders"] == [1]


async def test_inbox_and_outbox_are_pruned(api):
    await api.ask(5, "bok")
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    await api.kill()
    query(api, "UPDATE inbox SET received_at = 0")
    await api.start()
    await api.until(lambda: not query(api, "SELECT 1 FROM inbox"))


def test_a_version_1_database_opens_whole(run, data):
    with closing(sqlite3.connect(data / "operations.db")) as db:
        db.executescript((STORED / "operations-v1.sql").read_text(encoding="utf-8"))
    order, line, register, train, draft, book = chat(
        run,
        *("@anna order 1", "@bo läget", "@bo tågföljdsbok 2026-07-01"),
        *("@cia vagnlista", "@anna fortsätt", "avstånd Alby—Björkå"),
    )
    assert "spårarbete" in order["text"]
    assert "förare 1652 (cia): kvitterad" in order["text"]
    assert "1652 är ute" in line["text"]
    assert register["data"]["entries"] == 7
    assert train["data"]["weight_t"] == 40
    assert (draft["data"]["form"], draft["data"]["field"]) == ("S11", "note")
    assert book["data"]["distance_km"] == 6.4


def test_a_version_1_book_imports(run):
    assert run("book", "import", STORED / "book-v1", "--id", "egen")[0] == 0
    speed, brakes = chat(run, "hastighet Alby—Björkå lok Rälsbuss", "bromstal Alby—Björkå 60 km/h")
    assert speed["data"]["restrictions"] == [{"from_m": 2380, "to_m": 2680, "kmh": 20}]
    assert brakes["data"]["brake_ratio"] == 28


def test_the_demo_plays_as_written_and_leaves_the_data_folder_alone(run, data):
    code, out, _ = run("demo")
    assert (code, "1 blir 4 i Cedersund" in out) == (0, True)
    assert not (data / "operations.db").exists()


def test_a_version_5_database_opens_whole(run, data):
    with closing(sqlite3.connect(data / "operations.db")) as db:
        db.executescript((STORED / "operations-v5.sql").read_text(encoding="utf-8"))
    line, order, practice = chat(run, "@anna läget", "@anna order 1", "@bo övning slut")
    assert "1653 har stannat Nykroppa—Storfors vid km 34+000 (lokfel)" in line["text"]
    assert ("hjälptåg till 1653" in line["text"], "tkl hela banan (anna)" in line["text"]) == (True, True)
    assert "högst 20 km/h för alla tåg Storfors—Nykroppa" in line["text"]
    assert "förare 1653 (cia): kvitterad" in order["text"]
    assert practice["data"]["seed"] == 7


@asynccontextmanager
async def chat_on(data, stored, now):
    with closing(sqlite3.connect(data / "operations.db")) as db:
        db.executescript((STORED / stored).read_text(encoding="utf-8"))
    async with open_conversation(data) as opened:
        yield Chat(Conversation(opened.shelf, opened.db, lambda: now), None)


async def test_a_version_8_database_opens_whole(data):
    async with chat_on(data, "operations-v8.sql", datetime(2026, 12, 25, tzinfo=UTC)) as say:
        line = await say("@terminal:e läget")
        assert "Hinder Dala—Ekeby (101 in men sista vagnen saknas)" in line.text and "tkl Ekeby" in line.text
        assert "Dala—Eksta" in (await say("@terminal:f order 1")).text
        assert "30 km/h" in (await say("@terminal:f hastighet Haga—Ekeby")).text
        assert (await say("@terminal:e versioner x")).data["versions"] == 2


async def test_a_version_16_database_opens_whole(data):
    async with chat_on(data, "operations-v16.sql", datetime(2026, 12, 25, 2, 20, tzinfo=UTC)) as say:
        line = (await say("@terminal:b läget")).text
        kept = ("träd över spåret", "STOPP för tåg 2", "Tåg 1 är ute Alby—Berga", "10 min", "lampan i väntsalen")
        assert [each for each in kept if each not in line] == []
        assert "Co 12" in (await say("@terminal:b vagnlista tåg 1")).text
        assert "10 km/h" in (await say("@terminal:b hastighet tåg 1 Bg—Dl")).text
        assert "signalgivare" in (await say("@terminal:b 4.2")).text
        assert "ställ fram pallen" in (await say("@d bok egen", "@d jag är tkl Dl")).text


def test_an_s7_of_version_3_holds_until_it_is_withdrawn(run, data):
    with closing(sqlite3.connect(data / "operations.db")) as db, db:
        db.executescript((STORED / "operations-v3.sql").read_text(encoding="utf-8"))
        answers = json.dumps({"stretch": ["Storfors", "Nykroppa"], "track": "uppspåret", "from": "12:30", "note": None})
        db.execute("CREATE TEMP TABLE s7 AS SELECT * FROM orders")
        db.execute("UPDATE s7 SET id = 2, number = 2, form = 'S7', answers = ?", (answers,))
        db.execute("INSERT INTO orders SELECT * FROM s7")
    [line] = chat(run, "@bo läget")
    assert "S7 nr 2: enkelspårsdrift Storfors—Nykroppa på uppspåret" in line["text"]


def test_a_version_3_database_opens_whole(run, data):
    with closing(sqlite3.connect(data / "operations.db")) as db:
        db.executescript((STORED / "operations-v3.sql").read_text(encoding="utf-8"))
    order, line, register = chat(run, "@anna order 1", "@bo läget", "@bo tågföljdsbok 2026-07-01")
    assert "Tåg: 1652, 1654" in order["text"]
    assert "1652 är ute" in line["text"]
    assert register["data"]["entries"] == 7
    assert "kl. 12:28" in register["text"]
