"""Following the hall's clock: the arithmetic in process, and the polling against a fake on loopback."""

import asyncio
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from aiohttp import web as http
from hypothesis import given
from hypothesis import strategies as st

from bot.listening import listening
from handlers.shift.hall import HallTime, aligned, follow_hall, lose_hall, resume_hall
from tests.served import ADMIN

START = datetime(2026, 7, 1, tzinfo=UTC)
SIX = HallTime(6 * 60, 4, running=True)


@given(st.floats(0, 86_399), st.sampled_from([1, 4, 5.5, 12]))
def test_it_shows_the_halls_minute_at_every_poll_and_never_steps_back(start, factor):
    meet = None
    for second in range(0, 130, 2):
        now, minute = START + timedelta(seconds=second), int(start + second * factor) // 60 % 1440
        before, meet = meet, aligned(meet, HallTime(minute, factor, running=True), now)
        assert meet.read(now) // 60 % 1440 == minute
        assert before is None or (meet.read(now) - before.read(now)) % 86_400 < 60


@pytest.fixture
def hall(say):
    """Gives the clock a reading, or with None a silence, and returns what the posts are told."""
    say.conversation.options = replace(say.conversation.options, follows_hall=True)

    async def hear(reading):
        db = say.conversation.db
        async with db.transaction():
            where, now = (db, "terminal"), say.clock()
            told = await (follow_hall(*where, reading, now) if reading else lose_hall(*where, now))
        return [notice.text for notice in told]

    return hear


async def test_posts_hear_of_a_stop_a_setting_and_a_silence_but_not_of_each_minute(say, hall):
    assert "Verklig tid gäller" in (await say("klocka")).text
    await hall(SIX)
    await say("jag är tkl Sf")
    say.clock.advance(seconds=10)
    assert await hall(replace(SIX, minute=361)) == []
    assert await hall(replace(SIX, minute=361, running=False)) == ["Träffklockan är 06:01 och står."]
    # During the break the hall shows the real time, which is no meet time.
    assert await hall(HallTime(12 * 60, 1, running=False, is_real_time=True)) == []
    assert await hall(replace(SIX, minute=480)) == ["Träffklockan är 08:00 och går med faktor 4."]
    assert "Ställ den där" in (await say("klocka 07:00")).text
    assert [len(await hall(None)) for _ in range(2)] == [1, 0]
    say.clock.advance(minutes=5)
    reply = await say("klocka")
    assert (reply.data["time"], "svarar inte" in reply.warnings[0]) == ("08:20", True)
    assert "08:20 och står" in (await say("klocka paus", "klocka")).text
    assert "svarar igen" in (await hall(replace(SIX, minute=500)))[0]


async def test_it_outlasts_a_new_day_and_a_restart_but_not_a_night_of_silence(say, hall):
    await hall(replace(SIX, running=False))
    assert (await say("ny trafikdag nu", "klocka")).data["time"] == "06:00"
    for hours, shown in ((1, "06:00"), (12, "01:30")):
        say.clock.advance(hours=hours)
        async with say.conversation.db.transaction():
            await resume_hall(say.conversation.db, say.clock())
        assert (await say("klocka")).data["time"] == shown


async def test_a_pause_that_shows_the_real_time_keeps_the_weekday_that_is_played(say, hall):
    await hall(replace(SIX, weekday=2))
    await hall(HallTime(12 * 60, 1, running=False, is_real_time=True, weekday=5))
    assert "onsdag" in (await say("klocka")).text.lower()
    await hall(HallTime(12 * 60, 1, running=True, is_real_time=True, weekday=5))
    assert "lördag" in (await say("klocka")).text.lower()


@pytest.fixture
async def fastclock():
    state = {"time": "06:02", "speed": 5.5, "isRunning": True, "isPaused": False, "isRealtime": False}
    state |= {"isCompleted": False, "weekday": "Wednesday", "message": None}

    async def time(_):
        shows_real_time = state["isPaused"] and state.get("showRealTimeWhenPaused")
        real = {"isRealtime": True, "time": "13:37", "weekday": "Saturday"} if shows_real_time else {}
        return http.json_response(state | real)

    application = http.Application()
    application.router.add_get("/api/clocks/Demo/time", time)
    async with listening(application, "127.0.0.1:0", "") as port:
        yield f"http://127.0.0.1:{port}/api/clocks/Demo/time", state


async def test_the_pages_follow_the_halls_clock_and_say_when_it_is_silent(idle_web, fastclock):
    url, state = fastclock
    await idle_web.start(clock_url=url)
    anna = await idle_web.admin()
    await anna("jag är tkl Sf")
    board = await anna.browser.open(tavla="")
    await board.shows("faktor 5,5 06:02", "heading")
    state |= {"time": "07:15", "isPaused": True, "message": "<b>Lunch</b>"}
    await board.shows("<b>Lunch</b> Onsdag står 07:15", "heading")
    await anna.page.shows("Träffklockan är 07:15 och står")
    state |= {"showRealTimeWhenPaused": True, "message": "Fika"}
    await board.shows("Fika Onsdag står 07:15", "heading")
    state |= {"time": "25:61", "showRealTimeWhenPaused": False}
    await board.shows("Hallens klocka svarar inte", "heading")
    await anna.page.shows("Hallens klocka svarar inte", "sections")
    assert "kl. 07:15 (träffklockan)" in await anna("läget")
    state |= {"time": "13:40", "isPaused": False, "isRealtime": True, "isRunning": False, "isCompleted": True}
    await anna.page.shows("svarar igen. Träffklockan är 13:40 och går med faktor 1.")


async def test_telegram_alone_follows_it_too(idle_api, fastclock):
    url, state = fastclock
    state["isCompleted"] = True
    await idle_api.start(clock_url=url)
    async with asyncio.timeout(20):
        while "06:02 och står" not in (await idle_api.ask(ADMIN, "klocka"))["text"]:  # noqa: ASYNC110
            await asyncio.sleep(0.2)


async def test_a_new_session_clears_the_line_and_leaves_the_clock_to_the_hall(say, hall):
    await hall(SIX)
    await say("jag är tkl Sf", "hinder Sf—Nka träd")
    assert "ställs där" in (await say("ny session 05:00")).text
    assert "Ställ tillbaka hallens klocka." in (await say("ny session", "ja")).lines
    assert (await say("läget")).data["claims"] == []
    assert (await say("klocka")).headline == "Träffklockan är 06:00 och går med faktor 4."
