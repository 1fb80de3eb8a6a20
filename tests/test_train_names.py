"""Trains whose names are more than a number, and running days."""

from datetime import date, timedelta

import pytest

from knowledge.books.checks.problems import BookError
from knowledge.books.files.reader import from_files, read_source
from knowledge.books.files.writer import to_files
from knowledge.books.lookups.timetable import runs_on, timetable
from knowledge.books.models.days import includes

PLACES = "Namn,Signatur,Km\nAlby,Ay,0\nBerga,Bg,5\nDala,Da,9\n"
TRAINS = ["Rb 7", "X7", "B-GAG6710", "RE6 10001", "31", "S3", "Üg7702", "Gt 41 sommar", "P 51/52", "Rälsbussen"]


def read(**tables):
    files = {f"{name}.csv": text.encode() for name, text in {"places": PLACES, **tables}.items()}
    return read_source("egen", from_files(files), {})[0]


def calls(trains):
    rows = (f"{train},{place},{8 + hour}:{minute}" for hour, train in enumerate(trains) for place, minute in STOPS)
    return "Tåg,Plats,Avgång\n" + "\n".join(rows)


STOPS = (("Ay", "00"), ("Bg", "10"), ("Da", "20"))


async def install(say, book):
    conversation = say.conversation
    conversation.shelf = await conversation.shelf.with_own(book.id, 0, to_files(book))
    for user in ("tkl", "b", "f"):
        await say(f"bok {book.id}", user=user)


@pytest.fixture
async def line(say):
    await install(say, read(calls=calls(TRAINS), trains="Tåg,Namn\n31,Pt 31\n"))
    await say("jag är tkl Ay", "@b jag är tkl Bg")
    return say


async def on_line(say):
    return [claim["train"] for claim in (await say("läget")).data["claims"]]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("rb7", "Rb 7"),
        ("RB 7", "Rb 7"),
        ("tåg x 7", "X7"),
        ("6710", "B-GAG6710"),
        ("b-gag 6710", "B-GAG6710"),
        ("RE6 10001", "RE6 10001"),
        ("10001", "RE6 10001"),
        ("pt31", "31"),
        ("S3", "S3"),
        ("ug7702", "Üg7702"),
        ("Gt 41", "Gt 41 sommar"),
        ("52", "P 51/52"),
        ("P 51/52", "P 51/52"),
        ("tåg rälsbussen", "Rälsbussen"),
        ("P1", "P1"),
        ("tåg x 12", "X12"),
        ("tåg S10", "S10"),
    ],
)
async def test_a_report_goes_by_the_books_name(line, typed, name):
    await line(f"begär {typed} till Bg", f"@b klart {typed}")
    assert (await line(f"{typed} ut")).status == "answer"
    assert await on_line(line) == [name]


@pytest.mark.parametrize("text", ["begär 7 till Bg", "7 ut", "klart 7", "tåg 7", "linjekort tåg 7", "jag är förare 7"])
async def test_a_shared_number_is_asked_about(line, text):
    reply = await line(text)
    assert (reply.status, reply.choices) == ("ask", ("Rb 7", "X7"))
    assert await on_line(line) == []


async def test_the_answer_completes_the_report(line):
    await line("begär 7 till Bg", "x7")
    assert await on_line(line) == ["X7"]


async def test_other_letters_before_a_timetabled_number_may_be_a_slip(line):
    assert (await line("begär P31 till Bg")).choices == ("31", "tåg P31")
    await line("tåg P31")
    assert await on_line(line) == ["P31"]


@pytest.mark.parametrize("text", ["S10 ut", "sp2 ut", "Bg2 ut", "lok P1 ut"])
async def test_a_form_a_track_a_place_or_an_engine_is_no_train(line, text):
    await line(text)
    assert await on_line(line) == []


async def test_a_report_on_a_train_named_like_a_form_can_be_recalled(line):
    await line("@b klart S3 från Ay", "@b återkalla klart S3")
    assert await on_line(line) == []


async def test_a_figure_in_a_places_name_is_no_train(say):
    await install(say, read(places="Namn,Signatur,Km\nAlby,Ay,0\nSluss 31,S31,5\n"))
    await say("jag är tkl Ay", "@b jag är tkl Sluss 31", "begär till Sluss 31 tåg 4", "begär till S31 5")
    assert await on_line(say) == ["4", "5"]


async def test_the_letters_of_a_timetabled_train_make_a_new_one(line):
    await line("begär rb 7 till Bg", "@b klart rb 7", "rb 7 ut", "@b rb 7 in", "@b Rb 7 blir rb 9")
    assert await on_line(line) == ["Rb 9"]


async def test_where_two_trains_meet(say):
    meeting = "Rb 7,Ay,,8:00\nRb 7,Bg,8:10,8:15\nRb 7,Da,8:20,\n"
    meeting += "2,Da,,8:00\n2,Bg,8:12,8:13\n2,Ay,8:20,\n4,Da,,10:00\n4,Ay,10:20,"
    await install(say, read(calls=f"Tåg,Plats,Ank,Avg\n{meeting}"))
    for text in ("var möter Rb 7 tåg 2", "när möts rb7 och 2?", "vilka tåg möter 7"):
        assert "08:10–08:15 Berga: tåg 2" in (await say(text)).text
    assert "möter inte tåg 4" in (await say("var möter Rb 7 4")).text


async def test_a_question_goes_by_the_books_name(line):
    assert (await line("tåg 7", "X7")).data["train"] == "X7"
    assert "08:00 Alby" in (await line("tåg rb7")).text
    assert (await line("tåg 31")).data["train"] == 31
    assert (await line("tåg 6710")).data["train"] == "B-GAG6710"
    assert "Tåg RE6 10001." in (await line("linjekort RE6 10001")).text
    assert (await line("tåg X12")).status == "unknown"


async def test_an_order_reaches_the_crew_of_a_lettered_train(line):
    await line("@f jag är förare rb7")
    assert "Rb 7, B-GAG6710, X7" in (await line("S10 RB 7, 6710 och x7 Ay—Bg sth 20 spårfel")).text
    assert "f" in [notice.user_id for notice in (await line("ja")).notices]
    assert "20 km/h" in (await line("linjekort tåg Rb 7")).text
    assert "20 km/h" not in (await line("linjekort tåg 31")).text


async def test_a_form_asks_which_train(line):
    assert (await line("S10", "7")).choices[:2] == ("Rb 7", "X7")
    assert "X7" in (await line("X7")).text


def test_one_train_may_be_spelt_in_several_ways():
    book = read(calls="Tåg,Plats,Avgång\nRb 7,Ay,8:00\nRB7,Bg,8:10\n031.0,Ay,9:00\n1 250,Ay,9:30\n")
    assert {train: len(run) for train, run in book.derived(timetable).runs.items()} == {"Rb 7": 2, 31: 1, 1250: 1}


@pytest.mark.parametrize("name", ["0", "-3", "12.5", '"1, 2"', "08:00", "=A1"])
def test_a_figure_that_is_no_name_is_a_fault(name):
    with pytest.raises(BookError):
        read(calls=calls([name]))


# 1 July 2026 is a Wednesday.
@pytest.mark.parametrize(
    ("days", "in_july"),
    [
        ("", range(1, 15)),
        ("Dagligen", range(1, 15)),
        ("lör sön", [4, 5, 11, 12]),
        ("Lördagar och söndagar", [4, 5, 11, 12]),
        ("lör/sön", [4, 5, 11, 12]),
        ("M–F", [1, 2, 3, 6, 7, 8, 9, 10, 13, 14]),
        ("fre-mån", [3, 4, 5, 6, 10, 11, 12, 13]),
        ("2026-07-04, 2026-07-09 2025-07-10", [4, 9]),
        ("2026-07-04 00:00:00", [4]),
        ("2026-06-20 – 2026-07-02", [1, 2]),
        ("3-5 juli", [3, 4, 5]),
        ("13/7-2/7", [1, 2, 13, 14]),
        ("lör 4/7", [4]),
        ("lör, 1/7", [1, 4, 11]),
        ("lör sön 5/7-15/8 utom 11/7", [5, 12]),
        ("ej mån-fre", [4, 5, 11, 12]),
        ("lör 1/7-7/7; sön 8/7-31/7", [4, 12]),
        ("lör o sön", [4, 5, 11, 12]),
        ("tis o tors", [2, 7, 9, 14]),
        ("Ti O To", [1, 2, 7, 8, 9, 14]),
        ("onsdagar i juli och augusti", [1, 8]),
        ("lör maj-juni", []),
        ("2, 9 och 11 juli", [2, 9, 11]),
        ("SoH", [5, 12]),
    ],
)
def test_running_days(days, in_july):
    book = read(calls=calls(["P1"]), trains=f'Tåg,Dagar\nP1,"{days}"\n')
    assert [day for day in range(1, 15) if runs_on(book, "P1", date(2026, 7, day))] == list(in_july)


def test_holidays():
    def of_2026(days):
        year = (date(2026, 1, 1) + timedelta(n) for n in range(365))
        return [f"{day.day}/{day.month}" for day in year if includes(days, day) and day.weekday() != 6]

    # Easter Sunday is 5 April.
    listed = "1/1 6/1 3/4 6/4 1/5 14/5 6/6 20/6 31/10 25/12 26/12"
    assert of_2026("sön- och helgdagar") == listed.split()
    assert of_2026("18/6-22/6 utom midsommarafton") == ["18/6", "20/6", "22/6"]
    assert all(includes("helgdag", day) for day in (date(2024, 3, 29), date(2025, 4, 21), date(2038, 4, 26)))


@pytest.mark.parametrize(
    "days", ["ibland", "vardagar", "31/6", "lör vid regn", "67", "utom", "lör 1/6-9/6 sön 1/7-9/7"]
)
def test_unreadable_days_are_a_fault(days):
    with pytest.raises(BookError, match="Dagar"):
        read(calls=calls(["P1"]), trains=f'Tåg,Dagar\nP1,"{days}"\n')
