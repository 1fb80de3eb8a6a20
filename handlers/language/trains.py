"""A train's name among a message's tokens, and the question when it fits several trains."""

import re
from collections.abc import Callable, Sequence
from typing import Final, TypeAlias

from handlers.language.lexicon import Doubt, Match, lexicon
from handlers.language.tokens import Shape, Token
from handlers.language.vocabulary import Vocabulary
from handlers.replies import wording
from handlers.replies.interrupts import Choose
from knowledge.books.book import Book
from knowledge.books.lookups.train_names import has_trains, train_letters, trains_called
from knowledge.books.models.train_names import LONGEST_NAME, number_in

_LABELS: Final = ("tag", "taget", "tagnummer", "tagnr")
# More of a word, a time or a figure.
_GOES_ON: Final = re.compile(r"\w|[:.,+][0-9]")
_FIGURE: Final = re.compile("[0-9]")
_LETTERED: Final = re.compile(r"([^\W\d_]{1,4})( ?)([1-9][0-9]{0,4}[a-z]?)", re.IGNORECASE)
# Before a number these make it a form, a track, a time or an order.
_NO_TRAIN_LETTERS: Final = ("s", "sp", "spar", "kl", "nr", "v", "vx", "vxl")
_MOST_OFFERED: Final = 12

Finder: TypeAlias = Callable[[str, Sequence[Token], int, Book, Vocabulary], Match | None]


class WhichTrain(Choose):
    pass


def is_labelled(tokens: Sequence[Token], index: int) -> bool:
    return 0 < index <= len(tokens) and tokens[index - 1].key in _LABELS


def _opens_word(text: str, token: Token) -> bool:
    return token.text[0].isalnum() and not re.search(r"\w$|[0-9]:$", text[max(token.start - 2, 0) : token.start])


def _has_unit(tokens: Sequence[Token], index: int, vocabulary: Vocabulary) -> bool:
    word = vocabulary.words.get((tokens[index + 1].key,)) if index + 1 < len(tokens) else None
    return word is not None and bool(word.unit) and not word.label


def known_train(text: str, tokens: Sequence[Token], index: int, book: Book, vocabulary: Vocabulary) -> Match | None:
    """The longest name in the timetable, other than a plain number, that starts at a token."""
    labelled = is_labelled(tokens, index)
    # This is tried at every word of every message, and a large timetable takes time to load.
    if index >= len(tokens) or not (labelled or _FIGURE.search(text, tokens[index].start)) or not has_trains(book):
        return None
    if not _opens_word(text, tokens[index]):
        return None
    start, found = tokens[index].start, None
    for last in range(index, len(tokens)):
        token = tokens[last]
        typed = text[start : token.end]
        if token.shape is Shape.PAUSE or len(typed) > LONGEST_NAME:
            break
        if typed.isdigit() or token.shape is Shape.DASH or _GOES_ON.match(text, token.end):
            continue
        # A name without a figure may be any word, and "G 400 ton" is a weight.
        if not (labelled or _FIGURE.search(typed)) or (" " in typed and _has_unit(tokens, last, vocabulary)):
            continue
        if names := trains_called(book, typed):
            found = Match(names, last - index + 1, Doubt.NONE)
    return found


def unlisted_train(text: str, tokens: Sequence[Token], index: int, book: Book, vocabulary: Vocabulary) -> Match | None:
    """A lettered train that no timetable has. Without "tåg" before it, it must look like nothing else."""
    found = _LETTERED.match(text, tokens[index].start) if index < len(tokens) else None
    if not found or not _opens_word(text, tokens[index]) or _GOES_ON.match(text, found.end()):
        return None
    letters, names = tokens[index], book.derived(lexicon)
    length = sum(token.start < found.end() for token in tokens[index:])
    is_word = (letters.key,) in vocabulary.words and not (len(letters.text) == 1 and letters.text.isupper())
    is_place = names.places.at(tokens, index) is not None
    engine = names.engines.at(tokens, index)
    # With "Rb 7" in the timetable, "Rb 9" is a train too.
    spelt = book.derived(train_letters).get(found[1].casefold()) if found[2] and book.is_own else None
    if is_labelled(tokens, index) or spelt:
        is_other = letters.key == "nr" or (
            bool(found[2]) and (is_word or is_place or bool(engine) or _has_unit(tokens, index + 1, vocabulary))
        )
    else:
        is_engine = engine is not None and engine.length >= length
        is_other = bool(found[2]) or is_word or is_place or is_engine or letters.key in _NO_TRAIN_LETTERS
    if is_other:
        return None
    name = f"{spelt} {found[3]}" if spelt else (found[1] + found[3]).upper()
    # It may be a slip for the timetable's train of that number.
    alike = () if is_labelled(tokens, index) else trains_called(book, str(number_in(name)))
    return Match((*alike, f"tåg {name}") if alike else (name,), length, Doubt.NONE)


def which_train(names: Sequence[str], text: str, start: int, end: int) -> Choose:
    """Each choice stands for the whole text, with that name from `start` to `end`."""
    offered = names[:_MOST_OFFERED]
    question = f"Vilket tåg menar du med {wording.quoted(text[start:end])}: {wording.one_of(offered)}?"
    return WhichTrain(question, {name: text[:start] + name + text[end:] for name in offered})
