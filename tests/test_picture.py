"""The picture of the day: forecasts, lists that follow the traffic, advice, and what a draft conflicts with.

On the small line 1 leaves Åby at 12:30 and 2 leaves Dal at 12:32, to meet in Bro. A section takes ten minutes.
"""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from handlers.replies.document import Drawing
from knowledge.core.forecast import Closure, Course, Wait, forecast
from tests.small_line import held, on_small_line

POSTS = ("@a jag är tkl Åby", "@b jag är tkl Bro", "@d jag är tkl Dal", "@tl jag är tågledare")
OUT = ("klocka 12:32 paus", "@b klart 2 från Dal", "@d 2 ut")
NORTH = Course("1", "ABC", [(0, 0), (10, 14), (24, 24)], 0, 2, {0, 1, 2}, waits=(Wait(1, "2", 1),))
SOUTH = Course("2", "CBA", [(2, 2), (12, 13), (23, 23)], 0, 2, {0, 1, 2}, waits=(Wait(1, "1", 1),))
DOUBLE = {("A", "B"), ("B", "A"), ("B", "C"), ("C", "B")}


async def rows(say, place, book="egen"):
    async with say.conversation.viewing("terminal") as lookout:
        return (await lookout.departures(lookout.books[book], place)).departures


def advised(notices):
    return [each for each in notices if each.text.startswith("Förslag")]


def test_trains_on_time_keep_their_timetable():
    found = forecast([NORTH, SOUTH], 0)
    assert [list(found[train].times.values()) for train in "12"] == [NORTH.planned, SOUTH.planned]


def test_a_delay_grows_while_a_train_stands_and_passes_to_the_one_that_it_meets():
    found = forecast([NORTH, replace(SOUTH, left=2, granted=1, unseen_to=1)], 9)
    assert found["1"].times == {0: (0, 9), 1: (19, 23), 2: (33, 33)}
    assert (found["2"].times[2], found["2"].held_by) == ((29, 29), {1: "1"})


@pytest.mark.parametrize(("double", "narrowed", "leaves"), [((), (), 20), (DOUBLE, (), 13), ((), DOUBLE, 20)])
def test_an_opposing_train_is_waited_for_only_on_single_track(double, narrowed, leaves):
    late, other = replace(NORTH, left=10, granted=1, waits=()), replace(SOUTH, position=1, arrived=10, waits=())
    assert forecast([late, other], 10, (), double, narrowed)["2"].times[1][1] == leaves


def test_a_closure_holds_a_train_and_one_with_no_end_leaves_its_time_open():
    found = forecast([NORTH], 0, [Closure(("C", "B"), "S1", 40)])["1"]
    assert (found.times[2][0], found.open_from) == (50, None)
    assert forecast([NORTH], 15, [Closure(("A", "B"), "hinder")])["1"].open_from == 0


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 60), st.integers(0, 40), st.integers(0, 5)), max_size=6))
def test_whatever_waits_for_whatever_every_train_arrives_and_none_is_early(trains):
    courses = [
        replace(
            NORTH if is_north else SOUTH,
            train=str(index),
            planned=[(start + a, start + b) for a, b in NORTH.planned],
            announced=late,
            waits=(Wait(0, str(other), 2),) if other != index else (),
        )
        for index, (is_north, start, late, other) in enumerate(trains)
    ]
    for course, found in zip(courses, forecast(courses, 20).values(), strict=True):
        assert all(found.times[at][1] >= max(course.planned[at][1], 20) for at in range(3))
        assert all(found.times[at + 1][0] - found.times[at][1] >= 10 for at in range(2))


async def test_lists_boards_and_answers_give_the_same_forecast(line):
    await line(*POSTS, "@f jag är förare 2", *OUT, "@a 1 blir 25 min sen")
    late = await line("@b vilka tåg är sena")
    assert [(each["train"], each["minutes"]) for each in late.data["late"]] == [("1", 25), ("2", 22), ("5", 22)]
    assert "Prognos: Åby 13:15, 22 min sent (väntar på 1 i Bro)." in late.text
    for asked in ("@b nästa", "@b stationslista Bro", "@b tåg 2"):
        assert "prognos 13:05, 22 min sent, väntar på 1" in (await line(asked)).text
    assert (await rows(line, "Bro"))[0].forecast == "prognos 13:05, 22 min sent, väntar på 1"
    assert "Prognos: ca 13:15" in (await line("@f när är vi i Åby")).text
    async with line.conversation.viewing("terminal") as lookout:
        [band] = (await lookout.graph(lookout.books["egen"])).bands
    assert next(each for each in band.forecasts if each.train == "2").points[-1] == (13 * 60 + 15, "Åby")
    assert "väntar" not in (await line("@a 1 är i tid igen", "@b nästa")).text


async def test_a_train_that_stands_on_the_line_loses_that_time(line):
    await line(*POSTS, *OUT, "@f jag är förare 2", "klocka 12:35", "@f 2 har stannat", "klocka 12:50")
    assert "Prognos: tidigast 12:57" in (await line("@f när är vi i Bro")).text
    assert "Prognos: ca 12:57" in (await line("@f 2 går igen", "@f när är vi i Bro")).text


async def test_a_board_has_the_reported_track_and_keeps_a_late_train(line):
    await line(*POSTS, *OUT, "klocka 12:42", "@b 2 in spår 3", "klocka 15:00")
    first = (await rows(line, "Bro"))[0]
    assert (first.train, first.track, first.forecast) == ("2", "3", "prognos 15:00, 137 min sent")
    assert "spår 3" in (await line("@b nästa")).text


async def test_cancelled_calls_are_marked_and_tomorrows_go_by_tomorrows_orders(line):
    await line(*POSTS, "@tl S5 tåg 1 Bro—Dal idag ställs in", "@tl hoppa över", "@tl ja")
    await line("@tl S5 tåg 5 Åby—Dal imorgon ställs in", "@tl hoppa över", "@tl ja")
    at = {place: {each.train: each for each in await rows(line, place)}["1"] for place in ("Åby", "Bro", "Dal")}
    assert [(each.destination, each.cancellation) for each in at.values()] == [
        ("Bro", "inställt Bro—Dal"),
        ("", "inställt Bro—Dal"),
        ("", "inställt"),
    ]
    assert "slutar här, inställt Bro—Dal" in (await line("@b nästa")).text
    assert 1 not in (await line("@d nästa")).data["trains"]
    line.clock.advance(hours=3)
    found = [(each.train, each.is_tomorrow, each.cancellation) for each in await rows(line, "Dal")]
    assert found == [("2", True, ""), ("1", True, ""), ("5", True, "inställt")]


async def test_the_registers_graph_has_the_extra_train_and_not_the_cancelled_one(line):
    await line(*POSTS, "@tl S5 tåg 1 Åby—Dal idag ställs in", "@tl hoppa över", "@tl ja")
    await line("@tl S4 tåg 91 Åby—Bro idag Åby 12:31, Bro 12:41", "@tl ja", "@b klart 2 från Dal", "@d 2 ut")
    line.clock.advance(minutes=10)
    pdf, _ = (await line("@b 2 in", "@b tågföljdsbok")).documents
    names = {label.text for block in pdf.blocks if isinstance(block, Drawing) for label in block.labels}
    assert names & {"1", "2", "91"} == {"2", "91"}


async def test_a_better_meet_is_advised_once_and_its_button_fills_in_the_form(line):
    await line(*POSTS, *OUT)
    before, told = await held(line), advised((await line("@a 1 blir 25 min sen")).notices)
    assert sorted(each.name for each in told) == ["a", "b", "tl"]
    assert "i Åby i stället för i Bro, sparar det 22 min" in told[0].text
    assert not advised((await line("@a 1 blir 30 min sen")).notices)
    opened = await line(told[0].choices[0], user="a", tapped=True)
    assert (opened.data["form"], opened.data["field"], await held(line)) == ("flytta möte", "wording", before)
    await line("@a tillägg A", "@a ja", "@a ja", "@a ja")
    assert {each.train: (each.meets, each.forecast) for each in await rows(line, "Bro")}["2"] == ("", "")
    assert {each.train: each.meets for each in await rows(line, "Åby")}["2"] == "1"


async def test_no_move_is_advised_that_costs_the_late_train_as_much_as_it_saves(line):
    await line(*POSTS, "@b klart 2 från Dal", "@d 2 ut", "@a begär 1 till Bro")
    assert not advised(await line.conversation.reminders("terminal"))
    # At 12:42 a meet in Åby would let 2 go 9 minutes sooner, and keep 1 there for 11 more.
    line.clock.advance(minutes=12)
    assert not advised((await line("@b 2 in")).notices)
    line.clock.advance(minutes=1)
    assert not advised(await line.conversation.reminders("terminal"))


async def test_no_meet_is_advised_at_a_halt_or_behind_a_klart(line):
    await line(*POSTS, "@e jag är tkl Hult", *OUT, "@e klart 1 från Åby")
    assert not advised((await line("@a 1 blir 25 min sen")).notices)


async def test_a_train_waits_for_its_own_vehicles_and_is_not_advised_to_meet_them(say):
    calls = {
        1: [("Åby", 1, "", "12:30"), ("Dal", 1, "12:50", "")],
        2: [("Dal", 1, "", "13:05"), ("Åby", 1, "13:25", "")],
    }
    await on_small_line(say, users=("a", "b", "d", "tl"), calls=calls)
    assert not advised((await say(*POSTS, "@a 1 blir 40 min sen")).notices)
    second = (await rows(say, "Dal"))[1]
    assert (second.meets, second.forecast) == ("", "prognos 13:40, 35 min sent, väntar på 1")


async def test_a_hinder_ahead_leaves_only_the_earliest_time(line):
    await line(*POSTS, "@b hinder Bro—Dal träd")
    assert (await rows(line, "Dal"))[1].forecast == "prognos tidigast 12:54"
    assert "hålls av hinder i Dal" in (await line("@b vilka är sena")).text


async def test_a_day_in_the_free_text_books_nothing(line):
    draft = await line(*POSTS, "@tl S1 Åby—Bro till 14:00 förbereder bytet på lördag", "@tl inget av detta")
    assert "sträckan spärras nu" in draft.text
    assert "Dag: 4 juli 2026" in (await line("@tl på lördag")).text
    assert "Dag: 9 juli 2026" in (await line("@tl 9/7")).text


async def test_a_train_that_turns_does_not_meet_one_that_ended_before_it_came(line):
    assert [each.meets for each in await rows(line, "Dal") if each.train == "5"] == [""]


async def test_a_forecast_holds_over_midnight(say):
    calls = {
        1: [("Åby", 1, "", "23:50"), ("Bro", 1, "00:00", "00:02"), ("Dal", 1, "00:12", "")],
        2: [("Dal", 2, "", "23:51"), ("Bro", 2, "00:01", "00:02"), ("Åby", 1, "00:12", "")],
    }
    await on_small_line(say, users=("a", "b", "d", "tl"), calls=calls)
    say.clock.advance(hours=11, minutes=21)
    await say(*POSTS, "@b klart 2 från Dal", "@d 2 ut", "@a begär 1 till Bro")
    say.clock.advance(minutes=10)
    await say("@b 2 in")
    say.clock.advance(minutes=4)
    assert "Prognos: Åby 00:25, 13 min sent (väntar på 1 i Bro)" in (await say("@b vilka tåg är sena")).text


async def test_with_no_timetable_the_late_trains_are_those_announced(say):
    assert "ingen tidtabell" in (await say("jag är tkl Sf", "vilka tåg är sena")).text
    assert (await say("1652 blir 10 min sen", "sena tåg")).data["late"] == [{"train": "1652", "minutes": 10}]


@pytest.mark.parametrize(
    ("draft", "named"),
    [
        (["S4 tåg 91 Bro—Åby idag Bro 13:02, Åby 13:12"], "tåg 5 Åby—Bro 13:00–13:10."),
        (["S4 tåg 91 Dal—Åby idag Dal 13:00, Bro 13:10–13:11, Åby 13:21"], ""),
        (
            ["S1 Bro—Dal till 12:50 röjning", "inget av detta"],
            "tåg 2 Dal—Bro 12:32–12:42 och tåg 1 Bro—Dal 12:44–12:54.",
        ),
        (["S1 Åby—Hult imorgon 13:15–14:30 röjning", "inget av detta"], "tåg 5 Bro—Åby 13:50–14:00."),
        (["S1", "Åby—Bro", "på lördag 08:00-09:00", "röjning", "inget av detta"], ""),
    ],
)
async def test_a_draft_names_the_trains_that_it_conflicts_with(line, draft, named):
    reply = await line(*POSTS, *draft, user="tl")
    assert (reply.data["field"], reply.text.partition("krockar med ")[2].partition("\n")[0]) == ("confirm", named)


async def test_a_booked_block_takes_its_track_on_its_day_when_no_train_has_it(line):
    await line(*POSTS, "@tl S1 Åby—Bro imorgon 12:00–12:45 röjning", "@tl inget av detta", "@tl ja")
    assert await held(line) == []
    line.clock.advance(hours=23)
    assert "är bokad den 2/7 kl. 12:00–12:45" in (await line(*POSTS, "@b klart 77 från Åby")).text
    line.clock.advance(minutes=40)
    await line("@a 77 ut")
    assert await held(line) == [("77", "Åby", "Bro")]
    assert sorted(each.name for each in (await line("@b 77 in")).notices if "gäller nu" in each.text) == [
        "a",
        "b",
        "tl",
    ]
    assert "nekas" in (await line("@b klart 1 från Åby")).text
    await line("@tl bandisposition 1 slut", "@tl ny trafikdag nu", *POSTS)
    assert await held(line) == []


async def test_a_withdrawn_booking_never_begins(line):
    await line(*POSTS, "@tl S1 Åby—Bro imorgon 12:00–12:45 röjning", "@tl inget av detta", "@tl ja")
    await line("@tl återkalla order 1")
    line.clock.advance(days=1)
    assert await held(line) == []
