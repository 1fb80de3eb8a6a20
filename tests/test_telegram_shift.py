import re

from handlers.documents.render import render
from handlers.documents.workbook import template_workbook
from tests.served import ADMIN, buttons

SF, NKA, DRIVER, STRANGER = 11, 12, 13, 14


async def offered(api, user, label):
    await api.until(lambda: any(label in buttons(message) for message in api.sent(user)))
    return next(message for message in reversed(api.sent(user)) if label in buttons(message))


async def heard(api, user, words):
    await api.until(lambda: any(words in message["text"] for message in api.sent(user)))


async def test_several_people_work_a_shift_and_reminders_survive_a_restart(idle_api):
    api = idle_api
    await api.start(remind_seconds="1")
    [token] = re.findall(r"t\.me/tkl_bot\?start=(\w+)", (await api.ask(ADMIN, "bjud in 3 tkl förare"))["text"])
    for user, post in ((SF, "tkl Sf"), (NKA, "tkl Nka"), (DRIVER, "förare 1652")):
        api.write(user, f"/start {token}")
        api.write(user, f"jag är {post}")
    api.write(SF, "S10 tåg 1652 Sf—Nka sth 30 spårarbete")
    api.press(SF, buttons(await offered(api, SF, "ja"))["ja"])
    await heard(api, DRIVER, "spårarbete")
    await api.kill()
    await api.start(remind_seconds="1")
    await heard(api, DRIVER, "Påminnelse")
    await heard(api, SF, "Påminnelse")
    assert "medlemmar" in (await api.tap(STRANGER, await offered(api, DRIVER, "kvittera 1"), "kvittera 1"))["text"]
    api.write(SF, "begär 1652")
    for user, label in ((DRIVER, "kvittera 1"), (NKA, "klart 1652 till Nka"), (SF, "1652 ut"), (NKA, "1652 in")):
        api.press(user, buttons(await offered(api, user, label))[label])
    await heard(api, SF, "1652 in i Nykroppa")
    assert not [message for message in api.sent() if "AVVIKELSE" in message["text"]]
    api.write(SF, "tågföljdsbok")
    api.write(DRIVER, "linjekort Sf—Nka")
    await api.until(lambda: len(api.sent(method="sendDocument")) == 3 and api.sent(DRIVER, "sendPhoto"))
    assert [each["document"][1][:2] for each in api.sent(SF, "sendDocument")] == [b"%P", b"PK"]


async def test_files_are_sent_and_received(unforked, api):
    api.files = {"book": render(template_workbook()), "list": b"Typ;Axlar;Vikt\ngodsvagn;2;12,5"}

    def document(name):
        return {"file_id": name, "file_name": name, "file_size": len(api.files[name])}

    assert "13 ton" in (await api.ask(STRANGER, None, document=document("list")))["text"]
    upload = {"document": document("book"), "caption": "importera egen"}
    assert "administratörer" in (await api.ask(STRANGER, None, **upload))["text"]
    preview = await api.ask(ADMIN, None, **upload)
    await api.tap(ADMIN, preview, next(iter(buttons(preview))))
    assert "12,1 km" in (await api.ask(ADMIN, "avstånd Alby—Cedersund"))["text"]
    api.write(ADMIN, "exportera bok")
    await api.until(lambda: api.sent(ADMIN, "sendDocument"))


async def test_a_closed_bot_answers_members_only(idle_api):
    await idle_api.start(public="0")
    assert "bara för medlemmar" in (await idle_api.ask(STRANGER, "bromstal 770 ton 16"))["text"]
    assert "125" in (await idle_api.ask(ADMIN, "bromstal 770 ton 16"))["text"]
