"""No message and no file stops the bot, and a crash repeats little."""

import asyncio
import io
import struct
import zipfile

import pytest

from knowledge.books.files import sheets
from knowledge.books.files.textfiles import UnreadableFileError
from tests import served
from tests.served import ADMIN
from tests.test_faults import query, texts

# The server, with a fault that ends the process on one message.
FRAGILE = """
import os
from bot.cli import main
from handlers.conversation import Conversation

sound = Conversation.handle
Conversation.handle = lambda self, who, text, **more: os._exit(9) if text == "gift" else sound(self, who, text, **more)
main()
"""


def xls(*cells):
    """An Excel 97 file with the number 1 at each (row, column)."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def opening(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 0, 0, 0))

    def entry(name, kind, child, start, size):
        label = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", label, len(label), kind, 1, -1, -1, child, start, size)

    book = opening(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"A") + record(10)
    sheet = opening(16) + b"".join(record(0x203, struct.pack("<HHHd", *cell, 0, 1)) for cell in cells) + record(10)
    header = struct.pack(
        "<8s16x5H6x10i", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    table = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    parts = (header.ljust(512, b"\xff"), table.ljust(512, b"\xff"), folder.ljust(512, b"\0"), book + sheet)
    return b"".join(parts).ljust(1536 + 4096, b"\0")


def test_a_sound_xls_is_read():
    assert sheets.read_workbook(xls((0, 0), (2, 1)), 10**6) == {"A": [(1, ["1", ""]), (3, ["", "1"])]}


@pytest.mark.parametrize(("user", "caption"), [(5, ""), (ADMIN, "importera egen")])
async def test_a_small_file_that_takes_gigabytes_is_refused_with_the_cause(api, user, caption):
    api.files["f"] = xls((0, 0), (65535, 255))
    reply = await api.ask(user, None, document={"file_id": "f", "file_name": "f.xls"}, caption=caption)
    assert "MB minne" in reply["text"]
    assert "125" in (await api.ask(user, "bromstal 770 ton 16"))["text"]


def test_a_file_that_takes_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(sheets, "_READER_SECONDS", 1)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "<c " * 500_000)
    with pytest.raises(UnreadableFileError, match="1 sekunder"):
        sheets.read_workbook(file.getvalue(), 2 * sheets.MEGABYTE)


async def test_an_update_that_ends_the_process_is_set_aside_after_three_attempts_and_alone(idle_api, monkeypatch):
    api = idle_api
    monkeypatch.setattr(served, "COMMAND", [served.COMMAND[0], "-c", FRAGILE])
    for user, text in ((6, "bromstal 770 ton 16"), (5, "gift"), (7, "bromstal 770 ton 16"), (5, "bok")):
        api.write(user, text)
    for _ in range(3):
        await api.start(wait=False)
        assert await asyncio.wait_for(api.process.wait(), 30) == 9
    await api.start()
    await api.until(lambda: len(api.sent(5)) == 2 and api.sent(6) and api.sent(7) and api.sent(ADMIN))
    assert ["åt sidan" in text for text in texts(api, 5)] == [True, False]
    assert "användare 5" in texts(api, ADMIN)[0]
    assert all("125 ton" in text for text in texts(api, 6) + texts(api, 7))


async def test_waiting_behind_a_flood_over_restarts_is_no_attempt(idle_api):
    api = idle_api
    for _ in range(100):
        api.write(5, "bok")
    for user in range(10, 14):
        await api.start(send_rate="30")
        await api.ask(user, "bok")
        await api.kill()
    assert query(api, "SELECT count(*) > 0, max(attempts) < 2 FROM inbox WHERE payload IS NOT NULL") == [(1, 1)]
    assert not api.sent(ADMIN)


async def test_a_reply_that_arrived_is_not_sent_again_although_it_was_never_struck_off(api):
    await api.ask(6, "bok")
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
    query(api, "CREATE TRIGGER stuck BEFORE DELETE ON outbox BEGIN SELECT json('not json'); END")
    await api.ask(5, "bromstal 770 ton 16")
    await api.until(lambda: "could not be handled" in api.log)
    await api.kill()
    query(api, "DROP TRIGGER stuck")
    await api.start()
    await api.ask(5, "avstånd Khn—Sf")
    assert [text.split(":")[0] for text in texts(api, 5)] == ["Bromskraft", "Avstånd"]
    await api.until(lambda: not query(api, "SELECT 1 FROM outbox"))
