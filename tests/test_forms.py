import sqlite3

import pytest

from handlers.replies.reply import Speaker

FULL = "S10 tåg 1651 Sf—Nka sth 30 spårarbete"


async def test_s10_asks_for_its_fields_in_order_and_numbers_the_order(say):
    fields = [(await say(line)).data["field"] for line in ("S10", "1651", "Sf—Nka", "30", "spårarbete")]
    assert fields == ["train", "stretch", "speed", "note", "confirm"]
    reply = await say("ja")
    assert reply.data["order_number"] == 1
    for part in ("S10 nr 1", "1651", "Storfors—Nykroppa", "30 km/h", "spårarbete", "1 juli 2026 kl. 12:30"):
        assert part in reply.text
    assert (await say("ja")).status == "refused"
    assert (await say(FULL, "ja")).data["order_number"] == 2
    assert (await say("order")).data["orders"] == [2, 1]


@pytest.mark.parametrize(
    "line",
    [
        FULL,
        "/s10 1651 sf-nka 30 km/h spårarbete",
        "S 10 sth 30, Storfors till Nykroppa, tåg 1651, spårarbete",
        "S10 tåg 1651 från Storfors till Nykroppa spårarbete sth 30",
        "s10 till tåg 1651 Sf Nka högst 30 spårarbete",
    ],
)
async def test_one_line_prefills_the_form(say, line):
    reply = await say(line)
    assert reply.data["field"] == "confirm"
    assert "Tåg: 1651\nSträcka: Storfors—Nykroppa (Sf—Nka)\nStörsta tillåtna hastighet: 30 km/h\n" in reply.text
    assert "Annat besked: spårarbete\n" in reply.text


async def test_a_faulty_part_is_named_and_the_rest_is_kept(say):
    reply = await say("S10 tåg 1651 Sf—Xyzzy sth 30 spårarbete")
    assert (reply.status, reply.data["field"]) == ("refused", "stretch")
    assert "Xyzzy" in reply.text
    assert (await say("Sf—Nka")).data["field"] == "confirm"


@pytest.mark.parametrize(
    ("before", "bad", "field"),
    [
        (["S10"], "abc", "train"),
        (["S10"], "0", "train"),
        (["S10"], "hoppa över", "train"),
        (["S10 tåg 1651"], "Sf", "stretch"),
        (["S10 tåg 1651"], "Sf—Orsa", "stretch"),
        (["S10 tåg 1651 Sf—Nka"], "-30", "speed"),
        (["S10 tåg 1651 Sf—Nka"], "90", "speed"),
        (["S10 tåg 1651 Sf—Nka"], "ja", "speed"),
        (["S10 tåg 1651 Sf—Nka", "hoppa över"], "hoppa över", "note"),
        ([FULL], "kanske", "confirm"),
        ([FULL], "S10 tåg 1 Khn—Sf sth 10 annat", "confirm"),
    ],
)
async def test_each_step_is_validated(say, before, bad, field):
    reply = await say(*before, bad)
    assert (reply.status, reply.data["field"]) == ("refused", field)


async def test_back_changes_one_field_and_keeps_the_others(say):
    reply = await say(FULL, "tillbaka", "tillbaka", "20")
    assert reply.data["field"] == "confirm"
    assert "20 km/h" in reply.text
    assert "spårarbete" in reply.text


async def test_a_new_stretch_rechecks_the_speed(say):
    reply = await say("S10 tåg 1651 Sf—Nka sth 70 x", "tillbaka", "tillbaka", "tillbaka", "Vo—Mlg")
    assert (reply.status, reply.data["field"]) == ("refused", "speed")


@pytest.mark.parametrize("done", range(5))
async def test_a_question_in_between_leaves_the_draft(say, done):
    steps = ["S10", "1651", "Sf—Nka", "30", "spårarbete", "ja"]
    assert (await say(*steps[: done + 1], "bromstal 770 ton 16")).data["brake_force_t"] == 125
    assert (await say("bromstal 500 ton", "20")).data["brake_force_t"] == 100
    assert (await say(*steps[done + 1 :])).data["order_number"] == 1


@pytest.mark.parametrize(
    "note",
    [
        "hastighet nedsatt för spårarbete",
        "obevakad vägkorsning vid Storfors",
        "Storfors",
        "hastighetsnedsättning",
        "växling vid Storfors",
        "enligt § 67:7",
        "<b>x</b> '; DROP TABLE orders; -- =1+1 {0}",
    ],
)
async def test_a_note_stays_as_typed(say, note):
    assert note in (await say("S10 tåg 1651 Sf—Nka sth 30", note, "ja")).text


async def test_drafts_are_per_user_and_chat(say):
    await say(FULL)
    assert (await say("ja", user="other")).status == "refused"
    assert (await say("ja", chat="other")).status == "refused"
    assert (await say("avbryt")).status == "answer"
    assert (await say("order")).data["orders"] == []


async def test_a_button_from_an_earlier_preview_issues_nothing(say):
    old = await say(FULL)
    await say("avbryt", "S10 tåg 1652 Nka—Sf sth 10 ras")
    assert (await say("ja", step=old.step, tapped=True)).status == "refused"
    assert (await say("ja", tapped=True)).status == "refused"
    assert (await say("order")).data["orders"] == []


async def test_only_those_allowed_may_issue(say):
    assert (await say.conversation.handle(Speaker("7", "7", "x", is_admin=False), FULL)).status == "refused"


async def test_an_issued_order_cannot_be_changed(say):
    await say(FULL, "ja")
    for sql in ("UPDATE orders SET text = ''", "DELETE FROM orders"):
        with pytest.raises(sqlite3.IntegrityError):
            await say.conversation.db.run(sql)
