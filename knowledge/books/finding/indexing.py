"""A book's rules, terms and named table rows as postings: for each stem, where it stands and how strongly."""

import heapq
import re
import struct
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from operator import itemgetter
from typing import Final

from knowledge.books.book import Book
from knowledge.books.finding.asked_as import Phrasing
from knowledge.books.finding.words import cuts, root, stem, telling, word_lists
from knowledge.books.models import TABLES, long_tables
from knowledge.books.models.prose import Instruction, Rule, Term, Topic
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES

# The passage; how well the word fits and how much it weighs there, in hundredths; and a bit for each sentence with it.
POSTING: Final = struct.Struct("<IBBI")
# For one word in one book.
_MOST_PASSAGES: Final = 2000
_SENTENCES: Final = 32
EVERY_SENTENCE: Final = 2**_SENTENCES - 1
_ROWS_A_TABLE: Final = 2**24
_MOST_CALLS: Final = 5000
_PROSE: Final[tuple[type[Row], ...]] = (Rule, Term, Instruction)
_MODELS: Final = (*_PROSE, *(model for model in TABLES.values() if model not in _PROSE))
# Passages numbered from here are table rows.
FIRST_ROW: Final = len(_PROSE) * _ROWS_A_TABLE

# Columns that print a name or a note, by which a row is found.
_NAMES: Final = ("name", "crossing", "hazard", "reason", "track", "vehicle")
_PRINTED: Final = (*_NAMES, "signals", "remark", "condition", "text", "purpose")
_PRINTED_BESIDE: Final = ("protection", "worked_by", "method", "holder", "wagon", "side", "given_by", "duty", "brake")
# Tables whose rows are also found by their place and one of these words.
ASKED_BY_PLACE: Final = {
    "staffing": "personal tjänstgör signalerar påstigningsmärke",
    "postings": "tågexpeditör sida",
    "departure_signals": "avgång",
    "emergency_stops": "huvudsignal ställa stopp nödfall",
    "master_keys": "nyckel",
    "duties": "",
    "reserve_engines": "beredskap tid",
    "rescue_wagons": "",
    "tracks": "huvudtågväg sidotågväg",
}
# A place has a card, which its name leads to, and its speed is decided from every limit together.
# A condition only restates a rule.
_WITH_CARDS: Final = ("places", "line_speeds", "station_speeds", "conditions")
_SENTENCE_END: Final = re.compile(r"(?<=[.!?]) +(?=[A-ZÅÄÖ])|\n+")
_ROOT_FIT, _PART_FIT = 0.85, 0.75
# BM25's saturation and length normalisation, and the usual length of a passage in words.
_K, _B, _USUAL_LENGTH = 1.0, 0.5, 30


@dataclass(frozen=True)
class _Text:
    text: str
    # What one occurrence counts as.
    count: float = 1
    # Below 1 for what only surrounds the passage, such as the places on its line.
    fit: float = 1
    # It goes with every sentence, as a heading does.
    is_shared: bool = False
    # It is the passage's own text, and so counts fully towards its length.
    is_own: bool = True


def passage_at(book: Book, number: int) -> Row | None:
    table, index = divmod(number, _ROWS_A_TABLE)
    rows = book.rows(_MODELS[table])
    return rows[index] if index < len(rows) else None


def printed(row: Row) -> str:
    """The names and notes that a table row prints."""
    return " ".join(cell for column in _PRINTED if isinstance(cell := vars(row).get(column), str) and cell)


def _findable(book: Book, model: type[Row]) -> Iterable[tuple[int, Row]]:
    """The rows by their index. Of a very long timetable, only the first with each remark."""
    rows = book.rows(model)
    if model is not Call or len(rows) <= _MOST_CALLS:
        return enumerate(rows)
    first: dict[str, int] = {}
    for index, remark in enumerate(long_tables.column(rows, "remark")):
        if remark:
            first.setdefault(remark, index)
    return [(index, rows[index]) for index in islice(first.values(), _MOST_CALLS)]


def printed_words(book: Book) -> frozenset[str]:
    """In lower case, the words of its rules and terms, and of the names and notes in its tables."""
    models = (model for model in _MODELS if set(_PRINTED) & set(model.model_fields))
    texts = [
        *(printed(row) for model in models for _, row in _findable(book, model)),
        *(t.meaning for t in book.rows(Term)),
    ]
    return frozenset(re.findall(r"[^\W\d]{4,}", " ".join(texts).lower()))


def _crossings(book: Book) -> dict[str, list[str]]:
    """The streets and roads that the shunting table names at each place."""
    found = defaultdict(list)
    for row in book.rows(TABLES["shunting_limits"]):
        found[row.place_names()[0]].append(printed(row))
    return found


def _rule_texts(rule: Rule, book: Book, asked: Sequence[Phrasing]) -> Iterator[_Text]:
    yield _Text(rule.title, count=2.5, is_shared=True)
    yield from map(_Text, _SENTENCE_END.split(rule.text))
    yield from (_Text(phrasing.text, count=0.8, is_own=False) for phrasing in asked)
    scopes = (word for scope in book.manifest.scopes if scope.name == rule.scope for word in scope.words)
    yield _Text(" ".join((*rule.places, *scopes, rule.trains)), count=0.7, is_shared=True)
    around = [stop.place for line in rule.lines for stop in book.network.lines.get(line, ())]
    if Topic.SHUNTING in rule.topics:
        around += [name for place in rule.places for name in book.derived(_crossings).get(place, ())]
    yield _Text(" ".join(dict.fromkeys(around)), count=0.4, fit=0.8, is_shared=True)


def _term_texts(term: Term) -> Iterator[_Text]:
    yield _Text(" ".join((term.term, *term.aliases)), count=2, is_shared=True)
    yield from map(_Text, _SENTENCE_END.split(term.meaning))
    if term.topic is Topic.TIMETABLE:
        yield _Text("tecken tidtabell", count=0.5, is_shared=True)


def _row_texts(row: Row) -> Iterator[_Text]:
    cells = vars(row)
    beside = [VALUE_NAMES.get(cell, cell) for column in _PRINTED_BESIDE if (cell := cells.get(column))]
    headings = [
        COLUMN_NAMES[column] for column in ("protection", "worked_by", "kmh", "km", "force_t") if cells.get(column)
    ]
    yield _Text(printed(row), count=1.5)
    yield _Text(ASKED_BY_PLACE.get(row.table, ""), count=0.7, is_shared=True)
    yield _Text(" ".join((TABLE_NAMES[row.table], *headings, *beside, *row.place_names())), is_shared=True)


def _passages(book: Book, asked: Mapping[str, Sequence[Phrasing]]) -> Iterator[tuple[int, list[_Text]]]:
    for table, model in enumerate(_MODELS):
        for index, row in _findable(book, model) if model is not Instruction else ():
            number = table * _ROWS_A_TABLE + index
            if isinstance(row, Rule):
                yield number, list(_rule_texts(row, book, asked.get(row.title, ())))
            elif isinstance(row, Term):
                yield number, list(_term_texts(row))
            elif model.table in ASKED_BY_PLACE or (printed(row) and model.table not in _WITH_CARDS):
                yield number, list(_row_texts(row))


def _paragraphs(book: Book) -> Iterator[tuple[int, list[_Text]]]:
    """A paragraph is found by its own words and its headings, and faintly by what stands around it."""
    rows = book.rows(Instruction)
    for index, row in enumerate(rows):
        near = (each for each in rows[max(index - 2, 0) : index + 2] if each is not row and each.title == row.title)
        around = " ".join(each.text for each in near)
        texts = [_Text(row.title, count=1.8, is_shared=True), _Text(row.headings, count=0.7, is_shared=True)]
        texts.append(_Text(row.chapter, count=0.4, fit=0.55, is_shared=True))
        texts += map(_Text, _SENTENCE_END.split(row.text))
        yield _MODELS.index(Instruction) * _ROWS_A_TABLE + index, [*texts, _Text(around, 0.12, 0.3, is_shared=True)]


def _parts(word: str, known: Collection[str]) -> list[str]:
    """The words that a compound is made of. Failing two known ones, a long enough one at either end will do."""
    # The last letters of föraren are its ending, and no ren.
    within = ((head, tail) for head, tail in cuts(word) if len(head) < len(stem(word)) - 1)
    splits = [(head, tail, stem(head) in known, stem(tail) in known) for head, tail in within]
    if both := [part for head, tail, *are_known in splits if all(are_known) for part in (head, tail)]:
        return both
    parts = []
    for head, tail, knows_head, knows_tail in splits:
        if knows_tail and min(len(head), len(tail)) >= 4:
            parts += [head, tail]
        elif knows_head and len(stem(head)) >= 5:
            parts += [head, tail] if len(tail) >= 5 else [head]
    return parts


def postings(book: Book, asked: Mapping[str, Sequence[Phrasing]]) -> dict[str, bytes]:
    return _postings(_passages(book, asked))


def instruction_postings(book: Book) -> dict[str, bytes]:
    """Return those of the attached documents, which are searched by themselves."""
    return _postings(_paragraphs(book))


def _postings(every: Iterable[tuple[int, list[_Text]]]) -> dict[str, bytes]:
    passages = [(number, [(text, telling(text.text)) for text in texts]) for number, texts in every]
    known = {stem(word) for _, texts in passages for _, words in texts for word in words} | set(word_lists().same)

    @cache
    def forms(word: str) -> dict[str, float]:
        parts = [stem(each) for part in _parts(word, known) for each in (part, *_parts(part, known))]
        return {**dict.fromkeys((*parts, *map(root, parts)), _PART_FIT), root(stem(word)): _ROOT_FIT, stem(word): 1}

    found: dict[str, bytearray] = defaultdict(bytearray)
    for number, texts in passages:
        fits: dict[str, float] = defaultdict(float)
        counts: dict[str, float] = defaultdict(float)
        sentences: dict[str, int] = defaultdict(int)
        for index, (text, words) in enumerate(texts):
            for form, fit in (pair for word in words for pair in forms(word).items()):
                fits[form] = max(fits[form], fit * text.fit)
                counts[form] += fit * text.count
                sentences[form] |= EVERY_SENTENCE if text.is_shared else 1 << index % _SENTENCES
        length = sum(len(words) * (1 if text.is_own else 0.5) for text, words in texts if not text.is_shared)
        damping = _K * (1 - _B + _B * max(length / _USUAL_LENGTH, 0.6))
        for form, count in counts.items():
            weight = count / (count + damping)
            found[form] += POSTING.pack(number, round(100 * fits[form]), round(100 * weight), sentences[form])
    return {form: _strongest(packed) for form, packed in found.items()}


def _strongest(packed: bytearray) -> bytes:
    """A word that very many passages have says little, and ranking them all would make every search slow."""
    if len(packed) <= _MOST_PASSAGES * POSTING.size:
        return bytes(packed)
    kept = heapq.nlargest(_MOST_PASSAGES, POSTING.iter_unpack(packed), key=itemgetter(1, 2))
    return b"".join(POSTING.pack(*each) for each in sorted(kept))
