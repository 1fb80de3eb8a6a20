import pytest


def starts(reply):
    return [each["from_m"] for each in reply.data["restrictions"]]


async def test_restrictions_come_in_running_order(say):
    there, back = await say("hastighet Sf—Nka lok E"), await say("och tillbaka?")
    assert there.data["speed_kmh"] == back.data["speed_kmh"] == 65
    assert there.data["restrictions"] == [
        {"from_m": 29380, "to_m": 29680, "kmh": 60},
        {"from_m": 33400, "to_m": 35900, "kmh": 60},
    ]
    assert starts(back) == [33400, 29380]


async def test_a_route_crosses_junctions_where_km_posts_turn(say):
    reply = await say("hastighet Fhn—Lbn lok J")
    assert starts(reply) == [56940, 56070, 54200, 59390, 68780]
    assert reply.data["speed_kmh"] == 40


async def test_a_branch_does_not_get_the_main_lines_restrictions(say):
    assert starts(await say("hastighet Vo—Mlg")) == []
    assert starts(await say("hastighet Nhn—Pbg")) == []


async def test_part_of_a_listed_section_gets_only_its_own_restrictions(say):
    assert starts(await say("hastighet Hlt—Gk")) == [45900]
    assert starts(await say("hastighet Gk—Nhn")) == [45900, 49700, 52420]
    assert starts(await say("hastighet Sjn—Nd")) == [9560]


async def test_a_restriction_near_an_unplaced_end_is_shown_with_its_doubt(say):
    assert "kan ligga utanför sträckan" in (await say("hastighet Vo—Vob")).text


@pytest.mark.parametrize("question", ["hastighet Vo—Mlg lok Kh", "hastighet Khn—Sna lok Sb", "hastighet Lima lok Kh"])
async def test_a_dash_bars_the_engine(say, question):
    reply = await say(question)
    assert reply.data["speed_kmh"] is None
    assert "får inte gå" in reply.text.split("\n")[0]


async def test_a_footnote_follows_its_value(say):
    assert "inte överskridas" in (await say("hastighet Mlg—Sna lok J")).text


async def test_an_unreadable_speed_is_neither_a_number_nor_a_bar(say):
    reply = await say("hastighet Fg—Nk lok 215")
    assert reply.status == "unknown"
    assert "speed_kmh" not in reply.data
    assert "Oläsligt" in reply.text


@pytest.mark.parametrize(
    ("question", "kmh"),
    [
        ("hastighet Herrhult", 40),
        ("hastighet Storfors lok Ka", 60),
        ("hastighet km 16+750", 40),
        ("hastighet km 29,5 lok J", 60),
        ("hastighet km 31 lok J", 75),
        ("hastighet km 55+000 Nhn—Fhn lok W", 40),
        ("hastighet Ke—Bo lok Y 6", 60),
        ("hastighet Fg—Nk lok 213", 58),
    ],
)
async def test_the_lowest_limit_applies(say, question, kmh):
    assert (await say(question)).data["speed_kmh"] == kmh


async def test_a_km_post_on_two_lines_is_asked_about(say):
    assert (await say("hastighet km 167 lok J")).choices == ("Kristinehamn—Mora", "Vansbro—Särna")
    assert "300 m" in (await say("Kristinehamn—Mora")).text


@pytest.mark.parametrize(
    ("place", "state", "kmh"),
    [
        ("Sörsjön", "some", 40),
        ("Gåsgruvan", "always", 75),
        ("Lima", "always", 40),
        ("Herrhult", "never", None),
        ("Sandnäs", None, None),
    ],
)
async def test_unattended(say, place, state, kmh):
    reply = await say(f"obevakad {place}")
    assert (reply.data.get("unattended"), reply.data.get("speed_kmh")) == (state, kmh)


async def test_unattended_gives_conditions_and_local_rules(say):
    text = (await say("obevakad Sörsjön")).text
    assert "huvudtågväg" in text
    assert "7731" in text
    assert "40 km/h genom infartsväxlarna" in (await say("obevakad Gammalkroppa")).text


async def test_unattended_places_of_a_stretch_in_running_order(say):
    places = (await say("obevakade Nka—Nd")).data["places"]
    assert [each["place"] for each in places if each["unattended"] == "some"] == ["Nykroppa", "Storfors", "Nässundet"]


async def test_distances_add_up_and_are_never_guessed(say):
    assert (await say("avstånd Khn—Sf")).data["distance_km"] == 27.9
    assert (await say("avstånd Mra—Khn")).data["distance_km"] == 220.4
    assert (await say("avstånd Khn—Hedkullen")).status == "unknown"
