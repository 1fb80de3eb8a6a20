"""An invented railway: single track Åby—Bro—Dal with a halt at Hult, and double track on to Ek."""

import asyncio
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.conftest import open_chat
from tests.test_import import load, xlsx

CALLS = {
    1: [("Åby", 1, "", "12:30"), ("Bro", 1, "12:40", "12:44"), ("Dal", 1, "12:54", "")],
    2: [("Dal", 2, "", "12:32"), ("Bro", 2, "12:42", "12:43"), ("Åby", 1, "12:53", "")],
    # Out and back under one number.
    5: [
        *(("Åby", 1, "", "13:00"), ("Bro", 1, "13:10", "13:12"), ("Dal", 1, "13:22", "13:38")),
        *(("Bro", 1, "13:48", "13:50"), ("Åby", 1, "14:00", "")),
    ],
}


def small_line(calls=CALLS, halts=None, names=None, **more):
    """`halts` are by name and km, and `names` are new ones for stations."""
    stations = [["Åby", "Åb", 0], ["Bro", "Br", 6], ["Dal", "Dl", 12], ["Ek", "Ek", 18]]
    places = [[name, sign, "station", km] for name, sign, km in stations]
    places += [[name, name[:2], "hållplats", km] for name, km in ({"Hult": 3} if halts is None else halts).items()]
    sheets = {
        "Platser": [["Namn", "Signatur", "Slag", "Km"], *sorted(places, key=lambda row: row[3])],
        "Dubbelspår": [["Från", "Till"], ["Dal", "Ek"]],
        "Tidtabell": [
            ["Tåg", "Plats", "Spår", "Ankomst", "Avgång"],
            *([train, *call] for train, its in calls.items() for call in its),
        ],
    }
    named = {name: [[(names or {}).get(cell, cell) for cell in row] for row in rows] for name, rows in sheets.items()}
    return xlsx(**named, **more)


async def on_small_line(say, users=("a", "b", "d", "e", "f", "g", "tl"), **changes):
    await load(say, small_line(**changes))
    for user in ("tkl", *users):
        await say("bok egen", user=user)
    return say


@pytest.fixture(scope="session")
def small_line_data(built, shelved, tmp_path_factory):
    """A data folder where the line has been imported and chosen."""
    shutil.copy(built, folder := tmp_path_factory.mktemp("small_line"))

    async def prepare():
        async with open_chat(folder, shelved) as say:
            await on_small_line(say)

    asyncio.run(prepare())
    return folder


@pytest.fixture
async def line(small_line_data, data, say):
    for name in ("books.db", "operations.db"):
        with closing(sqlite3.connect(small_line_data / name)) as prepared, closing(sqlite3.connect(data / name)) as db:
            db.execute("PRAGMA synchronous = OFF")
            prepared.backup(db)
    await say.conversation.load_own_books()
    return say


async def held(say):
    claims = (await say("@tl läget")).data["claims"]
    return sorted(
        (each["train"] or each["state"], each["from"], each["to"])
        for each in claims
        if each["state"] not in ("standing", "asked")
    )


def told(reply):
    return sorted({notice.name for notice in reply.notices})
