"""Which reader's candidate a message is taken for."""

import pytest

from handlers.dialogue import ranking
from handlers.dialogue.ranking import rank
from handlers.dialogue.readers import Message, Situation
from handlers.dialogue.requests import Fit
from handlers.dialogue.thread import Thread
from handlers.language.library import Library


@pytest.fixture
def situation(say):
    shelf = say.conversation.shelf
    return Situation(Library(shelf, shelf.default), Thread())


@pytest.mark.parametrize(
    ("text", "kind", "fit"),
    [
        ("ja", "ShortAnswer", Fit.EXACT),
        ("S10 tåg 1652", "OpeningForm", Fit.EXACT),
        ("1652 in", "Acting", Fit.EXACT),
        ("1652 in va", "Acting", Fit.OPENING),
        ("§ 77", "LookingUp", Fit.EXACT),
        ("bromstal 770 ton 16", "TableQuestion", Fit.EXACT),
        ("hastighet Sf—Xyzzy", "Faulty", Fit.FAULTY),
        ("tack", "Greeting", Fit.EXACT),
        ("xyzzy", "Unknown", Fit.LOOSE),
    ],
)
async def test_a_message_goes_to_its_reader(situation, text, kind, fit):
    heard = await rank(Message(text), situation)
    assert (type(heard.request).__name__, heard.fit) == (kind, fit)


async def test_a_reader_below_an_exact_action_never_runs(situation, monkeypatch):
    seen = []

    def last(said):
        seen.append(said.text)
        yield from ()

    monkeypatch.setattr(ranking, "ORDER", (*ranking.ORDER, (last, Fit.LOOSE)))
    for text in ("1652 in", "xyzzy"):
        await rank(Message(text), situation)
    assert seen == ["xyzzy"]


async def test_a_reply_says_in_its_fields_what_a_door_must_know(say):
    replies = [
        await say(line) for line in ("hastighet Sf—Nka", "jag är tkl Sf", "S10 tåg 1652 Sf—Nka sth 30 solkurva", "ja")
    ]
    assert [(reply.is_traffic, reply.is_order) for reply in replies] == [
        (False, False),
        (True, False),
        (False, False),
        (True, True),
    ]
