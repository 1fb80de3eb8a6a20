"""No answer is more permissive than the book. The figures are the books' own."""

import re
from itertools import pairwise

import pytest

from knowledge.books.lookups.speeds import is_partly_lost
from knowledge.books.models.speeds import StationSpeed
from knowledge.books.models.stations import Unattended

SJ7, SJ20, NARROW, SAO = "sj7-1940", "sj20-1931", "ostergotland", "sao-1953"
TRAIN = "tågkontroll Sf—Nka lok E 420 ton bromskraft 90 bromsgrupp II"


@pytest.mark.parametrize(
    ("book", "question", "kmh"),
    [
        (SJ20, "hastighet Lappträsk", 60),
        (SJ20, "hastighet Lappträsk bevakad", 65),
        (SJ20, "Vad får jag hålla för fart i Brännberg när stationen är obemannad?", 70),
        (SJ20, "hastighet infartsväxlarna Haparanda", 40),
        (SJ20, "Vi har tre vagnar framför loket från Koler till Storsund, hur fort får vi gå med lok B?", 30),
        (SJ20, "fart på industrispåret i Jörn", 10),
        (SJ20, "hur fort över bron över Armasjoki?", 20),
        (NARROW, "hastighet Skåresta", 40),
        (NARROW, "hastighet Skåresta obevakad", 60),
        (NARROW, "hastighet Hjortkvarn viadukten", 35),
        (NARROW, "hastighet Stångåbron", 40),
        (NARROW, "hastighet frisiktskorsningen Sörby", 60),
        (NARROW, "hastighet Skärblacka sidospår", 40),
        (NARROW, "hastighet Nk—Sk Yo 1 med släpvagn", 70),
        (NARROW, "hastighet Nk—Sk Yo 1 handbromsat släp", 40),
        (SJ7, "hastighet Gammalkroppa obevakad", 40),
        (SJ7, "hastighet Sf—Nka lok J backning", 10),
        (SJ7, "obevakad Van 70 km/h", 40),
        (SJ7, "hastighet Sf—Nka lok J hjälptåg", 40),
        (SJ7, "hastighet Sf—Nka lok J och lok Ka", 60),
        (SJ7, "hastighet Sf—Nka lok J bromsgrupp IV", 60),
        (SJ7, "hastighet Sf—Nka lok J bromsgrupp M", 50),
        (SJ7, "Får jag köra 75 km/h över svängbron vid Nässundet?", 40),
        (SAO, "hastighet för rälsbusståg med handbromsad släpvagn", 40),
        (SAO, "hur fort får bromsgrupp G gå med 120 axlar?", 50),
    ],
)
async def test_the_headline_is_the_limit_that_binds(say, book, question, kmh):
    reply = await say(question, book_id=book)
    assert (reply.status, reply.data["speed_kmh"]) == ("answer", kmh)
    assert max(map(int, re.findall(r"([0-9]+) km/h", reply.headline))) == kmh
    assert len(reply.brief) <= 600


async def test_no_place_is_given_more_than_its_unattended_speed(say, books):
    for book in books.values():
        for row in (row for row in book.rows(Unattended) if row.speed_kmh):
            reply = await say(f"hastighet {row.place}", book_id=book.id, follow_ups=False)
            assert reply.data.get("speed_kmh", 0) <= row.speed_kmh, row.place


async def test_a_half_lost_station_speed_is_never_given_as_sure(say, books):
    places = {row.place for row in books[SJ20].rows(StationSpeed) if is_partly_lost(row)}
    assert {"Jörn", "Älvsby"} <= places
    for place in places:
        headline = (await say(f"hastighet {place}", book_id=SJ20, follow_ups=False)).headline
        assert headline.startswith(("Boken ger ingen säker", "Osäkert")), place


@pytest.mark.parametrize(
    "question", ["hastighet Storfors sidospår", "hastighet Sf—Nka lok J vagnar framför loket", f"{TRAIN} sidotågväg"]
)
async def test_a_condition_that_the_book_has_no_figure_for_is_unknown(say, question):
    reply = await say(question)
    assert (reply.status, "km/h" in reply.headline) == ("unknown", False)


@pytest.mark.parametrize(
    ("question", "word"),
    [
        ("hastighet Sf—Nka lok J tendern först", "tendern"),
        ("hastighet Sf—Nka lok J med fel på loket", "fel på loket"),
        ("hastighet Sf—Nka lok J 400 ton", "400 ton"),
        ("tunnelhastighet Sf—Nka lok J", "tunnelhastighet"),
        ("hastighet Van inte obevakad", "inte"),
        (f"{TRAIN} med snöplog", "snöplog"),
        (f"{TRAIN} bromsen fungerar inte på en vagn", "vagn"),
        ("bromstal 770 ton 16 halka", "halka"),
        ("linjekort Sf—Nka lok J dimma", "dimma"),
    ],
)
async def test_a_word_that_is_not_understood_stops_the_verdict(say, question, word):
    reply = await say(question)
    assert (reply.status, word in reply.headline, "km/h" in reply.text, dict(reply.data)) == ("ask", True, False, {})


async def test_the_answer_without_the_word_is_one_tap_away(say):
    stopped = await say("hastighet Sf—Nka lok J tendern först")
    assert (await say(stopped.choices[0], tapped=True)).data["speed_kmh"] == 75


async def test_a_condition_holds_through_follow_ups_and_on_the_route_card(say):
    assert (await say("hastighet Sf—Nka lok J", "och om vi backar?", "och tillbaka?")).data["speed_kmh"] == 10
    assert (await say((await say("hastighet Sf—Nka lok J hjälptåg")).choices[0], tapped=True)).data["speed_kmh"] == 40
    card = await say("linjekort Sf—Nka lok J backning")
    assert "10 km/h" in [label.text for label in card.documents[0].blocks[0].labels]


async def test_too_many_wagons_ahead_of_the_engine(say):
    reply = await say("hastighet Koler—Storsund lok E 11 vagnar framför loket", book_id=SJ20)
    assert (reply.data["speed_kmh"], "får inte gå" in reply.headline) == (None, True)


async def test_a_brake_answer_leads_with_a_lower_limit(say):
    reply = await say("hastighet bromstal 54 Sf—Nka lok E")
    assert (reply.headline, reply.data["brake_kmh"], reply.data["max_kmh"]) == ("Högst 65 km/h (lok E).", 85, 65)


@pytest.mark.parametrize("said", ["utan broms", "obromsat", "bromsen fungerar inte", "bromsarna är avstängda"])
async def test_a_train_without_brakes_may_not_run(say, said):
    assert (await say(f"{TRAIN} {said}")).data["may_run"] is False
    assert (await say(TRAIN, said)).data["may_run"] is False


async def test_an_unbraked_weight_is_not_taken_for_a_part_of_the_train_before(say):
    assert (await say(TRAIN, "tågkontroll lok E 200 ton obromsat")).data["may_run"] is False


async def test_unbraked_and_cut_out_brakes_are_taken_off(say):
    assert (await say("tågkontroll Sf—Nka lok E 420 ton varav 100 ton obromsat")).status == "ask"
    assert (await say(TRAIN, "30 ton bromskraft är avstängd")).data["brake_force_t"] == 60
    assert (await say("bromstal 50 lastaxlar 40 obromsade axlar", book_id=NARROW)).data["brake_ratio"] == 20
    assert (await say("bromstal 20 lastaxlar varav 15 obromsade", book_id=NARROW)).data["brake_ratio"] == 25


@pytest.mark.parametrize(
    ("said", "totals"),
    [
        ("kopplar på 80 ton", (500, 90)),
        ("80 ton till", (500, 90)),
        ("vi kopplar på 80 ton obromsat", (500, 90)),
        ("vi hänger på 80 ton med 20 ton bromskraft i Nykroppa", (500, 110)),
    ],
)
async def test_what_is_coupled_on_adds_to_the_train(say, said, totals):
    data = (await say(TRAIN, said)).data
    assert (data["weight_t"], data["brake_force_t"]) == totals


async def test_weight_left_behind_does_not_leave_its_brakes(say):
    assert (await say(TRAIN, "vi kopplar av 80 ton")).status == "refused"


@pytest.mark.parametrize(
    ("train", "may_run"),
    [
        ("Nk—Sk lok Dx 404 90 ton", False),
        ("Nk—Sk lok Dx 404 persontåg 41 ton", False),
        ("Nk—Sk lok Dx 404 persontåg 40 ton", True),
        ("Nk—Sk lok Dx 404 godståg 90 ton", True),
        ("Lp—Fs lok Ex 2 en serie 40 ton", False),
        ("Lp—Fs lok Ex 1 1 motor 10 ton", False),
    ],
)
async def test_an_engines_maximum_goes_by_the_stated_premise_or_the_lowest(say, train, may_run):
    assert (await say(f"tågkontroll {train} 12 lastaxlar 8 bromsaxlar", book_id=NARROW)).data["may_run"] is may_run


async def test_a_railbus_train_goes_by_the_rulebook(say):
    assert (await say("tågkontroll Nk—Sk Yo 1 24 lastaxlar 24 bromsaxlar", book_id=NARROW)).data["may_run"] is False
    data = (await say("tågkontroll Nk—Sk Yo 1 6 lastaxlar 4 bromsaxlar", book_id=NARROW)).data
    assert {leg["max_kmh"] for leg in data["legs"]} == {50}
    assert any("handbromsat" in gap for gap in data["unchecked"])


async def test_the_axle_tables_rows_end_the_train(say):
    assert "högst 100 lastaxlar" in (await say("bromsaxlar 110 lastaxlar bromstal 30", book_id=NARROW)).headline
    assert (await say("bromstal 130 lastaxlar 60 bromsaxlar", book_id=NARROW)).data["brake_ratio"] == 22
    assert (await say("tågkontroll Lp—Fs 141 lastaxlar 70 bromsaxlar", book_id=NARROW)).data["may_run"] is False


@pytest.mark.parametrize(
    ("vehicle", "axles"),
    [
        ("överföringsvagn 1905 4 axlar tara 8 last 20 bärighet 30 omställningsvikt 20 tryckluft", (4, 1)),
        ("resgodsvagn nr 237 2 axlar tara 6 skruvbroms", (2, 2)),
        ("resgodsvagn nr 238 2 axlar tara 6 skruvbroms", (1, 1)),
    ],
)
async def test_some_wagons_count_by_their_numbers(say, vehicle, axles):
    data = (await say(f"bok {NARROW}", f"vagnlista {vehicle}")).data
    assert (data["load_axles"], data["brake_axles"]) == axles


async def test_turning_the_train_tells_of_the_new_numbers(say):
    reply = await say("vagnlista 3 st godsvagn 2 axlar 20 ton G-broms", "tågkontroll Sf—Nka lok E", "vänd tåget")
    assert "fordon 3 är nu 1" in reply.brief


@pytest.mark.parametrize(("stretch", "sign"), [("Jörn—Karungi", 1), ("Karungi—Jörn", -1), ("Arvidsjaur—Jörn", -1)])
async def test_whistle_boards_come_in_running_order(say, stretch, sign):
    text = (await say(f"lystringsmärken {stretch}", book_id=SJ20)).text
    posts = [sign * int(km + metres) for km, metres in re.findall(r"märke vid km ([0-9]+)\+([0-9]+)", text)]
    assert len(posts) > 2
    assert all(first < second for first, second in pairwise(posts))
