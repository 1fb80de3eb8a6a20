"""What Telegram, its apps and its library do that the plain reading of the Bot API does not suggest."""

import asyncio
import json
from pathlib import Path

import httpx
import ifaddr
import pytest

from bot.telegram_io.parsing import parse_update
from bot.telegram_io.updates import Kind, read_update
from bot.web.addresses import site
from tests import served
from tests.served import ADMIN, free_address
from tests.test_faults import failing, query, texts
from tests.test_telegram_late import ago, heard
from tools.fake_api import ME, FakeApi, failure, photo_size

WAGON = "godsvagn 2 axlar 14 ton"
WAGONS = b"Typ;Axlar;Vikt\ngodsvagn;2;14\ngodsvagn;2;16\n"
FILE = {"file_id": "f", "file_unique_id": "u", "file_name": "vagnar.csv"}
# The server, looking at its webhook more often.
WATCHFUL = """
from bot.cli import main
from bot.telegram_io import webhook

webhook._CHECK_SECONDS = 0.2
main()
"""


def wagon_list(count, wagon=WAGON):
    return "\n".join(["vagnlista", *[wagon] * count])


@pytest.mark.parametrize("at_lines", [True, False])
async def test_a_paste_that_the_app_splits_is_one_train(api, at_lines):
    assert len(api.paste(5, wagon_list(250, f"1 st {WAGON} obromsad"), at_lines=at_lines)) == 3
    api.write(5, "bromstal 770 ton 16")
    await heard(api, 5, "125 ton")
    assert "250 " in texts(api, 5)[0]
    assert len(json.loads(query(api, "SELECT * FROM trains")[0][1])["vehicles"]) == 250
    assert not [text for text in texts(api, 5) if "förstår inte" in text or "Telegram delar" in text]


async def test_the_first_part_waits_for_the_rest_and_nobody_else_does(api):
    await api.ask(6, "bok")
    rest = api.paste(5, wagon_list(200))[1]
    api.updates.remove(rest)
    await api.ask(6, "bok")
    assert not api.sent(5)
    assert "200 " in (await api.reply_to(lambda: api.push(message=rest["message"]), 5))["text"]


async def test_a_list_whose_rest_never_comes_is_questioned_and_in_a_group_refused(api):
    api.write(5, wagon_list(170))
    api.write(6, f"/{wagon_list(170)}", -9)
    assert "170 " in await heard(api, 5, "Se efter att allt kom med")
    await heard(api, -9, "bara första delen")
    assert query(api, "SELECT user_id FROM trains") == [("5",)]


async def test_what_follows_a_long_list_is_no_part_of_it_if_it_would_have_fitted_or_begins_anew(api):
    for text in (wagon_list(120), wagon_list(121), "bromstal 770 ton 16"):
        api.write(5, text)
    await heard(api, 5, "125 ton")
    assert len(json.loads(query(api, "SELECT * FROM trains")[0][1])["vehicles"]) == 121


async def hooked(api, **settings):
    """Starts the bot with a webhook, and returns a function that delivers one of the fake's waiting updates."""
    listen = free_address()
    await api.start(wait=False, webhook_url=f"https://{listen}/hook", webhook_listen=listen, **settings)
    await api.until(lambda: api.webhook)
    secret = {"X-Telegram-Bot-Api-Secret-Token": api.sent(method="setWebhook")[0]["secret_token"]}

    async def deliver(update):
        async with httpx.AsyncClient(trust_env=False) as client:
            assert (await client.post(f"http://{listen}/hook", json=update, headers=secret)).status_code == 200
        api.updates.remove(update)

    return deliver


@pytest.mark.parametrize("by_button", [False, True])
async def test_a_webhooks_backlog_is_handled_in_the_order_that_it_was_sent(idle_api, by_button):
    api = idle_api
    deliver = await hooked(api, admins="1,2")
    for user, text in ((1, "jag är tkl Sf"), (2, "jag är tkl Nka"), (2, "klart 1652")):
        await deliver(api.write(user, text, date=ago(120)))
    await heard(api, 2, "Klart 1652")
    out = api.write(1, "1652 ut", date=ago(60))
    await deliver(api.press(2, "1652 in") if by_button else api.write(2, "1652 in", date=ago(30)))
    await asyncio.sleep(1.5)
    await deliver(out)
    await heard(api, 2, "1652 in i Nykroppa")
    entries = query(api, "SELECT kind, deviation FROM register WHERE train = '1652' ORDER BY id")
    assert entries[-2:] == [("out", 0), ("in", 0)]


@pytest.mark.parametrize("elsewhere", ["", "https://127.0.0.1:9/other"])
async def test_a_webhook_that_another_instance_deletes_or_moves_is_set_again(idle_api, monkeypatch, elsewhere):
    api = idle_api
    monkeypatch.setattr(served, "COMMAND", [served.COMMAND[0], "-c", WATCHFUL])
    deliver = await hooked(api)
    own, api.webhook = api.webhook, elsewhere
    await api.until(lambda: api.webhook == own)
    assert "Stop the other instance" in api.log
    await deliver(api.write(5, "bromstal 770 ton 16"))
    await heard(api, 5, "125 ton")


async def test_a_poller_deletes_a_webhook_that_was_set_elsewhere(api):
    api.webhook = "https://127.0.0.1:9/other"
    await api.until(lambda: not api.webhook)
    assert "125 ton" in (await api.ask(5, "bromstal 770 ton 16"))["text"]
    assert "webhook was set elsewhere" in api.log


async def test_a_file_is_read_from_a_local_servers_disk(api, tmp_path):
    api.files["f"], api.local_folder = WAGONS, tmp_path
    assert "30 ton" in (await api.ask(5, None, document=FILE))["text"]


async def test_fetching_a_file_waits_when_asked_to_but_not_for_long_and_not_after_a_no(api):
    api.files["f"] = WAGONS
    for fault, words in (
        (failure(429, "Too Many Requests", retry_after=1), "30 ton"),
        (failure(502, "Bad Gateway"), "30 ton"),
        (failure(429, "Too Many Requests", retry_after=600), "kunde inte hämta"),
        (failure(400, "Bad Request: file is too big"), "kunde inte hämta"),
    ):
        api.interfere = failing(fault, method="getFile")
        await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
        assert words in (await api.ask(5, None, document=FILE))["text"]


async def test_a_picture_that_would_be_shrunk_goes_as_a_file(api):
    await api.ask(5, "linjekort Örebro—Ödeshög")
    await api.until(lambda: len(api.sent(5, "sendDocument")) == 2)
    [png] = [file for name, file in (each["document"] for each in api.sent(5, "sendDocument")) if name.endswith("png")]
    assert (max(photo_size(png)) > 2560, api.shrunk) == (True, 0)


async def test_a_photo_that_is_refused_goes_as_a_file(api):
    api.interfere = failing(failure(400, "Bad Request: IMAGE_PROCESS_FAILED"), method="sendPhoto")
    await api.ask(5, "linjekort Sf—Nka")
    await api.until(lambda: any(each["document"][0].endswith(".png") for each in api.sent(5, "sendDocument")))


@pytest.mark.parametrize("status", [400, 413])
async def test_a_send_that_cannot_succeed_is_not_tried_again(api, status):
    api.interfere = failing(failure(status, "No"))
    api.write(5, "bromstal 770 ton 16")
    assert (await api.ask(5, "avstånd Khn—Sf"))["text"].startswith("Avstånd")


@pytest.mark.parametrize("status", [401, 403])
async def test_a_proxys_refusal_is_no_revoked_token_and_no_blocked_bot(api, status):
    api.interfere = failing({"error_code": status})
    assert "125 ton" in (await api.ask(5, "bromstal 770 ton 16"))["text"]


async def test_an_answer_that_the_library_cannot_read_does_not_stop_the_bot(api):
    api.interfere = failing({"ok": True, "result": {"message_id": 1}})
    api.write(5, "bok")
    assert "125 ton" in (await api.ask(5, "bromstal 770 ton 16"))["text"]


@pytest.mark.parametrize(
    ("parts", "kind"),
    [
        ({"quote": {"new": 1}}, Kind.MESSAGE),
        ({"reply_to_message": {"from": ME, "poll": {"new": 1}}}, Kind.MESSAGE),
        ({"entities": [{"new": 1}], "forward_origin": {"type": "user"}}, Kind.FORWARD),
        ({"sender_chat": {"new": 1}}, Kind.ANONYMOUS),
    ],
)
def test_a_part_that_the_library_cannot_read_loses_neither_the_words_nor_whose_they_are(parts, kind):
    update = parse_update(json.dumps({"update_id": 1, "message": FakeApi.message(ADMIN, "hinder Sf—Nka", **parts)}))
    incoming = read_update(update, ME["id"], ME["username"])
    assert (incoming.kind, incoming.text, incoming.user_id) == (kind, "hinder Sf—Nka", ADMIN)


def test_the_unit_lets_the_bot_list_its_addresses_and_the_pages_start_without_them(monkeypatch):
    unit = (Path(__file__).parent.parent / "deploy" / "tklbot.service").read_text(encoding="utf-8")
    [families] = [line.split() for line in unit.splitlines() if line.startswith("RestrictAddressFamilies")]
    assert "AF_NETLINK" in families

    def without_netlink():
        raise OSError(97, "Address family not supported by protocol")

    monkeypatch.setattr(ifaddr, "get_adapters", without_netlink)
    assert site("0.0.0.0", 8000, "https://tkl.example.org").urls == ("https://tkl.example.org",)
