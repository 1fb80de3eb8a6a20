"""Lists of places and calls as people keep them, and what an import says."""

import json
from datetime import time
from decimal import Decimal

import pytest

from bot.terminal.session import Terminal
from handlers.dialogue.uploads import BookFile, WagonList, read_upload
from handlers.replies.reply import Speaker
from knowledge.books.checks.problems import BookError
from knowledge.books.files.sheets import Glance, read_workbook
from knowledge.books.files.textfiles import UnreadableFileError, decode
from knowledge.books.importing.limits import judge_text, judge_workbook
from knowledge.books.lookups.timetable import planned_train
from knowledge.books.models.timetable import Call
from tests.conftest import shared
from tests.sheets import csv, faults, ods, read, rows_of, runs, xlsx
from tests.test_grid import DOWN, UP

ADMIN = Speaker("tkl", "test", "tkl", is_admin=True)
PLACES = "Namn;Signatur;Km\nÅby;Åb;0\nBro;Br;5,5\nDal;Dl;12"
CALLS = "Tåg;Plats;Ankomst;Avgång\n1;Åby;;10:00\n1;Bro;10:12;10:16\n1;Dal;10:30"
RUN = {"1": "Åby -10:00, Bro 10:12-10:16, Dal 10:30-"}
HEAD_ON = f"{CALLS}\n2;Dal;;10:20\n2;Bro;10:35"


@pytest.mark.parametrize(
    ("places", "calls"),
    [
        ("Driftplats;Sign.;Km", "Tågnr;Driftplats;Ank.;Avg."),
        ("STATION;Förkortning;Km-tal", "Nr;Station;Ank;Avg"),
        ("Trafikplats;Förk;Kilometer\n;;km", "Tåg nr;Trafikplats;Ankomsttid;Avgångstid"),
    ],
)
def test_the_headings_and_sheet_names_that_people_write(places, calls):
    found = read(xlsx(Blad1=places + PLACES[16:], Turer=calls + CALLS[24:]))
    assert (found.files, found.warnings) == (read(xlsx(Platser=PLACES, Tidtabell=CALLS)).files, [])


def test_a_column_by_its_own_name_goes_before_one_that_might_be_it():
    found = read("Namn;Station\nÅby;ja\nBro;nej", "platser.csv")
    assert list(found.book.places) == ["Åby", "Bro"]
    assert "kolumn Station: är okänd" in str(found.warnings[0])


@pytest.mark.parametrize("encoding", ["mac_roman", "cp1252", "cp850", "utf-8", "utf-16"])
@pytest.mark.parametrize("text", ["Namn\rÄngsö\rGranvåla", "Namn\nÖrebro\nÅby", "Namn\nBjörke"])
def test_swedish_letters_in_any_code_page(text, encoding):
    assert decode(text.encode(encoding)) == text.replace("\r", "\n")


def test_windows_punctuation_is_not_taken_for_mac_letters():
    assert decode("”Bro” – 10 ‰ och mer…".encode("cp1252")) == "”Bro” – 10 ‰ och mer…"


def test_negative_km_survive_being_stored():
    found = read("Namn;Km\nKaj;−1+250\nStall;-0,3\nÅby;0\nBro;9.300000000000001", "platser.csv")
    again = read(found.files["places.csv"].encode(), "places.csv")
    assert [place.km for place in again.book.places.values()] == list(map(Decimal, ("-1.25", "-0.3", "0", "9.3")))


async def test_a_restriction_that_ends_at_km_zero(say):
    limits = "Från;Till;Från km;Till km;Längd;Hastighet\nKaj;Åby;-0+400;0;400;15"
    file = xlsx(Platser="Namn;Km\nKaj;-0,8\nÅby;0\nBro;4,1", Nedsättningar=limits)
    await say("", upload=read_upload(ADMIN, "importera egen", "fil.xlsx", file, say.conversation.shelf))
    assert (await say("ja", "avstånd Kaj—Bro")).data["distance_km"] == 4.9
    assert "−0+400–0+000" in (await say("hastighet Kaj—Åby")).text
    for km in ("-0,3", "−0+300", "-0.3"):
        assert (await say(f"hastighet km {km}")).data["speed_kmh"] == 15
    for km in ("0,3", "-0,5"):
        assert (await say(f"hastighet km {km}")).data.get("speed_kmh") != 15


@pytest.mark.parametrize(("cell", "meant"), [("10:12:40", "10:13"), (time(10, 12, 20), "10:12"), ("10.12½", "10:13")])
def test_seconds_are_rounded_with_a_warning(cell, meant):
    calls = [["Tåg", "Plats", "Avg"], [1, "Åby", "10:00:00"], [1, "Bro", cell], [1, "Dal", "0.4444"]]
    found = read(xlsx(Platser=PLACES, Tidtabell=calls))
    assert [call.departure for call in found.book.rows(Call)] == ["10:00", meant, "10:40"]
    assert [str(warning) for warning in found.warnings] == [
        f"Varning: blad Tidtabell, rad 3, kolumn Avg (cell C3): ”{cell}” har sekunder, och är avrundad till {meant}"
    ]


def test_a_list_of_calls_alone_gives_the_places_and_the_running_days():
    found = read(CALLS.replace("Avgång", "Avgång;Dagar").replace("10:00", "10:00;lör sön"), "turer.csv")
    assert (runs(found.book), list(found.book.places)) == (RUN, ["Åby", "Bro", "Dal"])
    assert planned_train(found.book, 1).days == "lör sön"
    assert (
        "(cell B6): ”Broo” passar inte in"
        in faults(f"{CALLS}\n2;Dal;;11:00\n2;Broo;11:10\n2;Åby;11:20", "turer.csv")[0]
    )


BOTH_WAYS = RUN | {"2": "Dal -11:00, Bro 11:10-11:15, Åby 11:30-"}
LEGS = (
    "Tåg;Från;Avg;Till;Ank\n1;Åby;10:00;Bro;10:12\n;Bro;10:16;Dal;10:30\n2;Dal;11:00;Bro;11:10\n2;Bro;11:15;Åby;11:30"
)


@pytest.mark.parametrize("name", ["turer.csv", "tidtabell.csv"])
@pytest.mark.parametrize(
    "listed",
    [
        LEGS,
        LEGS.replace(";Bro;10:16", ";BRO.;10:16"),
        "Station;Tåg;Ank;Avg\nÅby;1;;10:00\nÅby;2;11:30\nBro;1;10:12;10:16\nBro;2;11:10;11:15\nDal;1;10:30\nDal;2;;11:00",
        f"{CALLS}\n2;Åby;11:30\n2;Bro;11:10;11:15\n2;Dal;;11:00",
        f"{CALLS}\n\nTåg;Plats;Ankomst;Avgång\n2;Dal;;11:00\n2;Bro;x 11:10;11:15 x\n2;Åby;11:30",
    ],
    ids=["legs", "legs spelt loosely", "by station", "upwards", "marks"],
)
def test_other_shapes_of_list(listed, name):
    found = read(listed, name)
    assert (runs(found.book), list(found.book.places), len(found.warnings)) == (BOTH_WAYS, ["Åby", "Bro", "Dal"], 1)


def test_a_fault_in_a_list_of_legs_is_told_by_its_cell():
    found = faults(LEGS.replace("10:16", "sent").replace("11:30", "11:12"), "turer.csv")
    assert [fault.split(":")[0] for fault in found] == ["turer.csv, rad 3 (cell C3)", "turer.csv, rad 5 (cell E5)"]


def test_a_list_with_one_time_gives_km_and_signatures_and_leaves_out_a_pass():
    listed = "Tåg;Station;Sign;Km;Tid\n1;Åby;Åb;0;10:00\n;Lia;Li;2,5;|\n;Bro;Br;5,5;x10:12\n;Dal;Dl;12;10:30"
    found = read(listed)
    assert runs(found.book) == {"1": "Åby -10:00, Bro -10:12, Dal -10:30"}
    assert [(place.signature, place.km) for place in found.book.places.values()][1] == ("Li", Decimal("2.5"))
    assert found.book.rows(Call)[1].remark == "behovsuppehåll"
    assert "rad 3: tåg 1 har ingen tid i Lia (passerar)" in str(found.warnings[-1])
    assert "(cell D4)" in faults(listed.replace("5,5", "långt"))[0]


@pytest.mark.parametrize(
    ("heading", "first", "km"),
    [
        ("Km från Åby", 0, 12),
        ("Läge km", 0, 12),
        ("Avstånd (km)", 0, 12),
        ("Avstånd", "", None),
        ("Avstånd (m)", 0, None),
    ],
)
def test_km_under_other_headings(heading, first, km):
    assert read(f"Station;{heading}\nÅby;{first}\nBro;5,5\nDal;12", "platser.csv").book.places["Dal"].km == km


def test_every_fault_comes_in_one_run_and_none_follows_from_another():
    calls = "Tåg;Plats;Ank;Avg\n1;Åby;;10:00\n1;Ed;sent;#N/A\n1;Bro;09:50\n1;Dal;10:30"
    places = PLACES.replace("5,5", "långt") + "\nÅby"
    found = faults(xlsx(Platser=places, Tidtabell=calls, Lutningar="Från;Lutning\nÅby;brant"))
    assert sorted(fault.split(":")[0] for fault in found) == [
        "blad Lutningar, kolumn Till (end)",
        "blad Lutningar, rad 2, kolumn Lutning (cell B2)",
        "blad Platser, rad 3, kolumn Km (cell C3)",
        "blad Platser, rad 5",
        "blad Tidtabell, rad 3, kolumn Ank (cell C3)",
        "blad Tidtabell, rad 3, kolumn Avg (cell D3)",
        "blad Tidtabell, rad 3, kolumn Plats (cell B3)",
        "blad Tidtabell, rad 4, kolumn Ank (cell C4)",
    ]


def test_what_stands_outside_a_table_is_named():
    found = read(xlsx(Platser=f"Min bana\n{PLACES};kafé\nSumma;;12".replace("Km", "Km;"), Kom="ihåg"))
    assert [(problem.row, problem.message) for problem in found.skipped] == [(1, "”Min bana”"), (6, "”Summa 12”")]
    assert sorted(map(str, found.warnings)) == [
        "Varning: blad Kom: är ingen känd tabell och läses inte",
        "Varning: blad Platser, rad 5 (cell D5): ”kafé” står i en kolumn utan rubrik, som inte läses",
    ]


def test_a_printed_timetable_beside_a_list_of_calls_is_left_out():
    found = read(xlsx(Platser=PLACES, Tidtabell=CALLS, Anslag=DOWN))
    assert (runs(found.book), [warning.file for warning in found.warnings]) == (RUN, ["blad Anslag"])


def test_the_limits_are_refused_by_name():
    assert "5000 tåg" in faults("Tåg;Plats;Avg\n" + "\n".join(f"{n};Åby;10:00" for n in range(1, 5002)))[0]
    assert "650 000 rader" in faults(b"Namn\n" + b"A\n" * 650_000)[0]
    assert "100 000 rader" in faults(b"Ord,Betydelse\n" + b"a,b\n" * 100_000, "ordlista.csv")[0]


def test_the_trains_of_a_csv_file_are_counted_before_it_is_read():
    def listing(trains):
        return "\n".join(["Plan", "Plats;Tåg;Avg", *(f"{at};{n};10:00" for n in range(trains) for at in "AB")]).encode()

    judge_text({"turer.csv": listing(5000)})
    judge_text({"tidtabell.csv": listing(2), "gammal.csv": listing(5001)})
    for files in ({"turer.csv": listing(5001)}, {"tidtabell.csv": listing(5001), "platser.csv": b"Namn\nA\nB"}):
        with pytest.raises(BookError, match="fler än 5000 tåg"):
            judge_text(files)


@pytest.mark.parametrize("saved", [xlsx, ods])
def test_a_large_workbook_is_counted_before_it_is_read(saved):
    rows = [["Plan"], ["Plats", "Anm", "Tåg", "Avg"]]
    rows += ([place, "", f"P{n}", "10:00"] for n in range(1, 5002) for place in ("Åby", "Bro", "Cal", "Dal"))
    seen = []

    def judge(sheets, count):
        seen.append((sheets["Turer"].cells, sheets["Turer"].top[2][1][:3], count("Turer", 2)))

    read_workbook(data := saved(Turer=rows), 10**8, judge=judge)
    assert seen == [(5 + 5001 * 4 * 3, ["Åby", "", "P1"], 5002)]
    assert faults(data) == ["blad Turer: har fler än 5000 tåg; dela boken"]


def test_the_limits_of_a_workbook_go_by_a_glance_at_it():
    def cause(name, top, cells, values=0):
        try:
            judge_workbook({name: Glance(list(enumerate(rows_of(top), 1)), cells)}, lambda *_: values)
        except (BookError, UnreadableFileError) as error:
            return str(error)

    assert cause("Blad1", CALLS, 2_000_000, values=5001) is None
    assert "5000 tåg" in cause("Blad1", CALLS, 2_000_000, values=5002)
    assert "2 miljoner" in cause("Blad1", CALLS, 2_000_001)
    assert "500 000 rader" in cause("Blad1", "Tåg;Plats;Avg\n1;Åby;10:00", 1_500_003)
    assert "5000 platser" in cause("Stationer", PLACES, 90_000, values=30_000)
    assert "100 000 rader" in cause("Ordlista", "Ord;Betydelse\na;b", 200_001)
    assert "300000 ifyllda" in cause("Blad1", DOWN, 300_001)


def test_an_import_says_what_came_in_and_a_failed_one_changes_nothing(run, tmp_path):
    (file := tmp_path / "bana.xlsx").write_bytes(xlsx(Platser=PLACES, Tidtabell=HEAD_ON, Tjänster="Namn;Tåg\nA;1\nA;2"))
    told = json.loads(run("book", "import", file, "--id", "egen", "--json")[1])
    assert (told["places"], told["trains"], told["duties"]) == (3, 2, 1)
    assert told["conflicts"] == [
        {"trains": ["1", "2"], "places": ["Bro", "Dal"], "track": "", "start": "10:20", "end": "10:30"}
    ]
    assert "tåg 1 och 2 är samtidigt på enkelspåret Bro—Dal 10:20–10:30" in told["warnings"][0]["message"]
    file.write_bytes(xlsx(Platser=PLACES.replace("Dal", "Ed"), Tidtabell=CALLS))
    assert json.loads(run("book", "import", file, "--id", "egen", "--json")[1])["errors"][0]["cell"] == "B4"
    assert "10:35 Bro" in run("ask", "--book", "egen", "tåg 2")[1]


async def test_a_printed_timetable_is_ready_for_a_shift(say):
    upload = read_upload(ADMIN, "", "Åbybanan.csv", csv(DOWN + UP), say.conversation.shelf)
    assert "4 platser, 3 tåg och 0 tjänster. Inga konflikter" in (await say("", upload=upload)).text
    assert (await say("ja")).data == {"book": "abybanan", "places": 4, "trains": 3, "duties": 0}
    await say("jag är tkl Bro", "@a bok abybanan", "@a jag är tkl Åby", "klocka 09:55")
    assert (await say("nästa")).data["trains"] == [1, 2, 3]
    assert (await say("klart 1", "@a 1 ut", "1 in")).headline.startswith("1 in i Bro")


@pytest.mark.parametrize("saved", [csv, lambda text: xlsx(Blad1=text)])
async def test_an_admins_file_without_a_caption_goes_by_its_contents(say, saved):
    def kind(text):
        return type(read_upload(ADMIN, "", "fil.csv", saved(text), say.conversation.shelf))

    wagons = "Nr;Typ;Axlar;Tara;Last\n1;godsvagn;2;8;12\n2;godsvagn;2;8.25;12.15\n3;personvagn;2;16.25;1.50"
    assert (kind(PLACES), kind(DOWN)) == (BookFile, BookFile)
    assert kind(wagons) is kind("godsvagn 2 axlar 20 ton") is WagonList


async def test_the_terminal_takes_a_folder(say, tmp_path):
    (tmp_path / "Stationer.csv").write_bytes(PLACES.encode("mac_roman"))
    (tmp_path / "turer.csv").write_bytes(csv(HEAD_ON))
    terminal = Terminal(say.conversation, tmp_path, "terminal")
    assert "1 konflikt" in (await terminal.respond(f"importera {tmp_path} egen")).reply.text
    assert "enkelspåret Bro—Dal" in (await terminal.respond("ja")).reply.text


@pytest.mark.parametrize(
    ("name", "places", "trains", "conflicts"),
    [
        ("headings.xlsx", 4, 2, []),
        ("lettered-trains.xlsx", 4, 3, []),
        ("negative-km.xlsx", 6, 0, []),
        ("platser.csv", 4, 0, []),
        ("macroman", 4, 0, []),
        ("head-on.xlsx", 4, 4, [({"41", "42"}, {"Ängsö bruk", "Granvåla"}, "09:30", "09:38")]),
    ],
)
def test_the_samples(run, name, places, trains, conflicts):
    told = json.loads(run("book", "import", shared(f"samples/own/{name}"), "--id", "egen", "--json")[1])
    assert (told["places"], told["trains"], len(told["warnings"])) == (places, trains, len(conflicts))
    assert [({*c["trains"]}, {*c["places"]}, c["start"], c["end"]) for c in told["conflicts"]] == conflicts
    assert "11,7 km" in run("ask", "--book", "egen", "avstånd Lönnebo—Granvåla")[1]


def test_the_settings_may_have_their_columns_in_either_order():
    assert read(xlsx(Platser=PLACES, Bok="Värde;Inställning\nÅbybanan;Titel")).book.manifest.title == "Åbybanan"


def test_a_train_that_comes_in_first_and_leaves_last_is_not_turned_round():
    listed = "Tåg;Plats;Ank;Avg\n1;Åby;10:00;\n1;Bro;10:10;10:12\n1;Dal;;10:30"
    assert runs(read(listed).book) == {"1": "Åby 10:00-, Bro 10:10-10:12, Dal -10:30"}
