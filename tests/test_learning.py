"""The learner of wordings."""

from importlib.resources import files

import pytest

from handlers.catalogue import catalogue
from handlers.language.examples.learning import Model, Use, learnt, read_examples
from handlers.language.examples.terms import example_terms, terms_of
from handlers.language.words import Scene

EXAMPLES = """
# Two labels.
[water]
11 tar vatten i X
vi fyller vatten
~behöver påfyllning genast
[coal]
11 tar kol i X
vi lämpar kol
"""


@pytest.fixture
def model():
    return Model(read_examples(EXAMPLES))


def test_trains_places_times_and_km_become_placeholders(books):
    scene = Scene(None, books["sj7-1940"], catalogue().vocabulary)
    said = terms_of("1652 står vid km 87+300, före Nykroppa 12:30?", scene)
    assert said == example_terms("11 står vid km 4, före X 12.30?")
    assert said == ("0", "star", "vid", "km", "0", "fore", "@", "0", "?")


def test_a_slip_or_missing_dots_keep_the_label(model):
    assert model.best(example_terms("vi tar vattten"))[0] == "water"
    assert model.best(example_terms("lampar nu kol"))[0] == "coal"


def test_scores_are_the_same_in_any_order_of_examples(model):
    terms = example_terms("tar kol")
    assert Model(read_examples(EXAMPLES)[::-1]).scores(terms) == pytest.approx(model.scores(terms))
    assert sum(model.scores(terms).values()) == pytest.approx(1)
    assert model.scores(terms, among=["water"]) == {"water": 1}


def test_nothing_fits_unknown_words(model):
    assert model.best(example_terms("grattis på födelsedagen 11")) is None
    assert model.best(()) is None
    assert model.best(example_terms("tar kol"), among=[]) is None


def test_only_wordings_give_a_label_its_words(model):
    assert {"vatten", "tar vatten"} <= model.words["water"]
    assert not {"genast", "kol"} & model.words["water"]


def test_an_aside_is_not_learnt():
    model = Model(read_examples(EXAMPLES + "+ tack och hej"))
    assert (model.has_seen("genast"), model.has_seen("hej")) == (True, False)


def test_most_held_out_reports_get_their_label():
    examples = read_examples((files("handlers.language.examples") / "reports.txt").read_text(encoding="utf-8"))
    model = Model([each for index, each in enumerate(examples) if index % 8])
    right = [next(iter(model.scores(each.terms))) == each.label for each in examples[::8] if each.use is not Use.ASIDE]
    assert sum(right) / len(right) > 0.65
    assert learnt("reports").labels == model.labels
