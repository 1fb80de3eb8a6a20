"""Practice, and its player as a test of the whole timetable."""

import re

import pytest

from bot.terminal.session import Terminal
from handlers.catalogue.desk import Desk, Options
from handlers.practice.playing.casting import set_up
from handlers.practice.playing.game import bot_desk, pupil_desk
from handlers.practice.playing.player import Player
from handlers.practice.playing.summary import delays
from handlers.replies.reply import Speaker
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import timetable
from knowledge.operations import practices, register
from knowledge.operations.people import enrol
from tests.conftest import shared
from tests.small_line import on_small_line


async def imported(say, data, path):
    terminal = Terminal(say.conversation, data, "terminal")
    await terminal.respond(f"importera {path} egen")
    await terminal.respond("ja")
    await say("bok egen")
    return say.conversation.shelf.books["egen"]


async def played(say, book):
    """The whole timetable, with the bot at every post and no mishaps."""
    db, now = say.conversation.db, say.clock.now
    async with db.transaction():
        await enrol(db, "x", "x")
        desk = Desk(Speaker("x", "", "x", True), say.conversation.shelf, db, book, now, Options(), "", None)
        desk = pupil_desk(desk, await practices.begin(db, "x", "terminal", book.id, now))
        game = await set_up(desk, None, None)
        shift = await Shift.open(bot_desk(desk, "regi"), book)
        await Player(desk, game, shift).play_until(3 * 24 * 60)
        shift = await Shift.open(desk, book)
        return game, shift, await delays(shift, game.finished), await register.entries(db, shift.day.id)


@pytest.mark.parametrize("name", ["varnamo2017", "rotebro2015", "timmele2015", "montan2023", "givskud2025"])
async def test_every_train_in_a_sample_arrives_and_a_late_one_names_what_it_waited_for(say, data, name):
    book = await imported(say, data, shared(f"samples/xpln/{name}.ods"))
    game, shift, late, entries = await played(say, book)
    runs = {str(train): run for train, run in book.derived(timetable).runs.items()}
    moving = {train: run for train, run in runs.items() if len({stop.call.place for stop in run}) > 1}
    arrived = {entry.train: entry.end for entry in entries if entry.kind == "in"}
    assert arrived == {train: run[-1].call.place for train, run in moving.items()}
    assert (shift.line.claims, [entry.text for entry in entries if entry.deviation]) == ((), [])
    assert {train for train, (by, _) in late.items() if by} <= {wait.train for wait in game.waits}


async def test_the_player_names_a_conflict_in_the_timetable(say):
    head_on = {
        41: [("Åby", 1, "", "09:00"), ("Bro", 1, "09:10", "")],
        42: [("Bro", 2, "", "09:04"), ("Åby", 2, "09:14", "")],
    }
    await on_small_line(say, calls=head_on)
    game, _, late, _ = await played(say, say.conversation.shelf.books["egen"])
    assert late == {"41": (0, "Bro"), "42": (6, "Åby")}
    assert [(wait.train, wait.other, wait.stretch) for wait in game.waits] == [("42", "41", "Bro—Åby")]


async def worked(say, start):
    """As a pupil who does what the bot says is due, and else lets the clock run."""
    reply, log = await say(start), []
    for _ in range(200):
        log += [notice.text for notice in reply.notices]
        if "Alla tåg är framme" in reply.text:
            return log, await say("övning slut")
        due = re.findall(r"tåg (\S+) (?:har kommit (in)|är klart för avgång|ska (gå))", " ".join(log))
        wanted = [
            f"{train} in" if came else f"(begär|klart) {train} " if go else f"{train} ut" for train, came, go in due
        ]
        asked = [f"klart {each.split()[1]} " for each in reply.choices if each.startswith("neka")]
        step = next((each for each in reply.choices if any(re.match(w, each) for w in (*asked, *wanted))), None)
        log = [each for each in log if not (step and re.search(rf"tåg {re.search('[0-9]+', step)[0]} ", each))]
        assert step or "spola fram" in reply.choices, reply.text
        reply = await say(step or next(each for each in reply.choices if each == "spola fram"), tapped=True)
    raise AssertionError(reply.text)


@pytest.mark.parametrize(("post", "trains"), [("tkl Bro", 3), ("hela banan", 3), ("tkl Åby—Bro", 3), ("förare 5", 1)])
async def test_a_pupil_can_work_every_train_by_the_buttons(line, post, trains):
    _, summary = await worked(line, f"övning {post} frö 4")
    assert (summary.data["trains"], summary.data["deviations"]) == (trains, 0)


async def test_with_no_timetable_there_are_made_up_trains_and_a_seed_gives_the_same_day(say):
    days = [(await worked(say, f"övning Sf frö {seed}"))[1] for seed in (1, 1, 2)]
    assert [day.data["trains"] for day in days] == [4, 4, 4]
    assert days[0].text == days[1].text != days[2].text


async def test_the_trains_move_with_the_clock_between_messages_and_wait_for_an_absent_pupil(line):
    await line("övning Bro frö 4", "klart 1")
    line.clock.advance(minutes=1)
    texts = [notice.text for notice in await line.conversation.reminders("terminal") if notice.user_id == "tkl"]
    assert any(text.startswith("[Övning] Åby: 1 ut") for text in texts)
    line.clock.advance(hours=9)
    assert not await line.conversation.reminders("terminal")
    assert (await line("klocka")).data["time"] == "12:31"


async def test_the_summary_counts_an_arrival_reported_too_early(line):
    summary = await line("övning Bro frö 4", "klart 1", "spola fram", "spola fram", "1 in", "övning slut")
    assert (summary.data["deviations"], "innan det kom" in summary.text) == (1, True)


async def test_practice_and_real_traffic_never_touch(line):
    real = await line("jag är tkl Bro", "@a jag är tkl Åby", "@a begär 1", "läget")
    before = (await line("@a tågföljdsbok")).text
    started = await line("övning frö 4")
    replies = [
        started,
        *[await line(words) for words in ("klart 1", "hinder Åby—Bro ras", "S10 1 Åby—Bro sth 9 x", "ja")],
    ]
    assert {notice.user_id for reply in replies for notice in reply.notices} == {"tkl"}
    assert (await line(real.choices[0], tapped=True)).status == "refused"
    assert (await line("övning slut", started.choices[0], tapped=True)).status == "refused"
    assert ((await line("@a tågföljdsbok")).text, (await line("läget")).text) == (before, real.text)
    assert "boten" not in (await line("medlemmar")).text


async def test_a_stranger_cannot_practise_and_a_pupil_is_no_admin(say):
    assert (await say.conversation.handle(Speaker("x", "x", "x", is_admin=False), "övning")).status == "refused"
    assert (await say("övning", "bjud in")).status == "refused"


async def test_a_real_notice_to_a_pupil_says_that_it_is_real(line):
    [notice] = (await line("jag är tkl Bro", "@a jag är tkl Åby", "övning frö 4", "@a begär 1")).notices
    assert notice.text.startswith("[VERKLIG TRAFIK] Åby: Klart 1")


async def test_the_summary_counts_a_train_that_is_still_waiting_for_the_pupil(line):
    summary = await line("övning Bro frö 4", *["spola fram"] * 4, "övning slut")
    assert summary.data["delays"]["1"] >= 10
