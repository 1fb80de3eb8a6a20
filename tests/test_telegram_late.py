"""Messages that reach the bot long after they were sent."""

import json
import time
from datetime import UTC, datetime, timedelta

import pytest

from tests.served import buttons
from tests.test_faults import ORDER, query, texts
from tests.test_import import load, meet
from tests.test_reporting import POSTS, claims

SF, NKA, HOUR = 1, 2, 3600


def ago(seconds):
    return int(time.time()) - seconds


async def manned(api, date):
    await api.start(admins="1,2")
    await api.ask(SF, "jag är tkl Sf", date=date)
    await api.ask(NKA, "jag är tkl Nka", date=date)
    await api.until(lambda: len(api.sent(SF)) == 2)


async def heard(api, user, words):
    await api.until(lambda: any(words in text for text in texts(api, user)))
    return next(text for text in texts(api, user) if words in text)


async def test_after_an_outage_a_klart_is_not_given_but_the_ut_counts_as_of_when_it_was_sent(idle_api):
    api, then = idle_api, ago(30 * HOUR)
    await manned(api, then)
    api.write(NKA, "klart 1652", date=then + 60)
    api.write(SF, "1652 ut", date=then + 120)
    api.write(SF, "läget")
    assert "för gammalt" in await heard(api, NKA, "Inte utfört: klart 1652")
    assert "1652 är ute Storfors—Nykroppa" in await heard(api, SF, "Läget")
    assert "Försenat" in await heard(api, NKA, "AVVIKELSE: 1652 ut")
    made = datetime.fromtimestamp(then + 120, UTC).isoformat()
    assert query(api, "SELECT kind, at, day_id FROM register WHERE train = '1652'") == [("out", made, 1)]
    assert query(api, "SELECT count(*) FROM days") == [(2,)]


@pytest.mark.parametrize("date", [None, 0, 1, 240, -HOUR])
async def test_a_klart_is_fresh_within_five_minutes_without_a_real_date_or_from_the_future(idle_api, date):
    await manned(idle_api, 0)
    reply = await idle_api.ask(NKA, "klart 1652", date=ago(date) if date in (240, -HOUR) else date)
    assert reply["text"].startswith("Klart 1652 till Nykroppa")


async def test_a_tap_that_waited_in_the_inbox_issues_nothing_and_the_draft_stays(api):
    preview = await api.ask(SF, ORDER)
    await api.kill()
    api.press(SF, buttons(preview)["ja"])
    update = json.dumps(api.updates.pop())
    query(api, f"INSERT INTO inbox (update_id, user_id, payload, received_at) VALUES (1, 1, '{update}', {ago(400)})")
    await api.start()
    await heard(api, SF, "för gammalt")
    assert not query(api, "SELECT 1 FROM orders")
    assert "nr 1" in (await api.tap(SF, preview, "ja"))["text"]


async def test_a_backlog_of_reports_keeps_its_order_between_stations(idle_api):
    api, then = idle_api, ago(HOUR)
    await manned(api, then)
    await api.kill()
    for _ in range(30):
        api.write(SF, "läget", date=then)
    api.write(SF, "1652 ut", date=then)
    api.write(NKA, "1652 in", date=then)
    await api.start(admins="1,2", send_rate="30")
    await heard(api, NKA, "1652 in i Nykroppa")


def late(say, minutes=6):
    return {"sent_at": say.clock.now - timedelta(minutes=minutes)}


async def stored(say):
    async with say.conversation.db.transaction():
        tables = ("register", "orders", "lines", "invites")
        return [[tuple(row) for row in await say.conversation.db.run(f"SELECT * FROM {name}")] for name in tables]


@pytest.mark.parametrize(
    ("before", "line"),
    [
        ((), "@nka klart 1652"),
        (("@nka klart 1652 va",), "@nka ja"),
        (("@nka klart 1652", "@sf 1652 ut"), "@sf då 1652 inkommit, klart 1651"),
        (("@nka klart 1652", "@sf 1652 ut"), "@sf återkalla 1652 ut"),
        (("@nka klart 1652", "@nka 1652 in"), "@nka ja"),
        (("@sf hinder Sf—Nka ras",), "@sf hinder undanröjt Sf—Nka"),
        ((f"@sf {ORDER}",), "@sf ja"),
        ((f"@sf {ORDER}", "@sf ja"), "@sf återkalla order 1"),
        ((), "@sf medge 1"),
        ((), "@sf verkställ 1"),
        ((), "@sf bandisposition 1 slut"),
        ((), "@sf ny trafikdag nu"),
        ((), "@sf bjud in"),
    ],
)
async def test_what_grants_or_lifts_is_refused_when_it_is_late(say, before, line):
    await say(*POSTS, *before)
    say.clock.advance(minutes=7)
    kept = await stored(say)
    reply = await say(line, **late(say))
    assert (reply.status, "för gammalt" in reply.text, reply.notices) == ("refused", True, ())
    assert await stored(say) == kept


async def test_a_stale_klart_does_not_hold_up_the_reports_beside_it(say):
    await say(*POSTS, "@nka klart 1652", "@sf 1652 ut")
    say.clock.advance(minutes=30)
    reply = await say("@nka klart 1654, 1652 in", **late(say))
    await say("@sf hinder Sf—Nka ras", **late(say))
    assert "Inte utfört: klart 1654" in reply.text
    assert await claims(say) == [("standing", "1652"), ("hindered", None)]


async def test_a_stated_time_and_the_meet_clock_go_by_when_the_report_was_sent(say):
    await say(*POSTS, "klocka 06:00 faktor 4", "@nka klart 1652")
    say.clock.advance(minutes=60)
    assert "har inte varit än" in (await say("@sf 1652 ut kl 07:00", **late(say, 50))).text
    assert "kl. 06:30; anmält, kl. 06:40" in (await say("@sf 1652 ut kl 06:30", **late(say, 50))).text


@pytest.mark.parametrize("by_hand", [False, True])
async def test_a_new_traffic_day_frees_no_track_that_has_klart(say, by_hand):
    await say(*POSTS, "@nka klart 1652")
    if by_hand:
        assert "Kvar: tåg 1652 har klart" in (await say("ny trafikdag nu")).text
    else:
        say.clock.advance(days=1)
    assert "nekas" in (await say("@sf klart 1651")).text
    assert (await say("@sf 1652 ut")).data["deviation"] is False


async def test_single_line_working_outlasts_its_day_until_it_is_withdrawn(say):
    await load(say, meet())
    await say("jag är tkl Bo", "@c bok egen", "@c jag är tkl Cirkus", "@t bok egen", "@t jag är tågledare")
    await say("@t S7 Bo—Cirkus uppspåret 10:00 ras", "@t ja", "@c klart 1", "1 ut")
    say.clock.advance(days=1)
    assert "nekas" in (await say("klart 2")).text
    assert "behövs än" in (await say("@t jag är tågledare", "@t återkalla order 1")).text
    assert "nekas" in (await say("@c 1 in", "@c klart 3", "klart 2")).text
    await say("@c återkalla klart 3", "@t återkalla order 1", "@c klart 3")
    assert (await say("klart 2")).status == "answer"
