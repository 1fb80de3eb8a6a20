"""A railway's own order forms, from the sheet Blanketter."""

import pytest
from prompt_toolkit.document import Document

from bot.terminal.prompt import Words
from handlers.documents.render import render
from handlers.documents.workbook import book_workbook
from knowledge.books import importing
from knowledge.books.checks.problems import BookError
from knowledge.books.models.forms import OwnForm
from tests.own_railway import read, settings, shelve, staffed
from tests.small_line import told

HEAD = "Namn;Rubrik;Fält;Verkan;Utfärdas av\n"
FORMS = """K3;Nedsättning;tåg|sträcka|hastighet: Fart|besked;hastighet;
K4;Avstängt spår;sträcka|tid|besked: Tillsyningsman;spärr;tågledare
M1;Mötesorder;tåg|tåg|plats;möte;
Lapp;Besked till tåg;tåg|besked;;
L1;Långsam sträcka;sträcka|hastighet;hastighet;
"""


@pytest.fixture
async def own(say):
    return await staffed(say, Blanketter=HEAD + FORMS)


async def test_a_speed_form_is_issued_acknowledged_printed_and_withdrawn(own):
    issued = await own("@a K3 tåg 1 Br—Dl sth 10 solkurva", "@a ja")
    assert (issued.headline, told(issued)) == ("K3 nr 1: Nedsättning", ["f"])
    assert (await own("@f kvittera Lapp nr 1")).status == "refused"
    assert (await own("@f kvittera K3 nr 1")).data == {"acknowledged": 1}
    assert (await own("@f hastighet Bro—Dal")).headline.startswith("Högst 10 km/h enligt K3 nr 1")
    assert (await own("@a K3 nr 1 lämnad till 1")).data["handed"] == 1
    rows = (await own("@a order 1")).documents[0].blocks[1].rows
    assert rows[:4] == [["Tåg", "1"], ["Sträcka", "Bro—Dal (Br—Dl)"], ["Fart", "10 km/h"], ["Besked", "solkurva"]]
    assert "K3" not in (await own("@a återkalla order 1", "@f hastighet Bro—Dal")).text


async def test_a_speed_form_with_no_train_is_for_all_trains(own):
    assert told(await own("@a L1 Åby—Bro 15", "@a ja")) == ["f"]
    assert (await own("@f hastighet Åby—Bro")).headline.startswith("Högst 15 km/h enligt L1 nr 1")


async def test_a_block_takes_the_track_and_only_its_issuer_may_give_it(own):
    await own("@tl jag är tågledare")
    assert "bara tågledare" in (await own("@a K4 Åby—Bro")).headline
    assert "Tillsyningsman: Nils Ek" in (await own("@tl K4 Åby—Bro till 15:00 Nils Ek", "@tl ja")).text
    assert (await own("@a klart 1 till Bro")).status == "refused"
    assert (await own("@tl bandisposition 1 slut", "@a klart 1 till Bro")).status == "answer"


async def test_a_meet_holds_the_train(own):
    assert "Tåg 1 möter i Bro tåg P7." in (await own("@a M1 1 P7 i Bro", "@a ja")).text
    await own("@f kvittera 1", "@a klart 1 till Bro", "@a 1 ut", "@a 1 in")
    assert "M1 nr 1" in (refusal := await own("@a klart 1 till Dal")).text
    assert refusal.status != "answer"


async def test_help_completion_a_sentence_and_a_practice_have_the_form(own):
    assert "hjälp K3" in (await own("@a hjälp blanketter")).choices
    assert "K3 tåg 1 Åby—Bro sth 10" in (await own("@a hjälp k3")).choices
    assert (await own("@a vad är K3?")).headline == "K3: Nedsättning."
    draft = await own("@a ge 1 en K3 på 30 Åby—Bro")
    assert "Fart: 30 km/h" in draft.text
    await own("@a avbryt")
    words = Words(own.conversation.shelf)
    words.book_id = "egen"
    assert "Lapp" in [each.text for each in words.get_completions(Document("la"), None)]
    assert (await own("@a tåg 1 får köra högst 20 mellan Åby och Bro")).data == {"form": "K3", "field": "note"}
    assert "K3 nr 1" in (await own("@tl övning tkl Bro", "@tl K3 tåg 1 Br—Dl sth 10 sly", "@tl ja")).text


async def test_a_draft_and_an_order_outlast_their_form(own):
    await own("@a K3 tåg 1 Br—Dl sth 10 sly", "@a ja", "@a K3 tåg 1 Åb—Br")
    await shelve(own, Blanketter=HEAD + "K9;Annan;sträcka;spärr;")
    assert "Fart: 20 km/h" in (await own("@a 20", "@a hoppa över", "@a ja")).text
    assert (await own("@f kvittera K3 nr 2")).data == {"acknowledged": 2}
    assert (await own("@f K3 nr 1 uppfattad")).data == {"acknowledged": 1}
    assert (await own("@f hastighet Bro—Dal")).headline.startswith("Högst 10 km/h enligt K3 nr 1")
    assert (await own("@a ersätt order 1", "@a ja")).headline == "K3 nr 3: Nedsättning"


async def test_bundled_forms_are_hidden_or_replaced(say):
    await staffed(say, Bok=settings(Dolda_blanketter="s9, S5 mt"), Blanketter=HEAD + "S1;Hälsning;tåg|besked;;")
    for text in ("S9 möte 1 P7 i Bro", "S5 mt", "flytta möte", "hjälp S9"):
        assert "används inte" in (await say(f"@a {text}")).headline
    assert "S9" not in (await say("@a hjälp blanketter")).text
    assert (await say("@a S1 tåg 1 trevlig resa", "@a ja")).headline == "S1 nr 1: Hälsning"
    assert (await say("@a läget")).data["claims"] == []
    assert (await say("@a S10")).data["form"] == "S10"


@pytest.mark.parametrize(
    ("row", "cell", "cause"),
    [
        ("K3;R;tåg|sträcka;hastighet;", "C2", "behöver fältet hastighet"),
        ("K3;R;tåg|plats;möte;", "C2", "mötande tåg"),
        ("K3;R;sträcka?|tåg;spärr;", "C2", "valfritt"),
        ("K3;R;tåg|hastihget;;", "C2", "okända fältet"),
        ("K3;R;besked;;", "C2", "mottagare"),
        ("K3;R;tåg;stopp;", "D2", "hastighet, spärr, möte"),
        ("K3;R;tåg;;förare", "E2", "tkl, tågledare"),
        *((f"{name};R;tåg;;", "A2", "kommando") for name in ("Klart", "Larm", "ja", "Bromstal", "Order 1", "S6")),
        ("dl;R;tåg;;", "A2", "platsen Dal"),
        ("P 7;R;tåg;;", "A2", "tåg P7"),
        ("12;R;tåg;;", "A2", "bokstav"),
        ("K3;R;tåg;;\nk-3;R;tåg;;", "A3", "samma Namn"),
    ],
)
def test_a_faulty_row_is_named_with_its_cell(books, row, cell, cause):
    with pytest.raises(BookError) as error:
        read(books, Blanketter=HEAD + row)
    assert [(each.cell, cause in each.message) for each in error.value.problems] == [(cell, True)]


def test_an_export_keeps_the_forms_and_the_settings(books):
    book = read(books, Blanketter=HEAD + FORMS, Bok=settings(Regelbok="ingen", Dolda_blanketter="S4 | S5")).book
    copy = importing.imported(
        "egen", importing.source_from_data("fil", render(book_workbook(book)), "egen"), books
    ).book
    assert [row.model_dump() for row in copy.rows(OwnForm)] == [row.model_dump() for row in book.rows(OwnForm)]
    assert (len(copy.rows(OwnForm)), copy.rulebook_id, copy.manifest.hidden_forms) == (5, None, ("S4", "S5"))
