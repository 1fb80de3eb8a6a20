"""Work that grows with a book or a day is done outside the transaction, and gives the same answers."""

import asyncio
import io
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from bot.easel import NotDrawnError, draw
from handlers.catalogue.errands import Errands, Postponed
from handlers.dialogue.uploads import read_upload_in_child
from handlers.documents import register_sheets
from handlers.documents.layouts import laid_out
from handlers.language.clauses import Grammar
from handlers.replies.reply import Speaker, Status
from knowledge.books.lookups.timetable import Calls
from knowledge.operations import own_books
from tests import test_danger_first
from tests.test_danger_first import DRIVER, HINDER, SF
from tests.test_telegram_shift import heard
from tools.benchmark.large_books import PLACES, write_book

out = test_danger_first.out

ADMIN = Speaker("tkl", "test", "tkl", is_admin=True)


def timetable(folder, trains=300):
    """Each train calls at all eight places, three minutes apart. Train n leaves at minute 7 n + 1."""
    return (write_book(folder / f"book{trains}", places=8, trains=trains, calls=8) / "calls.csv").read_bytes()


async def as_a_door(say, text, **more):
    """Returns the reply, and how many times the message was put off."""
    errands, waits = Errands(), 0
    while True:
        try:
            return await say(text, errands=errands, **more), waits
        except Postponed:
            await errands.run()
            waits += 1


async def read_in(say, content):
    upload = await read_upload_in_child(ADMIN, "importera egen", "tidtabell.csv", content, say.conversation.shelf)
    await as_a_door(say, "", upload=upload)
    assert "är inläst" in (await as_a_door(say, "ja"))[0].text


@pytest.fixture
def server(forked_workers, say):
    say.conversation.options = replace(say.conversation.options, serves_many=True)
    return say


@pytest.fixture
async def large(server, tmp_path):
    await read_in(server, timetable(tmp_path))
    return server


async def test_a_large_book_is_answered_outside_the_transaction_but_its_traffic_is_never_put_off(large):
    assert (Calls,) in large.conversation.shelf.books["egen"]._derived
    for text in ("tidtabell", "tåg 3", f"stationslista {PLACES[1]}", "tidtabell 3"):
        reply, waits = await as_a_door(large, text)
        assert (reply.status, waits > 0) == (Status.ANSWER, True)
        assert reply.text == (await large(text)).text
    for text in ("jag är tkl för hela banan", "nästa", f"hinder {PLACES[0]}—{PLACES[1]} ras"):
        reply, waits = await as_a_door(large, text)
        assert (reply.status, waits) == (Status.ANSWER, 0)


async def test_a_document_is_laid_out_where_it_is_drawn_and_only_from_its_own_version(large, tmp_path):
    conversation = large.conversation
    [export] = (await as_a_door(large, "exportera bok"))[0].documents
    assert export.blocks == []
    assert load_workbook(io.BytesIO(await draw(export, conversation)))["Tidtabell"].max_row == 1 + 300 * 8
    await read_in(large, timetable(tmp_path, 301))
    with pytest.raises(NotDrawnError, match="Boken har ändrats"):
        await draw(export, conversation)


async def test_a_list_that_is_laid_out_later_has_the_days_extra_train(large):
    await large(
        "jag är tågledare", f"S4 tåg 9001 {PLACES[0]}—{PLACES[1]} idag", f"{PLACES[0]} 13.00, {PLACES[1]} 13.10"
    )
    await large("ja")
    [sheet] = (await as_a_door(large, f"stationslista {PLACES[1]}"))[0].documents
    [table] = (await laid_out(sheet, large.conversation.shelf.books["egen"], large.conversation.db)).blocks
    assert len(table.rows) == 301
    assert [row[0] for row in table.rows if row[2] == "9001"] == ["13:10"]


async def test_a_long_register_is_read_by_the_child_that_draws_it(server):
    await server("jag är tkl Sf", *["hinder Sf—Nka ras", "hinder undanröjt Sf—Nka"] * 60)
    reply = await server("tågföljdsbok")
    assert (reply.data["entries"], [each.blocks for each in reply.documents]) == (121, [[], []])
    pdf, workbook = [await draw(each, server.conversation) for each in reply.documents]
    assert pdf.startswith(b"%PDF")
    assert load_workbook(io.BytesIO(workbook))["Tågföljdsbok"].max_row == 1 + 121


async def test_a_very_long_registers_pdf_comes_in_parts_that_have_every_row_once(server, monkeypatch):
    monkeypatch.setattr(register_sheets, "_ENTRIES_A_VOLUME", 50)
    await server("jag är tkl Sf", *["hinder Sf—Nka ras", "hinder undanröjt Sf—Nka"] * 60)
    *volumes, _ = (await server("tågföljdsbok")).documents
    assert [each.name[-10:] for each in volumes] == ["del 1 av 3", "del 2 av 3", "del 3 av 3"]
    conversation = server.conversation
    parts = []
    for each in volumes:
        parts.append(await laid_out(each, conversation.shelf.default, conversation.db))
        await server(*["hinder Sf—Nka ras", "hinder undanröjt Sf—Nka"] * 3)
    tables = [block for part in parts for block in part.blocks if block.heading.startswith("Tågföljdsbok")]
    assert [row[0] for table in tables for row in table.rows] == list(range(1, 122))


async def test_a_large_version_is_stored_packed_and_comes_back_whole(say):
    files = {"places.csv": "Åby\n" * 300_000, "book.toml": "format = 1"}
    db = say.conversation.db
    async with db.unchanged():
        await own_books.add_version(db, "egen", files, say.clock())
        assert (await db.run("SELECT length(files) FROM book_versions"))[0][0] < 100_000
        assert await own_books.files_of(db, "egen") == files


async def test_a_long_pasted_list_does_not_go_through_the_grammar(say, monkeypatch):
    monkeypatch.delattr(Grammar, "read")
    assert (await say("vagnlista\n" + "godsvagn 2 axlar 10 ton\n" * 50)).data["vehicles"] == 50


async def test_neither_a_danger_nor_a_small_file_waits_for_a_large_one(out, tmp_path):
    out.files["f"] = timetable(tmp_path, 1500)
    await out.ask(SF, None, document={"file_id": "f", "file_name": "tidtabell.csv"}, caption="importera egen")
    await out.ask(SF, "ja")
    await out.ask(SF, "tidtabell i bok egen")
    out.write(DRIVER, "linjekort Sf—Nka")
    out.write(SF, HINDER)
    await asyncio.gather(heard(out, DRIVER, "FARA"), heard(out, SF, "FARA"))
    await out.until(lambda: out.sent(DRIVER, "sendPhoto"))
    assert not out.sent(SF, "sendDocument")
