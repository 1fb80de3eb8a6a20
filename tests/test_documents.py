import io
from itertools import combinations

import pytest
from openpyxl import load_workbook

from handlers.documents.render import render
from handlers.replies.document import Drawing, Table

ROUTES = ["Sf—Nka", "Khn—Mra lok E", "Särna—Khn", "Örebro S—Ödeshög", "Jörn—Haparanda lok E", "Arkösund—Valdemarsvik"]


def assert_legible(drawing):
    boxes = [(each.x, each.x + each.width, each.y - each.size / 2, each.y + each.size / 2) for each in drawing.labels]
    assert all(x0 >= 0 and x1 <= drawing.width and y0 >= 0 and y1 <= drawing.height for x0, x1, y0, y1 in boxes)
    assert not [
        (a, b) for a, b in combinations(boxes, 2) if a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]
    ]
    assert not [each.text for each in drawing.labels if "…" in each.text]


def rows_of(document):
    return [row for block in document.blocks if isinstance(block, Table) for row in block.rows]


@pytest.mark.parametrize("route", ROUTES)
async def test_no_label_on_a_card_overlaps_or_is_clipped(say, route):
    there = await say(f"linjekort {route}")
    back = await say(there.choices[0])
    for reply in (there, back):
        assert_legible(reply.documents[0].blocks[0])


async def test_a_card_is_a_picture_and_a_pdf_in_running_order(say):
    picture, sheet = (await say("linjekort Nka—Sf lok E")).documents
    assert (render(picture)[:4], render(sheet)[:4]) == (b"\x89PNG", b"%PDF")
    assert [row[1] for row in rows_of(sheet) if row[2] == "Nedsättning"] == ["35+900", "29+680"]


async def test_a_card_after_a_check_has_the_brake_calculation(say):
    check = await say("tågkontroll Sf—Nka lok E 420 ton bromskraft 90 bromsgrupp II")
    sheet = (await say(check.choices[0])).documents[1]
    assert ["Storfors—Nykroppa", "28 vid 60 km/h", "50 km/h", "50 km/h (bromsarna)"] in rows_of(sheet)


async def test_a_book_without_distances_has_no_card(say):
    assert (await say("linjekort Cst—Järna")).status == "unknown"


async def test_users_text_stays_text_in_the_register_and_the_printed_order(say):
    note = '=HYPERLINK("x") #panic() $a$ \\'
    await say("@=a jag är tkl Sf", "@b jag är tkl Nka", "@b klart 1652", "@=a 1652 ut")
    say.clock.advance(minutes=15)
    [order] = (await say("@b 1652 in", f"@=a S10 1652 Sf—Nka sth 30 {note}", "@=a ja", "@=a order 1")).documents
    assert ["Annat besked", note] in rows_of(order)
    pdf, xlsx = (await say("@b tågföljdsbok")).documents
    assert render(order)[:4] == render(pdf)[:4] == b"%PDF"
    [graph] = [block for block in pdf.blocks if isinstance(block, Drawing)]
    assert_legible(graph)
    assert "1652" in [label.text for label in graph.labels]
    cells = [cell for sheet in load_workbook(io.BytesIO(render(xlsx))) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=a"} == {"s"}
