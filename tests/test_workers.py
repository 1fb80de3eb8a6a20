"""Heavy work is done in another process, outside the transaction, and leaves nothing behind."""

import asyncio
import os
import pickle
import subprocess
import sys
import time

import pytest

from handlers.catalogue.errands import Errands, Postponed
from handlers.dialogue.uploads import WagonList
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Status
from handlers.trains import remarks
from handlers.trains.describing import read_vehicles
from knowledge.books.models import TABLES
from knowledge.workers import Worker, WorkerError
from tests.served import ADMIN
from tests.test_faults import texts
from tests.test_telegram_shift import heard

LIST = "Typ;Axlar;Vikt\n" + "godsvagn;2;10\n" * 100
# The child shares its parent's standard error, which so stays open for as long as either lives.
PARENT = """
import asyncio
from knowledge.workers import Worker
asyncio.run(Worker(600).run(exec, "import sys, time; print('busy', file=sys.stderr, flush=True); time.sleep(600)"))
"""


async def test_each_call_has_a_process_of_its_own():
    worker = Worker(60)
    assert len({os.getpid(), await worker.run(os.getpid), await worker.run(os.getpid)}) == 3


async def test_a_refusal_comes_back_as_it_was_raised():
    with pytest.raises(Refused) as refused:
        await Worker(60).run(read_vehicles, "godsvagn xyzzy")
    assert refused.value.reply.text == "jag förstår inte ”xyzzy”"


@pytest.mark.parametrize(("seconds", "function"), [(0.5, time.sleep), (60, os._exit)])
async def test_a_child_that_dies_or_takes_too_long_is_an_error(seconds, function):
    with pytest.raises(WorkerError):
        await Worker(seconds).run(function, 100)


async def test_cancelled_work_makes_way_for_the_next():
    worker = Worker(600)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(worker.run(time.sleep, 600), 0.3)
    assert await asyncio.wait_for(worker.run(abs, -1), 60) == 1


def test_a_child_ends_with_a_parent_that_is_killed():
    with subprocess.Popen([sys.executable, "-c", PARENT], stderr=subprocess.PIPE, text=True) as parent:
        assert parent.stderr.readline() == "busy\n"
        parent.kill()
        assert parent.communicate(timeout=30) == (None, "")


async def test_a_book_is_the_same_in_another_process(say, books):
    for book in (say.conversation.shelf.default, books["sj7-1940"]):
        copy = pickle.loads(pickle.dumps(book))
        assert copy.manifest == book.manifest
        assert all(list(copy.rows(model)) == list(book.rows(model)) for model in TABLES.values())


async def test_a_long_wagon_list_is_read_between_two_tries_and_the_first_changes_nothing(say):
    errands, upload = Errands(), WagonList("lista.csv", LIST.encode())
    with pytest.raises(Postponed):
        await say("", upload=upload, errands=errands)
    assert (await say("vagnlista")).status is Status.REFUSED
    await errands.run()
    assert (await say("", upload=upload, errands=errands)).data["vehicles"] == 100


async def test_others_are_answered_while_a_list_is_read_and_its_sender_keeps_their_order(api):
    api.write(5, f"vagnlista\n{LIST}")
    api.write(5, "koppla av vagn 1")
    api.write(ADMIN, "bromstal 770 ton 16")
    await heard(api, 5, "Avkopplat")
    assert [each["chat_id"] for each in api.sent()] == [ADMIN, 5, 5]
    assert [text.split(",")[0] for text in texts(api, 5)] == ["Tåget: 100 fordon", "Tåget: 99 fordon"]


def test_a_remark_that_repeats_itself_is_read_once(monkeypatch):
    read = []
    monkeypatch.setattr(remarks, "read_vehicles", lambda text: read.append(text) or read_vehicles(text))
    assert remarks.with_remarks("godsvagn 2 axlar 10 ton", ["sth 30, " * 500]).vehicles[0].marked_kmh == 30
    assert len("".join(read)) < 200


def test_a_remark_with_very_many_different_phrases_is_refused():
    with pytest.raises(Refused) as refused:
        remarks.with_remarks("godsvagn 2 axlar 10 ton", [", ".join(f"märkt{' ' * n}30" for n in range(1, 99))])
    assert "fler än 30 uppgifter" in refused.value.reply.text
