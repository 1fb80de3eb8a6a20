"""Questions about a train, a crew's own questions, and who holds the posts."""

import pytest

from tests.small_line import held

POSTS = ("@a jag är tkl Åby", "@b jag är tkl Bro", "@d jag är tkl Dal", "@f jag är förare 1")
CLEARED = (*POSTS, "@a begär klart 1", "@b klart 1")
ON_SJ7 = ("@a jag är tkl Sf", "@b jag är tkl Nka", "@f jag är förare 1652", "@a begär klart 1652 Nka", "@b klart 1652")


async def headlines(say, *lines):
    return [(await say(line)).headline for line in lines]


async def test_a_question_is_answered_and_reports_nothing(line):
    await line(*CLEARED)
    assert (await line("@b har ettan åkt än")).headline == "Nej, tåg 1 är inte anmält ut från Åby."
    line.clock.advance(minutes=4)
    await line("@a 1 ut")
    assert await headlines(
        line,
        "@b vet du om 1 har gått",
        "@a står 1 kvar?",
        "@b 1 har inte kommit än va?",
        "@d är 1 försenat",
        "@a har 1 passerat Hult",
    ) == [
        "Ja, tåg 1 gick från Åby kl. 12:34.",
        "Nej, tåg 1 är ute Åby—Bro.",
        "Tåg 1 är inte anmält in i Bro.",
        "Ja, tåg 1 var 4 min sent i Åby.",
        "Det vet jag inte: inget tåg anmäls i Hult.",
    ]
    reply = await line("@b är tåg ett inne?")
    assert (reply.headline, reply.choices) == ("Nej, tåg 1 är inte anmält in i Bro.", ("läget",))
    await line("@b ja")
    assert await held(line) == [("1", "Åby", "Bro")]
    assert (await line("@d hur dags kommer ettan")).lines[:2] == (
        "Tåg 1 ska vara i Dal 12:54 enligt tidtabellen.",
        "Prognos: ca 12:58 (4 min sent i Åby).",
    )


async def test_in_is_about_the_station_that_waits_for_the_train(line):
    await line(*CLEARED, "@a 1 ut", "@b 1 in")
    assert await headlines(line, "@a är 1 framme", "@d har 1 kommit", "@d vart tog ettan vägen") == [
        "Ja, tåg 1 kom in i Bro kl. 12:30.",
        "Nej, tåg 1 är inte anmält in i Dal.",
        "Tåg 1 står i Bro, spår 1.",
    ]


async def test_a_crew_is_told_yes_only_with_a_klart_that_nothing_holds(line):
    async def may_go(text="får vi åka"):
        return (await line(f"@f {text}")).headline.startswith("Ja,")

    await line(*POSTS, "@a begär klart 1")
    assert not await may_go()
    await line("@b klart 1")
    assert await may_go()
    for other in ("får vi gå till Dal", "får vi gå från Bro", "får vi gå imorgon", "får vi backa", "måste vi vänta"):
        assert not await may_go(other), other
    await line("@a S10 tåg 1 Åby—Bro sth 20 spårarbete", "@a ja")
    assert not await may_go()
    await line("@f kvittera 1")
    assert await may_go()
    await line("@a hinder Åby—Bro träd")
    assert not await may_go()


async def test_a_train_that_is_out_is_told_how_far_and_not_yes(line):
    reply = await line(*CLEARED, "@a 1 ut", "@f kan vi köra vidare?")
    assert reply.headline == "Tåg 1 har klart Åby—Bro, och inte längre."


async def test_a_crew_asks_about_its_timetable(line):
    await line(*POSTS)
    assert await headlines(line, "@f när ska vi iväg", "@f nästa stopp", "@f var har vi möte") == [
        "Tåg 1 ska gå från Åby 12:30 enligt tidtabellen.",
        "Nästa i tidtabellen: Bro 12:40–12:44, spår 1, möter 2.",
        "Tåg 1 möter 2 i Bro 12:40–12:44 enligt tidtabellen.",
    ]


async def test_an_order_moves_the_meet_and_is_shown_until_it_is_read(line):
    assert (await line(*POSTS, "@f har jag några order")).headline == "Nej, tåg 1 har inga order."
    await line("@d S9 möte tåg 1 i Dal möter 2", "@d hoppa över", "@d ja")
    assert (await line("@f var möter vi")).data["meets"] == [{"train": "2", "place": "Dal"}]
    reply = await line("@f finns det nån order till oss")
    assert reply.headline == "Ja, tåg 1 har 1 order, och har inte kvitterat S9 nr 1."
    assert "Tåg 1 möter i Dal tåg 2." in reply.text
    assert (await line("@f kvittera 1", "@f har vi order?")).headline == "Ja, tåg 1 har 1 order."


async def test_a_crews_speed_is_the_lowest_that_is_known(say):
    async def speed():
        return (await say("@f hur fort får jag köra")).data["speed_kmh"]

    await say(*ON_SJ7)
    assert await speed() is None
    await say("@f tågkontroll Sf—Nka lok E bromsgrupp I 200 ton bromskraft 150")
    # Hastighetstabell A gives E 65 km/h, and B has two curves of 60.
    assert (
        await say("@f vad är sth här")
    ).headline == "Högst 65 km/h Storfors—Nykroppa (loket), lokalt ned till 60 km/h."
    await say("@a S10 tåg 1652 Sf—Nka sth 30 spårarbete", "@a ja")
    assert await speed() == 30
    await say("@f kvittera 1", "@a 1652 ut", "@a 1652 tillbaka till Sf")
    assert "speed_kmh" not in (await say("@f hur fort får jag köra")).data


@pytest.mark.parametrize(
    "text", ["hur fort får jag backa", "hur fort får vi köra i dimma", "hur fort får jag köra Khn—Sf"]
)
async def test_a_word_that_could_lower_the_speed_leaves_it_to_the_books(say, text):
    assert "train" not in (await say(*ON_SJ7, f"@f {text}")).data


async def test_the_posts_are_listed_and_offered(line):
    await line(*POSTS)
    assert "• tkl Bro: b" in (await line("@g vem är i tjänst")).lines
    assert (await line("@g vem sitter i Dal")).headline == "Tkl Dal: d."
    offered = (await line("@g ta en post")).choices
    assert {"tkl Åby (a)", "förare 1 (f)", "förare 2 (ledig)"} <= set(offered)
    taken = await line(offered[offered.index("tkl Ek (ledig)")], user="g", tapped=True)
    assert taken.data["post"] == "tkl Ek"


async def test_a_question_with_all_the_words_of_a_report_changes_nothing(line):
    before = (await line(*CLEARED, "@a 1 ut", "@tl läget")).text
    for text in ("@b står 1 still", "@b har 1 klart", "@b blir 1 sen", "@f ligger vi i tid", "@a har inte 1 gått än"):
        reply = await line(text)
        assert (reply.status, reply.notices, reply.data["train"]) == ("answer", (), "1"), text
    assert (await line("@tl läget")).text == before
