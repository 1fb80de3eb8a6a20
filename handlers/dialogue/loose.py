"""The words of a question that a table's reading of it leaves unexplained."""

import re
from collections.abc import Iterable
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.entries import Entry, Subject
from handlers.language.items import Item, Kind
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.library import Library
from handlers.language.question import Part, Question
from handlers.language.reading import Reading, read
from handlers.language.tokens import bare, keys
from handlers.language.vocabulary import Role
from handlers.questions.closest import Closest
from knowledge.books.book import Book
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.words import stem, word_lists, words_of

_PARTS: Final = {Kind.PLACE: Part.PLACES, Kind.ENGINE: Part.ENGINE, Kind.GROUP: Part.GROUP}
_LONGEST_ENDING: Final = 5
# In so few words, a name may well be typed without its capital.
_FEW_WORDS: Final = 4
# So many telling words make a sentence.
SENTENCE: Final = 4
# Few places have so long a name, or the ending of a participle, an adjective or a verb's noun.
_NO_NAME: Final = re.compile(r".{13,}|.{3,}(?:(?<!st)ad|at|ade|[ae]nde|ig|igt|ning|ningen|nen|else)")


def reading_of(text: str, library: Library, answering: Book | None = None) -> Reading:
    """Besides the user's book, only the `answering` one is tried, or all when a word may be a name in them."""
    vocabulary = catalogue().vocabulary
    if answering:
        return read(bare(text), vocabulary, library.book, [answering])[0]
    at_home = read(bare(text), vocabulary, library.book)[0]
    doubted = [item for item in at_home.items if item.doubt]
    if len(at_home.items) > _FEW_WORDS and not any(item.text[0].isupper() for item in doubted):
        return at_home
    return read(bare(text), vocabulary, library.book, library.shelf.books.values())[0]


def places_named(reading: Reading) -> list[Item]:
    """Among other words, one in lower case that is only like a place is more often just a word."""

    def is_meant(item: Item) -> bool:
        if item.text in word_lists().empty:
            return False
        is_alike = item.doubt is Doubt.DOTS or keys(item.text)[0][:2] == keys(item.names[0])[0][:2]
        return item.text[0].isupper() or (is_alike and len(item.text) > 4 if item.doubt else len(item.text) > 1)

    likely = (item for item in reading.of(Kind.PLACE) if item.doubt <= Doubt.SLIP and len(item.names) == 1)
    return list(filter(is_meant, likely))


def speed_named(reading: Reading) -> Question | None:
    """Return the question of the speed at the places and for the engine that a message names, without its figures."""
    places = tuple(dict.fromkeys(item.names[0] for item in places_named(reading)))[-2:]
    engines = [item.names[0] for item in reading.of(Kind.ENGINE) if len(item.names) == 1]
    if not places or not (engines or "hastighet" in reading.mentions):
        return None
    return Question(book_id=reading.book.id, subject="hastighet", places=places, engine=next(iter(engines), None))


def _is_compound(item: Item) -> bool:
    """The reader takes one for its last part, with the same doubt as for an inflection."""
    key, known = "".join(keys(item.text)), catalogue().vocabulary.words
    openings = (key[:length] for length in range(max(len(key) - _LONGEST_ENDING, 3), len(key)))
    return item.doubt is Doubt.DOTS and not any((opening,) in known for opening in openings)


def _is_explained(item: Item, reading: Reading, subject: Subject | None, *, is_specific: bool) -> bool:
    word, book, mentions = item.word, reading.book, reading.mentions
    if subject and item.kind in _PARTS and _PARTS[item.kind] not in subject.takes:
        return False
    if item.kind is not Kind.WORD:
        return item.doubt < Doubt.SLIP or (item.doubt is Doubt.SLIP and item.text[0].isupper())
    # A word that the book uses is no slip for another.
    if book.derived(lexicon).is_word(item.text.lower()) if item.doubt is Doubt.SLIP else _is_compound(item):
        return False
    if subject and is_specific and (subject.name in word.harmless_in or word.label or word.unit):
        return True
    if word.role is Role.PASSING and subject and is_specific and subject.name in mentions:
        return True
    if word.subject and word.role is not Role.ENGINE:
        return subject is None or word.subject in (subject.name, *subject.covers)
    return word.role not in (None, Role.FILLER, Role.PASSING) or (subject is None and bool(word.label or word.unit))


def loose_words(reading: Reading, subject: Subject | None, *, is_specific: bool) -> frozenset[str]:
    """Empty unless one of them could say what the question is about."""
    left = (item for item in reading.items if not _is_explained(item, reading, subject, is_specific=is_specific))
    # The reader takes the B of "B-fordon" for an engine.
    lettered = (
        word for word in words_of(reading.text) if "_" in word and keys(word) not in catalogue().vocabulary.words
    )
    text = " ".join([*(item.text for item in left), *lettered])
    is_telling = any(word.sort is Sort.TELLING for word in sought(text))
    return frozenset(map(stem, words_of(text)) if is_telling else ())


def _printed_in(entry: Entry, book: Book) -> frozenset[str]:
    rows = (row for model in entry.tables for row in book.rows(model))
    cells = {cell for row in rows for name, cell in vars(row).items() if isinstance(cell, str) and name != "note"}
    return frozenset(map(stem, words_of(" ".join((entry.name, entry.summary, *cells)))))


def unprinted(words: Iterable[str], entry: Entry, book: Book) -> frozenset[str]:
    """A table that is shown whole explains the words that it prints."""
    shown = _printed_in(entry, book)
    return frozenset(word for word in words if shown.isdisjoint((word, *word_lists().same.get(word, ()))))


def is_no_slip(reading: Reading, found: Closest) -> bool:
    """Whether the words that the reader lacked are ordinary ones, and not a place or number that was mistyped."""
    strange = {word.sought.stem for word in found.words if not word.is_known}
    unknown = [item for item in reading.of(Kind.UNKNOWN) if item is not reading.items[0] or not item.text.istitle()]
    odd = [item for item in unknown if stem(item.text.lower()) in strange]
    telling = sum(word.sought.sort is Sort.TELLING for word in found.words)
    is_named = any(item.text.istitle() and len(item.text) > 1 for item in unknown)
    return not is_named and (not odd or telling > 1 + len(odd))


def is_prose(reading: Reading, found: Closest) -> bool:
    """Whether the words that the reader lacked can be no names: there are many others, or their form tells."""
    lacked = [item for item in reading.items if item.doubt is Doubt.UNKNOWN]
    if not lacked or any(not item.text.islower() and item is not reading.items[0] for item in lacked):
        return False
    places = reading.book.derived(lexicon).places
    if any(_NO_NAME.fullmatch(item.text) for item in lacked) and not reading.figures:
        return not any(places.suggestions(item.text) for item in lacked if reading.stands_as_place(item))
    return not places_named(reading) and sum(word.sought.sort is Sort.TELLING for word in found.words) >= SENTENCE
