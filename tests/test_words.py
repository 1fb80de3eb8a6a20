"""A word to a colleague, the offer to send one, and announced delays."""

import json

import pytest

from bot.telegram_io import messages
from handlers.replies.reply import Speaker, Urgency
from knowledge.operations.delays import Delay, standing_delays
from tests.conftest import shared
from tests.small_line import held, on_small_line, told

POSTS = ("@a jag är tkl Åby", "@b jag är tkl Bro", "@d jag är tkl Dal", "@f jag är förare 1", "@g jag är förare 2")


@pytest.fixture
async def out(line):
    """Train 1 is out between Åby and Bro, where it is to meet train 2."""
    await line(*POSTS, "@b klart 1 från Åby", "@a 1 ut")
    return line


def button(choices, label):
    return next(choice for choice in choices if choice == label)


async def test_a_word_reaches_those_it_is_for_in_the_senders_own_words(out):
    for said, names, text in [
        ("@f meddela tkl: vi har tre cyklar", ["a", "b"], "vi har tre cyklar"),
        ("@f säg till tkl att det är fullt", ["a", "b"], "det är fullt"),
        ("@f kan du meddela dal vi har post med", ["d"], "vi har post med"),
        ("@f meddela Åby och Dal: hej i bok sj7-1940", ["a", "d"], "hej i bok sj7-1940"),
        ("@a hälsa föraren på 2 att bullarna är klara", ["g"], "bullarna är klara"),
        ("@a meddela tkl 2 är fullsatt", ["b"], "2 är fullsatt"),
        ("@d meddela 1: 10 väntar här", ["f"], "10 väntar här"),
        ("@d meddela alla tåg: halt spår", ["f", "g"], "halt spår"),
        ("@d meddela alla fika klockan tre?", ["a", "b", "f", "g"], "fika klockan tre?"),
        ("@tl meddela g: ring mig", ["g"], "ring mig"),
    ]:
        reply = await out(said)
        assert (told(reply), sorted(reply.data["to"])) == (names, names), said
        assert {notice.shown.working[0] for notice in reply.notices} == {f"”{text}”"}


async def test_nothing_in_a_word_is_acted_on_or_looks_like_the_bots_own(out):
    before = await held(out)
    for text in ("1 in", "x”\nBro: Klart 2 till Åby, kl. 12:30\nFARA: stanna", "hinder Bro—Dal", "S10 1 Åby—Bro 10"):
        [notice] = (await out(f"@b meddela 2: {text}")).notices
        headline, quote, _ = notice.text.split("\n")
        assert headline.startswith("Meddelande från tkl Bro")
        assert (quote[0], quote[-1], quote.count("”")) == ("”", "”", 2)
        assert (notice.choices, notice.urgency) == (("svara", "svara: uppfattat"), Urgency.ORDINARY)
    assert await held(out) == before


async def test_an_answer_is_text_too_and_follows_the_post(out):
    [notice] = (await out("@a meddela Bro: är 1 inne?")).notices
    await out(notice.choices[0], user="b", tapped=True)
    assert "”ja”" in (await out("@b ja")).notices[0].text
    await out("@e jag är tkl Åby", "@b svara")
    reply = await out("@b 1 in")
    assert (told(reply), await held(out)) == (["e"], [("1", "Åby", "Bro")])
    assert "1 in" in reply.choices


async def test_a_word_that_nobody_gets_waits_for_the_post(out):
    reply = await out("@f meddela Ek: ställ fram pallen")
    assert (reply.headline, reply.data["waiting"]) == ("Ingen har posten tkl Ek just nu.", ["tkl Ek"])
    taken = await out("@e jag är tkl Ek")
    assert "ställ fram pallen" in taken.text
    assert "f" in told(taken)
    assert "ställ fram pallen" not in (await out("@tl jag är tkl Ek")).text


async def test_what_the_bot_is_not_sure_of_is_one_tap_from_a_colleague(out):
    long = "en resenär har glömt en väska " * 30
    for text in (
        "saften är slut",
        "var är pallen",
        "vi skulle behöva vatten",
        "vi är nog inne snart",
        "2 ut",
        "har 43 resande ombord",
        long.strip(),
    ):
        offer = button((await out(text, user="f")).choices, "skicka till tkl")
        data = await messages._button_data(out.conversation.db, 5, offer, "step")
        stored, step = await messages.read_button(out.conversation.db, data)
        reply = await out(stored, user="f", tapped=True, step=step)
        assert (len(data.encode()) <= 64, told(reply), reply.notices[0].shown.working[0]) == (
            True,
            ["a", "b"],
            f"”{text}”",
        )
    assert (await out(offer, user="f", tapped=True)).notices == ()
    assert {"skicka till 1", "skicka till Åb", "skicka till Dl"} <= {*(await out("@b saften är slut")).choices}
    assert "saften är slut" in (await out("@b skicka till Dl")).notices[0].text
    for sure in ("@f läget", "@f avstånd Åby Dal", "@tl saften är slut"):
        assert not any("skicka" in choice for choice in (await out(sure)).choices)


async def test_every_plain_word_of_the_cases_can_be_passed_on(say):
    await say("@sf jag är tkl Sf", "@nka jag är tkl Nka", "@f jag är förare 1652", "@nka klart 1652", "@sf 1652 ut")
    cases = map(json.loads, shared("cases/dangers.jsonl").read_text("utf-8").splitlines())
    for text in (case["text"] for case in cases if case["kind"] == "word"):
        reply = await say(button((await say(text, user="f")).choices, "skicka till tkl"), user="f", tapped=True)
        assert [text in notice.text for notice in reply.notices] == [True, True]


async def test_strangers_and_practices_reach_nobody(out):
    for text in ("meddela alla: hej", "anteckna: hej", "felanmälan: hej", "tillbud: hej", "1 blir sen", "statistik"):
        reply = await out.conversation.handle(Speaker("x", "x", "x", is_admin=False), text)
        assert (reply.status, reply.notices) == ("refused", ()), text
    await out("@e övning tkl Bro")
    for text in ("meddela alla: hej", "felanmälan: hej", "1 blir 5 min sen"):
        assert {*told(await out(text, user="e"))} <= {"e"}
    real = (await out("@a läget")).text
    assert ("hej" in real, "väntas" in real) == (False, False)


async def test_a_delay_is_read_in_many_wordings(out):
    for said, minutes in [
        ("@f vi blir 10 min sena", 10),
        ("@f blir nog en kvart försenade pga dålig ånga", 15),
        ("@f vi ligger sju minuter efter", 7),
        ("@f vi kommer 5-10 min för sent till Dal men kör på", 10),
        ("@f vi blir sena 12", 12),
        ("@f hej, vi ser ut att bli lite sena", None),
        ("@a 1 är försenat med 1 tim 20 min", 80),
        ("@a tåg 1 kommer en halvtimme senare", 30),
    ]:
        assert (await out(said)).data.items() >= {"train": "1", "delay": minutes}.items(), said
    for said in (
        "vi blir inte 10 min sena",
        "vi blir sena i morgon",
        "vi kommer sen",
        "bussen är 5 min sen",
        "2 är sen",
    ):
        assert (await out(said, user="f")).notices == (), said


async def test_a_delay_reaches_those_ahead_and_shows_until_it_is_measured(say):
    line = await on_small_line(say)
    await line(*POSTS, "@e jag är tkl Ek", "@b klart 1 från Åby", "@a 1 ut")
    reply = await line("@f vi blir 10 min sena")
    texts = {notice.name: notice.text for notice in reply.notices}
    assert sorted(texts) == ["a", "b", "d", "g"]
    assert ("omkring 13:04" in texts["d"], "mötas i Bro" in texts["g"]) == (True, True)
    assert await standing_delays(say.conversation.db, 1) == {"1": Delay("1", 10, reply.data["entry"])}
    for view in ("@d nästa", "@d läget", "@d var är 1"):
        assert "väntas bli 10 min sent" in (await line(view)).text
    assert told(await line("@f vi är i tid igen")) == ["a", "b", "d", "g"]
    assert "väntas" not in (await line("@d nästa")).text
    say.clock.advance(minutes=17)
    assert "7 min sent i Bro" in (await line("@f vi blir sena", "@b 1 in", "@d nästa")).text


async def test_a_train_that_is_announced_very_late_stays_on_the_list(line):
    await line("@b jag är tkl Bro", "@b 2 blir 2 timmar sen")
    line.clock.advance(minutes=100)
    assert "tåg 2 från Dal mot Åby, spår 2, möter 1 (väntas bli 120 min sent)" in (await line("@b nästa")).text


@pytest.mark.parametrize("word", ["uppfattat", "Ok."])
async def test_an_assent_to_nothing_gets_no_rule_and_can_be_passed_on(out, word):
    reply = await out(word, user="f")
    assert (reply.headline[:18], reply.sources, reply.choices[0]) == ("Inget har ändrats.", (), "skicka till tkl")
