"""The register's pages, graphs and delays follow corrections and withdrawals."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

from bot.web.rendering import part
from bot.web.screen_graph import on_screen
from handlers.conversation import Conversation
from handlers.documents.fonts import printable
from handlers.documents.register_sheets import register_documents
from handlers.documents.render import render
from handlers.replies.document import Drawing, Table
from handlers.shift.journal import Journal
from knowledge.books.store import open_shelf
from knowledge.operations.database import open_database
from knowledge.operations.railways import Day
from knowledge.operations.register import Entry
from tests.conftest import Chat, Clock
from tests.small_line import on_small_line
from tests.test_operation import STORED
from tests.test_reporting import OUT, POSTS

ALONE = "jag är tkl för hela banan"
S10 = ("@sf S10 1652, 1654 Sf—Nka sth 30 spårarbete", "@sf ja")


async def sheets(say, which=""):
    blocks = (await say(f"tågföljdsbok {which}")).documents[1].blocks
    return {block.heading: block.rows for block in blocks}


async def graphed(say):
    return [tuple(row[:3]) for name, rows in (await sheets(say)).items() if name.startswith("Graf") for row in rows]


async def live_graph(say):
    async with say.conversation.viewing("terminal") as lookout:
        return await lookout.graph(lookout.books["egen"])


async def live(say):
    return [run.points for run in (await live_graph(say)).bands[0].runs if not run.planned]


async def in_turn(say, *lines, minutes=5):
    for text in lines:
        reply = await say(text)
        assert reply.status == "answer", reply.text
        say.clock.advance(minutes=minutes)
    return reply


@pytest.fixture
async def arrived(line):
    """Train 2 left Dal at 12:32, and entry 4 has it in at Bro at 12:55. It was due at 12:42."""
    await line(ALONE, "klart 2 från Dal till Bro")
    line.clock.advance(minutes=2)
    await line("2 ut")
    line.clock.advance(minutes=28)
    assert (await line("2 in kl 12.55")).data["entry"] == 4
    return line


@pytest.mark.parametrize(
    "words",
    [
        *("4 tiden ska vara 12:45", "4 kl 12.45", "4 12:45", "4 12.45", "4: kl. 12.45.", "4 klockan 1245"),
        *("4 ska vara 12.45 inte 12.55", "4 inte 12.55 utan 12.45", "4 12:55 ska vara 12:45", "4 12.55 -> 12.45"),
        *("4 från 12.55 till 12.45", "4 12.45 i stället för 12.55", "4 Tiden skall vara 1245", "4 till 12.45"),
        *("4 in 12.45", "4 2 in i Bro kl 12.45", "4 tåg 2 kom in 12:45", "4 ankomst 12:45 /AB", "4 rätt tid är 12.45"),
        *("anteckning 4 fel tid, ska vara 12.45", "tiden i 4 till 12:45", "nr 4 det stod 12.55, ska vara 12.45"),
        "4 12.55 är fel, 12.45 är rätt",
    ],
)
async def test_a_corrected_time_counts_everywhere(arrived, words):
    assert await live(arrived) == [[(752, "Dal"), (775, "Bro")]]
    reply = await arrived(f"rätta {words}")
    assert (reply.data.get("time"), "Obs" in reply.text) == ("12:45", False), reply.text
    assert await graphed(arrived) == [("2", "Dal", "12:32"), ("2", "Bro", "12:45")]
    assert await live(arrived) == [[(752, "Dal"), (765, "Bro")]]
    assert "3 min sent i Bro" in (await arrived("nästa Åby")).text
    where = (await arrived("var är 2")).text
    assert "12:45" in where
    assert "12:55" not in where


@pytest.mark.parametrize(
    "words",
    [
        *("inte 12.45", "12.45 är fel", "det var nog 12.45", "12.45 eller 12.46", "12.40 12.45", "km 12.45"),
        "12.45 ❌",
        *("tåg 1 kom 12.45", "2 in i Åby 12.45", "ut 12.45", "tåget ska vara 1", "platsen ska vara Åby", "1245"),
        *("tiden ska vara 13:20", "tiden ska vara 25:61", "fem minuter tidigare", "stryks", "loket kopplades av 12.45"),
    ],
)
async def test_any_other_correction_says_that_it_changes_only_the_text(arrived, words):
    reply = await arrived(f"rätta 4 {words}")
    assert "ändrar bara texten" in reply.text
    assert (await graphed(arrived))[-1] == ("2", "Bro", "12:55")
    assert words.rstrip("?") in (await sheets(arrived))["Bro—Dal"][-1][-1]


@pytest.mark.parametrize("words", ["", "kanske 12.45", "12.45?"])
async def test_a_correction_that_is_empty_or_unsure_is_asked_about(arrived, words):
    assert "Inget har ändrats" in (await arrived(f"rätta 4 {words}")).text
    assert (await graphed(arrived))[-1] == ("2", "Bro", "12:55")


async def test_the_pages_show_the_original_and_its_corrections(arrived):
    await arrived("rätta 4 12.45", "rätta 5 12.47")
    for name in ("Tågföljdsbok", "Bro—Dal"):
        assert [row[-1] for row in (await sheets(arrived))[name][-3:]] == [
            "2 in i Bro kl. 12:55 [RÄTTAD till kl. 12:47, se nr 5 och 6]",
            "Rättelse till anteckning 4: 12.45",
            "Rättelse till anteckning 5: 12.47",
        ]
    for struck, time in ((6, "12:45"), (5, "12:55")):
        await arrived(f"rätta {struck} gäller inte")
        assert (await graphed(arrived))[-1] == ("2", "Bro", time)


async def test_a_correction_warns_of_an_in_before_its_ut_and_a_trains_number_is_led_to_its_entry(arrived):
    assert "ligger nu före nr 3" in (await arrived("rätta 4 12.20")).text
    reply = await arrived("rätta 2 in 12.45")
    assert (reply.status, reply.choices[0]) == ("refused", "rätta 4 tiden ska vara 12:45")
    assert (await arrived(reply.choices[0], tapped=True)).data["time"] == "12:45"


async def test_a_time_is_corrected_on_the_meet_clock(line):
    await in_turn(line, ALONE, "klocka 23:50 faktor 1", "klart 9 Åby—Bro", "9 ut", "9 in", "rätta 4 23.58")
    assert await graphed(line) == [("9", "Åby", "23:58"), ("9", "Bro", "00:05")]
    assert "har inte varit än" in (await line("rätta 5 00.40")).text


async def test_what_is_taken_back_is_marked_and_leaves_the_graph(line):
    await in_turn(line, ALONE, "klart 9 Åby—Bro", "9 ut", "9 in", "återkalla 9 in", "återkalla 9 ut")
    await in_turn(line, "återkalla klart 9", "klart 9 Åby—Bro", "9 in", "spärrfärd 9 Bro—Åby", "återkalla 9 ut")
    rows = (await sheets(line))["Åby—Bro"]
    marks = {row[0]: row[-1].partition("]")[0] for row in rows if row[-1].startswith("[ÅTERKALLAD")}
    assert marks == {n: f"[ÅTERKALLAD, se nr {by}" for n, by in {2: 7, 3: 6, 4: 5, 10: 11}.items()}
    assert await graphed(line) == [("9", "Åby", "13:05"), ("9", "Bro", "13:10")]


async def test_a_recalled_trip_leaves_the_trains_earlier_run_alone(line):
    await in_turn(line, ALONE, "klart 9 Åby—Bro", "9 ut", "9 in", "spärrfärd 9 Bro—Åby", "återkalla 9 ut")
    assert await graphed(line) == [("9", "Åby", "12:40"), ("9", "Bro", "12:45")]


async def test_a_renumbered_train_stands_under_both_numbers_and_keeps_its_run(line):
    await in_turn(line, ALONE, "klart 9 Åby—Bro", "9 ut", "9 in", "9 blir 11", "återkalla 9 in", "11 in")
    assert (await sheets(line))["Tågföljdsbok"][4][-2] == "9, 11"
    assert await graphed(line) == [("11", "Åby", "12:40"), ("11", "Bro", "13:00")]


async def test_a_withdrawn_order_is_marked_wherever_it_stands(say):
    await say(*POSTS, *OUT, *S10, "@sf återkalla order 1")
    pages = await sheets(say)
    for name in ("Tågföljdsbok", "Storfors—Nykroppa"):
        issued, withdrawn = (row[-1] for row in pages[name][-2:])
        assert issued.startswith("[GÄLLER INTE, se order 2] S10 nr 1")
        assert withdrawn.startswith("Återkallelse nr 2")
    assert "GÄLLER INTE, se order 2" in (await say("tågföljdsbok")).text
    assert "GÄLLER INTE" in (await say("order 1")).documents[0].title
    blocks = (await say("order 2")).documents[0].blocks
    [former] = [block for block in blocks if "30 km/h" in block.model_dump_json()]
    assert former.heading == "Den återkallade ordern, som inte gäller"


async def test_an_entry_stands_under_its_own_trains(say):
    await say(*POSTS, "@f jag är förare 1654", *S10, "@f kvittera 1", "@nka kvittera 1", "@sf order 1 lämnad till 1652")
    assert [row[-2] for row in (await sheets(say))["Tågföljdsbok"][3:]] == ["1652, 1654", "1654", "1652, 1654", "1652"]


async def test_a_meet_clock_that_ran_for_a_moment_costs_no_run_its_graph(line):
    await in_turn(line, ALONE, "klart 9 Åby—Bro", "klocka 06:00", "9 ut", "klocka av", "9 in")
    assert await graphed(line) == [("9", "Åby", "12:45"), ("9", "Bro", "12:55")]
    assert await live(line) == [[(765, "Åby"), (775, "Bro")]]
    await in_turn(line, "klocka 06:00", "klart 9 till Dal", "9 in", "klocka av")
    assert (await graphed(line))[2:] == [("9", "Bro", "06:05"), ("9", "Dal", "06:10")]
    headings = [each.heading for each in (await line("tågföljdsbok")).documents[0].blocks if isinstance(each, Drawing)]
    assert ["verklig tid" in headings[0], "träffklockans tid" in headings[-1]] == [True, True]
    assert "utom 1 med annan klocka" in str(part("boards", "graph", on_screen(await live_graph(line))))


async def test_a_report_by_another_clock_gives_no_delay(line):
    await line(ALONE, "klart 2 från Dal till Bro", "klocka 06:00", "2 in", "klocka av")
    assert "tidigt" not in (await line("nästa Åby")).text


async def test_a_meet_and_its_withdrawal_stand_under_both_trains(line):
    await line(ALONE, "S9 5 möte 6 Bro", "hoppa över", "ja", "återkalla order 1")
    assert [row[-2] for row in (await sheets(line))["Tågföljdsbok"][1:]] == ["5, 6", "5, 6"]


async def test_a_time_in_the_repeated_hour_is_its_last_showing(say):
    say.clock.now = datetime(2026, 10, 25, 0, 40, tzinfo=UTC)
    await say(*POSTS, *OUT)
    say.clock.advance(minutes=25)
    assert (await say("@nka 1652 in kl 03.05")).status == "refused"
    reply = await say("@nka 1652 in kl 02.55")
    assert (reply.status, reply.warnings) == ("answer", ())
    *_, (left, arrived) = (await sheets(say)).values()
    assert (arrived[2], round(60 * (arrived[3] - left[3]))) == ("02:55", 15)


async def test_the_hour_that_spring_skips_has_no_times_and_makes_no_delay(say):
    await on_small_line(say, calls={7: [("Åby", 1, "", "01:45"), ("Bro", 1, "01:58", "")]})
    say.clock.now = datetime(2027, 3, 28, 0, 45, tzinfo=UTC)
    await say(ALONE, "klart 7 Åby—Bro", "7 ut")
    say.clock.advance(minutes=17)
    assert "finns inte den här natten" in (await say("7 in kl 02.01")).text
    assert "4 min sent" in (await say("7 in")).text
    assert "finns inte den här natten" in (await say("rätta 4 02.01")).text
    await say("rätta 4 01.59")
    assert await live(say) == [[(105, "Åby"), (119, "Bro")]]


def test_entries_at_places_that_the_book_has_lost_keep_a_page_and_are_listed(books):
    now = Clock().now
    made = [("out", "Storfors", "Borta"), ("in", "Storfors", "Borta"), ("hinder", "Borta", "Borta")]
    made += [("in", "Storfors", "Nykroppa"), ("out", "Nykroppa", "Storfors")]
    entries = [Entry(now, None, "", kind, kind, "7", a, b, number=n) for n, (kind, a, b) in enumerate(made, start=1)]
    pdf, _ = register_documents(books["sj7-1940"], Day(1, now.date(), now), Journal(entries), [])
    tables = {block.heading: block.rows for block in pdf.blocks if isinstance(block, Table)}
    assert [row[0] for row in tables["Storfors—Borta"]] == [1, 2, 3]
    assert [row[-1] for row in tables["Inte med i grafen"]] == [
        "Borta finns inte längre i boken.",
        "Inget klart eller ut den här dagen.",
        "Inte anmält in den här dagen.",
    ]


async def test_what_the_fonts_lack_is_put_in_words(say):
    assert printable("Åsa 🌲👍🏽 漢 ⚠️ Жук") == "Åsa [evergreen tree][thumbs up sign] [U+6F22] ⚠ Жук"
    pdf, _ = (await say(*POSTS, "@sf hinder Sf—Nka träd 🌲", "tågföljdsbok")).documents
    assert render(pdf)[:4] == b"%PDF"


async def test_entries_of_an_earlier_release_get_their_trains_orders_and_corrections(data):
    added = "INSERT INTO register VALUES (NULL, 1, ?, "
    added += "'2026-07-01T10:30:00+00:00', NULL, 3, ?, ?, '1652', '', '', ?, 0, NULL)"
    with closing(sqlite3.connect(data / "operations.db")) as db, db:
        db.executescript((STORED / "operations-v3.sql").read_text(encoding="utf-8"))
        db.execute(added, (8, "förare 1654", "receipt", "S10 nr 1 kvitterad"))
        db.execute(added, (9, "tkl Storfors", "correction", "Rättelse till anteckning 7: tiden ska vara 12.25"))
    async with open_shelf(data / "books.db") as shelf, open_database(data / "operations.db") as db:
        say = Chat(Conversation(shelf, db, Clock()), Clock())
        rows = (await sheets(say))["Tågföljdsbok"]
    assert [row[-2] for row in rows[3:8]] == ["1652, 1654", "1652", "1652", "1652", "1654"]
    assert rows[6][-1] == "1652 ut mot Nykroppa kl. 12:28 [RÄTTAD till kl. 12:25, se nr 9]"
