"""Whole conversations of near-sense. Slow inputs are the benchmark's job."""

import asyncio
import json
from contextlib import AsyncExitStack
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.app import open_conversation
from handlers.catalogue import catalogue, examples
from handlers.replies.reply import Speaker
from tests.test_language import PIECES

USERS = count()


@pytest.fixture
def talk(data):
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        conversation = runner.run(stack.enter_async_context(open_conversation(data)))
        yield lambda user, text: runner.run(conversation.handle(Speaker(user, "c", user, is_admin=True), text))
        runner.run(stack.aclose())


@settings(max_examples=300)
@given(st.data())
def test_no_conversation_crashes(talk, books, data):
    book = data.draw(st.sampled_from(list(books.values())))
    openings = [text for entry in catalogue().entries for text in (entry.name, *examples(entry, book))]
    names = st.sampled_from([*book.places, *(f"lok {engine}" for engine in book.engines), "ja"])
    lines = st.tuples(
        st.sampled_from([*openings, "", "och"]), st.lists(PIECES | names | st.text(max_size=3), max_size=4)
    )
    user = str(next(USERS))
    reply = talk(user, f"bok {book.id}")
    for _ in range(4):
        typed = lines.map(lambda line: " ".join([line[0], *line[1]]))
        line = data.draw(typed | st.integers(0, 5))
        reply = talk(user, line if isinstance(line, str) else [*reply.choices, *["ja"] * 6][line])
        assert reply.text.strip()
        assert json.dumps(reply.data)
