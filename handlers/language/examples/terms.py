"""A message or an example as the learner sees it: plain words, with placeholders for what varies between railways."""

import re
from typing import Final

from handlers.language.lexicon import lexicon
from handlers.language.phrases import Hit
from handlers.language.places import is_plainly_place
from handlers.language.tokens import Shape, tokenize
from handlers.language.trains import known_train
from handlers.language.words import Scene, Words
from knowledge.books.search import fold

Terms = tuple[str, ...]

NUMBER: Final = "0"
PLACE: Final = "@"
# The one word that keeps its dots, since "har" is as common.
_HERE: Final = "här"
_EXAMPLE_TERM: Final = re.compile(r"[0-9]+(?:[.,:+][0-9]+)*|[^\W\d]+|\?")


def _term(word: str) -> str:
    return _HERE if word.lower() == _HERE else fold(word)


def example_terms(example: str) -> Terms:
    """Return the terms of a line in an example file, where X and Y stand for places."""
    words = _EXAMPLE_TERM.findall(example)
    return tuple(NUMBER if word[0].isdigit() else PLACE if word in ("X", "Y") else _term(word) for word in words)


def terms_by_token(text: str, scene: Scene) -> dict[int, str]:
    """Return a message's terms, each by the index of its first token."""
    tokens, book = tokenize(text), scene.railway
    words, places = Words(text, tokens, Hit("", 0, -1), scene), book.derived(lexicon).places
    found, end = dict[int, str](), 0
    for index, token in enumerate(tokens):
        if index < end:
            continue
        if form := next((hit for hit in words.own_forms if hit.first == index), None):
            # The examples know a form as an S and its number.
            found |= {index: "s"} if form.last == index else {index: "s", form.last: NUMBER}
            end = form.last + 1
            continue
        if match := known_train(text, tokens, index, book, scene.vocabulary):
            found[index] = NUMBER
        elif is_plainly_place(words, index, book) and (match := places.at(tokens, index)):
            found[index] = PLACE
        elif token.shape in (Shape.NUMBER, Shape.KM_POST):
            # The minutes of "12:30" are no number of their own.
            if not text[: token.start].endswith(":") or found.get(index - 1) != NUMBER:
                found[index] = NUMBER
        elif token.shape is Shape.WORD or token.text == "?":
            found[index] = _HERE if token.text.lower() == _HERE else token.key
        end = index + (match.length if match else 1)
    return found


def terms_of(text: str, scene: Scene) -> Terms:
    """Return a message's terms. Every train, time and km is `NUMBER`, and every place on the railway `PLACE`."""
    return tuple(terms_by_token(text, scene).values())
