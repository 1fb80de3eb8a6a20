"""A timetable from its poster."""

import pytest

from handlers.dialogue.uploads import read_upload
from handlers.replies.reply import Speaker
from knowledge.books import importing
from knowledge.books.checks.problems import BookError
from knowledge.books.files.pdfs import words_in
from knowledge.books.files.textfiles import UnreadableFileError
from knowledge.books.importing.poster import from_poster
from knowledge.books.lookups.timetable import day_sets, planned_train
from knowledge.books.models import TABLES
from knowledge.books.models.timetable import Call, DaySet, PlannedTrain
from tests.conftest import shared
from tests.posters import DOWN, HOURS, LAYOUTS, PROSE, RUNS, UP, WIDE, beside, pdf, table
from tests.sheets import read, runs, xlsx


def source(data):
    return from_poster("a.pdf", words_in(pdf(data) if isinstance(data, str) else data, 9))


def poster(data):
    return importing.imported("egen", source(data), {})


def days(book):
    return {train: getattr(planned_train(book, train), "days", "") for train in runs(book)}


def warned(found):
    return "\n".join(map(str, found.warnings))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_trains(layout):
    book = poster(LAYOUTS[layout]).book
    assert (runs(book), list(book.places)) == (RUNS, ["Åby Norra", "Lia", "Bro", "Dal"])


def test_each_table_has_the_days_of_the_heading_over_it():
    other = table(DOWN.replace("Tåg 1", "Tåg 5").replace("Tåg 3", "Tåg 7"))
    book = poster("= Åbybanan\n" + beside(f"Lördagar\n{table(DOWN)}{table(UP)}", f"Onsdagar i juli\n{other}")).book
    assert days(book) == dict.fromkeys("123", "Lördagar") | dict.fromkeys("57", "Onsdagar i juli")
    assert book.manifest.title == "Åbybanan"


def test_days_over_some_of_the_trains_and_in_a_footnote():
    head = f";{WIDE(2, 'Lördagar')};Söndagar\nTåg;1;3\\*;5"
    found = poster(table(f"{head}\nÅby;10.00;12.00;14.00\nDal;10.30;12.30;14.30") + "\\* Går ej 4/7")
    assert days(found.book) == {"1": "Lördagar", "3": "Lördagar ej 4/7", "5": "Söndagar"}


def test_a_neighbours_days_are_not_taken_for_those_that_cannot_be_read():
    other = table(DOWN.replace("Tåg 1", "Tåg 5").replace("Tåg 3", "Tåg 7"))
    found = poster(beside(f"Vardagar\n{table(DOWN)}", f"Söndagar\n{other}"))
    assert days(found.book) == {"1": "", "3": "", "5": "Söndagar", "7": "Söndagar"}
    assert "”Vardagar” läses inte" in warned(found) and "tåg 1, 3 har inga dagar" in warned(found)


def test_trips_as_rows_with_no_numbers_and_their_days_below():
    rows = "Från Åby;Till Dal;Från Dal;Till Åby\n11.00;11.30;12.00;12.30\n14.00;14.30;15.00;15.30"
    book = poster(table(rows) + "Tågen går söndagar.").book
    assert (runs(book)["3"], days(book)["3"]) == ("Åby -14:00, Dal 14:30-15:00, Åby 15:30-", "söndagar")


def test_a_misprint_and_whatever_else_is_not_read_are_named():
    found = poster(table(DOWN.replace("10.16", "10.09")) + table(UP) + "Vid brandrisk går tågen ej.\n\n" + HOURS)
    assert runs(found.book)["1"] == "Åby Norra -10:00, Lia -10:07, Dal 10:30-"
    for text in ("tåg 1: tiden går baklänges i Bro, från 10.12 till 10.09", "Vid brandrisk", "11.00–15.00"):
        assert text in warned(found)


def test_a_row_with_no_name_and_a_name_in_two_spellings_are_doubted():
    assert "utan namn läses som avgång från Bro" in warned(
        poster(table("Tåg;1;3\nÅby;9.00;11.00\nBro;9.10;11.10\n;9.20;11.20"))
    )
    assert "en annan plats än ”Åby Norra”" in warned(poster(table(DOWN) + table(UP.replace("Åby Norra", "Åby"))))


def test_what_is_no_sound_timetable_is_refused():
    for text in (PROSE, PROSE + table("Lördag;10.00;16.00\nSöndag;11.00;15.00")):
        with pytest.raises(UnreadableFileError, match="har ingen tidtabell"):
            source(text)
    with pytest.raises(BookError, match="tiderna vid ”Dal” och ”Bro” går inte att ordna"):
        poster(table(DOWN) + "#v(60pt) Dal #h(30pt) 16.00 #v(90pt) #h(200pt) Bro #h(30pt) 16.15")
    with pytest.raises(BookError, match="vid ”Dal”: tiden går baklänges för tåg 3"):
        poster(table(DOWN.replace("13.25", "13.05")))


GREEN = f"= Grön tidtabell\nLördagar\n{table(DOWN)}{table(UP)}"
YELLOW = "= Gul tidtabell\nOnsdagar\n" + table("Tåg;1;9\nÅby Norra;11.00;15.00\nDal;11.30;15.30\nEk;;15.40") + table(UP)
ENGINES = {"Lok": "Namn;Sth\nB 1135;60", "Bestämmelser": "Rubrik;Text\nBron;Sakta över bron."}


def add(book, text):
    return importing.imported_or_added("egen", source(text), {"egen": book})


def test_a_second_poster_is_added_and_all_else_is_kept():
    first = add(read(xlsx(Platser="Namn\nÅby Norra\nLia\nBro\nDal", **ENGINES)).book, GREEN).book
    both = add(first, YELLOW)
    assert days(both.book) == {"1": "Grön", "2": "Grön; Gul", "3": "Grön", "1 gul": "Gul", "9": "Gul"}
    assert day_sets(both.book) == {"Grön": "Lördagar", "Gul": "Onsdagar"}
    assert (list(both.book.places)[-2:], "”Ek” finns inte i boken" in warned(both)) == (["Dal", "Ek"], True)
    for model in (TABLES["engines"], TABLES["rules"]):
        assert both.book.rows(model) == first.rows(model) != ()
    again = add(both.book, YELLOW.replace("[9]", "[11]")).book
    assert days(again) == {"1": "Grön", "2": "Grön; Gul", "3": "Grön", "1 gul": "Gul", "11": "Gul"}
    assert all(len(again.rows(model)) == len(both.book.rows(model)) for model in (Call, DaySet, PlannedTrain))
    assert runs(add(both.book, GREEN).book) == runs(both.book)
    with pytest.raises(BookError, match="ingen plats gemensam"):
        add(first, table("Tåg;1;3\nFors;10.00;12.00\nGran;10.30;12.30"))


async def test_an_uploaded_poster_is_previewed_with_its_graph(say):
    async def send(caption, text):
        admin = Speaker("tkl", "test", "tkl", is_admin=True)
        return await say("", upload=read_upload(admin, caption, "Åby.pdf", pdf(text), say.conversation.shelf))

    preview = await send("", GREEN)
    assert (preview.headline, preview.documents[0].blocks[0].kind) == ("Ny bok: aby", "drawing")
    await say("ja")
    preview = await send("lägg till i aby", YELLOW)
    assert "Tåg 9 är nytt" in preview.text
    assert [block.heading[:4] for block in preview.documents[0].blocks[:2]] == ["Grön", "Gul:"]
    assert (await say("ja")).data["trains"] == 5


def test_the_real_posters():
    green = poster(shared("samples/posters/lennakatten-green.pdf").read_bytes()).book
    assert (len(green.places), len(runs(green)), "Fjällnora" in green.places) == (14, 15, False)
    assert runs(green)["61"].startswith("Marielund -10:45") and runs(green)["71"].endswith("Marielund 10:35-")
    nora = poster(shared("samples/posters/nbvj-2020.pdf").read_bytes())
    assert (len(nora.book.places), sum(each.startswith("Lör") for each in days(nora.book).values())) == (16, 12)
    assert "tåg 26: tiden går baklänges" in warned(nora)
