"""The postings in `books.db`. Only those of a question's own words are read."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Final

import aiosqlite
from rapidfuzz import process
from rapidfuzz.distance import OSA

from knowledge.books.book import Book
from knowledge.books.finding.query import Sort, Sought
from knowledge.books.finding.scoring import Postings, Ranking, rank
from knowledge.books.finding.words import word_lists
from knowledge.books.search import fold

SCHEMA: Final = """CREATE TABLE postings (dotless TEXT, stem TEXT, book_id TEXT, passages BLOB NOT NULL,
    PRIMARY KEY (dotless, stem, book_id)) WITHOUT ROWID"""
_SHORTEST_SLIPPED, _SHORTEST_MISHIT = 6, 9


async def save(db: aiosqlite.Connection, book_id: str, postings: Mapping[str, bytes]) -> None:
    await db.execute("DELETE FROM postings WHERE book_id = ?", (book_id,))
    rows = sorted((fold(stem), stem, book_id, packed) for stem, packed in postings.items())
    await db.executemany("INSERT INTO postings VALUES (?, ?, ?, ?)", rows)


async def _read(db: aiosqlite.Connection, words: Iterable[Sought], book_ids: Collection[str]) -> Postings:
    """A word typed without dots, which no book has in that form, gets the postings of those with dots."""
    words = list(words)
    wanted = json.dumps(list({fold(form) for word in words for form in word.all_forms()}))
    found: dict[str, list[tuple[str, bytes]]] = defaultdict(list)
    dotted: dict[str, list[tuple[str, bytes]]] = defaultdict(list)
    for dotless, stem, book_id, packed in await db.execute_fetchall(
        "SELECT dotless, stem, book_id, passages FROM postings WHERE dotless IN (SELECT value FROM json_each(?))",
        (wanted,),
    ):
        if book_id in book_ids:
            found[stem].append((book_id, packed))
            dotted[dotless].append((book_id, packed))
    typed = {word.stem for word in words if not word_lists().knows(word.stem)}
    return {**{stem: dotted[stem] for stem in typed if stem in dotted}, **found}


def _may_be_slip(word: Sought, postings: Postings) -> bool:
    is_known = word_lists().knows(word.stem) or any(form in postings for form in word.forms())
    is_compound = any(head in postings and tail in postings for head, tail in word.halves)
    return word.sort is Sort.TELLING and len(word.stem) >= _SHORTEST_SLIPPED and not (is_known or is_compound)


async def _respelt(db: aiosqlite.Connection, word: Sought) -> Sought:
    """The books' word that is one slip of the thumb away, if any."""
    typed = fold(word.stem)
    rows = await db.execute_fetchall(
        "SELECT DISTINCT dotless, stem FROM postings WHERE dotless BETWEEN ? AND ?", (typed[:2], f"{typed[:2]}~")
    )
    found = process.extractOne(typed, {row[1]: row[0] for row in rows}, scorer=OSA.distance, score_cutoff=1)
    # One letter for another turns a short word into a different one: rökning, räkning.
    if not found or (len(typed) == len(found[0]) < _SHORTEST_MISHIT and sorted(typed) != sorted(found[0])):
        return word
    return replace(word, read_as=found[2])


async def find(
    db: aiosqlite.Connection,
    question: Sequence[Sought],
    books: Mapping[str, Book],
    home: Sequence[Book],
    passages: int = 0,
) -> Ranking:
    postings = await _read(db, question, books)
    words = [await _respelt(db, word) if _may_be_slip(word, postings) else word for word in question]
    if respelt := [word for word in words if word.read_as]:
        postings = {**postings, **await _read(db, respelt, books)}
    return rank(words, postings, books, home, passages)
