"""Whom orders reach and hold, and for how long."""

import pytest

from handlers.replies.document import Table
from handlers.replies.reply import Speaker
from tests.small_line import told

ALONE = "jag är tkl för hela banan"
FOR_ALL = ("S10 alla tåg Bro—Dal sth 20 tills vidare", "ja")
STATIONS = ("@a jag är tkl Åby", "@b jag är tkl Bro", "@d jag är tkl Dal")
CREWS = ("@f jag är förare 8", "@g jag är förare 9")
MEET = ("@b S9 möte 9 Bro 8", "@b nej", "@b ja", "@f kvittera 1", "@g kvittera 1")
NINE_IN = ("@b klart 9 från Åby", "@a 9 ut", "@b 9 in")


async def test_an_order_to_all_trains_reaches_each_days_crews_until_it_is_withdrawn(line):
    await line(ALONE, "@f jag är förare 1", "S4 7 Åby—Bro idag Åby 15:00, Bro 15:10", "ja", "@g jag är förare 7")
    assert told(await line(*FOR_ALL)) == ["f"]
    await line("@f kvittera 2")
    line.clock.advance(days=7)
    assert "S10 nr 2 är inte kvitterad" in (await line(ALONE, "klart 1 Bro—Dal", "1 ut")).text
    assert "20 km/h" in (await line("@g jag är förare 1")).text
    assert told(await line("återkalla order 2")) == ["g"]
    assert "20 km/h" not in (await line("@f jag är förare 2")).text


async def test_an_order_for_today_only_ends_with_the_day(line):
    await line(ALONE, "S10 alla tåg Bro—Dal sth 20 bara idag", "ja")
    assert "S10" in (await line("läget")).text
    line.clock.advance(days=1)
    assert "S10" not in (await line("läget")).text


async def test_members_see_an_order_to_all_trains_in_speeds_checks_and_cards(say):
    await say("jag är tkl Sf", "S10 alla tåg Sf—Nka sth 20 tills vidare", "ja")
    for question in ("hastighet Nka—Sf lok E", "hastighet km 34"):
        assert (await say(question, user="x")).data["speed_kmh"] == 20
    assert "20 km/h Storfors—Nykroppa" in (await say("hastighet Khn—Mra lok E", user="x")).headline
    assert (await say("tågkontroll Sf—Nka lok E 420 ton bromskraft 90", user="x")).data["legs"][0]["max_kmh"] == 20
    assert "S10 nr 1" in (await say("linjekort Sf—Nka", user="x")).text
    assert "S10" not in (await say("hastighet Nka—Hlt lok E", user="x")).text
    stranger = await say.conversation.handle(Speaker("y", "y", "y", is_admin=False), "hastighet Sf—Nka lok E")
    assert (stranger.data["speed_kmh"], "S10" in stranger.text) == (65, False)


async def test_an_order_handed_over_counts_for_that_train_and_that_day(line):
    assert "order 1 lämnad till 9" in (await line(ALONE, *FOR_ALL, "klart 9 Bro—Dal")).choices
    assert (await line("order 1 lämnad till 9 muntligt", "9 ut")).data["deviation"] is False
    assert "tåg 9: lämnad av tkl" in (await line("9 in", "9 undan", "order 1")).text
    assert (await line("klart 8 Dal—Bro", "8 ut")).status == "ask"
    line.clock.advance(days=1)
    assert (await line(ALONE, "återkalla klart 8", "klart 9 Bro—Dal", "9 ut")).status == "ask"


async def test_an_order_is_not_handed_to_a_train_that_it_is_not_for(line):
    assert (await line(ALONE, "S10 9 Bro—Dal sth 20 ras", "ja", "order 1 lämnad till 8")).status == "refused"


async def test_an_order_outlasts_the_day_with_its_train(line):
    await line(ALONE, "S10 9 Bro—Dal sth 20 ras", "ja", "klart 9 Bro—Dal")
    line.clock.advance(days=1)
    assert "20 km/h" in (await line("@g jag är förare 9")).text


@pytest.mark.parametrize(
    ("order", "crews"),
    [
        (("S1 Åby—Bro till 12:45 A-arbete", "inget av detta"), ["f"]),
        (("S2 Bro—Dal 13:00 14:00 slipers", "inget av detta"), ["f", "g"]),
        (("S2 Bro—Dal 16:00 17:00 slipers", "inget av detta"), []),
        (("S4 7 Dal—Ek idag Dal 13:30 möter 5, Ek 13:40",), ["g"]),
    ],
)
async def test_an_order_about_the_line_reaches_the_crews_that_are_due_there(line, order, crews):
    assert told(await line(ALONE, "@f jag är förare 1", "@g jag är förare 5", *order, "ja")) == crews


async def test_work_on_the_line_reaches_a_crew_with_no_timetable_with_its_klart(line):
    await line(ALONE, "@g jag är förare 9", "S2 Bro—Dal 12:00 14:00 slipers", "inget av detta", "ja")
    assert "slipers" in (await line("klart 9 Bro—Dal")).notices[0].text


async def test_an_s4_gives_its_train_a_timetable(line):
    await line(ALONE, "S4 7 Åby—Dal idag Åby 12:20\nBro ank 12:26 avg 12:28\nDal 12.40", "ja")
    assert "12:26–12:28 Bro" in (await line("tåg 7")).text
    assert (await line("nästa Bro")).data["trains"][0] == 7
    assert "4 min sent" in (await line("klart 7", "7 in")).text


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ("på förmiddagen", "ingen station"),
        ("Åby 10:00", "minst två"),
        ("Åby 10:00, Dal 09:50", "kommer före"),
        ("Åby 10:00, Dal 25:10", "inget klockslag"),
        ("Åby 10:00, Ek 10:20", "ligger inte på"),
        ("Åby 10:00, Brx 10:10, Dal 10:20", "Brx"),
        ("Bro 10:00, Dal 10:20", "börja i Åby"),
        ("Åby 10:00, Bro 10:10, Hult 10:15, Dal 10:20", "körordning"),
    ],
)
async def test_an_s4_takes_only_real_times(line, times, cause):
    reply = await line(ALONE, "S4 7 Åby—Dal idag", times)
    assert (reply.status, reply.data["field"], cause in reply.text) == ("refused", "times", True)


async def test_single_line_working_needs_double_track_and_no_opposing_trains(line):
    assert "enkelspår enligt" in (await line(ALONE, "S7 Bro—Ek uppspåret 12:30 ras")).text
    await line("avbryt", "klart 9 Dal—Ek", "klart 8 Ek—Dal", "S7 Dal—Ek uppspåret 12:30 ras")
    assert (await line("ja")).status == "refused"
    assert (await line("8 in", "ja")).data["order_number"] == 1
    assert "enkelspårsdrift Dal—Ek" in (await line("läget")).text


async def test_a_meet_reaches_and_holds_both_trains(line):
    assert told(await line(*STATIONS, *CREWS, *MEET[:3])) == ["f", "g"]
    await line(*MEET[3:], "@b klart 8 från Dal", "@d 8 ut", "@b 8 in")
    assert "ska möta 9" in (await line("@a klart 8", "@b 8 ut")).text
    assert (await line("@b lämna posten")).status == "refused"
    assert (await line("@a återkalla klart 8", *NINE_IN, "@a klart 8", "@b 8 ut")).data["deviation"] is False


async def test_a_visit_before_the_order_is_not_the_meet(line):
    await line(
        *STATIONS, *CREWS, "@b klart 8 från Dal", "@d 8 ut", "@b 8 in", "@d klart 8 från Bro", "@b 8 ut", "@d 8 in"
    )
    assert "ska möta 8" in (await line(*MEET, *NINE_IN, "@d klart 9", "@b 9 ut")).text


async def test_a_second_order_for_a_meet_replaces_the_first_and_says_so(line):
    assert "Ersätter: S9 nr 1" in (await line(*STATIONS, *CREWS, *MEET, "@b S9 möte 9 Dal 8", "@b nej")).text
    await line("@b ja", "@f kvittera 2", "@g kvittera 2", *NINE_IN)
    assert (await line("@d klart 9", "@b 9 ut")).data["deviation"] is False


async def test_a_lone_dispatchers_klart_against_a_meet_asks_first(line):
    await line(ALONE, "S9 möte 9 Bro 8", "nej", "ja")
    assert (await line("klart 9 Åby—Dal")).status == "ask"
    assert (await line("ja")).data["deviation"] is True


async def test_a_printed_order_has_the_meet_time_and_the_register_a_page_for_each_section(line):
    await line(ALONE, "klocka 06:15", *FOR_ALL, "klart 9 Åby—Bro", "9 in", "klart 9 till Dal", "hinder km 2 träd")
    rows = dict((await line("order 1")).documents[0].blocks[1].rows)
    assert (rows["Träffklockan"], rows["Gäller"]) == ("kl. 06:15", "tills vidare")
    blocks = (await line("tågföljdsbok")).documents[0].blocks
    pages = {
        each.heading: [row[0] for row in each.rows] for each in blocks if isinstance(each, Table) and each.own_page
    }
    assert pages == {"Åby—Bro": [4, 5, 7], "Bro—Dal": [3, 6]}
