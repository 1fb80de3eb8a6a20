"""XPLN files, with nothing lost."""

from datetime import datetime, time
from functools import cache

import pytest

from knowledge.books.lookups.duties import duties, duty_named
from knowledge.books.lookups.timetable import timetable
from knowledge.books.models.speeds import LineSpeed, Restriction
from tests.conftest import shared
from tests.test_import import read, xlsx
from tests.test_train_names import install

STATIONS = [("A", "Ås, bangården"), ("B", "Bo"), ("C", "Cirkus")]
ROUTES = [[1, 1, "A", 0, "B", 4, 60, 1], [1, 2, "B", 4, "C", 9, 80, 1]]
SAMPLES = {
    "varnamo2017": (10, 40),
    "rotebro2015": (17, 39),
    "timmele2015": (13, 37),
    "montan2023": (6, 32),
    "givskud2025": (12, 125),
}


def made(trains, routes=ROUTES):
    return read(
        xlsx(
            StationTrack=[["Name", "Enum", "Track", "Length", "Remark", "Type"]]
            + [[signature, 0, "", "", name, "Station"] for signature, name in STATIONS],
            Routes=[["Routeid", "Enum", "Station", "Position", "Station", "Position", "Speed", "Tracks"], *routes],
            Trains=[["Train number", "enum", "station", "", "Arrival", "Departure", "", "Object", "type"], *trains],
        )
    )


def row(number, kind, c="", d="", e="", f="", h="", j="", k=""):
    return [number, 0, c, d, e, f, "", h, kind, j, k]


def train(number, other="", **calls):
    return [
        row(number, "traindef", j=other),
        *(row(number, "timetable", place, "", at, at, j=other) for place, at in calls.items()),
    ]


def runs(found):
    return {name: [stop.call.departure for stop in run] for name, run in found.book.derived(timetable).runs.items()}


def warnings(found):
    return "\n".join(map(str, found.warnings))


@cache
def sample(name):
    return read(shared(f"samples/xpln/{name}.ods").read_bytes())


def test_any_name_is_kept_even_with_one_call():
    names = ["RE6 10001", "Gt 41 extra", "P 51/P 52", "Üg7702", "Lokrörelse"]
    found = made([*(each for name in names for each in train(name, A="8:00")), *train("31.0", A="9:00")])
    assert list(runs(found)) == [*names, 31]


def test_trains_with_one_number_are_told_apart_by_column_j_or_else_by_a_letter():
    first, second = train(200, "Y200", A="6:00", B="6:10"), train(200, "Y200x", B="6:20", A="6:30")
    sorted_together = [first[0], second[0], first[1], second[1], first[2], second[2]]
    found = made([*sorted_together, *train(7, A="7:00"), *train(7, B="7:30"), *train("7a", C="8:00")])
    assert runs(found) == {
        "Y200": ["06:00", "06:10"],
        "Y200x": ["06:20", "06:30"],
        "7b": ["07:00"],
        "7c": ["07:30"],
        "7a": ["08:00"],
    }
    assert "2 tåg heter 200" in warnings(found)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        (time(6, 5), "06:05"),
        ("6.05", "06:05"),
        ("0605", "06:05"),
        (0.25, "06:00"),
        (0.5, "12:00"),
        (1 + 30 / 1440, "00:30"),
        (1, "00:00"),
        ("24:30", "00:30"),
        (datetime.fromisoformat("2024-05-01 06:05"), "06:05"),
        (datetime.fromisoformat("2024-05-02"), "00:00"),
    ],
)
def test_a_time_in_any_form(cell, meant):
    assert runs(made(train(1, A=cell))) == {1: [meant]}


def test_a_sheet_may_be_moved_sideways_and_typed_loosely():
    routes = [["", *each] for each in ROUTES]
    book = read(
        xlsx(
            StationTrack=[["", "", signature, 0, "", "", "", "STATION"] for signature in "ABCÅ"],
            Routes=routes,
            Trains=[row(1, "Timetable.", "a\u030a", "", "8:00")],
        )
    ).book
    assert [stop.call.place for stop in book.derived(timetable).runs[1]] == ["Å"]
    assert book.network.route("A", "C").places == ("A", "B", "C")


def test_what_is_left_out_is_named_with_its_row():
    found = made(
        [
            *train(1, A="8:00:30", B="8:10"),
            row(1, "job", "A", "B", "8:00", "8:10"),
            row(1, "locomotive", "A", "Z", "8:00", "8:10", "E1"),
            row(1, "snack", "A"),
            *train(2),
            row(2, "trainset", h="V1", k="#REF!"),
        ],
        [[*ROUTES[0], 4, 1, 1, 2, "sakta"], ROUTES[1]],
    )
    for said in (
        "rad 3: tider med sekunder",
        "rad 5: job utan id",
        "rad 6: ”Z”",
        "rad 7: radtypen ”snack”",
        "rad 8: tåg 2 har inga uppehåll",
        "rad 9: en cell med formelfel",
        "rad 2: hastighetspunkten ”2 sakta”",
    ):
        assert said in warnings(found)


def test_speed_points_in_either_group_and_outside_their_stretch():
    routes = [[*ROUTES[0], 4, 1, 1, "", "", "", 4.2, 15, "bro"], [*ROUTES[1], 4, 1, 1, 30, 40, "", "", 20]]
    rows = made(train(1, A="8:00"), routes).book.rows(Restriction)
    assert [(each.end, each.start_km and float(each.start_km), each.kmh) for each in rows] == [
        ("Bo", 4.2, 15),
        ("Cirkus", 4.2, 15),
        ("Cirkus", None, 40),
        ("Cirkus", None, 20),
    ]


def test_a_stretch_listed_twice_gets_the_lower_speed_and_both_rows_points():
    book = made(train(1, A="8:00"), [ROUTES[0], [2, 1, "b", 4, "a", 0, 40, 1, 4, 1, 1, 1, 15]]).book
    assert [each.kmh for model in (LineSpeed, Restriction) for each in book.rows(model)] == [40, 15]


async def test_a_duty_goes_by_start_time_and_on_past_midnight(say):
    book = made(
        [
            *train(1, C="0:20", B="0:30"),
            row(1, "job", "C", "B", "0:10", "0:30", "Natt 1"),
            *train(2, A="23:30", B="23:40", C="23:50"),
            row(2, "job", "b", "c", "23:40", "23:50", "Natt 1"),
            row(2, "job", "A", "B", "23:20", "23:40", 8.0),
            row(2, "locomotive", "A", "C", "23:30", "23:50", "Da 1"),
            row(2, "trainset", "B", "C", "23:40", "23:50", k="timmer"),
        ]
    ).book
    legs = duty_named(book, " natt1").legs
    assert [(leg.train, leg.start, leg.end) for leg in legs] == [("2", "Bo", "Cirkus"), ("1", "Cirkus", "Bo")]
    await install(say, book)
    assert "Lok: Da 1\nVagnar: timmer (Bo—Cirkus)\n" in (await say("tåg 2")).text
    assert (await say("tjänst 8")).data["trains"] == [2]
    assert (await say("tjänst natt")).choices[0] == "tjänst Natt 1"
    assert (await say("tjänster")).data["duties"] == ["8", "Natt 1"]


@pytest.mark.parametrize("name", SAMPLES)
async def test_every_train_and_duty_of_a_real_file_answers(say, name):
    book = sample(name).book
    plan = book.derived(timetable)
    assert (len(book.places), len(plan.runs)) == SAMPLES[name]
    await install(say, book)
    for each in plan.runs:
        assert (await say(f"tåg {each}")).data["train"] == each
    for duty in duties(book):
        assert (await say(f"tjänst {duty.name}")).data["duty"] == duty.name


@pytest.mark.parametrize(
    ("name", "count", "duty", "trains", "hours"),
    [
        ("varnamo2017", 29, "Pers5", ["204", "205", "206"], ("10:30", "13:26")),
        ("montan2023", 3, "DIENST 3", ["NG7002", "LZ9901", "GAG6707", "LZ9906"], ("06:15", "12:30")),
        ("givskud2025", 73, "TA 102", ["DG 44780", "G 44780", "GM 4411"], ("05:00", "07:51")),
    ],
)
def test_real_duties(name, count, duty, trains, hours):
    book = sample(name).book
    legs = duty_named(book, duty).legs
    assert len(duties(book)) == count
    assert ([leg.train for leg in legs], (legs[0].start_time, legs[-1].end_time)) == (trains, hours)


async def test_a_real_speed_point_shows(say):
    await install(say, sample("montan2023").book)
    for question in ("hastighet HIT—WHM", "hastighet WHM—HIT"):
        assert "20 km/h km 0+000" in (await say(question)).text
    assert (await say("hastighet HIT—WHM km 1")).data["speed_kmh"] == 20


@pytest.mark.parametrize("name", SAMPLES)
async def test_every_real_signature_is_read_though_it_may_be_a_word(say, name):
    book = sample(name).book
    await install(say, book)
    for place in book.places.values():
        for step in book.network.steps_from(place.name)[:1]:
            here, there = place.signature, book.places[step.end].signature
            async with say.conversation.db.unchanged():
                await say(f"jag är tkl {here}", f"@b jag är tkl {there}")
                assert (await say(f"stationslista {here}")).data["place"] == place.name
                assert f"{place.name}—{step.end}" in (await say(f"tidtabell {here}—{there}")).headline
                for text in (
                    f"klart 9 till {here}",
                    f"@b 9 ut till {here}",
                    f"9 in i {here}",
                    f"hinder {here}—{there} ras",
                ):
                    assert (await say(text)).status == "answer", text
