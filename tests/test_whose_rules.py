"""Whose rules hold: the railway's own first, and then those of the rulebook that it names."""

import pytest

from knowledge.books.checks.problems import BookError
from knowledge.books.lookups.conditions import ASSISTANCE, BACKING, named
from tests.own_railway import read, settings, shelve, staffed

NONE = settings(Följer_regelbok="ingen")
SPEEDS = "Från;Till;Hastighet\nÅby;Dal;50\n"
OUT = ("@a klart 1 till Bro", "@a 1 ut")
STOPPED = (*OUT, "@a 1 har stannat km 2")
ASSIST = "@a hjälptåg 9 till 1 från Åby"
OWN_FIGURE = [
    {"Förutsättningar": "Namn;Hastighet\nHjälptåg;20\n"},
    {"Förutsättningar": "Namn;Hastighet\nHjälplok på linjen;20\n", "Linjehastigheter": SPEEDS},
    {"Bestämmelser": "Rubrik;Text\nHaveri;Banans sth är 50 km/h. Ett hjälptåg går högst 20 km/h.\n"},
    {"Bestämmelser": "Rubrik;Text\nHjälptåg;Kör högst 20 km/tim.\n", "Linjehastigheter": SPEEDS, "Bok": NONE},
]


@pytest.mark.parametrize("sheets", OWN_FIGURE)
async def test_the_own_figure_comes_first(say, sheets):
    await staffed(say, **sheets)
    for text in ("@f hastighet Åby—Bro hjälptåg", "@f hur fort får ett hjälptåg gå"):
        assert "20 km/" in (answer := (await say(text)).text)
        assert "40" not in answer
    for text in ("@f vad betyder hjälptåg", "@f vad gäller för hjälptåg"):
        assert "20 km/" in (await say(text)).text
    assert "hastighet: 20 km/h" in (await say(*STOPPED, ASSIST)).text


async def test_a_book_that_names_none_keeps_sao_and_is_told_that_it_is_historical(say):
    await staffed(say, Linjehastigheter=SPEEDS)
    for texts, said in (
        (["@f hastighet Åby—Bro backning"], "10 km/h"),
        (["@f § 77"], "§ 77"),
        ([*STOPPED, ASSIST], "40 km/h"),
    ):
        assert said in (text := (await say(*texts)).text)
        assert "historisk bok" in text


async def test_with_no_rulebook_the_answer_is_unknown_and_an_order_asks(say):
    await staffed(say, Bok=NONE, Linjehastigheter=SPEEDS)
    for text in ("hastighet Åby—Bro backning", "hur fort får man backa", "§ 77", "axlar bromsgrupp G"):
        assert (await say(f"@f {text}")).status == "unknown", text
    assert "Säo" not in (await say("@f sök hjälptåg")).text
    assert (await say(*STOPPED, ASSIST)).status == "ask"
    assert [each["train"] for each in (await say("@tl läget")).data["claims"]] == ["1"]
    order = (await say("@a 15")).text
    assert "hastighet: 15 km/h" in order
    assert "§" not in order


async def test_a_procedure_without_sao_cites_nothing_and_asks_for_the_wait(say):
    await staffed(say, Bok=NONE)
    replies = [await say(f"@a {text}") for text in ("utan 0 in 1 Åby—Bro", "inget besked", "12:00", "10", "20")]
    assert replies[-1].data["earliest"] == "12:30"
    replies += [await say("@a avbryt", "@a flytta möte 1 P7 från Bro till Dal"), await say("@a tågledaren beslutar")]
    assert replies[-1].data["form"] == "S8"
    assert not [reply.text for reply in replies if "§" in reply.text or "tillägg" in reply.text]


@pytest.mark.parametrize("more", [{}, {"Linjehastigheter": SPEEDS}])
async def test_an_imported_rulebook_holds_where_it_is_named(say, more):
    rules = "Rubrik;Text\n§ 12 Lyktor;Lyktor tänds i skymningen.\n"
    book = settings(Titel="Museiregler", Regelbok="ja")
    await shelve(say, "mr", base={}, Bok=book, Förutsättningar="Namn;Hastighet\nbackning;5\n", Bestämmelser=rules)
    await staffed(say, Bok=settings(Regelbok="museiregler"), **more)
    for texts in (["@f hastighet Åby—Bro backning"], ["@f hur fort får man backa"], [*OUT, "@a 1 tillbaka till Åby"]):
        assert "5 km/h" in (text := (await say(*texts)).text)
        assert "Museiregler" in text
        assert not [word for word in ("10 km/h", "historisk", "§ 83") if word in text]
    assert "skymningen" in (await say("@f § 12")).text
    assert "10 km/h" in (await say("hastighet Sf—Nka backning")).headline


async def test_an_own_rule_on_a_paragraph_comes_before_sao(say):
    await staffed(say, Bestämmelser="Rubrik;Text;Paragrafer\nMöten;Möten flyttas bara av trafikchefen.;77\n")
    assert "trafikchefen" in (reply := await say("@f § 77")).text
    assert reply.data["book"] == "egen"


async def test_a_standard_case_goes_by_the_own_figure(say):
    await staffed(say, Förutsättningar="Namn;Hastighet\nVagnar på linjen;10\n")
    assert "högst 10 km/h" in (await say("@a S10 tåg 1 Åby—Bro sth 30", "@a vagnar på linjen")).headline


@pytest.mark.parametrize(
    ("text", "backing", "assistance"),
    [
        ("Vid backning gäller 5 km/h, för hjälptåg 20 km/h.", [5], [20]),
        ("Hjälptåg går 30 km/h, men i mörker 15 km i timmen.", [], [15]),
        ("I branta backar och vid Backa gäller 30 km/h.", [], []),
        ("Hjälptåg begärs hos tkl. Växling sker i 10 km/h.", [], []),
    ],
)
def test_a_speed_is_read_out_of_a_rule_only_for_what_it_is_about(books, text, backing, assistance):
    book = read(books, Bestämmelser=f"Rubrik;Text\nAllmänt;{text}\n").book
    book.is_own = True
    assert [[row.kmh for row in named(name, book, None)] for name in (BACKING, ASSISTANCE)] == [backing, assistance]


def test_a_rulebook_that_is_not_there_is_a_fault(books):
    assert read(books, Bok=settings(Följer_regelbok="Säo")).book.rulebook_id == "sao-1953"
    assert read(books, Bok=settings(Regelbok="nej")).book.rulebook_id == "sao-1953"
    with pytest.raises(BookError, match=r"rad 2: ”Säo-14” är ingen regelbok här; välj sao-1953 eller ingen"):
        read(books, Bok=settings(Följer_regelbok="Säo-14"))
