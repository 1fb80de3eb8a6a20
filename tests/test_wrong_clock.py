"""The traffic day when the computer's clock jumps."""

from datetime import timedelta

import pytest

from tests.test_register import S10, graphed, sheets
from tests.test_reporting import OUT, POSTS, claims

YEAR = timedelta(days=365)


async def meanwhile(say, error, *lines):
    say.clock.now += error
    await say(*lines)
    say.clock.now -= error
    say.clock.advance(minutes=5)


async def date_of(say, which=""):
    return (await say(f"@sf tågföljdsbok {which}")).data["date"]


async def is_in_force(say, number):
    return any(text.startswith(f"S10 nr {number}") for text in (await say("@sf order")).text.split("\n\n"))


@pytest.mark.parametrize("error", [YEAR, timedelta(days=2), -YEAR, -50 * YEAR, -timedelta(days=2)])
async def test_one_message_under_a_wrong_clock_costs_the_day_nothing_and_it_still_ends(say, error):
    await say(*POSTS, *OUT, *S10)
    await meanwhile(say, error, "@sf hinder Khn—Nä träd")
    reply = await say("@nka 1652 in")
    assert {notice.name for notice in reply.notices if "Datorns klocka" in notice.text} == {"sf", "nka"}
    assert await date_of(say) == "2026-07-01"
    assert await is_in_force(say, 1)
    assert await graphed(say) == [("1652", "Storfors", "12:30"), ("1652", "Nykroppa", "12:35")]
    assert sum("träd" in row[-1] for row in (await sheets(say))["Tågföljdsbok"]) == 1
    say.clock.advance(days=1)
    assert (await date_of(say), await date_of(say, "förra")) == ("2026-07-02", "2026-07-01")
    assert not await is_in_force(say, 1)
    assert await claims(say) == [("hindered", None)]


async def test_a_day_that_began_under_a_clock_ahead_gets_the_right_date_and_keeps_its_posts(say):
    await meanwhile(say, YEAR, *POSTS, *OUT)
    assert (await say("@nka 1652 in")).status == "answer"
    assert await date_of(say) == "2026-07-01"
    assert (await sheets(say))["Inte med i grafen"][0][-1] == "Datorns klocka ställdes om under färden."
    say.clock.advance(days=1)
    assert await date_of(say) == "2026-07-02"


async def test_an_order_given_under_a_clock_ahead_holds_and_is_reminded_of(say):
    await say(*POSTS, *OUT)
    await meanwhile(say, YEAR, *S10)
    assert "Påminnelse" in (await say.conversation.reminders("terminal"))[0].text
    assert await say.conversation.reminders("terminal") == []
    assert await is_in_force(say, 1)


async def test_a_day_that_was_ended_on_purpose_is_not_taken_up_again(say):
    await say(*POSTS, *S10, "ny trafikdag nu")
    await meanwhile(say, YEAR, "ny trafikdag nu")
    assert await date_of(say) == "2026-07-01"
    assert not await is_in_force(say, 1)


async def test_the_meet_clock_does_not_jump_with_the_computers(say):
    await say(*POSTS, "klocka 06:00 faktor 4")
    await meanwhile(say, -YEAR - timedelta(minutes=77), "läget")
    assert (await say("klocka")).data["time"] == "06:00"


async def test_a_days_work_after_the_clock_was_put_right_ends_although_the_false_date_comes(say):
    await meanwhile(say, timedelta(days=7), *POSTS)
    await say(*S10)
    say.clock.advance(hours=3)
    await say(*OUT)
    say.clock.advance(days=7, hours=-3)
    assert await date_of(say, "förra") == "2026-07-01"
