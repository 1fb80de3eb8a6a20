"""Every button that is offered is accepted, whether it is tapped or typed."""

import pytest

from handlers.catalogue import catalogue, has_answers
from handlers.replies.reply import Notice, Reply
from knowledge.books.files.reader import book_folders
from knowledge.books.lookups.timetable import timetable
from tests.test_train_names import install, read
from tests.test_xpln import SAMPLES, sample

NOT_READ = ("förstår inte", "känner inte igen", "förstod inte", "är inte en plats", "hör inte till", "inget tågnummer")
ODD_PLACES = {
    "MJB, bangården": "",
    "Verk & Co, st.": "HIT",
    "Schleuse 31": "S31",
    "Hamn (östra)": "Ej",
    "S:t Olof": "Om",
    "Berg-Dal": "Ut",
    "Bro, norra delen av gamla byn": "",
    "Å/Ö T": "Nu",
}


def odd_book():
    places = "".join(f'"{name}",{short},{index * 3}\n' for index, (name, short) in enumerate(ODD_PLACES.items()))
    calls = "".join(f'P 1,"{name}",8:0{index}\n' for index, name in enumerate(ODD_PLACES))
    return read(places=f"Namn,Signatur,Km\n{places}", calls=f"Tåg,Plats,Avgång\n{calls}")


def openings(book, place):
    """Messages that lead to buttons with the place in them, each after what must be said first."""
    train = next((stop.call.train for stop in book.derived(timetable).at.get(place, ())), 99)
    others = [step.end for step in book.network.steps_from(place)]
    if not others:
        return
    other = others[0]
    names = {"place": place, "stretch": f"{place}—{other}", "train": train, "invitation": "0" * 24}
    manned = [f"jag är tkl {place}", *(f"@n{index} jag är tkl {each}" for index, each in enumerate(others))]
    yield [], [f"hastighet {place}", f"avstånd {place}", f"avstånd {other}", f"linjekort {place}—{other}"]
    entries = (entry for entry in catalogue().entries if has_answers(entry, book))
    examples = (each for entry in entries for each in entry.examples if "{" in each and "{engine}" not in each)
    yield manned, [example.format(**names) for example in examples]
    yield manned, ["nästa", "begär 98", "klart 98", "98 in", "S10", f"S10 {train}", "hinder", f"lämna {place}"]
    yield manned, [f"S9 möte {train} 98", f"S9 möte {train} 98 {place}", f"S10 {train} {other}—{place}"]
    arrives = [f"klart {train} från {other}", f"@n0 {train} ut till {place}", f"{train} in"]
    for said in (
        [f"@n0 begär {train} till {place}"],
        [f"@n0 klart {train} från {place}"],
        [f"hinder {place}—{other} ras", f"hinder {place}—{other} träd"],
        arrives[:2],
        arrives,
    ):
        yield [*manned, *said], ["läget", "hinder undanröjt"]


async def faults_after(say, text):
    """Leaves everything as it was."""
    undone, faults = say.conversation.db.unchanged, []
    async with undone():
        offer = await say(text)
        faults += [(text, offer.text)] if any(words in offer.text for words in NOT_READ) else []
        for choice in offer.choices:
            async with undone():
                tapped = await say(choice, tapped=True, step=offer.step)
            async with undone():
                typed = await say(str(choice))
            # A tap knows which of two hinders on one stretch it stands for.
            is_same = typed.text in (tapped.text, "Vilket hinder är undanröjt?")
            if not is_same or (tapped.status == "refused" and "föreskriver" not in tapped.text):
                faults.append((text, str(choice), tapped.text, typed.text))
    return faults


async def faults_in(say, book):
    await install(say, book)
    await say(*(f"@n{index} bok {book.id}" for index in range(5)))
    faults = []
    # A plain name behaves like any other.
    for place in dict.fromkeys([*list(book.places)[:1], *(name for name in book.places if not name.isalpha())]):
        for before, texts in openings(book, place):
            async with say.conversation.db.unchanged():
                await say(*before, "hej")
                for text in texts:
                    faults += await faults_after(say, text)
    return faults


async def test_a_name_with_a_comma_needs_no_word_before_it(say):
    await install(say, odd_book())
    await say("jag är tkl HIT", "@b jag är tkl MJB, bangården")
    assert (await say("begär 5 MJB, bangården")).status == "answer"


@pytest.mark.parametrize("book_id", book_folders())
async def test_buttons_after_choosing_a_bundled_book(say, book_id):
    assert await faults_after(say, f"bok {book_id}") == []


async def test_buttons_with_odd_place_names(say):
    assert await faults_in(say, odd_book()) == []


@pytest.mark.parametrize("name", SAMPLES)
async def test_buttons_on_real_files(say, name):
    assert await faults_in(say, sample(name).book) == []


def test_a_notice_keeps_its_parts_and_a_plain_text_still_makes_one():
    told = Reply.of("Stopp", ["vid km 34"], warnings=["Tåg på linjen."], details=["Anmält 10:30."], choices=["läget"])
    shown = Notice.of("1", "Ada", told).marked("[Övning] ").shown
    assert (shown.headline, shown.warnings, shown.folded) == ("[Övning] Stopp", ("Tåg på linjen.",), "Anmält 10:30.")
    assert shown.choices == ("läget",)
    plain = Notice("1", "Ada", "Stopp\nvid km 34").shown
    assert (plain.headline, plain.working) == ("Stopp", ("vid km 34",))


async def test_under_another_books_answer_only_its_questions_stay_with_that_book(say):
    assert (await say("hjälp bromstal i bok sj7-1940")).book_id == "sj7-1940"
    other = next(book for book in say.conversation.shelf.books if book != "sj7-1940")
    choices = (await say(f"start i bok {other}")).choices
    assert {"hjälp", "bok"} == {each for each in choices if not each.endswith(f" i bok {other}")}
