"""Details in Telegram: an expandable quotation, marked by position so that no text is ever markup."""

from bot.telegram_io.messages import Message, as_parameters, post_reply
from bot.telegram_io.updates import Incoming, Kind
from handlers.replies.reply import Reply


def quoted(message):
    text = message["text"].encode("utf-16-le")
    folds = [each for each in message.get("entities", ()) if each["type"] == "expandable_blockquote"]
    return [text[2 * each["offset"] : 2 * (each["offset"] + each["length"])].decode("utf-16-le") for each in folds]


async def sent(say, reply, prefix=""):
    async with say.conversation.db.transaction():
        letters = await post_reply(say.conversation.db, reply, Incoming(Kind.MESSAGE, 5, "", 5, ""))
    return [as_parameters(5, Message.model_validate_json(letter.payload), prefix) for letter in letters]


async def test_only_the_details_fold_whatever_the_text_holds(say):
    reply = Reply.of(
        "🚂 <b>svar</b>", ["a\u030a *x*"], warnings=["20 km/h"], details=["</blockquote> 🚂"], sources=["bok"]
    )
    [message] = await sent(say, reply, "Upprepning 🚂\n")
    assert message["text"] == "Upprepning 🚂\n🚂 <b>svar</b>\nå *x*\n20 km/h\n</blockquote> 🚂\nbok"
    assert (quoted(message), "parse_mode" in message) == (["</blockquote> 🚂"], False)


async def test_details_that_need_several_messages_fold_in_each(say):
    details = [f"rad {number} " + "x" * 90 for number in range(100)]
    messages = await sent(say, Reply.of("svar", warnings=["varning"], details=details, sources=["bok"]))
    assert len(messages) == 3
    assert [line for message in messages for fold in quoted(message) for line in fold.split("\n")] == details


async def test_a_long_answer_arrives_folded_and_its_button_carries_the_question(api):
    answer = await api.ask(5, "tågkontroll Khn—Vo lok E 420 ton bromskraft 90 bromsgrupp II")
    shown = answer["text"].replace(*quoted(answer), "")
    assert (len(shown) <= 601, "Inte kontrollerat" in shown) == (True, True)
    asked = await api.ask(5, "obevakad San")
    await api.ask(5, "bok")
    assert (await api.tap(5, asked, "Sälen"))["text"].startswith("Sälen: obevakad för vissa tåg")
