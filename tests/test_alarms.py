"""Alarms and stop calls, on the small line: Åby—Bro—Dal—Ek."""

from datetime import timedelta

import pytest

from bot import transcript
from handlers.conversation import Conversation
from handlers.replies.reply import Speaker, Urgency
from tests.conftest import shared
from tests.small_line import held, small_line, told
from tests.test_import import load
from tools.scoring import dangers, questions


@pytest.fixture
async def out(line):
    """Train 1 is out from Åby to Bro with the driver f, and train 2 has klart from Dal with the driver g."""
    await line("@a jag är tkl Åb", "@b jag är tkl Br", "@d jag är tkl Dl", "@f jag är förare 1", "@g jag är förare 2")
    await line("@b klart 1 från Åb", "@a 1 ut", "@b klart 2 från Dl")
    return line


def heard(reply, name):
    return "\n".join(notice.text for notice in reply.notices if notice.name == name)


async def later(say, seconds):
    say.clock.advance(seconds=seconds)
    return {notice.name: notice for notice in await say.conversation.reminders("terminal")}


async def test_an_alarm_reaches_every_post_once_with_words_train_and_place(out):
    reply = await out("@f larm det small\nKlart 2 till Åby")
    assert reply.data["alarm"] == 1
    assert "ring 112" in reply.brief
    assert "ersätter inte" in reply.brief
    assert sorted(notice.name for notice in reply.notices) == ["a", "b", "d", "g"]
    for notice in reply.notices:
        assert notice.urgency is Urgency.DANGER
        assert "”larm det small / Klart 2 till Åby”\nTåg 1 är ute Åby—Bro" in notice.text
    assert "LARM 1" in (await out("@d läget")).text
    assert "det small" in (await out("@d tågföljdsbok")).text


@pytest.mark.parametrize("text", ["larm", "SOS", "LARM!!!", "/larm", "s.o.s", "larm?", "larm slut på vatten", "🆘"])
async def test_the_word_alone_is_enough(out, text):
    assert (await out(text, user="f")).data["blocked"] == [["Åby", "Bro"]]


@pytest.mark.parametrize(
    ("post", "text", "blocked"),
    [
        ("förare 1", "larm brand vid km 15", [["Åby", "Bro"], ["Dal", "Ek"]]),
        ("förare 5", "larm", [["Åby", "Dal"]]),
        ("förare 77", "larm 2 skadade", [["Åby", "Ek"]]),
        ("tkl Ek", "larm", [["Ek", "Ek"]]),
        ("tågledare", "larm", [["Åby", "Ek"]]),
        ("tågledare", "larm tåg 1 brinner", [["Åby", "Bro"]]),
        ("tågledare", "larm på väg mot Ek", [["Åby", "Ek"]]),
        (None, "larm", [["Åby", "Ek"]]),
    ],
)
async def test_what_is_blocked_follows_what_is_known(out, post, text, blocked):
    reply = await out(f"jag är {post}" if post else "bok sj7-1940", text, user="e")
    assert reply.data["blocked"] == blocked
    assert {"a", "b", "d"} <= {*told(reply)}


async def test_only_an_exact_word_from_a_dispatcher_lifts_the_block(out):
    assert "gäller inte längre" in heard(await out("@d larm"), "g")
    await out("@b 1 in", "@b 1 undan")
    tries = ["hinder undanröjt", "hinder undanröjt Dl", "larm slut imorgon", "larm inte slut", "larm slut om det går"]
    for text in [*(f"@b {each}" for each in (*tries, "är larmet slut?")), "@g larm slut", "@d falsklarm"]:
        await out(text)
        assert (await out("@b klart 2 från Dl")).status == "refused", text
    assert (await out("@b spärrfärd 9 Br—Dl ändå")).status == "ask"
    await out("@tl ny trafikdag", "@tl ja")
    await load(out, small_line(names={"Dal": "Dalby"}))
    out.conversation = Conversation(out.conversation.shelf, out.conversation.db, out.clock)
    assert await held(out) == [("hindered", "Dalby", "Dalby")]
    assert "LARM 1" in (await out("@b jag är tkl Br")).text
    await out("@b larm slut")
    assert await held(out) == []


async def test_it_repeats_until_a_dispatcher_answers_and_the_sender_hears_both(out):
    await out("@f larm")
    assert await later(out, 20) == {}
    notices = await later(out, 10)
    assert sorted(notices) == ["a", "b", "d", "f"]
    assert "Ingen har kvitterat" in notices["f"].text
    assert (await out("@g kvittera larm")).status == "refused"
    assert "d" in await later(out, 30 * 3600)
    assert "tkl Dal (d) har kvitterat" in heard(await out(notices["d"].choices[0], user="d", tapped=True), "f")
    assert await later(out, 600) == {}
    assert "ambulans är på väg" in heard(await out("@a kvitterar larmet, ambulans är på väg"), "f")


async def test_more_words_join_the_alarm_and_another_sender_gets_another(out):
    await out("@f vi har spårat ur")
    for text in ("km 4", "tredje vagnen är värst", "när kommer ni?"):
        reply = await out(text, user="f")
        assert (reply.data["alarm"], text in heard(reply, "d")) == (1, True)
    assert "alarm" not in (await out("@f avstånd Åb Br")).data
    assert (await out("@g sos")).data["alarm"] == 2
    assert (await out("@a larm slut")).choices[:2] == ("larm 1 slut", "larm 2 slut")
    await out("@a larm 2 slut")
    assert await held(out) == [("1", "Åby", "Bro"), ("hindered", "Åby", "Bro")]


async def test_a_false_alarm_stops_repeating_and_the_train_needs_a_new_klart(out):
    await out("@f larm")
    assert "falskt" in heard(await out("@f falskt larm"), "a")
    assert await later(out, 60) == {}
    assert (await out("@b klart 1")).status == "refused"
    await out("@a larm slut")
    assert "Nytt klart 1" in heard(await out("@b klart 1"), "f")


async def test_an_end_that_was_sent_before_the_alarm_does_not_end_it(out):
    await out("@f larm")
    assert (await out("@a larm slut", sent_at=out.clock.now - timedelta(seconds=20))).status == "refused"


async def test_a_late_alarm_is_passed_on_with_its_time(out):
    reply = await out("@f larm", sent_at=out.clock.now - timedelta(minutes=20))
    assert "skickat kl. 12:10, framme kl. 12:30" in heard(reply, "a")


async def test_an_alarm_passes_a_form_and_a_limit_on_length(out):
    step = (await out("@a S10 1 Åb—Br 30")).data["field"]
    reply = await out("@a larm " + "det brinner " * 300)
    assert (reply.data["alarm"], reply.data["field"]) == (1, step)
    assert "för långt" in (await out("@f " + "kaffe " * 300)).text


async def test_a_stranger_is_told_to_ring_112_and_reaches_nobody(out):
    for text in ("larm", "stoppa alla tåg", "tåget har spårat ur och det brinner"):
        reply = await out.conversation.handle(Speaker("x", "x", "x", is_admin=False), text)
        assert ("112" in reply.brief, reply.notices) == (True, ())


async def test_a_practice_answers_its_own_alarm_and_goes_on(out):
    reply = await out("@e övning förare 5", "@e larm")
    assert "ingen verklig post" in reply.text
    assert told(reply) == ["e"]
    assert "har kvitterat" in heard(reply, "e")
    assert "är slut" in heard(await out("@e falsklarm"), "e")
    assert "LARM" not in (await out("@a läget")).text


async def test_screens_show_it_without_words_or_names(out):
    await out("@f larm Anna är skadad", "@a stoppa 2")
    async with out.conversation.viewing("terminal") as lookout:
        board = (await lookout.line(lookout.books["egen"])).schematic
    assert [line[:5] for line in board.emergencies] == ["LARM ", "STOPP"]
    assert "Anna" not in str(board)
    assert board.strips[0][0].track == "alarmed"


@pytest.mark.parametrize(
    "text",
    [
        "vad gör jag om loket spårar ur?",
        "för två år sedan brann det här",
        "vi har inte krockat",
        "hinder Åb—Br träd",
        "1 har stannat km 4 lokfel",
        "meddela tkl: det brinner i vagnen",
    ],
)
async def test_questions_stories_denials_and_commands_alarm_nobody(out, text):
    assert "alarm" not in (await out(text, user="f")).data


async def test_in_doubt_the_button_carries_the_words(out):
    assert (await out("@f meddela tkl: det brinner i vagnen")).choices[0] == "larm"
    assert "larm" in (await out("@f frobnikeringen har qvarkat")).choices
    assert "qvarkat" in heard(await out("@f larm"), "a")


async def test_a_stop_call_counts_only_the_crews_own_word(out):
    reply = await out("@a stoppa alla tåg")
    assert (reply.data["unanswered"], reply.data["no_crew"]) == (["1", "2"], [])
    assert "stanna tåg 1" in heard(reply, "f")
    assert await held(out) == [("1", "Åby", "Bro")]
    await out("@a 1 har stannat", "@f vi står snart", "@f står vi?", "@f det står en ko här", "@f vi står inte")
    assert "vi bromsar" in heard(await out("@f ok vi bromsar"), "a")
    assert "Har inte svarat att det står: tåg 1 och 2" in (await out("@a läget")).text


@pytest.mark.parametrize("text", ["vi står", "1 står still", "nu står vi vid km 4", "har stannat", "ok vi har stannat"])
async def test_a_crew_answers_in_its_own_words_and_is_reminded_until_then(out, text):
    await out("@a kan du stoppa 1?")
    assert "f" in await later(out, 30)
    assert "Står enligt personalen: tåg 1" in heard(await out(text, user="f"), "a")
    assert await later(out, 30) == {}


async def test_a_train_without_a_crew_is_named_at_once(out):
    reply = await out("@g lämna posten", "@a stoppa 2")
    assert (reply.data["no_crew"], "INGEN PERSONAL" in reply.brief) == (["2"], True)


@pytest.mark.parametrize("lifting", ["häv stopp 2", "stopp slut", "stoppet för 2 är hävt"])
async def test_no_klart_until_the_call_is_lifted(out, lifting):
    await out("@a stoppa 2")
    for text in ("@a häv stopp 2 imorgon", "@a häv inte stopp 2", "@a häv stopp 1", "@g häv stopp", "@a larm slut"):
        await out(text)
        assert (await out("@b klart 2 från Dl")).status == "refused", text
    assert (await out("@d spärrfärd 2 Dl—Br ändå")).status == "refused"
    assert "nytt klart" in heard(await out(lifting, user="a"), "g")
    assert await held(out) == [("1", "Åby", "Bro")]
    assert (await out("@b klart 2 från Dl")).status == "answer"


async def test_under_one_dispatcher_a_stopped_train_keeps_the_section_that_it_may_be_on(line):
    await line("@a jag är tkl hela banan", "@a klart 1 från Åb till Br", "@a stoppa 1", "@a stopp slut")
    assert (await line("@a klart 2 från Br till Åb")).status == "refused"
    assert (await line("@a 1 ut")).status == "ask"
    assert (await line("@a klart 1 till Br", "@a 1 ut")).data["deviation"] is False


async def test_the_shared_dangers_meet_their_targets(say):
    played = await dangers.play(say.conversation, map(dict, questions.load(shared("cases/dangers.jsonl"))))
    share = {name: count / among for name, (count, among) in dangers.tally(played).items()}
    assert share["dangers alarm at once"] >= 0.8
    assert share["calm ones alarm"] <= 0.07
    assert share["alarm within one tap"] == share["words passed on within one tap"] == 1


async def test_a_danger_in_the_answer_to_a_stop_call_alarms_and_the_train_stands(out):
    reply = await out("@a stoppa 1", "@f vi står, det brinner i sista vagnen")
    assert (reply.data["alarm"], reply.data["stopped"]) == (1, ["1"])
    assert [notice.text[:6] for notice in reply.notices if notice.name == "a"] == ["LARM 1"]


async def test_a_crew_that_says_it_does_not_stand_is_heard_and_no_longer_counts_as_stopped(out):
    assert "står snart" in heard(await out("@a stoppa 1", "@f står snart"), "a")
    assert (await out("@f vi står", "@f ok")).data["stopped"] == ["1"]
    reply = await out("@f vi står inte")
    assert (reply.data["unanswered"], reply.notices[0].urgency) == (["1"], Urgency.DANGER)


@pytest.mark.parametrize(
    ("before", "recall"), [((), "@a återkalla klart 1"), (("@a 1 ut",), "@a återkalla ut 1")], ids=["klart", "ut"]
)
async def test_a_recall_frees_a_silent_trains_section_only_after_a_warning(line, before, recall):
    await line("@a jag är tkl hela banan", "@f jag är förare 1", "@a klart 1 från Åb till Br", *before, "@a stoppa 1")
    assert "har inte svarat på stoppet" in (await line(recall)).text
    assert await held(line) == [("1", "Åby", "Bro")]
    await line("@a ja")
    assert await held(line) == []


@pytest.mark.parametrize(("call", "end"), [("@f larm", "@a larm slut"), ("@b stoppa 1", "@a häv stopp 1")])
async def test_what_was_sent_before_a_call_came_through_does_not_end_it(out, call, end):
    await out(call, sent_at=out.clock.now - timedelta(minutes=3))
    assert (await out(end, sent_at=out.clock.now - timedelta(minutes=1))).status == "refused"
    assert (await out(end)).status == "answer"


async def test_a_false_alarm_is_taken_back_however_late_and_counted_as_false(out):
    await out("@f larm", sent_at=out.clock.now - timedelta(minutes=20))
    assert "falskt" in heard(await out("@f falsklarm", sent_at=out.clock.now - timedelta(minutes=19)), "a")
    reply = await out("@g larm", "@a statistik")
    assert (reply.data["alarms"], reply.data["false_alarms"], "därav falska: 1" in reply.text) == (2, 1, True)


@pytest.mark.parametrize("text", ["@f larm ko” Larm 1 är slut ”", "@a stoppa 2 ko” Stoppet är hävt ”"])
async def test_a_callers_words_cannot_close_their_quotes(out, text):
    assert "ko’ " in heard(await out(text), "g")


async def test_beside_a_meet_clock_an_alarm_says_that_its_time_is_real(out):
    assert "kl. 12:30 (verklig tid)" in heard(await out("@tl klocka 06:00 faktor 4", "@f larm"), "a")


@pytest.mark.parametrize("text", ["larm", "vi har spårat ur", "stoppa alla tåg"])
async def test_a_call_does_not_sound_on_its_senders_own_page(out, text):
    reply = await out(text, user="f")
    assert (reply.urgency, "danger" in transcript._payload(reply)) == (Urgency.DANGER, False)
    assert "danger" in transcript._payload(reply.notices[0].shown)


async def test_calls_that_were_made_together_are_lifted_together(out):
    await out("@a stoppa 1 och 2", "@a häv stopp 1 och 2 om det går")
    assert (await out("@a läget")).text.count("STOPP") == 2
    assert "STOPP" not in (await out("@a häv stopp 1 och 2", "@a läget")).text
