"""Where the tables and the rules meet. The expected figures are the books'."""

import pytest

from handlers.questions import found_rows
from handlers.replies.excerpts import excerpt
from handlers.replies.passages import Passage
from knowledge.books.models.brakes import VehicleBrake
from knowledge.books.models.loads import AxleLimit, EngineLoad, TrainLimit
from knowledge.books.models.speeds import Engine


@pytest.mark.parametrize(
    ("question", "kmh"),
    [
        ("sth Sf—Nka backning i bok 1940", 10),
        ("hur fort får vi backa från Storfors till Nykroppa med tåget", 10),
        ("sth Lesjöfors spår 3", 75),
        ("sth Stockholm C—Järna linjeblockering ur bruk i bok 1950", 30),
        ("sth Stuvsta oförreglad motväxel i bok 1950", 40),
        ("sth Stuvsta låst oförreglad medväxel i bok 1950", 70),
    ],
)
async def test_what_is_stated_is_applied(say, question, kmh):
    assert (await say(question)).data["speed_kmh"] == kmh


@pytest.mark.parametrize(
    ("question", "status"),
    [
        ("sth Lesjöfors spår 2", "unknown"),
        ("sth Lesjöfors spår 9", "ask"),
        ("sth Sf—Nka backning mörkläggning", "ask"),
        ("Sf—Nka lok E 420 ton bromskraft 90 kranvagn", "ask"),
        ("sth Stuvsta i bok 1950", "unknown"),
    ],
)
async def test_no_speed_is_given_where_the_book_has_none(say, question, status):
    reply = await say(question)
    assert (reply.status, "speed_kmh" in reply.data, "km/h" in reply.headline) == (status, False, False)


async def test_a_rule_answers_for_a_word_that_stops_the_table(say):
    assert "stoppsignal" in (await say("sth Sf—Nka mörkläggning")).brief


async def test_bridges_are_listed_as_not_checked_with_three_engines(say):
    async def unchecked(dead):
        wagons = f"vagnlista {dead} st overksamt ånglok 60 ton 5 axlar; 8 st godsvagn 2 axlar tara 8 last 12 G-broms"
        return " ".join((await say(wagons, "tågkontroll Sf—Nka lok E")).data["unchecked"])

    assert "35 m" in await unchecked(2)
    assert "35 m" not in await unchecked(1)


@pytest.mark.parametrize(
    "question", ["fyraxlig personvagn vakuumbroms", "Hur mycket broms har en fyraxlig personvagn med vakuumbroms?"]
)
async def test_a_row_for_another_class_does_not_answer(say, question):
    brief = (await say(question, book_id="sj20-1931")).brief
    assert "30 ton per vagn" in brief and "15 ton" not in brief


def test_rows_are_told_without_their_columns(books):
    for book in books.values():
        for model in (Engine, EngineLoad, VehicleBrake, AxleLimit, TrainLimit):
            assert not [row for row in book.rows(model) if "(ton):" in found_rows.described(row, book)]
    book = books["sj20-1931"]
    told = [found_rows.described(row, book) for row in book.rows(EngineLoad)]
    assert any(each.startswith("Lok E Lomkärr—Bäverbäck ska ta minst 450 ton") for each in told)


def test_the_answer_shows_even_when_what_leads_into_it_does_not_fit():
    passage = Passage("Regel: Bro", f"Gäller {'när det blåser och ' * 20}regnar. Kör högst 7 km/h.")
    form = excerpt(passage, lambda _, sentences: [float("km/h" in each) for each in sentences]).within(200)
    assert list(form.shown) == ["… Kör högst 7 km/h.", "Fler villkor står nedan.", "Regel: Bro"]
    assert passage.text in form.folded


@pytest.mark.parametrize(
    ("book", "question", "fact"),
    [
        ("sj4-1950", "vem utser växelkontrollant Tullinge", "stationsföreståndaren"),
        ("sj7-1940", "Elloket drar bra, kan vi ta 20 ton mer än vagnviktstabellen?", "aldrig överskridas"),
        ("sj7-1940", "sth Vansbro—Malung lok J plus Sb", "får inte gå"),
        ("ostergotland", "vagnvikt Dx 404 90 ton", "För tungt: högst 40 ton"),
    ],
)
async def test_ordinary_words_are_not_refused(say, book, question, fact):
    assert fact in (await say(question, book_id=book)).brief


async def test_a_hinder_is_asked_about_only_in_words_of_procedure(say):
    assert "match" in (await say("jag är tkl Sf", "hinderanmälan vem")).data
    for report in ("hinder träd vad gör jag", "hinder vem ringer jag", "hinderanmälan"):
        assert (await say(report)).headline.startswith("Var?")


async def test_a_question_that_finds_nothing_is_logged(say):
    assert (await say("biljettpris Vansbro Mora")).data["match"] == "none"
    assert "biljettpris" in (await say("oförstått")).text


@pytest.mark.parametrize(
    ("question", "headline"),
    [
        ("sth Vansbro—Malung lok Sb utan vagnar", "Lok Sb får inte gå"),
        ("sth Vadstena—Ödeshög lok 220 tomt tåg", "Lok NÖJ 220 får inte gå"),
        ("sth Malung—Särna lok J, får jag ligga på 65 hela vägen?", "Nej. Linjehastighet: 60 km/h"),
        ("Godsvagnen har 7,5 tons axeltryck, kan den gå i 60 mellan Vadstena och Ödeshög?", "Nej. Högst 35 km/h"),
    ],
)
async def test_a_no_is_given_where_no_other_word_could_change_it(say, question, headline):
    assert (await say(question)).headline.startswith(headline)


async def test_an_unread_word_still_stops_an_engine_that_may_go(say):
    assert (await say("sth Vansbro—Malung lok J utan vagnar")).headline.startswith("Inget besked")


async def test_the_users_own_rule_leads_over_another_books_closer_wording(say):
    reply = await say("lastvikt styckegodsvagn", book_id="sj7-1940")
    assert "3 ton: levande djur eller styckegods" in reply.brief and "2 ton" not in reply.brief


async def test_a_rule_is_found_by_its_paragraph_alone(say):
    assert "40 axlar" in (await say("regel § 101:4")).brief
