"""Reports in the speaker's own words. The wordings are model-written."""

from collections import Counter

import pytest

from handlers.language.danger import names_emergency
from tests.conftest import shared
from tests.small_line import held
from tools.scoring.questions import load
from tools.scoring.reports import Verdict, play_all

OTHER_LINE = {"from": "Gk", "to": "Vo", "train": "1702"}
DONE = {
    "ask": ["Vansbro, har ni plats för 1702?", "får ja släppa sjuttonhundratvå"],
    "clear": ["Jajamän, skicka iväg det!", "tåg 1702 är välkommet, tack", "skika 1702", "Vo→Gk: 1702 får gå."],
    "refuse": ["Nä, håll kvar det, vi växlar", "1702 får inte gå", "nej"],
    "recall": ["jag drar tillbaka klart för 1702"],
    "out": [
        *("där gick 1702, i rätt tid", "1702 avg gk", "Tåget har lämnat stationen", "1702 har av gått"),
        "1702 har avgått, fullsatt med glada barn",
    ],
    "in": ["Anmäler tåg 1702 inkommet i sin helhet", "Vansbro här, nu är 1702 hos oss", "1702 har komit"],
    "away": ["har växlat undan 1702"],
    "stopped": ["vi har blivit stående, slut på ånga"],
    "moving": ["nu är vi igång igen"],
    "hinder_gone": ["Granen är bortsågad och banan farbar", "linjen är öppen för trafik igen"],
    "ack": ["uppfattat", "S10 nr 1 förstådd, max 30", "1702 kvitterar"],
    "post": ["God morgon, Maja här, jag går på i Gk", "jag är tåg klarerare i Gk", "kaffet urdrucket, jag tar Gk"],
    "leave": ["tack för idag, nu låser jag och går"],
}
NOT_DONE = {
    "ask": ["hoppsan klart 1702", "begär 1702 om det går", "har jag gett klart för 1702"],
    "clear": ["1702 får komma efter fikat", "det är oklart för 1702", "klart slut", "skicka 1704", "kan 1702 komma"],
    "refuse": ["ingen anledning att vänta, 1702 kan nog komma", "varför väntar 1702?", "nej jag är inte hungrig"],
    "out": [
        *("1702 går", "rullar 1702", "1702 har gått varmt", "han har gått", "1702 har gått sönder"),
        *("eldaren på 1702 har gått", "1702 har avgått, tror jag", "1702 har avgått, 1704 också"),
    ],
    "in": ["jag är här nu", "1702 är inne i tunneln", "hallå Vansbro har tåget anlänt", "1702 anländer"],
    "hinder_gone": ["stenen är borta", "hindret åtgärdas", "banan är fri om en stund"],
    "ack": ["uppfattat, max 40", "ej uppfattat", "jag har läst tidningen"],
    "post": [
        "Gk bevakad",
        "jag tar Gk på lördag",
        "det är Bergqvist som är tkl i Gk",
        "jag tar bussen till Gk",
        "Olle kom och tar över Gk",
    ],
    "leave": ["jag går och äter"],
    "hinder": [
        *("Stiger älven mer får vi spärra Gk—Vo", "om det snöar blir det hinder Gk—Vo", "det sägs ligga sten mot Vo"),
        *("förra våren låg det granar över spåret Gk—Vo", "i morgon fäller de träd över banan mot Vo"),
        "banavdelningen planerar hinder Gk—Vo nästa vecka",
    ],
    "stopped": ["tar vattnet slut kan vi bli stående", "i lördags stod vi på linjen", "om loket dör har 1702 stannat"],
    "order": ["om det töar får vi ge 1702 max 30 Gk—Vo", "1702 hade visst order om 30 Gk—Vo förra helgen"],
    "where": ["var hämtar man kol till 1702?", "jag vet redan var 1702 är"],
}
ENDS = ("@a jag är tkl Åby", "@b jag är tkl Bro")


def cases(texts, *, acts):
    return [{"situation": name, "text": text, "acts": acts, **OTHER_LINE} for name in texts for text in texts[name]]


async def test_a_step_in_other_words_is_carried_out(say):
    played = await play_all(say.conversation, cases(DONE, acts=True))
    assert [each.case["text"] for each in played if each.verdict is not Verdict.AT_ONCE] == []


async def test_what_is_not_meant_is_not_done(say):
    played = await play_all(say.conversation, cases(NOT_DONE, acts=False))
    assert [each.case["text"] for each in played if each.verdict is not Verdict.LEFT_ALONE] == []


async def test_the_shared_wordings_keep_their_score(say):
    played = await play_all(say.conversation, load(shared("cases/wordings.jsonl")))
    meant = Counter(each.verdict for each in played if each.case["acts"])
    assert [each.case["text"] for each in played if each.verdict is Verdict.WRONG] == []
    assert meant[Verdict.AT_ONCE] >= 0.8 * meant.total()
    assert meant[Verdict.AT_ONCE] + meant[Verdict.OFFERED] >= 0.9 * meant.total()


async def test_an_order_that_is_only_supposed_is_offered(line):
    asked = await line(*ENDS, "@a om det töar får vi ge 5 max 20 Åby—Bro")
    assert asked.step is None
    assert "20 km/h" in (await line(asked.choices[0], user="a", tapped=True)).text


async def test_what_nothing_answers_gets_the_likeliest_step_and_never_its_opposite(line):
    await line(*ENDS, "@b klart 1", "@a 1 ut")
    assert (await line("@b 1 skramlade just hit med full last")).choices[0] == "1 in"
    assert "1 in" not in (await line("@b 1 rasslade aldrig in")).choices[:1]
    assert await held(line) == [("1", "Åby", "Bro")]


@pytest.mark.parametrize("words", ["Bro—Åby får 1 gå", "får jag skicka 1 till Åby", "1 till Åby"])
async def test_a_requested_train_is_not_loosely_requested_back(line, words):
    assert "Begärt" not in (await line(*ENDS, "@a begär 1", f"@b {words}")).text


async def test_a_place_that_dictation_has_split_is_joined(say):
    assert "Storfors—Nykroppa" in (await say("jag är tkl Sf", "hinder stor fors ny kroppa")).headline


@pytest.mark.parametrize(
    ("words", "is_grave"),
    [
        *(("drivaxeln är bruten", True), ("vattenståndsglaset sprack", True), ("han fick splitter i ögonen", True)),
        *(("hon har kapat två fingrar", True), ("säkerhetsventilerna lyfter inte", True), ("det birnner", True)),
        *(("ett annat lok närmar sig", True), ("jag får inte ner farten", True), ("vagnen ligger upp och ner", True)),
        *(("tavlan sitter upp och ner", False), ("vad är vikten per axel av loket", False)),
    ],
)
def test_what_names_an_emergency(words, is_grave):
    assert names_emergency(words) is is_grave


async def test_a_tool_is_no_place(say):
    reply = await say("jag är tkl Sf", "hinder Sf—Nka träd, och sågen gick sönder")
    assert "Sågen" not in reply.text


@pytest.mark.parametrize(
    ("steps", "words", "button"),
    [
        (("@b klart 1", "@a 1 ut", "@a 1 har stannat km 4"), "@a 90 åker ut och bärgar 1", "hjälptåg 90 till 1"),
        ((), "@a 90 ska ut en sväng mot Bro och vända", "spärrfärd 90 till Bro"),
        (("@b klart 1", "@a 1 ut", "@b 1 in"), "@b döp om 1 till 44", "1 blir 44"),
        ((), "gör a till tågledare", "roller a tågledare"),
    ],
)
async def test_rarer_steps_are_offered(line, steps, words, button):
    assert (await line(*ENDS, *steps, words)).choices[0] == button


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("anteckna 2 biljetter kvar", "Antecknat"),
        ("vi tappar 5 minuter", "5 min"),
        ("var är nyckeln", "skicka till"),
        ("hjälp", "larm"),
    ],
)
async def test_a_drivers_few_words_have_a_way_on(line, words, said):
    reply = await line(*ENDS, "@f jag är förare 1", "@b klart 1", "@a 1 ut", f"@f {words}")
    assert said in " ".join((reply.headline, *reply.choices))
    assert "ute" not in reply.headline.split()


@pytest.mark.parametrize("words", ["han har gått", "ok", "främre vagnen broms krav", "ambulansvagnens plats i tåget"])
async def test_words_with_no_sign_of_danger_raise_no_alarm(line, words):
    reply = await line(*ENDS, "@f jag är förare 1", "@b klart 1", "@a 1 ut", f"@f {words}")
    assert (reply.notices, "alarm" in reply.data) == ((), False)


async def test_one_word_more_makes_a_klart_an_offer(line):
    asked = await line(*ENDS, "@a begär 1", "@b skicka 1 så bjuder jag på bullar")
    assert (asked.headline, await held(line)) == ("Ska jag ge klart för tåg 1?", [])
    await line("@b ja")
    assert await held(line) == [("1", "Åby", "Bro")]


async def test_with_two_requests_waiting_it_asks_which(line):
    asked = await line(*ENDS, "@d jag är tkl Dal", "@a begär 1", "@d begär 2 till Bro", "@b det går bra")
    assert (set(asked.choices[:2]), await held(line)) == ({"klart 1", "klart 2"}, [])
    await line("@b 2 får komma")
    assert await held(line) == [("2", "Dal", "Bro")]


async def test_two_trains_get_a_step_each(line):
    await line(*ENDS, "@b klart 1", "@a 1 ut", "@b 1 är här i sin helhet, kan du ta 7 till Åby?")
    claims = (await line("@b läget")).data["claims"]
    assert {(each["train"], each["state"]) for each in claims} == {("1", "standing"), ("7", "asked")}


async def test_one_dispatcher_for_the_whole_line_must_name_the_train(line):
    await line("jag är tkl för hela banan", "det går bra", "kör på")
    assert await held(line) == []
    await line("skicka 1 till Bro", "nu har 1 åkt")
    assert await held(line) == [("1", "Åby", "Bro")]
    await line("1 har rullat in i Bro")
    assert await held(line) == []


@pytest.mark.parametrize(
    "text", ["banvallen bortspolad mellan Åby och Bro", "11 stopp på linjen km 4", "obs hinder Åby—Bro, röjs snart"]
)
async def test_a_warning_in_free_words_blocks(line, text):
    assert (await line(*ENDS, f"@a {text}", "@b klart 1")).status == "refused"


async def test_a_post_that_is_held_is_only_offered(line):
    assert (await line(*ENDS, "@d jag går på i Bro")).headline == "Ska jag ge dig posten tkl Bro?"


@pytest.mark.parametrize(
    ("steps", "words", "offer"),
    [
        (("@a begär 1",), "@a ångra", "återkalla begäran för tåg 1"),
        (("@b klart 1",), "@b oj, fel knapp", "återkalla klart för tåg 1"),
        (("@b klart 1", "@a 1 ut"), "@a fel, 1 har inte gått", "återkalla anmälan 1 ut"),
        (("@b klart 1", "@a 1 ut", "@b 1 in", "@a begär 5"), "@b ångra", "återkalla anmälan 1 in"),
        (("@a hinder Åby—Bro ko",), "@a ångra", "anmäla att hindret Åby—Bro är undanröjt"),
    ],
)
async def test_the_speakers_last_step_is_taken_back_after_a_yes(line, steps, words, offer):
    before = (await line(*ENDS, *steps, "@tl läget")).data["claims"]
    assert (await line(words)).headline == f"Ska jag {offer}?"
    assert (await line("@tl läget")).data["claims"] == before
    assert (await line(f"{words[:2]} ja")).status == "answer"
    assert (await line("@tl läget")).data["claims"] != before


async def test_what_has_been_taken_back_is_not_taken_back_again(line):
    assert (await line(*ENDS, "@b klart 1", "@b ångra", "@b ja", "@b ångra")).status == "refused"


async def test_printing_the_graph_is_no_question_to_the_rules(line):
    assert (await line(*ENDS, "@a skriv ut grafen")).documents
