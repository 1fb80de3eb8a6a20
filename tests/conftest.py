import asyncio
import os
import shutil
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import aiosqlite
import pytest
from hypothesis import HealthCheck, settings

from handlers.conversation import Conversation
from handlers.replies.reply import Speaker
from knowledge.books.files.reader import book_folders, read_book
from knowledge.books.store import Shelf, open_shelf
from knowledge.operations.database import create_database, open_database

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Hundreds of processes are started, and each would compile the whole program anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

pytest_plugins = ["tests.forking", "tests.served", "tests.web_served", "tests.small_line"]

SHARED = Path(__file__).parent.parent.parent / "shared"


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """Many tests wait for a server's timers, and another can run meanwhile."""
    return 2 * (os.cpu_count() or 1)


def shared(path):
    if not (SHARED / path).exists():
        pytest.skip(f"{path} is not beside the checkout")
    return SHARED / path


class Clock:
    def __init__(self):
        self.now = datetime(2026, 7, 1, 10, 30, tzinfo=UTC)

    def __call__(self):
        return self.now

    def advance(self, **delta):
        self.now += timedelta(**delta)


class Chat:
    """Talks to a conversation as the terminal does."""

    def __init__(self, conversation, clock):
        self.conversation = conversation
        self.clock = clock

    async def __call__(self, *lines, user="tkl", chat="test", **options):
        for line in lines:
            name, _, text = line[1:].partition(" ") if line.startswith("@") else (user, "", line)
            reply = await self.conversation.handle(Speaker(name, chat, name, is_admin=True), text, **options)
        return reply


@pytest.fixture(scope="session")
def books():
    return {book_id: read_book(folder)[0] for book_id, folder in book_folders().items()}


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A books.db, built once. Parallel workers share it, and take turns as the bot's processes do."""
    folder = tmp_path_factory.getbasetemp()
    path = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "books.db"

    async def build():
        async with open_shelf(path):
            pass

    asyncio.run(build())
    return path


@pytest.fixture(scope="session")
def shelved(built):
    """The bundled books as the shelf gives them. They never change, so their tables and indexes are loaded once."""

    async def load():
        async with open_shelf(built) as shelf:
            return shelf.books

    return asyncio.run(load())


@pytest.fixture
def data(built, tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    shutil.copy(built, folder)
    return folder


@asynccontextmanager
async def open_chat(data, books):
    async with (
        aiosqlite.connect(data / "books.db", isolation_level=None, timeout=60) as index,
        open_database(data / "operations.db") as db,
    ):
        clock = Clock()
        yield Chat(Conversation(Shelf(dict(books), index), db, clock), clock)


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    create_database(path := tmp_path_factory.mktemp("migrated") / "operations.db")
    return path


@pytest.fixture
async def say(data, shelved, migrated):
    if not (data / migrated.name).exists():
        shutil.copy(migrated, data)
    async with open_chat(data, shelved) as chat:
        yield chat
