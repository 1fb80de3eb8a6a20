"""The tables and rules beyond brakes and speed."""

import pytest

from tools.coverage import QUESTIONS, sections


@pytest.mark.parametrize(
    ("question", "parts"),
    [
        ("vägkorsningar Mlg—Vo", ["194+521", "192+415", "160+843"]),
        ("lystringsmärken Pbg—Lbn", ["65+200"]),
        ("lystringsmärken Lbn—Pbg", ["65+900"]),
        ("orienteringsmärken Nd—Nka", ["38+910"]),
        ("vatten tåg 1651", ["Persberg", "Vansbro", "Brintbodarne", "vid behov"]),
        ("tåg 7725", ["Bromsprov", "Vagnavsyning", "Vatten", "Kol"]),
        ("bromsprov Malung", ["3275", "3278"]),
        ("axlar G 60 km/h", ["100", "120", "utan skruvbroms"]),
        ("hjälpvagnar Vansbro", ["typ II"]),
        ("nödstopp Hidingsta", ["motsols"]),
        ("växling Piteå", ["10 km/h"]),
        ("adhesionsvikt lok 412", ["30,5"]),
        ("axeltryck Örebro—Finspång 42 km/h", ["9,2"]),
        ("bromskraft 4-axlig godsvagn", ["20 ton", "30 ton"]),
        ("vad betyder tbfh", ["Tågbefälhavare"]),
        ("§ 77", ["förläggorder", "Tillägg A"]),
        ("§ 77 malmbanan", ["kommer överens"]),
        ("§ 27 krig", ["gas"]),
        ("§ 83:2 1952-08-01", ["10 km/h"]),
    ],
)
async def test_answers_hold_these_in_this_order(say, question, parts):
    reply = await say(question)
    assert reply.status == "answer"
    rest = reply.text
    for part in parts:
        assert part in rest
        rest = rest[rest.index(part) :]


@pytest.mark.parametrize("question", ["§ 83:2 1952-01-01", "§ 12", "§ 77 1951-06-01 tillägg A"])
async def test_where_no_amendment_applies_the_base_text_is_said_to_be_missing(say, question):
    reply = await say(question)
    assert reply.status == "unknown"
    assert "grundtext" in reply.text


async def test_a_later_amendment_replaces_an_earlier_from_its_date(say):
    before, after = await say("§ 43:6 1953-10-31"), await say("§ 43:6 1953-11-01")
    assert "rullager" not in before.text
    assert "rullager" in after.text
    assert "förläggorder (S8)" not in (await say("§ 77:1 tillägg A")).text


@pytest.mark.parametrize(
    ("query", "title"),
    [
        ("backning", "Backning"),
        ("backa", "Backning"),
        ("snöröjningen", "Snöröjning"),
        ("nycklarna Vansbro", "nyckl"),
        ("öfverksamt lok", "verksam"),
        ('"backning" OR *', "Backning"),
    ],
)
async def test_search_copes_with_inflection_compounds_and_old_spellings(say, query, title):
    assert title in (await say(f"sök {query}")).data["hits"][0]["title"]


async def test_lost_engine_loads_are_unknown(say):
    assert (await say("vagnvikt Sf—Nka lok E")).status == "unknown"


async def test_every_section_is_reached_by_its_listed_question(say, books):
    for book in books.values():
        for section in sections(book):
            reply = await say(section.question, book_id=book.id, follow_ups=False)
            lost = all(row.quality == "unreadable" for row in section.rows)
            assert reply.status == "answer" or (lost and reply.status == "unknown"), section.question
            assert section.source in reply.sources[0], section.question


async def test_every_doubtful_row_can_be_reached_and_says_so(say, books):
    for book in books.values():
        for section in sections(book):
            by_note = {row.note: row for row in section.rows if row.quality != "printed"}
            for row in by_note.values():
                reply = await say(QUESTIONS[row.table](row, book), book_id=book.id, follow_ups=False)
                assert any(f"{word}: " in reply.text for word in ("Rättat", "Härlett", "Oläsligt")), row
