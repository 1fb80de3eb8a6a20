import sqlite3

import pytest

from handlers.replies.reply import Speaker

POSTS = ("@sf jag är tkl Sf", "@nka jag är tkl Nka", "@tl jag är tågledare", "@f jag är förare 1652")
S10 = ("@sf S10 tåg 1652 Sf—Nka sth 30 spårarbete", "@sf ja")


def told(reply):
    return sorted({notice.name for notice in reply.notices})


def states(reply):
    return {each["to"]: each["state"] for each in reply.data["deliveries"]}


async def test_an_order_goes_to_crew_and_stations_and_the_issuer_sees_each_receipt(say):
    assert told(await say(*POSTS, "@mra jag är tkl Mra", *S10)) == ["f", "nka"]
    assert told(await say("@f kvittera 1")) == ["sf"]
    assert states(await say("@sf order 1")) == {"f": "acknowledged", "nka": "sent"}
    assert (await say("@mra kvittera 1")).status == "refused"


async def test_an_order_waits_for_a_crew_and_for_a_successor(say):
    await say(*POSTS[:2], *S10)
    assert "spårarbete" in (await say("@f jag är förare 1652")).text
    relief = await say("@f kvittera 1", "@g jag är förare 1652")
    assert ("kvittera 1" in relief.choices, "f" in told(relief)) == (True, True)


async def test_both_are_reminded_until_the_receipt(say):
    await say(*POSTS, *S10, "@nka kvittera 1")
    assert not await say.conversation.reminders("terminal")
    say.clock.advance(minutes=4)
    assert sorted(notice.name for notice in await say.conversation.reminders("terminal")) == ["f", "sf"]
    await say("@f kvittera 1")
    say.clock.advance(hours=1)
    assert not await say.conversation.reminders("terminal")


async def test_an_order_is_withdrawn_or_replaced_by_another_and_never_changes(say):
    replaced = await say(*POSTS, *S10, "@sf ersätt order 1", "@sf tillbaka", "@sf tillbaka", "@sf 20", "@sf ja")
    assert (replaced.data["order_number"], "20 km/h" in replaced.text) == (2, True)
    assert (await say("@f kvittera 1")).status == "refused"
    assert (await say("@nka återkalla order 2")).status == "refused"
    assert told(await say("@sf återkalla order 2")) == ["f", "nka"]
    assert "30 km/h" in (await say("@sf order 1")).text
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        async with say.conversation.db.transaction():
            await say.conversation.db.run("UPDATE orders SET text = ''")


async def test_a_speed_order_shows_in_the_check_and_on_the_card_until_withdrawn(say):
    check = "@f tågkontroll Sf—Nka lok E 420 ton bromskraft 90"
    assert (await say(*POSTS, *S10, check)).data["legs"][0]["max_kmh"] == 30
    assert "S10 nr 1" in (await say("@f linjekort Sf—Nka")).text
    assert (await say("@sf återkalla order 1", check)).data["legs"][0]["max_kmh"] == 50


@pytest.mark.parametrize(
    ("form", "lines"),
    [
        ("S1", ["S1 Sf—Nka till 14:00 A-arbete", "inget av detta"]),
        ("S2", ["S2 Sf—Nka 10:00 12:00 slipers", "inget av detta"]),
        ("S4", ["S4 7005 Sf—Nka idag Sf 10:00, Nka 10:20"]),
        ("S5", ["S5 7001 Sf—Nka idag går", "hoppa över"]),
        ("S5 mt", ["S5 mt 7003 Sf—Nka imorgon", *["hoppa över"] * 4]),
        ("S8", ["S8 förläggorder 1651 1652 i Sf från Nka", "hoppa över"]),
        ("S9", ["S9 möte 1651 Sf 1652", "hoppa över"]),
        ("S10", ["S10 1652 Sf—Nka sth 30", "vagnar på linjen", "3", "33+000"]),
        ("S11", ["S11 1652 Sf—Nka", "explosiv vara, kruttåg"]),
    ],
)
async def test_every_form_issues(say, form, lines):
    await say(*POSTS)
    reply = await say(*lines, "ja", user="tl")
    assert (reply.data["form"], reply.data["order_number"], "sf" in told(reply)) == (form, 1, True)


async def test_a_km_post_must_lie_on_the_stretch(say):
    reply = await say("S10 1652 Sf—Nka sth 30", "obevakad vägkorsning", "50+000")
    assert (reply.status, reply.data["field"]) == ("refused", "km")


async def test_a_long_bandisposition_needs_consent_and_then_blocks_the_line(say):
    asked = await say(*POSTS, "@sf S1 Khn—Nka till 14:00 A-arbete", "@sf inget av detta", "@sf ja")
    assert ("order_number" in asked.data, told(asked)) == (False, ["tl"])
    assert (await say("@nka medge 1")).status == "refused"
    assert (await say("@tl medge 1")).data["order_number"] == 1
    assert "bandisposition" in (await say("@nka klart 1652 till Nka")).text
    assert (await say("@sf bandisposition 1 slut", "@nka klart 1652 till Nka")).status == "answer"


async def test_moving_a_meet_chains_the_orders_of_each_wording(say):
    [wish] = (await say(*POSTS, "@sf flytta möte 1651 1652 från Nka till Sf", "@sf tillägg nr 2")).notices
    await say(f"@tl {wish.choices[0]}", "@tl hoppa över", "@tl ja", "@sf verkställ 1")
    assert [(await say("@sf ja")).text[:7] for _ in range(2)] == ["S9 nr 2", "S8 nr 3"]
    agreed = await say("@sf flytta möte 1651 1652 från Nka till Sf", "@sf tillägg A", "@sf vi är överens")
    assert agreed.data["form"] == "S9"


async def test_changing_sequence_uses_the_fixed_phrase(say):
    reply = await say(*POSTS, "@sf ändra ordningsföljd 2 4 från Sf till Nka", "@sf vi är överens", "@sf ja")
    assert "Tåg 2 går efter 4 till Nykroppa" in reply.text


async def test_without_0_in_the_train_waits_the_running_time_and_35_minutes(say):
    reply = await say(*POSTS, "@sf utan 0 in 1654 Sf—Nka", "@sf inget besked", "@sf 23:30", "@sf 18")
    assert (reply.data["earliest"], reply.data["form"]) == ("00:23", "S10")


async def as_member(say, name, *lines):
    for line in lines:
        reply = await say.conversation.handle(Speaker(name, name, name, is_admin=False), line)
    return reply


async def test_a_stranger_can_neither_see_nor_touch_traffic(say):
    await say(*POSTS, *S10)
    for line in ("order", "order 1", "läget", "kvittera 1", "S10", "jag är tkl Sf", "tågföljdsbok", "bjud in", "mall"):
        reply = await as_member(say, "x", line)
        assert (reply.status, "spårarbete" in reply.text, reply.documents) == ("refused", False, ()), line
    assert "S10" not in (await as_member(say, "x", "linjekort Sf—Nka tåg 1652")).text


async def test_an_invitation_gives_its_roles_once_and_expires(say):
    first, second = [(await say("bjud in förare 2 timmar")).data["invite"] for _ in range(2)]
    assert (await as_member(say, "x", f"/start {first}", "jag är förare 1")).status == "answer"
    assert (await as_member(say, "x", "jag är tkl Sf")).status == "refused"
    assert (await as_member(say, "y", f"/start {first}")).status == "refused"
    say.clock.advance(hours=3)
    assert (await as_member(say, "y", f"/start {second}")).status == "refused"


async def test_a_removed_member_cannot_finish_a_draft(say):
    await as_member(say, "x", f"/start {(await say('bjud in tkl')).data['invite']}", "jag är tkl Sf", S10[0][4:])
    await say("ta bort medlem x")
    assert (await as_member(say, "x", "ja")).status == "refused"


async def test_erasing_a_member_leaves_the_register_whole(say, data):
    invite = (await say("bjud in tkl")).data["invite"]
    await as_member(say, "Gudrun", f"/start {invite}", "qzx qzx", "jag är tkl Sf", S10[0][4:], "ja", "S10 1")
    assert "qzx qzx" in (await say("oförstått")).text
    await say("radera medlem Gudrun")
    assert "S10 nr 1" in (await say("tågföljdsbok")).text
    async with say.conversation.db.transaction():
        for (table,) in await say.conversation.db.run("SELECT name FROM sqlite_schema WHERE type = 'table'"):
            assert "Gudrun" not in str([tuple(row) for row in await say.conversation.db.run(f"SELECT * FROM {table}")])


async def test_without_0_in_goes_by_the_register_and_never_against_an_opposing_train(say):
    procedure = ("@sf utan 0 in 1654 Sf—Nka", "@sf inget besked", "@sf 10:00", "@sf 20")
    assert (await say(*POSTS, "@nka klart 1650", "@sf 1650 ut", *procedure)).data["earliest"] == "13:25"
    assert (await say("@sf avbryt", "@nka 1650 in", "@sf klart 1651", *procedure)).status == "refused"


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("S1 Sf-Nka 10:00-12:00 spårbyte", "Tid: kl. 10:00–12:00\nÄndamål: spårbyte"),
        ("S1 Sf-Nka från 10:00 till 12:00 spårbyte", "Tid: kl. 10:00–12:00"),
        ("S2 Sf-Nka till 14:00 slipers", "Till: kl. 14:00"),
        ("S10 1652 Sf-Nka sth 30 km 50,2", "ligger inte på"),
        ("S10 tåg 1651 och 1652 Sf-Nka sth 30", "Tåg: 1651, 1652"),
    ],
)
async def test_a_form_on_one_line_puts_each_part_where_it_belongs(say, line, shown):
    assert shown in (await say(line)).text
