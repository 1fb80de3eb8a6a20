import io

import pytest
from openpyxl import Workbook
from openpyxl.comments import Comment

from handlers.dialogue.uploads import WagonList
from tests.conftest import shared

HEADER, WAGON = "Typ;Axlar;Tara;Last;Broms;Läge", "godsvagn;2;8;12;G;Last"
# Each such wagon weighs 20 tonnes, and brakes 15 of them by the table of 1940.
BOTH, ONE = 30, 15


async def send(say, content, name="vagnar.csv"):
    return await say("", upload=WagonList(name, content if isinstance(content, bytes) else content.encode()))


async def remarked(say, remark, heading="Anmärkning"):
    return await send(say, f"{HEADER};{heading}\n{WAGON};\n{WAGON};{remark}\n")


@pytest.mark.parametrize("heading", ["Anmärkning", "Kommentar", "Skick", ""])
@pytest.mark.parametrize(
    "remark", ["broms avstängd", "Bromsen avst.", "AVSTÄNGD BROMS", "virke, bromsen är urkopplad", "Obs! avst broms"]
)
async def test_a_brake_that_is_remarked_as_cut_out_does_not_count(say, remark, heading):
    reply = await remarked(say, remark, heading)
    assert (reply.data["weight_t"], reply.data["brake_force_t"]) == (40, ONE)
    assert f"Fordon 2: jag har räknat med ”{remark}”" in reply.text


@pytest.mark.parametrize(
    "remark",
    [
        "bromsen kärvar",
        "ej broms",
        "luftläcka",
        "obromsad",
        "läge Tom",
        "broms ej ok",
        "avslagen",
        "u.b.",
        "Bremse aus",
    ],
)
async def test_a_brake_in_doubt_is_asked_about_and_left_out_until_it_is_said_to_work(say, remark):
    reply = await remarked(say, remark)
    assert reply.data["brake_force_t"] == ONE
    assert f"”{remark}”. Fungerar bromsen" in reply.text
    assert (await say("koppla in broms 2")).data["brake_force_t"] == BOTH


@pytest.mark.parametrize(
    "remark", ["virke", "lastad med grus", "till Dal", "nymålad 2019", "broms ok", "bromsen ej avstängd", "styckegods"]
)
async def test_a_harmless_remark_changes_nothing_and_is_quoted(say, remark):
    reply = await remarked(say, remark)
    assert (reply.data["weight_t"], reply.data["brake_force_t"]) == (40, BOTH)
    assert f"Påverkar inte räkningen: ”{remark}”" in reply.text


@pytest.mark.parametrize(
    "remark",
    ["hjulplatta", "tom", "3 ton extra", "last 15 ton", "kör sakta", "broms avstängd på vagn 1", "trasig", "rödlappad"],
)
async def test_any_other_remark_that_may_matter_is_asked_about(say, remark):
    reply = await remarked(say, remark)
    assert reply.status == "refused"
    assert f"Rad 3: vad betyder ”{remark}”" in reply.text


@pytest.mark.parametrize("remark", ["sth 30", "max 30 km/h"])
async def test_a_remarked_speed_is_the_wagons_top_speed(say, remark):
    assert "märkt 30 km/h" in (await remarked(say, remark)).text


async def test_a_mark_under_a_heading_and_a_ditto_are_remarks_too(say):
    assert (await remarked(say, "x", "Broms ur funktion")).data["brake_force_t"] == ONE
    assert (await remarked(say, "nej", "Bromsfel")).data["brake_force_t"] == BOTH
    reply = await send(say, f"{HEADER};Anm\n{WAGON};\n{WAGON};broms avst\n{WAGON};d:o\n")
    assert reply.data["brake_force_t"] == ONE


async def test_a_remark_that_agrees_with_the_columns_changes_nothing(say):
    reply = await send(say, f"{HEADER};Anm;Broms i funktion\n{WAGON};;ja\ngodsvagn;2;8;0;;;tomvagn;\n{WAGON};;nej\n")
    assert (reply.data["weight_t"], reply.data["brake_force_t"]) == (48, ONE)


async def test_a_remark_above_the_list_is_asked_about(say):
    reply = await send(say, f"Sista vagnens broms är avstängd\n{HEADER}\n{WAGON}\n")
    assert "Rad 1: vilket fordon gäller" in reply.text


async def test_a_merged_remark_and_a_cells_comment_count(say):
    book, file = Workbook(), io.BytesIO()
    for row in (f"{HEADER};Anm", WAGON, f"{WAGON};broms avstängd", WAGON, WAGON):
        book.active.append(row.split(";"))
    book.active.merge_cells("G3:G4")
    book.active["E5"].comment = Comment("avstängd", "")
    book.save(file)
    assert (await send(say, file.getvalue(), "vagnar.xlsx")).data["brake_force_t"] == ONE


async def test_the_sample_list(say):
    reply = await send(say, shared("samples/own/wagons.csv").read_bytes())
    assert (reply.data["weight_t"], reply.data["brake_force_t"]) == (80, 45)
