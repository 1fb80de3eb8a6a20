"""What was written against the last release keeps working: its names, its recipes and its buttons."""

import json
import runpy
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

from bot.telegram_io.messages import read_button
from handlers.dialogue.packing import pack
from knowledge.operations.database import open_database
from tests.conftest import shared
from tests.served import environment

ROOT = Path(__file__).parent.parent
MOVED = {
    "handlers.citing": "cited quality_lines source_line",
    "handlers.documents.model": "Drawing Table",
    "handlers.forms.train_orders": "TRAIN",
    "handlers.reply": "Choose Interrupt Notice Opening Refused Reply Speaker Status",
    "handlers.subject": "Command Desk Entry Fact Missing Options Subject pattern",
    "handlers.understanding": "NotUnderstood Thread understand",
    "handlers.uploads": "WagonList read_upload",
    "handlers.wording": "kmh",
    "knowledge.books.braking": "load_table",
    "knowledge.books.columns": "fixed_values",
    "knowledge.books.problems": "BookError",
    "knowledge.books.reader": "book_folders read_book",
    "knowledge.books.spans": "Leg Passed legs passed span touching",
    "knowledge.books.xpln_calls": "PlannedCall usable",
}

TABLE = '''
from knowledge.books.models.cells import Count


class Turntable(AtPlace):
    """A place's turntable."""

    table = "turntables"
    key = ("place",)

    length_m: Count
'''
QUESTION = """
from handlers.citing import cited
from handlers.language.question import Part
from handlers.reply import Reply, Status
from handlers.subject import Command, Subject, pattern
from knowledge.books.models.stations import Turntable
from knowledge.books.spans import touching


def answer(question, book):
    rows = touching(book, Turntable, question.places)
    return cited(book, [f"{row.place}: {row.length_m} m" for row in rows], rows)


async def greet(match, desk):
    return None if match["rest"] else Reply(Status.ANSWER, f"God tur, {desk.speaker.name}!")


ENTRIES = (
    Subject(
        name="vändskiva", summary="längd", examples=("vändskiva {place}",), tables=(Turntable,),
        takes=(Part.PLACES,), answer=answer,
    ),
    Command(
        name="god tur", summary="", examples=(), pattern=pattern("god tur|(?P<rest>avstånd.*)"), answer=greet,
        private=True,
    ),
)
"""
FORM = """
from handlers.forms.fields import PlaceField
from handlers.forms.order_form import OrderForm
from handlers.forms.train_orders import TRAIN

ENTRIES = (
    OrderForm(
        name="S12", title="Order om vattentagning", summary="vattentagning på linjen", examples=("S12",),
        fields=(TRAIN, PlaceField("place", "Plats", "Var?")),
    ),
)
"""
ACTION_IMPORTS = """
from dataclasses import dataclass
from typing import Self

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.action import Action
from handlers.language.words import Words
from handlers.replies.reply import Reply
from handlers.shift.shift import Shift
"""


@pytest.mark.parametrize("path", MOVED)
def test_an_old_path_gives_the_same_objects_as_the_new(path):
    for name in MOVED[path].split():
        found = getattr(import_module(path), name)
        assert found is getattr(import_module(found.__module__), name, found)


def test_every_released_name_imports():
    assert "Conversation" in runpy.run_path(str(shared("released-names.py")))


def test_record_and_lazy_pattern_still_work():
    @import_module("knowledge.core.records").record
    class Out:
        train: str

    assert {replace(Out("1"), train="2")} == {Out("2")}
    with pytest.raises(AttributeError):
        Out("1").train = "2"
    assert import_module("handlers.language.tokens").lazy_pattern("tåg").fullmatch("TAG")


def test_a_reply_is_still_made_and_changed_by_its_text():
    old = import_module("handlers.reply")
    reply = old.Reply(old.Status.ANSWER, "Svar\nräkning\nkälla", {}, ("källa",)).adding(["mer"], ["val"])
    assert (reply.text, reply.choices, reply.headline) == ("Svar\nräkning\nmer\nkälla", ("val",), "Svar")
    assert replace(reply, text="Annat\nkälla").brief == "Annat\nkälla"


def test_the_recipes_work(tmp_path):
    for package in ("bot", "handlers", "knowledge"):
        shutil.copytree(ROOT / package, tmp_path / package)
    books = tmp_path / "knowledge/books"
    for path, text in {
        books / "models/stations.py": TABLE,
        books / "swedish.py": 'TABLE_NAMES["turntables"] = "vändskivor"\nCOLUMN_NAMES["length_m"] = "längd"\n',
        books / "data/sj7-1940/turntables.csv": "place,length_m\nVansbro,20\n",
        tmp_path / "handlers/questions/turntables.py": QUESTION,
        tmp_path / "handlers/forms/water.py": FORM,
        tmp_path / "handlers/traffic/water.py": ACTION_IMPORTS
        + (ROOT / "docs/architecture.md").read_text("utf-8").split("## Add an action")[1].split("```")[1][6:],
    }.items():
        with path.open("a", encoding="utf-8") as file:
            file.write(text)
    lines = ["vändskiva Vo", "god tur", "avstånd Sf—Nka", "S12 1652 Sf", "ja", "1652 vattnat", "1652 inte vattnat"]
    done = subprocess.run(
        [sys.executable, "-m", "bot", "chat", "--json"],
        input="\n".join(lines).encode(),
        cwd=tmp_path,
        env=environment(tmp_path / "data"),
        capture_output=True,
        timeout=120,
    )
    replies = [json.loads(line) for line in done.stdout.splitlines()]
    assert [reply["text"].partition("\n")[0] for reply in replies] == [
        *("Vansbro: 20 m", "God tur, tkl!", "Avstånd: 12 km"),
        *("S12 Order om vattentagning, utkast (SJ 7 ts 1940)", "S12 nr 1: Order om vattentagning"),
        *("Antecknat.", "Inget har ändrats: du skrev ”inte”."),
    ], done.stderr.decode()


async def test_buttons_that_were_already_sent_are_still_read(tmp_path):
    with closing(sqlite3.connect(tmp_path / "operations.db")) as db:
        db.executescript((ROOT / "tests/data/operations-v1.sql").read_text(encoding="utf-8"))
        db.executescript("INSERT INTO buttons VALUES ('abc', '642ce13b|vagnar på linjen')")
    async with open_database(tmp_path / "operations.db") as db, db.transaction():
        pressed = [await read_button(db, data) for data in ("1652 in", "642ce13b|ja", "#abc")]
    assert pressed == [("1652 in", None), ("ja", "642ce13b"), ("vagnar på linjen", "642ce13b")]


async def test_a_stored_button_keeps_its_request(tmp_path):
    with closing(sqlite3.connect(tmp_path / "operations.db")) as db:
        db.executescript((ROOT / "tests/data/operations-v3.sql").read_text(encoding="utf-8"))
    async with open_database(tmp_path / "operations.db") as db, db.transaction():
        button, _ = await read_button(db, "#0545c7ba8d70a57c7fa4ca061a8a70bd")
    assert json.loads(pack(button)) == {"actions": [["ReportIn", {"train": "1652"}]]}
