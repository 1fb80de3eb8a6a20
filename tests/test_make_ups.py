"""A railway's own vehicles, its trains' make-ups and the brake test. The railway and its figures are made up."""

import pytest

from handlers.dialogue.uploads import read_upload
from handlers.replies.reply import Speaker, Status
from tests.small_line import CALLS, on_small_line, told
from tests.test_import import xlsx

HEADINGS = ["Namn", "Slag", "Axlar", "Vikt (ton)", "Bromsvikt (ton)", "Sth (km/h)", "Anmärkning"]
FLEET = [
    ["Z 4", "diesellok", 2, 20, 12, 55, ""],
    ["Co 12", "personvagn", 4, 14.5, 10, 60, ""],
    ["BCo 7", "personvagn", 4, 15, 10, 40, ""],
    ["F 3", "resgodsvagn", 2, 8, 5, 60, ""],
    ["G 5", "godsvagn", 2, 6, "", 30, "Ur trafik"],
]
PLANNED = [["Tåg", "Sth", "Bromsgrupp", "Bromstal"], [1, 50, "P", 50], [2, 50, "P", 50], [5, 30, "P", 20]]
SET = "tåg 1 består av Z 4, Co 12, BCo 7, F 3"


@pytest.fixture
async def railway(say):
    settings = [["Inställning", "Värde"], ["Bromsprov krävs", "ja"]]
    await on_small_line(say, ("f", "g"), calls=CALLS, Fordon=[HEADINGS, *FLEET], Tåg=PLANNED, Bok=settings)
    await say("jag är tkl hela banan", "@f jag är förare 1", "@g jag är tbfh 1", f"@g {SET}")
    return say


async def send(say, name, data, caption=""):
    speaker = Speaker("tkl", "test", "tkl", is_admin=True)
    return await say(caption, upload=read_upload(speaker, caption, name, data, say.conversation.shelf))


async def test_all_who_work_a_train_see_one_make_up_and_go_by_its_slowest_vehicle(railway):
    for asked in ("@g vagnlista", "@f vagnlista", "vagnlista tåg 1", "vad består tåg 1 av?"):
        data = (await railway(asked)).data
        # 100 × 25 ÷ 37.5, with the engine left out.
        assert [data[key] for key in ("weight_t", "axles", "brake_ratio", "max_kmh")] == [37.5, 10, 66, 40]
    assert (await railway("@f hur fort får jag köra")).data["speed_kmh"] == 40
    checked = await railway("tågkontroll tåg 1")
    assert (checked.data["may_run"], checked.data["legs"][0]["max_kmh"]) == (True, 40)
    assert (await railway("@g koppla av BCo 7", "@f hur fort får jag köra")).data["speed_kmh"] == 50
    assert (await railway("@g vagnlista F 3, Co 12", "vagnlista tåg 1")).data["vehicles"] == ["F 3", "Co 12"]


async def test_a_train_that_no_bromstal_is_asked_of_gets_its_speed_but_no_verdict(railway):
    await railway("tåg 9 består av Z 4, G 5", "klart 9 från Åby till Bro", "@f jag är förare 9")
    assert (await railway("@f hur fort får jag köra")).data["speed_kmh"] == 30
    assert (await railway("@f tågkontroll Åby—Bro")).data["may_run"] is None


async def test_calculations_beside_a_make_up_leave_it_alone(railway):
    await railway("@g bromsprov 1 ok", "@f tågkontroll Åby—Dal 100 ton bromskraft 20", "@f tågkontroll 20 km/h")
    assert (await railway("vagnlista godsvagn 2 axlar 12 ton", "vagnlista")).data["weight_t"] == 12
    shared = (await railway("@f vagnlista")).data
    assert (shared["weight_t"], shared["max_kmh"], shared["brake_test"]) == (37.5, 40, 1)


async def test_the_paper_goes_to_the_driver_against_receipt_and_ut_warns_until_then(railway):
    assert "inget giltigt bromsprov" in (await railway("klart 1", "1 ut")).text
    for hedged in ("bromsprov 1 ok imorgon", "bromsprov 1 ok om det går", "bromsprov 1 ok?", "bromsprov 1 inte klart"):
        assert "order_number" not in (await railway(f"@g {hedged}")).data
    signed = await railway("@g bromsprov 1 ok")
    assert told(signed) == ["f", "tkl"]
    assert [each["to"] for each in signed.data["deliveries"]] == ["f"]
    assert signed.documents[0].format == "pdf"
    assert all(part in signed.notices[0].text for part in ("37,5 ton", "Axlar: 10", "Bromstal: 66", "Sth: 40 km/h"))
    assert (await railway("är bromsprovet klart för tåg 1?")).data["brake_test"] == 1
    assert "redan" in (await railway("@g bromsprov 1 ok")).text
    assert "inte kvitterad" in (await railway("1 ut")).text
    assert (await railway("@f kvittera 1", "1 ut")).status is Status.ANSWER


@pytest.mark.parametrize(
    ("change", "ratio"),
    [
        ("@g koppla av F 3", 67),
        ("@g bromsen på Co 12 är trasig", 40),
        ("@g bromsen på vagn 3 fungerar inte", 53),
        ("@g felanmälan: ingen broms på F 3", 53),
        ("@g bromsprov 1 underkänt", 66),
    ],
)
async def test_a_change_voids_the_test_and_tells_those_who_had_it(railway, change, ratio):
    assert told(await railway("@g bromsprov 1 ok", "@f kvittera 1", change)) == ["f", "tkl"]
    now = (await railway("vagnlista tåg 1")).data
    assert (now["brake_test"], now["brake_ratio"], now["may_run"]) == (None, ratio, ratio >= 50)
    assert "inget giltigt bromsprov" in (await railway("klart 1", "1 ut")).text


async def test_an_engine_with_no_brake_voids_the_test_and_is_asked_about(railway):
    assert told(await railway("@g bromsprov 1 ok", "@g bromsen på Z 4 är trasig")) == ["f", "tkl"]
    assert (await railway("@g bromsprov 1 ok")).status is Status.ASK


async def test_a_train_that_is_short_of_brakes_is_signed_only_after_a_question(railway):
    assert (await railway("@f stäng av broms Co 12", "@f bromsprov ok")).status is Status.ASK
    assert "får inte gå" in (await railway("@f ja")).text
    later = await railway("@f koppla av Co 12", "ny trafikdag nu", "jag är tkl hela banan", "tåg 5: Co 12, F 3")
    assert later.headline == "Tåg 5: Co 12 (broms avstängd), F 3"


async def test_vehicles_that_are_barred_faulty_or_taken_give_warnings(railway):
    reply = await railway("felanmälan: dörren på Co12 kärvar", "tåg 5 består av co 12 och G5")
    assert all(part in reply.text for part in ("G 5 är ur trafik", "Co 12 har ett öppet fel", "också i tåg 1"))
    assert "G 5 är ur trafik" in (await railway("tågkontroll tåg 5")).text
    for wrong in ("Co 13", "Co 12, Co 12", "Co 12 imorgon", "Co 12 men inte F 3"):
        assert (await railway(f"tåg 5 består av {wrong}")).status is Status.REFUSED
    assert (await railway("@g tåg 5 består av F 3")).status is Status.REFUSED
    assert (await railway("vagnlista tåg 5")).data["vehicles"] == ["Co 12", "G 5"]


async def test_a_make_up_follows_a_new_number_and_only_a_saved_set_outlasts_the_day(railway):
    await railway(
        "@g spara tågsättet som lilla tåget", "@f bromsprov 1 ok", "klart 1 till Dal", "1 in i Dal", "1 blir 2"
    )
    assert (await railway("@f vagnlista")).data["brake_test"] == 1
    assert (await railway("2 blir 5", "vagnlista tåg 5")).data["brake_test"] is None
    assert (await railway("ny trafikdag nu", "jag är tkl hela banan", "vagnlista tåg 5")).status is Status.UNKNOWN
    offered = await railway("sätt ihop tåg 1")
    assert (await railway(offered.choices[0], tapped=True)).data["vehicles"] == ["Z 4", "Co 12", "BCo 7", "F 3"]
    first = await railway((await railway("sätt ihop tåg 2")).choices[1], tapped=True)
    assert (await railway(first.choices[0], tapped=True)).data["vehicles"] == ["Z 4", "Co 12"]


async def test_an_existing_list_replaces_only_the_vehicles_and_voids_a_test_that_it_outdates(railway):
    rows = [["Fordon 2026"], ["Littera", "Nr", "Tjänstevikt", "Bromsvikt", "Längd", "Sittplatser", "Status"]]
    rows += [["Co", 12, "20 t", 10, "14,2", 48, "I trafik"], ["BCo", 7, 15, 18, 14, "-", "avställd"]]
    await railway("@g bromsprov 1 ok")
    preview = await send(railway, "lista.xlsx", xlsx(Blad1=rows))
    assert "BCo 7 har större bromsvikt än egen vikt" in preview.text
    assert "gäller inte längre" in " ".join(notice.text for notice in (await railway("ja")).notices)
    now = await railway("@g vagnlista")
    assert (now.data["weight_t"], now.data["required_brake_ratio"]) == (43, 50)
    assert all(part in now.text for part in ("BCo 7 är ur trafik", "F 3 finns inte längre"))


async def test_a_brake_force_above_the_weight_and_a_missing_kind_are_remarked(say):
    assert "egen vikt" in (await say("vagnlista 3 st personvagn 4 axlar 14 ton vakuumbroms")).text
    assert "godsvagn, eftersom" in (await send(say, "t.csv", b"Littera;Axlar;Vikt\nCo;4;14\nBCo;4;15")).text
