"""What people were told is what holds: klart, hinders, whole trains and alarms."""

import pytest

from handlers.language.wholeness import doubts_wholeness
from handlers.replies.reply import Urgency
from tests.small_line import held
from tests.test_import import load, xlsx

PLACES = [
    ["Namn", "Signatur", "Slag", "Km"],
    *(["Alby", "Ab", "station", 0], ["Berga", "Bg", "station", 10], ["Cedersby", "Cb", "hållplats", 15]),
    *(["Dala", "Dl", "station", 20], ["Eksta", "Ek", "station", 30], ["Fors", "Fo", "station", 40]),
]


@pytest.fixture
async def alone(say):
    """One dispatcher for the whole line, and the drivers of 101 and 102."""
    await load(say, xlsx(Platser=PLACES))
    for user in ("f", "g", "tl"):
        await say("bok egen", user=user)
    await say("jag är tkl hela banan", "@f jag är förare 101", "@g jag är förare 102")
    return say


@pytest.fixture
async def out(say):
    await say("@a jag är tkl Sf", "@b jag är tkl Nka", "@f jag är förare 1652", "@g jag är förare 1651")
    await say("@a begär 1652 till Nka", "@b klart 1652", "@a 1652 ut")
    return say


def alarms(reply):
    found = {}
    for notice in reply.notices:
        if notice.urgency is Urgency.DANGER:
            found[notice.name] = found.get(notice.name, "") + notice.text
    return found


async def test_a_klart_onward_outlives_a_recalled_and_repeated_in(alone):
    await alone("klart 101 från Dl till Ek", "101 ut", "101 tillbaka till Dl", "101 in i Dl")
    await alone("klart 101 från Dl till Bg", "återkalla in 101", "101 in i Dl")
    assert (await alone("klart 102 från Bg till Dl")).status == "refused"
    assert await held(alone) == [("101", "Dala", "Berga")]


@pytest.mark.parametrize(
    ("steps", "end"),
    [
        (["klart 101 från Ab till Dl", "101 ut", "101 har stannat", "101 in i Bg"], "Dala"),
        (["klart 101 från Ab till Bg", "101 ut", "hinder Ab—Bg ras", "återkalla 101 ut"], "Berga"),
        (["klart 101 från Ab till Dl", "101 ut", "101 har stannat km 4"], "Dala"),
    ],
)
async def test_a_crew_hears_when_its_own_trains_report_ends_a_klart(alone, steps, end):
    reply = await alone(*steps)
    reply = await alone("ja") if reply.status == "ask" else reply
    assert f"Klart 101 till {end} gäller inte längre" in alarms(reply)["f"]


async def test_a_crew_hears_of_a_recall_although_its_stations_have_got_dispatchers_since(alone):
    await alone("klart 101 från Ab till Bg", "@a bok egen", "@a jag är tkl Ab", "@b bok egen", "@b jag är tkl Bg")
    assert "återkallas" in alarms(await alone("@b återkalla klart 101"))["f"]


@pytest.mark.parametrize(
    ("text", "blocked"),
    [
        ("hinder Ab—Dl och Dl—Fo snö", ["Alby—Dala", "Dala—Fors"]),
        ("hinder Ab—Dl km 33 träd", ["Alby—Dala", "Eksta—Fors"]),
        ("hinder Ab—Dl km 3 träd", ["Alby—Dala"]),
        ("hinder ab-bg, ek-fo snö", ["Alby—Berga", "Eksta—Fors"]),
        ("hinder mellan Ab och Bg samt mellan Ek och Fo älg", ["Alby—Berga", "Eksta—Fors"]),
        ("hinder km 3 och km 33 ras", ["Alby—Berga", "Eksta—Fors"]),
        ("hinder km 4 och 34 ras", ["Alby—Berga", "Eksta—Fors"]),
        ("hinder vid km 3, 25 och 35 träd", ["Alby—Berga", "Dala—Eksta", "Eksta—Fors"]),
        ("hinder km 3, 25 meter spår", ["Alby—Berga"]),
        ("hinder vid Ab och Ek växelfel", ["Alby—Alby", "Eksta—Eksta"]),
        ("hinder Ab/Bg + Ek/Fo vatten", ["Alby—Berga", "Eksta—Fors"]),
        ("hinder Ab—Bg träd (även Eksat—Forss)", ["Alby—Berga", "Eksta—Fors"]),
        ("hinder Bg-Ab-Dl snö", ["Alby—Dala", "Berga—Alby"]),
        ("hinder km 5-25 översvämning", ["Alby—Eksta"]),
        ("hinder mellan km 2 och 27 brand", ["Alby—Eksta"]),
        ("hinder Ab—Bg snö ända till Eksta", ["Alby—Berga", "Berga—Eksta"]),
        ("hinder Ab—Bg träd, även vid Fors", ["Alby—Berga", "Fors—Fors"]),
        ("hinder Ab—Bg ras vid Eksat", ["Alby—Berga", "Eksta—Eksta"]),
        ("hinder vid Dala och vid Eksta kor", ["Dala—Dala", "Eksta—Eksta"]),
        ("träd över spåret km 5 och km 35", ["Alby—Berga", "Eksta—Fors"]),
        ("träd över spåret Ab—Bg och vid km 35", ["Alby—Berga", "Eksta—Fors"]),
    ],
)
async def test_every_place_that_a_hinder_names_is_blocked(alone, text, blocked):
    await alone(text)
    assert [f"{start}—{end}" for _, start, end in await held(alone)] == blocked


@pytest.mark.parametrize(("text", "name"), [("och Dl—Xyz", "”Xyz”"), ("km 77", "km 77+000")])
async def test_a_place_that_the_book_lacks_is_named_and_the_others_are_blocked(alone, text, name):
    assert f"Jag hittar inte {name} i boken" in (await alone(f"hinder Ab—Bg {text} storm")).text
    assert ("hindered", "Alby", "Berga") in await held(alone)


@pytest.mark.parametrize(
    ("where", "blocked"),
    [
        ("km 27 lokfel", [("hindered", "Dala", "Eksta")]),
        ("Bg—Ek", [("hindered", "Dala", "Eksta")]),
        ("vid Fors", [("hindered", "Fors", "Fors")]),
        ("vid Berga", []),
        ("km 17, behöver hjälplok från Fors", []),
    ],
)
async def test_a_train_said_to_stand_outside_its_section_holds_both(alone, where, blocked):
    await alone("klart 101 från Ab till Dl", "101 ut", f"101 har stannat {where}")
    assert await held(alone) == [("101", "Alby", "Dala"), *blocked]


@pytest.mark.parametrize(
    "words",
    [
        "men sista vagnen saknas",
        "utan slutsignal",
        ", såg ingen slutskärm",
        "men bara loket",
        "med halva tåget",
        ", en godsvagn fattas",
        ", tror sista vagnen är med",
        ", kopplet har gått av",
        ", sista vagnen saknas, klart 1651",
        "men inte hela",
        ", såg inget slutmärke",
        "men jag såg aldrig slutet",
    ],
)
async def test_a_train_that_may_not_be_whole_is_offered_as_a_hinder_and_never_as_in(out, words):
    asked = await out(f"@b 1652 in {words}")
    offered = [choice for choice in asked.choices if choice != "larm" and not choice.startswith("skicka till")]
    assert offered == ["hinder: fordon kvar på linjen", "avbryt"]
    assert asked.choices[0] == offered[0]
    done = await out("@b ja")
    assert await held(out) == [("1652", "Storfors", "Nykroppa"), ("hindered", "Storfors", "Nykroppa")]
    assert "1652 in" not in done.choices
    typed = await out("@b 1652 in")
    assert "(inte hela tåget)" in typed.headline and "Sträckan är inte fri" in typed.text


@pytest.mark.parametrize(
    "text",
    [
        "1652 in med alla vagnar",
        "1652 inne, slutsignal ok",
        "1652 in, sista vagnen är med",
        "1652 in utan problem",
        "1652 in, inget saknas",
        "1652 in, sista vagnen har slutsignal",
    ],
)
def test_words_that_vouch_for_a_train_are_no_doubt(text):
    assert not doubts_wholeness(text)


async def test_a_track_that_is_named_for_one_place_does_not_narrow_another(alone):
    await load(alone, xlsx(Platser=PLACES, Dubbelspår=[["Från", "Till"], ["Alby", "Fors"]]))
    claims = (await alone("hinder Ab—Bg nedspåret ras, Ek—Fo träd", "läget")).data["claims"]
    assert [claim.get("line_track") for claim in claims] == ["nedspåret", None]


async def test_a_hinders_button_ends_no_other_that_has_got_its_serial(alone):
    async with alone.conversation.db.unchanged():
        [lost] = [each for each in (await alone("hinder Ab—Bg träd")).choices if "undanröjt" in each]
    await alone("hinder Ek—Fo ras")
    assert (await alone(lost, tapped=True)).status == "refused"


async def test_the_offered_hinder_can_be_typed(out):
    await out("@b 1652 in utan slutsignal", "@b hinder: fordon kvar på linjen")
    assert ("hindered", "Storfors", "Nykroppa") in await held(out)


@pytest.mark.parametrize("words", ["har spårat ur km 25", "har stannat km 25, vagnar över båda spåren"])
async def test_a_derailed_train_holds_both_tracks_and_alarms_the_other(alone, words):
    await load(alone, xlsx(Platser=PLACES, Dubbelspår=[["Från", "Till"], ["Alby", "Fors"]]))
    await alone("klart 101 från Dl till Ek", "101 ut", "klart 102 från Ek till Dl", "102 ut")
    assert "FARA: tåg 101 har stannat" in alarms(await alone(f"@f 101 {words}"))["g"]
    assert (await alone("102 in", "klart 104 från Ek till Dl")).status == "refused"


async def test_a_deviation_alarms_both_crews_and_the_other_station(out):
    await out("@b 1651 ut till Sf")
    heard = alarms(await out("@b ja"))
    assert heard["f"].startswith("FARA: tåg 1651 är ute Nykroppa—Storfors")
    assert heard["g"].startswith("FARA: tåg 1652 är ute Storfors—Nykroppa")
    assert "FARA" in heard["a"]


async def test_a_deviation_alarms_a_crew_that_has_klart_and_is_not_reported_out(out):
    await out("@a återkalla 1652 ut", "@b 1651 ut till Sf")
    assert "FARA: tåg 1651 är ute" in alarms(await out("@b ja"))["f"]


async def test_a_danger_sounds_for_the_speaker_too_and_is_not_set_off_by_a_word(alone):
    await alone("klart 101 från Ab till Bg", "101 ut", "klart 102 från Dl till Ek", "102 ut")
    assert (await alone("hinder Ab—Bg ras", "101 har stannat", "101 går igen, 102 in")).urgency is Urgency.DANGER
    assert alarms(await alone("@tl jag är tågledare", "hinder Ek—Fo\nFARA: is")) == {}


async def test_a_crew_that_goes_on_towards_a_hinder_is_alarmed(out):
    await out("@b hinder Sf—Nka ras", "@f 1652 har stannat")
    assert "FARA: hinder" in alarms(await out("@b 1652 går igen"))["f"]


async def test_an_ordinary_run_alarms_nobody(alone):
    steps = ["klart 101 från Ab till Dl", "101 ut", "101 in i Bg", "101 in i Dl", "klart 102 från Dl till Ab", "102 ut"]
    assert [alarms(await alone(step)) for step in steps] == [{}] * len(steps)


async def test_each_hinder_has_its_own_button_and_the_register_names_it(alone):
    choices = (await alone("hinder Ab—Bg träd", "hinder Ab—Bg", "hinder Ab—Bg ras")).choices
    buttons = [each for each in choices if "undanröjt" in each]
    assert buttons == [f"hinder undanröjt Alby—Berga {name}" for name in ("träd", "(utan text)", "ras")]
    assert (await alone("hinder undanröjt Ab—Bg")).status == "ask"
    await alone(buttons[2], tapped=True)
    assert "Hindret Alby—Berga (ras) är undanröjt" in (await alone("tågföljdsbok")).text
    await alone(buttons[1], tapped=True)
    assert (await alone(buttons[1], tapped=True)).status == "refused"
    await alone("hinder Ab—Bg ras")
    assert (await alone(buttons[2], tapped=True)).status == "refused"
    assert len(await held(alone)) == 2
