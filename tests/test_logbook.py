"""Notes, faults, incidents, the hand-over of a post, and statistics."""

from datetime import date

import pytest

from handlers.catalogue.errands import Errands, Postponed
from handlers.replies.reply import Speaker
from handlers.shift.statistics import figures_from_file
from handlers.traffic import statistics
from knowledge.workers import in_thread
from tests.small_line import small_line, told
from tests.test_import import load


@pytest.fixture
async def manned(line):
    await line("@a jag är tkl Åby", "@b jag är tkl Bro", "@f jag är förare 1")
    return line


async def test_a_fault_is_open_across_days_until_it_is_mended(manned):
    reply = await manned("@f felanmälan: dörren på vagn Co 12 kärvar")
    assert (reply.data["fault"], told(reply)) == (1, ["a", "b"])
    await manned("@a felanmäl lampan på perrongen")
    manned.clock.advance(days=3)
    await manned("@a fel 1 är inte åtgärdat", "@a felanmälan 1 åtgärdad i morgon", "@a fel, 1 klart")
    await manned("@a felanmälan av signaler", "@a felanmäl inte")
    reply = await manned("@a läget")
    assert (reply.data["faults"], "Co 12 kärvar" in reply.text) == ([1, 2], True)
    assert (await manned("@a fel 1 åtgärdat: smorde låset", "@a läget")).data["faults"] == [2]
    assert "smorde låset" in (await manned("@a fel 1")).text
    lists = ("felanmälningar", "felanmälningar co 12", "felanmälningar Co 1", "felanmälningar tåg 1")
    assert [(await manned(text)).data["faults"] for text in lists] == [[2], [1], [], [1]]
    assert [(await manned(f"fel {number} åtgärdat")).status for number in (1, 9)] == ["refused", "refused"]


async def test_whoever_takes_over_gets_what_is_open_and_the_register_says_so(manned):
    note = (await manned("@b anteckna: växel två går trögt")).data["entry"]
    await manned("@f felanmälan: visslan", "@b hinder Bro—Dal träd", "@a S10 1 Åby—Bro sth 20 ras", "@a ja")
    text = (await manned("@d jag är tkl Bro")).text
    assert [part for part in ("växel två går trögt", "visslan", "träd", "S10 nr 1", "§ 62") if part not in text] == []
    last = (await manned("@d tågföljdsbok")).documents[0].blocks[0].rows[-1][-1]
    assert last == f"Tar över posten tkl Bro. Har fått del av: hinder Bro—Dal (träd); order 1; fel 1; anteckning {note}"


async def test_an_alarm_and_a_stop_call_are_handed_over_with_sound(manned):
    await manned("@b klart 1 från Åby", "@a 1 ut", "@f larm", "@f larm en älg", "@a meddela 1", "@a stoppa alla tåg")
    crew, tkl = await manned("@g jag är förare 1"), await manned("@d jag är tkl Bro")
    assert (crew.working[0], crew.urgency, tkl.urgency) == ("STOPP: stanna tåg 1 genast!", "danger", "danger")
    assert ("en älg" in tkl.text, tkl.choices[0]) == (True, "kvittera larm")
    assert "Har fått del av: larm 1; stopp för alla tåg" in (await manned("@d tågföljdsbok")).working[-1]
    assert (await manned("statistik")).data["alarms"] == 1


async def test_an_incident_is_filled_in_and_printed_with_the_entries_around_it(manned):
    await manned("@a anteckna: långt före", *(f"@a anteckna: rad {number}" for number in range(5)))
    manned.clock.advance(minutes=40)
    await manned("@b klart 1 från Åby", "@a 1 ut")
    asked = await manned("@f tillbud: en cyklist korsade spåret")
    assert asked.data == {"form": "tillbud", "field": "action"}
    done = await manned("@f vi bromsade")
    assert (done.data["incident"], told(done)) == (1, ["a", "b"])
    manned.clock.advance(days=2)
    report, entries = (await manned("@a tillbud 1")).documents[0].blocks
    assert [row[1] for row in report.rows[:5]] == [
        *("1 juli 2026 kl. 13:10", "Åby—Bro", "en cyklist korsade spåret", "förare 1", "vi bromsade")
    ]
    texts = " ".join(row[-1] for row in entries.rows)
    assert ("1 ut mot Bro" in texts, "långt före" in texts) == (True, False)


async def test_an_incident_of_another_day_asks_when(manned):
    assert (await manned("@a tillbud: i går föll en resenär i Dal")).data["field"] == "when"
    assert (await manned("@a 2027-01-01 10:00")).status == "refused"
    done = await manned("@a i går 14:30", "@a hoppa över")
    assert done.working[:2] == ("När: 30 juni 2026 kl. 14:30", "Var: ”Dal”")
    assert [(await manned(f"statistik {day}")).data["incidents"] for day in ("i går", "i dag")] == [1, 0]


async def test_statistics_count_the_register_as_it_now_stands(manned):
    await manned("@d jag är tkl Dal", "@b klart 1 från Åby", "@a 1 ut", "@b klart 2 från Dal", "@d 2 ut")
    await manned("@b S10 5 Åby—Bro sth 20 ras", "@b ja", "@b återkalla order 1")
    manned.clock.advance(minutes=20)
    late = (await manned("@b 1 in")).data["entry"]
    keys = ("trains", "train_km", "punctuality", "orders")

    async def figures(period=""):
        data = (await manned(f"statistik {period}")).data
        return [data[key] for key in keys]

    await manned("@b 2 in")
    assert await figures() == [2, 12, 0, 1]
    await manned(f"@b rätta {late} tiden ska vara 12:45")
    assert await figures() == [2, 12, 50, 1]
    await manned("@b återkalla in 2")
    assert await figures() == [2, 6, 100, 1]
    manned.clock.advance(days=1)
    for period in ("i går", "juli", "2026", "2026-07", "1 juli", "för i år"):
        assert await figures(period) == [2, 6, 100, 1], period
    for period in ("", "juni", "2025", "förra månaden"):
        assert await figures(period) == [0, 0, None, 0], period
    assert [(await manned(f"statistik {text}")).status for text in ("2026-13", "2030", "veckan")] == ["refused"] * 3
    [sheet] = (await manned("statistik juli")).documents[0].blocks
    assert [row[:3] for row in sheet.rows] == [["2026-07-01", 2, 6], ["Summa", 2, 6]]


async def test_a_large_register_is_counted_outside_the_transaction(manned, monkeypatch):
    await manned("@b klart 1 från Åby", "@a 1 ut", "@b 1 in")
    monkeypatch.setattr(statistics, "_FEW_ENTRIES", 1)
    with pytest.raises(Postponed):
        await manned.conversation.handle(Speaker("a", "test", "a", is_admin=True), "statistik 2026", errands=Errands())
    day, book = date(2026, 7, 1), manned.conversation.shelf.books["egen"]
    counted = await in_thread(figures_from_file, manned.conversation.db.path, book, "terminal/egen", day, day)
    assert (counted[day].trains, counted[day].km) == (1, 6)


async def test_an_incident_form_that_is_given_up_leaves_what_was_said(manned):
    assert told(await manned("@f tillbud: en cyklist korsade spåret")) == ["a", "b"]
    assert "en cyklist korsade spåret" in (await manned("@f avbryt", "@a tågföljdsbok")).text
    assert (await manned("statistik")).data["incidents"] == 0


@pytest.mark.parametrize("text", ["fel 1 åtgärdat?", "är fel 1 lagat", "är fel 1 kvar?"])
async def test_a_question_about_a_fault_shows_it(manned, text):
    assert (await manned("@a felanmälan: lampan", f"@f {text}")).data == {"fault": 1, "open": True}


async def test_a_recalled_arrival_brings_the_delay_back(manned):
    await manned("@b klart 1 från Åby", "@a 1 ut", "@f vi blir 10 min sena")
    steps = ("@b 1 in", "@b återkalla in 1", "@b 1 in")
    assert ["10 min sent" in (await manned(step, "@a läget")).text for step in steps] == [False, True, False]
    assert "Tåg 10" not in (await manned("@f blir vi 10 min sena?")).text


async def test_an_answer_finds_a_post_whose_station_has_been_renamed(manned):
    await manned("@b meddela 1: ring mig", "@b lämna posten")
    await load(manned, small_line(names={"Bro": "Broby"}))
    assert told(await manned("@d jag är tkl Broby", "@f svara: strax")) == ["d"]
