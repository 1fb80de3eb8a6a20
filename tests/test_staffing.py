"""One dispatcher for several stations, crews that report for themselves, and unstaffed stations."""

import pytest

from tests.small_line import held, on_small_line, told
from tests.test_import import load, xlsx

ALONE = ("jag är tkl för hela banan", "@f jag är förare 1")


@pytest.mark.parametrize(
    ("words", "stations"),
    [
        ("för hela banan", "Åb, Br, Dl, Ek."),
        ("Åby—Dal", "Åb, Br, Dl."),
        ("från Bro till Ek", "Br, Dl, Ek."),
        ("mellan Åb och Dl", "Åb, Br, Dl."),
        ("Åby och Dal", "Åb, Dl."),
        ("i Åby, Hult och Ek", "Åb, Hu, Ek."),
    ],
)
async def test_a_post_has_the_stations_where_trains_can_meet_or_those_named(line, words, stations):
    assert f"Dina stationer: {stations}" in (await line(f"jag är tkl {words}")).text


async def test_klart_goes_to_the_crew_and_its_reports_to_the_dispatcher(line):
    klart = await line(*ALONE, "klart 1 till Bro")
    assert (told(klart), klart.notices[0].choices[0]) == (["f"], "1 ut")
    assert told(await line("@f 1 ut")) == ["tkl"]
    assert "nekas" in (await line("klart 9 Bro—Åby")).text
    assert told(await line("@f 1 in i Bro")) == ["tkl"]
    assert await held(line) == []


async def test_a_crew_reports_only_its_own_train_and_never_where_a_dispatcher_is_on_the_spot(line):
    await line(*ALONE, "@b jag är tkl Bro", "@b klart 1", "@f 1 ut", "klart 8 Ek—Dal")
    assert [(await line(words)).status for words in ("@f 1 in", "@f 8 ut", "@f klart 1 till Dal")] == ["refused"] * 3


async def test_one_dispatcher_moves_a_timetabled_train_over_each_section_in_two_taps(line):
    reply = await line(ALONE[0])
    for label in ("klart 1 till Br", "1 in i Br", "klart 1 till Dl", "1 in i Dl", "1 undan"):
        reply = await line(next(each for each in reply.choices if each == label), tapped=True)
        assert (reply.status, reply.data["deviation"]) == ("answer", False)


async def test_a_request_to_oneself_grants_nothing(line):
    reply = await line(*ALONE, "klart 1 till Bro?")
    assert (reply.status, await held(line)) == ("ask", [])


async def test_a_klart_over_two_sections_is_freed_behind_the_train(line):
    await line(ALONE[0], "klart 9 Åby—Dal", "9 ut", "9 in i Bro")
    assert await held(line) == [("9", "Bro", "Dal")]


async def test_an_arrival_further_on_frees_the_sections_passed(line):
    await line(*ALONE, "klart 1 till Bro", "klart 1 till Dal", "@f 1 ut", "@f 1 in i Dal")
    assert await held(line) == []


async def test_a_halt_bounds_no_section(line):
    assert "avgränsar ingen sträcka" in (await line(ALONE[0], "klart 9 Åby—Hult")).text
    assert (await line("klart 9 Åby—Bro", "9 in i Hult")).status == "refused"


async def test_a_station_taken_from_the_line_goes_back_to_it_with_trains_under_way(line):
    assert told(await line(ALONE[0], "@b jag är tkl Bro")) == ["tkl"]
    assert (await line("klart 1 till Bro")).status == "refused"
    assert (await line("@b klart 1", "1 ut", "@b lämna posten")).status == "answer"
    assert (await line("1 in")).data["to"] == "Bro"


async def test_the_neighbour_has_charge_of_an_unstaffed_terminus(line):
    await line("@b jag är tkl Bro", "@f jag är förare 9", "@b klart 9 till Åby", "@b 9 ut")
    assert told(await line("@f 9 in")) == ["b"]
    assert (await line("@b klart 9 till Bro")).data["from"] == "Åby"
    assert (await line("@f 9 ut")).data["deviation"] is False


async def test_no_train_passes_an_unstaffed_station_where_another_stands(line):
    await line("@a jag är tkl Åby", "@e jag är tkl Ek", "@a klart 1 till Dal", "@a 1 ut", "@a 1 in i Dal")
    assert "står i Dal" in (await line("@e klart 9 från Åby")).text
    assert (await line("@a 1 undan", "@e klart 9 från Åby")).status == "answer"


async def test_a_station_that_opens_after_a_through_klart_hears_of_the_train_and_may_report_it_in(line):
    await line("@a jag är tkl Åby", "@d jag är tkl Dal", "@d klart 9 från Åby", "@b jag är tkl Bro")
    assert told(await line("@a 9 ut")) == ["b", "d"]
    assert (await line("@b 9 in", "@b 9 ut")).data["deviation"] is False


async def test_the_whole_line_leads_only_while_nobody_is_controller(line):
    assert (await line(ALONE[0], "S5 7 Åby—Bro idag går", "nej", "ja")).data["order_number"] == 1
    assert (await line("@tl jag är tågledare", "S5")).status == "refused"


async def test_klart_warns_of_an_occupied_track_and_of_a_meet_that_is_not_in(line):
    assert "möter 1 tåg 2 i Bro" in (await line(ALONE[0], "klart 1", "1 in spår 2", "klart 1")).text
    assert "Spår 2 i Bro är upptaget av tåg 1" in (await line("återkalla klart 1", "klart 2")).text
    assert "Obs" not in (await line("återkalla klart 2", "1 står på spår 1", "klart 2")).text
    assert "Obs" not in (await line("2 in", "klart 1")).text


async def test_a_train_that_calls_twice_is_timed_against_the_call_that_it_has_come_to(line):
    assert "30 min sent; tidtabellen säger 13:10" in (await line(ALONE[0], "klocka 13:40", "klart 5", "5 in")).text
    assert "8 min tidigt; tidtabellen säger 13:48" in (await line("klart 5", "5 in", "klart 5", "5 in")).text


async def test_a_driver_follows_a_duty_from_train_to_train_and_gets_the_next_ones_orders(say):
    duty = [["Namn", "Tåg"], ["Pers 5", 2], ["Pers 5", 5]]
    await on_small_line(say, Tjänster=duty)
    assert (await say(ALONE[0], "@f jag är förare tjänst pers5")).data["post"] == "förare 2"
    arrival = await say("S10 5 Åby—Bro sth 10 ras", "ja", "klart 2 till Åby", "2 in")
    assert ["Du är nu förare 5" in arrival.notices[1].text, "ras" in arrival.notices[2].text] == [True, True]


async def test_the_next_trains_are_those_that_run_today(say):
    await on_small_line(say, Tåg=[["Tåg", "Trafikdagar"], [1, "lör sön"], [2, "ons"]])
    assert (await say("jag är tkl Bro", "nästa")).data["trains"] == [2, 5, 5]


async def test_a_lone_dispatcher_is_offered_the_way_past_a_place_with_no_known_loop(say):
    places = [["Namn", "Km"], ["Åby", 0], ["Hult", 3], ["Bro bruk", 6], ["Dal", 12]]
    up = [[1, "Åby", "", "12:30"], [1, "Hult", "", "12:35"], [1, "Bro bruk", "12:40", "12:44"], [1, "Dal", "12:54", ""]]
    down = [[2, "Dal", "", "12:32"], [2, "Bro bruk", "12:42", "12:43"], [2, "Åby", "12:53", ""]]
    await load(say, xlsx(Platser=places, Tidtabell=[["Tåg", "Plats", "Ankomst", "Avgång"], *up, *down]))
    assert "klart 1 till Bro bruk" in (await say("bok egen", "jag är tkl för hela banan")).choices
    assert (await say("klart 1 till Hult", "klart 1 till Dal")).data["from"] == "Hult"


async def test_a_places_first_word_names_it_in_a_report(say):
    await load(say, xlsx(Platser=[["Namn", "Km"], ["Åby", 0], ["Ängsö bruk", 6]]))
    assert (await say("bok egen", "jag är tkl hela banan", "klart 1 från Åby till ängsö")).data["to"] == "Ängsö bruk"


@pytest.mark.parametrize("words", ["när avgår 1", "när kommer 1 till Bro?", "när går tåg 1 från Åb"])
async def test_asking_when_a_train_goes_gives_its_times(line, words):
    assert "12:40–12:44 Bro" in (await line("jag är tkl Åby", words)).text


async def test_the_next_trains_from_a_place_are_listed(line):
    assert (await line("nästa tåg från Bro")).data["place"] == "Bro"


async def test_a_train_that_is_out_is_the_next_however_late_it_is(line):
    await line("jag är tkl för hela banan", "klart 1 till Bro", "1 ut")
    line.clock.advance(minutes=75)
    assert (await line("nästa Bro")).data["trains"][0] == 1
