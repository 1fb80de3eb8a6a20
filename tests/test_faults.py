"""The real process against the fake Bot API, with things going wrong."""

import asyncio
import random
import resource
import sqlite3
import time
from collections import Counter
from contextlib import closing
from itertools import pairwise

import pytest

from bot.telegram_io.gate import SENDERS
from tests.served import ADMIN, Served, buttons
from tools.fake_api import TOKEN, failure

ORDER = "S10 tåg 1652 Sf—Nka sth 30 hemligt"


def query(api, sql):
    with closing(sqlite3.connect(api.data / "operations.db", timeout=10)) as db, db:
        return db.execute(sql).fetchall()


def texts(api, chat):
    return [each["text"] for each in api.sent(chat)]


def failing(*faults, method="sendMessage"):
    left = list(faults)
    return lambda called, _: left.pop(0) if left and called == method else None


async def test_ten_kills_over_600_updates_lose_nothing_and_double_no_order(idle_api):
    api, users, chance = idle_api, range(1, 21), random.Random(7)
    admins = ",".join(map(str, users))
    # Each round finishes the draft that the round before it left open.
    for turn in range(10):
        for user in users:
            for line in ("ja", f"bromstal {100 + turn} ton 16", f"S10 tåg {user} Sf—Nka sth 30 varv {turn}"):
                api.write(user, line)
        wanted = len(api.sent()) + chance.randrange(1, 50)
        await api.start(admins=admins)
        await api.until(lambda wanted=wanted: len(api.sent()) >= wanted)
        await asyncio.sleep(chance.random() / 100)
        await api.kill()
    await api.start(admins=admins)
    await api.until(lambda: query(api, "SELECT count(*) FROM inbox WHERE payload IS NULL") == [(600,)])
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    orders = query(api, "SELECT number, trains, answers ->> 'note' FROM orders ORDER BY number")
    assert [number for number, *_ in orders] == list(range(1, 181))
    assert Counter(tuple(rest) for _, *rest in orders) == {
        (f'["{u}"]', f"varv {t}"): 1 for u in users for t in range(9)
    }
    assert query(api, "SELECT count(*), answers ->> 'note' FROM drafts GROUP BY 2") == [(20, "varv 9")]
    for user in users:
        assert len({text for text in texts(api, user) if not text.startswith("Upprepning")}) >= 21
        assert all(any(f"{100 + turn} ton" in text for text in texts(api, user)) for turn in range(10))
    assert 600 <= len(api.sent()) <= 600 + 10 * SENDERS


async def test_an_api_that_is_down_for_a_while_loses_nothing(api):
    api.interfere = lambda *_: failure(502, "Bad Gateway")
    api.write(5, "bromstal 770 ton 16")
    await api.until(lambda: api.log.count("trying again") >= 2)
    api.write(5, "avstånd Khn—Sf")
    api.interfere = lambda *_: None
    await api.until(lambda: len(api.sent(5)) == 2)
    assert [text.split(":")[0] for text in texts(api, 5)] == ["Bromskraft", "Avstånd"]


async def test_a_send_that_times_out_is_repeated_and_logs_hold_no_secrets(idle_api):
    api = idle_api
    await api.start(timeout_seconds="0.3")
    await api.ask(ADMIN, ORDER)
    api.interfere = failing("stall")
    api.write(ADMIN, "ja")
    await api.until(lambda: texts(api, ADMIN)[-1].startswith("Upprepning"))
    assert "TimedOut" in api.log
    assert not [word for word in (TOKEN.split(":")[1], "hemligt") if word in api.log]


async def test_retry_after_is_honoured(api):
    api.interfere = failing(failure(429, "Too Many Requests", retry_after=1))
    began = time.monotonic()
    await api.ask(5, "bok")
    assert time.monotonic() - began >= 1


async def test_the_issuer_hears_of_an_order_to_someone_who_blocked_the_bot(idle_api):
    api = idle_api
    await api.start(admins="1,2")
    await api.ask(2, "jag är förare 1652")
    await api.ask(ADMIN, ORDER)
    api.interfere = lambda _, call: failure(403, "Forbidden: bot was blocked") if call.get("chat_id") == 2 else None
    api.write(ADMIN, "ja")
    await api.until(lambda: "INTE LEVERERAD" in texts(api, ADMIN)[-1])
    assert "INTE LEVERERAD" in (await api.ask(ADMIN, "order"))["text"]


async def test_a_reply_and_its_draft_follow_a_group_that_migrated(api):
    moved = failure(400, "Bad Request: group chat was upgraded", migrate_to_chat_id=-100)
    api.interfere = lambda _, call: moved if call.get("chat_id") == -9 else None
    preview = await api.reply_to(lambda: api.write(ADMIN, f"/{ORDER}", -9), -100)
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    assert "nr 1" in (await api.tap(ADMIN, preview, "ja", -100))["text"]


async def test_a_second_instance_on_the_data_folder_is_refused(api):
    async with Served(api.data) as second:
        await second.start(wait=False)
        assert await second.process.wait() == 1
    assert "En annan Tklbot" in api.log
    assert "125" in (await api.ask(5, "bromstal 770 ton 16"))["text"]


async def test_a_second_instance_on_the_token_is_logged_and_outlasted(api):
    api.interfere = failing(failure(409, "Conflict: terminated by other getUpdates request"), method="getUpdates")
    await api.until(lambda: "another instance" in api.log)
    assert "125" in (await api.ask(5, "bromstal 770 ton 16"))["text"]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
async def test_with_a_full_disk_updates_stay_with_telegram(api):
    await api.ask(ADMIN, ORDER)
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    # No file may grow past this, which the log does not reach but the database has.
    before = resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE, (4000, before[1]))
    api.write(ADMIN, "ja")
    await api.until(lambda: "could not be stored" in api.log)
    assert api.updates
    resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE, before)
    await api.until(lambda: "nr 1" in texts(api, ADMIN)[-1])
    assert query(api, "SELECT count(*) FROM orders") == [(1,)]


async def test_a_handler_that_throws_tells_the_user_and_is_not_replayed(api):
    await api.ask(5, "bok")
    query(api, "INSERT INTO trains VALUES ('5', 'hemligt')")
    assert "Något gick fel" in (await api.ask(5, "vagnlista"))["text"]
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    await api.kill()
    await api.start()
    assert "125" in (await api.ask(5, "bromstal 770 ton 16"))["text"]
    assert (api.log.count("could not be handled"), "hemligt" in api.log) == (1, False)


async def test_answers_typed_faster_than_the_bot_replies_fill_the_form_in_order(api):
    for line in ("S10", "1652", "Sf—Nka", "30", "ras", "ja"):
        api.write(ADMIN, line)
    await api.until(lambda: len(api.sent(ADMIN)) == 6)
    assert texts(api, ADMIN)[-1].startswith("S10 nr 1")


async def test_a_made_up_or_borrowed_button_has_no_authority(api):
    preview = await api.ask(ADMIN, ORDER)
    for data in (buttons(preview)["ja"], "kvittera 1", "läget", "x|ja"):
        await api.reply_to(lambda data=data: api.press(5, data), 5)
    assert query(api, "SELECT count(*) FROM orders") == [(0,)]


async def test_a_flood_holds_up_nobody_else_and_keeps_to_the_chats_limit(idle_api):
    api = idle_api
    await api.start(send_rate="30")
    for _ in range(500):
        api.write(5, "bromstal 770 ton 16")
    await api.ask(6, "bok")
    assert len(api.sent(5)) < 10
    await api.until(lambda: len(api.sent(5)) >= 3)
    times = [call.at for call in api.calls if call.parameters.get("chat_id") == 5]
    assert all(later - earlier >= 1 for earlier, later in pairwise(times))


async def test_an_order_goes_out_ahead_of_reference_answers(idle_api):
    api = idle_api
    await api.start(send_rate="5", admins="1,2")
    await api.ask(2, "jag är förare 1652")
    await api.ask(ADMIN, ORDER)
    for user in range(100, 140 + SENDERS):
        api.write(user, "bok")
    api.write(ADMIN, "ja")
    await api.until(lambda: len(api.sent(2)) == 2)
    assert len(api.sent()) < 25
