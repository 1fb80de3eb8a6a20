"""An order that is described in a sentence opens its form."""

import pytest

from tests.small_line import held

SLOW = ("Tåg: 5", "Sträcka: Åby—Bro", "hastighet: 20 km/h")
CASES = {
    "Ge tåg 5 en order om högst 20 Åby–Bro": ("S10", *SLOW),
    "femman får bara köra tjugo mellan åby och bro pga två solkurvor": ("S10", *SLOW, "besked: två solkurvor"),
    "S10 till 5: sth 20 Åby—Bro, röjning": ("S10", *SLOW, "besked: röjning"),
    "skriv en nedsättning till 10 för 2 km 7 till 9": ("S10", "Tåg: 2", "Dal—Bro är mitt förslag", "km 7 till 9"),
    "ge 5 order om max 20 Åby—Bro imorgon om det går": ("S10", *SLOW, "besked: imorgon om det går"),
    "1 och 5 får inte gå fortare än 15 Åby Bro": ("S10", "Tåg: 1, 5", "15 km/h"),
    "vi flyttar mötet mellan 1 och 2 till Dal": ("flytta möte", "Försenat tåg: 2", "mötesstation: Bro"),
    "1 ska möta 2 i Dal": ("S9", "Tåg: 1", "Station: Dal", "Mötande tåg: 2"),
    "stryk tvåan imorgon": ("S5", "Tåg: 2", "Dal—Åby", "2 juli", "ställs in"),
    "sätt in extratåg 91 Åby—Dal idag klockan femton tio framme 15:40": ("S4", "Tåg: 91", "Åby 15:10", "Dal 15:40"),
    "stäng av Bro—Dal för slipersbyte till klockan fjorton": ("S1", "Bro—Dal", "till kl. 14:00", "slipersbyte"),
}


async def test_a_sentence_fills_in_its_form_and_issues_nothing(line):
    await line("@tl jag är tågledare")
    for text, (form, *parts) in CASES.items():
        reply = await line(f"@tl {text}")
        assert (reply.data.get("form"), reply.notices) == (form, ()), text
        assert [part for part in parts if part not in reply.text] == [], text
        await line("@tl avbryt")
    assert await held(line) == []
    assert not (await line("@tl order")).data.get("orders")


async def test_the_stretch_is_suggested_for_a_train_with_klart(line):
    await line("@a jag är tkl Åby", "@b jag är tkl Bro")
    assert (await line("@a ge ettan en order om max 20")).data["field"] == "stretch"
    reply = await line("@a avbryt", "@a begär klart 1", "@b klart 1", "@a ge ettan en order om max 20")
    assert reply.headline.startswith("Sträckan Åby—Bro är mitt förslag")


async def test_of_two_speeds_neither_is_taken_or_lost(line):
    reply = await line("@a jag är tkl Åby", "@a ge 5 order om max 20 eller max 30 Åby—Bro")
    assert reply.data["field"] == "speed"
    assert "20 eller max 30" in reply.text


@pytest.mark.parametrize(
    "text", ["@a ge inte 5 order om max 20 Åby—Bro", "@a får 5 köra 20 Åby—Bro?", "@f 5 får bara köra 20 Åby—Bro"]
)
async def test_a_denial_a_question_and_a_crews_word_open_no_form(line, text):
    assert "form" not in (await line("@a jag är tkl Åby", "@f jag är förare 5", text)).data
