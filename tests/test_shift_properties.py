"""Any sequence of actions, with restarts, through the real handlers and database."""

import asyncio
import shutil
import tempfile
from collections import Counter
from contextlib import AsyncExitStack
from itertools import combinations, pairwise
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from bot.app import open_conversation
from handlers.conversation import Conversation
from knowledge.operations.database import open_database
from tests.beliefs import Beliefs
from tests.conftest import Chat, Clock
from tests.small_line import on_small_line, small_line
from tests.test_import import offer

# By signature, in the order of the line. The last section is double track.
STATIONS = ["Åb", "Br", "Dl", "Ek"]
KM = {"Åby": 0, "Hult": 3, "Bro": 6, "Brovik": 6, "Lund": 9, "Dal": 12, "Dalby": 12, "Ek": 18}
KM |= {"Åb": 0, "Br": 6, "Dl": 12}
SIGNATURES = {name: sign for name in KM for sign in STATIONS if KM[name] == KM[sign]}
TRAINS = ["7", "8", "9"]
DRIVERS = {"f": "9", "h": "8", "i": "7"}
STAFFINGS = {
    "one at each station": {station: station for station in STATIONS},
    "one for the line": dict.fromkeys(STATIONS, "hela banan"),
    "a stretch, a station and an unstaffed terminus": {"Åb": "Åb—Br", "Br": "Åb—Br", "Dl": "Dl", "Ek": "Dl"},
}
VERSIONS = [
    {},
    {"halts": {"Hult": 3, "Lund": 9}},
    {"halts": {}, "names": {"Bro": "Brovik"}},
    {"halts": {"Lund": 9}, "names": {"Bro": "Brovik", "Dal": "Dalby"}},
]
stations, trains = st.sampled_from(STATIONS), st.sampled_from(TRAINS)
sections = st.sampled_from([way for pair in pairwise(STATIONS) for way in (pair, pair[::-1])])


def extent(claim):
    return sorted(KM[claim[end]] for end in ("from", "to"))


class Shift(RuleBasedStateMachine):
    def __init__(self, runner, shelf, prepared, posts, done):
        super().__init__()
        self.run = runner.get_loop().run_until_complete
        self.shelf, self.stack, self.posts, self.done = shelf, AsyncExitStack(), posts, done
        self.folder, self.clock = tempfile.TemporaryDirectory(), Clock()
        shutil.copy(prepared, self.folder.name)
        self.offered, self.issued, self.lasting = {}, {}, set()
        # By what has been reported, and apart from the bot's own line: the trains that are between stations.
        self.out = set()
        self.beliefs = Beliefs(KM)
        self.restart()
        self.man()

    def teardown(self):
        self.run(self.stack.aclose())
        self.folder.cleanup()

    def user(self, station):
        return "abde"[list(self.posts.values()).index(self.posts[station])]

    def say(self, user, *lines, **options):
        for line in lines:
            reply = self.run(self.chat(line, user=user, **options))
            self.beliefs.hear(user, reply)
            self.offered |= {user: reply.choices} | {notice.name: notice.choices for notice in reply.notices}
            for step in reply.data.get("steps", [reply.data]):
                self.note(step, reply.text)
        return reply

    def note(self, data, text):
        self.done.update(filter(None, (data.get("report"), data.get("order_number") and data["form"])))
        if data.get("report") in ("out", "trip", "stopped", "back"):
            self.out.add(data["train"])
        elif data.get("report") in ("in", "undo_out"):
            self.out.discard(data["train"])
        elif data.get("report") == "undo_in" and data["from"] != data["to"]:
            self.out.add(data["train"])
        if number := data.get("order_number"):
            assert number == len(self.issued) + 1
            self.issued[number] = text.partition("\nUtfärdad")[0].partition(": ")[2]
            if data["form"] == "S7" or "Gäller: tills vidare" in text.partition("Den löd")[0]:
                self.lasting.add(f"{data['form']} nr {number}:")
            if data["form"] == "Återkallelse":
                self.lasting.discard(text.split(": ")[1].partition(" gäller")[0] + ":")

    @rule()
    def restart(self):
        self.run(self.stack.aclose())
        db = self.run(self.stack.enter_async_context(open_database(Path(self.folder.name) / "operations.db")))
        self.chat = Chat(Conversation(self.shelf, db, self.clock), None)

    @rule()
    def man(self):
        for station, post in self.posts.items():
            self.say(self.user(station), f"jag är tkl {post}")
        for user, train in DRIVERS.items():
            self.say(user, f"jag är förare {train}")

    @rule(version=st.sampled_from(VERSIONS), restores=st.booleans())
    def change_the_book(self, version, restores):
        before = [(claim["train"], claim["state"]) for claim in self.claims()]
        preview = self.say("tkl", "återställ egen") if restores else self.run(offer(self.chat, small_line(**version)))
        if preview.status == "ask":
            assert self.say("tkl", "ja").data["book"] == "egen"
            self.done["book"] += 1
        assert [(claim["train"], claim["state"]) for claim in self.claims()] == before
        self.ask_for_each_track_that_a_crew_believes_it_holds()

    @rule(way=sections, train=trains, turns=st.booleans(), goes_on=st.booleans(), again=st.booleans())
    def take_an_in_back(self, way, train, turns, goes_on, again):
        start, end = way
        self.clear(way, train, "leaves")
        place = start if turns else end
        self.say(self.user(place), *[f"{train} tillbaka till {start}"] * turns, f"{train} in i {place}")
        onward = STATIONS.index(place) + (STATIONS.index(end) - STATIONS.index(start)) * (-1 if turns else 1)
        if goes_on and 0 <= onward < len(STATIONS):
            self.clear((place, STATIONS[onward]), train, "waits")
        self.say(self.user(place), f"återkalla {train} in", *[f"{train} in i {place}"] * again)
        self.ask_for_each_track_that_a_crew_believes_it_holds()

    @rule()
    def ask_for_each_track_that_a_crew_believes_it_holds(self):
        at = {KM[station]: station for station in STATIONS}
        for train, other in zip(TRAINS, TRAINS[1:] + TRAINS, strict=False):
            for start, end in sorted(self.beliefs.holds[train]):
                if start in at and end in at:
                    self.clear((at[end], at[start]), other, "waits")

    @rule(way=sections, train=trains)
    def void_a_klart(self, way, train):
        self.clear(way, train, "waits")
        self.say(self.user(way[0]), f"hinder {way[0]}—{way[1]} älg", f"hinder undanröjt {way[0]}—{way[1]} älg")
        self.ask_for_each_track_that_a_crew_believes_it_holds()

    @rule(way=sections, train=trains)
    def deviate(self, way, train):
        if self.say(self.user(way[0]), f"{train} ut från {way[0]} till {way[1]}").status == "ask":
            self.say(self.user(way[0]), "ja")

    @rule()
    def next_day(self):
        self.clock.advance(days=1)
        self.man()

    @rule(way=sections, train=trains, goes=st.sampled_from(["waits", "leaves", "fails"]))
    def clear(self, way, train, goes):
        start, end = way
        if self.say(self.user(end), f"klart {train} från {start} till {end}").status == "answer" and goes != "waits":
            self.say(self.user(start), f"{train} ut", *[f"{train} har stannat lokfel"] * (goes == "fails"))

    @rule(way=sections, train=trains, second=trains, pick=st.integers(0, 15), by_crew=st.booleans())
    def report(self, way, train, second, pick, by_crew):
        at, other = way
        lines = [
            f"begär {train} till {other}",
            f"då {second} inkommit, klart {train}",
            f"{train} ut till {other} ändå",
            f"{train} in",
            f"{train} in i {at} spår 1",
            f"{train} undan",
            f"återkalla klart {train}",
            f"återkalla {train} ut",
            f"återkalla {train} in",
            f"spärrfärd {train} {at}—{other}",
            f"{train} tillbaka till {at}",
            f"{train} har stannat km {(KM[at] + KM[other]) // 2}",
            f"{train} går igen",
            f"{train} blir {second}",
            f"klart {train} till {other}",
            f"order {len(self.issued)} lämnad till {train}",
        ]
        self.say("f" if by_crew and train == "9" else self.user(at), lines[pick])

    @rule(second=trains, renumber=st.booleans(), back=st.booleans())
    def come_in(self, second, renumber, back):
        for claim in [claim for claim in self.claims() if claim["state"] == "running"][:1]:
            if place := SIGNATURES.get(claim["from" if back and claim.get("stopped") else "to"]):
                train = claim["train"]
                self.say(
                    self.user(place), f"{train} in i {place}", f"{train} {f'blir {second}' if renumber else 'undan'}"
                )

    @rule(way=sections, train=trains, anyway=st.booleans())
    def trip(self, way, train, anyway):
        self.say(self.user(way[0]), f"spärrfärd {train} {way[0]}—{way[1]}{' ändå' * anyway}")

    @rule(moves_on=st.booleans())
    def turn_back(self, moves_on):
        for claim in [claim for claim in self.claims() if claim["state"] == "running" and claim["from"] in SIGNATURES][
            :1
        ]:
            words = "går igen" if moves_on and claim.get("stopped") else f"tillbaka till {claim['from']}"
            self.say(self.user(SIGNATURES[claim["from"]]), f"{claim['train']} {words}")

    @rule(way=sections, train=st.sampled_from(["5", "6"]), far=st.booleans(), leaves=st.booleans())
    def assist(self, way, train, far, leaves):
        self.clear(way, "9", "fails")
        for claim in [claim for claim in self.claims() if claim.get("stopped")][:1]:
            if start := SIGNATURES.get(claim["to" if far else "from"]):
                self.say(self.user(start), f"hjälptåg {train} till {claim['train']} från {start}")
                self.say(self.user(start), *[f"{train} ut ändå"] * leaves or ["läget"])

    @rule(at=stations, what=st.sampled_from(["Dl—Ek nedspåret ras", "km 9 ras", "i Br", "Åb—Br", "undanröjt"]))
    def hinder(self, at, what):
        self.say(self.user(at), f"hinder {what}")

    @rule(
        user=st.sampled_from("abdfh"),
        call=st.sampled_from(["larm", "larm brand km 9", "stoppa 9", "stoppa alla tåg"]),
        way=sections,
        train=trains,
        ends=st.sampled_from([True, True, True, False]),
    )
    def emergency(self, user, call, way, train, ends):
        self.clear(way, train, "leaves")
        self.say(user, call)
        self.done[call.split()[0]] += 1
        self.say("f", "vi står")
        self.say(self.user(way[0]), f"hinder undanröjt {way[0]}—{way[1]}", "larm slut imorgon", "häv inte stopp")
        self.clear(way, train, "waits")
        if ends:
            self.end_emergencies()
            self.clear(way, train, "waits")

    @rule()
    def end_emergencies(self):
        lifts = [f"häv stopp {train}" for train in sorted(self.beliefs.stopped)]
        for line in [*(f"larm {number} slut" for number in self.beliefs.alarms), *lifts]:
            self.say(self.user("Åb"), line)

    @rule(user=st.sampled_from("abdefhi"), picks=st.lists(st.integers(0, 5), min_size=1, max_size=4))
    def tap(self, user, picks):
        for pick in picks:
            if choices := self.offered.get(user):
                self.say(user, choices[pick % len(choices)], tapped=True)

    @rule(at=stations)
    def leave(self, at):
        self.say(self.user(at), "lämna posten")

    @rule(train=trains, pick=st.integers(0, 5), restart=st.booleans())
    def order_with_a_double_tap(self, train, pick, restart):
        lines = [
            [f"S10 {train} Br—Dl sth 30 ras"],
            ["S10 alla tåg Åb—Br sth 20 tills vidare"],
            ["S1 Br—Dl till 14:00 A-arbete", "inget av detta"],
            ["S7 Dl—Ek uppspåret 12:30 ras"],
            [f"S9 möte {train} Dl 6", "nej"],
            ["S9 möte 7 Br 8", "nej"],
        ]
        self.say("tl", "avbryt", "avbryt", *lines[pick])
        if restart:
            self.restart()
        assert "order_number" in self.say("tl", "ja").data or pick > 1
        assert "order_number" not in self.say("tl", "ja").data
        self.say("tl", "avbryt")

    @rule(back=st.integers(0, 2))
    def withdraw(self, back):
        self.say("tl", f"återkalla order {len(self.issued) - back}")

    def overview(self):
        return self.run(self.chat("läget", user="g"))

    def claims(self):
        return self.overview().data["claims"]

    @invariant()
    def the_line_is_sound(self):
        line = self.overview()
        claims, is_single = line.data["claims"], "enkelspårsdrift" in line.text
        held = [claim for claim in claims if claim["state"] in ("cleared", "running", "disposed")]
        # A deviation or a hinder records what happened; the bot did not accept it.
        for a, b in combinations([claim for claim in held if not claim["deviation"]], 2):
            (low, high), (other_low, other_high) = extent(a), extent(b)
            is_apart = high <= other_low or other_high <= low
            is_opposed = (KM[a["from"]] < KM[a["to"]]) != (KM[b["from"]] < KM[b["to"]])
            on_own_tracks = max(low, other_low) >= 12 and is_opposed and not is_single and a["train"] and b["train"]
            is_assistance = any(one.get("helps") for one in (a, b))
            is_at_work = any(one.get("trip") for one in (a, b)) and not (a["train"] and b["train"])
            assert is_apart or on_own_tracks or is_assistance or is_at_work, line.text
        for helper in (claim for claim in held if claim.get("helps") and not claim["deviation"]):
            sharing = [c for c in held if c is not helper and extent(c) == extent(helper) and extent(c)[0] < 12]
            assert all(c.get("stopped") or c.get("helps") or c["deviation"] for c in sharing), line.text
        assert self.out <= {claim["train"] for claim in held if claim["state"] == "running"}, line.text
        assert all(order in line.text for order in self.lasting), line.text
        assert all(f"Larm {number} spärrar" in line.text for number in self.beliefs.alarms), line.text
        assert line.text.count("STOPP för") == len(self.beliefs.stopped), line.text

    @invariant()
    def no_klart_holds_against_an_alarm_or_a_stop_call(self):
        assert self.beliefs.breaches == []

    @invariant()
    def no_two_crews_believe_that_they_hold_one_track(self):
        is_single = any(order.startswith("S7") for order in self.lasting)
        assert self.beliefs.clashes(double_from_km=None if is_single else 12) == [], self.overview().text

    @invariant()
    def no_order_is_lost_doubled_or_changed(self):
        async def stored():
            async with self.chat.conversation.db.transaction():
                return [tuple(row) for row in await self.chat.conversation.db.run("SELECT number, text FROM orders")]

        assert sorted(self.run(stored())) == list(self.issued.items())


async def prepare(data):
    async with open_conversation(data) as conversation:
        await on_small_line(Chat(conversation, None), users=(*"abdefghi", "tl"))


@pytest.mark.parametrize("staffing", STAFFINGS)
def test_any_shift_keeps_tracks_and_orders_sound(data, tmp_path, staffing):
    with asyncio.Runner() as runner:
        runner.run(prepare(data))
        prepared = shutil.copy(data / "operations.db", tmp_path)
        stack, done = AsyncExitStack(), Counter()
        shelf = runner.run(stack.enter_async_context(open_conversation(data))).shelf
        try:
            run_state_machine_as_test(
                lambda: Shift(runner, shelf, prepared, STAFFINGS[staffing], done),
                settings=settings(max_examples=15, stateful_step_count=60, phases=[Phase.generate]),
            )
        finally:
            runner.run(stack.aclose())
    reports = {"out", "in", "undo_in", "trip", "stopped", "back", "renumber"}
    assert {*reports, "larm", "stoppa", "clear_anew", "book", "Hjälptåg", "S7", "S9", "Återkallelse"} <= done.keys()
