"""Questions to the books as people say them."""

import csv

import pytest

from handlers.dialogue.uploads import read_upload
from handlers.language.chatter import role_of
from handlers.replies.reply import Speaker
from knowledge.books.files.reader import book_folders
from knowledge.books.finding.asked_as import ASKED_AS, phrasings

WAGONS = "vagnlista 4 st godsvagn 2 axlar 20 ton G-broms"


@pytest.mark.parametrize(
    ("book", "text", "headline"),
    [
        ("sj7-1940", "grabbarna tjatar, vad landar bromskraften på för 770 ton vid bromstal 16", "Bromskraft: 125 ton"),
        ("sj7-1940", "Olle här, vi är 10 minuter sena, hur fort törs vi gå genom Herrhult", "Högst 40 km/h"),
        ("sj7-1940", "vad är Limas hastighet", "Högst 40 km/h vid Lima"),
        ("sj7-1940", "E2:an duger väl för 75 från Vansbro till Mora?", "Nej. Linjehastighet: 70 km/h"),
        ("sj7-1940", "är 60 okej genom Storfors", "Ja, om lok och broms medger det. Högst 75 km/h"),
        ("sj7-1940", "är 70 okej med J:t mellan Storfors och Nykroppa", "Inte överallt. Linjehastighet: 75 km/h"),
        ("sj7-1940", "klarar W-loket 70?", "Nej, högst 65 km/h"),
        ("ostergotland", "Y6an går väl i 75", "Inte överallt: högst 75 km/h, men 60 km/h"),
        ("sj7-1940", "kan Nykroppa stå obemannat", "Nykroppa: obevakad för vissa tåg"),
        ("sj7-1940", "bromskraft för en obromsad tvåaxlig godsvagn", "Bromskraft: 0 ton"),
        ("sj7-1940", "bromsvikt för fyraxlig tjänstevagn", "Inspektions- och tjänstevagnar"),
        ("sj7-1940", "vad är detta för något", "Fråga med egna ord"),
        ("sj7-1940", "hur gör jag för att spärra linjen", "hinder: "),
        ("sj7-1940", "hur bjuder man in en kollega?", "bjud in: "),
    ],
)
async def test_a_spoken_question_is_answered(say, book, text, headline):
    assert (await say(text, book_id=book)).headline.startswith(headline)


@pytest.mark.parametrize(
    "word", ["gas", "blåser", "halt", "dimma", "sikten", "fara", "hål", "hamnen", "skramlar", "tendern", "solkurva"]
)
def test_a_word_that_may_lower_a_limit_is_no_chatter(word):
    assert role_of(word) is None


@pytest.mark.parametrize(
    "tail", ["fast det är lera på spåret", "om vi ligger 5 km/h över", "när vi backar", "med barn på linjen"]
)
async def test_no_yes_is_given_past_a_word_that_may_matter(say, tail):
    assert not (await say(f"vi tänkte ta J-loket i 60 genom Storfors {tail}")).text.startswith("Ja,")


async def test_a_count_of_wagons_is_no_bromstal(say):
    assert (await say("bromstal 770 ton 16 vagnar")).status == "refused"


async def test_a_railbus_of_no_named_kind_is_asked_about(say):
    reply = await say("sth för rälsbussen Finspång—Skärblacka", book_id="ostergotland")
    assert reply.headline.startswith("Menar du Boggierälsbuss eller Y 6")


async def test_a_place_after_till_is_the_destination(say):
    asked = await say("bromstal i 60 km/h till Storfors")
    assert asked.headline == "Från vilken plats till Storfors?"
    assert (await say("Nykroppa")).data["brake_ratio"] == 32


@pytest.mark.parametrize(
    "text",
    [
        "vi sitter i väntsalen",
        "nu snöar det",
        "jag ringer dig sen",
        "vad tjänar en förare",
        "får man ha cykel på tåget här",
    ],
)
async def test_talk_gets_no_unrelated_rule(say, text):
    assert (await say(text)).status != "answer"


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("tredje vagnens broms har pajat", 30),
        ("vagn två och fyra bromsar inte", 20),
        ("vi fick koppla ur bromsen på sista vagnen, vad gäller nu", 30),
    ],
)
async def test_a_sentence_cuts_a_wagons_brake_out(say, text, left):
    assert (await say(WAGONS, text)).data["brake_force_t"] == left


@pytest.mark.parametrize(
    "text",
    [
        "en vagn har trasig broms",
        "vagn 3 har inte trasig broms",
        "vagn 3 har kanske trasig broms",
        "vagn 9 bromsar inte",
        "bromsen kärvar på vagn 2",
    ],
)
async def test_a_doubtful_sentence_says_that_the_train_is_unchanged(say, text):
    assert (await say(WAGONS, text)).headline.startswith("Tåget är oförändrat")
    assert (await say("vagnlista")).data["brake_force_t"] == 40


@pytest.mark.parametrize(
    ("caption", "left", "told"),
    [
        ("vagn 2 saknar broms", 10, "avstängd på fordon 2"),
        ("en vagn bromsar inte", 20, "har inte ändrat tåget"),
        ("sista får bara gå i 30", 20, "har inte ändrat tåget"),
    ],
)
async def test_the_text_beside_a_wagon_file_is_applied_or_said_not_to_be(say, caption, left, told):
    content = b"2 st godsvagn 2 axlar 20 ton G-broms"
    upload = read_upload(Speaker("", "", "", is_admin=False), caption, "lista.txt", content, say.conversation.shelf)
    reply = await say(caption, upload=upload)
    assert reply.data["brake_force_t"] == left
    assert told in reply.brief


def test_a_phrasing_points_to_words_that_its_rule_has():
    for folder in book_folders().values():
        with (folder / "rules.csv").open(encoding="utf-8") as rules:
            texts = {row["title"]: row["text"] for row in csv.DictReader(rules)}
        for title, asked in phrasings((folder / ASKED_AS).read_text("utf-8")).items():
            assert all(each.answered_by in texts[title] for each in asked), title


HOW_FAST = "hur fort får vi gå med J mellan Vansbro och Malung"


@pytest.mark.parametrize(
    ("talk", "word"), [("vi har knegat hela veckan", "knegat"), ("vi ska på sommarkalas", "sommarkalas")]
)
async def test_unlisted_talk_is_passed_over_and_named(say, talk, word):
    reply = await say(f"{talk}, {HOW_FAST}")
    assert reply.data["speed_kmh"] == 60
    assert f"inte hänsyn till ”{word}”" in reply.brief


async def test_no_yes_is_given_past_unlisted_talk(say):
    assert (await say("vi har knegat hela veckan, är 60 okej genom Storfors")).headline.startswith("Högst 75 km/h")


@pytest.mark.parametrize(
    "trouble",
    [
        *("vi har en zeppelinare med oss", "vi pushar tåget", "vi ska bakca", "vi slirar", "vi ser ingenting"),
        *("excentern bråkar lite", "jag såg vildsvin nyss", "vi plogar", "jag tycker att loket jazzar"),
    ],
)
async def test_an_unlisted_circumstance_still_stops_a_speed(say, trouble):
    assert "speed_kmh" not in (await say(f"{trouble}, {HOW_FAST}")).data


@pytest.mark.parametrize(
    ("book", "text", "told"),
    [
        ("sj7-1940", "loket tål 90, så vi kan väl köra 70 med J från Vansbro till Malung", "Nej. Linjehastighet: 60"),
        ("sj7-1940", "tkl sa 30, men vi kan väl köra 70 med J genom Storfors", "Inget besked"),
        ("sj7-1940", "vi har inget uppehåll i Rågsveden, går 60 bra där", "Nej. Högst 40 km/h"),
        ("sj20-1931", "vi ska till Övertorneå, hur fort får vi ta Armasjokibron", "Högst 20 km/h"),
        ("sj20-1931", "lystringsmärken mellan Vitvattnet och Lappträsk för udda tåg", "1250+762"),
        ("ostergotland", "axeltrycket är 9,5 ton, kan vi köra 50 Örebro S—Finspång", "vara högst 9 ton"),
    ],
)
async def test_a_proposal_or_a_named_thing_is_read(say, book, text, told):
    assert told in (await say(text, book_id=book)).brief


async def test_a_driver_who_will_not_stop_raises_no_alarm(say):
    reply = await say("jag är förare 1652", "vi ska inte stanna i Herrhult, går det bra med 60 rakt igenom")
    assert "alarm" not in reply.data
    assert reply.headline.startswith("Nej. Högst 40 km/h")


async def test_a_refused_sentence_offers_the_speed_for_what_it_names(say):
    reply = await say(f"vi har 17 vagnar idag, {HOW_FAST}")
    assert reply.status == "refused"
    assert 60 in [(await say(choice)).data.get("speed_kmh") for choice in reply.choices]


async def test_a_follow_up_stays_with_the_rule(say):
    reply = await say("hur tung får en tralla vara utan bandisposition", "och släptrallor?", book_id="sao-1953")
    assert "broms som går till automatiskt" in reply.brief


@pytest.mark.parametrize(
    "text", ["finns det dass i vagnarna", "hur mycket kol drar J-loket till Mora", "vem byggde bron i Nässundet"]
)
async def test_what_no_book_has_gets_neither_a_rule_nor_a_table(say, text):
    assert (await say(text)).status == "unknown"


async def test_a_crew_can_pass_a_broken_brake_on(say):
    reply = await say("jag är förare 1652", WAGONS, "tredje vagnens broms har pajat")
    assert any(choice.startswith("skicka till") for choice in reply.choices)


@pytest.mark.parametrize("before", [(), ("jag är tkl Sf",), ("jag är förare 1652",)])
async def test_a_figure_after_an_engine_and_a_stretch_is_a_speed(say, before):
    for line in before:
        await say(line)
    for text in ("W Sf-Nka 70?", "E2 från Vansbro till Mora 100?"):
        assert (await say(text)).headline.startswith("Nej. Linjehastighet")


async def test_a_figure_after_a_stretch_is_a_train_only_for_someone_with_a_post(say):
    assert (await say("Sf-Nka 60?")).headline.startswith("Linjehastighet")
    await say("jag är förare 60")
    assert "åg 60" in (await say("Sf-Nka 60?")).headline


async def test_a_stopped_question_shows_the_rule_on_its_words(say):
    reply = await say("kan en omärkt godsvagn som lastar 18 ton gå med när vi kör i 80", book_id="sao-1953")
    assert reply.headline.startswith("Inget besked")
    assert "högst 70 km/h" in reply.brief
    assert (await say("svara utan det", book_id="sao-1953")).headline.startswith("Nej. Högst 70 km/h")


async def test_tonnes_per_axle_are_no_speed(say):
    reply = await say("10 ton per axel Söderköping-Valdemarsvik i 55", book_id="ostergotland")
    assert reply.headline.startswith("Nej")
    assert "9,2 ton" in reply.brief


async def test_a_bare_figure_is_read_or_offered_with_units(say):
    assert "högst 40 km/h" in (await say("bromstal 20 i 16 promille, tidtabellen anger 70, går det?")).brief
    reply = await say("bromstal 20 i 16 promille och det var tal om 70 tidigare, hur fort törs vi köra")
    assert "högst 40 km/h" in (await say(next(each for each in reply.choices if each == "70 km/h"))).brief


async def test_a_prohibition_that_has_the_questions_words_leads(say):
    reply = await say("får vi backa sakta i 10 fast vi har order om vagnuttagning efter oss", book_id="sao-1953")
    assert reply.working[0].startswith("Tåget får dock inte backa")
