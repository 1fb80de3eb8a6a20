"""Numbers that are said in words."""

import pytest

from handlers.language.dictation import in_figures
from handlers.language.lexicon import Names
from tests.small_line import held

PLACES = Names([(name, name) for name in ("Bro", "Dal", "Tre Ekar", "Fem")])


def figures(text, trains=("1652", "420", "2")):
    return in_figures(text, PLACES, trains.__contains__).text


@pytest.mark.parametrize(
    ("said", "written"),
    [
        *(
            (f"{train} in", "1652 in")
            for train in ("sexton femtiotvå", "sexton femtio två", "sexton femtitva", "16 52")
        ),
        *((train, "1652") for train in ("sextonhundrafemtiotvå", "ett sex fem två", "tusen sexhundra femtiotvå")),
        *((train, "1652") for train in ("sexton hundra femtio två", "ettusensexhundrafemtiotvå", "sextonfemtiotvåan")),
        ("tjugotvå noll sju ut", "2207 ut"),
        ("sjutton femtio ett till Bro", "1751 till Bro"),
        ("klart fyra tjugo", "klart 420"),
        ("kilometer åttiosju och en halv", "kilometer 87,5"),
        ("attiosju komma fem", "87,5"),
        ("tolv komma noll fem", "12,05"),
        ("åttiosju plus tvåhundra", "87+200"),
        ("km nio plus femtio", "km 9+050"),
        ("km tjugonio plus tre åttio", "km 29+380"),
        ("bromsgrupp p ett", "bromsgrupp p 1"),
        ("ess tio sexton femtiotvå trettio", "S10 1652 30"),
        ("kvitterar ettan", "kvitterar 1"),
        ("94:an in på 2an, med Y6:an", "94 in på spår 2, med Y6:an"),
        ("tolvan in på tvåan", "12 in på spår 2"),
        ("förare på tvåan", "förare på 2"),
        ("klockan fjorton trettio", "klockan 14:30"),
        ("klockan noll sex noll fem", "klockan 06:05"),
        ("tvåan ut fjorton noll noll", "2 ut 14:00"),
        ("order ett", "order 1"),
        ("ett hundra ton", "100 ton"),
        # Neighbours that are two numbers.
        ("kvittera ett två tre", "kvittera 1 2 3"),
        ("tre fyra vagnar", "3 4 vagnar"),
        ("bromstal sexton femtiotvå", "bromstal 16 52"),
        ("bromstal tjugo fyra hundra ton", "bromstal 20 400 ton"),
        ("bromstal tjugofyra fyrahundra ton", "bromstal 24 400 ton"),
        ("tolv femtio kilometer i timmen", "12 50 kilometer i timmen"),
        ("fyrahundra plus tvåhundra ton", "400 plus 200 ton"),
        ("kilometer trettio ett träd", "kilometer 30 ett träd"),
        ("max trettio två man", "max 30 2 man"),
        ("km nio och en halv sextio knyck", "km 9,5 60 knyck"),
        ("ska två komma tio över", "ska 2 komma 10 över"),
    ],
)
def test_numbers_are_put_into_figures(said, written):
    assert figures(said) == written


@pytest.mark.parametrize(
    "text",
    [
        *("ett träd och en älg", "får ett tåg ett nytt nummer", "ett tåg till", "tusen tack", "in halv tre"),
        *("17 53 in", "16 52 ton", "Bro—Tre Ekar", "till Fem", "2 in /TRE", "attan också", "på sextiotalet", "entre"),
    ],
)
def test_what_is_no_number_stays(text):
    assert figures(text) == text


def test_typed_trains_that_are_each_at_hand_stay_apart():
    assert figures("16 52", ("16", "52", "1652")) == "16 52"


async def test_a_train_is_reported_by_voice(line):
    await line("@a jag är tkl Åby", "@b jag är tkl Bro", "@a begär klart sjutton trettiofyra till Bro")
    await line("@b klart 17 34", "@a ett sju tre fyra ut")
    assert await held(line) == [("1734", "Åby", "Bro")]
    await line("@b sjuttonhundratrettiofyra in på tvåan")
    assert "1734 står i Bro, spår 2" in (await line("@b läget")).text


async def test_free_text_keeps_the_words(line):
    reply = await line("@a jag är tkl Åby", "@a hinder kilometer fyra och en halv två granar")
    assert "4+500" in reply.text
    assert "två granar" in reply.text
    reply = await line("@a ess tio tåg ett Åby till Bro tjugo kilometer i timmen tre man i spåret")
    assert all(part in reply.text for part in ("Tåg: 1", "20 km/h", "tre man i spåret"))


async def test_a_form_is_filled_in_by_voice(line):
    reply = await line("@a jag är tkl Åby", "@a S10", "@a femman", "@a Åby Bro", "@a trettio", "@a två får i spåret")
    assert all(part in reply.text for part in ("Tåg: 5", "30 km/h", "två får i spåret"))


async def test_a_count_is_no_train(line):
    await line("@a jag är tkl hela banan", "@f jag är förare 1", "@a klart 1 från Åby till Bro", "@a 1 ut")
    assert "tåg 3" not in (await line("@f vi har stannat tre resenärer mår illa")).text.lower()
    assert "tåg 3" in (await line("@a trean har stannat")).text.lower()


@pytest.mark.parametrize(
    ("said", "typed"),
    [
        ("bromskraft sjuhundrasjuttio ton bromstal sexton", "bromskraft 770 ton bromstal 16"),
        ("sth vid kilometer åttiosju och en halv", "sth vid km 87,5"),
        ("vagnlista tre personvagnar fyra axlar fyrtio ton p-broms", "vagnlista 3 personvagnar 4 axlar 40 ton p-broms"),
    ],
)
async def test_a_spoken_question_gets_the_typed_answer(say, said, typed):
    spoken, written = await say(said, user="a"), await say(typed, user="b")
    assert (spoken.status, spoken.text) == (written.status, written.text)
    assert spoken.status != "refused"


async def test_a_dictated_wagon_list_is_parted_at_each_new_wagon(say):
    spoken = "två personvagnar fyra axlar fyrtio ton obromsade och en godsvagn två axlar tolv ton obromsad"
    assert "3 fordon, 92 ton" in (await say(f"vagnlista {spoken}")).text


async def test_a_forms_times_are_dictated_without_klockan(line):
    reply = await line("@tl jag är tågledare", "@tl ess ett Åby Dal till femton trettio")
    assert "till kl. 15:30" in reply.text
    await line("@tl avbryt", "@tl ess fyra tåg nittioett Åby Dal idag")
    reply = await line("@tl Åby nio femtio Bro tio noll fem Dal tio tjugo")
    assert all(call in reply.text for call in ("Åby 09:50", "Bro 10:05", "Dal 10:20"))
