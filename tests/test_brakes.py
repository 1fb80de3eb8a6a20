from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knowledge.books.lookups.braking import load_table
from tests.conftest import shared


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        # The book's own examples.
        ("bromstal 770 ton 16", {"brake_force_t": 125, "basis": "table"}),
        ("vagnvikt bromskraft 109 bromstal 12 har 540 ton", {"max_weight_t": 875, "spare_weight_t": 335}),
        ("bromstal 212 ton bromskraft 118", {"brake_ratio": 54}),
        ("hastighet bromstal 54 lutning 6", {"speed_kmh": 90}),
        ("hastighet bromstal 54 lutning 6,5", {"speed_kmh": 85}),
        ("hastighet bromstal 54 lutning 10", {"speed_kmh": 85}),
        ("hastighet bromstal 54 lutning 12,5", {"speed_kmh": 80}),
        ("bromsaxlar 43 lastaxlar bromstal 20", {"brake_axles": 9}),
        ("lastaxlar 8 bromsaxlar bromstal 20 har 34 lastaxlar", {"load_axles": 40, "spare_axles": 6}),
        ("bromstal 16 lastaxlar 4 bromsaxlar", {"brake_ratio": 25}),
        # A printed cell that departs from the rounding rule, and a bromstal with no row.
        ("vagnvikt bromskraft 80 bromstal 56", {"max_weight_t": 140}),
        ("bromstal 500 ton 40", {"brake_force_t": 205}),
        # Beyond the table.
        ("bromstal 212 ton 61", {"brake_force_t": 130, "basis": "calculated"}),
        ("vagnvikt bromskraft 130 bromstal 61", {"max_weight_t": 213, "basis": "calculated"}),
        ("bromstal 212 ton bromskraft 130", {"brake_ratio": 61, "basis": "calculated"}),
        ("bromstal 2 500 ton 16", {"brake_force_t": 400, "basis": "calculated"}),
        ("vagnvikt bromskraft 100 bromstal 20 har 540 ton", {"spare_weight_t": -40}),
        # Direction, the next steeper row, the next higher speed and the ascent floor.
        ("bromstal Sf—Nka 60 km/h", {"brake_ratio": 28, "gradient_permille": 10}),
        ("bromstal Nka—Sf 60 km/h", {"brake_ratio": 32, "gradient_permille": 12.5}),
        ("bromstal Lfs—Rn 52 km/h", {"brake_ratio": 24}),
        ("bromstal Nka—Hlt 20 km/h", {"brake_ratio": 7}),
        ("hastighet bromstal 6 Nka—Hlt", {"speed_kmh": None}),
        ("hastighet bromstal 54 Sf—Nka bromsgrupp II", {"speed_kmh": 60}),
        ("bromstal Sf—Nka 60 km/h 400 ton", {"brake_ratio": 28, "brake_force_t": 115}),
        ("bromstal Sf—Nka 60 km/h 420 ton bromskraft 90", {"train_brake_ratio": 21, "sufficient": False}),
        # Misreads on the unsafe side.
        ("bromstal Nv—Nk 55 km/h", {"brake_ratio": 39}),
        ("lastaxlar 6 bromsaxlar bromstal 11", {"load_axles": 54}),
        ("lastaxlar 30 bromsaxlar bromstal 6", {"load_axles": 140}),
        ("bromstal 770 ton 16 i bok 1931", {"brake_force_t": 125, "book": "sj20-1931"}),
    ],
)
async def test_answers_as_the_book_does(say, question, expected):
    reply = await say(question)
    assert reply.status == "answer"
    assert {key: reply.data[key] for key in expected} == expected


async def test_reply_gives_answer_working_and_source(say):
    assert (await say("bromstal 770 ton 16")).text == (
        "Bromskraft: 125 ton\n770 ton vid bromstal 16 → närmast högre tabellvärde 780 ton.\nSJ 7 ts 1940, bromstabell C"
    )


@pytest.mark.parametrize(
    "question",
    [
        "bromstal Sjn—Khn 85 km/h",
        "bromstal Sf—Nka 65 km/h bromsgrupp III",
        "bromstal lutning 20 40 km/h",
        "bromstal Träskholm—Jörn 40 km/h",
        "vagnvikt bromskraft 90 bromstal 66 i bok 1931",
        "bromstal 770 ton 16 i bok ostergotland",
    ],
)
async def test_what_the_table_lacks_is_unknown(say, question):
    reply = await say(question)
    assert reply.status == "unknown"
    assert not {"brake_ratio", "brake_force_t", "max_weight_t"} & set(reply.data)


async def test_a_question_with_two_readings_gets_both(say):
    reply = await say("bromskraft 200 ton bromstal 20")
    assert (reply.data["max_weight_t"], reply.data["brake_force_t"]) == (1000, 40)


def printed_cells():
    lines = shared("sources/sj7-1940.txt").read_text(encoding="utf-8").split("\n")
    cells = {}
    for index, line in enumerate(lines):
        if line.startswith("Bromstal\tBromskraft"):
            for row in lines[index + 3 : index + 55]:
                ratio, *weights = row.split("\t")
                pairs = zip(lines[index + 1].split(), weights, strict=False)
                cells |= {(int(ratio), int(force)): int(weight) for force, weight in pairs if weight}
    return cells


def test_every_printed_cell_holds_through_all_three_procedures(books):
    cells, table = printed_cells(), load_table(books["sj7-1940"]).table
    assert len(cells) == 2343
    for (ratio, force), weight in cells.items():
        lowest_row = max(r for r in range(59) if cells.get((r, force)) == weight)
        assert table.brakes_needed(Decimal(weight), ratio).value == force
        assert table.load_allowed(Decimal(force), ratio).value == weight
        assert table.ratio_held(Decimal(weight), Decimal(force)).value == lowest_row


@pytest.fixture(scope="module")
def table(books):
    return load_table(books["sj7-1940"]).table


@given(weight=st.integers(5, 3000), more=st.integers(1, 50), ratio=st.integers(1, 80))
def test_a_heavier_train_never_needs_less(table, weight, more, ratio):
    assert table.brakes_needed(Decimal(weight + more), ratio).value >= table.brakes_needed(Decimal(weight), ratio).value


@given(weight=st.integers(20, 3000), force=st.integers(1, 400))
def test_a_trains_bromstal_is_never_far_above_the_definition(table, weight, force):
    assert table.ratio_held(Decimal(weight), Decimal(force)).value <= 103 * force / weight
