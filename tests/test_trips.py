"""Trips out and back, trains that turn back or fail, assistance, new numbers and hinders."""

import pytest

from tests.small_line import held, told
from tests.test_import import load, xlsx

POSTS = ("@a jag är tkl Åby", "@b jag är tkl Bro", "@f jag är förare 9", "@g jag är förare 90")
OUT = (*POSTS, "@b klart 9 från Åby", "@a 9 ut")
FAILED = (*OUT, "@f 9 har stannat km 4,2 lokfel")
HELPED = (*FAILED, "@b hjälptåg 90 till 9", "@g kvittera 1", "@b 90 ut")


@pytest.mark.parametrize("end", ["a", "b"])
@pytest.mark.parametrize("words", ["spärrfärd 90 Åby—Bro", "vagnuttagning 90 till Hult"])
async def test_a_trip_holds_the_whole_section_until_it_is_in_at_either_end(line, words, end):
    assert told(await line(*POSTS, f"@a {words}")) == ["b", "g"]
    assert "spärrfärd" in (await line("@b klart 9 från Åby")).text
    assert (await line("@a återkalla 90")).status == "ask"
    assert (await line(f"@{end} 90 in")).data["deviation"] is False
    assert await held(line) == []


async def test_a_trip_needs_a_free_section_and_holds_a_double_line_both_ways(line):
    assert "tåg 9 är ute" in (await line(*OUT, "@a spärrfärd 90 Åby—Bro")).text
    await line("@d jag är tkl Dal", "@e jag är tkl Ek", "@d spärrfärd 91 Dal—Ek")
    assert (await line("@d klart 8 från Ek")).status == "refused"


async def test_a_train_that_turns_back_holds_the_section_and_voids_what_waited_for_it(line):
    reply = await line(*OUT, "@a då 9 inkommit, klart 8", "@f 9 tillbaka till Åby")
    assert ("10 km/h" in reply.text, "§ 83:2" in reply.text, await held(line)) == (True, True, [("9", "Åby", "Bro")])
    await line("@a 9 in")
    assert await held(line) == []


async def test_a_train_is_not_reported_in_at_its_start_unless_it_has_turned(line):
    reply = await line(*OUT, "@a 9 in")
    assert (reply.status, reply.choices[0]) == ("refused", "9 tillbaka till Åby")


async def test_only_assistance_gets_onto_a_failed_trains_section(line):
    await line(*FAILED)
    for words in (
        "@b klart 90 från Åby",
        "@a klart 90 från Bro",
        "@a spärrfärd 90 Åby—Bro",
        "@a då 9 inkommit, klart 8",
    ):
        assert (await line(words)).status == "refused", words
    order = await line("@b hjälptåg 90 till 9")
    assert told(order) == ["a", "f", "g"]
    assert all("km 4+200" in notice.text and "40 km/h" in notice.text for notice in order.notices)
    assert (await line("@a hjälptåg 91 till 9")).status == "refused"
    assert (await line("@f 9 går igen")).status == "refused"


async def test_assistance_goes_only_to_a_train_that_stands_still_and_never_above_a_speed_order(line):
    assert (await line(*OUT, "@b hjälptåg 90 till 9")).status == "refused"
    order = await line("@a S10 alla tåg Åby—Bro sth 20 ras", "@a ja", FAILED[-1], "@b hjälptåg 90 till 9")
    assert "hastighet: 20 km/h" in order.text


@pytest.mark.parametrize("arrivals", [("@b 9 in", "@b 90 in"), ("@a 90 in", "@a 9 in"), ("@a 9 in", "@b 90 in")])
async def test_the_section_is_free_only_when_both_are_in(line, arrivals):
    assert "inte fri än" in (await line(*HELPED, arrivals[0])).text
    assert (await line("@b klart 7 från Åby")).status == "refused"
    assert (await line(arrivals[1], "@b klart 7 från Åby")).status == "answer"


async def test_assistance_is_taken_back_with_its_order_but_not_once_it_is_out(line):
    assert told(await line(*FAILED, "@b hjälptåg 90 till 9", "@b återkalla klart 90")) == ["a", "f", "g"]
    await line("@b hjälptåg 90 till 9", "@g kvittera 2 och 3", "@b 90 ut")
    assert (await line("@b återkalla order 3")).status == "refused"
    assert len(await held(line)) == 2


async def test_a_stopped_train_that_was_never_reported_out_blocks_the_line_all_the_same(line):
    reply = await line(*POSTS, "@b klart 7 från Åby", "@f vi har stannat km 4")
    assert (reply.data["deviation"], await held(line)) == (True, [("9", "Åby", "Bro")])


async def test_a_km_post_off_the_trains_section_goes_into_no_order(line):
    assert "ligger inte på" in (await line(*OUT, "@f 9 har stannat km 11")).text
    assert "Läge: okänt" in (await line("@b hjälptåg 90 till 9")).text


async def test_a_false_arrival_is_taken_back_after_undan_and_voids_the_klart_that_it_allowed(line):
    await line(*OUT, "@b 9 in", "@b 9 undan", "@a klart 8 från Bro", "@b återkalla 9 in")
    assert await held(line) == [("9", "Åby", "Bro")]


async def test_crew_wagons_and_open_orders_follow_a_new_number(say):
    await say("@sf jag är tkl Sf", "@nka jag är tkl Nka", "@f jag är förare 1652", "@nka klart 1652", "@sf 1652 ut")
    await say("@f tågkontroll tåg 1652 Sf—Nka lok E 200 ton bromskraft 90", "@nka 1652 in")
    await say("@sf S10 1652 Sf—Nka sth 30 ras", "@sf ja", "@f kvittera 1", "@nka S9 möte 1652 Nka 1654", "@nka nej")
    assert "S10 nr 1 och S9 nr 2" in (await say("@nka ja", "@nka 1652 blir 1653")).text
    assert "förare 1653" in (await say("@f min post")).text
    assert (await say("@f tågkontroll Nka—Sf")).data["legs"][0]["max_kmh"] == 30
    warning = (await say("@sf klart 1653", "@nka 1653 ut")).text
    assert ("1653 ska möta 1654" in warning, "S9 nr 2 är inte kv" in warning, "S10" in warning) == (True, True, False)


async def test_a_new_number_is_refused_on_the_line_and_when_another_train_has_it(line):
    assert (await line(*OUT, "@b 9 blir 10")).status == "refused"
    assert "8 har klart" in (await line("@b 9 in", "@b klart 8 från Åby", "@b 9 blir 8")).text


@pytest.mark.parametrize(
    ("words", "places"),
    [
        ("hinder km 9 träd", ("Bro", "Dal")),
        ("hinder vid 9+000", ("Bro", "Dal")),
        ("träd över spåret km 9", ("Bro", "Dal")),
        ("hinder km 11,9 träd", ("Bro", "Ek")),
        ("hinder i Bro växelfel", ("Bro", "Bro")),
        ("hinder träd nära spåret vid Hult", ("Hult", "Hult")),
    ],
)
async def test_a_hinder_lies_at_a_km_post_or_a_place(line, words, places):
    reply = await line("jag är tkl för hela banan", words)
    assert await held(line) == [("hindered", *places)]
    assert (await line("klart 9 Åby—Dal")).status == "refused"
    await line(str(next(each for each in reply.choices if "undanröjt" in each)))
    assert await held(line) == []


@pytest.mark.parametrize(
    ("reason", "passes"),
    [
        ("nedspåret urspårad vagn", True),
        ("träd på nedspåret", True),
        ("uppspåret urspårad vagn", False),
        ("nedspåret är fritt, träd på det andra", False),
        ("nedspåret, kanske också uppspåret", False),
        ("träd", False),
    ],
)
async def test_only_single_line_working_on_the_other_track_leads_past_a_hinder(line, reason, passes):
    await line("jag är tkl för hela banan", f"hinder Dal—Ek {reason}")
    assert [(await line(f"klart {way}")).status for way in ("8 Ek—Dal", "9 Dal—Ek")] == ["refused"] * 2
    assert ((await line("S7 Dal—Ek uppspåret 12:30 ras", "ja", "klart 9 Dal—Ek")).status == "answer") is passes
    assert (await line("klart 8 Ek—Dal")).status == "refused"


ALONE = ("jag är tkl för hela banan", "@f jag är förare 9", "@g jag är förare 90")


@pytest.mark.parametrize("after", [(), ("9 undan",)])
async def test_a_train_that_ran_under_an_s7_holds_both_tracks_when_its_arrival_is_taken_back(line, after):
    await line(ALONE[0], "S7 Dal—Ek uppspåret 12:30 ras", "ja", "klart 9 Dal—Ek", "9 ut", "9 in", *after)
    await line("återkalla order 1", "återkalla 9 in")
    assert (await line("klart 8 Ek—Dal")).status == "refused"


async def test_without_an_s7_a_recalled_arrival_holds_its_own_track_only(line):
    await line(ALONE[0], "klart 9 Dal—Ek", "9 ut", "9 in", "återkalla 9 in")
    assert (await line("klart 8 Ek—Dal")).status == "answer"


async def test_assistance_is_warned_and_gets_a_new_order_when_the_failed_train_is_elsewhere(line):
    reply = await line(*HELPED, "@f 9 har stannat km 5,5")
    assert any(n.name == "g" and n.text.startswith("FARA") and "5+500" in n.text for n in reply.notices)
    button = next(c for n in reply.notices if n.name == "b" for c in n.choices if "ny order" in c)
    order = await line(button, user="b", tapped=True)
    assert ("Läge: km 5+500" in order.text, "Ersätter: order 1" in order.text, told(order)) == (True, True, [*"afg"])
    assert (await line("@b hjälptåg 90 till 9")).status == "refused"


async def test_a_stop_that_is_reported_again_leaves_the_assistance_its_klart(line):
    await line(*FAILED, "@b hjälptåg 90 till 9", "@f 9 har stannat km 4,2")
    assert await held(line) == [("9", "Åby", "Bro"), ("90", "Bro", "Åby")]


async def test_a_departure_is_not_taken_back_once_the_train_has_been_seen_on_the_line(line):
    assert (await line(*FAILED, "@f 9 går igen", "@a återkalla 9 ut")).status == "refused"
    assert await held(line) == [("9", "Åby", "Bro")]


async def test_a_failed_train_is_as_it_was_when_its_arrival_is_taken_back(line):
    reply = await line(*HELPED, "@b 9 in", "@b återkalla 9 in")
    assert reply.data["deviation"] is False
    assert "9 har stannat Åby—Bro vid km 4+200 (lokfel)" in (await line("@a läget")).text


async def test_a_false_arrival_is_taken_back_after_a_new_number(line):
    await line(*OUT, "@b 9 in", "@b 9 blir 10", "@b återkalla 9 in")
    assert [(c["train"], c["state"]) for c in (await line("@a läget")).data["claims"]] == [("10", "running")]


@pytest.mark.parametrize("klart", [("klart 9 Åby—Dal",), ("klart 9 Åby—Bro", "klart 9 till Dal")])
@pytest.mark.parametrize(("where", "end"), [("", "Dal"), ("km 4", "Bro")])
async def test_a_stopped_train_holds_all_that_it_may_have_reached_and_no_more(line, klart, where, end):
    reply = await line(*ALONE, *klart, "9 ut", f"9 har stannat {where}")
    assert await held(line) == [("9", "Åby", end)]
    assert ("till Dal gäller inte längre" in reply.text) is bool(where)


async def test_assistance_may_start_from_a_station_that_the_failed_train_has_passed(line):
    await line(*ALONE, "klart 9 Åby—Dal", "9 ut", "9 har stannat km 9", "hjälptåg 90 till 9 från Bro")
    assert await held(line) == [("9", "Åby", "Dal"), ("90", "Bro", "Dal")]


async def test_the_number_of_an_assistance_is_offered(line):
    reply = await line(*FAILED, "@b hjälptåg till 9")
    assert (await line(reply.choices[0], user="b", tapped=True)).data["form"] == "Hjälptåg"


@pytest.mark.parametrize("block", [("hinder km 4 träd",), ("S1 Åby—Bro till 14:00 A-arbete", "inget av detta", "ja")])
async def test_a_trip_goes_onto_a_blocked_section_only_after_a_warning(line, block):
    assert (await line(*ALONE, *block, "spärrfärd 90 Åby—Bro")).status == "ask"
    assert len(await held(line)) == 1
    assert (await line("ja")).data["report"] == "trip"
    await line("90 in i Åby")
    assert (await line("klart 9 Åby—Bro")).status == "refused"


async def test_assistance_to_a_train_at_a_hinder_has_the_hinder_in_its_order(line):
    assert (await line(*FAILED, "@f hinder km 4,3 träd", "@a hjälptåg 90 till 9")).status == "ask"
    assert "hinder Hult—Bro vid km 4+300 (träd)" in (await line("@a ja")).text
    reply = await line("@g kvittera 1", "@a 90 ut")
    assert (reply.data["deviation"], "tåg 9 har inte kvitterat" in reply.text) == (False, True)


@pytest.mark.parametrize(
    "sent",
    [
        ("S10 90 Åby—Bro sth 20 ras", "ja", "spärrfärd 90 Åby—Bro"),
        ("S7 Dal—Ek uppspåret 12:30 ras", "ja", "klart 90 Dal—Ek"),
    ],
)
async def test_a_crew_that_has_yet_to_acknowledge_is_asked_before_it_leaves(line, sent):
    assert "nr 1 är inte kvitterad" in (await line(*ALONE, *sent, "@g 90 ut")).text
    assert (await line("@g kvittera 1", "@g 90 ut")).data["deviation"] is False


async def test_an_arrival_beyond_a_meet_that_has_not_taken_place_is_a_deviation(line):
    preview = await line(*ALONE, "klart 9 Åby—Dal", "S9 möte 9 Bro 8", "nej")
    assert "9 har klart Åby—Dal, förbi Bro" in preview.text
    assert (await line("ja", "9 in i Dal")).data["deviation"] is True


async def test_an_extra_train_is_in_the_days_lists_for_members(line):
    await line(ALONE[0], "S4 77 Åby—Dal idag", "Åby 15:00, Bro 15:10, Dal 15:20", "ja")
    assert 77 in (await line("stationslista Bro")).data["trains"]
    assert (await line("tidtabell")).data["trains"] == 4


async def test_the_km_of_a_stop_may_come_in_the_next_message(line):
    assert "Var står tåget?" in (await line(*OUT, "@f vi har stannat lokfel")).text
    assert "vid km 4+200 (lokfel)" in (await line("@f km 4,2")).text


@pytest.mark.parametrize(("answer", "is_sent"), [("från Bro", True), ("Br", True), ("till Bro", False)])
async def test_where_assistance_starts_may_be_answered_in_words(line, answer, is_sent):
    reply = await line(*ALONE, "klart 9 Åby—Bro", "9 har stannat km 4", "hjälptåg 90 till 9", answer)
    assert ("order_number" in reply.data) is is_sent


async def test_an_order_is_handed_to_two_trains_at_once(line):
    reply = await line(*FAILED, "@b hjälptåg 90 till 9", "@b order 1 lämnad till 90 och 9")
    assert [step["train"] for step in reply.data["steps"]] == ["90", "9"]


async def test_a_train_that_has_passed_a_station_is_in_there_and_out_again(line):
    await line(*ALONE, "klart 9 Åby—Dal", "@f 9 ut", "@f 9 har passerat Bro")
    assert [(c["state"], c["from"]) for c in (await line("läget")).data["claims"]] == [("running", "Bro")]


@pytest.mark.parametrize(
    ("before", "words", "after"),
    [
        ((), "9 kan gå från Åby till Bro", [("9", "Åby", "Bro")]),
        (("hinder km 4 träd",), "linjen fri igen efter stormen", []),
    ],
)
async def test_loose_words_that_would_give_or_free_a_track_are_only_offered(line, before, words, after):
    await line(ALONE[0], *before)
    was = await held(line)
    assert ((await line(words)).status, await held(line)) == ("ask", was)
    await line("ja")
    assert await held(line) == after


async def test_the_graph_shows_a_trip_out_and_back_and_a_wait_at_a_station(line):
    for words in (ALONE[0], "spärrfärd 90 Åby—Bro", "90 in i Åby", "klart 9 Åby—Dal", "9 in i Bro", "9 ut", "9 in"):
        await line(words)
        line.clock.advance(minutes=10)
    graph = (await line("tågföljdsbok")).documents[0].blocks[-1]
    trip, _, onward = [[y for _, y in path.points] for path in graph.paths if path.width == 1.5]
    assert trip[0] == trip[2] < trip[1] < onward[0] == onward[1] < onward[2]


async def test_a_hinder_frees_no_section_that_a_lone_dispatchers_train_may_be_on(line):
    reply = await line(*ALONE, "klart 9 Åby—Bro", "hinder km 4 träd")
    assert ("kan vara ute" in reply.text, [n.text[:4] for n in reply.notices]) == (True, ["FARA"])
    assert (await line("@f 9 ut")).status == "ask"
    assert (await line("hinder undanröjt", "klart 8 Bro—Åby")).status == "refused"
    assert (await line("återkalla klart 9", "klart 8 Bro—Åby")).status == "answer"


async def test_a_second_assistance_and_the_first_are_told_of_each_other(line):
    order = await line(*HELPED, "@g 90 har stannat km 5", "@a hjälptåg 91 till 9")
    assert ("tåg 90 har stannat Bro—Åby vid km 5+000" in order.text, "g" in told(order)) == (True, True)


async def test_assistance_is_asked_before_it_leaves_on_an_outdated_order(line):
    await line(*ALONE, "klart 9 Åby—Bro", "9 har stannat km 4", "hjälptåg 90 till 9 från Bro", "@g kvittera 1")
    assert "har ändrats" in (await line("9 har stannat km 5", "@g 90 ut")).text


@pytest.mark.parametrize("words", [", två vagnar kvar på linjen", " utan sista vagnen", " men har tappat en vagn"])
async def test_a_train_that_is_not_whole_is_not_reported_in_by_a_yes(line, words):
    assert "inte vara helt" in (await line(*OUT, f"@b 9 in{words}")).text
    await line("@b ja", "@b Åby—Bro", "@b 9 in")
    assert await held(line) == [("hindered", "Åby", "Bro")]


async def test_a_new_order_is_not_taken_as_the_text_of_a_draft(line):
    reply = await line(ALONE[0], "S10 tåg 1 Åby—Bro sth 20", "S10 alla tåg Bro—Dal sth 10 tills vidare")
    assert "Annat besked: S10" not in reply.text


async def test_an_assumed_starting_station_is_pointed_out(say):
    assert "antar av numret att 1652 står i Storfors" in (await say(ALONE[0], "klart 1652 till Nka")).text


async def test_a_crew_that_leaves_a_station_does_not_leave_its_post(line):
    assert (await line(*ALONE, "klart 9 Åby—Bro", "@f lämnar Åby nu")).data["report"] == "out"


async def test_single_line_working_past_a_hinder_is_begun_by_buttons(line):
    button = (await line(ALONE[0], "hinder Dal—Ek nedspåret ras")).choices[0]
    assert (button, (await line(button, tapped=True)).choices[0]) == ("S7 Dal—Ek uppspåret", "12:30")


async def test_assistance_and_a_hinders_button_work_before_km_zero(say):
    await load(say, xlsx(Platser=[["Namn", "Km"], ["Åby", -8], ["Bro", -4], ["Dal", 2]]))
    await say("bok egen", ALONE[0], "klart 9 Åby—Dal", "9 har stannat km -2,5")
    assert "Läge: km −2+500" in (await say("hjälptåg 90 till 9 från Bro")).text
    button = next(each for each in (await say("hinder km -6 träd")).choices if "undanröjt" in each)
    assert "är undanröjt" in (await say(button, tapped=True)).text
