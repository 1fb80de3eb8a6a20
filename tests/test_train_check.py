import io
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from handlers.dialogue.uploads import WagonList
from handlers.language.slots import Slot
from handlers.trains.assessment import assess
from handlers.trains.train import Train, sums

CHECK = "tågkontroll Khn—Vo lok E 420 ton bromskraft 90 bromsgrupp II"
LOADED = "godsvagn 2 axlar tara 8 last 12 G-broms läge Last"


def legs(reply, key="brake_kmh"):
    return {
        f"{leg['from']}—{leg['to']}": leg[key] for leg in map(dict.__or__, reply.data["legs"], reply.data["leg_limits"])
    }


def totals(reply):
    return reply.data["weight_t"], reply.data["brake_force_t"]


async def test_the_brakes_set_a_speed_for_each_section(say):
    reply = await say(CHECK)
    assert reply.text.startswith("Tåget får gå")
    assert reply.data["brake_ratio"] == 21
    assert list(legs(reply).items())[:4] == [("Khn—Sjn", 55), ("Sjn—Nd", 55), ("Nd—Sf", 55), ("Sf—Nka", 50)]
    assert "lokets belastning" in reply.text.partition("Inte kontrollerat")[2]


async def test_the_engine_binds_when_the_brakes_allow_more(say):
    reply = await say("tågkontroll Sf—Nka lok E 212 ton bromskraft 118 bromsgrupp I")
    assert (legs(reply), legs(reply, "max_kmh"), legs(reply, "limit")) == (
        {"Sf—Nka": 85},
        {"Sf—Nka": 65},
        {"Sf—Nka": "engine"},
    )


async def test_each_cure_cures(say):
    short = (await say("tågkontroll Sf—Nka lok E 420 ton bromskraft 90 bromsgrupp II")).data
    assert short["required_brake_ratio"] == 28
    for weight, force in ((420, 90 + short["more_brake_force_t"]), (420 - short["less_weight_t"], 90)):
        reply = await say(f"tågkontroll Sf—Nka lok E {weight} ton bromskraft {force} bromsgrupp II")
        assert legs(reply) == {"Sf—Nka": 60}


async def test_a_train_that_cannot_run_is_told_where(say):
    reply = await say("tågkontroll Khn—Sf lok E 900 ton bromskraft 20")
    assert reply.data["may_run"] is False
    assert "ingen gång Khn—Sf" in reply.text


async def test_a_restriction_stands_under_the_section_that_holds_its_km_posts(say):
    before, _, after = (await say("tågkontroll Hlt—Nhn lok E 100 ton bromskraft 50")).text.partition("• Gk—Nhn")
    assert ("52+420" in before, "52+420" in after) == (False, True)


async def test_axle_braking_and_the_axle_limits_of_1952(say):
    assert (await say("tågkontroll Fg—Nk lok NÖJ 213 16 lastaxlar 4 bromsaxlar")).data["brake_ratio"] == 25
    many = await say("tågkontroll Sf—Nka lok E 420 ton bromskraft 200 bromsgrupp G 120 axlar")
    few = await say("tågkontroll Sf—Nka lok E 420 ton bromskraft 200 bromsgrupp G 100 axlar")
    assert (legs(many, "limit"), legs(few, "max_kmh")) == ({"Sf—Nka": "axles"}, {"Sf—Nka": 60})


async def test_a_steam_load_is_a_minimum_and_an_electric_one_a_maximum(say):
    pair = await say("tågkontroll Jörn—Träskholm lok E och lok E 700 ton bromskraft 300")
    assert "minst 648 ton" in pair.text
    assert pair.data["may_run"] is not False
    electric = await say("tågkontroll Linköping C—Vadstena lok MÖJ Ex 2 200 ton 20 lastaxlar 10 bromsaxlar")
    assert electric.data["may_run"] is False


@pytest.mark.parametrize(
    ("question", "weight"),
    [
        ("vagnvikt 12,5 + 12,4 + 30,5", 56),
        ("vagnvikt överksamt elektrolok 80 ton", 160),
        ("vagnvikt överksamt elektrolok 80 ton i bok ostergotland", 120),
        ("vagnvikt godsvagn 2 axlar tara 8 djur", 11),
    ],
)
async def test_weights_follow_each_book(say, question, weight):
    assert (await say(question)).data["weight_t"] == weight


@pytest.mark.parametrize(
    ("book", "vehicle", "load", "brakes"),
    [
        ("sj7-1940", "personvagn 4 axlar 40 ton P-broms bromsvikt 37", 40, 37),
        ("sj7-1940", "personvagn 4 axlar 40 ton vakuumbroms bromsvikt 37", 40, 30),
        ("sj7-1940", "tjänstevagn 4 axlar 36 ton P-broms 4 bromsade axlar", 36, 30),
        ("sj7-1940", "resgodsvagn 2 axlar tara 12 post P-broms", 12, 15),
        ("sj20-1931", "personvagn 4 axlar 40 ton P-broms bromsvikt 37", 40, 30),
        ("sj20-1931", "godsvagn 2 axlar tara 8 last 12 K.K.P. läge Last", 20, 10),
        ("sj20-1931", "personvagn 2 axlar 16 ton KKP läge Godst", 16, 10),
        ("sj20-1931", "godsvagn 2 axlar tara 8 vakuumbroms", 8, 0),
        ("sj20-1931", "overksamt ellok 80 ton obromsad", 120, 0),
        ("ostergotland", "överföringsvagn 4 axlar tara 8 last 20 bärighet 30 omställningsvikt 20 bromsvikt 12", 4, 2),
        ("ostergotland", "godsvagn 2 axlar tara 5 tryckluft läge Last", 1, 1),
        ("ostergotland", "godsvagn 2 axlar lastad djur bärighet 10 skruvbroms", 1, 1),
        ("ostergotland", "resgodsvagn 2 axlar tara 6 brutto 9 bärighet 6 skruvbroms", 2, 2),
    ],
)
async def test_a_vehicle_counts_by_the_chosen_books_rules(say, book, vehicle, load, brakes):
    data = (await say(f"vagnlista {LOADED}", f"bok {book}", f"vagnlista {vehicle}")).data
    assert (data.get("load_axles", data.get("weight_t")), data.get("brake_axles", data.get("brake_force_t"))) == (
        load,
        brakes,
    )


async def test_the_train_is_remembered_and_can_be_changed(say):
    assert totals(await say(f"vagnlista 8 st {LOADED}\npersonvagn 2 axlar 16 ton P-broms")) == (176, 135)
    assert totals(await say("stäng av broms 2")) == (176, 120)
    assert totals(await say("koppla av vagn 9")) == (160, 105)
    assert totals(await say("lägg till tjänstevagn 2 axlar 14,5 ton G-broms")) == (175, 110)
    assert list(legs(await say("tågkontroll Sf—Nka lok E", "vänd tåget"))) == ["Nka—Sf"]


async def test_a_train_is_built_by_the_guided_form(say):
    reply = await say("nytt tåg", "Sf—Nka", "E", "II")
    assert reply.data["form"] == "vagn"
    reply = await say("godsvagn", "2", "tara 8 last 12", "G-broms läge Last")
    assert totals(await say(reply.choices[1], "tågkontroll")) == (40, 30)


def workbook(rows):
    made, stream = Workbook(), io.BytesIO()
    for row in rows:
        made.active.append(row)
    made.save(stream)
    return stream.getvalue()


ROWS = [["Typ", "Axlar", "Tara", "Last", "Broms", "Läge"], ["godsvagn", 2, 8.5, 12, "G", "Last"]]
CSV = "Tåg 1651\r\n\r\n LÄGE ;Typ;Axlar;Tara;Last;Broms\r\nLast;godsvagn;2;8,5;12;G\r\n"


@pytest.mark.parametrize("content", [workbook(ROWS), CSV.encode("cp1252"), CSV.encode("utf-16")], ids=range(3))
async def test_a_wagon_list_may_be_a_file(say, content):
    assert totals(await say("", upload=WagonList("lista", content))) == (21, 15)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{LOADED}\ngodsvagn 2 axlar", "Rad 2: vikten saknas"),
        ("Typ,Axlar,Vikt\ngodsvagn,två och en halv,20", "Rad 2"),
        ("godsvagn 2 axlar -5 ton", "Rad 1"),
        (f"{LOADED}\n" * 301, "300"),
        ("x" * 1_000_001, "1 MB"),
    ],
    ids=range(5),
)
async def test_a_faulty_list_names_the_cause_and_leaves_the_train(say, content, cause):
    await say(f"vagnlista {LOADED}")
    reply = await say("", upload=WagonList("lista.csv", content.encode()))
    assert (reply.status, cause in reply.text) == ("refused", True)
    assert totals(await say("vagnlista")) == (20, 15)


def speeds(book, start, end, weight, force):
    numbers = {Slot.WEIGHT: Decimal(weight), Slot.FORCE: Decimal(force)}
    train = Train(book_id=book.id, places=(start, end), engines=("E",), numbers=numbers)
    found = assess(train, sums(train, book), book, None, book.network.route(start, end))
    return [(each.route.places, each.brake_kmh or 0, each.max_kmh or 0) for each in found.checked]


WAYS = st.sampled_from([("Kristinehamn", "Vansbro", "Mora"), ("Särna", "Vansbro", "Storfors")])
WEIGHTS, FORCES = st.integers(20, 1500), st.integers(5, 400)


@settings(max_examples=100)
@given(WAYS, WEIGHTS, FORCES, st.integers(0, 60), st.integers(0, 4))
def test_more_weight_or_less_brake_force_never_raises_a_speed(books, way, weight, force, more, less):
    before = speeds(books["sj7-1940"], way[0], way[-1], weight, force)
    after = speeds(books["sj7-1940"], way[0], way[-1], weight + more, force - less)
    assert all(new[1] <= old[1] and new[2] <= old[2] for old, new in zip(before, after, strict=True))


@settings(max_examples=30)
@given(WAYS, WEIGHTS, FORCES)
def test_a_route_equals_its_parts_joined(books, way, weight, force):
    book, (start, middle, end) = books["sj7-1940"], way
    parts = speeds(book, start, middle, weight, force) + speeds(book, middle, end, weight, force)
    assert speeds(book, start, end, weight, force) == parts


async def test_a_count_of_wagons_is_not_a_position(say):
    assert (
        await say("vagnlista 10 godsvagn 2 axlar 20 ton G-broms", "stäng av bromsen på 3 vagnar")
    ).status == "refused"
    assert totals(await say("koppla av de 2 sista")) == (160, 80)
    assert totals(await say("vagn 5 broms avstängd", "bromsen på vagn 2 är avstängd")) == (160, 60)
