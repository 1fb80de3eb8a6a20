"""A meet's organiser: sessions, the clock, the roster, all the sheets, and the wall graph."""

import io

import pdfplumber
import pytest

from bot.web.screen_graph import on_screen
from handlers.documents.layouts import laid_out
from handlers.documents.render import render
from handlers.replies.reply import Speaker, Status, Urgency
from handlers.views.day_graph import around_now
from tests.small_line import CALLS, held, on_small_line, told

ALONE = "@tl jag är tkl för hela banan"
OUT = ("klocka 12:00 faktor 4", ALONE, "@f jag är förare 1", "@tl klart 1 från Åby till Bro", "@tl 1 ut")
SHEETS = {
    "Tåg": [["Tåg", "Slag", "Dagar"], [1, "G_Zug", ""], [2, "Xq", "lör"], [5, "P_Zug", ""]],
    "Tjänster": [
        ["Namn", "Tåg", "Från", "Till"],
        ["Sen", 5, "", ""],
        ["A", 1, "Åby", "Bro"],
        ["B", 1, "Bro", "Dal"],
    ],
}


@pytest.fixture
async def meet(say):
    return await on_small_line(say, **SHEETS)


async def graph_of(say):
    async with say.conversation.viewing("terminal") as lookout:
        return await lookout.graph(lookout.books["egen"])


async def clock_on_board(say):
    async with say.conversation.viewing("terminal") as lookout:
        return (await lookout.line(lookout.books["egen"])).clock


async def test_a_new_session_clears_what_it_named_and_keeps_the_posts(line):
    await line(*OUT, "@tl hinder Bro—Dal träd", "@f 1 blir 10 min sen")
    line.clock.advance(minutes=10)
    asked = await line("ny session")
    assert asked.status is Status.ASK
    assert all(each in asked.text for each in ("Tåg 1 är ute Åby—Bro", "Hinder Bro—Dal", "försening för tåg 1"))
    assert len(await held(line)) == 2
    begun = await line("ja")
    assert (begun.data["time"], begun.data["session"], told(begun)) == ("12:00", 2, ["f", "tl"])
    [void] = [notice for notice in begun.notices if notice.name == "f"]
    assert ("Klart 1 till Bro gäller inte längre" in void.text, void.urgency) == (True, Urgency.DANGER)
    now = await line("läget")
    assert (now.data["claims"], "sen" in now.text, "förare 1 (f)" in now.text) == ([], False, True)
    assert "faktor 4" in (await line("klocka fortsätt")).text
    assert "redan avslutad" in (await line(asked.choices[0], tapped=True)).text


async def test_each_session_has_its_own_register_and_graph(line):
    await line(*OUT, "@tl 1 in", "ny session", "ja", "@tl klart 1 från Åby till Bro")
    second = await line("tågföljdsbok")
    assert "1 ut" not in second.text
    assert not [run for band in (await graph_of(line)).bands for run in band.runs if not run.planned]
    for words in (second.choices[0], "tågföljdsbok förra sessionen", "tågföljdsbok 2026-07-01 session 1"):
        first = await line(words)
        assert ("1 ut" in first.text, first.documents[0].name) == (True, "Tågföljdsbok 2026-07-01, session 1")
    assert (await line("tågföljdsbok session 3")).status is Status.REFUSED
    assert (await line("@tl 1 ut", "@tl 1 in", "statistik")).data["trains"] == 2


@pytest.mark.parametrize("text", ["ny session nu", "ny session imorgon", "inte ny session", "ny session om det går"])
async def test_no_session_begins_unasked(line, text):
    await line(*OUT, text)
    assert await held(line) == [("1", "Åby", "Bro")]


async def test_a_session_needs_a_meet_clock_an_admin_and_a_question_that_still_holds(line):
    assert "träffklocka" in (await line("ny session")).headline
    await line(*OUT, "roller f förare")
    refused = await line.conversation.handle(Speaker("f", "test", "f", is_admin=False), "ny session")
    assert "administratörer" in refused.text
    again = await line("ny session", "@tl klart 2 från Dal till Bro", "ja")
    assert (again.status, "Tåg 2 har klart" in again.text) == (Status.ASK, True)


async def test_a_session_lifts_no_alarm_and_no_stop_call(line):
    await line(*OUT, "@f larm", "@tl stoppa alla tåg")
    assert "Står kvar: LARM 1" in (await line("ny session")).text
    now = await line("ja", "läget")
    assert ("LARM 1" in now.text, "STOPP" in now.text, await held(line)) == (True, True, [("hindered", "Åby", "Bro")])
    assert (await line("@tl klart 2 från Dal till Bro")).status is Status.REFUSED


async def test_a_sessions_orders_end_with_it_but_not_those_until_withdrawn(line):
    await line(*OUT[:3], "@tl stryk 2 idag", "@tl hoppa över", "@tl ja")
    await line("@tl S10 alla tåg Åby—Bro sth 20 tills vidare", "@tl ja")
    assert 2 not in (await line("nästa Dal")).data["trains"]
    asked = await line("ny session")
    assert ("• S5 nr 1" in asked.text, "Står kvar: S10 nr 2" in asked.text) == (True, True)
    assert 2 in (await line("ja", "nästa Dal")).data["trains"]
    assert "högst 20 km/h" in (await line("läget")).text
    assert 2 in (await line("ny trafikdag nu", "klocka 12:00", "nästa Dal")).data["trains"]


async def test_the_clocks_weekday_decides_which_trains_run(meet):
    # The calendar has a Wednesday.
    assert (await meet("klocka 12:00", "nästa Bro")).data["trains"][:2] == [1, 5]
    assert (await meet("klocka lördag", "nästa Bro")).data["trains"][:2] == [1, 2]
    assert (await meet("vilka tåg går i dag")).data["trains"] == [1, 2, 5]
    assert (await meet("ny session", "ja")).data["weekday"] == "lördag"
    await meet("klocka 23:50 fortsätt")
    meet.clock.advance(minutes=20)
    assert (await clock_on_board(meet)).day == "söndag"
    assert (await meet("klocka 00:05")).data["weekday"] == "söndag"
    assert (await meet("ny session fredag", "ja")).data | {"time": "12:00", "weekday": "fredag"} == {
        **(await meet("klocka")).data,
        "cleared": [],
    }
    assert "weekday" not in (await meet("klocka av", "klocka 12:00")).data


@pytest.mark.parametrize(
    "setting", ["klocka 12:00–13:00 faktor 6", "klocka 12:00 slut 13:00 x6", "klockan från 12.00 till 13.00 fart 6"]
)
async def test_the_clock_stops_at_its_end_time_and_says_so_once(line, setting):
    await line(setting, ALONE)
    line.clock.advance(minutes=15)
    shown = await clock_on_board(line)
    assert (shown.time, shown.pace, shown.message, shown.end) == ("13:00", "står", "Sessionen är slut.", "13:00")
    assert [len(await line.conversation.reminders("terminal")) for _ in range(2)] == [1, 0]
    assert (await line("ny session", "ja")).data["end"] == "13:00"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("klocka paus lunch", "Paus: lunch."),
        ("pausa klockan för urspårning i Bro", "Paus: urspårning i Bro."),
        ("klocka paus: åter 13:30", "Paus: åter 13:30."),
        ("klocka paus till 13:00", "Paus: till 13:00."),
        ("klocka paus 11:00", ""),
        ("klocka paus /AB", ""),
    ],
)
async def test_a_pause_shows_its_reason_until_it_is_over(line, text, reason):
    await line("klocka 12:00", text)
    assert ((shown := await clock_on_board(line)).pace, shown.message) == ("står", reason)
    await line("klocka fortsätt")
    assert (await clock_on_board(line)).message == ""


@pytest.mark.parametrize("hedge", ["inte", "imorgon", "om det går", "om 5 minuter", "efter lunch", "på fredag"])
async def test_a_hedge_is_no_reason_for_a_pause(line, hedge):
    await line("klocka 12:00", f"klocka paus {hedge}")
    assert (await clock_on_board(line)).pace == "faktor 1"


async def test_what_is_vacant_is_listed_soonest_first_and_taken_by_a_tap(meet):
    roster = await meet("klocka lördag 12:00 paus", "@b jag är tkl Bro", "@f vem är i tjänst")
    assert (roster.data["vacant_stations"][:2], roster.data["vacant_duties"]) == (["Åby", "Dal"], ["A", "B", "Sen"])
    tap = roster.choices[roster.choices.index("ta tjänst Sen")]
    assert (await meet(tap, user="f", tapped=True)).data["post"] == "förare 5"
    assert (await meet(tap, user="g", tapped=True)).status is Status.ASK
    assert "• förare 5 (tjänst Sen): f" in (await meet("vem är i tjänst")).lines
    assert told(await meet("@g ja")) == ["f"]


async def test_a_tap_on_a_held_station_asks_first(line):
    offered = (await line("@b jag är tkl Bro", "@g ta en post")).choices
    asked = await line(offered[offered.index("tkl Bro (b)")], user="g", tapped=True)
    assert ("b är tkl Bro." in asked.lines, told(asked)) == (True, [])
    assert (await line("@g ja")).data["post"] == "tkl Bro"


async def test_a_duty_is_given_by_taps(meet):
    duties = await meet("klocka 12:00 paus", "@f läget", "@b jag är tkl Bro", "ge en tjänst")
    people = await meet(duties.choices[0], tapped=True)
    assert "b (tkl Bro)" not in people.choices
    given = await meet(people.choices[people.choices.index("f (ledig)")], tapped=True)
    assert (told(given), given.data["train"]) == (["f"], "1")
    assert (await meet("ge tjänst Sen till f")).status is Status.ASK


@pytest.mark.parametrize("order", [1, -1])
async def test_two_duties_share_a_train_and_start_over_with_the_session(meet, order):
    async def drivers():
        return {each["name"]: each["post"] for each in (await meet("vem är i tjänst")).data["posts"] if "duty" in each}

    await meet("klocka 12:00 paus", ALONE, *("@f ta tjänst A", "@g ta tjänst B")[::order])
    assert await drivers() == {"f": "förare 1", "g": "förare tjänst B"}
    assert "Tåg tjänst" not in (await meet("@g vi är inne i Bro")).text
    await meet("@tl klart 1 från Åby till Bro", "@tl 1 in")
    assert await drivers() == {"f": "förare tjänst A", "g": "förare 1"}
    await meet("ny session", "ja")
    assert await drivers() == {"f": "förare 1", "g": "förare tjänst B"}


async def test_all_sheets_come_in_one_pdf_with_a_page_each(meet):
    async def pages(text):
        [document] = (await meet(ALONE, f"@tl {text}")).documents
        whole = await laid_out(document, meet.conversation.shelf.books["egen"], meet.conversation.db)
        with pdfplumber.open(io.BytesIO(render(whole))) as pdf:
            return [page.extract_text() for page in pdf.pages]

    duties = await pages("alla tjänster")
    assert [page.split(",")[0] for page in duties] == ["Tjänst A", "Tjänst B", "Tjänst Sen"]
    assert ("Godståg" in duties[0], "Persontåg" in duties[2], "Zug" in "".join(duties)) == (True, True, False)
    assert "Xq" in (await meet("tåg 2")).text
    lists = await pages("alla stationslistor")
    assert [page.split(",")[0].split()[1] for page in lists] == ["Åby", "Hult", "Bro", "Dal"]


async def test_the_wall_shows_the_hours_around_now(say):
    hourly = {hour: [("Åby", 1, "", f"{hour}:50"), ("Bro", 1, f"{hour + 1}:10", "")] for hour in range(6, 22)}
    await on_small_line(say, (), calls=CALLS | hourly)
    await say("klocka 18:10 paus")
    screen = on_screen(around_now(await graph_of(say)))
    assert (screen.layout.hours[0][1], screen.layout.hours[-1][1]) == ("17:00", "20:00")
    assert sorted(run.train for run, _, _ in screen.runs) == ["16", "17", "18", "19"]
    assert min(x for _, points, _ in screen.runs for x, _ in points) == pytest.approx(screen.layout.frame.left)


async def test_the_wall_draws_a_trip_out_and_back(line):
    await line("klocka 12:00", ALONE, "@tl spärrfärd 90 Åby—Bro")
    line.clock.advance(minutes=20)
    await line("@tl 90 in i Åby")
    screen = on_screen(await graph_of(line))
    [(out, turn, back)] = [points for run, points, _ in screen.runs if run.train == "90"]
    y = {name: at for at, name in screen.places}
    assert (out[1], turn[1], back[1]) == (y["Åby"], (y["Åby"] + y["Bro"]) / 2, y["Åby"])
    assert out[0] < turn[0] < back[0]
