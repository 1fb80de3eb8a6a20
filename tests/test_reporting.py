import asyncio
from datetime import UTC, datetime

import pytest

from handlers.replies.document import Table
from knowledge.books.models.stations import MasterKey

POSTS = ("@sf jag är tkl Sf", "@nka jag är tkl Nka")
OUT = ("@nka klart 1652 till Nka", "@sf 1652 ut")


async def claims(say):
    return [(each["state"], each["train"]) for each in (await say("@sf läget")).data["claims"]]


async def test_a_train_is_reported_by_buttons_alone(say):
    reply = await say(*POSTS, "@sf begär 1652 till Nka")
    for user, offered in (("nka", "klart 1652 till Nka"), ("sf", "1652 ut"), ("nka", "1652 in")):
        [notice] = reply.notices
        assert (notice.name, notice.choices[0]) == (user, offered)
        reply = await say(offered, user=user, tapped=True)
    assert await claims(say) == [("standing", "1652")]


async def test_only_the_receiving_station_gives_klart_and_reports_in(say):
    assert (await say(*POSTS, "@sf klart 1652 till Nka")).status == "refused"
    assert (await say(*OUT, "@sf 1652 in")).status == "refused"


async def test_klart_is_refused_naming_the_obstacle(say):
    assert "tåg 1652 har klart" in (await say(*POSTS, OUT[0], "@sf klart 1651 till Sf")).text
    assert "tåg 1652 är ute" in (await say(OUT[1], "@nka klart 1654 till Nka")).text
    assert "träd" in (await say("@nka 1652 in", "@nka hinder Sf—Nka träd", "@sf klart 1651 till Sf")).text
    assert (await say("@sf hinder undanröjt", "@sf klart 1651 till Sf")).status == "answer"


async def test_of_two_stations_clearing_at_once_exactly_one_succeeds(say):
    await say(*POSTS)
    replies = await asyncio.gather(say("@sf klart 1651 till Sf"), say("@nka klart 1652 till Nka"))
    assert sorted(reply.status for reply in replies) == ["answer", "refused"]


async def test_a_conditional_klart_holds_once_the_train_is_in(say):
    assert (await say(*POSTS, *OUT, "@sf då 1652 inkommit, klart 1651", "@nka 1651 ut")).status == "ask"
    assert (await say("@nka avbryt", "@nka 1652 in", "@nka 1651 ut")).data["deviation"] is False


async def test_refusing_and_recalling_free_the_line(say):
    await say(*POSTS, "@sf begär 1652", "@nka neka 1652", OUT[0], "@nka återkalla klart 1652")
    assert await claims(say) == []


async def test_ut_without_klart_asks_and_is_then_a_deviation_that_voids_the_opposing_klart(say):
    assert (await say(*POSTS, "@sf klart 1651 till Sf", "@sf 1652 ut")).status == "ask"
    reply = await say("@sf ja")
    assert reply.data["deviation"]
    assert "AVVIKELSE" in reply.notices[0].text
    assert await claims(say) == [("running", "1652")]


async def test_ut_with_an_unacknowledged_order_asks(say):
    reply = await say(*POSTS, "@f jag är förare 1652", "@sf S10 1652 Sf—Nka sth 30 ras", "@sf ja", *OUT)
    assert (reply.status, "S10 nr 1" in reply.text) == ("ask", True)
    assert (await say("@f kvittera 1", OUT[1])).data["deviation"] is False


async def test_a_mistake_is_put_right_by_a_new_entry(say):
    before = (await say(*POSTS, *OUT, "@nka 1652 in", "@sf tågföljdsbok")).data["entries"]
    await say("@nka återkalla 1652 in", "@sf rätta 4 tiden ska vara 12:29")
    assert await claims(say) == [("running", "1652")]
    assert (await say("@sf tågföljdsbok")).data["entries"] == before + 2


async def test_leaving_a_station_joins_two_sections_only_when_it_is_safe(say):
    await say(*POSTS, "@nd jag är tkl Nd", *OUT)
    assert (await say("@sf lämna posten")).status == "refused"
    assert (await say("@nka 1652 in", "@sf lämna posten")).status == "answer"
    assert (await say("@nd klart 1651 till Nd")).data["from"] == "Nykroppa"


async def test_a_station_that_the_book_keeps_manned_cannot_be_left_between_two_others(say):
    await say("@a jag är tkl Vakern", "@b jag är tkl Vansbro", "@c jag är tkl Van")
    assert "medger inte" in (await say("@b lämna posten")).text


async def test_a_handover_tells_both_and_shows_the_line(say):
    reply = await say(*POSTS, *OUT, "@new jag är tkl Nka")
    assert ("1652 in" in reply.choices, "nka" in [notice.name for notice in reply.notices]) == (True, True)
    assert (await say("@nka 1652 in")).status == "refused"


async def test_two_railways_never_mix(say):
    await say(*POSTS, *OUT, "@x bok sj20-1931", "@x jag är tkl Boden C")
    assert (await say("@x läget")).data["claims"] == []


async def test_a_master_key_is_signed_out_and_back(say, books):
    place = books["sj7-1940"].rows(MasterKey)[0].place
    await say(f"@sf jag är tkl {place}", "@f jag är tågbefälhavare 1652", "@sf nyckel ut 1652", "@f kvittera nyckel")
    assert "utlämnad" in (await say("@sf läget")).text
    await say("@f nyckel åter", "@sf kvittera nyckel")
    assert "nyckel" not in (await say("@sf läget")).text


async def test_a_shift_runs_on_across_midnight_and_the_end_of_summer_time(say):
    say.clock.now = datetime(2026, 10, 24, 21, 50, tzinfo=UTC)
    await say(*POSTS, OUT[0])
    for line, minutes in ((OUT[1], 175), ("@nka 1652 in", 30)):
        say.clock.advance(minutes=minutes)
        await say(line)
    reply = await say("@sf tågföljdsbok")
    table = next(block for block in reply.documents[0].blocks if isinstance(block, Table))
    assert reply.data["date"] == "2026-10-24"
    assert [row[1] for row in table.rows[-2:]] == ["2026-10-25 02:45:00 CEST", "2026-10-25 02:15:00 CET"]


async def test_a_new_traffic_day_keeps_a_train_that_is_still_out(say):
    await say(*POSTS, *OUT)
    say.clock.advance(days=1)
    assert await claims(say) == [("running", "1652")]
    assert (await say("@sf tågföljdsbok förra")).data["entries"] == 4


async def test_a_question_records_nothing_but_klart_with_a_question_mark_is_a_request(say):
    reply = await say(*POSTS, *OUT, "@nka 1652 in?")
    assert (reply.status, reply.notices, await claims(say)) == ("answer", (), [("running", "1652")])
    assert (await say("@nka klart 1651 till Sf?")).data["report"] == "ask"


@pytest.mark.parametrize(
    ("klart", "out", "arrived"),
    [
        ("1652 klart", "ut 1652", "in 1652"),
        ("klart 1652", "tåg 1652 ut kl 8.10", "1652 har kommit in"),
        ("KLART 1652", "1652 avgick", "1652 inkommit 08:20"),
    ],
)
async def test_reports_may_be_worded_in_several_ways(say, klart, out, arrived):
    await say(*POSTS, f"@nka {klart}", f"@sf {out}", f"@nka {arrived}")
    assert await claims(say) == [("standing", "1652")]


async def test_a_train_held_for_a_meet_is_not_sent_until_the_other_is_in(say):
    await say(
        *POSTS, "@f jag är förare 1651", "@sf S9 kvarhållning 1651 Nka 1652", "@sf nej", "@sf ja", "@f kvittera 1"
    )
    assert "ska möta 1652" in (await say("@sf klart 1651", "@nka 1651 ut")).text
    await say("@sf återkalla klart 1651", *OUT, "@nka 1652 in", "@sf klart 1651")
    assert (await say("@nka 1651 ut")).data["deviation"] is False


async def test_a_train_is_not_cleared_into_a_station_from_both_sides(say):
    await say(*POSTS, "@nd jag är tkl Nd", "@sf klart 7 från Nd")
    assert (await say("@sf klart 7 från Nka")).status == "refused"


async def test_a_refused_report_does_not_become_an_orders_text(say):
    reply = await say(*POSTS, "@sf S10 1652 Sf—Nka sth 30", "@sf återkalla klart 1651")
    assert (reply.status, reply.data["field"]) == ("refused", "note")
