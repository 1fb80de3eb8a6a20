"""Traffic outlives a change of the book."""

import asyncio
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from handlers.conversation import Conversation
from handlers.replies.reply import Speaker
from handlers.views.schematic import Track
from knowledge.books.importing.identity import place_changes
from knowledge.books.store import open_shelf
from knowledge.operations import own_books
from knowledge.operations.database import open_database
from tests.conftest import Chat, Clock
from tests.served import ADMIN
from tests.small_line import held
from tests.test_import import load, offer, read, xlsx
from tests.test_told import PLACES

HALT = ["Haga", "Hg", "hållplats", 25]
CALLS = [
    ["Tåg", "Plats", "Ankomst", "Avgång"],
    *([101, "Dala", "", "12:30"], [101, "Eksta", "12:40", "12:42"], [101, "Fors", "12:52", ""]),
    *([102, "Berga", "", "13:00"], [102, "Alby", "13:10", ""]),
]


def places(add=(), remove=(), **changed):
    rows = [changed.get(row[0], row) for row in PLACES[1:] if row[0] not in remove]
    return [PLACES[0], *sorted([*rows, *add], key=lambda row: row[3])]


def book(**changes):
    return xlsx(Platser=places(**changes))


def timetabled(calls=CALLS, **changes):
    names = {old: row[0] for old, row in changes.items() if old[0].isupper()}
    return xlsx(Platser=places(**changes), Tidtabell=[[names.get(cell, cell) for cell in row] for row in calls])


RENAMED = {"Eksta": ["Ekeby", "Eb", "station", 30]}
CHANGES = {
    "a halt is added": {"add": [HALT]},
    "a station is added": {"add": [["Haga", "Hg", "station", 25]]},
    "a name changes": {"Eksta": ["Ekeby", "Ek", "station", 30]},
    "a name and a signature change": RENAMED,
    "both ends change, and a halt is added": {"add": [HALT], "Dala": ["Dalby", "Dl", "station", 21], **RENAMED},
}


async def begin(say, content=None, *posts):
    await load(say, content or book())
    for user in ("a", "d", "e", "f", "g", "tl"):
        await say("bok egen", user=user)
    await say(*posts, "@f jag är förare 101")
    return say


@pytest.fixture
async def out(say):
    await begin(say, timetabled(), "@d jag är tkl Dl", "@e jag är tkl Ek", "@a jag är tkl Ab")
    await say("@d begär 101 till Ek", "@e klart 101", "@d 101 ut")
    return say


async def tracks(say):
    async with say.conversation.viewing("terminal") as lookout:
        board = await lookout.line(lookout.books["egen"])
        await lookout.graph(lookout.books["egen"])
    return {(piece.start.name, piece.end.name): piece.track for strip in board.schematic.strips for piece in strip}


@pytest.mark.parametrize("change", CHANGES)
async def test_a_train_keeps_its_section_and_the_posts_their_stations(out, change):
    button = (await out("@e läget")).choices[0]
    await load(out, timetabled(**CHANGES[change]))
    assert (
        "nekas: tåg 101 är ute"
        in (await out("@d klart 103 från Ekeby" if "Eksta" in CHANGES[change] else "@d klart 103 från Ek")).text
    )
    between = [track for (start, _), track in (await tracks(out)).items() if start in ("Dala", "Dalby", "Haga")]
    assert set(between) == {Track.RUNNING}
    assert (await out(button, user="e", tapped=True)).data["report"] == "in"
    assert await held(out) == []


async def test_a_restore_is_previewed_and_carries_traffic_back_by_any_number_of_versions(out):
    await load(out, timetabled(add=[HALT], Eksta=["Ekeby", "Ek", "station", 30]))
    await load(out, timetabled(add=[HALT], Eksta=["Ekeby", "Eb", "station", 31], Fors=["Forsa", "Fo", "station", 40]))
    assert (await out("versioner egen")).choices == ("återställ egen version 2", "återställ egen version 1")
    preview = await out("återställ egen version 1")
    assert preview.status == "ask"
    assert "Ekeby heter nu Eksta." in preview.text and "Haga är borttagen, mellan Dala och Ekeby." in preview.text
    assert await held(out) == [("101", "Dala", "Ekeby")]
    await out("ja")
    assert await held(out) == [("101", "Dala", "Eksta")]
    assert "återställd till version 1" in (await out("tågföljdsbok")).text
    assert "1–3" in (await out("återställ egen version 9")).text


async def test_what_cannot_be_carried_over_is_named_and_the_file_waits(out):
    refusal = await offer(out, book(remove=["Eksta"]))
    assert refusal.status == "refused"
    assert "Tåg 101 är ute Dala—Eksta, och Eksta finns inte i den nya boken." in refusal.text
    assert "Posten tkl Eksta är besatt (e)" in refusal.text
    refusal = await out(refusal.choices[0])
    assert refusal.status == "refused"
    await out("@e 101 in", "@e 101 undan", "@e lämna posten")
    assert "Eksta är borttagen" in (await out(refusal.choices[0])).text
    assert (await out("ja")).data["places"] == 5


async def test_traffic_that_begins_after_the_preview_stops_the_import(say):
    await begin(say, None, "@d jag är tkl hela banan")
    preview = await offer(say, book(remove=["Fors"]))
    await say("@d klart 101 från Ek till Fo")
    assert "Tåg 101 har klart Eksta—Fors" in (await say(preview.choices[0])).text
    assert "Fors" in say.conversation.shelf.books["egen"].places


async def test_a_preview_covers_only_the_version_that_it_was_against(say):
    await begin(say)
    preview = await offer(say, book(add=[HALT]))
    await replace_unchecked(say, book(**RENAMED))
    again = await say(preview.choices[0])
    assert again.status == "ask" and "Ekeby heter nu Eksta" in again.text


@pytest.mark.parametrize(
    ("changes", "obstacle"),
    [
        ({"Cedersby": ["Cedersby", "Cb", "hållplats", 35]}, "sträckan går en annan väg"),
        ({"Cedersby": ["Cedersby", "Cb", "hållplats", 19]}, "den km ligger inte där"),
        (
            {"Berga": ["Dala", "Bg", "station", 10], "Dala": ["Berga", "Dl", "station", 20]},
            "tycks ha gått till en annan plats",
        ),
    ],
)
async def test_a_line_that_runs_otherwise_under_a_hinder_is_refused(say, changes, obstacle):
    await begin(say, None, "@tl jag är tågledare", "@tl hinder km 17 ras")
    assert obstacle in (await offer(say, book(**changes))).text


@pytest.mark.parametrize(("was", "now"), [("Rb 11", "RB 11"), ("Rb 11", "RB11"), (11, "P11"), ("Rb 11", 12)])
async def test_a_train_in_use_is_not_respelt(say, was, now):
    def with_train(name):
        return timetabled([CALLS[0], [name, "Dala", "", "12:30"], [name, "Eksta", "12:40", ""]])

    await begin(say, with_train(was), "jag är tkl hela banan", f"klart {was} från Dl till Ek")
    assert f"Tåg {was} är på linjen" in (await offer(say, with_train(now))).text
    await say(f"{was} in", f"{was} undan")
    assert (await offer(say, with_train(now))).status == "ask"


async def test_an_order_on_a_ring_stays_on_its_side(say):
    def ring(*more):
        east, west = ["Alby", *more, "Berga", "Dala"], ["Alby", "Cedersby", "Eksta", "Dala"]
        lines = [["Linje", "Plats"], *(["öst", place] for place in east), *(["väst", place] for place in west)]
        speeds = [["Från", "Till", "Hastighet"], ["Berga", "Dala", 40], ["Cedersby", "Eksta", 40]]
        return xlsx(Platser=[["Namn"], *([p] for p in {*east, *west})], Linjer=lines, Linjehastigheter=speeds)

    await begin(say, ring(), "jag är tågledare", "S10 alla tåg Alby—Dala sth 20 tills vidare", "ja")
    await load(say, ring("Haga", "Ida"))
    speeds = [(await say(f"hastighet {way}")).data["speed_kmh"] for way in ("Berga—Dala", "Cedersby—Eksta")]
    assert speeds == [20, 40]


async def test_a_double_track_is_not_taken_from_under_two_trains_or_given_to_one(say):
    double = xlsx(Platser=PLACES, Dubbelspår=[["Från", "Till"], ["Dala", "Eksta"]])
    await begin(say, None, "jag är tkl hela banan", "klart 101 från Dl till Ek", "101 ut")
    await load(say, double)
    assert (await say("klart 102 från Ek till Dl")).status == "refused"
    await say("101 in", "klart 103 från Dl till Ek", "klart 102 från Ek till Dl")
    assert "samma spår" in (await offer(say, book())).text


async def test_a_hinder_and_an_order_at_a_removed_halt_come_to_cover_its_section(say):
    await begin(say, None, "jag är tkl hela banan", "hinder km 17 ras", "hinder i Cb växelfel")
    await say("S10 alla tåg Cb—Dl sth 20 tills vidare", "ja")
    preview = await offer(say, book(remove=["Cedersby"]))
    assert "S10 nr 1 gäller nu Berga—Dala." in preview.text
    await say("ja")
    assert await held(say) == [("hindered", "Berga", "Dala")] * 2
    assert "Cedersby—Dala" in (await say("order 1")).text
    for button in (await say("läget")).choices[:2]:
        await say(button, tapped=True)
    assert "S10 nr 1" in (await say("klart 101 från Bg till Dl")).text


async def test_orders_follow_a_renamed_place_into_later_days(say):
    await begin(say, None, "@d jag är tkl Dl", "@e jag är tkl Ek")
    await say("@e S10 alla tåg Dl—Ek sth 20 tills vidare", "@e ja", "@e S9 möte 101 Ek 102", "@e nej", "@e ja")
    assert "S9 nr 2 gäller, och Eksta finns inte" in (await offer(say, book(remove=["Eksta"]))).text
    await load(say, book(add=[HALT], **RENAMED))
    assert "ska möta 102 i Ekeby" in (await say("@a jag är tkl Fo", "@a klart 101 från Ekeby")).text
    say.clock.advance(days=2)
    await say("@d jag är tkl Dl", "@e jag är tkl Ekeby")
    assert "S10 nr 1" in (await say("@e klart 103 från Dl")).text
    assert (await say("@e återkalla order 1")).data["order_number"] == 3


async def test_a_draft_follows_a_renamed_place_and_asks_again_for_one_that_is_gone(say):
    await begin(say, None, "@tl jag är tågledare", "@d jag är tkl Dl")
    await say("@tl S10 101 Dl—Ek sth 30 ras", "@d S10 101 Cb—Dl sth 30 ras")
    await load(say, book(remove=["Cedersby"], **RENAMED))
    assert "Dala—Ekeby" in (await say("@tl fortsätt")).text
    assert (await say("@d ja")).data["field"] == "stretch"


async def test_the_preview_names_the_train_and_its_times_and_those_concerned_are_told(out):
    later = [[101, "Eksta", "12:40", "12:50"] if row[:2] == [101, "Eksta"] else row for row in CALLS]
    change = "Tåg 101: Eksta avgång 12:42 → 12:50."
    assert change in (await offer(out, timetabled(later))).brief
    done = await out("ja")
    assert {notice.name for notice in done.notices if change in notice.text} == {"e", "f"}
    assert change in (await out("tågföljdsbok")).text


async def test_the_register_and_the_delays_follow_a_renamed_place(out):
    out.clock.advance(minutes=15)
    await out("@e 101 in")
    await load(out, timetabled(**RENAMED))
    assert "5 min" in (await out("@e återkalla 101 in", "@e 101 in")).text
    await load(out, timetabled(Eksta=["Ekenäs", "Eb", "station", 30]))
    await out("@e 101 undan", "@e återkalla 101 in")
    assert await held(out) == [("101", "Dala", "Ekenäs")]
    assert "101 in i Eksta" in (await out("tågföljdsbok")).text


async def test_the_command_line_carries_traffic_over_and_leaves_word_for_the_posts(out, run, tmp_path):
    for name, content in {"kort": book(remove=["Eksta"]), "ny": timetabled(add=[HALT], **RENAMED)}.items():
        (tmp_path / f"{name}.xlsx").write_bytes(content)
    code, said, *_ = run("book", "import", tmp_path / "kort.xlsx", "--id", "egen")
    assert code == 1 and "I terminalchatten: Tåg 101 är ute Dala—Eksta" in said
    assert "Eksta heter nu Ekeby." in run("book", "import", tmp_path / "ny.xlsx", "--id", "egen", "--dry-run")[1]
    assert await held(out) == [("101", "Dala", "Eksta")]
    assert run("book", "import", tmp_path / "ny.xlsx", "--id", "egen")[0] == 0
    assert await held(out) == [("101", "Dala", "Ekeby")]
    assert {notice.name for notice in await out.conversation.reminders("terminal")} >= {"d", "e", "f"}
    assert await out.conversation.reminders("terminal") == []
    assert json.loads(run("book", "restore", "egen", "--version", "1", "--json")[1])["version"] == 1
    assert await held(out) == [("101", "Dala", "Eksta")]
    assert len(json.loads(run("book", "versions", "egen", "--json")[1])["versions"]) == 3


async def test_an_import_beside_a_running_server_reaches_its_posts_on_telegram(api, run, tmp_path):
    async def import_(content):
        (tmp_path / "bok.xlsx").write_bytes(content)
        assert (await asyncio.to_thread(run, "book", "import", tmp_path / "bok.xlsx", "--id", "egen"))[0] == 0

    await import_(book())
    for text in ("bok egen", "jag är tkl hela banan", "klart 101 från Dl till Ek", "101 ut"):
        await api.ask(ADMIN, text)
    await import_(book(add=[HALT], **RENAMED))
    await api.until(lambda: "Eksta heter nu Ekeby" in api.sent(ADMIN)[-1]["text"])
    assert "tåg 101 är ute Dala—Ekeby" in (await api.ask(ADMIN, "klart 102 från Ekeby till Dl"))["text"]


async def replace_unchecked(say, content):
    """As an earlier release did."""
    async with say.conversation.db.transaction():
        await own_books.add_version(say.conversation.db, "egen", read(content).files, say.clock())


async def test_a_claim_that_is_older_than_a_halt_holds_its_section(out):
    await replace_unchecked(out, book(add=[HALT]))
    assert (await out("@d klart 103 från Ek")).status == "refused"
    assert (await tracks(out))["Haga", "Eksta"] is Track.RUNNING


async def test_traffic_that_version_5_stored_under_a_changed_book_holds_and_is_carried_on(data):
    with closing(sqlite3.connect(data / "operations.db")) as db:
        db.executescript((Path(__file__).parent / "data/operations-v5-own-book.sql").read_text(encoding="utf-8"))
    async with open_shelf(data / "books.db") as shelf, open_database(data / "operations.db") as db:
        say = Chat(Conversation(shelf, db, Clock()), None)
        assert "nekas: tåg 101 är ute Dala—Eksta" in (await say("@d klart 102 från Ek")).text
        assert "Eksta heter nu Ekeby" in (await say("läs in 1eaf29")).text
        await say("ja", "@e 101 in")
        fallen, slid = [each for each in (await say("@d läget")).choices if "undanröjt" in each]
        assert "(ras) är undanröjt" in (await say(slid, user="d", tapped=True)).text
        assert (await say(slid, user="d", tapped=True)).status == "refused"
        assert "(träd) är undanröjt" in (await say(fallen, user="d", tapped=True)).text
        assert "S10 nr 1" in (await say("@d klart 102 från Ekeby")).text


async def test_what_the_book_cannot_place_blocks_the_whole_line_until_it_is_in(out):
    await replace_unchecked(out, book(**RENAMED))
    assert "inte finns i boken" in (await out("@a klart 102 från Dl")).text
    assert Track.FREE not in (await tracks(out)).values()
    await out("@g jag är tkl Ekeby", "@g 101 in", "@g ja")
    assert (await out("@a klart 102 från Dl")).status == "answer"


async def test_an_order_that_the_book_cannot_place_counts_everywhere(say):
    await begin(say, None, "jag är tkl hela banan", "S10 alla tåg Dl—Ek sth 20 tills vidare", "ja")
    await replace_unchecked(say, book(**RENAMED))
    assert "S10 nr 1" in (await say("klart 101 från Ab till Bg")).text


@pytest.mark.parametrize("changes", [{"add": [HALT], **RENAMED}, {"remove": ["Eksta"]}, {}])
async def test_a_practice_goes_on_or_is_halted_and_never_turns_real(say, changes):
    await begin(say, timetabled())
    await say("@g övning tkl Dl frö 3", "@g spola fram", "@g spola fram")
    await load(say, timetabled(**changes) if "add" in changes else book(**changes))
    [notice] = await say.conversation.reminders("terminal")
    assert notice.text.startswith("[Övning] Boken är ändrad.")
    assert ("kan inte fortsätta" in notice.text) == ("remove" in changes)
    for _ in range(12):
        reply = await say("@g läget")
        reply = await say(reply.choices[0], user="g", tapped=True)
        assert reply.text.startswith("[Övning]")
        say.clock.advance(minutes=1)
    async with say.conversation.viewing("terminal") as lookout:
        assert await lookout.panel(Speaker("g", "test", "g", is_admin=True))
    assert (await say("@g övning slut")).text.startswith("Övningen är slut")


@pytest.mark.parametrize(
    ("rows", "renamed"),
    [
        (places(Cedersby=["Sörby", "Sö", "hållplats", 15]), {"Cedersby": "Sörby"}),
        (places(Cedersby=["Sörby", "Sö", "hållplats", 12]), {}),
        (places(Cedersby=["Sörby", "Cb", "hållplats", 12]), {"Cedersby": "Sörby"}),
        # The signature has gone to a place somewhere else.
        (places(Cedersby=["Sörby", "Cb", "hållplats", 35]), {}),
        ([["Namn"], *(["Sörby" if row[0] == "Dala" else row[0]] for row in PLACES[1:])], {"Dala": "Sörby"}),
    ],
)
def test_a_place_is_known_by_its_signature_its_km_or_its_neighbours(rows, renamed):
    assert place_changes(read(book()).book, read(xlsx(Platser=rows)).book, {}).renamed == renamed
