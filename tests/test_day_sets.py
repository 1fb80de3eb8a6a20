"""Green days and yellow days. The clock stands at 12:30 on Wednesday 1 July 2026."""

import pytest

from tests.sheets import faults, xlsx
from tests.test_import import load

SHEETS = {
    "Trafikdagar": "Namn;Dagar\ngrön;ons lör\ngul;sön\nröd;",
    "Tidtabell": """Tåg;Station;Ank;Avg;Dagar
1;Åby;;13:00;grön
1;Bro;13:20
1;Åby;;14:00;gul
1;Bro;14:20
2;Bro;;15:00;Grön, gul utom 5/7
2;Åby;15:20
3;Åby;;16:00;röd
3;Bro;16:20
4;Bro;;00:30;tor
4;Åby;00:50""",
}


@pytest.fixture
async def line(say):
    await load(say, xlsx(**SHEETS))
    for user, post in (("a", "tkl Åby"), ("b", "tkl Bro"), ("tl", "tågledare")):
        await say("bok egen", f"jag är {post}", user=user)
    return say


def test_a_name_that_the_book_lacks_is_a_fault():
    [fault] = faults(xlsx(**SHEETS | {"Trafikdagar": "Namn;Dagar\ngrön;lör\ngul;sön"}))
    assert "(cell E8): ”röd” går inte att läsa" in fault and fault.endswith("Trafikdagar: grön, gul")


async def test_the_trains_of_a_day_and_of_a_set(line):
    asked = {
        "vilka tåg går på lördag": [1, 2],
        "Vilka tåg går i morgon?": [4],
        "vilka tåg går 5/7": [1],
        "vilka tåg går 2026/07/12": [1, 2],
        "tidtabell gul": [1, 2],
        "röda tidtabellen": [3],
    }
    assert {text: (await line(text)).data["trains"] for text in asked} == asked
    assert "Åby 14:00" in (await line("tidtabell gul")).text
    assert "Nästa dag med tåg är onsdag 8 juli" in (await line("vilka tåg går 6/7")).text
    assert (await line("tidtabell Bro")).headline.startswith("Stationslista")


async def test_a_set_is_chosen_for_the_day_entered_and_told(line):
    assert "13:00 tåg 1 " in (await line("@a nästa")).text
    reply = await line("@tl i dag gäller gul")
    assert {notice.user_id for notice in reply.notices if "Andra tider: 1." in notice.text} == {"a", "b"}
    assert "14:00 tåg 1 " in (await line("@a nästa")).text and "14:20 Bro" in (await line("@a tåg 1")).text
    assert "14:20" in (await line("@a tidtabell 1")).documents[0].model_dump_json()
    assert "gäller tidtabell gul" in (await line("@a tågföljdsbok")).documents[0].model_dump_json()
    assert "redan" in (await line("@tl i dag gäller gul")).text
    line.clock.advance(days=3)
    assert "13:20 Bro" in (await line("@a tåg 1")).text


async def test_it_takes_an_exact_reading_and_the_right_post(line):
    for text in ("@a i dag gäller röd", "@tl i dag gäller inte röd", "@tl i dag gäller röd om det går"):
        assert not (await line(text)).notices
    for text in ("@tl i morgon gäller röd", "@tl gäller röd i dag?", "@tl i dag gäller blå"):
        assert not (await line(text)).notices
    assert (await line("vilka tåg går i dag")).data["trains"] == [1, 2]


async def test_a_train_at_work_is_warned_of_and_keeps_its_track(line):
    await line("@a begär 1", "@b klart 1", "@a 1 ut")
    assert "Tåg 1 är på linjen" in (await line("@tl i dag gäller röd")).text
    assert (await line("@tl ja")).data == {"day_set": "röd", "trains": 1}
    assert (await line("@a klart 2 till Åby")).status == "refused"
    assert (await line("@b 1 in")).status == "answer"


async def test_the_night_belongs_to_the_day_before_and_a_choice_then_to_the_morning_too(line):
    assert (await line("@b nästa")).data["trains"] == [1, 2, 4]
    line.clock.advance(hours=13)
    assert (await line("@b nästa")).data["trains"] == [4]
    await line("@tl i dag gäller röd")
    line.clock.advance(hours=8)
    assert (await line("@b nästa Bro")).data["trains"] == [3]
