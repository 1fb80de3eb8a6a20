"""Questions in the asker's own words. The expected facts are the books'."""

import pytest

from handlers.catalogue import catalogue
from handlers.catalogue.pages import PAGES
from handlers.replies.excerpts import excerpt
from handlers.replies.passages import Passage
from handlers.replies.reply import SCREEN
from knowledge.books.files.reader import book_folders
from knowledge.books.files.writer import to_files
from knowledge.books.finding.asked_as import ASKED_AS, phrasings
from knowledge.books.finding.query import sought
from knowledge.books.finding.words import root, stem
from knowledge.books.models.prose import Rule
from knowledge.books.store import Shelf

OWN_BOOK = {
    "book.toml": 'format = 1\ntitle = "Skogsbanan"\n',
    "places.csv": "name,signature\nAby,Ab\nBerga,Bg\n",
    "rules.csv": "title,text\n"
    "Backning,Backning får ske i högst 7 km/h. Vid dimma är backning förbjuden.\n"
    "Grindarna vid sågverket,Konduktören öppnar grindarna. Nyckeln förvaras i godsmagasinet.\n",
}


@pytest.mark.parametrize(
    ("book", "question", "fact"),
    [
        ("sj7-1940", "hjälptåg hastighet", "40 km/h"),
        ("sj7-1940", "Vem städar dassen på de obevakade stationerna?", "banavdelningen"),
        ("sj7-1940", "röd blink försignal Sf", "bommarna är inte fällda"),
        ("sj7-1940", "Hur många bromsskor ska ett godståg ha med sig till Särna?", "2 bromsskor"),
        ("sj7-1940", "snorojning vem beviljar", "Stationsföreståndaren i Särna"),
        ("sj7-1940", "vedhugnging", "banavdelningen"),
        ("sj7-1940", "Eidaregatan", "fällbommar"),
        ("sj20-1931", "Vad är det för fart på bron över Långträskån?", "60 km/h"),
        ("sj20-1931", "förbigång bibana order", "tågledaren"),
        ("ostergotland", "följtåg avstånd Mark Örebro S", "2 000 m"),
        ("ostergotland", "Hur mycket får man lasta på rälsbussens brygga?", "300 kg"),
        ("ostergotland", "Lyset i släpvagnen har slocknat, var sitter propparna?", "skorsten"),
        ("sj4-1950", "Stockholm S spår 3 avgång", "tkl"),
        ("sao-1953", "Hur många släp får två rälsbussar ha?", "högst två släpvagnar"),
        ("sao-1953", "S4 vem kvitterar", "S6"),
        ("sao-1953", "Vad betyder en blå blinkande lampa vid postvagnen?", "postutväxlingen"),
    ],
)
async def test_a_question_reaches_its_rule_or_row(say, book, question, fact):
    reply = await say(question, book_id=book)
    assert (reply.status, fact in reply.brief.replace("\xa0", " "), len(reply.brief) <= SCREEN) == (
        "answer",
        True,
        True,
    )


@pytest.mark.parametrize("question", ["Vad kostar en biljett till Mora?", "vändskiva Malung längd", "rökning i tåget"])
async def test_what_the_books_do_not_answer_is_not_answered(say, question):
    reply = await say(question)
    assert reply.status != "answer"
    assert "boken har" not in reply.text.lower()


async def test_nothing_close_is_said_as_nothing_found(say):
    reply = await say("Vad kostar en biljett till Mora?")
    assert (reply.status, reply.data["match"]) == ("unknown", "none")
    assert reply.headline.startswith("Inget hittades")


async def test_an_unsure_match_says_so_and_offers_the_next_three(say):
    reply = await say("mörkläggning")
    assert (reply.data["match"], reply.headline) == ("nearest", "Närmaste bestämmelse:")
    assert ["krig" in (await say(choice)).brief for choice in reply.choices] == [True, True, True]


async def test_the_answer_leads_and_keeps_its_validity(say):
    reply = await say("utfartsväxlar efter uppehåll", book_id="ostergotland")
    assert reply.data["match"] == "sure"
    assert "40 km/h" in reply.headline and "om stationen saknar utfartssignal" in reply.headline
    assert "bara vid krig" in (await say("luftvärnsvagn sth")).brief


@pytest.mark.parametrize(("word", "book"), [("mörk", "ostergotland"), ("lossa", "sj20-1931")])
async def test_an_ordinary_word_is_no_misspelt_place(say, word, book):
    reply = await say(word, book_id=book)
    assert "place" not in reply.data
    assert "Menar du" not in reply.text


@pytest.mark.parametrize("question", ["får tåg 1652 gå in utan signal", "vad gör man vid hinder"])
async def test_a_question_that_shares_a_word_with_an_action_is_searched(say, question):
    assert "match" in (await say(question)).data


async def test_another_books_rule_is_marked_as_such(say):
    assert "inte i din bok" in (await say("hörnmärkning godsvagnar")).brief


async def test_a_plain_look_up_does_not_search(say, monkeypatch):
    monkeypatch.delattr(Shelf, "find")
    for question in ("bromstal 770 ton 16", "hastighet Sf—Nka", "obevakad Sörsjön", "vägkorsningar Vo—Mlg", "Vansbro"):
        assert (await say(question, follow_ups=False)).status == "answer"


async def test_an_own_book_comes_first_and_is_hidden_from_strangers(say):
    say.conversation.shelf = await say.conversation.shelf.with_own("skog", 0, OWN_BOOK)
    brief = (await say("Hur fort får jag backa?", book_id="skog")).brief
    assert "7 km/h" in brief and "förbjuden" in brief
    assert "godsmagasinet" in (await say("Var ligger nyckeln till grinden?", book_id="skog")).brief
    strangers = say.conversation.shelf.for_strangers()
    assert "skog" not in {each.book.id for each in (await strangers.find(sought("grindar sågverk"), [])).candidates}


def test_a_late_sentence_leads_with_the_opening_that_governs_it():
    filler = " ".join(f"Mening nummer {number} beskriver hur arbetet går till." for number in range(20))
    passage = Passage(
        "Rubrik", f"Gäller bara i dagsljus. {filler} Tåget får backa. Undantag: bron.", "Gäller från maj."
    )
    form = excerpt(passage, lambda _, sentences: [float("backa" in each) for each in sentences]).within(130)
    assert form.shown[:2] == ["Gäller bara i dagsljus.", "… Tåget får backa. Undantag: bron."]
    assert (form.shown[-2:], form.folded[-1]) == (["Gäller från maj.", "Rubrik"], passage.text)


@pytest.mark.parametrize(
    "forms", ["växel växeln växlarna", "broms bromsen bromsar", "hastighet hastigheten", "backa backning", "bro bron"]
)
def test_the_forms_of_a_word_meet(forms):
    assert len({root(stem(form)) for form in forms.split()}) == 1


def test_phrasings_belong_to_rules_and_are_not_exported(books):
    for book_id, folder in book_folders().items():
        titles = set(phrasings((folder / ASKED_AS).read_text("utf-8")))
        assert titles and titles <= {rule.title for rule in books[book_id].rows(Rule)}
        assert ASKED_AS not in to_files(books[book_id])


async def test_the_help_fits_a_screen_and_leads_to_every_entry(say):
    start = await say("hjälp")
    pages = [await say(choice) for choice in start.choices]
    assert (len(pages), start.folded) == (len(PAGES), "")
    assert [page.headline for page in (start, *pages) if len(page.brief) > SCREEN] == []
    assert [choice for page in pages for choice in page.choices if not choice.startswith("hjälp")] == []
    assert {entry.name for page in PAGES for entry in page.entries()} == {entry.name for entry in catalogue().entries}
    for page, reply in zip(PAGES, pages, strict=True):
        assert [entry.name for entry in page.entries() if entry.name not in reply.text] == []


async def test_a_speed_does_not_stand_against_a_rule_for_the_word_left_out(say):
    assert "10 km/h" in (await say("sth Sf—Nka backning")).brief
    assert "40 km/h" in (await say("hastighet Sf—Nka med hjälptåg")).brief


async def test_a_message_with_too_many_numbers_is_refused_and_not_searched(say):
    reply = await say("hastighet " + " ".join(map(str, range(1, 30))))
    assert (reply.status, reply.text.partition(".")[0]) == (
        "refused",
        "Meddelandet har fler tal än någon fråga behöver",
    )
