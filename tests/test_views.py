"""What the panel and the boards show, and that looking changes nothing."""

from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.web.screen_graph import on_screen
from handlers.replies.reply import Speaker
from handlers.shift.hall import HallTime, follow_hall
from handlers.views.boards import addresses, station_named
from handlers.views.schematic import Reach, chains, edges
from knowledge.books.files.reader import folder_files
from knowledge.books.lookups.timetable import clock
from knowledge.core.traffic import Claim, Line, State
from knowledge.operations import own_books
from tests.test_operation import STORED

TWO = ("@anna jag är tkl Sf", "@bo jag är tkl Nka")


@pytest.fixture
def look(say):
    async def view(name, *arguments):
        async with say.conversation.viewing("terminal") as lookout:
            if name == "panel":
                return await lookout.panel(Speaker(arguments[0], "test", arguments[0], is_admin=True))
            return await getattr(lookout, name)(lookout.books[arguments[0]], *arguments[1:])

    return view


@pytest.fixture
async def own(say):
    """Alby, Björkå and Cedersund. Train 1 leaves Alby at 10:00, and meets train 2, which runs at weekends."""
    files = {name: data.decode() for name, data in folder_files(STORED / "book-v1").items()}
    files["book.toml"] = 'format = 1\ntitle = "Egen"\n'
    async with say.conversation.db.transaction():
        await own_books.add_version(
            say.conversation.db, "egen", files | {"trains.csv": "train,days\n2,lör sön\n"}, say.clock()
        )
    await say("bok egen", "@cia bok egen")


def drawn(schematic):
    return {(each.start.name, each.end.name): each.track.value for strip in schematic.strips for each in strip}


async def test_a_section_goes_from_free_to_free_by_the_panels_own_buttons(say, look):
    await say(*TWO, "@anna begär 1652 till Nka")
    for user, step, before in (
        ("bo", "klart 1652 till Nka", "asked"),
        ("anna", "1652 ut", "cleared"),
        ("bo", "1652 in", "running"),
    ):
        panel = await look("panel", user)
        assert drawn(panel.schematic)["Storfors", "Nykroppa"] == before
        await say(panel.steps[panel.steps.index(step)], user=user, tapped=True)
    board = drawn((await look("line", "sj7-1940")).schematic)
    assert (board["Storfors", "Nykroppa"], board["Nykroppa", "Herrhult"]) == ("free", "unwatched")
    assert await look("panel", "nobody") is None


async def test_a_hinder_blocks_all_of_its_section_and_one_at_a_station_both_sides(say, look):
    await say(*TWO, "@dan jag är tkl Nhn", "@dan hinder Nka—Hlt träd")
    board = drawn((await look("line", "sj7-1940")).schematic)
    assert [board[pair] for pair in pairwise(("Storfors", "Nykroppa", "Herrhult", "Gammalkroppa"))] == [
        "free",
        "hindered",
        "blocked",
    ]
    await say("@bo hinder i Nka urspårning")
    [piece] = [p for strip in (await look("panel", "anna")).schematic.strips for p in strip if p.end.name == "Nykroppa"]
    assert (piece.track, piece.end.is_blocked) == ("blocked", True)


async def test_a_long_line_shows_what_is_busy_and_says_that_the_rest_is_free(say, look):
    await say("jag är tkl för hela banan", "hinder Sf—Nka träd")
    schematic = (await look("panel", "tkl")).schematic
    assert (list(drawn(schematic).values()), schematic.rest_is_free) == (["free", "hindered", "free"], True)


WAYS = st.lists(st.sampled_from("abcde"), min_size=1, max_size=4, unique=True).map(tuple)


@given(WAYS, WAYS.filter(lambda way: len(way) > 1), st.sampled_from(State))
def test_no_section_is_free_that_a_claim_would_keep_a_train_from(places, section, state):
    claim = Claim(state, places, "1")
    assert Reach(claim).touches(section) or not Line((claim,)).obstacles(Claim(State.CLEARED, section, "2"))


def test_the_strips_hold_every_stretch_once_and_every_place_has_an_address(books):
    for book in books.values():
        lines = [tuple(stop.place for stop in stops) for stops in book.network.lines.values()]
        strips = [edge for way in chains(book) for edge in edges(way)]
        assert (set(strips), len(strips)) == ({e for way in lines for e in edges(way)}, sum(len(w) - 1 for w in lines))
        assert [station_named(book, address) for address in addresses(book).values()] == list(book.places)
    # Two of its places have this signature.
    assert station_named(books["ostergotland"], "Ekb") is None


async def test_one_dispatcher_and_a_crew_see_their_trains_with_delays(say, look, own):
    await say(
        "klocka 10:04 paus", "jag är tkl för hela banan", "@cia jag är förare 1", "klart 1 till Björkå", "@cia 1 ut"
    )
    tkl, crew = await look("panel", "tkl"), await look("panel", "cia")
    assert drawn(tkl.schematic) == {("Alby", "Björkå"): "running", ("Björkå", "Cedersund"): "free"}
    assert drawn(crew.schematic) == {("Alby", "Björkå"): "running"}
    assert [(each.times, each.delay) for each in crew.coming] == [("10:12–10:16", "4 min sent i Alby"), ("10:28", "")]
    assert "1 in i Bå" in crew.steps
    [row] = (await look("departures", "egen", "Bå")).departures
    assert (row.train, row.departure, row.destination, row.meets, row.delay) == (
        "1",
        "10:16",
        "Cedersund",
        "",
        "4 min sent i Alby",
    )

    await say("klocka 10:19", "@cia 1 in", "klart 1 till Cs", "klocka 10:21", "@cia 1 ut")
    graph = await look("graph", "egen")
    runs = {run.planned: run for run in graph.bands[0].runs}
    assert runs[True].points == [(600, "Alby"), (612, "Björkå"), (616, "Björkå"), (628, "Cedersund")]
    assert (runs[False].points, runs[False].is_out) == ([(604, "Alby"), (619, "Björkå"), (621, "Björkå")], True)
    assert (graph.now, len(graph.bands[0].runs)) == (621, 2)
    assert (await look("departures", "egen", "Cs")).departures[0].delay == "5 min sent i Björkå"
    await say("återkalla 1 ut")
    assert (await look("departures", "egen", "Cs")).departures[0].delay == "7 min sent i Björkå"


async def add_book(say, places, calls, lines=()):
    files = {
        "book.toml": ["format = 1", 'title = "Ny"'],
        "places.csv": places,
        "calls.csv": ["train,place,arrival,departure", *calls],
    } | ({"lines.csv": ["line,place,km", *lines]} if lines else {})
    async with say.conversation.db.transaction():
        texts = {name: "\n".join(rows) for name, rows in files.items()}
        await own_books.add_version(say.conversation.db, "ny", texts, say.clock())
    await say("bok ny")


THREE = ("name,km", "Alby,0", "Berg,5", "Dal,10")


def every_five_minutes(trains):
    """Train 100 leaves Alby at 09:00 and Berg at 09:02, and is in Dal at 09:04."""
    return [
        f"{100 + n},{place},{clock(540 + 5 * n + after)},{clock(540 + 5 * n + after)}"
        for n in range(trains)
        for place, after in (("Alby", 0), ("Berg", 2), ("Dal", 4))
    ]


async def test_unreported_trains_are_marked_and_leave_room_for_those_to_come(say, look):
    await add_book(say, THREE, every_five_minutes(30))
    await say("klocka 10:00 paus")
    assert {each.delay for each in (await look("departures", "ny", "Berg")).departures} == {""}
    await say("jag är tkl för hela banan")
    rows = [(each.departure, each.delay) for each in (await look("departures", "ny", "Berg")).departures]
    assert rows[:4] == [("09:02", "ej anmält"), ("09:07", "ej anmält"), ("09:12", "ej anmält"), ("10:02", "")]
    assert rows[-1] == ("10:32", "")


async def test_a_train_on_the_line_stays_listed_however_late_it_is(say, look):
    await add_book(say, THREE, every_five_minutes(30))
    await say("klocka 10:30 paus", "jag är tkl för hela banan", "klart 100 från Alby till Berg", "100 ut")
    for rows in ((await look("departures", "ny", "Dal")).departures, (await look("panel", "tkl")).coming):
        assert (rows[0].train, rows[0].delay) == ("100", "90 min sent i Alby")
    assert "100" not in [each.train for each in (await look("departures", "ny", "Alby")).departures]
    await say("100 in", "klart 100 till Dal", "100 ut", "100 in")
    assert "100" not in [each.train for each in (await look("departures", "ny", "Dal")).departures]


async def test_a_reported_train_is_listed_however_many_come_before_it(say, look):
    await add_book(say, THREE, every_five_minutes(30))
    await say("klocka 08:55 paus", "jag är tkl för hela banan", "klart 108 från Alby till Berg", "108 ut", "108 in")
    await say("klart 108 till Dal")
    rows = (await look("departures", "ny", "Dal")).departures
    assert [each.train for each in rows] == [str(train) for train in range(100, 110)]


async def test_a_board_goes_by_the_times_that_it_shows(say, look):
    await add_book(say, THREE, ["1,Alby,,09:50", "1,Berg,10:00,10:30", "2,Berg,,10:10", "2,Dal,10:20,"])
    await say("klocka 09:40 paus")
    assert [each.departure or each.arrival for each in (await look("departures", "ny", "Berg")).departures] == [
        "10:00",
        "10:10",
    ]


async def test_the_graph_draws_each_stretch_once_whatever_has_run(say, look):
    lines = ("Stam,Alby,0", "Stam,Berg,5", "Stam,Dal,10", "Gren,Berg,0", "Gren,Ed,15")
    calls = ("1,Alby,,10:00", "1,Dal,10:10,", "2,Alby,,11:00", "2,Ed,11:20,")
    await add_book(say, ("name", "Alby", "Berg", "Dal", "Ed"), calls, lines)
    await say("klocka 10:00 paus", "@anna bok ny", "jag är tkl Alby", "@anna jag är tkl Berg")
    for report in ("@anna klart 1 från Alby", "1 ut", "@anna 1 in"):
        await say(report)
        main, branch = (await look("graph", "ny")).bands
        assert (main.places, branch.places) == ({"Alby": 0, "Berg": 5, "Dal": 10}, {"Berg": 0, "Ed": 15})
    # Berg lies a quarter of the way to Ed.
    assert [run.points for run in main.runs if run.planned] == [
        [(600, "Alby"), (610, "Dal")],
        [(660, "Alby"), (665, "Berg")],
    ]
    assert [run.points for run in branch.runs] == [[(665, "Berg"), (680, "Ed")]]
    assert [run.train for run in main.runs if not run.planned] == ["1"]


async def test_a_timetable_too_large_to_draw_gives_the_trains_nearest_in_time(say, look, monkeypatch):
    await add_book(say, THREE, every_five_minutes(30))
    await say("klocka 10:00 paus")
    assert (await look("graph", "ny")).is_whole
    monkeypatch.setattr("handlers.views.day_graph._MOST_MOVES", 6)
    graph = await look("graph", "ny")
    assert ([run.train for run in graph.bands[0].runs], graph.is_whole) == (["111", "112", "113"], False)


async def test_a_line_with_many_places_still_fits_a_wall(say, look):
    names = [f"{first}{last}" for first in "BDFGHJKLMN" for last in ("aby", "evik", "isås", "oberg", "usta", "ydal")]
    calls = [f"1,{name},{clock(600 + km)},{clock(600 + km)}" for km, name in enumerate(names)]
    await add_book(say, ["name,km", *(f"{name},{km}" for km, name in enumerate(names))], calls)
    screen = on_screen(await look("graph", "ny"))
    heights, named = zip(*screen.places, strict=True)
    assert screen.layout.height / screen.layout.frame.width < 9 / 16
    assert (named[0], named[-1]) == ("Baby", "Nydal")
    assert min(b - a for a, b in pairwise(heights)) >= 15


async def test_no_two_trains_names_run_together_on_a_crowded_wall(say, look):
    await add_book(say, THREE, every_five_minutes(150))
    spots = [spot for _, _, spot in on_screen(await look("graph", "ny")).runs if spot]
    assert len(spots) > 100
    # Three digits are 27 wide and 15 high, and a letter's width parts two names.
    assert [(a, b) for a, b in combinations(spots, 2) if abs(a[0] - b[0]) < 36 and abs(a[1] - b[1]) < 15] == []


async def test_a_crew_is_at_work_only_while_its_train_is_on_the_line(say):
    await say(*TWO, "@cia jag är förare 1652", "@dan jag är förare 1654", "@anna begär 1652 till Nka")
    async with say.conversation.viewing("terminal") as lookout:
        await lookout.line(lookout.books["sj7-1940"])
        assert lookout.at_work() == {"anna", "bo", "cia"}
        assert lookout.busy_stations() == {"Sf", "Nka"}


async def test_a_real_order_stays_on_top_during_a_practice(say, look):
    await say(*TWO, "@bo övning tkl Khn", "@anna S10 tåg 1652 Sf—Nka sth 30 spårarbete", "@anna ja")
    panel = await look("panel", "bo")
    assert (panel.title, panel.orders[0].text[:8]) == ("[Övning] tkl Kristinehamn", "S10 nr 1")


async def test_running_days_go_by_the_halls_weekday(say, look, own):
    conversation = say.conversation
    conversation.options = replace(conversation.options, follows_hall=True)
    for weekday, trains in ((2, ["1"]), (6, ["2", "1"])):
        async with conversation.db.transaction():
            await follow_hall(conversation.db, "terminal", HallTime(600, 1, False, weekday=weekday), say.clock())
        assert [each.train for each in (await look("departures", "egen", "Bå")).departures] == trains


async def test_looking_changes_nothing_even_when_a_new_day_is_due(say, look):
    await say(*TWO, "@anna begär 1652 till Nka")
    say.clock.advance(days=2)
    db = say.conversation.db
    before = list(db._connection.iterdump())
    db.changed.clear()
    for book in say.conversation.shelf.books:
        assert not (await look("line", book)).schematic.notes
        assert await look("graph", book) is None
    assert await look("panel", "anna") is None
    assert (list(db._connection.iterdump()), db.changed.is_set()) == (before, False)
