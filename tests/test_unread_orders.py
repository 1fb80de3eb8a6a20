"""The issuer's post hears whenever an order is left unread."""

import pytest

from handlers.replies.reply import Speaker

POSTS = ("@a jag är tkl Åby", "@b jag är tkl Bro", "@f jag är förare 7")
ORDER = "S10 7 Åby—Bro sth 20 spårarbete"


async def issue(say, user="a", text=ORDER):
    assert (await say(text, "ja", user=user)).data["order_number"]


def unread(reply):
    return {each.name: each.text for each in reply.notices if each.text.startswith("INTE KVITTERAD")}


async def reminded(say):
    say.clock.advance(minutes=4)
    notices = await say.conversation.reminders("terminal")
    return sorted(each.name for each in notices if "är inte kvitterad" in each.text)


@pytest.mark.parametrize(
    "leaving",
    ["@f lämna posten", "@f jag är förare 8", "@g jag är förare 7", "@tl ta bort medlem f", "@a roller f tkl"],
)
async def test_a_crew_that_leaves_an_order_unread(line, leaving):
    await line(*POSTS)
    await issue(line)
    assert unread(await line(leaving)) == {
        "a": "INTE KVITTERAD: förare 7 (f) hade inte kvitterat S10 nr 1 när posten lämnades."
    }


async def test_nothing_is_said_of_an_order_that_was_acknowledged_or_withdrawn(line):
    await line(*POSTS)
    await issue(line)
    for said in (
        "@f kvittera 1",
        "@b klart 7 från Åby",
        "@a 7 ut",
        "@b 7 in",
        "@f lämna posten",
        "@a återkalla order 1",
    ):
        reply = await line(said)
        assert (reply.status, unread(reply)) == ("answer", {})


async def test_a_train_that_runs_with_an_order_unread(line):
    await line(*POSTS, "@tl jag är tågledare", "@b klart 7 från Åby")
    await issue(line, "tl")
    assert "7 ut mot Bro" in unread(await line("@a 7 ut", "@a ja"))["tl"]
    await line("@f lämna posten")
    arrived = await line("@b 7 in")
    assert "Obs: S10 nr 1 är inte kvitterad av tågpersonalen." in arrived.warnings
    assert "7 in i Bro" in unread(arrived)["tl"]


@pytest.mark.parametrize(
    ("post", "changes", "hears"),
    [
        ("tkl Åby", [], ["a"]),
        ("tkl Åby", ["@e jag är tkl Åby"], ["e"]),
        ("tkl Åby", ["@a jag är tkl Dal", "@e jag är tkl Åby"], ["e"]),
        ("tkl Åby", ["@e jag är tkl Åby—Dal", "@tl jag är tågledare", "@a lämna posten"], ["e"]),
        ("tkl Åby", ["@b jag är tkl Bro", "@tl jag är tågledare", "@a lämna posten"], ["tl"]),
        ("tkl Åby", ["@b jag är tkl Bro", "@d jag är tkl Dal", "@a lämna posten"], ["b"]),
        ("tkl Åby", ["@a lämna posten"], ["a"]),
        ("tkl Åby—Dal", ["@e jag är tkl Dal—Åby"], ["e"]),
        ("tkl hela banan", ["@e jag är tkl Åby—Bro"], ["a", "e"]),
        ("tkl hela banan", ["@e jag är tkl Åby", "@b jag är tkl Bro", "@a lämna posten"], ["b", "e"]),
        ("tågledare", ["@tl jag är tågledare"], ["tl"]),
        ("tågledare", ["@e jag är tkl för hela banan", "@a lämna posten"], ["e"]),
    ],
)
async def test_reminders_and_word_of_an_unread_order_follow_the_post(line, post, changes, hears):
    await line(f"@a jag är {post}", "@f jag är förare 7")
    await issue(line)
    for change in changes:
        assert (await line(change)).status == "answer"
    assert await reminded(line) == hears
    assert sorted(unread(await line("@f lämna posten"))) == hears


async def test_a_successor_is_told_what_the_post_waits_for(line):
    await line(*POSTS)
    await issue(line)
    await line("@b kvittera 1")
    assert "S10 nr 1 är inte kvitterad av förare 7 (f)." in (await line("@e jag är tkl Åby")).warnings


@pytest.mark.parametrize("first", ["@f jag är förare 7", "@a läget"])
async def test_an_order_that_lapses_in_the_night_undelivered(line, first):
    line.clock.advance(hours=11)
    draft = await line("@a jag är tkl Åby", f"@a {ORDER}")
    assert "trafikdagen 1/7 ut" in draft.text
    assert "tåg 7 har ingen personal än" in draft.text
    await line("@a ja")
    line.clock.advance(hours=8)
    assert "S10 nr 1 slutade gälla med trafikdagen, utan kvittens från tåg 7." in unread(await line(first))["a"]
    assert unread(await line("@a läget")) == {}


async def test_the_issuer_hears_of_a_lapse_although_nobody_writes(line):
    line.clock.advance(hours=11)
    await line("@a jag är tkl Åby", f"@a {ORDER}", "@a ja")
    line.clock.advance(hours=4)
    assert await line.conversation.reminders("terminal") == []
    line.clock.advance(minutes=31)
    [notice] = await line.conversation.reminders("terminal")
    assert (notice.name, "slutade gälla med trafikdagen" in notice.text) == ("a", True)
    assert unread(await line("@a läget")) == {}


async def test_the_drafts_way_to_a_lasting_order_works(line):
    await line("@a jag är tkl Åby")
    draft = await line("S10 tills vidare", "7", "Åby—Bro", "20", "spårarbete", user="a")
    assert "Ordern gäller tills den återkallas." in draft.text
    await line("@a ja")
    line.clock.advance(hours=24)
    morning = await line("@f jag är förare 7")
    assert "S10 nr 1" in morning.text
    assert unread(morning) == {}


@pytest.mark.parametrize("text", [ORDER, f"{ORDER} tills vidare"])
async def test_ending_the_day_with_an_order_unread(line, text):
    await line(*POSTS, "@tl jag är tågledare")
    await issue(line, text=text)
    assert "S10 nr 1 är inte kvitterad av förare 7 (f)." in (await line("@b kvittera 1", "@tl ny trafikdag")).text
    ended = await line("@tl ja")
    assert [each.name for each in ended.notices if "förare 7 (f)" in each.text] == ["a"]
    assert await reminded(line) == []


async def test_what_is_known_of_an_order_on_its_way(line):
    async def say(user, text):
        return await line.conversation.handle(Speaker(user, user, user, True, "telegram"), text, book_id="egen")

    for user, text in [
        ("1", "jag är tkl för hela banan"),
        ("2", "jag är förare 7"),
        ("1", "klart 7 från Åby till Bro"),
    ]:
        await say(user, text)
    await say("1", ORDER)
    issued = await say("1", "ja")
    assert "(2): på väg, inte sedd" in issued.text
    line.clock.advance(seconds=11)
    assert "order 1 lämnad till 7" in (await say("1", "läget")).choices
    await line.conversation.order_arrived(issued.notices[0].delivery_id, arrived=True)
    assert "skickad, inte kvitterad (Telegram visar inte om den är läst)" in (await say("1", "order 1")).text
