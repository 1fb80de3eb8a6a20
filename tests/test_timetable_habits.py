"""Habits of real timetables, on an invented line."""

from datetime import date, timedelta

import pytest

from knowledge.books.lookups.conflicts import conflicts
from knowledge.books.lookups.meets import meets
from knowledge.books.lookups.timetable import runs_on, timetable
from knowledge.books.models.days import includes
from tests.sheets import faults, read, runs

YEAR = [date(2026, 1, 1) + timedelta(n) for n in range(365)]
LIST = "Tåg;Station;Ank;Avg;Dagar\n"


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("Tåg;4\nFr Ås;9:00\nT Ed;9:20", {"4": "Ås -09:00, Ed 09:20-"}),
        (
            "Tåg;5;7\nFrån Ås;9.00;12.00\nTill Bo;9.10;12.10\nTågbyte;;Rälsbuss 17\n"
            "Från Bo;9.12;12.20\nTill Ed;9.30;12.40",
            {"5": "Ås -09:00, Bo 09:10-09:12, Ed 09:30-", "7": "Ås -12:00, Bo 12:10-", "17": "Bo -12:20, Ed 12:40-"},
        ),
        (
            "Tåg;5\nÅs;9.00\nBo;9.10\nFrån Bo*;9.15\nTill Ön*;9.45\nEd;9.30\n\n* Båt",
            {"5": "Ås -09:00, Bo -09:10, Ed 09:30-"},
        ),
        ("Tåg;5\nÅs;9.00\nBo*;9.10\nEd*;9.30\n\n* Byte till buss", {"5": "Ås -09:00, Bo -09:10, Ed 09:30-"}),
        (
            "Tåg;5;6\nÅs;9.47;12\nBo;55;04\nEd;08;11.51",
            {"5": "Ås -09:47, Bo -09:55, Ed 10:08-", "6": "Ed -11:51, Bo -12:04, Ås 12:12-"},
        ),
        (
            "Ås;9.00;13.00\nEd;9.30;13.30\n\nEd;11.00\nÅs;11.30",
            {"1": "Ås -09:00, Ed 09:30-", "2": "Ed -11:00, Ås 11:30-", "3": "Ås -13:00, Ed 13:30-"},
        ),
        ("Station;Ånga\nÅs;9.00\n\nBo;9.10\nEd;9.30", {"1": "Ås -09:00, Bo -09:10, Ed 09:30-"}),
        (f"{LIST}5;Ås;;9:00;Sön.\n5;Ed;9:30;;sön", {"5": "Ås -09:00, Ed 09:30-"}),
        (
            "trip_id;arrival_time;departure_time;stop_id;stop_sequence\nR1;9:30:00;;Ed;10\nR1;;9:00:00;Ås;2",
            {"R1": "Ås -09:00, Ed 09:30-"},
        ),
        (f"{LIST}5;Ås;;9:00;sön\n5;Ed;9:30\n5;Ås;;9:00;tis\n5;Ed;9:30", {"5": "Ås -09:00, Ed 09:30-"}),
        (
            f"{LIST}5;Ås;;9:00;sön\n;Ed;9:30\n5;Ås;;9:05;tis\n;Ed;9:35",
            {"5 sön": "Ås -09:00, Ed 09:30-", "5 tis": "Ås -09:05, Ed 09:35-"},
        ),
    ],
)
def test_a_habit_gives_its_trains(sheet, expected):
    assert runs(read(sheet).book) == expected


def test_two_ways_from_one_station_go_by_their_km():
    rows = ["Ås;9:00;9:00", "Bo;9:10;", "Ed;9:20;", "Ny;;9:15", "Vi;;9:25"]

    def sheet(*posts):
        return "\n".join([";Tåg;2;3", "Km;Station", *map("{};{}".format, posts, rows)])

    book = read(sheet(20, 15, 9, 26, 31)).book
    assert (list(book.places), conflicts(book)) == (["Ed", "Bo", "Ås", "Ny", "Vi"], [])
    assert read(sheet(0, 5, 11, 6, 9)).book.network.route("Ed", "Ny").places == ("Ed", "Bo", "Ås", "Ny")
    assert "Ligger Ny bortom Ed, eller åt ett annat håll från Ås?" in faults("\n".join(["Tåg;2;3", *rows]))[0]


def test_trains_end_to_end_make_one_line():
    book = read(f"{LIST}3;Bo;;10:00\n3;Ed;10:20\n1;Ås;;9:00\n1;Bo;9:20").book
    assert list(book.places) == ["Ås", "Bo", "Ed"]
    assert "stava lika" in faults(f"{LIST}1;Ås;;9:00\n1;Bo;9:20\n2;Bo;;10:00\n2;Ås stn;10:20")[0]


def test_days_in_the_title():
    book = read("Röd tidtabell;;Söndagar\nTåg;1;3\nÅs;9:00;12:00\nEd;9:30;12:30").book
    assert {day.weekday() for day in YEAR for train in (1, 3) if runs_on(book, train, day)} == {6}


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ("2026/07/04", "4/7"),
        ("alla lördagar i juli", "4/7 11/7 18/7 25/7"),
        ("söndagar 7 juni – 14 juni samt tisdagar i juli", "7/6 14/6 7/7 14/7 21/7 28/7"),
        ("2026.7.4, 20260711", "4/7 11/7"),
        ("sön 7/6–28/6 (utom 14–21/6), tis och fre 7/7–10/7", "7/6 28/6 7/7 10/7"),
        ("sön 7/6–14/6 (ej 14/6); 14/6", "7/6 14/6"),
        ("sön 7/6-14/6, tis 7/7-14/7 utom 7/6", "14/6 7/7 14/7"),
    ],
)
def test_dates_and_periods(days, expected):
    assert [f"{day.day}/{day.month}" for day in YEAR if includes(days, day)] == expected.split()


@pytest.mark.parametrize(
    "sheet",
    [
        f"{LIST}7;Ås;;23:45;fre\n7;Ed;24:20\n8;Ed;;24:10;fre\n8;Ås;24:40",
        f"{LIST}7;Ås;;23:45;fre\n7;Ed;0:20\n8;Ed;;0:10;lör\n8;Ås;0:40",
        "Tåg;7;8\nDagar;fre;fre\nÅs;23.45;24.40\nEd;24.20;24.10",
    ],
)
def test_a_train_after_midnight_is_in_the_same_night(sheet):
    book = read(sheet).book
    assert [(each.trains, each.times) for each in conflicts(book)] == [(("7", "8"), "00:10–00:20")]
    assert [day for day in (3, 4, 5) if runs_on(book, 8, date(2026, 7, day))] == [4]


@pytest.mark.parametrize(
    ("more", "met"),
    [("", ["4"]), ("3;Bo;;9:35\n3;Ed;9:45", []), ("6;Ed;;9:32\n6;Bo;9:40;9:41\n6;Ås;9:50", ["6"])],
)
def test_a_train_meets_the_one_that_must_be_in_before_it_begins(more, met):
    book = read(f"Tåg;Station;Ank;Avg\n4;Ed;;9:00\n4;Bo;9:30\n5;Bo;;9:55\n5;Ed;10:20\n{more}").book
    first = book.derived(timetable).runs[5][0]
    assert [str(other.call.train) for other in meets(book, first)] == met
    assert all(first in meets(book, other) for other in meets(book, first))
