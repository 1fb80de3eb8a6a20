"""How an action is read, and what "ja" and a button may do."""

import pytest

from handlers.dialogue.packing import pack, unpack
from handlers.replies.document import Table

POSTS = ("@sf jag är tkl Sf", "@nka jag är tkl Nka", "@f jag är förare 1652")
OUT = ("@nka klart 1654 till Nka", "@sf 1654 ut")
DRAFT = "@sf S10 tåg 1652 Sf—Nka sth 30 spårarbete"


async def claims(say):
    return [(each["state"], each["train"]) for each in (await say("@watcher läget")).data["claims"]]


@pytest.mark.parametrize(
    "line",
    [
        "1654 in, tack",
        "Hej! 1654 är inne i Nykroppa. Tack!",
        "nu är 1654 inne",
        "Nka: 1654 in från Sf med slutsignal 👍",
        "tåg 1654 har kommit in kl. 12:30",
    ],
)
async def test_a_plain_report_acts_at_once(say, line):
    assert (await say(*POSTS, *OUT, f"@nka {line}")).data["report"] == "in"


@pytest.mark.parametrize(
    ("ending", "signature"), [("/AB", "AB"), ("JA", "JA"), ("sign. Bo Ek", "Bo Ek"), ("/Vo", "Vo")]
)
async def test_a_signature_goes_into_the_register(say, ending, signature):
    reply = await say(*POSTS, *OUT, f"@nka 1654 in {ending}", "@nka tågföljdsbok")
    assert reply.text.endswith(f"1654 in i Nykroppa /{signature}")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1654 in om allt är med", "villkor"),
        ("1654 snart inne", "senare"),
        ("1654 in säger föraren", "andrahandsuppgift"),
        ("ankom 1654", "fråga"),
        ("1654 in med buller", "”med buller”"),
        ("1654 in ❌", "”❌”"),
    ],
)
async def test_a_doubt_is_named_and_one_ja_settles_it(say, line, cause):
    asked = await say(*POSTS, *OUT, f"@nka {line}")
    assert (asked.status, cause in asked.text, await claims(say)) == ("ask", True, [("running", "1654")])
    assert (await say(f"@nka {line}")).status == "ask"
    assert (await say("@nka ja")).data["report"] == "in"
    assert (await say("@nka ja")).status == "refused"


@pytest.mark.parametrize("line", ["1654 är inte inne", "1654 in EJ", "1654 har inte kommit in än"])
async def test_what_is_denied_is_not_offered(say, line):
    asked = await say(*POSTS, *OUT, f"@nka {line}")
    assert (asked.headline.startswith("Inget har ändrats"), "1654 in" in asked.choices) == (True, False)
    await say("@nka ja")
    assert await claims(say) == [("running", "1654")]


async def test_a_condition_on_another_train_is_offered_as_a_conditional_klart(say):
    assert (await say(*POSTS, *OUT, "@sf klart 1651 när 1654 har kommit in")).status == "ask"
    await say("@sf ja")
    assert await claims(say) == [("running", "1654"), ("waiting", "1651")]


async def test_two_reports_in_one_message_are_done_in_order(say):
    reply = await say(*POSTS, *OUT, "@nka 1654 in, klart 1656")
    assert [step["report"] for step in reply.data["steps"]] == ["in", "clear"]
    assert await claims(say) == [("standing", "1654"), ("cleared", "1656")]


async def test_what_follows_a_refusal_is_not_done_and_the_reply_says_so(say):
    reply = await say(*POSTS, *OUT, "@sf 1654 in, klart 1651")
    assert (reply.status, "Inte utfört: klart 1651" in reply.text) == ("refused", True)


async def test_a_doubt_holds_every_clause_but_a_hinder(say):
    reply = await say(*POSTS, *OUT, "@nka 1654 in tror jag, hinder Sf—Nka ras")
    assert (reply.status, await claims(say)) == ("ask", [("running", "1654"), ("hindered", None)])


async def test_a_command_inside_free_text_is_pointed_out(say):
    reply = await say(*POSTS, "@sf begär 1654", "@nka neka 1654, klart 1656")
    assert ("läste jag som text" in reply.text, "klart 1656" in reply.choices, await claims(say)) == (True, True, [])


async def test_several_orders_are_acknowledged_and_withdrawn(say):
    await say(*POSTS, DRAFT, "@sf ja", DRAFT, "@sf ja")
    assert [step["acknowledged"] for step in (await say("@f kvittera 1 och 2")).data["steps"]] == [1, 2]
    assert [step["order_number"] for step in (await say("@sf återkalla order 1, 2")).data["steps"]] == [3, 4]


@pytest.mark.parametrize("trains", ["tåg 1652, 1654", "1652 1654", "tåg 1652 och tåg 1654", "1652/1654"])
async def test_an_order_to_several_trains_reaches_and_slows_each(say, trains):
    issued = await say(*POSTS, "@g jag är förare 1654", f"@sf S10 {trains} Sf—Nka 30 km/h ras", "@sf ja")
    assert sorted(notice.name for notice in issued.notices) == ["f", "g", "nka"]
    assert (await say("@g tågkontroll Sf—Nka lok E 420 ton bromskraft 90")).data["legs"][0]["max_kmh"] == 30


async def test_a_train_in_an_orders_text_is_pointed_out(say):
    assert "1654 står bara i texten" in (await say(*POSTS, f"{DRAFT}, gäller även 1654")).text


async def test_a_stated_time_is_in_the_register_and_the_graph(say):
    await say(*POSTS, OUT[0], "@sf 1654 ut 12.05", "@nka 1654 in klockan 12.25")
    register, *_, graph = (await say("@sf tågföljdsbok")).documents[1].blocks
    assert isinstance(graph, Table)
    assert [row[:3] for row in graph.rows] == [["1654", "Storfors", "12:05"], ["1654", "Nykroppa", "12:25"]]
    assert "kl. 12:25" in register.rows[-1][-1]


@pytest.mark.parametrize(
    ("left", "now", "stated", "status"),
    [
        ("10:00", "10:20", "10:21", "refused"),
        ("10:00", "10:20", "23:50", "refused"),
        ("23:40", "23:55", "00:05", "refused"),
        ("01:30", "02:00", "23:50", "refused"),
        ("23:40", "00:10", "23:50", "answer"),
    ],
)
async def test_a_time_still_to_come_is_refused(say, left, now, stated, status):
    reply = await say(*POSTS, f"@sf klocka {left}", *OUT, f"@sf klocka {now}", f"@nka 1654 in {stated}")
    assert reply.status == status


@pytest.mark.parametrize(
    ("lines", "post"),
    [
        (["jag är tkl", "Sf"], "tkl Storfors"),
        (["jag är tkl", "Xyzzy", "i Nykroppa"], "tkl Nykroppa"),
        (["jag är tkl", "San", "Sälen"], "tkl Sälen"),
        (["jag är förare", "tåg 1652"], "förare 1652"),
        (["jag är tkl", "hastighet Sf", "Sf"], None),
        (["jag är tkl", "Sf imorgon"], None),
    ],
)
async def test_a_missing_value_may_come_in_the_next_message(say, lines, post):
    assert (await say(*lines)).data.get("post") == post


async def test_a_hinder_keeps_its_reason_while_the_stretch_is_asked_for(say):
    assert "(träd över spåret)" in (await say(*POSTS, "@sf hinder träd över spåret", "@sf Sf-Nka")).text


@pytest.mark.parametrize("line", ["hinder Sf—Nka rälen är borta", "hinder ras ej undanröjt Sf—Nka", "stopp Sf—Nka ras"])
async def test_what_may_be_a_hinder_or_its_clearing_is_a_hinder(say, line):
    await say(*POSTS, "@sf hinder Sf—Nka rälen", f"@sf {line}")
    assert await claims(say) == [("hindered", None)] * 2


async def test_the_only_manned_neighbour_is_not_taken_for_the_direction(say):
    for line in ("@nka begär 1654", "@sf klart 1654", "@nka 1654 ut ändå"):
        assert (await say(*POSTS, line)).status == "ask"
    assert (await say("@nka begär 1654", "@nka Sf")).data["to"] == "Storfors"


@pytest.mark.parametrize(
    "between",
    [
        ["@sf obevakad San"],
        ["@sf bromstal 770 ton"],
        ["@sf obevakad Kalmr"],
        ["@nka begär 1651"],
        ["@sf lämna posten nog"],
    ],
)
async def test_ja_issues_no_draft_when_something_else_was_asked_since(say, between):
    assert "order_number" not in (await say(*POSTS, DRAFT, *between, "@sf ja")).data


async def test_a_repeated_ja_does_not_go_on_to_the_draft(say):
    await say(*POSTS, DRAFT, "@sf 1654 ut", "@sf ja")
    assert (await say("@sf ja")).status == "refused"


async def test_a_notice_that_asks_nothing_leaves_the_question_open(say):
    assert (await say(*POSTS, DRAFT, OUT[0], "@sf ja")).data["order_number"] == 1


@pytest.mark.parametrize("word", ["JA", "/JA", "ja?", "jä", "ja men vänta"])
async def test_only_a_plain_ja_confirms(say, word):
    await say(*POSTS, DRAFT, f"@sf {word}", "@sf 1654 ut", f"@sf {word}")
    assert (await claims(say), (await say("@f order")).data["orders"]) == ([], [])


async def test_a_question_is_for_one_user_in_one_chat_and_lapses(say):
    await say(*POSTS, *OUT, "@nka 1654 in va")
    assert (await say("@sf ja")).status == (await say("@nka ja", chat="group")).status == "refused"
    say.clock.advance(minutes=11)
    assert ((await say("@nka ja")).status, await claims(say)) == ("refused", [("running", "1654")])


async def test_a_stored_button_does_what_it_was_made_for_whatever_came_since(say):
    choice = (await say("obevakad San")).choices[1]
    await say("bromstal 770 ton 16")
    assert (await say(unpack(str(choice), pack(choice)), tapped=True)).data["unattended"] == "some"


async def test_a_reports_button_acts_only_at_the_station_that_it_was_for(say):
    [notice] = (await say(*POSTS, *OUT)).notices
    button = unpack(str(notice.choices[0]), pack(notice.choices[0]))
    assert (await say(button, user="sf", tapped=True)).status == "refused"
    assert (await say(button, user="nka", tapped=True)).data["report"] == "in"


async def test_a_button_that_no_longer_loads_is_read_from_its_label(say):
    button = unpack("1654 in", '{"actions": [["Renamed", {}]]}')
    await say(*POSTS, *OUT)
    assert (await say(button, user="nka", tapped=True)).data["report"] == "in"


async def test_a_late_tap_does_not_end_another_day(say):
    button = (await say("ny trafikdag")).choices[0]
    assert [(await say(button, tapped=True)).status for _ in range(2)] == ["answer", "refused"]


async def test_a_thousand_is_a_number(say):
    assert (await say("bromstal 1000 ton 16")).data["brake_force_t"] == 160
    assert "tåg 1000" in (await say("tåg 1000")).text
    assert (await say("bromstal lutning 10:1000 50 km/h")).data["brake_ratio"] == 20


@pytest.mark.parametrize(
    "line",
    [
        "Träd över spåret mellan Sf och Nka!",
        "hidner Sf-Nka sten",
        "rälsbrott Sf—Nka km 33",
        "ko på spåret Sf-Nka, hinder",
        "hinder ko mot Nka",
    ],
)
async def test_a_hinder_need_not_be_called_one_or_spelt_right(say, line):
    assert (await say(*POSTS, f"@sf {line}")).status == "answer"
    assert await claims(say) == [("hindered", None)]


@pytest.mark.parametrize(
    "line", ["hinner vi Sf—Nka", "hastighet vid solkurva Sf—Nka", "inget ras Sf—Nka", "ras Sf—Nka?"]
)
async def test_a_question_with_such_words_records_no_hinder(say, line):
    await say(*POSTS, f"@f {line}")
    assert await claims(say) == []


@pytest.mark.parametrize(
    ("reason", "status"),
    [
        ("behövs inte längre", "answer"),
        ("på grund av fel sträcka", "answer"),
        ("solkurvan åtgärdad", "answer"),
        ("tåget är inställt", "answer"),
        ("orsak: ny order", "answer"),
        ("hur gör man", "ask"),
        ("vore fel", "ask"),
        ("xyzzy", "ask"),
        ("halva sträckan", "ask"),
        ("Sf—Nd", "ask"),
        ("för tåg 1652", "ask"),
        ("arbetet är klart 15:00", "ask"),
        ("rälen är inte bytt", "ask"),
        ("är det lagat? säg till", "ask"),
    ],
)
async def test_a_reason_that_may_qualify_a_withdrawal_holds_it(say, reason, status):
    assert (await say(*POSTS, DRAFT, "@sf ja", f"@sf återkalla order 1 {reason}")).status == status


async def test_a_mistyped_command_is_offered_but_not_done(say):
    reply = await say(*POSTS, "@nka klrat 1654")
    assert (reply.choices[0], await claims(say)) == ("klart 1654", [])


async def test_a_report_before_a_danger_is_not_taken_for_its_reason(say):
    await say(*POSTS, *OUT, "@nka 1654 in, träd över spåret Sf—Nka")
    assert await claims(say) == [("standing", "1654"), ("hindered", None)]
