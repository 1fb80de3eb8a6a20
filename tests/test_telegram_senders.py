"""Messages that are not the sender's own word, said now and to the bot; and answers that others may see."""

from tests.served import ADMIN
from tests.test_faults import query, texts
from tools.fake_api import ME

CHECK = "tågkontroll Sf—Nka lok E 200 ton bromskraft 90"
DRIVER, STRANGER, GROUP, ANONYMOUS = 2, 5, -9, 1087968824
FORWARDED = {"forward_origin": {"type": "hidden_user", "sender_user_name": "Bo", "date": 1}}


async def edit(api, user, text):
    return (await api.reply_to(lambda: api.push(edited_message=api.message(user, text)), user))["text"]


async def inline(api, user, text):
    count = len(api.sent(method="answerInlineQuery"))
    api.push(inline_query={"id": "1", "from": api.message(user, "")["from"], "query": text, "offset": ""})
    await api.until(lambda: len(api.sent(method="answerInlineQuery")) > count)
    return " ".join(
        each["input_message_content"]["message_text"] for each in api.sent(method="answerInlineQuery")[-1]["results"]
    )


async def test_an_edited_or_inline_check_gives_no_speed_above_an_order_and_shows_no_order(idle_api):
    api = idle_api
    await api.start(admins="1,2")
    await api.ask(DRIVER, "jag är förare 1652")
    assert "km/h" in await inline(api, DRIVER, CHECK)
    before = await inline(api, STRANGER, f"{CHECK} tåg 1652")
    for line in ("S10 tåg 1652 Sf—Nka sth 30 hemligt", "ja"):
        await api.ask(ADMIN, line)
    await api.until(lambda: len(api.sent(DRIVER)) == 2)
    assert "30 km/h" in (await api.ask(DRIVER, CHECK))["text"]
    asked = [(DRIVER, CHECK), (DRIVER, "tågkontroll"), (DRIVER, "linjekort Sf—Nka"), (ADMIN, f"{CHECK} tåg 1652")]
    for user, text in [*asked, (STRANGER, f"{CHECK} tåg 1652")]:
        for answer in (await edit(api, user, text), await inline(api, user, text)):
            assert "inget besked" in answer
            assert not [word for word in ("km/h", "S10", "hemligt") if word in answer]
    assert await inline(api, STRANGER, f"{CHECK} tåg 1652") == before
    assert "km/h" in await inline(api, ADMIN, f"{CHECK} tåg 1654")


async def test_an_edited_report_says_that_nothing_was_recorded_however_it_reads(api):
    await api.ask(ADMIN, "jag är tkl Sf")
    for text in ("1652 ut", "hinder Sf—Nka ras", "tåg 1652", "1652 ut Storfrsx", "1652 ur"):
        assert "inget har förts in" in (await edit(api, ADMIN, text)).lower()
    assert query(api, "SELECT kind FROM register") == [("post",)]


async def test_forwarded_messages_and_inline_results_are_no_commands(api):
    api.write(ADMIN, "hinder Sf—Nka ras", via_bot=ME)
    api.write(ADMIN, "/hinder Sf—Nka ras", GROUP, **FORWARDED)
    api.write(ADMIN, "/hinder Sf—Nka ras", GROUP, via_bot=ME)
    for marks in (FORWARDED, {"forward_date": 1}, {"via_bot": {"id": 99}}):
        assert "vidarebefordrat" in (await api.ask(ADMIN, "hinder Sf—Nka ras", **marks))["text"]
    assert "125 ton" in (await api.ask(ADMIN, "bromstal 770 ton 16", **FORWARDED))["text"]
    assert len(api.sent()) == 4
    assert not query(api, "SELECT 1 FROM register")


async def test_anonymous_admins_and_channels_get_answers_but_no_post_and_no_role(idle_api):
    api = idle_api
    await api.start(admins=f"1,{ANONYMOUS}")
    token = (await api.ask(ADMIN, "bjud in"))["text"].split("start=")[1][:24]
    for user in (ANONYMOUS, 136817688):
        for text in (f"/start {token}", "@tkl_bot jag är tkl Sf", "/medlemmar"):
            assert "eget namn" in (await api.ask(user, text, GROUP, sender_chat={"id": GROUP}))["text"]
    assert "125 ton" in (await api.ask(ANONYMOUS, "/bromstal 770 ton 16", GROUP, sender_chat={"id": GROUP}))["text"]
    assert not query(api, "SELECT 1 FROM people")


async def test_links_and_names_asked_for_in_a_group_come_in_private(api):
    await api.ask(ADMIN, "jag är tkl Sf")
    await api.ask(STRANGER, "xyzzy")
    for text, secret in (
        ("bjud in", "t.me/"),
        ("medlemmar", "U1"),
        ("oförstått", "xyzzy"),
        ("bjud in, läget", "t.me/"),
    ):
        count = len(api.sent(ADMIN))
        assert "egen chatt" in (await api.ask(ADMIN, f"@tkl_bot {text}", GROUP, message_thread_id=7))["text"]
        await api.until(lambda count=count: len(api.sent(ADMIN)) > count)
        assert secret in texts(api, ADMIN)[-1]
        assert secret not in str(api.sent(GROUP))


async def test_a_gif_is_no_wagon_list(api):
    gif = {"file_id": "gif", "file_name": "tåg.gif.mp4", "file_size": 9}
    assert "bara text" in (await api.ask(STRANGER, None, document=gif, animation=gif))["text"]
    assert not api.sent(method="getFile")
