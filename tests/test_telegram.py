import re

from hypothesis import given
from hypothesis import strategies as st

from bot.telegram_io.menu import menu_name
from bot.telegram_io.messages import split_text, units
from handlers.catalogue import catalogue
from tests.served import ADMIN, buttons
from tools.fake_api import ME, failure

ORDER = "S10 tåg 1651 Sf—Nka sth 30 <b>ras</b> *nu* 1+1=2 & 5%20;#"


async def test_start_teaches_by_buttons_and_every_menu_command_is_understood(api):
    start = await api.ask(5, "/start")
    assert start["text"].count("historiska") == 1
    assert (await api.tap(5, start, "bromstal 770 ton 16"))["text"].startswith("Bromskraft: 125 ton")
    await api.until(lambda: api.sent(method="answerCallbackQuery"))
    commands = [each["command"] for each in api.sent(method="setMyCommands")[0]["commands"]]
    assert "hjalp" in commands
    assert len(commands) == 12
    # Those that the menu once had are still in users' chats.
    others = [menu_name(entry.name) for entry in catalogue().entries if not entry.summary.startswith("admin:")]
    for user, command in enumerate(dict.fromkeys([*commands, *others]), start=100):
        assert re.fullmatch("[a-z0-9_]{1,32}", command)
        assert "förstår inte" not in (await api.ask(user, f"/{command}"))["text"], command


async def test_a_double_tap_issues_one_order_and_its_text_is_no_markup(api):
    preview = await api.ask(ADMIN, ORDER)
    issued = await api.tap(ADMIN, preview, "ja")
    assert "S10 nr 1" in issued["text"]
    assert "<b>ras</b> *nu* 1+1=2 & 5%20;#" in issued["text"]
    assert "parse_mode" not in issued
    await api.tap(ADMIN, preview, "ja")
    assert "nr 2" not in (await api.ask(ADMIN, "order"))["text"]


async def test_a_stranger_may_not_issue(api):
    assert "S10" not in (await api.ask(5, ORDER))["text"]


async def test_a_choice_longer_than_64_bytes_works_as_a_button(api):
    found = await api.ask(5, "sök Skebäcksbanan kontaktledning")
    label = max(buttons(found), key=len)
    assert len(label.encode()) > 64
    assert (await api.tap(5, found, label))["text"].split("\n")[0] in label


async def test_a_long_reply_is_split_between_lines(api):
    first = await api.ask(5, "vägkorsningar Örebro—Ödeshög")
    await api.until(lambda: buttons(api.sent(5)[-1]))
    assert len(api.sent(5)) > 1
    assert not buttons(first)
    assert api.sent(5)[1]["text"].startswith("• ")


@given(st.text(alphabet="ab \n.🚂", max_size=300), st.integers(8, 60))
def test_splitting_loses_nothing_but_white_space(text, limit):
    parts = split_text(text, limit)
    assert all(units(part) <= limit for part in parts)
    assert "".join("".join(parts).split()) == "".join(text.split())


async def test_in_groups_only_commands_mentions_and_replies_are_answered(api):
    api.write(5, "bromstal 100 ton 10", -9)
    api.write(5, "/bromstal@other_bot 100 ton 10", -9)
    api.write(5, "bromstal 100 ton 10", -9, reply_to_message={"from": ME, "forum_topic_created": {}})
    command = await api.ask(5, "/bromstal@tkl_bot 770 ton 16", -9, message_thread_id=7)
    assert (command["text"][:19], command["message_thread_id"]) == ("Bromskraft: 125 ton", 7)
    assert "Vilket bromstal" in (await api.ask(5, "@Tkl_bot bromstal 500 ton", -9))["text"]
    assert "100 ton" in (await api.ask(5, "20", -9, reply_to_message={"from": ME}))["text"]
    assert len(api.sent(-9)) == 3


async def test_inline_mode_answers_and_never_shows_orders(api):
    await api.ask(ADMIN, ORDER)
    await api.ask(ADMIN, "ja")
    for query in ("hastighet Sf—Nka lok E", "obevakad San", "order"):
        api.push(inline_query={"id": query, "from": api.message(ADMIN, "")["from"], "query": query, "offset": ""})
    await api.until(lambda: len(api.sent(method="answerInlineQuery")) == 3)
    results = {each["inline_query_id"]: each["results"] for each in api.sent(method="answerInlineQuery")}
    assert results["hastighet Sf—Nka lok E"][0]["title"] == "Linjehastighet: 65 km/h"
    assert [each["title"][:5] for each in results["obevakad San"][1:]] == ["Sågen", "Sälen"]
    assert "1651" not in str(results["order"])


async def test_an_edit_is_answered_again_but_never_touches_a_form(api):
    def edit(text):
        return api.reply_to(lambda: api.push(edited_message=api.message(ADMIN, text)), ADMIN)

    await api.ask(ADMIN, ORDER)
    assert "125 ton" in (await edit("bromstal 770 ton 16"))["text"]
    assert "inga order" in (await edit("ja"))["text"]
    assert "inga order" in (await edit("S10 tåg 1 Sf—Nka sth 10 x"))["text"]
    assert "Tåg: 1651" in (await api.ask(ADMIN, "ja"))["text"]


async def test_odd_updates_do_not_stop_the_bot(api):
    api.push(message={"text": "x"})
    api.push(poll={})
    assert "bara text" in (await api.ask(5, None, sticker={}))["text"]
    assert "gäller inte" in (await api.reply_to(lambda: api.press(5, "#made-up"), 5))["text"]
    assert "125" in (await api.ask(5, "bromstal 770 ton 16"))["text"]


async def test_an_update_is_handled_once_and_a_lower_id_is_still_handled(api):
    update = api.write(5, "bok")
    await api.until(lambda: api.sent(5) and not api.updates)
    await api.ask(5, "avstånd Khn—Sf")
    await api.kill()
    api.updates.append(update)
    await api.start()
    await api.until(lambda: "offset" not in api.sent(method="getUpdates")[-1] and not api.updates)
    api.next_id = 10
    assert "125" in (await api.ask(6, "bromstal 770 ton 16"))["text"]
    assert sum("Du använder" in each["text"] for each in api.sent(5)) == 1


async def test_an_unsent_reply_and_a_draft_survive_kill_9(api):
    api.interfere = lambda method, _: failure(502, "Bad Gateway") if method == "sendMessage" else None
    api.write(ADMIN, ORDER)
    await api.until(lambda: "tried again" in api.log)
    await api.kill()
    api.interfere = lambda *_: None
    await api.start()
    await api.until(lambda: api.sent(ADMIN))
    assert "nr 1" in (await api.tap(ADMIN, api.sent(ADMIN)[0], "ja"))["text"]


async def test_an_order_that_may_have_arrived_says_so_when_repeated(api):
    await api.ask(ADMIN, ORDER)
    faults = ["drop"]
    api.interfere = lambda method, _: faults.pop() if faults and method == "sendMessage" else None
    api.write(ADMIN, "ja")
    await api.until(lambda: len(api.sent(ADMIN)) == 3)
    first, second = (each["text"] for each in api.sent(ADMIN)[1:])
    assert second.startswith("Upprepning")
    assert second.endswith(first)


async def test_a_rejected_token_gets_one_line_without_the_token(idle_api):
    await idle_api.start(wait=False, token="1:wrong-secret")
    assert await idle_api.process.wait() == 1
    assert idle_api.log.count("\n") == 1
    assert "TKLBOT_TOKEN" in idle_api.log
    assert "secret" not in idle_api.log


async def test_sigterm_stops_it_cleanly(unforked, api):
    await api.ask(5, "bok")
    api.process.terminate()
    assert await api.process.wait() == 0
    assert "Traceback" not in api.log
