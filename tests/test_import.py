import io
import json
import re
import zipfile
from datetime import UTC, datetime, time
from decimal import Decimal

import pytest
from openpyxl import Workbook, load_workbook

from handlers.dialogue.uploads import read_upload
from handlers.documents.render import render
from handlers.documents.workbook import book_workbook, template_workbook
from handlers.replies.document import Drawing
from handlers.replies.reply import Speaker
from knowledge.books import importing
from knowledge.books.checks.problems import BookError
from knowledge.books.files.reader import book_folders
from knowledge.books.importing.xpln_calls import PlannedCall, usable
from knowledge.books.models import TABLES
from knowledge.operations import own_books
from tests.conftest import shared
from tests.test_documents import assert_legible

PLACES = [["Namn", "Signatur", "Km"], ["Åby", "Åb", 0], ["Bro", "Br", "5+500"], ["Dal", "Dl", 12]]


def xlsx(**sheets):
    made, stream = Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(stream)
    return stream.getvalue()


def read(content, lenders=None):
    return importing.imported("egen", importing.source_from_data("fil", content, "egen"), lenders or {})


def faults(content):
    with pytest.raises(BookError) as error:
        read(content)
    return [str(problem) for problem in error.value.problems]


async def offer(say, content):
    admin = Speaker("tkl", "test", "tkl", is_admin=True)
    return await say("", upload=read_upload(admin, "importera egen", "fil.xlsx", content, say.conversation.shelf))


async def load(say, content):
    return await say((await offer(say, content)).choices[0])


@pytest.mark.parametrize("book_id", book_folders())
def test_export_then_import_gives_the_same_book(books, book_id):
    book = books[book_id]
    copy = read(render(book_workbook(book))).book
    for model in TABLES.values():
        assert [row.model_dump() for row in copy.rows(model)] == [row.model_dump() for row in book.rows(model)]
    assert copy.manifest.model_dump(exclude={"default"}) == book.manifest.model_dump(exclude={"default"})


def template(**sheets):
    """The template, with some sheets written over."""
    rows = {sheet.title: list(sheet.values) for sheet in load_workbook(io.BytesIO(render(template_workbook())))}
    return xlsx(**rows | {name: change(rows[name]) for name, change in sheets.items()})


async def test_the_template_borrows_brake_tables_only_when_asked(say):
    await load(say, template())
    assert "möter 2" in (await say("tåg 1")).text
    assert (await say("bromstal 770 ton 16")).status == "unknown"
    # 100 × 25 ÷ 37.
    assert (await say("tåg 1 består av Co 12, BCo 7, F 3")).data["brake_ratio"] == 67
    await load(say, template(Bok=lambda rows: [*rows, ["Lånar bromstabeller från", "sj7-1940"]]))
    assert (await say("bromstal 770 ton 16")).data["brake_force_t"] == 125
    assert (await say("bromstal Alby—Björkå 60 km/h")).data["brake_ratio"] == 28


def test_the_template_imports_with_only_its_places_and_timetable_written_over():
    calls = [["Tåg", "Plats", "Ankomst", "Avgång"], [1, "Åby", "", "10:00"], [1, "Bro", "10:10", ""]]
    found = read(template(Platser=lambda _: [["Namn"], ["Åby"], ["Bro"]], Tidtabell=lambda _: calls))
    assert not any(found.book.rows(TABLES[name]) for name in ("trains", "restrictions", "line_speeds", "engines"))
    assert [("Nedsättningar" in each.message, "Fordon" in each.message) for each in found.warnings] == [
        (True, False),
        (False, True),
    ]


@pytest.mark.parametrize(
    "rows",
    [
        [["Tåg", 1], ["Sth", "40 km/h"], ["Bromsgrupp", "P"], ["Bromstal", 35], ["Åby", "10:00"], ["Bro", "10:10"]],
        [["Station", "Tåg 1\nSth 40\nBromsgrupp P, bromstal 35"], ["Åby", "10:00"], ["Bro", "10:10"]],
        [
            ["Tåg", "Plats", "Avg", "Sth", "Bromsgrupp", "Bromstal"],
            [1, "Åby", "10:00", 100, "P", 35],
            [1, "Bro", "10:10", 40, "", 8],
        ],
    ],
)
def test_a_timetable_gives_its_trains_top_speed_brake_group_and_bromstal(rows):
    [train] = read(xlsx(Tidtabell=rows)).book.rows(TABLES["trains"])
    assert (train.speed_kmh, train.group, train.brake_ratio, train.remark) == (40, "P", 35, "")


async def test_places_alone_make_a_book_that_says_what_it_lacks(say):
    await load(say, xlsx(Platser=[["Namn"], ["Åby"], ["Bro"]]))
    for question in ("hastighet Åby—Bro", "lutning Åby—Bro", "avstånd Åby—Bro", "bromstal 770 ton 16"):
        assert "finns inte i den här boken" in (await say(question)).text
    await say("@a bok egen", "@a jag är tkl Åby", "jag är tkl Bro")
    assert (await say("klart 1 till Bro")).status == "answer"


def test_a_sheet_as_people_save_it_reads_like_a_clean_one():
    clean = read(xlsx(Platser=PLACES, Lutningar=[["Från", "Till", "Lutning"], ["Åby", "Bro", 12.5]]))
    untidy = xlsx(
        PLATSER=[["Min bana"], [], [" km ", "Färg", "NAMN", "signatur"], *([r[2], "röd", *r[:2]] for r in PLACES[1:])],
        lutningar=[["lutning", "TILL ", "från"], [], ["12,5:1000", "br", " åby"]],
    )
    assert read(untidy).files == clean.files


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_folder_of_csv_reads_in_any_usual_encoding(tmp_path, encoding):
    (tmp_path / "Platser.csv").write_text("Namn;Km\r\nÅby;0\r\nBro;29,380\r\n", encoding=encoding)
    book = importing.imported("egen", importing.source_from_path(tmp_path, "egen"), {}).book
    assert {name: str(place.km) for name, place in book.places.items()} == {"Åby": "0", "Bro": "29.380"}


def test_a_sum_row_an_exponent_and_a_wrapped_name_read_like_clean_ones():
    untidy = [["Namn", "Km"], ["Åby\nnorra", 0], ["Bro", "1.25E+01"], ["Summa", 12.5]]
    assert read(xlsx(Platser=untidy)).files == read(xlsx(Platser=[untidy[0], ["Åby norra", 0], ["Bro", 12.5]])).files


def test_mixed_encodings_are_refused_by_line(tmp_path):
    (tmp_path / "places.csv").write_bytes("Namn\nÅby\n".encode() + "Bjärka\n".encode("cp1252"))
    with pytest.raises(BookError, match="rad 3"):
        importing.imported("egen", importing.source_from_path(tmp_path, "egen"), {})


def test_every_fault_is_reported_at_once_by_sheet_row_and_column():
    gradients = [["Från", "Till", "Lutning"], ["Åby", "Bro", "brant"], ["Bro", "Dal", -3], ["Dal", "Ed", 5]]
    found = faults(xlsx(Platser=PLACES, Lutningar=gradients))
    assert [re.search(r"blad Lutningar, rad (\d)", fault)[1] for fault in found] == ["2", "3", "4"]
    assert "kolumn Lutning" in found[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["Från", "Till", "Lutning (%)"], ["Åby", "Bro", 1.25]], "enhet"),
        ([["Från", "Till", "Lutning"], ["Åby", "Bro", 0.0125]], "procent"),
        ([["Från", "Till", "Lutning", "Not"], ["Åby", "Bro", 5, "#N/A"]], "rad 2, kolumn Not"),
        ([["Från", "Till", "Lutning"], ["Åby", "Bro", "=1+1"]], "formel"),
    ],
)
def test_what_a_spreadsheet_would_let_be_misread_is_refused(rows, cause):
    assert cause in faults(xlsx(Platser=PLACES, Lutningar=rows))[0]


def test_an_unclosed_quote_is_refused_by_line(tmp_path):
    (tmp_path / "Minbana - Platser.txt").write_text('Namn;Km\nÅby;0\n"Bro;5\nDal;9\n', encoding="utf-16")
    with pytest.raises(BookError, match="rad 3"):
        importing.imported("egen", importing.source_from_path(tmp_path, "egen"), {})


async def test_a_lone_sheet_is_the_places_and_ja_confirms(say):
    await say("tåg 1651")
    await offer(say, xlsx(Blad1=PLACES))
    assert (await say("ja", "avstånd Åb—Br")).data["distance_km"] == 5.5
    assert (await say("tåg 1651")).data["book"] == "egen"


def test_one_bad_xpln_time_costs_one_call():
    def kept(*times):
        calls = [PlannedCall(row, Decimal(row), "A", "", pair, "") for row, pair in enumerate(times)]
        return [pair for _, pair in usable(calls)]

    good = [("05:29", "05:34"), ("05:42", "05:42")]
    assert kept(("15:20", "15:20"), *good) == good
    assert kept(("00:00", "05:20"), *good, ("07:14", "00:00")) == [("05:20", "05:20"), *good, ("07:14", "07:14")]


def test_the_limits_are_refused_by_name():
    assert "5000 platser" in faults(xlsx(Platser=[["Namn"], *([f"P{n}"] for n in range(5001))]))[0]
    assert "20 MB" in faults(b"PK\x03\x04" + bytes(20_000_000))[0]
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("content.xml", bytes(200_000_001))
    assert "200 MB" in faults(stream.getvalue())[0]
    assert "skadad" in faults(xlsx(Platser=PLACES)[:500])[0]


async def test_an_import_is_previewed_atomic_and_can_be_undone_and_orders_keep_their_wording(say):
    await load(say, xlsx(Platser=PLACES))
    await say("S10 1 Åby—Bro sth 30 ras", "ja")
    assert (await offer(say, xlsx(Platser=[*PLACES, ["Ed", "", "långt"]]))).status == "refused"
    preview = await offer(say, xlsx(Platser=[*PLACES[:2], ["Brovik", "Br", 7]]))
    assert "Platser: 1 ändrade, 1 borttagna" in preview.text
    assert (await say("avstånd Åb—Br")).data["distance_km"] == 5.5
    assert (await say(preview.choices[0], "avstånd Åb—Br")).data["distance_km"] == 7
    assert "Åby—Bro " in (await say("order 1")).text
    assert (await say("återställ egen", "ja", "avstånd Åb—Br")).data["distance_km"] == 5.5


async def test_a_stranger_does_not_see_an_imported_book(say):
    await load(say, xlsx(Platser=PLACES))
    for text in ("bok", "bok egen", "Åby", "avstånd Åby—Bro i bok egen"):
        reply = await say.conversation.handle(Speaker("x", "x", "x", is_admin=False), text)
        assert reply.data.get("book") != "egen"
        assert text != "bok" or "egen" not in reply.text


def test_exported_text_never_becomes_a_formula(run, tmp_path):
    (tmp_path / "places.csv").write_text("name\nÅby\nBro\n", encoding="utf-8")
    (tmp_path / "rules.csv").write_text("title,text\n@regel,=1+1\n", encoding="utf-8")
    assert json.loads(run("book", "import", tmp_path, "--id", "egen", "--json")[1])["places"] == 2
    run("book", "export", "egen", tmp_path / "ut.xlsx")
    cells = [cell for sheet in load_workbook(tmp_path / "ut.xlsx") for row in sheet for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]
    run("book", "export", "egen", tmp_path / "ut")
    assert "'=1+1" in next((tmp_path / "ut").glob("rules.csv")).read_text(encoding="utf-8")


def meet():
    """An XPLN timetable with a train past midnight and one call at a station that does not exist."""
    stations = [("A", "Ås"), ("B", "Bo"), ("C", "Cirkus")]
    calls = [
        ("a", time(23, 40), time(23, 50)),
        ("X", "23:55", "23:55"),
        ("B", "23.58", 2 / 1440),
        ("C", "0:10", "0:10"),
    ]
    return xlsx(
        StationTrack=[["Name", "Enum", "Track", "Length", "Remark", "Type"]]
        + [row for s, name in stations for row in ([s, 0, "", "", name, "Station"], [s, 1, 1, "", "", "Track"])],
        Routes=[
            ["Route", "Enum", "From", "Pos", "To", "Pos", "Speed", "Tracks", "Time"],
            [1, 1, "A", 0, "B", 4, 60, 1, 4],
            [1, 2, "B", 4, "C", 9, 80, 2, 4],
        ],
        Trains=[
            ["Nr", "Enum", "Station", "Track", "Arr", "Dep", "Speed", "Object", "Type", "Name", "Remark"],
            [31.0, 0, "", "", "", "", "", "P31", "traindef", "P31"],
            *([31.0, n, s, 1, a, d, "", "", "timetable", "P31"] for n, (s, a, d) in enumerate(calls, start=1)),
        ],
    )


async def test_an_xpln_mistake_is_warned_of_by_row_and_the_rest_is_kept(say):
    preview = await offer(say, meet())
    assert "blad Trains, rad 4" in preview.text
    assert "23:58–00:02 Bo" in (await say(preview.choices[0], "tåg 31")).text
    assert (await say("hastighet A—B")).data["speed_kmh"] == 60


async def test_a_meet_clock_drives_the_coming_trains_the_delay_and_the_graph(say):
    await load(say, meet())
    await say("jag är tkl Ås", "@b bok egen", "@b jag är tkl Bo", "klocka 23:45 x5")
    assert (await say("@b nästa")).data["trains"] == [31]
    assert (await say("S10")).choices[0] == "31"
    say.clock.advance(minutes=2)
    assert "5 min sen" in (await say("avbryt", "@b klart 31", "31 ut")).text
    say.clock.advance(minutes=2)
    await say("@b 31 in", "klocka paus")
    say.clock.advance(minutes=9)
    assert (await say("klocka")).data["time"] == "00:05"
    graph = next(block for block in (await say("tågföljdsbok")).documents[0].blocks if isinstance(block, Drawing))
    assert_legible(graph)
    assert any(path.dashed for path in graph.paths)
    assert "23:58–00:02" in [label.text for label in (await say("linjekort tåg 31")).documents[0].blocks[0].labels]


async def test_a_double_track_takes_a_train_each_way_until_single_line_working(say):
    await load(say, meet())
    await say("jag är tkl Bo", "@c bok egen", "@c jag är tkl Cirkus", "@c klart 1")
    assert (await say("klart 2")).status == "answer"
    await say("återkalla klart 2", "@t bok egen", "@t jag är tågledare", "@t S7 Bo—Cirkus uppspåret 10:00 ras", "@t ja")
    assert (await say("klart 2")).status == "refused"


# Timmele has 37 trains, two of which share a number.
@pytest.mark.parametrize(
    ("name", "places", "trains"), [("varnamo2017", 10, 40), ("rotebro2015", 17, 39), ("timmele2015", 13, 37)]
)
async def test_real_xpln_files_import_and_every_train_answers(say, name, places, trains):
    found = read(shared(f"samples/xpln/{name}.ods").read_bytes())
    numbers = {call.train for call in found.book.rows(TABLES["calls"])}
    assert (len(found.book.places), len(numbers)) == (places, trains)
    async with say.conversation.db.transaction():
        await own_books.add_version(say.conversation.db, "egen", found.files, datetime.now(UTC))
    await say("bok egen")
    for number in numbers:
        assert (await say(f"tåg {number}")).status == "answer"
