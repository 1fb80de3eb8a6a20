"""Any sequence of actions, with restarts, through the real handlers and database."""

import asyncio
import tempfile
from contextlib import AsyncExitStack
from itertools import combinations
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from handlers.conversation import Conversation
from knowledge.books.store import open_shelf
from knowledge.operations.database import open_database
from tests.conftest import Chat, Clock

# In the order of the line.
STATIONS = {"Sjn": "Sjöändan", "Nd": "Nässundet", "Sf": "Storfors", "Nka": "Nykroppa"}
ORDER = list(STATIONS.values())
stations, trains = st.sampled_from(list(STATIONS)), st.sampled_from(["1", "2", "3"])


class Shift(RuleBasedStateMachine):
    def __init__(self, runner, shelf):
        super().__init__()
        self.run, self.shelf, self.stack = runner.run, shelf, AsyncExitStack()
        self.folder = tempfile.TemporaryDirectory()
        self.offered, self.issued = {}, {}
        self.restart()
        for station in STATIONS:
            self.say(station, f"jag är tkl {station}")

    def teardown(self):
        self.run(self.stack.aclose())
        self.folder.cleanup()

    def say(self, user, *lines):
        reply = self.run(self.chat(*lines, user=user))
        self.offered |= {user: reply.choices} | {notice.name: notice.choices for notice in reply.notices}
        if number := reply.data.get("order_number"):
            assert number == len(self.issued) + 1
            self.issued[number] = reply.text.partition("\nUtfärdad")[0].partition(": ")[2]
        return reply

    @rule()
    def restart(self):
        self.run(self.stack.aclose())
        db = self.run(self.stack.enter_async_context(open_database(Path(self.folder.name) / "operations.db")))
        self.chat = Chat(Conversation(self.shelf, db, Clock()), None)

    @rule(at=stations, to=stations, train=trains, depart=st.booleans())
    def clear(self, at, to, train, depart):
        if self.say(to, f"klart {train} från {at} till {to}").status == "answer" and depart:
            self.say(at, f"{train} ut")

    @rule(at=stations, other=stations, train=trains, second=trains, pick=st.integers(0, 8))
    def report(self, at, other, train, second, pick):
        lines = [
            f"begär {train} till {other}",
            f"då {second} inkommit, klart {train}",
            f"{train} ut till {other} ändå",
            f"{train} in",
            f"återkalla klart {train}",
            f"återkalla {train} ut",
            f"återkalla {train} in",
            f"hinder {at}—{other}",
            "hinder undanröjt",
        ]
        self.say(at, lines[pick])

    @rule(at=stations, pick=st.integers(0, 3))
    def tap(self, at, pick):
        if choices := self.offered.get(at):
            self.say(at, choices[pick % len(choices)])

    @rule(at=stations, leave=st.booleans())
    def change_post(self, at, leave):
        self.say(at, "lämna posten" if leave else f"jag är tkl {at}")

    @rule(at=stations, train=trains, blocks=st.booleans(), restart=st.booleans())
    def order_with_a_double_tap(self, at, train, blocks, restart):
        lines = ["S1 Sf—Nka till 14:00 A-arbete", "inget av detta"] if blocks else [f"S10 {train} Sf—Nka sth 30 ras"]
        self.say(at, "avbryt", "avbryt", *lines)
        if restart:
            self.restart()
        assert "order_number" in self.say(at, "ja").data or blocks
        assert "order_number" not in self.say(at, "ja").data
        self.say(at, "avbryt")

    @rule(at=stations, number=st.integers(1, 3))
    def withdraw(self, at, number):
        self.say(at, f"återkalla order {number}")

    @invariant()
    def no_track_has_two_accepted_claims(self):
        line = self.run(self.chat("läget", user="watcher"))
        # A deviation or a hinder records what happened; the bot did not accept it.
        accepted = [
            sorted(ORDER.index(claim[end]) for end in ("from", "to"))
            for claim in line.data["claims"]
            if claim["state"] in ("cleared", "running", "disposed") and not claim["deviation"]
        ]
        assert not [(a, b) for a, b in combinations(accepted, 2) if a[0] < b[1] and b[0] < a[1]], line.text

    @invariant()
    def no_order_is_lost_doubled_or_changed(self):
        async def stored():
            async with self.chat.conversation.db.transaction():
                return [tuple(row) for row in await self.chat.conversation.db.run("SELECT number, text FROM orders")]

        assert sorted(self.run(stored())) == list(self.issued.items())


def test_any_shift_keeps_tracks_and_orders_sound(data):
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        shelf = runner.run(stack.enter_async_context(open_shelf(data / "books.db")))
        try:
            run_state_machine_as_test(
                lambda: Shift(runner, shelf),
                settings=settings(max_examples=25, stateful_step_count=50, phases=[Phase.generate]),
            )
        finally:
            runner.run(stack.aclose())
