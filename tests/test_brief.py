"""What shows at once fits a phone, and nothing that lowers a limit is folded."""

import re

import pytest

from handlers.replies.fitting import fitted, if_room
from handlers.replies.passages import Passage, in_turn
from knowledge.books.models.prose import Rule
from knowledge.books.models.speeds import LineSpeed, Restriction, StationSpeed

SCREEN = 600
WAGONS = "vagnlista 10 st godsvagn 2 axlar tara 8 last 12 G-broms läge Last; 3 st godsvagn 2 axlar 12 ton"


def routes(book):
    """Each whole line, both ways."""
    for stops in book.network.lines.values():
        yield book.network.route(stops[0].place, stops[-1].place)
        yield book.network.route(stops[-1].place, stops[0].place)


def local_speeds(book, route):
    """Those well inside the route, by the book's rows. None is an unreadable one."""
    inner = set(route.places[1:-1])
    speeds = {row.kmh for row in book.rows(Restriction) if set(row.place_names()) <= inner}
    for row in book.rows(StationSpeed):
        if row.place in inner and not row.line:
            speeds |= {kmh for kmh in (row.entry_kmh, row.through_kmh) if isinstance(kmh, int)}
    return speeds


def hidden(speeds, given, brief):
    lower = [f"{kmh} km/h" if kmh else "okänd hastighet" for kmh in speeds if kmh is None or kmh < given]
    return [words for words in lower if not re.search(rf"\b{words}", brief)]


async def test_every_place_fits_the_screen(say, books):
    for book in books.values():
        for place in book.places:
            for question in (f"plats {place}", f"hastighet {place}", f"obevakad {place}"):
                assert len((await say(question, book_id=book.id, follow_ups=False)).brief) <= SCREEN, question


async def test_every_whole_line_fits_the_screen(say, books):
    for book in books.values():
        engine = f" lok {book.manifest.examples.engine}" if book.manifest.examples.engine else ""
        for route in routes(book):
            for asked in ("{}", "hastighet {}", "lutning {}", "avstånd {}", "axeltryck {}", "bromstal {} 40 km/h"):
                question = asked.format(f"{route.start}—{route.end}")
                assert len((await say(question, book_id=book.id, follow_ups=False)).brief) <= SCREEN, question
            for asked in ("hastighet", "vagnvikt", "hastighet bromstal 18", "linjekort"):
                question = f"{asked} {route.start}—{route.end}{engine}"
                assert len((await say(question, book_id=book.id, follow_ups=False)).brief) <= SCREEN, question


async def test_no_speed_below_the_line_speed_is_folded(say, books):
    tried = 0
    for book in books.values():
        for route in routes(book):
            for engine in sorted({row.engine for row in book.rows(LineSpeed) if row.engine})[::4]:
                question = f"hastighet {route.start}—{route.end} lok {engine}"
                reply = await say(question, book_id=book.id, follow_ups=False)
                assert len(reply.brief) <= SCREEN, question
                if given := reply.data.get("speed_kmh"):
                    tried += 1
                    assert hidden(local_speeds(book, route), given, reply.brief) == [], question
    assert tried > 50


@pytest.mark.parametrize(
    ("book_id", "train"),
    [
        ("sj7-1940", "lok E 420 ton bromskraft 90"),
        ("sj7-1940", "800 ton bromskraft 30"),
        ("sj20-1931", "lok E 300 ton bromskraft 150"),
        ("ostergotland", "lok NÖJ 213 40 lastaxlar 12 bromsaxlar"),
        ("ostergotland", "40 lastaxlar 12 bromsaxlar"),
    ],
)
async def test_a_train_check_shows_every_lower_speed_and_all_that_is_unchecked(say, books, book_id, train):
    for route in routes(books[book_id]):
        question = f"tågkontroll {route.start}—{route.end} {train}"
        reply = await say(question, book_id=book_id, follow_ups=False)
        assert len(reply.brief) <= SCREEN, question
        speeds = {leg["max_kmh"] for leg in reply.data["legs"]}
        assert hidden(speeds - {None}, 999, reply.brief) == [], question
        if None not in speeds:
            assert hidden(local_speeds(books[book_id], route), min(speeds), reply.brief) == [], question
        unchecked = reply.brief.partition("Inte kontrollerat:")[2]
        assert [item for item in reply.data["unchecked"] if item.split()[0] not in unchecked] == [], question


async def test_every_rule_fits_and_is_whole_in_the_text(say, books):
    for book in books.values():
        for rule in book.rows(Rule):
            reply = await say(f"regel {rule.title}", book_id=book.id, follow_ups=False)
            assert len(reply.brief) <= SCREEN, rule.title
            assert all(sentence in reply.text for sentence in re.split(r"\. |\n", rule.text)), rule.title
            assert rule.text in reply.brief or "Regeln fortsätter" in reply.brief, rule.title
            # The railbuses' speeds alone fill more than a screen, and there the lowest must do.
            speeds = sorted(map(int, re.findall(r"([0-9]+) km/h", rule.text)))
            assert hidden(speeds[:1] if "101:6" in rule.paragraphs else speeds, 999, reply.brief) == [], rule.title
            assert not rule.valid_from or "Gäller från" in reply.brief, rule.title


async def test_every_paragraph_fits_the_screen(say, books):
    for number in {each.partition(":")[0] for rule in books["sao-1953"].rows(Rule) for each in rule.paragraphs}:
        for question in (f"§ {number}", f"§ {number} tillägg A", f"§ {number} krig"):
            reply = await say(question)
            assert len(reply.brief) <= SCREEN, question
            assert "grundtext" in reply.brief, question


async def test_a_restriction_shows_in_full_below_the_line_speed_and_folds_at_it(say):
    reply = await say("hastighet Hlt—Nhn lok E")
    assert "• 60 km/h km 45+900–47+720, Hlt—Nhn (kurvor 300 m)" in reply.brief
    assert "Herrhult: 40 km/h" in reply.brief
    for at_or_above in ("65 km/h km 49+700–50+270", "Nyhyttan: 75 km/h"):
        assert (at_or_above in reply.brief, at_or_above in reply.folded) == (False, True)


async def test_a_long_route_names_the_places_of_its_lowest_speed_and_folds_the_full_lines(say):
    reply = await say("tågkontroll Khn—Mra lok E 420 ton bromskraft 90 bromsgrupp II")
    assert re.search(r"• 40 km/h: .*Nd—Sf", reply.brief)
    assert "40 km/h km 16+700–16+800, Nd—Sf (svängbro)" in reply.folded


async def test_an_order_and_unbraked_wagons_show_on_a_long_route(say):
    await say("@sf jag är tkl Sf", "@f jag är förare 1652", "@sf S10 tåg 1652 Sf—Nka sth 30 spårarbete", "@sf ja")
    reply = await say("tågkontroll Khn—Mra lok E 420 ton bromskraft 90", WAGONS, "tågkontroll", user="f")
    assert len(reply.brief) <= SCREEN
    for words in ("S10 nr 1: högst 30 km/h Storfors—Nykroppa", "räknas som obromsad", "Inte kontrollerat"):
        assert words in reply.brief


async def test_a_known_limit_shows_where_another_is_lost(say):
    reply = await say("tågkontroll Karungi—Jörn lok E 420 ton bromskraft 200 25 km/h")
    assert (reply.status, "okänd" in reply.brief, "25 km/h" in reply.brief) == ("unknown", True, True)


async def test_barred_engines_are_named_when_the_table_folds(say):
    reply = await say("hastighet Norsholm—Ringstorp", book_id="ostergotland")
    assert re.search(r"Får inte gå: .*VB Dx 403", reply.brief)
    assert "• 5 km/h: VB Dx 404" in reply.folded


async def test_a_station_speed_that_is_half_lost_says_so(say):
    assert "okänd i övrigt" in (await say("hastighet Jörn", book_id="sj20-1931")).brief


@pytest.mark.parametrize(
    ("question", "word"),
    [("hastighet Vak—Tän lok J", "Rättat"), ("hastighet Bodträsk", "Härlett"), ("hastighet Fg—Nk lok 215", "Oläsligt")],
)
async def test_the_quality_shows_and_its_note_folds(say, question, word):
    reply = await say(question)
    assert (word in reply.brief, f"{word}: " in reply.brief, f"{word}: " in reply.folded) == (True, False, True)


async def test_a_list_that_is_one_sentence_is_not_picked_apart(say):
    assert not re.search(r"^… [a-zåäö]{2}", (await say("§ 101")).brief, re.MULTILINE)


async def test_a_search_does_not_show_a_permission_without_its_speed(say):
    brief = (await say("sök backning")).brief
    assert len(brief) <= SCREEN
    assert "10 km/h" in brief


async def test_a_list_stays_unfolded(say, books):
    brief = (await say("platser")).brief
    assert [place for place in books["sj7-1940"].places if place not in brief] == []


def test_warnings_get_room_before_the_working():
    reply = fitted(["Svar", if_room(["a" * 300])], warnings=[if_room(["b" * 300], ["b"])], sources=["Bok"])
    assert (reply.brief, reply.folded) == (f"Svar\n{'b' * 300}\nBok", "a" * 300)


def test_a_long_rule_folds_by_whole_sentences_and_keeps_its_prohibition():
    filler = " ".join(f"Mening nummer {number} beskriver hur arbetet går till." for number in range(20))
    ban = "Vid dimma får tåget inte backa. Då gäller stopp."
    reply = fitted(["Rubrik", in_turn([Passage("", f"{filler} {ban}")])], sources=["Bok"])
    opening, *rest = reply.working
    assert rest == [f"… {ban}", "Regeln fortsätter nedan."]
    assert opening.endswith("går till.")
    assert f"{opening} {reply.folded}" == f"{filler} {ban}"
