"""Practice, and its player as a test of the whole timetable."""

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
