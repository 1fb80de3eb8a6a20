import json
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from handlers.catalogue import catalogue
from handlers.dialogue.understanding import NotUnderstood, Thread, understand
from handlers.replies.interrupts import Interrupt

CORPUS = [json.loads(line) for line in (Path(__file__).parent / "data/phrasings.jsonl").read_text("utf-8").splitlines()]


def is_right(case, reply):
    text = reply.text.lower().replace("\xa0", " ")
    return (
        reply.status in case["status"]
        and all(key in reply.data and reply.data[key] == value for key, value in case.get("data", {}).items())
        and all(part.lower() in text for part in case.get("has", ()))
    )


async def test_the_corpus_is_answered_rightly_and_never_wrongly(say):
    missed = {}
    for index, case in enumerate(CORPUS):
        reply = await say(*case["say"], user=str(index))
        if not is_right(case, reply):
            missed[" / ".join(case["say"])] = reply.status
    assert len(CORPUS) >= 300
    assert [question for question, status in missed.items() if status == "answer"] == []
    assert len(missed) <= len(CORPUS) // 100, missed


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ("bromstal 0 ton 16", "inte rimligt"),
        ("bromstal -770 ton 16", "inte rimligt"),
        ("bromstal 770 ton 0", "inte rimligt"),
        ("bromstal 770 ton 16,5", "heltal"),
        ("bromstal 99999999 ton 16", "inte rimligt"),
        ("bromstal 1.250 ton 16", "tusental"),
        ("bromstal 770 kg 16", "770 kg"),
        ("bromstal 77o ton 16", "77o"),
        ("bromstal 770 ton hälften", "siffror"),
        ("bromstal 770 ton 16 90", "90"),
        ("bromstal 400+370 ton 16", "summan"),
        ("bromstal 770 ton 500 ton bromstal 16", "två värden"),
        ("hastighet Sf—Göteborg", "Göteborg"),
        ("obevakad kalmar", "kalmar"),
        ("hastighet Sf—Sf", "olika platser"),
        ("hastighet Sf—Haparanda", "Ingen linje"),
        ("avstånd Orsa—Mora", "Ingen linje"),
        ("hastighet Sf—Nka via Mora", "går inte över"),
        ("hastighet Sf—Nka lok Q", "”Q”"),
        ("hastighet Sf—Nka 30", "30"),
        ("hastighet km 900", "900+000"),
        ("bromstal Sf—Nka 40 km/h bromsgrupp G", "översätter"),
        ("x" * 1001, "för långt"),
        ("fiskpinnar", "Prova"),
        ("bromskraft 450 ton bromstal 14 eller 41", "ett värde i taget"),
        ("", "hjälp"),
    ],
)
async def test_bad_input_is_refused_with_its_cause(say, message, cause):
    reply = await say(message)
    assert reply.status == "refused"
    assert cause in reply.text


async def test_a_missing_number_is_asked_for_and_a_bad_one_can_be_given_again(say):
    assert (await say("bromstal 770 ton")).status == "ask"
    assert (await say("0")).status == "refused"
    assert (await say("16")).data["brake_force_t"] == 125


async def test_a_new_question_does_not_inherit_from_an_open_one(say):
    assert "spare_weight_t" not in (await say("bromstal 770 ton", "bromskraft 109 bromstal 12")).data


async def test_two_bare_numbers_that_fit_both_ways_are_asked_about(say):
    reply = await say("bromstal 50 40")
    assert reply.status == "ask"
    assert {(await say(choice)).data["brake_force_t"] for choice in reply.choices} == {20, 25}


@pytest.mark.parametrize("choice", ["Sälen", "Sän", "salen"])
async def test_an_ambiguous_place_is_asked_about(say, choice):
    assert (await say("obevakad San")).choices == ("Sågen", "Sälen")
    assert (await say(choice)).data == {"place": "Sälen", "unattended": "some", "speed_kmh": 40, "book": "sj7-1940"}


async def test_decomposed_letters_are_read(say):
    assert (await say(unicodedata.normalize("NFD", "obevakad Sån"))).data["place"] == "Sågen"


async def test_a_word_left_out_is_named(say):
    assert "”snöplog”" in (await say("hastighet Sf—Nka lok E med snöplog")).text


async def test_the_book_is_remembered_per_user(say):
    await say("@anna bok ostergotland")
    assert (await say("@anna bok")).data["book"] == "ostergotland"
    assert (await say("@bo bok")).data["book"] == "sj7-1940"


async def test_a_place_in_another_book_does_not_change_the_users_book(say):
    assert "SJ 20 ts 1931" in (await say("obevakad Koler")).text
    assert (await say("bromstal 770 ton 16")).data["book"] == "sj7-1940"


async def test_every_name_and_signature_finds_its_place(say, books):
    for book in books.values():
        await say(f"bok {book.id}")
        for place in book.places.values():
            for typed in filter(None, (place.name, place.signature)):
                reply = await say(typed, follow_ups=False)
                assert reply.data.get("place") == place.name or place.name in reply.choices, typed


async def test_every_name_is_found_from_another_book(say, books):
    for book in books.values():
        for name in book.places:
            reply = await say(f"plats {name}", follow_ups=False)
            assert reply.data.get("place") == name or reply.status == "ask", name


PIECES = st.sampled_from(
    [" ".join(key) for key in catalogue().vocabulary.words if len(key) > 1 or len(key[0]) > 7]
    + [
        "Sf",
        "Nka",
        "San",
        "Mora",
        "Boden",
        "Kr",
        "lok",
        "E",
        "207",
        "II",
        "G",
        "—",
        "-",
        "+",
        ",",
        "km",
        "ton",
        "km/h",
        "‰",
        "0",
        "1",
        "16",
        "60",
        "770",
        "1,5",
        "29+380",
        "-3",
        "och",
        "till",
    ]
    * 12
)


@given(st.lists(PIECES | st.text(max_size=4), max_size=9).map(" ".join))
def test_any_text_becomes_a_question_or_a_reply(books, text):
    try:
        understood = understand(text, books["sj7-1940"], list(books.values()), Thread())
    except Interrupt as interrupt:
        assert interrupt.reply.text
    except NotUnderstood:
        pass
    else:
        assert set(understood.question.places) <= set(understood.book.places)


async def test_a_spoken_e_is_no_engine(say):
    assert (await say("hur långt e det mellan persberg och lesjöfors")).data["distance_km"] == 28
    assert "per lok" in (await say("vad e hastigheten Vo-Mlg")).text
    for question in ("hastighet sf-nka e", "hastighet e sf-nka", "hur fort går det med e på sf-nka"):
        assert (await say(question, user=question)).data["speed_kmh"] == 65
