"""The printed timetable. Åby–Dal is invented: 1 and 2 meet at Bro, and 3 passes Lia."""

import re
from datetime import date, time
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knowledge.books.checks.problems import BookError
from knowledge.books.lookups.conflicts import conflicts
from knowledge.books.lookups.timetable import planned_train, runs_on
from knowledge.books.models.timetable import Call
from tests.conftest import shared
from tests.sheets import csv, faults, ods, read, rows_of, runs, xlsx

RUNS = {
    "1": "Åby -10:00, Lia -10:07, Bro 10:12-10:16, Dal 10:30-",
    "3": "Åby -13:00, Bro 13:10-13:11, Dal 13:25-",
    "2": "Dal -10:00, Bro 10:14-10:15, Lia -10:20, Åby 10:27-",
}
SATURDAY, SUNDAY, MONDAY = (date(2026, 7, day) for day in (4, 5, 6))

DOWN = """
Station; Km;   ;    1;       3
Åby;     0;    avg; 10:00;   13:00
Lia;     2,5;  avg; 10:07 x; |
Bro;     5,5;  ank; 10:12;   13:10
;        ;     avg; 10:16;   13:11
Dal;     12;   ank; 10:30;   13:25
"""
UP = """
Station; Km;   ;    2
Dal;     12;   avg; 10:00
Bro;     5,5;  ank; 10:14
;        ;     avg; 10:15
Lia;     2,5;  avg; x10:20
Åby;     0;    ank; 10:27
"""
LAYOUTS = {
    "one direction below the other": DOWN + UP,
    "with no row between them": DOWN + UP.lstrip(),
    "with titles": f"Åbybanan 2026\n\nÅby–Dal{DOWN}\nDal–Åby{UP}\nx = stannar vid behov",
    "stations in the middle": """
Åbybanan;<;<;<;<;<;<
Läs nedåt;;;;;;Läs uppåt
Tåg 1;  Tåg 3; km;  ;    ;    ;    Tåg 2
10.00;  13.00; 0;   fr.; Åby; t.;  10.27
10.07x; |;     2.5; fr.; Lia; fr.; 10.20x
10.12;  13.10; 5.5; t.;  Bro; fr.; 10.15
10.16;  13.11; ^;   fr.; ^;   t.;  10.14
10.30;  13.25; 12;  t.;  Dal; fr.; 10.00
""",
    "side by side": """
Mot Dal;;;;;;Mot Åby
Tåg nr; ;    1;     3;     ;; Tåg nr; ;    2
Åby;    Avg; 10.00; 13.00; ;; Dal;    Avg; 10.00
Lia;    ";   10.07; ↓;     ;; Bro;    Ank; 10.14
Bro;    Ank; 10.12; 13.10; ;; Bro;    Avg; 10.15
Bro;    Avg; 10.16; 13.11; ;; Lia;    ";   10.20
Dal;    Ank; 10.30; 13.25; ;; Åby;    Ank; 10.27
""",
    "both directions in the same rows, with no marks": """
;    1;     2;     3
Åby; 10:00; 10:27; 13:00
Lia; 10:07; 10:20; -
Bro; 10:12; 10:15; 13:10
Bro; 10:16; 10:14; 13:11
Dal; 10:30; 10:00; 13:25
""",
    "both directions under the same marks": """
Tågnr; ;    1;     2;     3
Åby;   avg; 10:00; 10:27; 13:00
Lia;   avg; 10:07; 10:20;
Bro;   ank; 10:12; 10:14; 13:10
Bro;   avg; 10:16; 10:15; 13:11
Dal;   ank; 10:30; 10:00; 13:25
""",
    "marks with the names": """
Tåg;          1;     3
Från Åby ...; 10.00; 13.00
Lia;          10.07; |
Bro ank.;     10.12; 13.10
Bro avg.;     10.16; 13.11
Till Dal;     10.30; 13.25
Tåg;          2
Fr. Dal;      10.00
T. Bro;       10.14
Fr. »;        10.15
Lia;          10.20
T. Åby;       10.27
""",
    "the name on the second row": """
Tåg; ;    1;     3;     2
Åby; avg; 10:00; 13:00; 10:27
Lia; avg; 10:07; |;     10:20
;    ank; 10:12; 13:10; 10:15
Bro; avg; 10:16; 13:11; 10:14
Dal; ank; 10:30; 13:25; 10:00
""",
    "two columns a train": """
Station; Tåg 1; <;     Tåg 3; <;     Tåg 2; <
^;       Ank;   Avg;   Ank;   Avg;   Ank;   Avg
Åby;     ;      10:00; ;      13:00; 10:27;
Lia;     ;      10:07; |;     <;     ;      10:20
Bro;     10:12; 10:16; 13:10; 13:11; 10:14; 10:15
Dal;     10:30; ;      13:25; ;      ;      10:00
""",
    "two times a cell": """
Trafikplats; Tur 1;       Tur 3;       Tur 2
Åby;         10.00;       13.00;       10.27
Lia;         10.07;       pass;        10.20
Bro;         10.12–10.16; 13.10¶13.11; 10.14/10.15
Dal;         10.30;       13.25;       10.00
""",
    "a column for the marks": """
Station; 1;     ;  3;     2;     <
Åby;     10.00; ;  13.00; 10.27;
Lia;     10.07; x; |;     10.20; x
Bro;     10.12; ;  13.10; 10.15;
Bro;     10.16; ;  13.11; 10.14;
Dal;     10.30; ;  13.25; 10.00;
""",
    "times without a separator": """
Tåg; 1;    3;    2
Åby; 1000; 1300; 1027
Lia; 1007; |;    1020
Bro; 1012; 1310; 1015
Bro; 1016; 1311; 1014
Dal; 1030; 1325; 1000
""",
    "marks with the names that hold only downwards": """
Tåg;       1;     3;     2
Åby;       10:00; 13:00; 10:27
Lia;       10:07; |;     10:20
Bro (ank); 10:12; 13:10; 10:15
Bro (avg); 10:16; 13:11; 10:14
Dal;       10:30; 13:25; 10:00
""",
    "arrows among the marks": """
1;     3;     ;    ;    ;    2
10.00; 13.00; Avg; Åby; Ank; 10.27
10.07; |;     ↓;   Lia; ↑;   10.20
10.12; 13.10; Ank; Bro; Avg; 10.15
10.16; 13.11; Avg; ^;   Ank; 10.14
10.30; 13.25; Ank; Dal; Avg; 10.00
""",
    "rows of times that are no stations": DOWN + "Restid;;;0:30;0:25\nAnslutande buss;;;11:40;14:30\nÅter" + UP,
    "a table for each train": """
Tåg 1 Åby–Dal
Station; Ank;   Avg
Åby;     ;      10:00
Lia;     ;      10:07
Bro;     10:12; 10:16
Dal;     10:30

Tåg 3;   Åby–Dal
Station; Ank;   Avg
Åby;     ;      13:00
Bro;     13:10; 13:11
Dal;     13:25

Tåg 2
Station; Ank;   Avg
Dal;     ;      10:00
Bro;     10:14; 10:15
Lia;     ;      10:20
Åby;     10:27
""",
    "stations across": """
Tåg; Åby;   Lia;   Bro ank; Bro avg; Dal
1;   10:00; 10:07; 10:12;   10:16;   10:30
3;   13:00; |;     13:10;   13:11;   13:25

Tåg; Dal;   Bro ank; Bro avg; Lia;   Åby
2;   10:00; 10:14;   10:15;   10:20; 10:27
""",
}


def warned(found):
    return [str(warning) for warning in found.warnings]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "saved", [csv, lambda t: xlsx(Tidtabell=t), lambda t: ods(Blad1=t)], ids=["csv", "xlsx", "ods"]
)
def test_every_layout_gives_the_same_trains_with_nothing_left_out(layout, saved):
    found = read(saved(LAYOUTS[layout]))
    assert runs(found.book) == RUNS
    assert list(found.book.places) == ["Åby", "Lia", "Bro", "Dal"]
    assert warned(found) == []
    assert conflicts(found.book) == []


def test_a_sheet_for_each_direction_with_km_from_either_end():
    back = UP.replace("12;", "0;").replace("5,5", "6,5").replace("2,5", "9,5").replace("Åby;     0", "Åby; 12")
    found = read(xlsx(Söderut=DOWN, Norrut=back))
    assert (runs(found.book), warned(found)) == (RUNS, [])
    assert [place.km for place in found.book.places.values()] == [0, Decimal("2.5"), Decimal("5.5"), 12]
    assert "km 9,9 för Lia" in warned(read(xlsx(Söderut=DOWN, Norrut=back.replace("9,5", "9,9"))))[0]


@pytest.mark.parametrize(
    "spelt", [time, lambda h, m: (h * 60 + m) / 1440, lambda h, m: h + m / 100], ids=["time", "fraction", "decimal"]
)
def test_the_spreadsheets_own_times_and_numbers(spelt):
    def cell(text):
        return spelt(*map(int, text.split(":"))) if ":" in text else int(text) if text.isdigit() else text

    rows = rows_of(LAYOUTS["both directions in the same rows, with no marks"])
    assert runs(read(xlsx(Blad1=[list(map(cell, row)) for row in rows])).book) == RUNS


def test_marks_are_explained_by_the_legend_and_a_pass_is_kept():
    legend = "\nx Stannar vid behov.   a) Vattentagning   | Tåget passerar."
    found = read(DOWN.replace("10:12", "10:12 a").replace("13:10", "13:10*") + legend)
    remarks = {(call.train, call.place): call.remark for call in found.book.rows(Call) if call.remark}
    assert remarks == {(1, "Lia"): "Stannar vid behov", (1, "Bro"): "Vattentagning", (3, "Bro"): "*"}
    assert planned_train(found.book, 3).remark == "Passerar Lia"
    assert warned(found) == [
        "Varning: fil.csv, rad 4 (cell E4): tecknet ”*” förklaras inte, och står kvar som anmärkning"
    ]


def days(book, train):
    return [day for day in (SATURDAY, SUNDAY, MONDAY) if runs_on(book, train, day)]


HEAD, *_ = DOWN.strip().split("\n")
BODY = DOWN.removeprefix(f"\n{HEAD}\n")


@pytest.mark.parametrize(
    "sheet",
    [
        f"{HEAD}\nDagar;;;dagl;lör sön\n{BODY}",
        f"Trafikdagar;;;;L, S\n{HEAD}\n{BODY}",
        f"{HEAD}\n;;;;Lördagar och söndagar\n{BODY}",
        f"{HEAD}\n{BODY}Går;;;alla dagar;4/7, 5/7",
        f"{HEAD}*\n{BODY}\n* Går endast lördagar och söndagar.",
        f"{HEAD} a)\n{BODY}\na;Tåget går lör-sön",
        f"{HEAD}¶lör sön\n{BODY}",
        f"{HEAD}\nAnm;;;;B\n{BODY}\nA = dagligen, B = helger",
        f"{HEAD}\n{BODY}\nTåg 3 går ej mån–fre.",
        f"{HEAD}\n{BODY}\nTåg 3 går endast lör o sön i juli.",
        f"{HEAD}\nMån-fre;;;x;\nLördag;;;x;x\nSöndag;;;x;x\n{BODY}",
    ],
)
def test_running_days_wherever_they_are_printed(sheet):
    found = read(sheet)
    assert (days(found.book, 1), days(found.book, 3)) == ([SATURDAY, SUNDAY, MONDAY], [SATURDAY, SUNDAY])
    assert warned(found) == []


def test_days_merged_over_several_trains_and_days_that_cannot_be_read():
    book = read(ods(Blad1=f"Dagar;;;Söndagar;<\n{HEAD}\n{BODY}")).book
    assert days(book, 1) == days(book, 3) == [SUNDAY]
    found = read(f"{HEAD}\nDagar;;;Röd tabell;Ånga lördagar\n{BODY}")
    assert len(days(found.book, 1)) == len(days(found.book, 3)) == 3
    assert "(cell D2): ”Röd tabell” läses som anmärkning och inte som trafikdagar" in warned(found)[0]


@pytest.mark.parametrize("saved", [lambda a, b: xlsx(Lördag=a, Söndag=b), lambda a, b: f"Lördag{a}\nSöndag{b}"])
def test_a_table_for_each_day_shares_the_trains_that_are_the_same(saved):
    found = read(saved(DOWN, DOWN.replace("13:25", "13:28")))
    assert list(runs(found.book)) == ["1", "3 lördag", "3 söndag"]
    assert (days(found.book, 1), days(found.book, "3 söndag")) == ([SATURDAY, SUNDAY], [SUNDAY])
    assert conflicts(found.book) == []
    assert "tåg 3 står flera gånger med olika tider" in warned(found)[0]


def test_the_season_in_a_title_hides_no_train():
    book = read(f"Åbybanan\nGäller 1/8–30/8{DOWN}").book
    assert (book.manifest.title, book.manifest.description, len(days(book, 1))) == ("Åbybanan", "1/8–30/8", 3)


def test_days_between_two_tables_go_as_the_first_table_has_them():
    below = read(f"{DOWN}Går;;;lör;sön{UP}Går;;;mån").book
    above = read(f"Går;;;lör;sön{DOWN}Går;;;mån{UP}").book
    for book in (below, above):
        assert [days(book, train) for train in (1, 3, 2)] == [[SATURDAY], [SUNDAY], [MONDAY]]


def test_dates_that_are_called_running_days_are_no_season():
    assert days(read(f"Åbybanan\nTrafikdagar: 4/7 och 11/7{DOWN}").book, 1) == [SATURDAY]


def test_a_heading_that_cannot_be_read_does_not_get_the_days_of_the_table_above():
    found = read(f"Lördagar{DOWN}\nMåndagar vid vackert väder{UP}")
    assert (days(found.book, 1), days(found.book, 2)) == ([SATURDAY], [SATURDAY, SUNDAY, MONDAY])
    assert "”Måndagar vid vackert väder” läses inte" in warned(found)[0]


@pytest.mark.parametrize("posts", [("0", "2,5", "12"), ("0,00", "3,25", "10,45"), ("12+300", "9+000", "1+250")])
def test_km_with_no_heading_are_read_with_a_warning(posts):
    found = read(";;1\n{};Åby;10:00\n{};Bro;10:10\n{};Dal;10:30".format(*posts))
    assert [place.km for place in found.book.places.values()] == [Decimal(re.sub("[,+]", ".", km)) for km in posts]
    assert "kolumnen saknar rubrik, och läses som km" in warned(found)[0]


def test_an_unknown_heading_beside_ank_and_avg_is_only_left_out():
    found = read(LAYOUTS["two columns a train"].replace("Ank;   Avg\n", "Ank;   Avg; Kollat\n"))
    assert (runs(found.book), warned(found)) == (RUNS, ["Varning: fil.csv, rad 2 (cell H2): ”Kollat” läses inte"])


def test_times_with_no_heading_are_not_taken_for_km():
    assert "inget tågnummer" in faults("Station;;1\nÅby;9.05;10.00\nDal;9.25;10.30")[0]


def test_each_column_of_marks_goes_with_the_trains_after_it():
    found = read("Station;;1;3;;2\nÅby;avg;10:00;12:00;ank;11:30\nDal;ank;10:30;12:30;avg;11:00")
    assert (runs(found.book)["3"], warned(found)) == ("Åby -12:00, Dal 12:30-", [])


def test_trains_with_only_names_and_a_sheet_for_each_train():
    assert list(runs(read("Tåg;Kaffetåget;Kvällståget\nÅby;12:00;18:00\nDal;12:30;18:30").book)) == [
        "Kaffetåget",
        "Kvällståget",
    ]
    sheets = {"Tåg 1": "Station;Ank;Avg\nÅby;;10:00\nDal;10:30", "Tåg 2": "Station;Ank;Avg\nDal;;11:00\nÅby;11:30"}
    assert runs(read(xlsx(**sheets)).book) == {"1": "Åby -10:00, Dal 10:30-", "2": "Dal -11:00, Åby 11:30-"}


def test_brackets_in_the_legend_and_a_halt_by_its_short_name():
    book = read("Tåg;1\nÅby;10.00\nLia hpl;(10.05)\nDal;10.30\n( ) Inget uppehåll").book
    assert (book.rows(Call)[1].remark, book.places["Lia hpl"].aliases) == ("Inget uppehåll", ("Lia",))


def test_lettered_trains_signatures_tracks_and_what_is_said_of_each_train():
    found = read("""
Station;  Sign; ;     Rb 7;     P1
Tågslag;  ;     ;     Rälsbuss; Ångtåg
Åby;      Åb;   avg;  9.00;     23.50
Bro (Br); ;     ank;  9.10;     23.59
;         ;     spår; 2;        1
Möter;    ;     ;     8;
Bro;      ;     avg;  9.12;     0.02
Holm
Dal;      Dl;   ank;  9.30;     0.20
Lok;      ;     ;     ;         Nr 4
""")
    assert runs(found.book) == {
        "Rb 7": "Åby -09:00, Bro 09:10-09:12, Dal 09:30-",
        "P1": "Åby -23:50, Bro 23:59-00:02, Dal 00:20-",
    }
    assert {p.name: p.signature for p in found.book.places.values()} == {
        "Åby": "Åb",
        "Bro": "Br",
        "Holm": "",
        "Dal": "Dl",
    }
    assert [(call.track, call.remark) for call in found.book.rows(Call) if call.track] == [("1", ""), ("2", "Möter 8")]
    assert planned_train(found.book, "P1").remark == "Ångtåg. Lok: Nr 4"


def test_a_train_that_turns_back_and_one_that_goes_on_to_a_branch():
    there_and_back = "Tåg;1\nÅby;10.00\nBro;10.10\nDal ank;10.20\nDal avg;10.40\nBro;10.50\nÅby;11.00"
    book = read(there_and_back).book
    assert runs(book) == {"1": "Åby -10:00, Bro -10:10, Dal 10:20-10:40, Bro -10:50, Åby 11:00-"}
    book = read("Tåg;1;5\nÅby;10.00;11.00\nBro;10.10;11.10\nDal;10.20\n\nTåg;5\nBro;11.15\nEd;11.30").book
    assert runs(book)["5"] == "Åby -11:00, Bro 11:10-11:15, Ed 11:30-"
    assert book.network.route("Dal", "Ed").places == ("Dal", "Bro", "Ed")


def test_a_sheet_of_places_beside_it_gives_the_line():
    book = read(
        xlsx(Stationer="Station;Förkortning\nÅby;Åb\nLia;Li\nBro;Br\nDal;Dl\nEd;E", Turer=DOWN.replace("Bro", "Br"))
    ).book
    assert (len(book.places), runs(book)["1"]) == (5, RUNS["1"])


def test_every_fault_is_told_by_its_cell():
    sheet = (
        DOWN.replace("10:07 x", "tio").replace("13:11", "13:01").replace("  12; ", "tolv;").replace("10:30", "10:75")
    )
    found = faults(xlsx(Ut=sheet + UP.replace(";    2", ";    2;").replace("10:00", "10:00;11:00")))
    assert [fault.split(":")[0] for fault in found] == [
        f"blad Ut, rad {cell[1:]} (cell {cell})" for cell in ("D3", "E5", "D6", "B6", "E8")
    ]


def test_what_is_not_read_is_named():
    found = read(
        f"Åbybanan\nKöp biljett i förväg{DOWN.replace('13:00', '13:00;;;Kafé')}\nCyklar tas med i mån av plats"
    )
    assert [warning.split(": ", 2)[2] for warning in warned(found)] == [
        "”Köp biljett i förväg” läses inte",
        "”Kafé” och resten av kolumnen läses inte",
        "”Cyklar tas med i mån av plats” läses inte",
    ]


def test_times_with_no_trains_or_an_order_that_differs_are_refused_with_the_cause():
    assert "behöver en rad med tågnummer" in faults("10:00;12:00\n10:30;12:30")[0]
    assert "”Broo” passar inte in" in faults(DOWN + UP.replace("Bro;", "Broo;"))[0]


def test_the_sample():
    found = read(shared("samples/own/grid.xlsx").read_bytes())
    assert (len(found.book.places), len(runs(found.book)), warned(found), conflicts(found.book)) == (4, 4, [], [])
    assert runs(found.book)["1"] == "Sjöhamra -11:00, Lönnebo -11:11, Ängsö bruk 11:26-11:30, Granvåla 11:48-"
    assert runs(found.book)["4"] == "Granvåla -14:18, Ängsö bruk 14:36-14:39, Sjöhamra 15:01-"


def test_days_side_by_side_head_the_trains_to_their_right():
    book = read("Lördagar;;;Söndagar\nStation;1;3;5\nÅby;10.00;12.00;10.00\nDal;10.30;12.30;10.30").book
    assert [days(book, train) for train in (1, 3, 5)] == [[SATURDAY], [SATURDAY], [SUNDAY]]


def test_marks_by_a_name_and_a_note_between_the_times():
    book = read("Tåg;;1\nAn;avg;10.00\nLia x;;10.05\nBro*;ank;10.10\n;;möter 2\n;avg;10.16\nUt;ank;10.30\n* Kafé").book
    assert runs(book) == {"1": "An -10:00, Lia -10:05, Bro 10:10-10:16, Ut 10:30-"}
    assert [call.remark for call in book.rows(Call)] == ["", "behovsuppehåll", "möter 2. Kafé", ""]


def test_a_row_that_has_lost_its_name_is_not_taken_for_the_station_above():
    assert "(cell A3): raden har tider, men stationens namn saknas" in faults(DOWN.replace("Lia;", ";"))[0]


def test_distances_between_stations_are_not_taken_for_km():
    found = read("Station;Avstånd;1\nÅby;;10.00\nBro;5,5;10.12\nDal;6,5;10.30")
    assert {place.km for place in found.book.places.values()} == {None}
    assert "kolumnen Avstånd läses inte" in warned(found)[0]


CELLS = st.sampled_from(
    ["", "x", "|", "7", "Tåg 9", "ank", "avg", "Km", "Dagar", "lör", "spår", "Ed", "a = b", '"', "4,1"]
)


@settings(max_examples=400)
@given(st.sampled_from(list(LAYOUTS.values())), st.lists(st.tuples(st.integers(0), st.integers(0), CELLS), max_size=5))
def test_a_damaged_sheet_is_refused_or_loses_no_time_unremarked(layout, changes):
    rows = rows_of(layout)
    for row, column, text in changes:
        cells = rows[row % len(rows)]
        cells[column % len(cells)] = text
    try:
        found = read(csv(rows))
    except BookError as error:
        assert error.problems
        return
    printed = {f"{h}:{m}" for row in rows for cell in row for h, m in re.findall(r"(1[03])[.:]([0-5][0-9])", cell)}
    assert found.warnings or printed <= set(re.findall("..:..", " ".join(runs(found.book).values())))
