"""A practice as its pupil meets it: the player moves around each message, and all that is shown is marked."""

import logging
from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.practice.playing.game import Game, bot_desk, pupil_desk
from handlers.practice.playing.player import Player, minute_now
from handlers.practice.seats import CONTROLS, IDLE, MARK, for_practice
from handlers.replies import wording
from handlers.replies.reply import Notice, Reply, Status
from handlers.shift.shift import Shift
from handlers.shift.steps import steps_for
from knowledge.books.lookups.timetable import DAY_MINUTES, clock
from knowledge.operations import practices, railways
from knowledge.operations.database import is_storage_fault
from knowledge.operations.practices import Practice

_MOST_STEPS: Final = 8
# The most minutes that the clock runs ahead while a train waits for the pupil.
_WHILE_AWAITED: Final = 5

log = logging.getLogger(__name__)


async def play(desk: Desk, *, ahead: bool = False) -> Game:
    """On the pupil's desk: up to the clock or, with `ahead`, to the next thing that the pupil hears of."""
    practice = await practices.by_id(desk.db, desk.practice)
    desk = replace(desk, book=desk.shelf.books[practice.book_id])
    game, shift = Game.model_validate_json(practice.state), await Shift.open(bot_desk(desk, "regi"), desk.book)
    if shift.clock is None or abs(desk.now - practice.active_at) > IDLE:
        pace = shift.clock or railways.MeetClock(0, desk.now, 1, running=True)
        shift.clock = replace(pace, seconds=60 * game.minute, set_at=desk.now)
    player = Player(desk, game, shift)
    if ahead or not game.has_begun:
        await player.play_until(game.minute + (_WHILE_AWAITED if game.waiting else DAY_MINUTES), stops_for_pupil=True)
    else:
        await player.play_until(minute_now(game, shift))
    game.has_begun = True
    await practices.save(desk.db, practice.id, game.model_dump_json())
    return game


async def run_ahead(desk: Desk) -> Reply:
    own = replace(desk, notices=[])
    game = await play(own, ahead=True)
    desk.notices.extend(own.notices)
    waiting = f"Tåg {wording.all_of(game.waiting)} väntar på dig." if game.waiting else None
    return Reply.of(f"Klockan är {clock(game.minute)}.", [waiting, None if game.trains else "Alla tåg är framme."])


async def _offered(desk: Desk) -> list[str]:
    shift = await Shift.open(desk)
    steps = await steps_for(shift, shift.post, desk.worked[-1][1] if desk.worked else "") if shift.post else []
    return [*steps[:_MOST_STEPS], *CONTROLS]


def _marked(choices: tuple[str, ...], more: list[str], practice: Practice) -> tuple[str, ...]:
    return for_practice(tuple(dict.fromkeys([*choices, *more])), practice.id)


def _for_pupil(desk: Desk, practice: Practice, offered: list[str]) -> list[Notice]:
    """Return the pupil's notices, marked as practice. What is said to the bot's own posts goes nowhere."""
    return [
        replace(
            notice.marked(MARK),
            user_id=practice.user_id,
            name=practice.name,
            choices=_marked(notice.choices, offered, practice),
            sender_id=None,
        )
        for notice in desk.notices
        if notice.user_id == desk.speaker.user_id
    ]


async def before_message(desk: Desk) -> None:
    await play(desk)
    await practices.touch(desk.db, desk.practice, desk.now)


async def after_message(desk: Desk, user_id: str, reply: Reply) -> tuple[Reply, list[Notice]]:
    """Play on, and mark the reply, if the real user `user_id` is in a practice after this message."""
    if (practice := await practices.of_user(desk.db, user_id)) is None:
        return reply, []
    real = [] if desk.practice else desk.notices
    desk = desk if desk.practice == practice.id else pupil_desk(desk, practice)
    await play(desk)
    offered = await _offered(desk)
    is_open = reply.status is Status.ASK or reply.step is not None
    reply = reply.but(
        headline=MARK + reply.headline,
        choices=_marked(reply.choices, [] if is_open else offered, practice),
        data={**reply.data, "practice": True},
    )
    return reply, [*real, *_for_pupil(desk, practice, offered)]


async def tick(desk: Desk, practice: Practice) -> list[Notice]:
    """Between messages. A fault in one practice must not stop the door that serves real traffic."""
    clock_now = await railways.load_clock(desk.db, railways.named(desk.speaker.realm, practice.book_id))
    if (
        clock_now is None
        or int(clock_now.read(desk.now) // 60 - Game.model_validate_json(practice.state).minute) % DAY_MINUTES == 0
    ):
        return []
    try:
        async with desk.attempt():
            await play(desk)
            return _for_pupil(desk, practice, await _offered(desk))
    except Exception as error:
        if is_storage_fault(error):
            raise
        log.error("A practice was halted by %s", type(error).__name__)
        await practices.touch(desk.db, practice.id, desk.now - 2 * IDLE)
        return []
