"""An order does what its effect says, whatever its form is called and whichever release stored it."""

import json
import re
import sqlite3
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest

from handlers.dialogue.packing import pack
from handlers.forms.fields import PlaceField, ReducedSpeedField, TextField, TrainField
from handlers.forms.opening import forms
from handlers.forms.order_form import OrderForm
from handlers.forms.simple_fields import ChoiceField, DayField
from handlers.forms.timetable_field import TimetableField
from handlers.orders.train_orders import STRETCH, TRAIN
from knowledge.core import effects
from knowledge.operations.order_content import Content, Wording
from tests.small_line import told

ROOT = Path(__file__).parent.parent
SPEED = ReducedSpeedField("speed", "Sth", "Vilken hastighet?")
DAY = DayField("day", "Dag", "Vilken dag?")
MEETING = (TRAIN, PlaceField("place", "Plats", "Var?"), TrainField("other", "Möter", "Vilket?", after="train"))
POSTS = ("@tl jag är tågledare", "@a jag är tkl i Åby", "@b jag är tkl i Bro", "@d jag är tkl i Dal")


@pytest.fixture
async def own(line, monkeypatch):
    """Staffs the small line, and gives a way to add a form to it."""
    await line(*POSTS, "@f jag är förare på 1")

    def add(*fields, name="K3", **more):
        form = OrderForm(name=name, title="Egen order", summary="", examples=(), fields=fields, **more)
        monkeypatch.setitem(forms(), name, form)

    return add


def rows_of(reply):
    return reply.documents[0].blocks[1].rows


async def test_the_form_in_the_recipe_limits_the_speed(line, own, monkeypatch):
    recipe = (ROOT / "docs/architecture.md").read_text("utf-8").split("## Add a form")[1].split("```")[1][6:]
    monkeypatch.setitem(forms(), "K3", eval(recipe, globals() | vars(effects)))
    assert "f" in told(await line("@tl K3 tåg 1 Åby—Bro sth 10", "@tl ja"))
    assert (await line("@f hastighet Åby—Bro")).headline.startswith("Högst 10 km/h enligt K3 nr 1")
    assert rows_of(await line("@tl order 1"))[:3] == [["Tåg", "1"], ["Sträcka", "Åby—Bro (Åb—Br)"], ["Sth", "10 km/h"]]
    assert "K3" not in (await line("@tl återkalla order 1", "@f hastighet Åby—Bro")).text


@pytest.mark.parametrize(
    ("how", "hear"), [({"effect": effects.Block}, ["a", "b", "f"]), ({"blocks": True}, ["a", "b"])], ids=["new", "old"]
)
async def test_a_new_form_takes_the_track(line, own, how, hear):
    own(STRETCH, **how)
    assert told(await line("@tl K3 Åby—Bro", "@tl ja")) == hear
    assert "bandisposition Åby—Bro (order 1)" in (await line("@b klart 1 från Åby")).text
    assert (await line("@tl bandisposition 1 slut", "@b klart 1 från Åby")).data["report"] == "clear"


@pytest.mark.parametrize("how", [{}, {"effect": effects.Work}])
async def test_a_speed_limits_whatever_effect_the_form_names(line, own, how):
    own(TRAIN, STRETCH, SPEED, **how)
    reply = await line("@tl K3 tåg 1 Åby—Bro sth 10", "@tl ja", "@f hastighet Åby—Bro")
    assert reply.data["speed_orders"] == [{"order": "K3 nr 1", "speed_kmh": 10}]


async def test_a_new_meet_holds_the_train_and_replaces_an_s9(line, own):
    own(*MEETING, effect=effects.Meet)
    await line("@tl S9 möte 1 Bro 2", "@tl hoppa över", "@tl ja")
    assert "Ersätter: S9 nr 1, om möte i Bro" in (await line("@tl K3 1 Åby 2", "@tl ja")).text
    assert "K3 nr 2: tåg 1 ska möta 2 i Åby" in (await line("@b klart 1 från Åby")).text


async def test_new_work_is_named_in_a_klart(line, own):
    own(STRETCH, effect=effects.Work)
    reply = await line("@tl K3 Åby—Bro", "@tl ja", "@b klart 1 från Åby")
    assert "Egen order på sträckan, K3 nr 1." in reply.text


async def test_new_single_line_working_lasts_and_excludes_an_s7(line, own):
    own(STRETCH, ChoiceField("track", "Spår", "Vilket?", options=("uppspåret",)), effect=effects.SingleLine)
    assert "tills den återkallas" in (await line("@tl K3 Dal—Ek uppspåret")).text
    assert "K3 nr 1: enkelspårsdrift Dal—Ek på uppspåret" in (await line("@tl ja", "@tl läget")).text
    assert "K3 nr 1 gäller redan" in (await line("@tl S7 Dal—Ek nedspåret 13:00", "@tl hoppa över", "@tl ja")).text


async def test_new_forms_add_and_cancel_trains_with_no_s6(line, own):
    own(TRAIN, STRETCH, DAY, TimetableField("times", "Tider", "Vilka?"), effect=effects.ExtraTrain)
    own(TRAIN, STRETCH, DAY, name="K4", effect=effects.CancelledTrain)
    await line("@tl K3 91 Åby—Bro idag", "@tl Åby 15:00, Bro 15:10", "@tl ja", "@tl K4 1 Åby—Dal idag", "@tl ja")
    assert (await line("@tl tåg 91")).headline == "Tåg 91, enligt K3 nr 1"
    assert "K4 nr 2: tåg 1 är inställt" in (await line("@b klart 1 från Åby")).text
    assert (await line("@f kvittera 2")).text.startswith("K4 nr 2 kvitterad, kl.")


async def test_a_bundled_name_does_nothing_by_itself(line, own):
    own(STRETCH, name="S7", effect=effects.Effect)
    assert "S7 nr 1" in (await line("@tl S7 Dal—Ek", "@tl ja")).text
    assert "enkelspår" not in (await line("@tl läget")).text


def test_a_form_must_have_the_fields_of_its_effect():
    with pytest.raises(ValueError, match=re.escape("K3 lacks the fields ['other', 'place'], which Meet needs")):
        OrderForm(name="K3", title="", summary="", examples=(), fields=(TRAIN,), effect=effects.Meet)


async def test_the_pdf_keeps_a_label_and_a_value_whole(line, own):
    own(TRAIN, TextField("note", "Obs: viktigt", "Vad?"))
    await line("@tl K3 1", "@tl besked: ett: två\nTåg: 9", "@tl ja")
    reply = await line("@tl order 1")
    assert rows_of(reply)[:2] == [["Tåg", "1"], ["Obs: viktigt", "ett: två\nTåg: 9"]]
    assert "två\n    Tåg: 9" in reply.text


MET = {"train": "1", "other": "2", "place": "Bro"}
CALLS = (("Åby", "10:00", "10:00", ""), ("Bro", "10:10", "10:12", "möter 2, 4; vatten"))
STORED = [
    ("S1", {"until": "12:00–14:00"}, [effects.Block(("12:00", "14:00"))]),
    ("S2", {"from": "23:00", "until": "01:00"}, [effects.Work(("23:00", "01:00"))]),
    ("S7", {"from": "09:00", "track": "uppspåret"}, [effects.SingleLine(("09:00", "09:00"), "uppspåret")]),
    (
        "S4",
        {"train": "91", "times": CALLS},
        [effects.ExtraTrain(("10:00", "10:12"), "91", CALLS, (("2", "Bro"), ("4", "Bro")))],
    ),
    ("S4", {"train": "91", "times": "Åby 10:00\nBro 10:10"}, [effects.ExtraTrain(("10:00", "10:10"), "91", (), ())]),
    ("S5", {"kind": "går"}, [effects.CalledTrain()]),
    ("S5", {"kind": "ställs in"}, [effects.CancelledTrain()]),
    ("S8", {"kind": "förläggorder", **MET}, [effects.MeetToArrange("1", "2", "Bro")]),
    ("S8", {"kind": "vso möte", **MET}, [effects.MovedMeet("1", "2", "Bro")]),
    ("S8", {"kind": "vso ordningsföljd", **MET}, [effects.Effect()]),
    ("S9", {"kind": "kvarhållning", **MET}, [effects.Meet("1", "2", "Bro")]),
    ("S10", {"speed": None}, [effects.Effect()]),
    ("S10", {"speed": 30, "stretch": ["Åby", "Bro"]}, [effects.Effect(), effects.SpeedLimit(30)]),
    ("Hjälptåg", {"km": "3+000", "speed": 20}, [effects.Assistance("3+000", ()), effects.SpeedLimit(20)]),
    ("Återkallelse", {}, [effects.Withdrawal()]),
]


@pytest.mark.parametrize(("form", "answers", "expected"), STORED)
def test_an_order_of_a_release_gets_its_effects(form, answers, expected):
    assert list(Content(form, json.loads(json.dumps(answers)), "", (), ()).effects) == expected


def test_an_order_that_has_only_text_is_split_by_its_lines():
    order = Content("S10", {}, "Rubrik\nTåg: 1\nBesked: ett\n    Den löd: två", (), ())
    assert order.wording == Wording("Rubrik", (("Tåg", "1"), ("Besked", "ett\nDen löd: två")))
    withdrawal = Content("Återkallelse", {}, "Slut\nOrsak: klart\nDen löd: Rubrik\nTåg: 1", (), ())
    assert withdrawal.wording == Wording("Slut", (("Orsak", "klart"),), "Rubrik\nTåg: 1")


@pytest.fixture
def released(data):
    with closing(sqlite3.connect(data / "operations.db")) as db:
        db.executescript((ROOT / "tests/data/operations-v1.sql").read_text(encoding="utf-8"))


async def test_an_order_of_the_first_release_prints(released, say):
    rows = rows_of(await say("order 1"))
    assert [rows[0], rows[2]] == [["Tåg", "1652"], ["Största tillåtna hastighet", "30 km/h"]]


def test_the_stored_names_of_effects_stay():
    names = """Effect SpeedLimit Block Work SingleLine ExtraTrain CalledTrain CancelledTrain Meet MovedMeet
        MeetToArrange Assistance Withdrawal"""
    assert all(issubclass(getattr(effects, name), effects.Effect) for name in names.split())


# In SJ 7, engine E may run at 65 km/h from Herrhult to Nässundet, which holds Sf—Nka.
SLOW = ("S10 alla tåg Sf—Nka sth 20 tills vidare", "ja")


@pytest.mark.parametrize(
    ("asked", "headline", "values"),
    [
        ("hastighet Sf—Nka lok E", "Högst 20 km/h enligt S10 nr 1", {"speed_kmh": 20}),
        ("hastighet Sf—Nka lok E 40 km/h", "Nej. Högst 20 km/h enligt S10 nr 1", {"speed_kmh": 20}),
        ("hastighet Sf—Nka", "Högst 20 km/h enligt S10 nr 1, om boken inte anger lägre", {}),
        ("får jag köra 40 km/h i Sf", "Nej. Högst 20 km/h enligt S10 nr 1", {"speed_kmh": 20}),
        ("hastighet bromstal 28 Sf—Nka", "Högst 20 km/h (order).", {"brake_kmh": 60, "max_kmh": 20}),
        ("bromstal Sf—Nka 60 km/h", "Bromstal: 28, men högst 20 km/h (order)", {"brake_ratio": 28}),
    ],
)
async def test_an_order_is_one_more_limit(say, asked, headline, values):
    reply = await say(*SLOW, asked)
    assert (reply.headline, {key: reply.data[key] for key in values}) == (headline, values)
    assert reply.warnings[0] == "S10 nr 1: högst 20 km/h Storfors—Nykroppa."


async def test_beside_a_short_order_the_longer_one_holds(say):
    await say(*SLOW, "S10 alla tåg Herrhult—Nässundet sth 30 tills vidare", "ja")
    reply = await say("hastighet Herrhult—Nässundet lok E")
    assert reply.text.split("\n")[:3] == [
        "Högst 20 km/h Nykroppa—Storfors enligt S10 nr 1",
        "I övrigt: Högst 30 km/h enligt S10 nr 2",
        "Utan ordern: Linjehastighet: 65 km/h",
    ]
    assert reply.data["speed_kmh"] == 30


async def test_a_route_card_has_the_orders_speed_over_its_stretch_only(say):
    sheet = (await say(*SLOW, "linjekort Herrhult—Nässundet lok E")).documents[1]
    rows = [row for block in sheet.blocks for row in getattr(block, "rows", ())]
    assert [b for row in rows for a, b in pairwise(row) if a == "Hastighet härifrån"] == [65, 20, 65]


async def test_a_button_does_not_remember_a_withdrawn_order(say):
    turned = (await say(*SLOW, "hastighet Sf—Nka lok E")).choices[0]
    assert "S10" not in pack(turned)
    assert (await say("återkalla order 1", turned)).data["speed_kmh"] == 65
