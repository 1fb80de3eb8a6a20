"""A confirmation covers the warnings that it showed, and no others."""

import pytest

from handlers.dialogue.packing import pack, unpack
from handlers.replies.risks import Cover, Risk
from tests.small_line import held

POSTS = ("@a jag är tkl Åby", "@b jag är tkl Bro", "@d jag är tkl Dal")
ONCOMING = ("@a klart 8 från Bro", "@b 8 ut till Åby")


async def tap(say, button, user="a"):
    """By way of its stored form, as in the doors."""
    return await say(unpack(str(button), pack(button)), user=user, tapped=True)


async def answer(say, asked, how, user="a"):
    if how == "tap":
        return await tap(say, asked.choices[0], user)
    return await say("ja" if how == "ja" else str(asked.choices[0]), user=user)


@pytest.mark.parametrize("how", ["tap", "ja", "label"])
@pytest.mark.parametrize(
    ("before", "said", "meanwhile", "new"),
    [
        ((), "7 ut till Bro", ["@b hinder Åby—Bro ras"], "ras"),
        ((), "7 ut till Bro", ["@b spärrfärd 8 Bro—Åby"], "Tåg 8 är ute"),
        (["@b hinder Åby—Bro ras"], "spärrfärd 7 Åby—Bro", ["@b hinder Åby—Bro älg"], "älg"),
        (["@g jag är tågledare"], "ny trafikdag", ["@b klart 8 från Dal"], "tåg 8 har klart"),
    ],
)
async def test_a_new_warning_is_asked_about(line, how, before, said, meanwhile, new):
    user = "g" if said == "ny trafikdag" else "a"
    asked = await line(*POSTS, *before, said, user=user)
    await line(*meanwhile)
    claims = await held(line)
    again = await answer(line, asked, how, user)
    assert again.status == "ask"
    assert new in again.text
    assert await held(line) == claims
    assert (await answer(line, again, how, user)).status == "answer"


async def test_the_first_button_does_not_cover_what_the_second_question_showed(line):
    asked = await line(*POSTS, "@a 7 ut till Bro")
    await line(*ONCOMING)
    assert [(await tap(line, asked.choices[0])).status for _ in range(2)] == ["ask", "ask"]


async def test_a_warning_that_has_gone_is_no_reason_to_ask_again(line):
    asked = await line(*POSTS, "@b hinder Åby—Bro ras", "@a 7 ut till Bro")
    await line("@b hinder undanröjt", "@a läget")
    assert (await tap(line, asked.choices[0])).data["deviation"]


@pytest.mark.parametrize("how", ["tap", "label"])
@pytest.mark.parametrize("no", [["nej"], ["avbryt"], ["läget", "avbryt"]])
@pytest.mark.parametrize("meanwhile", [(), ONCOMING])
async def test_a_declined_button_asks_anew(line, how, no, meanwhile):
    asked = await line(*POSTS, "@a 7 ut till Bro")
    assert "Avbrutet" in (await line(*no, user="a")).text
    await line(*meanwhile, "@b läget")
    again = await answer(line, asked, how)
    assert again.status == "ask"
    assert ("Tåg 8 är ute" in again.text) == bool(meanwhile)
    assert (await line("@a ja")).data["deviation"]


@pytest.mark.parametrize("ending", ["no", "time"])
async def test_a_question_without_warnings_ends_too(line, ending):
    asked = await line(*POSTS, *ONCOMING, "@a 8 in tror jag")
    if ending == "no":
        await line("@a nej")
    else:
        line.clock.advance(minutes=11)
    again = await tap(line, asked.choices[0])
    assert (again.status, again.notices) == ("ask", ())
    assert await held(line) == [("8", "Bro", "Åby")]
    await tap(line, again.choices[0])
    assert await held(line) == []


async def test_a_button_confirms_only_for_the_one_who_was_asked(line):
    asked = await line(*POSTS, "@a 7 ut till Bro")
    await line("@e jag är tkl Åby")
    assert (await tap(line, asked.choices[0], "e")).status == "ask"


async def test_an_arrival_confirmed_for_an_empty_line_frees_no_section(line):
    asked = await line(*POSTS, "@a 8 in")
    await line("@a klart 8 från Bro")
    assert (await tap(line, asked.choices[0])).status == "ask"
    assert await held(line) == [("8", "Bro", "Åby")]


async def test_a_button_from_the_last_release_loads_and_covers_nothing(line):
    await line(*POSTS)
    stored = '{"actions": [["ReportOut", {"train": "7", "to": "Bro", "anyway": true}]]}'
    assert "har inte klart" in (await line(unpack("7 ut till Bro ändå", stored), user="a", tapped=True)).text
    assert await held(line) == []
    assert (await line("@a ja")).data["deviation"]


@pytest.mark.parametrize(
    ("before", "said", "status"),
    [
        ((), "7 ut till Bro ändå", "answer"),
        ((), "7 in ändå", "answer"),
        (ONCOMING, "7 ut till Bro ändå", "ask"),
        (["@b hinder Åby—Bro ras"], "7 ut till Bro ändå", "ask"),
        (["@b hinder Åby—Bro ras"], "spärrfärd 7 Åby—Bro ändå", "answer"),
        (["@b hinder Åby—Bro ras", "@b hinder Åby—Bro älg"], "spärrfärd 7 Åby—Bro ändå", "ask"),
        (["@a 7 ut till Bro"], "7 ut till Bro", "ask"),
    ],
)
async def test_what_is_typed_unasked_covers_no_unseen_danger(line, before, said, status):
    assert (await line(*POSTS, *before, said, user="a")).status == status


@pytest.mark.parametrize("tapped", [True, False])
async def test_a_draft_is_shown_again_with_a_new_caution(line, tapped):
    draft = await line(*POSTS, "@b S9 möte 7 8 Bro", "@b hoppa över")
    assert draft.data["field"] == "confirm"
    await line("@d klart 7 från Bro")
    options = {"tapped": True, "step": draft.step} if tapped else {}
    again = await line("@b ja", **options)
    assert "förbi Bro" in again.text
    assert "order_number" not in again.data
    assert "order_number" not in (await line("@b ja", tapped=True, step=draft.step)).data
    assert (await line("@b ja")).data["order_number"] == 1


def test_a_warning_with_a_time_in_it_stays_the_same_warning():
    shown = Cover(frozenset([Risk("Larm sedan 3 min.", about="larm 1").key]))
    new = Risk("Larm sedan 4 min.", about="larm 2")
    assert shown.unseen([Risk("Larm sedan 4 min.", about="larm 1"), new]) == [new]
