"""Meets, and the timetable on paper."""

import pytest

from handlers.documents.render import render
from handlers.replies.document import Drawing
from knowledge.books.lookups.meets import Way, encounters
from knowledge.books.lookups.timetable import timetable
from tests.test_documents import assert_legible, rows_of
from tests.test_train_names import install, read
from tests.test_xpln import SAMPLES, sample

# Alby is at km 0, Berga at 5 and Dala at 9.
WAITS = "1,Ay,,,8:00\n1,Bg,1,8:10,8:20\n1,Da,,8:30,\n"


def plan(calls, **tables):
    return read(calls="Tåg,Plats,Spår,Ankomst,Avgång\n" + calls, **tables)


def at_berga(book, train):
    stop = next(stop for stop in book.derived(timetable).runs[train] if stop.call.place == "Berga")
    return [(each.way, each.other.call.train) for each in encounters(book, stop)]


def drawings(reply):
    return [block for block in reply.documents[0].blocks if isinstance(block, Drawing)]


@pytest.mark.parametrize(
    ("other", "way"),
    [
        ("2,Da,,,8:05\n2,Bg,,,8:15\n2,Ay,,8:25,", Way.MEETS),
        pytest.param("2,Da,,,8:07\n2,Ay,,8:25,", Way.MEETS, id="passes without a call"),
        pytest.param("2,Da,,,7:57\n2,Bg,,8:07,", Way.MEETS, id="has just ended there"),
        pytest.param("2,Bg,,,8:23\n2,Ay,,8:33,", Way.MEETS, id="is about to begin there"),
        pytest.param("2,Da,,,8:02\n2,Bg,,8:12,8:25\n2,Da,,8:35,", Way.MEETS, id="turns there"),
        ("2,Ay,,,8:11\n2,Bg,,,8:15\n2,Da,,8:19,", Way.OVERTAKEN),
        ("2,Bg,,8:12,8:35\n2,Da,,8:45,", Way.BESIDE),
        ("2,Da,,,8:35\n2,Bg,,,8:45\n2,Ay,,8:55,", None),
        ("2,Da,,,8:35\n2,Ay,,8:55,", None),
    ],
)
def test_who_is_at_the_station(other, way):
    assert at_berga(plan(WAITS + other), 1) == ([(way, 2)] if way else [])


def test_a_meet_over_midnight():
    book = plan("1,Ay,,,23:45\n1,Bg,,23:55,0:10\n1,Da,,0:20,\n2,Da,,,0:00\n2,Bg,,,0:08\n2,Ay,,0:18,")
    assert at_berga(book, 1) + at_berga(book, 2) == [(Way.MEETS, 2), (Way.MEETS, 1)]


def test_a_night_train_meets_the_next_days_trains():
    calls = "1,Ay,,,23:45\n1,Bg,,23:55,0:10\n1,Da,,0:20,\n2,Da,,,0:00\n2,Bg,,,0:08\n2,Ay,,0:18,"
    for days, count in (("sön", 2), ("lör", 0)):
        book = plan(calls, trains=f"Tåg,Dagar\n1,lör\n2,{days}")
        assert len(at_berga(book, 1) + at_berga(book, 2)) == count


def test_a_train_does_not_meet_the_one_that_it_may_become():
    assert at_berga(plan("1,Ay,,,8:00\n1,Bg,1,8:10,\n2,Bg,1,,8:13\n2,Ay,,8:23,"), 1) == []
    assert at_berga(plan("1,Ay,,,8:00\n1,Bg,1,8:10,\n2,Bg,2,,8:13\n2,Ay,,8:23,"), 1) == [(Way.MEETS, 2)]


@pytest.mark.parametrize(
    ("days", "met"), [("sön", False), ("fre-sön", True), ("2026-07-04", True), ("2026-07-05", False)]
)
def test_trains_meet_only_if_they_share_a_day(days, met):
    book = plan(WAITS + "2,Da,,,8:05\n2,Bg,,,8:15\n2,Ay,,8:25,", trains=f"Tåg,Dagar\n1,lör\n2,{days}")
    assert bool(at_berga(book, 1)) is met


async def test_a_station_list_has_the_passing_trains_in_time_order(say):
    await install(say, plan("P3,Bg,2,,9:00\nP3,Ay,,9:10,\n" + WAITS + "2,Da,,,8:07\n2,Ay,,8:25,"))
    reply = await say("stationslista Bg")
    assert rows_of(reply.documents[0]) == [
        ["08:10", "08:20", "1", "1", "Alby", "Dala", "Möter 2."],
        ["", "ca 08:15", "2", "", "Dala", "Alby", "Passerar, möter 1."],
        ["", "09:00", "P3", "2", "börjar här", "Alby", ""],
    ]
    assert "• ca 08:15 Berga, möter 1" in (await say("tåg 2")).text
    assert (await say("stationslista")).status == "ask"
    for same in (["Bg"], ["tidtabell Berga"], ["jag är tkl Bg", "stationslista"]):
        assert (await say(*same)).data["trains"] == [1, 2, "P3"]


async def test_the_graph_marks_a_conflict_where_and_when_it_is(say):
    await install(say, plan(WAITS + "2,Da,,,8:25\n2,Bg,,8:35,"))
    reply = await say("tidtabell")
    assert "08:25–08:30 tåg 1 och 2: Berga—Dala" in reply.text
    [graph] = drawings(reply)
    at = {label.text: label for label in graph.labels}
    [mark] = [path for path in graph.paths if path.fill]
    xs, ys = zip(*mark.points, strict=True)
    assert at["08:20"].x < min(xs) < at["08:30"].x < max(xs) < at["08:35"].x
    assert (min(ys), max(ys)) == pytest.approx((at["Berga"].y, at["Dala"].y), abs=3)
    assert "Inga konflikter" in (await say("tidtabell Ay—Bg")).text


async def test_a_book_without_a_timetable_says_so(say):
    assert [(await say(text)).status for text in ("tidtabell", "stationslista Sf")] == ["unknown", "unknown"]


async def test_a_register_is_drawn_where_the_line_ends_without_km(say):
    places = "Namn,Signatur,Km\nAlby,Ay,0\nBerga,Bg,5\nCe,,\nDe,,\nDala,Da,\n"
    calls = "".join(f"{train},Ay,,,12:3{train}\n{train},Da,,12:5{train},\n" for train in (1, 3, 5))
    await install(say, plan(calls, places=places, trains="Tåg,Dagar\n3,ons\n5,lör"))
    await say("jag är tkl Ay", "@b jag är tkl Da", "@b klart 1", "1 ut")
    say.clock.advance(minutes=20)
    [graph] = drawings(await say("@b 1 in", "tågföljdsbok"))
    assert_legible(graph)
    # It is a Wednesday.
    assert {label.text for label in graph.labels if ":" not in label.text} == {"Alby", "Dala", "1", "3"}


@pytest.mark.parametrize("name", SAMPLES)
async def test_every_train_of_a_real_file_is_named_in_a_legible_graph(say, name):
    book = sample(name).book
    await install(say, book)
    reply = await say("tidtabell")
    for graph in drawings(reply):
        assert_legible(graph)
        assert "får inte plats" not in graph.heading
    labels = {label.text for graph in drawings(reply) for label in graph.labels}
    assert labels >= set(map(str, book.derived(timetable).runs))
    assert render(reply.documents[0])[:4] == b"%PDF"
